#include "bus/bus.h"

#include "base/common.h"

/* The longest that any sheet asks for: CS high between reads, and CS low to data out (UC8175). */
#define READ_DESELECT_NS 250
#define READ_ACCESS_NS 200
/* Half of the smallest reply FIFO: a full one stops the engine, and then the write blocks. */
#define REPLIES_PER_EXCHANGE ((size_t)512)
#define CAREFUL_HZ 1e6

/* By family, not by chip, since a profile can be wrong. An UltraChip needs some of Solomon's
 * opcodes for its set-up; no Solomon controller has a use for UltraChip's. */
static const struct {
    epd_family family;
    uint8_t opcode;
    const char *deed;
    bool zero_is_safe;
} burns[] = {
    {EPD_FAMILY_ULTRACHIP, 0xA1, "burns OTP on an UltraChip"},
    {EPD_FAMILY_SOLOMON, 0x08, "burns the initial settings into OTP on a Solomon"},
    {EPD_FAMILY_SOLOMON, 0x2A, "burns VCOM into OTP on a Solomon"},
    {EPD_FAMILY_SOLOMON, 0x30, "burns the waveforms into OTP on a Solomon"},
    {EPD_FAMILY_SOLOMON, 0x36, "burns the display options into OTP on a Solomon"},
    {EPD_FAMILY_SOLOMON, 0x39, "with anything but 0 raises the internal VPP of a Solomon", true},
};

void epd_bus_allow_otp(epd_bus *bus, bool allow)
{
    bus->otp_allowed = allow;
}

/* No parameter is not zero: a read that followed would clock in the level of the idle line. */
static bool is_zero(const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (bytes[i] != 0)
            return false;
    }
    return count > 0;
}

epd_status epd_spi_check_burn(const epd_bus *bus, uint8_t opcode, const uint8_t *bytes,
                              size_t count, epd_error *err)
{
    for (size_t i = 0; i < EPD_COUNT(burns) && !bus->otp_allowed; i++) {
        if (burns[i].opcode != opcode ||
            (bus->dialect.is_ultrachip && burns[i].family != EPD_FAMILY_ULTRACHIP) ||
            (burns[i].zero_is_safe && is_zero(bytes, count)))
            continue;
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "0x%02X %s controller, so it was not sent: a burn cannot be undone; if "
                        "you mean it, pass --allow-otp",
                        opcode, burns[i].deed);
    }
    return EPD_OK;
}

static void set_clock(epd_bus *bus, double chip_hz)
{
    double cable_hz = bus->wiring.max_clock_hz;

    if (bus->careful)
        chip_hz = EPD_MIN(chip_hz, CAREFUL_HZ);
    epd_mpsse_set_clock(&bus->engine, cable_hz > 0 ? EPD_MIN(cable_hz, chip_hz) : chip_hz);
}

static void select_chip(epd_bus *bus, bool selected)
{
    epd_bus_set_pin(bus, bus->wiring.cs, !selected);
}

static void drive_data_line(epd_bus *bus, bool driven)
{
    unsigned others = bus->engine.outputs & ~(unsigned)MPSSE_DATA_OUT;

    epd_mpsse_set_pins(&bus->engine, bus->engine.levels,
                       (uint16_t)(others | (driven ? MPSSE_DATA_OUT : 0)));
}

/* Leaves the chip selected. */
static void send_words(epd_bus *bus, bool are_data, const uint8_t *bytes, size_t count)
{
    if (!bus->wiring.three_wire) {
        unsigned dc = epd_pin_mask(bus->wiring.dc);
        unsigned others = bus->engine.levels & ~(dc | epd_pin_mask(bus->wiring.cs));

        epd_mpsse_set_pins(&bus->engine, (uint16_t)(others | (are_data ? dc : 0)),
                           bus->engine.outputs);
        epd_mpsse_shift_out(&bus->engine, bytes, count);
        return;
    }
    /* Packing words under one CS would save USB bytes, but no sheet says that it works. */
    for (size_t i = 0; i < count; i++) {
        select_chip(bus, false);
        select_chip(bus, true);
        epd_mpsse_shift_out_bit(&bus->engine, are_data);
        epd_mpsse_shift_out(&bus->engine, &bytes[i], 1);
    }
}

epd_status epd_spi_write(epd_bus *bus, uint8_t opcode, const uint8_t *bytes, size_t count,
                         epd_error *err)
{
    EPD_TRY(epd_spi_check_burn(bus, opcode, bytes, count, err));
    bus->commands++;
    set_clock(bus, bus->dialect.write_hz);
    /* On four wires CS stays low for the whole command, as in GxEPD2, Adafruit_EPD and Zephyr. */
    send_words(bus, false, &opcode, 1);
    for (size_t i = 0, part = bus->careful ? 1 : count; i < count; i += part) {
        if (bus->careful)
            select_chip(bus, false);
        send_words(bus, true, bytes + i, part);
    }
    select_chip(bus, false);
    return epd_buffer_check(&bus->engine.batch, err);
}

static void deselect_for_read(epd_bus *bus)
{
    select_chip(bus, false);
    epd_mpsse_hold(&bus->engine, READ_DESELECT_NS);
}

static void queue_read(epd_bus *bus, size_t count)
{
    if (!bus->wiring.three_wire && !bus->dialect.select_each_read_byte) {
        epd_mpsse_shift_in(&bus->engine, count);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        if (bus->dialect.select_each_read_byte) {
            deselect_for_read(bus);
            select_chip(bus, true);
        }
        if (bus->wiring.three_wire) {
            drive_data_line(bus, true);
            epd_mpsse_shift_out_bit(&bus->engine, true);
            drive_data_line(bus, false);
        }
        epd_mpsse_hold(&bus->engine, READ_ACCESS_NS);
        epd_mpsse_shift_in(&bus->engine, 1);
    }
}

epd_status epd_spi_read_reply(epd_bus *bus, uint8_t *bytes, size_t count, epd_error *err)
{
    size_t done = 0;

    set_clock(bus, bus->dialect.read_hz);
    drive_data_line(bus, false);
    if (!bus->wiring.three_wire)
        epd_bus_set_pin(bus, bus->wiring.dc, true);
    if (!bus->dialect.select_each_read_byte)
        select_chip(bus, true);

    do {
        size_t part = EPD_MIN(count - done, REPLIES_PER_EXCHANGE);
        if (part > 0)
            queue_read(bus, part);
        if (done + part == count) {
            deselect_for_read(bus);
            drive_data_line(bus, true);
        }
        EPD_TRY(epd_mpsse_exchange(&bus->engine, bytes + done, part, err));
        done += part;
    } while (done < count);
    return EPD_OK;
}

epd_status epd_spi_read(epd_bus *bus, uint8_t opcode, uint8_t *bytes, size_t count, epd_error *err)
{
    EPD_TRY(epd_spi_check_burn(bus, opcode, NULL, 0, err));
    bus->commands++;
    set_clock(bus, bus->dialect.read_hz);
    deselect_for_read(bus);
    send_words(bus, false, &opcode, 1);
    if (bus->dialect.select_each_read_byte)
        select_chip(bus, false);
    return epd_spi_read_reply(bus, bytes, count, err);
}
