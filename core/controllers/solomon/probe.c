/* Tells Solomon's controllers apart. Their chip IDs are all 01, so this goes by sizes. */
#include <string.h>

#include "base/common.h"
#include "chip/command.h"
#include "chip/probe.h"
#include "controllers/solomon/solomon.h"
#include "wave/model/codec.h"

enum {
    /* Both are nobody's opcode, like the filler. */
    FILL_PATTERN = 0xD3, /* squares of 64 sources, starting with ones */
    SIXTEENTHS = 0xD0,   /* the second byte of a temperature */
    STATUS_ID_MASK = 0x03,
    STATUS_ID = 0x01,
    LUT_TRIAL_BYTES = 160, /* more than any holds that is known to read its LUT back */
    LONGEST_ROW_BYTES = 120,
    MARK_BYTES = EPD_PROBE_FILLERS + 1, /* fewer than the shortest row has */
};

/* The sheets ask for 10 ms at most, and BUSY has not been tested yet. */
#define SOFT_RESET_S 0.05

static bool is_status(uint8_t byte)
{
    return (byte & STATUS_ID_MASK) == STATUS_ID;
}

static epd_status measure_lut(epd_bus *bus, size_t *kept, epd_error *err)
{
    uint8_t sent[LUT_TRIAL_BYTES], back[LUT_TRIAL_BYTES];

    for (size_t i = 0; i < sizeof sent; i++)
        sent[i] = epd_probe_filler(i);
    EPD_TRY(epd_spi_write(bus, SSD_WRITE_LUT, sent, sizeof sent, err));
    EPD_TRY(epd_spi_read(bus, SSD_READ_LUT, back, sizeof back, err));
    for (*kept = 0; *kept < sizeof sent && back[*kept] == sent[*kept];)
        ++*kept;
    return EPD_OK;
}

/* Surplus bytes may land in the voltages and timing that follow the LUT, and read back too. */
static bool has_lut_of(const epd_controller *controller, unsigned kept)
{
    const epd_codec *codec = epd_codec_of(controller->id);
    size_t size = epd_codec_table_size(codec);

    return kept >= EPD_MIN(size, LUT_TRIAL_BYTES) &&
           kept <= EPD_MAX(size + codec->trailer_size, codec->traits.other_length);
}

static bool has_command(const epd_controller *controller, unsigned opcode)
{
    return epd_controller_command(controller, opcode);
}

static bool reads_temperature(const epd_controller *controller, unsigned wanted)
{
    return has_command(controller, SSD_READ_TEMPERATURE) == wanted;
}

static bool keeps_fractions(const epd_controller *controller, unsigned wanted)
{
    return (controller->temperature_steps_per_c > 1) == wanted;
}

static bool has_row_of(const epd_controller *controller, unsigned bytes)
{
    return bytes &&
           ((controller->sources + 7) / 8 == bytes || controller->solomon.reset_row_bytes == bytes);
}

static bool has_gates(const epd_controller *controller, unsigned gates)
{
    return controller->gates >= gates;
}

static bool lacks_gates(const epd_controller *controller, unsigned gates)
{
    return controller->gates < gates;
}

/* It keeps the RAM, and sets the window and the address without the need to know their format. */
static epd_status soft_reset(epd_bus *bus, epd_error *err)
{
    bool busy;

    EPD_TRY(epd_spi_write(bus, SSD_SOFT_RESET, NULL, 0, err));
    EPD_TRY(epd_bus_sleep(bus, SOFT_RESET_S, err));
    /* A slower reset gets more time, and a trace shows that it has ended. */
    return epd_busy_resting_level(bus, false, &busy, err);
}

static epd_status go_to_row(epd_bus *bus, unsigned row, epd_error *err)
{
    return EPD_SPI_WRITE(bus, err, SSD_Y_ADDRESS, (uint8_t)row, (uint8_t)(row >> 8));
}

/* Filler in which no run of MARK_BYTES comes twice, so a run tells its place. */
typedef struct {
    uint8_t bytes[LONGEST_ROW_BYTES + MARK_BYTES];
} ruler;

static ruler make_ruler(void)
{
    ruler made = {{0}};

    for (size_t i = 0; i < sizeof made.bytes; i++)
        made.bytes[i] = epd_probe_filler(i + i / EPD_PROBE_FILLERS);
    return made;
}

/* The place in the ruler of what a row begins with, or -1. */
static epd_status read_place(epd_bus *bus, unsigned row, int *place, epd_error *err)
{
    const ruler marks = make_ruler();
    uint8_t back[1 + MARK_BYTES]; /* after a dummy byte */

    EPD_TRY(soft_reset(bus, err));
    EPD_TRY(go_to_row(bus, row, err));
    EPD_TRY(epd_spi_read(bus, SSD_READ_PLANE, back, sizeof back, err));
    for (*place = LONGEST_ROW_BYTES;
         *place >= 0 && memcmp(marks.bytes + *place, back + 1, MARK_BYTES) != 0;)
        --*place;
    return EPD_OK;
}

/* The ruler is written from the start of the RAM, so row 1 shows the length of a row, or 0. */
static epd_status measure_row(epd_bus *bus, unsigned *bytes, epd_error *err)
{
    const ruler marks = make_ruler();
    int place;

    EPD_TRY(soft_reset(bus, err));
    EPD_TRY(epd_spi_write(bus, SSD_WRITE_NEW_PLANE, marks.bytes, sizeof marks.bytes, err));
    EPD_TRY(read_place(bus, 1, &place, err));
    *bytes = (unsigned)EPD_MAX(place, 0);
    return EPD_OK;
}

/* Whether the RAM has `most` rows, and not `fewest`. A row that is lacking may stand for another,
 * so those that it could stand for are overwritten before it is read. */
static epd_status try_last_row(epd_bus *bus, unsigned row_bytes, unsigned fewest, unsigned most,
                               bool *kept, epd_error *err)
{
    const unsigned last = most - 1, rows[] = {last, last & 0xFF, last % fewest, fewest - 1};
    const ruler marks = make_ruler();
    int place;

    EPD_TRY(soft_reset(bus, err));
    for (size_t i = 0; i < EPD_COUNT(rows); i++) {
        EPD_TRY(go_to_row(bus, rows[i], err));
        EPD_TRY(epd_spi_write(bus, SSD_WRITE_NEW_PLANE, marks.bytes + i, row_bytes, err));
    }
    EPD_TRY(read_place(bus, last, &place, err));
    *kept = place == 0;
    return EPD_OK;
}

/* What was seen, as a list. */
typedef struct {
    char text[256];
} sightings;

#define SEE(seen, ...) epd_format_item((seen)->text, sizeof(seen)->text, "; ", __VA_ARGS__)

/* Where only its window after a reset lets a controller pass for a narrower one, the number of rows
 * decides. The last row is within that window too. */
static epd_status narrow_by_rows(epd_bus *bus, epd_probe *probe, unsigned row_bytes,
                                 sightings *seen, epd_error *err)
{
    const epd_controller *each;
    unsigned fewest = 0, most = 0;
    bool kept;

    for (size_t i = 0; (each = epd_controller_at(i)); i++) {
        if (!(probe->candidates & EPD_CHIP_BIT(each->id)))
            continue;
        most = EPD_MAX(most, each->gates);
        if (each->solomon.reset_row_bytes == row_bytes)
            fewest = each->gates;
    }
    if (!fewest || fewest == most)
        return EPD_OK;
    EPD_TRY(try_last_row(bus, row_bytes, fewest, most, &kept, err));
    epd_probe_keep(probe, kept ? has_gates : lacks_gates, most);
    SEE(seen, "it has %s%u rows", kept ? "" : "fewer than ", most);
    return EPD_OK;
}

/* These opcodes mean other things to the other family, so a register must have read back first. */
static epd_status narrow_by_ram(epd_bus *bus, epd_probe *probe, sightings *seen, epd_error *err)
{
    unsigned before = probe->candidates, row;

    if (!before || epd_probe_chip(probe) != EPD_CHIP_UNKNOWN)
        return EPD_OK;
    EPD_TRY(measure_row(bus, &row, err));
    if (row)
        SEE(seen, "a row of RAM has %u bytes (0x24, 0x27)", row);
    else
        SEE(seen, "the RAM does not read back (0x24, 0x27)");
    epd_probe_keep(probe, has_row_of, row);
    if (probe->candidates)
        return narrow_by_rows(bus, probe, row, seen, err);
    /* That reading rests on reset values alone, so one that fits nobody rules nobody out. */
    probe->candidates = before;
    return EPD_OK;
}

static epd_status identify_without_lut(epd_bus *bus, epd_probe *probe, sightings *seen,
                                       epd_error *err)
{
    uint8_t bytes[2];

    EPD_TRY(epd_spi_read(bus, SSD_READ_TEMPERATURE, bytes, sizeof bytes, err));
    SEE(seen, "the LUT does not read back (0x33), and the temperature (0x1B) read %02X %02X",
        bytes[0], bytes[1]);

    bool silent = bytes[0] == bytes[1] && epd_probe_is_no_reply(probe, bytes[0]);
    epd_probe_keep(probe, reads_temperature, !silent);
    if (silent)
        return EPD_OK;

    EPD_TRY(EPD_SPI_WRITE(bus, err, SSD_WRITE_TEMPERATURE, epd_probe_filler(0), SIXTEENTHS));
    EPD_TRY(epd_spi_read(bus, SSD_READ_TEMPERATURE, bytes, sizeof bytes, err));
    if (bytes[0] != epd_probe_filler(0))
        return EPD_OK;
    epd_probe_keep(probe, keeps_fractions, bytes[1] == SIXTEENTHS);
    SEE(seen, "it keeps %s (0x1A)", bytes[1] == SIXTEENTHS ? "fractions" : "whole degrees");
    return narrow_by_ram(bus, probe, seen, err);
}

static epd_status identify(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    sightings seen = {""};
    size_t kept;

    epd_probe_keep(probe, has_command, SSD_READ_STATUS);
    EPD_TRY(measure_lut(bus, &kept, err));
    if (kept == 0) {
        EPD_TRY(identify_without_lut(bus, probe, &seen, err));
    } else {
        SEE(&seen, "%zu of %d LUT bytes read back (0x32, 0x33)", kept, LUT_TRIAL_BYTES);
        epd_probe_keep(probe, has_lut_of, (unsigned)kept);
        EPD_TRY(narrow_by_ram(bus, probe, &seen, err));
    }

    epd_chip_id chip = epd_probe_chip(probe);
    epd_probe_note(probe, EPD_PROBE_CONTROLLER, epd_chip_name(chip), NULL, "%s: that fits %s",
                   seen.text,
                   chip != EPD_CHIP_UNKNOWN ? "no other"
                   : probe->candidates      ? "several"
                                            : "no known Solomon controller");
    return EPD_OK;
}

/* Only a RAM fill is safe. Other commands that move BUSY burn OTP, or are a refresh or a LUT write
 * on the other family. */
static epd_status provoke(epd_bus *bus, const epd_controller *known, bool resting_high, bool *moved,
                          const char **job, epd_error *err)
{
    if (known && !epd_command_at(known->id, SSD_FILL_NEW_PLANE))
        return EPD_OK;
    *job = "a RAM fill (0x47)";
    EPD_TRY(EPD_SPI_WRITE(bus, err, SSD_FILL_NEW_PLANE, FILL_PATTERN));
    return epd_busy_detect(bus, resting_high, moved, err);
}

const epd_family_probe epd_solomon_probe = {SSD_READ_STATUS, is_status, identify, provoke};
