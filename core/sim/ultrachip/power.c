/* Reset, the booster and sleep. */
#include <math.h>
#include <string.h>

#include "sim/ultrachip/ultrachip.h"

#define SOFT_RESET_TIME (50 * UC_US)
/* For steps that lower BUSY for a time that no datasheet gives. */
#define SHORT_STEP (100 * UC_US)
#define RAIL_CHECK (100 * UC_MS)
#define AUTO_THEN_SLEEP 0xA7

bool sim_uc_high_voltage(const sim_uc *chip)
{
    /* Nothing on the bench supplies the source or gate rails from outside. */
    bool internal_rails = (chip->registers[UC_PWR][0] & 0x03) == 0x03;

    return chip->powered && internal_rails && !chip->parts.surroundings->no_high_voltage;
}

void sim_uc_stop_drive(sim_uc *chip)
{
    epd_film_advance(chip->parts.film, chip->now, chip->parts.surroundings->temperature_c);
    epd_film_stop(chip->parts.film);
}

static void reset_registers(sim_uc *chip)
{
    memset(chip->registers, 0, sizeof chip->registers);
    memset(chip->tables, 0, sizeof chip->tables);
    for (size_t i = 0; i < chip->model->command_count; i++) {
        const sim_uc_listing *row = &chip->model->commands[i];
        memcpy(chip->registers[row->opcode], row->reset, sizeof row->reset);
    }
    sim_uc_otp_load_defaults(chip);
    chip->powered = chip->partial = chip->lm75.failed = false;
    chip->planes[0].complete = chip->planes[1].complete = chip->planes_swapped = false;
    chip->reference_on = chip->was_busy = chip->vcom_written = chip->lost_in_power_off = false;
    chip->got_old_image = false;
    chip->crc = 0xFFFF;
}

void sim_uc_hard_reset(sim_uc *chip)
{
    if (chip->busy && chip->busy_with == UC_DRF)
        sim_uc_stop_drive(chip);
    chip->busy = chip->asleep = chip->programmer.enabled = chip->reply.active = false;
    chip->command = NULL;
    chip->auto_code = 0;
    reset_registers(chip);
}

void sim_uc_panel_setting(sim_uc *chip)
{
    uint8_t setting = chip->registers[UC_PSR][0];

    if (!(setting & UC_PSR_BOOSTER))
        chip->powered = false;
    if (!(setting & UC_PSR_RUN)) {
        reset_registers(chip);
        sim_uc_go_busy(chip, UC_PSR, SOFT_RESET_TIME, NULL);
    }
}

static int64_t power_on_time(const sim_uc *chip)
{
    return (chip->model->soft_start_ms(chip->registers[UC_BTST]) + chip->model->power_on_ms) *
           UC_MS;
}

static void finish_power_on(sim_uc *chip)
{
    if (chip->powered && !sim_uc_high_voltage(chip) && sim_uc_plays(chip, SIM_POWER_ON, "waits"))
        sim_uc_go_busy(chip, UC_PON, RAIL_CHECK, finish_power_on);
    else if (chip->auto_code)
        sim_uc_refresh(chip);
}

void sim_uc_power_on(sim_uc *chip)
{
    int64_t duration = chip->powered ? SHORT_STEP : power_on_time(chip);

    if (!sim_uc_has(chip, UC_TWO_BYTE_PSR) ||
        (chip->registers[UC_PSR][1] & UC_PSR_SENSE_AT_POWER_ON))
        sim_uc_sense_temperature(chip);
    chip->powered = chip->registers[UC_PSR][0] & UC_PSR_BOOSTER;
    if (!chip->powered)
        UC_VIOLATION(chip, "PON (0x04) came with the booster switched off in PSR (SHD_N)");
    else if ((chip->registers[UC_PWR][0] & 0x03) != 0x03)
        UC_VIOLATION(chip, "PWR (0x01) selects external rails, and this panel has none");
    sim_uc_go_busy(chip, UC_PON, duration, finish_power_on);
}

static void fall_asleep(sim_uc *chip)
{
    chip->powered = false;
    chip->asleep = true;
    if (sim_uc_plays(chip, SIM_SLEEP_RAM, "lost"))
        sim_uc_ram_lose(chip);
    sim_uc_go_busy(chip, UC_DSLP, SHORT_STEP, NULL);
}

static void finish_power_off(sim_uc *chip)
{
    chip->powered = false;
    if (chip->auto_code == AUTO_THEN_SLEEP)
        fall_asleep(chip);
    chip->auto_code = 0;
}

void sim_uc_power_off(sim_uc *chip)
{
    int frames = 2 + (chip->registers[UC_PFS][0] >> 4 & 3);
    int64_t duration = llround(frames * sim_uc_frame_s(chip) * 1e9);

    duration += chip->model->power_off_ms * UC_MS;
    sim_uc_go_busy(chip, UC_POF, chip->powered ? duration : SHORT_STEP, finish_power_off);
}

void sim_uc_power_bandgap(sim_uc *chip)
{
    chip->reference_on = true;
    sim_uc_go_busy(chip, UC_PMES, SHORT_STEP, NULL);
}

void sim_uc_deep_sleep(sim_uc *chip)
{
    uint8_t code = chip->registers[UC_DSLP][0];

    if (code != UC_CHECK_CODE) {
        UC_VIOLATION(chip, "DSLP (0x07) was ignored: its check code is 0xA5, not 0x%02X", code);
        return;
    }
    if (chip->powered)
        UC_UNDOCUMENTED(chip, "DSLP (0x07) came before POF (0x02): the rails drop at once");
    fall_asleep(chip);
}

void sim_uc_auto_sequence(sim_uc *chip)
{
    uint8_t code = chip->registers[UC_AUTO][0];

    if (code != UC_CHECK_CODE && code != AUTO_THEN_SLEEP) {
        UC_VIOLATION(chip, "AUTO (0x17) was ignored: its code is 0xA5 or 0xA7, not 0x%02X", code);
        return;
    }
    chip->auto_code = code;
    sim_uc_power_on(chip);
}
