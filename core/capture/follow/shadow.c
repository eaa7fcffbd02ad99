#include "capture/follow/shadow.h"

#include <string.h>

#include "base/common.h"
#include "controllers/solomon/solomon.h"
#include "controllers/ultrachip/ultrachip.h"
#include "wave/model/codec.h"

enum {
    LOAD_WAVEFORM_OTP = 0x31,
    STAGES_AT_RESET = 0xFF,
    PARTIAL_IN = 0x91,
    PARTIAL_OUT = 0x92,
    PANEL_LUT_FROM_REGISTERS = 0x20,
    PANEL_BLACK_WHITE = 0x10,
    SLEEP_ENTERED = 0x01,
    SLEEP_LOSING_RAM = 0x03,
};

#define SOLOMON_PLANES .new_plane = {0x04, 0, 0x08}, .old_plane = {0x40, 0, 0x80}
#define UC8151_SIZES .sizes = {{96, 230}, {96, 252}, {128, 296}, {160, 296}}

static const epd_chip_traits traits[EPD_CHIP_END] = {
    [EPD_CHIP_UC8151] = {UC8151_SIZES},
    [EPD_CHIP_UC8151D] = {UC8151_SIZES, .ddx1_ignores_old = true},
    [EPD_CHIP_UC8175] = {.short_gates = true, .sizes = {{80, 160}, {80, 128}, {64, 128}, {64, 96}}},
    [EPD_CHIP_SSD1673] = {.short_gates = true,
                          .no_sensor_stage = true,
                          .no_mode_2 = true,
                          .new_plane = {0x40, 0x10, 0x04},
                          .old_plane = {0x80, 0x20, 0x08}},
    [EPD_CHIP_SSD1675] = {SOLOMON_PLANES, .ping_pong_at = 4, .reads_trailer = true},
    [EPD_CHIP_SSD1675B] = {SOLOMON_PLANES, .ping_pong_at = 5, .reads_trailer = true},
    [EPD_CHIP_SSD1680] = {SOLOMON_PLANES, .ping_pong_at = 5, .otp_ping_pong = true},
};

const epd_chip_traits *epd_chip_traits_of(epd_chip_id chip)
{
    return &traits[chip];
}

size_t epd_step_sent(const epd_step *step)
{
    if (!step->command || !epd_command_reads(step->command))
        return step->count;
    return EPD_MIN(step->count, step->command->sent.most);
}

size_t epd_step_reply_start(const epd_step *step)
{
    size_t start = epd_step_sent(step) + (step->command && step->command->dummy_byte);

    return EPD_MIN(start, step->count);
}

unsigned epd_step_effects(epd_chip_id chip, const epd_step *step)
{
    unsigned effects = epd_command_effects(step->command, step->bytes, step->count);

    /* The table allows for a sleep in Solomon's mode 0x02, which no datasheet lists. */
    if ((effects & EPD_EFFECT_SLEEP) && epd_chip_family(chip) == EPD_FAMILY_SOLOMON &&
        !(step->bytes[0] & SLEEP_ENTERED))
        return 0;
    return effects;
}

bool epd_opcode_polls(epd_chip_id chip, unsigned opcode)
{
    if (epd_chip_family(chip) == EPD_FAMILY_SOLOMON)
        return opcode == SSD_READ_STATUS;
    return opcode == UC_READ_STATUS;
}

void epd_shadow_start(epd_shadow *shadow, epd_chip_id chip, bool from_reset)
{
    memset(shadow->written, 0, sizeof shadow->written);
    shadow->chip = chip;
    shadow->solomon = epd_chip_family(chip) == EPD_FAMILY_SOLOMON;
    shadow->from_reset = from_reset;
    shadow->lut = from_reset ? EPD_LUT_NONE : EPD_LUT_UNSEEN;
    shadow->power = from_reset ? EPD_POWER_OFF : EPD_POWER_UNSEEN;
    shadow->asleep = shadow->partial = false;
}

unsigned epd_shadow_byte(const epd_shadow *shadow, unsigned opcode, size_t at, unsigned fallback)
{
    const epd_register *write = &shadow->registers[opcode];

    return shadow->written[opcode] && at < write->count ? write->bytes[at] : fallback;
}

static void keep(epd_shadow *shadow, const epd_step *step)
{
    epd_register *write = &shadow->registers[step->opcode];

    shadow->written[step->opcode] = step->number;
    write->opcode = step->opcode;
    write->count = EPD_MIN(step->count, sizeof write->bytes);
    memcpy(write->bytes, step->bytes, write->count);
}

/* A waveform in OTP brings its own rails and frame rate. */
static void load_otp(epd_shadow *shadow)
{
    const epd_codec *codec = epd_codec_of(shadow->chip);

    shadow->lut = EPD_LUT_OTP;
    for (size_t i = 0; i < codec->register_count; i++) {
        const epd_layout *layout = &codec->registers[i];
        bool replaced = layout->role == EPD_ROLE_TABLE;

        for (size_t j = 0; layout->role == EPD_ROLE_SETTINGS && j < codec->trailer_size; j++)
            replaced |= codec->trailer[j] == layout->settings[0];
        if (replaced)
            shadow->written[layout->opcode] = 0;
    }
}

/* Returns what the stages do, as the effects of a command. */
static unsigned run_stages(epd_shadow *shadow, epd_outcome *outcome)
{
    if (!shadow->written[SSD_UPDATE_STAGES] && !shadow->from_reset) {
        shadow->power = EPD_POWER_UNSEEN;
        return 0;
    }

    unsigned stages = epd_shadow_byte(shadow, SSD_UPDATE_STAGES, 0, STAGES_AT_RESET);
    outcome->sensed_temperature =
        !traits[shadow->chip].no_sensor_stage && (stages & SSD_STAGE_LOAD_TEMPERATURE);
    outcome->mode_2 = !traits[shadow->chip].no_mode_2 && (stages & SSD_STAGE_MODE_2);
    outcome->loaded_otp = stages & SSD_STAGE_LOAD_LUT;
    if (outcome->loaded_otp)
        load_otp(shadow);
    return (stages & SSD_STAGE_ANALOG_ON ? EPD_EFFECT_POWER_ON : 0U) |
           (stages & SSD_STAGE_DISPLAY ? EPD_EFFECT_REFRESH : 0U) |
           (stages & SSD_STAGE_ANALOG_OFF ? EPD_EFFECT_POWER_OFF : 0U);
}

epd_outcome epd_shadow_apply(epd_shadow *shadow, const epd_step *step)
{
    epd_outcome outcome = {0};

    if (!step->command || epd_command_reads(step->command))
        return outcome;

    unsigned effects = epd_step_effects(shadow->chip, step);
    outcome.reset = effects & EPD_EFFECT_RESET;
    if (outcome.reset) {
        epd_shadow_start(shadow, shadow->chip, true);
        return outcome;
    }
    if (step->count)
        keep(shadow, step);
    outcome.uploaded = step->count && step->command->sent.stream == EPD_STREAM_LUT;
    if (outcome.uploaded)
        shadow->lut = EPD_LUT_HOST;
    if (!shadow->solomon && (step->opcode == PARTIAL_IN || step->opcode == PARTIAL_OUT))
        shadow->partial = step->opcode == PARTIAL_IN;
    /* No datasheet says where this load goes. */
    if (shadow->solomon && step->opcode == LOAD_WAVEFORM_OTP && shadow->lut == EPD_LUT_NONE)
        shadow->lut = EPD_LUT_UNSEEN;
    if (effects & EPD_EFFECT_RUN_STAGES)
        effects = run_stages(shadow, &outcome);

    if (effects & EPD_EFFECT_POWER_ON)
        shadow->power = EPD_POWER_ON;
    outcome.refreshed = effects & EPD_EFFECT_REFRESH;
    outcome.unpowered = outcome.refreshed && shadow->power == EPD_POWER_OFF;
    if (effects & (EPD_EFFECT_POWER_OFF | EPD_EFFECT_SLEEP))
        shadow->power = EPD_POWER_OFF;
    outcome.powered_off = (effects & EPD_EFFECT_POWER_OFF) && !outcome.refreshed;
    shadow->asleep = effects & EPD_EFFECT_SLEEP;
    if (shadow->asleep)
        outcome.lost_ram =
            !shadow->solomon || (!epd_controller_of(shadow->chip)->keeps_old_plane &&
                                 (step->bytes[0] & SLEEP_LOSING_RAM) == SLEEP_LOSING_RAM);
    return outcome;
}

epd_lut_source epd_shadow_selected_lut(const epd_shadow *shadow)
{
    if (shadow->solomon)
        return shadow->lut;
    if (!shadow->written[UC_PANEL_SETTING] && !shadow->from_reset)
        return EPD_LUT_UNSEEN;
    if (epd_shadow_byte(shadow, UC_PANEL_SETTING, 0, 0) & PANEL_LUT_FROM_REGISTERS)
        return shadow->lut;
    return EPD_LUT_OTP;
}

bool epd_shadow_red_mode(const epd_shadow *shadow)
{
    unsigned unwritten = shadow->from_reset ? 0 : PANEL_BLACK_WHITE;

    return !shadow->solomon && epd_controller_of(shadow->chip)->has_red &&
           !(epd_shadow_byte(shadow, UC_PANEL_SETTING, 0, unwritten) & PANEL_BLACK_WHITE);
}

static epd_register *add_write(const epd_shadow *shadow, unsigned opcode, epd_lut_writes *writes)
{
    if (!shadow->written[opcode])
        return NULL;
    writes->registers[writes->count] = shadow->registers[opcode];
    return &writes->registers[writes->count++];
}

void epd_shadow_lut_writes(const epd_shadow *shadow, epd_lut_writes *writes)
{
    const epd_codec *codec = epd_codec_of(shadow->chip);

    writes->chip = shadow->chip;
    writes->count = 0;
    for (size_t i = 0; i < codec->register_count; i++) {
        const epd_layout *layout = &codec->registers[i];
        epd_register *write = add_write(shadow, layout->opcode, writes);

        if (!write)
            continue;
        write->count = EPD_MIN(write->count, layout->size);
        while (shadow->solomon && layout->role == EPD_ROLE_TABLE && write->count < layout->size)
            write->bytes[write->count++] = 0;
    }
    if (!shadow->solomon) {
        add_write(shadow, UC_PANEL_SETTING, writes);
        add_write(shadow, UC_DATA_INTERVAL, writes);
    }
}

epd_wave *epd_lut_writes_wave(const epd_lut_writes *writes, epd_error *err)
{
    const epd_wave_options options = {.chip = writes->chip};

    return epd_wave_from_registers(writes->registers, writes->count, &options, NULL, err);
}
