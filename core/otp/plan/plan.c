/* The plan as a whole: its parts, its steps with their evidence, and whether it is possible. */
#include <math.h>

#include "base/common.h"
#include "epdlab/otp_file.h"
#include "otp/plan/job.h"
#include "otp/read/read.h"

epd_vpp_source epd_job_vpp_source(const epd_job *job)
{
    return job->options->internal_vpp ? EPD_VPP_INTERNAL
                                      : epd_vpp_external_source(job->panel->chip.bus);
}

static epd_status decode_wanted(epd_job *job)
{
    if (!job->has_waveforms)
        return EPD_OK;
    epd_otp_content_free(job->content);
    job->content = epd_job_decode(job, &job->wanted);
    return job->content ? EPD_OK : job->err->status;
}

static void check_plausible(epd_job *job)
{
    const epd_finding *finding;

    for (size_t i = 0;
         job->content && (finding = epd_findings_at(epd_otp_content_findings(job->content), i));
         i++) {
        if (finding->severity == EPD_SEVERITY_ERROR) {
            epd_job_note(
                job, "obstacles",
                "the image is implausible (at %s, %s): look at it with `epdlab otp decode`",
                finding->place ? finding->place : "no one place", finding->message);
            return;
        }
    }
}

static bool ever_plays(const epd_otp_content *content, const epd_otp_range *range)
{
    for (long sixteenths = lround(range->max_c * 16); sixteenths > lround(range->min_c * 16);
         sixteenths--) {
        if (epd_otp_content_find(content, (double)sixteenths / 16, range->differential) == range)
            return true;
    }
    return false;
}

/* A raw file has no mode bits, so its differential waveforms would win over its full ones. */
static void check_all_play(epd_job *job)
{
    char name[EPD_JOB_TEXT_SIZE];
    const epd_otp_range *range;

    if (!job->content || !job->layout->options.display_has_modes)
        return;
    for (size_t i = 0; (range = epd_otp_content_range(job->content, i)); i++) {
        if (ever_plays(job->content, range))
            continue;
        epd_job_note(job, "obstacles",
                     "waveform %d (%s) would never play, as when a raw file has lost which "
                     "waveforms are differential: burn the recipe, or an image saved as .hex",
                     range->record, epd_job_range_name(name, range));
        return;
    }
}

static void check_evidence(epd_job *job, const char *what, epd_evidence_level evidence,
                           const char *unknown)
{
    if (evidence == EPD_EVIDENCE_NONE && unknown)
        epd_job_note(
            job, "obstacles",
            "the %s has no %s (unknown: %s): `epdlab chip evidence` lists what it can burn",
            epd_chip_name(job->layout->chip), what, unknown);
    else if (evidence == EPD_EVIDENCE_NONE)
        epd_job_note(job, "obstacles", "the %s has no %s", epd_chip_name(job->layout->chip), what);
    else if (evidence == EPD_EVIDENCE_ASSUMED)
        epd_job_note(job, "unverified", "the %s is assumed (unknown: %s)", what,
                     unknown ? unknown : "its source");
}

static void describe_steps(epd_job *job)
{
    const epd_otp_layout *layout = job->layout;
    const epd_evidence *internal = epd_evidence_of(layout->chip, EPD_OP_INTERNAL_VPP);
    const epd_evidence *late = epd_evidence_of(layout->chip, EPD_OP_VPP_LATE);

    for (size_t i = 0; i < job->step_count; i++) {
        const epd_otp_step *step = &job->steps[i];
        const epd_evidence *evidence = epd_otp_step_evidence(layout->chip, step);
        char what[EPD_JOB_TEXT_SIZE];

        epd_job_add(job, "steps",
                    json_pack("{ss sb ss ss?}", "name", epd_otp_step_name(step->kind), "spare",
                              step->spare, "evidence", epd_evidence_name(evidence->level),
                              "unknown", evidence->unknown));
        epd_format(what, sizeof what, "sequence for the %s step", epd_otp_step_name(step->kind));
        check_evidence(job, what, evidence->level, evidence->unknown);
        if (step->kind != EPD_STEP_WAVEFORMS || !job->has_waveforms)
            continue;
        if (epd_otp_image_lacks_vcom(&job->wanted))
            epd_job_note(
                job, "obstacles",
                "the image has waveforms whose VCOM is blank: pass --vcom, with volts or sense");
        if (step->spare)
            epd_job_note(job, "irreversible",
                         "bank 1 takes over from bank 0, and there is no third");
    }
    if (job->step_count == 0)
        return;
    check_evidence(job, "OTP layout", layout->evidence, layout->unknown);
    if (job->options->internal_vpp && internal->level == EPD_EVIDENCE_NONE && internal->unknown)
        epd_job_note(job, "obstacles",
                     "the %s's internal VPP is refused (unknown: %s): supply VPP from outside",
                     epd_chip_name(layout->chip), internal->unknown);
    else if (job->options->internal_vpp)
        check_evidence(job, "internal VPP", internal->level, internal->unknown);
    else if (job->vpp_late && late->level != EPD_EVIDENCE_NONE)
        check_evidence(job, "late VPP", late->level, late->unknown);
    if (job->has_waveforms && layout->record_stride == 0)
        epd_job_note(job, "unverified", "the image's waveforms cannot be decoded or checked");
}

static void add_summary(epd_job *job)
{
    const epd_otp_layout *layout = job->layout;
    json_t *summary = json_pack(
        "{sb sb sb ss si s{ss ss?} s{ss sf} s{ss ss}}", "possible",
        epd_job_count(job, "obstacles") == 0, "changes", job->step_count > 0,
        "needs_accept_unverified", job->step_count > 0 && epd_job_count(job, "unverified") > 0,
        "image_sha256", job->image_sha256, "bank", (int)job->bank, "layout", "evidence",
        epd_evidence_name(layout->evidence), "unknown", layout->unknown, "vpp", "source",
        epd_vpp_source_name(epd_job_vpp_source(job)), "volts",
        job->panel->chip.controller->otp->burn.vpp_v, "verification", "method",
        epd_verify_method_of(layout->chip)->name, "text", epd_verify_method_of(layout->chip)->text);

    job->out_of_memory |= json_object_update_new(job->plan, summary) != 0;
}

static void hash_waveforms(epd_job *job)
{
    epd_otp_image bare = job->wanted;

    bare.extras = (epd_otp_extras){0};
    epd_otp_image_sha256(&bare, job->waveforms_sha256);
}

static epd_status plan_parts(epd_job *job)
{
    /* Sensing drives the glass with the image's rails, so the image is checked first. */
    EPD_TRY(epd_job_sense_vcom(job));
    EPD_TRY(decode_wanted(job));
    hash_waveforms(job);
    if (epd_job_reads_raw(job))
        return epd_job_plan_raw(job);
    EPD_TRY(epd_job_plan_inferred(job));
    epd_job_plan_extras(job);
    return EPD_OK;
}

epd_status epd_job_plan(epd_job *job)
{
    EPD_TRY(decode_wanted(job));
    check_plausible(job);
    check_all_play(job);
    if (epd_job_count(job, "obstacles") == 0)
        EPD_TRY(plan_parts(job));
    describe_steps(job);
    add_summary(job);
    return epd_job_check_memory(job);
}

static const char *first_of(const epd_job *job, const char *list)
{
    return json_string_value(json_array_get(json_object_get(job->plan, list), 0));
}

epd_status epd_job_status(const epd_job *job)
{
    const char *obstacle = first_of(job, "obstacles"), *offer = first_of(job, "offers");

    if (!obstacle)
        return EPD_OK;
    return EPD_FAIL(job->err, EPD_ERR_FAILED, "this burn is impossible: %s%s%s", obstacle,
                    offer ? "; " : "", offer ? offer : "");
}

epd_status epd_job_run_plan(epd_job *job, const epd_otp_image *image, json_t **result)
{
    EPD_TRY(epd_job_take_request(job, image));
    EPD_TRY(epd_job_read_panel(job, true));
    EPD_TRY(epd_job_check_unfinished(job));
    EPD_TRY(epd_job_plan(job));
    *result = json_incref(job->plan);
    return epd_job_status(job);
}
