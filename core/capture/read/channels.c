/* Which of a capture's channels is which of the panel's wires. */
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "capture/read/source.h"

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
    size_t used = 0;

    for (int signal = 0; signal < EPD_VPP; signal++) {
        if (source->channel_of[signal] == EPD_NO_CHANNEL)
            continue;
        epd_format(info->channels + used, sizeof info->channels - used, "%s%s=%s", used ? "," : "",
                   epd_signal_name(signal), source->channels[source->channel_of[signal]].name);
        used = strlen(info->channels);
    }
    info->has_busy = source->channel_of[EPD_BUSY] != EPD_NO_CHANNEL;
    info->has_reset = source->channel_of[EPD_RST] != EPD_NO_CHANNEL;
}
