/* Passes what the virtual panel hears on to the checker, the list of refreshes and the trace. */
#include "monitor/monitor.h"

#include <stdlib.h>

#include "base/common.h"
#include "base/json.h"

void epd_monitor_set(epd_monitor *monitor, json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) != 0 && monitor->failure.status == EPD_OK)
        epd_fail_memory(&monitor->failure);
}

/* Listening */

static void check(epd_monitor *monitor, epd_event_kind kind, uint8_t value, int64_t time_ns)
{
    if (monitor->failure.status == EPD_OK)
        epd_checker_take(monitor->checker, &(epd_event){kind, value, time_ns}, &monitor->failure);
}

static epd_status observe(void *user, const epd_shadow *shadow, const epd_capture_step *step,
                          const epd_outcome *outcome, epd_error *err)
{
    epd_monitor *monitor = user;

    EPD_TRY(epd_extractor_observe(monitor->extractor, shadow, step, outcome, err));
    if (outcome->refreshed)
        epd_refreshes_asked(monitor, step,
                            (epd_played_lut){shadow->follower->selected_lut(shadow),
                                             epd_extractor_played(monitor->extractor)});
    return EPD_OK;
}

static void hear_word(void *user, const sim_word *heard)
{
    epd_monitor *monitor = user;
    const sim_word word = {heard->first_ns - monitor->start_ns, heard->last_ns - monitor->start_ns,
                           heard->is_data, heard->byte};

    monitor->was_touched = true;
    monitor->commands += !word.is_data;
    monitor->was_reset &= word.is_data;
    epd_pin_trace_word(monitor, &word);
    check(monitor, word.is_data ? EPD_EVENT_DATA : EPD_EVENT_COMMAND, word.byte, word.last_ns);
}

static void hear_select(void *user, int64_t now, bool selected)
{
    epd_monitor *monitor = user;

    epd_pin_trace_level(monitor, now - monitor->start_ns, EPD_CS, !selected);
}

static void hear_reset(void *user, int64_t now, bool high)
{
    epd_monitor *monitor = user;
    int64_t time_ns = now - monitor->start_ns;

    monitor->was_touched = monitor->was_reset = true;
    epd_pin_trace_level(monitor, time_ns, EPD_RST, high);
    check(monitor, EPD_EVENT_RESET, high, time_ns);
    if (!high)
        epd_refreshes_idle(monitor, time_ns, true);
}

static void hear_busy(void *user, int64_t now, bool high)
{
    epd_monitor *monitor = user;
    int64_t time_ns = now - monitor->start_ns;
    bool on_wire = sim_panel_busy_wire(&monitor->sim->panel, high);

    if (monitor->trace.levels.of[EPD_BUSY] != (on_wire ? '1' : '0')) {
        epd_pin_trace_level(monitor, time_ns, EPD_BUSY, on_wire);
        check(monitor, EPD_EVENT_BUSY, on_wire, time_ns);
    }
    if (high == monitor->sim->module.twin->family->busy_level)
        epd_refreshes_busy(monitor, time_ns);
    else
        epd_refreshes_idle(monitor, time_ns, false);
}

static void hear_drive(void *user, const epd_film_drive *drive)
{
    epd_refreshes_drive(user, drive);
}

static void start_listening(epd_monitor *monitor)
{
    const sim_listener listener = {hear_word, hear_select, hear_reset,
                                   hear_busy, hear_drive,  monitor};
    epd_sim *sim = monitor->sim;

    monitor->start_ns = sim_present(sim);
    monitor->trace.levels = EPD_LEVELS_UNKNOWN;
    hear_select(monitor, monitor->start_ns, sim->panel.port.selected);
    epd_pin_trace_level(monitor, 0, EPD_RST, !sim->panel.in_reset);
    check(monitor, EPD_EVENT_RESET, !sim->panel.in_reset, 0);
    sim_module_listen(&sim->module, monitor->start_ns, &listener);
    monitor->is_listening = true;
}

static void stop_listening(epd_monitor *monitor)
{
    if (monitor->is_listening)
        sim_module_listen(&monitor->sim->module, 0, NULL);
    monitor->is_listening = false;
}

/* The start */

static epd_status make_parts(epd_monitor *monitor, const char *title, epd_error *err)
{
    const epd_profile *profile = monitor->profile.width ? &monitor->profile : NULL;
    epd_chip_id chip = monitor->sim->module.twin->id;
    size_t pixels = (size_t)monitor->width * monitor->height;

    monitor->result = json_pack(
        "{ss so so ss si si s[] s[] sn sn sn sn sn}", "bench", "sim", "title",
        epd_json_string(title), "panel", epd_json_string(profile ? profile->name : NULL), "chip",
        epd_chip_name(chip), "width", (int)monitor->width, "height", (int)monitor->height,
        "refreshes", "luts", "comparison", "picture", "trace", "trace_is_whole", "report");
    monitor->rgb = epd_alloc(pixels, 3, err);
    monitor->refreshes.net_vs = epd_alloc(2 * pixels, sizeof(float), err);
    monitor->findings = epd_findings_new(err);
    if (!monitor->result || !monitor->rgb || !monitor->refreshes.net_vs || !monitor->findings)
        return epd_fail_memory(err);
    monitor->refreshes.total_vs = monitor->refreshes.net_vs + pixels;

    const epd_extractor_options extracting = {.folder = *monitor->out ? monitor->out : NULL,
                                              .console = monitor->console,
                                              .luts = json_object_get(monitor->result, "luts"),
                                              .most_luts = EPD_MONITOR_MAX_LUTS};
    const epd_checker_options checking = {
        .controller = epd_controller_of(chip),
        .profile = profile && epd_profile_ships_with(profile, chip) ? profile : NULL,
        .console = monitor->console,
        .whole_run = true,
        .observe = observe,
        .user = monitor,
    };
    monitor->extractor = epd_extractor_new(&extracting, err);
    if (monitor->extractor)
        monitor->checker = epd_checker_new(&checking, monitor->findings, err);
    return monitor->checker ? EPD_OK : err->status;
}

static epd_status prepare(epd_monitor *monitor, const epd_monitor_options *options, epd_error *err)
{
    if (monitor->sim->module.listener.word)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "this virtual bench has a monitor already: finish that one first");
    epd_sim_panel_size(&monitor->sim->panel, &monitor->width, &monitor->height);
    if (options->expect)
        EPD_TRY(epd_expected_load(monitor, options->expect, options->rotate, err));
    if (options->out) {
        EPD_TRY(epd_monitor_clear_folder(options->out, options->out_mode, err));
        epd_format(monitor->out, sizeof monitor->out, "%s", options->out);
    }
    EPD_TRY(make_parts(monitor, options->title, err));
    if (options->expect)
        epd_monitor_set(monitor, monitor->result, "comparison",
                        json_pack("{so}", "expected", epd_json_string(options->expect)));
    return EPD_OK;
}

epd_monitor *epd_monitor_new(epd_sim *sim, const epd_profile *profile,
                             const epd_monitor_options *options, const epd_console *console,
                             epd_error *err)
{
    epd_monitor *monitor = epd_alloc(1, sizeof *monitor, err);

    if (!monitor)
        return NULL;
    monitor->sim = sim;
    monitor->console = console;
    if (profile)
        monitor->profile = *profile;
    if (prepare(monitor, options ? options : &(epd_monitor_options){0}, err) != EPD_OK) {
        epd_monitor_free(monitor);
        return NULL;
    }
    start_listening(monitor);
    return monitor;
}

void epd_monitor_free(epd_monitor *monitor)
{
    epd_error ignored;

    if (!monitor)
        return;
    stop_listening(monitor);
    monitor->trace.is_cut = true;
    epd_pin_trace_close(monitor, 0, &ignored);
    epd_checker_free(monitor->checker);
    epd_extractor_free(monitor->extractor);
    epd_findings_free(monitor->findings);
    epd_picture_free(&monitor->expected);
    epd_buffer_free(&monitor->summary);
    json_decref(monitor->result);
    free(monitor->refreshes.net_vs);
    free(monitor->rgb);
    free(monitor);
}

/* The end */

/* An adapter and a controller go on with their work after their host has gone. */
static int64_t run_out(epd_sim *sim)
{
    sim_channel_drain(&sim->channel);
    const sim_controller *chip = sim_module_chip_at(&sim->module, sim_present(sim));

    for (int64_t next;
         (next = chip->ops->next_change(chip)) < SIM_END_OF_TIME && next > sim->module.now;)
        sim_module_chip_at(&sim->module, next);
    sim_host_skip_to(&sim->host, sim->module.now);
    return sim_present(sim);
}

static epd_status look_at_glass(epd_monitor *monitor, int64_t now, epd_error *err)
{
    json_t *comparison = json_object_get(monitor->result, "comparison");

    epd_film_picture(sim_module_film_at(&monitor->sim->module, now), monitor->rgb);
    epd_monitor_set(monitor, monitor->result, "picture",
                    epd_monitor_save_picture(monitor, "final.png"));
    return monitor->expected.bytes ? epd_expected_compare(monitor, comparison, err) : EPD_OK;
}

static void complete_result(epd_monitor *monitor, int64_t time_ns)
{
    static const char *const ends[] = {"ended", "failed", "stopped"};
    epd_error why;
    bool passed = epd_monitor_verdict(monitor, &why) == EPD_OK;
    json_t *more = json_pack("{sI sI so ss so so sb so}", "commands", (json_int_t)monitor->commands,
                             "refresh_count", (json_int_t)monitor->refreshes.count, "elapsed_ms",
                             epd_json_number((double)time_ns / 1e6, 3), "end", ends[monitor->end],
                             "findings", epd_findings_json(monitor->findings), "remarks",
                             epd_sim_remarks_json(monitor->sim), "passed", passed, "reason",
                             epd_json_string(passed ? NULL : why.message));

    if (json_object_update_new(monitor->result, more) != 0)
        epd_fail_memory(&monitor->failure);
}

static epd_status status_of(const epd_monitor *monitor, epd_error *err)
{
    if (monitor->failure.status != EPD_OK)
        *err = monitor->failure;
    return monitor->failure.status;
}

static epd_status conclude(epd_monitor *monitor, int64_t now, epd_error *err)
{
    EPD_TRY(status_of(monitor, err));
    if (monitor->end == EPD_DRIVER_STOPPED) {
        epd_checker_cut(monitor->checker, EPD_TIME_UNKNOWN);
        monitor->trace.is_cut = true;
    }
    EPD_TRY(epd_checker_finish(monitor->checker, err));
    EPD_TRY(epd_extractor_finish(monitor->extractor, err));
    epd_refreshes_idle(monitor, now - monitor->start_ns, true);
    EPD_TRY(epd_refreshes_finish(monitor, err));
    EPD_TRY(epd_pin_trace_close(monitor, now - monitor->start_ns, err));
    EPD_TRY(look_at_glass(monitor, now, err));
    monitor->has_finished = true;
    complete_result(monitor, now - monitor->start_ns);
    EPD_TRY(status_of(monitor, err));
    if (*monitor->out)
        EPD_TRY(epd_monitor_save_result(monitor, err));
    return epd_monitor_summarise(monitor, err);
}

epd_status epd_monitor_finish(epd_monitor *monitor, epd_driver_end end, epd_error *err)
{
    if (!monitor->is_listening)
        return EPD_FAIL(err, EPD_ERR_INPUT, "this monitor has finished already: make a new one");
    if ((unsigned)end > EPD_DRIVER_STOPPED)
        return EPD_FAIL(err, EPD_ERR_INPUT, "a driver cannot end as %d: use an epd_driver_end",
                        (int)end);

    int64_t now = run_out(monitor->sim);
    stop_listening(monitor);
    monitor->end = end;
    /* Files that say nothing would only be in the way of the next run. */
    if (!monitor->was_touched)
        *monitor->out = '\0';
    return conclude(monitor, now, err);
}

epd_status epd_monitor_verdict(const epd_monitor *monitor, epd_error *err)
{
    const json_t *comparison = json_object_get(monitor->result, "comparison");
    size_t errors = epd_findings_count(monitor->findings, EPD_SEVERITY_ERROR);

    if (!monitor->has_finished)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the monitor has no verdict yet: epd_monitor_finish() must succeed first");
    if (monitor->objection.status != EPD_OK)
        return EPD_FAIL(err, monitor->objection.status, "%s", monitor->objection.message);
    if (monitor->end == EPD_DRIVER_FAILED)
        return EPD_FAIL(err, EPD_ERR_FAILED, "the driver failed: see its own output");
    if (!monitor->commands)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "the driver sent the panel no command: check its pins for CS and D/C");
    if (errors)
        return EPD_FAIL(err, EPD_ERR_FAILED, "the run has %zu error%s: see the findings", errors,
                        errors == 1 ? "" : "s");
    if (json_is_false(json_object_get(comparison, "same")))
        return EPD_FAIL(err, EPD_ERR_FAILED, "%s",
                        json_string_value(json_object_get(comparison, "message")));
    return EPD_OK;
}

size_t epd_monitor_commands(const epd_monitor *monitor)
{
    return monitor->commands;
}

const epd_findings *epd_monitor_findings(const epd_monitor *monitor)
{
    return monitor->findings;
}

const char *epd_monitor_summary(const epd_monitor *monitor)
{
    return epd_buffer_text(&monitor->summary);
}

json_t *epd_monitor_json(const epd_monitor *monitor)
{
    return json_copy(monitor->result);
}
