/* The OTP that a panel leaves the factory with, worked out from its glass.
 *
 * A full waveform drives each pixel away from its target, shakes it, and drives it to the target
 * for as long as it drove it away, so that every row nets zero. */
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "sim/solomon/solomon.h"

#define FRAME_MS 20
#define SWINGS_PER_DRIVE 1.6 /* the last tenth of a swing is slow */
#define COLDEST_C (-25)
#define RED_SHARE 0.55 /* of the update time */

#define FULL_V 15U
#define RED_V 4U
#define RED_CODE 0x9E

/* The levels of rows 0 to 3, two bits each from the lowest. */
#define ROWS(r0, r1, r2, r3) ((r0) | (r1) << 2 | (r2) << 4 | (r3) << 6)
enum {
    REST,
    BLACK,
    WHITE,
    RED
};

/* What all four controllers can run: two phases of one length, repeated. */
typedef struct {
    unsigned levels[2];
    unsigned frames[2];
    unsigned runs;
} group;

typedef struct {
    const sim_ssd_model *model;
    group groups[6];
    size_t count;
} waveform;

/* The lower edges of the ranges, each of which ends where the next begins. */
static const int few_edges_c[] = {-128, -15, -5, 5, 15, 22, 35};
static const int many_edges_c[] = {-128, -20, -15, -10, -5, 0, 5, 10, 15, 20, 30, 40};

static unsigned clamped(double value, unsigned most)
{
    return (unsigned)fmin(fmax(value, 1), most);
}

static unsigned max_frames(const waveform *wave)
{
    return wave->model->id == SIM_SSD1673 ? 31 : 255;
}

static unsigned max_runs(const waveform *wave)
{
    return wave->model->id == SIM_SSD1673 ? 64 : 256;
}

/* One level for at least `ms`. Gives the time that it takes. */
static double add_hold(waveform *wave, unsigned levels, double ms)
{
    unsigned runs = clamped(ceil(ms / FRAME_MS / max_frames(wave)), max_runs(wave));
    unsigned frames = clamped(ceil(ms / FRAME_MS / runs), max_frames(wave));

    wave->groups[wave->count++] = (group){{levels}, {frames}, runs};
    return FRAME_MS * (double)(frames * runs);
}

/* Fills about `ms` with pulses of up to `pulse_ms`, towards the target and away again. */
static void add_shake(waveform *wave, unsigned towards, unsigned away, double pulse_ms, double ms)
{
    double pairs = ms / FRAME_MS / 2;
    unsigned longest = clamped(pulse_ms / FRAME_MS, max_frames(wave));
    unsigned runs = clamped(ceil(pairs / longest), max_runs(wave));
    unsigned frames = clamped(round(pairs / runs), max_frames(wave));

    if (pairs >= 0.5)
        wave->groups[wave->count++] = (group){{towards, away}, {frames, frames}, runs};
}

/* The red rows stay at white for as many volt-seconds as red then takes. */
static void add_red(waveform *wave, unsigned units)
{
    unsigned runs = clamped(ceil(units / 16.0), max_runs(wave));
    unsigned each = clamped(round((double)units / runs), 16);

    wave->groups[wave->count++] = (group){{ROWS(REST, REST, WHITE, WHITE)}, {each * RED_V}, runs};
    wave->groups[wave->count++] = (group){{ROWS(REST, REST, RED, RED)}, {each * FULL_V}, runs};
}

static void design_full(waveform *wave, bool red, double swing_ms, double update_ms)
{
    unsigned away = red ? ROWS(WHITE, BLACK, BLACK, BLACK) : ROWS(WHITE, BLACK, WHITE, BLACK);
    unsigned towards = away ^ 0xFF;
    double red_ms = red ? RED_SHARE * update_ms : 0;

    double drive_ms = add_hold(wave, away, SWINGS_PER_DRIVE * swing_ms);
    add_shake(wave, towards, away, swing_ms, update_ms - red_ms - 2 * drive_ms - FRAME_MS);
    add_hold(wave, towards, SWINGS_PER_DRIVE * swing_ms);
    if (red)
        add_red(wave, (unsigned)(red_ms / FRAME_MS / (RED_V + FULL_V)));
    add_hold(wave, REST, FRAME_MS);
}

static void design_differential(waveform *wave, double swing_ms)
{
    add_hold(wave, ROWS(REST, WHITE, BLACK, REST), SWINGS_PER_DRIVE * swing_ms);
    add_hold(wave, REST, FRAME_MS);
}

static void write_group(const sim_ssd_model *model, const group *from, size_t index, uint8_t *lut)
{
    unsigned repeats = from->runs - 1;

    if (model->id == SIM_SSD1673) {
        for (size_t phase = 0; phase < 2; phase++) {
            lut[2 * index + phase] = (uint8_t)from->levels[phase];
            lut[16 + 2 * index + phase] =
                (uint8_t)(from->frames[phase] | (repeats >> 3 * phase & 7) << 5);
        }
        return;
    }
    for (size_t row = 0; row < EPD_FILM_ROWS; row++)
        lut[row * model->groups + index] = (uint8_t)((from->levels[0] >> 2 * row & 3) << 6 |
                                                     (from->levels[1] >> 2 * row & 3) << 4);
    size_t stride = model->id == SIM_SSD1680 ? 7 : 5;
    uint8_t *timing = lut + 5 * (size_t)model->groups + stride * index;
    timing[0] = (uint8_t)from->frames[0];
    timing[1] = (uint8_t)from->frames[1];
    timing[stride - 1] = (uint8_t)repeats;
}

/* The widest lines that let this glass's gates scan in a frame; dummy lines make up the rest. */
static void choose_scan(const sim_ssd *chip, uint8_t *width, uint8_t *dummy)
{
    double lines = 0;

    for (*width = chip->model->id == SIM_SSD1673 ? 0xB : 0xE;; --*width) {
        lines = round(1e3 * FRAME_MS / sim_ssd_line_us(chip->model, *width).value);
        if (lines > chip->parts.glass->film.height || *width == 2)
            break;
    }
    *dummy = (uint8_t)clamped(lines - chip->parts.glass->film.height, 127);
}

static uint8_t trailer_byte(const sim_ssd *chip, sim_ssd_place place)
{
    static const uint8_t rails[] = {0x41, RED_CODE, 0x32};
    uint8_t width, dummy;

    choose_scan(chip, &width, &dummy);
    switch (place.opcode) {
    case SSD_GATE_VOLTAGE:
        return 0x17;
    case SSD_SOURCE_VOLTAGE:
        return sim_ssd_is(chip, SIM_SSD1673) ? 0x19 : rails[place.index];
    case SSD_VCOM:
        return chip->cells[SSD_CELL_VCOM];
    case SSD_DUMMY_LINES:
        return dummy;
    case SSD_LINE_WIDTH:
        return width;
    default:
        return 0x22; /* the normal end option */
    }
}

static void write_setting(sim_ssd *chip, size_t slot, const waveform *wave, int low_c, int high_16)
{
    const sim_ssd_model *model = chip->model;
    uint8_t *setting = chip->otp + slot * model->setting_size;
    size_t first_with_range = model->settings - model->ranges;

    for (size_t i = 0; i < wave->count; i++)
        write_group(model, &wave->groups[i], i, setting);
    if (model->id == SIM_SSD1680)
        memset(setting + 144, 0x22, 6); /* 50 Hz */
    for (size_t i = model->lut_size; i < model->setting_size; i++)
        setting[i] = trailer_byte(chip, model->trailer[i - model->lut_size]);
    if (slot < first_with_range)
        return;

    unsigned low = (unsigned)(16 * low_c) & 0xFFF, high = (unsigned)high_16 & 0xFFF;
    uint8_t *range =
        chip->otp + (size_t)model->settings * model->setting_size + 3 * (slot - first_with_range);
    range[0] = (uint8_t)low;
    range[1] = (uint8_t)(high << 4 | low >> 8);
    range[2] = (uint8_t)(high >> 4);
}

void sim_ssd_program_factory(sim_ssd *chip)
{
    const sim_glass *glass = chip->parts.glass;
    bool ssd1673 = sim_ssd_is(chip, SIM_SSD1673);
    const int *edges = ssd1673 ? few_edges_c : many_edges_c;
    size_t ranges = ssd1673 ? EPD_COUNT(few_edges_c) : EPD_COUNT(many_edges_c);
    /* Each waveform suits the cold end of its range; this is the one that 25 C gets. */
    double room_slowness = epd_film_slowness(&epd_film_defaults, ssd1673 ? 22 : 20);

    memset(chip->otp, 0, sim_ssd_image_size(chip->model));
    chip->cells[SSD_CELL_VCOM] = sim_ssd_vcom_code(chip->model, glass->factory_vcom_v);
    if (glass->ping_pong && !ssd1673)
        chip->cells[SSD_CELL_OPTIONS + chip->model->ping_pong_byte] |= SSD_PING_PONG;
    for (size_t i = 0; i < ranges; i++) {
        int high_16 = i + 1 < ranges ? 16 * edges[i + 1] : 0x7FF;
        double slowness = epd_film_slowness(&epd_film_defaults, EPD_MAX(edges[i], COLDEST_C));
        double swing_ms = glass->factory_swing_ms * slowness;
        waveform full = {chip->model}, differential = {chip->model};

        design_full(&full, glass->film.red && !ssd1673, swing_ms,
                    glass->factory_update_ms * slowness / room_slowness - chip->model->overhead_ms);
        write_setting(chip, i, &full, edges[i], high_16);
        if (ssd1673)
            continue;
        size_t slot = ranges + i;
        design_differential(&differential, swing_ms);
        /* Waveshare's driver for red glass leaves 0x22 at its reset value, which is mode 2. */
        write_setting(chip, slot, glass->film.red ? &full : &differential, edges[i], high_16);
        chip->cells[SSD_CELL_OPTIONS + 1 + slot / 8] |= (uint8_t)(1U << slot % 8);
    }
}
