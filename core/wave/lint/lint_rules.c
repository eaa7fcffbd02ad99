/* The rules' names, which files and scripts rely on. */
#include "wave/lint/lint.h"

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
