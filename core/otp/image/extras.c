/* The block of extras in a file, and an image's hash and JSON, which include them. */
#include "otp/image/image.h"

#include <sha2.h>
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "epdlab/otp_file.h"
#include "otp/image/content.h"
#include "wave/model/setting.h"

#define MAGIC "EPDOTP1"
#define NO_BANK 0xFF
/* A length, and up to 11 bytes. */
#define SLOT_SIZE 12

enum {
    RECOVERED_AT = sizeof MAGIC - 1,
    CHIP_AT,
    BANK_AT = CHIP_AT + 12,
    VCOM_AT,
    VCOM_CODE_AT,
    MODES_AT = VCOM_CODE_AT + 2,
    MODES_SIZE = 8,
    SLOTS_AT = MODES_AT + MODES_SIZE,
};

bool epd_otp_image_is_for_spare_bank(const epd_otp_image *image)
{
    size_t stride = image->layout->bank_stride;

    return epd_otp_image_is_blank(image, 0, stride) &&
           !epd_otp_image_is_blank(image, stride, stride);
}

bool epd_otp_block_is_needed(const epd_otp_image *image)
{
    const epd_otp_extras *extras = &image->extras;

    return image->origin == EPD_OTP_RECOVERED || extras->vcom != EPD_OTP_VCOM_LEAVE ||
           extras->display.size || extras->user_id.size || extras->initial_code.size ||
           (extras->has_bank && !epd_otp_image_is_for_spare_bank(image));
}

void epd_otp_block_pack(const epd_otp_image *image, uint8_t block[EPD_OTP_BLOCK_SIZE])
{
    const epd_otp_extras *extras = &image->extras;
    const epd_otp_field *fields[] = {&extras->display, &extras->user_id, &extras->initial_code,
                                     &image->options, &image->user_id};

    memset(block, 0, EPD_OTP_BLOCK_SIZE);
    memcpy(block, MAGIC, sizeof MAGIC);
    block[RECOVERED_AT] = image->origin == EPD_OTP_RECOVERED;
    epd_format((char *)block + CHIP_AT, BANK_AT - CHIP_AT, "%s",
               epd_chip_name(image->layout->chip));
    block[BANK_AT] = extras->has_bank ? extras->bank : NO_BANK;
    block[VCOM_AT] = (uint8_t)extras->vcom;
    block[VCOM_CODE_AT] = extras->vcom_code;
    for (size_t i = 0; i < MODES_SIZE; i++)
        block[MODES_AT + i] = (uint8_t)(image->mode_2 >> 8 * i);
    for (size_t i = 0; i < EPD_COUNT(fields); i++) {
        uint8_t *slot = block + SLOTS_AT + i * SLOT_SIZE;

        slot[0] = fields[i]->size;
        memcpy(slot + 1, fields[i]->bytes, fields[i]->size);
    }
}

epd_chip_id epd_otp_block_chip(const uint8_t *bytes, size_t count)
{
    epd_chip_id chip;
    epd_error ignored;

    if (count < EPD_OTP_BLOCK_SIZE || memcmp(bytes, MAGIC, RECOVERED_AT) != 0 ||
        bytes[BANK_AT - 1] != 0 ||
        epd_chip_parse((const char *)bytes + CHIP_AT, &chip, &ignored) != EPD_OK)
        return EPD_CHIP_UNKNOWN;
    return chip;
}

epd_status epd_otp_block_unpack(const uint8_t block[EPD_OTP_BLOCK_SIZE], epd_otp_image *image,
                                epd_error *err)
{
    const epd_otp_layout *layout = image->layout;
    epd_otp_extras *extras = &image->extras;
    epd_otp_field *fields[] = {&extras->display, &extras->user_id, &extras->initial_code,
                               &image->options, &image->user_id};
    const size_t sizes[] = {epd_otp_display_size(layout), layout->options.user_id_size,
                            layout->options.initial_code_size, layout->options.size,
                            layout->options.user_id_size};
    bool fits = block[RECOVERED_AT] <= 1 && block[VCOM_AT] <= EPD_OTP_VCOM_SENSE &&
                (block[BANK_AT] == NO_BANK || block[BANK_AT] < layout->banks);

    for (size_t i = 0; fits && i < EPD_COUNT(fields); i++) {
        const uint8_t *slot = block + SLOTS_AT + i * SLOT_SIZE;

        fits = slot[0] == 0 || slot[0] == sizes[i];
        if (fits)
            *fields[i] = epd_otp_field_of(slot, (epd_otp_span){1, slot[0]});
    }
    if (!fits)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "its block of extras does not fit the %s: build the image again",
                        epd_chip_name(layout->chip));
    image->origin = block[RECOVERED_AT] ? EPD_OTP_RECOVERED : EPD_OTP_GIVEN;
    extras->has_bank = block[BANK_AT] != NO_BANK;
    extras->bank = extras->has_bank ? block[BANK_AT] : 0;
    extras->vcom = (epd_otp_vcom_request)block[VCOM_AT];
    extras->vcom_code = block[VCOM_CODE_AT];
    for (size_t i = 0; i < MODES_SIZE; i++)
        image->mode_2 |= (uint64_t)block[MODES_AT + i] << 8 * i;
    return EPD_OK;
}

void epd_otp_image_sha256(const epd_otp_image *image, char hex[65])
{
    uint8_t block[EPD_OTP_BLOCK_SIZE];
    SHA2_CTX context;

    SHA256Init(&context);
    SHA256Update(&context, image->bytes, image->layout->size);
    if (epd_otp_block_is_needed(image)) {
        epd_otp_block_pack(image, block);
        SHA256Update(&context, block, sizeof block);
    }
    SHA256End(&context, hex);
}

static json_t *vcom_json(const epd_otp_image *image)
{
    if (image->extras.vcom == EPD_OTP_VCOM_GIVEN)
        return epd_json_number(epd_vcom_decode(image->layout->chip, image->extras.vcom_code), 3);
    return image->extras.vcom == EPD_OTP_VCOM_SENSE ? json_string("sense") : json_null();
}

json_t *epd_otp_image_json(const epd_otp_image *image)
{
    const epd_otp_extras *extras = &image->extras;
    char hash[65];

    epd_otp_image_sha256(image, hash);
    return json_pack("{ss ss si ss s{so so so so so}}", "chip", epd_chip_name(image->layout->chip),
                     "origin", epd_otp_origin_name(image->origin), "size", image->layout->size,
                     "sha256", hash, "extras", "vcom_v", vcom_json(image), "display_register",
                     epd_otp_field_json(&extras->display), "user_id",
                     epd_otp_field_json(&extras->user_id), "initial_code",
                     epd_otp_field_json(&extras->initial_code), "bank",
                     extras->has_bank ? json_integer(extras->bank) : json_null());
}
