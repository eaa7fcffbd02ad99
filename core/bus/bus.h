/* The bus as the controllers' drivers use it. */
#ifndef EPD_BUS_BUS_H
#define EPD_BUS_BUS_H

#include "bus/mpsse.h"
#include "epdlab/chip_id.h"

/* How the attached controller wants to be spoken to. */
typedef struct {
    const char *chip; /* for messages */
    bool busy_high;
    bool select_each_read_byte; /* CS rises after every byte, not after the last */
    double write_hz, read_hz;
    bool is_ultrachip; /* it has been seen to act as one, which no wiring fault imitates */
} epd_dialect;

/* Brief work to do while BUSY is timed. The engine has 128 ms of samples queued meanwhile. */
typedef struct {
    /* Is told when the command ran, and returns when it wants its next turn. */
    int64_t (*call)(void *user, int64_t command_ns);
    void *user;
    int64_t next_ns;
} epd_bystander;

struct epd_bus {
    epd_mpsse engine;
    epd_wiring wiring;
    epd_dialect dialect;
    const epd_console *console;
    epd_bystander *bystander; /* or NULL */
    bool uninterruptible;     /* while powering down, which an interrupt must not cut short */
    unsigned long commands;   /* how many the controller has been sent */
    bool warned_of_clock;
    bool otp_allowed;
    /* For OTP work: a slow clock, and CS around each written byte (UC8175c page 31), so that a
     * stray clock edge cannot shift the bytes after it. */
    bool careful;
};

/* EPD_ERR_INTERRUPTED if the console asks to stop, and the bus may. */
epd_status epd_bus_check_interrupt(const epd_bus *bus, epd_error *err);

/* Adds one pin's new level to the batch. */
void epd_bus_set_pin(epd_bus *bus, int pin, bool high);

/* Queues a hardware reset. It works after any fault, restarting the engine if need be. */
epd_status epd_bus_reset_panel(epd_bus *bus, epd_error *err);

/* Returns once the engine has run everything so far. */
epd_status epd_bus_finish(epd_bus *bus, epd_error *err);

/* Sleeps by the link's clock, or by the host's if `link` is NULL. */
epd_status epd_link_sleep(epd_link *link, double seconds, const epd_console *console,
                          epd_error *err);

#endif
