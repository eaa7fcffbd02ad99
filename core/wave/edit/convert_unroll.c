/* The source's rows as one list of steps, in the target's slots and levels. */
#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "wave/edit/convert.h"
#include "wave/model/timeline.h"

#define SAME_V 0.005

/* Where one of the source's rows has got to. */
typedef struct {
    epd_timeline timeline;
    epd_span span; /* its frames count down; none are left once the row is over */
} cursor;

static void advance(cursor *row, unsigned frames)
{
    row->span.frames -= EPD_MIN(frames, row->span.frames);
    if (!row->span.frames && !epd_timeline_next(&row->timeline, &row->span))
        row->span = (epd_span){.level = EPD_LEVEL_REST};
}

static bool is_needed(const epd_conversion *conversion, unsigned source_slot)
{
    for (size_t slot = 0; slot < EPD_SLOTS; slot++)
        if (conversion->source_slots[slot] == (int)source_slot)
            return true;
    return source_slot == EPD_SLOT_VCOM;
}

static epd_status check_level(const epd_conversion *conversion, unsigned slot, epd_level level)
{
    char from[EPD_LEVELS + 1], to[EPD_LEVELS + 1];

    epd_level_symbols(conversion->from.codec, slot, from);
    epd_level_symbols(conversion->to.codec, slot, to);
    if (from[level] == '?')
        return EPD_FAIL(conversion->err, EPD_ERR_FAILED,
                        "a row uses the undefined level \"?\": replace it");
    if (from[level] == 'z' && (to[level] != 'z' || !conversion->to.codec->groups[slot]))
        return EPD_FAIL(conversion->err, EPD_ERR_FAILED,
                        "%s floats (\"z\"), which this chip cannot do: replace that level",
                        slot == EPD_SLOT_VCOM ? "VCOM" : "a row");
    return EPD_OK;
}

/* The film sees the source minus VCOM, so one source level may do the work of both. */
static epd_status fold_vcom(const epd_conversion *conversion, epd_level vcom, uint8_t *level)
{
    const epd_wave *from = &conversion->from;
    double volts = epd_wave_level_volts(from, 0, (epd_level)*level) -
                   epd_wave_level_volts(from, EPD_SLOT_VCOM, vcom);

    for (int other = EPD_LEVEL_REST; other <= EPD_LEVEL_LOW; other++) {
        if (fabs(epd_wave_level_volts(from, 0, (epd_level)other) - volts) < SAME_V) {
            *level = (uint8_t)other;
            return EPD_OK;
        }
    }
    return EPD_FAIL(conversion->err, EPD_ERR_FAILED,
                    "it has no VCOM row, and without one no rail gives the film the %+.0f V that "
                    "it sees here: rest the vcom row, or choose another chip",
                    volts);
}

static epd_status add(epd_conversion *conversion, const epd_step *step)
{
    if (conversion->steps.count == EPD_MAX_STEPS)
        return EPD_FAIL(conversion->err, EPD_ERR_FAILED,
                        "the waveform plays more than %d phases: lower its repeats", EPD_MAX_STEPS);
    conversion->steps.at[conversion->steps.count++] = *step;
    return EPD_OK;
}

/* Only the main rails change in a trade, so red keeps its voltage and its time. */
static epd_status add_stretched(epd_conversion *conversion, const epd_step *step)
{
    epd_step shared = *step, extra = *step;
    bool longer = conversion->stretch > 1, main_rails = false, red = false;

    for (size_t slot = 0; slot < EPD_SLOTS; slot++) {
        uint8_t level = step->levels[slot];
        bool on_main = level == EPD_LEVEL_HIGH || level == EPD_LEVEL_LOW;

        main_rails |= on_main;
        red |= level == EPD_LEVEL_THIRD && slot != EPD_SLOT_VCOM;
        if (on_main != longer)
            extra.levels[slot] = EPD_LEVEL_REST;
    }
    if (!main_rails || conversion->stretch == 1)
        return add(conversion, step);
    shared.wanted_ms *= red && longer ? 1 : conversion->stretch;
    extra.wanted_ms *= fabs(conversion->stretch - 1);
    EPD_TRY(add(conversion, &shared));
    return red ? add(conversion, &extra) : EPD_OK;
}

static epd_status read_levels(epd_conversion *conversion, const cursor *rows, epd_step *step)
{
    const epd_codec *codec = conversion->to.codec;
    epd_level vcom = rows[EPD_SLOT_VCOM].span.level;

    EPD_TRY(check_level(conversion, EPD_SLOT_VCOM, vcom));
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        int source = conversion->source_slots[slot];

        if (!codec->groups[slot])
            continue;
        step->levels[slot] = (uint8_t)(source < 0 ? EPD_LEVEL_REST : rows[source].span.level);
        EPD_TRY(check_level(conversion, slot, (epd_level)step->levels[slot]));
        if (!codec->groups[EPD_SLOT_VCOM] && vcom != EPD_LEVEL_REST)
            EPD_TRY(fold_vcom(conversion, vcom, &step->levels[slot]));

        double volts = epd_wave_level_volts(&conversion->from, slot, (epd_level)step->levels[slot]);
        conversion->volt_ms[slot] += isnan(volts) ? 0 : volts * step->wanted_ms;
    }
    return EPD_OK;
}

/* Some controllers end with frames at rest by themselves. Others need them in the table. */
static epd_status add_tail(epd_conversion *conversion)
{
    static const uint8_t at_rest[EPD_SLOTS];
    const epd_steps *steps = &conversion->steps;
    unsigned frames = conversion->from.codec->tail_frames;

    if (!frames || conversion->to.codec->tail_frames || !steps->count ||
        memcmp(steps->at[steps->count - 1].levels, at_rest, sizeof(at_rest)) == 0)
        return EPD_OK;
    epd_conversion_note(conversion, "frames", "writing out the %s's %u closing frames at rest",
                        epd_chip_name(conversion->from.codec->chip), frames);
    return add(conversion,
               &(epd_step){.group = steps->at[steps->count - 1].group,
                           .wanted_ms = frames * epd_wave_frame_ms(&conversion->from, 0, 0)});
}

epd_status epd_convert_unroll(epd_conversion *conversion)
{
    cursor rows[EPD_SLOTS] = {0};
    bool folded = false;

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        rows[slot].timeline = (epd_timeline){&conversion->from, slot};
    for (unsigned frames = 0; frames != UINT_MAX;) {
        unsigned played = frames;
        epd_step step = {0};

        frames = UINT_MAX;
        for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
            if (is_needed(conversion, slot))
                advance(&rows[slot], played);
            if (rows[slot].span.frames && rows[slot].span.frames < frames) {
                frames = rows[slot].span.frames;
                step.group = rows[slot].span.group;
            }
        }
        if (frames == UINT_MAX)
            break;
        step.wanted_ms = frames * epd_wave_frame_ms(&conversion->from, step.group, 0);
        folded |= rows[EPD_SLOT_VCOM].span.level != EPD_LEVEL_REST;
        EPD_TRY(read_levels(conversion, rows, &step));
        EPD_TRY(add_stretched(conversion, &step));
    }
    if (folded && !conversion->to.codec->groups[EPD_SLOT_VCOM])
        epd_conversion_note(conversion, "rows", "folding the vcom row into the others");
    return add_tail(conversion);
}
