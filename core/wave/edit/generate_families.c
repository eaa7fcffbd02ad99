/* The shape of each family. Every drive is balanced by an equal one the other way, which comes
 * first so that it cannot spoil the picture. */
#include <math.h>

#include "base/common.h"
#include "wave/edit/generate.h"
#include "wave/model/rows.h"
#include "wave/model/timeline.h"

/* Too short to sink the red pigment, but it pushes back black that has crept up. */
#define RED_CLEAR_MS 40

/* Rows are in the order of epd_wave_meanings(): black first, or black to white. */
typedef long by_row[EPD_SOURCE_SLOTS];

static size_t place_of(const epd_design *design, unsigned slot)
{
    epd_meaning meanings[EPD_SLOTS];
    size_t count = epd_wave_meanings(&design->wave, meanings);

    for (size_t i = 0; i < count; i++)
        if (meanings[i].slot == slot && slot != EPD_SLOT_VCOM)
            return i;
    return EPD_SOURCE_SLOTS;
}

static void append(epd_design *design, unsigned slot, const epd_draft_group *group)
{
    epd_draft_row *row = &design->draft.rows[slot];

    if (group->times && (group->frames[0] || group->frames[1]))
        epd_draft_insert(row, row->count, group);
}

/* Positive frames are towards black. */
static void drive(epd_design *design, long sign, const by_row frames)
{
    long by_slot[EPD_SLOTS] = {0};

    for (unsigned slot = 0; slot < EPD_SOURCE_SLOTS; slot++) {
        size_t place = place_of(design, slot);

        if (place < EPD_SOURCE_SLOTS)
            by_slot[slot] = sign * frames[place];
    }
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        epd_draft_group group = epd_draft_stairs(by_slot, slot, design->wave.group_rates[0]);

        append(design, slot, &group);
    }
}

/* `levels` has two characters of "0+-r" for each row. */
static void cycle(epd_design *design, long times, long first, long second, const char *levels)
{
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        epd_draft_group group = epd_draft_blank(design->wave.group_rates[0]);
        size_t place = place_of(design, slot);

        group.times = (unsigned)times;
        group.frames[0] = (unsigned)first;
        group.frames[1] = (unsigned)second;
        for (size_t phase = 0; phase < 2 && place < EPD_SOURCE_SLOTS; phase++)
            for (unsigned level = 0; level < EPD_LEVELS; level++)
                if ("0+-r"[level] == levels[3 * place + phase])
                    group.levels[phase] = (uint8_t)level;
        append(design, slot, &group);
    }
}

/* In the last group, if that has a phase to spare. */
static void rest(epd_design *design)
{
    const epd_draft_row *first = &design->draft.rows[0];
    size_t last = first->count - 1, phase = 0;

    while (phase < EPD_MAX_PHASES && first->groups[last].frames[phase])
        phase++;
    if (phase == EPD_MAX_PHASES) {
        cycle(design, 1, design->values[EPD_PARAMETER_REST], 0, "00 00 00 00");
        return;
    }
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        design->draft.rows[slot].groups[last].frames[phase] =
            (unsigned)design->values[EPD_PARAMETER_REST];
}

/* Also fast, which has no shaking. */
static void draw_full(epd_design *design)
{
    long frames = design->values[EPD_PARAMETER_DRIVE], shake = design->values[EPD_PARAMETER_SHAKE];
    const by_row targets = {frames, -frames, frames, -frames};

    drive(design, -1, targets);
    cycle(design, design->values[EPD_PARAMETER_SHAKE_CYCLES], shake, shake, "+- -+ +- -+");
    drive(design, 1, targets);
    rest(design);
}

static void draw_differential(epd_design *design)
{
    long frames = design->values[EPD_PARAMETER_DRIVE];

    drive(design, 1, (by_row){-frames, frames});
    rest(design);
}

static void draw_pulse(epd_design *design)
{
    long frames = design->values[EPD_PARAMETER_DRIVE];
    const by_row targets = {frames, -frames, frames, -frames};

    if (design->values[EPD_PARAMETER_BALANCED])
        drive(design, -1, targets);
    drive(design, 1, targets);
    rest(design);
}

/* Every pixel goes to white, so that its grey does not depend on the old picture.
 * With `overlap`, black makes its round trips the other way, and needs no long drive after them. */
static void draw_grey(epd_design *design)
{
    const long *values = design->values;
    const by_row targets = {values[EPD_PARAMETER_DRIVE], values[EPD_PARAMETER_DARK],
                            values[EPD_PARAMETER_LIGHT]};

    if (targets[2] >= targets[1] || targets[1] >= targets[0])
        epd_fields_fail(design->fields, "dark_grey_ms",
                        "must lie between light_grey_ms and drive_ms, but light grey, dark grey "
                        "and the drive come to %ld, %ld and %ld frames: spread them, or raise "
                        "frame_hz",
                        targets[2], targets[1], targets[0]);
    bool overlap = values[EPD_PARAMETER_OVERLAP];
    const by_row from_white = {targets[overlap ? 1 : 0], targets[1], targets[2]};

    drive(design, -1, from_white);
    cycle(design, values[EPD_PARAMETER_SHAKE_CYCLES], targets[0], targets[0],
          overlap ? "-+ +- +- +-" : "+- +- +- +-");
    drive(design, 1, from_white);
    rest(design);
}

static void draw_red(epd_design *design)
{
    const epd_wave *wave = &design->wave;
    long red_cv = lround(100 * epd_wave_setting(wave, EPD_SETTING_SOURCE_RED));
    long low_cv = lround(-100 * epd_wave_setting(wave, EPD_SETTING_SOURCE_LOW));
    long frames = design->values[EPD_PARAMETER_DRIVE],
         cycles = design->values[EPD_PARAMETER_RED_CYCLES];
    const by_row targets = {frames, -frames};
    long step = 1;

    if (red_cv >= low_cv)
        epd_fields_fail(design->fields, "red_v", "must be less than volts");
    /* Only some lengths on the red rail equal a whole number of frames on the low one. */
    while (step * cycles * red_cv % low_cv)
        step++;
    long red = EPD_MAX((design->values[EPD_PARAMETER_RED] + step / 2) / step, 1) * step;
    long owed = red * cycles * red_cv / low_cv;
    long clear = lround(RED_CLEAR_MS / epd_wave_frame_ms(wave, 0, 0));

    clear = EPD_MIN(clear, owed / cycles);
    owed -= clear * cycles;
    design->values[EPD_PARAMETER_RED] = red;
    drive(design, -1, (by_row){frames, -frames, owed, owed});
    cycle(design, design->values[EPD_PARAMETER_SHAKE_CYCLES], frames, frames, "+- +- +- +-");
    cycle(design, cycles, clear, red, "00 00 -r -r");
    drive(design, 1, targets);
    rest(design);
}

#define TIME(id, key, ms, help)                                                                    \
    &(const epd_parameter)                                                                         \
    {                                                                                              \
        id, key "_frames", key "_ms", ms, 0, 0, help                                               \
    }
#define COUNT(id, key, fallback, min, max, help)                                                   \
    &(const epd_parameter)                                                                         \
    {                                                                                              \
        id, key, NULL, fallback, min, max, help                                                    \
    }
#define DRIVE(ms) TIME(EPD_PARAMETER_DRIVE, "drive", ms, "the drive to black or white")
#define SHAKES(count, min)                                                                         \
    COUNT(EPD_PARAMETER_SHAKE_CYCLES, "shake_cycles", count, min, 64,                              \
          "round trips that clear the old picture")
#define REST COUNT(EPD_PARAMETER_REST, "rest_frames", 1, 1, 255, "at 0 V, at the end")

const epd_wave_family epd_wave_families[EPD_WAVE_FAMILIES] = {
    {"full",
     "black and white from any picture, with shaking",
     EPD_KIND_ABSOLUTE,
     EPD_COLOURS_BW,
     draw_full,
     {DRIVE(320), TIME(EPD_PARAMETER_SHAKE, "shake", 200, "each half of a round trip"),
      SHAKES(2, 0), REST}},
    {"fast",
     "black and white from any picture, with one flash",
     EPD_KIND_ABSOLUTE,
     EPD_COLOURS_BW,
     draw_full,
     {DRIVE(280), REST}},
    {"differential",
     "only the pixels that change, with no flash",
     EPD_KIND_DIFFERENTIAL,
     EPD_COLOURS_BW,
     draw_differential,
     {DRIVE(280), REST}},
    {"grey",
     "four levels",
     EPD_KIND_ABSOLUTE,
     EPD_COLOURS_GREY,
     draw_grey,
     {DRIVE(320), TIME(EPD_PARAMETER_LIGHT, "light_grey", 40, "from white to light grey"),
      TIME(EPD_PARAMETER_DARK, "dark_grey", 80, "from white to dark grey"), SHAKES(2, 1),
      COUNT(EPD_PARAMETER_OVERLAP, "overlap", 0, 0, 1,
            "drive black during the round trips: shorter, and needs fewer phases"),
      REST}},
    {"red",
     "black, white and red",
     EPD_KIND_ABSOLUTE,
     EPD_COLOURS_BWR,
     draw_red,
     {DRIVE(400), TIME(EPD_PARAMETER_RED, "red", 1500, "on the red rail, in each cycle"),
      COUNT(EPD_PARAMETER_RED_CYCLES, "red_cycles", 3, 1, 64, "drives on the red rail"),
      SHAKES(3, 1), REST}},
    {"pulse",
     "one pulse towards the target, to measure the film",
     EPD_KIND_ABSOLUTE,
     EPD_COLOURS_BW,
     draw_pulse,
     {&(const epd_parameter){EPD_PARAMETER_DRIVE, "frames", "ms", 80, 0, 0, "the pulse"},
      COUNT(EPD_PARAMETER_BALANCED, "balanced", 1, 0, 1,
            "pay for it with the opposite pulse first"),
      REST}},
};
