/* A probe's course: the adapter, the data line, and which family answers on it. */
#include "chip/identify.h"

#include "base/common.h"
#include "bus/bus.h"
#include "controllers/ultrachip/ultrachip.h"

#define PROBE_HZ 1e6
/* Nothing says yet which level of BUSY to wait for. The sheets ask for 10 ms at most. */
#define START_UP_S 0.1
#define JOB_TIMEOUT_MS 3000

enum {
    SSD_STATUS_ID_MASK = 0x03,
    SSD_STATUS_ID = 0x01,
};

static epd_status check_adapter(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    size_t returned;

    EPD_TRY(epd_loopback_engine(bus, &returned, err));
    bool sound = returned == EPD_LOOPBACK_BYTES;
    epd_probe_note(probe, EPD_PROBE_ADAPTER, sound ? "ok" : "corrupt",
                   sound ? NULL : "plug the adapter in again, and try another USB cable or adapter",
                   "%zu of %d bytes came back through the engine's internal loop", returned,
                   EPD_LOOPBACK_BYTES);
    return EPD_OK;
}

typedef struct {
    uint8_t ultrachip[2], solomon[2]; /* twice each, since noise does not repeat itself */
} statuses;

static void speak_as(epd_bus *bus, epd_family family)
{
    bus->dialect.busy_high = family == EPD_FAMILY_SOLOMON;
    bus->dialect.select_each_read_byte = family == EPD_FAMILY_ULTRACHIP;
    bus->dialect.write_hz = bus->dialect.read_hz = PROBE_HZ;
}

static epd_status read_statuses(epd_bus *bus, statuses *got, epd_error *err)
{
    for (size_t i = 0; i < 2; i++) {
        speak_as(bus, EPD_FAMILY_ULTRACHIP);
        EPD_TRY(epd_spi_read(bus, PROBE_UC_STATUS, &got->ultrachip[i], 1, err));
        speak_as(bus, EPD_FAMILY_SOLOMON);
        EPD_TRY(epd_spi_read(bus, PROBE_SSD_STATUS, &got->solomon[i], 1, err));
    }
    return EPD_OK;
}

static bool is_silent(const uint8_t reply[2])
{
    return reply[0] == reply[1] && epd_probe_is_silence(reply[0]);
}

static bool is_answer(const uint8_t reply[2])
{
    return reply[0] == reply[1] && !epd_probe_is_silence(reply[0]);
}

/* After a reset the power-off flag is set. That bit is clear in every Solomon status, which a
 * Solomon controller may give for any read. */
static bool is_ultrachip_status(const uint8_t reply[2])
{
    return is_answer(reply) &&
           (reply[0] & (UC_FLAG_POWER_ON | UC_FLAG_POWER_OFF)) == UC_FLAG_POWER_OFF;
}

static epd_status challenge_ultrachip(epd_bus *bus, bool *answered, epd_error *err)
{
    uint8_t reply[2];
    const char *job;

    for (size_t i = 0; i < sizeof reply; i++)
        EPD_TRY(epd_spi_read(bus, PROBE_UC_STATUS, &reply[i], 1, err));
    *answered = is_ultrachip_status(reply);
    if (*answered)
        return EPD_OK;
    EPD_TRY(epd_identify_provoke(bus, EPD_FAMILY_ULTRACHIP, true, answered, &job, err));
    return epd_busy_wait(bus, job, JOB_TIMEOUT_MS, err);
}

/* GxEPD2 timed this pulse at 37 ms and more. To a Solomon controller, 0x04 is a register that gets
 * no value, and 0x02 is nothing. */
epd_status epd_identify_with_power(epd_bus *bus, bool *answered, epd_error *err)
{
    EPD_TRY(epd_spi_write(bus, UC_POWER_ON, NULL, 0, err));
    EPD_TRY(epd_busy_detect(bus, true, answered, err));
    EPD_TRY(epd_busy_wait(bus, "power on (0x04)", JOB_TIMEOUT_MS, err));
    EPD_TRY(epd_spi_write(bus, UC_POWER_OFF, NULL, 0, err));
    return epd_busy_wait(bus, "power off (0x02)", JOB_TIMEOUT_MS, err);
}

epd_status epd_identify_is_ultrachip(epd_bus *bus, bool *powered, bool *is_one, epd_error *err)
{
    const epd_dialect before = bus->dialect;
    bool answered = false;

    speak_as(bus, EPD_FAMILY_ULTRACHIP);
    epd_status status = challenge_ultrachip(bus, &answered, err);
    if (status == EPD_OK && !answered && powered) {
        *powered = true;
        status = epd_identify_with_power(bus, &answered, err);
    }
    bus->dialect = before;
    *is_one = status == EPD_OK && answered;
    return status;
}

static epd_family family_of(const statuses *got)
{
    bool ultrachip = is_ultrachip_status(got->ultrachip);
    bool solomon =
        is_answer(got->solomon) && (got->solomon[0] & SSD_STATUS_ID_MASK) == SSD_STATUS_ID;

    if (ultrachip == solomon)
        return EPD_FAMILY_UNKNOWN;
    return ultrachip ? EPD_FAMILY_ULTRACHIP : EPD_FAMILY_SOLOMON;
}

static const struct {
    const char *seen, *observed, *advice;
} wire_states[] = {
    [EPD_WIRE_FOLLOWS] = {"follows D1", "silent",
                          "check the wiring of SDA, SCK, CS, D/C and RST, the panel's supply, and "
                          "that --spi agrees with its BS pin; an SSD1673 needs D2 on TOUT1"},
    [EPD_WIRE_HIGH] = {"stays high whatever D1 does", "open",
                       "check the wiring from D1 and D2 to SDA; for an SSD1673, from D2 to TOUT1, "
                       "and also the panel's supply and --spi"},
    [EPD_WIRE_LOW] = {"stays low whatever D1 does", "stuck_low",
                      "check the wiring of D2 and SDA (TOUT1 on an SSD1673) for a short to ground, "
                      "and the panel's supply"},
    [EPD_WIRE_ERRATIC] = {"changes, but not with D1", "erratic",
                          "check the wiring of D2, SDA and ground for a loose contact, and that "
                          "only one controller is attached"},
};

static void judge_data_line(epd_probe *probe, epd_wire_state wire, const statuses *got)
{
    bool answered = probe->family != EPD_FAMILY_UNKNOWN;
    bool silent = is_silent(got->ultrachip) && is_silent(got->solomon);
    epd_wire_state state = silent ? wire : EPD_WIRE_ERRATIC;

    epd_probe_note(probe, EPD_PROBE_DATA_LINE, answered ? "ok" : wire_states[state].observed,
                   answered ? NULL : wire_states[state].advice,
                   "UltraChip's status (0x71) read %02X %02X, and Solomon's (0x2F) %02X %02X",
                   got->ultrachip[0], got->ultrachip[1], got->solomon[0], got->solomon[1]);
}

/* Only the SSD1673 has a pin of its own to answer on. Any fault here is the data line's. */
static void describe_loop(epd_probe *probe, epd_wire_state wire)
{
    bool apart = wire != EPD_WIRE_FOLLOWS && epd_probe_chip(probe) == EPD_CHIP_SSD1673;
    const char *observed = wire == EPD_WIRE_FOLLOWS ? "ok" : "no_echo";

    epd_probe_note(probe, EPD_PROBE_LOOP, apart ? "separate" : observed, NULL, "D2 %s%s",
                   wire_states[wire].seen, apart ? ", as it should on an SSD1673's TOUT1" : "");
}

static epd_status examine(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    epd_wire_state wire;
    statuses got;

    EPD_TRY(epd_bus_reset_panel(bus, err));
    EPD_TRY(epd_bus_sleep(bus, START_UP_S, err));
    EPD_TRY(check_adapter(bus, probe, err));
    if (probe->findings[EPD_PROBE_ADAPTER].advice)
        return EPD_OK;

    EPD_TRY(epd_loopback_wire(bus, &wire, err));
    EPD_TRY(read_statuses(bus, &got, err));
    probe->family = family_of(&got);
    probe->status = probe->family == EPD_FAMILY_SOLOMON ? got.solomon[0] : got.ultrachip[0];
    judge_data_line(probe, wire, &got);
    speak_as(bus, probe->family);
    if (probe->family != EPD_FAMILY_UNKNOWN)
        EPD_TRY(epd_identify_chip(bus, probe, err));
    describe_loop(probe, wire);
    return epd_identify_busy(bus, probe, err);
}

epd_status epd_identify(epd_bus *bus, const epd_profile *profile, epd_probe *probe, epd_error *err)
{
    const epd_dialect before = bus->dialect;
    epd_error later = {0};

    *probe = (epd_probe){.candidates = EPD_CHIP_BIT(EPD_CHIP_END) - EPD_CHIP_BIT(EPD_CHIP_UC8151)};
    if (profile) {
        probe->expected = profile->chip;
        epd_format(probe->panel, sizeof probe->panel, "%s", profile->name);
    }
    epd_probe_note(probe, EPD_PROBE_CONTROLLER, "unknown", NULL, "no controller could be read");

    epd_status status = examine(bus, probe, err);
    bus->dialect = before;
    /* A probe is often the first thing that another panel gets. */
    bus->dialect.is_ultrachip = false;
    /* The filler must not stay in the LUT register. */
    epd_error *next = status == EPD_OK ? err : &later;
    epd_status reset = epd_bus_reset_panel(bus, next);
    if (reset == EPD_OK)
        reset = epd_bus_finish(bus, next);
    return status == EPD_OK ? reset : status;
}
