/* How an UltraChip controller takes the commands of a capture. */
#include <string.h>

#include "base/common.h"
#include "capture/follow/shadow.h"
#include "controllers/ultrachip/ultrachip.h"

/* The bits of UC_PANEL_SETTING and UC_DATA_INTERVAL. */
enum {
    PANEL_LUT_FROM_REGISTERS = 0x20,
    PANEL_BLACK_WHITE = 0x10,
    PANEL_GATES_UP = 0x08,
    PANEL_SOURCES_RIGHT = 0x04,
    INTERVAL_DDX1 = 0x20, /* with red: 0 is red */
    INTERVAL_ONE_IS_WHITE = 0x10,
    INTERVAL_COPIES_NEW = 0x08, /* in the long form */
};

/* Addresses. They count pixels, and their high byte comes first. */

static unsigned number_at(const uint8_t *bytes, size_t size, unsigned largest)
{
    return size == 1 ? bytes[0] : (256U * bytes[0] + bytes[1]) & epd_address_mask(largest);
}

/* The address at that index in a register that holds `x_count` X addresses, then Y addresses. */
static unsigned address_at(const epd_shadow *shadow, unsigned opcode, size_t x_count, size_t index)
{
    const epd_controller *controller = shadow->controller;
    size_t x_size = controller->x_address_bytes, y_size = controller->y_address_bytes;
    bool is_x = index < x_count;
    size_t at = is_x ? index * x_size : x_count * x_size + (index - x_count) * y_size;
    const uint8_t bytes[] = {(uint8_t)epd_shadow_byte(shadow, opcode, at, 0),
                             (uint8_t)epd_shadow_byte(shadow, opcode, at + 1, 0)};

    return is_x ? number_at(bytes, x_size, controller->sources)
                : number_at(bytes, y_size, controller->gates);
}

/* Without 0x61 the size comes from the module's OTP, or else from the panel setting. The wires do
 * not show which, so without a profile a size counts only if the data fills it exactly. */
static epd_pixel_size default_size(const epd_shadow *shadow)
{
    const epd_profile *profile = shadow->profile;
    const unsigned(*sizes)[2] = shadow->controller->capture.sizes;
    size_t count = EPD_COUNT(shadow->controller->capture.sizes);
    unsigned chosen = epd_shadow_byte(shadow, UC_PANEL_SETTING, 0, 0) >> 6;

    if (profile)
        return (epd_pixel_size){
            profile->default_width ? profile->default_width : profile->width + 7,
            profile->default_height ? profile->default_height : profile->height};
    for (size_t i = 0; i < count; i++) {
        const unsigned *size = sizes[(chosen + i) % count];

        if (size[0] && shadow->ram.plane_size == (size_t)size[0] / 8 * size[1])
            return (epd_pixel_size){size[0], size[1]};
    }
    return (epd_pixel_size){0};
}

/* The whole screen. False if the capture does not say. */
static bool find_screen(const epd_shadow *shadow, epd_area *area)
{
    epd_pixel_size size = default_size(shadow);

    if (shadow->written[UC_RESOLUTION])
        size = (epd_pixel_size){address_at(shadow, UC_RESOLUTION, 1, 0),
                                address_at(shadow, UC_RESOLUTION, 1, 1)};
    *area = (epd_area){0, size.width / 8 - 1, 0, size.height - 1};
    return size.width >= 8 && size.height > 0;
}

/* The part of it that a write or a refresh reaches. */
static bool find_window(const epd_shadow *shadow, epd_area *area)
{
    if (!shadow->partial || !shadow->written[UC_WINDOW])
        return find_screen(shadow, area);
    *area =
        (epd_area){address_at(shadow, UC_WINDOW, 2, 0) / 8, address_at(shadow, UC_WINDOW, 2, 1) / 8,
                   address_at(shadow, UC_WINDOW, 2, 2), address_at(shadow, UC_WINDOW, 2, 3)};
    return area->left <= area->right && area->top <= area->bottom;
}

static size_t get_windows(const epd_shadow *shadow, bool at_refresh, epd_ram_window windows[2])
{
    size_t count = 0;
    epd_area area;

    (void)at_refresh;
    if (shadow->written[UC_RESOLUTION] && find_screen(shadow, &area))
        windows[count++] = (epd_ram_window){UC_RESOLUTION, UC_RESOLUTION, area};
    if (shadow->partial && find_window(shadow, &area))
        windows[count++] = (epd_ram_window){UC_WINDOW, UC_WINDOW, area};
    return count;
}

static unsigned first_source(const epd_shadow *shadow)
{
    (void)shadow;
    return 0;
}

/* The number of parameters tells how long a Y address is. It is never shorter than an X address. */
static epd_pixel_size reach(const epd_controller *controller, unsigned opcode, const uint8_t *bytes,
                            size_t count)
{
    size_t x_size = controller->x_address_bytes;

    if (opcode == UC_RESOLUTION && count >= 2 * x_size && count <= x_size + 2)
        return (epd_pixel_size){number_at(bytes, x_size, controller->sources),
                                number_at(bytes + x_size, count - x_size, controller->gates)};
    if (opcode == UC_WINDOW && count == 2 * x_size + 5)
        return (epd_pixel_size){number_at(bytes + x_size, x_size, controller->sources) + 1,
                                number_at(bytes + 2 * x_size + 2, 2, controller->gates) + 1};
    return (epd_pixel_size){0};
}

/* Commands */

static void write_plane(epd_shadow *shadow, const epd_capture_step *step, bool old_plane)
{
    const epd_ram_write write = {old_plane, false, EPD_BYTE_KNOWN};
    epd_area area;
    size_t at = 0;

    if (!shadow->partial)
        shadow->ram.plane_size = step->count;
    if (!find_window(shadow, &area)) {
        /* These bytes went somewhere, so nothing that the plane held is certain. */
        epd_ram_forget(&shadow->ram, old_plane);
        return;
    }
    for (unsigned y = area.top; y <= area.bottom && at < step->count; y++)
        for (unsigned x = area.left; x <= area.right && at < step->count; x++)
            epd_ram_store(&shadow->ram, &write, x, y, step->bytes[at++]);
}

static unsigned apply(epd_shadow *shadow, const epd_capture_step *step, unsigned effects,
                      epd_outcome *outcome)
{
    if (step->opcode == UC_ENTER_WINDOW || step->opcode == UC_LEAVE_WINDOW)
        shadow->partial = step->opcode == UC_ENTER_WINDOW;
    if (step->count && (step->opcode == UC_WRITE_PLANE_1 || step->opcode == UC_WRITE_PLANE_2)) {
        outcome->wrote_old_plane = step->opcode == UC_WRITE_PLANE_1;
        write_plane(shadow, step, outcome->wrote_old_plane);
    }
    outcome->lost_ram = effects & EPD_EFFECT_SLEEP;
    return effects;
}

static bool is_trial(const epd_capture_step *step)
{
    static const uint8_t size[] = {UC_TRIAL_SIZE};

    return step->opcode == UC_RESOLUTION && step->count == sizeof size &&
           memcmp(step->bytes, size, sizeof size) == 0;
}

/* Refreshes */

static epd_lut_source selected_lut(const epd_shadow *shadow)
{
    if (!shadow->written[UC_PANEL_SETTING] && !shadow->from_reset)
        return EPD_LUT_UNSEEN;
    if (epd_shadow_byte(shadow, UC_PANEL_SETTING, 0, 0) & PANEL_LUT_FROM_REGISTERS)
        return shadow->lut;
    return EPD_LUT_OTP;
}

static epd_setup_choice is_differential(const epd_shadow *shadow, bool red, bool ddx1)
{
    if (shadow->controller->rests_unchanged)
        return ddx1 ? EPD_SETUP_YES : EPD_SETUP_NO;
    if (red || (ddx1 && shadow->controller->capture.ddx1_ignores_old))
        return EPD_SETUP_NO;
    return selected_lut(shadow) == EPD_LUT_HOST ? EPD_SETUP_BY_WAVEFORM : EPD_SETUP_NO;
}

/* The polarity bits of 0x50, in their places in its short form. */
static unsigned polarity(const epd_shadow *shadow)
{
    unsigned shift = shadow->controller->ultrachip.has_long_interval ? 4 : 0;

    return epd_shadow_byte(shadow, UC_DATA_INTERVAL, 0, INTERVAL_ONE_IS_WHITE >> shift) << shift;
}

/* A module's OTP may turn the copy on, so a host that never wrote 0x50 is taken to rely on that. */
static bool copies_new_plane(const epd_shadow *shadow)
{
    return !shadow->controller->ultrachip.has_long_interval ||
           epd_shadow_byte(shadow, UC_DATA_INTERVAL, 0, INTERVAL_COPIES_NEW) & INTERVAL_COPIES_NEW;
}

/* With red, the first plane (0x10) is the black one. Without, it is the old one. */
static epd_refresh_setup refresh_setup(const epd_shadow *shadow)
{
    const epd_ram *ram = &shadow->ram;
    unsigned unwritten =
        PANEL_GATES_UP | PANEL_SOURCES_RIGHT | (shadow->from_reset ? 0 : PANEL_BLACK_WHITE);
    unsigned panel = epd_shadow_byte(shadow, UC_PANEL_SETTING, 0, unwritten);
    unsigned interval = polarity(shadow);
    bool red = shadow->controller->has_red && !(panel & PANEL_BLACK_WHITE);
    bool inverted = !(interval & INTERVAL_ONE_IS_WHITE), ddx1 = interval & INTERVAL_DDX1;
    epd_refresh_setup setup = {
        .first = {red ? ram->old_plane : ram->new_plane, false, inverted},
        .second = {red ? ram->new_plane : ram->old_plane, false, red ? ddx1 : inverted},
        .red = red ? EPD_SETUP_YES : EPD_SETUP_NO,
        .differential = is_differential(shadow, red, ddx1),
        .ages = !red && copies_new_plane(shadow),
        .flip_x = !(panel & PANEL_SOURCES_RIGHT),
        .flip_y = !(panel & PANEL_GATES_UP),
    };

    setup.has_screen = find_screen(shadow, &setup.screen);
    setup.has_driven = find_window(shadow, &setup.driven);
    return setup;
}

const epd_follower epd_ultrachip_follower = {
    .apply = apply,
    .is_trial = is_trial,
    .selected_lut = selected_lut,
    .refresh_setup = refresh_setup,
    .windows = get_windows,
    .first_source = first_source,
    .reach = reach,
    .status_opcode = UC_READ_STATUS,
    .temperature_opcode = UC_READ_TEMPERATURE,
    .old_plane_opcode = UC_WRITE_PLANE_1,
    .while_busy = {2, {UC_READ_REVISION, UC_READ_VCOM}},
    .x_addresses = {2, {UC_RESOLUTION, UC_WINDOW}},
    .lut_modes = {2, {UC_PANEL_SETTING, UC_DATA_INTERVAL}},
    .sleep_check_code = UC_SLEEP_CHECK_CODE,
    .ram_may_outlast_sleep = true,
    .status_can_be_zero = true,
    .hosts_poll = true,
    .hosts_pad_parameters = true,
    .advice = {.power_on = "send 0x04 first",
               .power_off = "send 0x02",
               .use_otp_lut = "clear bit 5 of 0x00 for the stored one",
               .keep_ram = "",
               .select_host_lut = "bit 5 of 0x00 selects it"},
};
