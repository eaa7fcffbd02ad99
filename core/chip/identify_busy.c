/* Whether BUSY is wired. An open wire looks like an idle UltraChip, so it must be seen to move. */
#include "base/common.h"
#include "bus/bus.h"
#include "chip/identify.h"

/* Steps of 64 gates and 8 sources, starting with ones. Like the filler, it is nobody's opcode. */
#define FILL_PATTERN 0xB0

static const char *level_name(bool high)
{
    return high ? "high" : "low";
}

epd_status epd_identify_provoke(epd_bus *bus, epd_family family, bool resting_high, bool *moved,
                                const char **job, epd_error *err)
{
    if (family == EPD_FAMILY_SOLOMON) {
        *job = "a RAM fill (0x47)";
        EPD_TRY(EPD_SPI_WRITE(bus, err, PROBE_SSD_FILL_RAM, FILL_PATTERN));
        return epd_busy_detect(bus, resting_high, moved, err);
    }
    *job = "a temperature reading (0x40)";
    EPD_TRY(epd_spi_write(bus, PROBE_UC_TEMPERATURE, NULL, 0, err));
    EPD_TRY(epd_busy_detect(bus, resting_high, moved, err));
    if (*moved)
        return EPD_OK;
    *job = "readings of temperature and supply (0x40, 0x51)";
    EPD_TRY(epd_spi_write(bus, PROBE_UC_LOW_SUPPLY, NULL, 0, err));
    return epd_busy_detect(bus, resting_high, moved, err);
}

typedef struct {
    const char *observed, *advice;
} judgement;

/* The adapter pulls an open pin up. */
static judgement judge(bool high, bool idle_high, bool moved)
{
    if (moved && high == idle_high)
        return (judgement){"ok", NULL};
    if (moved)
        return (judgement){"inverted", "check the wiring of BUSY for an inverting level shifter"};
    if (high)
        return (judgement){"open_or_stuck_high", "check the wiring of BUSY for a missing wire"};
    return (judgement){"stuck_low", "check the wiring of BUSY for a short to ground"};
}

epd_status epd_identify_busy(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    const char *pin = epd_bus_busy_pin(bus), *job;
    bool idle_high = probe->family != EPD_FAMILY_SOLOMON, high, moved = false;

    EPD_TRY(epd_busy_resting_level(bus, idle_high, &high, err));
    if (probe->family == EPD_FAMILY_UNKNOWN) {
        epd_probe_note(probe, EPD_PROBE_BUSY, "unknown", NULL, "%s rests %s, as on %s", pin,
                       level_name(high),
                       high ? "an UltraChip controller or an open wire"
                            : "a Solomon controller or one without power");
        return EPD_OK;
    }
    /* Whatever makes an SSD1673 busy is a refresh or a LUT to the other family, or a burn. */
    if (epd_probe_chip(probe) == EPD_CHIP_SSD1673) {
        judgement found = high ? judge(high, idle_high, false) : (judgement){"idle", NULL};
        epd_probe_note(probe, EPD_PROBE_BUSY, found.observed, found.advice,
                       "%s rests %s, and the SSD1673 idles low; no safe command would move it", pin,
                       level_name(high));
        return EPD_OK;
    }
    EPD_TRY(epd_identify_provoke(bus, probe->family, high, &moved, &job, err));
    /* No real UC8151 is known to lower BUSY while it measures. */
    if (high && !moved &&
        (epd_probe_chip(probe) == EPD_CHIP_UC8151 || epd_probe_chip(probe) == EPD_CHIP_UC8151D)) {
        job = "measurements and power-on (0x40, 0x51, 0x04)";
        EPD_TRY(epd_identify_with_power(bus, &moved, err));
    }
    judgement found = judge(high, idle_high, moved);
    epd_probe_note(probe, EPD_PROBE_BUSY, found.observed, found.advice,
                   "%s rests %s and %s %s during %s; this family idles %s", pin, level_name(high),
                   moved ? "went" : "never went", level_name(!high), job, level_name(idle_high));
    return EPD_OK;
}
