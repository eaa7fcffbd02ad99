/* The one thing that an SSD1673 shows of its OTP. */
#include <math.h>

#include "chip/solomon.h"
#include "otp/read.h"
#include "panel/panel.h"

/* A blank OTP may give no BUSY at all, which here is a result and not a fault. */
static epd_status refresh_leniently(epd_chip *chip, double timeout_ms, epd_busy_time *time,
                                    epd_error *err)
{
    EPD_TRY(EPD_SPI_WRITE(chip->bus, err, SSD_UPDATE_STAGES, SSD_STAGE_DISPLAY));
    EPD_TRY(epd_spi_write(chip->bus, SSD_ACTIVATE, NULL, 0, err));
    return epd_busy_observe(chip->bus, "refresh (0x20)", timeout_ms, time, err);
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
    epd_driver lenient = *driver;
    epd_refresh refresh = {0};

    if (!white)
        return err->status;
    lenient.refresh = refresh_leniently;
    chip->driver = &lenient;
    chip->forced_temperature_c = celsius;
    epd_status status = show_steadily(panel, white, &refresh, err);
    chip->driver = driver;
    chip->forced_temperature_c = forced_c;
    epd_image_free(white);
    *busy_ms = isnan(refresh.busy_ms) ? 0 : refresh.busy_ms;
    return status;
}
