/* The one thing that an SSD1673 shows of its OTP. */
#include <math.h>

#include "controllers/solomon/solomon.h"
#include "otp/read.h"
#include "panel/panel.h"

/* The two sequences of the datasheet, which differ only in the load from OTP. */
enum {
    PLAY_REGISTER = SSD_STAGE_CLOCK_ON | SSD_STAGE_ANALOG_ON | SSD_STAGE_DISPLAY |
                    SSD_STAGE_ANALOG_OFF | SSD_STAGE_CLOCK_OFF,
    PLAY_OTP = PLAY_REGISTER | SSD_STAGE_LOAD_TEMPERATURE | SSD_STAGE_LOAD_LUT,
};

/* Frames in each of a marker's two phases. At any frame rate the short marker takes longer than an
 * empty refresh, and less than SHORT_MARKER_MAX_MS. */
#define SHORT_MARKER 8
#define LONG_MARKER 31
#define SHORT_MARKER_MAX_MS 800

typedef struct {
    epd_driver driver;
    bool *marker_played;
} timing_driver;

/* A marker goes into the LUT register first: a table that rests at 0 V. If the load does nothing,
 * the marker plays. */
static epd_status play(epd_chip *chip, uint8_t frames, int stages, double timeout_ms,
                       epd_busy_time *time, epd_error *err)
{
    const uint8_t marker[29] = {[16] = frames, [17] = frames};
    bool stalled = time->stalled;

    EPD_TRY(epd_spi_write(chip->bus, SSD_WRITE_LUT, marker, sizeof marker, err));
    EPD_TRY(EPD_SPI_WRITE(chip->bus, err, SSD_UPDATE_STAGES, (uint8_t)stages));
    EPD_TRY(epd_spi_write(chip->bus, SSD_ACTIVATE, NULL, 0, err));
    EPD_TRY(epd_busy_measure(chip->bus, "refresh (0x20)", timeout_ms, time, err));
    time->stalled |= stalled;
    return EPD_OK;
}

/* Gives the time of the waveform alone, without that of powering on and off. */
static epd_status refresh_from_otp(epd_chip *chip, double timeout_ms, epd_busy_time *time,
                                   epd_error *err)
{
    const timing_driver *timing = (const timing_driver *)chip->driver;

    time->stalled = false;
    EPD_TRY(play(chip, SHORT_MARKER, PLAY_OTP, timeout_ms, time, err));

    double whole_ms = time->ms;
    EPD_TRY(play(chip, 0, PLAY_REGISTER, timeout_ms, time, err));

    double power_ms = time->ms, waveform_ms = fmax(whole_ms - power_ms, 0);
    if (waveform_ms >= EPD_OTP_EMPTY_REFRESH_MS && waveform_ms < SHORT_MARKER_MAX_MS) {
        EPD_TRY(play(chip, LONG_MARKER, PLAY_OTP, timeout_ms, time, err));
        *timing->marker_played = time->ms - power_ms > 2 * waveform_ms;
    }
    time->ms = waveform_ms;
    return EPD_OK;
}

/* Each sequence switches the power itself. */
static epd_status leave_power(epd_chip *chip, epd_busy_time *time, epd_error *err)
{
    (void)chip, (void)err;
    *time = (epd_busy_time){.ms = (double)NAN};
    return EPD_OK;
}

static epd_status show_steadily(epd_panel *panel, const epd_image *white, epd_refresh *refresh,
                                epd_error *err)
{
    for (int tries = 0; tries < 2; tries++) {
        EPD_TRY(epd_panel_show(panel, white, NULL, refresh, err));
        if (!refresh->stalled)
            return EPD_OK;
    }
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "the host stalled twice while a refresh was timed: unload it, and try again");
}

epd_status epd_otp_time_refresh(epd_panel *panel, double celsius, double *busy_ms, epd_error *err)
{
    epd_chip *chip = &panel->chip;
    epd_image *white =
        epd_image_new(chip->profile->width, chip->profile->height, EPD_INK_WHITE, err);
    const epd_driver *driver = chip->driver;
    double forced_c = chip->forced_temperature_c;
    bool marker_played = false;
    timing_driver timing = {*driver, &marker_played};
    epd_refresh refresh = {0};

    if (!white)
        return err->status;
    timing.driver.refresh = refresh_from_otp;
    timing.driver.power_on = timing.driver.power_off = leave_power;
    chip->driver = &timing.driver;
    chip->forced_temperature_c = celsius;
    epd_status status = show_steadily(panel, white, &refresh, err);
    chip->driver = driver;
    chip->forced_temperature_c = forced_c;
    epd_image_free(white);
    *busy_ms = marker_played ? (double)NAN : refresh.busy_ms;
    return status;
}
