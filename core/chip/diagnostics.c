/* What the two families' checks share. */
#include "chip/diagnostics.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/common.h"

#define LOWEST_DETECTOR_TENTHS 22

epd_status epd_check_report(epd_check *check, epd_verdict verdict, const char *format, ...)
{
    va_list arguments;

    check->verdict = verdict;
    va_start(arguments, format);
    vsnprintf(check->detail, sizeof check->detail, format, arguments);
    va_end(arguments);
    return EPD_OK;
}

int epd_supply_step(const epd_chip *chip, int most, int fallback)
{
    double least_v = chip->profile->supply_v.min;

    if (isnan(least_v))
        return fallback;
    return (int)fmin(fmax(round(least_v * 10) - LOWEST_DETECTOR_TENTHS, 0), most);
}

epd_status epd_check_report_supply(epd_check *check, bool low, int step)
{
    int tenths = LOWEST_DETECTOR_TENTHS + step;

    return epd_check_report(check, low ? EPD_VERDICT_FAIL : EPD_VERDICT_PASS,
                            "the supply is %s %d.%d V", low ? "below" : "at least", tenths / 10,
                            tenths % 10);
}

epd_status epd_check_report_break(epd_check *check, bool broken)
{
    if (broken)
        return epd_check_report(check, EPD_VERDICT_FAIL,
                                "the loop round the glass is open: it is cracked, or has no loop; "
                                "compare a good panel");
    return epd_check_report(check, EPD_VERDICT_PASS, "the loop round the glass is whole");
}

uint8_t *epd_test_plane(const epd_chip *chip, size_t *size, epd_error *err)
{
    uint32_t state = 1;

    *size = epd_profile_stride(chip->profile) * chip->profile->height;
    uint8_t *plane = epd_alloc(*size, 1, err);
    for (size_t i = 0; plane && i < *size; i++) {
        state = (uint32_t)((uint64_t)state * 48271 % INT32_MAX); /* Park and Miller's generator */
        plane[i] = (uint8_t)(state >> 8);
    }
    return plane;
}

epd_status epd_chip_check_sense_seconds(const epd_chip *chip, int seconds, epd_error *err)
{
    const epd_diagnostics *steps = chip->driver->diagnostics;

    if (seconds > 0 && seconds < 32 && steps->sense_durations >> seconds & 1)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT, "the %s cannot sense VCOM for %d s: use %s",
                    epd_chip_name(chip->profile->chip), seconds, steps->sense_durations_text);
}
