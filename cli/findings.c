#include <stdlib.h>

#include "output.h"

void cli_print_findings(const epd_findings *findings)
{
    epd_error err;
    char *text = epd_findings_text(findings, &err);

    if (text)
        cli_print("%s", text);
    else
        cli_message("%s", err.message);
    free(text);
}

epd_status cli_judge_findings(const epd_findings *findings, const char *subject, epd_error *err)
{
    size_t errors = epd_findings_count(findings, EPD_SEVERITY_ERROR);

    if (errors == 0)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_FAILED, "%s has %zu error%s: see the findings", subject, errors,
                    errors == 1 ? "" : "s");
}
