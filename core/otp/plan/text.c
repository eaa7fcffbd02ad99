#include <string.h>

#include "base/common.h"
#include "otp/plan/job.h"

static void add_list(epd_buffer *text, const json_t *plan, const char *key, const char *title)
{
    const json_t *list = json_object_get(plan, key);

    if (json_array_size(list) > 0)
        epd_buffer_printf(text, "\n%s:\n", title);
    for (size_t i = 0; i < json_array_size(list); i++) {
        const char *line = json_string_value(json_array_get(list, i));

        epd_buffer_printf(text, "  %s\n", line ? line : "");
    }
}

static void add_fields(epd_buffer *text, const json_t *fields)
{
    static const char *const keys[] = {"name", "now", "wanted"};
    int widths[] = {sizeof "field", sizeof "now", sizeof "wanted"};

    if (json_array_size(fields) == 0)
        return;
    for (size_t i = 0; i < json_array_size(fields); i++) {
        for (size_t k = 0; k < EPD_COUNT(keys); k++) {
            int width = (int)strlen(epd_journal_text(json_array_get(fields, i), keys[k]));

            widths[k] = EPD_MAX(widths[k], width);
        }
    }
    epd_buffer_printf(text, "\n  %-*s  %-*s  %-*s  change\n", widths[0], "field", widths[1], "now",
                      widths[2], "wanted");
    for (size_t i = 0; i < json_array_size(fields); i++) {
        const json_t *field = json_array_get(fields, i);

        for (size_t k = 0; k < EPD_COUNT(keys); k++)
            epd_buffer_printf(text, "  %-*s", widths[k], epd_journal_text(field, keys[k]));
        epd_buffer_printf(text, "  %s\n", epd_journal_text(field, "change"));
    }
}

static void add_evidence(epd_buffer *text, const char *name, const json_t *entry)
{
    const char *unknown = epd_journal_text(entry, "unknown");

    epd_buffer_printf(text, "  %s: %s%s%s\n", name, epd_journal_text(entry, "evidence"),
                      unknown[0] ? "; unknown: " : "", unknown);
}

static void add_steps(epd_buffer *text, const json_t *plan)
{
    const json_t *steps = json_object_get(plan, "steps"), *vpp = json_object_get(plan, "vpp");

    epd_buffer_printf(text, "\nSteps and their evidence (VPP: %s, %g V):\n",
                      epd_journal_text(vpp, "source"),
                      json_number_value(json_object_get(vpp, "volts")));
    for (size_t i = 0; i < json_array_size(steps); i++) {
        const json_t *step = json_array_get(steps, i);

        add_evidence(text, epd_journal_text(step, "name"), step);
    }
    add_evidence(text, "(layout)", json_object_get(plan, "layout"));
    add_list(text, plan, "unverified", "Needs --accept-unverified");
    add_list(text, plan, "irreversible", "Cannot be undone");
    epd_buffer_printf(text, "\nVerification:\n  %s\n",
                      epd_journal_text(json_object_get(plan, "verification"), "text"));
}

char *epd_otp_plan_text(const json_t *plan, epd_error *err)
{
    bool possible = json_is_true(json_object_get(plan, "possible"));
    epd_buffer text = {0};

    epd_buffer_printf(&text, "Plan for the %s (%s%s), bank %d\nImage SHA-256 %s\n",
                      epd_journal_text(plan, "panel"), epd_journal_text(plan, "chip"),
                      json_is_true(json_object_get(plan, "simulated")) ? ", simulated" : "",
                      (int)json_integer_value(json_object_get(plan, "bank")),
                      epd_journal_text(plan, "image_sha256"));
    add_list(&text, plan, "checks", "Checks");
    add_list(&text, plan, "waived", "Waived");
    add_fields(&text, json_object_get(plan, "fields"));
    add_list(&text, plan, "notes", "Notes");
    add_list(&text, plan, "obstacles", "Impossible");
    add_list(&text, plan, "offers", "A second chance");
    if (possible && json_is_true(json_object_get(plan, "changes")))
        add_steps(&text, plan);
    else if (possible)
        epd_buffer_add_text(&text, "\nNothing would change.\n");
    return epd_buffer_take(&text, err);
}
