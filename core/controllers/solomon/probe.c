/* Tells Solomon's controllers apart. Their chip IDs are all 01, so this goes by sizes. */
#include "chip/probe.h"
#include "base/common.h"
#include "chip/command.h"
#include "controllers/solomon/solomon.h"
#include "wave/model/codec.h"

enum {
    /* Steps of 64 gates and 8 sources, starting with ones. Like the filler, it is nobody's opcode.
     */
    FILL_PATTERN = 0xB0,
    STATUS_ID_MASK = 0x03,
    STATUS_ID = 0x01,
    LUT_TRIAL_BYTES = 160, /* more than any holds that is known to read its LUT back */
    LONGEST_ROW_BYTES = 120,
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

    return kept >= size && kept <= size + codec->trailer_size;
}

static bool reads_temperature(const epd_controller *controller, unsigned wanted)
{
    return (epd_command_at(controller->id, SSD_READ_TEMPERATURE) != NULL) == wanted;
}

static bool has_row_of(const epd_controller *controller, unsigned bytes)
{
    return (controller->sources + 7) / 8 == bytes;
}

/* A soft reset makes the window the whole RAM. Counting bytes are then written from its start, so
 * the first of row 1 gives the length of a row, and no address leaves the RAM. The LUT has read
 * back by now, which shows that the family is right and that D/C works. */
static epd_status measure_row(epd_bus *bus, unsigned *bytes, epd_error *err)
{
    uint8_t counting[LONGEST_ROW_BYTES + 1], back[2];
    bool busy;

    for (size_t i = 0; i < sizeof counting; i++)
        counting[i] = (uint8_t)i;
    EPD_TRY(epd_spi_write(bus, SSD_SOFT_RESET, NULL, 0, err));
    EPD_TRY(epd_bus_sleep(bus, SOFT_RESET_S, err));
    /* A slower reset gets more time, and a trace shows that it has ended. */
    EPD_TRY(epd_busy_resting_level(bus, false, &busy, err));
    EPD_TRY(epd_spi_write(bus, SSD_WRITE_NEW_PLANE, counting, sizeof counting, err));
    EPD_TRY(EPD_SPI_WRITE(bus, err, SSD_X_ADDRESS, 0));
    EPD_TRY(EPD_SPI_WRITE(bus, err, SSD_Y_ADDRESS, 1, 0));
    EPD_TRY(epd_spi_read(bus, SSD_READ_PLANE, back, sizeof back, err));
    *bytes = back[1]; /* after a dummy byte */
    return EPD_OK;
}

static epd_status identify_without_lut(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    char title[EPD_TITLE_SIZE],
        why[96] = "only the LUT's size tells the later Solomon controllers apart";
    uint8_t bytes[2];

    EPD_TRY(epd_spi_read(bus, SSD_READ_TEMPERATURE, bytes, sizeof bytes, err));

    bool silent = bytes[0] == bytes[1] && epd_probe_is_no_reply(probe, bytes[0]);
    const epd_controller *only = epd_probe_keep(probe, reads_temperature, !silent);
    if (silent && only)
        epd_format(why, sizeof why, "only the %s answers nothing but its status",
                   epd_controller_title(only, title));
    epd_probe_note(
        probe, EPD_PROBE_CONTROLLER, epd_chip_name(epd_probe_chip(probe)), NULL,
        "the LUT does not read back (0x33), and the temperature (0x1B) read %02X %02X: %s",
        bytes[0], bytes[1], why);
    return EPD_OK;
}

static epd_status identify(epd_bus *bus, epd_probe *probe, epd_error *err)
{
    char why[160] = "no known Solomon controller has a LUT of that size";
    size_t kept;

    EPD_TRY(measure_lut(bus, &kept, err));
    if (kept == 0)
        return identify_without_lut(bus, probe, err);
    if (epd_probe_keep(probe, has_lut_of, (unsigned)kept)) {
        epd_format(why, sizeof why, "no other has a LUT of that size");
    } else if (probe->candidates) {
        unsigned by_lut = probe->candidates, row;

        EPD_TRY(measure_row(bus, &row, err));
        bool told = epd_probe_keep(probe, has_row_of, row);
        /* That reading rests on reset values alone, so one that fits nobody rules nobody out. */
        if (!probe->candidates)
            probe->candidates = by_lut;
        epd_format(why, sizeof why, "a row of RAM has %u bytes (0x24, 0x27), and %s", row,
                   told ? "no other has both sizes" : "that leaves several");
    }
    epd_probe_note(probe, EPD_PROBE_CONTROLLER, epd_chip_name(epd_probe_chip(probe)), NULL,
                   "%zu of %d LUT bytes read back (0x32, 0x33): %s", kept, LUT_TRIAL_BYTES, why);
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
