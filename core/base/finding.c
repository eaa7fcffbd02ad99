#include "epdlab/finding.h"

#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/common.h"
#include "base/json.h"

typedef struct {
    epd_finding *finding; /* one allocation, with its text after it */
} entry;

struct epd_findings {
    epd_buffer entries;
};

const char *epd_severity_name(epd_severity severity)
{
    if (severity == EPD_SEVERITY_NOTE)
        return "note";
    return severity == EPD_SEVERITY_WARNING ? "warning" : "error";
}

epd_findings *epd_findings_new(epd_error *err)
{
    return epd_alloc(1, sizeof(epd_findings), err);
}

static epd_finding *finding_at(const epd_findings *findings, size_t index)
{
    entry found = {NULL};

    if (index < findings->entries.size / sizeof found)
        memcpy(&found, findings->entries.bytes + index * sizeof found, sizeof found);
    return found.finding;
}

const epd_finding *epd_findings_at(const epd_findings *findings, size_t index)
{
    return finding_at(findings, index);
}

void epd_findings_free(epd_findings *findings)
{
    if (!findings)
        return;
    for (size_t i = 0; i < findings->entries.size / sizeof(entry); i++)
        free(finding_at(findings, i));
    epd_buffer_free(&findings->entries);
    free(findings);
}

epd_status epd_findings_add(epd_findings *findings, const epd_finding *finding, epd_error *err)
{
    size_t rule = strlen(finding->rule) + 1, message = strlen(finding->message) + 1;
    size_t place = finding->place ? strlen(finding->place) + 1 : 0;
    epd_finding *copy = epd_alloc(1, sizeof *copy + rule + message + place, err);

    if (!copy)
        return err->status;

    char *text = (char *)(copy + 1);
    copy->severity = finding->severity;
    copy->rule = memcpy(text, finding->rule, rule);
    copy->message = memcpy(text + rule, finding->message, message);
    if (finding->place)
        copy->place = memcpy(text + rule + message, finding->place, place);
    epd_buffer_add(&findings->entries, &(entry){copy}, sizeof(entry));
    if (findings->entries.failed)
        free(copy);
    return epd_buffer_check(&findings->entries, err);
}

size_t epd_findings_count(const epd_findings *findings, epd_severity at_least)
{
    const epd_finding *finding;
    size_t count = 0;

    for (size_t i = 0; (finding = epd_findings_at(findings, i)); i++)
        count += finding->severity >= at_least;
    return count;
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

char *epd_findings_text(const epd_findings *findings, epd_error *err)
{
    size_t errors = epd_findings_count(findings, EPD_SEVERITY_ERROR);
    size_t warnings = epd_findings_count(findings, EPD_SEVERITY_WARNING) - errors;
    size_t notes = epd_findings_count(findings, EPD_SEVERITY_NOTE) - errors - warnings;
    const epd_finding *finding;
    epd_buffer text = {0};

    for (size_t i = 0; (finding = epd_findings_at(findings, i)); i++)
        epd_buffer_printf(&text, "%s%s%s: %s [%s]\n", finding->place ? finding->place : "",
                          finding->place ? ": " : "", epd_severity_name(finding->severity),
                          finding->message, finding->rule);
    if (errors + warnings + notes == 0)
        epd_buffer_add_text(&text, "No findings.\n");
    else
        epd_buffer_printf(&text, "%zu error%s, %zu warning%s, %zu note%s\n", errors, plural(errors),
                          warnings, plural(warnings), notes, plural(notes));
    return epd_buffer_take(&text, err);
}

json_t *epd_findings_json(const epd_findings *findings)
{
    const epd_finding *finding;
    json_t *list = json_array();

    for (size_t i = 0; list && (finding = epd_findings_at(findings, i)); i++) {
        json_t *item =
            json_pack("{ss ss so so}", "rule", finding->rule, "severity",
                      epd_severity_name(finding->severity), "message",
                      epd_json_string(finding->message), "place", epd_json_string(finding->place));
        if (json_array_append_new(list, item) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}
