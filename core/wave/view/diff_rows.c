/* Pairs the rows of two waveforms, and compares their timelines. */
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "base/draw/draw.h"
#include "wave/model/codec.h"
#include "wave/view/diff.h"

#define NO_ROW EPD_SLOTS
#define AT_REST (EPD_SLOTS + 1)

/* The row that serves the same pixels in a waveform that lacks one. */
static const struct {
    const char *missing, *instead[2];
    bool else_rests;
} stand_ins[] = {
    {"black_alt", {"white_to_black", "black"}},
    {"white_alt", {"white_to_white", "white"}},
    {"red_alt", {"red"}},
    {"black", {"white_to_black"}},
    {"white", {"black_to_white"}},
    {"black_to_white", {"white"}},
    {"white_to_black", {"black"}},
    {"black_to_black", {"black"}, true},
    {"white_to_white", {"white"}, true},
    {"vcom", {NULL}, true},
};

typedef struct {
    double first, total; /* when they first differ, and for how long in all */
    double first_length;
    epd_run a, b; /* at that moment */
} mismatch;

static unsigned slot_named(const epd_drive *drive, const char *name)
{
    for (size_t i = 0; name && i < drive->row_count; i++)
        if (strcmp(drive->rows[i].name, name) == 0)
            return drive->rows[i].slot;
    return NO_ROW;
}

static unsigned slot_serving(const epd_drive *drive, const char *name)
{
    unsigned slot = slot_named(drive, name);

    for (size_t i = 0; slot == NO_ROW && i < EPD_COUNT(stand_ins); i++) {
        if (strcmp(stand_ins[i].missing, name) != 0)
            continue;
        for (size_t k = 0; slot == NO_ROW && k < EPD_COUNT(stand_ins[i].instead); k++)
            slot = slot_named(drive, stand_ins[i].instead[k]);
        if (slot == NO_ROW && stand_ins[i].else_rests)
            slot = AT_REST;
    }
    return slot;
}

static bool same_level(const epd_diff *diff, const epd_run *a, const epd_run *b)
{
    if (!isnan(a->volts) || !isnan(b->volts))
        return fabs(a->volts - b->volts) < 1e-6;
    if (a->symbol != b->symbol || a->symbol == 'z')
        return a->symbol == b->symbol;
    if (a->symbol == '-' && diff->a.wave->codec->scales[EPD_SETTING_SOURCE_LOW].value)
        return epd_diff_same_setting(diff, EPD_SETTING_SOURCE_LOW);
    return epd_diff_same_setting(diff, a->symbol == 'r' ? EPD_SETTING_SOURCE_RED
                                                        : EPD_SETTING_SOURCE_HIGH);
}

static epd_run first_run(const epd_drive *drive, unsigned slot)
{
    return slot == AT_REST ? (epd_run){.end = INFINITY, .symbol = '0'} : epd_run_first(drive, slot);
}

static mismatch find_mismatch(const epd_diff *diff, unsigned slot_a, unsigned slot_b)
{
    epd_run a = first_run(&diff->a, slot_a), b = first_run(&diff->b, slot_b);
    mismatch found = {0};
    bool met_again = false;

    while (isfinite(a.end) || isfinite(b.end)) {
        double start = EPD_MAX(a.start, b.start), end = EPD_MIN(a.end, b.end);

        if (same_level(diff, &a, &b)) {
            met_again = found.total > 0;
        } else {
            if (found.total <= 0)
                found = (mismatch){.first = start, .a = a, .b = b};
            found.total += end - start;
            if (!met_again)
                found.first_length = found.total;
        }
        if (a.end < end + EPD_DIFF_TIME_SLACK)
            epd_run_next(&a);
        if (b.end < end + EPD_DIFF_TIME_SLACK)
            epd_run_next(&b);
    }
    return found;
}

static const char *level_text(char text[64], const epd_run *run)
{
    char number[EPD_NUMBER_SIZE];

    if (!isnan(run->volts))
        epd_format(text, 64, "%s V", epd_label_signed(number, run->volts));
    else if (run->symbol == 'z')
        epd_format(text, 64, "floating");
    else
        epd_format(text, 64, "unknown (%c)", run->symbol);
    return text;
}

static epd_net_charge net_of(const epd_drive *drive, unsigned slot)
{
    if (slot == AT_REST)
        return (epd_net_charge){0};
    return epd_drive_net(drive, slot);
}

static void describe(char *text, size_t capacity, const char *name, const mismatch *found,
                     const char *unit, const epd_net_charge nets[2])
{
    bool in_seconds = !isnan(nets[1].volt_seconds - nets[0].volt_seconds);
    char numbers[5][EPD_NUMBER_SIZE], a[64], b[64];

    for (size_t i = 0; i < 2; i++)
        epd_label_signed(numbers[3 + i], in_seconds ? nets[i].volt_seconds : nets[i].frames);
    epd_format(text, capacity,
               "%s: %s -> %s at %s %s; differs for %s %s there, %s in all; net charge %s -> %s %s",
               name, level_text(a, &found->a), level_text(b, &found->b),
               epd_label_number(numbers[0], found->first), unit,
               epd_label_number(numbers[1], found->first_length), unit,
               epd_label_number(numbers[2], found->total), numbers[3], numbers[4],
               in_seconds ? "V.s" : "frames");
}

static const struct {
    const char *name;
    char symbol;
} rails[] = {{"high", '+'}, {"low", '-'}, {"red", 'r'}};

static void add_rail_times(const epd_drive *drive, unsigned slot, double times[EPD_COUNT(rails)])
{
    for (epd_run run = first_run(drive, slot); isfinite(run.end); epd_run_next(&run))
        for (size_t i = 0; i < EPD_COUNT(rails); i++)
            times[i] += run.symbol == rails[i].symbol ? run.end - run.start : 0;
}

static void compare_rails(epd_diff *diff, const char *name, unsigned slot_a, unsigned slot_b)
{
    double a[EPD_COUNT(rails)] = {0}, b[EPD_COUNT(rails)] = {0};
    char message[256], numbers[2][EPD_NUMBER_SIZE];
    json_t *times_a = json_object(), *times_b = json_object();

    add_rail_times(&diff->a, slot_a, a);
    add_rail_times(&diff->b, slot_b, b);
    epd_format(message, sizeof(message), "%s: %s on each rail:", name, epd_drive_unit(&diff->a));
    for (size_t i = 0; i < EPD_COUNT(rails); i++) {
        diff->out_of_memory |=
            json_object_set_new(times_a, rails[i].name, epd_json_number(a[i], 3)) != 0 ||
            json_object_set_new(times_b, rails[i].name, epd_json_number(b[i], 3)) != 0;
        if (rails[i].symbol != 'r' || a[i] + b[i] > 0)
            epd_format(message + strlen(message), sizeof(message) - strlen(message),
                       "%s %s %s -> %s", i ? "," : "", rails[i].name,
                       epd_label_number(numbers[0], a[i]), epd_label_number(numbers[1], b[i]));
    }
    epd_diff_add(diff, diff->rails,
                 json_pack("{s:s, s:o, s:o, s:s}", "row", name, "a", times_a, "b", times_b,
                           "message", message));
}

static void compare_timelines(epd_diff *diff, const char *name, unsigned slot_a, unsigned slot_b)
{
    mismatch found = find_mismatch(diff, slot_a, slot_b);
    epd_net_charge nets[] = {net_of(&diff->own[0], slot_a), net_of(&diff->own[1], slot_b)};
    bool timed = diff->a.timed;
    char message[512];

    if (found.total <= 0)
        return;
    compare_rails(diff, name, slot_a, slot_b);
    describe(message, sizeof(message), name, &found, epd_drive_unit(&diff->a), nets);
    epd_diff_add(
        diff, diff->differences,
        json_pack("{s:s, s:s, s:o, s:o, s:o, s:o, s:o, s:o, s:o, s:s}", "what", "row", "row", name,
                  "a", epd_json_number(found.a.volts, 2), "b", epd_json_number(found.b.volts, 2),
                  timed ? "first_ms" : "first_frames", epd_json_number(found.first, 3),
                  timed ? "for_ms" : "for_frames", epd_json_number(found.first_length, 3),
                  timed ? "total_ms" : "total_frames", epd_json_number(found.total, 3),
                  "net_change_vs", epd_json_number(nets[1].volt_seconds - nets[0].volt_seconds, 4),
                  "net_change_frames", epd_json_number(nets[1].frames - nets[0].frames, 2),
                  "message", message));
}

static void compare_row(epd_diff *diff, const char *name, bool seen[AT_REST + 1][AT_REST + 1])
{
    unsigned a = slot_serving(&diff->a, name), b = slot_serving(&diff->b, name);

    if (a == NO_ROW || b == NO_ROW)
        epd_diff_add(diff, diff->differences,
                     json_pack("{s:s, s:s, s:b, s:b, s:s+}", "what", "row_missing", "row", name,
                               "a", a != NO_ROW, "b", b != NO_ROW, "message", name,
                               a == NO_ROW ? ": only in B" : ": only in A"));
    else if (!seen[a][b])
        compare_timelines(diff, name, a, b);
    seen[a][b] = true;
}

void epd_diff_rows(epd_diff *diff)
{
    const epd_drive *const drives[] = {&diff->a, &diff->b};
    bool seen[AT_REST + 1][AT_REST + 1] = {0};

    for (size_t side = 0; side < EPD_COUNT(drives); side++)
        for (size_t i = 0; i < drives[side]->row_count; i++)
            if (drives[side]->rows[i].omitted != EPD_OMITTED_EMPTY)
                compare_row(diff, drives[side]->rows[i].name, seen);
}
