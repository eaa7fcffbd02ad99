#include "sim/ultrachip/model.h"

#include <math.h>

#include "base/common.h"

#define HIGHEST_SOURCE_CODE 0x2B
#define LOWEST_VCOM_CODE 0x3A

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
    return model->source_base_v + 0.2 * EPD_MIN(code & 0x3F, HIGHEST_SOURCE_CODE);
}

double sim_uc_red_v(uint8_t code)
{
    return 2.4 + 0.2 * EPD_MIN(code & 0x3F, HIGHEST_SOURCE_CODE);
}

double sim_uc_vcom_v(const sim_uc_model *model, uint8_t code)
{
    int steps = code & 0x3F;
    return -0.10 - 0.05 * (steps > model->last_vcom_code ? LOWEST_VCOM_CODE : steps);
}

uint8_t sim_uc_vcom_code(double volts)
{
    return (uint8_t)lround(fmin(fmax((-0.10 - volts) / 0.05, 0), LOWEST_VCOM_CODE));
}
