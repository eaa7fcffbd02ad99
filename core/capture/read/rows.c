#include "capture/read/rows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "base/common.h"
#include "base/text/text.h"
#include "epdlab/text.h"

/* The time of a row */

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

static void find_time_column(epd_rows *rows)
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
    if (!is_time || !(fabs(ns) < EPD_LONGEST_NS))
        return epd_source_fault(rows->source, err, "'%.40s' is not a time: check the file", cell);
    if (llround(ns) < rows->time_ns)
        return epd_source_fault(rows->source, err, "time goes backwards: sort the rows by time");
    rows->time_ns = llround(ns);
    return EPD_OK;
}

/* Cells, the heading and levels */

#define SEPARATORS ";\t|,"
#define MOST_HEADING_LINES 1000
#define PACKED_BITS 16

static void keep_cell(void *cell, size_t size, void *user)
{
    epd_rows *rows = user;

    if (rows->count == EPD_MAX_CHANNELS) {
        rows->is_too_wide |= size > 0;
        return;
    }
    rows->starts[rows->count++] = rows->text.size;
    epd_buffer_add(&rows->text, cell, size + 1);
}

static epd_status split(epd_rows *rows, const char *line, char separator, epd_error *err)
{
    size_t length = strlen(line);

    rows->count = 0;
    epd_buffer_clear(&rows->text);
    csv_set_delim(&rows->parser, (unsigned char)separator);
    if (csv_parse(&rows->parser, line, length, keep_cell, NULL, rows) != length ||
        csv_fini(&rows->parser, keep_cell, NULL, rows) != 0)
        return epd_fail_memory(err);
    if (rows->is_too_wide)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s:%zu: there are more than %d columns: export fewer",
                        rows->source->path, rows->source->line, EPD_MAX_CHANNELS);
    return epd_buffer_check(&rows->text, err);
}

const char *epd_rows_cell(const epd_rows *rows, int column)
{
    if (column < 0 || (size_t)column >= rows->count)
        return "";
    return epd_buffer_text(&rows->text) + rows->starts[column];
}

/* A comma comes last, since it can be a decimal mark beside any of the others. */
static char separator_of(const char *line)
{
    const char *separator = SEPARATORS;

    while (separator[1] && !strchr(line, *separator))
        separator++;
    return *separator;
}

/* A row can begin with an empty cell or a spreadsheet's #VALUE!, and must not pass for one. */
static bool is_comment(const epd_rows *rows, const char *line)
{
    const char *start = line + (line[0] == '"');

    if (*start >= '0' && *start <= '9')
        return false;
    bool is_marked = start[0] == ';' || start[0] == '#';

    if (is_marked && (start[1] == ' ' || !rows->separator || !strchr(line, rows->separator)))
        return true;
    return strncmp(start, "META ", 5) == 0 || strncmp(start, "```", 3) == 0 ||
           strncmp(start, "FRAME-", 6) == 0 || !line[strspn(line, SEPARATORS "\" ")];
}

/* sigrok's header says "logic" for each channel, and leaves the names to a comment. */
static void name_columns(epd_rows *rows)
{
    epd_source *source = rows->source;
    size_t named = source->channel_count, first = 0;

    while (first < rows->count && strcasecmp(epd_rows_cell(rows, (int)first), "logic") != 0)
        first++;
    if (first < rows->count && named > 0 && first + named <= rows->count) {
        memmove(&source->channels[first], source->channels, named * sizeof *source->channels);
        source->channel_count += first;
    } else {
        source->channel_count = rows->count;
        named = 0;
    }
    for (size_t i = 0; i < (named ? first : rows->count); i++) {
        const char *cell = epd_rows_cell(rows, (int)i);
        epd_channel *channel = &source->channels[i];
        *channel = (epd_channel){0};
        if (strcasecmp(cell, "logic") == 0)
            epd_format(channel->name, sizeof channel->name, "D%zu", i - first);
        else
            epd_format(channel->name, sizeof channel->name, "%s", cell);
    }
}

static epd_status take_comment(epd_rows *rows, const char *line, epd_error *err)
{
    const char *rate = strcasestr(line, "samplerate:"), *names = strcasestr(line, "Channels (");

    /* DSView names its library libsigrok4DSL, and has none of sigrok's habits. */
    rows->is_sigrok |=
        (strcasestr(line, "libsigrok") && !strcasestr(line, "4DSL")) || line[0] == 'M';
    if (rate) {
        rows->states_rate |= line[0] != 'M';
        rows->rate_hz = epd_sample_rate_hz(strchr(rate, ':') + 1);
    }
    names = names ? strchr(names, ':') : NULL;
    if (!names)
        return EPD_OK;
    EPD_TRY(split(rows, names + 1, separator_of(names), err));
    name_columns(rows);
    return EPD_OK;
}

/* Some analysers name their channels 0, 1, 2 and so on, and those are not levels. */
static bool holds_values(const epd_rows *rows)
{
    size_t filled = 0, values = 0, counted = 0;

    for (int i = 0; i < (int)rows->count; i++) {
        const char *cell = epd_rows_cell(rows, i);
        filled += cell[0] != '\0';
        values +=
            cell[0] && (strchr("0123456789+-.'", cell[0]) || (strchr("xXzZ", cell[0]) && !cell[1]));
        counted += cell[0] == (char)('0' + counted) && !cell[1];
    }
    if (strncasecmp(epd_rows_cell(rows, 0), "time", 4) == 0)
        return false;
    bool is_numbered_header = rows->source->channel_count == 0 || rows->is_sigrok;
    if (counted >= 3 && counted + 1 >= EPD_MIN(filled, 10) && is_numbered_header)
        return false;
    return values > 0 && (values * 2 >= filled || epd_table_is_in(rows->source));
}

static epd_status number_columns(epd_rows *rows, epd_error *err)
{
    bool has_time = strlen(epd_rows_cell(rows, 0)) > 1;

    for (size_t i = 0; i < rows->count; i++) {
        epd_channel channel = {.name = "time"};
        if (i > 0 || !has_time)
            epd_format(channel.name, sizeof channel.name, "D%zu", i - has_time);
        EPD_TRY(epd_source_add_channel(rows->source, &channel, err));
    }
    return EPD_OK;
}

/* The header is the last line of several cells above the first that holds values. */
static epd_status read_heading(epd_rows *rows, epd_error *err)
{
    epd_source *source = rows->source;

    while (source->line < MOST_HEADING_LINES) {
        EPD_TRY(epd_source_line(source, &rows->line, err));
        if (!rows->line)
            break;
        if (is_comment(rows, rows->line)) {
            EPD_TRY(take_comment(rows, rows->line, err));
            continue;
        }
        if (!rows->separator || !strchr(rows->line, rows->separator) || source->channel_count == 0)
            rows->separator = separator_of(rows->line);
        EPD_TRY(split(rows, rows->line, rows->separator, err));
        if (rows->count < 2)
            continue;
        if (holds_values(rows))
            return source->channel_count ? EPD_OK : number_columns(rows, err);
        rows->separator = separator_of(rows->line);
        EPD_TRY(split(rows, rows->line, rows->separator, err));
        name_columns(rows);
    }
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "%s holds no levels or SPI words: give a VCD file, a CSV file with a column "
                    "for each channel, a .sr or .dsl session, an SPI analyser's table, or a log "
                    "with lines such as 'CMD 0x22 DATA 0xC7'",
                    source->path);
}

/* Saleae Logic 1 can put all channels into one number. Its bits become D0, D1 and so on. */
static epd_status add_packed_channels(epd_rows *rows, epd_error *err)
{
    static const struct {
        const char *name;
        int base;
    } columns[] = {{"datahex", 16}, {"datadec", 10}, {"databin", 2}};
    epd_source *source = rows->source;

    for (size_t i = 0; i < EPD_COUNT(columns) && source->channel_count == 2; i++) {
        if (epd_source_channel_named(source, columns[i].name) == 1)
            rows->packed_base = columns[i].base;
    }
    if (rows->packed_base)
        source->channel_count = 1;
    for (unsigned bit = 0; rows->packed_base && bit < PACKED_BITS; bit++) {
        epd_channel channel = {.bit = bit};
        epd_format(channel.name, sizeof channel.name, "D%u", bit);
        EPD_TRY(epd_source_add_channel(source, &channel, err));
    }
    return EPD_OK;
}

epd_status epd_rows_open(epd_rows *rows, epd_source *source, epd_error *err)
{
    *rows = (epd_rows){.source = source, .time_column = EPD_NO_CHANNEL};
    csv_init(&rows->parser, CSV_APPEND_NULL);
    EPD_TRY(epd_source_rewind(source, err));
    EPD_TRY(read_heading(rows, err));
    EPD_TRY(add_packed_channels(rows, err));
    find_time_column(rows);
    EPD_TRY(epd_source_find_channels(source, err));
    epd_table_find_words(source);
    return EPD_OK;
}

void epd_rows_close(epd_rows *rows)
{
    csv_free(&rows->parser);
    epd_buffer_free(&rows->text);
    epd_buffer_free(&rows->previous);
}

epd_status epd_rows_next(epd_rows *rows, epd_error *err)
{
    do
        EPD_TRY(epd_source_line(rows->source, &rows->line, err));
    while (rows->line && is_comment(rows, rows->line));
    rows->index++;
    if (!rows->line || strcmp(rows->line, epd_buffer_text(&rows->previous)) == 0)
        return EPD_OK;
    epd_buffer_clear(&rows->previous);
    epd_buffer_add_text(&rows->previous, rows->line);
    EPD_TRY(epd_buffer_check(&rows->previous, err));
    return split(rows, rows->line, rows->separator, err);
}

static epd_status take_packed_levels(epd_rows *rows, epd_levels *levels, epd_error *err)
{
    epd_source *source = rows->source;
    const char *cell = epd_rows_cell(rows, 1);
    char digits[128], *end;

    epd_plain_name(digits, cell);
    size_t prefix = rows->packed_base == 2 && strncmp(digits, "0b", 2) == 0 ? 2 : 0;
    unsigned long long bits = strtoull(digits + prefix, &end, rows->packed_base);
    if (*end || end == digits + prefix || strchr(cell, '.'))
        return epd_source_fault(source, err, "'%.40s' is not a number: check the file", cell);
    for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++) {
        int index = source->channel_of[signal];
        if (index != EPD_NO_CHANNEL)
            levels->of[signal] = "01"[bits >> source->channels[index].bit & 1];
    }
    return EPD_OK;
}

static epd_status take_levels(epd_rows *rows, epd_levels *levels, epd_error *err)
{
    epd_source *source = rows->source;

    if (rows->packed_base)
        return take_packed_levels(rows, levels, err);
    for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++) {
        int column = source->channel_of[signal];
        if (column == EPD_NO_CHANNEL)
            continue;
        const char *cell = epd_rows_cell(rows, column);
        bool is_single = cell[0] && (!cell[1] || strcmp(cell + 1, ".0") == 0);
        char level = (char)(cell[0] | ('a' - 'A'));
        if (!is_single || (!epd_level_is_known(cell[0]) && level != 'x' && level != 'z'))
            return epd_source_fault(source, err,
                                    "%s is '%.40s', not 0 or 1: export digital channels",
                                    source->channels[column].name, cell);
        levels->of[signal] = level;
    }
    return EPD_OK;
}

epd_status epd_rows_read_levels(epd_rows *rows, epd_error *err)
{
    epd_source *source = rows->source;
    epd_levels levels = EPD_LEVELS_UNKNOWN, told = levels;
    bool ends_quietly = false;
    epd_error ignored;

    EPD_TRY(epd_source_require(source, EPD_SCK, err));
    EPD_TRY(epd_source_require(source, EPD_SDA, err));
    while (rows->line) {
        EPD_TRY(take_levels(rows, &levels, err));
        bool changed = !source->is_done && memcmp(&levels, &told, sizeof told) != 0;
        if (changed)
            EPD_TRY(epd_rows_read_time(rows, err));
        if (changed && !source->is_done)
            EPD_TRY(source->levels.take(source->levels.user, rows->time_ns, &levels, err));
        told = levels;
        ends_quietly = !changed;
        EPD_TRY(epd_rows_next(rows, err));
    }
    /* The last row's cells are still there. It changes no level, so a bad time in it is no fault.
     */
    rows->index--;
    if (!ends_quietly || source->is_done || epd_rows_read_time(rows, &ignored) != EPD_OK)
        return EPD_OK;
    return source->levels.take(source->levels.user, rows->time_ns, &levels, err);
}
