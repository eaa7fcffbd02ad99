/* From a picture and a waveform to the controller's registers and RAM. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "panel/panel.h"
#include "panel/window.h"
#include "wave/lint/lint.h"
#include "wave/model/codec.h"

/* Slower than any frame that a Solomon controller is known to make. */
#define UNKNOWN_FRAME_MS 100

epd_image_target epd_profile_image_target(const epd_profile *profile, const epd_wave *waveform)
{
    epd_colours colours = waveform ? epd_wave_colours(waveform) : EPD_COLOURS_UNKNOWN;

    return (epd_image_target){
        .width = profile->width,
        .height = profile->height,
        .red = profile->red && (!waveform || colours == EPD_COLOURS_BWR),
        .grey = colours == EPD_COLOURS_GREY,
    };
}

epd_image_target epd_show_image_target(const epd_profile *profile, const epd_show_options *options)
{
    const epd_hidden_waveform *hidden = options->hidden;

    if (!hidden)
        return epd_profile_image_target(profile, options->waveform);
    return (epd_image_target){.width = profile->width,
                              .height = profile->height,
                              .red = hidden->red,
                              .grey = hidden->grey};
}

static epd_status check_size(const epd_profile *profile, const epd_image *image, epd_error *err)
{
    if (epd_image_width(image) == profile->width && epd_image_height(image) == profile->height)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT, "the image is %ux%u and the %s is %ux%u: make it that size",
                    epd_image_width(image), epd_image_height(image), profile->name, profile->width,
                    profile->height);
}

static epd_status check_inks(const epd_profile *profile, const epd_image *image,
                             const epd_window *part, const epd_show_options *options,
                             epd_error *err)
{
    epd_image_target target = epd_show_image_target(profile, options);

    for (size_t y = part->y; y < (size_t)part->y + part->height; y++) {
        const uint8_t *inks = epd_image_pixels(image) + y * profile->width + part->x;

        if (!target.red && memchr(inks, EPD_INK_RED, part->width))
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "the image has red, which this %s cannot show: use black and white",
                            profile->red ? "waveform" : "panel");
        if (!target.grey && (memchr(inks, EPD_INK_DARK_GREY, part->width) ||
                             memchr(inks, EPD_INK_LIGHT_GREY, part->width)))
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "the image has greys, which this waveform cannot show: use a grey "
                            "waveform, or dither the image");
    }
    return EPD_OK;
}

static bool redraws_outside(const epd_window_plan *plan)
{
    return plan->outside == EPD_OUTSIDE_REDRAWN &&
           (plan->reach.width > plan->window.width || plan->reach.height > plan->window.height);
}

static epd_status check_redraw(epd_panel *panel, const epd_window_plan *plan,
                               const epd_show_options *options, epd_error *err)
{
    const epd_profile *profile = panel->chip.profile;
    const epd_window *reach = &plan->reach;
    char drives[160];

    epd_format(drives, sizeof drives, "with this waveform the %s drives all of %u,%u,%u,%u",
               epd_chip_name(profile->chip), reach->x, reach->y, reach->width, reach->height);
    if (plan->partial)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s, and what that shows outside the window is not known: say it with "
                        "--previous, or use a waveform that can rest pixels, as --lut fast",
                        drives);
    if (check_inks(profile, plan->picture, reach, options, err) != EPD_OK)
        return epd_error_prefix(err, "%s, and cannot redraw what is outside the window", drives);
    if (!panel->warned_of_redraw)
        epd_console_notice(panel->chip.bus->console,
                           "%s, so pixels outside the window are redrawn as they are", drives);
    panel->warned_of_redraw = true;
    return EPD_OK;
}

static epd_status check_waveform(const epd_chip *chip, const epd_show_options *options,
                                 epd_error *err)
{
    const epd_profile *profile = chip->profile;
    const epd_wave *waveform = options->waveform;

    if (waveform && epd_wave_chip(waveform) != profile->chip)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the waveform is for the %s and the %s has the %s: use one for that",
                        epd_chip_name(epd_wave_chip(waveform)), profile->name,
                        epd_chip_name(profile->chip));
    if (waveform && options->differential && epd_wave_kind(waveform) != EPD_KIND_DIFFERENTIAL)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the waveform is absolute, so it cannot refresh differentially: if it is "
                        "a differential one, say so with --kind differential");
    if (waveform && options->hidden)
        return EPD_FAIL(err, EPD_ERR_INPUT, "give a waveform or a hidden one, not both");
    if (options->hidden && options->differential && !options->hidden->differential)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the %s's `%s` is absolute, so it cannot refresh differentially: drop "
                        "--differential",
                        profile->name, options->hidden->name);
    if (!waveform && !options->hidden && options->differential &&
        (profile->red || !chip->controller->has_otp_differential))
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "the %s has no differential waveform in OTP: give one, as --lut fast",
                        profile->name);
    return EPD_OK;
}

static void predict(epd_panel *panel, const epd_wave *waveform)
{
    const epd_profile *profile = panel->chip.profile;

    if (!waveform) {
        panel->predicted_ms = (double)NAN;
        panel->timeout_ms = epd_lint_default_timeout_ms(profile);
        return;
    }
    panel->predicted_ms = epd_wave_busy_ms(waveform, profile->height, NULL);
    panel->timeout_ms =
        EPD_COMMAND_TIMEOUT_MS + (isnan(panel->predicted_ms)
                                      ? UNKNOWN_FRAME_MS * (double)epd_wave_frames(waveform)
                                      : 1.5 * panel->predicted_ms);
}

/* A waveform need not state every register, and must not inherit the last one's. */
static epd_status clear_other_waveform(epd_panel *panel, const epd_frame *frame, epd_error *err)
{
    char registers[EPD_HASH_SIZE] = "otp";

    if (frame->waveform)
        epd_wave_sha256(frame->waveform, registers);
    else if (frame->hidden)
        epd_format(registers, sizeof registers, "%s", frame->hidden->name);
    if (!panel->awake || (panel->registers[0] && strcmp(panel->registers, registers) != 0))
        EPD_TRY(epd_panel_reset(panel, err));
    memcpy(panel->registers, registers, sizeof registers);
    return EPD_OK;
}

static epd_frame describe_frame(const epd_profile *profile, const epd_show_options *options)
{
    const epd_wave *waveform = options->waveform;

    if (options->hidden)
        return (epd_frame){.hidden = options->hidden,
                           .red = options->hidden->red,
                           .differential = options->hidden->differential};
    if (!waveform)
        return (epd_frame){.red = profile->red, .differential = options->differential};
    return (epd_frame){.waveform = waveform,
                       .red = epd_wave_colours(waveform) == EPD_COLOURS_BWR,
                       .differential = epd_wave_kind(waveform) == EPD_KIND_DIFFERENTIAL};
}

static const epd_image *previous_picture(const epd_panel *panel, const epd_show_options *options)
{
    return options->previous ? options->previous : panel->shown;
}

#define INK_COUNT (EPD_INK_RED + 1)

enum {
    NEW_BIT = 1,
    OLD_BIT = 2,
};

static bool is_grey(const epd_frame *frame)
{
    return frame->waveform ? epd_wave_colours(frame->waveform) == EPD_COLOURS_GREY
                           : frame->hidden && frame->hidden->grey;
}

static void choose_codes(const epd_frame *frame, epd_chip_id chip, unsigned codes[INK_COUNT])
{
    const epd_wave *waveform = frame->waveform;

    codes[EPD_INK_WHITE] = NEW_BIT;
    /* OTP waveforms are meant to have rows 2 and 3 alike, but some drive red from row 3 alone. */
    if (frame->red)
        codes[EPD_INK_RED] =
            waveform ? epd_wave_red_code(waveform)
                     : epd_codec_usual_red_code(epd_codec_in_mode(epd_codec_of(chip), false));
    for (unsigned level = EPD_INK_BLACK; is_grey(frame) && level <= EPD_INK_WHITE; level++)
        codes[level] =
            waveform ? epd_wave_grey_code(waveform, level) : frame->hidden->grey_codes[level];
}

/* A pixel that was grey or red, or is unknown, needs driving whichever way it goes. */
static bool was_white(unsigned old_ink, bool will_be_white)
{
    if (old_ink == EPD_INK_WHITE || old_ink == EPD_INK_BLACK)
        return old_ink == EPD_INK_WHITE;
    return !will_be_white;
}

static unsigned resting_code(const epd_window_plan *plan, unsigned ink)
{
    bool white = ink != EPD_INK_BLACK;

    if (plan->outside == EPD_OUTSIDE_SPARE_ROW)
        return plan->spare_codes[white];
    return white ? OLD_BIT | NEW_BIT : 0;
}

/* A pixel's code, by its ink and its old ink: the new bit is bit 0 and the old bit is bit 8, so
 * that eight pixels shift into a byte of each plane at once. */
typedef struct {
    uint16_t inside[INK_COUNT][INK_COUNT], outside[INK_COUNT][INK_COUNT];
} pixel_codes;

static uint16_t spread(unsigned code)
{
    return (uint16_t)((code & NEW_BIT) | (code & OLD_BIT) << 7);
}

static pixel_codes tabulate_codes(const epd_frame *frame, epd_chip_id chip,
                                  const epd_window_plan *plan, bool by_transition, bool knows_old)
{
    unsigned codes[INK_COUNT] = {0};
    pixel_codes table;

    choose_codes(frame, chip, codes);
    for (unsigned ink = 0; ink < INK_COUNT; ink++) {
        for (unsigned old = 0; old < INK_COUNT; old++) {
            unsigned code = codes[ink];

            if (by_transition && was_white(knows_old ? old : INK_COUNT, code & NEW_BIT))
                code |= OLD_BIT;
            table.inside[ink][old] = spread(code);
            table.outside[ink][old] =
                spread(plan->outside == EPD_OUTSIDE_REDRAWN ? code : resting_code(plan, ink));
        }
    }
    return table;
}

/* The caller frees `old_plane`, which holds both. With `by_transition` the old plane is `previous`,
 * or if that is NULL the opposite of the new one. */
static epd_status pack_planes(epd_frame *frame, const epd_profile *profile,
                              const epd_window_plan *plan, bool by_transition,
                              const epd_image *previous, epd_error *err)
{
    const pixel_codes table = tabulate_codes(frame, profile->chip, plan, by_transition, previous);
    const size_t width = profile->width, stride = epd_profile_stride(profile);
    const ptrdiff_t step = profile->mirror_x ? -1 : 1;
    const epd_window window = plan->window;

    frame->plane_size = stride * profile->height;
    frame->old_plane = epd_alloc(2, frame->plane_size, err);
    if (!frame->old_plane)
        return EPD_ERR_SYSTEM;
    frame->new_plane = frame->old_plane + frame->plane_size;

    for (size_t gate = 0; gate < profile->height; gate++) {
        const size_t y = profile->mirror_y ? profile->height - 1 - gate : gate;
        const size_t columns = epd_window_holds(&window, window.x, y) ? window.width : 0;
        const uint8_t *inks = epd_image_pixels(plan->picture) + y * width;
        const uint8_t *olds = previous ? epd_image_pixels(previous) + y * width : inks;
        ptrdiff_t x = profile->mirror_x ? (ptrdiff_t)width - 1 : 0;

        for (size_t byte = 0; byte < stride; byte++) {
            const size_t count = EPD_MIN(width - 8 * byte, 8);
            unsigned bits = 0;

            for (size_t i = 0; i < count; i++, x += step)
                bits =
                    bits << 1 | ((size_t)x - window.x < columns ? table.inside[inks[x]][olds[x]]
                                                                : table.outside[inks[x]][olds[x]]);
            bits <<= 8 - count;
            frame->old_plane[gate * stride + byte] = (uint8_t)(bits >> 8);
            frame->new_plane[gate * stride + byte] = (uint8_t)bits;
        }
    }
    return EPD_OK;
}

static epd_status write_frame(epd_panel *panel, epd_frame *frame, const epd_window_plan *plan,
                              const epd_show_options *options, epd_error *err)
{
    epd_chip *chip = &panel->chip;
    const epd_wave *waveform = frame->waveform;
    const epd_image *previous = previous_picture(panel, options);
    bool two_inks =
        waveform ? epd_wave_colours(waveform) == EPD_COLOURS_BW : !frame->red && !is_grey(frame);
    /* If the controller keeps the last picture as its old plane, an OTP waveform may rely on it. */
    bool by_transition =
        two_inks && (frame->differential || (!waveform && chip->controller->keeps_old_plane));

    if (by_transition)
        frame->needs_old_plane =
            options->previous || !panel->shown_is_in_ram || panel->shown_is_partial;
    else
        frame->needs_old_plane = !two_inks || plan->outside == EPD_OUTSIDE_SPARE_ROW;

    if (frame->differential && !previous && !panel->warned_of_previous) {
        panel->warned_of_previous = true;
        epd_console_notice(chip->bus->console,
                           "what the panel shows is not known, so this differential refresh "
                           "drives every pixel%s; --previous says what it shows",
                           frame->window.width > 0 ? " of the window" : "");
    }
    /* If only a change is driven, an absolute refresh must make each pixel inside look changed. */
    if (plan->outside == EPD_OUTSIDE_UNCHANGED && !by_transition) {
        by_transition = true;
        previous = NULL;
    }
    EPD_TRY(pack_planes(frame, chip->profile, plan, by_transition, previous, err));
    panel->shown_is_in_ram &= !frame->needs_old_plane;
    frame->follows_update = chip->bus->commands == panel->commands_after_update;
    chip->temperature_source = EPD_TEMPERATURE_UNUSED;
    chip->hidden = frame->hidden;
    epd_status status = chip->driver->load(chip, frame, err);
    free(frame->old_plane);
    frame->old_plane = frame->new_plane = NULL;
    if (status == EPD_OK)
        status = epd_panel_check_vcom_is_set(panel, waveform, err);
    return epd_panel_conclude(panel, status, err);
}

static epd_evidence_level weakest_evidence(epd_chip *chip, const epd_frame *frame)
{
    epd_evidence_level whole =
        epd_chip_cite(chip, frame->waveform ? EPD_OP_REFRESH_REGISTERS : EPD_OP_REFRESH_OTP);
    epd_evidence_level kind =
        frame->differential ? epd_chip_cite(chip, EPD_OP_DIFFERENTIAL) : whole;
    epd_evidence_level part = frame->window.width > 0 ? epd_chip_cite(chip, EPD_OP_WINDOW) : whole;

    return EPD_MAX(whole, EPD_MAX(kind, part));
}

static double told_temperature(const epd_chip *chip)
{
    if (chip->temperature_source == EPD_TEMPERATURE_ASSUMED)
        return EPD_ASSUMED_TEMPERATURE_C;
    return chip->temperature_source == EPD_TEMPERATURE_FORCED ? epd_chip_forced_c(chip)
                                                              : (double)NAN;
}

/* Takes the plan's picture. */
static epd_status load_plan(epd_panel *panel, epd_frame *frame, epd_window_plan *plan,
                            const epd_show_options *options, epd_error *err)
{
    epd_chip *chip = &panel->chip;

    EPD_TRY(check_inks(chip->profile, plan->picture, &plan->window, options, err));
    if (redraws_outside(plan))
        EPD_TRY(check_redraw(panel, plan, options, err));
    EPD_TRY(epd_bus_check_interrupt(chip->bus, err));

    epd_image_free(panel->loaded);
    panel->loaded = NULL;
    panel->traffic_before = epd_bus_traffic(chip->bus);
    EPD_TRY(clear_other_waveform(panel, frame, err));
    EPD_TRY(write_frame(panel, frame, plan, options, err));
    predict(panel, frame->waveform);
    panel->keep_power = options->keep_power;
    panel->from_otp = !frame->waveform;
    panel->redraws_outside = redraws_outside(plan);
    panel->forced_temperature_c = told_temperature(chip);
    panel->hidden = frame->hidden ? frame->hidden->name : NULL;
    panel->evidence = weakest_evidence(chip, frame);
    panel->loaded_is_partial = plan->partial;
    panel->loaded_is_clean =
        panel->from_otp && !frame->hidden && !options->differential && !options->window.width;
    panel->loaded = plan->picture;
    plan->picture = NULL;
    return EPD_OK;
}

epd_status epd_panel_load(epd_panel *panel, const epd_image *image, const epd_show_options *options,
                          epd_error *err)
{
    const epd_show_options defaults = {0};
    const epd_profile *profile = panel->chip.profile;
    epd_window_plan plan;

    options = options ? options : &defaults;
    EPD_TRY(check_waveform(&panel->chip, options, err));
    EPD_TRY(check_size(profile, image, err));
    if (options->previous)
        EPD_TRY(check_size(profile, options->previous, err));
    if (options->waveform && !options->ignore_lint)
        EPD_TRY(epd_panel_admit(panel, options->waveform, err));

    epd_frame frame = describe_frame(profile, options);
    epd_status status = epd_window_plan_make(&plan, &panel->chip, &frame, &options->window, image,
                                             previous_picture(panel, options),
                                             !options->previous && panel->shown_is_partial, err);
    if (status == EPD_OK)
        status = load_plan(panel, &frame, &plan, options, err);
    epd_window_plan_free(&plan);
    return status;
}
