/* The SSD1608, from its datasheet 1.1, on a serial bus and as a single chip. The analog times and
 * the slow frames are GxEPD2's measurements. */
#include "sim/solomon/solomon.h"

/* clang-format off */
static const sim_ssd_listing commands[] = {
    {0x01, 3}, {0x03, 1, {0xEA}}, {0x04, 1, {0x0A}}, {0x07, 1}, {0x0B, 1, {0x05}},
    {0x0C, 3, {0xCF, 0xCE, 0x8D}}, {0x0F, 2}, {0x10, 1}, {0x11, 1, {0x03}}, {0x12},
    {0x1A, 2, {0x7F, 0xF0}}, {0x1B}, {0x1C, 3}, {0x1D}, {0x20}, {0x21, 1, {0x01}},
    {0x22, 1, {0xFF}}, {0x24}, {0x25}, {0x28}, {0x29, 1, {0x09}}, {0x2A}, {0x2C, 1}, {0x2D}, {0x30},
    {0x32}, {0x33}, {0x36}, {0x37, 1}, {0x3A, 1, {0x02}}, {0x3B, 1, {0x08}}, {0x3C, 1, {0x71}},
    {0x44, 2}, {0x45, 4}, {0x4E, 1}, {0x4F, 2}, {0xFF}, {0},
};
/* clang-format on */

/* No datasheet gives this time. */
#define TEMPERATURE_MS 3

static void load_temperature(sim_ssd *chip)
{
    sim_ssd_busy(chip, TEMPERATURE_MS, sim_ssd_load_temperature);
}

static void sense_vcom(sim_ssd *chip)
{
    if (chip->lut_state == SSD_LUT_READY)
        sim_ssd_sense_vcom(chip);
    else
        SSD_VIOLATION(chip, "VCOM sensing needs a LUT (0x32): nothing was sensed");
}

static const sim_ssd_command own_actions[] = {
    {0x1D, .needs = SSD_NEEDS_CLOCK, .run = load_temperature},
    {0x25, .read = sim_ssd_read_ram},
    {0x28, .needs = SSD_NEEDS_CLOCK | SSD_NEEDS_ANALOG, .run = sense_vcom},
    {0},
};

/* Twenty phases, read here as five groups. Each has a byte of levels, and four bits of frames. */
#define PHASES 20

static unsigned frames_of(const uint8_t *lut, size_t phase)
{
    return (unsigned)lut[PHASES + phase / 2] >> 4 * (phase % 2) & 0x0F;
}

static sim_ssd_group read_group(const sim_ssd_model *model, const uint8_t *lut, size_t index)
{
    sim_ssd_group group = {.pair_runs = {1, 1}, .runs = 1};

    (void)model;
    for (size_t i = 0; i < SSD_PHASES; i++) {
        size_t phase = SSD_PHASES * index + i;
        group.frames[i] = frames_of(lut, phase);
        for (unsigned row = 0; row < EPD_FILM_ROWS; row++)
            group.levels[row][i] = (unsigned)lut[phase] >> 2 * row & 3;
    }
    return group;
}

/* Spells out the runs, from the first phase that is still free. */
static void write_group(const sim_ssd_model *model, uint8_t *lut, size_t index,
                        const sim_ssd_group *group)
{
    size_t phase = 0;

    (void)model;
    (void)index;
    for (unsigned i = 0; i < 2 * group->runs; i++) {
        while (phase < PHASES && frames_of(lut, phase))
            phase++;
        if (phase == PHASES || !group->frames[i % 2])
            continue;
        for (unsigned row = 0; row < EPD_FILM_ROWS; row++)
            lut[phase] |= (uint8_t)(group->levels[row][i % 2] << 2 * row);
        lut[PHASES + phase / 2] |= (uint8_t)(group->frames[i % 2] << 4 * (phase % 2));
    }
}

static const sim_ssd_lut_format format = {.read = read_group,
                                          .write = write_group,
                                          .max_frames = 15,
                                          .max_runs = 9,
                                          .max_phases = PHASES};

static sim_ssd_meaning line_us(unsigned code)
{
    static const double us[16] = {30, 34, 38, 40, 44,  46,  52,  56,
                                  62, 68, 78, 88, 104, 125, 156, 208};

    return (sim_ssd_meaning){us[code & 0x0F], true};
}

const sim_ssd_model sim_ssd1608 = {
    .twin = {.id = EPD_CHIP_SSD1608,
             .name = "ssd1608",
             .family = &sim_solomon,
             .sources = 240,
             .gates = 320,
             .usual_width = 128,
             .usual_height = 296,
             .vpp_v = 7.5,
             .write_hz = 4e6,
             .read_hz = 4e6, /* it never answers */
             .unknowns = (SSD_UNKNOWNS & ~(SIM_BIT(SIM_UNDEFINED_READ) | SIM_BIT(SIM_OVER_READ) |
                                           SIM_BIT(SIM_RESET_PIN))) |
                         SIM_BIT(SIM_BANK_SELECT) | SIM_BIT(SIM_BARE_LOAD) |
                         SIM_BIT(SIM_MISSING_SENSOR)},
    /* Waveshare's drivers for it write each picture twice, because the two RAMs change places. */
    .quirks = SSD_INITIAL_DISPLAY | SSD_SWAPS_RAM | SSD_BYPASSES_OLD_ONLY | SSD_ONE_SOURCE_RAIL |
              SSD_VGL_IN_VGH_BYTE | SSD_ONE_SLEEP_MODE | SSD_SLEEP_LOSES_RAM | SSD_NO_SENSE_MODE |
              SSD_SENSE_NEEDS_VPP_OFF | SSD_NO_SERIAL_READS | SSD_RESET_PIN_CLEARS,
    .commands = commands,
    .own_actions = own_actions,
    .x = {.bytes = 1, .bits = 5},
    .y = {.bytes = 2, .bits = 9},
    .format = &format,
    .groups = PHASES / SSD_PHASES,
    .lut_size = 30,
    .setting_size = 32,
    .trailer = {{0x04, 0}},
    .line_us = line_us,
    .vgh = {0x0, 0xE},
    .vgl = 0xA,
    .vsh = {0x0, 0xE},
    .one_rail_mask = 0x0F,
    .vcom = {.at_0_v = 5, .per_tenth = 5, .deepest_tenths = 40, .unlisted = true},
    .settings = 7,
    .ranges = 6,
    .spare_bank_at = 256,
    .burn_assumption = "the SSD1608's burn starts by reading 0x2D, which a serial bus cannot. Its "
                       "rows are taken to have 30 bytes, although its OTP map counts 25",
    .analog_on_ms = 73,
    .analog_off_ms = 81, /* 69 and 93 on two panels */
    .slow_pct = 4.2,
    .min_vci_v = 2.4,
    .factory = {.ranges = 7, .from_c = {-128, -15, -5, 5, 15, 22, 35}, .rails = {0x0A}},
};
