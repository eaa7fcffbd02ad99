#include "otp/image.h"

#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "otp/record.h"

const char *epd_otp_origin_name(epd_otp_origin origin)
{
    if (origin == EPD_OTP_RAW)
        return "raw";
    return origin == EPD_OTP_RECOVERED ? "recovered" : "given";
}

epd_otp_image *epd_otp_image_new(epd_chip_id chip, const uint8_t *bytes, size_t count,
                                 epd_error *err)
{
    const epd_otp_layout *layout = epd_otp_layout_of(chip);

    if (!layout) {
        epd_error_set(err, EPD_ERR_INPUT, "an OTP image does not name its controller: pass --chip");
        return NULL;
    }
    if (count > layout->size) {
        epd_error_set(err, EPD_ERR_INPUT,
                      "the image has %zu bytes and the %s's OTP %u: check the controller, and that "
                      "the image has no dummy byte",
                      count, epd_chip_name(chip), layout->size);
        return NULL;
    }

    epd_otp_image *image = epd_alloc(1, sizeof *image, err);
    if (!image)
        return NULL;
    image->layout = layout;
    memset(image->bytes, layout->blank, layout->size);
    epd_otp_image_put(image, 0, bytes, count);
    return image;
}

void epd_otp_image_free(epd_otp_image *image)
{
    free(image);
}

epd_chip_id epd_otp_image_chip(const epd_otp_image *image)
{
    return image->layout->chip;
}

epd_otp_origin epd_otp_image_origin(const epd_otp_image *image)
{
    return image->origin;
}

epd_status epd_otp_image_check_chip(const epd_otp_image *image, epd_chip_id chip, epd_error *err)
{
    if (image->layout->chip == chip)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_FAILED,
                    "the image is for the %s, and this panel has the %s: build it again",
                    epd_chip_name(image->layout->chip), epd_chip_name(chip));
}

const uint8_t *epd_otp_image_bytes(const epd_otp_image *image, size_t *size)
{
    *size = image->layout->size;
    return image->bytes;
}

bool epd_otp_image_knows(const epd_otp_image *image, size_t address, size_t count)
{
    if (address > image->layout->size || count > image->layout->size - address)
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!image->known[address + i])
            return false;
    }
    return true;
}

void epd_otp_image_put(epd_otp_image *image, size_t address, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        image->bytes[address + i] = bytes[i];
        image->known[address + i] = true;
    }
}

bool epd_otp_image_is_blank(const epd_otp_image *image, size_t address, size_t count)
{
    const epd_otp_layout *layout = image->layout;

    for (size_t i = address; i < EPD_MIN(address + count, layout->size); i++) {
        if (image->bytes[i] != layout->blank && !epd_otp_is_kept_out(layout, i))
            return false;
    }
    return true;
}

static void forget_if_blank(epd_otp_image *image, size_t address, size_t count)
{
    if (epd_otp_image_is_blank(image, address, count))
        memset(image->known + address, 0, EPD_MIN(count, image->layout->size - address));
}

void epd_otp_image_forget_filler(epd_otp_image *image)
{
    const epd_otp_layout *layout = image->layout;

    for (size_t i = 0; i < layout->size; i++) {
        if (epd_otp_is_kept_out(layout, i) && image->bytes[i] == layout->blank)
            image->known[i] = false;
    }
    if (epd_otp_image_is_blank(image, 0, layout->size))
        return;
    for (size_t bank = 0; bank < layout->banks; bank++) {
        size_t base = bank * layout->bank_stride;

        forget_if_blank(image, base + layout->user_id.at, layout->user_id.size);
        forget_if_blank(image, base, layout->bank_stride);
    }
}

void epd_otp_image_fill_vcom(epd_otp_image *image, uint8_t code)
{
    const epd_otp_layout *layout = image->layout;
    size_t offset;

    if (!epd_otp_record_holds(layout, EPD_SETTING_VCOM, &offset))
        return;
    for (size_t i = 0; i < (size_t)layout->banks * layout->records; i++) {
        size_t at = epd_otp_record_address(layout, i / layout->records, i % layout->records);

        if (!epd_otp_image_is_blank(image, at, epd_otp_record_size(layout)) &&
            image->bytes[at + offset] == layout->blank)
            epd_otp_image_put(image, at + offset, &code, 1);
    }
}

bool epd_otp_image_lacks_vcom(const epd_otp_image *image)
{
    epd_otp_image filled = *image;

    epd_otp_image_fill_vcom(&filled, (uint8_t)~image->layout->blank);
    return image->extras.vcom != EPD_OTP_VCOM_SENSE &&
           memcmp(filled.bytes, image->bytes, image->layout->size) != 0;
}

epd_otp_field epd_otp_field_of(const uint8_t *bytes, epd_otp_span span)
{
    epd_otp_field field = {.size = (uint8_t)span.size};

    memcpy(field.bytes, bytes + span.at, span.size);
    return field;
}
