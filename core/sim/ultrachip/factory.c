/* The waveforms that a virtual panel is shipped with. Every table nets zero volt-seconds, except
 * that a partial one does so with its opposite.
 *
 * Black and white: swings to and fro that end on the target. On red glass, red pixels are then
 * pushed towards white and pulled back at a low voltage, while the others wait to swing last. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/ultrachip/ultrachip.h"

#define LUT_VERSION 0x01
#define RED_CODE 0x08 /* 4 V */
/* A pulse lasts at least this many of the film's swings at 15 V, which allows for 11 V rails. */
#define PULSE_SWINGS 3
#define RED_SHARE 0.4       /* of the update */
#define FAST_RED_SHARE 0.64 /* of the full update; GxEPD2 measured 16.8 s against 26.3 s */
#define PARTIAL_SWINGS 2.2  /* GxEPD2 measured about 330 ms */
#define HIDDEN_ABOVE_C 80   /* as in the one real OTP that has hidden waveforms */
#define HOTTEST_REAL_C 40
#define HIDDEN_TUNED_C 25
#define BUILT_IN_UPDATE_FRAMES 175 /* GxEPD2 measured 3507 ms at 50 Hz */
#define BUILT_IN_PULSE_FRAMES 40

/* Each range is tuned for a temperature near its cold end, except that 25 C is tuned for itself. */
static const struct {
    int8_t up_to_c;
    double tuned_c;
} ranges[] = {{-15, -20}, {-5, -10}, {2, 0},   {7, 5},   {12, 10},
              {19, 15},   {29, 25},  {39, 33}, {127, 42}};

/* In frames. */
typedef struct {
    unsigned pulse, swings; /* a swing is a pulse each way */
    unsigned red_push, red_pull;
    unsigned rest;
    double swing; /* of the film */
} timing;

static unsigned whole(double frames)
{
    return (unsigned)lround(fmin(fmax(frames, 0), 1e6));
}

static timing plan(unsigned frames, double shortest_pulse, double red_ratio)
{
    timing made = {0};

    frames -= EPD_MIN(frames, UC_TAIL_FRAMES);
    if (red_ratio > 0) {
        made.red_push = whole(frames * RED_SHARE * red_ratio);
        made.red_pull = whole(made.red_push / red_ratio);
        frames -= EPD_MIN(frames, made.red_push + made.red_pull);
    }
    made.swings = whole(fmin(fmax(floor(frames / (2 * shortest_pulse)), 1), 8));
    made.pulse = EPD_MAX(frames / (2 * made.swings), 1);
    made.rest = frames - EPD_MIN(frames, 2 * made.swings * made.pulse);
    return made;
}

static bool fits(const sim_uc_group_format *format, const timing *frames)
{
    return frames->pulse <= format->max_frames &&
           frames->red_push <= UC_PHASES * format->max_frames &&
           frames->red_pull <= UC_PHASES * format->max_frames;
}

/* One level, over the four phases of a group. Returns where the next group goes. */
static uint8_t *put_hold(const sim_uc_group_format *format, uint8_t *bytes, unsigned level,
                         unsigned frames)
{
    unsigned most = UC_PHASES * format->max_frames;
    sim_uc_group group = {.levels = {level, level, level, level},
                          .pair_runs = {1, 1},
                          .runs = (frames + most - 1) / most};

    if (frames == 0)
        return bytes;
    frames = (frames + group.runs / 2) / group.runs;
    for (unsigned phase = 0; phase < UC_PHASES; phase++)
        group.frames[phase] = (frames + phase) / UC_PHASES;
    format->write(bytes, &group);
    return bytes + format->size;
}

static uint8_t *put_swings(const sim_uc_group_format *format, uint8_t *bytes, unsigned last_level,
                           const timing *frames)
{
    unsigned first_level = last_level == UC_LEVEL_GND ? UC_LEVEL_GND : last_level ^ 3;
    unsigned pulse = EPD_MIN(frames->pulse, format->max_frames);

    format->write(
        bytes, &(sim_uc_group){{first_level, last_level}, {pulse, pulse}, {1, 1}, frames->swings});
    return bytes + format->size;
}

/* The table that leaves a pixel at the colour of this level. */
static void put_table(const sim_uc_group_format *format, uint8_t *table, size_t size,
                      unsigned level, const timing *frames)
{
    memset(table, 0, size);
    if (level == UC_LEVEL_VDHR) {
        table = put_swings(format, table, UC_LEVEL_VDL, frames);
        table = put_hold(format, table, UC_LEVEL_VDL, frames->red_push);
        table = put_hold(format, table, UC_LEVEL_VDHR, frames->red_pull);
    } else {
        table = put_hold(format, table, UC_LEVEL_GND, frames->red_push);
        table = put_hold(format, table, UC_LEVEL_GND, frames->red_pull);
        table = put_swings(format, table, level, frames);
    }
    put_hold(format, table, UC_LEVEL_GND, frames->rest);
}

/* One level for part of a pulse, and 0 V for the rest. */
static uint8_t *put_part_pulse(const sim_uc_group_format *format, uint8_t *bytes, unsigned level,
                               unsigned part, const timing *frames)
{
    unsigned pulse = EPD_MIN(frames->pulse, format->max_frames);

    part = EPD_MIN(part, pulse);
    format->write(bytes, &(sim_uc_group){{level}, {part, pulse - part}, {1, 1}, 1});
    return bytes + format->size;
}

/* Only pixels that change are driven. */
static void put_partial_table(const sim_uc_group_format *format, uint8_t *bytes, size_t table,
                              const timing *frames)
{
    static const uint8_t levels[UC_TABLES] = {
        [UC_TABLE_BLACK_TO_WHITE] = UC_LEVEL_VDL, [UC_TABLE_WHITE_TO_BLACK] = UC_LEVEL_VDH};

    put_hold(format, bytes, levels[table], whole(PARTIAL_SWINGS * frames->swing));
}

/* To black, and then part of the way back. */
static void put_grey_table(const sim_uc_group_format *format, uint8_t *bytes, size_t table,
                           const uint8_t *codes, const timing *frames)
{
    static const uint8_t tables[] = {UC_TABLE_BLACK_TO_BLACK, UC_TABLE_BLACK_TO_WHITE,
                                     UC_TABLE_WHITE_TO_BLACK, UC_TABLE_WHITE_TO_WHITE};
    static const double swings[] = {0, 0.3, 0.6, PULSE_SWINGS};
    unsigned part = 0;

    for (size_t level = 0; level < EPD_COUNT(swings); level++)
        if (tables[codes[level] & 3] == table)
            part = whole(swings[level] * frames->swing);
    bytes = put_part_pulse(format, bytes, part ? UC_LEVEL_VDH : UC_LEVEL_GND, part, frames);
    bytes = put_swings(format, bytes, table == UC_TABLE_VCOM ? UC_LEVEL_GND : UC_LEVEL_VDH, frames);
    put_part_pulse(format, bytes, part ? UC_LEVEL_VDL : UC_LEVEL_GND, part, frames);
}

static bool drives_red(const sim_uc *chip)
{
    return chip->parts.glass->film.red && chip->model->twin.red;
}

static unsigned final_level(const sim_uc *chip, size_t table, bool red)
{
    static const uint8_t by_colour[] = {UC_LEVEL_GND, UC_LEVEL_VDL, UC_LEVEL_VDHR, UC_LEVEL_VDL,
                                        UC_LEVEL_VDH};
    static const uint8_t by_change[] = {UC_LEVEL_GND, UC_LEVEL_VDL, UC_LEVEL_VDL, UC_LEVEL_VDH,
                                        UC_LEVEL_VDH};

    return red || sim_uc_has(chip, UC_TWO_TABLES) ? by_colour[table] : by_change[table];
}

static bool has_red(const sim_uc *chip, const sim_hidden_waveform *waveform)
{
    return drives_red(chip) && !waveform->lacks_red;
}

/* At 25 C. */
static double update_ms(const sim_uc *chip, const sim_hidden_waveform *waveform)
{
    const sim_glass *glass = chip->parts.glass;

    if (waveform->kind == SIM_HIDDEN_FULL)
        return glass->factory_update_ms;
    if (has_red(chip, waveform))
        return FAST_RED_SHARE * glass->factory_update_ms;
    return fmin(2 * PULSE_SWINGS * glass->factory_swing_ms + chip->model->refresh_ms,
                0.75 * glass->factory_update_ms);
}

/* Returns the code of the fastest frame rate at which the counts fit their bytes. */
static uint8_t plan_range(const sim_uc *chip, const sim_hidden_waveform *waveform,
                          double temperature_c, timing *frames)
{
    const sim_uc_model *model = chip->model;
    const uint8_t *codes = model->factory_rates;
    double swing_ms = chip->parts.glass->factory_swing_ms;
    double red_ratio =
        sim_uc_red_v(model, RED_CODE) / sim_uc_source_v(model, model->last_source_code);
    double slowness = epd_film_slowness(epd_film_parameters_of(chip->parts.film), temperature_c);
    double room_ms = update_ms(chip, waveform) - model->refresh_ms;
    /* However cold, there is as much room for a pulse each way as at 25 C. */
    double length_ms = fmax(room_ms * sim_factory_stretch(temperature_c),
                            fmin(room_ms, 2 * PULSE_SWINGS * swing_ms) * slowness);

    for (size_t i = 0;; i++) {
        double frames_per_ms = model->frame_hz(codes[i]) / 1000;
        double swing = swing_ms * slowness * frames_per_ms;

        *frames = plan(whole(length_ms * frames_per_ms), PULSE_SWINGS * swing,
                       has_red(chip, waveform) ? red_ratio : 0);
        frames->swing = swing;
        if (fits(model->format, frames) || i + 1 == UC_FACTORY_RATES)
            return codes[i];
    }
}

static void put_fields(const sim_uc *chip, const sim_uc_field *field, uint8_t *byte)
{
    for (; field->mask; field++) {
        if (field->same_byte)
            *byte |= sim_uc_field_value(chip, field);
        else if (field->shift)
            *byte = sim_uc_field_value(chip, field);
        else
            *byte = chip->registers[field->opcode][field->parameter];
        byte += !field[1].same_byte;
    }
}

/* Its header is made in the registers, which a reset then restores. */
static void put_record(sim_uc *chip, size_t range, int up_to_c, const sim_hidden_waveform *waveform,
                       double tuned_c)
{
    const sim_uc_model *model = chip->model;
    const sim_uc_record_form *form = sim_uc_otp_form(chip, has_red(chip, waveform));
    uint8_t *record = &chip->otp[sim_uc_otp_record_at(chip, range)];
    uint8_t *power = chip->registers[UC_PWR];
    timing frames;

    if (range < model->otp.boundary_count)
        chip->otp[model->otp.boundaries_at + range] = (uint8_t)up_to_c;
    chip->registers[UC_PLL][0] = plan_range(chip, waveform, tuned_c, &frames);
    chip->registers[UC_VDCS][0] = sim_uc_vcom_code(model, chip->parts.glass->factory_vcom_v);
    power[2] = power[3] = model->last_source_code;
    power[4] = drives_red(chip) ? RED_CODE : 0;
    put_fields(chip, form->header, record);
    for (size_t i = 0; i < UC_TABLES; i++) {
        uint8_t *table = &record[form->tables[i].at];
        if (form->tables[i].size == 0)
            continue;
        memset(table, 0, form->tables[i].size);
        if (waveform->kind == SIM_HIDDEN_PARTIAL)
            put_partial_table(model->format, table, i, &frames);
        else if (waveform->kind == SIM_HIDDEN_GREY)
            put_grey_table(model->format, table, i, waveform->grey_codes, &frames);
        else
            put_table(model->format, table, form->tables[i].size,
                      final_level(chip, i, has_red(chip, waveform)), &frames);
    }
}

/* The registers as a reset left them, but with the module's size. */
static void put_defaults(sim_uc *chip)
{
    const sim_uc_otp_layout *layout = &chip->model->otp;
    const sim_glass *glass = chip->parts.glass;

    sim_uc_set_pair(chip, UC_TRES, glass->default_width, glass->default_height);
    if (layout->defaults_have_glass) {
        sim_uc_set_pair(chip, UC_GSST, glass->default_first_source, 0);
        chip->registers[UC_PSR][0] |= drives_red(chip) ? 0 : UC_PSR_BLACK_WHITE;
    }
    if (layout->red_glass_cdi && drives_red(chip))
        chip->registers[UC_CDI][0] = layout->red_glass_cdi;
    chip->otp[layout->defaults_at] = UC_CHECK_CODE;
    put_fields(chip, layout->defaults, &chip->otp[layout->defaults_at + 1]);
}

/* In real dumps it starts with the check code. The rest is made up. */
void sim_uc_factory_trim(sim_uc *chip)
{
    sim_uc_place trim = chip->model->otp.trim;

    for (size_t i = 0; i < trim.size; i++)
        chip->otp[trim.at + i] = (uint8_t)(i == 0 ? UC_CHECK_CODE : 0xF0 | i % 13);
}

static int by_temperature(const void *a, const void *b)
{
    return ((const sim_hidden_waveform *)a)->celsius - ((const sim_hidden_waveform *)b)->celsius;
}

/* Those of the profile, or else of the usual modules, coldest first. Returns how many. They need
 * a table for each change of a pixel, and a temperature above the real ranges. */
static size_t hidden_waveforms(const sim_uc *chip, sim_hidden_waveform *found)
{
    const sim_hidden_waveform *wanted = chip->parts.glass->hidden;
    size_t count = 0;

    if (!wanted[0].kind)
        wanted = drives_red(chip) ? chip->model->red_hidden : chip->model->hidden;
    for (size_t i = 0; i < SIM_MAX_HIDDEN && wanted[i].kind; i++)
        if (wanted[i].celsius > HOTTEST_REAL_C && !sim_uc_has(chip, UC_TWO_TABLES))
            found[count++] = wanted[i];
    qsort(found, count, sizeof *found, by_temperature);
    return count;
}

void sim_uc_factory_program(sim_uc *chip)
{
    static const sim_hidden_waveform usual = {SIM_HIDDEN_FULL};
    const sim_uc_otp_layout *layout = &chip->model->otp;
    sim_hidden_waveform hidden[SIM_MAX_HIDDEN] = {0};
    size_t count = hidden_waveforms(chip, hidden), used = 0;
    size_t needed = EPD_COUNT(ranges) + count, records = layout->boundary_count + 1;

    if (chip->parts.glass->default_width)
        put_defaults(chip);
    chip->otp[0] = UC_CHECK_CODE;
    memset(&chip->otp[layout->version.at], LUT_VERSION, layout->version.size);
    memset(&chip->otp[layout->border_table.at], 0, layout->border_table.size);
    /* The coldest ranges make room. */
    for (size_t i = needed - EPD_MIN(needed, records); i < EPD_COUNT(ranges); i++) {
        int limit_c = count ? EPD_MIN(hidden[0].celsius - 1, HIDDEN_ABOVE_C) : INT8_MAX;
        put_record(chip, used++, EPD_MIN(ranges[i].up_to_c, limit_c), &usual, ranges[i].tuned_c);
    }
    for (size_t i = 0; i < count; i++)
        put_record(chip, used++, i + 1 < count ? hidden[i].celsius : INT8_MAX, &hidden[i],
                   HIDDEN_TUNED_C);
}

/* It is in the silicon, so it knows nothing of the glass, and leaves the voltages to the host. */
void sim_uc_factory_built_in_lut(sim_uc *chip)
{
    size_t range = 0;

    while (sim_uc_temperature_c(chip) > ranges[range].up_to_c)
        range++;
    double stretch = sim_factory_stretch(ranges[range].tuned_c);
    timing frames =
        plan(whole(BUILT_IN_UPDATE_FRAMES * stretch), BUILT_IN_PULSE_FRAMES * stretch, 0);
    for (size_t i = UC_TABLE_WHITE; i <= UC_TABLE_BLACK; i++)
        put_table(chip->model->format, chip->tables[i], UC_TABLE_SIZE, final_level(chip, i, false),
                  &frames);
}
