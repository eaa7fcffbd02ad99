/* The commands and bits that only OTP has a use for. */
#ifndef EPD_OTP_OPCODES_H
#define EPD_OTP_OPCODES_H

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
