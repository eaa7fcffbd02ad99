#include <math.h>

#include "base/json.h"
#include "chip/diagnostics.h"
#include "epdlab/diagnostics.h"
#include "panel/panel.h"

#define LEAST_OFFSET_C (-8)
#define MOST_OFFSET_C 7

static epd_status read_sensor(epd_panel *panel, double *celsius, epd_error *err)
{
    epd_chip *chip = &panel->chip;

    EPD_TRY(epd_panel_wake(panel, err));
    EPD_TRY(epd_chip_check_data_line(chip, err));
    EPD_TRY(chip->driver->read_temperature(chip, celsius, err));
    if (*celsius != 0 || chip->powered || !chip->driver->diagnostics->sensor_may_need_power)
        return EPD_OK;
    EPD_TRY(epd_panel_power_on(panel, NULL, err));
    EPD_TRY(chip->driver->read_temperature(chip, celsius, err));
    return epd_panel_power_off(panel, NULL, err);
}

epd_status epd_panel_read_temperature(epd_panel *panel, double *celsius, epd_error *err)
{
    *celsius = (double)NAN;
    EPD_TRY(epd_chip_require_reads(
        &panel->chip, "it cannot give a temperature: measure that, and give it with --temperature",
        err));
    if (!epd_chip_has(&panel->chip, EPD_OP_INTERNAL_SENSOR))
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "this controller has no temperature sensor (%s): measure the temperature, "
                        "and give it with --temperature",
                        epd_chip_name(panel->chip.profile->chip));
    return epd_panel_conclude(panel, read_sensor(panel, celsius, err), err);
}

epd_status epd_panel_force_temperature(epd_panel *panel, double celsius, epd_error *err)
{
    if (celsius < EPD_TEMPERATURE_MIN_C || celsius > EPD_TEMPERATURE_MAX_C)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the controller cannot be told %g C: use a temperature from %d to %d",
                        celsius, EPD_TEMPERATURE_MIN_C, EPD_TEMPERATURE_MAX_C);
    double steps = panel->chip.controller->temperature_steps_per_c;
    panel->chip.forced_temperature_c = round(celsius * steps) / steps;
    return EPD_OK;
}

static epd_status check_offset(const epd_chip *chip, bool external, int offset_c, epd_error *err)
{
    const char *name = epd_chip_name(chip->profile->chip);

    if (!epd_chip_has(chip, EPD_OP_SENSOR_OFFSET))
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "this controller has no temperature offset (%s): correct the reading "
                        "yourself, and give the result with --temperature",
                        name);
    if (external)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "the %s's datasheet does not say that the offset applies to an external "
                        "sensor: leave the offset out",
                        name);
    if (offset_c < LEAST_OFFSET_C || offset_c > MOST_OFFSET_C)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the %s cannot add %d C: use an offset from %d to %d",
                        name, offset_c, LEAST_OFFSET_C, MOST_OFFSET_C);
    return EPD_OK;
}

epd_status epd_panel_set_sensor(epd_panel *panel, bool external, int offset_c, epd_error *err)
{
    epd_chip *chip = &panel->chip;

    if (!epd_chip_has(chip, external ? EPD_OP_EXTERNAL_SENSOR : EPD_OP_INTERNAL_SENSOR))
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "this controller has no %s (%s): measure the temperature, and give it with "
                        "--temperature",
                        external ? "input for an external sensor" : "temperature sensor",
                        epd_chip_name(chip->profile->chip));
    if (offset_c != 0)
        EPD_TRY(check_offset(chip, external, offset_c, err));
    chip->sensor_chosen = true;
    chip->external_sensor = external;
    chip->sensor_offset_c = offset_c;
    return epd_panel_reset(panel, err);
}

static epd_status read_back_forced(epd_panel *panel, epd_error *err)
{
    epd_chip *chip = &panel->chip;
    double celsius;

    EPD_TRY(epd_panel_wake(panel, err));
    EPD_TRY(epd_chip_check_data_line(chip, err));
    EPD_TRY(chip->driver->diagnostics->echo_temperature(chip, &celsius, err));
    if (lround(celsius * 16) == lround(chip->forced_temperature_c * 16))
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "the controller was told %g C and reads back %g C: run `epdlab check`",
                    chip->forced_temperature_c, celsius);
}

epd_status epd_panel_working_temperature(epd_panel *panel, epd_temperature *temperature,
                                         epd_error *err)
{
    epd_chip *chip = &panel->chip;

    if (isnan(chip->forced_temperature_c)) {
        *temperature = (epd_temperature){
            .source = epd_chip_sensor(chip),
            .offset_c = chip->sensor_offset_c,
            .read_back = true,
            .evidence = epd_chip_cite(chip, chip->external_sensor ? EPD_OP_EXTERNAL_SENSOR
                                                                  : EPD_OP_INTERNAL_SENSOR),
        };
        return epd_panel_read_temperature(panel, &temperature->celsius, err);
    }
    *temperature = (epd_temperature){
        .celsius = chip->forced_temperature_c,
        .source = EPD_TEMPERATURE_FORCED,
        /* Only a controller with a sensor has a command to read the register. */
        .read_back = chip->bus->can_read && chip->driver->diagnostics->echo_temperature &&
                     epd_chip_has(chip, EPD_OP_INTERNAL_SENSOR),
        .evidence = epd_chip_cite(chip, EPD_OP_FORCE_TEMPERATURE),
    };
    if (!temperature->read_back)
        return EPD_OK;
    return epd_panel_conclude(panel, read_back_forced(panel, err), err);
}

json_t *epd_temperature_json(const epd_temperature *temperature)
{
    return json_pack("{so ss? si sb ss}", "celsius", epd_json_number(temperature->celsius, 4),
                     "source", epd_temperature_source_name(temperature->source), "offset_c",
                     temperature->offset_c, "read_back", temperature->read_back, "evidence",
                     epd_evidence_name(temperature->evidence));
}
