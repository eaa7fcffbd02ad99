/* A verification's result, and the choice of its method. */
#include "otp/read/read.h"

#include <stdarg.h>
#include <stdlib.h>

#include "base/common.h"
#include "otp/burn/vpp.h"
#include "otp/image/image.h"
#include "panel/panel.h"

#define MOST_LISTED 64
#define LINE_SIZE 256

typedef struct {
    const char *name, *text;
    bool reads_back;
    epd_status (*run)(epd_panel *panel, epd_otp_verification *v, epd_error *err);
} method;

static const method *method_of(epd_chip_id chip)
{
    static const method raw = {"read-back", "every byte is read back after a reset", true,
                               epd_verify_raw};
    static const method tables = {"table read-back",
                                  "after a reset, each range's waveform is loaded and read back, "
                                  "with VCOM, the options and the user ID",
                                  true, epd_verify_tables};
    static const method timed = {"timed refresh",
                                 "not a read-back: a refresh is timed at the ends of each range, "
                                 "which cannot see levels, voltages or VCOM",
                                 false, epd_verify_timed};

    if (epd_evidence_of(chip, EPD_OP_READ_OTP)->level != EPD_EVIDENCE_NONE)
        return &raw;
    return epd_evidence_of(chip, EPD_OP_READ_WAVEFORM)->level != EPD_EVIDENCE_NONE ? &tables
                                                                                   : &timed;
}

const char *epd_otp_verify_method(epd_chip_id chip)
{
    return method_of(chip)->name;
}

const char *epd_otp_verify_method_text(epd_chip_id chip)
{
    return method_of(chip)->text;
}

void epd_verify_note(epd_otp_verification *v, json_t *list, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    v->out_of_memory |= json_array_append_new(list, json_vsprintf(format, arguments)) != 0;
    va_end(arguments);
}

static void add_difference(epd_otp_verification *v, json_t *difference)
{
    if (v->difference_count++ < MOST_LISTED)
        v->out_of_memory |= json_array_append(v->differences, difference) != 0;
    json_decref(difference);
}

void epd_verify_differ(epd_otp_verification *v, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    add_difference(v, json_pack("{so}", "message", json_vsprintf(format, arguments)));
    va_end(arguments);
}

void epd_verify_byte(epd_otp_verification *v, const char *what, long address, uint8_t expected,
                     uint8_t found)
{
    char place[24] = "", message[LINE_SIZE];

    if (expected == found)
        return;
    if (address != EPD_NO_ADDRESS)
        epd_format(place, sizeof place, " at 0x%03lX", (unsigned long)address);
    epd_format(message, sizeof message, "%s%s is 0x%02X, not 0x%02X (bits 0x%02X)", what, place,
               found, expected, (unsigned)(expected ^ found));
    add_difference(v, json_pack("{ss so si si si}", "message", message, "address",
                                address == EPD_NO_ADDRESS ? json_null() : json_integer(address),
                                "expected", expected, "found", found, "bits", expected ^ found));
}

int epd_verify_record_at(const epd_otp_verification *v, size_t bank, int temperature, bool mode_2)
{
    const epd_otp_layout *layout = v->wanted.layout;
    const uint8_t *entry = v->wanted.bytes + bank * layout->bank_stride + layout->ranges.at;
    int found = layout->falls_back ? 0 : -1;

    for (int record = layout->falls_back; record < layout->records;
         record++, entry += EPD_OTP_ENTRY_SIZE) {
        double min_c, max_c, celsius = temperature / 16.0;

        epd_otp_entry_unpack(entry, &min_c, &max_c);
        if (min_c < celsius && celsius <= max_c && (v->wanted.mode_2 >> record & 1) == mode_2)
            found = record;
    }
    return found;
}

int epd_verify_record_end(const epd_otp_verification *v, size_t bank, int temperature, bool mode_2)
{
    int record = epd_verify_record_at(v, bank, temperature, mode_2);

    while (temperature < EPD_OTP_HOTTEST &&
           epd_verify_record_at(v, bank, temperature + 1, mode_2) == record)
        temperature++;
    return temperature;
}

/* Where the records await a sensed VCOM, the image cannot say what they should hold. */
static void forget_sensed_vcom(epd_otp_verification *v, const epd_otp_image *image)
{
    epd_otp_image_fill_vcom(&v->wanted, (uint8_t)~image->layout->blank);
    for (size_t i = 0; i < image->layout->size; i++)
        v->wanted.known[i] = image->known[i] && v->wanted.bytes[i] == image->bytes[i];
    v->is_partial = true;
    epd_verify_note(v, v->not_checked, "the value of VCOM, which the image leaves to sensing");
}

static epd_status verify(epd_panel *panel, const epd_otp_image *image, epd_otp_verification *v,
                         epd_error *err)
{
    epd_chip_id chip = panel->chip.profile->chip;

    EPD_TRY(epd_otp_image_check_chip(image, chip, err));
    v->wanted = *image;
    v->checked = json_array();
    v->differences = json_array();
    v->not_checked = json_array();
    if (!v->checked || !v->differences || !v->not_checked)
        return epd_fail_memory(err);
    if (image->extras.vcom == EPD_OTP_VCOM_SENSE)
        forget_sensed_vcom(v, image);
    EPD_TRY(method_of(chip)->run(panel, v, err));
    return v->out_of_memory ? epd_fail_memory(err) : EPD_OK;
}

epd_otp_verification *epd_panel_verify_otp(epd_panel *panel, const epd_otp_image *image,
                                           epd_error *err)
{
    epd_otp_verification *v = epd_alloc(1, sizeof *v, err);

    if (!v || verify(panel, image, v, err) == EPD_OK)
        return v;
    epd_otp_verification_free(v);
    return NULL;
}

void epd_otp_verification_free(epd_otp_verification *verification)
{
    if (!verification)
        return;
    json_decref(verification->checked);
    json_decref(verification->differences);
    json_decref(verification->not_checked);
    free(verification);
}

static bool passed(const epd_otp_verification *v)
{
    return v->difference_count == 0 && json_array_size(v->checked) > 0;
}

epd_status epd_otp_verification_status(const epd_otp_verification *verification, epd_error *err)
{
    const json_t *first = json_array_get(verification->differences, 0);
    const char *name = epd_otp_verify_method(verification->wanted.layout->chip);

    if (passed(verification))
        return EPD_OK;
    if (!first)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "nothing is verified: the image holds nothing that a %s can check", name);
    return EPD_FAIL(
        err, EPD_ERR_FAILED,
        "the OTP does not hold the image, by %s: %s (%zu difference%s in all); if it was "
        "just burned, check that %g V reaches VPP%s",
        name, json_string_value(json_object_get(first, "message")), verification->difference_count,
        verification->difference_count == 1 ? "" : "s",
        epd_vpp_volts(verification->wanted.layout->chip),
        verification->advice ? verification->advice : "");
}

json_t *epd_otp_verification_json(const epd_otp_verification *verification)
{
    epd_chip_id chip = verification->wanted.layout->chip;

    return json_pack("{ss sb sb ss sb so so sI so}", "chip", epd_chip_name(chip), "passed",
                     passed(verification), "complete",
                     passed(verification) && !verification->is_partial, "method",
                     method_of(chip)->name, "read_back", method_of(chip)->reads_back, "checked",
                     json_deep_copy(verification->checked), "differences",
                     json_deep_copy(verification->differences), "difference_count",
                     (json_int_t)verification->difference_count, "not_checked",
                     json_deep_copy(verification->not_checked));
}
