/* The waveforms that a virtual panel is shipped with. Every table nets zero volt-seconds.
 *
 * Black and white: swings to and fro that end on the target. On red glass, red pixels are then
 * pushed towards white and coaxed back at a low voltage, while the others wait to swing last. */
#include <math.h>
#include <string.h>

#include "sim/ultrachip/chip.h"

#define LUT_VERSION 0x01
#define FULL_SOURCE_CODE 0x2B
#define RED_CODE 0x08 /* 4 V */
#define MOST_FRAMES 255
/* A pulse lasts at least this many of the film's swings at 15 V, which allows for 11 V rails. */
#define PULSE_SWINGS 3
#define RED_SHARE 0.4              /* of the update */
#define BUILT_IN_UPDATE_FRAMES 175 /* GxEPD2 measured 3507 ms at 50 Hz */
#define BUILT_IN_PULSE_FRAMES 40

/* Each range is tuned for a temperature near its cold end, except that 25 C is tuned for itself. */
static const struct {
    int8_t up_to_c;
    double tuned_c;
} ranges[] = {{-15, -20}, {-5, -10}, {2, 0},   {7, 5},   {12, 10},
              {19, 15},   {29, 25},  {39, 33}, {127, 42}};

/* In frames. */
typedef struct {
    unsigned pulse, swings; /* a swing is a pulse each way */
    unsigned red_push, red_coax;
    unsigned rest;
} timing;

static unsigned whole(double frames)
{
    return (unsigned)lround(fmin(fmax(frames, 0), 1e6));
}

static timing plan(unsigned frames, double shortest_pulse, double red_ratio)
{
    timing made = {0};

    frames -= EPD_MIN(frames, UC_TAIL_FRAMES);
    if (red_ratio > 0) {
        made.red_push = whole(frames * RED_SHARE * red_ratio);
        made.red_coax = whole(made.red_push / red_ratio);
        frames -= EPD_MIN(frames, made.red_push + made.red_coax);
    }
    made.swings = whole(fmin(fmax(floor(frames / (2 * shortest_pulse)), 1), 8));
    made.pulse = EPD_MAX(frames / (2 * made.swings), 1);
    made.rest = frames - EPD_MIN(frames, 2 * made.swings * made.pulse);
    return made;
}

static bool fits(const timing *frames)
{
    return frames->pulse <= MOST_FRAMES && frames->red_push <= 4 * MOST_FRAMES &&
           frames->red_coax <= 4 * MOST_FRAMES;
}

/* One level for up to 1020 frames. Returns where the next group goes. */
static uint8_t *put_hold(uint8_t *group, unsigned level, unsigned frames)
{
    if (frames == 0)
        return group;
    group[0] = (uint8_t)(level * 0x55);
    for (unsigned phase = 0; phase < 4; phase++)
        group[1 + phase] = (uint8_t)EPD_MIN((frames + phase) / 4, MOST_FRAMES);
    group[5] = 1;
    return group + UC_GROUP_SIZE;
}

static uint8_t *put_swings(uint8_t *group, unsigned last_level, const timing *frames)
{
    unsigned first_level = last_level == UC_LEVEL_GND ? UC_LEVEL_GND : last_level ^ 3;

    group[0] = (uint8_t)(first_level << 6 | last_level << 4);
    group[1] = group[2] = (uint8_t)EPD_MIN(frames->pulse, MOST_FRAMES);
    group[5] = (uint8_t)frames->swings;
    return group + UC_GROUP_SIZE;
}

/* The table that leaves a pixel at the colour of this level. */
static void put_table(uint8_t *table, size_t size, unsigned level, const timing *frames)
{
    memset(table, 0, size);
    if (level == UC_LEVEL_VDHR) {
        table = put_swings(table, UC_LEVEL_VDL, frames);
        table = put_hold(table, UC_LEVEL_VDL, frames->red_push);
        table = put_hold(table, UC_LEVEL_VDHR, frames->red_coax);
    } else {
        table = put_hold(table, UC_LEVEL_GND, frames->red_push);
        table = put_hold(table, UC_LEVEL_GND, frames->red_coax);
        table = put_swings(table, level, frames);
    }
    put_hold(table, UC_LEVEL_GND, frames->rest);
}

static bool drives_red(const sim_uc *chip)
{
    return chip->parts.glass->film.red && chip->model->variant != UC8175;
}

static unsigned final_level(const sim_uc *chip, size_t table)
{
    static const uint8_t by_colour[] = {UC_LEVEL_GND, UC_LEVEL_VDL, UC_LEVEL_VDHR, UC_LEVEL_VDL,
                                        UC_LEVEL_VDH};
    static const uint8_t by_change[] = {UC_LEVEL_GND, UC_LEVEL_VDL, UC_LEVEL_VDL, UC_LEVEL_VDH,
                                        UC_LEVEL_VDH};

    return drives_red(chip) || chip->model->variant == UC8175 ? by_colour[table] : by_change[table];
}

/* Returns the code of the fastest frame rate at which the counts fit their bytes. */
static uint8_t plan_range(const sim_uc *chip, double temperature_c, timing *frames)
{
    static const uint8_t uc8151_codes[] = {0x3A, 0x3C, 0x3F, 0x0A, 0x0C};
    static const uint8_t uc8175_codes[] = {0x13, 0x09, 0x04, 0x02, 0x01};
    const uint8_t *codes = chip->model->variant == UC8175 ? uc8175_codes : uc8151_codes;
    const sim_glass *glass = chip->parts.glass;
    double red_ratio = sim_uc_red_v(RED_CODE) / sim_uc_source_v(chip->model, FULL_SOURCE_CODE);

    for (size_t i = 0;; i++) {
        double frames_per_ms = sim_uc_frame_hz(chip->model, codes[i]) / 1000 *
                               epd_film_slowness(&epd_film_defaults, temperature_c);
        *frames = plan(whole(glass->factory_update_ms * frames_per_ms),
                       PULSE_SWINGS * glass->factory_swing_ms * frames_per_ms,
                       drives_red(chip) ? red_ratio : 0);
        if (fits(frames) || i + 1 == EPD_COUNT(uc8151_codes))
            return codes[i];
    }
}

static void put_record(const sim_uc *chip, uint8_t *record, double temperature_c)
{
    const sim_uc_otp_layout *layout = &chip->model->otp;
    const uint8_t power[] = {0, 0, FULL_SOURCE_CODE, FULL_SOURCE_CODE,
                             drives_red(chip) ? RED_CODE : 0};
    timing frames;
    uint8_t rate = plan_range(chip, temperature_c, &frames);

    for (size_t i = 0; layout->record_header[i].mask; i++) {
        const sim_uc_field *field = &layout->record_header[i];
        if (field->opcode == UC_PLL)
            record[i] = rate;
        else if (field->opcode == UC_VDCS)
            record[i] = sim_uc_vcom_code(chip->parts.glass->factory_vcom_v);
        else
            record[i] = field->opcode == UC_PWR ? power[field->parameter] : 0;
    }
    for (size_t i = 0; i < UC_TABLES; i++)
        if (layout->tables[i].size)
            put_table(&record[layout->tables[i].at], layout->tables[i].size, final_level(chip, i),
                      &frames);
}

/* The registers as a reset left them, but with the module's size. */
static void put_defaults(sim_uc *chip)
{
    const sim_uc_otp_layout *layout = &chip->model->otp;
    const sim_glass *glass = chip->parts.glass;
    uint8_t *size = chip->registers[UC_TRES];
    uint8_t *byte = &chip->otp[layout->defaults_at];

    *size++ = (uint8_t)glass->default_width;
    if (chip->model->largest.height > UINT8_MAX)
        *size++ = (uint8_t)(glass->default_height >> 8);
    *size = (uint8_t)glass->default_height;
    *byte++ = UC_CHECK_CODE;
    for (const sim_uc_field *field = layout->defaults; field->mask; field++)
        *byte++ = chip->registers[field->opcode][field->parameter];
}

void sim_uc_factory_program(sim_uc *chip)
{
    const sim_uc_otp_layout *layout = &chip->model->otp;

    if (chip->parts.glass->default_width)
        put_defaults(chip);
    chip->otp[0] = UC_CHECK_CODE;
    memset(&chip->otp[1], LUT_VERSION, layout->boundaries_at - 1);
    for (size_t i = 0; i < EPD_COUNT(ranges); i++) {
        chip->otp[layout->boundaries_at + i] = (uint8_t)ranges[i].up_to_c;
        put_record(chip, &chip->otp[sim_uc_otp_record_at(chip, i)], ranges[i].tuned_c);
    }
}

/* It is in the silicon, so it knows nothing of the glass, and leaves the voltages to the host. */
void sim_uc_factory_built_in_lut(sim_uc *chip)
{
    size_t range = 0;

    while (sim_uc_temperature_c(chip) > ranges[range].up_to_c)
        range++;
    double slowness = epd_film_slowness(&epd_film_defaults, ranges[range].tuned_c);
    timing frames =
        plan(whole(BUILT_IN_UPDATE_FRAMES * slowness), BUILT_IN_PULSE_FRAMES * slowness, 0);
    for (size_t i = UC_TABLE_WHITE; i <= UC_TABLE_BLACK; i++)
        put_table(chip->tables[i], UC_TABLE_SIZE, final_level(chip, i), &frames);
}
