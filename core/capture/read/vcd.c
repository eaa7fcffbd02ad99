/* Value change dumps (IEEE 1364), as the tap, sigrok and simulators write them. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/text/text.h"
#include "capture/read/source.h"

#define SECTION_SIZE 1024
#define WIDEST_VECTOR 64

typedef struct {
    epd_source *source;
    char *rest; /* of the line */
    char scope[32];
    double tick_ns;
    bool has_time;
    uint64_t first_tick, tick;
    epd_levels levels;
} vcd_reader;

/* As strsep(), which is slow for words of two letters. */
static char *split_word(char **rest)
{
    char *word = *rest, *end = word;

    if (!word)
        return NULL;
    while (*end && *end != ' ' && *end != '\t')
        end++;
    *rest = *end ? end + 1 : NULL;
    *end = '\0';
    return word;
}

/* NULL at the end of the file. */
static epd_status next_token(vcd_reader *vcd, char **token, epd_error *err)
{
    for (*token = NULL; !vcd->source->is_done && (!*token || !**token);) {
        if (!vcd->rest)
            EPD_TRY(epd_source_line(vcd->source, &vcd->rest, err));
        *token = split_word(&vcd->rest);
        if (!*token)
            break;
    }
    return EPD_OK;
}

/* The words up to $end, with a blank or a line end after each. Text that does not fit is lost. */
static epd_status read_section(vcd_reader *vcd, char text[SECTION_SIZE], epd_error *err)
{
    char *token;

    text[0] = '\0';
    for (size_t used = 0;; used += strlen(text + used)) {
        EPD_TRY(next_token(vcd, &token, err));
        if (!token || strcasecmp(token, "$end") == 0)
            return EPD_OK;
        epd_format(text + used, SECTION_SIZE - used, "%s%c", token, vcd->rest ? ' ' : '\n');
    }
}

static void copy_fact(const char *comment, const char *key, char *value, size_t capacity)
{
    const char *found = strstr(comment, key);

    if (found) {
        found += strlen(key);
        epd_format(value, capacity, "%.*s", (int)strcspn(found, "\n"), found);
    }
}

static void take_comment(epd_capture_info *info, const char *comment)
{
    char spi[2] = "";

    if (strncmp(comment, "epdlab trace", strlen("epdlab trace")) != 0)
        return;
    copy_fact(comment, "\nbench: ", info->bench, sizeof info->bench);
    copy_fact(comment, "\npanel: ", info->panel, sizeof info->panel);
    copy_fact(comment, "\nchip: ", info->chip, sizeof info->chip);
    copy_fact(comment, "\nspi: ", spi, sizeof spi);
    if (info->spi == 0 && (spi[0] == '3' || spi[0] == '4'))
        info->spi = spi[0] - '0';
}

static epd_status take_timescale(vcd_reader *vcd, const char *text, epd_error *err)
{
    char *unit;
    double count = epd_locale_strtod(text, &unit);

    vcd->tick_ns = count * epd_time_unit_ns(unit);
    if (vcd->tick_ns > 0 && isfinite(vcd->tick_ns))
        return EPD_OK;
    return epd_source_fault(vcd->source, err, "the timescale is not a time such as 10 ns");
}

/* A vector gives a channel for each bit: "bus [7:0]" is bus[7] to bus[0]. */
static epd_status add_vector(vcd_reader *vcd, epd_channel channel, long width, epd_error *err)
{
    char stem[sizeof channel.name], *range = strrchr(channel.name, '['), *colon = NULL;
    long left = range ? strtol(range + 1, &colon, 10) : 0;
    long right = colon && *colon == ':' ? strtol(colon + 1, NULL, 10) : 0;

    if (right < -INT16_MAX || right > INT16_MAX)
        right = 0;
    epd_format(stem, sizeof stem, "%.*s", (int)strcspn(channel.name, " ["), channel.name);
    for (long bit = 0; bit < width; bit++) {
        channel.bit = (unsigned)bit;
        epd_format(channel.name, sizeof channel.name, "%s[%ld]", stem,
                   left < right ? right - bit : right + bit);
        EPD_TRY(epd_source_add_channel(vcd->source, &channel, err));
    }
    return EPD_OK;
}

static epd_status take_variable(vcd_reader *vcd, char *text, epd_error *err)
{
    epd_channel channel = {0};

    for (char *at = text; (at = strchr(at, '\n'));)
        *at = ' ';
    const char *type = strsep(&text, " "), *size = strsep(&text, " "), *code = strsep(&text, " ");
    if (!text || !*text || strlen(code) >= sizeof channel.code)
        return epd_source_fault(vcd->source, err,
                                "a $var needs a type, a width, a short code and a name");
    long width = strtol(size, NULL, 10);
    if (strncasecmp(type, "real", 4) == 0 || strcasecmp(type, "string") == 0 ||
        width > WIDEST_VECTOR)
        return EPD_OK;
    epd_format(channel.name, sizeof channel.name, "%.*s", (int)strlen(text) - 1, text);
    epd_format(channel.code, sizeof channel.code, "%s", code);
    memcpy(channel.scope, vcd->scope, sizeof channel.scope);
    return width == 1 ? epd_source_add_channel(vcd->source, &channel, err)
                      : add_vector(vcd, channel, width, err);
}

static epd_status take_definition(vcd_reader *vcd, const char *keyword, char *text, epd_error *err)
{
    if (strcasecmp(keyword, "$var") == 0)
        return take_variable(vcd, text, err);
    if (strcasecmp(keyword, "$timescale") == 0)
        return take_timescale(vcd, text, err);
    if (strcasecmp(keyword, "$version") == 0)
        vcd->source->info->is_of_first_release = strstr(text, "epdlab 0.1.") != NULL;
    if (strcasecmp(keyword, "$comment") == 0)
        take_comment(vcd->source->info, text);
    if (strcasecmp(keyword, "$scope") == 0 && strsep(&text, " \n") && text)
        epd_format(vcd->scope, sizeof vcd->scope, "%s", strsep(&text, " \n"));
    return EPD_OK;
}

/* Words outside a section are skipped: sigrok-cli puts the sample rate there. */
static epd_status read_definitions(vcd_reader *vcd, epd_error *err)
{
    char keyword[32] = "", text[SECTION_SIZE], *token;

    while (strcasecmp(keyword, "$enddefinitions") != 0) {
        EPD_TRY(next_token(vcd, &token, err));
        if (!token)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "%s ends before its $enddefinitions: export the capture again",
                            vcd->source->path);
        if (token[0] != '$')
            continue;
        epd_format(keyword, sizeof keyword, "%s", token);
        EPD_TRY(read_section(vcd, text, err));
        EPD_TRY(take_definition(vcd, keyword, text, err));
    }
    return EPD_OK;
}

static epd_status tell_levels(const vcd_reader *vcd, epd_error *err)
{
    const epd_level_sink *sink = &vcd->source->levels;
    double ns = (double)(vcd->tick - vcd->first_tick) * vcd->tick_ns;

    return sink->take(sink->user, vcd->tick_ns > 0 ? llround(ns) : EPD_TIME_UNKNOWN, &vcd->levels,
                      err);
}

static epd_status take_time(vcd_reader *vcd, const char *digits, epd_error *err)
{
    const char *end = digits;
    uint64_t tick = 0;

    while (*end >= '0' && *end <= '9' && tick < UINT64_MAX / 10)
        tick = tick * 10 + (uint64_t)(*end++ - '0');
    if (end == digits || *end || (double)tick * vcd->tick_ns > EPD_LONGEST_NS)
        return epd_source_fault(vcd->source, err, "'#%.40s' is not a time: check the file", digits);
    if (tick < vcd->tick)
        return epd_source_fault(vcd->source, err, "time goes backwards: check the file");
    if (!vcd->has_time)
        vcd->first_tick = tick;
    else if (tick > vcd->tick)
        EPD_TRY(tell_levels(vcd, err));
    vcd->has_time = true;
    vcd->tick = tick;
    return EPD_OK;
}

/* VHDL simulators add weak levels, and more kinds of unknown. */
static char level_of(char digit)
{
    static const char digits[] = "01xXzZlLhHuUwW-", levels[] = "01xxzz0011xxxxx";

    if (epd_level_is_known(digit))
        return digit;
    const char *found = strchr(digits, digit);
    if (!found)
        return '\0';
    return levels[found - digits];
}

static void take_value(vcd_reader *vcd, const char *digits, size_t count, const char *code)
{
    const epd_source *source = vcd->source;

    for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++) {
        int index = source->channel_of[signal];
        if (index == EPD_NO_CHANNEL || source->channels[index].code[0] != code[0] ||
            strcmp(source->channels[index].code, code) != 0)
            continue;
        /* A short value is filled on the left with 0, or with its own x or z. */
        size_t bit = source->channels[index].bit;
        char level = level_of(digits[bit < count ? count - 1 - bit : 0]);
        vcd->levels.of[signal] = level;
        if (bit >= count && level == '1')
            vcd->levels.of[signal] = '0';
    }
}

/* The code follows after a blank: "b1010 !", "r1.5 !" and also "1 !". */
static epd_status take_spaced_value(vcd_reader *vcd, const char *token, epd_error *err)
{
    char digits[WIDEST_VECTOR + 1], *code;
    bool is_bits = !strchr("rRsS", token[0]);

    epd_format(digits, sizeof digits, "%s", token + (token[0] == 'b' || token[0] == 'B'));
    EPD_TRY(next_token(vcd, &code, err));
    bool is_valid = code && digits[0];
    for (size_t i = 0; is_bits && digits[i]; i++)
        is_valid = is_valid && level_of(digits[i]);
    if (!is_valid)
        return epd_source_fault(vcd->source, err, "'%.40s' is not a value with its code", digits);
    if (is_bits)
        take_value(vcd, digits, strlen(digits), code);
    return EPD_OK;
}

static epd_status take_late_comment(vcd_reader *vcd, epd_error *err)
{
    char text[SECTION_SIZE];

    EPD_TRY(read_section(vcd, text, err));
    vcd->source->info->is_cut |= strstr(text, "epdlab trace cut") != NULL;
    return EPD_OK;
}

static epd_status take_change(vcd_reader *vcd, const char *token, epd_error *err)
{
    if (token[0] == '#')
        return take_time(vcd, token + 1, err);
    if (level_of(token[0]) && token[1]) {
        take_value(vcd, token, 1, token + 1);
        return EPD_OK;
    }
    if (level_of(token[0]) || strchr("bBrRsS", token[0]))
        return take_spaced_value(vcd, token, err);
    if (token[0] == '$')
        return strcasecmp(token, "$comment") == 0 ? take_late_comment(vcd, err) : EPD_OK;
    return epd_source_fault(vcd->source, err, "'%.40s' is not a time or a value: check the file",
                            token);
}

epd_status epd_vcd_read(epd_source *source, epd_error *err)
{
    vcd_reader vcd = {.source = source, .levels = EPD_LEVELS_UNKNOWN};
    char *token;

    EPD_TRY(read_definitions(&vcd, err));
    EPD_TRY(epd_source_find_channels(source, err));
    EPD_TRY(epd_source_require(source, EPD_SCK, err));
    EPD_TRY(epd_source_require(source, EPD_SDA, err));
    for (;;) {
        EPD_TRY(next_token(&vcd, &token, err));
        if (!token || source->is_done)
            return tell_levels(&vcd, err);
        EPD_TRY(take_change(&vcd, token, err));
    }
}
