#include "sim/solomon/model.h"

#include <math.h>
#include <string.h>

/* The VCOM tables start at -0.2 V. */
#define SHALLOWEST_TENTHS 2U

unsigned sim_ssd_row_bytes(const sim_ssd_model *model)
{
    return (model->twin.sources + 7) / 8;
}

unsigned sim_ssd_range_size(const sim_ssd_model *model)
{
    return model->quirks & SSD_WHOLE_DEGREES ? 2 : 3;
}

unsigned sim_ssd_image_size(const sim_ssd_model *model)
{
    return model->settings * model->setting_size + model->ranges * sim_ssd_range_size(model);
}

void sim_ssd_read_levels(const sim_ssd_model *model, const uint8_t *lut, size_t index,
                         sim_ssd_group *group)
{
    for (size_t row = 0; row <= SSD_VCOM_ROW; row++)
        for (unsigned phase = 0; phase < SSD_PHASES; phase++)
            group->levels[row][phase] =
                (unsigned)lut[row * model->groups + index] >> (6 - 2 * phase) & 3;
}

void sim_ssd_write_levels(const sim_ssd_model *model, uint8_t *lut, size_t index,
                          const sim_ssd_group *group)
{
    for (size_t row = 0; row < SSD_VCOM_ROW; row++)
        lut[row * model->groups + index] =
            (uint8_t)(group->levels[row][0] << 6 | group->levels[row][1] << 4);
}

static sim_ssd_group read_group(const sim_ssd_model *model, const uint8_t *lut, size_t index)
{
    const uint8_t *timing = lut + 5 * (model->groups + index);
    sim_ssd_group group = {.frames = {timing[0], timing[1], timing[2], timing[3]},
                           .pair_runs = {1, 1},
                           .runs = timing[4] + 1U};

    sim_ssd_read_levels(model, lut, index, &group);
    return group;
}

static void write_group(const sim_ssd_model *model, uint8_t *lut, size_t index,
                        const sim_ssd_group *group)
{
    uint8_t *timing = lut + 5 * (model->groups + index);

    sim_ssd_write_levels(model, lut, index, group);
    timing[0] = (uint8_t)group->frames[0];
    timing[1] = (uint8_t)group->frames[1];
    timing[4] = (uint8_t)(group->runs - 1);
}

const sim_ssd_lut_format sim_ssd_five_byte_groups = {read_group, write_group, 255, 256};

/* After the rows of levels, each group has TPA, TPB, SRAB, TPC, TPD, SRCD and RP. */
#define TIMING_AT 60
#define RATES_AT 144
#define ALL_GATES_AT 150

static sim_ssd_group read_long_group(const sim_ssd_model *model, const uint8_t *lut, size_t index)
{
    const uint8_t *timing = lut + TIMING_AT + 7 * index;
    sim_ssd_group group = {
        .frames = {timing[0], timing[1], timing[3], timing[4]},
        .pair_runs = {timing[2] + 1U, timing[5] + 1U},
        .runs = timing[6] + 1U,
        .rate_code = (unsigned)lut[RATES_AT + index / 2] >> (index % 2 ? 0 : 4) & 0x0F,
        .all_gates_on = lut[ALL_GATES_AT + index / 4] >> (6 - 2 * (index % 4)) & 3,
    };

    sim_ssd_read_levels(model, lut, index, &group);
    return group;
}

static void write_long_group(const sim_ssd_model *model, uint8_t *lut, size_t index,
                             const sim_ssd_group *group)
{
    uint8_t *timing = lut + TIMING_AT + 7 * index;

    sim_ssd_write_levels(model, lut, index, group);
    timing[0] = (uint8_t)group->frames[0];
    timing[1] = (uint8_t)group->frames[1];
    timing[6] = (uint8_t)(group->runs - 1);
    memset(lut + RATES_AT, 0x22, ALL_GATES_AT - RATES_AT); /* 50 Hz */
}

const sim_ssd_lut_format sim_ssd_seven_byte_groups = {read_long_group, write_long_group, 255, 256};

static bool within(unsigned code, sim_ssd_codes codes)
{
    return code >= codes.first && code <= codes.last;
}

sim_ssd_meaning sim_ssd_usual_rate_hz(unsigned code)
{
    static const double hz[16] = {25, 25,   50,   75,   100,   125,   150,   200,
                                  25, 37.5, 62.5, 87.5, 112.5, 137.5, 162.5, 200};

    return (sim_ssd_meaning){hz[code & 0x0F], within(code, (sim_ssd_codes){0x1, 0x5}) ||
                                                  within(code, (sim_ssd_codes){0x9, 0xC})};
}

sim_ssd_meaning sim_ssd_usual_line_us(unsigned code)
{
    /* Derived from the datasheets' frame-rate tables, which use codes 2 to E. */
    static const double us[16] = {12, 14, 16, 19, 22, 26,  30,  36,
                                  42, 50, 58, 68, 88, 118, 158, 212};

    return (sim_ssd_meaning){us[code & 0x0F], within(code & 0x0F, (sim_ssd_codes){0x2, 0xE})};
}

bool sim_ssd_vgh_listed(const sim_ssd_model *model, const uint8_t *codes)
{
    if (codes[0] == 0 && (model->quirks & SSD_VGH_CODE_0))
        return true;
    if (model->quirks & SSD_VGL_IN_VGH_BYTE)
        return within(codes[0] >> 4U, model->vgh) && (codes[0] & 0x0F) <= model->vgl;
    return within(codes[0], model->vgh) && codes[1] == model->vgl;
}

sim_ssd_meaning sim_ssd_vsh_v(const sim_ssd_model *model, unsigned code)
{
    sim_ssd_codes low = {0x8E, model->last_low_vsh ? model->last_low_vsh : 0xCE};

    if (model->quirks & SSD_ONE_SOURCE_RAIL) {
        code &= model->one_rail_mask;
        return (sim_ssd_meaning){15 + ((double)code - model->factory.rails[0]) / 2,
                                 within(code, model->vsh)};
    }
    if (code & 0x80)
        return (sim_ssd_meaning){2.4 + (code - 142.0) / 10, within(code, low)};
    return (sim_ssd_meaning){fmin(9 + (code - 35.0) / 5, 18), within(code, model->vsh)};
}

sim_ssd_meaning sim_ssd_vsl_v(const sim_ssd_model *model, unsigned code)
{
    if (model->quirks & SSD_ONE_SOURCE_RAIL) {
        sim_ssd_meaning high = sim_ssd_vsh_v(model, code);
        return (sim_ssd_meaning){-high.value, high.listed};
    }
    return (sim_ssd_meaning){-fmin(9 + (code - 26.0) / 4, 18),
                             within(code, model->vsl) && code % 2 == 0};
}

static uint8_t listed_vcom_code(const sim_ssd_model *model, unsigned tenths)
{
    uint8_t code = (uint8_t)(model->vcom.at_0_v + model->vcom.per_tenth * tenths);

    return model->vcom.one_lower && strchr(model->vcom.one_lower, code - 1) ? (uint8_t)(code - 1)
                                                                            : code;
}

sim_ssd_meaning sim_ssd_vcom_v(const sim_ssd_model *model, unsigned code)
{
    for (unsigned tenths = SHALLOWEST_TENTHS; tenths <= model->vcom.deepest_tenths; tenths++)
        if (listed_vcom_code(model, tenths) == code)
            return (sim_ssd_meaning){tenths / -10.0, !model->vcom.unlisted};
    double depth = ((double)code - model->vcom.at_0_v) / (10 * model->vcom.per_tenth);
    return (sim_ssd_meaning){-fmin(fmax(depth, 0), model->vcom.deepest_tenths / 10.0), false};
}

uint8_t sim_ssd_vcom_code(const sim_ssd_model *model, double volts)
{
    double tenths = fmin(fmax(round(-10 * volts), SHALLOWEST_TENTHS), model->vcom.deepest_tenths);
    return listed_vcom_code(model, (unsigned)tenths);
}
