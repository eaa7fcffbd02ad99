/* The lint rules, and a waveform's waivers of them. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/json.h"
#include "wave/lint/lint.h"

/* The rules' names, which files and scripts rely on. */

#define NOTE EPD_SEVERITY_NOTE
#define WARNING EPD_SEVERITY_WARNING
#define ERROR EPD_SEVERITY_ERROR
#define WAVE EPD_LINT_NEEDS_WAVE
#define PANEL EPD_LINT_NEEDS_PANEL
#define SET EPD_LINT_NEEDS_SET

static const epd_lint_rule_info rules[EPD_LINT_RULES] = {
    [EPD_LINT_DC_BALANCE] = {"dc-balance", ERROR, WAVE, "the drive leaves a net charge"},
    [EPD_LINT_RED_BALANCE] = {"red-balance", WARNING, WAVE, "a colour drive leaves a net charge"},
    [EPD_LINT_EMPTY] = {"empty", ERROR, WAVE, "no pixel is ever driven"},
    [EPD_LINT_LAST_FRAME] = {"last-frame-driven", WARNING, WAVE, "a row ends without a rest"},
    [EPD_LINT_DEAD_GROUPS] = {"dead-groups", WARNING, WAVE,
                              "groups follow the one that ends the row"},
    [EPD_LINT_UNEQUAL_ROWS] = {"unequal-rows", WARNING, WAVE, "the tables differ in frames"},
    [EPD_LINT_TABLE_LENGTH] = {"table-length", ERROR, WAVE,
                               "a register has too few or too many bytes"},
    [EPD_LINT_CODE_OFF_TABLE] = {"code-off-table", WARNING, WAVE,
                                 "the datasheet does not list a code"},
    [EPD_LINT_CODE_TOO_WIDE] = {"code-too-wide", WARNING, WAVE, "a code overflows its field"},
    [EPD_LINT_UNDEFINED_LEVEL] = {"undefined-level", WARNING, WAVE,
                                  "a row selects a level that the chip lacks"},
    [EPD_LINT_WRONG_CHIP] = {"wrong-chip", ERROR, PANEL,
                             "it is for another controller or revision"},
    [EPD_LINT_NO_RED] = {"no-red", ERROR, PANEL, "it drives red, which the panel lacks"},
    [EPD_LINT_RAIL] = {"rail-above-panel", WARNING, PANEL, "a rail is above the profile's"},
    [EPD_LINT_VCOM] = {"vcom-off-panel", WARNING, PANEL, "its VCOM is far from the profile's"},
    [EPD_LINT_UPDATE_TIME] = {"update-time", WARNING, PANEL,
                              "it is slower than the panel's specification"},
    [EPD_LINT_TIMEOUT] = {"timeout", ERROR, WAVE, "it outlasts the wait for BUSY"},
    [EPD_LINT_COLD_TIMEOUT] = {"cold-timeout", ERROR, WAVE,
                               "it outlasts the wait for BUSY when cold"},
    [EPD_LINT_TEMPERATURE_OUTSIDE] = {"temperature-outside", WARNING, PANEL,
                                      "its range is outside the panel's"},
    [EPD_LINT_TEMPERATURE_GAP] = {"temperature-gap", ERROR, SET,
                                  "no waveform covers some temperatures"},
    [EPD_LINT_TEMPERATURE_OVERLAP] = {"temperature-overlap", WARNING, SET,
                                      "two waveforms cover the same temperatures"},
    [EPD_LINT_UNUSED_WAIVER] = {"unused-waiver", NOTE, WAVE, "a waiver has nothing to waive"},
};

const epd_lint_rule_info *epd_lint_describe(epd_lint_rule rule)
{
    return &rules[rule];
}

json_t *epd_wave_lint_rules_json(void)
{
    json_t *list = json_array();

    for (size_t i = 0; i < EPD_LINT_RULES; i++) {
        json_t *rule = json_pack("{ss ss ss}", "rule", rules[i].name, "severity",
                                 epd_severity_name(rules[i].worst), "summary", rules[i].summary);

        if (json_array_append_new(list, rule) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

/* The keys of a .lut file that lint reads: its waivers, and its temperature range. */

/* What the controllers' temperature registers hold. */
#define LOWEST_C (-128)
#define HIGHEST_C 128

static epd_status find_rule(const char *name, epd_lint_rule *found, epd_error *err)
{
    epd_nearest nearest = {.wanted = name};

    for (int rule = 0; rule < EPD_LINT_RULES; rule++) {
        *found = (epd_lint_rule)rule;
        if (strcasecmp(epd_lint_describe(*found)->name, name) == 0)
            return EPD_OK;
        epd_nearest_offer(&nearest, epd_lint_describe(*found)->name);
    }
    if (nearest.best)
        return EPD_FAIL(err, EPD_ERR_INPUT, "there is no lint rule \"%.80s\": did you mean \"%s\"?",
                        name, nearest.best);
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "there is no lint rule \"%.80s\": `epdlab lut lint --rules` lists them", name);
}

static size_t waiver_index(const epd_wave *wave, epd_lint_rule rule)
{
    size_t at = 0;

    while (at < wave->waiver_count && wave->waivers[at].rule != rule)
        at++;
    return at;
}

const char *epd_lint_waiver_reason(const epd_wave *wave, epd_lint_rule rule)
{
    size_t at = waiver_index(wave, rule);

    return at < wave->waiver_count ? wave->waivers[at].reason : NULL;
}

epd_status epd_wave_waive(epd_wave *wave, const char *rule, const char *reason, epd_error *err)
{
    epd_lint_rule found;

    EPD_TRY(find_rule(rule, &found, err));
    size_t at = waiver_index(wave, found);

    if (!reason || !reason[strspn(reason, " \t\r\n")])
        return EPD_FAIL(err, EPD_ERR_INPUT, "the waiver of %s has no reason: say why it is safe",
                        rule);
    if (strlen(reason) >= sizeof(wave->waivers[0].reason))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the reason for waiving %s is over %zu bytes: move the detail to `notes`",
                        rule, sizeof(wave->waivers[0].reason) - 1);
    if (at == EPD_MAX_WAIVERS)
        return EPD_FAIL(err, EPD_ERR_INPUT, "a waveform holds %d waivers at most: drop one",
                        EPD_MAX_WAIVERS);
    wave->waivers[at] = (epd_waiver){.rule = (uint8_t)found};
    epd_format(wave->waivers[at].reason, sizeof(wave->waivers[at].reason), "%s", reason);
    wave->waiver_count = EPD_MAX(wave->waiver_count, at + 1);
    return EPD_OK;
}

bool epd_wave_temperature_range(const epd_wave *wave, double *min_c, double *max_c)
{
    *min_c = wave->min_c;
    *max_c = wave->max_c;
    return isfinite(wave->min_c) || isfinite(wave->max_c);
}

static void read_waiver(const epd_fields *entry, epd_wave *wave)
{
    epd_error refusal;
    size_t before = wave->waiver_count;

    epd_fields_allow(entry, "rule reason");
    epd_fields_require(entry, "rule reason");
    const char *rule = epd_fields_string(entry, "rule", "");
    const char *reason = epd_fields_string(entry, "reason", "");

    if (epd_wave_waive(wave, rule, reason, &refusal) != EPD_OK)
        epd_fields_fail(entry, "rule", "is refused: %s", refusal.message);
    else if (wave->waiver_count == before)
        epd_fields_fail(entry, "rule", "waives %s a second time: join the two reasons", rule);
}

void epd_lint_read_keys(const epd_fields *top, epd_wave *wave)
{
    epd_fields range = epd_fields_child(top, "temperature_c");
    epd_fields list = epd_fields_child(top, "waivers");
    size_t count = epd_fields_length(&list, EPD_MAX_WAIVERS);

    epd_fields_allow(&range, "min max");
    wave->min_c = epd_fields_number(&range, "min", LOWEST_C, HIGHEST_C, -INFINITY);
    wave->max_c =
        epd_fields_number(&range, "max", fmax(LOWEST_C, wave->min_c), HIGHEST_C, INFINITY);
    for (size_t i = 0; i < count; i++) {
        epd_fields entry = epd_fields_item(&list, i);

        read_waiver(&entry, wave);
    }
}

static bool put_bound(json_t *range, const char *key, double celsius)
{
    if (isinf(celsius))
        return true;
    return json_object_set_new(range, key,
                               celsius == floor(celsius) ? json_integer((json_int_t)celsius)
                                                         : json_real(celsius)) == 0;
}

static bool put_range(const epd_wave *wave, json_t *top)
{
    if (isinf(wave->min_c) && isinf(wave->max_c))
        return true;
    json_t *range = json_object();

    return json_object_set_new(top, "temperature_c", range) == 0 &&
           put_bound(range, "min", wave->min_c) && put_bound(range, "max", wave->max_c);
}

static bool put_waivers(const epd_wave *wave, json_t *top)
{
    if (!wave->waiver_count)
        return true;
    json_t *list = json_array();
    bool written = json_object_set_new(top, "waivers", list) == 0;

    for (size_t i = 0; written && i < wave->waiver_count; i++) {
        const epd_waiver *waiver = &wave->waivers[i];
        const char *rule = epd_lint_describe((epd_lint_rule)waiver->rule)->name;

        written = json_array_append_new(list, json_pack("{ss so}", "rule", rule, "reason",
                                                        epd_json_string(waiver->reason))) == 0;
    }
    return written;
}

bool epd_lint_write_keys(const epd_wave *wave, json_t *top)
{
    return put_range(wave, top) && put_waivers(wave, top);
}
