#include "wave/view/sketch_groups.h"

#include <string.h>

#include "base/common.h"
#include "base/draw/draw.h"
#include "wave/model/codec.h"

#define CELL_SIZE 48
#define GAP 2

enum {
    GROUP,
    FRAMES,
    TIMES,
    RATE,
    LENGTH,
    FIRST_ROW,
    COLUMNS = FIRST_ROW + EPD_SLOTS
};

/* Two lines of headings keep long row names from widening the table. */
enum {
    HEADINGS = 2,
    LINES = HEADINGS + EPD_MAX_GROUPS
};

typedef struct {
    char cells[LINES][COLUMNS][CELL_SIZE];
} table;

void epd_sketch_end_line(epd_buffer *out)
{
    while (out->size && out->bytes[out->size - 1] == ' ')
        out->size--;
    epd_buffer_add_byte(out, '\n');
}

static void print_table(epd_buffer *out, const table *groups)
{
    int widths[COLUMNS] = {0};
    bool used[LINES] = {[HEADINGS - 1] = true};

    for (size_t line = 0; line < LINES; line++) {
        for (size_t column = 0; column < COLUMNS; column++) {
            int width = (int)strlen(groups->cells[line][column]);

            widths[column] = EPD_MAX(widths[column], width);
            used[line] = used[line] || width > 0;
        }
    }
    epd_sketch_end_line(out);
    for (size_t line = 0; line < LINES; line++) {
        if (!used[line])
            continue;
        for (size_t column = 0; column < COLUMNS; column++)
            if (widths[column])
                epd_buffer_printf(out, "%-*s", widths[column] + GAP, groups->cells[line][column]);
        epd_sketch_end_line(out);
    }
}

static size_t used_phases(const epd_group *group)
{
    size_t count = EPD_MAX_PHASES;

    while (count > 0 && !group->frames[count - 1])
        count--;
    return count;
}

static void write_frames(char cell[CELL_SIZE], const epd_group *group)
{
    size_t count = used_phases(group);

    for (size_t phase = 0; phase < count; phase++) {
        unsigned repeats = group->pair_times[phase / 2];
        size_t used = strlen(cell);

        epd_format(cell + used, CELL_SIZE - used, "%s%s%u", phase ? " " : "",
                   repeats > 1 && phase % 2 == 0 ? "(" : "", group->frames[phase]);
        used = strlen(cell);
        if (repeats > 1 && (phase % 2 || phase + 1 == count))
            epd_format(cell + used, CELL_SIZE - used, ")x%u", repeats);
    }
}

static void add_timing(table *groups, const epd_drive *drive, unsigned slot)
{
    const char *const headings[] = {"group", "frames", "times",
                                    drive->timed && !epd_drive_has_one_rate(drive) ? "Hz" : "",
                                    drive->timed ? "ms" : "total"};

    for (size_t column = 0; column < FIRST_ROW; column++)
        epd_format(groups->cells[HEADINGS - 1][column], CELL_SIZE, "%s", headings[column]);
    for (size_t g = 0; g < EPD_MAX_GROUPS; g++) {
        const epd_group *group = &drive->wave->rows[slot].groups[g];
        char(*line)[CELL_SIZE] = groups->cells[HEADINGS + g];
        double time = epd_drive_group_time(drive, slot, g);

        if (time <= 0)
            continue;
        epd_format(line[GROUP], CELL_SIZE, "%zu", g + 1);
        write_frames(line[FRAMES], group);
        epd_format(line[TIMES], CELL_SIZE, "%u", group->times);
        if (headings[RATE][0])
            epd_label_number(line[RATE], 1000 / drive->frame_time[g]);
        epd_label_number(line[LENGTH], time);
    }
}

static void add_levels(table *groups, const epd_drive *drive, size_t index)
{
    const epd_meaning *row = &drive->rows[index];
    const char *last_word = strrchr(row->name, '_');
    int split = last_word ? (int)(last_word + 1 - row->name) : 0;
    size_t column = FIRST_ROW + index;
    char symbols[EPD_LEVELS + 1];

    epd_format(groups->cells[0][column], CELL_SIZE, "%.*s", split, row->name);
    epd_format(groups->cells[1][column], CELL_SIZE, "%s", row->name + split);
    epd_level_symbols(drive->wave->codec, row->slot, symbols);
    for (size_t g = 0; g < EPD_MAX_GROUPS; g++) {
        const epd_group *group = &drive->wave->rows[row->slot].groups[g];
        size_t count = epd_drive_group_time(drive, row->slot, g) > 0 ? used_phases(group) : 0;

        for (size_t phase = 0; phase < count; phase++)
            groups->cells[HEADINGS + g][column][phase] = symbols[group->levels[phase]];
    }
}

static bool same_timing(const epd_wave *wave, unsigned a, unsigned b)
{
    epd_row first = epd_row_at_rest(&wave->rows[a]), second = epd_row_at_rest(&wave->rows[b]);
    size_t live = epd_wave_live_groups(wave, a);

    return wave->codec->shared_timing || (live == epd_wave_live_groups(wave, b) &&
                                          memcmp(&first, &second, live * sizeof(epd_group)) == 0);
}

void epd_sketch_groups(epd_buffer *out, const epd_drive *drive)
{
    bool listed[EPD_SLOTS] = {0};

    for (size_t i = 0; i < drive->row_count; i++) {
        unsigned slot = drive->rows[i].slot;
        table groups = {0};

        if (listed[i] || !epd_wave_row_totals(drive->wave, slot, 0).frames)
            continue;
        add_timing(&groups, drive, slot);
        for (size_t k = i; k < drive->row_count; k++) {
            if (same_timing(drive->wave, slot, drive->rows[k].slot)) {
                add_levels(&groups, drive, k);
                listed[k] = true;
            }
        }
        print_table(out, &groups);
    }
}
