/* A bench, and the parts that it opens on demand and owns. */
#include "epdlab/bench.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/common.h"
#include "bench/settings.h"
#include "bench/state.h"
#include "epdlab/diagnostics.h"
#include "panel/panel.h"

static epd_status load_profile(epd_bench *bench, epd_error *err)
{
    if (!bench->options.panel)
        return EPD_OK;
    bench->profile = epd_profile_load(bench->options.panel, err);
    if (!bench->profile)
        return err->status;
    EPD_TRY(epd_profile_set_chip(bench->profile, bench->options.chip, bench->console, err));
    return epd_waivers_parse(bench->profile, bench->options.waive, bench->options.waive_count,
                             &bench->waived, err);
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
    bench->start_ns = epd_bench_now_ns(bench);
    bench->start_utc_ns = epd_clock_utc_ns();
    if (epd_bench_options_merge(&bench->options, &bench->station, err) != EPD_OK ||
        load_profile(bench, err) != EPD_OK) {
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
    epd_status status = epd_panel_close(bench->panel, err);
    epd_meter_close(bench->meter);
    epd_chamber_close(bench->chamber);
    epd_bus_close(bench->bus);
    epd_status closed = epd_bench_close_link(bench, status == EPD_OK ? err : &later);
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
    epd_status status = epd_panel_close(bench->panel, err);

    epd_bus_close(bench->bus);
    bench->panel = NULL;
    bench->bus = NULL;
    bench->releases++;
    return status;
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

bool epd_bench_is_simulated(const epd_bench *bench)
{
    return bench->options.sim;
}

const char *epd_bench_name(const epd_bench *bench)
{
    if (bench->link)
        return bench->link->name;
    return bench->options.sim ? "sim" : "none";
}

json_t *epd_bench_settings_json(const epd_bench *bench)
{
    return epd_bench_options_json(&bench->options);
}
