#include "otp/burn/vpp.h"

#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "bus/bus.h"
#include "controllers/otp.h"

/* Datasheets ask for up to 10 ms at the pin. The rest is for the station's switch. */
#define SETTLE_US 50000UL
/* No datasheet gives a burn time. This allows 0.3 ms for each bit of an 8 KiB OTP. */
#define BURN_BOUND_S 20
#define TRIES 3

const char *epd_vpp_source_name(epd_vpp_source source)
{
    static const char *const names[] = {"pin", "operator", "internal"};

    return names[source];
}

epd_vpp_source epd_vpp_external_source(const epd_bus *bus)
{
    return bus->has_vpp_pin ? EPD_VPP_PIN : EPD_VPP_OPERATOR;
}

static const epd_vpp_command *internal_command(const epd_chip *chip)
{
    return epd_chip_has(chip, EPD_OP_INTERNAL_VPP) ? chip->controller->family->otp->internal_vpp
                                                   : NULL;
}

static bool operator_confirms(const epd_chip *chip, const char *question, const char *word)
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
    EPD_TRY(epd_otp_require_burn(chip->controller, err));
    EPD_TRY(epd_bus_check_can_burn(chip->bus, err));
    if (source == EPD_VPP_INTERNAL && !internal_command(chip))
        return EPD_FAIL(err, EPD_ERR_FAILED, "the %s has no internal VPP: supply %g V from outside",
                        epd_chip_name(chip->profile->chip), chip->controller->otp->burn.vpp_v);
    if (source == EPD_VPP_PIN && !chip->bus->has_vpp_pin)
        return EPD_FAIL(
            err, EPD_ERR_FAILED,
            "the station has no VPP enable pin: name one in its file, or switch VPP by hand");
    return EPD_OK;
}

epd_status epd_vpp_check(const epd_chip *chip, epd_vpp_source source, epd_error *err)
{
    EPD_TRY(check_source(chip, source, err));
    if (source != EPD_VPP_OPERATOR ||
        operator_confirms(
            chip, "You will switch VPP by hand. Check that it is off, then type off: ", "off"))
        return EPD_OK;
    EPD_TRY(epd_bus_check_interrupt(chip->bus, err));
    return EPD_FAIL(
        err, EPD_ERR_FAILED,
        "nobody confirmed that they will switch VPP, so nothing was burned: run this on "
        "a terminal, or give the station a VPP enable pin");
}

static epd_status run_window(const epd_chip *chip, epd_vpp *vpp, uint8_t opcode, const char *name,
                             bool stays_on, epd_error *err)
{
    const epd_burn_window window = {
        .opcode = opcode,
        .raises_vpp = !vpp->on,
        .lowers_vpp = !stays_on,
        .uses_pin = vpp->source == EPD_VPP_PIN,
        .internal = vpp->source == EPD_VPP_INTERNAL ? internal_command(chip) : NULL,
        .settle_us = SETTLE_US,
        .longest_s = BURN_BOUND_S,
    };
    epd_burn_result result;
    epd_status status = epd_bus_burn(chip->bus, &window, &result, err);

    if (result.sent) {
        vpp->windows += !vpp->on;
        vpp->on = true;
    }
    if (status != EPD_OK || !result.still_busy)
        return status;
    return EPD_FAIL(
        err, EPD_ERR_DEVICE,
        "BUSY was still active %d s after %s (0x%02X), so the burn was cut off and may be "
        "partial: check VPP, the supply and the wire to %s, then run `epdlab otp verify`",
        BURN_BOUND_S, name, opcode, chip->bus->busy_pin);
}

static bool force_off(epd_bus *bus)
{
    epd_error ignored;

    for (int i = 0; i < TRIES; i++) {
        if (epd_bus_force_vpp_off(bus, &ignored) == EPD_OK)
            return true;
    }
    return false;
}

static epd_status ask_for_vpp(epd_chip *chip, const char *name, epd_error *err)
{
    char question[160];

    epd_format(question, sizeof question, "For %s, apply %g V to VPP, then type on: ", name,
               chip->controller->otp->burn.vpp_v);
    bool on = operator_confirms(chip, question, "on");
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

static epd_status prepare(epd_chip *chip, epd_vpp *vpp, const char *name, epd_error *err)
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
    EPD_TRY(prepare(chip, vpp, name, err));
    vpp->windows += !vpp->on;
    vpp->on = true;
    if (vpp->source == EPD_VPP_PIN)
        epd_bus_set_vpp(chip->bus, true);
    epd_bus_delay_us(chip->bus, SETTLE_US);
    return EPD_OK;
}

epd_status epd_vpp_burn(epd_chip *chip, epd_vpp *vpp, uint8_t opcode, const char *name,
                        bool more_follows, epd_error *err)
{
    bool stays_on = more_follows && vpp->on;

    EPD_TRY(prepare(chip, vpp, name, err));
    EPD_TRY(run_window(chip, vpp, opcode, name, stays_on, err));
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
                   ? operator_confirms(chip, "Switch VPP off, then type off: ", "off")
                   : force_off(chip->bus);
    return off ? status : fail_left_on(chip, vpp, status, err);
}
