/* What the operations of Solomon Systech's controllers share. */
#ifndef EPD_CONTROLLERS_SOLOMON_H
#define EPD_CONTROLLERS_SOLOMON_H

#include "chip/driver.h"

enum {
    SSD_GATES = 0x01,
    SSD_DEEP_SLEEP = 0x10,
    SSD_DATA_ENTRY = 0x11,
    SSD_SOFT_RESET = 0x12,
    SSD_CHECK_HV = 0x14,
    SSD_CHECK_SUPPLY = 0x15,
    SSD_SELECT_SENSOR = 0x18,
    SSD_WRITE_TEMPERATURE = 0x1A,
    SSD_READ_TEMPERATURE = 0x1B,
    SSD_ACTIVATE = 0x20,
    SSD_UPDATE_STAGES = 0x22,
    SSD_CHECK_GLASS = 0x23,
    SSD_WRITE_NEW_PLANE = 0x24,
    SSD_WRITE_OLD_PLANE = 0x26,
    SSD_READ_PLANE = 0x27,
    SSD_SENSE_VCOM = 0x28,
    SSD_SENSE_DURATION = 0x29,
    SSD_VCOM = 0x2C,
    SSD_READ_OPTIONS = 0x2D,
    SSD_READ_STATUS = 0x2F,
    SSD_WRITE_LUT = 0x32,
    SSD_READ_LUT = 0x33,
    SSD_CHOOSE_READ_PLANE = 0x41,
    SSD_X_WINDOW = 0x44,
    SSD_Y_WINDOW = 0x45,
    SSD_FILL_NEW_PLANE = 0x47,
    SSD_X_ADDRESS = 0x4E,
    SSD_Y_ADDRESS = 0x4F,
    SSD_ANALOG_BLOCK = 0x74,
    SSD_DIGITAL_BLOCK = 0x7E,
};

/* The bits of SSD_UPDATE_STAGES, which run in this order. */
enum {
    SSD_STAGE_CLOCK_ON = 0x80,
    SSD_STAGE_ANALOG_ON = 0x40,
    SSD_STAGE_LOAD_TEMPERATURE = 0x20,
    SSD_STAGE_LOAD_LUT = 0x10,
    SSD_STAGE_MODE_2 = 0x08,
    SSD_STAGE_DISPLAY = 0x04,
    SSD_STAGE_ANALOG_OFF = 0x02,
    SSD_STAGE_CLOCK_OFF = 0x01,
    SSD_STAGES_AT_RESET = 0xFF,
};

/* The later controllers allow 20 MHz, but want data held for 40 ns after the rising edge. The
 * engine changes it on the falling one, so half a period must be that long. */
#define SSD_WRITE_HZ 12.5e6
#define SSD_READ_HZ 2.5e6

extern const struct epd_follower epd_solomon_follower;
extern const epd_controller_family epd_solomon;
extern const epd_driver epd_solomon_driver;
extern const struct epd_otp_operations epd_solomon_otp;
extern const epd_diagnostics epd_solomon_diagnostics;
extern const struct epd_family_probe epd_solomon_probe;

/* What these stages do, as EPD_EFFECT_ bits. */
unsigned epd_solomon_stage_effects(unsigned stages);

/* Runs exactly these stages, and waits for them. `name` is for messages. */
epd_status epd_solomon_run_stages(epd_chip *chip, int stages, const char *name, epd_error *err);

/* The first makes the RAM window the panel, and the others start at its first byte. */
epd_status epd_solomon_address_panel(epd_chip *chip, epd_error *err);
epd_status epd_solomon_rewind(epd_chip *chip, epd_error *err);
epd_status epd_solomon_write_plane(epd_chip *chip, uint8_t opcode, const uint8_t *plane,
                                   size_t size, epd_error *err);

/* The temperature register, not the sensor. */
epd_status epd_solomon_write_temperature(epd_chip *chip, double celsius, epd_error *err);
epd_status epd_solomon_read_temperature(epd_chip *chip, double *celsius, epd_error *err);

#endif
