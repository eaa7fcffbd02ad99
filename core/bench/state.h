/* What a bench is made of, for the files that implement epdlab/bench.h. */
#ifndef EPD_BENCH_STATE_H
#define EPD_BENCH_STATE_H

#include "bench/deadline.h"
#include "bench/parts.h"
#include "bench/station.h"
#include "capture/check/watch.h"
#include "capture/record/tap.h"

struct epd_bench {
    epd_bench_options options; /* with the station's choices filled in */
    epd_station station;
    const epd_console *console; /* the deadline's */
    epd_deadline deadline;
    epd_profile *profile;
    uint64_t waived; /* see epd_waivers_parse() */
    epd_sim *sim;
    epd_link *link;
    epd_watch *watch;
    epd_tap *tap;
    epd_bus *bus;
    epd_panel *panel;
    epd_meter *meter;
    epd_chamber *chamber;
    bool is_opening_meter, is_opening_chamber;
    int64_t start_ns, start_utc_ns;
    int64_t earlier_ns; /* spent on virtual benches that have been replaced */
    unsigned long releases;
};

/* clock.c. A virtual bench's clock is its link's, and starts when that opens. */
int64_t epd_bench_now_ns(const epd_bench *bench);

/* link.c: closes the link and what listens to it, even if a step fails. */
epd_status epd_bench_close_link(epd_bench *bench, epd_error *err);

#endif
