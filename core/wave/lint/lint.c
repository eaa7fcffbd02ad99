/* Checks one waveform against the rules, and applies its waivers. */
#include "wave/lint/lint.h"

#include <math.h>
#include <sha2.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "wave/model/charge.h"
#include "wave/model/registers.h"
#include "wave/model/setting.h"

/* How much an imbalance matters. */

/* Frames at the high rail. Shipped tables that work are up to about 10 off; 58 made images stick.
 */
#define WARNING_FRAMES 5
#define ERROR_FRAMES 40

/* The limits hold as charge too, for a frame of 15 V at 50 Hz. */
#define REFERENCE_FRAME_VOLT_SECONDS (15 / 50.0)

static void describe(const epd_lint *lint, epd_charge net, double volt_seconds, char *text,
                     size_t capacity)
{
    bool nominal =
        net.nominal_level || isnan(epd_wave_setting(lint->wave, EPD_SETTING_SOURCE_HIGH));
    const char *sign = net.frames > 0 ? "+" : "";
    char in_time[64] = "frame time unknown";

    if (!isnan(volt_seconds))
        epd_format(in_time, sizeof(in_time), "%s%s V s", sign, EPD_LINT_NUMBER(volt_seconds, 2));
    epd_format(text, capacity, "%s%s frame%s at %s V (%s%s)", sign, EPD_LINT_NUMBER(net.frames, 1),
               fabs(fabs(net.frames) - 1) < 0.05 ? "" : "s",
               EPD_LINT_NUMBER(epd_charge_rail_v(lint->wave), 1), in_time,
               nominal ? "; undocumented levels taken as nominal" : "");
}

static void mark(epd_lint *lint, unsigned slot, size_t group, size_t phase)
{
    lint->marks.phases[slot] |= UINT64_C(1) << (EPD_MAX_PHASES * group + phase);
}

/* A round trip that leaves less of the excess than this is not marked. */
#define LEAST_SHARE 0.1

/* What a group adds to a sum, as shares of the excess. */
typedef struct {
    double net, most;
    size_t largest;  /* the phase that adds the most */
    bool round_trip; /* it drives both ways */
} group_share;

static group_share share_of(const epd_wave *wave, unsigned slot, const epd_draft_group *group,
                            int sum, double excess)
{
    group_share found = {0};

    for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
        epd_balance own = {0};

        epd_balance_add(&own, wave, slot, group, phase, group->frames[phase]);
        double share = own.sums[sum].frames / excess;

        found.net += share;
        found.largest = share > found.most ? phase : found.largest;
        found.most = fmax(found.most, share);
        found.round_trip |= share < 0;
    }
    return found;
}

/* No phase is at fault by itself. The likely ones are the longest drive in the group whose own net
 * is nearest to the excess, and in each round trip that does not cancel. */
static void mark_excess(epd_lint *lint, int sum, double excess)
{
    double nearest = INFINITY;
    size_t best_group = 0, best_phase = 0;
    unsigned best_slot = 0;
    epd_draft draft;

    epd_draft_read(&draft, lint->wave);
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        for (size_t g = 0; g < draft.rows[slot].count; g++) {
            group_share own = share_of(lint->wave, slot, &draft.rows[slot].groups[g], sum, excess);

            if (own.net > LEAST_SHARE && own.round_trip)
                mark(lint, slot, g, own.largest);
            if (own.net > 1e-9 && fabs(own.net - 1) <= nearest) {
                nearest = fabs(own.net - 1);
                best_slot = slot;
                best_group = g;
                best_phase = own.largest;
            }
        }
    }
    if (isfinite(nearest))
        mark(lint, best_slot, best_group, best_phase);
}

/* `updates` is how many refreshes the charge takes to build up. */
static void judge(epd_lint *lint, const char *place, const epd_balance *balance, int sum,
                  unsigned updates)
{
    epd_charge net = balance->sums[sum];
    double volt_seconds = epd_charge_volt_seconds(lint->wave, lint->options.gates, net);
    /* A charge that is exactly at a limit must not slip under it by rounding. */
    double size =
        1e-6 + fmax(fabs(net.frames), fabs(volt_seconds) / REFERENCE_FRAME_VOLT_SECONDS) / updates;
    bool colour = lint->wave->colours == EPD_COLOURS_BWR && net.uses_red;
    const char *other_way = net.frames > 0 ? "white" : "black";
    char amount[192];

    if (!epd_charge_frames_against(lint->wave, net.frames))
        return;
    mark_excess(lint, sum, net.frames);
    describe(lint, net, volt_seconds, amount, sizeof(amount));
    if (colour) {
        epd_lint_report(lint, EPD_LINT_RED_BALANCE,
                        size >= ERROR_FRAMES ? EPD_SEVERITY_WARNING : EPD_SEVERITY_NOTE, place,
                        "nets %s; no source says how much a colour film tolerates", amount);
        return;
    }
    epd_severity severity = size >= WARNING_FRAMES ? EPD_SEVERITY_WARNING : EPD_SEVERITY_NOTE;

    epd_lint_report(lint, EPD_LINT_DC_BALANCE, size >= ERROR_FRAMES ? EPD_SEVERITY_ERROR : severity,
                    place, "nets %s: add as much drive towards %s", amount, other_way);
}

static void check_balance(epd_lint *lint)
{
    const epd_wave *wave = lint->wave;
    epd_balance balance = epd_balance_of(wave, NULL);

    for (size_t i = 0; i < lint->row_count; i++) {
        int sum = epd_balance_sum_of(wave, lint->rows, i);
        /* The two changes come first, and a pixel can only take them in turn. */
        bool changes = wave->kind == EPD_KIND_DIFFERENTIAL && i < 2;

        if (changes && i == 0)
            judge(lint, "black_to_white + white_to_black", &balance, sum, 2);
        else if (!changes && sum >= 0 && !epd_wave_row_is_copy(wave, &lint->rows[i]))
            judge(lint, lint->rows[i].name, &balance, sum, 1);
    }
}

/* The rules about what the rows play. */

#define NAMES_SIZE 160

/* The end option that holds the sources at their last level until power-off. */
#define END_OPTION_HOLD 0x07

typedef bool row_test(const epd_wave *wave, unsigned slot);

static void add_name(char names[NAMES_SIZE], const char *name)
{
    size_t used = strlen(names);

    epd_format(names + used, NAMES_SIZE - used, "%s%s", used ? ", " : "", name);
}

/* Names the rows in use that pass the test. False if there are none. */
static bool find_rows(const epd_lint *lint, row_test *test, char names[NAMES_SIZE])
{
    *names = '\0';
    for (size_t i = 0; i < lint->row_count; i++)
        if (lint->rows[i].omitted != EPD_OMITTED_EMPTY && test(lint->wave, lint->rows[i].slot))
            add_name(names, lint->rows[i].name);
    return *names;
}

static char symbol_of(const epd_wave *wave, unsigned slot, unsigned level)
{
    char symbols[EPD_LEVELS + 1];

    return epd_level_symbols(wave->codec, slot, symbols)[level];
}

static bool plays_any(const epd_wave *wave, unsigned slot, const char *symbols)
{
    epd_row_totals totals = epd_wave_row_totals(wave, slot, 0);

    for (unsigned level = 0; level < EPD_LEVELS; level++)
        if (totals.level_frames[level] && strchr(symbols, symbol_of(wave, slot, level)))
            return true;
    return false;
}

static bool drives(const epd_wave *wave, unsigned slot)
{
    return plays_any(wave, slot, "+-r?");
}

static bool plays_undefined(const epd_wave *wave, unsigned slot)
{
    return plays_any(wave, slot, "?");
}

/* The last phase of a row that plays, as a bit of epd_lint_marks, if it drives; else 0. */
static uint64_t driven_end(const epd_wave *wave, unsigned slot)
{
    for (size_t g = epd_wave_live_groups(wave, slot); g-- > 0;) {
        const epd_group *group = &wave->rows[slot].groups[g];

        for (size_t phase = EPD_MAX_PHASES; phase-- > 0;)
            if (epd_phase_frames(group, phase))
                return (uint64_t)(strchr("+-r", symbol_of(wave, slot, group->levels[phase])) !=
                                  NULL)
                       << (EPD_MAX_PHASES * g + phase);
    }
    return 0;
}

static bool ends_driven(const epd_wave *wave, unsigned slot)
{
    return driven_end(wave, slot) != 0;
}

static void mark_undefined(epd_lint *lint, unsigned slot)
{
    for (size_t g = 0; g < epd_wave_live_groups(lint->wave, slot); g++) {
        const epd_group *group = &lint->wave->rows[slot].groups[g];

        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++)
            if (epd_phase_frames(group, phase) &&
                symbol_of(lint->wave, slot, group->levels[phase]) == '?')
                mark(lint, slot, g, phase);
    }
}

static void check_last_frame(epd_lint *lint)
{
    const epd_wave *wave = lint->wave;
    bool held = wave->codes[EPD_SETTING_END_OPTION] == END_OPTION_HOLD;
    char names[NAMES_SIZE];

    if (!find_rows(lint, ends_driven, names))
        return;
    for (const epd_meaning *row = lint->rows; row < lint->rows + lint->row_count; row++)
        if (row->omitted != EPD_OMITTED_EMPTY)
            lint->marks.phases[row->slot] = driven_end(wave, row->slot);
    if (epd_wave_tail_frames(wave))
        epd_lint_report(lint, EPD_LINT_LAST_FRAME, EPD_SEVERITY_NOTE, names,
                        "the last frame is driven, so only the chip's closing frames discharge the "
                        "pixels: end on a frame at 0");
    else
        epd_lint_report(lint, EPD_LINT_LAST_FRAME, EPD_SEVERITY_WARNING, names,
                        "the last frame is driven, so the pixels stay charged%s: end on a frame "
                        "at 0",
                        held ? ", and end_option holds the sources there" : "");
}

static void check_dead_groups(epd_lint *lint, const epd_meaning *row)
{
    const epd_wave *wave = lint->wave;
    size_t live = epd_wave_live_groups(wave, row->slot);
    unsigned long lost = 0;

    for (size_t g = live; g < wave->codec->groups[row->slot]; g++) {
        const epd_group *group = &wave->rows[row->slot].groups[g];

        if (wave->codec->all_floating_ends_row && epd_levels_pack(group) == UINT8_MAX)
            continue;
        lost += epd_group_frames(group);
        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++)
            if (epd_phase_frames(group, phase))
                mark(lint, row->slot, g, phase);
    }
    if (lost && live == epd_wave_group_limit(wave, row->slot))
        epd_lint_report(lint, EPD_LINT_DEAD_GROUPS, EPD_SEVERITY_WARNING, row->name,
                        "only %zu groups play without red, so the %lu frames after them never do: "
                        "remove them",
                        live, lost);
    else if (lost)
        epd_lint_report(lint, EPD_LINT_DEAD_GROUPS, EPD_SEVERITY_WARNING, row->name,
                        "group %zu ends the row, so the %lu frames after it never play: remove "
                        "that group, or them",
                        live + 1, lost);
}

/* A count of 0 means once on some controllers, so it is an easy mistake where it skips. */
static void check_skipped_phases(epd_lint *lint, const epd_meaning *row)
{
    const epd_wave *wave = lint->wave;

    for (size_t g = 0; g < epd_wave_live_groups(wave, row->slot); g++) {
        const epd_group *group = &wave->rows[row->slot].groups[g];

        for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
            if (!group->frames[phase] || !group->levels[phase] || epd_phase_frames(group, phase))
                continue;
            mark(lint, row->slot, g, phase);
            epd_lint_report(lint, EPD_LINT_DEAD_GROUPS, EPD_SEVERITY_WARNING, row->name,
                            "a drive in group %zu never plays, since its %s is 0: make that 1, or "
                            "remove the drive",
                            g + 1, group->times ? "pair_times" : "times");
            return;
        }
    }
}

/* Only a VCOM table that is as long as any other is known to time the refresh. */
static void check_lengths(epd_lint *lint)
{
    const epd_wave *wave = lint->wave;
    unsigned long longest = epd_wave_frames(wave);
    bool known = epd_wave_row_totals(wave, EPD_SLOT_VCOM, 0).frames == longest;
    char shorter[NAMES_SIZE] = "";

    for (size_t i = 0; i < lint->row_count; i++) {
        unsigned long frames = epd_wave_row_totals(wave, lint->rows[i].slot, 0).frames;
        char entry[NAMES_SIZE];

        epd_format(entry, sizeof(entry), "%s has %lu", lint->rows[i].name, frames);
        if (frames != longest && lint->rows[i].omitted != EPD_OMITTED_EMPTY)
            add_name(shorter, entry);
    }
    if (*shorter && wave->codec->short_rows_rest)
        epd_lint_report(lint, EPD_LINT_UNEQUAL_ROWS, EPD_SEVERITY_NOTE, NULL,
                        "the longest row has %lu frames, but %s; a finished row stays at 0 V",
                        longest, shorter);
    else if (*shorter)
        epd_lint_report(
            lint, EPD_LINT_UNEQUAL_ROWS, known ? EPD_SEVERITY_NOTE : EPD_SEVERITY_WARNING, NULL,
            "the longest row has %lu frames, but %s; %s is not documented: pad them "
            "with frames at 0",
            longest, shorter, known ? "what a finished row outputs" : "which row ends the refresh");
}

static void check_rows(epd_lint *lint)
{
    char names[NAMES_SIZE];

    if (!find_rows(lint, drives, names))
        epd_lint_report(lint, EPD_LINT_EMPTY, EPD_SEVERITY_ERROR, NULL,
                        "no row drives for a single frame, so the picture cannot change: check "
                        "the frame counts and repeats, and that this is the right table");
    for (size_t i = 0; i < lint->row_count; i++)
        if (lint->rows[i].omitted != EPD_OMITTED_EMPTY)
            mark_undefined(lint, lint->rows[i].slot);
    if (find_rows(lint, plays_undefined, names))
        epd_lint_report(lint, EPD_LINT_UNDEFINED_LEVEL, EPD_SEVERITY_WARNING, names,
                        "level code 3 (?) is not defined here on the %s: use 0, + or -",
                        epd_chip_name(epd_wave_chip(lint->wave)));
    check_last_frame(lint);
    for (size_t i = 0; i < lint->row_count; i++) {
        if (lint->rows[i].omitted == EPD_OMITTED_EMPTY)
            continue;
        check_dead_groups(lint, &lint->rows[i]);
        check_skipped_phases(lint, &lint->rows[i]);
    }
    check_lengths(lint);
}

/* The rules about bytes: the lengths of registers, and the codes in them. */

static void check_code(epd_lint *lint, epd_setting setting, unsigned code, const char *place)
{
    const epd_codec *codec = lint->wave->codec;
    const char *key = epd_setting_describe(setting)->key;
    unsigned bits = codec->field_bits[setting];

    if (bits && code >> bits)
        epd_lint_report(lint, EPD_LINT_CODE_TOO_WIDE, EPD_SEVERITY_WARNING, place,
                        "code 0x%02X does not fit the %u bits of its field, so the %s probably "
                        "takes 0x%02X: write what you mean",
                        code, bits, epd_chip_name(codec->chip), code & ((1U << bits) - 1));
    else if (!epd_setting_has_values(codec, setting))
        epd_lint_report(lint, EPD_LINT_CODE_OFF_TABLE, EPD_SEVERITY_NOTE, place,
                        "the %s's datasheet explains none of its codes, so 0x%02X is not checked",
                        epd_chip_name(codec->chip), code);
    else if (isnan(codec->scales[setting].value(code)))
        epd_lint_report(lint, EPD_LINT_CODE_OFF_TABLE, EPD_SEVERITY_WARNING, place,
                        "the %s's datasheet does not list code 0x%02X: give %s as a number, or "
                        "measure what the code does",
                        epd_chip_name(codec->chip), code, key);
}

static void check_group_rates(epd_lint *lint)
{
    const epd_wave *wave = lint->wave;
    bool seen[UINT8_MAX + 1] = {false};

    for (size_t g = 0; g < wave->codec->groups[0]; g++) {
        char place[48];

        if (!epd_group_frames(&wave->rows[0].groups[g]) || seen[wave->group_rates[g]])
            continue;
        seen[wave->group_rates[g]] = true;
        epd_format(place, sizeof(place), "frame_hz of group %zu", g + 1);
        check_code(lint, EPD_SETTING_FRAME_RATE, wave->group_rates[g], place);
    }
}

static void check_codes(epd_lint *lint)
{
    const epd_wave *wave = lint->given[0];
    bool per_group = wave->codec->clock == EPD_CLOCK_PER_GROUP;

    for (int i = 0; i < EPD_SETTINGS; i++) {
        epd_setting setting = (epd_setting)i;

        if (setting == EPD_SETTING_FRAME_RATE && per_group)
            check_group_rates(lint);
        else if (wave->stated[i] && wave->codec->scales[i].value)
            check_code(lint, setting, wave->codes[i], epd_setting_describe(setting)->key);
    }
}

static bool has_surplus(const epd_layout *layout, const epd_raw *raw)
{
    for (size_t i = layout->size; i < EPD_REGISTER_MAX_BYTES; i++)
        if (raw->bits[i])
            return true;
    return false;
}

static bool is_in_use(const epd_lint *lint, const epd_layout *layout)
{
    for (size_t i = 0; layout->role == EPD_ROLE_TABLE && i < lint->row_count; i++)
        if (lint->rows[i].slot == layout->slot)
            return lint->rows[i].omitted != EPD_OMITTED_EMPTY;
    return layout->role != EPD_ROLE_GATES;
}

static void check_length(epd_lint *lint, const epd_layout *layout, const epd_raw *raw)
{
    const epd_codec *codec = lint->wave->codec;
    bool table = layout->role == EPD_ROLE_TABLE;
    bool whole_groups =
        codec->group_bytes && (raw->length / codec->group_bytes >= codec->groups[layout->slot] ||
                               raw->length % codec->group_bytes == 0);
    epd_severity severity = EPD_SEVERITY_NOTE;
    const char *effect = "a driver must pad it, or the rest keeps what it held";
    char place[32];

    if (raw->length == layout->size ||
        (table && codec->groups_without_red &&
         raw->length == epd_wave_group_limit(lint->wave, layout->slot) * codec->group_bytes))
        return;
    if (has_surplus(layout, raw)) {
        severity = table ? EPD_SEVERITY_ERROR : EPD_SEVERITY_WARNING;
        effect = "the rest is lost, so check which controller it was written for";
    } else if (raw->length > layout->size) {
        effect = "the rest are zeros, which can go";
    } else if (table && (!raw->length || !whole_groups)) {
        severity = EPD_SEVERITY_WARNING;
        effect = raw->length ? "it stops inside a group, so check for a missing byte"
                             : "the table is missing, so its row is empty";
    }
    epd_format(place, sizeof(place), "register 0x%02X", layout->opcode);
    epd_lint_report(lint, EPD_LINT_TABLE_LENGTH, severity, place,
                    "has %u bytes, and the %s takes %u: %s", raw->length,
                    epd_chip_name(codec->chip), layout->size, effect);
}

static void check_registers(epd_lint *lint)
{
    const epd_wave *wave = lint->given[0];
    double vcom_v = epd_wave_setting(wave, EPD_SETTING_VCOM);
    double high_v = epd_wave_setting(wave, EPD_SETTING_SOURCE_HIGH);
    double red_v = epd_wave_setting(wave, EPD_SETTING_SOURCE_RED);

    check_codes(lint);
    if (wave->codec->red_within_high && red_v > high_v + 0.01)
        epd_lint_report(
            lint, EPD_LINT_CODE_OFF_TABLE, EPD_SEVERITY_WARNING, "source_red_v",
            "is %s V, and the %s's datasheet allows no more than source_high_v, %s V: lower it",
            EPD_LINT_NUMBER(red_v, 2), epd_chip_name(wave->codec->chip),
            EPD_LINT_NUMBER(high_v, 2));
    if (wave->codec->doubtful_vcom_v && vcom_v < wave->codec->doubtful_vcom_v - 0.01)
        epd_lint_report(lint, EPD_LINT_VCOM, EPD_SEVERITY_WARNING, "vcom_v",
                        "%s V is more than panels need: the %s's steps are larger than other "
                        "controllers', so check that its code is not from one of those",
                        EPD_LINT_NUMBER(vcom_v, 2), epd_chip_name(wave->codec->chip));
    for (size_t i = 0; i < wave->codec->register_count; i++)
        if (wave->raw[i].odd_length && is_in_use(lint, &wave->codec->registers[i]))
            check_length(lint, &wave->codec->registers[i], &wave->raw[i]);
}

/* The rules that hold a waveform against a panel's profile, and against the clock. */

/* Half a step of the finest rail. */
#define RAIL_MARGIN_V 0.05

/* Panels of one type differ by a few tenths of a volt. */
#define VCOM_MARGIN_V 0.5

/* Factory waveforms take up to three times as long at 0 C as at 40 C, so about twice as long as at
 * room temperature. */
#define COLD_C 0
#define COLD_SLOWDOWN 2

#define LEAST_OTP_TIMEOUT_MS 30000
/* Over the specified update time, which is that of a warm panel. */
#define OTP_TIMEOUT_MARGIN 5

double epd_lint_default_timeout_ms(const epd_profile *profile)
{
    double update_ms = profile ? fmax(profile->update_ms.typical, profile->update_ms.max) : 0;

    return fmax(LEAST_OTP_TIMEOUT_MS, OTP_TIMEOUT_MARGIN * update_ms);
}

static bool writes(const epd_wave *wave, const epd_layout *layout)
{
    for (size_t i = 0; i < layout->size; i++)
        if (wave->stated[layout->settings[i]])
            return true;
    return false;
}

/* Gives the waveform the profile's set-up values, in every register that it leaves unwritten. */
static void apply_setup(epd_wave *wave, const epd_profile *profile)
{
    for (size_t i = profile->setup_count; i-- > 0;) {
        const epd_setup_command *command = &profile->setup[i];
        const epd_layout *layout = epd_codec_layout(wave->codec, command->opcode);

        if (layout && layout->role == EPD_ROLE_SETTINGS && !writes(wave, layout))
            epd_wave_take_register(wave, layout, command->bytes, command->count);
    }
}

epd_wave epd_wave_as_run(const epd_wave *wave, const epd_profile *profile)
{
    epd_wave as_run = *wave;

    if (profile && profile->chip == epd_wave_chip(wave))
        apply_setup(&as_run, profile);
    return as_run;
}

static void check_chip(epd_lint *lint)
{
    const epd_profile *profile = lint->options.profile;
    epd_chip_id chip = epd_wave_chip(lint->wave);
    bool revision = chip == epd_chip_other_revision(profile->chip);

    epd_lint_report(lint, EPD_LINT_WRONG_CHIP, EPD_SEVERITY_ERROR, NULL,
                    "it is for the %s, and the %s has the %s: convert it with `lut export --to "
                    "%s`%s",
                    epd_chip_name(chip), profile->name, epd_chip_name(profile->chip),
                    epd_chip_name(profile->chip),
                    revision ? ", or pass --chip if this panel has that revision" : "");
}

static void check_rails(epd_lint *lint)
{
    static const epd_setting rails[] = {EPD_SETTING_SOURCE_HIGH, EPD_SETTING_SOURCE_LOW,
                                        EPD_SETTING_SOURCE_RED, EPD_SETTING_GATE,
                                        EPD_SETTING_GATE_LOW};
    const epd_profile *profile = lint->options.profile;
    epd_wave setup;

    epd_wave_init(&setup, lint->wave->codec);
    apply_setup(&setup, profile);
    for (size_t i = 0; i < EPD_COUNT(rails); i++) {
        double volts = epd_wave_setting(lint->wave, rails[i]);
        double limit = epd_wave_setting(&setup, rails[i]);

        if (setup.stated[rails[i]] && fabs(volts) > fabs(limit) + RAIL_MARGIN_V)
            epd_lint_report(
                lint, EPD_LINT_RAIL, EPD_SEVERITY_WARNING, epd_setting_describe(rails[i])->key,
                "is %s V, and the %s's profile sets %s V: check that the glass takes it",
                EPD_LINT_NUMBER(volts, 2), profile->name, EPD_LINT_NUMBER(limit, 2));
    }
}

static void check_vcom(epd_lint *lint)
{
    const epd_profile *profile = lint->options.profile;
    double volts = epd_wave_setting(lint->wave, EPD_SETTING_VCOM);

    if (lint->given[0]->stated[EPD_SETTING_VCOM] && fabs(volts - profile->vcom_v) > VCOM_MARGIN_V)
        epd_lint_report(lint, EPD_LINT_VCOM, EPD_SEVERITY_WARNING, "vcom_v",
                        "is %s V, and the %s's is %s V; the difference is DC on every pixel: "
                        "remove it, or measure with `vcom sense`",
                        EPD_LINT_NUMBER(volts, 2), profile->name,
                        EPD_LINT_NUMBER(profile->vcom_v, 2));
}

static void check_panel(epd_lint *lint)
{
    const epd_profile *profile = lint->options.profile;
    const epd_wave *wave = lint->wave;

    if (epd_wave_chip(wave) != profile->chip) {
        check_chip(lint);
    } else {
        check_rails(lint);
        check_vcom(lint);
    }
    if (wave->colours == EPD_COLOURS_BWR && !profile->red)
        epd_lint_report(lint, EPD_LINT_NO_RED, EPD_SEVERITY_ERROR, NULL,
                        "it drives red, and the %s has none: use a bw waveform", profile->name);
    if (wave->min_c > profile->temperature_c.max || wave->max_c < profile->temperature_c.min)
        epd_lint_report(lint, EPD_LINT_TEMPERATURE_OUTSIDE, EPD_SEVERITY_WARNING, "temperature_c",
                        "the %s is not specified for any of these temperatures: check the range",
                        profile->name);
}

/* The product's time-out is known only if the user gave one. */
static void check_timeout(epd_lint *lint, double busy_ms)
{
    const epd_profile *profile = lint->options.profile;
    const epd_wave *wave = lint->wave;
    bool given = lint->options.timeout_ms > 0;
    double timeout_ms = given ? lint->options.timeout_ms : epd_lint_default_timeout_ms(profile);
    bool for_all = isinf(wave->min_c) && isinf(wave->max_c);
    bool gets_cold = !profile || !(profile->temperature_c.min > COLD_C);
    const char *busy_s = EPD_LINT_NUMBER(busy_ms / 1000, 2);
    const char *timeout_s = EPD_LINT_NUMBER(timeout_ms / 1000, 2);

    if (busy_ms > timeout_ms)
        epd_lint_report(lint,
                        wave->max_c < EPD_LINT_ROOM_C ? EPD_LINT_COLD_TIMEOUT : EPD_LINT_TIMEOUT,
                        given ? EPD_SEVERITY_ERROR : EPD_SEVERITY_WARNING, NULL,
                        "it takes %s s, and the time-out is %s s: shorten it, or wait longer",
                        busy_s, timeout_s);
    else if (for_all && gets_cold && COLD_SLOWDOWN * busy_ms > timeout_ms)
        epd_lint_report(lint, EPD_LINT_COLD_TIMEOUT, EPD_SEVERITY_WARNING, NULL,
                        "it takes %s s, so one for %d C would take about %s s, and the time-out "
                        "is %s s: wait longer, or state its temperature_c",
                        busy_s, COLD_C, EPD_LINT_NUMBER(COLD_SLOWDOWN * busy_ms / 1000, 2),
                        timeout_s);
}

static void check_time(epd_lint *lint)
{
    const epd_profile *profile = lint->options.profile;
    const epd_wave *wave = lint->wave;
    const char *why = NULL;
    double busy_ms = epd_wave_busy_ms(wave, lint->options.gates, &why);
    bool for_room = wave->min_c <= EPD_LINT_ROOM_C && wave->max_c >= EPD_LINT_ROOM_C;

    if (isnan(busy_ms) && lint->options.timeout_ms > 0)
        epd_lint_report(lint, EPD_LINT_TIMEOUT, EPD_SEVERITY_NOTE, NULL,
                        "the time-out was not checked, because %s", why);
    check_timeout(lint, busy_ms);
    if (profile && for_room && busy_ms > profile->update_ms.max)
        epd_lint_report(lint, EPD_LINT_UPDATE_TIME, EPD_SEVERITY_WARNING, NULL,
                        "it takes %s s, and the %s is specified for %s s at most: shorten it",
                        EPD_LINT_NUMBER(busy_ms / 1000, 2), profile->name,
                        EPD_LINT_NUMBER(profile->update_ms.max / 1000, 2));
}

static const char *waiver_of(const epd_lint *lint, epd_lint_rule rule)
{
    const char *reason = NULL;

    for (size_t i = 0; i < lint->given_count && !reason; i++)
        reason = epd_lint_waiver_reason(lint->given[i], rule);
    return reason;
}

void epd_lint_report(epd_lint *lint, epd_lint_rule rule, epd_severity severity, const char *place,
                     const char *format, ...)
{
    const char *label = lint->options.label;
    const char *reason = waiver_of(lint, rule);
    char message[640], waived[1280], where[EPD_PATH_SIZE];
    epd_finding finding = {epd_lint_describe(rule)->name, severity, message, label ? label : place};
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    if (label && place) {
        epd_format(where, sizeof(where), "%s: %s", label, place);
        finding.place = where;
    }
    if (reason) {
        epd_format(waived, sizeof(waived), "waived %s (%s): %s", epd_severity_name(severity),
                   reason, message);
        finding.severity = EPD_SEVERITY_NOTE;
        finding.message = waived;
    }
    lint->fired[rule] = true;
    if (lint->marked)
        epd_buffer_add(lint->marked, &lint->marks, sizeof(lint->marks));
    lint->marks = (epd_lint_marks){0};
    if (lint->status == EPD_OK)
        lint->status = epd_findings_add(lint->findings, &finding, lint->err);
}

/* A rule that this run could not check may still need its waiver in another. */
static void check_waivers(epd_lint *lint)
{
    for (size_t i = 0; i < lint->wave->waiver_count; i++) {
        epd_lint_rule rule = (epd_lint_rule)lint->wave->waivers[i].rule;
        const epd_lint_rule_info *info = epd_lint_describe(rule);
        bool checked = info->needs == EPD_LINT_NEEDS_WAVE ||
                       (info->needs == EPD_LINT_NEEDS_PANEL && lint->options.profile);

        if (checked && !lint->fired[rule])
            epd_lint_report(lint, EPD_LINT_UNUSED_WAIVER, EPD_SEVERITY_NOTE, "waivers",
                            "%s finds nothing: remove its waiver", info->name);
    }
}

epd_status epd_wave_lint_marked(const epd_wave *wave, const epd_wave_lint_options *options,
                                epd_findings *findings, epd_buffer *marked, epd_error *err)
{
    epd_wave as_run = epd_wave_as_run(wave, options ? options->profile : NULL);
    epd_lint lint = {.given = &wave,
                     .given_count = 1,
                     .wave = &as_run,
                     .findings = findings,
                     .marked = marked,
                     .err = err};

    if (options)
        lint.options = *options;
    const epd_profile *profile = lint.options.profile;

    if (profile && !lint.options.gates)
        lint.options.gates = profile->height;
    lint.row_count = epd_wave_meanings(wave, lint.rows);
    if (profile)
        check_panel(&lint);
    check_balance(&lint);
    check_rows(&lint);
    check_registers(&lint);
    check_time(&lint);
    check_waivers(&lint);
    return lint.status;
}

epd_status epd_wave_lint(const epd_wave *wave, const epd_wave_lint_options *options,
                         epd_findings *findings, epd_error *err)
{
    return epd_wave_lint_marked(wave, options, findings, NULL, err);
}

void epd_lint_identity(const epd_wave *wave, uint8_t identity[EPD_LINT_IDENTITY_SIZE])
{
    const uint8_t mode[] = {(uint8_t)wave->kind, (uint8_t)wave->colours, wave->red_code};
    char hash[65];
    SHA2_CTX context;

    epd_wave_sha256(wave, hash);
    SHA256Init(&context);
    SHA256Update(&context, (const uint8_t *)hash, sizeof(hash));
    SHA256Update(&context, mode, sizeof(mode));
    SHA256Update(&context, (const uint8_t *)wave->raw, sizeof(wave->raw));
    for (size_t i = 0; i < wave->waiver_count; i++)
        SHA256Update(&context, &wave->waivers[i].rule, 1);
    SHA256Final(identity, &context);
}
