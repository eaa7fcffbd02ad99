/* Compares two waveforms. */
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "base/draw/draw.h"
#include "base/json.h"
#include "epdlab/text.h"
#include "epdlab/wave_diff.h"
#include "wave/model/codec.h"
#include "wave/model/setting.h"
#include "wave/view/drive.h"

/* Times closer than this, in milliseconds or frames, differ only by rounding. */
#define TIME_SLACK 1e-4

typedef struct {
    epd_drive a, b;   /* in one unit, to compare timelines */
    epd_drive own[2]; /* each in the best unit that it has */
    json_t *differences, *rails, *notes;
    bool out_of_memory;
} wave_diff;

/* Pairs the rows of two waveforms, and compares their timelines. */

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

static bool same_chip(const wave_diff *diff)
{
    return diff->a.wave->codec == diff->b.wave->codec;
}

/* Whether a setting is the same physically, or failing a known value, by chip and code. */
static bool same_setting(const wave_diff *diff, epd_setting setting)
{
    const epd_wave *a = diff->a.wave, *b = diff->b.wave;

    return fabs(epd_wave_setting(a, setting) - epd_wave_setting(b, setting)) < 1e-6 ||
           (same_chip(diff) && a->codes[setting] == b->codes[setting]);
}

static bool same_level(const wave_diff *diff, const epd_run *a, const epd_run *b)
{
    if (!isnan(a->volts) || !isnan(b->volts))
        return fabs(a->volts - b->volts) < 1e-6;
    if (a->symbol != b->symbol || a->symbol == 'z')
        return a->symbol == b->symbol;
    if (a->symbol == '-' && diff->a.wave->codec->scales[EPD_SETTING_SOURCE_LOW].value)
        return same_setting(diff, EPD_SETTING_SOURCE_LOW);
    return same_setting(diff, a->symbol == 'r' ? EPD_SETTING_SOURCE_RED : EPD_SETTING_SOURCE_HIGH);
}

static epd_run first_run(const epd_drive *drive, unsigned slot)
{
    return slot == AT_REST ? (epd_run){.end = INFINITY, .symbol = '0'} : epd_run_first(drive, slot);
}

static mismatch find_mismatch(const wave_diff *diff, unsigned slot_a, unsigned slot_b)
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
        if (a.end < end + TIME_SLACK)
            epd_run_next(&a);
        if (b.end < end + TIME_SLACK)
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

/* Takes over `item`. */
static void diff_add(wave_diff *diff, json_t *list, json_t *item)
{
    if (json_array_append_new(list, item) != 0)
        diff->out_of_memory = true;
}

static void compare_rails(wave_diff *diff, const char *name, unsigned slot_a, unsigned slot_b)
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
    diff_add(diff, diff->rails,
             json_pack("{s:s, s:o, s:o, s:s}", "row", name, "a", times_a, "b", times_b, "message",
                       message));
}

static void compare_timelines(wave_diff *diff, const char *name, unsigned slot_a, unsigned slot_b)
{
    mismatch found = find_mismatch(diff, slot_a, slot_b);
    epd_net_charge nets[] = {net_of(&diff->own[0], slot_a), net_of(&diff->own[1], slot_b)};
    bool timed = diff->a.timed;
    char message[512];

    if (found.total <= 0)
        return;
    compare_rails(diff, name, slot_a, slot_b);
    describe(message, sizeof(message), name, &found, epd_drive_unit(&diff->a), nets);
    diff_add(diff, diff->differences,
             json_pack("{s:s, s:s, s:o, s:o, s:o, s:o, s:o, s:o, s:o, s:s}", "what", "row", "row",
                       name, "a", epd_json_number(found.a.volts, 2), "b",
                       epd_json_number(found.b.volts, 2), timed ? "first_ms" : "first_frames",
                       epd_json_number(found.first, 3), timed ? "for_ms" : "for_frames",
                       epd_json_number(found.first_length, 3), timed ? "total_ms" : "total_frames",
                       epd_json_number(found.total, 3), "net_change_vs",
                       epd_json_number(nets[1].volt_seconds - nets[0].volt_seconds, 4),
                       "net_change_frames", epd_json_number(nets[1].frames - nets[0].frames, 2),
                       "message", message));
}

static void compare_row(wave_diff *diff, const char *name, bool seen[AT_REST + 1][AT_REST + 1])
{
    unsigned a = slot_serving(&diff->a, name), b = slot_serving(&diff->b, name);

    if (a == NO_ROW || b == NO_ROW)
        diff_add(diff, diff->differences,
                 json_pack("{s:s, s:s, s:b, s:b, s:s+}", "what", "row_missing", "row", name, "a",
                           a != NO_ROW, "b", b != NO_ROW, "message", name,
                           a == NO_ROW ? ": only in B" : ": only in A"));
    else if (!seen[a][b])
        compare_timelines(diff, name, a, b);
    seen[a][b] = true;
}

static void diff_rows(wave_diff *diff)
{
    const epd_drive *const drives[] = {&diff->a, &diff->b};
    bool seen[AT_REST + 1][AT_REST + 1] = {0};

    for (size_t side = 0; side < EPD_COUNT(drives); side++)
        for (size_t i = 0; i < drives[side]->row_count; i++)
            if (drives[side]->rows[i].omitted != EPD_OMITTED_EMPTY)
                compare_row(diff, drives[side]->rows[i].name, seen);
}

/* Takes over `a` and `b`. What does not change the drive becomes a note. */
static void report(wave_diff *diff, bool matters, const char *what, json_t *a, json_t *b,
                   const char *text_a, const char *text_b)
{
    char message[256];

    epd_format(message, sizeof(message), "%s: %s -> %s", what, text_a, text_b);
    diff_add(diff, matters ? diff->differences : diff->notes,
             json_pack("{s:s, s:o, s:o, s:s}", "what", what, "a", a, "b", b, "message", message));
}

static void compare_words(wave_diff *diff, bool matters, const char *what, const char *a,
                          const char *b)
{
    if (strcmp(a, b) != 0)
        report(diff, matters, what, json_string(a), json_string(b), a, b);
}

static void report_numbers(wave_diff *diff, bool matters, const char *what, double a, double b)
{
    char text_a[EPD_NUMBER_SIZE], text_b[EPD_NUMBER_SIZE];

    report(diff, matters, what, epd_json_number(a, 3), epd_json_number(b, 3),
           isnan(a) ? "unknown" : epd_number_format(text_a, a, 3),
           isnan(b) ? "unknown" : epd_number_format(text_b, b, 3));
}

/* The code at each frame, up to the end of the shorter waveform. */
static bool same_rate_codes(const epd_drive *a, const epd_drive *b)
{
    double start_a = 0;

    for (size_t i = 0; i < EPD_MAX_GROUPS; i++) {
        double end_a = start_a + epd_drive_group_time(a, a->longest_slot, i), start_b = 0;

        for (size_t k = 0; k < EPD_MAX_GROUPS; k++) {
            double end_b = start_b + epd_drive_group_time(b, b->longest_slot, k);

            if (fmin(end_a, end_b) > fmax(start_a, start_b) &&
                a->wave->group_rates[i] != b->wave->group_rates[k])
                return false;
            start_b = end_b;
        }
        start_a = end_a;
    }
    return true;
}

/* Where the rate is not documented, only equal codes on one chip are known to be equal. */
static bool same_rate(const wave_diff *diff)
{
    if (diff->a.timed)
        return fabs(epd_drive_frame_hz(&diff->a) - epd_drive_frame_hz(&diff->b)) < 1e-6;
    if (!same_chip(diff) || diff->own[0].timed != diff->own[1].timed)
        return false;
    if (diff->a.wave->codec->clock != EPD_CLOCK_LINES)
        return same_rate_codes(&diff->a, &diff->b);
    return diff->a.gates == diff->b.gates && same_setting(diff, EPD_SETTING_LINE_TIME) &&
           same_setting(diff, EPD_SETTING_DUMMY_LINES);
}

static void compare_time(wave_diff *diff)
{
    bool timed = diff->a.timed, longer = fabs(diff->a.length - diff->b.length) > TIME_SLACK;
    unsigned long frames_a = epd_wave_frames(diff->a.wave),
                  frames_b = epd_wave_frames(diff->b.wave);

    if (longer && timed)
        report_numbers(diff, true, "time_ms", diff->a.length, diff->b.length);
    if (frames_a != frames_b)
        report_numbers(diff, longer, "frames", (double)frames_a, (double)frames_b);
    if (!same_rate(diff))
        report_numbers(diff, longer || !timed, "frame_hz", epd_drive_frame_hz(&diff->own[0]),
                       epd_drive_frame_hz(&diff->own[1]));
}

static void compare_rail(wave_diff *diff, epd_setting setting, char symbol)
{
    double a = epd_drive_symbol_volts(&diff->a, symbol),
           b = epd_drive_symbol_volts(&diff->b, symbol);
    bool used = epd_drive_uses(&diff->a, symbol) && epd_drive_uses(&diff->b, symbol);

    if (!(fabs(a - b) < 1e-6) && !same_setting(diff, setting) && (used || !isnan(a - b)))
        report_numbers(diff, used, epd_setting_describe(setting)->key, a, b);
}

/* A waveform that states no VCOM or gate rail runs at the panel's own, which may be anything. */
static json_t *describe_setting(const epd_wave *wave, epd_setting setting,
                                char text[EPD_NUMBER_SIZE])
{
    double volts = wave->stated[setting] ? epd_wave_setting(wave, setting) : NAN;

    if (!isnan(volts))
        epd_number_format(text, volts, 3);
    else if (wave->stated[setting])
        epd_format(text, EPD_NUMBER_SIZE, "undocumented code 0x%02X", wave->codes[setting]);
    else
        epd_format(text, EPD_NUMBER_SIZE, "the panel's own");
    return epd_json_number(volts, 3);
}

static void report_setting(wave_diff *diff, bool matters, epd_setting setting)
{
    char text_a[EPD_NUMBER_SIZE], text_b[EPD_NUMBER_SIZE];

    report(diff, matters, epd_setting_describe(setting)->key,
           describe_setting(diff->a.wave, setting, text_a),
           describe_setting(diff->b.wave, setting, text_b), text_a, text_b);
}

static void compare_vcom(wave_diff *diff)
{
    const epd_wave *a = diff->a.wave, *b = diff->b.wave;
    bool in_a = a->stated[EPD_SETTING_VCOM], in_b = b->stated[EPD_SETTING_VCOM];

    if (in_a != in_b || (in_a && !same_setting(diff, EPD_SETTING_VCOM)))
        report_setting(diff, true, EPD_SETTING_VCOM);
}

/* These suit the controller and its panel, so between chips they are bound to differ. */
static void compare_chip_settings(wave_diff *diff)
{
    static const epd_setting settings[] = {
        EPD_SETTING_GATE,         EPD_SETTING_GATE_LOW,     EPD_SETTING_SUPPLY_OPTION,
        EPD_SETTING_END_OPTION,   EPD_SETTING_LUT_OPTION,   EPD_SETTING_LUT_OPTION_2,
        EPD_SETTING_LUT_OPTION_3, EPD_SETTING_LUT_OPTION_4, EPD_SETTING_LUT_OPTION_5};

    for (size_t i = 0; i < EPD_COUNT(settings); i++) {
        double a = epd_wave_setting(diff->a.wave, settings[i]);
        double b = epd_wave_setting(diff->b.wave, settings[i]);
        bool stated = diff->a.wave->stated[settings[i]] || diff->b.wave->stated[settings[i]];

        if (stated && !same_setting(diff, settings[i]) && (same_chip(diff) || !isnan(a - b)))
            report_setting(diff, same_chip(diff), settings[i]);
    }
}

static void compare_bytes(wave_diff *diff)
{
    const epd_wave *a = diff->a.wave, *b = diff->b.wave;
    char hash_a[65], hash_b[65];

    for (size_t i = 0; same_chip(diff) && i < a->codec->register_count; i++)
        if (memcmp(a->raw[i].bits, b->raw[i].bits, a->codec->registers[i].size) != 0)
            diff_add(diff, diff->differences,
                     json_pack("{s:s, s:i, s:o}", "what", "raw", "register",
                               a->codec->registers[i].opcode, "message",
                               json_sprintf("raw: register 0x%02X differs in flags or reserved "
                                            "bits, whose effect is not modelled",
                                            a->codec->registers[i].opcode)));
    if (!epd_row_equal(&a->rows[EPD_SLOT_BORDER], &b->rows[EPD_SLOT_BORDER]) &&
        (epd_wave_drives_border(a) || epd_wave_drives_border(b)))
        diff_add(diff, diff->differences,
                 json_pack("{ss ss}", "what", "border", "message", "border: the rows differ"));
    epd_wave_sha256(a, hash_a);
    epd_wave_sha256(b, hash_b);
    if (!json_array_size(diff->differences) && strcmp(hash_a, hash_b) != 0) {
        json_t *whole_a = json_string(hash_a), *whole_b = json_string(hash_b);

        hash_a[8] = hash_b[8] = '\0';
        report(diff, false, "sha256", whole_a, whole_b, hash_a, hash_b);
    }
}

static void choose_unit(wave_diff *diff, const epd_wave *a, const epd_wave *b, unsigned gates)
{
    unsigned gates_a = gates ? gates : a->gates ? a->gates : b->gates;
    unsigned gates_b = gates ? gates : b->gates ? b->gates : a->gates;

    diff->a = diff->own[0] = epd_drive_of(a, gates_a);
    diff->b = diff->own[1] = epd_drive_of(b, gates_b);
    if (!diff->a.timed || !diff->b.timed) {
        diff->a = epd_drive_in_frames(a, gates_a);
        diff->b = epd_drive_in_frames(b, gates_b);
    }
}

json_t *epd_wave_diff_json(const epd_wave *a, const epd_wave *b, unsigned gates)
{
    wave_diff diff = {.differences = json_array(), .rails = json_array(), .notes = json_array()};

    choose_unit(&diff, a, b, gates);
    compare_words(&diff, false, "chip", epd_chip_name(epd_wave_chip(a)),
                  epd_chip_name(epd_wave_chip(b)));
    compare_words(&diff, true, "kind", epd_kind_name(a->kind), epd_kind_name(b->kind));
    compare_words(&diff, true, "colours", epd_colours_name(a->colours),
                  epd_colours_name(b->colours));
    compare_time(&diff);
    compare_rail(&diff, EPD_SETTING_SOURCE_HIGH, '+');
    compare_rail(&diff, EPD_SETTING_SOURCE_LOW, '-');
    compare_rail(&diff, EPD_SETTING_SOURCE_RED, 'r');
    compare_vcom(&diff);
    compare_chip_settings(&diff);
    diff_rows(&diff);
    compare_bytes(&diff);

    json_t *result =
        json_pack("{s:b, s:s, s:o, s:o, s:o}", "same", !json_array_size(diff.differences), "unit",
                  epd_drive_unit(&diff.a), "differences", diff.differences, "rails", diff.rails,
                  "notes", diff.notes);
    if (!diff.out_of_memory)
        return result;
    json_decref(result);
    return NULL;
}
