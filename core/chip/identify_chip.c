/* Tells the controllers of one family apart. */
#include <string.h>

#include "base/common.h"
#include "chip/identify.h"

enum {
    UC8151D_REVISION = 0x0D, /* the low nibble of the second byte */
    UC8175_REVISION = 0x0E,  /* the third byte, which the IL0323's sheet lacks */
    LUT_TRIAL_BYTES = 160,   /* more than any of them holds */
};

/* No sheet says what a read gives that the controller lacks: nothing, or perhaps its status. */
static bool is_no_reply(const epd_probe *probe, uint8_t byte)
{
    return epd_probe_is_silence(byte) || byte == probe->status;
}

static void conclude(epd_probe *probe, unsigned candidates, const char *evidence, const char *why)
{
    probe->candidates = candidates;
    epd_chip_id chip = epd_probe_chip(probe);
    epd_probe_note(probe, EPD_PROBE_CONTROLLER,
                   chip == EPD_CHIP_UNKNOWN ? "unknown" : epd_chip_name(chip), NULL, "%s: %s",
                   evidence, why);
}

/* The CRC's bit order is not published, but only a real one changes with the data. */
static epd_status has_crc(epd_bus *bus, bool *found, epd_error *err)
{
    uint8_t crc[3][2];

    for (size_t i = 0; i < EPD_COUNT(crc); i++) {
        EPD_TRY(EPD_SPI_WRITE(bus, err, PROBE_UC_NEW_PLANE, epd_probe_filler(i % 2)));
        EPD_TRY(epd_spi_read(bus, PROBE_UC_CRC, crc[i], sizeof crc[i], err));
    }
    *found = memcmp(crc[0], crc[2], 2) == 0 && memcmp(crc[0], crc[1], 2) != 0;
    return EPD_OK;
}

/* The first byte is a version from OTP, and so can be anything. No sheet says what follows the last
 * byte, so a repeat is allowed for too. */
static void judge_revision(epd_probe *probe, const uint8_t bytes[3], const char *evidence)
{
    const unsigned c = EPD_CHIP_BIT(EPD_CHIP_UC8151), d = EPD_CHIP_BIT(EPD_CHIP_UC8151D);
    unsigned found = 0;

    if (bytes[1] == bytes[2] && (is_no_reply(probe, bytes[1]) || bytes[1] == bytes[0]))
        found |= c;
    if ((bytes[1] & 0x0F) == UC8151D_REVISION)
        found |= d;
    if (bytes[2] == UC8175_REVISION)
        found |= EPD_CHIP_BIT(EPD_CHIP_UC8175);

    const char *why = "that fits several, since the first bytes are a version from OTP";
    if (found == 0)
        why = "that fits no known UltraChip controller";
    else if (found == c)
        why = "only the UC8151 gives no revision code";
    else if (found == d)
        why = "D in the second byte is the UC8151D's code";
    else if (found == EPD_CHIP_BIT(EPD_CHIP_UC8175))
        why = "0E in the third byte is the UC8175's code";
    conclude(probe, found, evidence, why);
}

static epd_status identify_ultrachip(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    uint8_t bytes[3];
    char evidence[96];
    bool crc;

    EPD_TRY(epd_spi_read(bus, PROBE_UC_REVISION, bytes, sizeof bytes, err));
    EPD_TRY(has_crc(bus, &crc, err));
    epd_format(evidence, sizeof evidence, "the revision (0x70) read %02X %02X %02X, and %s",
               bytes[0], bytes[1], bytes[2],
               crc ? "the CRC (0x72) works" : "there is no CRC (0x72)");
    if (crc)
        conclude(probe, EPD_CHIP_BIT(EPD_CHIP_UC8175), evidence, "only the UC8175 has one");
    else
        judge_revision(probe, bytes, evidence);
    return EPD_OK;
}

static epd_status measure_lut(epd_bus *bus, size_t *kept, epd_error *err)
{
    uint8_t sent[LUT_TRIAL_BYTES], back[LUT_TRIAL_BYTES];

    for (size_t i = 0; i < sizeof sent; i++)
        sent[i] = epd_probe_filler(i);
    EPD_TRY(epd_spi_write(bus, PROBE_SSD_WRITE_LUT, sent, sizeof sent, err));
    EPD_TRY(epd_spi_read(bus, PROBE_SSD_READ_LUT, back, sizeof back, err));
    for (*kept = 0; *kept < sizeof sent && back[*kept] == sent[*kept];)
        ++*kept;
    return EPD_OK;
}

static epd_status identify_without_lut(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    uint8_t bytes[2];
    char evidence[112];

    EPD_TRY(epd_spi_read(bus, PROBE_SSD_TEMPERATURE, bytes, sizeof bytes, err));
    epd_format(evidence, sizeof evidence,
               "the LUT does not read back (0x33), and the temperature (0x1B) read %02X %02X",
               bytes[0], bytes[1]);
    if (bytes[0] == bytes[1] && is_no_reply(probe, bytes[0]))
        conclude(probe, EPD_CHIP_BIT(EPD_CHIP_SSD1673), evidence,
                 "only the SSD1673 answers nothing but its status");
    else
        conclude(probe,
                 EPD_CHIP_BIT(EPD_CHIP_SSD1675) | EPD_CHIP_BIT(EPD_CHIP_SSD1675B) |
                     EPD_CHIP_BIT(EPD_CHIP_SSD1680),
                 evidence, "only the LUT's size tells the later Solomon controllers apart");
    return EPD_OK;
}

static epd_status identify_solomon(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    /* Surplus bytes may land in the voltages and timing that follow the LUT, and read back too. */
    static const struct {
        epd_chip_id chip;
        size_t lut, with_trailer;
    } sizes[] = {{EPD_CHIP_SSD1673, 29, 32},
                 {EPD_CHIP_SSD1675, 70, 76},
                 {EPD_CHIP_SSD1675B, 100, 107},
                 {EPD_CHIP_SSD1680, 153, 159}};
    unsigned found = 0;
    char evidence[96];
    size_t kept;

    EPD_TRY(measure_lut(bus, &kept, err));
    if (kept == 0)
        return identify_without_lut(bus, probe, err);
    for (size_t i = 0; i < EPD_COUNT(sizes); i++) {
        if (kept >= sizes[i].lut && kept <= sizes[i].with_trailer)
            found = EPD_CHIP_BIT(sizes[i].chip);
    }
    epd_format(evidence, sizeof evidence, "%zu of %d LUT bytes read back (0x32, 0x33)", kept,
               LUT_TRIAL_BYTES);
    conclude(probe, found, evidence,
             found ? "no other has a LUT of that size"
                   : "no known Solomon controller has a LUT of that size");
    return EPD_OK;
}

epd_status epd_identify_chip(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    return probe->family == EPD_FAMILY_SOLOMON ? identify_solomon(bus, probe, err)
                                               : identify_ultrachip(bus, probe, err);
}
