/* From an image and the options to what is wanted of the OTP. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "epdlab/otp_file.h"
#include "otp/image/content.h"
#include "otp/image/image.h"
#include "otp/plan/job.h"
#include "wave/model/setting.h"

/* A short value is filled out with blank bytes, unless it must be `whole`. */
static epd_status parse_bytes(const epd_job *job, const char *what, const char *text, size_t size,
                              bool whole, epd_otp_field *field)
{
    static const char separators[] = " ,:-\t";
    size_t count = 0;

    if (size == 0)
        return EPD_FAIL(job->err, EPD_ERR_INPUT, "the %s has no place for %s: leave that out",
                        epd_chip_name(job->layout->chip), what);
    field->size = (uint8_t)size;
    memset(field->bytes, job->layout->blank, size);

    const char *at = text + strspn(text, separators);
    for (; *at && count < size; at += 2 + strspn(at + 2, separators)) {
        if (at[0] == '0' && tolower((unsigned char)at[1]) == 'x' && at[2])
            at += 2;
        if (!isxdigit((unsigned char)at[0]) || !isxdigit((unsigned char)at[1]))
            break;
        field->bytes[count++] = (uint8_t)strtoul((char[]){at[0], at[1], '\0'}, NULL, 16);
    }
    if (!*at && count > 0 && (count == size || !whole))
        return EPD_OK;
    return EPD_FAIL(job->err, EPD_ERR_INPUT,
                    "'%.80s' will not do as %s: give %s %zu byte%s, each as two hex digits", text,
                    what, whole ? "exactly" : "up to", size, size == 1 ? "" : "s");
}

static epd_status take_display_register(epd_job *job, const char *text)
{
    const epd_otp_layout *layout = job->layout;
    epd_otp_field *display = &job->wanted.extras.display;

    EPD_TRY(
        parse_bytes(job, "a display register", text, epd_otp_display_size(layout), true, display));
    for (size_t i = 0; layout->options.display_has_modes && i < layout->records; i++) {
        if (job->has_waveforms &&
            (uint64_t)(display->bytes[1 + i / 8] >> i % 8 & 1) != (job->wanted.mode_2 >> i & 1))
            return EPD_FAIL(job->err, EPD_ERR_INPUT,
                            "the display register gives waveform %zu another display mode than the "
                            "image does: change the recipe instead",
                            i);
    }
    return EPD_OK;
}

static void set_record_vcom(epd_job *job, uint8_t code)
{
    size_t offset;

    if (!epd_otp_record_holds(job->layout, EPD_SETTING_VCOM, &offset))
        return;
    for (size_t i = 0; i < job->layout->records; i++) {
        size_t at = epd_otp_record_address(job->layout, job->bank, i);

        if (!epd_otp_image_is_blank(&job->wanted, at, epd_otp_record_size(job->layout)))
            epd_otp_image_put(&job->wanted, at + offset, &code, 1);
    }
}

static epd_status take_vcom(epd_job *job)
{
    const epd_otp_burn_options *options = job->options;
    epd_otp_extras *extras = &job->wanted.extras;
    size_t offset;

    if (options->has_vcom && options->sense_vcom)
        return EPD_FAIL(job->err, EPD_ERR_INPUT, "give a VCOM or have it sensed, not both");
    if (epd_job_reads_raw(job) &&
        !(job->has_waveforms && epd_otp_record_holds(job->layout, EPD_SETTING_VCOM, &offset)))
        return EPD_FAIL(job->err, EPD_ERR_INPUT,
                        "the %s keeps VCOM inside each waveform's record: give it with a recipe or "
                        "an image whose records are known",
                        epd_chip_name(job->layout->chip));
    if (options->sense_vcom) {
        extras->vcom = EPD_OTP_VCOM_SENSE;
        set_record_vcom(job, job->layout->blank);
        return EPD_OK;
    }
    EPD_TRY(epd_vcom_encode(job->layout->chip, options->vcom_v, &extras->vcom_code, job->err));
    set_record_vcom(job, extras->vcom_code);
    extras->vcom = epd_job_reads_raw(job) ? EPD_OTP_VCOM_LEAVE : EPD_OTP_VCOM_GIVEN;
    return EPD_OK;
}

static epd_status move_to_bank(epd_job *job, int bank)
{
    const epd_otp_layout *layout = job->layout;
    epd_otp_image *wanted = &job->wanted;

    if (bank < 0 || bank >= layout->banks)
        return EPD_FAIL(job->err, EPD_ERR_INPUT, "the %s has no bank %d: it has %s",
                        epd_chip_name(layout->chip), bank,
                        layout->banks > 1 ? "banks 0 and 1" : "only bank 0, and no spare");

    size_t from = job->bank * layout->bank_stride, to = (size_t)bank * layout->bank_stride;
    if (from != to && !epd_otp_image_is_blank(wanted, to, layout->bank_stride))
        return EPD_FAIL(job->err, EPD_ERR_INPUT,
                        "the image fills both banks, so it cannot be moved: leave --bank out");
    for (size_t i = 0; from != to && i < layout->bank_stride; i++) {
        if (EPD_MAX(from, to) + i >= layout->size)
            break;
        wanted->bytes[to + i] = wanted->bytes[from + i];
        wanted->known[to + i] = wanted->known[from + i];
        wanted->bytes[from + i] = layout->blank;
        wanted->known[from + i] = false;
    }
    job->bank = (size_t)bank;
    wanted->extras.has_bank = true;
    wanted->extras.bank = (uint8_t)bank;
    return EPD_OK;
}

static void drop_reserved_bytes(epd_job *job)
{
    bool dropped = false;

    for (size_t i = 0; i < job->layout->size; i++) {
        if (!epd_otp_is_kept_out(job->layout, i))
            continue;
        dropped |= job->wanted.bytes[i] != job->layout->blank;
        job->wanted.bytes[i] = job->layout->blank;
        job->wanted.known[i] = false;
    }
    if (dropped)
        epd_job_note(job, "notes", "the image has bytes in the maker's area, which are left out");
}

static bool has_records(const epd_otp_image *image)
{
    epd_otp_image rest = *image;
    const epd_otp_layout *layout = image->layout;

    for (size_t bank = 0; bank < layout->banks; bank++)
        memset(rest.bytes + bank * layout->bank_stride + layout->user_id.at, layout->blank,
               layout->user_id.size);
    return !epd_otp_image_is_blank(&rest, 0, layout->size);
}

static epd_status take_image(epd_job *job, const epd_otp_image *image)
{
    EPD_TRY(epd_otp_image_check_chip(image, job->layout->chip, job->err));
    if (image->origin == EPD_OTP_RECOVERED)
        return EPD_FAIL(job->err, EPD_ERR_FAILED,
                        "the image was recovered from how a panel behaves, and is not its bytes, "
                        "so it is not burned: put its waveforms in a recipe");
    job->wanted = *image;
    job->wanted.origin = EPD_OTP_GIVEN;
    job->has_waveforms = has_records(image);
    drop_reserved_bytes(job);
    epd_otp_image_forget_filler(&job->wanted);
    if (!job->has_waveforms) {
        for (size_t i = 0; i < job->layout->size; i++)
            job->wanted.known[i] &= job->wanted.bytes[i] != job->layout->blank;
        return EPD_OK;
    }

    epd_otp_content *content = epd_job_decode(job, &job->wanted);
    if (!content)
        return job->err->status;
    job->bank = content->active;
    epd_otp_content_free(content);
    return EPD_OK;
}

static epd_status check_request(const epd_job *job)
{
    const epd_otp_extras *extras = &job->wanted.extras;

    if (extras->display.bytes[0] & ~job->layout->options.version_bits)
        return EPD_FAIL(job->err, EPD_ERR_INPUT,
                        "the first byte of the display register has bits that select a spare for "
                        "good, or are reserved: clear them, and use --bank or --spare-vcom");
    if (epd_job_is_unreadable(job) && !epd_otp_image_is_for_spare_bank(&job->wanted) &&
        !epd_otp_image_is_blank(&job->wanted, job->layout->bank_stride, job->layout->bank_stride))
        return EPD_FAIL(
            job->err, EPD_ERR_INPUT,
            "the image fills both banks, and the %s burns one at a time: build one for each",
            epd_chip_name(job->layout->chip));
    if (extras->bank > 0 && !epd_job_reads_raw(job) && !job->has_waveforms)
        return EPD_FAIL(job->err, EPD_ERR_INPUT,
                        "the %s's bank 1 holds only waveforms, and there are none to burn: leave "
                        "the bank out; the spare VCOM is --spare-vcom",
                        epd_chip_name(job->layout->chip));
    if (job->options->spare_vcom && (epd_job_reads_raw(job) || !extras->vcom))
        return EPD_FAIL(job->err, EPD_ERR_INPUT,
                        "--spare-vcom needs a Solomon controller and a VCOM to burn: see --vcom");
    if (extras->vcom || extras->display.size || extras->user_id.size || extras->initial_code.size ||
        !epd_otp_image_is_blank(&job->wanted, 0, job->layout->size))
        return EPD_OK;
    return EPD_FAIL(job->err, EPD_ERR_INPUT,
                    "there is nothing to burn: name a recipe or an image that is not blank, or "
                    "pass --vcom, --user-id, --display-register or --initial-code");
}

epd_status epd_job_take_request(epd_job *job, const epd_otp_image *image)
{
    const epd_otp_burn_options *options = job->options;

    EPD_TRY(epd_otp_require_burn(job->panel->chip.controller, job->err));
    if (image)
        EPD_TRY(take_image(job, image));
    if (options->has_bank)
        EPD_TRY(move_to_bank(job, options->bank));
    if (options->has_vcom || options->sense_vcom)
        EPD_TRY(take_vcom(job));
    if (options->user_id)
        EPD_TRY(parse_bytes(job, "a user ID", options->user_id, epd_otp_user_id_size(job->layout),
                            false, &job->wanted.extras.user_id));
    if (options->display_register)
        EPD_TRY(take_display_register(job, options->display_register));
    if (options->initial_code)
        EPD_TRY(parse_bytes(job, "an initial code", options->initial_code,
                            job->layout->options.initial_code_size, true,
                            &job->wanted.extras.initial_code));
    epd_otp_image_sha256(image ? image : &job->wanted, job->image_sha256);
    return check_request(job);
}
