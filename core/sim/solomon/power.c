/* Reset, deep sleep, and the stages of register 22. */
#include <string.h>

#include "base/common.h"
#include "sim/solomon/solomon.h"

/* No datasheet gives these times. */
#define SOFT_RESET_MS 2
#define CLOCK_MS 0.1
#define TEMPERATURE_MS 3
#define LOAD_LUT_MS 1

static void stop_everything(sim_ssd *chip)
{
    sim_ssd_stop_drive(chip);
    chip->asleep = chip->clock_on = chip->analog_on = chip->burn.active = false;
    chip->when_done = NULL;
    chip->stages = 0;
    chip->reset_ends_at = chip->settled_at = 0;
    chip->sensed_vcom = 0;
}

static void reset(sim_ssd *chip)
{
    stop_everything(chip);
    memset(chip->lut, 0, sizeof chip->lut);
    chip->lut_state = SSD_LUT_EMPTY;
    chip->lut_missing = 0;
    chip->has_sequence = false;

    memset(chip->registers, 0, sizeof chip->registers);
    for (const sim_ssd_listing *row = chip->model->commands; row->opcode; row++)
        memcpy(chip->registers[row->opcode], row->reset, sizeof row->reset);
    sim_ssd_set_gate_number(chip, SSD_GATES, 0, chip->model->twin.gates - 1);
    if (!sim_ssd_gate_number(chip, SSD_WINDOW_Y, 1))
        sim_ssd_set_gate_number(chip, SSD_WINDOW_Y, 1, chip->model->twin.gates - 1);
    if (!sim_ssd_column(chip, SSD_WINDOW_X, 1))
        sim_ssd_set_column(chip, SSD_WINDOW_X, 1, (unsigned)chip->row_bytes - 1);
    if (chip->parts.glass->default_first_source)
        chip->registers[SSD_RAM_OPTIONS][1] = SSD_FROM_S8;
    sim_ssd_load_defaults(chip);
}

/* Waveshare's drivers pulse the pin before each partial refresh, and rely on the registers that
 * they set earlier. The datasheets' flow charts load the reset values at 0x12. */
void sim_ssd_hard_reset(sim_ssd *chip)
{
    if (chip->asleep || sim_ssd_has(chip, SSD_RESET_PIN_CLEARS) ||
        sim_ssd_plays(chip, SIM_RESET_PIN, "clears")) {
        reset(chip);
        return;
    }
    stop_everything(chip);
    sim_ssd_load_defaults(chip);
}

void sim_ssd_power_up(sim_ssd *chip)
{
    chip->command = NULL;
    sim_ssd_lose_ram(chip);
    reset(chip);
}

void sim_ssd_soft_reset(sim_ssd *chip)
{
    reset(chip);
    chip->settled_at = chip->now + (int64_t)(chip->model->settle_ms * 1e6);
    sim_ssd_busy(chip, SOFT_RESET_MS, NULL);
    chip->reset_ends_at = chip->busy_until;
}

void sim_ssd_sleep(sim_ssd *chip)
{
    unsigned mode =
        chip->registers[SSD_SLEEP][0] & (sim_ssd_has(chip, SSD_ONE_SLEEP_MODE) ? 1U : 3U);

    if (mode == 2)
        SSD_UNDOCUMENTED(chip, "deep sleep mode 0x02 is not listed: the controller stays awake");
    if (!(mode & 1))
        return;
    if (chip->analog_on)
        SSD_UNDOCUMENTED(chip, "deep sleep with the analog block on: it goes off at once");
    bool unlisted = mode == 1 && sim_ssd_has(chip, SSD_SLEEP_1_UNLISTED);
    bool loses_ram = mode == 3 || sim_ssd_has(chip, SSD_SLEEP_LOSES_RAM) ||
                     (unlisted && sim_ssd_plays(chip, SIM_SLEEP_RAM, "lost"));
    if (unlisted)
        SSD_UNDOCUMENTED(chip, "deep sleep mode 0x01 is not listed: taken to %s the RAM",
                         loses_ram ? "lose" : "keep");
    if (loses_ram)
        sim_ssd_lose_ram(chip);
    chip->asleep = true;
    chip->clock_on = chip->analog_on = false;
}

/* A stage starts and gives its time in ms; 0 if it had nothing to do. */

static double start_clock(sim_ssd *chip)
{
    bool was_on = chip->clock_on;

    chip->clock_on = true;
    return was_on ? 0 : CLOCK_MS;
}

static double start_analog(sim_ssd *chip)
{
    if (chip->analog_on && !sim_ssd_has(chip, SSD_ANALOG_RESTARTS))
        return 0;
    chip->analog_on = true;
    if (chip->commands[SSD_SOFT_START].most != 4) /* no other form has durations */
        return chip->model->analog_on_ms;
    /* The measured time is with the reset soft start, whose three phases take 90 ms. */
    unsigned phases = chip->registers[SSD_SOFT_START][3];
    unsigned soft_start_ms = 10 * (3 + (phases & 3) + (phases >> 2 & 3) + (phases >> 4 & 3));
    return chip->model->analog_on_ms + soft_start_ms - 90;
}

static double load_temperature(sim_ssd *chip)
{
    if (sim_ssd_has(chip, SSD_NO_SENSOR_STAGE))
        return 0;
    sim_ssd_load_temperature(chip);
    return TEMPERATURE_MS;
}

static double load_lut(sim_ssd *chip)
{
    bool displays = chip->stages & 0x0C;

    if (displays || !sim_ssd_plays(chip, SIM_BARE_LOAD, "nothing"))
        sim_ssd_load_lut(chip);
    return LOAD_LUT_MS;
}

static double stop_analog(sim_ssd *chip)
{
    return chip->analog_on ? chip->model->analog_off_ms : 0;
}

static double stop_clock(sim_ssd *chip)
{
    bool was_on = chip->clock_on;

    if (was_on && chip->analog_on)
        SSD_UNDOCUMENTED(chip, "clock off with the analog block on: the high voltage stays");
    chip->clock_on = false;
    return was_on ? CLOCK_MS : 0;
}

static void after_drive(sim_ssd *chip)
{
    sim_ssd_stop_drive(chip);
    sim_ssd_next_stage(chip);
}

static void after_analog_off(sim_ssd *chip)
{
    chip->analog_on = false;
    sim_ssd_next_stage(chip);
}

static const struct {
    uint8_t bit, needs;
    const char *name;
    double (*start)(sim_ssd *chip);
    sim_ssd_action *then;
} stages[] = {
    {0x80, 0, "clock on", start_clock, sim_ssd_next_stage},
    {0x40, SSD_NEEDS_CLOCK, "analog on", start_analog, sim_ssd_next_stage},
    {0x20, SSD_NEEDS_CLOCK, "loading the temperature", load_temperature, sim_ssd_next_stage},
    {0x10, SSD_NEEDS_CLOCK, "loading the LUT", load_lut, sim_ssd_next_stage},
    {0x08, SSD_NEEDS_CLOCK, "the initial display", sim_ssd_display_initial, after_drive},
    {0x04, SSD_NEEDS_CLOCK, "a display", sim_ssd_display, after_drive},
    {0x02, 0, "analog off", stop_analog, after_analog_off},
    {0x01, 0, "clock off", stop_clock, sim_ssd_next_stage},
};

void sim_ssd_next_stage(sim_ssd *chip)
{
    for (size_t i = 0; i < EPD_COUNT(stages); i++) {
        if (!(chip->stages & stages[i].bit))
            continue;
        chip->stages &= (uint8_t)~stages[i].bit;
        if (!sim_ssd_require(chip, stages[i].needs, stages[i].name))
            continue;
        double ms = stages[i].start(chip);
        if (ms > 0) {
            sim_ssd_busy(chip, ms, stages[i].then);
            return;
        }
    }
}

void sim_ssd_activate(sim_ssd *chip)
{
    chip->stages = chip->registers[SSD_SEQUENCE][0];
    if (!sim_ssd_has(chip, SSD_INITIAL_DISPLAY)) {
        chip->stages &= (uint8_t)~SSD_MODE_2;
        if (!chip->has_sequence)
            SSD_UNDOCUMENTED(chip,
                             "0x22 was never written: taken as 0xF7, a full refresh, although "
                             "the datasheet lists 0xFF");
    }
    sim_ssd_next_stage(chip);
}
