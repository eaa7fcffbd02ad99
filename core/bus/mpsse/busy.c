/* Waiting for BUSY and timing it, by samples that the engine paces with its own clock. */
#include <math.h>

#include "base/clock.h"
#include "base/common.h"
#include "bus/mpsse/transport.h"

#define SAMPLE_US 1000
#define SAMPLE_NS (SAMPLE_US * EPD_NS_PER_US)
/* Three batches take 771 bytes, which fit the FT232H's FIFO, and ride out a stall of 128 ms. */
#define BATCH_SAMPLES 64
#define BATCHES_AHEAD 3
#define BATCH_NS (BATCH_SAMPLES * SAMPLE_NS)
/* Nobody has measured what a sample costs a real engine beyond its clocks. Up to 2% must not pass
 * for a stall, and the margin covers what a stall can hide in that allowance. */
#define BATCH_OVERHEAD_NS (BATCH_NS / 50)
#define DRY_MARGIN_NS ((BATCHES_AHEAD + 2) * BATCH_OVERHEAD_NS)
/* What the times are claimed to be good for, and the jitter of the host's clock beside them. */
#define SCALE_ERROR 0.002
#define HOST_JITTER_MS 3
#define BATCHES_TO_JUDGE 12
#define SAMPLES_TO_START 10
/* No sheet says how long a short pulse is: the samples start close together and span 0.13 s. */
#define PULSE_SAMPLES 256
#define PULSE_GROWTH_US 4

static void queue_samples(epd_mpsse_bus *self, size_t count)
{
    size_t before = self->engine.batch.size;

    for (size_t i = 0; i < count; i++) {
        epd_mpsse_delay_us(&self->engine, SAMPLE_US);
        epd_mpsse_sample(&self->engine, self->wiring.busy);
    }
    epd_mpsse_push_replies(&self->engine);
    self->engine.batch_timing_bytes += self->engine.batch.size - before;
}

static bool all_have_level(const epd_mpsse_bus *self, const uint8_t *samples, size_t count,
                           bool high)
{
    for (size_t i = 0; i < count; i++) {
        if (epd_mpsse_busy_is_high(self, samples[i]) != high)
            return false;
    }
    return true;
}

/* Only the first transfer of a wait carries commands. */
static epd_status take_samples(epd_mpsse_bus *self, uint8_t *samples, size_t count, bool first,
                               epd_error *err)
{
    queue_samples(self, count);
    self->engine.timing_busy = !first;
    int64_t due_ns = self->engine.batch_ns;
    epd_status status = epd_mpsse_send(&self->engine, err);
    if (status == EPD_OK)
        status = epd_mpsse_receive(&self->engine, samples, count, due_ns, err);
    self->engine.timing_busy = false;
    return status;
}

epd_status epd_mpsse_wait_for_idle(epd_bus *bus, double timeout_ms, bool *ended, epd_error *err)
{
    epd_mpsse_bus *self = epd_mpsse_bus_of(bus);
    uint8_t samples[BATCH_SAMPLES];

    for (size_t waited_ms = 0, count = 2;; count = EPD_MIN(count * 2, BATCH_SAMPLES)) {
        EPD_TRY(take_samples(self, samples, count, waited_ms == 0, err));
        *ended = epd_mpsse_busy_is_high(self, samples[count - 1]) != bus->dialect.busy_high;
        waited_ms += count;
        if (*ended || (double)waited_ms >= timeout_ms)
            return EPD_OK;
        EPD_TRY(epd_bus_check_interrupt(bus, err));
    }
}

epd_status epd_mpsse_wait_for_level(epd_bus *bus, bool high, bool *kept, epd_error *err)
{
    epd_mpsse_bus *self = epd_mpsse_bus_of(bus);
    uint8_t samples[EPD_RESTING_MS];

    for (size_t waited_ms = 0; waited_ms < EPD_SETTLING_MS; waited_ms += EPD_RESTING_MS) {
        EPD_TRY(take_samples(self, samples, sizeof samples, waited_ms == 0, err));
        *kept = all_have_level(self, samples, sizeof samples, high);
        if (*kept)
            break;
        EPD_TRY(epd_bus_check_interrupt(bus, err));
    }
    return EPD_OK;
}

epd_status epd_mpsse_detect_pulse(epd_bus *bus, bool resting_high, bool *moved, epd_error *err)
{
    epd_mpsse_bus *self = epd_mpsse_bus_of(bus);
    uint8_t samples[PULSE_SAMPLES];

    for (unsigned long i = 0; i < PULSE_SAMPLES; i++) {
        epd_mpsse_delay_us(&self->engine, i * PULSE_GROWTH_US);
        epd_mpsse_sample(&self->engine, self->wiring.busy);
    }
    EPD_TRY(epd_mpsse_exchange(&self->engine, samples, PULSE_SAMPLES, err));
    *moved = !all_have_level(self, samples, PULSE_SAMPLES, resting_high);
    return EPD_OK;
}

typedef struct {
    size_t sent, taken;            /* batches */
    int64_t start_ns;              /* the earliest that the command can have run */
    int64_t dry_ns;                /* the earliest that the engine can run out of samples */
    int64_t gap_ns[BATCHES_AHEAD]; /* the longest that it can have stood still before each batch */
    int64_t lost_ns;
    /* How long after their nominal time batches came: the least of the first few, the last, and
     * the least growth per batch. A slow engine delays them all, and a stalled host only some. */
    int64_t first_delay_ns, last_delay_ns, least_growth_ns;
    bool started, ended;
} stopwatch;

static void queue_batch(epd_mpsse_bus *self, stopwatch *watch)
{
    queue_samples(self, BATCH_SAMPLES);
    watch->dry_ns += BATCH_NS;
    watch->sent++;
}

static epd_status start_watch(epd_mpsse_bus *self, stopwatch *watch, epd_error *err)
{
    int64_t start_ns = epd_bus_now_ns(&self->bus) + self->engine.batch_ns;

    *watch = (stopwatch){.start_ns = start_ns,
                         .dry_ns = start_ns,
                         .first_delay_ns = INT64_MAX,
                         .least_growth_ns = INT64_MAX};
    while (watch->sent < BATCHES_AHEAD)
        queue_batch(self, watch);
    return epd_mpsse_send(&self->engine, err);
}

/* The engine pauses without a word when it runs dry, which would make the count short. Only the
 * host's clock can show that a batch came too late. */
static epd_status top_up(epd_mpsse_bus *self, stopwatch *watch, epd_error *err)
{
    int64_t dry_ns = watch->dry_ns, *gap_ns = &watch->gap_ns[watch->sent % BATCHES_AHEAD];

    watch->dry_ns = EPD_MAX(dry_ns, epd_bus_now_ns(&self->bus));
    queue_batch(self, watch);
    EPD_TRY(epd_mpsse_send(&self->engine, err));
    *gap_ns = EPD_MAX(epd_bus_now_ns(&self->bus) - dry_ns + DRY_MARGIN_NS, 0);
    return EPD_OK;
}

static void note_arrival(stopwatch *watch, size_t batch, int64_t now_ns)
{
    int64_t delay_ns = now_ns - watch->start_ns - (int64_t)(batch + 1) * BATCH_NS;
    int64_t queued_ns = (int64_t)(watch->sent - watch->taken) * BATCH_NS;

    watch->last_delay_ns = delay_ns;
    if (batch < BATCHES_AHEAD)
        watch->first_delay_ns = EPD_MIN(watch->first_delay_ns, delay_ns);
    else if (batch >= BATCHES_TO_JUDGE / 2)
        watch->least_growth_ns =
            EPD_MIN(watch->least_growth_ns, (delay_ns - watch->first_delay_ns) / (int64_t)batch);
    watch->lost_ns += watch->ended ? 0 : watch->gap_ns[batch % BATCHES_AHEAD];
    watch->dry_ns = EPD_MIN(watch->dry_ns + BATCH_OVERHEAD_NS, now_ns + queued_ns);
}

static epd_status take_batch(epd_mpsse_bus *self, stopwatch *watch, epd_busy_time *time,
                             epd_error *err)
{
    int64_t due_ns = EPD_MAX(watch->dry_ns - epd_bus_now_ns(&self->bus), 0);
    size_t batch = watch->taken++;
    uint8_t samples[BATCH_SAMPLES];

    EPD_TRY(epd_mpsse_receive(&self->engine, samples, BATCH_SAMPLES, due_ns, err));
    note_arrival(watch, batch, epd_bus_now_ns(&self->bus));

    for (size_t i = 0; i < BATCH_SAMPLES && !watch->ended; i++) {
        size_t index = batch * BATCH_SAMPLES + i;
        bool active = epd_mpsse_busy_is_high(self, samples[i]) == self->bus.dialect.busy_high;

        watch->started |= active;
        watch->ended = !active && (watch->started || index >= SAMPLES_TO_START);
        if (!watch->ended)
            continue;
        /* The edge lies between this sample and the one before. */
        time->ms = (double)index + 0.5;
        time->host_ms = (double)(epd_bus_now_ns(&self->bus) - watch->start_ns) / 1e6 -
                        (double)(BATCH_SAMPLES - 1 - i);
        time->stalled = watch->lost_ns > 0;
        if (time->stalled)
            time->ms = fmin(time->host_ms, time->ms + 0.5 + (double)watch->lost_ns / 1e6);
    }
    return EPD_OK;
}

/* Gives away only the time that would be spent waiting for the next batch. */
static void serve_observer(epd_mpsse_bus *self, const stopwatch *watch)
{
    int64_t due_ns = watch->dry_ns - (int64_t)(watch->sent - watch->taken - 1) * BATCH_NS;
    epd_busy_observer *observer = self->bus.observer;
    epd_link *link = self->engine.link;

    while (observer && observer->next_ns < due_ns) {
        int64_t now_ns = epd_bus_now_ns(&self->bus);

        if (now_ns >= due_ns)
            break;
        if (now_ns < observer->next_ns)
            link->ops->sleep_ns(link, observer->next_ns - now_ns);
        else
            observer->next_ns = observer->call(observer->user, watch->start_ns);
    }
}

/* Reads every queued sample, so that the engine is in step for whatever comes next. */
static epd_status run_watch(epd_mpsse_bus *self, stopwatch *watch, double timeout_ms,
                            epd_busy_time *time, epd_error *err)
{
    epd_status stop = EPD_OK;

    while (watch->taken < watch->sent) {
        serve_observer(self, watch);
        EPD_TRY(take_batch(self, watch, time, err));
        if (stop == EPD_OK && !watch->ended)
            stop = epd_bus_check_interrupt(&self->bus, err);
        if (stop == EPD_OK && !watch->ended && (double)(watch->sent * BATCH_SAMPLES) < timeout_ms)
            EPD_TRY(top_up(self, watch, err));
    }
    return stop;
}

static void compare_clocks(epd_mpsse_bus *self, const stopwatch *watch, const epd_busy_time *time)
{
    double drift_ms = (double)(watch->last_delay_ns - watch->first_delay_ns) / 1e6;
    bool is_slow = watch->taken >= BATCHES_TO_JUDGE && drift_ms > HOST_JITTER_MS &&
                   (double)watch->least_growth_ns > SCALE_ERROR * (double)BATCH_NS;
    bool is_fast = time->host_ms < time->ms * (1 - SCALE_ERROR) - HOST_JITTER_MS;
    if (self->warned_of_clock || time->stalled || !(is_slow || is_fast))
        return;
    self->warned_of_clock = true;
    epd_console_notice(self->bus.console,
                       "the adapter counted %.1f ms while the host counted %.1f ms: its clock runs "
                       "%s, so check busy_ms against host_ms or a logic analyser",
                       time->ms, time->host_ms, is_slow ? "slow" : "fast");
}

epd_status epd_mpsse_time_busy(epd_bus *bus, double timeout_ms, epd_busy_time *time, bool *ended,
                               epd_error *err)
{
    epd_mpsse_bus *self = epd_mpsse_bus_of(bus);
    stopwatch watch;

    *time = (epd_busy_time){.ms = (double)NAN, .host_ms = (double)NAN};
    EPD_TRY(start_watch(self, &watch, err));
    self->engine.timing_busy = true;
    epd_status status = run_watch(self, &watch, timeout_ms, time, err);
    self->engine.timing_busy = false;
    EPD_TRY(status);

    *ended = watch.ended;
    if (!watch.ended)
        return EPD_OK;
    if (watch.started)
        compare_clocks(self, &watch, time);
    else
        *time = (epd_busy_time){.ms = (double)NAN, .host_ms = (double)NAN};
    return EPD_OK;
}
