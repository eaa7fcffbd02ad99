/* What a probe found, and what follows from it. */
#include <jansson.h>
#include <stdarg.h>
#include <stdlib.h>

#include "base/common.h"
#include "base/json.h"
#include "base/text/text.h"
#include "chip/probe.h"

static const struct {
    const char *key, *subject;
} checks[EPD_PROBE_CHECKS] = {
    [EPD_PROBE_ADAPTER] = {"adapter", "the adapter"},
    [EPD_PROBE_LOOP] = {"loop_back", "the loop from D1 to D2"},
    [EPD_PROBE_DATA_LINE] = {"data_line", "the data line"},
    [EPD_PROBE_BUSY] = {"busy", "BUSY"},
    [EPD_PROBE_CONTROLLER] = {"controller", "the controller"},
};

void epd_probe_note(epd_probe *probe, epd_probe_check check, const char *observed,
                    const char *advice, const char *format, ...)
{
    epd_probe_finding *finding = &probe->findings[check];
    va_list arguments;

    finding->observed = observed;
    epd_format(finding->advice, sizeof finding->advice, "%s", advice ? advice : "");
    va_start(arguments, format);
    epd_locale_vsnprintf(finding->evidence, sizeof finding->evidence, format, arguments);
    va_end(arguments);
}

void epd_probe_free(epd_probe *probe)
{
    free(probe);
}

epd_chip_id epd_probe_chip(const epd_probe *probe)
{
    for (int chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        if (probe->candidates == EPD_CHIP_BIT(chip))
            return (epd_chip_id)chip;
    }
    return EPD_CHIP_UNKNOWN;
}

const epd_controller *epd_probe_keep(epd_probe *probe,
                                     bool (*fits)(const epd_controller *controller, unsigned seen),
                                     unsigned seen)
{
    const epd_controller *each;

    for (size_t i = 0; (each = epd_controller_at(i)); i++) {
        if (probe->candidates & EPD_CHIP_BIT(each->id) && !fits(each, seen))
            probe->candidates &= ~EPD_CHIP_BIT(each->id);
    }
    return epd_probe_chip(probe) == EPD_CHIP_UNKNOWN ? NULL
                                                     : epd_controller_of(epd_probe_chip(probe));
}

static epd_status fail_finding(const epd_probe *probe, size_t check, epd_error *err)
{
    const epd_probe_finding *finding = &probe->findings[check];
    char state[32];

    epd_format(state, sizeof state, "%s", finding->observed);
    for (char *letter = state; *letter; letter++) {
        if (*letter == '_')
            *letter = ' ';
    }
    return EPD_FAIL(err, EPD_ERR_DEVICE, "%s is %s: %s", checks[check].subject, state,
                    finding->advice);
}

bool epd_probe_expects_silence(const epd_probe *probe)
{
    return probe->expected != EPD_CHIP_UNKNOWN && epd_controller_of(probe->expected)->read_hz == 0;
}

epd_status epd_probe_status(const epd_probe *probe, epd_error *err)
{
    epd_chip_id chip = epd_probe_chip(probe);

    for (size_t i = 0; i < EPD_PROBE_CHECKS; i++) {
        if (probe->findings[i].advice[0])
            return fail_finding(probe, i, err);
    }
    if (!probe->family && epd_probe_expects_silence(probe))
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "the %s cannot be read over SPI, so its silence fits but proves nothing: "
                        "`epdlab show card --lut full` tries the panel",
                        epd_chip_name(probe->expected));
    if (chip == EPD_CHIP_UNKNOWN)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "cannot tell which controller this is (%s): try shorter wires, and look "
                        "the panel's marking up",
                        probe->findings[EPD_PROBE_CONTROLLER].evidence);
    if (probe->expected == EPD_CHIP_UNKNOWN || probe->expected == chip)
        return EPD_OK;
    if (chip == epd_chip_other_revision(probe->expected))
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "this %s has the %s, not the %s, and their waveforms and OTP differ: pass "
                        "--chip %s",
                        probe->panel, epd_chip_name(chip), epd_chip_name(probe->expected),
                        epd_chip_name(chip));
    return EPD_FAIL(err, EPD_ERR_FAILED,
                    "the controller is the %s, but the %s has the %s: name another panel; `epdlab "
                    "panels` lists them",
                    epd_chip_name(chip), probe->panel, epd_chip_name(probe->expected));
}

static json_t *findings_json(const epd_probe *probe)
{
    json_t *list = json_array();

    for (size_t i = 0; i < EPD_PROBE_CHECKS; i++) {
        const epd_probe_finding *finding = &probe->findings[i];
        if (finding->observed)
            list = epd_json_append(list, json_pack("{ss ss sb ss ss?}", "check", checks[i].key,
                                                   "observed", finding->observed, "fault",
                                                   finding->advice[0] != '\0', "evidence",
                                                   finding->evidence, "advice",
                                                   finding->advice[0] ? finding->advice : NULL));
    }
    return list;
}

static json_t *candidates_json(const epd_probe *probe)
{
    json_t *list = json_array();

    for (int chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        if (probe->candidates & EPD_CHIP_BIT(chip))
            list = epd_json_append(list, json_string(epd_chip_name((epd_chip_id)chip)));
    }
    return list;
}

/* Null while the expected controller is one candidate of several. */
static json_t *matches_json(const epd_probe *probe)
{
    unsigned expected = EPD_CHIP_BIT(probe->expected);

    if (probe->expected == EPD_CHIP_UNKNOWN ||
        (probe->candidates & expected && probe->candidates != expected))
        return json_null();
    return json_boolean(probe->candidates == expected);
}

json_t *epd_probe_json(const epd_probe *probe)
{
    epd_chip_id chip = epd_probe_chip(probe);
    bool known = chip != EPD_CHIP_UNKNOWN, compared = probe->expected != EPD_CHIP_UNKNOWN;
    epd_error ignored;

    return json_pack(
        "{ss? ss? so ss? so ss? so sb so}", "chip", known ? epd_chip_name(chip) : NULL, "family",
        probe->family ? probe->family->name : NULL, "candidates", candidates_json(probe), "reason",
        known ? NULL : probe->findings[EPD_PROBE_CONTROLLER].evidence, "panel",
        epd_json_string(compared ? probe->panel : NULL), "expected_chip",
        compared ? epd_chip_name(probe->expected) : NULL, "matches", matches_json(probe), "passed",
        epd_probe_status(probe, &ignored) == EPD_OK, "findings", findings_json(probe));
}
