#include "capture/read/source.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/text/text.h"

void epd_source_close(epd_source *source)
{
    if (source->stream.path)
        epd_text_stream_close(&source->stream);
    free(source->block);
    source->stream.path = NULL;
    source->block = NULL;
    source->rest = NULL;
}

epd_status epd_source_rewind(epd_source *source, epd_error *err)
{
    epd_source_close(source);
    source->line = 0;
    source->channel_count = 0;
    source->is_done = false;
    source->is_unended = false;
    return epd_text_stream_open(&source->stream, source->path, err);
}

static epd_status next_block(epd_source *source, epd_error *err)
{
    EPD_TRY(epd_console_check(source->console, err));
    free(source->block);
    source->block = epd_text_stream_next(&source->stream, err);
    source->rest = source->block;
    if (source->block) {
        epd_text_unify_blanks(source->block);
        return EPD_OK;
    }
    if (err->status == EPD_ERR_INPUT && source->line == 0) {
        const epd_error cause = *err;
        epd_error_set(err, EPD_ERR_INPUT,
                      "%s; export a .logicdata or other binary capture as VCD or CSV first",
                      cause.message);
    }
    return err->status;
}

epd_status epd_source_line(epd_source *source, char **line, epd_error *err)
{
    for (*line = NULL; !*line && !source->is_done;) {
        if (!source->rest || !*source->rest) {
            if (source->stream.is_at_end)
                break;
            EPD_TRY(next_block(source, err));
            continue;
        }
        char *start = source->rest, *end = strchrnul(start, '\n');
        source->line++;
        source->is_unended = !*end;
        source->rest = *end ? end + 1 : end;
        while (*start == ' ')
            start++;
        while (end > start && end[-1] == ' ')
            end--;
        *end = '\0';
        *line = *start ? start : NULL;
    }
    return EPD_OK;
}

epd_status epd_source_fault(epd_source *source, epd_error *err, const char *format, ...)
{
    char what[sizeof err->message];
    va_list arguments;

    if (source->is_unended) {
        epd_console_notice(source->notices, "%s is cut short in line %zu: read up to there",
                           source->path, source->line);
        source->is_done = true;
        return EPD_OK;
    }
    va_start(arguments, format);
    epd_locale_vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    return EPD_FAIL(err, EPD_ERR_INPUT, "%s:%zu: %s", source->path, source->line, what);
}

const char *epd_plain_name(char plain[128], const char *name)
{
    size_t length = 0;

    for (; *name && length < 127; name++) {
        if (*name >= 'A' && *name <= 'Z')
            plain[length++] = (char)(*name - 'A' + 'a');
        else if ((*name >= 'a' && *name <= 'z') || (*name >= '0' && *name <= '9') || *name & 0x80)
            plain[length++] = *name;
    }
    plain[length] = '\0';
    return plain;
}

double epd_sample_rate_hz(const char *text)
{
    char *unit;
    double rate = epd_locale_strtod(text, &unit);

    unit += strspn(unit, " ");
    rate *= *unit == 'k' || *unit == 'K' ? 1e3 : *unit == 'M' ? 1e6 : *unit == 'G' ? 1e9 : 1;
    return isfinite(rate) && rate > 0 ? rate : 0;
}

double epd_time_unit_ns(const char *unit)
{
    static const struct {
        const char *name;
        double ns;
    } units[] = {
        {"s", 1e9},   {"seconds", 1e9},   {"ms", 1e6},        {"milliseconds", 1e6},
        {"us", 1e3},  {"\xC2\xB5s", 1e3}, {"\xCE\xBCs", 1e3}, {"microseconds", 1e3},
        {"ns", 1},    {"nanoseconds", 1}, {"ps", 1e-3},       {"picoseconds", 1e-3},
        {"fs", 1e-6},
    };
    char plain[128];

    epd_plain_name(plain, unit);
    for (size_t i = 0; i < EPD_COUNT(units); i++) {
        if (strcmp(plain, units[i].name) == 0)
            return units[i].ns;
    }
    return 0;
}
