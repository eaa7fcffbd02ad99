/* What an unfinished burn left: the journal's intent, planned again against a fresh read. */
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "epdlab/otp_file.h"
#include "otp/plan/job.h"

typedef struct {
    const char *state, *meaning;
} panel_state;

static const panel_state untouched = {"untouched",
                                      "the panel is untouched, or is another one like it"};
static const panel_state partial = {
    "partial", "the panel is partly burned, and the same burn again can complete it"};
static const panel_state maybe_partial = {
    "partial", "the panel may be partly burned in ways that cannot be seen; the same burn again "
               "can complete it, and any other would spoil it"};
static const panel_state complete = {"complete", "the panel holds all of it that can be checked"};
static const panel_state other_panel = {
    "unknown",
    "the panel's state is unknown: it is another panel, or one that cannot be completed"};
static const panel_state no_image = {
    "unknown", "the panel's state is unknown, because the journal's copy of the image is unusable"};

static bool any_began(const epd_job *job)
{
    const json_t *intent;

    for (size_t i = 0; (intent = epd_job_unfinished(job, i)); i++) {
        for (int kind = 0; kind < EPD_STEP_KINDS; kind++) {
            if (epd_job_began(intent, (epd_otp_step_kind)kind))
                return true;
        }
    }
    return false;
}

/* The oldest of the unfinished burns of this image in a row. It read the panel untouched. */
static const json_t *first_try(const epd_job *job, const json_t *intent)
{
    const json_t *older;

    for (size_t i = 1; (older = epd_job_unfinished(job, i)); i++) {
        if (!epd_journal_has(older, "image", epd_journal_text(intent, "image")))
            break;
        intent = older;
    }
    return intent;
}

static panel_state classify(const epd_job *again, const json_t *intent)
{
    bool as_before =
        epd_journal_has(first_try(again, intent), "before_sha256", again->present_sha256);

    if (epd_job_count(again, "obstacles") ||
        !epd_journal_has(intent, "after_sha256", again->after_sha256))
        return other_panel;
    if (again->step_count == 0)
        return complete;
    if (epd_job_reads_raw(again))
        return as_before ? untouched : partial;
    if (!any_began(again))
        return as_before ? untouched : other_panel;
    return as_before ? maybe_partial : partial;
}

static epd_status plan_again(const epd_job *job, const json_t *intent, const epd_otp_image *image,
                             panel_state *found)
{
    const epd_otp_burn_options options = {.label = job->options->label,
                                          .spare_vcom =
                                              json_is_true(json_object_get(intent, "spare_vcom"))};
    epd_job *again = epd_job_new(job->panel, job->journal, &options, job->err);

    if (!again)
        return job->err->status;
    again->present = job->present;
    again->initial_code = job->initial_code;
    again->recent = json_incref(job->recent);
    memcpy(again->present_sha256, job->present_sha256, sizeof again->present_sha256);

    epd_status status = epd_job_take_request(again, image);
    if (status == EPD_OK)
        status = epd_job_plan(again);
    if (status == EPD_OK)
        *found = classify(again, intent);
    epd_job_free(again);
    return status == EPD_ERR_INPUT || status == EPD_ERR_FAILED ? EPD_OK : status;
}

epd_status epd_job_check_unfinished(epd_job *job)
{
    const epd_otp_options reading = {.chip = job->layout->chip, .dump = true};
    const json_t *intent = epd_job_unfinished(job, 0);
    char path[EPD_PATH_SIZE], message[sizeof job->err->message];
    panel_state found = no_image;
    epd_error unusable;

    if (!intent)
        return EPD_OK;

    const char *label = epd_journal_text(intent, "label");
    EPD_TRY(epd_path_join(path, job->journal->folder, epd_journal_text(intent, "image"), job->err));

    epd_otp_image *image = epd_otp_image_load(path, &reading, NULL, &unusable);
    epd_status status = image ? plan_again(job, intent, image, &found) : EPD_OK;
    epd_otp_image_free(image);
    EPD_TRY(status);
    epd_format(message, sizeof message, "the %sburn of %s (%s%.64s%simage %.12s) is unfinished: %s",
               job->journal->simulated ? "simulated " : "", epd_journal_text(intent, "time"),
               label[0] ? "label " : "", label, label[0] ? ", " : "",
               epd_journal_text(intent, "image_sha256"), found.meaning);
    epd_console_notice(job->console, "%s", message);
    if (!json_is_false(json_object_get(json_object_get(intent, "result"), "vpp_may_be_on")))
        epd_console_notice(job->console, "that burn did not record VPP as off: check its supply");
    epd_job_set(job, job->plan, "unfinished",
                json_pack("{ss so so}", "state", found.state, "message", epd_json_string(message),
                          "intent", json_deep_copy(intent)));
    return epd_job_check_memory(job);
}

epd_status epd_job_run_status(epd_job *job, const epd_otp_image *image, json_t **result)
{
    const char *chip = epd_chip_name(job->layout->chip);

    (void)image;
    job->recent = epd_journal_recent(job->journal, chip, NULL, job->console, job->err);
    if (!job->recent)
        return job->err->status;
    if (epd_job_unfinished(job, 0)) {
        EPD_TRY(epd_job_read_panel(job, false));
        EPD_TRY(epd_job_check_unfinished(job));
    }

    const json_t *found = json_object_get(job->plan, "unfinished");
    bool unfinished = json_is_object(found);
    *result = json_pack(
        "{ss sb ss ss so sO?}", "chip", chip, "unfinished", unfinished, "state",
        unfinished ? epd_journal_text(found, "state") : "none", "message",
        unfinished ? epd_journal_text(found, "message")
                   : "the journal has no unfinished burn for this bench and controller",
        "journal_path", epd_json_string(job->journal->folder[0] ? job->journal->path : NULL),
        "last", json_array_get(job->recent, json_array_size(job->recent) - 1));
    return *result ? EPD_OK : epd_fail_memory(job->err);
}
