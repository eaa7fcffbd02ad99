/* The stages of a conversion that do not depend on the frame rate. */
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "epdlab/text.h"
#include "wave/edit/conversion.h"
#include "wave/model/setting.h"
#include "wave/model/timeline.h"

void epd_conversion_note(epd_conversion *conversion, const char *what, const char *format, ...)
{
    char message[512];
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    conversion->out_of_memory |=
        json_array_append_new(conversion->changes,
                              json_pack("{ssss}", "what", what, "message", message)) != 0;
}

/* The target's rails, VCOM and option bytes. */

/* The coarsest step of any rail, and of any VCOM: a larger change is no rounding. */
#define RAIL_STEP_V 0.501
#define VCOM_STEP_V 0.101
#define SAME_V 0.005

/* The ratio of the rails sets the DC balance, so it matters more than their size. */
#define RATIO_WEIGHT_V 50
#define MAX_RATIO_ERROR 0.05

static bool uses_red(const epd_conversion *conversion)
{
    const epd_wave *from = &conversion->from;

    for (size_t slot = 0; from->codec->red && slot < EPD_SOURCE_SLOTS; slot++)
        if (conversion->source_slots[slot] >= 0 &&
            epd_wave_row_totals(from, (unsigned)conversion->source_slots[slot], 0)
                .level_frames[EPD_LEVEL_THIRD])
            return true;
    return false;
}

static void note_value(epd_conversion *conversion, epd_setting setting, double from, double to)
{
    const char *key = epd_setting_describe(setting)->key;
    char was[EPD_NUMBER_SIZE], is[EPD_NUMBER_SIZE];

    if (fabs(from - to) > SAME_V)
        epd_conversion_note(conversion, key, "%s goes from %s V to %s V", key,
                            epd_number_format(was, from, 2), epd_number_format(is, to, 2));
}

static epd_status refuse_value(const epd_conversion *conversion, epd_setting setting, double from,
                               double to, const char *advice)
{
    char was[EPD_NUMBER_SIZE], is[EPD_NUMBER_SIZE];

    return EPD_FAIL(conversion->err, EPD_ERR_FAILED,
                    "%s is %s V, and the nearest that it can make is %s V: %s",
                    epd_setting_describe(setting)->key, epd_number_format(was, from, 2),
                    epd_number_format(is, to, 2), advice);
}

static double rail(const epd_wave *wave, epd_level level)
{
    return epd_wave_level_volts(wave, 0, level);
}

static void set_rails(epd_wave *wave, uint8_t high_code, double ratio)
{
    epd_wave_state(wave, EPD_SETTING_SOURCE_HIGH, high_code);
    if (wave->codec->scales[EPD_SETTING_SOURCE_LOW].value)
        epd_wave_state(wave, EPD_SETTING_SOURCE_LOW,
                       epd_setting_nearest(wave->codec, EPD_SETTING_SOURCE_LOW,
                                           ratio * rail(wave, EPD_LEVEL_HIGH)));
}

static double ratio_error(const epd_wave *wave, double ratio)
{
    return fabs(rail(wave, EPD_LEVEL_LOW) / rail(wave, EPD_LEVEL_HIGH) / ratio - 1);
}

static bool rails_near(const epd_wave *wave, double high, double low)
{
    return fabs(rail(wave, EPD_LEVEL_HIGH) - high) <= RAIL_STEP_V &&
           fabs(rail(wave, EPD_LEVEL_LOW) - low) <= RAIL_STEP_V;
}

static void choose_rails(epd_wave *wave, double high, double low)
{
    const double out_of_reach_v = 100;
    double least = INFINITY;
    uint8_t best = 0;

    for (unsigned code = 0; code <= UINT8_MAX; code++) {
        if (isnan(wave->codec->scales[EPD_SETTING_SOURCE_HIGH].value(code)))
            continue;
        set_rails(wave, (uint8_t)code, low / high);
        double cost = fabs(rail(wave, EPD_LEVEL_HIGH) - high) +
                      RATIO_WEIGHT_V * ratio_error(wave, low / high) +
                      (rails_near(wave, high, low) ? 0 : out_of_reach_v);

        if (cost < least - 1e-9) {
            least = cost;
            best = (uint8_t)code;
        }
    }
    set_rails(wave, best, low / high);
}

static epd_status convert_rails(epd_conversion *conversion, bool trade_voltage)
{
    const epd_wave *from = &conversion->from;
    epd_wave *to = &conversion->to;
    double high = rail(from, EPD_LEVEL_HIGH), low = rail(from, EPD_LEVEL_LOW);

    if (isnan(high) || isnan(low))
        return EPD_FAIL(conversion->err, EPD_ERR_FAILED,
                        "the %s's datasheet gives no voltage for the waveform's rails: state "
                        "documented ones",
                        epd_chip_name(from->codec->chip));
    if (!from->stated[EPD_SETTING_SOURCE_HIGH])
        epd_conversion_note(conversion, "source_high_v",
                            "the waveform states no rails, so the %s's reset value of %.0f V is "
                            "assumed",
                            epd_chip_name(from->codec->chip), high);
    choose_rails(to, high, low);
    double new_high = rail(to, EPD_LEVEL_HIGH), new_low = rail(to, EPD_LEVEL_LOW);

    if (!rails_near(to, high, low)) {
        const char *advice = "change the rails, or pass --trade-voltage to keep volts x time";

        if (ratio_error(to, low / high) > MAX_RATIO_ERROR)
            return refuse_value(conversion, EPD_SETTING_SOURCE_LOW, low, new_low,
                                "make the two rails equal");
        if (!trade_voltage && fabs(new_high - high) > RAIL_STEP_V)
            return refuse_value(conversion, EPD_SETTING_SOURCE_HIGH, high, new_high, advice);
        if (!trade_voltage)
            return refuse_value(conversion, EPD_SETTING_SOURCE_LOW, low, new_low, advice);
        conversion->stretch = high / new_high;
        epd_conversion_note(conversion, "frames",
                            "trading voltage for time: each drive lasts %.0f%% as long. A film is "
                            "not linear, so check the picture",
                            100 * conversion->stretch);
    }
    note_value(conversion, EPD_SETTING_SOURCE_HIGH, high, new_high);
    note_value(conversion, EPD_SETTING_SOURCE_LOW, low, new_low);
    return EPD_OK;
}

/* A setting that the drive does not need is dropped where the target has no use for it. */
static epd_status convert_voltage(epd_conversion *conversion, epd_setting setting, bool needed,
                                  double tolerance)
{
    const char *key = epd_setting_describe(setting)->key;
    double volts = epd_wave_setting(&conversion->from, setting);
    epd_wave *to = &conversion->to;
    bool possible = epd_setting_has_values(to->codec, setting) && !isnan(volts);

    if (!needed && !conversion->from.stated[setting])
        return EPD_OK;
    if (!possible && needed)
        return EPD_FAIL(conversion->err, EPD_ERR_FAILED,
                        "the waveform drives with %s, which %s: take that level out", key,
                        isnan(volts) ? "has an undocumented code" : "this chip lacks");
    if (!possible) {
        epd_conversion_note(conversion, key, "dropping %s, which %s", key,
                            isnan(volts) ? "has an undocumented code"
                            : to->codec->scales[setting].value
                                ? "has no documented code on the target"
                                : "the target lacks");
        return EPD_OK;
    }
    if (!conversion->from.stated[setting])
        epd_conversion_note(conversion, key, "assuming the reset value of %s", key);
    epd_wave_state(to, setting, epd_setting_nearest(to->codec, setting, volts));
    if (fabs(epd_wave_setting(to, setting) - volts) > tolerance)
        return refuse_value(conversion, setting, volts, epd_wave_setting(to, setting),
                            "change it in the waveform");
    note_value(conversion, setting, volts, epd_wave_setting(to, setting));
    return EPD_OK;
}

/* Option bits mean different things on each chip. */
static void note_options(epd_conversion *conversion)
{
    const epd_wave *from = &conversion->from;
    bool reserved = false;

    for (int i = 0; i < EPD_SETTINGS; i++) {
        const epd_setting_info *info = epd_setting_describe((epd_setting)i);

        if (!info->unit && from->stated[i] && from->codes[i] != from->codec->scales[i].reset)
            epd_conversion_note(conversion, info->key, "dropping %s 0x%02X, which is the %s's own",
                                info->key, from->codes[i], epd_chip_name(from->codec->chip));
    }
    for (size_t i = 0; i < from->codec->register_count; i++)
        for (size_t at = 0; at < EPD_REGISTER_MAX_BYTES; at++)
            reserved |= from->raw[i].bits[at] != 0;
    if (reserved)
        epd_conversion_note(conversion, "raw", "dropping the reserved bits and surplus bytes");
}

epd_status epd_convert_settings(epd_conversion *conversion, bool trade_voltage)
{
    bool red = uses_red(conversion);

    EPD_TRY(convert_rails(conversion, trade_voltage));
    if (red || conversion->to.codec->red)
        EPD_TRY(
            convert_voltage(conversion, EPD_SETTING_SOURCE_RED, red, red ? RAIL_STEP_V : INFINITY));
    EPD_TRY(convert_voltage(conversion, EPD_SETTING_VCOM, false, VCOM_STEP_V));
    /* The gate rails do not reach the film. */
    EPD_TRY(convert_voltage(conversion, EPD_SETTING_GATE, false, INFINITY));
    EPD_TRY(convert_voltage(conversion, EPD_SETTING_GATE_LOW, false, INFINITY));
    note_options(conversion);
    return EPD_OK;
}

/* The source's rows as one list of steps, in the target's slots and levels. */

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

static epd_status add(epd_conversion *conversion, const epd_conversion_step *step)
{
    if (conversion->steps.count == EPD_MAX_STEPS)
        return EPD_FAIL(conversion->err, EPD_ERR_FAILED,
                        "the waveform plays more than %d phases: lower its repeats", EPD_MAX_STEPS);
    conversion->steps.at[conversion->steps.count++] = *step;
    return EPD_OK;
}

/* --trade-voltage changes only the main rails, so red keeps its voltage and its time. */
static epd_status add_stretched(epd_conversion *conversion, const epd_conversion_step *step)
{
    epd_conversion_step shared = *step, extra = *step;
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

static epd_status read_levels(epd_conversion *conversion, const cursor *rows,
                              epd_conversion_step *step)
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
    const epd_conversion_steps *steps = &conversion->steps;
    unsigned frames = epd_wave_tail_frames(&conversion->from);

    if (!frames || epd_wave_tail_frames(&conversion->to) || !steps->count ||
        memcmp(steps->at[steps->count - 1].levels, at_rest, sizeof(at_rest)) == 0)
        return EPD_OK;
    epd_conversion_note(conversion, "frames", "writing out the %s's %u closing frames at rest",
                        epd_chip_name(conversion->from.codec->chip), frames);
    return add(conversion, &(epd_conversion_step){
                               .group = steps->at[steps->count - 1].group,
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
        epd_conversion_step step = {0};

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
