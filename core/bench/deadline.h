/* A time limit on whatever a bench is doing. Every wait polls the console, so the limit is a
 * console that wraps the user's, and also asks to stop when the time is up. */
#ifndef EPD_BENCH_DEADLINE_H
#define EPD_BENCH_DEADLINE_H

#include <stdint.h>

#include "epdlab/bench.h"

/* Virtual time stands still in a loop that never waits, so the host's clock counts too. */
typedef struct {
    bool is_set;
    double bench_s, host_s;
} epd_due;

typedef struct {
    epd_console console;      /* what the bench's parts are given */
    const epd_console *outer; /* the user's */
    const epd_bench *bench;
    epd_due due;
} epd_deadline;

void epd_deadline_init(epd_deadline *deadline, const epd_bench *bench, const epd_console *outer);

/* The time that a person takes to answer a question is not counted. */
void epd_deadline_set(epd_deadline *deadline, double seconds);
bool epd_deadline_has_passed(const epd_deadline *deadline);

epd_deadline *epd_bench_deadline(epd_bench *bench);

#endif
