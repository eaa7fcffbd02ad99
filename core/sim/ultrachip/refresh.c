/* One refresh: finds the waveform, plays its tables on the film, and stays busy meanwhile. */
#include <limits.h>
#include <math.h>
#include <stdlib.h>

#include "sim/ultrachip/ultrachip.h"

/* With UC_VCOM_TRAILER. */
#define ALL_GATES_ON_AT 42
#define HIGH_VCOM_AT 43

/* A place in one table. Past its last group, a table rests at 0 V for ever. */
typedef struct {
    const sim_uc *chip;
    size_t table, groups, group;
    size_t played; /* phases of this group, over all its repeats */
    unsigned level;
    unsigned long frames; /* left at that level */
} cursor;

void sim_uc_lut_write(sim_uc *chip, uint8_t byte)
{
    size_t table = (size_t)chip->command->opcode - UC_LUTC;

    if (chip->position < chip->model->table_sizes[table])
        chip->tables[table][chip->position] = byte;
}

static sim_uc_group stored_group(const sim_uc *chip, size_t table, size_t index)
{
    return chip->model->format->read(&chip->tables[table][index * chip->model->format->size]);
}

static bool ends_table(const sim_uc *chip, sim_uc_group group)
{
    return !(group.pair_runs[0] && group.pair_runs[1]) &&
           sim_uc_plays(chip, SIM_ZERO_REPEAT, "ends");
}

/* As it plays. */
static sim_uc_group group_at(const sim_uc *chip, size_t table, size_t index)
{
    sim_uc_group group = stored_group(chip, table, index);

    if (chip->skipped_groups >> index & 1)
        group.runs = 0;
    else if (ends_table(chip, group))
        group.runs = group.pair_runs[0] > 0;
    return group;
}

static unsigned long group_frames(sim_uc_group group)
{
    return (unsigned long)group.runs * (group.pair_runs[0] * (group.frames[0] + group.frames[1]) +
                                        group.pair_runs[1] * (group.frames[2] + group.frames[3]));
}

static bool stops_drive(sim_uc_group group)
{
    return (group.levels[0] & group.levels[1] & group.levels[2] & group.levels[3]) == 3;
}

/* A group without frames ends its table. */
static size_t live_groups(const sim_uc *chip, size_t table)
{
    size_t capacity =
        sim_uc_three_colour(chip) ? chip->model->red_groups[table] : chip->model->groups[table];
    size_t count = 0;

    while (count < capacity && group_frames(stored_group(chip, table, count)))
        if (ends_table(chip, stored_group(chip, table, count++)))
            break;
    return count;
}

void sim_uc_lut_end(sim_uc *chip)
{
    size_t table = (size_t)chip->command->opcode - UC_LUTC;

    if (live_groups(chip, table) * chip->model->format->size > chip->position)
        UC_UNDOCUMENTED(chip,
                        "table 0x%02X was written short: the rest of the one before still plays",
                        chip->command->opcode);
}

/* Lowers `stop` to the frame at which this table halts the drive, if it does. */
static unsigned long table_frames(const sim_uc *chip, size_t table, unsigned long *stop)
{
    size_t groups = live_groups(chip, table);
    unsigned long frames = 0;

    for (size_t i = 0; i < groups; i++) {
        sim_uc_group group = group_at(chip, table, i);
        if (sim_uc_has(chip, UC_STOP_GROUP) && stops_drive(group))
            *stop = EPD_MIN(*stop, frames);
        frames += group_frames(group);
    }
    return frames;
}

static void note_unmodelled_options(sim_uc *chip)
{
    const uint8_t *options = chip->registers[UC_LUTOPT];

    if (options[0] || options[1] || options[2] ||
        (sim_uc_has(chip, UC_VCOM_TRAILER) && chip->tables[UC_TABLE_VCOM][ALL_GATES_ON_AT]))
        UC_UNDOCUMENTED(chip, "all-gates-on and the other LUT options leave the drive as it is");
    if (!sim_uc_has(chip, UC_UNLISTED_SEVENTH_GROUP) || sim_uc_three_colour(chip))
        return;
    for (size_t table = 0; table < UC_TABLES; table++)
        if (live_groups(chip, table) == 7)
            UC_UNDOCUMENTED(chip, "the %s plays a seventh group in black and white mode",
                            chip->model->twin.name);
}

unsigned long sim_uc_lut_frames(sim_uc *chip)
{
    unsigned long frames[UC_TABLES];
    unsigned long longest = 0;
    unsigned long stop = ULONG_MAX;

    for (size_t table = 0; table < UC_TABLES; table++) {
        frames[table] = table_frames(chip, table, &stop);
        longest = EPD_MAX(longest, frames[table]);
    }
    if (longest == 0)
        UC_UNDOCUMENTED(chip, "every table is empty: the refresh is its two closing frames");
    if (sim_uc_has(chip, UC_TWO_TABLES) ? frames[UC_TABLE_WHITE] != frames[UC_TABLE_BLACK]
                                        : frames[UC_TABLE_VCOM] < longest)
        UC_UNDOCUMENTED(
            chip, "the tables differ in length: the longest decides, and the others rest at 0 V");
    note_unmodelled_options(chip);
    return EPD_MIN(stop, longest + UC_TAIL_FRAMES);
}

static cursor cursor_at_start(const sim_uc *chip, size_t table)
{
    return (cursor){.chip = chip, .table = table, .groups = live_groups(chip, table)};
}

static size_t phases_per_run(const sim_uc_group *group)
{
    return 2 * ((size_t)group->pair_runs[0] + group->pair_runs[1]);
}

static void cursor_find_frames(cursor *at)
{
    while (at->frames == 0) {
        if (at->group == at->groups) {
            at->level = UC_LEVEL_GND;
            at->frames = ULONG_MAX;
            return;
        }
        sim_uc_group group = group_at(at->chip, at->table, at->group);
        if (at->played == phases_per_run(&group) * group.runs) {
            at->group++;
            at->played = 0;
            continue;
        }
        size_t place = at->played++ % phases_per_run(&group);
        size_t phase = place % 2 + (place / 2 < group.pair_runs[0] ? 0 : 2);
        at->level = group.levels[phase];
        at->frames = group.frames[phase];
    }
}

static size_t phase_count(const cursor *at)
{
    size_t count = 0;

    for (size_t i = 0; i < at->groups; i++) {
        sim_uc_group group = group_at(at->chip, at->table, i);
        count += phases_per_run(&group) * group.runs;
    }
    return count;
}

static bool has_red_rail(const sim_uc *chip)
{
    return sim_uc_has(chip, UC_RED_RAIL_SWITCH) ? chip->registers[UC_PWR][0] & 0x04
                                                : chip->model->twin.red;
}

/* NAN if the line floats. */
static double source_v(const sim_uc *chip, unsigned level)
{
    const uint8_t *power = chip->registers[UC_PWR];

    switch (level) {
    case UC_LEVEL_VDH:
        return sim_uc_source_v(chip->model, power[2]);
    case UC_LEVEL_VDL:
        return -sim_uc_source_v(chip->model, power[3]);
    case UC_LEVEL_VDHR:
        return has_red_rail(chip) ? sim_uc_red_v(chip->model, power[4]) : (double)NAN;
    default:
        return 0;
    }
}

/* Without its DC part; NAN if it floats. */
static double vcom_v(const sim_uc *chip, const cursor *at)
{
    uint8_t gate_setting = chip->registers[UC_PWR][1];
    bool on_gate_rails = (chip->model->gate_base_v > 0 && (gate_setting & 0x04)) ||
                         (sim_uc_has(chip, UC_VCOM_TRAILER) &&
                          (chip->tables[UC_TABLE_VCOM][HIGH_VCOM_AT] >> at->group & 1));

    if (at->level == UC_LEVEL_VDHR ||
        (sim_uc_has(chip, UC_TWO_BYTE_PSR) && (chip->registers[UC_PSR][1] & UC_PSR_FLOAT_VCOM)))
        return NAN;
    if (at->level == UC_LEVEL_GND || !on_gate_rails)
        return source_v(chip, at->level);
    double gate_v = chip->model->gate_base_v - (gate_setting & 3);
    return at->level == UC_LEVEL_VDH ? gate_v : -gate_v;
}

epd_film_step *sim_uc_lut_steps(const sim_uc *chip, unsigned table, unsigned long frames,
                                double frame_s, size_t *count)
{
    cursor source = cursor_at_start(chip, table);
    cursor vcom = cursor_at_start(chip, UC_TABLE_VCOM);
    epd_film_step *steps = malloc((phase_count(&source) + phase_count(&vcom) + 1) * sizeof *steps);

    *count = 0;
    while (steps && frames > 0) {
        cursor_find_frames(&source);
        cursor_find_frames(&vcom);
        unsigned long run = EPD_MIN(source.frames, vcom.frames);
        run = EPD_MIN(run, frames);
        double volts = source_v(chip, source.level) - vcom_v(chip, &vcom);
        steps[(*count)++] = (epd_film_step){.seconds = (double)run * frame_s,
                                            .volts = isnan(volts) ? 0 : volts,
                                            .floating = isnan(volts)};
        source.frames -= run;
        vcom.frames -= run;
        frames -= run;
    }
    return steps;
}

#define MISPRINTED_PLL_CODE 0x29

double sim_uc_frame_s(sim_uc *chip)
{
    uint8_t code = chip->registers[UC_PLL][0] & 0x3F;
    double hz = chip->model->frame_hz(code);

    if (hz <= 0) {
        UC_UNDOCUMENTED(chip, "PLL (0x30) code 0x%02X is not listed: frames run at 50 Hz", code);
        hz = 50;
    } else if (code == MISPRINTED_PLL_CODE && sim_uc_has(chip, UC_PLL_MISPRINT)) {
        UC_UNDOCUMENTED(chip,
                        "PLL (0x30) code 0x29 is printed as 150 Hz: its divider gives 143 Hz");
    }
    return 1 / hz;
}

static bool load_waveform(sim_uc *chip)
{
    uint8_t setting = chip->registers[UC_PSR][0];

    if (setting & UC_PSR_REGISTER_LUT)
        return true;
    if (sim_uc_has(chip, UC_BUILT_IN_LUT) && !(setting & UC_PSR_OTP_LUT)) {
        UC_UNDOCUMENTED(chip, "the %s's built-in waveform is not published: one as long stands in",
                        chip->model->twin.name);
        sim_uc_factory_built_in_lut(chip);
        return true;
    }
    return sim_uc_otp_load_waveform(chip);
}

static void drive_film(sim_uc *chip, unsigned long frames, double frame_s)
{
    epd_film_drive drive = {.vcom_dc_v = sim_uc_vcom_v(chip->model, chip->registers[UC_VDCS][0]),
                            .pixel_rows = chip->pixel_rows};
    epd_film_step *steps[EPD_FILM_ROWS];
    bool made = true;

    for (unsigned row = 0; row < EPD_FILM_ROWS; row++) {
        steps[row] = sim_uc_lut_steps(chip, row + 1, frames, frame_s, &drive.step_count[row]);
        drive.steps[row] = steps[row];
        made = made && steps[row];
    }
    if (!made || !sim_start_drive(&chip->parts, chip->now, &drive))
        UC_UNDOCUMENTED(chip, "the host ran out of memory, so a refresh left the ink as it was");
    for (unsigned row = 0; row < EPD_FILM_ROWS; row++)
        free(steps[row]);
}

static void finish_refresh(sim_uc *chip)
{
    if (chip->auto_code)
        sim_uc_power_off(chip);
}

static bool can_refresh(sim_uc *chip)
{
    if (chip->programmer.enabled)
        UC_VIOLATION(chip,
                     "a refresh was ignored in program mode, which only a hardware reset ends");
    else if (!chip->powered)
        UC_VIOLATION(chip, "a refresh was ignored: the power is off; send PON (0x04) first");
    else if (!load_waveform(chip))
        UC_VIOLATION(chip, "a refresh was ignored: PSR selects the OTP's waveform, and no bank has "
                           "the check code");
    else
        return true;
    return false;
}

static unsigned groups_to_skip(sim_uc *chip)
{
    const sim_uc_no_red *option = &chip->model->no_red;
    unsigned switches = sim_uc_three_colour(chip) ? sim_uc_field_value(chip, &option->switches) : 0;

    if (!switches)
        return 0;
    if (sim_uc_ram_has_red(chip)) {
        if (!(switches & 1))
            return 0;
        UC_UNDOCUMENTED(chip, "red pixels keep their table in a refresh with NORED");
    }
    return ~((unsigned)sim_uc_field_value(chip, &option->groups[1]) << 8 |
             sim_uc_field_value(chip, &option->groups[0]));
}

static int64_t refresh_delay(const sim_uc *chip)
{
    if (sim_uc_plays(chip, SIM_REFRESH_DELAY, "short"))
        return 84 * UC_MS;
    return (sim_uc_plays(chip, SIM_REFRESH_DELAY, "long") ? 149 : chip->model->refresh_ms) * UC_MS;
}

void sim_uc_refresh(sim_uc *chip)
{
    if (chip->lost_in_power_off)
        UC_VIOLATION(
            chip,
            "a refresh follows a command that was lost during POF (0x02): wait for BUSY after POF");
    chip->lost_in_power_off = false;
    if (!can_refresh(chip)) {
        finish_refresh(chip);
        return;
    }
    if (sim_uc_three_colour(chip) && !has_red_rail(chip) && sim_uc_ram_has_red(chip))
        UC_VIOLATION(chip, "PWR (0x01) selects an external VDHR, and this panel has none");
    chip->skipped_groups = groups_to_skip(chip);
    unsigned long frames = sim_uc_lut_frames(chip);
    double frame_s = sim_uc_frame_s(chip);

    sim_uc_ram_choose_rows(chip);
    if (sim_uc_high_voltage(chip))
        drive_film(chip, frames, frame_s);
    sim_uc_ram_age(chip);
    sim_uc_go_busy(chip, UC_DRF, llround((double)frames * frame_s * 1e9) + refresh_delay(chip),
                   finish_refresh);
}

void sim_uc_data_stop(sim_uc *chip)
{
    uint8_t flag = chip->planes[0].complete && chip->planes[1].complete ? 0x80 : 0;

    sim_uc_reply_with(chip, &flag, 1, 0);
    if (flag)
        sim_uc_refresh(chip);
}
