/* A bench's options: checked, merged with its station, and as data for the record of a run. */
#ifndef EPD_BENCH_SETTINGS_H
#define EPD_BENCH_SETTINGS_H

#include "base/json.h"
#include "bench/station.h"
#include "epdlab/bench.h"

/* Loads the station that the options name, and lets each fill in what the other leaves open. */
epd_status epd_bench_options_merge(epd_bench_options *options, epd_station *station,
                                   epd_error *err);

/* What was left to the station or the default is null. */
json_t *epd_bench_options_json(const epd_bench_options *options);

#endif
