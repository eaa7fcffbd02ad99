#include "panel/planes.h"

#include <stdlib.h>

#include "base/common.h"

#define INK_COUNT (EPD_INK_RED + 1)

enum {
    NEW_BIT = 1,
    OLD_BIT = 2,
};

/* OTP waveforms are meant to have rows 2 and 3 alike, but some drive red from row 3 alone. */
#define OTP_RED_CODE (OLD_BIT | NEW_BIT)

static void choose_codes(const epd_frame *frame, unsigned codes[INK_COUNT])
{
    const epd_wave *waveform = frame->waveform;

    codes[EPD_INK_WHITE] = NEW_BIT;
    if (frame->red)
        codes[EPD_INK_RED] = waveform ? epd_wave_red_code(waveform) : OTP_RED_CODE;
    if (waveform && epd_wave_colours(waveform) == EPD_COLOURS_GREY) {
        for (unsigned level = EPD_INK_BLACK; level <= EPD_INK_WHITE; level++)
            codes[level] = epd_wave_grey_code(waveform, level);
    }
}

/* A pixel that was grey or red, or is unknown, needs driving whichever way it goes. */
static bool was_white(const uint8_t *previous, size_t at, bool will_be_white)
{
    if (previous && (previous[at] == EPD_INK_WHITE || previous[at] == EPD_INK_BLACK))
        return previous[at] == EPD_INK_WHITE;
    return !will_be_white;
}

static unsigned resting_code(const epd_window_plan *plan, unsigned ink)
{
    bool white = ink != EPD_INK_BLACK;

    if (plan->outside == EPD_OUTSIDE_SPARE_ROW)
        return plan->spare_codes[white];
    return white ? OLD_BIT | NEW_BIT : 0;
}

epd_status epd_planes_pack(epd_frame *frame, const epd_profile *profile,
                           const epd_window_plan *plan, bool by_transition,
                           const epd_image *previous, epd_error *err)
{
    const uint8_t *inks = epd_image_pixels(plan->picture);
    const uint8_t *old_inks = previous ? epd_image_pixels(previous) : NULL;
    size_t width = profile->width, stride = epd_profile_stride(profile);
    unsigned codes[INK_COUNT] = {0};

    frame->plane_size = stride * profile->height;
    frame->old_plane = epd_alloc(2, frame->plane_size, err);
    if (!frame->old_plane)
        return EPD_ERR_SYSTEM;
    frame->new_plane = frame->old_plane + frame->plane_size;
    choose_codes(frame, codes);

    for (size_t gate = 0; gate < profile->height; gate++) {
        size_t y = profile->mirror_y ? profile->height - 1 - gate : gate;

        for (size_t source = 0; source < width; source++) {
            size_t x = profile->mirror_x ? width - 1 - source : source, at = y * width + x;
            size_t byte = gate * stride + source / 8;
            unsigned code = codes[inks[at]], shift = 7 - source % 8;

            if (plan->outside != EPD_OUTSIDE_REDRAWN && !epd_window_holds(&plan->window, x, y))
                code = resting_code(plan, inks[at]);
            else if (by_transition && was_white(old_inks, at, code & NEW_BIT))
                code |= OLD_BIT;
            frame->old_plane[byte] |= (uint8_t)((code >> 1) << shift);
            frame->new_plane[byte] |= (uint8_t)((code & NEW_BIT) << shift);
        }
    }
    return EPD_OK;
}

void epd_planes_free(epd_frame *frame)
{
    free(frame->old_plane);
    frame->old_plane = frame->new_plane = NULL;
}
