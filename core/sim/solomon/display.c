/* A display: the volts over time that the LUT stands for, and the LUT row of each pixel. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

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

static double nominal_frame_seconds(sim_ssd *chip, const sim_ssd_group *of)
{
    if (chip->model->rate_hz)
        return 1 / interpret(chip, chip->model->rate_hz(of->rate_code), "FR", of->rate_code, "Hz");
    unsigned code = chip->registers[SSD_LINE_WIDTH][0];
    unsigned lines =
        sim_ssd_gate_number(chip, SSD_GATES, 0) + 1 + (chip->registers[SSD_DUMMY_LINES][0] & 0x7FU);
    return lines * interpret(chip, chip->model->line_us(code), "line width", code, "us") / 1e6;
}

static double frame_seconds(sim_ssd *chip, const sim_ssd_group *of)
{
    return nominal_frame_seconds(chip, of) * (1 + chip->model->slow_pct / 100);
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
        unsigned vcom = of->levels[SSD_VCOM_ROW][phase];
        phases[phase].floating = vcom == VSH2 && chip->model->format->read_row;
        if (row != SSD_VCOM_ROW)
            phases[phase].volts = level_v(chip, of->levels[row][phase], false);
        if (!phases[phase].floating)
            phases[phase].volts -= level_v(chip, vcom, true);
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
    if (sim_ssd_has(chip, SSD_NO_LOW_VSH1) && (source[0] & 0x80))
        SSD_UNDOCUMENTED(chip, "VSH1 code 0x%02X is listed only for VSH2: taken to mean the same",
                         source[0]);
    if (chip->registers[SSD_END_OPTION][0] == 0x07)
        SSD_UNDOCUMENTED(chip, "end option 0x07 holds the sources: taken not to move the ink");
}

static sim_ssd_group group_at(const sim_ssd *chip, size_t row, size_t index)
{
    const sim_ssd_lut_format *format = chip->model->format;

    return format->read_row ? format->read_row(chip->lut, sim_ssd_mode_2(chip), row, index)
                            : format->read(chip->model, chip->lut, index);
}

/* Those that have frames. Gives how many, and their steps. */
static size_t read_groups(sim_ssd *chip, size_t row, sim_ssd_group *groups, size_t *steps)
{
    size_t count = 0;

    *steps = 0;
    for (size_t i = 0; i < chip->model->groups; i++) {
        sim_ssd_group found = group_at(chip, row, i);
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

/* The steps of rows that share their timing. The caller frees the result. */
static epd_film_step *unroll_together(sim_ssd *chip, epd_film_drive *drive)
{
    sim_ssd_group groups[SSD_MAX_GROUPS];
    size_t steps;
    size_t count = read_groups(chip, 0, groups, &steps);
    epd_film_step *all = calloc(EPD_FILM_ROWS * steps + 1, sizeof *all), *end = all;

    for (size_t row = 0; all && row < EPD_FILM_ROWS; row++) {
        drive->steps[row] = end;
        drive->step_count[row] = steps;
        for (size_t i = 0; i < count; i++)
            end = unroll_group(chip, &groups[i], row, end);
    }
    return all;
}

static double length_of(const epd_film_step *steps, size_t count)
{
    double seconds = 0;

    for (size_t i = 0; i < count; i++)
        seconds += steps[i].seconds;
    return seconds;
}

#define NO_TIME_S 1e-6 /* far below a frame, and above rounding errors */

/* Adds the volts of two rows, each of which lasts at least `seconds`. Gives the end of `out`. */
static epd_film_step *add_rows(const epd_film_step *source, const epd_film_step *vcom,
                               double seconds, epd_film_step *out)
{
    double done = 0, source_end = source->seconds, vcom_end = vcom->seconds;

    while (done < seconds - NO_TIME_S) {
        if (source_end < done + NO_TIME_S)
            source_end += (++source)->seconds;
        if (vcom_end < done + NO_TIME_S)
            vcom_end += (++vcom)->seconds;
        double end = fmin(fmin(source_end, vcom_end), seconds);
        *out++ = (epd_film_step){end - done, source->volts + vcom->volts, vcom->floating};
        done = end;
    }
    return out;
}

/* The steps of rows that each have their own timing. The caller frees the result. */
static epd_film_step *unroll_apart(sim_ssd *chip, epd_film_drive *drive)
{
    sim_ssd_group groups[SSD_VCOM_ROW + 1][SSD_MAX_GROUPS];
    size_t counts[SSD_VCOM_ROW + 1], steps[SSD_VCOM_ROW + 1], total = 0;
    epd_film_step *rows[SSD_VCOM_ROW + 1];
    double lengths[SSD_VCOM_ROW + 1], longest = 0;

    for (size_t row = 0; row <= SSD_VCOM_ROW; row++) {
        counts[row] = read_groups(chip, row, groups[row], &steps[row]);
        total += steps[row] + 1;
    }
    epd_film_step *all =
        calloc(2 * total + EPD_FILM_ROWS * steps[SSD_VCOM_ROW] + EPD_FILM_ROWS, sizeof *all);
    epd_film_step *end = all;
    if (!all)
        return NULL;
    for (size_t row = 0; row <= SSD_VCOM_ROW; row++) {
        rows[row] = end;
        for (size_t i = 0; i < counts[row]; i++)
            end = unroll_group(chip, &groups[row][i], row, end);
        *end++ = (epd_film_step){.seconds = INFINITY};
        lengths[row] = length_of(rows[row], steps[row]);
        longest = fmax(longest, lengths[row]);
    }
    for (size_t row = 0; row <= SSD_VCOM_ROW; row++)
        if (steps[row] && lengths[row] < longest - NO_TIME_S &&
            fabs(rows[row][steps[row] - 1].volts) > 0)
            SSD_UNDOCUMENTED(chip, "a table of the LUT ends before the others, at a level other "
                                   "than 00: taken to rest from then on");
    for (size_t row = 0; row < EPD_FILM_ROWS; row++) {
        drive->steps[row] = end;
        end = add_rows(rows[row], rows[SSD_VCOM_ROW], longest, end);
        drive->step_count[row] = (size_t)(end - drive->steps[row]);
    }
    return all;
}

/* Turns the LUT into the steps of `drive`, and gives their length. The caller frees the result,
 * which is NULL if there is no memory. */
static epd_film_step *unroll(sim_ssd *chip, epd_film_drive *drive, double *seconds)
{
    epd_film_step *all =
        chip->model->format->read_row ? unroll_apart(chip, drive) : unroll_together(chip, drive);

    if (!all)
        return NULL;
    *seconds = length_of(drive->steps[0], drive->step_count[0]);

    unsigned vcom = chip->registers[SSD_VCOM][0];
    drive->vcom_dc_v = interpret(chip, sim_ssd_vcom_v(chip->model, vcom), "VCOM", vcom, "V");
    check_analog_settings(chip);
    return all;
}

#define MIN_GATES 16
/* Shipping drivers leave out the last bytes of a LUT, which are reserved or seldom used. */
#define SPARE_LUT_BYTES 3

enum {
    SCAN_UPWARDS = 1,
    SCAN_SPLIT = 2,
    SCAN_ODD_FIRST = 4
};

/* What register 21 does to the bytes of a plane. */
typedef struct {
    uint8_t keep, flip;
} filter;

typedef struct {
    filter planes[2];
} filters;

static filter make_filter(bool bypass, bool value, bool invert)
{
    if (bypass)
        return (filter){0, value != invert ? 0xFF : 0};
    return (filter){0xFF, invert ? 0xFF : 0};
}

static filters ram_filters(sim_ssd *chip)
{
    unsigned bits = chip->registers[SSD_RAM_OPTIONS][0];

    if (sim_ssd_has(chip, SSD_BYPASSES_OLD_ONLY))
        return (filters){
            {make_filter(false, false, false), make_filter(bits & 0x80, bits & 0x10, false)}};
    if (sim_ssd_has(chip, SSD_INITIAL_DISPLAY))
        return (filters){{make_filter(bits & 0x40, bits & 0x10, bits & 0x04),
                          make_filter(bits & 0x80, bits & 0x20, bits & 0x08)}};
    if ((bits & 0x33) || (bits & 0x0C) == 0x0C || (bits & 0xC0) == 0xC0)
        SSD_UNDOCUMENTED(chip, "RAM option 0x%02X (0x21) is not listed: bypass, then invert", bits);
    return (filters){{make_filter(bits & 0x04, false, bits & 0x08),
                      make_filter(bits & 0x40, false, bits & 0x80)}};
}

static unsigned filtered(filter by, uint8_t byte)
{
    return (unsigned)(byte & by.keep) ^ by.flip;
}

static unsigned scan_order(const sim_ssd *chip)
{
    return chip->registers[SSD_GATES][chip->model->y.bytes];
}

void sim_ssd_bond(const sim_twin *twin, sim_glass *glass, uint8_t opcode, const uint8_t *bytes,
                  size_t count)
{
    size_t order_at = ((const sim_ssd_model *)twin)->y.bytes;

    if (opcode == SSD_GATES && count > order_at)
        glass->split_gates = bytes[order_at] & SCAN_SPLIT;
}

/* The line of the glass that a row of RAM reaches. There may be no such line. */
static unsigned line_of_row(const sim_ssd *chip, unsigned row)
{
    unsigned order = scan_order(chip), half = chip->model->twin.gates / 2;
    unsigned gate = row;

    if (order & SCAN_SPLIT)
        gate = row < half ? 2 * row : 2 * (row - half) + 1;
    if (order & SCAN_ODD_FIRST)
        gate ^= 1;
    if (order & SCAN_UPWARDS)
        gate = chip->model->twin.gates - 1 - gate;
    if (chip->parts.glass->split_gates && gate < 2 * half)
        return gate / 2 + gate % 2 * half;
    return gate;
}

static void map_line(const sim_ssd *chip, const filters *by, unsigned row, uint8_t *line)
{
    const sim_glass *glass = chip->parts.glass;
    size_t offset = (size_t)row * chip->row_bytes;
    /* With the outputs narrowed by 8 at each end, the RAM starts at S8. */
    unsigned margin = chip->registers[SSD_RAM_OPTIONS][1] & SSD_FROM_S8 ? 8 : 0;
    unsigned source = glass->first_source > margin ? glass->first_source : margin;
    unsigned end = glass->first_source + glass->film.width;

    if (end > chip->model->twin.sources - margin)
        end = chip->model->twin.sources - margin;
    while (source < end) {
        size_t at = offset + (source - margin) / 8;
        unsigned low = filtered(by->planes[0], chip->ram[0][at]);
        unsigned high = filtered(by->planes[1], chip->ram[1][at]) << 1;
        do {
            unsigned shift = 7 - source % 8;
            line[source - glass->first_source] =
                (uint8_t)((high >> shift & 2) | (low >> shift & 1));
        } while (++source % 8 && source < end);
    }
}

static void map_pixels(sim_ssd *chip, const filters *by)
{
    const sim_glass *glass = chip->parts.glass;
    unsigned gates = chip->model->twin.gates;
    unsigned count = sim_ssd_gate_number(chip, SSD_GATES, 0) + 1;
    unsigned first = sim_ssd_gate_number(chip, SSD_SCAN_START, 0);

    if (count < MIN_GATES || first >= gates)
        SSD_VIOLATION(chip, "%u gates from %u (0x01, 0x0F): the %s scans %d to %u", count, first,
                      chip->model->twin.name, MIN_GATES, gates);
    else if (first + count > gates) /* some of Adafruit's drivers ask for 507 */
        SSD_UNDOCUMENTED(chip, "the scan (0x01, 0x0F) passes the last gate: it wraps to the first");
    if (count < chip->model->min_gates)
        SSD_UNDOCUMENTED(chip,
                         "fewer than the %u gates (0x01) that the datasheet asks for: they work",
                         chip->model->min_gates);
    if ((scan_order(chip) & SCAN_UPWARDS) && sim_ssd_has(chip, SSD_NO_UPWARD_SCAN))
        SSD_UNDOCUMENTED(chip, "TB (0x01) is reserved: taken to show row %u on the first gate",
                         gates - 1);
    else if (count < gates &&
             (scan_order(chip) & (SCAN_UPWARDS | (glass->split_gates ? 0 : SCAN_SPLIT))))
        SSD_UNDOCUMENTED(chip,
                         "TB or SM (0x01) with fewer than all gates: the order is that of "
                         "all %u",
                         gates);

    memset(chip->pixel_rows, EPD_FILM_NOT_DRIVEN, (size_t)glass->film.width * glass->film.height);
    if (chip->registers[SSD_FORCE_GATES][0] & 0x30) {
        SSD_UNDOCUMENTED(chip, "a display with the gates forced (0x07): taken not to move the ink");
        return;
    }
    for (unsigned i = 0; i < count; i++) {
        unsigned row = (first + i) % gates;
        unsigned line = line_of_row(chip, row);
        if (line < glass->film.height)
            map_line(chip, by, row, chip->pixel_rows + (size_t)line * glass->film.width);
    }
}

static bool start_drive(sim_ssd *chip, const epd_film_drive *drive)
{
    if (!sim_ssd_require(chip, SSD_NEEDS_ANALOG, "a display") || !sim_ssd_high_voltage(chip))
        return true;
    chip->driving = sim_start_drive(&chip->parts, chip->now, drive);
    return chip->driving;
}

void sim_ssd_stop_drive(sim_ssd *chip)
{
    if (chip->driving)
        epd_film_stop(chip->parts.film);
    chip->driving = false;
}

static double discharge_ms(sim_ssd *chip)
{
    if (chip->registers[SSD_END_OPTION][0] != 0x22)
        return 0;
    if (chip->model->discharge.frames <= 0)
        return chip->model->discharge.ms;
    sim_ssd_group first = group_at(chip, 0, 0);
    return 1e3 * chip->model->discharge.frames * frame_seconds(chip, &first);
}

/* The sequencer takes its time whether or not there is a voltage to drive with. */
static double run_pass(sim_ssd *chip, const filters *by)
{
    epd_film_drive drive = {.pixel_rows = chip->pixel_rows};
    double seconds = 0;

    if (chip->lut_state == SSD_LUT_NO_MATCH) {
        SSD_VIOLATION(chip, "no temperature range in OTP matched, so the display is not updated");
        return 0;
    }
    if (chip->lut_state == SSD_LUT_EMPTY)
        SSD_VIOLATION(chip, "a display with no LUT: write 0x32, or run bit 4 of register 0x22");
    if (chip->lut_missing)
        sim_record_add(chip->parts.record,
                       chip->lut_missing > SPARE_LUT_BYTES ? SIM_VIOLATION : SIM_UNDOCUMENTED,
                       "a display with a LUT (0x32) that got %zu of its %u bytes",
                       chip->model->lut_size - chip->lut_missing, chip->model->lut_size);
    map_pixels(chip, by);
    epd_film_step *steps = unroll(chip, &drive, &seconds);
    if (!steps || (seconds > 0 && !start_drive(chip, &drive)))
        SSD_VIOLATION(chip, "the host is out of memory: a display was lost");
    free(steps);
    return 1e3 * seconds + chip->model->overhead_ms + discharge_ms(chip);
}

static void swap_planes(sim_ssd *chip)
{
    uint8_t *shown = chip->ram[0];

    if (chip->model->ping_pong_assumption)
        SSD_UNDOCUMENTED(chip, "%s", chip->model->ping_pong_assumption);
    chip->ram[0] = chip->ram[1];
    chip->ram[1] = shown;
}

double sim_ssd_display(sim_ssd *chip)
{
    filters by = ram_filters(chip);
    double ms = run_pass(chip, &by);

    if (chip->lut_state == SSD_LUT_NO_MATCH)
        return ms;
    if (sim_ssd_has(chip, SSD_COPIES_OLD_RAM)) {
        /* No command writes its old RAM, and the datasheet does not say what does. */
        for (size_t i = 0; i < chip->ram_size; i++)
            chip->ram[1][i] = (uint8_t)filtered(by.planes[0], chip->ram[0][i]);
    } else if (sim_ssd_has(chip, SSD_SWAPS_RAM) ||
               (sim_ssd_mode_2(chip) && chip->model->ping_pong_byte &&
                (chip->registers[SSD_OPTIONS][chip->model->ping_pong_byte] & SSD_PING_PONG))) {
        swap_planes(chip);
    }
    return ms;
}

double sim_ssd_display_initial(sim_ssd *chip)
{
    unsigned transition = chip->registers[SSD_RAM_OPTIONS][0];
    filters by = {
        {make_filter(true, transition & 1, false), make_filter(true, transition & 2, false)}};

    SSD_UNDOCUMENTED(chip, "the initial display is taken to leave the old RAM as it was");
    return run_pass(chip, &by);
}
