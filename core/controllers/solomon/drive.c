#include "controllers/solomon/solomon.h"

#include <math.h>

#include "chip/command.h"
#include "chip/diagnostics.h"
#include "wave/model/codec.h"
#include "wave/model/registers.h"

enum {
    ENTRY_X_THEN_Y_UPWARDS = 0x03,
    SENSOR_INTERNAL = 0x80,
    SENSOR_EXTERNAL = 0x48,
    SLEEP_KEEPING_RAM = 0x01,
    SLEEP_LOSING_RAM = 0x03,
    /* The SSD1675's datasheet gives these two without saying what they do. */
    ANALOG_BLOCK_SETTING = 0x54,
    DIGITAL_BLOCK_SETTING = 0x3B,
};

#define HOTTEST_PLAUSIBLE_C 85

static epd_status start_stages(epd_chip *chip, int stages, epd_error *err)
{
    chip->raw.stages = (uint8_t)stages;
    chip->raw.stages_known = true;
    chip->raw.clock_on = false;
    EPD_TRY(EPD_SPI_WRITE(chip->bus, err, SSD_UPDATE_STAGES, (uint8_t)stages));
    return epd_spi_write(chip->bus, SSD_ACTIVATE, NULL, 0, err);
}

epd_status epd_solomon_run_stages(epd_chip *chip, int stages, const char *name, epd_error *err)
{
    EPD_TRY(start_stages(chip, stages, err));
    return epd_busy_wait(chip->bus, name, EPD_COMMAND_TIMEOUT_MS, err);
}

/* Starts the clock for them, and stops it again unless the high voltage needs it. */
static epd_status run_stages(epd_chip *chip, int stages, const char *name, epd_error *err)
{
    return epd_solomon_run_stages(
        chip, SSD_STAGE_CLOCK_ON | stages | (chip->powered ? 0 : SSD_STAGE_CLOCK_OFF), name, err);
}

static epd_status start(epd_chip *chip, epd_error *err)
{
    EPD_TRY(epd_spi_write(chip->bus, SSD_SOFT_RESET, NULL, 0, err));
    if (chip->controller->soft_reset_ms)
        epd_bus_delay_us(chip->bus, 1000UL * chip->controller->soft_reset_ms);
    EPD_TRY(epd_busy_wait(chip->bus, "soft reset (0x12)", EPD_COMMAND_TIMEOUT_MS, err));
    if (chip->controller->solomon.needs_block_settings) {
        EPD_TRY(EPD_SPI_WRITE(chip->bus, err, SSD_ANALOG_BLOCK, ANALOG_BLOCK_SETTING));
        EPD_TRY(EPD_SPI_WRITE(chip->bus, err, SSD_DIGITAL_BLOCK, DIGITAL_BLOCK_SETTING));
    }
    return EPD_OK;
}

/* Sends addresses of `size` bytes each, the low byte first. */
static epd_status write_addresses(epd_chip *chip, uint8_t opcode, const unsigned *addresses,
                                  size_t count, size_t size, epd_error *err)
{
    uint8_t bytes[4];

    for (size_t i = 0; i < count * size; i++)
        bytes[i] = (uint8_t)(addresses[i / size] >> 8 * (i % size));
    return epd_spi_write(chip->bus, opcode, bytes, count * size, err);
}

/* The last gate, then a byte of 0 for the usual order of the scan. */
static epd_status set_size(epd_chip *chip, epd_error *err)
{
    unsigned last = chip->profile->height - 1;
    const uint8_t bytes[] = {(uint8_t)last, (uint8_t)(last >> 8), 0};

    return epd_spi_write(chip->bus, SSD_GATES, bytes, chip->controller->y_address_bytes + 1U, err);
}

/* Where in a RAM row a column of the panel lies. */
static unsigned x_address(const epd_chip *chip, unsigned column)
{
    unsigned source = chip->profile->first_source - chip->profile->default_first_source + column;

    return chip->controller->x_in_pixels ? source : source / 8;
}

epd_status epd_solomon_address_panel(epd_chip *chip, epd_error *err)
{
    const epd_controller *controller = chip->controller;
    const unsigned x[] = {x_address(chip, 0), x_address(chip, (chip->profile->width - 1) | 7)};
    const unsigned y[] = {0, chip->profile->height - 1};

    EPD_TRY(EPD_SPI_WRITE(chip->bus, err, SSD_DATA_ENTRY, ENTRY_X_THEN_Y_UPWARDS));
    EPD_TRY(write_addresses(chip, SSD_X_WINDOW, x, 2, controller->x_address_bytes, err));
    return write_addresses(chip, SSD_Y_WINDOW, y, 2, controller->y_address_bytes, err);
}

epd_status epd_solomon_rewind(epd_chip *chip, epd_error *err)
{
    const unsigned x = x_address(chip, 0), y = 0;

    EPD_TRY(write_addresses(chip, SSD_X_ADDRESS, &x, 1, chip->controller->x_address_bytes, err));
    return write_addresses(chip, SSD_Y_ADDRESS, &y, 1, chip->controller->y_address_bytes, err);
}

epd_status epd_solomon_write_plane(epd_chip *chip, uint8_t opcode, const uint8_t *plane,
                                   size_t size, epd_error *err)
{
    EPD_TRY(epd_solomon_rewind(chip, err));
    return epd_spi_write(chip->bus, opcode, plane, size, err);
}

/* Whole degrees, then sixteenths if the controller has them. */
static size_t temperature_size(const epd_chip *chip)
{
    return chip->controller->temperature_steps_per_c > 1 ? 2 : 1;
}

static double temperature_step_c(const epd_chip *chip)
{
    return 1.0 / chip->controller->temperature_steps_per_c;
}

/* The register's highest value, which a reset gives it. */
static double temperature_at_reset_c(const epd_chip *chip)
{
    return 128 - temperature_step_c(chip);
}

/* A range excludes its lower end, so rounding up keeps a temperature in its range. */
epd_status epd_solomon_write_temperature(epd_chip *chip, double celsius, epd_error *err)
{
    double held_c = temperature_size(chip) == 1 ? ceil(celsius) : celsius;
    unsigned long sixteenths =
        (unsigned long)lround(fmin(held_c, temperature_at_reset_c(chip)) * 16);
    const uint8_t bytes[] = {(uint8_t)(sixteenths >> 4), (uint8_t)(sixteenths << 4)};

    return epd_spi_write(chip->bus, SSD_WRITE_TEMPERATURE, bytes, temperature_size(chip), err);
}

epd_status epd_solomon_read_temperature(epd_chip *chip, double *celsius, epd_error *err)
{
    uint8_t bytes[2] = {0};

    EPD_TRY(epd_spi_read(chip->bus, SSD_READ_TEMPERATURE, bytes, temperature_size(chip), err));
    int sixteenths = bytes[0] << 4 | bytes[1] >> 4;
    *celsius = (sixteenths < 0x800 ? sixteenths : sixteenths - 0x1000) / 16.0;
    return EPD_OK;
}

static bool is_all_ones_or_zeros(const epd_chip *chip, double celsius)
{
    return celsius <= 0 && celsius >= -temperature_step_c(chip);
}

/* No flag says whether it answered, so what an idle or a grounded bus would give is refused. */
static epd_status require_external_sensor(const epd_chip *chip, double celsius, epd_error *err)
{
    if (!isnan(celsius) && !is_all_ones_or_zeros(chip, celsius))
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "no external temperature sensor answers%s: check the sensor on TSCL and TSDA, "
                    "or use the internal one",
                    isnan(celsius) ? "" : ", or it is at just 0 C, which reads the same");
}

/* Some SSD1675s have no sensor, and nothing says what their register then holds. */
static void doubt_reading(epd_chip *chip, double celsius, uint8_t status)
{
    bool line_works = status != 0x00 && status != 0xFF;

    if (chip->warned_of_temperature || !chip->controller->solomon.may_lack_sensor ||
        !(is_all_ones_or_zeros(chip, celsius) || fabs(celsius) > HOTTEST_PLAUSIBLE_C))
        return;
    chip->warned_of_temperature = true;
    epd_console_notice(chip->bus->console,
                       "the temperature reads %g C, which %san %s without a sensor can give too; "
                       "if it is wrong, pass --temperature",
                       celsius, line_works ? "" : "an unwired data line or ",
                       epd_chip_name(chip->profile->chip));
}

/* The register keeps `otherwise_c` if no sensor answers. */
static epd_status load_temperature(epd_chip *chip, double otherwise_c, epd_error *err)
{
    EPD_TRY(epd_solomon_write_temperature(chip, otherwise_c, err));
    EPD_TRY(EPD_SPI_WRITE(chip->bus, err, SSD_SELECT_SENSOR,
                          chip->external_sensor ? SENSOR_EXTERNAL : SENSOR_INTERNAL));
    return run_stages(chip, SSD_STAGE_LOAD_TEMPERATURE, "a temperature reading (0x20)", err);
}

/* For a bus that cannot read the result. */
static epd_status load_temperature_unread(epd_chip *chip, epd_error *err)
{
    if (chip->controller->solomon.may_lack_sensor && !chip->warned_of_temperature) {
        chip->warned_of_temperature = true;
        epd_console_notice(chip->bus->console,
                           "nothing can be read, and an %s without a sensor plays its OTP waveform "
                           "for %d C; --temperature chooses another",
                           epd_chip_name(chip->profile->chip), EPD_ASSUMED_TEMPERATURE_C);
    }
    return load_temperature(chip, EPD_ASSUMED_TEMPERATURE_C, err);
}

/* NAN if the register kept its reset value, as on an SSD1675 of the kind without a sensor. */
static epd_status sense_temperature(epd_chip *chip, double *celsius, epd_error *err)
{
    uint8_t status = 0;

    EPD_TRY(load_temperature(chip, temperature_at_reset_c(chip), err));
    EPD_TRY(epd_solomon_read_temperature(chip, celsius, err));

    if (*celsius >= temperature_at_reset_c(chip))
        *celsius = (double)NAN;
    if (chip->external_sensor)
        return require_external_sensor(chip, *celsius, err);
    /* Only a status tells 0 C from a grounded data line. */
    if (is_all_ones_or_zeros(chip, *celsius))
        EPD_TRY(epd_spi_read(chip->bus, SSD_READ_STATUS, &status, 1, err));
    doubt_reading(chip, *celsius, status);
    return EPD_OK;
}

static epd_status read_temperature(epd_chip *chip, double *celsius, epd_error *err)
{
    EPD_TRY(sense_temperature(chip, celsius, err));
    if (isnan(*celsius))
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "this controller has no temperature sensor that answers: measure the "
                        "temperature, and give it with --temperature");
    return EPD_OK;
}

/* The register resets to 127.9 C, which would pick the hottest waveform. */
static epd_status choose_temperature(epd_chip *chip, epd_error *err)
{
    double celsius = epd_chip_forced_c(chip);

    chip->temperature_source = isnan(celsius) ? epd_chip_sensor(chip) : EPD_TEMPERATURE_FORCED;
    /* The refresh itself reads the sensor. */
    if (chip->temperature_source == EPD_TEMPERATURE_EXTERNAL && chip->loads_at_refresh)
        return EPD_OK;
    if (isnan(celsius) && epd_chip_has(chip, EPD_OP_INTERNAL_SENSOR)) {
        if (!chip->bus->can_read && !chip->external_sensor)
            return load_temperature_unread(chip, err);
        EPD_TRY(sense_temperature(chip, &celsius, err));
        /* It is in the register now, even if an unwired data line misread it. */
        if (!isnan(celsius))
            return EPD_OK;
    }
    if (isnan(celsius)) {
        celsius = EPD_ASSUMED_TEMPERATURE_C;
        chip->temperature_source = EPD_TEMPERATURE_ASSUMED;
        if (!chip->warned_of_temperature)
            epd_console_notice(chip->bus->console,
                               "this %s has no temperature sensor, so its OTP waveform is the one "
                               "for %d C; --temperature chooses another",
                               epd_chip_name(chip->profile->chip), EPD_ASSUMED_TEMPERATURE_C);
        chip->warned_of_temperature = true;
    }
    return epd_solomon_write_temperature(chip, celsius, err);
}

/* No command writes an early controller's old plane, and no datasheet says how it is kept. Whether
 * the controller copies or swaps its planes, showing a picture at 0 V makes it the old one. */
static epd_status plant_old_plane(epd_chip *chip, const epd_frame *frame, epd_error *err)
{
    uint8_t idle[EPD_BLOCK_MAX_BYTES];
    epd_wave wave;

    epd_wave_init(&wave, chip->controller->codec);
    wave.rows[0].groups[0].frames[0] = 1;
    EPD_TRY(epd_spi_write(chip->bus, SSD_WRITE_LUT, idle, epd_wave_block(&wave, false, idle), err));
    EPD_TRY(epd_solomon_write_plane(chip, SSD_WRITE_NEW_PLANE, frame->old_plane, frame->plane_size,
                                    err));
    chip->powered = true;
    EPD_TRY(run_stages(
        chip, SSD_STAGE_ANALOG_ON | SSD_STAGE_DISPLAY | SSD_STAGE_ANALOG_OFF | SSD_STAGE_CLOCK_OFF,
        "an idle refresh (0x20)", err));
    chip->powered = false;
    return EPD_OK;
}

static epd_status load(epd_chip *chip, const epd_frame *frame, epd_error *err)
{
    chip->mode_2 = frame->differential &&
                   (!frame->waveform || chip->controller->solomon.mode_2_for_host_waveforms);
    if (frame->waveform && frame->waveform->codec->variant.other)
        chip->mode_2 = frame->waveform->codec->variant.mode_2;
    chip->loads_at_refresh = !frame->waveform && chip->controller->loads_at_refresh;
    if (!frame->follows_update)
        EPD_TRY(epd_solomon_address_panel(chip, err));
    if (chip->controller->keeps_old_plane && frame->needs_old_plane)
        EPD_TRY(plant_old_plane(chip, frame, err));

    if (frame->waveform) {
        EPD_TRY(epd_chip_write_waveform(chip, frame->waveform, err));
    } else {
        EPD_TRY(choose_temperature(chip, err));
        if (!chip->loads_at_refresh)
            EPD_TRY(run_stages(chip, SSD_STAGE_LOAD_LUT | (chip->mode_2 ? SSD_STAGE_MODE_2 : 0),
                               "loading the OTP waveform (0x20)", err));
        EPD_TRY(epd_chip_override_vcom(chip, err));
    }

    if (!chip->controller->keeps_old_plane)
        EPD_TRY(epd_solomon_write_plane(chip, SSD_WRITE_OLD_PLANE, frame->old_plane,
                                        frame->plane_size, err));
    return epd_solomon_write_plane(chip, SSD_WRITE_NEW_PLANE, frame->new_plane, frame->plane_size,
                                   err);
}

static epd_status power_on(epd_chip *chip, epd_busy_time *time, epd_error *err)
{
    EPD_TRY(start_stages(chip, SSD_STAGE_CLOCK_ON | SSD_STAGE_ANALOG_ON, err));
    return epd_busy_measure(chip->bus, "power on (0x20)", EPD_COMMAND_TIMEOUT_MS, time, err);
}

static epd_status refresh(epd_chip *chip, double timeout_ms, epd_busy_time *time, epd_error *err)
{
    /* Where that stage reads a sensor, it would replace a temperature that was written. */
    bool senses = chip->controller->capture.no_sensor_stage ||
                  chip->temperature_source == EPD_TEMPERATURE_EXTERNAL;
    int loads = SSD_STAGE_LOAD_LUT | (senses ? SSD_STAGE_LOAD_TEMPERATURE : 0);
    int stages = SSD_STAGE_DISPLAY | (chip->mode_2 ? SSD_STAGE_MODE_2 : 0) |
                 (chip->loads_at_refresh ? loads : 0);

    EPD_TRY(start_stages(chip, stages, err));
    return epd_busy_measure(chip->bus, "refresh (0x20)", timeout_ms, time, err);
}

static epd_status power_off(epd_chip *chip, epd_busy_time *time, epd_error *err)
{
    EPD_TRY(start_stages(chip, SSD_STAGE_ANALOG_OFF | SSD_STAGE_CLOCK_OFF, err));
    return epd_busy_measure(chip->bus, "power off (0x20)", EPD_COMMAND_TIMEOUT_MS, time, err);
}

static epd_status deep_sleep(epd_chip *chip, epd_error *err)
{
    uint8_t mode = chip->controller->sleep_loses_ram ? SLEEP_LOSING_RAM : SLEEP_KEEPING_RAM;

    return EPD_SPI_WRITE(chip->bus, err, SSD_DEEP_SLEEP, mode);
}

static epd_status read_status(epd_chip *chip, uint8_t *status, epd_error *err)
{
    return epd_spi_read(chip->bus, SSD_READ_STATUS, status, 1, err);
}

unsigned epd_solomon_stage_effects(unsigned stages)
{
    return (stages & SSD_STAGE_ANALOG_ON ? EPD_EFFECT_POWER_ON : 0U) |
           (stages & SSD_STAGE_DISPLAY ? EPD_EFFECT_REFRESH : 0U) |
           (stages & SSD_STAGE_ANALOG_OFF ? EPD_EFFECT_POWER_OFF : 0U);
}

static unsigned follow_stages(epd_raw_state *raw)
{
    unsigned stages = raw->stages_known ? raw->stages : SSD_STAGES_AT_RESET;

    if (stages & (SSD_STAGE_CLOCK_ON | SSD_STAGE_CLOCK_OFF))
        raw->clock_on = !(stages & SSD_STAGE_CLOCK_OFF);
    return epd_solomon_stage_effects(stages);
}

const epd_driver epd_solomon_driver = {
    .busy_high = true,
    .select_each_read_byte = false,
    .features = EPD_FEATURE_FIRST_SOURCE | EPD_FEATURE_PING_PONG,
    .vcom_opcode = SSD_VCOM,
    .diagnostics = &epd_solomon_diagnostics,
    .start = start,
    .set_size = set_size,
    .load = load,
    .power_on = power_on,
    .refresh = refresh,
    .power_off = power_off,
    .sleep = deep_sleep,
    .read_status = read_status,
    .read_temperature = read_temperature,
    .follow_stages = follow_stages,
};
