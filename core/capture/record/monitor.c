#include "capture/record/monitor.h"

#include "base/common.h"

static void set_level(epd_tap_monitor *self, int signal, bool high)
{
    self->levels.of[signal] = high ? '1' : '0';
}

static void tell(const epd_tap_monitor *self)
{
    self->changed(self->user, self->time_ns, &self->levels);
}

/* An edge of BUSY is read late, and a transfer is drawn no faster than it ran, so time may seem to
 * go back. */
static void wait_until(epd_tap_monitor *self, int64_t host_ns)
{
    self->time_ns = EPD_MAX(self->time_ns, host_ns - self->start_ns);
}

static void take_line(void *user, int64_t time_ns, epd_board_line line, bool high)
{
    static const int signals[EPD_LINE_COUNT] = {[EPD_LINE_POWER] = -1,
                                                [EPD_LINE_RESET] = EPD_RST,
                                                [EPD_LINE_DC] = EPD_DC,
                                                [EPD_LINE_CS] = EPD_CS,
                                                [EPD_LINE_BUSY] = EPD_BUSY};
    epd_tap_monitor *self = user;
    int signal = signals[line];

    if (signal < 0 || self->levels.of[signal] == (high ? '1' : '0'))
        return;
    wait_until(self, time_ns);
    set_level(self, signal, high);
    tell(self);
}

/* Each bit appears as SCK falls. */
static void take_bytes(void *user, int64_t start_ns, const uint8_t *bytes, size_t count, double hz)
{
    epd_tap_monitor *self = user;
    int64_t half_ns = (int64_t)(0.5e9 / hz);

    wait_until(self, start_ns);
    for (size_t bit = 0; bit < 8 * count; bit++) {
        set_level(self, EPD_SDA, bytes[bit / 8] >> (7 - bit % 8) & 1);
        tell(self);
        self->time_ns += half_ns;
        set_level(self, EPD_SCK, true);
        tell(self);
        self->time_ns += half_ns;
        set_level(self, EPD_SCK, false);
    }
    tell(self);
}

epd_spidev_monitor epd_tap_monitor_start(epd_tap_monitor *monitor)
{
    monitor->levels = EPD_LEVELS_UNKNOWN;
    set_level(monitor, EPD_SCK, false);
    return (epd_spidev_monitor){take_line, take_bytes, monitor};
}
