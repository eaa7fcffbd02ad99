/* OTP on Solomon's controllers: parts of their layouts, and what their operations share. */
#ifndef EPD_CONTROLLERS_SOLOMON_OTP_H
#define EPD_CONTROLLERS_SOLOMON_OTP_H

#include "controllers/otp.h"
#include "controllers/solomon/solomon.h"

/* `count` records of `stride` bytes from address 0, then `entries` range entries. */
#define SSD_OTP_MAP(count, stride, entries)                                                        \
    SSD_OTP_RECORDS(count, stride), .ranges = {(count) * (stride), EPD_OTP_ENTRY_SIZE * (entries)}
#define SSD_OTP_RECORDS(count, stride)                                                             \
    .evidence = EPD_EVIDENCE_DATASHEET, .unknown = "the blank value, taken as 0x00",               \
    .bank_rule = EPD_BANK_BY_OPTION, .range_rule = EPD_RANGES_ENTRIES, .records = (count),         \
    .record_stride = (stride)

/* The options of a controller whose reply to 0x2D has 8 bytes, and of one whose reply has 11. */
#define SSD_OTP_SHORT_OPTIONS                                                                      \
    {                                                                                              \
        .size = 8, .user_id_size = 10, .vcom = {1, 1}, .display = {2, 4}, .version = {6, 2},       \
        .spare_vcom_bit = 0x80                                                                     \
    }
#define SSD_OTP_LONG_OPTIONS                                                                       \
    {                                                                                              \
        .size = 11, .user_id_size = 10, .initial_code_size = 4, .vcom = {1, 1}, .display = {2, 5}, \
        .version = {7, 4}, .display_has_modes = true, .ping_pong_bit = 0x40,                       \
        .spare_vcom_bit = 0x80                                                                     \
    }

enum {
    SSD_PROGRAM_INITIAL_CODE = 0x08,
    SSD_WRITE_INITIAL_CODE = 0x09,
    SSD_READ_INITIAL_CODE = 0x0A,
    SSD_PROGRAM_VCOM = 0x2A,
    SSD_READ_USER_ID = 0x2E,
    SSD_PROGRAM_WAVEFORMS = 0x30,
    SSD_PROGRAM_OPTIONS = 0x36,
    SSD_WRITE_OPTIONS = 0x37,
    SSD_WRITE_USER_ID = 0x38,
};

/* Reads a short reply twice, and fails if the two differ. */
epd_status epd_solomon_read_field(epd_chip *chip, uint8_t opcode, uint8_t size,
                                  struct epd_otp_field *field, epd_error *err);

/* The parameters of 0x37, which are the reply to 0x2D without its VCOM. */
struct epd_otp_field epd_solomon_options_of(const struct epd_otp_field *reply);

/* Members of epd_solomon_otp. */
epd_status epd_solomon_recover(epd_chip *chip, epd_otp_content *content, epd_error *err);
epd_status epd_solomon_read_initial_code(epd_chip *chip, struct epd_otp_field *code,
                                         epd_error *err);
epd_status epd_solomon_time_refresh(epd_panel *panel, double celsius, double *busy_ms,
                                    epd_error *err);
epd_status epd_solomon_verify_tables(epd_panel *panel, epd_otp_verification *v, epd_error *err);
epd_status epd_solomon_verify_timing(epd_panel *panel, epd_otp_verification *v, epd_error *err);

#endif
