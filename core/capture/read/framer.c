#include "capture/read/framer.h"

#include "base/common.h"
#include "epdlab/text.h"

#define DROPS_TO_NAME 3
#define MANY_CLOCKS 64

static unsigned word_bits(const epd_framer *framer)
{
    return framer->three_wire ? 9 : 8;
}

static void start_word(epd_framer *framer)
{
    framer->bits = 0;
    framer->word = 0;
    framer->is_corrupt = false;
}

static void drop_word(epd_framer *framer, const char *why)
{
    char number[EPD_NUMBER_SIZE], place[2 * EPD_NUMBER_SIZE];

    if (framer->bits == 0)
        return;
    if (framer->word_ns == EPD_TIME_UNKNOWN)
        epd_format(place, sizeof place, "after word %zu", framer->words);
    else
        epd_format(place, sizeof place, "at %s ms",
                   epd_number_format(number, (double)framer->word_ns / 1e6, 4));
    if (framer->drops++ < DROPS_TO_NAME)
        epd_console_notice(framer->console, "%s: left out %u bit%s %s: %s", framer->source,
                           framer->bits, framer->bits == 1 ? "" : "s", place, why);
    framer->dropped_bits += framer->bits;
    start_word(framer);
}

static epd_status send_event(const epd_framer *framer, epd_event event, epd_error *err)
{
    return framer->sink.take(framer->sink.user, &event, err);
}

static epd_status take_bit(epd_framer *framer, int64_t time_ns, const epd_levels *now,
                           epd_error *err)
{
    if (framer->bits++ == 0)
        framer->word_ns = time_ns;
    framer->word = framer->word << 1 | (now->of[EPD_SDA] == '1');
    framer->is_corrupt |= !epd_level_is_known(now->of[EPD_SDA]);
    if (framer->bits == framer->skip_bits) {
        framer->skip_bits = 0;
        drop_word(framer, "the capture starts inside a word");
    }
    if (framer->bits < word_bits(framer))
        return EPD_OK;
    if (framer->is_corrupt || (!framer->three_wire && !epd_level_is_known(now->of[EPD_DC]))) {
        drop_word(framer, "SDA or D/C is undriven or unknown");
        return EPD_OK;
    }

    bool is_data = framer->three_wire ? framer->word >> 8 != 0 : now->of[EPD_DC] == '1';
    epd_event event = {is_data ? EPD_EVENT_DATA : EPD_EVENT_COMMAND, (uint8_t)framer->word,
                       time_ns};
    framer->words++;
    start_word(framer);
    return send_event(framer, event, err);
}

static epd_status send_pin(const epd_framer *framer, epd_event_kind kind, char before, char after,
                           int64_t time_ns, epd_error *err)
{
    if (before == after || !epd_level_is_known(after))
        return EPD_OK;
    return send_event(framer, (epd_event){kind, after == '1', time_ns}, err);
}

/* The levels that the controller saw at a rising clock, when other wires moved in that sample. */
static epd_levels levels_at_clock(epd_framer *framer, const char *before, const epd_levels *now)
{
    epd_levels seen = *now;
    bool is_last = framer->bits + 1 == word_bits(framer);
    bool is_released = is_last && !framer->lacks_cs && now->of[EPD_CS] != '0';

    /* At a word's last clock, D/C is already moving for the next word. */
    if (is_last && epd_level_is_known(before[EPD_DC]))
        seen.of[EPD_DC] = before[EPD_DC];
    /* SDA is set before its clock. But with CS rising it goes idle, unless it is always this late.
     */
    if (is_released && framer->close_bits == 0)
        seen.of[EPD_SDA] = before[EPD_SDA];
    else
        framer->close_bits += epd_level_flipped(before[EPD_SDA], now->of[EPD_SDA]);
    return seen;
}

epd_status epd_framer_take(void *user, int64_t time_ns, const epd_levels *levels, epd_error *err)
{
    epd_framer *framer = user;
    const epd_levels last = framer->last;
    const char *before = last.of, *now = levels->of;
    bool selected = framer->lacks_cs || now[EPD_CS] == '0';
    bool is_bit = before[EPD_SCK] == '0' && now[EPD_SCK] == '1' && (selected || framer->bits > 0);
    bool ends_word = is_bit && framer->bits + 1 == word_bits(framer);
    const epd_levels seen = is_bit ? levels_at_clock(framer, before, levels) : *levels;

    framer->last = *levels;
    framer->last_ns = time_ns;
    framer->other_clocks += !is_bit && before[EPD_SCK] == '0' && now[EPD_SCK] == '1';
    if (ends_word)
        EPD_TRY(take_bit(framer, time_ns, &seen, err));
    EPD_TRY(send_pin(framer, EPD_EVENT_RESET, before[EPD_RST], now[EPD_RST], time_ns, err));
    EPD_TRY(send_pin(framer, EPD_EVENT_BUSY, before[EPD_BUSY], now[EPD_BUSY], time_ns, err));
    if (epd_level_flipped(before[EPD_RST], now[EPD_RST]))
        drop_word(framer, "a reset came inside a word");
    if (framer->lacks_cs && !framer->three_wire && epd_level_flipped(before[EPD_DC], now[EPD_DC]))
        drop_word(framer, "D/C changed inside a word");
    if (is_bit && !ends_word)
        EPD_TRY(take_bit(framer, time_ns, &seen, err));
    if (!selected)
        drop_word(framer, "CS rose inside a word");
    return EPD_OK;
}

void epd_framer_finish(epd_framer *framer)
{
    drop_word(framer, "the capture ends inside a word");
    /* A few come from the bus as it starts up. */
    if (framer->other_clocks >= MANY_CLOCKS)
        epd_console_notice(framer->console,
                           "%s: left out %zu clocks while CS is high: they are for another chip, "
                           "or the CS channel is wrong",
                           framer->source, framer->other_clocks);
    if (framer->close_bits > 0)
        epd_console_notice(
            framer->console,
            "%s: for %zu bit%s, SDA changes in the sample in which SCK rises, and its "
            "new level is taken: sample faster if the bytes look wrong",
            framer->source, framer->close_bits, framer->close_bits == 1 ? "" : "s");
    if (framer->drops > DROPS_TO_NAME)
        epd_console_notice(framer->console,
                           "%s: left out %zu bits in %zu places, and kept %zu words: check --spi "
                           "and --channels, and sample at 4 times the clock or more",
                           framer->source, framer->dropped_bits, framer->drops, framer->words);
}
