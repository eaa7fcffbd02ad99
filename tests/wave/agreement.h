/* Whether info, lint and rebalancing tell one story about a waveform's charge. */
#ifndef TESTS_WAVE_AGREEMENT_H
#define TESTS_WAVE_AGREEMENT_H

#include "wave/support.h"

#include <jansson.h>

#include "epdlab/wave_edit.h"
#include "epdlab/wave_info.h"
#include "epdlab/wave_lint.h"
#include "wave/model/rows.h"

#define AGREEMENT_GATES 250
#define BOTH_CHANGES "black_to_white + white_to_black"

typedef enum {
    WAS_BALANCED,
    REBALANCED,
    CANNOT_REBALANCE,
} balance_outcome;

static inline const char *text_at(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));

    return text ? text : "";
}

static inline double info_net(const json_t *info, const char *place, const char *key)
{
    const json_t *rows = json_object_get(info, "rows");

    if (strcmp(place, BOTH_CHANGES) == 0)
        return info_net(info, "black_to_white", key) + info_net(info, "white_to_black", key);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i), *net = json_object_get(row, key);

        if (strcmp(text_at(row, "name"), place) == 0)
            return json_is_number(net) ? json_number_value(net) : NAN;
    }
    test_fail("info has no row %s", place);
    return NAN;
}

/* Checks info against the timeline and lint against info. Returns lint's findings of imbalance. */
static inline size_t checked_imbalances(const epd_wave *wave)
{
    json_t *info = epd_wave_info_json(wave, AGREEMENT_GATES);
    epd_meaning rows[EPD_SLOTS];
    size_t row_count = epd_wave_meanings(wave, rows), found = 0;
    epd_error err;
    epd_findings *findings = epd_findings_new(&err);

    for (size_t i = 0; i < row_count && rows[i].slot != EPD_SLOT_VCOM; i++) {
        double volt_ms = row_volt_ms(wave, rows[i].slot, AGREEMENT_GATES) -
                         row_volt_ms(wave, EPD_SLOT_VCOM, AGREEMENT_GATES);

        if (!isnan(volt_ms + epd_wave_busy_ms(wave, AGREEMENT_GATES, NULL)))
            assert_near(info_net(info, rows[i].name, "net_vs"), volt_ms / 1000, 1e-4);
    }
    assert_ok(
        epd_wave_lint(wave, &(epd_wave_lint_options){.gates = AGREEMENT_GATES}, findings, &err),
        err);
    json_t *list = epd_findings_json(findings);

    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *finding = json_array_get(list, i);
        const char *message = text_at(finding, "message"), *place = text_at(finding, "place");

        if (!strstr(text_at(finding, "rule"), "-balance"))
            continue;
        double frames = info_net(info, place, "net_frames"), vs = info_net(info, place, "net_vs");

        found++;
        if (isnan(frames))
            assert_contains(message, "taken as nominal");
        else
            assert_near(strtod(message + strlen("nets "), NULL), frames, 0.061);
        if (!isnan(vs))
            assert_near(strtod(strchr(message, '(') + 1, NULL), vs, 0.0052);
    }
    json_decref(list);
    json_decref(info);
    epd_findings_free(findings);
    return found;
}

/* Rebalancing changes a waveform just when lint finds it unbalanced, and then lint finds nothing.
 */
static inline balance_outcome assert_balance_agrees(const epd_wave *wave)
{
    size_t found = checked_imbalances(wave);
    epd_error err;
    epd_wave *edited = epd_wave_rebalance(wave, NULL, &err);

    if (!edited) {
        if (!strstr(err.message, "the datasheet gives no") &&
            !(found && strstr(err.message, "no room")))
            test_fail("%s: %s", wave->name, err.message);
        return CANNOT_REBALANCE;
    }
    assert_int_equal(memcmp(edited->rows, wave->rows, sizeof(wave->rows)) != 0, found > 0);
    assert_int_equal(checked_imbalances(edited), 0);
    epd_wave_free(edited);
    return found ? REBALANCED : WAS_BALANCED;
}

#endif
