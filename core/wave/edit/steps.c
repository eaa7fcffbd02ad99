/* epd_wave_edit(): runs an editor's steps, and has those that are about the whole waveform. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "epdlab/text.h"
#include "wave/edit/edit.h"
#include "wave/lint/lint.h"
#include "wave/model/setting.h"

#define MAX_STEPS 1000
#define MAX_MAGNITUDE 1e6
#define MAX_VALUE_STEPS 255

/* Takes over the result of another edit. */
static epd_status adopt(epd_edit *edit, epd_wave *edited)
{
    if (!edited)
        return edit->fields.err->status;
    *edit->wave = *edited;
    epd_wave_free(edited);
    return EPD_OK;
}

/* Settings. */

static void report_snap(const epd_edit *edit, epd_setting setting, double wanted, double taken)
{
    const epd_setting_info *info = epd_setting_describe(setting);
    const char *unit = info->unit ? info->unit : "as a byte";

    if (fabs(taken - wanted) > info->tolerance)
        epd_console_notice(edit->console, "the %s has no setting for %s %s: the nearest is %s %s",
                           epd_chip_name(edit->wave->codec->chip), EPD_LINT_NUMBER(wanted, 3), unit,
                           EPD_LINT_NUMBER(taken, info->decimals), unit);
}

static void report_end(const epd_edit *edit, epd_setting setting, long steps)
{
    epd_console_notice(edit->console, "the %s has no %s %s", epd_chip_name(edit->wave->codec->chip),
                       steps > 0 ? "higher" : "lower", epd_setting_describe(setting)->key);
}

/* The value that is so many of the controller's own from `value`, or the last on the way. */
static double step_value(const epd_edit *edit, epd_setting setting, double value, long steps)
{
    const epd_scale *scale = &edit->wave->codec->scales[setting];
    double sign = steps > 0 ? 1 : -1;

    if (isnan(value))
        return scale->value(epd_setting_nearest(edit->wave->codec, setting, 0));
    for (long done = 0; done < labs(steps); done++) {
        double least = INFINITY;

        for (unsigned code = 0; code <= UINT8_MAX; code++) {
            double distance = sign * (scale->value(code) - value);

            if (distance > 1e-6 && !((code ^ scale->reset) & scale->other_bits))
                least = fmin(least, distance);
        }
        if (isinf(least)) {
            report_end(edit, setting, steps);
            break;
        }
        value += sign * least;
    }
    return value;
}

/* A controller that counts lines has very many rates, so a step is one hertz. */
static epd_status set_line_rate(epd_edit *edit, double wanted, long steps)
{
    epd_wave *wave = edit->wave;

    if (edit->gates && edit->gates <= wave->codec->max_gates)
        wave->gates = edit->gates;
    double was = 1000 / epd_wave_frame_ms(wave, 0, 0);

    if (steps)
        wanted = round(isnan(was) ? 50 : was) + (double)steps;
    for (int tries = 0; tries < (steps ? MAX_VALUE_STEPS : 1); tries++) {
        EPD_TRY(epd_wave_set_nearest_line_rate(wave, fmax(wanted, 1), edit->fields.err));
        double taken = 1000 / epd_wave_frame_ms(wave, 0, 0);

        if (!steps)
            report_snap(edit, EPD_SETTING_FRAME_RATE, wanted, taken);
        if (!steps || isnan(was) || (taken - was) * (double)steps > 1e-6)
            return EPD_OK;
        wanted += steps > 0 ? 1 : -1;
    }
    report_end(edit, EPD_SETTING_FRAME_RATE, steps);
    return EPD_OK;
}

/* A register is written whole or not at all, so the other settings in it go too. */
static epd_status leave_open(epd_edit *edit, epd_setting setting)
{
    epd_wave *wave = edit->wave;
    const epd_codec *codec = wave->codec;
    bool found = false;

    for (size_t r = 0; r < codec->register_count; r++) {
        const epd_layout *layout = &codec->registers[r];
        size_t size = layout->role == EPD_ROLE_SETTINGS ? layout->size : 0;
        bool holds = false;

        for (size_t i = 0; i < size; i++)
            holds |= layout->settings[i] == setting ||
                     (setting == EPD_SETTING_FRAME_RATE &&
                      (layout->settings[i] == EPD_SETTING_LINE_TIME ||
                       layout->settings[i] == EPD_SETTING_DUMMY_LINES));
        for (size_t i = 0; holds && i < size; i++) {
            epd_setting each = layout->settings[i];

            if (wave->stated[each] && each != setting && epd_setting_describe(each)->unit)
                epd_console_notice(edit->console, "%s is left to the panel too",
                                   epd_setting_describe(each)->key);
            epd_wave_state(wave, each, codec->scales[each].reset);
            wave->stated[each] = false;
            wave->raw[r] = (epd_raw){0};
        }
        found |= holds;
    }
    if (!found)
        return EPD_FAIL(edit->fields.err, EPD_ERR_INPUT,
                        "the %s always takes %s from its table: give a value",
                        epd_chip_name(codec->chip), epd_setting_describe(setting)->key);
    return EPD_OK;
}

static epd_setting read_setting(const epd_edit *edit)
{
    char keys[256] = "";

    for (epd_setting setting = 0; setting < EPD_SETTINGS; setting++)
        epd_format_item(keys, sizeof(keys), " ", "%s", epd_setting_describe(setting)->key);
    epd_fields_require(&edit->fields, "key");
    return (epd_setting)epd_fields_choice(&edit->fields, "key", keys, 0);
}

/* Goes through epd_wave_set(), for its checks and notices. With a group, only that keeps the rate.
 */
static epd_status state_code(epd_edit *edit, epd_setting setting, long code, size_t group)
{
    json_t *values = json_pack("{s{si}}", epd_setting_describe(setting)->key, "code", (int)code);
    epd_error *err = edit->fields.err;

    if (!values)
        return epd_fail_memory(err);
    epd_wave *edited = epd_wave_set(edit->wave, values, edit->gates,
                                    group < EPD_MAX_GROUPS ? NULL : edit->console, err);

    json_decref(values);
    if (!edited || group == EPD_MAX_GROUPS)
        return adopt(edit, edited);
    edit->wave->group_rates[group] = edited->group_rates[group];
    epd_wave_free(edited);
    return EPD_OK;
}

static epd_status edit_setting(epd_edit *edit)
{
    const epd_fields *fields = &edit->fields;
    const epd_codec *codec = edit->wave->codec;
    epd_setting setting = read_setting(edit);
    bool rate = setting == EPD_SETTING_FRAME_RATE, one = epd_fields_get(fields, "group") != NULL;
    size_t group = one ? epd_edit_read_group(edit, "group", EPD_SLOTS) : EPD_MAX_GROUPS;
    bool open = json_is_null(json_object_get(fields->value, "value"));
    double wanted =
        open ? NAN : epd_fields_number(fields, "value", -MAX_MAGNITUDE, MAX_MAGNITUDE, NAN);
    long code = (long)epd_fields_integer(fields, "code", 0, UINT8_MAX, -1);
    long steps = (long)epd_fields_integer(fields, "steps", -MAX_VALUE_STEPS, MAX_VALUE_STEPS, 0);

    if (open + !isnan(wanted) + (code >= 0) + (steps != 0) != 1)
        epd_fields_fail(fields, "value", "or code or steps must be given, and only one of them");
    EPD_TRY(epd_fields_status(fields));
    if (one && (!rate || codec->clock != EPD_CLOCK_PER_GROUP))
        return EPD_FAIL(fields->err, EPD_ERR_INPUT, "the %s has one %s for all groups: set that",
                        epd_chip_name(codec->chip), epd_setting_describe(setting)->key);
    if (open)
        return leave_open(edit, setting);
    if (rate && codec->clock == EPD_CLOCK_LINES && code < 0)
        return set_line_rate(edit, wanted, steps);
    if (code >= 0 || !codec->scales[setting].value)
        return state_code(edit, setting, EPD_MAX(code, 0), group);
    if (!epd_setting_has_values(codec, setting)) {
        uint8_t unused = 0;

        return epd_setting_encode(codec, setting, wanted, &unused, fields->err);
    }
    const epd_scale *scale = &codec->scales[setting];
    uint8_t was = rate ? edit->wave->group_rates[one ? group : 0] : edit->wave->codes[setting];

    if (steps)
        wanted = step_value(edit, setting, scale->value(was), steps);
    code = epd_setting_nearest(codec, setting, wanted);
    report_snap(edit, setting, wanted, scale->value((unsigned)code));
    return state_code(edit, setting, code, group);
}

/* The edits that have functions of their own. */

static epd_status edit_set(epd_edit *edit)
{
    const json_t *values = epd_fields_get(&edit->fields, "values");

    return adopt(edit,
                 epd_wave_set(edit->wave, values, edit->gates, edit->console, edit->fields.err));
}

/* These two work on every group, and may give them new numbers. */
static void end_muting(epd_edit *edit)
{
    if (edit->muted)
        epd_console_notice(edit->console, "this counts the muted groups too, so they play again");
    edit->muted = 0;
}

static epd_status edit_scale_time(epd_edit *edit)
{
    double factor = epd_fields_number(&edit->fields, "factor", -MAX_MAGNITUDE, MAX_MAGNITUDE, 0);

    EPD_TRY(epd_fields_status(&edit->fields));
    end_muting(edit);
    return adopt(edit, epd_wave_scale_time(edit->wave, factor, edit->console, edit->fields.err));
}

static epd_status edit_rebalance(epd_edit *edit)
{
    end_muting(edit);
    return adopt(edit, epd_wave_rebalance(edit->wave, edit->console, edit->fields.err));
}

static epd_status edit_waive(epd_edit *edit)
{
    epd_wave *wave = edit->wave;
    const char *rule = epd_fields_string(&edit->fields, "rule", "");
    const char *reason = epd_fields_string(&edit->fields, "reason", NULL);
    size_t kept = 0;

    EPD_TRY(epd_fields_status(&edit->fields));
    if (reason)
        return epd_wave_waive(wave, rule, reason, edit->fields.err);
    for (size_t i = 0; i < wave->waiver_count; i++)
        if (strcasecmp(epd_lint_describe((epd_lint_rule)wave->waivers[i].rule)->name, rule) != 0)
            wave->waivers[kept++] = wave->waivers[i];
    if (kept == wave->waiver_count)
        epd_fields_fail(&edit->fields, "rule", "is not waived: give a reason to waive it");
    wave->waiver_count = kept;
    return epd_fields_status(&edit->fields);
}

static const struct {
    const char *op, *keys;
    epd_edit_step *run;
} known_steps[] = {
    {"level", "row group phase level", epd_edit_level},
    {"length", "row group phase frames ms keep_total alone", epd_edit_length},
    {"split", "row group phase alone", epd_edit_split},
    {"repeat", "row group pair times alone", epd_edit_repeat},
    {"add_group", "row group frames copy alone", epd_edit_add_group},
    {"move_group", "row group to alone", epd_edit_move_group},
    {"remove_group", "row group alone", epd_edit_remove_group},
    {"setting", "key value code steps group", edit_setting},
    {"set", "values", edit_set},
    {"scale_time", "factor", edit_scale_time},
    {"rebalance", "", edit_rebalance},
    {"waive", "rule reason", edit_waive},
    {"mute", "group", epd_edit_mute},
    {"solo", "group", epd_edit_solo},
    {"unmute", "", epd_edit_unmute},
    {"remove_muted", "", epd_edit_remove_muted},
};

static epd_status run_step(epd_edit *edit, const json_t *step, epd_error *err)
{
    char words[256] = "";

    edit->fields = epd_fields_of(step, "edit", err);
    for (size_t i = 0; i < EPD_COUNT(known_steps); i++)
        epd_format_item(words, sizeof(words), " ", "%s", known_steps[i].op);
    epd_fields_require(&edit->fields, "op");
    int found = epd_fields_choice(&edit->fields, "op", words, 0);

    epd_format(words, sizeof(words), "op");
    if (*known_steps[found].keys)
        epd_format_item(words, sizeof(words), " ", "%s", known_steps[found].keys);
    epd_fields_allow(&edit->fields, words);
    EPD_TRY(epd_fields_status(&edit->fields));
    return known_steps[found].run(edit);
}

epd_wave *epd_wave_edit(const epd_wave *wave, const json_t *steps, unsigned gates, unsigned *muted,
                        const epd_console *console, epd_error *err)
{
    epd_wave edited = *wave;
    epd_edit edit = {&edited, .gates = gates, .muted = muted ? *muted : 0, .console = console};
    size_t count = json_is_array(steps) ? json_array_size(steps) : 1;

    if (count > MAX_STEPS) {
        epd_error_set(err, EPD_ERR_INPUT, "an edit has at most %d steps: make two", MAX_STEPS);
        return NULL;
    }
    for (size_t i = 0; i < count; i++)
        if (run_step(&edit, json_is_array(steps) ? json_array_get(steps, i) : steps, err) != EPD_OK)
            return NULL;
    epd_wave *result = epd_edit_finish(wave, &edited, err);

    if (result && muted)
        *muted = edit.muted & ((1U << epd_wave_written_groups(result, EPD_SLOTS)) - 1);
    return result;
}
