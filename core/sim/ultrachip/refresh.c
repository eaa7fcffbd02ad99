/* One refresh: find the waveform, hand it to the film, and stay busy while it plays. */
#include <math.h>
#include <stdlib.h>

#include "sim/ultrachip/ultrachip.h"

#define MISPRINTED_PLL_CODE 0x29

double sim_uc_frame_s(sim_uc *chip)
{
    uint8_t code = chip->registers[UC_PLL][0] & 0x3F;
    double hz = chip->model->frame_hz(code);

    if (hz <= 0) {
        UC_UNDOCUMENTED(chip, "PLL (0x30) code 0x%02X is not listed: frames run at 50 Hz", code);
        hz = 50;
    } else if (code == MISPRINTED_PLL_CODE && sim_uc_has(chip, UC_PLL_MISPRINT)) {
        UC_UNDOCUMENTED(chip,
                        "PLL (0x30) code 0x29 is printed as 150 Hz: its divider gives 143 Hz");
    }
    return 1 / hz;
}

static bool load_waveform(sim_uc *chip)
{
    uint8_t setting = chip->registers[UC_PSR][0];

    if (setting & UC_PSR_REGISTER_LUT)
        return true;
    if (sim_uc_has(chip, UC_BUILT_IN_LUT) && !(setting & UC_PSR_OTP_LUT)) {
        UC_UNDOCUMENTED(chip, "the %s's built-in waveform is not published: one as long stands in",
                        chip->model->twin.name);
        sim_uc_factory_built_in_lut(chip);
        return true;
    }
    return sim_uc_otp_load_waveform(chip);
}

static void drive_film(sim_uc *chip, unsigned long frames, double frame_s)
{
    epd_film_drive drive = {.vcom_dc_v = sim_uc_vcom_v(chip->model, chip->registers[UC_VDCS][0]),
                            .pixel_rows = chip->pixel_rows};
    epd_film_step *steps[EPD_FILM_ROWS];
    bool made = true;

    for (unsigned row = 0; row < EPD_FILM_ROWS; row++) {
        steps[row] = sim_uc_lut_steps(chip, row + 1, frames, frame_s, &drive.step_count[row]);
        drive.steps[row] = steps[row];
        made = made && steps[row];
    }
    epd_film_advance(chip->parts.film, chip->now, chip->parts.surroundings->temperature_c);
    if (!made || !epd_film_start(chip->parts.film, &drive))
        UC_UNDOCUMENTED(chip, "the host ran out of memory, so a refresh left the ink as it was");
    for (unsigned row = 0; row < EPD_FILM_ROWS; row++)
        free(steps[row]);
}

static void finish_refresh(sim_uc *chip)
{
    if (chip->auto_code)
        sim_uc_power_off(chip);
}

static bool can_refresh(sim_uc *chip)
{
    if (chip->programmer.enabled)
        UC_VIOLATION(chip,
                     "a refresh was ignored in program mode, which only a hardware reset ends");
    else if (!chip->powered)
        UC_VIOLATION(chip, "a refresh was ignored: the power is off; send PON (0x04) first");
    else if (!load_waveform(chip))
        UC_VIOLATION(chip, "a refresh was ignored: PSR selects the OTP's waveform, and no bank has "
                           "the check code");
    else
        return true;
    return false;
}

void sim_uc_refresh(sim_uc *chip)
{
    if (chip->lost_in_power_off)
        UC_VIOLATION(
            chip,
            "a refresh follows a command that was lost during POF (0x02): wait for BUSY after POF");
    chip->lost_in_power_off = false;
    if (!can_refresh(chip)) {
        finish_refresh(chip);
        return;
    }
    unsigned long frames = sim_uc_lut_frames(chip);
    double frame_s = sim_uc_frame_s(chip);

    sim_uc_ram_choose_rows(chip);
    if (sim_uc_high_voltage(chip))
        drive_film(chip, frames, frame_s);
    sim_uc_ram_age(chip);
    sim_uc_go_busy(chip, UC_DRF, llround((double)frames * frame_s * 1e9), finish_refresh);
}

void sim_uc_data_stop(sim_uc *chip)
{
    uint8_t flag = chip->planes[0].complete && chip->planes[1].complete ? 0x80 : 0;

    sim_uc_reply_with(chip, &flag, 1, 0);
    if (flag)
        sim_uc_refresh(chip);
}
