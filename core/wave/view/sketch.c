/* A waveform as lines of text. */
#include <math.h>
#include <string.h>

#include "base/buffer.h"
#include "base/common.h"
#include "base/draw/draw.h"
#include "epdlab/wave_info.h"
#include "wave/model/codec.h"
#include "wave/view/drive.h"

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

/* Ends a line, without its trailing blanks. */
static void end_line(epd_buffer *out)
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
    end_line(out);
    for (size_t line = 0; line < LINES; line++) {
        if (!used[line])
            continue;
        for (size_t column = 0; column < COLUMNS; column++)
            if (widths[column])
                epd_buffer_printf(out, "%-*s", widths[column] + GAP, groups->cells[line][column]);
        end_line(out);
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
                   repeats != 1 && phase % 2 == 0 ? "(" : "", group->frames[phase]);
        used = strlen(cell);
        if (repeats != 1 && (phase % 2 || phase + 1 == count))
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

/* The groups that play: a table for each set of rows that keep the same time. */
static void sketch_groups(epd_buffer *out, const epd_drive *drive)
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

#define DEFAULT_WIDTH 80
#define MIXED '#'

typedef struct {
    char symbol;
    const char *ascii, *unicode, *colour, *meaning;
} glyph;

static const glyph glyphs[] = {
    {'0', ".", "\u2500", "2", "rest"},     {'+', "+", "\u2580", "33", "high"},
    {'-', "-", "\u2584", "36", "low"},     {'r', "r", "r", "31", "red"},
    {'z', "z", "z", "35", "floating"},     {'?', "?", "?", "35", "undefined"},
    {MIXED, "#", "\u2592", "32", "mixed"},
};

typedef struct {
    epd_buffer out;
    epd_drive drive;
    epd_sketch_options options;
    int margin;
    size_t cells;
    bool shown[EPD_COUNT(glyphs)];
} sketch;

static size_t cell_at(const sketch *s, double time)
{
    return (size_t)lround(fmin(time / s->drive.length, 1) * (double)s->cells);
}

/* Each pulse gets the cells nearest to it, and at least one, which it may have to share. */
static void fill_cells(const sketch *s, unsigned slot, char *cells)
{
    double row_end = 0;

    for (size_t g = 0; g < EPD_MAX_GROUPS; g++)
        row_end += epd_drive_group_time(&s->drive, slot, g);
    memset(cells, ' ', s->cells);
    memset(cells, '0', cell_at(s, row_end));
    for (epd_run run = epd_run_first(&s->drive, slot); isfinite(run.end); epd_run_next(&run)) {
        if (run.symbol == '0')
            continue;
        size_t first = EPD_MIN(cell_at(s, run.start), s->cells - 1);
        size_t end = EPD_MAX(cell_at(s, run.end), first + 1);

        for (size_t i = first; i < end; i++) {
            bool vacant = cells[i] == ' ' || cells[i] == '0' || cells[i] == run.symbol;
            cells[i] = (char)(vacant ? run.symbol : MIXED);
        }
    }
}

static void add_glyphs(sketch *s, char symbol, size_t count)
{
    size_t index = 0;

    while (index < EPD_COUNT(glyphs) && glyphs[index].symbol != symbol)
        index++;
    if (index == EPD_COUNT(glyphs)) {
        epd_buffer_printf(&s->out, "%*s", (int)count, "");
        return;
    }
    s->shown[index] = true;
    if (s->options.colour)
        epd_buffer_printf(&s->out, "\033[%sm", glyphs[index].colour);
    while (count--)
        epd_buffer_add_text(&s->out,
                            s->options.unicode ? glyphs[index].unicode : glyphs[index].ascii);
    if (s->options.colour)
        epd_buffer_add_text(&s->out, "\033[0m");
}

static void add_row(sketch *s, const epd_meaning *row)
{
    char cells[EPD_SKETCH_MAX_WIDTH + 1] = "";

    fill_cells(s, row->slot, cells);
    epd_buffer_printf(&s->out, "%-*s", s->margin, row->name);
    for (const char *at = cells; *at;) {
        size_t count = strspn(at, (char[]){*at, '\0'});

        add_glyphs(s, *at, count);
        at += count;
    }
    end_line(&s->out);
}

static void add_axis(sketch *s)
{
    char labels[EPD_SKETCH_MAX_WIDTH + 1] = "", text[EPD_NUMBER_SIZE];
    size_t room = strlen(epd_label_number(text, s->drive.length)) + 3, next = 0;
    epd_ticks ticks = epd_ticks_choose(0, s->drive.length, (unsigned)(s->cells / room), 1);

    memset(labels, ' ', s->cells);
    epd_buffer_printf(&s->out, "%*s", s->margin, "");
    for (size_t cell = 0; cell < s->cells; cell++) {
        bool tick = next < ticks.count && cell_at(s, epd_ticks_value(&ticks, next)) <= cell;

        if (s->options.unicode)
            epd_buffer_add_text(&s->out, tick ? "\u252C" : "\u2500");
        else
            epd_buffer_add_text(&s->out, tick ? "|" : "_");
        size_t length = tick ? strlen(epd_ticks_label(text, &ticks, next++)) : 0;
        if (cell + length <= s->cells)
            memcpy(labels + cell, text, length);
    }
    epd_buffer_printf(&s->out, "\n%-*s%s", s->margin, epd_drive_unit(&s->drive), labels);
    end_line(&s->out);
}

static void add_key(sketch *s)
{
    size_t column = 0;

    end_line(&s->out);
    for (size_t i = 0; i < EPD_COUNT(glyphs); i++) {
        double volts = epd_drive_symbol_volts(&s->drive, glyphs[i].symbol);
        char entry[64], number[EPD_NUMBER_SIZE];

        if (!s->shown[i])
            continue;
        if (fabs(volts) > 0)
            epd_format(entry, sizeof(entry), " %s (%s V)   ", glyphs[i].meaning,
                       epd_label_signed(number, volts));
        else
            epd_format(entry, sizeof(entry), " %s   ", glyphs[i].meaning);
        if (column + 1 + strlen(entry) > s->options.width) {
            end_line(&s->out);
            column = 0;
        }
        add_glyphs(s, glyphs[i].symbol, 1);
        epd_buffer_add_text(&s->out, entry);
        column += 1 + strlen(entry);
    }
    end_line(&s->out);
}

char *epd_wave_sketch(const epd_wave *wave, const epd_sketch_options *options, epd_error *err)
{
    sketch s = {.options = options ? *options : (epd_sketch_options){0},
                .margin = (int)strlen("frames ")};
    unsigned width = s.options.width ? s.options.width : DEFAULT_WIDTH;

    s.drive = epd_drive_of(wave, s.options.gates);
    if (s.drive.length <= 0) {
        epd_buffer_add_text(&s.out, "no group plays a frame\n");
        return epd_buffer_take(&s.out, err);
    }
    for (size_t i = 0; i < s.drive.row_count; i++)
        s.margin = EPD_MAX(s.margin, (int)strlen(s.drive.rows[i].name) + 1);
    s.options.width = EPD_MIN(EPD_MAX(width, EPD_SKETCH_MIN_WIDTH), EPD_SKETCH_MAX_WIDTH);
    s.cells = s.options.width - (unsigned)s.margin;
    for (size_t i = 0; i < s.drive.row_count; i++)
        add_row(&s, &s.drive.rows[i]);
    add_axis(&s);
    add_key(&s);
    sketch_groups(&s.out, &s.drive);
    return epd_buffer_take(&s.out, err);
}
