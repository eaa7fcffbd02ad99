#include "wave/model/rows.h"

#include <string.h>

#include "wave/model/codec.h"
#include "wave/model/timeline.h"

typedef epd_meaning meaning_set[EPD_SOURCE_SLOTS];

static const meaning_set absolute = {{"black", 0},
                                     {"white", 1},
                                     {"black_alt", 2, EPD_OMITTED_COPIES, 0},
                                     {"white_alt", 3, EPD_OMITTED_COPIES, 1}};
static const meaning_set differential = {
    {"black_to_white", 1}, {"white_to_black", 2}, {"black_to_black", 0}, {"white_to_white", 3}};
static const meaning_set two_row_differential = {{"black_to_white", 1}, {"white_to_black", 0}};
static const meaning_set grey = {{"black"}, {"dark_grey"}, {"light_grey"}, {"white"}};
static const meaning_set red_at_3 = {
    {"black", 0}, {"white", 1}, {"red", 3}, {"red_alt", 2, EPD_OMITTED_COPIES, 3}};
static const meaning_set red_at_2 = {
    {"black", 0}, {"white", 1}, {"red", 2}, {"red_alt", 3, EPD_OMITTED_COPIES, 2}};

/* Where the third row is red's alone. */
static const meaning_set without_red = {
    {"black", 0}, {"white", 1}, {"unused", 2, EPD_OMITTED_EMPTY}};

/* With red, the table that otherwise ends black (0x23) ends white. */
static const meaning_set red_at_1 = {
    {"black", 0}, {"white", 2}, {"red", 1}, {"unused", 3, EPD_OMITTED_EMPTY}};

static const epd_meaning *source_meanings(const epd_wave *wave)
{
    if (wave->colours == EPD_COLOURS_GREY)
        return grey;
    if (wave->colours == EPD_COLOURS_BWR && !epd_codec_has_one_table(wave->codec))
        return red_at_1;
    if (wave->colours == EPD_COLOURS_BWR)
        return wave->red_code == 2 ? red_at_2 : red_at_3;
    if (wave->kind == EPD_KIND_DIFFERENTIAL)
        return wave->codec->groups[2] ? differential : two_row_differential;
    return wave->codec->groups[2] && !wave->codec->groups[3] ? without_red : absolute;
}

size_t epd_wave_meanings(const epd_wave *wave, epd_meaning meanings[EPD_SLOTS])
{
    const epd_meaning *sources = source_meanings(wave);
    size_t count = 0;

    for (; count < EPD_SOURCE_SLOTS && wave->codec->groups[count]; count++) {
        meanings[count] = sources[count];
        if (wave->colours == EPD_COLOURS_GREY)
            meanings[count].slot = wave->grey_codes[count];
    }
    if (wave->codec->groups[EPD_SLOT_VCOM])
        meanings[count++] = (epd_meaning){"vcom", EPD_SLOT_VCOM};
    return count;
}

epd_row epd_row_at_rest(const epd_row *row)
{
    epd_row rest = *row;

    for (size_t g = 0; g < EPD_MAX_GROUPS; g++)
        epd_levels_unpack(&rest.groups[g], 0);
    return rest;
}

bool epd_row_equal(const epd_row *a, const epd_row *b)
{
    return memcmp(a, b, sizeof(*a)) == 0;
}

bool epd_wave_row_is_copy(const epd_wave *wave, const epd_meaning *row)
{
    return row->omitted == EPD_OMITTED_COPIES &&
           epd_row_equal(&wave->rows[row->slot], &wave->rows[row->original]);
}

static const epd_row *longest_source(const epd_wave *wave)
{
    unsigned longest = 0;

    for (unsigned slot = 1; slot < EPD_SOURCE_SLOTS; slot++)
        if (epd_wave_row_totals(wave, slot, 0).frames >
            epd_wave_row_totals(wave, longest, 0).frames)
            longest = slot;
    return &wave->rows[longest];
}

epd_row epd_wave_omitted_row(const epd_wave *wave, const epd_meaning *meaning, bool one_timing)
{
    epd_row empty;

    if (meaning->omitted == EPD_OMITTED_COPIES)
        return wave->rows[meaning->original];
    if (meaning->omitted == EPD_OMITTED_RESTS && one_timing)
        return epd_row_at_rest(&wave->rows[0]);
    /* The VCOM table may be what times the refresh, so it must last as long as any other. */
    if (meaning->slot == EPD_SLOT_VCOM)
        return epd_row_at_rest(longest_source(wave));
    epd_row_clear(&empty, wave->codec);
    return empty;
}
