/* How a Solomon controller takes the commands of a capture. */
#include <string.h>

#include "base/common.h"
#include "capture/follow/shadow.h"
#include "controllers/solomon/solomon.h"

enum {
    RAM_OPTIONS = 0x21,
    LOAD_WAVEFORM_OTP = 0x31,
    DISPLAY_OPTIONS = 0x37,
    FILL_OLD_PLANE = 0x46,
    NOP = 0x7F,
    EARLY_NOP = 0xFF,
};

enum {
    GATES_DOWN = 0x01,
    SLEEP_ENTERED = 0x01,
    SLEEP_LOSING_RAM = 0x03,
    ENTRY_X_UP = 0x01,
    ENTRY_Y_UP = 0x02,
    ENTRY_Y_FIRST = 0x04,
    NARROW_SOURCES = 0x80,
    NARROW_FIRST_SOURCE = 8,
    PING_PONG = 0x40,
};

/* Addresses. Their low byte comes first. */

static unsigned column_mask(const epd_controller *controller)
{
    return epd_address_mask(controller->sources - 1) / 8;
}

static unsigned row_mask(const epd_controller *controller)
{
    return epd_address_mask(controller->gates - 1);
}

/* An address in pixels is taken to be that of the byte which holds the pixel. */
static unsigned to_column(const epd_controller *controller, unsigned address)
{
    return (controller->x_in_pixels ? address / 8 : address) & column_mask(controller);
}

static unsigned address_at(const epd_shadow *shadow, unsigned opcode, size_t index, size_t size,
                           unsigned fallback)
{
    unsigned low = epd_shadow_byte(shadow, opcode, size * index, fallback & 0xFF);

    if (size == 1)
        return low;
    return low | epd_shadow_byte(shadow, opcode, size * index + 1, fallback >> 8) << 8;
}

/* The first or second address of a register. After a reset they are 0 and the last one in RAM. */
static unsigned column_at(const epd_shadow *shadow, unsigned opcode, size_t index)
{
    const epd_controller *controller = shadow->controller;
    unsigned last = (controller->sources - 1) / (controller->x_in_pixels ? 1 : 8);

    return to_column(controller, address_at(shadow, opcode, index, controller->x_address_bytes,
                                            index ? last : 0));
}

static unsigned row_at(const epd_shadow *shadow, unsigned opcode, size_t index)
{
    const epd_controller *controller = shadow->controller;

    return address_at(shadow, opcode, index, controller->y_address_bytes,
                      index ? controller->gates - 1 : 0) &
           row_mask(controller);
}

/* From its start to its end, which is the lower one when the counter runs down. */
static epd_area ram_window(const epd_shadow *shadow)
{
    return (epd_area){column_at(shadow, SSD_X_WINDOW, 0), column_at(shadow, SSD_X_WINDOW, 1),
                      row_at(shadow, SSD_Y_WINDOW, 0), row_at(shadow, SSD_Y_WINDOW, 1)};
}

static size_t get_windows(const epd_shadow *shadow, bool at_refresh, epd_ram_window windows[2])
{
    windows[0] = (epd_ram_window){SSD_X_WINDOW, SSD_Y_WINDOW, ram_window(shadow)};
    return at_refresh ? 0 : 1;
}

static unsigned first_source(const epd_shadow *shadow)
{
    if (!shadow->controller->capture.narrows_sources)
        return 0;
    if (shadow->written[RAM_OPTIONS] && shadow->registers[RAM_OPTIONS].count >= 2)
        return shadow->registers[RAM_OPTIONS].bytes[1] & NARROW_SOURCES ? NARROW_FIRST_SOURCE : 0;
    return shadow->profile ? shadow->profile->default_first_source : 0;
}

static unsigned number_at(const uint8_t *bytes, size_t index, size_t size)
{
    return size == 1 ? bytes[index] : bytes[2 * index] + 256U * bytes[2 * index + 1];
}

static epd_pixel_size reach(const epd_controller *controller, unsigned opcode, const uint8_t *bytes,
                            size_t count)
{
    size_t x_size = controller->x_address_bytes;
    epd_pixel_size size = {0};

    for (size_t i = 0; i < 2; i++) {
        if (opcode == SSD_X_WINDOW && count == 2 * x_size)
            size.width =
                EPD_MAX(size.width, 8 * to_column(controller, number_at(bytes, i, x_size)) + 8);
        if (opcode == SSD_Y_WINDOW && count == 4)
            size.height = EPD_MAX(size.height, (number_at(bytes, i, 2) & row_mask(controller)) + 1);
    }
    return size;
}

/* RAM */

static uint8_t reversed(uint8_t byte)
{
    unsigned result = 0;

    for (unsigned bit = 0; bit < 8; bit++)
        result = result << 1 | ((unsigned)byte >> bit & 1);
    return (uint8_t)result;
}

/* True when the counter wraps. */
static bool advance(unsigned *counter, unsigned start, unsigned end, bool up, unsigned mask)
{
    bool wraps = *counter == end;

    *counter = wraps ? start : (*counter + (up ? 1 : mask)) & mask;
    return wraps;
}

/* Fewer may be a probe of the size of RAM. */
#define LEAST_PICTURE_ROWS 16

/* It is the same wherever it starts. */
static bool is_plain(const epd_capture_step *step)
{
    return memcmp(step->bytes, step->bytes + 1, step->count - 1) == 0;
}

static void write_plane(epd_shadow *shadow, const epd_capture_step *step, epd_outcome *outcome)
{
    const size_t *written = shadow->written;
    bool knows_place = shadow->from_reset ||
                       (written[SSD_DATA_ENTRY] && written[SSD_X_WINDOW] && written[SSD_Y_WINDOW] &&
                        written[SSD_X_ADDRESS] && written[SSD_Y_ADDRESS]);
    const epd_ram_write write = {outcome->wrote_old_plane, false,
                                 knows_place ? EPD_BYTE_KNOWN : EPD_BYTE_GUESSED};
    unsigned entry = epd_shadow_byte(shadow, SSD_DATA_ENTRY, 0, ENTRY_X_UP | ENTRY_Y_UP);
    unsigned x_mask = column_mask(shadow->controller), y_mask = row_mask(shadow->controller);
    bool x_up = entry & ENTRY_X_UP, y_up = entry & ENTRY_Y_UP;
    epd_area window = ram_window(shadow);
    epd_ram *ram = &shadow->ram;
    bool starts_inside = knows_place && ram->y != window.top;
    unsigned rows = 0, wrapped = 0;

    for (size_t i = 0; i < step->count; i++) {
        /* When X counts down, so do the pixels of a byte. */
        epd_ram_store(ram, &write, ram->x, ram->y,
                      x_up ? step->bytes[i] : reversed(step->bytes[i]));
        if (entry & ENTRY_Y_FIRST) {
            if (advance(&ram->y, window.top, window.bottom, y_up, y_mask))
                advance(&ram->x, window.left, window.right, x_up, x_mask);
        } else if (advance(&ram->x, window.left, window.right, x_up, x_mask)) {
            rows++;
            if (advance(&ram->y, window.top, window.bottom, y_up, y_mask) && starts_inside &&
                !wrapped)
                wrapped = rows;
        }
    }
    if (rows > wrapped && rows >= LEAST_PICTURE_ROWS && !is_plain(step))
        outcome->wrapped_rows = wrapped;
}

/* A chequerboard: bit 7 is its first value, and bits 6:4 and 2:0 double its steps from 8 pixels. */
static void fill_plane(epd_shadow *shadow, unsigned code, bool old_plane)
{
    const epd_ram_write write = {old_plane, true, EPD_BYTE_KNOWN};

    for (unsigned y = 0; y < shadow->controller->gates; y++) {
        for (unsigned x = 0; x < shadow->controller->sources / 8; x++) {
            unsigned bit = (code >> 7) ^ (y / 8 >> (code >> 4 & 7)) ^ (x >> (code & 7));
            epd_ram_store(&shadow->ram, &write, x, y, bit & 1 ? 0xFF : 0x00);
        }
    }
}

/* Commands */

static void take_bytes(epd_shadow *shadow, const epd_capture_step *step, epd_outcome *outcome)
{
    unsigned opcode = step->opcode;
    bool at_reset = step->bytes[0] == 0x7F && (shadow->controller->temperature_steps_per_c == 1 ||
                                               (step->count >= 2 && step->bytes[1] >= 0xF0));

    outcome->wrote_old_plane = opcode == SSD_WRITE_OLD_PLANE || opcode == FILL_OLD_PLANE;
    if (opcode == SSD_X_ADDRESS)
        shadow->ram.x = column_at(shadow, opcode, 0);
    else if (opcode == SSD_Y_ADDRESS && step->count == 1 && step->command->sent.least == 1)
        shadow->ram.y = (shadow->ram.y & ~0xFFU) | step->bytes[0];
    else if (opcode == SSD_Y_ADDRESS)
        shadow->ram.y = row_at(shadow, opcode, 0);
    else if (opcode == SSD_WRITE_NEW_PLANE || opcode == SSD_WRITE_OLD_PLANE)
        write_plane(shadow, step, outcome);
    else if (opcode == SSD_FILL_NEW_PLANE || opcode == FILL_OLD_PLANE)
        fill_plane(shadow, step->bytes[0], outcome->wrote_old_plane);
    else if (opcode == SSD_WRITE_TEMPERATURE || (opcode == SSD_READ_TEMPERATURE && at_reset))
        outcome->temperature = at_reset ? EPD_TEMPERATURE_AT_RESET : EPD_TEMPERATURE_SET;
}

/* Returns what the stages do, as the effects of a command. */
static unsigned run_stages(epd_shadow *shadow, epd_outcome *outcome)
{
    if (!shadow->written[SSD_UPDATE_STAGES] && !shadow->from_reset) {
        shadow->power = EPD_POWER_UNSEEN;
        return 0;
    }

    unsigned stages = epd_shadow_byte(shadow, SSD_UPDATE_STAGES, 0, SSD_STAGES_AT_RESET);
    if (!shadow->controller->capture.no_sensor_stage && (stages & SSD_STAGE_LOAD_TEMPERATURE))
        outcome->temperature = EPD_TEMPERATURE_SET;
    outcome->loaded_otp = stages & SSD_STAGE_LOAD_LUT;
    return epd_solomon_stage_effects(stages);
}

static unsigned apply(epd_shadow *shadow, const epd_capture_step *step, unsigned effects,
                      epd_outcome *outcome)
{
    if (step->count)
        take_bytes(shadow, step, outcome);
    /* No datasheet says where this load goes. */
    if (step->opcode == LOAD_WAVEFORM_OTP && shadow->lut == EPD_LUT_NONE)
        shadow->lut = EPD_LUT_UNSEEN;
    outcome->lost_ram = (effects & EPD_EFFECT_SLEEP) && !shadow->controller->keeps_old_plane &&
                        (step->bytes[0] & SLEEP_LOSING_RAM) == SLEEP_LOSING_RAM;
    return effects & EPD_EFFECT_RUN_STAGES ? run_stages(shadow, outcome) : effects;
}

/* Refreshes */

static epd_lut_source selected_lut(const epd_shadow *shadow)
{
    return shadow->lut;
}

static epd_plane_view view_plane(const epd_ram_byte *plane, struct epd_plane_bits bits,
                                 unsigned options)
{
    bool forced = options & bits.bypass, inverted = options & bits.invert;

    return (epd_plane_view){plane, forced, inverted != (forced && (options & bits.bypass_value))};
}

/* It counts as on where the module's OTP, or a command before the capture, may have set it. */
static void find_ping_pong(const epd_shadow *shadow, epd_refresh_setup *setup)
{
    const epd_controller *controller = shadow->controller;
    const epd_profile *profile = shadow->profile;

    if (shadow->written[DISPLAY_OPTIONS]) {
        setup->ages =
            epd_shadow_byte(shadow, DISPLAY_OPTIONS, controller->capture.ping_pong_at, 0) &
            PING_PONG;
    } else if (shadow->from_reset && profile && profile->ping_pong != EPD_PING_PONG_UNKNOWN) {
        setup->ages = profile->ping_pong == EPD_PING_PONG_ON;
    } else {
        setup->ages = !shadow->from_reset || controller->capture.otp_ping_pong;
        setup->ages_assumed = true;
    }
}

static epd_refresh_setup refresh_setup(const epd_shadow *shadow)
{
    const epd_controller *controller = shadow->controller;
    unsigned options = epd_shadow_byte(shadow, RAM_OPTIONS, 0, 0);
    unsigned stages = epd_shadow_byte(shadow, SSD_UPDATE_STAGES, 0, SSD_STAGES_AT_RESET);
    bool mode_2 = !controller->capture.no_mode_2 && (stages & SSD_STAGE_MODE_2);
    epd_refresh_setup setup = {
        .first = view_plane(shadow->ram.new_plane, controller->capture.new_plane, options),
        .second = view_plane(shadow->ram.old_plane, controller->capture.old_plane, options),
        .red = EPD_SETUP_BY_WAVEFORM,
        .default_mode = !shadow->written[SSD_UPDATE_STAGES],
        .flip_y = epd_shadow_byte(shadow, SSD_GATES, controller->y_address_bytes, 0) & GATES_DOWN,
    };

    /* The reset value has mode 2 set, and drivers get a full refresh without changing it. */
    setup.mode_2 = mode_2 && !setup.default_mode;
    if (setup.second.forced)
        setup.differential = EPD_SETUP_NO;
    else if (shadow->lut == EPD_LUT_HOST)
        setup.differential = EPD_SETUP_BY_WAVEFORM;
    else
        setup.differential = setup.mode_2 ? EPD_SETUP_YES : EPD_SETUP_NO;
    if (controller->keeps_old_plane)
        setup.ages = true;
    else if (setup.mode_2)
        find_ping_pong(shadow, &setup);
    return setup;
}

const epd_follower epd_solomon_follower = {
    .apply = apply,
    .selected_lut = selected_lut,
    .refresh_setup = refresh_setup,
    .windows = get_windows,
    .first_source = first_source,
    .reach = reach,
    .status_opcode = SSD_READ_STATUS,
    .temperature_opcode = SSD_READ_TEMPERATURE,
    .old_plane_opcode = SSD_WRITE_OLD_PLANE,
    .setup_opcode = SSD_ANALOG_BLOCK,
    .reset_opcode = SSD_SOFT_RESET,
    .while_busy = {2, {NOP, EARLY_NOP}},
    .x_addresses = {2, {SSD_X_WINDOW, SSD_X_ADDRESS}},
    .lut_modes = {1, {SSD_UPDATE_STAGES}},
    .sleep_mode_bit = SLEEP_ENTERED,
    .one_table = true,
    .fixed_ram = true,
    .reset_keeps_registers = true,
    .busy_in_sleep = true,
    .advice = {.power_on = "set bits 7 and 6 of 0x22",
               .power_off = "run 0x20 with bit 1 of 0x22 set",
               .use_otp_lut = "set bit 4 of 0x22 for the one in OTP",
               .keep_ram = ", or sleep in mode 0x01, which keeps RAM",
               .keep_host_lut = "clear bit 4 of 0x22, as in 0xC7",
               .set_temperature = "first write 0x1A",
               .sense_temperature = ", or read the sensor with bit 5 of 0x22"},
};
