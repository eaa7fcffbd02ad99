/* What Solomon's steps share. */
#ifndef EPD_CONTROLLERS_SOLOMON_OTP_H
#define EPD_CONTROLLERS_SOLOMON_OTP_H

#include "controllers/solomon/solomon.h"
#include "otp/burn/program.h"

typedef struct {
    epd_chip *chip;
    epd_vpp *vpp;
    epd_error *err;
    /* What the last reset loaded from OTP; zero on the SSD1673, which cannot be read. */
    epd_otp_field options, user_id;
    uint8_t vcom_code;
} epd_solomon_burner;

/* The parameters of 0x37, which are the reply to 0x2D without its VCOM. */
epd_otp_field epd_solomon_options_of(const epd_otp_field *reply);

bool epd_solomon_is_readable(const epd_solomon_burner *b);

/* Resets the controller with VPP off, and notes what it holds. */
epd_status epd_solomon_read_registers(epd_solomon_burner *b);

/* The start of each flow chart: VPP on, a reset, and the clock on. `name` is for messages. */
epd_status epd_solomon_begin(epd_solomon_burner *b, const char *name);

/* One burn command, after which VPP is off unless `more_follows`. */
epd_status epd_solomon_burn(epd_solomon_burner *b, uint8_t opcode, const char *name,
                            bool more_follows);

/* Burns what the OTP holds, with these bits added to the first parameter of 0x37. */
epd_status epd_solomon_select(epd_solomon_burner *b, uint8_t bits, bool more_follows);

/* From the reset to the burn of VCOM. */
epd_status epd_solomon_burn_vcom(epd_solomon_burner *b, const epd_otp_step *step, int *code);

/* The commands and bits that only OTP has a use for. */

enum {
    UC_PROGRAM_MODE = 0xA0,
    UC_PROGRAM = 0xA1,
    UC_READ_OTP = 0xA2,
    UC8175_WHOLE_OTP = 0x00, /* the parameter of 0xA0 */

    SSD_PROGRAM_INITIAL_CODE = 0x08,
    SSD_WRITE_INITIAL_CODE = 0x09,
    SSD_READ_INITIAL_CODE = 0x0A,
    SSD_PROGRAM_VCOM = 0x2A,
    SSD_READ_USER_ID = 0x2E,
    SSD_PROGRAM_WAVEFORMS = 0x30,
    SSD_PROGRAM_OPTIONS = 0x36,
    SSD_WRITE_OPTIONS = 0x37,
    SSD_WRITE_USER_ID = 0x38,

    /* The first parameter of 0x37. */
    SSD_SPARE_VCOM = 0x80,
    SSD1673_SPARE_BANK = 0x20,
    SSD1673_VERSION_BITS = 0x0F,
};

#define SSD_INITIAL_CODE_BYTES 4

#endif
