/* Whether bytes make a credible waveform in one controller's layout. Shipping tables break each of
 * these rules now and then, so a broken rule costs points and does not rule the reading out. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "wave/import/table_format.h"
#include "wave/model/registers.h"
#include "wave/model/timeline.h"

/* The longest public table, for yellow, has 4135 frames. */
#define LONG_FRAMES 6000
#define ABSURD_FRAMES 30000

/* Net drive in one direction. Red tables reach a few hundred frames. */
#define UNBALANCED_FRAMES 1000

#define ROW_COUNT (EPD_BORDER_ROW - EPD_FIRST_ROW)
#define SIX 6
#define SEVEN 7
#define SEVEN_FRAMES_MASK 0x3F
#define SEVEN_MAX_TIMES 0x3F
#define SHORTEST_FULL_ROW 42
#define VCOM_HEADER 2
#define THREE_BYTE_ROW 15
#define TWENTY_PHASES 20

typedef struct {
    unsigned long frames;
    long net; /* the largest of any row: frames at one rail less frames at the other */
    bool drives, undefined_level, undefined_vcom, starts_without_time;
} summary;

void epd_weight_object(epd_weight *weight, int cost, const char *format, ...)
{
    va_list arguments;

    weight->points -= cost;
    if (cost <= weight->worst)
        return;
    weight->worst = cost;
    va_start(arguments, format);
    (void)vsnprintf(weight->objection, sizeof(weight->objection), format, arguments);
    va_end(arguments);
}

static void weigh_summary(const summary *seen, epd_weight *weight)
{
    if (!seen->frames)
        epd_weight_object(weight, 8, "it would play no frame");
    else if (!seen->drives)
        epd_weight_object(weight, 3, "it would drive no pixel");
    else if (seen->starts_without_time)
        epd_weight_object(weight, 3, "its first levels would be given no time");
    if (seen->frames > LONG_FRAMES)
        epd_weight_object(weight, seen->frames > ABSURD_FRAMES ? 8 : 4, "it would last %lu frames",
                          seen->frames);
    /* Pimoroni's table for yellow does so for VCOM. */
    if (seen->undefined_level || seen->undefined_vcom)
        epd_weight_object(weight, seen->undefined_level ? 3 : 1,
                          "it would select a level that the controller lacks");
    if (seen->net > UNBALANCED_FRAMES)
        epd_weight_object(weight, 1, "it would be %ld frames out of balance", seen->net);
}

static summary summarise(const epd_wave *wave)
{
    summary seen = {0};

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        const epd_group *first = &wave->rows[slot].groups[0];
        epd_row_totals totals = epd_wave_row_totals(wave, slot, 0);
        const unsigned long *at = totals.level_frames;
        char symbols[EPD_LEVELS + 1];

        if (!wave->codec->groups[slot])
            continue;
        epd_level_symbols(wave->codec, slot, symbols);
        seen.frames = EPD_MAX(seen.frames, totals.frames);
        seen.net = EPD_MAX(seen.net, labs((long)at[EPD_LEVEL_HIGH] - (long)at[EPD_LEVEL_LOW]));
        seen.drives |= at[EPD_LEVEL_REST] < totals.frames;
        if (at[EPD_LEVEL_THIRD] && symbols[EPD_LEVEL_THIRD] == '?')
            *(slot == EPD_SLOT_VCOM ? &seen.undefined_vcom : &seen.undefined_level) = true;
        /* A table with few groups would not waste one on levels that never play. */
        seen.starts_without_time |= wave->codec->phases < EPD_MAX_PHASES &&
                                    epd_levels_pack(first) && !epd_group_frames(first);
    }
    return seen;
}

static void unpack(epd_wave *wave, const epd_layout *layout, epd_table_part piece)
{
    uint8_t bytes[EPD_REGISTER_MAX_BYTES] = {0};

    if (piece.bytes)
        memcpy(bytes, piece.bytes, EPD_MIN(piece.count, layout->size));
    wave->codec->unpack(wave, layout, bytes);
}

/* Read in the wrong layout, rows start in the middle of others: after blank groups, and with
 * lengths that differ. Returns a cost, which is 0 for a tidy table. */
static unsigned untidiness(const epd_codec *codec, epd_table_part table)
{
    const epd_layout *layout = epd_codec_layout(codec, EPD_TABLE_OPCODE);
    const unsigned gap = 2 * EPD_SLOTS, stray_byte = 4 * gap;
    uint8_t mask[EPD_REGISTER_MAX_BYTES], other_mask[EPD_REGISTER_MAX_BYTES];
    unsigned cost = 0;
    epd_wave wave;

    epd_layout_mask(codec, layout, mask);
    epd_layout_mask(codec->variant.other, layout, other_mask);
    for (size_t i = 0; i < EPD_MIN(table.count, layout->size); i++)
        cost += table.bytes[i] & other_mask[i] & ~mask[i] ? stray_byte : 0;
    epd_wave_init(&wave, codec);
    unpack(&wave, layout, table);
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        const epd_group *groups = wave.rows[slot].groups;
        unsigned long frames = epd_wave_row_totals(&wave, slot, 0).frames;

        for (size_t g = 1; g < codec->groups[slot]; g++)
            if (!epd_group_frames(&groups[g - 1]) && groups[g].times && groups[g].frames[0])
                cost += epd_group_frames(&groups[g]) || !groups[g - 1].times ? gap : 0;
        cost += frames && frames != epd_wave_frames(&wave);
    }
    return cost;
}

const epd_codec *epd_table_likely_layout(const epd_codec *codec, epd_table_part table)
{
    if (!codec->variant.other)
        return codec;
    unsigned own = untidiness(codec, table), other = untidiness(codec->variant.other, table);

    return own == other ? NULL : own < other ? codec : codec->variant.other;
}

void epd_weigh_one_table(const epd_table_format *format, const epd_table_parts *pieces,
                         epd_weight *weight)
{
    const epd_codec *codec = epd_table_format_layout(format);
    const epd_codec *likely = epd_table_likely_layout(codec, pieces->table);
    epd_wave wave;

    epd_wave_init(&wave, likely ? likely : codec);
    unpack(&wave, epd_codec_layout(codec, EPD_TABLE_OPCODE), pieces->table);
    summary seen = summarise(&wave);

    weigh_summary(&seen, weight);
}

/* Twenty phases: a byte of four levels for each, then a nibble of frames for each. */
void epd_weigh_twenty_phases(const epd_table_format *format, const epd_table_parts *pieces,
                             epd_weight *weight)
{
    const uint8_t *bytes = pieces->table.bytes;
    summary seen = {0};
    unsigned idle = 0;

    (void)format;
    for (unsigned phase = 0; phase < TWENTY_PHASES; phase++) {
        unsigned levels = bytes[phase];
        unsigned frames = bytes[TWENTY_PHASES + phase / 2] >> (phase % 2 * 4) & 0x0F;

        seen.frames += frames;
        seen.drives |= levels && frames;
        seen.undefined_level |= (levels & levels >> 1 & 0x55) != 0;
        idle += levels && !frames;
    }
    weigh_summary(&seen, weight);
    /* The last four level bytes are where a table of ten phases has its first frame counts. */
    if (bytes[16] && !(bytes[TWENTY_PHASES + 8] & 0x0F))
        epd_weight_object(weight, 3, "%u of its phases would have levels and no time", idle);
}

static unsigned long six_byte_frames(epd_table_part row, size_t start)
{
    unsigned long frames = 0;

    for (size_t at = start; at + SIX <= row.count; at += SIX) {
        const uint8_t *group = row.bytes + at;

        frames += (unsigned long)(group[1] + group[2] + group[3] + group[4]) * group[5];
    }
    return frames;
}

/* Whether the VCOM row keeps time with the next row only if it is read from `start`. */
static bool vcom_starts_at(const epd_table_parts *pieces, size_t start, size_t other_start)
{
    unsigned long wanted = six_byte_frames(pieces->rows[1], 0);

    return pieces->rows[0].count == SHORTEST_FULL_ROW + VCOM_HEADER && wanted &&
           six_byte_frames(pieces->rows[0], start) == wanted &&
           six_byte_frames(pieces->rows[0], other_start) != wanted;
}

/* In a 7-byte group the first byte is a repeat count, which the rows share, and the levels are in
 * the top bits of the frame counts. */
static bool levels_are_in_counts(const epd_table_parts *pieces)
{
    const uint8_t *first = NULL;
    bool differ = false;

    for (const epd_table_part *row = pieces->rows; row < pieces->rows + ROW_COUNT; row++) {
        if (row->count < SIX)
            continue;
        first = first ? first : row->bytes;
        if (!*first || *first > SEVEN_MAX_TIMES || *row->bytes != *first)
            return false;
        for (size_t i = 1; i <= EPD_MAX_PHASES; i++)
            differ |= (row->bytes[i] ^ first[i]) > SEVEN_FRAMES_MASK;
    }
    return differ;
}

static void weigh_rows(const epd_table_format *format, const epd_table_parts *pieces,
                       epd_weight *weight)
{
    const epd_codec *codec = epd_table_format_layout(format);
    unsigned long fewest = (unsigned long)-1;
    bool ragged = false;
    epd_wave wave;

    epd_wave_init(&wave, codec);
    for (const epd_layout *layout = codec->registers; layout->role == EPD_ROLE_TABLE; layout++) {
        epd_table_part row = pieces->rows[layout->opcode - EPD_FIRST_ROW];

        unpack(&wave, layout, row);
        unsigned long frames = epd_wave_row_totals(&wave, layout->slot, 0).frames;

        fewest = frames ? EPD_MIN(fewest, frames) : fewest;
        ragged |= row.count > SIX && row.count < SHORTEST_FULL_ROW && row.count % SIX > 2;
    }
    summary seen = summarise(&wave);

    weigh_summary(&seen, weight);
    if (fewest < seen.frames)
        epd_weight_object(weight, 1, "its rows would last from %lu to %lu frames", fewest,
                          seen.frames);
    if (ragged)
        epd_weight_object(weight, 4, "its rows are not made of 6-byte groups");
    if (levels_are_in_counts(pieces))
        epd_weight_object(weight, 8, "its rows are made of 7-byte groups, not 6-byte ones");
}

void epd_weigh_six_byte_groups(const epd_table_format *format, const epd_table_parts *pieces,
                               epd_weight *weight)
{
    weigh_rows(format, pieces, weight);
    if (vcom_starts_at(pieces, VCOM_HEADER, 0))
        epd_weight_object(weight, 6, "its VCOM row starts with two bytes of options");
}

/* Six-byte groups, after two bytes of options in the VCOM row. */
void epd_weigh_vcom_header(const epd_table_format *format, const epd_table_parts *pieces,
                           epd_weight *weight)
{
    epd_table_parts groups = *pieces;

    if (groups.rows[0].count >= VCOM_HEADER) {
        groups.rows[0].bytes += VCOM_HEADER;
        groups.rows[0].count -= VCOM_HEADER;
    }
    weigh_rows(format, &groups, weight);
    if (vcom_starts_at(pieces, 0, VCOM_HEADER))
        epd_weight_object(weight, 6, "its VCOM row does not start with two bytes of options");
}

/* Times, four phases of a level and a frame count each, and the times of each pair of phases. */
void epd_weigh_seven_byte_groups(const epd_table_format *format, const epd_table_parts *pieces,
                                 epd_weight *weight)
{
    summary seen = {0};
    bool unplayed = false, whole_groups = false;

    (void)format;
    for (const epd_table_part *row = pieces->rows; row < pieces->rows + ROW_COUNT; row++) {
        unsigned long frames = 0;

        for (size_t at = 0; at + SEVEN <= row->count; at += SEVEN) {
            const uint8_t *group = row->bytes + at;
            unsigned long pass = 0;

            for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
                pass +=
                    (unsigned long)(group[1 + phase] & SEVEN_FRAMES_MASK) * group[5 + phase / 2];
                seen.drives |= group[1 + phase] > SEVEN_FRAMES_MASK;
            }
            frames += pass * group[0];
            unplayed |= group[0] > SEVEN_MAX_TIMES || (pass && !group[0]);
        }
        seen.frames = EPD_MAX(seen.frames, frames);
        whole_groups |= row->count > SHORTEST_FULL_ROW && row->count % SEVEN == 0;
    }
    weigh_summary(&seen, weight);
    if (unplayed)
        epd_weight_object(weight, 6, "its groups do not start with a repeat count");
    if (whole_groups)
        weight->points += 3;
    else if (!levels_are_in_counts(pieces))
        epd_weight_object(weight, 3, "nothing shows that its groups have 7 bytes");
}

void epd_weigh_three_byte_groups(const epd_table_format *format, const epd_table_parts *pieces,
                                 epd_weight *weight)
{
    (void)format;
    for (const epd_table_part *row = pieces->rows; row < pieces->rows + ROW_COUNT; row++)
        if (row->bytes && row->count != THREE_BYTE_ROW)
            epd_weight_object(weight, 8, "its rows do not have %d bytes", THREE_BYTE_ROW);
}
