/* The refreshes as the virtual panel plays them: their time, charge and picture. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "epdlab/text.h"
#include "monitor/monitor.h"

/* The checker learns of a refresh before BUSY starts, or after it if the command has parameters. */
static void match(epd_monitor *monitor)
{
    epd_refresh_log *log = &monitor->refreshes;

    if (!log->asked.number || log->asked.number != log->period.command)
        return;
    log->asked.number = 0;
    log->period.is_refresh = true;
    log->period.lut = log->asked_lut;
}

static void note_ignored(epd_refresh_log *log)
{
    if (!log->ignored.number)
        log->ignored = log->asked;
}

static void name_waveform(epd_monitor *monitor)
{
    static const char *const sources[] = {[EPD_LUT_UNSEEN] = "unknown",
                                          [EPD_LUT_NONE] = "none",
                                          [EPD_LUT_HOST] = "upload",
                                          [EPD_LUT_OTP] = "otp"};
    const epd_busy_period *period = &monitor->refreshes.period;

    epd_monitor_set(monitor, period->entry, "waveform", json_string(sources[period->lut.source]));
    epd_monitor_set(monitor, period->entry, "lut",
                    period->lut.number ? json_integer((json_int_t)period->lut.number)
                                       : json_null());
}

void epd_refreshes_asked(epd_monitor *monitor, const epd_capture_step *step, epd_played_lut lut)
{
    epd_refresh_log *log = &monitor->refreshes;

    note_ignored(log);
    log->asked = *step;
    log->asked_lut = lut;
    match(monitor);
    if (log->period.entry && log->period.command == step->number)
        name_waveform(monitor);
}

void epd_refreshes_drive(epd_monitor *monitor, const epd_film_drive *drive)
{
    epd_refresh_log *log = &monitor->refreshes;
    float of_row[EPD_FILM_ROWS + 1] = {0};

    for (size_t row = 0; row < EPD_FILM_ROWS; row++) {
        double sum = 0;

        for (size_t i = 0; i < drive->step_count[row]; i++) {
            const epd_film_step *step = &drive->steps[row][i];

            sum += step->floating ? 0 : step->volts * step->seconds;
        }
        of_row[row] = (float)sum;
    }
    for (size_t pixel = 0; pixel < (size_t)monitor->width * monitor->height; pixel++)
        log->net_vs[pixel] += of_row[EPD_MIN(drive->pixel_rows[pixel], EPD_FILM_ROWS)];
    log->drove = true;
}

void epd_refreshes_busy(epd_monitor *monitor, int64_t time_ns)
{
    monitor->refreshes.period =
        (epd_busy_period){.command = monitor->was_reset ? 0 : monitor->commands,
                          .since_ns = time_ns,
                          .is_active = true};
    match(monitor);
}

/* The charge of the pixel that got the most: in this refresh, and in all so far. */
static void add_charge(epd_monitor *monitor, double *net_vs, double *total_vs)
{
    epd_refresh_log *log = &monitor->refreshes;
    float net = 0, total = 0;

    for (size_t pixel = 0; pixel < (size_t)monitor->width * monitor->height; pixel++) {
        float own = log->net_vs[pixel], sum = log->total_vs[pixel] + own;

        net = fabsf(own) > fabsf(net) ? own : net;
        total = fabsf(sum) > fabsf(total) ? sum : total;
        log->total_vs[pixel] = sum;
        log->net_vs[pixel] = 0;
    }
    *net_vs = net;
    *total_vs = total;
}

static json_t *take_picture(epd_monitor *monitor, int64_t time_ns)
{
    const sim_module *module = &monitor->sim->module;
    char name[48];

    if (!*monitor->out || monitor->refreshes.count > EPD_MONITOR_MAX_PICTURES)
        return json_null();
    epd_film_advance(module->film, monitor->start_ns + time_ns, module->surroundings.temperature_c);
    epd_film_picture(module->film, monitor->rgb);
    epd_format(name, sizeof name, "refresh-%04zu.png", monitor->refreshes.count);
    return epd_monitor_save_picture(monitor, name);
}

static void list_refresh(epd_monitor *monitor, int64_t time_ns, bool is_cut)
{
    epd_refresh_log *log = &monitor->refreshes;
    epd_busy_period *period = &log->period;
    double net_vs, total_vs;

    add_charge(monitor, &net_vs, &total_vs);
    log->total_is_unknown |= is_cut && log->drove;
    period->entry = json_pack(
        "{sI sI sI so so sb sb so so so s[]}", "number", (json_int_t)log->count, "command",
        (json_int_t)period->command, "last_command", (json_int_t)monitor->commands, "time_ms",
        epd_json_number((double)period->since_ns / 1e6, 3), "busy_ms",
        epd_json_number((double)(time_ns - period->since_ns) / 1e6, 3), "driven", log->drove, "cut",
        is_cut, "net_vs", epd_json_number(is_cut ? (double)NAN : net_vs, 3), "total_net_vs",
        epd_json_number(log->total_is_unknown ? (double)NAN : total_vs, 3), "picture",
        take_picture(monitor, time_ns), "findings");
    if (json_array_append_new(json_object_get(monitor->result, "refreshes"), period->entry) != 0) {
        period->entry = NULL;
        epd_fail_memory(&monitor->failure);
    }
    name_waveform(monitor);
}

void epd_refreshes_idle(epd_monitor *monitor, int64_t time_ns, bool is_cut)
{
    epd_refresh_log *log = &monitor->refreshes;

    if (log->period.is_active && (log->period.is_refresh || log->drove) &&
        ++log->count <= EPD_MONITOR_MAX_REFRESHES)
        list_refresh(monitor, time_ns, is_cut);
    log->period.is_active = log->drove = false;
}

/* The checker takes every word as it was meant, so it cannot know what the panel misheard. */
static epd_status report_ignored(epd_monitor *monitor, epd_error *err)
{
    const epd_capture_step *step = &monitor->refreshes.ignored;
    char place[96], message[200], ms[EPD_NUMBER_SIZE];

    note_ignored(&monitor->refreshes);
    if (!step->number || epd_findings_count(monitor->findings, EPD_SEVERITY_ERROR))
        return EPD_OK;
    epd_format(place, sizeof place, "command %zu at %s ms", step->number,
               epd_number_format(ms, (double)step->time_ns / 1e6, 3));
    epd_format(message, sizeof message,
               "%s (0x%02X) started no refresh on the virtual panel: see the panel's remarks",
               step->command->name, step->opcode);
    /* With no refresh at all, the driver cannot be called right. */
    epd_severity severity = monitor->refreshes.count ? EPD_SEVERITY_WARNING : EPD_SEVERITY_ERROR;
    return epd_findings_add(monitor->findings,
                            &(epd_finding){"refresh-ignored", severity, message, place}, err);
}

/* A command belongs to the refresh that it prepares or interrupts. */
static json_t *refresh_of(const epd_monitor *monitor, const char *place)
{
    static const char lead[] = "command ";
    const json_t *list = json_object_get(monitor->result, "refreshes");

    if (!place || strncmp(place, lead, strlen(lead)) != 0)
        return NULL;
    json_int_t command = strtoll(place + strlen(lead), NULL, 10);
    for (size_t i = 0; i < json_array_size(list); i++)
        if (command <= json_integer_value(json_object_get(json_array_get(list, i), "last_command")))
            return json_array_get(list, i);
    return NULL;
}

epd_status epd_refreshes_finish(epd_monitor *monitor, epd_error *err)
{
    const epd_finding *finding;

    EPD_TRY(report_ignored(monitor, err));
    for (size_t i = 0; (finding = epd_findings_at(monitor->findings, i)); i++) {
        json_t *list = json_object_get(refresh_of(monitor, finding->place), "findings");

        if (list && json_array_append_new(list, json_integer((json_int_t)i + 1)) != 0)
            return epd_fail_memory(err);
    }
    return EPD_OK;
}
