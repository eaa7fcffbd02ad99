#include "controllers/ultrachip/ultrachip.h"

#include <math.h>

#include "base/common.h"
#include "chip/diagnostics.h"
#include "wave/model/model.h"

enum {
    /* Gates up, sources rightwards, booster on, no soft reset. */
    SETTING_RUN = 0x0F,
    SETTING_LUT_FROM_REGISTERS = 0x20,
    /* Of the long form of 0x50. */
    BORDER_FLOATS = 0x80,
    BORDER_BY_OWN_ROW = 0x30,
    USUAL_INTERVAL = 0x07,
    WINDOW_SCAN_ALL_GATES = 0x01,
    SENSOR_EXTERNAL = 0x80,
    SENSOR_OFFSET_MASK = 0x0F,
    CASCADE_FORCE_TEMPERATURE = 0x02,
};

/* Appends a number of `size` bytes, the high byte first. */
static uint8_t *put(uint8_t *end, unsigned number, size_t size)
{
    while (size-- > 0)
        *end++ = (uint8_t)(number >> 8 * size);
    return end;
}

static epd_status set_size(epd_chip *chip, epd_error *err)
{
    unsigned sources = (unsigned)epd_profile_stride(chip->profile) * 8;
    uint8_t bytes[4], *end = put(bytes, sources, chip->controller->x_address_bytes);

    end = put(end, chip->profile->height, chip->controller->y_address_bytes);
    return epd_spi_write(chip->bus, UC_RESOLUTION, bytes, (size_t)(end - bytes), err);
}

static uint8_t panel_setting(const epd_controller *controller, const epd_frame *frame)
{
    return (uint8_t)(SETTING_RUN | controller->ultrachip.size_bits |
                     (frame->waveform ? SETTING_LUT_FROM_REGISTERS
                                      : controller->ultrachip.otp_lut_bits) |
                     (frame->red ? 0 : controller->ultrachip.black_white_bits));
}

static uint8_t data_interval(const epd_controller *controller, const epd_frame *frame)
{
    bool windowed = frame->window.width > 0;

    if (frame->red)
        return windowed ? controller->ultrachip.red_window_interval
                        : controller->ultrachip.red_interval;
    return frame->differential || windowed ? controller->ultrachip.differential_interval
                                           : controller->ultrachip.full_interval;
}

static epd_status set_modes(epd_chip *chip, const epd_frame *frame, epd_error *err)
{
    uint8_t setting = panel_setting(chip->controller, frame);
    uint8_t interval = data_interval(chip->controller, frame);

    if (frame->waveform && epd_wave_drives_border(frame->waveform))
        interval = (uint8_t)((interval & ~BORDER_FLOATS) | BORDER_BY_OWN_ROW);
    if (frame->follows_update && setting == chip->panel_setting && interval == chip->data_interval)
        return EPD_OK;
    chip->panel_setting = setting;
    chip->data_interval = interval;
    EPD_TRY(EPD_SPI_WRITE(chip->bus, err, UC_PANEL_SETTING, setting));
    return epd_spi_write(chip->bus, UC_DATA_INTERVAL, (const uint8_t[]){interval, USUAL_INTERVAL},
                         chip->controller->ultrachip.has_long_interval ? 2 : 1, err);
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
                         (uint8_t)lround(epd_chip_forced_c(chip)));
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
    return isnan(epd_chip_forced_c(chip)) ? EPD_OK : force_temperature(chip, err);
}

static epd_status choose_temperature(epd_chip *chip, epd_error *err)
{
    double celsius;

    if (!isnan(epd_chip_forced_c(chip))) {
        chip->temperature_source = EPD_TEMPERATURE_FORCED;
        return force_temperature(chip, err);
    }
    chip->temperature_source = epd_chip_sensor(chip);
    /* Only a reading shows that an external sensor is there. */
    return chip->external_sensor ? read_temperature(chip, &celsius, err) : use_sensor(chip, err);
}

static epd_status enter_window(epd_chip *chip, const epd_window *window, epd_error *err)
{
    const epd_controller *controller = chip->controller;
    uint8_t bytes[9], *end = put(bytes, window->x, controller->x_address_bytes);

    end = put(end, (window->x + window->width - 1) | 7, controller->x_address_bytes);
    end = put(end, window->y, controller->y_address_bytes);
    end = put(end, window->y + window->height - 1, controller->y_address_bytes);
    *end++ = WINDOW_SCAN_ALL_GATES;
    chip->windowed = true;
    EPD_TRY(epd_spi_write(chip->bus, UC_ENTER_WINDOW, NULL, 0, err));
    return epd_spi_write(chip->bus, UC_WINDOW, bytes, (size_t)(end - bytes), err);
}

/* A window is of whole bytes, and both its last byte and its last gate must lie after the first
 * (UC8175c page 26). */
static epd_window widen_window(const epd_profile *profile, epd_window window)
{
    unsigned end = EPD_MIN((window.x + window.width + 7) / 8 * 8, profile->width);

    window.x -= window.x % 8;
    if (end - window.x <= 8 && end < profile->width)
        end = EPD_MIN(end + 8, profile->width);
    else if (end - window.x <= 8 && window.x > 0)
        window.x -= 8;
    window.width = end - window.x;
    if (window.height == 1 && profile->height > 1) {
        window.y = EPD_MIN(window.y, profile->height - 2);
        window.height = 2;
    }
    return window;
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
    return EPD_SPI_WRITE(chip->bus, err, UC_DEEP_SLEEP, UC_SLEEP_CHECK_CODE);
}

const epd_driver epd_ultrachip_driver = {
    .busy_high = false,
    .select_each_read_byte = true,
    .features = EPD_FEATURE_DEFAULT_SIZE,
    .vcom_opcode = UC_VCOM,
    .diagnostics = &epd_ultrachip_diagnostics,
    .confirm = epd_ultrachip_confirm,
    .set_size = set_size,
    .widen_window = widen_window,
    .load = load,
    .power_on = power_on,
    .refresh = refresh,
    .power_off = power_off,
    .sleep = deep_sleep,
    .read_status = read_status,
    .read_temperature = read_temperature,
};
