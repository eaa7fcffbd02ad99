/* A bus on spidev: what its two files, transport.c and busy.c, share. */
#ifndef EPD_BUS_SPIDEV_TRANSPORT_H
#define EPD_BUS_SPIDEV_TRANSPORT_H

#include "bus/spidev/host.h"
#include "bus/transport.h"

#define EPD_NO_EDGE INT64_MIN

/* What BUSY has done since the last command or reset, by the kernel's stamps. */
typedef struct {
    int64_t command_ns;    /* just before that */
    int64_t active_ns;     /* its first edge to the active level, or EPD_NO_EDGE */
    int64_t idle_ns;       /* its last edge, if that was to the idle level; or EPD_NO_EDGE */
    int64_t longest_ns[2]; /* between two edges: low, and high */
} epd_busy_pulse;

typedef struct {
    epd_bus bus;
    epd_spidev_files files;
    epd_board board;
    epd_spidev_monitor monitor;
    char name[EPD_SPIDEV_NAME_SIZE], busy_pin[16], read_advice[256];
    uint64_t levels, known_levels; /* of the outputs, in the request's bits */
    uint32_t mode;                 /* the SPI device's */
    bool reads_on_mosi;
    epd_busy_pulse pulse;
    int64_t last_edge_ns;
    bool last_edge_rose;
} epd_spidev_bus;

/* Only for a bus that epd_spidev_open() made. */
static inline epd_spidev_bus *epd_spidev_bus_of(epd_bus *bus)
{
    return (epd_spidev_bus *)bus;
}

static inline void epd_spidev_report(const epd_spidev_bus *self, int64_t time_ns,
                                     epd_board_line line, bool high)
{
    if (self->monitor.line)
        self->monitor.line(self->monitor.user, time_ns, line, high);
}

/* Starts a new pulse: call it before each command and reset. */
void epd_spidev_mark_command(epd_spidev_bus *self);

/* Tells the monitor, if there is one, of the edges that are queued. */
epd_status epd_spidev_report_edges(epd_spidev_bus *self, epd_error *err);

/* The operations of these names in epd_transport. */
epd_status epd_spidev_wait_for_idle(epd_bus *bus, double timeout_ms, bool *ended, epd_error *err);
epd_status epd_spidev_time_busy(epd_bus *bus, double timeout_ms, epd_busy_time *time, bool *ended,
                                epd_error *err);
epd_status epd_spidev_wait_for_level(epd_bus *bus, bool high, bool *kept, epd_error *err);
epd_status epd_spidev_detect_pulse(epd_bus *bus, bool resting_high, bool *moved, epd_error *err);

#endif
