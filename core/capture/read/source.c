#include "capture/read/source.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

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

/* Which of a capture's channels is which of the panel's wires */

#define LIST_SIZE 400
#define NAME_SIZE 128

static const char *const usual_names[EPD_VPP] = {
    [EPD_SCK] = " sck clk sclk scl clock ",
    [EPD_SDA] = " sda mosi din sdi sdin si copi pico sdio ",
    [EPD_CS] = " cs csb csn ncs ss ssn nss ecs enable chipselect ",
    [EPD_DC] = " dc dcx dcn dnc cd rs datacommand ",
    [EPD_BUSY] = " busy busyn nbusy bsy ",
    [EPD_RST] = " rst res reset rstn rstb resb resn resx nrst nres resetn nreset ",
};

typedef enum {
    NO_MATCH,
    IN_PART,
    LOOSELY,
    EXACTLY
} match;

epd_status epd_source_add_channel(epd_source *source, const epd_channel *channel, epd_error *err)
{
    if (source->channel_count == EPD_MAX_CHANNELS)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s has over %d channels: export only the panel's wires", source->path,
                        EPD_MAX_CHANNELS);
    source->channels[source->channel_count++] = *channel;
    return EPD_OK;
}

int epd_source_channel_named(const epd_source *source, const char *name)
{
    char plain[NAME_SIZE];

    for (size_t i = 0; i < source->channel_count; i++) {
        if (strcmp(epd_plain_name(plain, source->channels[i].name), name) == 0)
            return (int)i;
    }
    return EPD_NO_CHANNEL;
}

static const char *scoped_name(char text[NAME_SIZE], const epd_channel *channel)
{
    epd_format(text, NAME_SIZE, "%s%s%s", channel->scope, channel->scope[0] ? "." : "",
               channel->name);
    return text;
}

static const char *list_channels(const epd_source *source, char list[LIST_SIZE])
{
    size_t used = 0;

    list[0] = '\0';
    for (size_t i = 0; i < source->channel_count && used < LIST_SIZE - NAME_SIZE; i++) {
        epd_format(list + used, LIST_SIZE - used, "%s%s", i ? ", " : "", source->channels[i].name);
        used = strlen(list);
    }
    if (used >= LIST_SIZE - NAME_SIZE)
        epd_format(list + used, LIST_SIZE - used, "... (%zu in all)", source->channel_count);
    return used ? list : "none";
}

static bool is_usual(int signal, const char *name)
{
    char plain[NAME_SIZE], word[NAME_SIZE + 2];

    epd_format(word, sizeof word, " %s ", epd_plain_name(plain, name));
    return strstr(usual_names[signal], word) != NULL;
}

/* "EPD_CS" and "D3 (CS)" match in part. */
static match match_usual(int signal, const epd_channel *channel)
{
    char copy[sizeof channel->name], *rest = copy;

    if (is_usual(signal, channel->name))
        return EXACTLY;
    memcpy(copy, channel->name, sizeof copy);
    while (rest) {
        if (is_usual(signal, strsep(&rest, " _-.:()")))
            return IN_PART;
    }
    return NO_MATCH;
}

/* "3" is enough for "Channel 3" and "D3". */
static match match_given(const char *given, const epd_channel *channel)
{
    char scoped[NAME_SIZE], wanted[NAME_SIZE], plain[NAME_SIZE];

    if (strcmp(given, channel->name) == 0 || strcmp(given, scoped_name(scoped, channel)) == 0)
        return EXACTLY;
    if (strcmp(epd_plain_name(wanted, given), epd_plain_name(plain, channel->name)) == 0)
        return LOOSELY;
    size_t prefix = strncmp(plain, "channel", 7) == 0 ? 7 : plain[0] == 'd';
    bool is_number = wanted[0] >= '0' && wanted[0] <= '9';
    return is_number && strcmp(plain + prefix, wanted) == 0 ? IN_PART : NO_MATCH;
}

static bool is_same_wire(const epd_channel *a, const epd_channel *b)
{
    return a->code[0] && strcmp(a->code, b->code) == 0 && a->bit == b->bit;
}

static bool is_taken(const epd_source *source, int channel)
{
    for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++) {
        if (source->channel_of[signal] == channel)
            return true;
    }
    return false;
}

/* By the name that was given, or else by the usual ones. */
static epd_status choose(epd_source *source, int signal, const char *given, epd_error *err)
{
    const epd_channel *channels = source->channels;
    int best = EPD_NO_CHANNEL, rival = EPD_NO_CHANNEL;
    match best_match = NO_MATCH;
    char first[NAME_SIZE], second[NAME_SIZE];

    for (int i = 0; i < (int)source->channel_count; i++) {
        match found = given ? match_given(given, &channels[i]) : match_usual(signal, &channels[i]);
        if (found == NO_MATCH || (!given && is_taken(source, i)))
            continue;
        if (found > best_match) {
            best_match = found;
            best = i;
            rival = EPD_NO_CHANNEL;
        } else if (found == best_match && !is_same_wire(&channels[best], &channels[i])) {
            rival = i;
        }
    }
    if (rival != EPD_NO_CHANNEL)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s: both '%s' and '%s' could be %s: pass --channels %s=NAME", source->path,
                        scoped_name(first, &channels[best]), scoped_name(second, &channels[rival]),
                        epd_signal_name(signal), epd_signal_name(signal));
    if (best != EPD_NO_CHANNEL && is_taken(source, best))
        return EPD_FAIL(err, EPD_ERR_INPUT, "--channels names '%s' twice: give each wire its own",
                        channels[best].name);
    source->channel_of[signal] = best;
    return EPD_OK;
}

static epd_status take_choice(epd_source *source, char *choice, epd_error *err)
{
    char list[LIST_SIZE];
    const char *key = strsep(&choice, "=");
    int signal = 0;

    while (signal < EPD_VPP && !is_usual(signal, key))
        signal++;
    if (signal == EPD_VPP || !choice || source->is_named[signal])
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "--channels has '%.40s': give each of sck, sda, cs, dc, busy and rst at "
                        "most once, as in sck=D0,sda=D1",
                        key);
    source->is_named[signal] = true;
    if (strcasecmp(choice, "none") == 0)
        return EPD_OK;
    EPD_TRY(choose(source, signal, choice, err));
    if (source->channel_of[signal] == EPD_NO_CHANNEL)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s has no channel '%.64s': its channels are %s",
                        source->path, choice, list_channels(source, list));
    return EPD_OK;
}

epd_status epd_source_find_channels(epd_source *source, epd_error *err)
{
    char choice[2 * NAME_SIZE];

    for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++) {
        source->channel_of[signal] = EPD_NO_CHANNEL;
        source->is_named[signal] = false;
    }
    for (const char *rest = source->options->channels; rest && *rest; rest += *rest == ',') {
        size_t length = strcspn(rest, ",");
        epd_format(choice, sizeof choice, "%.*s", (int)EPD_MIN(length, sizeof choice), rest);
        EPD_TRY(take_choice(source, choice, err));
        rest += length;
    }
    for (int signal = 0; signal < EPD_VPP; signal++) {
        if (!source->is_named[signal])
            EPD_TRY(choose(source, signal, NULL, err));
    }
    return EPD_OK;
}

epd_status epd_source_require(const epd_source *source, int signal, epd_error *err)
{
    char list[LIST_SIZE];

    if (source->channel_of[signal] != EPD_NO_CHANNEL)
        return EPD_OK;
    if (signal == EPD_DC)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s: no channel is known to be D/C, which tells commands from data; its "
                        "channels are %s: pass --channels dc=NAME, or --spi 3 for 9-bit words",
                        source->path, list_channels(source, list));
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "%s: no channel is known to be %s; its channels are %s: pass --channels "
                    "sck=NAME,sda=NAME,cs=NAME,dc=NAME, and busy and rst if it has them",
                    source->path, epd_signal_name(signal), list_channels(source, list));
}

void epd_source_describe(epd_source *source)
{
    epd_capture_info *info = source->info;

    info->channels[0] = '\0';
    for (int signal = 0; signal < EPD_VPP; signal++) {
        if (source->channel_of[signal] != EPD_NO_CHANNEL)
            epd_format_item(info->channels, sizeof info->channels, ",", "%s=%s",
                            epd_signal_name(signal),
                            source->channels[source->channel_of[signal]].name);
    }
    info->has_busy = source->channel_of[EPD_BUSY] != EPD_NO_CHANNEL;
    info->has_reset = source->channel_of[EPD_RST] != EPD_NO_CHANNEL;
}
