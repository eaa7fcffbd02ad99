/* The OTP that a panel leaves the factory with, worked out from its glass.
 *
 * A full waveform drives each pixel away from its target, shakes it, and drives it to the target
 * for as long as it drove it away, so that every row nets zero. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "sim/solomon/solomon.h"

#define FRAME_MS 20
#define SWINGS_PER_DRIVE 1.6 /* the last tenth of a swing is slow */
#define COLDEST_C (-25)
#define RED_SHARE 0.55 /* of the update time */

/* A hidden waveform has no temperature of its own. */
#define HIDDEN_FOR_C 20
#define HIDDEN_HALF_RANGE_C 5
#define FAST_SHARE 0.5 /* of the update time */
#define FAST_RED_SHARE 0.75

#define FULL_V 15U
#define RED_V 4U

/* The levels of rows 0 to 3, two bits each from the lowest. */
#define ROWS(r0, r1, r2, r3) ((r0) | (r1) << 2 | (r2) << 4 | (r3) << 6)
enum {
    REST,
    BLACK,
    WHITE,
    RED
};

/* What every LUT format can hold: two phases of one length, repeated. */
typedef struct {
    unsigned levels[2];
    unsigned frames[2];
    unsigned runs;
} group;

typedef struct {
    const sim_ssd_lut_format *format;
    double frame_ms;
    group groups[6];
    size_t count;
} waveform;

static unsigned clamped(double value, unsigned most)
{
    return (unsigned)fmin(fmax(value, 1), most);
}

/* One level for at least `ms`. Gives the time that it takes. */
static double add_hold(waveform *wave, unsigned levels, double ms)
{
    unsigned runs =
        clamped(ceil(ms / wave->frame_ms / wave->format->max_frames), wave->format->max_runs);
    unsigned frames = clamped(ceil(ms / wave->frame_ms / runs), wave->format->max_frames);

    wave->groups[wave->count++] = (group){{levels}, {frames}, runs};
    return wave->frame_ms * (double)(frames * runs);
}

/* Fills about `ms` with pulses of up to `pulse_ms`, towards the target and away again. */
static void add_shake(waveform *wave, unsigned towards, unsigned away, double pulse_ms, double ms)
{
    double pairs = ms / wave->frame_ms / 2;
    unsigned longest = clamped(pulse_ms / wave->frame_ms, wave->format->max_frames);
    /* Without repeats, it has the phases that the two drives and the rest leave. */
    unsigned most = wave->format->max_phases
                        ? (wave->format->max_phases - 1) / 2 - wave->groups[0].runs
                        : wave->format->max_runs;
    unsigned runs = clamped(ceil(pairs / longest), most);
    unsigned frames = clamped(round(pairs / runs), wave->format->max_frames);

    if (pairs >= 0.5 && most > 0)
        wave->groups[wave->count++] = (group){{towards, away}, {frames, frames}, runs};
}

/* The red rows stay at white for as many volt-seconds as red then takes. */
static void add_red(waveform *wave, unsigned units)
{
    unsigned most = EPD_MIN(16, wave->format->max_frames / FULL_V);
    unsigned runs = clamped(ceil((double)units / most), wave->format->max_runs);
    unsigned each = clamped(round((double)units / runs), most);

    wave->groups[wave->count++] = (group){{ROWS(REST, REST, WHITE, WHITE)}, {each * RED_V}, runs};
    wave->groups[wave->count++] = (group){{ROWS(REST, REST, RED, RED)}, {each * FULL_V}, runs};
}

static void design_full(waveform *wave, bool red, double swing_ms, double update_ms)
{
    unsigned away = red ? ROWS(WHITE, BLACK, BLACK, BLACK) : ROWS(WHITE, BLACK, WHITE, BLACK);
    unsigned towards = away ^ 0xFF;
    double red_ms = red ? RED_SHARE * update_ms : 0;

    double drive_ms = add_hold(wave, away, SWINGS_PER_DRIVE * swing_ms);
    add_shake(wave, towards, away, swing_ms, update_ms - red_ms - 2 * drive_ms - wave->frame_ms);
    add_hold(wave, towards, SWINGS_PER_DRIVE * swing_ms);
    if (red)
        add_red(wave, (unsigned)(red_ms / wave->frame_ms / (RED_V + FULL_V)));
    add_hold(wave, REST, wave->frame_ms);
}

static void design_differential(waveform *wave, double swing_ms)
{
    add_hold(wave, ROWS(REST, WHITE, BLACK, REST), SWINGS_PER_DRIVE * swing_ms);
    add_hold(wave, REST, wave->frame_ms);
}

/* To black and to white, and then each grey's part of the way back. */
static void design_grey(waveform *wave, const uint8_t *codes, double swing_ms)
{
    static const double swings[] = {1, 1.0 / 4, 1.0 / 3}; /* between neighbours, from black */
    unsigned darkened = 0;

    add_hold(wave, ROWS(BLACK, BLACK, BLACK, BLACK), SWINGS_PER_DRIVE * swing_ms);
    add_hold(wave, ROWS(WHITE, WHITE, WHITE, WHITE), SWINGS_PER_DRIVE * swing_ms);
    for (size_t level = 0; level < EPD_COUNT(swings); level++) {
        darkened |= (unsigned)BLACK << 2 * (codes[level] & 3);
        add_hold(wave, darkened, swings[level] * swing_ms);
    }
    add_hold(wave, REST, wave->frame_ms);
}

static void write_group(const sim_ssd_model *model, const group *from, bool mode_2, size_t index,
                        uint8_t *lut)
{
    sim_ssd_group to = {
        .frames = {from->frames[0], from->frames[1]}, .pair_runs = {1, 1}, .runs = from->runs};

    for (size_t row = 0; row < EPD_FILM_ROWS; row++)
        for (size_t phase = 0; phase < 2; phase++)
            to.levels[row][phase] = from->levels[phase] >> 2 * row & 3;
    if (model->format->write_rows)
        model->format->write_rows(lut, mode_2, index, &to);
    else
        model->format->write(model, lut, index, &to);
}

/* The widest lines that let this glass's gates scan in a frame; dummy lines make up the rest. */
static void choose_scan(const sim_ssd *chip, uint8_t *width, uint8_t *dummy)
{
    double lines = 0;

    for (*width = chip->model->factory.widest_line;; --*width) {
        lines = round(1e3 * FRAME_MS / chip->model->line_us(*width).value);
        if (lines > chip->parts.glass->film.height || *width == 2)
            break;
    }
    *dummy = (uint8_t)clamped(lines - chip->parts.glass->film.height, 127);
}

static uint8_t trailer_byte(const sim_ssd *chip, sim_ssd_place place)
{
    uint8_t width, dummy;

    switch (place.opcode) {
    case SSD_GATE_VOLTAGE:
        return chip->model->factory.vgh;
    case SSD_SOURCE_VOLTAGE:
        return chip->model->factory.rails[place.index];
    case SSD_VCOM:
        return chip->cells[SSD_CELL_VCOM];
    case SSD_DUMMY_LINES:
    case SSD_LINE_WIDTH:
        choose_scan(chip, &width, &dummy);
        return place.opcode == SSD_LINE_WIDTH ? width : dummy;
    case SSD_END_OPTION:
        return 0x22; /* the normal one */
    default:
        return 0;
    }
}

static void write_setting(sim_ssd *chip, size_t slot, bool mode_2, const waveform *wave, int low_c,
                          int high_16)
{
    const sim_ssd_model *model = chip->model;
    uint8_t *setting = chip->otp + slot * model->setting_size;
    size_t first_with_range = model->settings - model->ranges;

    for (size_t i = 0; i < wave->count; i++)
        write_group(model, &wave->groups[i], mode_2, i, setting);
    for (size_t i = model->lut_size; i < model->setting_size; i++)
        setting[i] = trailer_byte(chip, model->trailer[i - model->lut_size]);
    if (mode_2)
        chip->cells[SSD_CELL_OPTIONS + 1 + slot / 8] |= (uint8_t)(1U << slot % 8);
    if (slot < first_with_range)
        return;

    unsigned low = (unsigned)(16 * low_c) & 0xFFF, high = (unsigned)high_16 & 0xFFF;
    uint8_t *range = chip->otp + (size_t)model->settings * model->setting_size +
                     sim_ssd_range_size(model) * (slot - first_with_range);
    if (sim_ssd_has(chip, SSD_WHOLE_DEGREES)) {
        range[0] = (uint8_t)(low >> 4);
        range[1] = (uint8_t)(high >> 4);
        return;
    }
    range[0] = (uint8_t)low;
    range[1] = (uint8_t)(high << 4 | low >> 8);
    range[2] = (uint8_t)(high >> 4);
}

/* Where a setting cannot choose its frame rate, the glass's gates scan at the reset values. */
static double frame_ms_of(const sim_ssd *chip)
{
    const sim_ssd_model *model = chip->model;
    double lines = chip->parts.glass->film.height, line_us = 0;

    if (!model->line_us || model->factory.widest_line)
        return FRAME_MS;
    for (const sim_ssd_listing *row = model->commands; row->opcode; row++) {
        if (row->opcode == SSD_DUMMY_LINES)
            lines += row->reset[0];
        if (row->opcode == SSD_LINE_WIDTH)
            line_us = model->line_us(row->reset[0]).value;
    }
    return lines * line_us / 1e3;
}

/* How far a hidden waveform's range goes to each side, in degrees. It stops short of the others. */
static int reach_of(const sim_hidden_waveform *hidden, int celsius)
{
    int reach = HIDDEN_HALF_RANGE_C;

    for (size_t i = 0; i < SIM_MAX_HIDDEN && hidden[i].kind; i++)
        if (hidden[i].celsius != celsius)
            reach = EPD_MIN(reach, abs(hidden[i].celsius - celsius) / 2);
    return reach;
}

static double swing_ms_at(const sim_ssd *chip, double celsius)
{
    return chip->parts.glass->factory_swing_ms *
           epd_film_slowness(epd_film_parameters_of(chip->parts.film), celsius);
}

/* They come last, so that they win over the hottest range. */
static void write_hidden(sim_ssd *chip, size_t slot)
{
    const sim_glass *glass = chip->parts.glass;
    const sim_ssd_model *model = chip->model;
    const sim_hidden_waveform *hidden =
        glass->hidden[0].kind ? glass->hidden : model->factory.hidden;
    double swing_ms = swing_ms_at(chip, HIDDEN_FOR_C);

    for (size_t i = 0; i < SIM_MAX_HIDDEN && hidden[i].kind && slot < model->settings; i++) {
        waveform wave = {model->format, frame_ms_of(chip)};
        bool red = glass->film.red && model->twin.red && !hidden[i].lacks_red;
        double fast_share = red ? FAST_RED_SHARE : FAST_SHARE;
        /* Four greys need four rows, which a layout for three colours does not have. */
        bool mode_2 = hidden[i].kind == SIM_HIDDEN_PARTIAL ||
                      (hidden[i].kind == SIM_HIDDEN_GREY && model->format->write_rows);
        int celsius = hidden[i].celsius, reach = reach_of(hidden, celsius);

        if (hidden[i].kind == SIM_HIDDEN_GREY)
            design_grey(&wave, hidden[i].grey_codes, swing_ms);
        else if (hidden[i].kind == SIM_HIDDEN_PARTIAL)
            design_differential(&wave, swing_ms);
        else
            design_full(&wave, red, swing_ms,
                        glass->factory_update_ms *
                            (hidden[i].kind == SIM_HIDDEN_FAST ? fast_share : 1));
        write_setting(chip, slot++, mode_2, &wave, celsius - EPD_MAX(reach, 1),
                      EPD_MIN(16 * (celsius + reach), 0x7FF));
    }
}

void sim_ssd_program_factory(sim_ssd *chip)
{
    const sim_glass *glass = chip->parts.glass;
    const sim_ssd_model *model = chip->model;
    const int8_t *edges = model->factory.from_c;
    size_t ranges = model->factory.ranges, room = 0;

    /* Each waveform suits the cold end of its range. That of 25 C takes the glass's update time. */
    while (room + 1 < ranges && edges[room + 1] < 25)
        room++;
    double room_stretch = sim_factory_stretch(edges[room]);

    memset(chip->otp, 0, sim_ssd_image_size(chip->model));
    chip->cells[SSD_CELL_VCOM] = sim_ssd_vcom_code(chip->model, glass->factory_vcom_v);
    if (glass->ping_pong && model->ping_pong_byte)
        chip->cells[SSD_CELL_OPTIONS + chip->model->ping_pong_byte] |= SSD_PING_PONG;
    for (size_t i = 0; i < ranges; i++) {
        int high_16 = i + 1 < ranges ? 16 * edges[i + 1] : 0x7FF;
        double stretch = sim_factory_stretch(EPD_MAX(edges[i], COLDEST_C));
        double swing_ms = swing_ms_at(chip, EPD_MAX(edges[i], COLDEST_C));
        waveform full = {model->format, frame_ms_of(chip)}, differential = full;

        design_full(&full, glass->film.red && model->twin.red, swing_ms,
                    glass->factory_update_ms * stretch / room_stretch - chip->model->overhead_ms);
        write_setting(chip, i, false, &full, edges[i], high_16);
        if (sim_ssd_has(chip, SSD_INITIAL_DISPLAY))
            continue;
        design_differential(&differential, swing_ms);
        /* Little red glass has a differential waveform. Ping-pong is a sign of one. */
        bool as_full = glass->film.red && !model->factory.red_has_partial && !glass->ping_pong;
        write_setting(chip, ranges + i, true, as_full ? &full : &differential, edges[i], high_16);
    }
    write_hidden(chip, 2 * ranges);
}
