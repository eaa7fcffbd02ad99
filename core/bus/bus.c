#include "bus/bus.h"

#include <jansson.h>
#include <math.h>

#include "base/clock.h"
#include "base/common.h"
#include "bus/transport.h"

#define SLEEP_SLICE_NS (100 * EPD_NS_PER_MS)
#define LONGEST_SLEEP_S (366 * 86400.0)

epd_bus epd_bus_base(const epd_transport *transport, const char *name, const epd_console *console)
{
    /* The clock is slow enough for every controller. */
    return (epd_bus){.transport = transport,
                     .name = name,
                     .dialect = {.chip = "unknown", .write_hz = 1e6, .read_hz = 1e6},
                     .console = console};
}

void epd_bus_close(epd_bus *bus)
{
    if (bus)
        bus->transport->close(bus);
}

epd_status epd_bus_check_interrupt(const epd_bus *bus, epd_error *err)
{
    return bus->uninterruptible ? EPD_OK : epd_console_check(bus->console, err);
}

epd_status epd_bus_reset_panel(epd_bus *bus, epd_error *err)
{
    return bus->transport->reset(bus, err);
}

epd_status epd_bus_finish(epd_bus *bus, epd_error *err)
{
    return bus->transport->finish ? bus->transport->finish(bus, err) : EPD_OK;
}

epd_status epd_bus_release(epd_bus *bus, epd_error *err)
{
    return bus && bus->transport->release ? bus->transport->release(bus, err) : EPD_OK;
}

void epd_bus_emergency_off(const epd_bus *bus)
{
    if (bus && bus->transport->emergency_off)
        bus->transport->emergency_off(bus);
}

epd_status epd_bus_try_reads(epd_bus *bus, const epd_read_trial *trial, epd_error *err)
{
    if (bus->can_read || !bus->transport->try_reads || bus->dialect.read_hz == 0)
        return EPD_OK;
    EPD_TRY(epd_spi_check_burn(bus, trial->opcode, NULL, 0, err));
    bus->commands++;
    EPD_TRY(bus->transport->try_reads(bus, trial, err));
    bus->tried_reads = true;
    return EPD_OK;
}

epd_status epd_spi_write(epd_bus *bus, uint8_t opcode, const uint8_t *bytes, size_t count,
                         epd_error *err)
{
    EPD_TRY(epd_spi_check_burn(bus, opcode, bytes, count, err));
    bus->commands++;
    return bus->transport->write(bus, opcode, bytes, count, err);
}

static epd_status check_can_read(const epd_bus *bus, epd_error *err)
{
    if (bus->dialect.read_hz == 0)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "the %s cannot be read over SPI, which only writes to it: its reads need "
                        "its parallel bus",
                        bus->dialect.chip);
    if (bus->can_read)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE, "%s cannot read from the controller: %s", bus->name,
                    bus->read_advice);
}

epd_status epd_spi_read(epd_bus *bus, uint8_t opcode, uint8_t *bytes, size_t count, epd_error *err)
{
    EPD_TRY(epd_spi_check_burn(bus, opcode, NULL, 0, err));
    EPD_TRY(check_can_read(bus, err));
    bus->commands++;
    return bus->transport->read(bus, &opcode, bytes, count, err);
}

epd_status epd_spi_read_reply(epd_bus *bus, uint8_t *bytes, size_t count, epd_error *err)
{
    EPD_TRY(check_can_read(bus, err));
    return bus->transport->read(bus, NULL, bytes, count, err);
}

static const char *level_name(bool high)
{
    return high ? "high" : "low";
}

static epd_status fail_stuck(const epd_bus *bus, const char *after, double timeout_ms,
                             epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "BUSY stayed %s for %.3g s after %s: check the wire to %s, the panel's supply "
                    "and booster, and that its controller is the %s",
                    level_name(bus->dialect.busy_high), timeout_ms / 1000, after, bus->busy_pin,
                    bus->dialect.chip);
}

epd_status epd_busy_wait(epd_bus *bus, const char *after, double timeout_ms, epd_error *err)
{
    bool ended;

    EPD_TRY(bus->transport->wait_for_idle(bus, timeout_ms, &ended, err));
    return ended ? EPD_OK : fail_stuck(bus, after, timeout_ms, err);
}

epd_status epd_busy_observe(epd_bus *bus, const char *after, double timeout_ms, epd_busy_time *time,
                            epd_error *err)
{
    bool ended;

    EPD_TRY(bus->transport->time_busy(bus, timeout_ms, time, &ended, err));
    return ended ? EPD_OK : fail_stuck(bus, after, timeout_ms, err);
}

epd_status epd_busy_measure(epd_bus *bus, const char *after, double timeout_ms, epd_busy_time *time,
                            epd_error *err)
{
    EPD_TRY(epd_busy_observe(bus, after, timeout_ms, time, err));
    if (isnan(time->ms))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "BUSY never went %s after %s: check the wires to %s, SCK, SDA, CS and D/C, "
                        "that the panel has power and its BS pin is set for %d-wire SPI, and that "
                        "its OTP holds a waveform if none was given",
                        level_name(bus->dialect.busy_high), after, bus->busy_pin,
                        bus->three_wire ? 3 : 4);
    return EPD_OK;
}

epd_status epd_busy_resting_level(epd_bus *bus, bool expected_high, bool *high, epd_error *err)
{
    bool kept;

    EPD_TRY(bus->transport->wait_for_level(bus, expected_high, &kept, err));
    *high = kept ? expected_high : !expected_high;
    return EPD_OK;
}

epd_status epd_busy_detect(epd_bus *bus, bool resting_high, bool *moved, epd_error *err)
{
    bool pulsed;

    EPD_TRY(bus->transport->detect_pulse(bus, resting_high, &pulsed, err));
    *moved |= pulsed;
    return EPD_OK;
}

bool epd_bus_has_loopback(const epd_bus *bus)
{
    return bus->transport->test_adapter != NULL;
}

epd_status epd_loopback_engine(epd_bus *bus, size_t *returned, epd_error *err)
{
    return bus->transport->test_adapter(bus, returned, err);
}

epd_status epd_loopback_wire(epd_bus *bus, epd_wire_state *state, epd_error *err)
{
    return bus->transport->test_data_line(bus, state, err);
}

void epd_bus_delay_us(epd_bus *bus, unsigned long us)
{
    bus->transport->delay_us(bus, us);
}

void epd_bus_hold_ns(epd_bus *bus, unsigned least_ns)
{
    if (bus->transport->hold_ns)
        bus->transport->hold_ns(bus, least_ns);
    else
        epd_bus_delay_us(bus, least_ns / 1000 + 1);
}

static int64_t now_ns(epd_link *link)
{
    return link ? link->ops->now_ns(link) : epd_clock_now_ns();
}

int64_t epd_bus_now_ns(const epd_bus *bus)
{
    return now_ns(bus->clock);
}

epd_status epd_link_sleep(epd_link *link, double seconds, const epd_console *console,
                          epd_error *err)
{
    if (!(seconds >= 0 && seconds <= LONGEST_SLEEP_S))
        return EPD_FAIL(err, EPD_ERR_INPUT, "cannot sleep for %g s: use from 0 s to a year",
                        seconds);

    int64_t now = now_ns(link);
    for (int64_t end = now + (int64_t)(seconds * 1e9); now < end;) {
        EPD_TRY(epd_console_check(console, err));
        if (link)
            link->ops->sleep_ns(link, EPD_MIN(end - now, SLEEP_SLICE_NS));
        else
            epd_clock_sleep_ns(EPD_MIN(end - now, SLEEP_SLICE_NS));
        now = now_ns(link);
    }
    return EPD_OK;
}

epd_status epd_bus_sleep(epd_bus *bus, double seconds, epd_error *err)
{
    if (bus->transport->has_queued && bus->transport->has_queued(bus))
        EPD_TRY(epd_bus_finish(bus, err));
    return epd_link_sleep(bus->clock, seconds, bus->console, err);
}

epd_usb_traffic epd_bus_traffic(const epd_bus *bus)
{
    return bus->transport->traffic ? bus->transport->traffic(bus) : (epd_usb_traffic){0};
}

static json_t *count_json(const epd_usb_count *count)
{
    return json_pack("{sI sI sI}", "writes", (json_int_t)count->writes, "reads",
                     (json_int_t)count->reads, "bytes_out", (json_int_t)count->bytes_out);
}

json_t *epd_usb_traffic_json(const epd_usb_traffic *traffic)
{
    json_t *result = count_json(&traffic->commands);

    if (json_object_set_new(result, "busy_timing", count_json(&traffic->busy_timing)) == 0)
        return result;
    json_decref(result);
    return NULL;
}
