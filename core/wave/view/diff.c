/* What differs between two waveforms as a whole. */
#include "wave/view/diff.h"

#include <math.h>
#include <string.h>

#include "base/common.h"
#include "epdlab/text.h"
#include "epdlab/wave_diff.h"
#include "wave/model/setting.h"

void epd_diff_add(epd_diff *diff, json_t *list, json_t *item)
{
    if (json_array_append_new(list, item) != 0)
        diff->out_of_memory = true;
}

/* Takes over `a` and `b`. What does not change the drive becomes a note. */
static void report(epd_diff *diff, bool matters, const char *what, json_t *a, json_t *b,
                   const char *text_a, const char *text_b)
{
    char message[256];

    epd_format(message, sizeof(message), "%s: %s -> %s", what, text_a, text_b);
    epd_diff_add(
        diff, matters ? diff->differences : diff->notes,
        json_pack("{s:s, s:o, s:o, s:s}", "what", what, "a", a, "b", b, "message", message));
}

static void compare_words(epd_diff *diff, bool matters, const char *what, const char *a,
                          const char *b)
{
    if (strcmp(a, b) != 0)
        report(diff, matters, what, json_string(a), json_string(b), a, b);
}

static void report_numbers(epd_diff *diff, bool matters, const char *what, double a, double b)
{
    char text_a[EPD_NUMBER_SIZE], text_b[EPD_NUMBER_SIZE];

    report(diff, matters, what, epd_json_number(a, 3), epd_json_number(b, 3),
           isnan(a) ? "unknown" : epd_number_format(text_a, a, 3),
           isnan(b) ? "unknown" : epd_number_format(text_b, b, 3));
}

static bool same_chip(const epd_diff *diff)
{
    return diff->a.wave->codec == diff->b.wave->codec;
}

bool epd_diff_same_setting(const epd_diff *diff, epd_setting setting)
{
    const epd_wave *a = diff->a.wave, *b = diff->b.wave;

    return fabs(epd_wave_setting(a, setting) - epd_wave_setting(b, setting)) < 1e-6 ||
           (same_chip(diff) && a->codes[setting] == b->codes[setting]);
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
static bool same_rate(const epd_diff *diff)
{
    if (diff->a.timed)
        return fabs(epd_drive_frame_hz(&diff->a) - epd_drive_frame_hz(&diff->b)) < 1e-6;
    if (!same_chip(diff) || diff->own[0].timed != diff->own[1].timed)
        return false;
    if (diff->a.wave->codec->clock != EPD_CLOCK_LINES)
        return same_rate_codes(&diff->a, &diff->b);
    return diff->a.gates == diff->b.gates && epd_diff_same_setting(diff, EPD_SETTING_LINE_TIME) &&
           epd_diff_same_setting(diff, EPD_SETTING_DUMMY_LINES);
}

static void compare_time(epd_diff *diff)
{
    bool timed = diff->a.timed,
         longer = fabs(diff->a.length - diff->b.length) > EPD_DIFF_TIME_SLACK;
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

static void compare_rail(epd_diff *diff, epd_setting setting, char symbol)
{
    double a = epd_drive_symbol_volts(&diff->a, symbol),
           b = epd_drive_symbol_volts(&diff->b, symbol);
    bool used = epd_drive_uses(&diff->a, symbol) && epd_drive_uses(&diff->b, symbol);

    if (!(fabs(a - b) < 1e-6) && !epd_diff_same_setting(diff, setting) && (used || !isnan(a - b)))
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

static void report_setting(epd_diff *diff, bool matters, epd_setting setting)
{
    char text_a[EPD_NUMBER_SIZE], text_b[EPD_NUMBER_SIZE];

    report(diff, matters, epd_setting_describe(setting)->key,
           describe_setting(diff->a.wave, setting, text_a),
           describe_setting(diff->b.wave, setting, text_b), text_a, text_b);
}

static void compare_vcom(epd_diff *diff)
{
    const epd_wave *a = diff->a.wave, *b = diff->b.wave;
    bool in_a = a->stated[EPD_SETTING_VCOM], in_b = b->stated[EPD_SETTING_VCOM];

    if (in_a != in_b || (in_a && !epd_diff_same_setting(diff, EPD_SETTING_VCOM)))
        report_setting(diff, true, EPD_SETTING_VCOM);
}

/* These suit the controller and its panel, so between chips they are bound to differ. */
static void compare_chip_settings(epd_diff *diff)
{
    static const epd_setting settings[] = {EPD_SETTING_GATE,          EPD_SETTING_GATE_LOW,
                                           EPD_SETTING_SUPPLY_OPTION, EPD_SETTING_END_OPTION,
                                           EPD_SETTING_LUT_OPTION,    EPD_SETTING_LUT_OPTION_2};

    for (size_t i = 0; i < EPD_COUNT(settings); i++) {
        double a = epd_wave_setting(diff->a.wave, settings[i]);
        double b = epd_wave_setting(diff->b.wave, settings[i]);
        bool stated = diff->a.wave->stated[settings[i]] || diff->b.wave->stated[settings[i]];

        if (stated && !epd_diff_same_setting(diff, settings[i]) &&
            (same_chip(diff) || !isnan(a - b)))
            report_setting(diff, same_chip(diff), settings[i]);
    }
}

static void compare_bytes(epd_diff *diff)
{
    const epd_wave *a = diff->a.wave, *b = diff->b.wave;
    char hash_a[65], hash_b[65];

    for (size_t i = 0; same_chip(diff) && i < a->codec->register_count; i++)
        if (memcmp(a->raw[i].bits, b->raw[i].bits, a->codec->registers[i].size) != 0)
            epd_diff_add(diff, diff->differences,
                         json_pack("{s:s, s:i, s:o}", "what", "raw", "register",
                                   a->codec->registers[i].opcode, "message",
                                   json_sprintf("raw: register 0x%02X differs in flags or reserved "
                                                "bits, whose effect is not modelled",
                                                a->codec->registers[i].opcode)));
    epd_wave_sha256(a, hash_a);
    epd_wave_sha256(b, hash_b);
    if (!json_array_size(diff->differences) && strcmp(hash_a, hash_b) != 0) {
        json_t *whole_a = json_string(hash_a), *whole_b = json_string(hash_b);

        hash_a[8] = hash_b[8] = '\0';
        report(diff, false, "sha256", whole_a, whole_b, hash_a, hash_b);
    }
}

static void choose_unit(epd_diff *diff, const epd_wave *a, const epd_wave *b, unsigned gates)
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
    epd_diff diff = {.differences = json_array(), .rails = json_array(), .notes = json_array()};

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
    epd_diff_rows(&diff);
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
