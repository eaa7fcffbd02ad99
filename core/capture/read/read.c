#include "capture/read/read.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/common.h"
#include "capture/read/framer.h"
#include "capture/read/log.h"
#include "capture/read/rows.h"

/* A first pass over the levels finds how long the words are, and where the first one begins */

#define ENOUGH_BITS 200000

/* A place among the bits, modulo this, gives its place in a word of either length. */
#define PLACES 72

/* Set `source`, and `last` to EPD_LEVELS_UNKNOWN. */
typedef struct {
    epd_source *source;
    epd_levels last;
    size_t edges, bits;   /* all, and those of this select */
    size_t eights, nines; /* selects that only words of that length can fill */
    bool dc_moves;
    int64_t edge_ns, gap_ns;
    /* The lead is the bits before CS is first seen high. */
    bool is_past_lead, lead_ends_word;
    size_t lead_bits;
    size_t dc_changes[PLACES], pauses[PLACES];
} word_survey;

static bool has(const word_survey *survey, int signal)
{
    return survey->source->channel_of[signal] != EPD_NO_CHANNEL;
}

static void count_bit(word_survey *survey, int64_t time_ns)
{
    int64_t gap_ns = time_ns == EPD_TIME_UNKNOWN ? 0 : time_ns - survey->edge_ns;

    if (!survey->is_past_lead) {
        if (survey->lead_bits >= 2 && gap_ns - survey->gap_ns > survey->gap_ns / 2)
            survey->pauses[survey->lead_bits % PLACES]++;
        survey->lead_bits++;
    }
    survey->gap_ns = gap_ns;
    survey->edge_ns = time_ns;
    survey->bits++;
    survey->source->is_done |= ++survey->edges >= ENOUGH_BITS;
}

static void end_select(word_survey *survey)
{
    if (survey->is_past_lead) {
        survey->eights += survey->bits % 8 == 0 && survey->bits % 9 != 0;
        survey->nines += survey->bits % 9 == 0 && survey->bits % 8 != 0;
    }
    survey->is_past_lead = true;
    survey->bits = 0;
}

static epd_status survey_levels(void *user, int64_t time_ns, const epd_levels *levels,
                                epd_error *err)
{
    word_survey *survey = user;
    const char *before = survey->last.of, *now = levels->of;
    bool selected = !has(survey, EPD_CS) || now[EPD_CS] == '0';
    bool is_bit = before[EPD_SCK] == '0' && now[EPD_SCK] == '1' && (selected || survey->bits > 0);
    bool reset_moves = epd_level_flipped(before[EPD_RST], now[EPD_RST]);

    (void)err;
    /* In one sample, a clock comes after the end of a reset and before the start of one. */
    if (reset_moves && now[EPD_RST] == '1')
        end_select(survey);
    if (epd_level_flipped(before[EPD_DC], now[EPD_DC])) {
        survey->dc_moves = true;
        survey->dc_changes[survey->lead_bits % PLACES] += !survey->is_past_lead;
        /* A clock in the same sample may be the last of its word, or the first of the next. */
        survey->dc_changes[(survey->lead_bits + 1) % PLACES] += is_bit && !survey->is_past_lead;
    }
    if (is_bit)
        count_bit(survey, time_ns);
    if (reset_moves && now[EPD_RST] == '0')
        end_select(survey);
    if (!selected && now[EPD_CS] == '1') {
        survey->lead_ends_word |= !survey->is_past_lead;
        end_select(survey);
    }
    survey->last = *levels;
    return EPD_OK;
}

static int infer_wires(const word_survey *survey)
{
    const epd_source *source = survey->source;
    bool by_count = survey->nines != survey->eights;

    if (!survey->dc_moves && survey->nines > survey->eights) {
        epd_console_notice(source->console,
                           "%s: read as 3-wire SPI, since CS frames words of 9 bits; --spi 4 "
                           "overrides that",
                           source->path);
        return 3;
    }
    if (has(survey, EPD_DC))
        epd_console_notice(source->console,
                           "%s: read as 4-wire SPI, since %s; --spi 3 overrides that", source->path,
                           survey->dc_moves ? "D/C changes"
                           : by_count       ? "CS frames words of 8 bits"
                                            : "it has a D/C channel");
    return 4;
}

/* The place in a word with the most marks, then the most pauses. -1 if there are no marks. */
static int best_place(const word_survey *survey, const size_t marks[PLACES], unsigned word_bits)
{
    size_t most = 0, most_pauses = 0;
    int best = -1;

    for (unsigned place = 0; place < word_bits; place++) {
        size_t count = 0, pauses = 0;
        for (unsigned i = place; i < PLACES; i += word_bits) {
            count += marks[i];
            pauses += survey->pauses[i];
        }
        if (count > most || (count > 0 && count == most && pauses > most_pauses)) {
            most = count;
            most_pauses = pauses;
            best = (int)place;
        }
    }
    return best;
}

/* Words end where CS rises; failing that, where D/C changes, or else where the clock pauses. */
static unsigned bits_to_skip(const word_survey *survey, unsigned word_bits)
{
    if (survey->lead_ends_word || survey->lead_bits == 0)
        return (unsigned)(survey->lead_bits % word_bits);

    int by_dc = word_bits == 8 ? best_place(survey, survey->dc_changes, word_bits) : -1;
    int place = by_dc >= 0 ? by_dc : best_place(survey, survey->pauses, word_bits);
    epd_console_notice(survey->source->console, "%s: %s, so words are taken to begin %s",
                       survey->source->path,
                       has(survey, EPD_CS) ? "CS is low from the start" : "no channel is CS",
                       by_dc >= 0   ? "where D/C changes"
                       : place >= 0 ? "where the clock pauses"
                                    : "at the first clock");
    return place < 0 ? 0 : (unsigned)place;
}

/* Sets the framer's mode and start, and tells the console what was inferred. */
static epd_status set_up_framer(const word_survey *survey, epd_framer *framer, epd_error *err)
{
    epd_capture_info *info = survey->source->info;

    if (info->spi == 0)
        info->spi = infer_wires(survey);
    else if (info->spi == 3 ? survey->eights > survey->nines : survey->nines > survey->eights)
        epd_console_notice(survey->source->console,
                           "%s: CS frames words of %d bits, which is not %d-wire SPI: check --spi",
                           survey->source->path, info->spi == 3 ? 8 : 9, info->spi);
    if (info->spi == 4)
        EPD_TRY(epd_source_require(survey->source, EPD_DC, err));
    framer->three_wire = info->spi == 3;
    framer->lacks_cs = !has(survey, EPD_CS);
    framer->skip_bits = bits_to_skip(survey, framer->three_wire ? 9 : 8);
    return EPD_OK;
}

/* The file's format */

#define LINES_TO_TELL 20

typedef enum {
    FORMAT_VCD,
    FORMAT_LEVELS,
    FORMAT_TABLE,
    FORMAT_SESSION
} capture_format;

static bool is_zip(const epd_source *source)
{
    char start[4];

    return pread(source->stream.file, start, sizeof start, 0) == sizeof start &&
           memcmp(start, "PK\3\4", sizeof start) == 0;
}

/* A log's lines can pass for a header and a row, but seldom with these channels. */
static bool has_wires(const epd_rows *rows)
{
    const int *channel_of = rows->source->channel_of;

    if (epd_table_is_in(rows->source) || rows->packed_base)
        return true;
    if (channel_of[EPD_SDA] == EPD_NO_CHANNEL ||
        strchr(rows->source->channels[channel_of[EPD_SDA]].name, '='))
        return false;
    return channel_of[EPD_SCK] != EPD_NO_CHANNEL || channel_of[EPD_DC] != EPD_NO_CHANNEL;
}

static epd_status find_csv_format(epd_source *source, capture_format *format, bool *is_sure,
                                  epd_error *err)
{
    epd_rows rows;
    epd_status status = epd_rows_open(&rows, source, err);
    bool lacks_clock = source->channel_of[EPD_SCK] == EPD_NO_CHANNEL &&
                       source->channel_of[EPD_SDA] != EPD_NO_CHANNEL;

    *format = epd_table_is_in(source) || lacks_clock ? FORMAT_TABLE : FORMAT_LEVELS;
    *is_sure = status == EPD_OK && has_wires(&rows);
    epd_rows_close(&rows);
    return status;
}

/* Text that is not surely VCD or CSV may be a log. */
static epd_status find_format(epd_source *source, capture_format *format, bool *is_sure,
                              epd_error *err)
{
    char *line;

    *is_sure = true;
    EPD_TRY(epd_source_rewind(source, err));
    *format = is_zip(source) ? FORMAT_SESSION : FORMAT_VCD;
    if (*format == FORMAT_SESSION)
        return EPD_OK;
    for (size_t i = 0; i < LINES_TO_TELL; i++) {
        EPD_TRY(epd_source_line(source, &line, err));
        line = line ? line + strspn(line, " \t") : NULL;
        if (line && line[0] == '$' && line[1] != ' ') /* "$ " is a pasted prompt */
            return EPD_OK;
    }
    return find_csv_format(source, format, is_sure, err);
}

static epd_status send_levels(epd_source *source, capture_format format, epd_level_sink sink,
                              epd_error *err)
{
    epd_rows rows;

    source->levels = sink;
    if (format == FORMAT_SESSION)
        return epd_session_read(source, err);
    if (format == FORMAT_VCD) {
        EPD_TRY(epd_source_rewind(source, err));
        return epd_vcd_read(source, err);
    }
    epd_status status = epd_rows_open(&rows, source, err);
    if (status == EPD_OK)
        status = epd_rows_read_levels(&rows, err);
    epd_rows_close(&rows);
    return status;
}

static epd_status read_levels(epd_source *source, capture_format format, const epd_event_sink *sink,
                              epd_error *err)
{
    word_survey survey = {.source = source, .last = EPD_LEVELS_UNKNOWN};
    epd_framer framer = {.sink = *sink,
                         .console = source->console,
                         .source = source->path,
                         .last = EPD_LEVELS_UNKNOWN};

    EPD_TRY(send_levels(source, format, (epd_level_sink){survey_levels, &survey}, err));
    EPD_TRY(set_up_framer(&survey, &framer, err));
    epd_source_describe(source);
    source->notices = source->console;
    EPD_TRY(send_levels(source, format, (epd_level_sink){epd_framer_take, &framer}, err));
    /* Our adapter waits by clocking with CS high, and only our own traces name a bench. */
    if (source->info->bench[0])
        framer.other_clocks = 0;
    epd_framer_finish(&framer);
    source->info->end_ns = framer.last_ns;
    source->info->words = framer.words;
    source->info->dropped_bits = framer.dropped_bits;
    if (survey.edges == 0)
        epd_console_notice(source->console,
                           "%s: SCK never rises while CS is low: check the channels (%s)",
                           source->path, source->info->channels);
    return EPD_OK;
}

static epd_status read_source(epd_source *source, const epd_event_sink *sink, epd_error *err)
{
    static const char *const names[] = {"vcd", "csv", "spi-table", "sr"};
    capture_format format = FORMAT_LEVELS;
    epd_error as_csv = {0};
    bool is_sure, is_log = false;
    epd_status status = find_format(source, &format, &is_sure, &as_csv);

    if (!is_sure && (status == EPD_OK || status == EPD_ERR_INPUT))
        EPD_TRY(epd_log_read(source, sink, &is_log, err));
    if (is_log)
        return EPD_OK;
    if (status != EPD_OK) {
        *err = as_csv;
        return status;
    }
    source->info->format = names[format];
    return format == FORMAT_TABLE ? epd_table_read(source, sink, err)
                                  : read_levels(source, format, sink, err);
}

epd_status epd_capture_read(const char *path, const epd_capture_options *options,
                            const epd_event_sink *sink, const epd_console *console, epd_error *err)
{
    epd_capture_info unwanted;

    if (options->spi != 0 && options->spi != 3 && options->spi != 4)
        return EPD_FAIL(err, EPD_ERR_INPUT, "there is no %d-wire SPI: use 3 or 4", options->spi);

    epd_source *source = epd_alloc(1, sizeof *source, err);
    if (!source)
        return err->status;
    source->path = path;
    source->options = options;
    source->console = console;
    source->info = options->info ? options->info : &unwanted;
    *source->info =
        (epd_capture_info){.format = "", .spi = options->spi, .end_ns = EPD_TIME_UNKNOWN};

    epd_status status = read_source(source, sink, err);
    epd_source_close(source);
    free(source);
    return status;
}
