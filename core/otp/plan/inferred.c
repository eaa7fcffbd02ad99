/* The plan for waveforms where there is no raw read. No bit can be shown to be free, so they are
 * burned only if the OTP looks blank, or an unfinished burn of the same waveforms left it. */
#include <math.h>
#include <string.h>

#include "epdlab/otp_verify.h"
#include "otp/image/content.h"
#include "otp/image/image.h"
#include "otp/plan/job.h"
#include "otp/read/read.h"

#define COLDEST_TRIED_C (-20)
#define HOTTEST_TRIED_C 70
#define TRIED_EVERY_C 10
#define CLOCK_TOLERANCE 1.1

/* Stops at the first refresh that plays something, or that shows nothing of the OTP (NAN). */
static epd_status time_refreshes(epd_job *job, double *busy_ms)
{
    *busy_ms = 0;
    for (int celsius = COLDEST_TRIED_C;
         celsius <= HOTTEST_TRIED_C && *busy_ms < EPD_OTP_EMPTY_REFRESH_MS;
         celsius += TRIED_EVERY_C)
        EPD_TRY(job->panel->chip.controller->family->otp->time_refresh(job->panel, celsius, busy_ms,
                                                                       job->err));
    if (isnan(*busy_ms) && epd_chip_waives(&job->panel->chip, EPD_OP_BLANK_CHECK))
        *busy_ms = 0;
    return EPD_OK;
}

epd_status epd_job_check_blank(epd_job *job, double *busy_ms)
{
    *busy_ms = (double)NAN;
    if (epd_job_is_unreadable(job))
        EPD_TRY(time_refreshes(job, busy_ms));
    job->looks_blank = epd_job_is_unreadable(job)
                           ? *busy_ms < EPD_OTP_EMPTY_REFRESH_MS
                           : epd_otp_image_is_blank(&job->present, 0, job->layout->size);
    return EPD_OK;
}

/* Register 0x37 cannot be read, but once the selection has taken, bank 0 stops playing. */
epd_status epd_job_confirm_spare(epd_job *job)
{
    double busy_ms;

    EPD_TRY(time_refreshes(job, &busy_ms));
    if (busy_ms < EPD_OTP_EMPTY_REFRESH_MS)
        return EPD_OK;
    if (isnan(busy_ms))
        return EPD_FAIL(job->err, EPD_ERR_FAILED,
                        "the image was not burned, because nothing loads from the spare bank, so "
                        "it cannot be shown to be blank: if it is, pass --waive blank_check");
    return EPD_FAIL(job->err, EPD_ERR_FAILED,
                    "the image was not burned, because the OTP still plays a waveform (%.0f ms) "
                    "after the spare bank was selected: either the spare is used up, or its "
                    "selection did not take; check that VPP reaches the panel",
                    busy_ms);
}

static epd_status compare_waveforms(epd_job *job)
{
    epd_otp_image bare = job->wanted;
    epd_error differs;

    bare.extras = (epd_otp_extras){.has_bank = bare.extras.has_bank, .bank = bare.extras.bank};

    epd_otp_verification *verification = epd_panel_verify_otp(job->panel, &bare, job->err);
    if (!verification)
        return job->err->status;
    job->holds_waveforms = epd_otp_verification_status(verification, &differs) == EPD_OK;
    epd_otp_verification_free(verification);
    return EPD_OK;
}

static bool is_part_of_a_record(const epd_job *job, size_t from)
{
    for (size_t record = 0; record < job->layout->records; record++) {
        size_t at = epd_otp_record_address(job->layout, job->bank, record);
        unsigned stray = 0;

        for (size_t i = 0; i < epd_otp_record_size(job->layout); i++)
            stray |= job->present.bytes[from + i] & ~(unsigned)job->wanted.bytes[at + i];
        if (!stray)
            return true;
    }
    return false;
}

/* The panel may have been swapped since the journal's entry, so what it gives must fit too. */
static bool could_be_partial(const epd_job *job, double busy_ms)
{
    const epd_otp_range *range;

    if (epd_job_is_unreadable(job)) {
        for (size_t i = 0; (range = epd_otp_content_range(job->content, i)); i++) {
            unsigned gates = job->panel->chip.profile->height;

            if (busy_ms <= CLOCK_TOLERANCE * epd_wave_busy_ms(range->waveform, gates, NULL))
                return true;
        }
        return false;
    }
    for (size_t i = 0; i < job->layout->records; i++) {
        if (!is_part_of_a_record(job, epd_otp_record_address(job->layout, 0, i)))
            return false;
    }
    return true;
}

static size_t bank_of(const json_t *intent)
{
    return (size_t)json_integer_value(json_object_get(intent, "bank"));
}

static bool burned_this_bank(const epd_job *job, const json_t *intent, bool same)
{
    return epd_job_began(intent, EPD_STEP_WAVEFORMS) && bank_of(intent) == job->bank &&
           same == epd_journal_has(intent, "waveforms_sha256", job->waveforms_sha256);
}

/* The newest unfinished burn in this bank of these waveforms, or else of others. */
static const json_t *find_attempt(const epd_job *job, bool same)
{
    const json_t *intent;

    for (size_t i = 0; (intent = epd_job_unfinished(job, i)); i++) {
        if (burned_this_bank(job, intent, same))
            break;
    }
    return intent;
}

static const json_t *find_selection(const epd_job *job)
{
    const json_t *intent;

    for (size_t i = 0; (intent = epd_job_unfinished(job, i)); i++) {
        if (bank_of(intent) > 0 && (epd_job_began(intent, EPD_STEP_SPARE_BANK) ||
                                    epd_job_began(intent, EPD_STEP_WAVEFORMS)))
            break;
    }
    return intent;
}

/* Bank 1 often differs from bank 0 only in levels, which timing cannot see: ask the journal. */
static bool may_hold_waveforms(const epd_job *job)
{
    for (size_t i = 0; i < json_array_size(job->recent); i++) {
        const json_t *intent = json_array_get(job->recent, i);

        if (epd_job_matches_panel(job, intent) && burned_this_bank(job, intent, true))
            return true;
    }
    return job->bank == 0;
}

static void select_spare(epd_job *job)
{
    job->steps[job->step_count++] = (epd_otp_step){EPD_STEP_SPARE_BANK, .spare = true};
    epd_job_note(job, "unverified", "%s",
                 job->looks_blank
                     ? "the OTP looks blank, so nothing can show that the spare bank's selection "
                       "took; if it does not, the image lands on bank 0"
                     : "the spare bank cannot be seen until it is selected; the image is burned "
                       "only if refreshes then play nothing");
    epd_job_note(job, "irreversible",
                 "bank 0 is lost once the spare is selected, even if the rest fails");
}

static void check_can_burn(epd_job *job, double busy_ms)
{
    const json_t *other = find_attempt(job, false), *selection = find_selection(job);
    bool resumes = find_attempt(job, true) && could_be_partial(job, busy_ms);

    if (other) {
        epd_job_note(
            job, "obstacles",
            "the burn of %s left other waveforms unfinished, and their bits need not show: "
            "finish that burn, or pass --new-panel if this is another panel",
            epd_journal_text(other, "time"));
    } else if (job->bank == 0 && selection) {
        epd_job_note(job, "obstacles",
                     "the unfinished burn of %s may have selected the spare bank: go on with "
                     "--bank 1, or pass --new-panel if this is another panel",
                     epd_journal_text(selection, "time"));
    } else if (epd_job_is_unreadable(job) && isnan(busy_ms)) {
        epd_job_note(
            job, "obstacles",
            "the controller loads nothing from its OTP, so a blank panel cannot be told "
            "from a programmed one: if you know that it is blank, pass --waive blank_check");
    } else if (job->bank > 0 && (job->looks_blank || !resumes)) {
        select_spare(job);
    } else if (job->looks_blank) {
        epd_job_note(job, "notes", "the OTP looks blank; bits that no range loads would not show");
    } else if (resumes) {
        epd_job_note(job, epd_job_is_unreadable(job) ? "unverified" : "notes",
                     "the OTP is taken to hold part of these waveforms, from the journal's "
                     "unfinished burn; make sure that this is the same panel");
    } else {
        epd_job_note(job, "obstacles",
                     "the OTP holds other waveforms, and bits only go from 0 to 1; the %s has no "
                     "raw read, so their addresses are unknown: use a blank panel",
                     epd_chip_name(job->layout->chip));
        if (job->layout->banks > 1)
            epd_job_note(job, "offers",
                         "--bank 1 burns the spare bank, if it is unused; it is selected for good "
                         "before it is burned, so bank 0 is lost even if that burn fails");
    }
}

static epd_status add_fields(epd_job *job, const char *change)
{
    char name[EPD_JOB_TEXT_SIZE], was[EPD_JOB_TEXT_SIZE], wanted[EPD_JOB_TEXT_SIZE];
    epd_otp_content *present = epd_job_decode(job, &job->present);
    const epd_otp_range *range;

    if (!present)
        return job->err->status;
    for (size_t i = 0; (range = epd_otp_content_range(job->content, i)); i++) {
        const char *now =
            epd_job_waveform(was, epd_otp_content_find(present, range->max_c, range->differential));

        if (job->looks_blank || epd_job_is_unreadable(job))
            now = job->looks_blank ? "looks blank" : job->holds_waveforms ? "as long" : "unknown";
        bool falls_back = job->layout->falls_back && range->record == 0;
        epd_job_field(job, falls_back ? "outside every range" : epd_job_range_name(name, range),
                      now, epd_job_waveform(wanted, range), change);
    }
    epd_otp_content_free(present);
    return EPD_OK;
}

epd_status epd_job_plan_inferred(epd_job *job)
{
    size_t obstacles = epd_job_count(job, "obstacles");
    double busy_ms;

    epd_job_note(job, "checks", "present content: %s",
                 epd_job_is_unreadable(job)
                     ? "cannot be read; waveforms are inferred from how long refreshes take"
                     : "no raw read; inferred from what loads at each temperature");
    if (!job->has_waveforms)
        return EPD_OK;
    EPD_TRY(epd_job_check_blank(job, &busy_ms));
    if (!job->looks_blank && may_hold_waveforms(job))
        EPD_TRY(compare_waveforms(job));
    if (job->holds_waveforms && job->bank > 0)
        epd_job_note(job, "notes",
                     "only the journal says that bank 1 is what plays: pass --new-panel if this is "
                     "another panel");
    if (job->holds_waveforms)
        return add_fields(job, "none");
    check_can_burn(job, busy_ms);
    job->steps[job->step_count++] =
        (epd_otp_step){EPD_STEP_WAVEFORMS, &job->wanted, .spare = job->bank > 0};
    epd_job_note(job, "irreversible", "the waveforms and their ranges stay for good");
    return add_fields(job, epd_job_count(job, "obstacles") > obstacles ? "impossible" : "burn");
}
