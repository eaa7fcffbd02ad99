#include "sim/ultrachip/model.h"

#include <math.h>

#include "base/common.h"

static sim_uc_group read_group(const uint8_t *bytes)
{
    sim_uc_group group = {.pair_runs = {1, 1}, .runs = bytes[5]};

    for (unsigned phase = 0; phase < UC_PHASES; phase++) {
        group.levels[phase] = bytes[0] >> (6 - 2 * phase) & 3U;
        group.frames[phase] = bytes[1 + phase];
    }
    return group;
}

static void write_group(uint8_t *bytes, const sim_uc_group *group)
{
    for (unsigned phase = 0; phase < UC_PHASES; phase++) {
        bytes[0] |= (uint8_t)(group->levels[phase] << (6 - 2 * phase));
        bytes[1 + phase] = (uint8_t)group->frames[phase];
    }
    bytes[5] = (uint8_t)group->runs;
}

const sim_uc_group_format sim_uc_six_byte_groups = {6, read_group, write_group, 255};

static sim_uc_group read_paired_group(const uint8_t *bytes)
{
    sim_uc_group group = {.pair_runs = {bytes[5], bytes[6]}, .runs = bytes[0]};

    for (size_t phase = 0; phase < UC_PHASES; phase++) {
        group.levels[phase] = bytes[1 + phase] >> 6;
        group.frames[phase] = bytes[1 + phase] & 0x3F;
    }
    return group;
}

static void write_paired_group(uint8_t *bytes, const sim_uc_group *group)
{
    bytes[0] = (uint8_t)group->runs;
    for (size_t phase = 0; phase < UC_PHASES; phase++)
        bytes[1 + phase] = (uint8_t)(group->levels[phase] << 6 | group->frames[phase]);
    bytes[5] = bytes[6] = 1;
}

const sim_uc_group_format sim_uc_seven_byte_groups = {7, read_paired_group, write_paired_group, 63};

double sim_uc_divided_frame_hz(uint8_t code)
{
    /* A 1.625 MHz oscillator, 180 clocks a line and 316 lines a frame. */
    int multiplier = code >> 3 & 7;
    int divider = code & 7;
    return divider ? 1.625e6 / (180 * 316) * multiplier / divider : 0;
}

int sim_uc_two_phase_soft_start_ms(const uint8_t *booster)
{
    return 20 + 10 * ((booster[0] >> 6) + (booster[1] >> 6));
}

double sim_uc_source_v(const sim_uc_model *model, uint8_t code)
{
    return model->source_base_v + 0.2 * EPD_MIN(code & 0x3F, model->last_source_code);
}

double sim_uc_red_v(const sim_uc_model *model, uint8_t code)
{
    if ((model->quirks & UC_FINE_RED) && (code & 0x80))
        return 2.4 + 0.1 * EPD_MIN(code & 0x7F, 2 * model->last_source_code);
    return 2.4 + 0.2 * EPD_MIN(code & 0x3F, model->last_source_code);
}

double sim_uc_vcom_v(const sim_uc_model *model, uint8_t code)
{
    const sim_uc_vcom_scale *scale = &model->vcom;
    int steps = code & scale->mask;

    return -0.10 - scale->step_v * (steps > scale->last_code ? scale->deepest_code : steps);
}

uint8_t sim_uc_vcom_code(const sim_uc_model *model, double volts)
{
    double steps = (-0.10 - volts) / model->vcom.step_v;

    return (uint8_t)lround(fmin(fmax(steps, 0), model->vcom.deepest_code));
}

uint8_t sim_uc_field_byte(const sim_uc_field *field, uint8_t parameter)
{
    return (uint8_t)((parameter & field->mask) << 8 >> (8 + field->shift));
}
