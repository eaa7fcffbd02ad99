/* Each family's steps for VCOM and health. The caller has made sure that the controller has the
 * function (epd_chip_has), and switches the high voltage. */
#ifndef EPD_CHIP_DIAGNOSTICS_H
#define EPD_CHIP_DIAGNOSTICS_H

#include "chip/driver.h"
#include "epdlab/check.h"

/* Fails only if it cannot ask: the controller's answer goes to `check`. */
typedef epd_status epd_check_step(epd_chip *chip, epd_check *check, epd_error *err);

struct epd_diagnostics {
    int sense_seconds;        /* after a reset */
    unsigned sense_durations; /* a bit for each number of seconds on offer */
    const char *sense_durations_text;
    /* Needs the high voltage, and leaves the verdict in the controller until its next reset. */
    epd_status (*sense_vcom)(epd_chip *chip, int seconds, epd_error *err);
    epd_status (*read_vcom)(epd_chip *chip, uint8_t *code, epd_error *err);
    bool reads_vcom_register; /* so read_vcom also gives a value that was set */

    /* NULL if the family cannot. Writes the forced temperature, and reads it back. */
    epd_status (*echo_temperature)(epd_chip *chip, double *celsius, epd_error *err);

    epd_check_step *status, *panel_break, *hv_ready, *low_supply, *ram;
    bool sensor_may_need_power; /* and then reads 0 C without it */
    bool low_supply_needs_power;
};

/* Fails unless the controller can sense VCOM for this long. */
epd_status epd_chip_check_sense_seconds(const epd_chip *chip, int seconds, epd_error *err);

/* Returns EPD_OK, so that a step can end with it. */
epd_status epd_check_report(epd_check *check, epd_verdict verdict, const char *format, ...)
    EPD_PRINTF(3, 4);

/* The supply detectors start at 2.2 V and go up in tenths. This is how many tenths above that, up
 * to `most`, the profile's least supply lies; `fallback` if it states none. */
int epd_supply_step(const epd_chip *chip, int most, int fallback);
epd_status epd_check_report_supply(epd_check *check, bool low, int step);
epd_status epd_check_report_break(epd_check *check, bool broken);

/* A plane's worth of bytes, in which no two rows or columns are alike. The caller frees it. */
uint8_t *epd_test_plane(const epd_chip *chip, size_t *size, epd_error *err);

#endif
