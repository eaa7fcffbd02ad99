/* The LUT register, and the volts over time that it stands for. */
#include <stdlib.h>

#include "base/common.h"
#include "sim/solomon/solomon.h"

#define VCOM_ROW 4
#define PHASES 4
/* Only the SSD1680's state repeats can pass this, and reach three million. */
#define MAX_STEPS 65536

enum {
    VSS,
    VSH1,
    VSL,
    VSH2
};

typedef struct {
    unsigned levels[VCOM_ROW + 1][PHASES];
    unsigned frames[PHASES];
    unsigned pair_runs[2], runs;
    unsigned rate_code;
    bool all_gates_on;
} group;

void sim_ssd_write_lut(sim_ssd *chip, uint8_t byte)
{
    if (chip->count < chip->model->lut_size)
        chip->lut[chip->count] = byte;
    else
        SSD_UNDOCUMENTED(chip, "the LUT (0x32) has %u bytes: the rest were dropped",
                         chip->model->lut_size);
    chip->lut_state = SSD_LUT_READY;
    chip->lut_missing = chip->model->lut_size - EPD_MIN(chip->count + 1, chip->model->lut_size);
}

int sim_ssd_read_lut(const sim_ssd *chip)
{
    const sim_ssd_model *model = chip->model;

    if (chip->count < model->lut_size)
        return chip->lut[chip->count];
    if (chip->count >= model->setting_size || sim_ssd_plays(chip, SIM_LUT_READ, "table")) {
        /* A real SSD1675 repeats 0x21 here. */
        bool as_seen = sim_ssd_is(chip, SIM_SSD1675) && sim_ssd_plays(chip, SIM_OVER_READ, "zeros");
        return as_seen ? 0x21 : -1;
    }
    sim_ssd_place place = model->trailer[chip->count - model->lut_size];
    return chip->registers[place.opcode][place.index];
}

static group ssd1673_group(const uint8_t *lut, size_t index)
{
    const uint8_t *timing = lut + 16 + 2 * index;
    group found = {.pair_runs = {1, 1}, .runs = 1U + (timing[0] >> 5) + 8U * (timing[1] >> 5)};

    for (size_t phase = 0; phase < 2; phase++) {
        found.frames[phase] = timing[phase] & 0x1FU;
        for (unsigned row = 0; row < EPD_FILM_ROWS; row++)
            found.levels[row][phase] = (unsigned)lut[2 * index + phase] >> 2 * row & 3;
    }
    return found;
}

static group read_group(const sim_ssd *chip, size_t index)
{
    const uint8_t *lut = chip->lut;
    size_t groups = chip->model->groups;
    group found;

    if (sim_ssd_is(chip, SIM_SSD1673))
        return ssd1673_group(lut, index);
    if (sim_ssd_is(chip, SIM_SSD1680)) {
        const uint8_t *timing = lut + 5 * groups + 7 * index;
        found = (group){
            .frames = {timing[0], timing[1], timing[3], timing[4]},
            .pair_runs = {timing[2] + 1U, timing[5] + 1U},
            .runs = timing[6] + 1U,
            .rate_code = (unsigned)lut[144 + index / 2] >> (index % 2 ? 0 : 4) & 0x0F,
            .all_gates_on = lut[150 + index / 4] >> (6 - 2 * (index % 4)) & 3,
        };
    } else {
        const uint8_t *timing = lut + 5 * groups + 5 * index;
        found = (group){
            .frames = {timing[0], timing[1], timing[2], timing[3]},
            .pair_runs = {1, 1},
            .runs = timing[4] + 1U,
        };
    }
    for (size_t row = 0; row <= VCOM_ROW; row++)
        for (unsigned phase = 0; phase < PHASES; phase++)
            found.levels[row][phase] = (unsigned)lut[row * groups + index] >> (6 - 2 * phase) & 3;
    return found;
}

static size_t count_steps(const group *of)
{
    size_t steps = 0;

    for (size_t phase = 0; phase < PHASES; phase++)
        if (of->frames[phase])
            steps += of->pair_runs[phase / 2];
    return steps * of->runs;
}

/* Keeps each phase's total time, but not the alternation within a pair. */
static void merge_pair_runs(group *of)
{
    for (size_t phase = 0; phase < PHASES; phase++)
        of->frames[phase] *= of->pair_runs[phase / 2];
    of->pair_runs[0] = of->pair_runs[1] = 1;
}

static double interpret(sim_ssd *chip, sim_ssd_meaning meaning, const char *what, unsigned code,
                        const char *unit)
{
    if (!meaning.listed)
        SSD_UNDOCUMENTED(chip, "%s code 0x%02X is not in the datasheet's table: taken as %.4g %s",
                         what, code, meaning.value, unit);
    return meaning.value;
}

static double frame_seconds(sim_ssd *chip, const group *of)
{
    if (sim_ssd_is(chip, SIM_SSD1680))
        return 1 / interpret(chip, sim_ssd_rate_hz(of->rate_code), "FR", of->rate_code, "Hz");
    unsigned code = chip->registers[SSD_LINE_WIDTH][0];
    unsigned lines =
        sim_ssd_gate_number(chip, SSD_GATES, 0) + 1 + (chip->registers[SSD_DUMMY_LINES][0] & 0x7FU);
    return lines * interpret(chip, sim_ssd_line_us(chip->model, code), "line width", code, "us") /
           1e6;
}

static double level_v(sim_ssd *chip, unsigned level, bool on_vcom)
{
    const uint8_t *codes = chip->registers[SSD_SOURCE_VOLTAGE];
    bool one_rail = sim_ssd_is(chip, SIM_SSD1673);

    if (level == VSS)
        return 0;
    if (level == VSL) {
        unsigned code = codes[one_rail ? 0 : 2];
        return interpret(chip, sim_ssd_vsl_v(chip->model, code), "VSL", code, "V");
    }
    if (level == VSH2 && (one_rail || on_vcom)) {
        SSD_UNDOCUMENTED(chip, "level 11 is not defined for %s: taken as 00",
                         on_vcom ? "VCOM" : "this controller");
        return 0;
    }
    unsigned code = codes[level == VSH2];
    return interpret(chip, sim_ssd_vsh_v(chip->model, code), "VSH", code, "V");
}

/* Writes the group's steps for one row, and gives their end. */
static epd_film_step *unroll_group(sim_ssd *chip, const group *of, size_t row, epd_film_step *out)
{
    double frame = frame_seconds(chip, of);
    epd_film_step phases[PHASES] = {{0}};

    for (size_t phase = 0; phase < PHASES; phase++) {
        if (!of->frames[phase])
            continue;
        phases[phase].seconds = of->frames[phase] * frame;
        phases[phase].volts = level_v(chip, of->levels[row][phase], false) -
                              level_v(chip, of->levels[VCOM_ROW][phase], true);
    }
    for (unsigned run = 0; run < of->runs; run++)
        for (size_t pair = 0; pair < 2; pair++)
            for (unsigned again = 0; again < of->pair_runs[pair]; again++)
                for (size_t phase = 2 * pair; phase < 2 * pair + 2; phase++)
                    if (of->frames[phase])
                        *out++ = phases[phase];
    return out;
}

static void check_analog_settings(sim_ssd *chip)
{
    const uint8_t *gate = chip->registers[SSD_GATE_VOLTAGE];
    const uint8_t *source = chip->registers[SSD_SOURCE_VOLTAGE];

    if (!sim_ssd_vgh_listed(chip->model, gate))
        SSD_UNDOCUMENTED(chip, "VGH code 0x%02X is not in the datasheet's table: the gates work",
                         gate[0]);
    if (!sim_ssd_is(chip, SIM_SSD1680))
        return;
    if (sim_ssd_vsh_v(chip->model, source[0]).value < sim_ssd_vsh_v(chip->model, source[1]).value)
        SSD_VIOLATION(chip, "VSH1 must not be below VSH2 (0x04)");
    if (chip->registers[SSD_END_OPTION][0] == 0x07)
        SSD_UNDOCUMENTED(chip, "end option 0x07 holds the sources: taken not to move the ink");
}

/* Those that have frames. Gives how many, and their steps in one row. */
static size_t read_groups(sim_ssd *chip, group *groups, size_t *steps)
{
    size_t count = 0;

    *steps = 0;
    for (size_t i = 0; i < chip->model->groups; i++) {
        group found = read_group(chip, i);
        if (count_steps(&found) == 0)
            continue;
        if (*steps + count_steps(&found) > MAX_STEPS) {
            SSD_UNDOCUMENTED(chip, "over %d phases: the model merges state repeats", MAX_STEPS);
            merge_pair_runs(&found);
        }
        if (found.all_gates_on)
            SSD_UNDOCUMENTED(chip, "all gates on (XON): taken to last as long as a scan");
        *steps += count_steps(&found);
        groups[count++] = found;
    }
    return count;
}

epd_film_step *sim_ssd_unroll(sim_ssd *chip, epd_film_drive *drive, double *seconds)
{
    group groups[SSD_MAX_GROUPS];
    size_t steps;
    size_t count = read_groups(chip, groups, &steps);
    epd_film_step *all = calloc(EPD_FILM_ROWS * steps + 1, sizeof *all);

    if (!all)
        return NULL;
    epd_film_step *end = all;
    for (size_t row = 0; row < EPD_FILM_ROWS; row++) {
        drive->steps[row] = end;
        drive->step_count[row] = steps;
        for (size_t i = 0; i < count; i++)
            end = unroll_group(chip, &groups[i], row, end);
    }
    *seconds = 0;
    for (size_t i = 0; i < steps; i++)
        *seconds += all[i].seconds;

    unsigned vcom = chip->registers[SSD_VCOM][0];
    drive->vcom_dc_v = interpret(chip, sim_ssd_vcom_v(chip->model, vcom), "VCOM", vcom, "V");
    check_analog_settings(chip);
    return all;
}
