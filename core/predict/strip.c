#include "predict/strip.h"

#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "sim/panel/module.h"
#include "wave/lint/lint.h"

/* Of all rows together: in one refresh, and over all the updates. They bound the time of a call. */
#define MAX_STEPS 400000
#define MAX_TOTAL_STEPS 4e6
#define PIXELS_PER_STEP 16 /* that cost as much time */

/* For what the datasheet does not give. */
#define NOMINAL_FRAME_MS 20
#define NOMINAL_VOLTS 15
#define NOMINAL_RED_VOLTS 5

/* A clean picture has had round trips of this many swings, and then this long to discharge. */
#define CLEANING_SWINGS 4
#define CLEANING_REST_S 1200

static sim_glass glass_of(const epd_wave *wave, const epd_profile *profile)
{
    return sim_glass_nominal(profile, sim_twin_of(profile ? profile->chip : epd_wave_chip(wave)));
}

epd_image_target epd_wave_predict_target(const epd_wave *wave, const epd_profile *profile)
{
    sim_glass glass = glass_of(wave, profile);

    return (epd_image_target){glass.film.width, glass.film.height, wave->colours == EPD_COLOURS_BWR,
                              wave->colours == EPD_COLOURS_GREY};
}

/* By the order of epd_wave_meanings(). */
const epd_meaning *epd_strip_row(const epd_strip *strip, epd_transition transition)
{
    size_t place = transition.to == EPD_INK_RED ? 2 : transition.to == EPD_INK_WHITE;

    if (strip->target.grey)
        place = transition.to;
    else if (strip->wave.kind == EPD_KIND_DIFFERENTIAL)
        place = transition.from == transition.to ? 2 + place : !place;
    return place < strip->drive.row_count && strip->drive.rows[place].slot != EPD_SLOT_VCOM
               ? &strip->drive.rows[place]
               : NULL;
}

static double volts_of(epd_strip *strip, const epd_run *run)
{
    if (!isnan(run->volts) || run->symbol == 'z')
        return run->symbol == 'z' ? 0 : run->volts;
    strip->nominal_volts = true;
    return run->symbol == '+'   ? NOMINAL_VOLTS
           : run->symbol == '-' ? -NOMINAL_VOLTS
           : run->symbol == 'r' ? NOMINAL_RED_VOLTS
                                : 0;
}

static epd_status unroll(epd_strip *strip, size_t *total, epd_error *err)
{
    const epd_drive *drive = &strip->drive;

    for (unsigned slot = 0; slot < EPD_FILM_ROWS; slot++) {
        epd_run row = epd_run_first(drive, slot), vcom = epd_run_first(drive, EPD_SLOT_VCOM);

        for (double done = 0; done < drive->length; ++*total) {
            double end = fmin(fmin(row.end, vcom.end), drive->length);
            epd_film_step step = {(end - done) * strip->unit_s,
                                  volts_of(strip, &row) - volts_of(strip, &vcom),
                                  row.symbol == 'z' || vcom.symbol == 'z'};

            if (*total == MAX_STEPS)
                return EPD_FAIL(err, EPD_ERR_INPUT,
                                "a prediction takes at most %d pulses: lower the repeats",
                                MAX_STEPS);
            epd_buffer_add(&strip->steps[slot], &step, sizeof(step));
            if (row.end <= end)
                epd_run_next(&row);
            if (vcom.end <= end)
                epd_run_next(&vcom);
            done = end;
        }
        EPD_TRY(epd_buffer_check(&strip->steps[slot], err));
    }
    return EPD_OK;
}

static int64_t nanoseconds(double seconds)
{
    return llround(seconds * (double)EPD_NS_PER_S);
}

static void wait_s(epd_strip *strip, double seconds, double temperature_c)
{
    strip->started += nanoseconds(seconds);
    epd_film_advance(strip->film, strip->started, temperature_c);
}

static epd_status start_refresh(epd_strip *strip, epd_error *err)
{
    epd_film_drive drive = {.vcom_dc_v = strip->vcom_dc_v, .pixel_rows = strip->pixel_rows};

    for (size_t row = 0; row < EPD_FILM_ROWS; row++) {
        drive.steps[row] = (const epd_film_step *)(const void *)strip->steps[row].bytes;
        drive.step_count[row] = strip->steps[row].size / sizeof(epd_film_step);
    }
    return epd_film_start(strip->film, &drive) ? EPD_OK : epd_fail_memory(err);
}

static void finish_refresh(epd_strip *strip)
{
    wait_s(strip, strip->drive.length * strip->unit_s + strip->options.interval_s,
           strip->options.temperature_c);
}

static epd_transition heading(epd_transition transition, bool back)
{
    return back ? (epd_transition){transition.to, transition.from} : transition;
}

static epd_status start_update(epd_strip *strip, bool back, epd_error *err)
{
    for (size_t i = 0; i < strip->pixel_count; i++) {
        const epd_meaning *row = epd_strip_row(strip, heading(strip->pixels[i], back));

        strip->pixel_rows[i] = row ? (uint8_t)row->slot : EPD_FILM_NOT_DRIVEN;
    }
    return start_refresh(strip, err);
}

/* Black and white come from a thorough refresh at 25 C. Only the waveform itself can draw the other
 * inks, so then it draws them all. */
static epd_status draw_clean(epd_strip *strip, bool back, epd_error *err)
{
    double seconds = CLEANING_SWINGS * strip->sheet.swing_ms / 1000;
    const epd_film_step black = {seconds, NOMINAL_VOLTS}, white = {seconds, -NOMINAL_VOLTS};
    const epd_film_step trips[] = {white, black, white, black, white};
    epd_film_drive drive = {{trips, trips + 1}, {4, 4}, strip->sheet.vcom_v, strip->pixel_rows};

    for (size_t i = 0; i < strip->pixel_count; i++)
        strip->pixel_rows[i] = heading(strip->pixels[i], back).from != EPD_INK_BLACK;
    if (!epd_film_start(strip->film, &drive))
        return epd_fail_memory(err);
    wait_s(strip, 4 * seconds + CLEANING_REST_S, EPD_LINT_ROOM_C);
    if (strip->target.red || strip->target.grey) {
        EPD_TRY(start_update(strip, !back, err));
        finish_refresh(strip);
    }
    return EPD_OK;
}

static epd_status lay_tiles(epd_strip *strip, const epd_tile *tiles, size_t count, epd_error *err)
{
    size_t width = EPD_TILE_SIDE * count;

    strip->sheet.width = (unsigned)width;
    strip->sheet.height = EPD_TILE_SIDE;
    strip->pixel_count = width * EPD_TILE_SIDE;
    strip->pixels = epd_alloc(strip->pixel_count, sizeof(*strip->pixels), err);
    strip->pixel_rows = epd_alloc(strip->pixel_count, 1, err);
    if (!strip->pixels || !strip->pixel_rows)
        return err->status;
    for (size_t i = 0; i < strip->pixel_count; i++)
        strip->pixels[i] = tiles[i % width / EPD_TILE_SIDE].centre;
    for (size_t i = 0; i < count; i++) {
        size_t centre = width + EPD_TILE_SIDE * i + 1;
        const size_t around[] = {centre - width, centre - 1, centre + 1, centre + width};

        for (size_t side = 0; side < EPD_COUNT(around); side++)
            strip->pixels[around[side]] = tiles[i].neighbours[side];
    }
    return EPD_OK;
}

static void describe_film(epd_strip *strip)
{
    const epd_profile *profile = strip->options.profile;
    sim_glass glass = glass_of(&strip->wave, profile);
    double vcom_v = epd_wave_setting(&strip->wave, EPD_SETTING_VCOM);

    if (strip->options.film)
        sim_glass_take_film(&glass, strip->options.film);
    strip->sheet = glass.film;
    strip->sheet.mirror_x = strip->sheet.mirror_y = false;
    strip->sheet.red = profile ? profile->red : strip->target.red;
    bool stated = strip->wave.stated[EPD_SETTING_VCOM], known = profile && !isnan(profile->vcom_v);

    strip->vcom_dc_v = stated && known && !isnan(vcom_v) ? vcom_v : strip->sheet.vcom_v;
    strip->nominal_vcom = stated ? !known || isnan(vcom_v) : profile && !known;
}

static epd_status check_options(const epd_predict_options *options, epd_error *err)
{
    if (!(options->temperature_c >= -60 && options->temperature_c <= 100))
        return EPD_FAIL(err, EPD_ERR_INPUT, "a prediction takes a temperature from -60 to 100 C");
    if (!(options->interval_s >= 0 && options->interval_s <= 3600))
        return EPD_FAIL(err, EPD_ERR_INPUT, "a prediction takes an interval of up to 3600 s");
    if (options->earlier_updates > EPD_PREDICT_MAX_UPDATES)
        return EPD_FAIL(err, EPD_ERR_INPUT, "a prediction takes at most %d earlier updates",
                        EPD_PREDICT_MAX_UPDATES);
    return EPD_OK;
}

static epd_status prepare(epd_strip *strip, const epd_wave *wave, epd_error *err)
{
    const epd_predict_options *options = &strip->options;
    unsigned gates = options->profile ? options->profile->height : 0;

    EPD_TRY(check_options(options, err));
    strip->wave = epd_wave_as_run(wave, options->profile);
    strip->drive = epd_drive_of(&strip->wave, gates);
    strip->target = epd_wave_predict_target(wave, options->profile);
    strip->unit_s = (strip->drive.timed ? 1 : NOMINAL_FRAME_MS) / 1000.0;
    strip->options.interval_s = options->interval_s > 0 ? options->interval_s : 1;
    describe_film(strip);
    return EPD_OK;
}

static epd_status play_earlier_updates(epd_strip *strip, epd_error *err)
{
    const epd_predict_options *options = &strip->options;
    size_t steps = 0;

    EPD_TRY(unroll(strip, &steps, err));
    /* The second limit keeps the film's clock within its 64 bits. */
    double most =
        fmin(MAX_TOTAL_STEPS / ((double)steps + (double)strip->pixel_count / PIXELS_PER_STEP),
             1e9 / (strip->drive.length * strip->unit_s + options->interval_s));

    if (options->earlier_updates > most)
        return EPD_FAIL(
            err, EPD_ERR_INPUT,
            "a waveform this long is predicted over at most %.0f updates: ask for fewer",
            floor(most));
    strip->film =
        epd_film_new(&strip->sheet, options->film ? &options->film->ink : &epd_film_defaults, err);
    if (!strip->film)
        return err->status;
    EPD_TRY(draw_clean(strip, options->earlier_updates % 2, err));
    for (unsigned left = options->earlier_updates; left > 0; left--) {
        EPD_TRY(start_update(strip, left % 2, err));
        finish_refresh(strip);
    }
    return start_update(strip, false, err);
}

void epd_strip_free(epd_strip *strip)
{
    if (!strip)
        return;
    for (size_t row = 0; row < EPD_FILM_ROWS; row++)
        epd_buffer_free(&strip->steps[row]);
    epd_film_free(strip->film);
    free(strip->pixels);
    free(strip->pixel_rows);
    free(strip);
}

epd_strip *epd_strip_new(const epd_wave *wave, const epd_predict_options *options,
                         const epd_tile *tiles, size_t count, epd_error *err)
{
    epd_strip *strip = epd_alloc(1, sizeof(*strip), err);

    if (!strip)
        return NULL;
    strip->options = *options;
    if (prepare(strip, wave, err) == EPD_OK && lay_tiles(strip, tiles, count, err) == EPD_OK &&
        play_earlier_updates(strip, err) == EPD_OK)
        return strip;
    epd_strip_free(strip);
    return NULL;
}

void epd_strip_go_to(epd_strip *strip, double time)
{
    double seconds = fmax(fmin(time, strip->drive.length), 0) * strip->unit_s;

    epd_film_advance(strip->film, strip->started + nanoseconds(seconds),
                     strip->options.temperature_c);
}
