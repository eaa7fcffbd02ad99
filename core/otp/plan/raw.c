/* The plan where every byte can be read, and is therefore exact. A burn only clears bits. */
#include <math.h>

#include "base/common.h"
#include "epdlab/otp_file.h"
#include "epdlab/text.h"
#include "otp/image/content.h"
#include "otp/image/image.h"
#include "otp/plan/job.h"
#include "wave/model/setting.h"

#define LISTED_ADDRESSES 16
#define NAMED_ADDRESSES 4

static unsigned impossible_bits(const epd_job *job, size_t at)
{
    return job->wanted.known[at] ? job->wanted.bytes[at] & ~job->present.bytes[at] & 0xFFU : 0;
}

static const char *change_of(const epd_job *job, size_t at, size_t size)
{
    const char *change = "none";

    for (size_t i = at; i < at + size; i++) {
        if (impossible_bits(job, i))
            return "impossible";
        if (job->wanted.known[i] && job->wanted.bytes[i] != job->present.bytes[i])
            change = "burn";
    }
    return change;
}

static const char *bytes_text(char text[EPD_JOB_TEXT_SIZE], const epd_otp_image *image, size_t at,
                              size_t size)
{
    return epd_otp_image_is_blank(image, at, size) ? "blank"
                                                   : epd_job_hex(text, image->bytes + at, size);
}

static void add_span(epd_job *job, const char *name, size_t bank, epd_otp_span span)
{
    size_t at = bank * job->layout->bank_stride + span.at;
    char now[EPD_JOB_TEXT_SIZE], wanted[EPD_JOB_TEXT_SIZE];

    if (span.size && job->wanted.known[at])
        epd_job_field(job, name, bytes_text(now, &job->present, at, span.size),
                      bytes_text(wanted, &job->wanted, at, span.size),
                      change_of(job, at, span.size));
}

static const char *record_text(char text[EPD_JOB_TEXT_SIZE], const epd_otp_image *image, size_t at)
{
    size_t size = epd_otp_record_size(image->layout);
    char volts[EPD_NUMBER_SIZE];
    epd_wave wave;

    if (epd_otp_image_is_blank(image, at, size))
        return "blank";
    epd_otp_record_unpack(image->layout, false, image->bytes + at, size, &wave);

    double vcom_v = epd_vcom_decode(image->layout->chip, wave.codes[EPD_SETTING_VCOM]);
    epd_format(text, EPD_JOB_TEXT_SIZE, "%u frames, VCOM %s V", (unsigned)epd_wave_frames(&wave),
               isnan(vcom_v) || !wave.stated[EPD_SETTING_VCOM]
                   ? "?"
                   : epd_number_format(volts, vcom_v, 2));
    return text;
}

static void add_fields(epd_job *job)
{
    const epd_otp_layout *layout = job->layout;
    char name[EPD_JOB_TEXT_SIZE], now[EPD_JOB_TEXT_SIZE], wanted[EPD_JOB_TEXT_SIZE];
    const epd_otp_range *range;

    add_span(job, "check code", job->bank, layout->check_code);
    add_span(job, "version", job->bank, layout->version);
    add_span(job, "boundaries", job->bank, layout->ranges);
    add_span(job, "defaults", job->bank, layout->defaults);
    add_span(job, "user ID", job->bank, layout->user_id);
    if (job->bank > 0)
        add_span(job, "bank 0's check code", 0, layout->check_code);
    for (size_t i = 0;
         job->content && layout->record_stride && (range = epd_otp_content_range(job->content, i));
         i++) {
        size_t at = epd_otp_record_address(layout, job->bank, (size_t)range->record);

        epd_job_field(job, epd_job_range_name(name, range), record_text(now, &job->present, at),
                      record_text(wanted, &job->wanted, at),
                      change_of(job, at, layout->record_stride));
    }
}

static void offer_spare(epd_job *job)
{
    const epd_otp_layout *layout = job->layout;

    if (layout->banks < 2 || job->bank > 0 || !job->has_waveforms)
        return;
    if (epd_otp_image_is_blank(&job->present, layout->bank_stride, layout->bank_stride))
        epd_job_note(job, "offers",
                     "bank 1 is blank, and --bank 1 burns it instead; bank 0 is then never used "
                     "again, and there is no third chance");
    else
        epd_job_note(job, "notes", "bank 1 has been burned too: --bank 1 compares with it");
}

static void find_impossible(epd_job *job)
{
    char first[EPD_JOB_TEXT_SIZE] = "";
    size_t count = 0;

    for (size_t at = 0; at < job->layout->size; at++) {

        if (!impossible_bits(job, at) || count++ >= LISTED_ADDRESSES)
            continue;
        epd_job_add(job, "impossible_bits",
                    json_pack("{si si si si}", "address", (int)at, "now", job->present.bytes[at],
                              "wanted", job->wanted.bytes[at], "bits",
                              (int)impossible_bits(job, at)));
        if (count <= NAMED_ADDRESSES)
            epd_format_item(first, sizeof first, ", ", "0x%03zX (%02X to %02X)", at,
                            job->present.bytes[at], job->wanted.bytes[at]);
    }
    if (count == 0)
        return;
    epd_job_note(job, "obstacles",
                 "bits only go from 1 to 0, and %zu byte%s would need one to go back, first at %s",
                 count, count == 1 ? "" : "s", first);
    offer_spare(job);
}

/* Checks the OTP as the burn would leave it, including bytes that the image does not cover. */
static epd_status check_result(epd_job *job)
{
    epd_otp_image after = job->present;

    for (size_t i = 0; i < job->layout->size; i++)
        after.bytes[i] &= job->wanted.bytes[i];
    epd_otp_image_sha256(&after, job->after_sha256);
    if (!job->has_waveforms || epd_job_count(job, "obstacles"))
        return EPD_OK;

    epd_otp_content *content = epd_job_decode(job, &after);
    if (!content)
        return job->err->status;
    if (content->active != job->bank)
        epd_job_note(job, "obstacles", "the controller would go on using bank %zu, not bank %zu",
                     content->active, job->bank);
    else if (epd_findings_count(content->findings, EPD_SEVERITY_ERROR))
        epd_job_note(job, "obstacles", "with what the OTP holds now, the result is implausible");
    epd_otp_content_free(content);
    return EPD_OK;
}

static epd_status place_extras(epd_job *job)
{
    const epd_otp_layout *layout = job->layout;
    epd_otp_field *user_id = &job->wanted.extras.user_id;

    if (!job->has_waveforms && !job->options->has_bank) {
        epd_otp_content *content = epd_job_decode(job, &job->present);

        if (!content)
            return job->err->status;
        job->bank = content->active;
        epd_otp_content_free(content);
    }
    epd_otp_image_put(&job->wanted, job->bank * layout->bank_stride + layout->user_id.at,
                      user_id->bytes, user_id->size);
    *user_id = (epd_otp_field){0};
    if (job->has_waveforms && job->bank > 0 && layout->bank_rule == EPD_BANK_FIRST_VALID &&
        job->present.bytes[0] != layout->blank)
        epd_otp_image_put(&job->wanted, 0, &(uint8_t){0}, 1);
    return EPD_OK;
}

epd_status epd_job_plan_raw(epd_job *job)
{
    const epd_otp_layout *layout = job->layout;
    size_t changed = 0;

    EPD_TRY(place_extras(job));
    epd_job_note(job, "checks", "present content: read byte for byte, twice");
    add_fields(job);
    find_impossible(job);
    EPD_TRY(check_result(job));
    for (size_t at = 0; at < layout->size; at++)
        changed += job->wanted.known[at] && job->wanted.bytes[at] != job->present.bytes[at];
    if (changed == 0)
        return EPD_OK;
    job->steps[job->step_count++] =
        (epd_otp_step){EPD_STEP_WAVEFORMS, &job->wanted, .spare = job->bank > 0};
    epd_job_note(job, "irreversible", "%zu byte%s for good", changed,
                 changed == 1 ? " changes" : "s change");
    if (job->has_waveforms && job->present.bytes[job->bank * layout->bank_stride] != layout->blank)
        epd_job_note(job, "irreversible", "bank %zu is not blank, and what it holds is altered",
                     job->bank);
    return EPD_OK;
}
