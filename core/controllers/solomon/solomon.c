/* What Solomon's controllers share. */
#include "controllers/solomon/solomon.h"

#include "controllers/solomon/codec.h"
#include "controllers/solomon/commands.h"

const epd_evidence epd_solomon_evidence[] = {
    {EPD_OP_REFRESH_OTP, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_REFRESH_REGISTERS, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_DIFFERENTIAL, EPD_EVIDENCE_DRIVERS, "whether mode 2 changes the choice of a row",
     "some pixels get another row's drive, until a full refresh"},
    {EPD_OP_WINDOW, EPD_EVIDENCE_DRIVERS, "whether a waveform in OTP rests unchanged pixels",
     "pixels outside the window are redrawn as they are"},
    {EPD_OP_EXTERNAL_SENSOR, EPD_EVIDENCE_DATASHEET, "what is read when no sensor answers",
     "a missing sensor gives a fixed temperature in place of an error"},
    {EPD_OP_FORCE_TEMPERATURE, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_READ_VCOM, EPD_EVIDENCE_DATASHEET, "the volts of codes between those listed",
     "the volts shown are off by less than 0.1 V; the code is right"},
    {EPD_OP_SET_VCOM, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_SET_VCOM_OVER_OTP, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_DATA_LINE, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_STATUS, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_HV_READY, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_LOW_SUPPLY, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_RAM, EPD_EVIDENCE_DATASHEET},
    {SSD_CONTROLLER_DOCUMENTED},
    {EPD_OP_END},
};

/* In a cascade of two controllers, public drivers reach the second with an opcode plus 0x80. */
#define ON_EITHER_CHIP(opcode, effect, ...)                                                        \
    {opcode, effect " a Solomon controller", __VA_ARGS__},                                         \
    {                                                                                              \
        (opcode) | 0x80, effect " the second Solomon controller of a cascade", __VA_ARGS__         \
    }

/* 0x16 and 0x17 are the SSD1683's. They are guarded on all, since a profile can be wrong. */
static const epd_burn_command burn_commands[] = {
    ON_EITHER_CHIP(0x08, "burns the initial settings into OTP on", 0),
    ON_EITHER_CHIP(0x16, "can burn a password into OTP on", 0),
    ON_EITHER_CHIP(0x17, "can burn any part of OTP, with no VPP from outside, on", 0),
    ON_EITHER_CHIP(0x2A, "burns VCOM into OTP on", 0),
    ON_EITHER_CHIP(0x30, "burns the waveforms into OTP on", 0),
    ON_EITHER_CHIP(0x36, "burns the display options into OTP on", 0),
    ON_EITHER_CHIP(0x39, "with anything but 0 raises the internal VPP of", .bits = 0xFF,
                   .last_byte = SIZE_MAX),
    {0},
};

const epd_controller_family epd_solomon = {
    .id = EPD_FAMILY_SOLOMON,
    .name = "solomon",
    .title = "Solomon",
    .article = "a",
    .driver = &epd_solomon_driver,
    .probe = &epd_solomon_probe,
    .burn_commands = burn_commands,
    .properties = epd_solomon_properties,
    .otp = &epd_solomon_otp,
    .follower = &epd_solomon_follower,
};
