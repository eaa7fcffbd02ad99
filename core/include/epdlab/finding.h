/* What a checker objects to, in a waveform or a command stream. */
#ifndef EPDLAB_FINDING_H
#define EPDLAB_FINDING_H

#include "epdlab/error.h"

EPD_BEGIN_DECLS

typedef enum {
    EPD_SEVERITY_NOTE,    /* worth knowing */
    EPD_SEVERITY_WARNING, /* probably not what was meant */
    EPD_SEVERITY_ERROR,   /* does not work, or does harm */
} epd_severity;

/* "note", "warning" or "error". */
const char *epd_severity_name(epd_severity severity);

typedef struct {
    const char *rule; /* such as "command-while-busy" */
    epd_severity severity;
    const char *message;
    const char *place; /* such as "command 12", or NULL */
} epd_finding;

typedef struct epd_findings epd_findings;

epd_findings *epd_findings_new(epd_error *err);
void epd_findings_free(epd_findings *findings);

/* Copies the finding and its text to the end of the list. */
epd_status epd_findings_add(epd_findings *findings, const epd_finding *finding, epd_error *err);

/* In the order in which they were added; NULL past the end. Lives as long as the list. */
const epd_finding *epd_findings_at(const epd_findings *findings, size_t index);

/* How many are at least that severe. */
size_t epd_findings_count(const epd_findings *findings, epd_severity at_least);

/* A line for each, as "PLACE: SEVERITY: MESSAGE [RULE]", and then the totals. The caller frees it.
 */
char *epd_findings_text(const epd_findings *findings, epd_error *err);

/* An array of objects with `rule`, `severity`, `message` and `place`. */
struct json_t *epd_findings_json(const epd_findings *findings);

EPD_END_DECLS
#endif
