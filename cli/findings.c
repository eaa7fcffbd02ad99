#include "output.h"

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

void cli_print_findings(const epd_findings *findings)
{
    size_t errors = epd_findings_count(findings, EPD_SEVERITY_ERROR);
    size_t warnings = epd_findings_count(findings, EPD_SEVERITY_WARNING) - errors;
    size_t notes = epd_findings_count(findings, EPD_SEVERITY_NOTE) - errors - warnings;
    const epd_finding *finding;

    for (size_t i = 0; (finding = epd_findings_at(findings, i)); i++)
        cli_print("%s%s%s: %s [%s]\n", finding->place ? finding->place : "",
                  finding->place ? ": " : "", epd_severity_name(finding->severity),
                  finding->message, finding->rule);
    if (errors + warnings + notes == 0)
        cli_print("No findings.\n");
    else
        cli_print("%zu error%s, %zu warning%s, %zu note%s\n", errors, plural(errors), warnings,
                  plural(warnings), notes, plural(notes));
}

epd_status cli_judge_findings(const epd_findings *findings, const char *subject, epd_error *err)
{
    size_t errors = epd_findings_count(findings, EPD_SEVERITY_ERROR);

    if (errors == 0)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_FAILED, "%s has %zu error%s: see the findings", subject, errors,
                    plural(errors));
}
