#include "otp/burn/vpp.h"

#include <string.h>
#include <strings.h>

#include "base/clock.h"
#include "base/common.h"
#include "bus/wiring.h"

enum {
    PROGRAM_SUPPLY = 0x39,
    SUPPLY_INTERNAL = 0x03,
    SUPPLY_EXTERNAL = 0x00,
};

/* UltraChip asks for 10 ms at the pin; the rest is for the station's switch. */
#define SETTLE_US 50000UL
#define BUSY_START_US 100000UL
/* No datasheet gives a burn time. This allows 0.4 ms for each bit of the largest OTP. */
#define BURN_BOUND_S 20
#define MARGIN_US 1000UL
#define TRIES 3

const char *epd_vpp_source_name(epd_vpp_source source)
{
    static const char *const names[] = {"pin", "operator", "internal"};

    return names[source];
}

epd_vpp_source epd_vpp_external_source(const epd_bus *bus)
{
    return bus->wiring.vpp == EPD_PIN_NONE ? EPD_VPP_OPERATOR : EPD_VPP_PIN;
}

double epd_vpp_volts(epd_chip_id chip)
{
    return epd_chip_family(chip) == EPD_FAMILY_ULTRACHIP ? 7.75 : 7.5;
}

static bool operator_types(const epd_chip *chip, const char *question, const char *word)
{
    char answer[64];

    for (int i = 0; i < TRIES; i++) {
        if (!epd_console_ask(chip->bus->console, question, answer, sizeof answer))
            return false;

        char *typed = answer + strspn(answer, " \t");
        typed[strcspn(typed, " \t\r")] = '\0';
        if (strcasecmp(typed, word) == 0)
            return true;
        epd_console_notice(chip->bus->console, "the answer was not '%s'", word);
    }
    return false;
}

static epd_status check_source(const epd_chip *chip, epd_vpp_source source, epd_error *err)
{
    if (source == EPD_VPP_INTERNAL && !epd_chip_has(chip, EPD_OP_INTERNAL_VPP))
        return EPD_FAIL(err, EPD_ERR_FAILED, "the %s has no internal VPP: supply %g V from outside",
                        epd_chip_name(chip->profile->chip), epd_vpp_volts(chip->profile->chip));
    if (source == EPD_VPP_PIN && chip->bus->wiring.vpp == EPD_PIN_NONE)
        return EPD_FAIL(
            err, EPD_ERR_FAILED,
            "the station has no VPP enable pin: name one in its file, or switch VPP by hand");
    return EPD_OK;
}

epd_status epd_vpp_check(const epd_chip *chip, epd_vpp_source source, epd_error *err)
{
    EPD_TRY(check_source(chip, source, err));
    if (source != EPD_VPP_OPERATOR ||
        operator_types(chip,
                       "You will switch VPP by hand. Check that it is off, then type off: ", "off"))
        return EPD_OK;
    EPD_TRY(epd_bus_check_interrupt(chip->bus, err));
    return EPD_FAIL(
        err, EPD_ERR_FAILED,
        "nobody confirmed that they will switch VPP, so nothing was burned: run this on "
        "a terminal, or give the station a VPP enable pin");
}

static epd_status queue_switch(epd_bus *bus, epd_vpp_source source, bool on, epd_error *err)
{
    if (source == EPD_VPP_INTERNAL)
        return EPD_SPI_WRITE(bus, err, PROGRAM_SUPPLY, on ? SUPPLY_INTERNAL : SUPPLY_EXTERNAL);
    if (source == EPD_VPP_PIN)
        epd_bus_set_pin(bus, bus->wiring.vpp, on != bus->wiring.vpp_active_low);
    return EPD_OK;
}

/* Without the first wait, the second could end before BUSY had gone active. */
static void queue_wait(epd_bus *bus)
{
    const unsigned long bound_us = BURN_BOUND_S * 1000000UL;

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
static epd_status queue_window(epd_bus *bus, const epd_vpp *vpp, uint8_t opcode, bool stays_on,
                               epd_error *err)
{
    if (!vpp->on) {
        EPD_TRY(queue_switch(bus, vpp->source, true, err));
        epd_mpsse_delay_us(&bus->engine, SETTLE_US);
    }
    EPD_TRY(epd_spi_write(bus, opcode, NULL, 0, err));
    queue_wait(bus);
    if (!stays_on)
        EPD_TRY(queue_switch(bus, vpp->source, false, err));
    epd_mpsse_sample(&bus->engine, bus->wiring.busy);
    epd_mpsse_delay_us(&bus->engine, SETTLE_US);
    epd_mpsse_push_replies(&bus->engine);
    if (bus->engine.batch.size > EPD_VPP_WRITE_BYTES)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "the burn does not fit one USB packet, so it was not sent");
    return epd_buffer_check(&bus->engine.batch, err);
}

static epd_status run_window(epd_bus *bus, epd_vpp *vpp, uint8_t opcode, const char *name,
                             bool stays_on, epd_error *err)
{
    bool was_allowed = bus->otp_allowed;
    uint8_t pins;

    epd_bus_allow_otp(bus, true);
    epd_status status = queue_window(bus, vpp, opcode, stays_on, err);
    epd_bus_allow_otp(bus, was_allowed);
    if (status != EPD_OK) {
        /* The restart that this forces drops the batch unsent. */
        bus->engine.out_of_step = true;
        return status;
    }

    int64_t longest_ns = (BURN_BOUND_S + 1) * EPD_NS_PER_S;
    int64_t end_ns = epd_bus_now_ns(bus) + longest_ns;
    vpp->windows += !vpp->on;
    vpp->on = true;
    EPD_TRY(epd_mpsse_send(&bus->engine, err));
    status = epd_mpsse_receive(&bus->engine, &pins, 1, longest_ns, err);
    if (status != EPD_OK) {
        /* The engine has the whole window, VPP-off included: a restart now would cut the burn. */
        epd_error ignored;
        double left_s = (double)EPD_MAX(end_ns - epd_bus_now_ns(bus), 0) / 1e9;

        (void)epd_link_sleep(bus->engine.link, left_s, NULL, &ignored);
        return status;
    }
    if ((pins >> bus->wiring.busy % 8 & 1) != bus->dialect.busy_high)
        return EPD_OK;
    return EPD_FAIL(
        err, EPD_ERR_DEVICE,
        "BUSY was still active %d s after %s (0x%02X), so the burn was cut off and may be "
        "partial: check VPP, the supply and the wire to %s, then run `epdlab otp verify`",
        BURN_BOUND_S, name, opcode, epd_pin_name(bus->wiring.busy));
}

/* A restart drives the enable pin off first, and a reset ends the internal VPP. */
static bool force_off(epd_bus *bus)
{
    epd_error ignored;

    for (int i = 0; i < TRIES; i++) {
        bus->engine.out_of_step = true;
        if (epd_bus_reset_panel(bus, &ignored) == EPD_OK && epd_bus_finish(bus, &ignored) == EPD_OK)
            return true;
    }
    return false;
}

static epd_status ask_for_vpp(epd_chip *chip, const char *name, epd_error *err)
{
    char question[160];

    epd_format(question, sizeof question, "For %s, apply %g V to VPP, then type on: ", name,
               epd_vpp_volts(chip->profile->chip));
    bool on = operator_types(chip, question, "on");
    EPD_TRY(epd_bus_check_interrupt(chip->bus, err));
    if (on)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_FAILED, "nobody confirmed that VPP is on, so %s was not started",
                    name);
}

static epd_status fail_left_on(const epd_chip *chip, epd_vpp *vpp, epd_status status,
                               epd_error *err)
{
    vpp->may_be_on = true;
    epd_console_notice(chip->bus->console, "VPP may still be on: switch it off now");
    if (status == EPD_OK)
        return EPD_FAIL(
            err, EPD_ERR_FAILED,
            "the burn command ran, but nobody confirmed that VPP is off: switch it off, "
            "then run `epdlab otp verify`");
    return EPD_FAIL(err, status, "%s; VPP may still be on: switch it off", err->message);
}

static epd_status get_ready(epd_chip *chip, epd_vpp *vpp, const char *name, epd_error *err)
{
    EPD_TRY(check_source(chip, vpp->source, err));
    EPD_TRY(epd_bus_finish(chip->bus, err));
    EPD_TRY(epd_bus_check_interrupt(chip->bus, err));
    if (vpp->source != EPD_VPP_OPERATOR || vpp->on)
        return EPD_OK;
    /* Whatever they answer, the operator may have switched it on. */
    vpp->on = true;
    EPD_TRY(ask_for_vpp(chip, name, err));
    vpp->windows++;
    return EPD_OK;
}

epd_status epd_vpp_raise(epd_chip *chip, epd_vpp *vpp, const char *name, epd_error *err)
{
    if (vpp->late || vpp->source == EPD_VPP_INTERNAL)
        return EPD_OK;
    EPD_TRY(get_ready(chip, vpp, name, err));
    vpp->windows += !vpp->on;
    vpp->on = true;
    EPD_TRY(queue_switch(chip->bus, vpp->source, true, err));
    epd_mpsse_delay_us(&chip->bus->engine, SETTLE_US);
    return EPD_OK;
}

epd_status epd_vpp_burn(epd_chip *chip, epd_vpp *vpp, uint8_t opcode, const char *name,
                        bool more_follows, epd_error *err)
{
    bool stays_on = more_follows && vpp->on;

    EPD_TRY(get_ready(chip, vpp, name, err));
    EPD_TRY(run_window(chip->bus, vpp, opcode, name, stays_on, err));
    if (vpp->source == EPD_VPP_OPERATOR && !stays_on)
        return epd_vpp_finish(chip, vpp, EPD_OK, err);
    vpp->on = stays_on;
    return EPD_OK;
}

epd_status epd_vpp_finish(epd_chip *chip, epd_vpp *vpp, epd_status status, epd_error *err)
{
    if (!vpp->on)
        return status;
    vpp->on = false;

    bool off = vpp->source == EPD_VPP_OPERATOR
                   ? operator_types(chip, "Switch VPP off, then type off: ", "off")
                   : force_off(chip->bus);
    return off ? status : fail_left_on(chip, vpp, status, err);
}
