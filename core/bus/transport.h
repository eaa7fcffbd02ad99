/* What carries a bus: a table of operations. Only core/bus calls them, after the burn guard and
 * the checks of capabilities.
 *
 * A transport's open function makes a struct that starts with epd_bus_base(), and fills in what
 * the transport states. The operations follow the bus's `dialect` and `careful`. One that only
 * sends may queue its work, in order, until one that needs an answer. */
#ifndef EPD_BUS_TRANSPORT_H
#define EPD_BUS_TRANSPORT_H

#include "bus/bus.h"

typedef struct epd_transport {
    /* A command with its parameters. It leaves the controller deselected. */
    epd_status (*write)(epd_bus *bus, uint8_t opcode, const uint8_t *bytes, size_t count,
                        epd_error *err);
    void (*delay_us)(epd_bus *bus, unsigned long us);
    /* A pulse on RST, and the time to recover from it. It must work after any fault. */
    epd_status (*reset)(epd_bus *bus, epd_error *err);
    /* Frees the bus too. */
    void (*close)(epd_bus *bus);

    /* BUSY, from the last command on. A timeout is no error here. Those that can take long call
     * epd_bus_check_interrupt(). */
    epd_status (*wait_for_idle)(epd_bus *bus, double timeout_ms, bool *ended, epd_error *err);
    /* Gives the bus's observer its turns. The times are NAN if BUSY was never active. */
    epd_status (*time_busy)(epd_bus *bus, double timeout_ms, epd_busy_time *time, bool *ended,
                            epd_error *err);
    /* Whether BUSY keeps this level for EPD_RESTING_MS on end, within EPD_SETTLING_MS. */
    epd_status (*wait_for_level)(epd_bus *bus, bool high, bool *kept, epd_error *err);
    /* Whether it leaves this level, however briefly, within 0.13 s. */
    epd_status (*detect_pulse)(epd_bus *bus, bool resting_high, bool *moved, epd_error *err);

    /* If the bus can_read. With `opcode` NULL, the reply to the command that was last written. */
    epd_status (*read)(epd_bus *bus, const uint8_t *opcode, uint8_t *bytes, size_t count,
                       epd_error *err);

    /* If only a trial can tell that. */
    epd_status (*try_reads)(epd_bus *bus, const epd_read_trial *trial, epd_error *err);

    /* If it can_end_burn. The adapter gets all of a window or none of it.
     * `abandon` drops what is queued, so that the next reset starts with VPP enable off. */
    epd_status (*burn)(epd_bus *bus, const epd_burn_window *window, epd_burn_result *result,
                       epd_error *err);
    void (*abandon)(epd_bus *bus);

    /* If it has_vpp_pin. */
    void (*set_vpp)(epd_bus *bus, bool on);
    bool (*vpp_is_on)(const epd_bus *bus);

    /* If it queues. */
    bool (*has_queued)(const epd_bus *bus);
    epd_status (*finish)(epd_bus *bus, epd_error *err);

    /* Optional. Without `hold_ns`, delay_us serves, and must then leave SCK alone. */
    void (*hold_ns)(epd_bus *bus, unsigned least_ns);
    epd_usb_traffic (*traffic)(const epd_bus *bus);
    epd_status (*release)(epd_bus *bus, epd_error *err);
    void (*emergency_off)(const epd_bus *bus); /* see epd_bench_emergency_off() */

    /* Both or neither: see epd_bus_has_loopback(). */
    epd_status (*test_adapter)(epd_bus *bus, size_t *returned, epd_error *err);
    epd_status (*test_data_line)(epd_bus *bus, epd_wire_state *state, epd_error *err);
} epd_transport;

#define EPD_RESTING_MS 20
#define EPD_SETTLING_MS 1000

/* A bus with no capabilities, for a controller that is not known yet. */
epd_bus epd_bus_base(const epd_transport *transport, const char *name, const epd_console *console);

#endif
