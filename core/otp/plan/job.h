/* One plan or burn: what is wanted, what the panel holds, and the steps from one to the other. */
#ifndef EPD_OTP_JOB_H
#define EPD_OTP_JOB_H

#include "epdlab/otp_plan.h"
#include "otp/burn/journal.h"
#include "otp/burn/program.h"
#include "panel/panel.h"

typedef struct {
    epd_panel *panel;
    const epd_otp_layout *layout;
    const epd_console *console;
    const epd_otp_burn_options *options;
    const epd_journal *journal;
    epd_error *err;
    bool vpp_late;

    epd_otp_image wanted;
    bool has_waveforms;
    size_t bank;
    epd_otp_content *content; /* of `wanted`, if it has waveforms */
    int sensed_code;          /* or -1 */
    char image_sha256[EPD_HASH_SIZE], waveforms_sha256[EPD_HASH_SIZE];

    epd_otp_image present;              /* all unknown if it cannot be read */
    char present_sha256[EPD_HASH_SIZE]; /* empty if it cannot be read */
    char after_sha256[EPD_HASH_SIZE];  /* of the bytes that a burn would leave, if they are known */
    bool looks_blank, holds_waveforms; /* inferred, where there is no raw read */
    epd_otp_field initial_code;
    json_t *recent; /* see epd_journal_recent() */

    epd_otp_step steps[EPD_STEP_KINDS];
    size_t step_count;
    json_t *plan;
    bool out_of_memory;
} epd_job;

/* job.c */

epd_job *epd_job_new(epd_panel *panel, const epd_journal *journal,
                     const epd_otp_burn_options *options, epd_error *err);
void epd_job_free(epd_job *job);

/* These take over `value`, and remember a lack of memory for epd_job_check_memory(). */
void epd_job_set(epd_job *job, json_t *object, const char *key, json_t *value);
void epd_job_add(epd_job *job, const char *list, json_t *value);
epd_status epd_job_check_memory(const epd_job *job);

/* Adds a sentence to the plan's `obstacles`, `offers`, `unverified`, `irreversible` or `notes`. */
void epd_job_note(epd_job *job, const char *list, const char *format, ...) EPD_PRINTF(3, 4);
size_t epd_job_count(const epd_job *job, const char *list);

/* A row of the plan. `change` is "none", "burn" or "impossible". */
void epd_job_field(epd_job *job, const char *name, const char *now, const char *wanted,
                   const char *change);

#define EPD_JOB_TEXT_SIZE 96
const char *epd_job_hex(char text[EPD_JOB_TEXT_SIZE], const uint8_t *bytes, size_t count);
const char *epd_job_range_name(char text[EPD_JOB_TEXT_SIZE], const epd_otp_range *range);
const char *epd_job_waveform(char text[EPD_JOB_TEXT_SIZE], const epd_otp_range *range);

bool epd_job_reads_raw(const epd_job *job);
bool epd_job_is_unreadable(const epd_job *job);
epd_otp_content *epd_job_decode(const epd_job *job, const epd_otp_image *image);

/* The unfinished intents that may be this panel's, newest first; NULL past the last. */
const json_t *epd_job_unfinished(const epd_job *job, size_t index);

/* Whether that intent may have been for this panel. */
bool epd_job_matches_panel(const epd_job *job, const json_t *intent);

/* Whether VPP may have risen for that step of the intent. */
bool epd_job_began(const json_t *intent, epd_otp_step_kind kind);

/* request.c: the image and the options become `wanted`. Touches no hardware. */
epd_status epd_job_take_request(epd_job *job, const epd_otp_image *image);

/* job.c: confirms the controller, checks its health if asked, and reads what can be read. */
epd_status epd_job_read_panel(epd_job *job, bool health);

/* inferred.c: sets `looks_blank`. `busy_ms` is the refresh that showed otherwise, or NAN. */
epd_status epd_job_check_blank(epd_job *job, double *busy_ms);

/* inferred.c: after the spare bank is selected, fails unless refreshes show it as blank. */
epd_status epd_job_confirm_spare(epd_job *job);

/* The parts of a plan, in raw.c, inferred.c and extras.c. */
epd_status epd_job_plan_raw(epd_job *job);
epd_status epd_job_plan_inferred(epd_job *job);
epd_status epd_job_sense_vcom(epd_job *job);
void epd_job_plan_extras(epd_job *job);

/* plan.c. An impossible plan is still made; epd_job_status() then fails. */
epd_status epd_job_plan(epd_job *job);
epd_status epd_job_status(const epd_job *job);
epd_vpp_source epd_job_vpp_source(const epd_job *job);

/* status.c: sets the plan's `unfinished`, after the panel was read. */
epd_status epd_job_check_unfinished(epd_job *job);

/* `otp plan`, `otp burn` and `otp status`. */
epd_status epd_job_run_plan(epd_job *job, const epd_otp_image *image, json_t **result);
epd_status epd_job_run_burn(epd_job *job, const epd_otp_image *image, json_t **result);
epd_status epd_job_run_status(epd_job *job, const epd_otp_image *image, json_t **result);

#endif
