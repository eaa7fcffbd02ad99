/* The result in words, for a terminal. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "base/common.h"
#include "monitor/monitor.h"

#define MOST_ROWS 20

static const char *text_at(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static double number_at(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static const char *plural(double count)
{
    return count == 1 ? "" : "s";
}

/* Adding zero takes the sign from -0. */
static void add_charge(epd_buffer *text, const json_t *refresh, const char *key)
{
    if (json_is_number(json_object_get(refresh, key)))
        epd_buffer_printf(text, " %9.2f", round(100 * number_at(refresh, key)) / 100 + 0.0);
    else
        epd_buffer_printf(text, " %9s", "-");
}

static void add_refresh(epd_buffer *text, const json_t *refresh)
{
    epd_buffer_printf(text, "%7.0f %10.1f %9.1f", number_at(refresh, "number"),
                      number_at(refresh, "time_ms"), number_at(refresh, "busy_ms"));
    add_charge(text, refresh, "net_vs");
    add_charge(text, refresh, "total_net_vs");
    if (number_at(refresh, "lut") > 0)
        epd_buffer_printf(text, "  LUT %.0f", number_at(refresh, "lut"));
    else
        epd_buffer_printf(text, "  %s", text_at(refresh, "waveform"));
    if (json_is_true(json_object_get(refresh, "cut")))
        epd_buffer_add_text(text, ", cut short");
    if (json_is_false(json_object_get(refresh, "driven")))
        epd_buffer_add_text(text, ", no ink driven");
    epd_buffer_add_text(text, "\n");
}

static void add_refreshes(epd_buffer *text, const json_t *result)
{
    const json_t *list = json_object_get(result, "refreshes");
    size_t shown = EPD_MIN(json_array_size(list), MOST_ROWS);

    if (shown)
        epd_buffer_add_text(text, "\nrefresh    time_ms   busy_ms    net_vs  total_vs  waveform\n");
    for (size_t i = 0; i < shown; i++)
        add_refresh(text, json_array_get(list, i));
    if (number_at(result, "refresh_count") > (double)shown)
        epd_buffer_printf(text, "and %.0f more\n",
                          number_at(result, "refresh_count") - (double)shown);
}

static void add_luts(epd_buffer *text, const json_t *list)
{
    size_t shown = EPD_MIN(json_array_size(list), MOST_ROWS);

    for (size_t i = 0; i < shown; i++) {
        const json_t *lut = json_array_get(list, i);
        const char *file = text_at(lut, "file");

        epd_buffer_printf(text, "%sLUT %zu: %s, %s, %.0f frames, played %.0f time%s%s%s\n",
                          i ? "" : "\n", i + 1, text_at(lut, "kind"), text_at(lut, "colours"),
                          number_at(lut, "frames"), number_at(lut, "refreshes"),
                          plural(number_at(lut, "refreshes")), file ? ": " : "", file ? file : "");
    }
    if (json_array_size(list) > shown)
        epd_buffer_printf(text, "and %zu more\n", json_array_size(list) - shown);
}

/* Remarks on undocumented behaviour are for the page: right drivers get them too. */
static void add_violations(epd_buffer *text, const json_t *remarks)
{
    const char *lead = "\nThe virtual panel remarks:\n";

    for (size_t i = 0; i < json_array_size(remarks); i++) {
        const json_t *remark = json_array_get(remarks, i);

        if (text_at(remark, "kind")[0] != 'v')
            continue;
        epd_buffer_printf(text, "%s  %s\n", lead, text_at(remark, "message"));
        lead = "";
    }
}

static void add_files(epd_buffer *text, const epd_monitor *monitor)
{
    const json_t *result = monitor->result;

    if (!text_at(result, "report"))
        return;
    if (monitor->refreshes.count > EPD_MONITOR_MAX_PICTURES)
        epd_buffer_printf(text, "Only the first %d pictures and the last are kept.\n",
                          EPD_MONITOR_MAX_PICTURES);
    if (json_is_false(json_object_get(result, "trace_is_whole")))
        epd_buffer_printf(text, "The trace has only the first %d words.\n",
                          EPD_MONITOR_MAX_TRACE_WORDS);
    epd_buffer_printf(text, "Report: %s\n", text_at(result, "report"));
}

epd_status epd_monitor_summarise(epd_monitor *monitor, epd_error *err)
{
    const json_t *result = monitor->result;
    const char *compared = text_at(json_object_get(result, "comparison"), "message");
    epd_buffer *text = &monitor->summary;
    char *findings = epd_findings_text(monitor->findings, err);

    if (!findings)
        return err->status;
    if (text_at(result, "panel"))
        epd_buffer_printf(text, "%s, ", text_at(result, "panel"));
    epd_buffer_printf(text, "%s: %zu command%s and %zu refresh%s in %.1f s (simulated)\n",
                      text_at(result, "chip"), monitor->commands, plural((double)monitor->commands),
                      monitor->refreshes.count, monitor->refreshes.count == 1 ? "" : "es",
                      number_at(result, "elapsed_ms") / 1000);
    add_refreshes(text, result);
    add_luts(text, json_object_get(result, "luts"));
    add_violations(text, json_object_get(result, "remarks"));
    epd_buffer_printf(text, "\n%s", findings);
    free(findings);
    if (compared)
        epd_buffer_printf(text, "%c%s.\n", toupper((unsigned char)compared[0]), compared + 1);
    add_files(text, monitor);
    return epd_buffer_check(text, err);
}
