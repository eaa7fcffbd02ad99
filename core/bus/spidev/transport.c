/* A bus on spidev and the GPIO character device. Nothing is queued. D/C is a GPIO line, so an
 * opcode and its parameters are separate messages. */
#include "bus/spidev/transport.h"

#include <errno.h>
#include <linux/gpio.h>
#include <linux/spi/spidev.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "base/clock.h"
#include "base/common.h"

/* After power-on and after a reset: Waveshare's boards need it, and the controllers need half. */
#define RECOVERY_MS 20
#define CAREFUL_HZ 1e6
#define MAX_TRANSFERS 32
/* What MOSI sends during a read on MISO. Through its resistor it is then SDA's pull-up, so a line
 * that nobody else drives reads as on an FTDI adapter. */
#define IDLE_BYTE 0xFF
#define ONES_PER_READ 1024

/* The lines */

static void delay_us(epd_bus *bus, unsigned long us)
{
    epd_error ignored;

    (void)bus;
    (void)epd_link_sleep(NULL, (double)us / 1e6, NULL, &ignored);
}

#define LINE(line) (1U << (line))

/* Both are sets of LINE(). One call moves them all, and none is made if they stand so already. */
static epd_status set_lines(epd_spidev_bus *self, unsigned high, unsigned low, epd_error *err)
{
    struct gpio_v2_line_values values = {0};

    for (size_t i = 0; i < EPD_LINE_COUNT; i++) {
        values.bits |= high & LINE(i) ? self->files.masks[i] : 0;
        values.mask |= (high | low) & LINE(i) ? self->files.masks[i] : 0;
    }
    values.mask &= (self->levels ^ values.bits) | ~self->known_levels;
    if (!values.mask)
        return EPD_OK;

    int64_t now_ns = epd_clock_now_ns();
    self->known_levels &= ~values.mask;
    if (ioctl(self->files.lines, GPIO_V2_LINE_SET_VALUES_IOCTL, &values) != 0)
        return epd_spidev_fail_call(err, "set the GPIO lines of", self->name);
    self->known_levels |= values.mask;
    self->levels = (self->levels & ~values.mask) | (values.bits & values.mask);
    for (epd_board_line i = 0; i < EPD_LINE_COUNT; i++) {
        if (values.mask & self->files.masks[i])
            epd_spidev_report(self, now_ns, i, high & LINE(i));
    }
    return EPD_OK;
}

/* It is the last resort for the high voltage, so it needs nothing but the line. */
static epd_status reset(epd_bus *bus, epd_error *err)
{
    epd_spidev_bus *self = epd_spidev_bus_of(bus);
    epd_status reported = epd_spidev_report_edges(self, err);

    epd_spidev_mark_command(self);
    EPD_TRY(set_lines(self, LINE(EPD_LINE_CS), LINE(EPD_LINE_RESET), err));
    delay_us(bus, (unsigned long)(self->board.reset_ms * 1000));
    EPD_TRY(set_lines(self, LINE(EPD_LINE_RESET), 0, err));
    delay_us(bus, (unsigned long)(EPD_MAX(self->board.reset_ms, RECOVERY_MS) * 1000));
    return reported;
}

/* SPI mode 0 */

/* A mode belongs to the device and outlives the process, so SPI_3WIRE is on only for reads. */
static epd_status set_mode(epd_spidev_bus *self, uint32_t mode, epd_error *err)
{
    if (self->mode != mode && ioctl(self->files.spi, SPI_IOC_WR_MODE32, &mode) != 0)
        return epd_spidev_fail_call(err, "set the SPI mode of", self->name);
    self->mode = mode;
    return EPD_OK;
}

/* Bytes in one direction or both, under one level of D/C. */
typedef struct {
    bool is_data;
    const uint8_t *out;
    uint8_t *in;
    size_t count;
    double hz;
    bool select_each;    /* CS rises between the bytes */
    bool stays_selected; /* after the last */
} burst;

static bool drives_cs(const epd_spidev_bus *self)
{
    return self->files.masks[EPD_LINE_CS] != 0;
}

static void report_message(const epd_spidev_bus *self, int64_t start_ns, const burst *b,
                           size_t part)
{
    const uint8_t *on_sda = b->is_data && b->in ? b->in : b->out;

    for (size_t at = 0; self->monitor.bytes && at < b->count; at += part) {
        if (!drives_cs(self))
            epd_spidev_report(self, start_ns, EPD_LINE_CS, false);
        self->monitor.bytes(self->monitor.user, start_ns, on_sda + at, part, b->hz);
        if (!drives_cs(self) && (at + part < b->count || !b->stays_selected))
            epd_spidev_report(self, start_ns, EPD_LINE_CS, true);
    }
}

/* cs_change raises CS after a transfer, except on the last, where it keeps CS low. */
static epd_status send_message(epd_spidev_bus *self, const burst *b, epd_error *err)
{
    struct spi_ioc_transfer transfers[MAX_TRANSFERS];
    size_t count = b->select_each ? b->count : 1, part = b->count / count;

    for (size_t i = 0; i < count; i++)
        transfers[i] = (struct spi_ioc_transfer){
            .tx_buf = b->out ? (uintptr_t)(b->out + i) : 0,
            .rx_buf = b->in ? (uintptr_t)(b->in + i) : 0,
            .len = (uint32_t)part,
            .speed_hz = (uint32_t)b->hz,
            .bits_per_word = 8,
            .cs_change = i + 1 < count || (b->stays_selected && !drives_cs(self))};

    int64_t start_ns = epd_clock_now_ns();
    /* SPI_IOC_MESSAGE(), for a count that is not a constant. */
    if (ioctl(self->files.spi, _IOC(_IOC_WRITE, SPI_IOC_MAGIC, 0, count * sizeof *transfers),
              transfers) < 0)
        return epd_spidev_fail_call(err, b->in ? "read from" : "write to", self->name);
    report_message(self, start_ns, b, part);
    return EPD_OK;
}

static size_t bytes_per_message(const epd_spidev_bus *self, const burst *b)
{
    if (!b->select_each)
        return self->files.message_bytes;
    if (drives_cs(self))
        return 1;
    return EPD_MIN(self->files.message_bytes / EPD_SPIDEV_ALIGNMENT, MAX_TRANSFERS);
}

static epd_status send_burst(epd_spidev_bus *self, burst b, epd_error *err)
{
    const unsigned dc = LINE(EPD_LINE_DC), cs = LINE(EPD_LINE_CS);
    const size_t most = bytes_per_message(self, &b);

    if (self->bus.careful)
        b.hz = EPD_MIN(b.hz, CAREFUL_HZ);
    if (self->board.max_clock_hz > 0)
        b.hz = EPD_MIN(b.hz, self->board.max_clock_hz);
    for (size_t at = 0; at < b.count; at += most) {
        burst part = b;

        part.out = b.out ? b.out + at : NULL;
        part.in = b.in ? b.in + at : NULL;
        part.count = EPD_MIN(b.count - at, most);
        part.stays_selected = at + most < b.count ? !b.select_each : b.stays_selected;
        EPD_TRY(set_lines(self, b.is_data ? dc : 0, cs | (b.is_data ? 0 : dc), err));
        EPD_TRY(send_message(self, &part, err));
        if (!part.stays_selected)
            EPD_TRY(set_lines(self, cs, 0, err));
    }
    return EPD_OK;
}

/* `echo` gets what MISO saw meanwhile, unless it is NULL. */
static epd_status send_opcode(epd_spidev_bus *self, uint8_t opcode, uint8_t *echo, double hz,
                              bool stays_selected, epd_error *err)
{
    EPD_TRY(epd_spidev_report_edges(self, err));
    epd_spidev_mark_command(self);
    return send_burst(
        self,
        (burst){.out = &opcode, .in = echo, .count = 1, .hz = hz, .stays_selected = stays_selected},
        err);
}

static epd_status write_command(epd_bus *bus, uint8_t opcode, const uint8_t *bytes, size_t count,
                                epd_error *err)
{
    epd_spidev_bus *self = epd_spidev_bus_of(bus);
    double hz = bus->dialect.write_hz;

    EPD_TRY(set_mode(self, SPI_MODE_0, err));
    EPD_TRY(send_opcode(self, opcode, NULL, hz, count > 0 && !bus->careful, err));
    return send_burst(
        self,
        (burst){
            .is_data = true, .out = bytes, .count = count, .hz = hz, .select_each = bus->careful},
        err);
}

/* Reads */

static epd_status receive(epd_spidev_bus *self, uint8_t *bytes, size_t count, double hz,
                          epd_error *err)
{
    bool select_each = self->bus.dialect.select_each_read_byte;
    uint8_t ones[ONES_PER_READ];

    memset(ones, IDLE_BYTE, sizeof ones);
    for (size_t at = 0; at < count; at += sizeof ones)
        EPD_TRY(send_burst(self,
                           (burst){.is_data = true,
                                   .out = self->reads_on_mosi ? NULL : ones,
                                   .in = bytes + at,
                                   .count = EPD_MIN(count - at, sizeof ones),
                                   .hz = hz,
                                   .select_each = select_each,
                                   .stays_selected = !select_each && at + sizeof ones < count},
                           err));
    return EPD_OK;
}

static epd_status read_at(epd_spidev_bus *self, const uint8_t *opcode, uint8_t *bytes, size_t count,
                          double hz, epd_error *err)
{
    bool stays_selected = count > 0 && !self->bus.dialect.select_each_read_byte;

    EPD_TRY(set_mode(self, self->reads_on_mosi ? SPI_3WIRE : SPI_MODE_0, err));
    if (opcode)
        EPD_TRY(send_opcode(self, *opcode, NULL, hz, stays_selected, err));
    return receive(self, bytes, count, hz, err);
}

static epd_status read_reply(epd_bus *bus, const uint8_t *opcode, uint8_t *bytes, size_t count,
                             epd_error *err)
{
    return read_at(epd_spidev_bus_of(bus), opcode, bytes, count, bus->dialect.read_hz, err);
}

static double trial_hz(const epd_spidev_bus *self)
{
    return EPD_MIN(self->bus.dialect.read_hz, CAREFUL_HZ);
}

/* An echo is all ones, noise does not repeat itself, and the charge that a floating line holds
 * gives other bits at another clock. */
static epd_status try_status(epd_spidev_bus *self, const epd_read_trial *trial, epd_error *err)
{
    static const double slower[] = {1, 4, 16};
    uint8_t first = 0, status;

    for (size_t i = 0; i < EPD_COUNT(slower); i++) {
        EPD_TRY(read_at(self, &trial->opcode, &status, 1, trial_hz(self) / slower[i], err));
        first = i == 0 ? status : first;
        if (status != first || status == 0x00 || status == 0xFF || !trial->is_status(status))
            return EPD_OK;
    }
    self->bus.can_read = true;
    self->bus.data_in_pin = self->reads_on_mosi ? "MOSI" : "MISO";
    return EPD_OK;
}

/* A controller that lacks the mode refuses it with EINVAL. */
static epd_status try_mosi(epd_spidev_bus *self, const epd_read_trial *trial, bool *turns,
                           epd_error *err)
{
    uint32_t mode = SPI_3WIRE;

    *turns = ioctl(self->files.spi, SPI_IOC_WR_MODE32, &mode) == 0;
    if (!*turns)
        return errno == EINVAL ? EPD_OK
                               : epd_spidev_fail_call(err, "set the SPI mode of", self->name);
    self->mode = mode;
    self->reads_on_mosi = true;
    return try_status(self, trial, err);
}

static void advise(epd_spidev_bus *self, const epd_read_trial *trial, bool turns, bool echoes)
{
    char *text = self->read_advice;
    const size_t size = sizeof self->read_advice;

    if (trial->own_pin)
        epd_format(text, size, "it answers on %s: wire that to MISO (GPIO 9 on a Raspberry Pi)",
                   trial->own_pin);
    else if (echoes)
        epd_format(text, size,
                   "MISO only echoes MOSI: put 1 kOhm between MOSI and SDA, join MISO on the "
                   "panel's side of it and of any level shifter, and check the panel's cable");
    else
        epd_format(text, size,
                   "%s, and MISO is not joined to SDA: %swire the panel's SDA to MISO (GPIO 9 on a "
                   "Raspberry Pi), and feed it from MOSI through 1 kOhm",
                   turns ? "nothing answers on MOSI" : "this host cannot read on MOSI",
                   turns ? "check the panel's cable; if the board passes SDA one way only, " : "");
}

static epd_status try_reads(epd_bus *bus, const epd_read_trial *trial, epd_error *err)
{
    epd_spidev_bus *self = epd_spidev_bus_of(bus);
    bool turns = false;
    uint8_t echo = 0;

    if (!trial->own_pin)
        EPD_TRY(try_mosi(self, trial, &turns, err));
    if (bus->can_read)
        return EPD_OK;
    self->reads_on_mosi = false;
    EPD_TRY(set_mode(self, SPI_MODE_0, err));
    /* Without an echo, MISO is not joined to SDA. Then MOSI has no resistor either, and must not be
     * driven against the controller's answer. */
    if (!trial->own_pin)
        EPD_TRY(send_opcode(self, trial->opcode, &echo, trial_hz(self), false, err));
    if (trial->own_pin || echo == trial->opcode)
        EPD_TRY(try_status(self, trial, err));
    advise(self, trial, turns, echo == trial->opcode);
    return EPD_OK;
}

/* Opening and closing */

/* A line left high would feed a board whose supply is off. Without a power pin RST stays high, so
 * that the controller sleeps on. */
static epd_status release(epd_bus *bus, epd_error *err)
{
    epd_spidev_bus *self = epd_spidev_bus_of(bus);
    const unsigned off = LINE(EPD_LINE_POWER) | LINE(EPD_LINE_RESET) | LINE(EPD_LINE_DC);
    epd_status reported = epd_spidev_report_edges(self, err), switched = EPD_OK;

    /* The trace ends with the panel still powered: a reset without an end would be a finding. */
    self->monitor = (epd_spidev_monitor){0};
    if (self->levels & self->files.masks[EPD_LINE_POWER]) {
        switched = set_lines(self, 0, off, err);
        /* The next to open the board must not give it a mere dip. */
        delay_us(bus, RECOVERY_MS * 1000UL);
    }
    EPD_TRY(set_mode(self, SPI_MODE_0, err));
    return switched == EPD_OK ? reported : switched;
}

/* One call that trusts nothing but the request. RST stays low, as no time may be left to raise it.
 */
static void emergency_off(const epd_bus *bus)
{
    const epd_spidev_files *files = &((const epd_spidev_bus *)bus)->files;
    struct gpio_v2_line_values low = {.mask = files->masks[EPD_LINE_POWER] |
                                              files->masks[EPD_LINE_RESET] |
                                              files->masks[EPD_LINE_DC]};

    (void)ioctl(files->lines, GPIO_V2_LINE_SET_VALUES_IOCTL, &low);
}

/* After a release that failed, this is a second try. */
static void close_bus(epd_bus *bus)
{
    epd_spidev_bus *self = epd_spidev_bus_of(bus);
    epd_error ignored;

    if (self->files.lines >= 0)
        (void)release(bus, &ignored);
    epd_spidev_files_close(&self->files);
    free(self);
}

static const epd_transport spidev = {
    .write = write_command,
    .delay_us = delay_us,
    .reset = reset,
    .close = close_bus,
    .wait_for_idle = epd_spidev_wait_for_idle,
    .time_busy = epd_spidev_time_busy,
    .wait_for_level = epd_spidev_wait_for_level,
    .detect_pulse = epd_spidev_detect_pulse,
    .read = read_reply,
    .try_reads = try_reads,
    .release = release,
    .emergency_off = emergency_off,
};

static epd_status start(epd_spidev_bus *self, epd_spidev_address address, epd_error *err)
{
    EPD_TRY(epd_spidev_files_open(&self->files, address, &self->board, err));
    self->levels = self->known_levels = self->files.masks[EPD_LINE_BUSY] - 1;
    EPD_TRY(set_mode(self, SPI_MODE_0, err));
    delay_us(&self->bus, RECOVERY_MS * 1000UL);
    return EPD_OK;
}

epd_bus *epd_spidev_open(epd_spidev_address address, const epd_board *board,
                         const epd_console *console, epd_error *err)
{
    epd_spidev_bus *self = epd_alloc(1, sizeof *self, err);

    if (!self)
        return NULL;
    epd_spidev_name(address, board, self->name);
    epd_format(self->busy_pin, sizeof self->busy_pin, "GPIO %d", board->lines[EPD_LINE_BUSY]);
    self->bus = epd_bus_base(&spidev, self->name, console);
    self->bus.busy_pin = self->busy_pin;
    self->bus.data_out_pin = "MOSI";
    self->bus.data_in_pin = "MISO";
    self->bus.read_advice = self->read_advice;
    self->board = *board;
    self->mode = UINT32_MAX; /* whatever the last program left */
    self->last_edge_ns = EPD_NO_EDGE;
    epd_spidev_mark_command(self);
    if (start(self, address, err) == EPD_OK)
        return &self->bus;
    close_bus(&self->bus);
    return NULL;
}

void epd_spidev_set_monitor(epd_bus *bus, const epd_spidev_monitor *monitor)
{
    epd_spidev_bus *self = epd_spidev_bus_of(bus);

    self->monitor = *monitor;
    for (epd_board_line line = 0; line < EPD_LINE_BUSY; line++)
        epd_spidev_report(self, epd_clock_now_ns(), line, true);
}
