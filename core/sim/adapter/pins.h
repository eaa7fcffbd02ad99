/* Whatever is wired to an engine's pins. Times are virtual nanoseconds, and never go back. */
#ifndef EPD_SIM_ADAPTER_PINS_H
#define EPD_SIM_ADAPTER_PINS_H

#include "epdlab/api.h"

/* Masks over D0 to D7, then C0 to C7. */
enum {
    SIM_PIN_SCK = 1 << 0,
    SIM_PIN_DO = 1 << 1,
    SIM_PIN_DI = 1 << 2,
    SIM_PIN_TMS = 1 << 3,
    SIM_PIN_WAIT = 1 << 5, /* GPIOL1, which the wait opcodes watch */
};

/* Up to 8 clocks in SPI mode 0, first bit highest, with every other pin still. */
typedef struct {
    int64_t end_ns, period_ns;
    unsigned count;
    uint8_t out, in; /* in the low `count` bits */
} sim_burst;

typedef struct sim_pins sim_pins;

typedef struct {
    /* The engine now drives the pins in `outputs` to `levels`, and leaves the others alone. */
    void (*drive)(sim_pins *pins, int64_t now, uint16_t levels, uint16_t outputs);
    /* The level of every wire. One that nothing drives is pulled up. */
    uint16_t (*sense)(sim_pins *pins, int64_t now);
    /* The level that a shift latches from DI. */
    bool (*sample)(sim_pins *pins, int64_t now);
    /* The first time after the last `sense` that a level may change by itself, or INT64_MAX. */
    int64_t (*next_change)(sim_pins *pins);
    /* True if nothing listens to SCK, so that the engine may skip its edges. */
    bool (*ignores_clock)(sim_pins *pins);
    /* Optional: the effect of a burst's edges in one call, which leaves DO at the last bit. */
    void (*burst)(sim_pins *pins, sim_burst *burst);
} sim_pins_ops;

/* An implementation has this as its first member. */
struct sim_pins {
    const sim_pins_ops *ops;
};

#endif
