/* The bytes of an OTP. Plain data: assignment copies it. */
#ifndef EPD_OTP_IMAGE_H
#define EPD_OTP_IMAGE_H

#include "epdlab/otp.h"
#include "otp/layout.h"

#define EPD_OTP_FIELD_BYTES 20

/* A size of 0 means absent or unknown. */
typedef struct {
    uint8_t size;
    uint8_t bytes[EPD_OTP_FIELD_BYTES];
} epd_otp_field;

typedef enum {
    EPD_OTP_VCOM_LEAVE,
    EPD_OTP_VCOM_GIVEN,
    EPD_OTP_VCOM_SENSE, /* records that hold a VCOM lack it until epd_otp_image_fill_vcom() */
} epd_otp_vcom_wish;

/* What is wanted of a burn beyond the bytes at addresses. All zeros wants nothing. */
typedef struct {
    epd_otp_vcom_wish vcom; /* GIVEN on Solomon alone: UltraChip's is in the records */
    uint8_t vcom_code;

    /* Solomon's register 0x37, whole: 1, 7 or 10 bytes with the display modes and the version.
     * The bits that pick the spare VCOM or the spare bank are clear; they are the burn's to set. */
    epd_otp_field display;
    epd_otp_field user_id;      /* Solomon's register 0x38; UltraChip's is among the bytes */
    epd_otp_field initial_code; /* Solomon's register 0x09 */

    /* The bytes are at the chosen bank's addresses. Without a choice a recipe's are at bank 0's. */
    bool has_bank;
    uint8_t bank;
} epd_otp_extras;

/* A burn leaves unknown bytes alone. */
struct epd_otp_image {
    const epd_otp_layout *layout;
    epd_otp_origin origin;
    uint8_t bytes[EPD_OTP_MAX_SIZE];
    bool known[EPD_OTP_MAX_SIZE];

    /* What Solomon keeps outside those addresses. */
    epd_otp_field options, user_id; /* the replies to 0x2D and 0x2E */
    uint64_t mode_2;                /* a bit for each record of this image */

    epd_otp_extras extras;
};

/* The bytes, which must lie within the chip, become known. */
void epd_otp_image_put(epd_otp_image *image, size_t address, const uint8_t *bytes, size_t count);

/* Whether these bytes are blank, unknown or the maker's. */
bool epd_otp_image_is_blank(const epd_otp_image *image, size_t address, size_t count);

/* Forgets the blank bytes that only fill an image out: the maker's, a user ID, an unused bank. */
void epd_otp_image_forget_filler(epd_otp_image *image);

/* Puts a sensed VCOM into each waveform record whose own is blank. */
void epd_otp_image_fill_vcom(epd_otp_image *image, uint8_t code);

epd_otp_field epd_otp_field_of(const uint8_t *bytes, epd_otp_span span);

/* Whether a record's VCOM is blank, with no wish to sense it. */
bool epd_otp_image_lacks_vcom(const epd_otp_image *image);

/* EPD_ERR_FAILED if the image is for another controller than the panel's. */
epd_status epd_otp_image_check_chip(const epd_otp_image *image, epd_chip_id chip, epd_error *err);

#endif
