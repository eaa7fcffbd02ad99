/* The waveforms that a virtual panel is shipped with. Every table nets zero volt-seconds.
 *
 * Black and white: swings to and fro that end on the target. On red glass, red pixels are then
 * pushed towards white and pulled back at a low voltage, while the others wait to swing last. */
#include <math.h>
#include <string.h>

#include "sim/ultrachip/ultrachip.h"

#define LUT_VERSION 0x01
#define FULL_SOURCE_CODE 0x2B
#define RED_CODE 0x08 /* 4 V */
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
    unsigned red_push, red_pull;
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
        made.red_pull = whole(made.red_push / red_ratio);
        frames -= EPD_MIN(frames, made.red_push + made.red_pull);
    }
    made.swings = whole(fmin(fmax(floor(frames / (2 * shortest_pulse)), 1), 8));
    made.pulse = EPD_MAX(frames / (2 * made.swings), 1);
    made.rest = frames - EPD_MIN(frames, 2 * made.swings * made.pulse);
    return made;
}

static bool fits(const sim_uc_group_format *format, const timing *frames)
{
    return frames->pulse <= format->max_frames &&
           frames->red_push <= UC_PHASES * format->max_frames &&
           frames->red_pull <= UC_PHASES * format->max_frames;
}

/* One level, over the four phases of a group. Returns where the next group goes. */
static uint8_t *put_hold(const sim_uc_group_format *format, uint8_t *bytes, unsigned level,
                         unsigned frames)
{
    sim_uc_group group = {.levels = {level, level, level, level}, .pair_runs = {1, 1}, .runs = 1};

    if (frames == 0)
        return bytes;
    for (unsigned phase = 0; phase < UC_PHASES; phase++)
        group.frames[phase] = EPD_MIN((frames + phase) / UC_PHASES, format->max_frames);
    format->write(bytes, &group);
    return bytes + format->size;
}

static uint8_t *put_swings(const sim_uc_group_format *format, uint8_t *bytes, unsigned last_level,
                           const timing *frames)
{
    unsigned first_level = last_level == UC_LEVEL_GND ? UC_LEVEL_GND : last_level ^ 3;
    unsigned pulse = EPD_MIN(frames->pulse, format->max_frames);

    format->write(
        bytes, &(sim_uc_group){{first_level, last_level}, {pulse, pulse}, {1, 1}, frames->swings});
    return bytes + format->size;
}

/* The table that leaves a pixel at the colour of this level. */
static void put_table(const sim_uc_group_format *format, uint8_t *table, size_t size,
                      unsigned level, const timing *frames)
{
    memset(table, 0, size);
    if (level == UC_LEVEL_VDHR) {
        table = put_swings(format, table, UC_LEVEL_VDL, frames);
        table = put_hold(format, table, UC_LEVEL_VDL, frames->red_push);
        table = put_hold(format, table, UC_LEVEL_VDHR, frames->red_pull);
    } else {
        table = put_hold(format, table, UC_LEVEL_GND, frames->red_push);
        table = put_hold(format, table, UC_LEVEL_GND, frames->red_pull);
        table = put_swings(format, table, level, frames);
    }
    put_hold(format, table, UC_LEVEL_GND, frames->rest);
}

static bool drives_red(const sim_uc *chip)
{
    return chip->parts.glass->film.red && chip->model->twin.red;
}

static unsigned final_level(const sim_uc *chip, size_t table)
{
    static const uint8_t by_colour[] = {UC_LEVEL_GND, UC_LEVEL_VDL, UC_LEVEL_VDHR, UC_LEVEL_VDL,
                                        UC_LEVEL_VDH};
    static const uint8_t by_change[] = {UC_LEVEL_GND, UC_LEVEL_VDL, UC_LEVEL_VDL, UC_LEVEL_VDH,
                                        UC_LEVEL_VDH};

    return drives_red(chip) || sim_uc_has(chip, UC_TWO_TABLES) ? by_colour[table]
                                                               : by_change[table];
}

/* Returns the code of the fastest frame rate at which the counts fit their bytes. */
static uint8_t plan_range(const sim_uc *chip, double temperature_c, timing *frames)
{
    const uint8_t *codes = chip->model->factory_rates;
    const sim_glass *glass = chip->parts.glass;
    double red_ratio = sim_uc_red_v(RED_CODE) / sim_uc_source_v(chip->model, FULL_SOURCE_CODE);

    for (size_t i = 0;; i++) {
        double frames_per_ms = chip->model->frame_hz(codes[i]) / 1000 *
                               epd_film_slowness(&epd_film_defaults, temperature_c);
        *frames = plan(whole(glass->factory_update_ms * frames_per_ms),
                       PULSE_SWINGS * glass->factory_swing_ms * frames_per_ms,
                       drives_red(chip) ? red_ratio : 0);
        if (fits(chip->model->format, frames) || i + 1 == UC_FACTORY_RATES)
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
            put_table(chip->model->format, &record[layout->tables[i].at], layout->tables[i].size,
                      final_level(chip, i), &frames);
}

/* The registers as a reset left them, but with the module's size. */
static void put_defaults(sim_uc *chip)
{
    const sim_uc_otp_layout *layout = &chip->model->otp;
    const sim_glass *glass = chip->parts.glass;
    uint8_t *byte = &chip->otp[layout->defaults_at];

    sim_uc_set_resolution(chip, glass->default_width, glass->default_height);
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
        put_table(chip->model->format, chip->tables[i], UC_TABLE_SIZE, final_level(chip, i),
                  &frames);
}
