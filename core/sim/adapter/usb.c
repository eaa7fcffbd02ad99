/* USB between the host and an engine: the host's clock, bulk transfers, and the epd_link. */
#include <string.h>

#include "base/clock.h"
#include "base/common.h"
#include "sim/adapter/usb.h"
#include "sim/chance.h"

/* One USB microframe, so that a write and a read make the best round trip on record, 0.25 ms. */
#define TRANSFER_NS (125 * EPD_NS_PER_US)

void sim_host_init(sim_host *host, sim_settings *settings, int64_t now)
{
    *host = (sim_host){.settings = settings, .now = now};
    if (settings->realtime)
        host->real_origin = epd_clock_now_ns() - now;
}

static int64_t real_now(const sim_host *host)
{
    return epd_clock_now_ns() - host->real_origin;
}

int64_t sim_host_now(sim_host *host)
{
    int64_t real = host->settings->realtime ? real_now(host) : 0;
    host->now = EPD_MAX(host->now, real);
    return host->now;
}

void sim_host_wait_until(sim_host *host, int64_t time)
{
    host->now = EPD_MAX(host->now, EPD_MIN(time, SIM_END_OF_TIME));
    if (!host->settings->realtime)
        return;
    for (int64_t real = real_now(host); real < host->now; real = real_now(host))
        epd_clock_sleep_ns(host->now - real);
}

void sim_host_skip_to(sim_host *host, int64_t time)
{
    int64_t leap = EPD_MIN(time, SIM_END_OF_TIME) - sim_host_now(host);
    if (leap <= 0)
        return;
    host->now += leap;
    host->real_origin -= leap;
}

void sim_host_sleep(sim_host *host, int64_t duration_ns)
{
    if (duration_ns <= 0)
        return;
    if (host->settings->realtime)
        epd_clock_sleep_ns(duration_ns);
    else
        sim_host_wait_until(host, host->now + EPD_MIN(duration_ns, SIM_END_OF_TIME));
}

static void tell(const sim_watcher *watcher)
{
    if (watcher->call)
        watcher->call(watcher->user);
}

sim_usb_result sim_host_begin_transfer(sim_host *host)
{
    sim_settings *settings = host->settings;
    int64_t delay = TRANSFER_NS;

    host->transfers++;
    tell(&host->bench);
    tell(&host->test);
    if (settings->stall_ms > 0 && 100 * sim_chance(&host->chance) < settings->stall_pct)
        delay += (int64_t)(settings->stall_ms * (double)EPD_NS_PER_MS);
    sim_host_wait_until(host, sim_host_now(host) + delay);
    host->unplugged = settings->unplug_at == 1;
    if (settings->unplug_at > 1)
        settings->unplug_at--;
    bool glitch = settings->glitch_at == 1;
    if (settings->glitch_at > 0)
        settings->glitch_at--;
    if (host->unplugged)
        return SIM_USB_UNPLUGGED;
    return glitch ? SIM_USB_GLITCH : SIM_USB_OK;
}

/* High-speed USB carries about 40 MB a second. */
#define BYTE_NS 25

void sim_channel_init(sim_channel *channel, sim_host *host, sim_pins *pins)
{
    *channel = (sim_channel){.host = host, .latency_ms = 16, .last_packet_at = host->now};
    sim_engine_init(&channel->engine, host->settings->adapter, pins);
}

static bool run(sim_channel *channel, int64_t until, sim_goal goal)
{
    const sim_host *host = channel->host;
    if (host->run_together)
        return host->run_together(host->together_user, &channel->engine, until, goal);
    return sim_engine_run(&channel->engine, until, goal);
}

int64_t sim_channel_catch_up(sim_channel *channel)
{
    int64_t now = sim_host_now(channel->host);
    run(channel, now, (sim_goal){0});
    return now;
}

/* Blocks the host until the engine meets the goal, or else until the deadline. */
static bool wait_for(sim_channel *channel, sim_goal goal, int64_t deadline)
{
    sim_channel_catch_up(channel);
    bool met = run(channel, deadline, goal);
    sim_host_wait_until(channel->host, met ? sim_engine_now(&channel->engine) : deadline);
    return met;
}

static void carry(sim_channel *channel, size_t bytes)
{
    sim_host_wait_until(channel->host, channel->host->now + (int64_t)bytes * BYTE_NS);
}

void sim_channel_drain(sim_channel *channel)
{
    int64_t deadline = sim_channel_catch_up(channel) + 60 * EPD_NS_PER_S;
    run(channel, deadline, (sim_goal){.idle = true});
    sim_host_skip_to(channel->host, sim_engine_now(&channel->engine));
}

void sim_channel_set_mode(sim_channel *channel, bool mpsse)
{
    sim_engine_reset(&channel->engine, sim_channel_catch_up(channel));
    channel->mpsse = mpsse;
}

sim_usb_result sim_channel_write(sim_channel *channel, const uint8_t *bytes, size_t size,
                                 int64_t timeout_ns, size_t *count)
{
    *count = 0;
    sim_usb_result start = sim_host_begin_transfer(channel->host);
    if (start != SIM_USB_OK)
        return start;
    int64_t deadline = channel->host->now + timeout_ns;
    while (*count < size) {
        size_t packet = size - *count;
        if (packet > SIM_PACKET_BYTES)
            packet = SIM_PACKET_BYTES;
        if (!wait_for(channel, (sim_goal){.room = packet}, deadline))
            return SIM_USB_TIMEOUT;
        for (size_t i = 0; channel->mpsse && i < packet; i++)
            sim_fifo_put(&channel->engine.commands, bytes[*count + i]);
        *count += packet;
        carry(channel, packet);
    }
    return SIM_USB_OK;
}

/* With short reads, a quarter of the packets are empty and half are cut. */
static size_t cut_short(sim_host *host, size_t payload)
{
    if (!host->settings->short_reads)
        return payload;
    double share = 2 * sim_chance(&host->chance) - 0.5;
    return share < 0 ? 0 : EPD_MIN(payload, (size_t)(share * (double)payload) + 1);
}

static size_t send_packet(sim_channel *channel, uint8_t *bytes, size_t capacity)
{
    sim_engine *engine = &channel->engine;
    size_t due = EPD_MIN(engine->replies.count, capacity - SIM_STATUS_BYTES);
    size_t payload = cut_short(channel->host, due);

    memcpy(bytes, SIM_STATUS, SIM_STATUS_BYTES);
    for (size_t i = 0; i < payload; i++)
        bytes[SIM_STATUS_BYTES + i] = sim_fifo_take(&engine->replies);
    engine->send_now = engine->replies.count > 0 && (engine->send_now || payload < due);
    channel->last_packet_at = channel->host->now;
    carry(channel, payload);
    return SIM_STATUS_BYTES + payload;
}

sim_usb_result sim_channel_read(sim_channel *channel, uint8_t *bytes, size_t capacity,
                                int64_t timeout_ns, size_t *count)
{
    const sim_goal full_packet = {.replies = SIM_PACKET_BYTES - SIM_STATUS_BYTES};

    *count = 0;
    sim_usb_result start = sim_host_begin_transfer(channel->host);
    if (start != SIM_USB_OK)
        return start;
    int64_t deadline = channel->host->now + timeout_ns;
    while (capacity - *count >= SIM_STATUS_BYTES && *count % SIM_PACKET_BYTES == 0) {
        int64_t expiry = channel->last_packet_at + channel->latency_ms * EPD_NS_PER_MS;
        if (!wait_for(channel, full_packet, EPD_MIN(expiry, deadline)) && expiry > deadline)
            return SIM_USB_TIMEOUT;
        *count +=
            send_packet(channel, bytes + *count, EPD_MIN(capacity - *count, SIM_PACKET_BYTES));
    }
    return SIM_USB_OK;
}

/* libftdi's own figures. */
#define CHUNK_BYTES 4096
#define TIMEOUT_NS (5 * EPD_NS_PER_S)

#define LATENCY_MS 2

static sim_channel *channel_of(epd_link *link)
{
    return ((sim_link *)link)->channel;
}

static epd_status check(sim_usb_result result, const char *action, epd_error *err)
{
    static const char *const reasons[] = {
        [SIM_USB_TIMEOUT] = "the transfer timed out after 5 s: its engine is waiting for a pin, "
                            "or for its replies to be read",
        [SIM_USB_GLITCH] = "the transfer failed: leave out the setting glitch_at",
        [SIM_USB_UNPLUGGED] = "it is unplugged: leave out the setting unplug_at",
    };

    if (result == SIM_USB_OK)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE, "cannot %s the virtual adapter: %s", action,
                    reasons[result]);
}

static epd_status link_write(epd_link *link, const uint8_t *bytes, size_t count, epd_error *err)
{
    for (size_t done = 0, sent = 0; done < count; done += sent) {
        size_t chunk = EPD_MIN(count - done, CHUNK_BYTES);
        EPD_TRY(check(sim_channel_write(channel_of(link), bytes + done, chunk, TIMEOUT_NS, &sent),
                      "write to", err));
    }
    return EPD_OK;
}

static epd_status receive(sim_link *link, epd_error *err)
{
    uint8_t packets[CHUNK_BYTES];
    size_t size = 0;

    EPD_TRY(check(sim_channel_read(link->channel, packets, sizeof packets, TIMEOUT_NS, &size),
                  "read from", err));
    for (size_t i = 0; i < size; i++) {
        if (i % SIM_PACKET_BYTES >= SIM_STATUS_BYTES)
            sim_fifo_put(&link->received, packets[i]);
    }
    return EPD_OK;
}

/* Like ftdi_read_data(), this goes on until it has all or meets a transfer with no payload. */
static epd_status link_read(epd_link *base, uint8_t *bytes, size_t capacity, size_t *count,
                            epd_error *err)
{
    sim_link *link = (sim_link *)base;

    for (*count = 0; *count < capacity; ++*count) {
        if (link->received.count == 0)
            EPD_TRY(receive(link, err));
        if (link->received.count == 0)
            break;
        bytes[*count] = sim_fifo_take(&link->received);
    }
    return EPD_OK;
}

static epd_status link_restart(epd_link *base, epd_error *err)
{
    sim_link *link = (sim_link *)base;

    EPD_TRY(check(sim_host_begin_transfer(link->channel->host), "restart", err));
    sim_channel_set_mode(link->channel, true);
    link->received.count = 0;
    return EPD_OK;
}

static int64_t link_now_ns(epd_link *link)
{
    return sim_host_now(channel_of(link)->host);
}

static void link_sleep_ns(epd_link *link, int64_t duration_ns)
{
    sim_host_sleep(channel_of(link)->host, duration_ns);
}

static void link_close(epd_link *link)
{
    (void)link;
}

static const epd_link_ops link_ops = {
    .write = link_write,
    .read = link_read,
    .restart = link_restart,
    .now_ns = link_now_ns,
    .sleep_ns = link_sleep_ns,
    .close = link_close,
};

void sim_link_init(sim_link *link, sim_channel *channel)
{
    const sim_adapter *adapter = channel->engine.adapter;

    *link = (sim_link){.base = {.ops = &link_ops,
                                .name = "sim",
                                .fifo_bytes = adapter->fifo_bytes,
                                .has_high_pins = adapter->has_high_pins,
                                .has_open_drain = adapter->has_open_drain},
                       .channel = channel,
                       .received = {.capacity = CHUNK_BYTES}};
    channel->latency_ms = LATENCY_MS;
    sim_channel_set_mode(channel, true);
}
