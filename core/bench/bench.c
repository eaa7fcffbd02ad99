/* A bench: its clock, its link, and the parts that it opens on demand and owns. */
#include "epdlab/bench.h"

#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/common.h"
#include "base/json.h"
#include "bench/deadline.h"
#include "bench/parts.h"
#include "bus/bus.h"
#include "bus/spidev/spidev.h"
#include "capture/check/check.h"
#include "capture/record/tap.h"
#include "epdlab/adapter.h"
#include "epdlab/diagnostics.h"
#include "panel/panel.h"

struct epd_bench {
    epd_bench_options options; /* with the station's choices filled in */
    epd_station station;
    const epd_console *console; /* the deadline's */
    epd_deadline deadline;
    epd_profile *profile;
    uint64_t waived; /* see epd_waivers_parse() */
    epd_sim *sim;
    epd_link *link;
    epd_spidev_address spidev; /* if the station has_board */
    char spidev_name[EPD_SPIDEV_NAME_SIZE];
    bool has_opened_spidev;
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

/* Time */

/* A virtual bench's clock is its link's, and starts when that opens. */
static int64_t now_ns(const epd_bench *bench)
{
    if (!bench->options.sim)
        return epd_clock_now_ns();
    return bench->earlier_ns + (bench->link ? bench->link->ops->now_ns(bench->link) : 0);
}

double epd_bench_elapsed_s(const epd_bench *bench)
{
    return (double)(now_ns(bench) - bench->start_ns) / (double)EPD_NS_PER_S;
}

int64_t epd_bench_utc_ns(const epd_bench *bench)
{
    return bench->options.sim ? bench->start_utc_ns + now_ns(bench) : epd_clock_utc_ns();
}

epd_status epd_bench_sleep(epd_bench *bench, double seconds, epd_error *err)
{
    if (bench->bus)
        return epd_bus_sleep(bench->bus, seconds, err);
    if (bench->options.sim && !epd_bench_sim(bench, err))
        return err->status;
    return epd_link_sleep(bench->link, seconds, bench->console, err);
}

/* The link and the bus: the real or the virtual one, which is replaced between panels */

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
                                   .film_path = bench->options.sim_film,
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

/* Opens the tap if anything listens: on the link, or else for spidev. */
static epd_status need_tap(epd_bench *bench, epd_error *err)
{
    const epd_profile *profile = bench->profile;
    epd_tap_options options = {.wiring = bench->station.wiring,
                               .panel = profile ? profile->name : NULL,
                               .chip = profile ? epd_chip_name(profile->chip) : NULL,
                               .trace = bench->options.trace,
                               .trace_mode = bench->options.trace_mode};

    if (bench->tap || (!options.trace && !bench->options.watch))
        return EPD_OK;
    if (bench->options.watch && !bench->watch) {
        bench->watch = epd_watch_open(profile ? profile->chip : bench->options.chip, profile,
                                      bench->console, err);
        if (!bench->watch)
            return err->status;
    }
    if (bench->watch)
        options.sink = epd_watch_sink(bench->watch);
    if (bench->link) {
        bench->tap = epd_tap_open(bench->link, &options, err);
    } else {
        options.wiring = epd_wiring_default();
        options.wiring.vpp = EPD_PIN_NONE;
        bench->tap = epd_tap_open_monitor(bench->spidev_name, &options, err);
    }
    return bench->tap ? EPD_OK : err->status;
}

static epd_bus *open_mpsse(epd_bench *bench, epd_error *err)
{
    if (!bench->link && bench->options.sim)
        epd_bench_sim(bench, err);
    else if (!bench->link)
        bench->link = epd_adapter_open(bench->options.device, err);
    if (!bench->link || need_tap(bench, err) != EPD_OK)
        return NULL;
    return epd_bus_open(bench->tap ? epd_tap_link(bench->tap) : bench->link, &bench->station.wiring,
                        bench->console, err);
}

/* As with an adapter, a host that cannot be opened leaves no trace file. */
static epd_bus *open_spidev(epd_bench *bench, epd_error *err)
{
    epd_bus *bus = epd_spidev_open(bench->spidev, &bench->station.board, bench->console, err);

    if (!bus || need_tap(bench, err) != EPD_OK) {
        epd_bus_close(bus);
        return NULL;
    }
    if (bench->tap)
        epd_spidev_set_monitor(bus, epd_tap_monitor_of(bench->tap));
    bench->has_opened_spidev = true;
    return bus;
}

epd_bus *epd_bench_bus(epd_bench *bench, epd_error *err)
{
    if (!bench->bus)
        bench->bus = bench->station.has_board ? open_spidev(bench, err) : open_mpsse(bench, err);
    if (bench->bus && bench->options.allow_otp)
        epd_bus_allow_otp(bench->bus, true);
    return bench->bus;
}

void epd_bench_emergency_off(const epd_bench *bench)
{
    epd_bus_emergency_off(bench->bus);
}

/* Closes the panel and its bus, even if a step fails. */
static epd_status close_bus(epd_bench *bench, epd_error *err)
{
    epd_error later;
    epd_status closed = epd_panel_close(bench->panel, err);
    epd_status released = epd_bus_release(bench->bus, closed == EPD_OK ? err : &later);

    epd_bus_close(bench->bus);
    bench->panel = NULL;
    bench->bus = NULL;
    return closed == EPD_OK ? released : closed;
}

/* Closes the link and what listens to it, even if a step fails. */
static epd_status close_link(epd_bench *bench, epd_error *err)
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
    /* These go with the adapter, or with the virtual bench. */
    if (!meter || epd_spec_argument(meter, "opt4048") ||
        (bench->sim && epd_spec_argument(meter, "camera"))) {
        epd_meter_close(bench->meter);
        bench->meter = NULL;
    }
    return close_link(bench, err);
}

static epd_status replace_sim(epd_bench *bench, const char *const *more, size_t count,
                              epd_error *err)
{
    size_t own = bench->options.sim_setting_count;

    if (bench->sim)
        EPD_TRY(epd_sim_save(bench->sim, err));
    bench->earlier_ns = now_ns(bench);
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

/* The bench and its parts */

static epd_status load_profile(epd_bench *bench, epd_error *err)
{
    if (!bench->options.panel)
        return EPD_OK;
    bench->profile = epd_profile_open(bench->options.panel, bench->console, err);
    if (!bench->profile)
        return err->status;
    EPD_TRY(epd_profile_set_chip(bench->profile, bench->options.chip, bench->console, err));
    return epd_waivers_parse(bench->profile, bench->options.waive, bench->options.waive_count,
                             &bench->waived, err);
}

static epd_status locate_spidev(epd_bench *bench, epd_error *err)
{
    if (!bench->station.has_board)
        return EPD_OK;
    EPD_TRY(epd_spidev_parse(bench->options.device, &bench->spidev, err));
    epd_spidev_name(bench->spidev, &bench->station.board, bench->spidev_name);
    return EPD_OK;
}

epd_bench *epd_bench_new(const epd_bench_options *options, const epd_console *console,
                         epd_error *err)
{
    epd_bench *bench = epd_alloc(1, sizeof *bench, err);

    if (!bench)
        return NULL;
    bench->options = *options;
    epd_deadline_init(&bench->deadline, bench, console);
    bench->console = &bench->deadline.console;
    bench->start_ns = now_ns(bench);
    bench->start_utc_ns = epd_clock_utc_ns();
    if (epd_bench_merge_options(&bench->options, &bench->station, err) != EPD_OK ||
        locate_spidev(bench, err) != EPD_OK || load_profile(bench, err) != EPD_OK) {
        epd_profile_free(bench->profile);
        free(bench);
        return NULL;
    }
    return bench;
}

epd_status epd_bench_close(epd_bench *bench, epd_error *err)
{
    epd_error later;

    if (!bench)
        return EPD_OK;
    epd_status status = close_bus(bench, err);
    epd_meter_close(bench->meter);
    epd_chamber_close(bench->chamber);
    epd_status closed = close_link(bench, status == EPD_OK ? err : &later);
    status = status == EPD_OK ? closed : status;
    if (bench->sim) {
        epd_status saved = epd_sim_save(bench->sim, status == EPD_OK ? err : &later);
        status = status == EPD_OK ? saved : status;
    }
    if (bench->sim && bench->options.sim_picture) {
        epd_status drawn = epd_sim_save_picture(bench->sim, bench->options.sim_picture,
                                                status == EPD_OK ? err : &later);
        status = status == EPD_OK ? drawn : status;
    }
    epd_sim_free(bench->sim);
    epd_profile_free(bench->profile);
    free(bench);
    return status;
}

const epd_profile *epd_bench_profile(const epd_bench *bench, epd_error *err)
{
    if (!bench->profile)
        epd_error_set(err, EPD_ERR_INPUT,
                      "no panel was named: pass --panel NAME; `epdlab panels` lists them");
    return bench->profile;
}

epd_status epd_bench_release_panel(epd_bench *bench, epd_error *err)
{
    bench->releases++;
    epd_bench_tell_of_release(bench->meter);
    return close_bus(bench, err);
}

bool epd_bench_has_refreshed(const epd_bench *bench, const epd_image **shown, bool *is_clean)
{
    const epd_panel *panel = bench->panel;

    *shown = panel && !panel->shown_is_partial ? panel->shown : NULL;
    *is_clean = *shown && panel->shown_is_clean;
    return panel && panel->has_refreshed;
}

unsigned long epd_bench_releases(const epd_bench *bench)
{
    return bench->releases;
}

static epd_status apply_overrides(const epd_bench_options *options, epd_panel *panel,
                                  epd_error *err)
{
    if (options->has_vcom)
        EPD_TRY(epd_panel_set_vcom(panel, options->vcom_v, false, NULL, err));
    return epd_panel_force_temperature(panel, options->temperature_c, err);
}

epd_panel *epd_bench_panel(epd_bench *bench, epd_error *err)
{
    epd_error ignored;

    if (bench->panel || !epd_bench_profile(bench, err) || !epd_bench_bus(bench, err))
        return bench->panel;

    epd_panel *panel = epd_panel_open(bench->bus, bench->profile, err);
    if (!panel || apply_overrides(&bench->options, panel, err) != EPD_OK) {
        epd_panel_close(panel, &ignored);
        return NULL;
    }
    panel->chip.waived = bench->waived;
    epd_panel_keep_interval(panel, bench->options.keep_interval);
    epd_panel_ignore_lint(panel, bench->options.ignore_lint || bench->options.sim);
    bench->panel = panel;
    return panel;
}

epd_probe *epd_bench_probe(epd_bench *bench, epd_error *err)
{
    epd_probe *probe = epd_bench_bus(bench, err) ? epd_alloc(1, sizeof *probe, err) : NULL;

    if (!probe)
        return NULL;
    epd_status status = bench->panel ? epd_panel_probe(bench->panel, probe, err)
                                     : epd_identify(bench->bus, bench->profile, probe, err);
    if (status == EPD_OK)
        return probe;
    epd_probe_free(probe);
    return NULL;
}

static bool begin_opening(bool *is_opening, const char *part, epd_error *err)
{
    if (*is_opening) {
        epd_error_set(err, EPD_ERR_INPUT,
                      "a %s's file calls epd.%s(): make it return its function instead", part,
                      part);
        return false;
    }
    *is_opening = true;
    return true;
}

epd_meter *epd_bench_meter(epd_bench *bench, epd_error *err)
{
    if (bench->meter || !begin_opening(&bench->is_opening_meter, "meter", err))
        return bench->meter;
    bench->meter = epd_bench_open_meter(bench, err);
    bench->is_opening_meter = false;
    if (bench->meter)
        epd_bench_equip_meter(bench, bench->meter);
    return bench->meter;
}

epd_chamber *epd_bench_chamber(epd_bench *bench, epd_error *err)
{
    if (bench->chamber || !begin_opening(&bench->is_opening_chamber, "chamber", err))
        return bench->chamber;
    bench->chamber = epd_bench_open_chamber(bench, err);
    bench->is_opening_chamber = false;
    return bench->chamber;
}

epd_deadline *epd_bench_deadline(epd_bench *bench)
{
    return &bench->deadline;
}

const epd_console *epd_bench_console(const epd_bench *bench)
{
    return bench->console;
}

const epd_bench_options *epd_bench_choices(const epd_bench *bench)
{
    return &bench->options;
}

bool epd_bench_has_board(const epd_bench *bench)
{
    return bench->station.has_board;
}

epd_status epd_bench_check_can_burn(const epd_bench *bench, epd_error *err)
{
    const epd_bus bus = {.name = bench->spidev_name, .can_end_burn = !bench->station.has_board};

    return epd_bus_check_can_burn(&bus, err);
}

bool epd_bench_is_simulated(const epd_bench *bench)
{
    return bench->options.sim;
}

const char *epd_bench_name(const epd_bench *bench)
{
    if (bench->link)
        return bench->link->name;
    if (bench->has_opened_spidev)
        return bench->spidev_name;
    return bench->options.sim ? "sim" : "none";
}

json_t *epd_bench_devices(const epd_console *console, epd_error *err)
{
    json_t *adapters = epd_adapter_list(err);
    json_t *spi = adapters ? epd_spidev_list(console, err) : NULL;

    if (!spi || json_array_extend(adapters, spi) != 0) {
        if (spi)
            epd_fail_memory(err);
        json_decref(adapters);
        adapters = NULL;
    }
    json_decref(spi);
    return adapters;
}
