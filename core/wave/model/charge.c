#include "wave/model/charge.h"

#include <math.h>

#include "wave/model/timeline.h"

/* Used for a rail whose voltage the datasheet does not give. */
#define NOMINAL_VOLTS 15
#define NOMINAL_RED_VOLTS 5

#define BLACK_TO_WHITE 1
#define MAX_COMPENSATION_FRAMES 1e9 /* beyond any chip's table, and within an unsigned */

static double or_nominal(double volts, double nominal)
{
    return isnan(volts) ? nominal : volts;
}

double epd_charge_rail_v(const epd_wave *wave)
{
    return or_nominal(epd_wave_setting(wave, EPD_SETTING_SOURCE_HIGH), NOMINAL_VOLTS);
}

/* One frame of a level. A floating output counts as 0 V. */
static epd_charge level_charge(const epd_wave *wave, unsigned slot, epd_level level)
{
    char symbols[EPD_LEVELS + 1];
    char symbol = epd_level_symbols(wave->codec, slot, symbols)[level];

    if (symbol == '0' || symbol == 'z')
        return (epd_charge){0};
    /* Where one code sets both rails they are equal and opposite, whatever its voltage. */
    if (symbol == '+' || (symbol == '-' && !wave->codec->scales[EPD_SETTING_SOURCE_LOW].value))
        return (epd_charge){symbol == '+' ? 1 : -1};
    double volts = epd_wave_level_volts(wave, slot, level);
    double nominal = symbol == '-' ? -NOMINAL_VOLTS : symbol == 'r' ? NOMINAL_RED_VOLTS : 0;

    return (epd_charge){or_nominal(volts, nominal) / epd_charge_rail_v(wave), symbol == 'r',
                        isnan(volts + epd_wave_setting(wave, EPD_SETTING_SOURCE_HIGH))};
}

static size_t unit_group(const epd_wave *wave)
{
    for (size_t g = 0; g < wave->codec->groups[0]; g++)
        if (epd_group_frames(&wave->rows[0].groups[g]))
            return g;
    return 0;
}

uint8_t epd_charge_rate(const epd_wave *wave)
{
    return wave->group_rates[unit_group(wave)];
}

/* A frame at that rate, in frames of the unit; NAN if that is not documented. */
static double frame_length(const epd_wave *wave, uint8_t rate)
{
    const epd_scale *scale = &wave->codec->scales[EPD_SETTING_FRAME_RATE];

    if (wave->codec->clock != EPD_CLOCK_PER_GROUP || rate == epd_charge_rate(wave))
        return 1;
    return scale->value(epd_charge_rate(wave)) / scale->value(rate);
}

static void add(epd_charge *sum, epd_charge more, double times)
{
    sum->frames += times * more.frames;
    sum->uses_red |= more.uses_red;
    sum->nominal_level |= more.nominal_level;
    sum->nominal_rate |= more.nominal_rate;
}

static epd_charge phase_charge(const epd_wave *wave, unsigned slot, const epd_draft_group *group,
                               size_t phase, double frames)
{
    double played = frames * (double)epd_draft_plays(group, phase);
    double length = frame_length(wave, group->rate);
    epd_charge charge = {0};

    if (played != 0)
        add(&charge, level_charge(wave, slot, (epd_level)group->levels[phase]),
            played * or_nominal(length, 1));
    charge.nominal_rate = charge.frames != 0 && isnan(length);
    return charge;
}

static epd_charge own_charge(const epd_wave *wave, const epd_draft *draft, unsigned slot)
{
    const epd_draft_row *row = &draft->rows[slot];
    epd_charge sum = {0};

    for (const epd_draft_group *group = row->groups; group < row->groups + row->count; group++)
        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++)
            add(&sum, phase_charge(wave, slot, group, phase, group->frames[phase]), 1);
    return sum;
}

epd_charge epd_charge_of_row(const epd_wave *wave, unsigned slot)
{
    epd_draft draft;

    epd_draft_read(&draft, wave);
    epd_charge net = own_charge(wave, &draft, slot);

    if (slot != EPD_SLOT_VCOM)
        add(&net, own_charge(wave, &draft, EPD_SLOT_VCOM), -1);
    if (fabs(net.frames) < 1e-6)
        net.frames = 0;
    return net;
}

double epd_charge_volt_seconds(const epd_wave *wave, unsigned gates, epd_charge charge)
{
    if (isnan(epd_wave_busy_ms(wave, gates, NULL)))
        return NAN;
    return charge.frames * epd_charge_rail_v(wave) *
           epd_wave_frame_ms(wave, unit_group(wave), gates) / 1000;
}

/* Up to half a frame of the larger rail is left, so that balancing twice changes nothing. */
long epd_charge_frames_against(const epd_wave *wave, double frames)
{
    double low = level_charge(wave, 0, EPD_LEVEL_LOW).frames;
    double against = frames > 0 ? frames / low : -frames;

    if (fabs(frames) <= EPD_HALF_FRAME * fmax(1, -low))
        return 0;
    return lround(copysign(fmin(fabs(against), MAX_COMPENSATION_FRAMES), against));
}

int epd_balance_sum_of(const epd_wave *wave, const epd_meaning *rows, size_t place)
{
    if (rows[place].slot == EPD_SLOT_VCOM || rows[place].omitted == EPD_OMITTED_EMPTY)
        return -1;
    return wave->kind == EPD_KIND_DIFFERENTIAL && place < 2 ? BLACK_TO_WHITE
                                                            : (int)rows[place].slot;
}

/* Enters a row's own charge in every sum that it counts towards. */
static void enter(epd_balance *balance, const epd_wave *wave, unsigned slot, epd_charge charge)
{
    epd_meaning rows[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, rows);

    for (size_t i = 0; i < count; i++) {
        int sum = epd_balance_sum_of(wave, rows, i);

        if (sum >= 0 && (slot == rows[i].slot || slot == EPD_SLOT_VCOM))
            add(&balance->sums[sum], charge, slot == EPD_SLOT_VCOM ? -1 : 1);
    }
}

void epd_balance_add(epd_balance *balance, const epd_wave *wave, unsigned slot,
                     const epd_draft_group *group, size_t phase, double frames)
{
    enter(balance, wave, slot, phase_charge(wave, slot, group, phase, frames));
}

epd_balance epd_balance_of(const epd_wave *wave, const epd_draft *draft)
{
    epd_balance balance = {0};
    epd_draft own;

    if (!draft)
        epd_draft_read(&own, wave);
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        enter(&balance, wave, slot, own_charge(wave, draft ? draft : &own, slot));
    return balance;
}

const char *epd_balance_doubt(const epd_wave *wave, const epd_balance *balance)
{
    epd_charge all = {0};

    for (size_t i = 0; i < EPD_SOURCE_SLOTS; i++)
        add(&all, balance->sums[i], 1);
    if (level_charge(wave, 0, EPD_LEVEL_LOW).nominal_level)
        return "the datasheet gives no voltage for a source rail's code";
    if (all.nominal_level)
        return "the datasheet gives no voltage for a level that it uses";
    return all.nominal_rate ? "the datasheet gives no rate for a group's frame-rate code" : NULL;
}
