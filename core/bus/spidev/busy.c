/* Waiting for BUSY and timing it. The kernel stamps each edge in its interrupt, so a late reader
 * loses nothing. Only the line's level ends a wait: an edge can be noise, or be lost. */
#include <errno.h>
#include <linux/gpio.h>
#include <math.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/common.h"
#include "bus/spidev/transport.h"

/* How long BUSY may take to go active, in a wait and in a timing. */
#define WAIT_START_NS (2 * EPD_NS_PER_MS)
#define TIMING_START_NS (10 * EPD_NS_PER_MS)
/* How long the kernel may take to queue an edge whose level can already be read. */
#define EDGE_DELAY_NS (50 * EPD_NS_PER_MS)
/* Between looks at the level and the console. A signal ends a slice at once. */
#define SLICE_NS (500 * EPD_NS_PER_MS)
#define PULSE_NS (130 * EPD_NS_PER_MS)
/* An open wire picks up edges from SCK, which must not pass for a controller's answer. */
#define SHORTEST_PULSE_NS (100 * EPD_NS_PER_US)
#define OBSERVED_AFTER_NS (100 * EPD_NS_PER_MS)
#define EDGES_PER_READ 64

void epd_spidev_mark_command(epd_spidev_bus *self)
{
    self->pulse = (epd_busy_pulse){epd_clock_now_ns(), EPD_NO_EDGE, EPD_NO_EDGE};
}

static void note_edge(epd_spidev_bus *self, const struct gpio_v2_line_event *edge)
{
    epd_busy_pulse *pulse = &self->pulse;
    bool high = edge->id == GPIO_V2_LINE_EVENT_RISING_EDGE;
    bool active = high == self->bus.dialect.busy_high;
    int64_t at_ns = (int64_t)edge->timestamp_ns, before_ns = self->last_edge_ns;
    bool was_high = self->last_edge_rose;

    self->last_edge_ns = at_ns;
    self->last_edge_rose = high;
    epd_spidev_report(self, at_ns, EPD_LINE_BUSY, high);
    if (at_ns < pulse->command_ns)
        return;
    if (was_high != high && before_ns >= pulse->command_ns)
        pulse->longest_ns[was_high] = EPD_MAX(pulse->longest_ns[was_high], at_ns - before_ns);
    pulse->idle_ns = active ? EPD_NO_EDGE : at_ns;
    if (active && pulse->active_ns == EPD_NO_EDGE)
        pulse->active_ns = at_ns;
}

/* Returns after the first edges, at a signal, or at that time. */
static epd_status take_edges(epd_spidev_bus *self, int64_t until_ns, epd_error *err)
{
    struct gpio_v2_line_event edges[EDGES_PER_READ];
    struct pollfd lines = {.fd = self->files.lines, .events = POLLIN};
    int64_t left_ns = until_ns - epd_clock_now_ns();

    left_ns = EPD_MAX(left_ns, 0);
    const struct timespec left = {(time_t)(left_ns / EPD_NS_PER_S), (long)(left_ns % EPD_NS_PER_S)};
    int ready = ppoll(&lines, 1, &left, NULL);
    if (ready == 0 || (ready < 0 && errno == EINTR))
        return EPD_OK;

    ssize_t size = ready > 0 ? read(lines.fd, edges, sizeof edges) : -1;
    if (size < 0)
        return epd_spidev_fail_call(err, "wait for BUSY on", self->busy_pin);
    for (size_t i = 0; i < (size_t)size / sizeof *edges; i++)
        note_edge(self, &edges[i]);
    return EPD_OK;
}

static epd_status take_edges_until(epd_spidev_bus *self, int64_t until_ns, epd_error *err)
{
    do {
        EPD_TRY(take_edges(self, until_ns, err));
    } while (epd_clock_now_ns() < until_ns);
    return EPD_OK;
}

epd_status epd_spidev_report_edges(epd_spidev_bus *self, epd_error *err)
{
    return self->monitor.line ? take_edges(self, 0, err) : EPD_OK;
}

static epd_status read_level(epd_spidev_bus *self, bool *high, epd_error *err)
{
    struct gpio_v2_line_values values = {.mask = self->files.masks[EPD_LINE_BUSY]};

    EPD_TRY(epd_spidev_report_edges(self, err));
    if (ioctl(self->files.lines, GPIO_V2_LINE_GET_VALUES_IOCTL, &values) != 0)
        return epd_spidev_fail_call(err, "read BUSY on", self->busy_pin);
    *high = values.bits & values.mask;
    epd_spidev_report(self, epd_clock_now_ns(), EPD_LINE_BUSY, *high);
    return EPD_OK;
}

/* Until that time, or until an edge says that BUSY has ended; with turns for the observer. */
static epd_status observe(epd_spidev_bus *self, epd_busy_observer *observer, int64_t sent_ns,
                          int64_t until_ns, epd_error *err)
{
    const int64_t idle_before_ns = self->pulse.idle_ns;

    for (;;) {
        bool is_last = !observer || observer->next_ns >= until_ns;

        EPD_TRY(take_edges(self, is_last ? until_ns : observer->next_ns, err));

        int64_t now_ns = epd_clock_now_ns();
        if (observer && now_ns >= observer->next_ns)
            observer->next_ns = observer->call(observer->user, sent_ns);
        if (is_last || now_ns >= until_ns || self->pulse.idle_ns != idle_before_ns)
            return EPD_OK;
        EPD_TRY(epd_bus_check_interrupt(&self->bus, err));
    }
}

typedef struct {
    int64_t start_within_ns;
    epd_busy_observer *observer; /* or NULL */
    int64_t sent_ns;
    bool was_active, ended; /* by the level */
} busy_wait;

static epd_status await_end(epd_spidev_bus *self, busy_wait *wait, double timeout_ms,
                            epd_error *err)
{
    int64_t now_ns = wait->sent_ns = epd_clock_now_ns();
    const int64_t end_ns = now_ns + (int64_t)(timeout_ms * 1e6);
    bool high = false;

    while (self->pulse.active_ns == EPD_NO_EDGE && now_ns < wait->sent_ns + wait->start_within_ns) {
        EPD_TRY(take_edges(self, wait->sent_ns + wait->start_within_ns, err));
        now_ns = epd_clock_now_ns();
    }
    for (;;) {
        EPD_TRY(read_level(self, &high, err));
        now_ns = epd_clock_now_ns();
        wait->ended = high != self->bus.dialect.busy_high;
        wait->was_active |= !wait->ended;
        if (wait->ended || now_ns >= end_ns)
            return EPD_OK;
        /* Still active, so an edge to the idle level was noise. */
        self->pulse.idle_ns = EPD_NO_EDGE;
        EPD_TRY(epd_bus_check_interrupt(&self->bus, err));
        EPD_TRY(
            observe(self, wait->observer, wait->sent_ns, EPD_MIN(now_ns + SLICE_NS, end_ns), err));
    }
}

epd_status epd_spidev_wait_for_idle(epd_bus *bus, double timeout_ms, bool *ended, epd_error *err)
{
    busy_wait wait = {.start_within_ns = WAIT_START_NS};

    EPD_TRY(await_end(epd_spidev_bus_of(bus), &wait, timeout_ms, err));
    *ended = wait.ended;
    return EPD_OK;
}

epd_status epd_spidev_time_busy(epd_bus *bus, double timeout_ms, epd_busy_time *time, bool *ended,
                                epd_error *err)
{
    epd_spidev_bus *self = epd_spidev_bus_of(bus);
    const epd_busy_pulse *pulse = &self->pulse;
    busy_wait wait = {.start_within_ns = TIMING_START_NS, .observer = bus->observer};

    *time = (epd_busy_time){.ms = (double)NAN, .host_ms = (double)NAN};
    EPD_TRY(await_end(self, &wait, timeout_ms, err));
    *ended = wait.ended;
    if (!wait.ended || (!wait.was_active && pulse->active_ns == EPD_NO_EDGE))
        return EPD_OK;

    /* The last edge may still be queued, or on its way. */
    const int64_t seen_ns = epd_clock_now_ns(), due_ns = seen_ns + EDGE_DELAY_NS;
    do {
        EPD_TRY(take_edges(self, pulse->idle_ns == EPD_NO_EDGE ? due_ns : 0, err));
    } while (pulse->idle_ns == EPD_NO_EDGE && epd_clock_now_ns() < due_ns);

    /* For a missing edge, the host's clock gives an upper bound. */
    int64_t from_ns = pulse->active_ns != EPD_NO_EDGE ? pulse->active_ns : pulse->command_ns;
    int64_t to_ns = pulse->idle_ns != EPD_NO_EDGE ? pulse->idle_ns : seen_ns;
    *time = (epd_busy_time){.ms = (double)(to_ns - from_ns) / 1e6,
                            .host_ms = (double)(seen_ns - pulse->command_ns) / 1e6,
                            .stalled = pulse->idle_ns == EPD_NO_EDGE};
    while (wait.observer && epd_clock_now_ns() < seen_ns + OBSERVED_AFTER_NS)
        EPD_TRY(observe(self, wait.observer, wait.sent_ns, seen_ns + OBSERVED_AFTER_NS, err));
    return EPD_OK;
}

epd_status epd_spidev_wait_for_level(epd_bus *bus, bool high, bool *kept, epd_error *err)
{
    epd_spidev_bus *self = epd_spidev_bus_of(bus);
    bool is_high = false;

    for (int waited_ms = 0; waited_ms < EPD_SETTLING_MS; waited_ms += EPD_RESTING_MS) {
        int64_t from_ns = epd_clock_now_ns();

        EPD_TRY(take_edges_until(self, from_ns + EPD_RESTING_MS * EPD_NS_PER_MS, err));
        EPD_TRY(read_level(self, &is_high, err));
        *kept = is_high == high && self->last_edge_ns <= from_ns;
        if (*kept)
            break;
        EPD_TRY(epd_bus_check_interrupt(bus, err));
    }
    return EPD_OK;
}

epd_status epd_spidev_detect_pulse(epd_bus *bus, bool resting_high, bool *moved, epd_error *err)
{
    epd_spidev_bus *self = epd_spidev_bus_of(bus);
    bool high = resting_high;

    EPD_TRY(take_edges_until(self, epd_clock_now_ns() + PULSE_NS, err));
    EPD_TRY(read_level(self, &high, err));
    *moved = self->pulse.longest_ns[!resting_high] >= SHORTEST_PULSE_NS || high != resting_high;
    return EPD_OK;
}
