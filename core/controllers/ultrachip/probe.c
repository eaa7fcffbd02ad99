/* Tells UltraChip's controllers apart, and confirms that one is there. */
#include <string.h>

#include "base/common.h"
#include "chip/evidence.h"
#include "chip/probe.h"
#include "controllers/ultrachip/ultrachip.h"

#define REVISION_BYTES 7

/* The bytes of a plane after UC_TRIAL_SIZE. */
#define SHORT_X_PLANE 36
#define LONG_X_PLANE 9

/* After a reset the power-off flag is set. That bit is clear in every Solomon status, which a
 * Solomon controller may give for any read. */
static bool is_status(uint8_t byte)
{
    return (byte & (UC_FLAG_POWER_ON | UC_FLAG_POWER_OFF)) == UC_FLAG_POWER_OFF;
}

/* The CRC's bit order is not published, but only a real one changes with the data. */
static epd_status try_crc(epd_bus *bus, bool *found, epd_error *err)
{
    uint8_t crc[3][2];

    for (size_t i = 0; i < EPD_COUNT(crc); i++) {
        EPD_TRY(EPD_SPI_WRITE(bus, err, UC_WRITE_PLANE_2, epd_probe_filler(i % 2)));
        EPD_TRY(epd_spi_read(bus, UC_READ_CRC, crc[i], sizeof crc[i], err));
    }
    *found = memcmp(crc[0], crc[2], 2) == 0 && memcmp(crc[0], crc[1], 2) != 0;
    return EPD_OK;
}

static bool has_data_crc(const epd_controller *controller, unsigned wanted)
{
    return (epd_evidence_of(controller->id, EPD_OP_RAM)->level != EPD_EVIDENCE_NONE) == wanted;
}

static bool is_among(const epd_controller *controller, unsigned set)
{
    return set & EPD_CHIP_BIT(controller->id);
}

/* The candidates that the first release had, or the others. */
static unsigned candidates_by_age(const epd_probe *probe, bool newer)
{
    const epd_controller *each;
    unsigned set = 0;

    for (size_t i = 0; (each = epd_controller_at(i)); i++)
        set |= (each->since > 0) == newer ? EPD_CHIP_BIT(each->id) : 0;
    return set & probe->candidates;
}

/* The first byte is a version from OTP, and so can be anything. No sheet says what follows the last
 * byte, so a repeat is allowed for too. */
static const epd_controller *keep_by_revision(epd_probe *probe, const uint8_t bytes[REVISION_BYTES])
{
    bool ends = memcmp(bytes + 1, bytes + 2, REVISION_BYTES - 2) == 0 &&
                (epd_probe_is_no_reply(probe, bytes[1]) || bytes[1] == bytes[0]);
    const epd_controller *each;
    unsigned fitting = 0;

    for (size_t i = 0; (each = epd_controller_at(i)); i++) {
        unsigned mask = each->ultrachip.revision.mask;
        bool has_code =
            (bytes[each->ultrachip.revision.byte] & mask) == each->ultrachip.revision.code;

        /* One repeated byte is not taken for a newer controller's long reply. */
        if (mask ? has_code && !(ends && each->since) : ends)
            fitting |= EPD_CHIP_BIT(each->id);
    }
    return epd_probe_keep(probe, is_among, fitting);
}

static void explain_revision(const epd_probe *probe, const epd_controller *only, char *why,
                             size_t capacity)
{
    static const char *const ordinals[REVISION_BYTES] = {"first", "second", "third",  "fourth",
                                                         "fifth", "sixth",  "seventh"};
    char title[EPD_TITLE_SIZE];

    if (!only)
        epd_format(why, capacity, "that fits %s",
                   probe->candidates ? "several, since the first bytes are a version from OTP"
                                     : "no known UltraChip controller");
    else if (!only->ultrachip.revision.mask)
        epd_format(why, capacity, "the %s gives no revision code",
                   epd_controller_title(only, title));
    else
        epd_format(why, capacity, "%0*X in the %s byte is the %s's code",
                   only->ultrachip.revision.mask > 0x0F ? 2 : 1, only->ultrachip.revision.code,
                   ordinals[only->ultrachip.revision.byte], epd_controller_title(only, title));
}

static epd_status fill_planes(epd_bus *bus, size_t size, bool *complete, epd_error *err)
{
    uint8_t plane[SHORT_X_PLANE], status;

    for (size_t i = 0; i < size; i++)
        plane[i] = epd_probe_filler(i);
    EPD_TRY(epd_spi_write(bus, UC_WRITE_PLANE_1, plane, size, err));
    EPD_TRY(epd_spi_write(bus, UC_WRITE_PLANE_2, plane, size, err));
    EPD_TRY(epd_spi_read(bus, UC_READ_STATUS, &status, 1, err));
    *complete = is_status(status) && status & UC_FLAG_DATA_COMPLETE;
    return EPD_OK;
}

/* The bytes of an X address, from the size at which the planes are first reported complete; 0 if it
 * is neither size. The power stays off. */
static epd_status measure_x_bytes(epd_bus *bus, unsigned *x_bytes, epd_error *err)
{
    static const struct {
        size_t size;
        unsigned x_bytes;
    } steps[] = {
        {LONG_X_PLANE - 1, 0}, {LONG_X_PLANE, 2}, {SHORT_X_PLANE - 1, 0}, {SHORT_X_PLANE, 1}};
    bool complete = false;

    EPD_TRY(EPD_SPI_WRITE(bus, err, UC_RESOLUTION, UC_TRIAL_SIZE));
    for (size_t i = 0; i < EPD_COUNT(steps) && !complete; i++) {
        EPD_TRY(fill_planes(bus, steps[i].size, &complete, err));
        *x_bytes = complete ? steps[i].x_bytes : 0;
    }
    return EPD_OK;
}

static bool has_x_bytes(const epd_controller *controller, unsigned count)
{
    return controller->x_address_bytes == count;
}

/* Among controllers that answer alike, the length of 0x61 decides. If that shows nothing, a probe
 * gives what it gave before the newer ones came, and says so. */
static epd_status keep_by_size(epd_bus *bus, epd_probe *probe, const char **note, epd_error *err)
{
    static const char *const notes[] = {
        "; the status did not show the planes' size, so a larger controller is not ruled out",
        ", and 0x61 takes three bytes", ", and 0x61 takes four bytes"};
    unsigned x_bytes = 0;

    EPD_TRY(measure_x_bytes(bus, &x_bytes, err));
    *note = notes[x_bytes];
    if (x_bytes)
        epd_probe_keep(probe, has_x_bytes, x_bytes);
    else if (candidates_by_age(probe, false))
        epd_probe_keep(probe, is_among, candidates_by_age(probe, false));
    return EPD_OK;
}

static epd_status identify(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    char why[96], title[EPD_TITLE_SIZE], read[3 * REVISION_BYTES] = "";
    const char *size_note = "";
    uint8_t bytes[REVISION_BYTES];
    bool crc;

    EPD_TRY(epd_spi_read(bus, UC_READ_REVISION, bytes, sizeof bytes, err));
    EPD_TRY(try_crc(bus, &crc, err));

    const epd_controller *only =
        crc ? epd_probe_keep(probe, has_data_crc, true) : keep_by_revision(probe, bytes);
    if (!only && candidates_by_age(probe, true)) {
        if (!epd_probe_keep(probe, has_data_crc, crc))
            EPD_TRY(keep_by_size(bus, probe, &size_note, err));
        only = epd_probe_keep(probe, is_among, probe->candidates);
    }
    if (only && crc)
        epd_format(why, sizeof why, "only the %s has one", epd_controller_title(only, title));
    else
        explain_revision(probe, only, why, sizeof why);
    for (size_t i = 0; i < 3 || (only && i <= only->ultrachip.revision.byte); i++)
        epd_format_item(read, sizeof read, " ", "%02X", bytes[i]);
    epd_probe_note(probe, EPD_PROBE_CONTROLLER, epd_chip_name(epd_probe_chip(probe)), NULL,
                   "the revision (0x70) read %s, and %s: %s%s", read,
                   crc ? "the CRC (0x72) works" : "there is no CRC (0x72)", why, size_note);
    return EPD_OK;
}

static epd_status measure(epd_bus *bus, bool resting_high, bool *moved, const char **job,
                          epd_error *err)
{
    *job = "a temperature reading (0x40)";
    EPD_TRY(epd_spi_write(bus, UC_READ_TEMPERATURE, NULL, 0, err));
    EPD_TRY(epd_busy_detect(bus, resting_high, moved, err));
    if (*moved)
        return EPD_OK;
    *job = "readings of temperature and supply (0x40, 0x51)";
    EPD_TRY(epd_spi_write(bus, UC_CHECK_SUPPLY, NULL, 0, err));
    return epd_busy_detect(bus, resting_high, moved, err);
}

/* GxEPD2 timed this pulse at 37 ms and more. To a Solomon controller, 0x04 is a register that gets
 * no value, and 0x02 is nothing. */
static epd_status power_on_and_off(epd_bus *bus, bool *moved, epd_error *err)
{
    EPD_TRY(epd_spi_write(bus, UC_POWER_ON, NULL, 0, err));
    EPD_TRY(epd_busy_detect(bus, true, moved, err));
    EPD_TRY(epd_busy_wait(bus, "power on (0x04)", EPD_COMMAND_TIMEOUT_MS, err));
    EPD_TRY(epd_spi_write(bus, UC_POWER_OFF, NULL, 0, err));
    return epd_busy_wait(bus, "power off (0x02)", EPD_COMMAND_TIMEOUT_MS, err);
}

static epd_status provoke(epd_bus *bus, const epd_controller *known, bool resting_high, bool *moved,
                          const char **job, epd_error *err)
{
    EPD_TRY(measure(bus, resting_high, moved, job, err));
    if (*moved || !resting_high || !known || !known->ultrachip.may_measure_without_busy)
        return EPD_OK;
    *job = "measurements and power-on (0x40, 0x51, 0x04)";
    return power_on_and_off(bus, moved, err);
}

const epd_family_probe epd_ultrachip_probe = {UC_READ_STATUS, is_status, identify, provoke};

/* Sets `answered` if the status can be read, or else if a command makes BUSY move. */
static epd_status challenge(epd_chip *chip, bool *answered, epd_error *err)
{
    uint8_t reply[2] = {0};
    const char *job;

    for (size_t i = 0; i < sizeof reply && chip->bus->can_read; i++)
        EPD_TRY(epd_spi_read(chip->bus, UC_READ_STATUS, &reply[i], 1, err));
    *answered = epd_probe_is_answer(reply) && is_status(reply[0]);
    if (*answered)
        return EPD_OK;
    EPD_TRY(measure(chip->bus, true, answered, &job, err));
    EPD_TRY(epd_busy_wait(chip->bus, job, EPD_COMMAND_TIMEOUT_MS, err));
    if (*answered || !chip->controller->ultrachip.may_measure_without_busy)
        return EPD_OK;
    chip->powered = true;
    return power_on_and_off(chip->bus, answered, err);
}

/* An open BUSY wire idles as an UltraChip's does, so that level proves nothing. */
epd_status epd_ultrachip_confirm(epd_chip *chip, epd_error *err)
{
    epd_bus *bus = chip->bus;
    const epd_dialect before = bus->dialect;
    bool answered = false;

    if (before.confirmed)
        return EPD_OK;
    epd_probe_speak_as(bus, &epd_ultrachip);

    epd_status status = challenge(chip, &answered, err);
    bus->dialect = before;
    bus->dialect.confirmed = status == EPD_OK && answered ? &epd_ultrachip : NULL;
    if (status != EPD_OK || answered)
        return status;
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "no UltraChip controller answers: its status (0x71) did not read, and BUSY "
                    "never went low. The %s's set-up would burn a Solomon controller's OTP, so it "
                    "was not sent: check the wires to %s, SCK, SDA, CS and D/C, the panel's supply "
                    "and that its BS pin is set for %d-wire SPI, or run `epdlab probe`",
                    epd_chip_name(chip->profile->chip), bus->busy_pin, bus->three_wire ? 3 : 4);
}
