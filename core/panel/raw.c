#include "panel/raw.h"

#include "base/common.h"
#include "bus/bus.h"

unsigned epd_raw_conditions(const epd_chip *chip)
{
    unsigned held = 0;

    if (chip->powered)
        held |= EPD_NEEDS_CLOCK | EPD_NEEDS_ANALOG | EPD_NEEDS_POWER;
    if (chip->raw.clock_on)
        held |= EPD_NEEDS_CLOCK;
    if (chip->raw.program_mode)
        held |= EPD_NEEDS_PROGRAM_MODE;
    if (epd_bus_vpp_is_on(chip->bus))
        held |= EPD_NEEDS_VPP;
    return held;
}

const char *epd_raw_advice(unsigned need)
{
    switch (need) {
    case EPD_NEEDS_CLOCK:
        return "needs the clock, which is off: send `22 80 then 20` first";
    case EPD_NEEDS_ANALOG:
        return "needs the analog supply, which is off: send `22 C0 then 20` first";
    case EPD_NEEDS_POWER:
        return "needs the power on, and it is off: send `04` first";
    case EPD_NEEDS_PROGRAM_MODE:
        return "needs program mode: send `A0` first";
    default:
        return "needs VPP, which the adapter has not switched on";
    }
}

static unsigned track_controller(epd_chip *chip, unsigned effects, const uint8_t *bytes,
                                 size_t count)
{
    epd_raw_state *raw = &chip->raw;

    if ((effects & EPD_EFFECT_SET_STAGES) && count > 0) {
        raw->stages = bytes[0];
        raw->stages_known = true;
    }
    if (effects & EPD_EFFECT_RUN_STAGES)
        effects = chip->driver->follow_stages(raw);
    if (effects & EPD_EFFECT_RESET)
        *raw = (epd_raw_state){.program_mode = raw->program_mode};
    raw->program_mode |= (effects & EPD_EFFECT_PROGRAM_MODE) != 0;
    chip->powered |= (effects & EPD_EFFECT_POWER_ON) != 0;
    return effects;
}

unsigned epd_raw_track(epd_panel *panel, const epd_command *command, const uint8_t *bytes,
                       size_t count)
{
    unsigned effects = command ? epd_command_effects(command, bytes, count) : 0;
    bool only_switches_power = effects == EPD_EFFECT_POWER_ON || effects == EPD_EFFECT_POWER_OFF;

    effects = track_controller(&panel->chip, effects, bytes, count);
    /* A RAM read moves the address counters, but every load sets those. */
    if (command && (epd_command_reads(command) ? effects == 0 : only_switches_power))
        return effects;

    panel->chip.raw.used = true;
    /* No waveform has this name, so the next load starts from a reset. */
    epd_format(panel->registers, sizeof panel->registers, "raw");
    panel->shown_is_in_ram = false;
    if (effects & EPD_EFFECT_REFRESH) {
        epd_image_free(panel->shown);
        panel->shown = NULL;
    }
    if (effects & (EPD_EFFECT_RESET | EPD_EFFECT_SLEEP)) {
        epd_image_free(panel->loaded);
        panel->loaded = NULL;
    }
    if (effects & EPD_EFFECT_SLEEP)
        panel->awake = false;
    return effects;
}
