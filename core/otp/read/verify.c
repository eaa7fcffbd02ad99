/* A verification's result, and the choice of its method. */
#include "otp/read/read.h"

#include <stdarg.h>
#include <stdlib.h>

#include "base/common.h"
#include "otp/image/image.h"
#include "panel/panel.h"

#define MOST_LISTED 64
#define LINE_SIZE 256

const epd_verify_method *epd_verify_method_of(epd_chip_id chip)
{
    static const epd_verify_method methods[EPD_OTP_READ_METHODS] = {
        [EPD_OTP_READ_RAW] = {"read-back", "every byte is read back after a reset", true},
        [EPD_OTP_READ_TABLES] = {"table read-back",
                                 "after a reset, each range's waveform is loaded and read back, "
                                 "with VCOM, the options and the user ID",
                                 true},
        [EPD_OTP_READ_TIMING] = {"timed refresh",
                                 "not a read-back: a refresh is timed at the ends of each range, "
                                 "which cannot see levels, voltages or VCOM",
                                 false},
    };

    return &methods[epd_otp_read_method_of(epd_controller_of(chip))];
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
    const epd_controller *controller = panel->chip.controller;
    epd_otp_read_method how = epd_otp_read_method_of(controller);

    EPD_TRY(epd_otp_image_check_chip(image, controller->id, err));
    if (how == EPD_OTP_READ_NONE)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "the %s's OTP cannot be verified, because no way to read it is known: "
                        "judge by the picture of `epdlab show`",
                        controller->names[0]);
    v->wanted = *image;
    v->checked = json_array();
    v->differences = json_array();
    v->not_checked = json_array();
    if (!v->checked || !v->differences || !v->not_checked)
        return epd_fail_memory(err);
    if (image->extras.vcom == EPD_OTP_VCOM_SENSE)
        forget_sensed_vcom(v, image);
    EPD_TRY(controller->family->otp->verify[how](panel, v, err));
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
    epd_chip_id chip = verification->wanted.layout->chip;
    const char *name = epd_verify_method_of(chip)->name;
    double vpp_v = epd_controller_of(chip)->otp->burn.vpp_v;
    char advice[LINE_SIZE] = "";

    if (passed(verification))
        return EPD_OK;
    if (!first)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "nothing is verified: the image holds nothing that a %s can check", name);
    if (vpp_v > 0)
        epd_format(advice, sizeof advice, "; if it was just burned, check that %g V reaches VPP%s",
                   vpp_v, verification->advice ? verification->advice : "");
    return EPD_FAIL(err, EPD_ERR_FAILED,
                    "the OTP does not hold the image, by %s: %s (%zu difference%s in all)%s", name,
                    json_string_value(json_object_get(first, "message")),
                    verification->difference_count, verification->difference_count == 1 ? "" : "s",
                    advice);
}

json_t *epd_otp_verification_json(const epd_otp_verification *verification)
{
    epd_chip_id chip = verification->wanted.layout->chip;

    return json_pack(
        "{ss sb sb ss sb so so sI so}", "chip", epd_chip_name(chip), "passed", passed(verification),
        "complete", passed(verification) && !verification->is_partial, "method",
        epd_verify_method_of(chip)->name, "read_back", epd_verify_method_of(chip)->reads_back,
        "checked", json_deep_copy(verification->checked), "differences",
        json_deep_copy(verification->differences), "difference_count",
        (json_int_t)verification->difference_count, "not_checked",
        json_deep_copy(verification->not_checked));
}
