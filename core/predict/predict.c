/* The figures of a prediction: one flat area for each transition. */
#include <math.h>

#include "base/common.h"
#include "base/json.h"
#include "epdlab/meter.h"
#include "predict/strip.h"

#define MAX_TRANSITIONS (EPD_SOURCE_SLOTS * EPD_SOURCE_SLOTS)
/* A trace has a step for each frame, within these limits, so that fast shaking shows as it is. */
#define LEAST_TRACE_STEPS 240
#define MOST_TRACE_STEPS 1200

static const char *const ink_names[EPD_INKS] = {"black", "dark_grey", "light_grey", "white", "red"};

typedef struct {
    epd_tile tiles[MAX_TRANSITIONS];
    size_t count;
    epd_strip *strip;
} prediction;

static bool has_ink(const epd_image_target *target, unsigned ink)
{
    if (ink == EPD_INK_RED)
        return target->red;
    return target->grey || ink == EPD_INK_BLACK || ink == EPD_INK_WHITE;
}

static void list_transitions(prediction *work, const epd_image_target *target)
{
    for (unsigned to = 0; to < EPD_INKS; to++) {
        for (unsigned from = 0; from < EPD_INKS; from++) {
            epd_transition each = {(uint8_t)from, (uint8_t)to};

            if (has_ink(target, from) && has_ink(target, to))
                work->tiles[work->count++] = (epd_tile){each, {each, each, each, each}};
        }
    }
}

static epd_reading read_tile(const prediction *work, size_t tile)
{
    double xyz[3];

    epd_film_xyz(work->strip->film, (unsigned)(EPD_TILE_SIDE * tile + 1), 1, 1, 1, xyz);
    return epd_reading_from_xyz(xyz);
}

/* Takes the film to the end of the refresh. */
static void take_traces(const prediction *work, json_t *traces[MAX_TRANSITIONS])
{
    int steps = (int)fmin(fmax((double)epd_wave_frames(&work->strip->wave), LEAST_TRACE_STEPS),
                          MOST_TRACE_STEPS);

    for (size_t i = 0; i < work->count; i++) {
        unsigned from = work->tiles[i].centre.from;

        traces[i] = from == EPD_INK_BLACK || from == EPD_INK_WHITE ? json_array() : json_null();
    }
    for (int point = 0; point <= steps; point++) {
        epd_strip_go_to(work->strip, work->strip->drive.length * point / steps);
        for (size_t i = 0; i < work->count; i++)
            if (json_is_array(traces[i]))
                traces[i] =
                    epd_json_append(traces[i], epd_json_number(read_tile(work, i).l_star, 1));
    }
}

static json_t *transitions_json(const prediction *work)
{
    uint8_t picture[3 * EPD_TILE_SIDE * EPD_TILE_SIDE * MAX_TRANSITIONS];
    json_t *list = json_array(), *traces[MAX_TRANSITIONS];

    take_traces(work, traces);
    epd_film_picture(work->strip->film, picture);
    for (size_t i = 0; i < work->count; i++) {
        epd_transition each = work->tiles[i].centre;
        const epd_meaning *row = epd_strip_row(work->strip, each);
        const uint8_t *rgb = &picture[3 * (EPD_TILE_SIDE * (work->count + i) + 1)];
        epd_reading read = read_tile(work, i);

        list = epd_json_append(list, json_pack("{ss ss ss? so so s[iii] so}", "from",
                                               ink_names[each.from], "to", ink_names[each.to],
                                               "row", row ? row->name : NULL, "l_star",
                                               epd_json_number(read.l_star, 2), "a_star",
                                               epd_json_number(read.a_star, 2), "rgb", rgb[0],
                                               rgb[1], rgb[2], "trace", traces[i]));
    }
    return list;
}

static json_t *assumptions_json(const epd_strip *strip)
{
    const struct {
        bool holds;
        const char *text;
    } all[] = {
        {!strip->drive.timed, "the frame rate is not known, so the prediction takes 50 Hz"},
        {strip->nominal_volts,
         "a level's voltage is not known, so the prediction takes 15 V, 5 V for red and 0 V for ?"},
        {strip->nominal_vcom,
         "nothing tells how far VCOM is from the panel's, so the prediction takes it as right"},
    };
    json_t *list = json_array();

    for (size_t i = 0; i < EPD_COUNT(all); i++)
        if (all[i].holds)
            list = epd_json_append(list, json_string(all[i].text));
    return list;
}

json_t *epd_wave_predict_json(const epd_wave *wave, const epd_predict_options *options,
                              epd_error *err)
{
    epd_image_target target = epd_wave_predict_target(wave, options->profile);
    double ghosting = 0, white_pct = INFINITY, black_pct = 0;
    prediction work = {0};

    list_transitions(&work, &target);
    work.strip = epd_strip_new(wave, options, work.tiles, work.count, err);
    if (!work.strip)
        return NULL;
    json_t *transitions = transitions_json(&work);

    for (size_t i = 0; i < work.count; i++) {
        epd_reading read = read_tile(&work, i);
        unsigned to = work.tiles[i].centre.to;

        for (size_t other = 0; other < i; other++)
            if (work.tiles[other].centre.to == to)
                ghosting = fmax(ghosting, fabs(read.l_star - read_tile(&work, other).l_star));
        if (to == EPD_INK_WHITE)
            white_pct = fmin(white_pct, read.reflectance_pct);
        if (to == EPD_INK_BLACK)
            black_pct = fmax(black_pct, read.reflectance_pct);
    }
    json_t *all = json_pack("{sb so so so so}", "simulated", true, "transitions", transitions,
                            "ghosting_l_star", epd_json_number(ghosting, 2), "contrast",
                            epd_json_number(white_pct / black_pct, 2), "assumptions",
                            assumptions_json(work.strip));

    epd_strip_free(work.strip);
    if (!all)
        epd_fail_memory(err);
    return all;
}
