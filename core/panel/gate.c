/* Keeps a waveform with lint errors off the glass. */
#include <string.h>

#include "panel/panel.h"
#include "wave/lint/lint.h"

#define OVERRIDE "pass --ignore-lint (in Lua, ignore_lint = true)"

void epd_panel_ignore_lint(epd_panel *panel, bool ignore)
{
    panel->ignore_lint = ignore;
    epd_buffer_free(&panel->admitted);
}

static bool was_admitted(const epd_panel *panel, const uint8_t *identity)
{
    for (size_t at = 0; at < panel->admitted.size; at += EPD_LINT_IDENTITY_SIZE)
        if (memcmp(panel->admitted.bytes + at, identity, EPD_LINT_IDENTITY_SIZE) == 0)
            return true;
    return false;
}

static epd_status judge(const epd_panel *panel, const epd_wave *waveform,
                        const epd_findings *findings, epd_error *err)
{
    size_t errors = epd_findings_count(findings, EPD_SEVERITY_ERROR);
    const epd_finding *first = epd_findings_at(findings, 0);
    const char *name = epd_wave_name(waveform);
    char fault[768];

    if (errors == 0)
        return EPD_OK;
    for (size_t i = 1; first->severity != EPD_SEVERITY_ERROR; i++)
        first = epd_findings_at(findings, i);
    epd_format(fault, sizeof fault, "the waveform%s%s has %zu lint error%s (%s: %s%s%s)",
               *name ? " " : "", name, errors, errors == 1 ? "" : "s", first->rule,
               first->place ? first->place : "", first->place ? " " : "", first->message);
    if (!panel->ignore_lint)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "%s, so the panel was not driven: see `epdlab lut lint`, and fix it, waive "
                        "the rule in its file, or " OVERRIDE,
                        fault);
    epd_console_notice(panel->chip.bus->console,
                       "%s; driving it anyway, which on a real panel takes --ignore-lint", fault);
    return EPD_OK;
}

epd_status epd_panel_admit(epd_panel *panel, const epd_wave *waveform, epd_error *err)
{
    const epd_wave_lint_options options = {.profile = panel->chip.profile};
    uint8_t identity[EPD_LINT_IDENTITY_SIZE];

    epd_lint_identity(waveform, identity);
    if (was_admitted(panel, identity))
        return EPD_OK;

    epd_findings *findings = epd_findings_new(err);
    epd_status status = findings ? epd_wave_lint(waveform, &options, findings, err) : err->status;

    if (status == EPD_OK)
        status = judge(panel, waveform, findings, err);
    epd_findings_free(findings);
    /* If memory runs out here, the waveform is only checked again next time. */
    if (status == EPD_OK)
        epd_buffer_add(&panel->admitted, identity, sizeof identity);
    return status;
}
