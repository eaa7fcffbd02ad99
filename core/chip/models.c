#include "chip/solomon.h"
#include "chip/ultrachip.h"

/* The SSD1675 and SSD1680 allow 20 MHz, but want data held for 40 ns after the rising edge. The
 * engine changes it on the falling one, so half a period must be that long. */
#define SOLOMON_WRITE_HZ 12.5e6
#define SOLOMON_READ_HZ 2.5e6

static const epd_chip_model models[EPD_CHIP_END] = {
    [EPD_CHIP_UC8151] = {&epd_ultrachip_driver, 160, 296, 10e6, 6.6e6, .has_red = true},
    [EPD_CHIP_UC8151D] = {&epd_ultrachip_driver, 160, 296, 10e6, 6.6e6, .has_red = true},
    /* Its data takes 200 ns to come out, which leaves no margin at the 5 MHz of its cycle time. */
    [EPD_CHIP_UC8175] = {&epd_ultrachip_driver, 80, 160, 10e6, 2e6, .rests_unchanged = true,
                         .has_otp_differential = true},
    [EPD_CHIP_SSD1673] = {&epd_solomon_driver, 150, 250, 4e6, SOLOMON_READ_HZ,
                          .keeps_old_plane = true, .loads_at_refresh = true},
    [EPD_CHIP_SSD1675] = {&epd_solomon_driver, 160, 296, SOLOMON_WRITE_HZ, SOLOMON_READ_HZ,
                          .has_red = true, .has_otp_differential = true,
                          .otp_waveforms_lack_vcom = true},
    [EPD_CHIP_SSD1675B] = {&epd_solomon_driver, 160, 296, SOLOMON_WRITE_HZ, SOLOMON_READ_HZ,
                           .has_red = true, .has_otp_differential = true},
    [EPD_CHIP_SSD1680] = {&epd_solomon_driver, 176, 296, SOLOMON_WRITE_HZ, SOLOMON_READ_HZ,
                          .has_red = true, .has_otp_differential = true, .soft_reset_ms = 10},
};

const epd_chip_model *epd_chip_model_of(epd_chip_id id)
{
    return &models[id];
}
