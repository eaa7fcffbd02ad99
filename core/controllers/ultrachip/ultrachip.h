/* What the operations of UltraChip's controllers share. */
#ifndef EPD_CONTROLLERS_ULTRACHIP_H
#define EPD_CONTROLLERS_ULTRACHIP_H

#include "chip/driver.h"

enum {
    UC_PANEL_SETTING = 0x00,
    UC_POWER_OFF = 0x02,
    UC_POWER_ON = 0x04,
    UC_DEEP_SLEEP = 0x07,
    UC_WRITE_PLANE_1 = 0x10,
    UC_REFRESH = 0x12,
    UC_WRITE_PLANE_2 = 0x13,
    UC_READ_TEMPERATURE = 0x40,
    UC_SELECT_SENSOR = 0x41,
    UC_CHECK_GLASS = 0x44,
    UC_DATA_INTERVAL = 0x50,
    UC_CHECK_SUPPLY = 0x51,
    UC_RESOLUTION = 0x61,
    UC_READ_REVISION = 0x70,
    UC_READ_STATUS = 0x71,
    UC_READ_CRC = 0x72,
    UC_SENSE_VCOM = 0x80,
    UC_READ_VCOM = 0x81,
    UC_VCOM = 0x82,
    UC_WINDOW = 0x90,
    UC_ENTER_WINDOW = 0x91,
    UC_LEAVE_WINDOW = 0x92,
    UC_PROGRAM_MODE = 0xA0,
    UC_PROGRAM = 0xA1,
    UC_READ_OTP = 0xA2,
    UC_CASCADE = 0xE0,
    UC_SUPPLY_LEVEL = 0xE4,
    UC_FORCE_TEMPERATURE = 0xE5,
};

#define UC_SLEEP_CHECK_CODE 0xA5

/* The probe's parameters for UC_RESOLUTION: 24 x 12 if X has one byte, and the last is dropped, or
 * 24 x 3 if it has two. None would do harm as a command. */
#define UC_TRIAL_SIZE 0x18, 0x18, 0x0C, 0x03

/* The bits of UC_READ_STATUS. */
enum {
    UC_FLAG_PUMP_GOOD = 0x80, /* UC8175 */
    UC_FLAG_PARTIAL = 0x40,
    UC_FLAG_I2C_ERROR = 0x20, /* UC8151 */
    UC_FLAG_DATA_COMPLETE = 0x08,
    UC_FLAG_POWER_ON = 0x04,
    UC_FLAG_POWER_OFF = 0x02,
    UC_FLAG_IDLE = 0x01,
};

/* The modes of a controller that has red, for its descriptor. */
#define UC_MODES_WITH_RED                                                                          \
    .size_bits = 0x80, .black_white_bits = 0x10, .full_interval = 0x97,                            \
    .differential_interval = 0x17, .red_interval = 0x77, .red_window_interval = 0xF7

extern const struct epd_follower epd_ultrachip_follower;
extern const epd_controller_family epd_ultrachip;
extern const epd_driver epd_ultrachip_driver;
extern const struct epd_otp_operations epd_ultrachip_otp;
extern const epd_diagnostics epd_ultrachip_diagnostics;
extern const struct epd_family_probe epd_ultrachip_probe;

epd_status epd_ultrachip_confirm(epd_chip *chip, epd_error *err);

/* The CRC of the plane bytes sent since the last reset or read of it. */
epd_status epd_ultrachip_read_crc(epd_chip *chip, unsigned *crc, epd_error *err);

/* Whether `crc` fits `plane`, sent `times` times. */
bool epd_ultrachip_is_crc_of(unsigned crc, const uint8_t *plane, size_t size, size_t times);

#endif
