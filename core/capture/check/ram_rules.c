/* Rules about RAM: where the windows lie, and whether a refresh finds what it needs there. */
#include "base/common.h"
#include "capture/check/rules.h"
#include "wave/model/model.h"

static epd_area whole_ram(const epd_shadow *shadow)
{
    const epd_controller *controller = shadow->controller;

    return (epd_area){0, (controller->sources - 1) / 8, 0, controller->gates - 1};
}

/* The part of RAM that has glass, or all of it without a profile. */
static epd_area glass(const epd_shadow *shadow)
{
    const epd_profile *profile = shadow->profile;

    if (!profile)
        return whole_ram(shadow);

    unsigned shift = shadow->follower->first_source(shadow);
    unsigned first = shadow->follower->fixed_ram ? profile->first_source : 0;
    unsigned end = EPD_MAX(first + profile->width, shift + 1) - shift;
    return (epd_area){(EPD_MAX(first, shift) - shift) / 8, (end - 1) / 8, 0, profile->height - 1};
}

static epd_area overlap(epd_area a, epd_area b)
{
    return (epd_area){EPD_MAX(a.left, b.left), EPD_MIN(a.right, b.right), EPD_MAX(a.top, b.top),
                      EPD_MIN(a.bottom, b.bottom)};
}

/* Windows */

typedef struct {
    unsigned opcode; /* that set it */
    bool across;
    unsigned first, last; /* in bytes across, or in gates */
} window_side;

static void check_side(epd_checker *checker, const epd_capture_step *step, window_side side,
                       const epd_area *limit, const char *owner)
{
    const epd_shadow *shadow = &checker->shadow;
    epd_area ram = whole_ram(shadow);
    unsigned low = EPD_MIN(side.first, side.last), high = EPD_MAX(side.first, side.last);
    unsigned least = side.across ? limit->left : limit->top;
    unsigned most = side.across ? limit->right : limit->bottom;
    unsigned ram_end = side.across ? ram.right : ram.bottom, unit = side.across ? 8 : 1;
    epd_severity severity = EPD_SEVERITY_WARNING;

    /* Drivers clear all of a fixed RAM, whatever their panel. */
    if (!shadow->written[side.opcode] || (low >= least && high <= most) ||
        (shadow->follower->fixed_ram && low == 0 && high == ram_end))
        return;
    /* Shipping drivers give the height for the last row. */
    if (!side.across && low <= most &&
        (high == most + 1 ||
         (high > ram_end && (high <= ram_end + shadow->controller->capture.spare_rows ||
                             high == shadow->controller->capture.far_row))))
        severity = EPD_SEVERITY_NOTE;
    else if (high > ram_end + 1 &&
             (side.across ? checker->shadow.ram.far_x : checker->shadow.ram.far_y) > ram_end + 1)
        severity = EPD_SEVERITY_ERROR;
    if (checker->planes.window_reported[side.across] > severity)
        return;
    checker->planes.window_reported[side.across] = (uint8_t)(severity + 1);
    checker->reported[RULE_WINDOW_BEYOND][step->opcode] = 0;
    epd_rules_report(checker, RULE_WINDOW_BEYOND, severity, step,
                     "uses %s %u to %u, set by 0x%02X in command %zu, but %s has %u to %u, and "
                     "what lies beyond is not shown: check the driver's size and offset, and that "
                     "an end is the last %s, not the count",
                     side.across ? "columns" : "rows", low * unit, (high + 1) * unit - 1,
                     side.opcode, shadow->written[side.opcode], owner, least * unit,
                     (most + 1) * unit - 1, side.across ? "column" : "row");
}

static void check_windows(epd_checker *checker, const epd_capture_step *step, bool at_refresh)
{
    const epd_shadow *shadow = &checker->shadow;
    epd_area limit = glass(shadow);
    epd_ram_window windows[2];
    size_t count = shadow->follower->windows(shadow, at_refresh, windows);

    for (size_t i = 0; i < count; i++) {
        const char *owner = shadow->profile || i > 0 ? "the panel" : "the controller";
        const epd_area *area = &windows[i].area;

        check_side(checker, step, (window_side){windows[i].x_opcode, true, area->left, area->right},
                   &limit, owner);
        check_side(checker, step,
                   (window_side){windows[i].y_opcode, false, area->top, area->bottom}, &limit,
                   owner);
        limit = overlap(limit, *area);
    }
}

/* Planes */

/* Finds out what kind of waveform the host's tables make, once for each upload. */
static void read_lut(epd_checker *checker)
{
    epd_refresh_state *state = &checker->refresh;
    epd_lut_writes writes;
    epd_error err;

    if (state->lut_read)
        return;
    epd_shadow_lut_writes(&checker->shadow, &writes);

    epd_wave *wave = epd_lut_writes_wave(&writes, &err);
    if (!wave && err.status == EPD_ERR_SYSTEM)
        checker->failure = err;
    state->lut_read = true;
    state->lut_differential = wave && epd_wave_is_partial(wave);
    state->lut_black_white = wave && epd_wave_colours(wave) == EPD_COLOURS_BW;
    epd_wave_free(wave);
}

/* One refresh, as far as the capture shows it. */
typedef struct {
    epd_plane_view new_plane, old_plane;
    epd_area area; /* may be empty */
    bool differential;
    bool black_white; /* it leaves the new plane on the glass */
} refresh_view;

static refresh_view view_refresh(epd_checker *checker, const epd_refresh_setup *setup)
{
    const epd_shadow *shadow = &checker->shadow;
    const epd_ram *ram = &shadow->ram;
    bool from_host = shadow->follower->selected_lut(shadow) == EPD_LUT_HOST;
    refresh_view view = {setup->first, setup->second, glass(shadow)};

    if (from_host)
        read_lut(checker);
    view.old_plane.plane = ram->aged_plane;
    view.differential = setup->differential == EPD_SETUP_BY_WAVEFORM
                            ? checker->refresh.lut_differential
                            : setup->differential == EPD_SETUP_YES;
    view.black_white =
        setup->red != EPD_SETUP_YES && (!from_host || checker->refresh.lut_black_white);

    /* Without a profile, the glass is taken to be where the host has sent data. */
    view.area = overlap(view.area, (epd_area){0, ram->columns - 1, 0, ram->rows - 1});
    if (!shadow->profile)
        view.area = overlap(view.area, ram->any_sent ? ram->sent : (epd_area){1, 0, 1, 0});
    if (setup->has_driven)
        view.area = overlap(view.area, setup->driven);
    return view;
}

typedef struct {
    size_t new_lost, old_lost; /* bytes */
    size_t missed;             /* pixels that should change, but are alike in both planes */
    size_t repeated;           /* pixels that are driven to the colour that they have */
} plane_faults;

static size_t count_bits(unsigned byte)
{
    size_t count = 0;

    for (byte &= 0xFF; byte; byte &= byte - 1)
        count++;
    return count;
}

static plane_faults find_faults(const epd_checker *checker, const refresh_view *view)
{
    plane_faults faults = {0};

    for (unsigned y = view->area.top; y <= view->area.bottom; y++) {
        for (unsigned x = view->area.left; x <= view->area.right; x++) {
            size_t at = (size_t)y * checker->shadow.ram.columns + x;
            epd_ram_byte wanted = epd_plane_read(&view->new_plane, at);
            epd_ram_byte old = epd_plane_read(&view->old_plane, at);
            epd_ram_byte shown = checker->planes.shown[at];

            faults.new_lost += wanted.state == EPD_BYTE_LOST;
            faults.old_lost += old.state == EPD_BYTE_LOST;
            if (wanted.state != EPD_BYTE_KNOWN || old.state != EPD_BYTE_KNOWN ||
                shown.state != EPD_BYTE_KNOWN)
                continue;

            unsigned stale = old.value ^ shown.value, driven = old.value ^ wanted.value;
            faults.missed += count_bits(stale & ~driven);
            faults.repeated += count_bits(stale & driven);
        }
    }
    return faults;
}

/* A refresh drives the same pixels the same way if the host both exchanges and inverts the planes,
 * as GxEPD2 does on red glass. Its new plane then holds what the old one held last time. */
static bool exchanges_planes(epd_checker *checker, const refresh_view *view)
{
    epd_planes_state *state = &checker->planes;
    bool drives = false;

    if (!view->new_plane.inverted || !state->old_plane_fresh)
        return false;
    for (unsigned y = view->area.top; y <= view->area.bottom; y++) {
        for (unsigned x = view->area.left; x <= view->area.right; x++) {
            size_t at = (size_t)y * checker->shadow.ram.columns + x;
            epd_ram_byte previous = epd_plane_read(&view->new_plane, at);

            if (previous.state != EPD_BYTE_KNOWN || state->last_old[at].state != EPD_BYTE_KNOWN)
                continue;
            if (previous.value != state->last_old[at].value)
                return false;
            drives |= previous.value != epd_plane_read(&view->old_plane, at).value;
        }
    }
    /* A refresh that drives nothing looks the same with a stale old plane. */
    state->exchanges_planes |= drives;
    return state->exchanges_planes;
}

static void report_lost(epd_checker *checker, const epd_capture_step *step,
                        const plane_faults *faults)
{
    const epd_follower *follower = checker->shadow.follower;
    bool certain = !follower->ram_may_outlast_sleep;
    epd_area all = whole_ram(&checker->shadow);
    const epd_area *sent = &checker->shadow.ram.sent;
    /* A host that has cleared all of RAM has not shown which part has glass. */
    bool knows_glass = checker->shadow.profile || sent->left || sent->top ||
                       sent->right < all.right || sent->bottom < all.bottom;

    epd_rules_report(checker, RULE_RAM_LOST,
                     certain && knows_glass ? EPD_SEVERITY_ERROR : EPD_SEVERITY_WARNING, step,
                     "refreshes from %zu bytes of the %s plane that the deep sleep of command %zu "
                     "%s lost: write %s after waking%s",
                     faults->new_lost ? faults->new_lost : faults->old_lost,
                     faults->new_lost ? "new" : "old", checker->planes.lost_by,
                     certain ? "has" : "may have",
                     faults->new_lost ? "the whole picture" : "both planes",
                     checker->shadow.controller->sleep_loses_ram ? "" : follower->advice.keep_ram);
}

/* Once, and only if the refresh would go wrong without it. */
static void note_ping_pong(epd_checker *checker, const epd_capture_step *step, refresh_view view)
{
    epd_planes_state *state = &checker->planes;

    view.old_plane.plane = checker->shadow.ram.old_plane;
    if (!state->assumed_ping_pong || state->noted_ping_pong || !find_faults(checker, &view).missed)
        return;
    state->noted_ping_pong = true;
    epd_console_notice(checker->options.console,
                       "assuming that ping-pong is on: without it, the old plane is out of date at "
                       "command %zu; `ping_pong` in a profile says which",
                       step->number);
}

static void check_planes(epd_checker *checker, const epd_capture_step *step,
                         const refresh_view *view, bool default_mode)
{
    const epd_shadow *shadow = &checker->shadow;
    bool writable = !shadow->controller->keeps_old_plane;
    unsigned opcode = shadow->follower->old_plane_opcode;
    bool compares = view->differential && !default_mode && writable;
    char advice[64] = "begin with a full refresh";
    plane_faults faults = {0};

    if (writable)
        epd_format(advice, sizeof advice, "write the picture that the panel shows with 0x%02X",
                   opcode);
    if (compares || checker->planes.lost_by)
        faults = find_faults(checker, view);
    if (faults.new_lost || (compares && faults.old_lost))
        report_lost(checker, step, &faults);
    else if (view->differential && !checker->planes.old_plane_filled)
        epd_rules_report(checker, RULE_OLD_PLANE_UNWRITTEN, EPD_SEVERITY_WARNING, step,
                         "is differential, but nothing has filled the old plane, unless it kept "
                         "its content from before the reset: %s",
                         advice);
    else if (compares && exchanges_planes(checker, view))
        return;
    /* A host that writes a wrong old plane on purpose forces its pixels to be driven. */
    else if (compares && (faults.missed || (faults.repeated && !checker->planes.old_plane_fresh)))
        epd_rules_report(checker, RULE_OLD_PLANE_STALE,
                         faults.missed ? EPD_SEVERITY_WARNING : EPD_SEVERITY_NOTE, step,
                         "is differential, but the old plane (0x%02X) is not what the panel shows, "
                         "so %zu pixels %s: write the shown picture to it after each refresh",
                         opcode, faults.missed ? faults.missed : faults.repeated,
                         faults.missed ? "that should change are not driven"
                                       : "are driven to the colour that they already have");
    else if (compares)
        note_ping_pong(checker, step, *view);
}

static void show(epd_checker *checker, const refresh_view *view, const epd_refresh_setup *setup)
{
    epd_planes_state *state = &checker->planes;
    epd_ram *ram = &checker->shadow.ram;
    const epd_profile *profile = checker->shadow.profile;
    bool may_be_red = profile && profile->red && setup->red != EPD_SETUP_NO && !view->differential;

    for (unsigned y = view->area.top; y <= view->area.bottom; y++) {
        for (unsigned x = view->area.left; x <= view->area.right; x++) {
            size_t at = (size_t)y * ram->columns + x;

            state->shown[at] = epd_plane_read(&view->new_plane, at);
            state->last_old[at] = epd_plane_read(&view->old_plane, at);
            /* A red pixel is neither: hosts give it either colour, to leave it alone. */
            if (!view->black_white || (may_be_red && state->last_old[at].value))
                state->shown[at].state = EPD_BYTE_UNSEEN;
            if (!view->differential)
                state->last_old[at].state = EPD_BYTE_UNSEEN;
            if (setup->ages)
                ram->aged_plane[at] = view->new_plane.plane[at];
        }
    }
    if (setup->ages_assumed)
        state->assumed_ping_pong = setup->ages;
    state->old_plane_filled |= setup->ages;
    state->old_plane_fresh = false;
}

void epd_rules_ram(epd_checker *checker, const epd_capture_step *step, const epd_outcome *outcome)
{
    epd_planes_state *state = &checker->planes;

    if (outcome->lost_ram)
        state->lost_by = step->number;
    if (outcome->wrote_old_plane)
        state->old_plane_filled = state->old_plane_fresh = true;
    if (outcome->wrapped_rows)
        epd_rules_report(checker, RULE_WRITE_WRAPS, EPD_SEVERITY_WARNING, step,
                         "reaches the window's end after %u row%s and goes on at its start, which "
                         "shifts the picture: first set the row address to the window's start",
                         outcome->wrapped_rows, outcome->wrapped_rows == 1 ? "" : "s");
    if ((step->count && step->command->sent.stream == EPD_STREAM_RAM) || outcome->refreshed)
        check_windows(checker, step, outcome->refreshed);
    if (!outcome->refreshed)
        return;

    /* A capture that refreshes before any reset began in mid-run, with RAM already filled. */
    state->old_plane_filled |= !checker->saw_reset;

    refresh_view view = view_refresh(checker, &outcome->refresh);
    check_planes(checker, step, &view, outcome->refresh.default_mode);
    if (!outcome->unpowered)
        show(checker, &view, &outcome->refresh);
}
