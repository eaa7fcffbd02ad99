/* What a spidev transport does to the wires, in SPI mode 0. */
#ifndef EPD_CAPTURE_RECORD_MONITOR_H
#define EPD_CAPTURE_RECORD_MONITOR_H

#include "bus/spidev/spidev.h"
#include "capture/event.h"

/* Set the first group. */
typedef struct {
    int64_t start_ns; /* the host's time at the start of the trace */
    void (*changed)(void *user, int64_t time_ns, const epd_levels *levels);
    void *user;

    int64_t time_ns;
    epd_levels levels;
} epd_tap_monitor;

/* What to give the transport. */
epd_spidev_monitor epd_tap_monitor_start(epd_tap_monitor *monitor);

#endif
