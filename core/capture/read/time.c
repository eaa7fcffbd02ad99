/* The time of a CSV capture's rows. */
#include <math.h>
#include <string.h>
#include <time.h>

#include "base/common.h"
#include "base/text/text.h"
#include "capture/read/rows.h"
#include "epdlab/text.h"

#define LONGEST_NS 9e18

/* sigrok counts in the largest unit that makes a sample's period 1 or more. */
static double sigrok_unit_ns(double rate_hz)
{
    int thousands = 0;

    while (thousands < 5 && pow(1000, thousands) < rate_hz)
        thousands++;
    return 1e9 / pow(1000, thousands);
}

/* Negative if the column is not the time, and 0 if its unit cannot be known. */
static double column_unit_ns(const epd_rows *rows, const char *name)
{
    char plain[128];
    const char *time = strstr(epd_plain_name(plain, name), "time");

    if (strcmp(plain, "sample") == 0 || strcmp(plain, "samples") == 0)
        return rows->rate_hz > 0 && !rows->is_sigrok ? 1e9 / rows->rate_hz : 0;
    if (!time)
        return strstr(plain, "seconds") ? epd_time_unit_ns(plain) : -1;
    time += strlen(strncmp(time, "timestamp", 9) == 0 ? "timestamp" : "time");
    if (rows->is_sigrok && epd_time_unit_ns(time) == 0)
        return rows->states_rate ? sigrok_unit_ns(rows->rate_hz) : 0;
    if (*time)
        return epd_time_unit_ns(time) > 0 ? epd_time_unit_ns(time) : -1;
    if (strcmp(plain, "starttime") != 0)
        epd_console_notice(rows->source->notices,
                           "%s: '%s' is taken to be in seconds: rename it 'Time [ms]' or the like "
                           "if it is not",
                           rows->source->path, name);
    return 1e9;
}

void epd_rows_find_time(epd_rows *rows)
{
    const epd_source *source = rows->source;

    rows->first_time = (double)NAN;
    rows->unit_ns = rows->rate_hz > 0 ? 1e9 / rows->rate_hz : 0;
    for (size_t i = 0; i < source->channel_count && rows->time_column == EPD_NO_CHANNEL; i++) {
        double unit_ns = column_unit_ns(rows, source->channels[i].name);
        if (unit_ns >= 0) {
            rows->time_column = (int)i;
            rows->unit_ns = unit_ns;
        }
    }
    rows->second_time_column = EPD_NO_CHANNEL;
    for (int i = rows->time_column + 1; i > 0 && i < (int)source->channel_count; i++) {
        if (strcmp(source->channels[i].name, source->channels[rows->time_column].name) == 0)
            rows->second_time_column = i;
    }
    if (rows->unit_ns == 0)
        epd_console_notice(source->notices, "%s gives no usable times: only the order is known",
                           source->path);
}

/* A number with either decimal mark, or the seconds of an ISO 8601 time since 2020, which leaves
 * a double digits for the microseconds. */
static bool parse_time(const char *cell, double *time)
{
    char text[64], *comma;
    struct tm date = {0};

    if (epd_number_parse(cell, time))
        return true;
    epd_format(text, sizeof text, "%s", cell);
    if ((comma = strchr(text, ',')))
        *comma = '.';
    if (epd_number_parse(text, time))
        return true;

    const char *fraction = strptime(text, "%Y-%m-%dT%H:%M:%S", &date);
    if (!fraction)
        return false;
    *time = (double)(timegm(&date) - 1577836800);
    *time += *fraction == '.' ? epd_locale_strtod(fraction, NULL) : 0;
    return true;
}

epd_status epd_rows_read_time(epd_rows *rows, epd_error *err)
{
    const char *cell = epd_rows_cell(rows, rows->time_column);
    double time = (double)rows->index;

    if (rows->second_time_column != EPD_NO_CHANNEL &&
        strcmp(cell, epd_rows_cell(rows, rows->second_time_column)) != 0)
        return epd_source_fault(
            rows->source, err,
            "each channel has its own times: export with one time column, or as VCD");
    if (rows->unit_ns == 0) {
        rows->time_ns = EPD_TIME_UNKNOWN;
        return EPD_OK;
    }
    bool is_time = rows->time_column == EPD_NO_CHANNEL || parse_time(cell, &time);
    if (isnan(rows->first_time))
        rows->first_time = time;

    double ns = (time - rows->first_time) * rows->unit_ns;
    if (!is_time || !(fabs(ns) < LONGEST_NS))
        return epd_source_fault(rows->source, err, "'%.40s' is not a time: check the file", cell);
    if (llround(ns) < rows->time_ns)
        return epd_source_fault(rows->source, err, "time goes backwards: sort the rows by time");
    rows->time_ns = llround(ns);
    return EPD_OK;
}
