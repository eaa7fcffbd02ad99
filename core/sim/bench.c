#include "sim/bench.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/common.h"
#include "epdlab/file.h"
#include "sim/panel/module.h"

/* The panel has had power for this long when the host starts. */
#define START_NS EPD_NS_PER_S

static void seed(epd_sim *sim)
{
    sim->meter_chance = (uint64_t)sim->settings.seed;
    sim->host.chance = ~sim->meter_chance;
    sim->sensor_chance = sim->meter_chance + (UINT64_C(1) << 32);
}

/* A burn outlives a program that is killed after it. If this write fails, epd_sim_save() fails in
 * the same way and reports it. */
static void keep_burned_cells(void *user)
{
    epd_sim *sim = user;
    const sim_controller *chip = sim->module.chip;
    epd_error err;

    if (sim->panel.vpp_switched_on || memcmp(sim->saved_otp, chip->otp, chip->otp_size) == 0)
        return;
    memcpy(sim->saved_otp, chip->otp, chip->otp_size);
    (void)sim_state_write(&sim->module, sim->module.now, sim->state_path, &err);
}

static epd_status watch_otp(epd_sim *sim, epd_error *err)
{
    const sim_controller *chip = sim->module.chip;

    sim->saved_otp = epd_alloc(chip->otp_size, 1, err);
    if (!sim->saved_otp)
        return err->status;
    memcpy(sim->saved_otp, chip->otp, chip->otp_size);
    sim->host.bench = (sim_watcher){keep_burned_cells, sim};
    return EPD_OK;
}

static epd_status open_state(epd_sim *sim, const char *path, epd_error *err)
{
    sim->state_path = strdup(path);
    if (!sim->state_path)
        return epd_fail_memory(err);
    /* Making it now shows a bad path before the run, not after it. */
    if (!epd_file_exists(path))
        return sim_state_write(&sim->module, 0, path, err);
    EPD_TRY(sim_state_read(&sim->module, path, err));
    sim_module_set_reset_pin(&sim->module, 0, false);
    sim_module_set_reset_pin(&sim->module, START_NS / 10, true);
    return EPD_OK;
}

static void fit_sensor(epd_sim *sim)
{
    sim_opt4048_init(&sim->sensor, &sim->module.record);
    sim_i2c_init(&sim->i2c, &sim->settings, &sim->sensor);
    sim_channel_init(&sim->sensor_channel, &sim->host, &sim->i2c.pins);
    sim_link_init(&sim->sensor_link, &sim->sensor_channel);
    sim->together_at = sim->host.now;
    sim->host.run_together = sim_run_together;
    sim->host.together_user = sim;
}

static epd_status make_module(epd_sim *sim, const epd_sim_config *config, epd_error *err)
{
    epd_film_model *film = epd_film_model_load(config->film_path, err);
    if (!film)
        return err->status;
    epd_status status = sim_module_init(&sim->module, config->profile, film, &sim->settings, err);
    epd_film_model_free(film);
    return status;
}

static epd_status assemble(epd_sim *sim, const epd_sim_config *config, epd_error *err)
{
    sim->settings = sim_settings_default();
    for (size_t i = 0; i < config->setting_count; i++)
        EPD_TRY(sim_settings_parse(&sim->settings, config->settings[i], err));
    EPD_TRY(make_module(sim, config, err));
    sim_panel_init(&sim->panel, &sim->module, &sim->settings, config->three_wire);
    EPD_TRY(sim_wires_init(&sim->wires, config, &sim->settings, &sim->panel, err));
    if (config->state_path)
        EPD_TRY(open_state(sim, config->state_path, err));
    sim_host_init(&sim->host, &sim->settings, START_NS);
    sim_channel_init(&sim->channel, &sim->host, &sim->wires.pins);
    sim_link_init(&sim->link, &sim->channel);
    fit_sensor(sim);
    seed(sim);
    return config->state_path ? watch_otp(sim, err) : EPD_OK;
}

epd_sim *epd_sim_new(const epd_sim_config *config, epd_error *err)
{
    epd_sim *sim = epd_alloc(1, sizeof *sim, err);
    if (sim && assemble(sim, config, err) != EPD_OK) {
        epd_sim_free(sim);
        return NULL;
    }
    return sim;
}

void epd_sim_free(epd_sim *sim)
{
    if (!sim)
        return;
    sim_video_free(sim->video);
    sim_module_release(&sim->module);
    free(sim->state_path);
    free(sim->saved_otp);
    free(sim);
}

int64_t sim_present(epd_sim *sim)
{
    if (!sim->driven_at_pins)
        return sim_channel_catch_up(&sim->channel);
    sim_host_skip_to(&sim->host, sim->panel.now);
    epd_sim_panel_wait_until(&sim->panel, sim_channel_catch_up(&sim->channel));
    return sim->panel.now;
}

epd_sim_panel *epd_sim_panel_of(epd_sim *sim)
{
    sim->driven_at_pins = true;
    sim_present(sim);
    return &sim->panel;
}

epd_link *epd_sim_link(epd_sim *sim)
{
    return &sim->link.base;
}

epd_link *epd_sim_sensor_link(epd_sim *sim)
{
    return &sim->sensor_link.base;
}

epd_status epd_sim_set(epd_sim *sim, const char *key, const char *value, epd_error *err)
{
    sim_settings settings = sim->settings;
    sim_glass glass;

    EPD_TRY(sim_settings_set(&settings, key, value, true, err));
    EPD_TRY(sim_glass_sample(&glass, &sim->module.nominal, &settings, err));

    /* What is past happened under the old settings. */
    int64_t now = sim_present(sim);
    sim_module_surround(&sim->module, now, &settings, sim->panel.vpp_switched_on);
    sim->module.glass = glass;
    sim->settings = settings;
    if (strcasecmp(key, "seed") == 0)
        seed(sim);
    if (strcasecmp(key, "stray_clock") == 0)
        sim->panel.port.long_writes = sim->panel.port.long_reads = 0;
    return EPD_OK;
}

epd_film_model *epd_sim_film(const epd_sim *sim, epd_error *err)
{
    const epd_film_sheet *sheet = &sim->module.glass.film;
    epd_film_model film = epd_film_model_default();

    film.ink = *epd_film_parameters_of(sim->module.film);
    film.white_pct = sheet->white_pct;
    film.black_pct = sheet->black_pct;
    film.swing_ms = sheet->swing_ms;
    return epd_film_model_copy(&film, err);
}

epd_status epd_sim_save(epd_sim *sim, epd_error *err)
{
    if (!sim->state_path)
        return EPD_OK;
    sim_channel_drain(&sim->channel);
    return sim_state_write(&sim->module, sim_present(sim), sim->state_path, err);
}

static const sim_module *module_now(epd_sim *sim)
{
    sim_module_chip_at(&sim->module, sim_present(sim));
    return &sim->module;
}

bool epd_sim_high_voltage(epd_sim *sim)
{
    const sim_controller *chip = module_now(sim)->chip;
    return chip->ops->high_voltage(chip);
}

double epd_sim_temperature_c(const epd_sim *sim)
{
    return sim->settings.temperature_c;
}

bool epd_sim_vpp_on(epd_sim *sim)
{
    sim_present(sim);
    return sim->panel.vpp_switched_on || sim->settings.vpp_by_hand;
}

epd_sim_history epd_sim_history_of(epd_sim *sim)
{
    int64_t now = sim_present(sim);
    const epd_sim_panel *panel = &sim->panel;
    int64_t vpp_ns = panel->vpp_total_ns + (panel->vpp_switched_on ? now - panel->vpp_since : 0);

    return (epd_sim_history){.transfers = sim->host.transfers,
                             .vpp_windows = panel->vpp_windows,
                             .vpp_ms = (double)vpp_ns / (double)EPD_NS_PER_MS};
}

unsigned long epd_sim_refreshes(epd_sim *sim)
{
    return module_now(sim)->record.refreshes;
}

unsigned long epd_sim_violations(epd_sim *sim)
{
    return module_now(sim)->record.violations;
}

json_t *epd_sim_remarks_json(epd_sim *sim)
{
    const sim_record *record = &module_now(sim)->record;
    json_t *list = json_array();

    for (size_t i = 0; list && i < record->size; i++) {
        const sim_remark *remark = &record->remarks[i];
        json_t *item = json_pack("{s:s, s:I, s:s}", "kind",
                                 remark->kind == SIM_VIOLATION ? "violation" : "undocumented",
                                 "count", (json_int_t)remark->count, "message", remark->message);
        if (json_array_append_new(list, item) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}
