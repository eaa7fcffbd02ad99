/* Rules about RAM: where the windows lie, and whether a refresh finds what it needs there. */
#include "base/common.h"
#include "capture/check/rules.h"
#include "controllers/solomon/solomon.h"
#include "controllers/ultrachip/ultrachip.h"

enum {
    DISPLAY_OPTIONS = 0x37,
    PING_PONG = 0x40,
    FILL_OLD_PLANE = 0x46,
    INTERVAL_DDX1 = 0x20,
};

static epd_area whole_ram(const epd_shadow *shadow)
{
    const epd_controller *model = epd_controller_of(shadow->chip);

    return (epd_area){0, (model->sources - 1) / 8, 0, model->gates - 1};
}

/* The part of RAM that has glass, or all of it without a profile. */
static epd_area glass(const epd_shadow *shadow)
{
    const epd_profile *profile = shadow->profile;

    if (!profile)
        return whole_ram(shadow);

    unsigned shift = epd_ram_first_source(shadow);
    unsigned first = shadow->solomon ? profile->first_source : 0;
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

static void check_side(epd_checker *checker, const epd_step *step, window_side side,
                       const epd_area *limit, const char *owner)
{
    const epd_shadow *shadow = &checker->shadow;
    epd_area ram = whole_ram(shadow);
    unsigned low = EPD_MIN(side.first, side.last), high = EPD_MAX(side.first, side.last);
    unsigned least = side.across ? limit->left : limit->top;
    unsigned most = side.across ? limit->right : limit->bottom;
    unsigned ram_end = side.across ? ram.right : ram.bottom, unit = side.across ? 8 : 1;
    epd_severity severity = EPD_SEVERITY_WARNING;

    /* Solomon drivers clear all of RAM, whatever their panel. */
    if (!shadow->written[side.opcode] || (low >= least && high <= most) ||
        (shadow->solomon && low == 0 && high == ram_end))
        return;
    /* Shipping drivers give the height for the last row. */
    if (!side.across && low <= most && high == most + 1)
        severity = EPD_SEVERITY_NOTE;
    else if (high > ram_end + 1 &&
             (side.across ? checker->ram.far_x : checker->ram.far_y) > ram_end + 1)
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

static void check_area(epd_checker *checker, const epd_step *step, const unsigned opcodes[2],
                       const epd_area *area, const epd_area *limit, const char *owner)
{
    check_side(checker, step, (window_side){opcodes[0], true, area->left, area->right}, limit,
               owner);
    check_side(checker, step, (window_side){opcodes[1], false, area->top, area->bottom}, limit,
               owner);
}

static void check_windows(epd_checker *checker, const epd_step *step)
{
    const epd_shadow *shadow = &checker->shadow;
    const char *owner = shadow->profile ? "the panel" : "the controller";
    epd_area limit = glass(shadow), area;

    if (shadow->solomon) {
        area = epd_ram_solomon_window(shadow);
        check_area(checker, step, (const unsigned[]){SSD_X_WINDOW, SSD_Y_WINDOW}, &area, &limit,
                   owner);
        return;
    }
    if (shadow->written[UC_RESOLUTION] &&
        epd_ram_ultrachip_area(&checker->ram, shadow, false, &area)) {
        check_area(checker, step, (const unsigned[]){UC_RESOLUTION, UC_RESOLUTION}, &area, &limit,
                   owner);
        limit = overlap(limit, area);
        owner = "the panel";
    }
    if (shadow->partial && epd_ram_ultrachip_area(&checker->ram, shadow, true, &area))
        check_area(checker, step, (const unsigned[]){UC_WINDOW, UC_WINDOW}, &area, &limit, owner);
}

/* Planes */

/* Finds out what kind of waveform the host's tables make, once for each upload. */
static void read_lut(epd_checker *checker)
{
    epd_refresh_watch *watch = &checker->refresh;
    epd_lut_writes writes;
    epd_error err;

    if (watch->lut_read)
        return;
    epd_shadow_lut_writes(&checker->shadow, &writes);

    epd_wave *wave = epd_lut_writes_wave(&writes, &err);
    if (!wave && err.status == EPD_ERR_SYSTEM)
        checker->failure = err;
    watch->lut_read = true;
    watch->lut_differential = wave && epd_wave_kind(wave) == EPD_KIND_DIFFERENTIAL;
    watch->lut_black_white = wave && epd_wave_colours(wave) == EPD_COLOURS_BW;
    epd_wave_free(wave);
}

/* One refresh, as far as the capture shows it. */
typedef struct {
    epd_plane_view new_plane, old_plane;
    epd_area area; /* may be empty */
    bool differential;
    bool black_white; /* it leaves the new plane on the glass */
    bool mode_2;      /* and the host chose it: drivers make full refreshes with the reset value */
} refresh_view;

static bool is_differential(const epd_checker *checker, const refresh_view *view,
                            const epd_outcome *outcome)
{
    const epd_shadow *shadow = &checker->shadow;
    bool ddx1 = !shadow->solomon && epd_shadow_byte(shadow, UC_DATA_INTERVAL, 0, 0) & INTERVAL_DDX1;

    if (epd_controller_of(shadow->chip)->rests_unchanged)
        return ddx1;
    if (view->old_plane.forced || epd_shadow_red_mode(shadow) ||
        (ddx1 && epd_chip_traits_of(shadow->chip)->ddx1_ignores_old))
        return false;
    if (epd_shadow_selected_lut(shadow) == EPD_LUT_HOST)
        return checker->refresh.lut_differential;
    return outcome->mode_2;
}

static refresh_view view_refresh(epd_checker *checker, const epd_outcome *outcome)
{
    const epd_shadow *shadow = &checker->shadow;
    const epd_ram *ram = &checker->ram;
    bool from_host = epd_shadow_selected_lut(shadow) == EPD_LUT_HOST;
    refresh_view view = {.mode_2 = outcome->mode_2 && shadow->written[SSD_UPDATE_STAGES]};
    epd_area area;

    if (from_host)
        read_lut(checker);
    epd_ram_views(ram, shadow, &view.new_plane, &view.old_plane);
    view.old_plane.plane = &ram->old;
    view.differential = is_differential(checker, &view, outcome);
    view.black_white =
        !epd_shadow_red_mode(shadow) && (!from_host || checker->refresh.lut_black_white);

    /* Without a profile, the glass is taken to be where the host has sent data. */
    view.area = overlap(glass(shadow), (epd_area){0, EPD_RAM_COLUMNS - 1, 0, EPD_RAM_ROWS - 1});
    if (!shadow->profile)
        view.area = overlap(view.area, ram->any_sent ? ram->sent : (epd_area){1, 0, 1, 0});
    if (!shadow->solomon && epd_ram_ultrachip_area(ram, shadow, true, &area))
        view.area = overlap(view.area, area);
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
    const epd_plane *shown = &checker->planes.shown;
    plane_faults faults = {0};
    uint8_t wanted, old;

    for (unsigned y = view->area.top; y <= view->area.bottom; y++) {
        for (unsigned x = view->area.left; x <= view->area.right; x++) {
            epd_byte_state new_state = epd_plane_read(&view->new_plane, x, y, &wanted);
            epd_byte_state old_state = epd_plane_read(&view->old_plane, x, y, &old);

            faults.new_lost += new_state == EPD_BYTE_LOST;
            faults.old_lost += old_state == EPD_BYTE_LOST;
            if (new_state != EPD_BYTE_KNOWN || old_state != EPD_BYTE_KNOWN ||
                shown->states[y][x] != EPD_BYTE_KNOWN)
                continue;

            unsigned stale = old ^ shown->bytes[y][x], driven = old ^ wanted;
            faults.missed += count_bits(stale & ~driven);
            faults.repeated += count_bits(stale & driven);
        }
    }
    return faults;
}

static void report_lost(epd_checker *checker, const epd_step *step, const plane_faults *faults)
{
    bool solomon = checker->shadow.solomon;
    epd_area all = whole_ram(&checker->shadow);
    const epd_area *sent = &checker->ram.sent;
    /* A host that has cleared all of RAM has not shown which part has glass. */
    bool knows_glass = checker->shadow.profile || sent->left || sent->top ||
                       sent->right < all.right || sent->bottom < all.bottom;

    /* UltraChip's datasheets promise nothing, and drivers do rely on RAM after a sleep. */
    epd_rules_report(checker, RULE_RAM_LOST,
                     solomon && knows_glass ? EPD_SEVERITY_ERROR : EPD_SEVERITY_WARNING, step,
                     "refreshes from %zu bytes of the %s plane that the deep sleep of command %zu "
                     "%s lost: write %s after waking%s",
                     faults->new_lost ? faults->new_lost : faults->old_lost,
                     faults->new_lost ? "new" : "old", checker->planes.lost_by,
                     solomon ? "has" : "may have",
                     faults->new_lost ? "the whole picture" : "both planes",
                     solomon ? ", or sleep in mode 0x01, which keeps RAM" : "");
}

/* Once, and only if the refresh would go wrong without it. */
static void tell_ping_pong(epd_checker *checker, const epd_step *step, refresh_view view)
{
    epd_ram_watch *watch = &checker->planes;

    view.old_plane.plane = &checker->ram.planes[1];
    if (!watch->assumed_ping_pong || watch->told_ping_pong || !find_faults(checker, &view).missed)
        return;
    watch->told_ping_pong = true;
    epd_console_notice(checker->options.console,
                       "assuming that ping-pong is on: without it, the old plane is out of date at "
                       "command %zu; `ping_pong` in a profile says which",
                       step->number);
}

static void check_planes(epd_checker *checker, const epd_step *step, const refresh_view *view)
{
    const epd_shadow *shadow = &checker->shadow;
    bool writable = !epd_controller_of(shadow->chip)->keeps_old_plane;
    unsigned opcode = shadow->solomon ? SSD_WRITE_OLD_PLANE : UC_WRITE_PLANE_1;
    bool chosen = !shadow->solomon || shadow->written[SSD_UPDATE_STAGES];
    bool compares = view->differential && chosen && writable;
    plane_faults faults = {0};

    if (compares || checker->planes.lost_by)
        faults = find_faults(checker, view);
    if (faults.new_lost || (compares && faults.old_lost))
        report_lost(checker, step, &faults);
    else if (view->differential && !checker->planes.old_plane_filled)
        epd_rules_report(checker, RULE_OLD_PLANE_UNWRITTEN, EPD_SEVERITY_WARNING, step,
                         "is differential, but nothing has filled the old plane, unless it kept "
                         "its content from before the reset: %s",
                         !writable         ? "begin with a full refresh"
                         : shadow->solomon ? "write the picture that the panel shows with 0x26"
                                           : "write the picture that the panel shows with 0x10");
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
        tell_ping_pong(checker, step, *view);
}

/* Whether the refresh may make its new plane the old one. Solomon's ping-pong counts as on
 * where the module's OTP, or a command before the capture, may have turned it on. */
static bool ages_picture(epd_checker *checker, const refresh_view *view)
{
    const epd_shadow *shadow = &checker->shadow;
    const epd_chip_traits *traits = epd_chip_traits_of(shadow->chip);

    if (!shadow->solomon)
        return !epd_shadow_red_mode(shadow);
    if (epd_controller_of(shadow->chip)->keeps_old_plane)
        return true;
    if (!view->mode_2 && shadow->written[SSD_UPDATE_STAGES])
        return false;
    if (shadow->written[DISPLAY_OPTIONS])
        return epd_shadow_byte(shadow, DISPLAY_OPTIONS, traits->ping_pong_at, 0) & PING_PONG;
    if (shadow->from_reset && shadow->profile &&
        shadow->profile->ping_pong != EPD_PING_PONG_UNKNOWN)
        return shadow->profile->ping_pong == EPD_PING_PONG_ON;
    checker->planes.assumed_ping_pong = !shadow->from_reset || traits->otp_ping_pong;
    return checker->planes.assumed_ping_pong;
}

static void show(epd_checker *checker, const refresh_view *view)
{
    epd_plane *shown = &checker->planes.shown, *old = &checker->ram.old;
    const epd_plane *source = view->new_plane.plane;
    bool ages = ages_picture(checker, view);

    for (unsigned y = view->area.top; y <= view->area.bottom; y++) {
        for (unsigned x = view->area.left; x <= view->area.right; x++) {
            epd_byte_state state = epd_plane_read(&view->new_plane, x, y, &shown->bytes[y][x]);

            shown->states[y][x] = view->black_white ? (uint8_t)state : EPD_BYTE_UNSEEN;
            if (ages) {
                old->bytes[y][x] = source->bytes[y][x];
                old->states[y][x] = source->states[y][x];
            }
        }
    }
    checker->planes.old_plane_filled |= ages;
    checker->planes.old_plane_fresh = false;
}

static bool fills_old_plane(const epd_shadow *shadow, const epd_step *step)
{
    if (shadow->solomon)
        return step->opcode == SSD_WRITE_OLD_PLANE || step->opcode == FILL_OLD_PLANE;
    return step->opcode == UC_WRITE_PLANE_1;
}

void epd_rules_ram(epd_checker *checker, const epd_step *step, const epd_outcome *outcome)
{
    epd_ram_watch *watch = &checker->planes;

    if (outcome->lost_ram)
        watch->lost_by = step->number;
    if (step->count && fills_old_plane(&checker->shadow, step))
        watch->old_plane_filled = watch->old_plane_fresh = true;
    if ((step->count && step->command->sent.stream == EPD_STREAM_RAM) ||
        (outcome->refreshed && !checker->shadow.solomon))
        check_windows(checker, step);
    if (!outcome->refreshed)
        return;

    /* A capture that refreshes before any reset began in mid-run, with RAM already filled. */
    watch->old_plane_filled |= !checker->saw_reset;

    refresh_view view = view_refresh(checker, outcome);
    check_planes(checker, step, &view);
    if (!outcome->unpowered)
        show(checker, &view);
}
