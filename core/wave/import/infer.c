/* What a table is for, from what its rows would do to a film. */
#include <math.h>

#include "wave/import/import.h"
#include "wave/model/timeline.h"

/* A nominal film. Only the order of the results matters, so it need not be the panel's. */
#define SWING_VOLT_MS (15 * 150.0)
#define SLOW_SWING_VOLT_MS (15 * 300.0)
#define NOMINAL_VOLTS 15
#define NOMINAL_FRAME_MS 20

/* Two shades are the same if they differ by less than this share of black to white. */
#define SAME_SHADE 0.03

/* A row whose net drive is below this share of all its drive is meant to balance by itself. */
#define BALANCED_SHARE 0.25

/* Red takes seconds. A shorter use of its rail is a fine step towards black. */
#define MIN_RED_FRAMES 25

/* Real tables have a few hundred spans. */
#define MAX_SPANS 2000

typedef struct {
    double from_black, from_white; /* where the pixel ends: 0 is black and 1 white */
} outcome;

static outcome play(const epd_wave *wave, unsigned slot, double swing_volt_ms)
{
    epd_timeline timeline = {wave, slot};
    outcome end = {0, 1};
    epd_span span;

    for (int n = 0; n < MAX_SPANS && epd_timeline_next(&timeline, &span); n++) {
        double volts = isnan(span.volts) ? NOMINAL_VOLTS : fabs(span.volts);
        double ms = isnan(span.ms) ? span.frames * NOMINAL_FRAME_MS : span.ms;
        int direction = (span.level == EPD_LEVEL_LOW) - (span.level == EPD_LEVEL_HIGH);
        double step = direction * volts * ms / swing_volt_ms;

        end.from_black = fmax(0, fmin(1, end.from_black + step));
        end.from_white = fmax(0, fmin(1, end.from_white + step));
    }
    return end;
}

static unsigned long red_frames(const epd_wave *wave, unsigned slot)
{
    return epd_wave_row_totals(wave, slot, 0).level_frames[EPD_LEVEL_THIRD];
}

/* With one timing for all rows, drivers put red in row 2, row 3 or both. */
static uint8_t likely_red_code(const epd_wave *wave)
{
    if (!epd_codec_has_two_red_rows(wave->codec))
        return epd_codec_usual_red_code(wave->codec);
    return red_frames(wave, 2) > red_frames(wave, 3) ? 2 : 3;
}

/* Levels in phases that never play do not count. */
static bool drive_alike(const epd_wave *wave, unsigned slot, unsigned other)
{
    epd_timeline timelines[] = {{wave, slot}, {wave, other}};
    epd_span a;
    epd_span b;

    for (int n = 0; n < MAX_SPANS; n++) {
        bool more = epd_timeline_next(&timelines[0], &a);

        if (more != epd_timeline_next(&timelines[1], &b))
            return false;
        if (!more)
            break;
        if (a.level != b.level || a.frames != b.frames)
            return false;
    }
    return true;
}

/* Without red, a row has a twin two slots away that ends on the same colour. */
static bool drives_red(const epd_wave *wave)
{
    unsigned slot = epd_codec_has_one_table(wave->codec) ? likely_red_code(wave) : 1;

    return wave->codec->red && red_frames(wave, slot) >= MIN_RED_FRAMES &&
           !drive_alike(wave, slot, slot ^ 2U);
}

/* Sorts the codes from dark to light. True if they make four shades, whatever was there before. */
static bool order_on_film(const epd_wave *wave, double swing_volt_ms,
                          uint8_t codes[EPD_SOURCE_SLOTS])
{
    double shades[EPD_SOURCE_SLOTS];
    bool distinct = true;

    for (uint8_t slot = 0; slot < EPD_SOURCE_SLOTS; slot++) {
        outcome end = play(wave, slot, swing_volt_ms);
        size_t at = slot;

        shades[slot] = (end.from_black + end.from_white) / 2;
        distinct = distinct && end.from_white - end.from_black < SAME_SHADE;
        for (; at > 0 && shades[codes[at - 1]] > shades[slot]; at--)
            codes[at] = codes[at - 1];
        codes[at] = slot;
    }
    for (size_t i = 1; i < EPD_SOURCE_SLOTS; i++)
        distinct = distinct && shades[codes[i]] - shades[codes[i - 1]] > SAME_SHADE;
    return distinct;
}

/* The dark grey of a table for slower ink is black on the nominal film. */
static bool order_greys(const epd_wave *wave, uint8_t codes[EPD_SOURCE_SLOTS])
{
    return order_on_film(wave, SLOW_SWING_VOLT_MS, codes) ||
           order_on_film(wave, SWING_VOLT_MS, codes);
}

static bool balances_alone(const epd_wave *wave, unsigned slot)
{
    epd_row_totals totals = epd_wave_row_totals(wave, slot, 0);
    double high = (double)totals.level_frames[EPD_LEVEL_HIGH];
    double low = (double)totals.level_frames[EPD_LEVEL_LOW];

    return fabs(high - low) < BALANCED_SHARE * (high + low);
}

static epd_kind infer_kind(const epd_wave *wave)
{
    unsigned rows = wave->codec->groups[3] ? 4 : 2;
    bool balanced = true;

    /* Its rows are those of three colours, and none looks at the old pixel. */
    if (rows == 2 && wave->codec->groups[2])
        return EPD_KIND_ABSOLUTE;
    if (rows == 4) {
        bool ignores_old = drive_alike(wave, 0, 2) && drive_alike(wave, 1, 3);
        bool row_2_blackens = play(wave, 2, SWING_VOLT_MS).from_white < 1;

        if (ignores_old || (!row_2_blackens && play(wave, 0, SWING_VOLT_MS).from_white < 1))
            return EPD_KIND_ABSOLUTE;
    }
    for (unsigned slot = 0; slot < rows; slot++)
        balanced = balanced && balances_alone(wave, slot);
    return balanced ? EPD_KIND_ABSOLUTE : EPD_KIND_DIFFERENTIAL;
}

static epd_colours infer_colours(const epd_wave *wave)
{
    uint8_t codes[EPD_SOURCE_SLOTS];

    if (wave->kind == EPD_KIND_DIFFERENTIAL)
        return EPD_COLOURS_BW;
    if (drives_red(wave))
        return EPD_COLOURS_BWR;
    return wave->codec->groups[3] && order_greys(wave, codes) ? EPD_COLOURS_GREY : EPD_COLOURS_BW;
}

void epd_wave_infer(epd_wave *wave)
{
    if (!wave->colours)
        wave->colours = infer_colours(wave);
    if (!wave->kind)
        wave->kind = wave->colours == EPD_COLOURS_BW ? infer_kind(wave) : EPD_KIND_ABSOLUTE;
    if (wave->colours == EPD_COLOURS_BWR)
        wave->red_code = likely_red_code(wave);
    if (wave->colours == EPD_COLOURS_GREY)
        order_greys(wave, wave->grey_codes);
}
