#include <stdlib.h>

#include "chip/diagnostics.h"
#include "controllers/solomon/solomon.h"

enum {
    STATUS_HV_NOT_READY = 0x20,
    STATUS_SUPPLY_LOW = 0x10,
    STATUS_BROKEN = 0x08, /* SSD1673 */
    STATUS_BUSY = 0x04,
    STATUS_ID_MASK = 0x03,
    STATUS_ID = 0x01,

    HV_SEVEN_TRIES_80_MS_APART = 0x77,
    SUPPLY_CODE_2_2_V = 3,
    SUPPLY_STEP_2_3_V = 1, /* the reset value */
    SUPPLY_STEP_2_6_V = 4,
};

static epd_status sense_vcom(epd_chip *chip, int seconds, epd_error *err)
{
    int mode = chip->controller->solomon.vcom_sense_bits;
    epd_busy_time time;

    EPD_TRY(EPD_SPI_WRITE(chip->bus, err, SSD_SENSE_DURATION, (uint8_t)(mode | (seconds - 1))));
    EPD_TRY(epd_spi_write(chip->bus, SSD_SENSE_VCOM, NULL, 0, err));
    return epd_busy_measure(chip->bus, "VCOM sensing (0x28)",
                            EPD_COMMAND_TIMEOUT_MS + 1000.0 * seconds, &time, err);
}

static epd_status read_vcom(epd_chip *chip, uint8_t *code, epd_error *err)
{
    uint8_t options[2];

    EPD_TRY(epd_spi_read(chip->bus, SSD_READ_OPTIONS, options, sizeof options, err));
    *code = options[1];
    return EPD_OK;
}

static epd_status echo_temperature(epd_chip *chip, double *celsius, epd_error *err)
{
    EPD_TRY(epd_solomon_write_temperature(chip, chip->forced_temperature_c, err));
    return epd_solomon_read_temperature(chip, celsius, err);
}

static epd_status check_status(epd_chip *chip, epd_check *check, epd_error *err)
{
    uint8_t status;

    EPD_TRY(chip->driver->read_status(chip, &status, err));
    if ((status & (STATUS_BUSY | STATUS_ID_MASK)) != STATUS_ID)
        return epd_check_report(check, EPD_VERDICT_FAIL,
                                "0x%02X: after a reset it should be idle, with chip ID 1", status);
    return epd_check_report(check, EPD_VERDICT_PASS, "0x%02X: idle, chip ID 1", status);
}

static epd_status await_status(epd_chip *chip, const char *after, uint8_t *status, epd_error *err)
{
    EPD_TRY(epd_busy_wait(chip->bus, after, EPD_COMMAND_TIMEOUT_MS, err));
    return chip->driver->read_status(chip, status, err);
}

static epd_status check_panel_break(epd_chip *chip, epd_check *check, epd_error *err)
{
    uint8_t status;

    EPD_TRY(epd_solomon_run_stages(chip, SSD_STAGE_CLOCK_ON, "starting the clock (0x20)", err));
    EPD_TRY(epd_spi_write(chip->bus, SSD_CHECK_GLASS, NULL, 0, err));
    EPD_TRY(await_status(chip, "the panel break check (0x23)", &status, err));
    EPD_TRY(epd_solomon_run_stages(chip, SSD_STAGE_CLOCK_OFF, "stopping the clock (0x20)", err));
    return epd_check_report_break(check, status & STATUS_BROKEN);
}

static epd_status check_hv_ready(epd_chip *chip, epd_check *check, epd_error *err)
{
    static const uint8_t tries = HV_SEVEN_TRIES_80_MS_APART;
    size_t count = chip->controller->solomon.hv_check_takes_tries;
    uint8_t status;

    EPD_TRY(epd_spi_write(chip->bus, SSD_CHECK_HV, &tries, count, err));
    EPD_TRY(await_status(chip, "the high-voltage check (0x14)", &status, err));
    if (status & STATUS_HV_NOT_READY)
        return epd_check_report(check, EPD_VERDICT_FAIL,
                                "the high voltage is not up: check the booster's parts and the "
                                "supply");
    return epd_check_report(check, EPD_VERDICT_PASS, "the high voltage is up");
}

static epd_status check_low_supply(epd_chip *chip, epd_check *check, epd_error *err)
{
    int step = epd_supply_step(chip, SUPPLY_STEP_2_6_V, SUPPLY_STEP_2_3_V);
    uint8_t status;

    if (chip->controller->solomon.lacks_2_2_v_check && step < SUPPLY_STEP_2_3_V)
        step = SUPPLY_STEP_2_3_V;
    EPD_TRY(EPD_SPI_WRITE(chip->bus, err, SSD_CHECK_SUPPLY, (uint8_t)(SUPPLY_CODE_2_2_V + step)));
    EPD_TRY(await_status(chip, "the supply check (0x15)", &status, err));
    return epd_check_report_supply(check, status & STATUS_SUPPLY_LOW, step);
}

typedef struct {
    uint8_t *pattern;
    uint8_t *echo; /* a dummy byte, then a plane */
    size_t size, wrong;
} ram_test;

static void invert_pattern(ram_test *test)
{
    for (size_t i = 0; i < test->size; i++)
        test->pattern[i] ^= 0xFF;
}

/* The planes get opposite patterns, so reading the wrong one shows too. Each pass leaves the
 * pattern inverted for the next, which tries every cell's other state. */
static epd_status test_ram_once(epd_chip *chip, ram_test *test, epd_error *err)
{
    EPD_TRY(epd_solomon_write_plane(chip, SSD_WRITE_NEW_PLANE, test->pattern, test->size, err));
    invert_pattern(test);
    EPD_TRY(epd_solomon_write_plane(chip, SSD_WRITE_OLD_PLANE, test->pattern, test->size, err));

    for (uint8_t plane = 0; plane < 2; plane++) {
        invert_pattern(test);
        EPD_TRY(EPD_SPI_WRITE(chip->bus, err, SSD_CHOOSE_READ_PLANE, plane));
        EPD_TRY(epd_solomon_rewind(chip, err));
        EPD_TRY(epd_spi_read(chip->bus, SSD_READ_PLANE, test->echo, 1 + test->size, err));
        for (size_t i = 0; i < test->size; i++)
            test->wrong += test->echo[1 + i] != test->pattern[i];
    }
    return EPD_OK;
}

static epd_status test_ram(epd_chip *chip, ram_test *test, epd_check *check, epd_error *err)
{
    EPD_TRY(epd_solomon_address_panel(chip, err));
    EPD_TRY(test_ram_once(chip, test, err));
    EPD_TRY(test_ram_once(chip, test, err));
    if (test->wrong > 0)
        return epd_check_report(
            check, EPD_VERDICT_FAIL,
            "%zu of %zu bytes read back wrong: lower the station's max_clock_hz", test->wrong,
            4 * test->size);
    return epd_check_report(check, EPD_VERDICT_PASS, "%zu bytes read back, in both planes",
                            4 * test->size);
}

static epd_status check_ram(epd_chip *chip, epd_check *check, epd_error *err)
{
    ram_test test = {0};

    test.pattern = epd_test_plane(chip, &test.size, err);
    test.echo = malloc(1 + test.size);
    epd_status status =
        test.pattern && test.echo ? test_ram(chip, &test, check, err) : epd_fail_memory(err);
    free(test.echo);
    free(test.pattern);
    return status;
}

const epd_diagnostics epd_solomon_diagnostics = {
    .sense_seconds = 10,
    .sense_durations = 0xFFFF << 1,
    .sense_durations_text = "1 to 16",
    .sense_vcom = sense_vcom,
    .read_vcom = read_vcom,
    .reads_vcom_register = true,
    .echo_temperature = echo_temperature,
    .status = check_status,
    .panel_break = check_panel_break,
    .hv_ready = check_hv_ready,
    .low_supply = check_low_supply,
    .ram = check_ram,
    .low_supply_needs_power = true,
};
