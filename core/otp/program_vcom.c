/* Solomon's VCOM sequence: the selection, sensing with VPP off, and the burn. */
#include <math.h>

#include "chip/diagnostics.h"
#include "otp/program_solomon.h"
#include "wave/voltage.h"

static epd_status select_cell(epd_solomon_burner *b, bool spare)
{
    EPD_TRY(epd_solomon_begin(b, "selecting the VCOM cell"));
    return epd_solomon_select(b, spare ? SSD_SPARE_VCOM : 0, false);
}

/* If the spare had not taken, the burn would land on the VCOM that is in use. */
static epd_status switch_to_spare(epd_solomon_burner *b)
{
    EPD_TRY(select_cell(b, true));
    EPD_TRY(epd_solomon_read_registers(b));
    if (b->options.bytes[0] & SSD_SPARE_VCOM)
        return EPD_OK;
    return EPD_FAIL(b->err, EPD_ERR_FAILED,
                    "the selection of the spare VCOM did not take, so no VCOM was burned: check "
                    "that VPP reaches the panel");
}

/* The flow chart wants sensing to run with the settings of the application. */
static epd_status write_production_values(const epd_solomon_burner *b, const epd_wave *waveform)
{
    const epd_profile *production = b->chip->profile;

    EPD_TRY(b->chip->driver->set_size(b->chip, b->err));
    for (size_t i = 0; i < production->setup_count; i++) {
        const epd_setup_command *command = &production->setup[i];

        if (command->opcode != SSD_WRITE_OPTIONS)
            EPD_TRY(epd_spi_write(b->chip->bus, command->opcode, command->bytes, command->count,
                                  b->err));
    }
    return epd_chip_write_waveform(b->chip, waveform, b->err);
}

static epd_status sense(const epd_solomon_burner *b, int seconds)
{
    epd_chip *chip = b->chip;

    chip->powered = true;
    EPD_TRY(epd_solomon_run_stages(chip, SSD_STAGE_ANALOG_ON, "power on (0x20)", b->err));
    EPD_TRY(chip->driver->diagnostics->sense_vcom(chip, seconds, b->err));
    EPD_TRY(epd_solomon_run_stages(chip, SSD_STAGE_ANALOG_OFF, "power off (0x20)", b->err));
    chip->powered = false;
    return EPD_OK;
}

static epd_status check_bits(const epd_solomon_burner *b, uint8_t code)
{
    if (!(b->vcom_code & ~code))
        return EPD_OK;
    return EPD_FAIL(
        b->err, EPD_ERR_FAILED,
        "VCOM code 0x%02X cannot be burned over 0x%02X, because no bit can be cleared: %s", code,
        b->vcom_code,
        b->options.bytes[0] & SSD_SPARE_VCOM ? "the spare is used up too" : "burn the spare VCOM");
}

/* The register holds what will be burned. */
static epd_status check_register(const epd_solomon_burner *b, const epd_otp_step *step,
                                 uint8_t *code)
{
    epd_chip_id id = b->chip->profile->chip;

    EPD_TRY(b->chip->driver->diagnostics->read_vcom(b->chip, code, b->err));
    EPD_TRY(epd_chip_check_data_line(b->chip, b->err));
    if (!step->sense && *code != step->vcom_code)
        return EPD_FAIL(
            b->err, EPD_ERR_DEVICE,
            "VCOM code 0x%02X reads back as 0x%02X, so it was not burned: run `epdlab check`",
            step->vcom_code, *code);
    if (step->sense && (isnan(epd_vcom_decode(id, *code)) || *code == epd_vcom_nearest(id, 0) ||
                        *code == epd_vcom_nearest(id, -10)))
        return EPD_FAIL(
            b->err, EPD_ERR_FAILED,
            "the sensed VCOM code 0x%02X is at or beyond the end of the scale, so it was not "
            "burned: check that the glass is connected, and sense for longer",
            *code);
    return check_bits(b, *code);
}

static epd_status run(epd_solomon_burner *b, const epd_otp_step *step, int *burned)
{
    bool readable = epd_solomon_is_readable(b);
    uint8_t code = step->vcom_code;

    if (readable && step->spare && !(b->options.bytes[0] & SSD_SPARE_VCOM))
        EPD_TRY(switch_to_spare(b));
    if (!step->sense)
        EPD_TRY(check_bits(b, code));
    EPD_TRY(select_cell(b, step->spare));
    if (step->sense) {
        EPD_TRY(write_production_values(b, step->waveform));
        EPD_TRY(sense(b, step->seconds));
    } else {
        EPD_TRY(EPD_SPI_WRITE(b->chip->bus, b->err, SSD_VCOM, code));
    }
    if (readable)
        EPD_TRY(check_register(b, step, &code));
    *burned = readable || !step->sense ? code : -1;
    return epd_solomon_burn(b, SSD_PROGRAM_VCOM, "burning VCOM", false);
}

epd_status epd_solomon_burn_vcom(epd_solomon_burner *b, const epd_otp_step *step, int *code)
{
    const epd_profile *production = b->chip->profile;
    const epd_wave_options for_panel = {.panel_chip = production->chip};
    epd_otp_step whole = *step;
    epd_wave *starter = NULL;

    if (!step->sense)
        return run(b, step, code);
    if (step->seconds == 0)
        whole.seconds = b->chip->driver->diagnostics->sense_seconds;
    EPD_TRY(epd_chip_check_sense_seconds(b->chip, whole.seconds, b->err));
    if (step->waveform) {
        EPD_TRY(epd_wave_check_chip(epd_wave_chip(step->waveform), &for_panel, b->err));
    } else {
        /* The datasheets require a whole LUT for sensing. */
        starter = epd_profile_load_wave(production, "full", NULL, b->chip->bus->console, b->err);
        if (!starter)
            return b->err->status;
        whole.waveform = starter;
    }

    epd_status status = run(b, &whole, code);
    epd_wave_free(starter);
    return status;
}
