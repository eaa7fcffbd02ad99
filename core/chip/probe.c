/* The probe checks the adapter, the data line, which family answers on it, and BUSY. */
#include "chip/probe.h"

#include "base/common.h"
#include "chip/driver.h"

#define PROBE_HZ 1e6
/* Nothing says yet which level of BUSY to wait for. The sheets ask for 10 ms at most. */
#define START_UP_S 0.1
#define MAX_FAMILIES 4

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

void epd_probe_speak_as(epd_bus *bus, const epd_controller_family *family)
{
    bus->dialect.busy_high = family && family->driver->busy_high;
    bus->dialect.select_each_read_byte = family && family->driver->select_each_read_byte;
    bus->dialect.write_hz = bus->dialect.read_hz = PROBE_HZ;
}

epd_status epd_probe_try_reads(epd_bus *bus, const epd_controller_family *family,
                               const epd_controller *expected, epd_error *err)
{
    const epd_read_trial trial = {family->probe->status_opcode, family->probe->is_status,
                                  expected ? expected->data_out_pin : NULL};

    return epd_bus_try_reads(bus, &trial, err);
}

/* Each family's status, twice. */
typedef struct {
    uint8_t of[MAX_FAMILIES][2];
} statuses;

static epd_status read_statuses(epd_bus *bus, statuses *got, epd_error *err)
{
    const epd_controller_family *family;

    for (size_t turn = 0; turn < 2; turn++) {
        for (size_t i = 0; (family = epd_controller_family_at(i)); i++) {
            epd_probe_speak_as(bus, family);
            EPD_TRY(epd_spi_read(bus, family->probe->status_opcode, &got->of[i][turn], 1, err));
        }
    }
    return EPD_OK;
}

/* Only one family may answer. */
static void find_family(epd_probe *probe, const statuses *got)
{
    const epd_controller_family *family;
    size_t count = 0;

    for (size_t i = 0; (family = epd_controller_family_at(i)); i++) {
        if (!epd_probe_is_answer(got->of[i]) || !family->probe->is_status(got->of[i][0]))
            continue;
        probe->family = count++ == 0 ? family : NULL;
        probe->status = got->of[i][0];
    }
}

static const struct {
    const char *seen, *observed;
} wire_states[] = {
    [EPD_WIRE_FOLLOWS] = {"follows D1", "silent"},
    [EPD_WIRE_HIGH] = {"stays high whatever D1 does", "open"},
    [EPD_WIRE_LOW] = {"stays low whatever D1 does", "stuck_low"},
    [EPD_WIRE_ERRATIC] = {"changes, but not with D1", "erratic"},
};

/* The controller is not known, so this names the one that answers on a pin of its own. */
static void advise_on_data_line(const epd_bus *bus, epd_wire_state state, char *text,
                                size_t capacity)
{
    const epd_controller *apart = epd_controller_at(0);
    const char *in = bus->data_in_pin;
    char title[EPD_TITLE_SIZE];

    for (size_t i = 1; !apart->data_out_pin; i++)
        apart = epd_controller_at(i);
    epd_controller_title(apart, title);
    if (state == EPD_WIRE_FOLLOWS)
        epd_format(text, capacity,
                   "check the wiring of SDA, SCK, CS, D/C and RST, the panel's supply, and that "
                   "--spi agrees with its BS pin; an %s needs %s on %s",
                   title, in, apart->data_out_pin);
    else if (state == EPD_WIRE_HIGH)
        epd_format(text, capacity,
                   "check the wiring from %s and %s to SDA; for an %s, from %s to %s, and also the "
                   "panel's supply and --spi",
                   bus->data_out_pin, in, title, in, apart->data_out_pin);
    else if (state == EPD_WIRE_LOW)
        epd_format(text, capacity,
                   "check the wiring of %s and SDA (%s on an %s) for a short to ground, and the "
                   "panel's supply",
                   in, apart->data_out_pin, title);
    else
        epd_format(text, capacity,
                   "check the wiring of %s, SDA and ground for a loose contact, and that only one "
                   "controller is attached",
                   in);
}

/* The first controller that never answers, or NULL. */
static const epd_controller *unreadable_controller(void)
{
    const epd_controller *each;

    for (size_t i = 0; (each = epd_controller_at(i)) && each->read_hz > 0;)
        i++;
    return each;
}

static void judge_data_line(const epd_bus *bus, epd_probe *probe, epd_wire_state wire,
                            const statuses *got)
{
    const epd_controller_family *family;
    char read[160] = "", advice[sizeof probe->findings[0].advice], title[EPD_TITLE_SIZE];

    for (size_t i = 0; (family = epd_controller_family_at(i)); i++) {
        const uint8_t *reply = got->of[i];

        if (reply[0] != reply[1] || !epd_probe_is_silence(reply[0]))
            wire = EPD_WIRE_ERRATIC;
        epd_format_item(read, sizeof read, ", and ",
                        i ? "%s's (0x%02X) %02X %02X" : "%s's status (0x%02X) read %02X %02X",
                        family->title, family->probe->status_opcode, reply[0], reply[1]);
    }
    if (!probe->family && epd_probe_expects_silence(probe) && wire != EPD_WIRE_ERRATIC) {
        epd_probe_note(probe, EPD_PROBE_DATA_LINE, wire_states[wire].observed, NULL,
                       "%s; the %s cannot be read over SPI", read, epd_chip_name(probe->expected));
        return;
    }
    advise_on_data_line(bus, wire, advice, sizeof advice);
    if (wire == EPD_WIRE_FOLLOWS && !probe->expected && unreadable_controller())
        epd_format_item(advice, sizeof advice, "; ", "an %s cannot be read over SPI",
                        epd_controller_title(unreadable_controller(), title));
    epd_probe_note(probe, EPD_PROBE_DATA_LINE, probe->family ? "ok" : wire_states[wire].observed,
                   probe->family ? NULL : advice, "%s", read);
}

/* Any fault here is the data line's. */
static void describe_loop(epd_probe *probe, epd_wire_state wire)
{
    const epd_controller *found = epd_controller_of(epd_probe_chip(probe));
    char title[EPD_TITLE_SIZE];

    if (wire != EPD_WIRE_FOLLOWS && found->data_out_pin)
        epd_probe_note(probe, EPD_PROBE_LOOP, "separate", NULL, "D2 %s, as it should on an %s's %s",
                       wire_states[wire].seen, epd_controller_title(found, title),
                       found->data_out_pin);
    else
        epd_probe_note(probe, EPD_PROBE_LOOP, wire == EPD_WIRE_FOLLOWS ? "ok" : "no_echo", NULL,
                       "D2 %s", wire_states[wire].seen);
}

static const char *level_name(bool high)
{
    return high ? "high" : "low";
}

typedef struct {
    const char *observed, *advice;
} judgement;

/* Every transport pulls an open pin up. */
static judgement judge_busy(bool high, bool idle_high, bool moved)
{
    if (moved && high == idle_high)
        return (judgement){"ok", NULL};
    if (moved)
        return (judgement){"inverted", "check the wiring of BUSY for an inverting level shifter"};
    if (high)
        return (judgement){"open_or_stuck_high", "check the wiring of BUSY for a missing wire"};
    return (judgement){"stuck_low", "check the wiring of BUSY for a short to ground"};
}

/* An open wire looks like a controller that idles high, so BUSY must be seen to move. */
static epd_status check_busy(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    const char *pin = bus->busy_pin, *job = NULL;
    bool idle_high = !probe->family || !probe->family->driver->busy_high, high, moved = false;
    epd_chip_id chip = epd_probe_chip(probe);
    const epd_controller *known = chip == EPD_CHIP_UNKNOWN ? NULL : epd_controller_of(chip);
    char title[EPD_TITLE_SIZE];
    bool unreadable = !probe->family && epd_probe_expects_silence(probe);

    if (unreadable) {
        chip = probe->expected;
        idle_high = !epd_controller_of(chip)->family->driver->busy_high;
    }
    EPD_TRY(epd_busy_resting_level(bus, idle_high, &high, err));
    if (!probe->family && !unreadable) {
        const epd_controller_family *like = epd_family_idling(high);

        epd_probe_note(probe, EPD_PROBE_BUSY, "unknown", NULL,
                       "%s rests %s, as on %s %s controller or %s", pin, level_name(high),
                       like->article, like->title, high ? "an open wire" : "one without power");
        return EPD_OK;
    }
    if (!unreadable)
        EPD_TRY(probe->family->probe->provoke(bus, known, high, &moved, &job, err));

    judgement found =
        job || high != idle_high ? judge_busy(high, idle_high, moved) : (judgement){"idle", NULL};
    if (job)
        epd_probe_note(probe, EPD_PROBE_BUSY, found.observed, found.advice,
                       "%s rests %s and %s %s during %s; this family idles %s", pin,
                       level_name(high), moved ? "went" : "never went", level_name(!high), job,
                       level_name(idle_high));
    else
        epd_probe_note(probe, EPD_PROBE_BUSY, found.observed, found.advice,
                       "%s rests %s, and the %s idles %s; no safe command would move it", pin,
                       level_name(high), epd_controller_title(epd_controller_of(chip), title),
                       level_name(idle_high));
    return EPD_OK;
}

static bool is_of_family(const epd_controller *controller, unsigned family)
{
    return controller->family->id == family;
}

/* The profile's family goes last, since the last trial leaves its advice. */
static epd_status try_reads(epd_bus *bus, const epd_probe *probe, epd_error *err)
{
    const epd_controller *expected =
        probe->expected == EPD_CHIP_UNKNOWN ? NULL : epd_controller_of(probe->expected);
    const epd_controller_family *family;

    for (size_t i = 0; (family = epd_controller_family_at(i)); i++) {
        epd_probe_speak_as(bus, family);
        if (!expected || expected->family != family)
            EPD_TRY(epd_probe_try_reads(bus, family, NULL, err));
    }
    if (!expected)
        return EPD_OK;
    epd_probe_speak_as(bus, expected->family);
    return epd_probe_try_reads(bus, expected->family, expected, err);
}

/* BUSY's resting level suggests a family. If that family's harmless job moves it, then the wires
 * that write work too. */
static epd_status examine_without_reads(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    const char *job = NULL;
    bool high, moved = false;

    if (epd_probe_expects_silence(probe)) {
        epd_probe_note(probe, EPD_PROBE_DATA_LINE, "silent", NULL, "the %s cannot be read over SPI",
                       epd_chip_name(probe->expected));
        return check_busy(bus, probe, err);
    }
    epd_probe_note(probe, EPD_PROBE_DATA_LINE, "unreadable", bus->read_advice,
                   "no status came back; pictures, timing and waveforms need none");
    EPD_TRY(epd_busy_resting_level(bus, true, &high, err));

    const epd_controller_family *like = epd_family_idling(high);
    epd_probe_speak_as(bus, like);
    EPD_TRY(like->probe->provoke(bus, NULL, high, &moved, &job, err));
    if (!moved)
        return check_busy(bus, probe, err);
    epd_probe_keep(probe, is_of_family, like->id);
    epd_probe_note(probe, EPD_PROBE_BUSY, "ok", NULL,
                   "%s rests %s and went %s during %s, so commands arrive", bus->busy_pin,
                   level_name(high), level_name(!high), job);
    epd_probe_note(probe, EPD_PROBE_CONTROLLER, "unknown", NULL,
                   "BUSY acts as on %s %s controller; only a read can tell which", like->article,
                   like->title);
    return EPD_OK;
}

static epd_status examine(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    bool has_loopback = epd_bus_has_loopback(bus);
    epd_wire_state wire = EPD_WIRE_FOLLOWS;
    statuses got = {0};

    EPD_TRY(epd_bus_reset_panel(bus, err));
    EPD_TRY(epd_bus_sleep(bus, START_UP_S, err));
    if (has_loopback)
        EPD_TRY(check_adapter(bus, probe, err));
    if (probe->findings[EPD_PROBE_ADAPTER].advice[0])
        return EPD_OK;
    EPD_TRY(try_reads(bus, probe, err));
    if (!bus->can_read)
        return examine_without_reads(bus, probe, err);

    if (has_loopback)
        EPD_TRY(epd_loopback_wire(bus, &wire, err));
    EPD_TRY(read_statuses(bus, &got, err));
    find_family(probe, &got);
    judge_data_line(bus, probe, wire, &got);
    epd_probe_speak_as(bus, probe->family);
    if (probe->family) {
        epd_probe_keep(probe, is_of_family, probe->family->id);
        EPD_TRY(probe->family->probe->identify(bus, probe, err));
    }
    if (has_loopback)
        describe_loop(probe, wire);
    return check_busy(bus, probe, err);
}

epd_status epd_identify(epd_bus *bus, const epd_profile *profile, epd_probe *probe, epd_error *err)
{
    const epd_dialect before = bus->dialect;
    epd_error later = {0};

    *probe =
        (epd_probe){.candidates = EPD_CHIP_BIT(EPD_CHIP_END) - EPD_CHIP_BIT(EPD_CHIP_UNKNOWN + 1)};
    if (profile) {
        probe->expected = profile->chip;
        epd_format(probe->panel, sizeof probe->panel, "%s", profile->name);
    }
    epd_probe_note(probe, EPD_PROBE_CONTROLLER, "unknown", NULL, "no controller could be read");

    epd_status status = examine(bus, probe, err);
    bus->dialect = before;
    /* A probe is often the first thing that another panel gets. */
    bus->dialect.confirmed = NULL;
    /* The filler must not stay in the LUT register. */
    epd_error *next = status == EPD_OK ? err : &later;
    epd_status reset = epd_bus_reset_panel(bus, next);
    if (reset == EPD_OK)
        reset = epd_bus_finish(bus, next);
    return status == EPD_OK ? reset : status;
}
