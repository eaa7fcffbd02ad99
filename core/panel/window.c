#include "panel/window.h"

#include "epdlab/panel.h"
#include "wave/model/codec.h"
#include "wave/model/timeline.h"

enum {
    BLACK_STAYS = 0,
    WHITE_STAYS = 3,
};

static bool is_none(const epd_window *window)
{
    return !window->x && !window->y && !window->width && !window->height;
}

epd_status epd_profile_check_window(const epd_profile *profile, const epd_window *window,
                                    epd_error *err)
{
    if (window->width > 0 && window->height > 0 && window->x < profile->width &&
        window->y < profile->height && window->width <= profile->width - window->x &&
        window->height <= profile->height - window->y)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "the window of %ux%u at %u,%u is empty or leaves the %s's %ux%u pixels: give "
                    "x, y, width and height, from 0,0 at the top left",
                    window->width, window->height, window->x, window->y, profile->name,
                    profile->width, profile->height);
}

/* From the picture's coordinates to sources and gates, or back. */
static epd_window mirrored(const epd_profile *profile, epd_window window)
{
    if (profile->mirror_x)
        window.x = profile->width - window.x - window.width;
    if (profile->mirror_y)
        window.y = profile->height - window.y - window.height;
    return window;
}

static bool row_rests(const epd_row *row)
{
    for (size_t g = 0; g < EPD_MAX_GROUPS; g++) {
        const epd_group *group = &row->groups[g];
        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
            if (epd_phase_frames(group, phase) && group->levels[phase] != EPD_LEVEL_REST)
                return false;
        }
    }
    return true;
}

/* A pixel rests when its source follows VCOM, which some waveforms swing. */
static void make_row_rest(epd_wave *waveform, unsigned code)
{
    const epd_row *vcom = &waveform->rows[EPD_SLOT_VCOM];
    epd_row *row = &waveform->rows[code];

    if (!waveform->codec->shared_timing)
        *row = *vcom;
    for (size_t g = 0; g < EPD_MAX_GROUPS; g++) {
        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
            uint8_t level = vcom->groups[g].levels[phase];
            row->groups[g].levels[phase] = level == EPD_LEVEL_THIRD ? EPD_LEVEL_REST : level;
        }
    }
}

static epd_outside choose_outside(const epd_chip *chip, const epd_frame *frame)
{
    const epd_wave *waveform = frame->waveform;

    if (chip->controller->rests_unchanged)
        return EPD_OUTSIDE_UNCHANGED;
    if (!waveform || waveform->colours == EPD_COLOURS_GREY ||
        (frame->red && !epd_codec_has_two_red_rows(waveform->codec)))
        return EPD_OUTSIDE_REDRAWN;
    if (!frame->differential)
        return EPD_OUTSIDE_SPARE_ROW;
    if (row_rests(&waveform->rows[BLACK_STAYS]) && row_rests(&waveform->rows[WHITE_STAYS]) &&
        row_rests(&waveform->rows[EPD_SLOT_VCOM]))
        return EPD_OUTSIDE_UNCHANGED;
    return EPD_OUTSIDE_REDRAWN;
}

/* Black and white take codes 0 and 1, and red one of the other two. */
static epd_status use_spare_rows(epd_window_plan *plan, epd_frame *frame, epd_error *err)
{
    plan->waveform = epd_wave_copy(frame->waveform, err);
    if (!plan->waveform)
        return EPD_ERR_SYSTEM;
    for (unsigned white = 0; white < 2; white++) {
        unsigned spare = plan->waveform->codec->groups[3] ? 2 + white : 2;

        plan->spare_codes[white] = frame->red ? plan->waveform->red_code ^ 1U : spare;
        make_row_rest(plan->waveform, plan->spare_codes[white]);
    }
    frame->waveform = plan->waveform;
    return EPD_OK;
}

static void keep_outside(epd_window_plan *plan, const epd_image *previous)
{
    for (int y = 0; y < (int)epd_image_height(plan->picture); y++) {
        for (int x = 0; x < (int)epd_image_width(plan->picture); x++) {
            if (!epd_window_holds(&plan->window, (size_t)x, (size_t)y))
                epd_image_set(plan->picture, x, y,
                              previous ? epd_image_get(previous, x, y) : EPD_INK_LIGHT_GREY);
        }
    }
}

epd_status epd_window_plan_make(epd_window_plan *plan, const epd_chip *chip, epd_frame *frame,
                                const epd_window *window, const epd_image *image,
                                const epd_image *previous, bool partial, epd_error *err)
{
    const epd_profile *profile = chip->profile;
    const epd_window whole = {0, 0, profile->width, profile->height};

    *plan = (epd_window_plan){.window = whole, .reach = whole};
    plan->picture = epd_image_copy(image, err);
    if (!plan->picture)
        return EPD_ERR_SYSTEM;
    if (is_none(window))
        return EPD_OK;
    EPD_TRY(epd_profile_check_window(profile, window, err));
    if (window->width == whole.width && window->height == whole.height)
        return EPD_OK;

    plan->window = *window;
    plan->partial = !previous || partial;
    keep_outside(plan, previous);
    frame->window = mirrored(profile, *window);
    if (chip->driver->widen_window) {
        frame->window = chip->driver->widen_window(profile, frame->window);
        plan->reach = mirrored(profile, frame->window);
    }
    plan->outside = choose_outside(chip, frame);
    return plan->outside == EPD_OUTSIDE_SPARE_ROW ? use_spare_rows(plan, frame, err) : EPD_OK;
}

void epd_window_plan_free(epd_window_plan *plan)
{
    epd_wave_free(plan->waveform);
    epd_image_free(plan->picture);
}
