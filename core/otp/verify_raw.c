/* UltraChip: byte for byte. */
#include "otp/verify.h"

static size_t bank_size(const epd_otp_layout *layout)
{
    return layout->banks > 1 ? layout->bank_stride : layout->size;
}

/* -1 if it has none to use. */
static int bank_in_use(const epd_otp_image *image)
{
    const epd_otp_layout *layout = image->layout;
    int found = -1;

    for (int bank = 0; bank < layout->banks; bank++) {
        if (image->bytes[(size_t)bank * layout->bank_stride + layout->check_code.at] ==
                EPD_OTP_CHECK_CODE &&
            (found < 0 || layout->bank_rule == EPD_BANK_LAST_VALID))
            found = bank;
    }
    return found;
}

static void compare_bank(epd_otp_verification *v, const epd_otp_image *held, size_t bank)
{
    const epd_otp_image *wanted = &v->wanted;
    size_t base = bank * wanted->layout->bank_stride, size = bank_size(wanted->layout),
           compared = 0;

    /* An image that has no more of a bank than a spoiled check code says nothing of the rest. */
    if (epd_otp_image_is_blank(wanted, base + 1, size - 1)) {
        epd_verify_note(v, v->not_checked, "bank %zu, which the image does not fill", bank);
        if (epd_otp_image_is_blank(wanted, base, 1))
            return;
        size = 1;
    }
    for (size_t at = base; at < base + size; at++) {
        if (!wanted->known[at] || epd_otp_is_kept_out(wanted->layout, at))
            continue;
        epd_verify_byte(v, "the byte", (long)at, wanted->bytes[at], held->bytes[at]);
        compared++;
    }
    if (compared > 0)
        epd_verify_note(v, v->checked, "%zu of the %zu bytes of bank %zu", compared,
                        bank_size(wanted->layout), bank);
    if (compared < size)
        epd_verify_note(v, v->not_checked,
                        "%zu bytes of bank %zu that are the maker's, or not in the image",
                        size - compared, bank);
}

epd_status epd_verify_raw(epd_panel *panel, epd_otp_verification *v, epd_error *err)
{
    const epd_otp_layout *layout = v->wanted.layout;
    epd_otp_image *held = epd_panel_read_otp(panel, err);

    if (!held)
        return err->status;
    if (epd_otp_image_is_blank(held, 0, layout->size))
        epd_verify_differ(v, "the OTP is blank");

    int wanted = bank_in_use(&v->wanted), used = bank_in_use(held);
    if (wanted >= 0 && used >= 0 && wanted != used)
        epd_verify_differ(v, "the controller uses bank %d, and the image is for bank %d", used,
                          wanted);
    for (size_t bank = 0; bank < layout->banks; bank++)
        compare_bank(v, held, bank);
    epd_otp_image_free(held);
    return EPD_OK;
}
