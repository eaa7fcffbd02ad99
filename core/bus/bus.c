#include "bus/bus.h"

#include <jansson.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/common.h"

/* The controllers need 0.2 ms; some carrier boards cut the supply if reset stays low for 10. */
#define RESET_LOW_US 2000
#define RESET_RECOVERY_US 10000
#define SLEEP_SLICE_NS (100 * EPD_NS_PER_MS)
#define LONGEST_SLEEP_S (366 * 86400.0)

static epd_status start_engine(epd_bus *bus, epd_error *err)
{
    const epd_wiring *wiring = &bus->wiring;
    unsigned levels = epd_pin_mask(wiring->cs) | epd_pin_mask(wiring->reset);
    unsigned outputs =
        levels | MPSSE_SCK | MPSSE_DATA_OUT | epd_pin_mask(wiring->dc) | epd_pin_mask(wiring->vpp);

    if (wiring->vpp_active_low)
        levels |= epd_pin_mask(wiring->vpp);
    if ((outputs | epd_pin_mask(wiring->busy)) >> 8 && !bus->engine.link->has_high_pins)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s has no pins C0 to C7: keep the station's pins to D3 to D7",
                        bus->engine.link->name);
    return epd_mpsse_start(&bus->engine, (uint16_t)levels, (uint16_t)outputs, err);
}

epd_bus *epd_bus_open(epd_link *link, const epd_wiring *wiring, const epd_console *console,
                      epd_error *err)
{
    if (epd_wiring_check(wiring, err) != EPD_OK)
        return NULL;

    epd_bus *bus = epd_alloc(1, sizeof *bus, err);
    if (!bus)
        return NULL;
    bus->engine.link = link;
    bus->wiring = *wiring;
    bus->console = console;
    /* Slow enough for every controller, until one is known. */
    bus->dialect = (epd_dialect){.chip = "unknown", .write_hz = 1e6, .read_hz = 1e6};
    if (start_engine(bus, err) != EPD_OK) {
        epd_bus_close(bus);
        return NULL;
    }
    return bus;
}

/* The pins keep their levels, so VPP stays driven off. */
void epd_bus_close(epd_bus *bus)
{
    if (bus)
        epd_buffer_free(&bus->engine.batch);
    free(bus);
}

epd_status epd_bus_check_interrupt(const epd_bus *bus, epd_error *err)
{
    return bus->uninterruptible ? EPD_OK : epd_console_check(bus->console, err);
}

void epd_bus_set_pin(epd_bus *bus, int pin, bool high)
{
    unsigned others = bus->engine.levels & ~(unsigned)epd_pin_mask(pin);

    epd_mpsse_set_pins(&bus->engine, (uint16_t)(others | (high ? epd_pin_mask(pin) : 0)),
                       bus->engine.outputs);
}

epd_status epd_bus_reset_panel(epd_bus *bus, epd_error *err)
{
    if (bus->engine.out_of_step)
        EPD_TRY(start_engine(bus, err));
    epd_bus_set_pin(bus, bus->wiring.reset, false);
    epd_mpsse_delay_us(&bus->engine, RESET_LOW_US);
    epd_bus_set_pin(bus, bus->wiring.reset, true);
    epd_mpsse_delay_us(&bus->engine, RESET_RECOVERY_US);
    return EPD_OK;
}

epd_status epd_bus_finish(epd_bus *bus, epd_error *err)
{
    uint8_t pins;

    epd_mpsse_sample(&bus->engine, 0);
    return epd_mpsse_exchange(&bus->engine, &pins, 1, err);
}

const char *epd_bus_name(const epd_bus *bus)
{
    return bus->engine.link->name;
}

const char *epd_bus_busy_pin(const epd_bus *bus)
{
    return epd_pin_name(bus->wiring.busy);
}

void epd_bus_delay_us(epd_bus *bus, unsigned long us)
{
    epd_mpsse_delay_us(&bus->engine, us);
}

void epd_bus_hold_ns(epd_bus *bus, unsigned least_ns)
{
    epd_mpsse_hold(&bus->engine, least_ns);
}

bool epd_bus_has_vpp_pin(const epd_bus *bus)
{
    return bus->wiring.vpp != EPD_PIN_NONE;
}

void epd_bus_set_vpp(epd_bus *bus, bool on)
{
    epd_bus_set_pin(bus, bus->wiring.vpp, on != bus->wiring.vpp_active_low);
}

bool epd_bus_vpp_is_on(const epd_bus *bus)
{
    bool high = bus->engine.levels & epd_pin_mask(bus->wiring.vpp);

    return epd_bus_has_vpp_pin(bus) && high != bus->wiring.vpp_active_low;
}

epd_status epd_bus_check_can_burn(const epd_bus *bus, epd_error *err)
{
    (void)bus, (void)err;
    return EPD_OK;
}

epd_status epd_bus_force_vpp_off(epd_bus *bus, epd_error *err)
{
    bus->engine.out_of_step = true;
    EPD_TRY(epd_bus_reset_panel(bus, err));
    return epd_bus_finish(bus, err);
}

int64_t epd_bus_now_ns(const epd_bus *bus)
{
    return bus->engine.link->ops->now_ns(bus->engine.link);
}

epd_status epd_link_sleep(epd_link *link, double seconds, const epd_console *console,
                          epd_error *err)
{
    if (!(seconds >= 0 && seconds <= LONGEST_SLEEP_S))
        return EPD_FAIL(err, EPD_ERR_INPUT, "cannot sleep for %g s: use from 0 s to a year",
                        seconds);

    int64_t now = link ? link->ops->now_ns(link) : epd_clock_now_ns();
    for (int64_t end = now + (int64_t)(seconds * 1e9); now < end;) {
        EPD_TRY(epd_console_check(console, err));
        if (link)
            link->ops->sleep_ns(link, EPD_MIN(end - now, SLEEP_SLICE_NS));
        else
            epd_clock_sleep_ns(EPD_MIN(end - now, SLEEP_SLICE_NS));
        now = link ? link->ops->now_ns(link) : epd_clock_now_ns();
    }
    return EPD_OK;
}

epd_status epd_bus_sleep(epd_bus *bus, double seconds, epd_error *err)
{
    if (bus->engine.batch.size > 0)
        EPD_TRY(epd_bus_finish(bus, err));
    return epd_link_sleep(bus->engine.link, seconds, bus->console, err);
}

epd_usb_traffic epd_bus_traffic(const epd_bus *bus)
{
    return bus->engine.traffic;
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
