#include "controllers/ultrachip/ultrachip.h"

#include <math.h>

#include "chip/diagnostics.h"

enum {
    /* Gates up, sources rightwards, booster on, no soft reset. */
    SETTING_RUN = 0x0F,
    SETTING_LUT_FROM_REGISTERS = 0x20,
    SETTING_8151_BLACK_WHITE = 0x10,
    SETTING_8175_LUT_FROM_OTP = 0x10,
    /* The resolution register overrides these sizes; they are what shipping drivers send. */
    SETTING_8151_SIZE = 0x80,
    SETTING_8175_SIZE = 0x40,

    /* Border, data polarity (1 is white) and interval. */
    INTERVAL_8151_RED = 0x77,        /* 0 is red */
    INTERVAL_8151_RED_WINDOW = 0xF7, /* the border floats */
    INTERVAL_8151_FULL = 0x97,
    INTERVAL_8151_DIFFERENTIAL = 0x17, /* the border floats */
    INTERVAL_8175_FULL = 0x57,
    INTERVAL_8175_DIFFERENTIAL = 0xF2,

    WINDOW_SCAN_ALL_GATES = 0x01,
    SENSOR_EXTERNAL = 0x80,
    SENSOR_OFFSET_MASK = 0x0F,
    CASCADE_FORCE_TEMPERATURE = 0x02,
    SLEEP_CHECK_CODE = 0xA5,
};

static bool is_uc8175(const epd_chip *chip)
{
    return chip->profile->chip == EPD_CHIP_UC8175;
}

static epd_status set_size(epd_chip *chip, epd_error *err)
{
    uint8_t sources = (uint8_t)(epd_profile_stride(chip->profile) * 8);
    unsigned gates = chip->profile->height;

    if (is_uc8175(chip))
        return EPD_SPI_WRITE(chip->bus, err, UC_RESOLUTION, sources, (uint8_t)gates);
    return EPD_SPI_WRITE(chip->bus, err, UC_RESOLUTION, sources, (uint8_t)(gates >> 8),
                         (uint8_t)gates);
}

static uint8_t panel_setting(const epd_chip *chip, const epd_frame *frame)
{
    int setting = SETTING_RUN | (frame->waveform ? SETTING_LUT_FROM_REGISTERS : 0);

    if (is_uc8175(chip))
        setting |= SETTING_8175_SIZE | (frame->waveform ? 0 : SETTING_8175_LUT_FROM_OTP);
    else
        setting |= SETTING_8151_SIZE | (frame->red ? 0 : SETTING_8151_BLACK_WHITE);
    return (uint8_t)setting;
}

static uint8_t data_interval(const epd_chip *chip, const epd_frame *frame)
{
    bool windowed = frame->window.width > 0, sparing = frame->differential || windowed;

    if (is_uc8175(chip))
        return sparing ? INTERVAL_8175_DIFFERENTIAL : INTERVAL_8175_FULL;
    if (frame->red)
        return windowed ? INTERVAL_8151_RED_WINDOW : INTERVAL_8151_RED;
    return sparing ? INTERVAL_8151_DIFFERENTIAL : INTERVAL_8151_FULL;
}

static epd_status set_modes(epd_chip *chip, const epd_frame *frame, epd_error *err)
{
    uint8_t setting = panel_setting(chip, frame), interval = data_interval(chip, frame);

    if (frame->follows_update && setting == chip->panel_setting && interval == chip->data_interval)
        return EPD_OK;
    chip->panel_setting = setting;
    chip->data_interval = interval;
    EPD_TRY(EPD_SPI_WRITE(chip->bus, err, UC_PANEL_SETTING, setting));
    return EPD_SPI_WRITE(chip->bus, err, UC_DATA_INTERVAL, interval);
}

static epd_status read_status(epd_chip *chip, uint8_t *status, epd_error *err)
{
    return epd_spi_read(chip->bus, UC_READ_STATUS, status, 1, err);
}

/* OTP may hold a factory's offset, which stays unless the user chooses. */
static epd_status use_sensor(epd_chip *chip, epd_error *err)
{
    unsigned choice = (chip->external_sensor ? SENSOR_EXTERNAL : 0) |
                      ((unsigned)chip->sensor_offset_c & SENSOR_OFFSET_MASK);

    if (chip->sensor_chosen)
        EPD_TRY(EPD_SPI_WRITE(chip->bus, err, UC_SELECT_SENSOR, (uint8_t)choice));
    return EPD_SPI_WRITE(chip->bus, err, UC_CASCADE, 0);
}

static epd_status force_temperature(epd_chip *chip, epd_error *err)
{
    EPD_TRY(EPD_SPI_WRITE(chip->bus, err, UC_CASCADE, CASCADE_FORCE_TEMPERATURE));
    return EPD_SPI_WRITE(chip->bus, err, UC_FORCE_TEMPERATURE,
                         (uint8_t)lround(chip->forced_temperature_c));
}

static epd_status require_external_sensor(epd_chip *chip, epd_error *err)
{
    uint8_t flags;

    EPD_TRY(read_status(chip, &flags, err));
    EPD_TRY(epd_chip_judge_data_line(chip, flags, err));
    if (!(flags & UC_FLAG_I2C_ERROR))
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "no external temperature sensor answers (I2C error): check the LM75 on TSCL "
                    "and TSDA, or use the internal sensor");
}

/* Whole degrees, and from an external sensor a second byte of eighths. */
static epd_status read_temperature(epd_chip *chip, double *celsius, epd_error *err)
{
    uint8_t bytes[2] = {0};

    EPD_TRY(use_sensor(chip, err));
    EPD_TRY(epd_spi_write(chip->bus, UC_READ_TEMPERATURE, NULL, 0, err));
    EPD_TRY(epd_busy_wait(chip->bus, "a temperature reading (0x40)", EPD_COMMAND_TIMEOUT_MS, err));
    EPD_TRY(epd_spi_read_reply(chip->bus, bytes, chip->external_sensor ? 2 : 1, err));
    if (chip->external_sensor)
        EPD_TRY(require_external_sensor(chip, err));
    *celsius = (bytes[0] < 128 ? bytes[0] : bytes[0] - 256) + (double)(bytes[1] >> 5) / 8;
    /* A loaded frame may be waiting for its refresh. */
    return isnan(chip->forced_temperature_c) ? EPD_OK : force_temperature(chip, err);
}

static epd_status choose_temperature(epd_chip *chip, epd_error *err)
{
    double celsius;

    if (!isnan(chip->forced_temperature_c)) {
        chip->temperature_source = EPD_TEMPERATURE_FORCED;
        return force_temperature(chip, err);
    }
    chip->temperature_source = epd_chip_sensor(chip);
    /* Only a reading shows that an external sensor is there. */
    return chip->external_sensor ? read_temperature(chip, &celsius, err) : use_sensor(chip, err);
}

static epd_status enter_window(epd_chip *chip, const epd_window *window, epd_error *err)
{
    uint8_t left = (uint8_t)window->x, right = (uint8_t)((window->x + window->width - 1) | 7);
    unsigned top = window->y, bottom = window->y + window->height - 1;

    chip->windowed = true;
    EPD_TRY(epd_spi_write(chip->bus, UC_ENTER_WINDOW, NULL, 0, err));
    if (is_uc8175(chip))
        return EPD_SPI_WRITE(chip->bus, err, UC_WINDOW, left, right, (uint8_t)top, (uint8_t)bottom,
                             WINDOW_SCAN_ALL_GATES);
    return EPD_SPI_WRITE(chip->bus, err, UC_WINDOW, left, right, (uint8_t)(top >> 8), (uint8_t)top,
                         (uint8_t)(bottom >> 8), (uint8_t)bottom, WINDOW_SCAN_ALL_GATES);
}

static epd_status load(epd_chip *chip, const epd_frame *frame, epd_error *err)
{
    const uint8_t *first = frame->red ? frame->new_plane : frame->old_plane;
    const uint8_t *second = frame->red ? frame->old_plane : frame->new_plane;

    if (chip->windowed)
        EPD_TRY(epd_spi_write(chip->bus, UC_LEAVE_WINDOW, NULL, 0, err));
    chip->windowed = false;
    EPD_TRY(set_modes(chip, frame, err));
    if (frame->waveform)
        EPD_TRY(epd_chip_write_waveform(chip, frame->waveform, err));
    else
        EPD_TRY(choose_temperature(chip, err));

    for (size_t i = 0; frame->red && i < frame->plane_size; i++)
        frame->old_plane[i] ^= 0xFF;
    EPD_TRY(epd_spi_write(chip->bus, UC_WRITE_PLANE_1, first, frame->plane_size, err));
    EPD_TRY(epd_spi_write(chip->bus, UC_WRITE_PLANE_2, second, frame->plane_size, err));
    return frame->window.width > 0 ? enter_window(chip, &frame->window, err) : EPD_OK;
}

static epd_status power_on(epd_chip *chip, epd_busy_time *time, epd_error *err)
{
    EPD_TRY(epd_spi_write(chip->bus, UC_POWER_ON, NULL, 0, err));
    return epd_busy_measure(chip->bus, "power on (0x04)", EPD_COMMAND_TIMEOUT_MS, time, err);
}

static epd_status refresh(epd_chip *chip, double timeout_ms, epd_busy_time *time, epd_error *err)
{
    EPD_TRY(epd_spi_write(chip->bus, UC_REFRESH, NULL, 0, err));
    return epd_busy_measure(chip->bus, "refresh (0x12)", timeout_ms, time, err);
}

static epd_status power_off(epd_chip *chip, epd_busy_time *time, epd_error *err)
{
    EPD_TRY(epd_spi_write(chip->bus, UC_POWER_OFF, NULL, 0, err));
    return epd_busy_measure(chip->bus, "power off (0x02)", EPD_COMMAND_TIMEOUT_MS, time, err);
}

static epd_status deep_sleep(epd_chip *chip, epd_error *err)
{
    return EPD_SPI_WRITE(chip->bus, err, UC_DEEP_SLEEP, SLEEP_CHECK_CODE);
}

const epd_driver epd_ultrachip_driver = {
    .busy_high = false,
    .select_each_read_byte = true,
    .vcom_opcode = UC_VCOM,
    .diagnostics = &epd_ultrachip_diagnostics,
    .set_size = set_size,
    .load = load,
    .power_on = power_on,
    .refresh = refresh,
    .power_off = power_off,
    .sleep = deep_sleep,
    .read_status = read_status,
    .read_temperature = read_temperature,
};
