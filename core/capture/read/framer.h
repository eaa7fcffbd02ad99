/* Turns levels into words as a controller does: most significant bit first, on SCK's rising edge,
 * with D/C read at the eighth bit (4-wire) or sent as the first of nine (3-wire).
 *
 * Edges in one sample have no order of their own, so they get the order that a working bus has:
 * what prepares a word comes before its clock, and what ends or answers it comes after. */
#ifndef EPD_CAPTURE_FRAMER_H
#define EPD_CAPTURE_FRAMER_H

#include "capture/event.h"
#include "epdlab/console.h"

/* Set the first group, and `last` to EPD_LEVELS_UNKNOWN. */
typedef struct {
    epd_event_sink sink;
    const epd_console *console; /* hears of bits that make no word */
    const char *source;         /* for those notices */
    bool three_wire;
    bool lacks_cs;      /* the chip is then always selected, and D/C and reset end a word */
    unsigned skip_bits; /* the rest of a word that began before the capture */

    epd_levels last;
    unsigned bits, word;
    bool is_corrupt;
    int64_t word_ns, last_ns;
    size_t words, dropped_bits, drops;
    size_t other_clocks; /* while CS was high */
    size_t close_bits;   /* whose SDA changed in the sample of their clock */
} epd_framer;

/* The `take` of an epd_level_sink whose `user` is the framer. */
epd_status epd_framer_take(void *user, int64_t time_ns, const epd_levels *levels, epd_error *err);

/* Reports a word that the capture cut short, and the sum of the losses. */
void epd_framer_finish(epd_framer *framer);

#endif
