/* The bytes of an OTP, and the records in them. An image is plain data: assignment copies it. */
#ifndef EPD_OTP_IMAGE_IMAGE_H
#define EPD_OTP_IMAGE_IMAGE_H

#include "controllers/otp.h"
#include "epdlab/otp.h"
#include "wave/model/registers.h"

#define EPD_OTP_FIELD_BYTES 20

/* A size of 0 means absent or unknown. */
typedef struct epd_otp_field {
    uint8_t size;
    uint8_t bytes[EPD_OTP_FIELD_BYTES];
} epd_otp_field;

typedef enum {
    EPD_OTP_VCOM_LEAVE,
    EPD_OTP_VCOM_GIVEN,
    EPD_OTP_VCOM_SENSE, /* records that hold a VCOM lack it until epd_otp_image_fill_vcom() */
} epd_otp_vcom_request;

/* What a burn is to store apart from the bytes at addresses. All zeros means nothing. */
typedef struct {
    epd_otp_vcom_request vcom; /* GIVEN only where VCOM has a register of its own */
    uint8_t vcom_code;

    /* The display register (0x37), whole: 1, 7 or 10 bytes with the display modes and the version.
     * The bits that pick the spare VCOM or the spare bank are clear; they are the burn's to set. */
    epd_otp_field display;
    epd_otp_field user_id;      /* register 0x38; a user ID with an address is in the bytes */
    epd_otp_field initial_code; /* register 0x09 */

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

    /* What a recovery read outside those addresses. */
    epd_otp_field options, user_id; /* the replies to 0x2D and 0x2E */
    uint64_t mode_2;                /* a bit for each record of this image */

    epd_otp_extras extras;
};

/* The bytes, which must lie within the chip, become known. */
void epd_otp_image_put(epd_otp_image *image, size_t address, const uint8_t *bytes, size_t count);

/* Whether these bytes are blank, unknown or the maker's. */
bool epd_otp_image_is_blank(const epd_otp_image *image, size_t address, size_t count);

/* Marks filler as unknown: the maker's area, the user ID or a bank, where it is all blank. */
void epd_otp_image_forget_filler(epd_otp_image *image);

/* Puts a sensed VCOM into each waveform record whose own is blank. */
void epd_otp_image_fill_vcom(epd_otp_image *image, uint8_t code);

epd_otp_field epd_otp_field_of(const uint8_t *bytes, epd_otp_span span);

/* Whether a record's VCOM is blank, and is not to be sensed. */
bool epd_otp_image_lacks_vcom(const epd_otp_image *image);

/* EPD_ERR_FAILED if the image is for another controller than the panel's. */
epd_status epd_otp_image_check_chip(const epd_otp_image *image, epd_chip_id chip, epd_error *err);

/* Waveform records and range entries. */

size_t epd_otp_record_address(const epd_otp_layout *layout, size_t bank, size_t record);

/* The bytes that a waveform takes, which may be fewer than the stride. */
size_t epd_otp_record_size(const epd_otp_layout *layout);

/* Whether a record has a byte for this setting, and where. */
bool epd_otp_record_holds(const epd_otp_layout *layout, epd_setting setting, size_t *offset);

/* `count` may stop short of the trailer, whose settings then stay unstated. Leaves the kind and the
 * colours unknown, unless records have a form for red and one without. */
void epd_otp_record_unpack(const epd_otp_layout *layout, bool mode_2, const uint8_t *bytes,
                           size_t count, epd_wave *wave);

/* Unstated settings get the chip's reset values. Returns epd_otp_record_size(). */
size_t epd_otp_record_pack(const epd_otp_layout *layout, const epd_wave *wave,
                           uint8_t bytes[EPD_BLOCK_MAX_BYTES]);

void epd_otp_entry_unpack(const epd_otp_layout *layout, const uint8_t *bytes, double *min_c,
                          double *max_c);
void epd_otp_entry_pack(const epd_otp_layout *layout, double min_c, double max_c,
                        uint8_t bytes[EPD_OTP_ENTRY_SIZE]);

/* The block in which a file keeps all of an image that has no address. docs/otp-images.md gives
 * its layout. */

#define EPD_OTP_BLOCK_ADDRESS 0x8000
#define EPD_OTP_BLOCK_SIZE 96

/* Whether the image has anything that its bytes alone do not hold. */
bool epd_otp_block_is_needed(const epd_otp_image *image);

void epd_otp_block_pack(const epd_otp_image *image, uint8_t block[EPD_OTP_BLOCK_SIZE]);

/* The chip that a block is for; EPD_CHIP_UNKNOWN if these bytes do not start as one. */
epd_chip_id epd_otp_block_chip(const uint8_t *bytes, size_t count);

/* Into an image of that chip. Refuses what the chip cannot hold. */
epd_status epd_otp_block_unpack(const uint8_t block[EPD_OTP_BLOCK_SIZE], epd_otp_image *image,
                                epd_error *err);

/* Whether only bank 1 has bytes. */
bool epd_otp_image_is_for_spare_bank(const epd_otp_image *image);

#endif
