#include "capture/read/survey.h"

#define ENOUGH_BITS 200000

static bool has(const epd_survey *survey, int signal)
{
    return survey->source->channel_of[signal] != EPD_NO_CHANNEL;
}

static void count_bit(epd_survey *survey, int64_t time_ns)
{
    int64_t gap_ns = time_ns == EPD_TIME_UNKNOWN ? 0 : time_ns - survey->edge_ns;

    if (!survey->is_past_lead) {
        if (survey->lead_bits >= 2 && gap_ns - survey->gap_ns > survey->gap_ns / 2)
            survey->pauses[survey->lead_bits % EPD_SURVEY_PLACES]++;
        survey->lead_bits++;
    }
    survey->gap_ns = gap_ns;
    survey->edge_ns = time_ns;
    survey->bits++;
    survey->source->is_done |= ++survey->edges >= ENOUGH_BITS;
}

static void end_select(epd_survey *survey)
{
    if (survey->is_past_lead) {
        survey->eights += survey->bits % 8 == 0 && survey->bits % 9 != 0;
        survey->nines += survey->bits % 9 == 0 && survey->bits % 8 != 0;
    }
    survey->is_past_lead = true;
    survey->bits = 0;
}

epd_status epd_survey_take(void *user, int64_t time_ns, const epd_levels *levels, epd_error *err)
{
    epd_survey *survey = user;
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
        survey->dc_changes[survey->lead_bits % EPD_SURVEY_PLACES] += !survey->is_past_lead;
        /* A clock in the same sample may be the last of its word, or the first of the next. */
        survey->dc_changes[(survey->lead_bits + 1) % EPD_SURVEY_PLACES] +=
            is_bit && !survey->is_past_lead;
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

static int infer_wires(const epd_survey *survey)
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

/* The place in a word that has the most marks, and of those the most pauses; or -1 without marks.
 */
static int commonest_place(const epd_survey *survey, const size_t marks[EPD_SURVEY_PLACES],
                           unsigned word_bits)
{
    size_t most = 0, most_pauses = 0;
    int best = -1;

    for (unsigned place = 0; place < word_bits; place++) {
        size_t count = 0, pauses = 0;
        for (unsigned i = place; i < EPD_SURVEY_PLACES; i += word_bits) {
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
static unsigned bits_to_skip(const epd_survey *survey, unsigned word_bits)
{
    if (survey->lead_ends_word || survey->lead_bits == 0)
        return (unsigned)(survey->lead_bits % word_bits);

    int by_dc = word_bits == 8 ? commonest_place(survey, survey->dc_changes, word_bits) : -1;
    int place = by_dc >= 0 ? by_dc : commonest_place(survey, survey->pauses, word_bits);
    epd_console_notice(survey->source->console, "%s: %s, so words are taken to begin %s",
                       survey->source->path,
                       has(survey, EPD_CS) ? "CS is low from the start" : "no channel is CS",
                       by_dc >= 0   ? "where D/C changes"
                       : place >= 0 ? "where the clock pauses"
                                    : "at the first clock");
    return place < 0 ? 0 : (unsigned)place;
}

epd_status epd_survey_conclude(const epd_survey *survey, epd_framer *framer, epd_error *err)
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
