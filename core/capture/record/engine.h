/* What an MPSSE engine does to its pins for each command (FTDI AN_108), in SPI mode 0. */
#ifndef EPD_CAPTURE_RECORD_ENGINE_H
#define EPD_CAPTURE_RECORD_ENGINE_H

#include "capture/event.h"
#include "epdlab/bus.h"

/* Set the first group, then call epd_tap_engine_restart(). */
typedef struct {
    epd_wiring wiring;
    void (*changed)(void *user, int64_t time_ns, const epd_levels *levels);
    void *user;

    int64_t time_ns;
    unsigned thirds; /* of a nanosecond beyond that: the 60 MHz clock ticks every 50 */
    unsigned pins, outputs, divisor;
    bool divides_by_5, is_looped_back;
    epd_levels levels, told;
} epd_tap_engine;

typedef struct {
    size_t bytes, replies;
} epd_tap_command;

/* The size of the command at `bytes`; all zero if `size` bytes do not hold the whole of it. */
epd_tap_command epd_tap_command_at(const uint8_t *bytes, size_t size);

/* `replies` is NULL if they never came. */
void epd_tap_engine_run(epd_tap_engine *engine, const uint8_t *command, const uint8_t *replies);

/* Releases every pin. */
void epd_tap_engine_restart(epd_tap_engine *engine);

#endif
