#include "bus/mpsse/adapter.h"
#include "bus/mpsse/engine.h"

#include <strings.h>

#include "base/common.h"

#define FIRST_FREE_PIN 3
#define PIN_COUNT 16
#define SLOWEST_CLOCK_HZ 1e4

static const char *const pin_names[PIN_COUNT] = {"D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7",
                                                 "C0", "C1", "C2", "C3", "C4", "C5", "C6", "C7"};

const char *epd_pin_name(int pin)
{
    return pin >= 0 && pin < PIN_COUNT ? pin_names[pin] : "none";
}

bool epd_pin_parse(const char *name, int *pin)
{
    for (int each = EPD_PIN_NONE; each < PIN_COUNT; each++) {
        if (strcasecmp(name, epd_pin_name(each)) == 0) {
            *pin = each;
            return true;
        }
    }
    return false;
}

epd_wiring epd_wiring_default(void)
{
    return (epd_wiring){.cs = 3, .dc = 4, .busy = 5, .reset = 6, .vpp = 7};
}

epd_status epd_wiring_check(const epd_wiring *wiring, epd_error *err)
{
    const struct {
        const char *name;
        int pin;
        bool optional;
    } wires[] = {
        {"cs", wiring->cs, false},     {"dc", wiring->dc, wiring->three_wire},
        {"busy", wiring->busy, false}, {"reset", wiring->reset, false},
        {"vpp", wiring->vpp, true},
    };

    for (size_t i = 0; i < EPD_COUNT(wires); i++) {
        if (wires[i].pin == EPD_PIN_NONE && wires[i].optional)
            continue;
        if (wires[i].pin < FIRST_FREE_PIN || wires[i].pin >= PIN_COUNT)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "%s cannot be on pin %s: use D3 to D7 or C0 to C7, as SPI has D0 to D2",
                            wires[i].name, epd_pin_name(wires[i].pin));
        for (size_t j = 0; j < i; j++) {
            if (wires[j].pin == wires[i].pin)
                return EPD_FAIL(err, EPD_ERR_INPUT, "%s and %s are both on %s: move one",
                                wires[j].name, wires[i].name, epd_pin_name(wires[i].pin));
        }
    }
    /* Until the engine starts the adapter is a UART, and drives D4 (DTR#) high. */
    if (wiring->vpp == 4 && !wiring->vpp_active_low)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "an active-high vpp on D4 would be on whenever the adapter is plugged in, "
                        "even with a pull-down: use D6 or D7");
    if (wiring->max_clock_hz != 0 && !(wiring->max_clock_hz >= SLOWEST_CLOCK_HZ))
        return EPD_FAIL(err, EPD_ERR_INPUT, "max_clock_hz is in hertz: use %.0f or more",
                        SLOWEST_CLOCK_HZ);
    return EPD_OK;
}
