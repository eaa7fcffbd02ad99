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
    unsigned runs = clamped(ceil(ms / FRAME_MS / wave->format->max_frames), wave->format->max_runs);
    unsigned frames = clamped(ceil(ms / FRAME_MS / runs), wave->format->max_frames);

    wave->groups[wave->count++] = (group){{levels}, {frames}, runs};
    return FRAME_MS * (double)(frames * runs);
}

/* Fills about `ms` with pulses of up to `pulse_ms`, towards the target and away again. */
static void add_shake(waveform *wave, unsigned towards, unsigned away, double pulse_ms, double ms)
{
    double pairs = ms / FRAME_MS / 2;
    unsigned longest = clamped(pulse_ms / FRAME_MS, wave->format->max_frames);
    unsigned runs = clamped(ceil(pairs / longest), wave->format->max_runs);
    unsigned frames = clamped(round(pairs / runs), wave->format->max_frames);

    if (pairs >= 0.5)
        wave->groups[wave->count++] = (group){{towards, away}, {frames, frames}, runs};
}

/* The red rows stay at white for as many volt-seconds as red then takes. */
static void add_red(waveform *wave, unsigned units)
{
    unsigned runs = clamped(ceil(units / 16.0), wave->format->max_runs);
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
    sim_ssd_group to = {
        .frames = {from->frames[0], from->frames[1]}, .pair_runs = {1, 1}, .runs = from->runs};

    for (size_t row = 0; row < EPD_FILM_ROWS; row++)
        for (size_t phase = 0; phase < 2; phase++)
            to.levels[row][phase] = from->levels[phase] >> 2 * row & 3;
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
    const sim_ssd_model *model = chip->model;
    const int8_t *edges = model->factory.from_c;
    size_t ranges = model->factory.ranges, room = 0;

    /* Each waveform suits the cold end of its range. That of 25 C takes the glass's update time. */
    while (room + 1 < ranges && edges[room + 1] < 25)
        room++;
    double room_slowness = epd_film_slowness(&epd_film_defaults, edges[room]);

    memset(chip->otp, 0, sim_ssd_image_size(chip->model));
    chip->cells[SSD_CELL_VCOM] = sim_ssd_vcom_code(chip->model, glass->factory_vcom_v);
    if (glass->ping_pong && model->ping_pong_byte)
        chip->cells[SSD_CELL_OPTIONS + chip->model->ping_pong_byte] |= SSD_PING_PONG;
    for (size_t i = 0; i < ranges; i++) {
        int high_16 = i + 1 < ranges ? 16 * edges[i + 1] : 0x7FF;
        double slowness = epd_film_slowness(&epd_film_defaults, EPD_MAX(edges[i], COLDEST_C));
        double swing_ms = glass->factory_swing_ms * slowness;
        waveform full = {model->format}, differential = {model->format};

        design_full(&full, glass->film.red && model->twin.red, swing_ms,
                    glass->factory_update_ms * slowness / room_slowness - chip->model->overhead_ms);
        write_setting(chip, i, &full, edges[i], high_16);
        if (sim_ssd_has(chip, SSD_INITIAL_DISPLAY))
            continue;
        size_t slot = ranges + i;
        design_differential(&differential, swing_ms);
        /* Waveshare's driver for red glass leaves 0x22 at its reset value, which is mode 2. */
        write_setting(chip, slot, glass->film.red ? &full : &differential, edges[i], high_16);
        chip->cells[SSD_CELL_OPTIONS + 1 + slot / 8] |= (uint8_t)(1U << slot % 8);
    }
}
