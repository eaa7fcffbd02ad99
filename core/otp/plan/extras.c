/* The plan for VCOM, and for the registers that have no address. There a burn only sets bits. */
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "epdlab/diagnostics.h"
#include "epdlab/text.h"
#include "otp/image/image.h"
#include "otp/plan/job.h"
#include "wave/model/setting.h"

/* Two sensings of one glass may differ by a step of the coarsest scale. */
#define SAME_GLASS_V 0.101

static const epd_wave *sensing_waveform(const epd_job *job)
{
    const epd_otp_range *range =
        job->content ? epd_otp_content_find(job->content, EPD_ASSUMED_TEMPERATURE_C, false) : NULL;

    return range ? range->waveform : NULL;
}

static uint8_t present_record_vcom(const epd_job *job)
{
    size_t offset;

    if (!epd_otp_record_holds(job->layout, EPD_SETTING_VCOM, &offset))
        return job->layout->blank;
    return job->present.bytes[epd_otp_record_address(job->layout, job->bank, 0) + offset];
}

static uint8_t present_vcom(const epd_job *job)
{
    return epd_job_reads_raw(job) ? present_record_vcom(job)
                                  : job->present.options.bytes[job->layout->options.vcom.at];
}

/* Whether the panel has waveforms and a VCOM from an earlier, finished burn. */
static bool is_retest(const epd_job *job)
{
    return job->has_waveforms && !job->options->spare_vcom && !epd_job_unfinished(job, 0) &&
           present_vcom(job) != job->layout->blank &&
           !epd_otp_image_is_blank(&job->present, 0, job->layout->size);
}

static void prefer_if_close(epd_job *job, json_int_t code, double volts)
{
    if (code != job->layout->blank &&
        fabs(epd_vcom_decode(job->layout->chip, (uint8_t)code) - volts) < SAME_GLASS_V)
        job->sensed_code = (int)code;
}

/* Sensing is noisy. A code that is already burned, or partly burned, is kept if it is close. */
epd_status epd_job_sense_vcom(epd_job *job)
{
    const json_t *earlier = json_object_get(epd_job_unfinished(job, 0), "sensed_vcom_code");
    epd_vcom vcom;

    if (job->wanted.extras.vcom != EPD_OTP_VCOM_SENSE || epd_job_is_unreadable(job))
        return EPD_OK;
    EPD_TRY(epd_panel_sense_vcom(job->panel, &(epd_sense_options){0, sensing_waveform(job)}, &vcom,
                                 job->err));
    epd_job_note(job, "checks", "VCOM: sensed as %.3f V", vcom.volts);
    if (vcom.code == epd_vcom_nearest(job->layout->chip, 0) ||
        vcom.code == epd_vcom_nearest(job->layout->chip, -10))
        epd_job_note(job, "obstacles",
                     "the sensed VCOM is at the end of the scale: check the glass, or give --vcom");
    job->sensed_code = vcom.code;
    prefer_if_close(job, present_vcom(job), vcom.volts);
    if (json_is_integer(earlier))
        prefer_if_close(job, json_integer_value(earlier) & UINT8_MAX, vcom.volts);
    if (is_retest(job) && job->sensed_code != present_vcom(job)) {
        job->sensed_code = present_vcom(job);
        epd_job_note(job, "notes",
                     "the VCOM that is burned (%.3f V) stays, though it senses as %.3f V now",
                     epd_vcom_decode(job->layout->chip, present_vcom(job)), vcom.volts);
    }

    /* The records' VCOM and the register's come from two sensings, and may differ. */
    bool keeps_records =
        !epd_job_reads_raw(job) && present_record_vcom(job) != job->layout->blank && is_retest(job);
    epd_otp_image_fill_vcom(&job->wanted,
                            keeps_records ? present_record_vcom(job) : (uint8_t)job->sensed_code);
    if (epd_job_reads_raw(job))
        job->wanted.extras.vcom = EPD_OTP_VCOM_LEAVE;
    return EPD_OK;
}

/* True if the field is to be burned. A value from the image is taken to have been burned with its
 * waveforms, unless the journal has that burn unfinished. */
static bool plan_unreadable(epd_job *job, const char *name, const char *wanted, bool from_option)
{
    bool burn = from_option || !job->holds_waveforms || epd_job_unfinished(job, 0);

    epd_job_field(job, name, "unknown", wanted, burn ? "burn" : "none");
    if (!burn)
        epd_job_note(job, "notes",
                     "the %s cannot be read, and is taken to have been burned with the waveforms",
                     name);
    return burn;
}

static bool plan_unreadable_bytes(epd_job *job, const char *name, const char *wanted,
                                  bool from_option)
{
    if (!plan_unreadable(job, name, wanted, from_option))
        return false;
    if (job->looks_blank)
        epd_job_note(job, "notes", "the %s cannot be read, and is taken to be blank too", name);
    else
        epd_job_note(job, "unverified",
                     "the %s cannot be read, and any bits that it has will stay set", name);
    return true;
}

/* True if it is to be burned. `now` is NULL if it cannot be read. */
static bool plan_bytes(epd_job *job, const char *name, const uint8_t *now, const uint8_t *wanted,
                       size_t count, bool from_option)
{
    char was[EPD_JOB_TEXT_SIZE], text[EPD_JOB_TEXT_SIZE];

    if (count == 0)
        return false;
    epd_job_hex(text, wanted, count);
    if (!now)
        return plan_unreadable_bytes(job, name, text, from_option);
    epd_job_hex(was, now, count);
    for (size_t i = 0; i < count; i++) {
        if (!(now[i] & ~wanted[i]))
            continue;
        epd_job_field(job, name, was, text, "impossible");
        epd_job_note(job, "obstacles",
                     "bits only go from 0 to 1, and byte %zu of the %s would go from %02X to %02X",
                     i, name, now[i], wanted[i]);
        return false;
    }

    bool differs = memcmp(now, wanted, count) != 0;
    epd_job_field(job, name, was, text, differs ? "burn" : "none");
    return differs;
}

/* Mode bits that are set already would give these waveforms to the wrong update. */
static void check_modes(epd_job *job)
{
    const epd_otp_layout *layout = job->layout;
    const uint8_t *modes = job->present.options.bytes + layout->options.display.at;

    for (size_t i = 0; layout->options.display_has_modes && i < layout->records; i++) {
        size_t at = epd_otp_record_address(layout, 0, i);

        if (modes[i / 8] >> i % 8 & 1 && !(job->wanted.mode_2 >> i & 1) &&
            !epd_otp_image_is_blank(&job->wanted, at, layout->record_stride)) {
            epd_job_note(job, "obstacles", "the OTP has given waveform %zu to display mode 2", i);
            return;
        }
    }
}

/* A waveform that goes to display mode 2 leaves its temperatures without a full refresh. */
static void warn_of_new_modes(epd_job *job, const uint8_t *now, const uint8_t *wanted)
{
    const epd_otp_layout *layout = job->layout;
    bool known = layout->options.display_has_modes;
    size_t bits = known ? layout->records : 8U * layout->options.display.size;

    for (size_t i = 0; i < bits && !(known && job->has_waveforms); i++) {
        if (!((wanted[i / 8] & ~now[i / 8]) >> i % 8 & 1))
            continue;
        epd_job_note(job, "unverified",
                     "the display options %s waveform %zu to display mode 2, and then its "
                     "temperatures have no full refresh",
                     known ? "give" : "are reserved in the datasheet, but may give", i);
        return;
    }
}

/* Register 0x37 is the reply to 0x2D without its VCOM byte. */
static void plan_options(epd_job *job)
{
    const epd_otp_extras *extras = &job->wanted.extras;
    const epd_otp_span display = job->layout->options.display;
    const epd_otp_span version = job->layout->options.version;
    const uint8_t *now = job->present.options.bytes, *wanted = extras->display.bytes;
    bool given = job->options->display_register, burn = false;

    if (epd_job_is_unreadable(job)) {
        burn = plan_bytes(job, "version", NULL, wanted, extras->display.size, given);
    } else if (extras->display.size) {
        burn = plan_bytes(job, "display options", now + display.at, wanted + display.at - 1,
                          display.size, given);
        burn |= plan_bytes(job, "version", now + version.at, wanted + version.at - 1, version.size,
                           given);
        warn_of_new_modes(job, now + display.at, wanted + display.at - 1);
    } else {
        check_modes(job);
    }
    burn |= plan_bytes(job, "user ID", job->present.user_id.bytes, extras->user_id.bytes,
                       extras->user_id.size, true);
    if (!burn)
        return;
    job->steps[job->step_count++] =
        (epd_otp_step){EPD_STEP_OPTIONS, .options = extras->display, .user_id = extras->user_id};
    epd_job_note(job, "irreversible", "bits of the options, the version and the user ID stay set");
}

static const char *vcom_text(const epd_job *job, char text[EPD_JOB_TEXT_SIZE], uint8_t code)
{
    char volts[EPD_NUMBER_SIZE];

    if (code == job->layout->blank)
        return "blank";
    epd_format(text, EPD_JOB_TEXT_SIZE, "%s V (%02X)",
               epd_number_format(volts, epd_vcom_decode(job->layout->chip, code), 3), code);
    return text;
}

static void offer_spare_vcom(epd_job *job)
{
    epd_job_note(job, "offers",
                 "--spare-vcom burns the spare VCOM, if it is unused; it is selected for good, so "
                 "the first is lost and there is no third");
}

static bool plan_unreadable_vcom(epd_job *job, const epd_otp_step *step)
{
    const epd_otp_burn_options *options = job->options;
    char text[EPD_JOB_TEXT_SIZE];
    const json_t *intent;

    for (size_t i = 0; step->sense && !step->spare && (intent = epd_job_unfinished(job, i)); i++) {
        if (!epd_job_began(intent, EPD_STEP_VCOM))
            continue;
        epd_job_field(job, "VCOM", "unknown", "as sensed", "impossible");
        epd_job_note(job, "obstacles",
                     "an unfinished burn may have stored a VCOM that cannot be read, and a second "
                     "sensing would mix its bits with that one's");
        offer_spare_vcom(job);
        return false;
    }
    if (!plan_unreadable(job, "VCOM",
                         step->sense ? "as sensed" : vcom_text(job, text, step->vcom_code),
                         options->has_vcom || options->sense_vcom || options->spare_vcom))
        return false;
    /* Panels are sold without waveforms, but that says nothing of their VCOM. */
    epd_job_note(job, "unverified", "%s",
                 step->spare
                     ? "nothing can show that the spare VCOM is blank, or that its selection "
                       "took; if not, this VCOM's bits mix with another's"
                     : "the VCOM cannot be read, and if one is burned already, its bits "
                       "mix with this one's");
    if (!step->spare && !job->looks_blank)
        offer_spare_vcom(job);
    return true;
}

static bool plan_readable_vcom(epd_job *job, epd_otp_step *step)
{
    char was[EPD_JOB_TEXT_SIZE], text[EPD_JOB_TEXT_SIZE];
    bool on_spare = job->present.options.bytes[0] & job->layout->options.spare_vcom_bit;
    uint8_t now = present_vcom(job), code = step->vcom_code;
    bool possible = !(now & ~code) || (step->spare && !on_spare);

    step->spare |= on_spare;
    epd_job_field(job, "VCOM", vcom_text(job, was, now), vcom_text(job, text, code),
                  now == code ? "none"
                  : possible  ? "burn"
                              : "impossible");
    if (possible)
        return now != code;
    epd_job_note(job, "obstacles",
                 "bits only go from 0 to 1, and the %sVCOM code would go from %02X to %02X",
                 on_spare ? "spare " : "", now, code);
    if (!on_spare)
        offer_spare_vcom(job);
    return false;
}

static void plan_vcom(epd_job *job)
{
    const epd_otp_extras *extras = &job->wanted.extras;
    bool sense = extras->vcom == EPD_OTP_VCOM_SENSE;
    epd_otp_step step = {EPD_STEP_VCOM, .spare = job->options->spare_vcom, .sense = sense,
                         .vcom_code = sense ? (uint8_t)job->sensed_code : extras->vcom_code,
                         .waveform = sensing_waveform(job)};
    size_t offset;

    if (!(epd_job_is_unreadable(job) ? plan_unreadable_vcom(job, &step)
                                     : plan_readable_vcom(job, &step)))
        return;
    job->steps[job->step_count++] = step;
    epd_job_note(job, "irreversible", "%s",
                 step.spare ? "the spare VCOM is selected and burned, and there is no third"
                            : "the VCOM stays, and only the spare can take its place");
    if (!job->has_waveforms && epd_otp_record_holds(job->layout, EPD_SETTING_VCOM, &offset))
        epd_job_note(job, "notes", "each waveform in OTP brings its own VCOM, which this leaves");
}

void epd_job_plan_extras(epd_job *job)
{
    const epd_otp_field *code = &job->wanted.extras.initial_code;

    plan_options(job);
    if (job->wanted.extras.vcom != EPD_OTP_VCOM_LEAVE)
        plan_vcom(job);
    if (!plan_bytes(job, "initial code", job->initial_code.size ? job->initial_code.bytes : NULL,
                    code->bytes, code->size, job->options->initial_code))
        return;
    job->steps[job->step_count++] = (epd_otp_step){EPD_STEP_INITIAL_CODE, .initial_code = *code};
    epd_job_note(job, "irreversible", "the initial code stays, and acts at every reset");
}
