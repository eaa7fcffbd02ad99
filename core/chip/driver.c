#include "chip/driver.h"

#include <math.h>

#include "base/common.h"
#include "bus/bus.h"
#include "chip/probe.h"
#include "wave/model/setting.h"

epd_chip epd_chip_attach(epd_bus *bus, const epd_profile *profile)
{
    const epd_controller *controller = epd_controller_of(profile->chip);

    bus->dialect = (epd_dialect){
        .chip = epd_chip_name(profile->chip),
        .busy_high = controller->family->driver->busy_high,
        .select_each_read_byte = controller->family->driver->select_each_read_byte,
        .write_hz = fmin(profile->write_hz, controller->write_hz),
        .read_hz = fmin(profile->read_hz, controller->read_hz),
    };
    return (epd_chip){.bus = bus,
                      .profile = profile,
                      .controller = controller,
                      .driver = controller->family->driver,
                      .forced_temperature_c = (double)NAN};
}

const epd_controller_family *epd_family_idling(bool high)
{
    size_t i = 0;

    while (epd_controller_family_at(i)->driver->busy_high == high)
        i++;
    return epd_controller_family_at(i);
}

/* Set-up commands of one family burn OTP on the other, so none is sent on a wrong level. */
static epd_status check_idle_level(epd_chip *chip, epd_error *err)
{
    bool idle_high = !chip->driver->busy_high, high;

    EPD_TRY(epd_busy_resting_level(chip->bus, idle_high, &high, err));
    if (high == idle_high)
        return EPD_OK;
    chip->bus->dialect.confirmed = NULL;
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "BUSY stayed %s for 1 s after reset, where the %s idles %s, so nothing was "
                    "sent: check the wire to %s and the panel's supply, and that it is a %s and "
                    "not one with %s %s controller",
                    high ? "high" : "low", epd_chip_name(chip->profile->chip),
                    idle_high ? "high" : "low", chip->bus->busy_pin, chip->profile->name,
                    epd_family_idling(high)->article, epd_family_idling(high)->title);
}

epd_status epd_chip_restart(epd_chip *chip, epd_error *err)
{
    EPD_TRY(epd_bus_reset_panel(chip->bus, err));
    EPD_TRY(check_idle_level(chip, err));
    if (!chip->bus->tried_reads)
        EPD_TRY(epd_probe_try_reads(chip->bus, chip->controller->family, chip->controller, err));
    if (chip->driver->confirm)
        EPD_TRY(chip->driver->confirm(chip, err));
    chip->raw = (epd_raw_state){0};
    chip->powered = false;
    chip->windowed = false;
    return chip->driver->start ? chip->driver->start(chip, err) : EPD_OK;
}

epd_status epd_chip_reset(epd_chip *chip, epd_error *err)
{
    EPD_TRY(epd_chip_restart(chip, err));
    EPD_TRY(chip->driver->set_size(chip, err));
    for (size_t i = 0; i < chip->profile->setup_count; i++) {
        const epd_setup_command *command = &chip->profile->setup[i];
        EPD_TRY(epd_spi_write(chip->bus, command->opcode, command->bytes, command->count, err));
    }
    return epd_chip_override_vcom(chip, err);
}

epd_status epd_chip_check_data_line(epd_chip *chip, epd_error *err)
{
    uint8_t status;

    EPD_TRY(chip->driver->read_status(chip, &status, err));
    return epd_chip_judge_data_line(chip, status, err);
}

epd_status epd_chip_judge_data_line(const epd_chip *chip, uint8_t status, epd_error *err)
{
    if (status != 0x00 && status != 0xFF)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "the data line is %s, so nothing can be read (the status came back 0x%02X): "
                    "check the wiring from %s to the panel's %s",
                    status ? "open" : "stuck low", status, chip->bus->data_in_pin,
                    chip->controller->data_out_pin ? chip->controller->data_out_pin : "SDA");
}

epd_status epd_chip_require_reads(const epd_chip *chip, const char *loss, epd_error *err)
{
    if (chip->controller->read_hz > 0)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_UNSUPPORTED, "the %s cannot be read over SPI, so %s",
                    epd_chip_name(chip->profile->chip), loss);
}

bool epd_chip_has(const epd_chip *chip, epd_operation operation)
{
    return epd_evidence_of(chip->profile->chip, operation)->level != EPD_EVIDENCE_NONE;
}

bool epd_chip_waives(const epd_chip *chip, epd_operation operation)
{
    return chip->waived >> operation & 1;
}

epd_evidence_level epd_chip_cite(epd_chip *chip, epd_operation operation)
{
    const epd_evidence *evidence = epd_evidence_of(chip->profile->chip, operation);
    uint64_t bit = UINT64_C(1) << operation;

    if (evidence->level == EPD_EVIDENCE_ASSUMED && !(chip->cited & bit))
        epd_console_notice(chip->bus->console, "%s on the %s rests on an assumption; unknown: %s",
                           epd_operation_name(operation), epd_chip_name(chip->profile->chip),
                           evidence->unknown);
    chip->cited |= bit;
    return evidence->level;
}

epd_temperature_source epd_chip_sensor(const epd_chip *chip)
{
    return chip->external_sensor ? EPD_TEMPERATURE_EXTERNAL : EPD_TEMPERATURE_INTERNAL;
}

epd_status epd_chip_override_vcom(epd_chip *chip, epd_error *err)
{
    if (!chip->overrides_vcom)
        return EPD_OK;
    return EPD_SPI_WRITE(chip->bus, err, chip->driver->vcom_opcode, chip->vcom_code);
}

epd_status epd_chip_write_waveform(epd_chip *chip, const epd_wave *waveform, epd_error *err)
{
    epd_register registers[EPD_WAVE_MAX_REGISTERS];
    size_t count = epd_wave_registers(waveform, registers);

    if (!isnan(chip->profile->vcom_v)) {
        uint8_t code;
        EPD_TRY(epd_vcom_encode(chip->profile->chip, chip->profile->vcom_v, &code, err));
        EPD_TRY(EPD_SPI_WRITE(chip->bus, err, chip->driver->vcom_opcode, code));
    }
    for (size_t i = 0; i < count; i++)
        EPD_TRY(epd_spi_write(chip->bus, registers[i].opcode, registers[i].bytes,
                              registers[i].count, err));
    return epd_chip_override_vcom(chip, err);
}

const char *epd_temperature_source_name(epd_temperature_source source)
{
    static const char *const names[] = {NULL, "internal", "external", "forced", "assumed"};

    return (size_t)source < EPD_COUNT(names) ? names[source] : NULL;
}
