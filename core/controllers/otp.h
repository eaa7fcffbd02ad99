/* Where each controller keeps what in its OTP. */
#ifndef EPD_OTP_LAYOUT_H
#define EPD_OTP_LAYOUT_H

#include "epdlab/evidence.h"
#include "wave/model.h"

#define EPD_OTP_MAX_SIZE 5832
#define EPD_OTP_MAX_BANKS 2
#define EPD_OTP_MAX_KEEP_OUT 2

/* UltraChip: marks a bank, and its default registers, as valid. */
#define EPD_OTP_CHECK_CODE 0xA5
/* UltraChip: ends a short list of boundaries. */
#define EPD_OTP_LAST_BOUNDARY 0x7F

/* Solomon: a range entry is two 12-bit temperatures in sixteenths of a degree. */
#define EPD_OTP_ENTRY_SIZE 3
#define EPD_OTP_COLDEST (-2048)
#define EPD_OTP_HOTTEST 2047

/* A size of 0 means that the chip has no such thing. */
typedef struct {
    uint16_t at, size;
} epd_otp_span;

typedef enum {
    EPD_BANK_FIRST_VALID, /* the lowest with a check code */
    EPD_BANK_LAST_VALID,  /* the highest with one */
    EPD_BANK_BY_OPTION,   /* bank 0, unless a bit of register 0x37 picks the spare */
} epd_otp_bank_rule;

typedef enum {
    /* Signed whole degrees. The first that is at least T picks its record; above all, the next. */
    EPD_RANGES_BOUNDARIES,
    /* low < T <= high, and the last that matches wins. An unused entry is zero. */
    EPD_RANGES_ENTRIES,
} epd_otp_range_rule;

/* A register whose value after a reset comes from OTP. */
typedef struct {
    uint8_t opcode, size;
} epd_otp_default;

typedef struct {
    epd_chip_id chip;
    epd_evidence_level evidence;
    const char *unknown; /* what no source says; may be NULL */

    uint16_t size;
    uint8_t blank; /* a burn moves bits away from this, and never back */
    epd_otp_span keep_out[EPD_OTP_MAX_KEEP_OUT]; /* the maker's, which an image leaves blank */
    uint8_t banks;
    uint16_t bank_stride;
    epd_otp_bank_rule bank_rule;

    /* From here on, addresses count from the start of a bank. */
    epd_otp_span check_code, version, user_id;
    epd_otp_span defaults;                    /* a check code, then the registers end to end */
    const epd_otp_default *default_registers; /* ends with a size of 0, maybe before the span */

    epd_otp_range_rule range_rule;
    epd_otp_span ranges;
    bool falls_back; /* record 0 has no entry, and plays where none matches */

    /* A record is `header`, the codec's tables in its order, and the codec's trailer. */
    uint8_t records;
    uint16_t records_at, record_stride; /* a stride of 0 means that their layout is unknown */
    const epd_setting *header;
    uint8_t header_size;

    /* Solomon keeps these outside the addresses above. The spans are within the reply to 0x2D, and
     * the user ID is the reply to 0x2E. */
    struct {
        uint8_t size, user_id_size;
        epd_otp_span vcom, display, version;
        bool display_has_modes; /* bit n of `display` gives record n to display mode 2 */
    } options;
} epd_otp_layout;

/* NULL for EPD_CHIP_UNKNOWN. */
const epd_otp_layout *epd_otp_layout_of(epd_chip_id chip);

bool epd_otp_is_kept_out(const epd_otp_layout *layout, size_t address);

#endif
