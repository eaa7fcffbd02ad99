/* The LUT register, and the volts over time that it stands for. */
#include <stdlib.h>

#include "base/common.h"
#include "sim/solomon/solomon.h"

/* Only state repeats can pass this, and reach three million. */
#define MAX_STEPS 65536

enum {
    VSS,
    VSH1,
    VSL,
    VSH2
};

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
        bool as_seen = model->lut_read_filler && sim_ssd_plays(chip, SIM_OVER_READ, "zeros");
        return as_seen ? model->lut_read_filler : -1;
    }
    sim_ssd_place place = model->trailer[chip->count - model->lut_size];
    return chip->registers[place.opcode][place.index];
}

static size_t count_steps(const sim_ssd_group *of)
{
    size_t steps = 0;

    for (size_t phase = 0; phase < SSD_PHASES; phase++)
        if (of->frames[phase])
            steps += of->pair_runs[phase / 2];
    return steps * of->runs;
}

/* Keeps each phase's total time, but not the alternation within a pair. */
static void merge_pair_runs(sim_ssd_group *of)
{
    for (size_t phase = 0; phase < SSD_PHASES; phase++)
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

static double frame_seconds(sim_ssd *chip, const sim_ssd_group *of)
{
    if (chip->model->rate_hz)
        return 1 / interpret(chip, chip->model->rate_hz(of->rate_code), "FR", of->rate_code, "Hz");
    unsigned code = chip->registers[SSD_LINE_WIDTH][0];
    unsigned lines =
        sim_ssd_gate_number(chip, SSD_GATES, 0) + 1 + (chip->registers[SSD_DUMMY_LINES][0] & 0x7FU);
    return lines * interpret(chip, chip->model->line_us(code), "line width", code, "us") / 1e6;
}

static double level_v(sim_ssd *chip, unsigned level, bool on_vcom)
{
    const uint8_t *codes = chip->registers[SSD_SOURCE_VOLTAGE];
    bool one_rail = sim_ssd_has(chip, SSD_ONE_SOURCE_RAIL);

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
static epd_film_step *unroll_group(sim_ssd *chip, const sim_ssd_group *of, size_t row,
                                   epd_film_step *out)
{
    double frame = frame_seconds(chip, of);
    epd_film_step phases[SSD_PHASES] = {{0}};

    for (size_t phase = 0; phase < SSD_PHASES; phase++) {
        if (!of->frames[phase])
            continue;
        phases[phase].seconds = of->frames[phase] * frame;
        phases[phase].volts = level_v(chip, of->levels[row][phase], false) -
                              level_v(chip, of->levels[SSD_VCOM_ROW][phase], true);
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
    if (sim_ssd_has(chip, SSD_VSH1_ABOVE_VSH2) &&
        sim_ssd_vsh_v(chip->model, source[0]).value < sim_ssd_vsh_v(chip->model, source[1]).value)
        SSD_VIOLATION(chip, "VSH1 must not be below VSH2 (0x04)");
    if (chip->registers[SSD_END_OPTION][0] == 0x07)
        SSD_UNDOCUMENTED(chip, "end option 0x07 holds the sources: taken not to move the ink");
}

/* Those that have frames. Gives how many, and their steps in one row. */
static size_t read_groups(sim_ssd *chip, sim_ssd_group *groups, size_t *steps)
{
    size_t count = 0;

    *steps = 0;
    for (size_t i = 0; i < chip->model->groups; i++) {
        sim_ssd_group found = chip->model->format->read(chip->model, chip->lut, i);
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
    sim_ssd_group groups[SSD_MAX_GROUPS];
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
