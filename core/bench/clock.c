/* A bench's time, which is virtual on the virtual bench. */
#include "base/clock.h"

#include "bench/state.h"
#include "bus/bus.h"

int64_t epd_bench_now_ns(const epd_bench *bench)
{
    if (!bench->options.sim)
        return epd_clock_now_ns();
    return bench->earlier_ns + (bench->link ? bench->link->ops->now_ns(bench->link) : 0);
}

double epd_bench_elapsed_s(const epd_bench *bench)
{
    return (double)(epd_bench_now_ns(bench) - bench->start_ns) / (double)EPD_NS_PER_S;
}

int64_t epd_bench_utc_ns(const epd_bench *bench)
{
    return bench->options.sim ? bench->start_utc_ns + epd_bench_now_ns(bench) : epd_clock_utc_ns();
}

epd_status epd_bench_sleep(epd_bench *bench, double seconds, epd_error *err)
{
    if (bench->bus)
        return epd_bus_sleep(bench->bus, seconds, err);
    if (bench->options.sim && !epd_bench_sim(bench, err))
        return err->status;
    return epd_link_sleep(bench->link, seconds, bench->console, err);
}
