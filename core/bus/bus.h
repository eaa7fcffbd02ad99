/* The bus as the controllers' drivers use it, whatever its transport. */
#ifndef EPD_BUS_BUS_H
#define EPD_BUS_BUS_H

#include "controllers/controller.h"
#include "epdlab/bus.h"

/* How the attached controller wants to be spoken to. */
typedef struct {
    const char *chip; /* for messages */
    bool busy_high;
    bool select_each_read_byte; /* CS rises after every byte, not after the last */
    double write_hz, read_hz;
    /* The family that it has been seen to act as, in a way that no wiring fault imitates; or NULL.
     * The burn guard then lets other families' burn opcodes pass. */
    const epd_controller_family *confirmed;
} epd_dialect;

/* Brief work to do while BUSY is timed. A turn must take well under 0.1 s. */
typedef struct {
    /* Is told when the command ran, and returns when it wants its next turn. */
    int64_t (*call)(void *user, int64_t command_ns);
    void *user;
    int64_t next_ns;
} epd_busy_observer;

/* A transport has this as the first member of its own struct: see bus/transport.h. */
struct epd_bus {
    /* What the transport states. */
    const struct epd_transport *transport;
    const char *name; /* "sim", or the adapter and its serial */
    /* Where BUSY and SDA should be wired, for messages: "D5", "D1" and "D2". */
    const char *busy_pin, *data_out_pin, *data_in_pin;
    epd_link *clock; /* whose time the bus keeps; NULL for the host's */
    bool three_wire; /* 9-bit words */
    bool has_vpp_pin;
    bool can_read;           /* some transports know only after epd_bus_try_reads() */
    const char *read_advice; /* unless it can: what to wire so that it could */
    bool can_end_burn;       /* it switches VPP off in time even if the host dies */

    /* What the code above sets. */
    epd_dialect dialect;
    const epd_console *console;
    epd_busy_observer *observer; /* or NULL */
    bool uninterruptible;        /* while powering down, which an interrupt must not cut short */
    unsigned long commands;      /* how many the controller has been sent */
    bool tried_reads;
    bool otp_allowed;
    /* For OTP work: a slow clock, and CS around each written byte (UC8175c page 31), so that a
     * stray clock edge cannot shift the bytes after it. */
    bool careful;
};

/* EPD_ERR_INTERRUPTED if the console asks to stop, and the bus may. */
epd_status epd_bus_check_interrupt(const epd_bus *bus, epd_error *err);

/* Queue a wait. A delay may toggle SCK, so nothing may be selected; a hold moves no pin. */
void epd_bus_delay_us(epd_bus *bus, unsigned long us);
void epd_bus_hold_ns(epd_bus *bus, unsigned least_ns);

/* Queues a hardware reset. It works after any fault, restarting the adapter if need be. */
epd_status epd_bus_reset_panel(epd_bus *bus, epd_error *err);

/* Returns once all that was queued has run. */
epd_status epd_bus_finish(epd_bus *bus, epd_error *err);

/* The last step before epd_bus_close(), apart from it so that a failure can be reported. */
epd_status epd_bus_release(epd_bus *bus, epd_error *err);

/* See epd_bench_emergency_off(). Takes NULL. */
void epd_bus_emergency_off(const epd_bus *bus);

/* A read whose answer is known, from a controller that has just been reset. */
typedef struct {
    uint8_t opcode;
    bool (*is_status)(uint8_t byte);
    const char *own_pin; /* where the controller answers, if that is not SDA */
} epd_read_trial;

/* Where it depends on the host and the board, finds out whether the bus can_read, or else its
 * read_advice. Does nothing once it can. */
epd_status epd_bus_try_reads(epd_bus *bus, const epd_read_trial *trial, epd_error *err);

/* Sleeps by the link's clock, or by the host's if `link` is NULL. */
epd_status epd_link_sleep(epd_link *link, double seconds, const epd_console *console,
                          epd_error *err);

/* The burn guard, which every command below passes: see epd_bus_allow_otp(). */
epd_status epd_spi_check_burn(const epd_bus *bus, uint8_t opcode, const uint8_t *bytes,
                              size_t count, epd_error *err);

/* Queues the command and its parameters. */
epd_status epd_spi_write(epd_bus *bus, uint8_t opcode, const uint8_t *bytes, size_t count,
                         epd_error *err);

/* EPD_SPI_WRITE(bus, err, opcode, parameter...) */
#define EPD_SPI_WRITE(bus, err, opcode, ...)                                                       \
    epd_spi_write((bus), (opcode), (const uint8_t[]){__VA_ARGS__},                                 \
                  sizeof((const uint8_t[]){__VA_ARGS__}), (err))

/* Sends what is queued and the command, and clocks `count` bytes in. Unless the bus can_read,
 * it sends nothing and returns EPD_ERR_DEVICE, as for an open data line. */
epd_status epd_spi_read(epd_bus *bus, uint8_t opcode, uint8_t *bytes, size_t count, epd_error *err);

/* The same for a command that was written before, and whose BUSY has been waited out. */
epd_status epd_spi_read_reply(epd_bus *bus, uint8_t *bytes, size_t count, epd_error *err);

/* Waiting for BUSY. Each function sends what is queued, so the wait starts with the last command.
 * `after` names that command in messages, as "refresh (0x20)". */

/* Succeeds even if BUSY never goes active. */
epd_status epd_busy_wait(epd_bus *bus, const char *after, double timeout_ms, epd_error *err);

/* Fails if it never does. It may return up to 0.2 s after BUSY ended. */
epd_status epd_busy_measure(epd_bus *bus, const char *after, double timeout_ms, epd_busy_time *time,
                            epd_error *err);

/* The same, but the times are NAN if BUSY is never seen active. */
epd_status epd_busy_observe(epd_bus *bus, const char *after, double timeout_ms, epd_busy_time *time,
                            epd_error *err);

/* The level that BUSY keeps for 20 ms on end, once it has settled or `expected_high` has had its
 * time to show. */
epd_status epd_busy_resting_level(epd_bus *bus, bool expected_high, bool *high, epd_error *err);

/* Sets `moved` if BUSY leaves that level within 0.13 s, however briefly; never clears it. */
epd_status epd_busy_detect(epd_bus *bus, bool resting_high, bool *moved, epd_error *err);

/* Whether the two tests below exist. They are made while the controller is not selected. */
bool epd_bus_has_loopback(const epd_bus *bus);

#define EPD_LOOPBACK_BYTES 256

/* Shifts every byte value through a loop inside the adapter, and counts those that come back. */
epd_status epd_loopback_engine(epd_bus *bus, size_t *returned, epd_error *err);

typedef enum {
    EPD_WIRE_FOLLOWS,
    EPD_WIRE_HIGH,
    EPD_WIRE_LOW,
    EPD_WIRE_ERRATIC,
} epd_wire_state;

/* What the data input does while the data output goes up and down. */
epd_status epd_loopback_wire(epd_bus *bus, epd_wire_state *state, epd_error *err);

/* The station's VPP enable pin. Without one, setting it does nothing and it is never on. */
void epd_bus_set_vpp(epd_bus *bus, bool on);
bool epd_bus_vpp_is_on(const epd_bus *bus);

/* EPD_ERR_FAILED, with the reason, unless the bus can_end_burn. */
epd_status epd_bus_check_can_burn(const epd_bus *bus, epd_error *err);

/* The command that switches a controller's internal VPP, and its parameter for each state. */
typedef struct epd_vpp_command {
    uint8_t opcode, on, off;
} epd_vpp_command;

/* VPP on, a burn command, the wait for BUSY, and VPP off. */
typedef struct {
    uint8_t opcode;
    bool raises_vpp, lowers_vpp;
    bool uses_pin;                   /* the enable pin switches VPP */
    const epd_vpp_command *internal; /* or this does; with neither, the operator does */
    unsigned long settle_us;         /* after VPP is switched */
    unsigned longest_s;              /* the window ends then, whatever BUSY does */
} epd_burn_window;

typedef struct {
    bool sent;       /* VPP may have come on, even if the call failed */
    bool still_busy; /* the window ended before the burn did */
} epd_burn_result;

/* Hands the whole window to the adapter, which ends it even if the host dies, and waits for it.
 * The burn guard does not stop its commands. Call epd_bus_finish() first. */
epd_status epd_bus_burn(epd_bus *bus, const epd_burn_window *window, epd_burn_result *result,
                        epd_error *err);

/* Drops what is queued, drives VPP enable off, and resets the panel, which ends an internal VPP. */
epd_status epd_bus_force_vpp_off(epd_bus *bus, epd_error *err);

#endif
