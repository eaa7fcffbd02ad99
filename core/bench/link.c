/* A bench's link and bus: opening the real or the virtual one, and replacing it between panels. */
#include <stdlib.h>

#include "base/common.h"
#include "bench/state.h"
#include "epdlab/adapter.h"

static epd_sim *need_sim(epd_bench *bench, const char *const *settings, size_t count,
                         epd_error *err)
{
    const epd_wiring *wiring = &bench->station.wiring;
    const epd_sim_wiring wires = {wiring->cs,    wiring->dc,  wiring->busy,
                                  wiring->reset, wiring->vpp, wiring->vpp_active_low};
    const epd_sim_config config = {.profile = bench->profile,
                                   .settings = settings,
                                   .setting_count = count,
                                   .state_path = bench->options.sim_state,
                                   .wiring = &wires,
                                   .three_wire = wiring->three_wire};

    if (!bench->options.sim)
        epd_error_set(err, EPD_ERR_UNSUPPORTED, "this bench is real: pass --sim for a virtual one");
    else if (!bench->sim)
        bench->sim = epd_sim_new(&config, err);
    if (bench->sim)
        bench->link = epd_sim_link(bench->sim);
    return bench->sim;
}

epd_sim *epd_bench_sim(epd_bench *bench, epd_error *err)
{
    return need_sim(bench, bench->options.sim_settings, bench->options.sim_setting_count, err);
}

/* The bench's link, behind a tap if anything listens. */
static epd_link *tapped_link(epd_bench *bench, epd_error *err)
{
    const epd_profile *profile = bench->profile;
    epd_tap_options options = {.wiring = bench->station.wiring,
                               .panel = profile ? profile->name : NULL,
                               .chip = profile ? epd_chip_name(profile->chip) : NULL,
                               .trace = bench->options.trace,
                               .trace_mode = bench->options.trace_mode};

    if (!options.trace && !bench->options.watch)
        return bench->link;
    if (bench->options.watch && !bench->watch) {
        bench->watch = epd_watch_open(profile ? profile->chip : bench->options.chip, profile,
                                      bench->console, err);
        if (!bench->watch)
            return NULL;
    }
    if (bench->watch)
        options.sink = epd_watch_sink(bench->watch);
    if (!bench->tap)
        bench->tap = epd_tap_open(bench->link, &options, err);
    return bench->tap ? epd_tap_link(bench->tap) : NULL;
}

epd_bus *epd_bench_bus(epd_bench *bench, epd_error *err)
{
    if (!bench->link && bench->options.sim)
        epd_bench_sim(bench, err);
    else if (!bench->link)
        bench->link = epd_adapter_open(bench->options.device, err);

    epd_link *link = bench->link ? tapped_link(bench, err) : NULL;
    if (link && !bench->bus)
        bench->bus = epd_bus_open(link, &bench->station.wiring, bench->console, err);
    if (bench->bus && bench->options.allow_otp)
        epd_bus_allow_otp(bench->bus, true);
    return bench->bus;
}

epd_status epd_bench_close_link(epd_bench *bench, epd_error *err)
{
    epd_error later;
    epd_status traced = epd_tap_close(bench->tap, err);
    epd_status watched = epd_watch_close(bench->watch, traced == EPD_OK ? err : &later);

    epd_link_close(bench->link);
    bench->tap = NULL;
    bench->watch = NULL;
    bench->link = NULL;
    return traced == EPD_OK ? watched : traced;
}

static epd_status disconnect(epd_bench *bench, epd_error *err)
{
    const char *meter = bench->options.meter;

    if (bench->tap && bench->options.trace) {
        epd_console_notice(bench->console, "the trace ends here, with its adapter");
        bench->options.trace = NULL;
    }
    if (!meter || epd_spec_argument(meter, "opt4048")) { /* these go with the adapter */
        epd_meter_close(bench->meter);
        bench->meter = NULL;
    }
    return epd_bench_close_link(bench, err);
}

static epd_status replace_sim(epd_bench *bench, const char *const *more, size_t count,
                              epd_error *err)
{
    size_t own = bench->options.sim_setting_count;

    if (bench->sim)
        EPD_TRY(epd_sim_save(bench->sim, err));
    bench->earlier_ns = epd_bench_now_ns(bench);
    epd_status status = disconnect(bench, err);
    epd_sim_free(bench->sim);
    bench->sim = NULL;
    EPD_TRY(status);

    const char **settings = (const char **)epd_alloc(own + count + 1, sizeof *settings, err);
    if (!settings)
        return err->status;
    for (size_t i = 0; i < own + count; i++)
        settings[i] = i < own ? bench->options.sim_settings[i] : more[i - own];
    status = need_sim(bench, settings, own + count, err) ? EPD_OK : err->status;
    free((void *)settings);
    return status;
}

epd_status epd_bench_swap_panel(epd_bench *bench, const char *const *sim_settings, size_t count,
                                epd_error *err)
{
    EPD_TRY(epd_bench_release_panel(bench, err));
    if (bench->options.sim)
        return replace_sim(bench, sim_settings, count, err);
    if (count > 0)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s is for the virtual bench: add --sim",
                        sim_settings[0]);
    return bench->link && !epd_bench_bus(bench, err) ? disconnect(bench, err) : EPD_OK;
}
