/* A burn's window, as one USB packet that the engine runs to its end by itself. */
#include "base/clock.h"
#include "base/common.h"
#include "bus/bus.h"

/* One packet of high-speed USB: the adapter gets all of it or none. */
#define PACKET_BYTES 512
#define BUSY_START_US 100000UL
#define MARGIN_US 1000UL

static epd_status queue_switch(epd_bus *bus, const epd_burn_window *window, bool on, epd_error *err)
{
    const epd_vpp_command *command = window->internal;

    if (command)
        return EPD_SPI_WRITE(bus, err, command->opcode, on ? command->on : command->off);
    if (window->uses_pin)
        epd_bus_set_vpp(bus, on);
    return EPD_OK;
}

/* Without the first wait, the second could end before BUSY had gone active. */
static void queue_wait(epd_bus *bus, unsigned long bound_us)
{
    if (bus->wiring.busy == MPSSE_WATCHED_PIN) {
        epd_mpsse_await(&bus->engine, bus->dialect.busy_high, BUSY_START_US);
        epd_mpsse_delay_us(&bus->engine, MARGIN_US);
        epd_mpsse_await(&bus->engine, !bus->dialect.busy_high, bound_us);
    } else {
        epd_mpsse_delay_us(&bus->engine, bound_us);
    }
    epd_mpsse_delay_us(&bus->engine, MARGIN_US);
}

/* A reply could stall the engine if the host were dead, so the only one follows VPP-off. */
static epd_status queue_window(epd_bus *bus, const epd_burn_window *window, epd_error *err)
{
    if (window->raises_vpp) {
        EPD_TRY(queue_switch(bus, window, true, err));
        epd_mpsse_delay_us(&bus->engine, window->settle_us);
    }
    EPD_TRY(epd_spi_write(bus, window->opcode, NULL, 0, err));
    queue_wait(bus, window->longest_s * 1000000UL);
    if (window->lowers_vpp)
        EPD_TRY(queue_switch(bus, window, false, err));
    epd_mpsse_sample(&bus->engine, bus->wiring.busy);
    epd_mpsse_delay_us(&bus->engine, window->settle_us);
    epd_mpsse_push_replies(&bus->engine);
    if (bus->engine.batch.size > PACKET_BYTES)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "the burn does not fit one USB packet, so it was not sent");
    return epd_buffer_check(&bus->engine.batch, err);
}

epd_status epd_bus_burn(epd_bus *bus, const epd_burn_window *window, epd_burn_result *result,
                        epd_error *err)
{
    bool was_allowed = bus->otp_allowed;
    uint8_t pins;

    *result = (epd_burn_result){0};
    epd_bus_allow_otp(bus, true);
    epd_status status = queue_window(bus, window, err);
    epd_bus_allow_otp(bus, was_allowed);
    if (status != EPD_OK) {
        /* The restart that this forces drops the batch unsent. */
        bus->engine.out_of_step = true;
        return status;
    }

    int64_t longest_ns = (window->longest_s + 1) * EPD_NS_PER_S;
    int64_t end_ns = epd_bus_now_ns(bus) + longest_ns;
    result->sent = true;
    EPD_TRY(epd_mpsse_send(&bus->engine, err));
    status = epd_mpsse_receive(&bus->engine, &pins, 1, longest_ns, err);
    if (status != EPD_OK) {
        /* The engine has the whole window, VPP-off included: a restart now would cut the burn. */
        epd_error ignored;
        double left_s = (double)EPD_MAX(end_ns - epd_bus_now_ns(bus), 0) / 1e9;

        (void)epd_link_sleep(bus->engine.link, left_s, NULL, &ignored);
        return status;
    }
    result->still_busy = (pins >> bus->wiring.busy % 8 & 1) == bus->dialect.busy_high;
    return EPD_OK;
}
