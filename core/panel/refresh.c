/* The timed part: power on, refresh, power off. */
#include <math.h>

#include "base/clock.h"
#include "base/json.h"
#include "panel/panel.h"

void epd_panel_keep_interval(epd_panel *panel, bool keep)
{
    panel->keep_interval = keep;
}

static epd_status respect_interval(epd_panel *panel, epd_error *err)
{
    const epd_profile *profile = panel->chip.profile;
    int64_t since_ns = epd_bus_now_ns(panel->chip.bus) - panel->last_refresh_ns;
    double early_s = profile->update_interval_s - (double)since_ns / (double)EPD_NS_PER_S;

    if (!panel->has_refreshed || early_s <= 0)
        return EPD_OK;
    if (panel->keep_interval) {
        EPD_TRY(epd_panel_power_off(panel, NULL, err));
        return epd_panel_conclude(panel, epd_bus_sleep(panel->chip.bus, early_s, err), err);
    }
    if (!panel->warned_of_interval)
        epd_console_notice(panel->chip.bus->console,
                           "the %s's specification asks for %g s between updates, and this run "
                           "goes faster; --keep-interval keeps to it",
                           profile->name, profile->update_interval_s);
    panel->warned_of_interval = true;
    return EPD_OK;
}

static epd_status drive(epd_panel *panel, epd_busy_time *time, epd_error *err)
{
    epd_chip *chip = &panel->chip;
    epd_status status = chip->driver->refresh(chip, panel->timeout_ms, time, err);

    /* A refresh that was cut short leaves neither picture. */
    epd_image_free(panel->shown);
    panel->shown = NULL;
    panel->has_refreshed = true;
    panel->last_refresh_ns = epd_bus_now_ns(chip->bus);
    EPD_TRY(epd_panel_conclude(panel, status, err));

    panel->shown = panel->loaded;
    panel->shown_is_partial = panel->loaded_is_partial;
    panel->shown_is_clean = panel->loaded_is_clean;
    panel->loaded = NULL;
    panel->shown_is_in_ram = true;
    return EPD_OK;
}

/* A reset in mid-refresh leaves the sources floating, and the pixels at their drive voltage. One
 * frame at 0 V and a proper power-off discharge them. The high voltage is off even if this fails.
 */
static void discharge(epd_panel *panel)
{
    const epd_profile *profile = panel->chip.profile;
    json_t *table =
        json_pack("{si ss ss ss s[{s[i]}]}", "format", 1, "chip", epd_chip_name(profile->chip),
                  "kind", "absolute", "colours", "bw", "groups", "frames", 1);
    epd_error ignored;
    epd_wave *rest = epd_wave_from_json(table, NULL, &ignored);
    epd_image *any = epd_image_new(profile->width, profile->height, EPD_INK_WHITE, &ignored);
    const epd_show_options options = {.waveform = rest, .ignore_lint = true};
    epd_busy_time time;

    panel->chip.bus->uninterruptible = true;
    if (rest && any && epd_panel_load(panel, any, &options, &ignored) == EPD_OK &&
        epd_panel_power_on(panel, NULL, &ignored) == EPD_OK &&
        drive(panel, &time, &ignored) == EPD_OK)
        epd_panel_sleep(panel, &ignored);
    panel->chip.bus->uninterruptible = false;
    epd_image_free(panel->shown);
    panel->shown = NULL;
    epd_image_free(any);
    epd_wave_free(rest);
    json_decref(table);
}

static epd_usb_count count_since(epd_usb_count now, epd_usb_count before)
{
    return (epd_usb_count){now.writes - before.writes, now.reads - before.reads,
                           now.bytes_out - before.bytes_out};
}

epd_status epd_panel_refresh(epd_panel *panel, epd_refresh *refresh, epd_error *err)
{
    epd_busy_time on, busy, off = {.ms = (double)NAN};

    if (!panel->loaded)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "there is nothing to refresh: load a picture before each refresh");
    EPD_TRY(respect_interval(panel, err));
    EPD_TRY(epd_panel_set_power(panel, true, &on, err));
    panel->chip.bus->observer = panel->observer;
    epd_status status = drive(panel, &busy, err);
    panel->chip.bus->observer = NULL;
    if (status == EPD_ERR_INTERRUPTED)
        discharge(panel);
    EPD_TRY(status);
    if (!panel->keep_power)
        EPD_TRY(epd_panel_set_power(panel, false, &off, err));
    panel->commands_after_update = panel->chip.bus->commands;

    double vcom_v = epd_panel_vcom_in_force(panel, panel->from_otp);
    bool stalled = on.stalled || busy.stalled || off.stalled;
    if (stalled)
        epd_console_notice(panel->chip.bus->console,
                           "the host stalled while BUSY was timed, so this refresh's times are "
                           "upper bounds: unload the host, and measure again");
    if (!refresh)
        return EPD_OK;

    epd_usb_traffic traffic = epd_bus_traffic(panel->chip.bus);
    *refresh = (epd_refresh){
        .busy_ms = busy.ms,
        .power_on_ms = on.ms,
        .power_off_ms = off.ms,
        .host_ms = busy.host_ms,
        .predicted_ms = panel->predicted_ms,
        .stalled = stalled,
        .usb = {count_since(traffic.commands, panel->traffic_before.commands),
                count_since(traffic.busy_timing, panel->traffic_before.busy_timing)},
        .temperature_source = panel->chip.temperature_source,
        .forced_temperature_c = panel->forced_temperature_c,
        .vcom_v = vcom_v,
        .redrew_outside = panel->redraws_outside,
        .evidence = panel->evidence,
        .hidden = panel->hidden,
    };
    return EPD_OK;
}

epd_status epd_panel_show(epd_panel *panel, const epd_image *image, const epd_show_options *options,
                          epd_refresh *refresh, epd_error *err)
{
    EPD_TRY(epd_panel_load(panel, image, options, err));
    return epd_panel_refresh(panel, refresh, err);
}

json_t *epd_refresh_json(const epd_refresh *refresh)
{
    return json_pack(
        "{so so so so so sb so ss? so so sb ss ss*}", "busy_ms",
        epd_json_number(refresh->busy_ms, 1), "power_on_ms",
        epd_json_number(refresh->power_on_ms, 1), "power_off_ms",
        epd_json_number(refresh->power_off_ms, 1), "host_ms", epd_json_number(refresh->host_ms, 1),
        "predicted_ms", epd_json_number(refresh->predicted_ms, 1), "stalled", refresh->stalled,
        "usb", epd_usb_traffic_json(&refresh->usb), "temperature_source",
        epd_temperature_source_name(refresh->temperature_source), "forced_temperature_c",
        epd_json_number(refresh->forced_temperature_c, 4), "vcom_v",
        epd_json_number(refresh->vcom_v, 3), "redrew_outside", refresh->redrew_outside, "evidence",
        epd_evidence_name(refresh->evidence), "hidden", refresh->hidden);
}
