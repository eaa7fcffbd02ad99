/* What UltraChip's controllers share. */
#include "controllers/ultrachip/ultrachip.h"

#include "controllers/ultrachip/codec.h"
#include "controllers/ultrachip/commands.h"

const epd_evidence epd_ultrachip_evidence[] = {
    {EPD_OP_RESET, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_REFRESH_OTP, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_DIFFERENTIAL, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_WINDOW, EPD_EVIDENCE_DATASHEET, "what the sources outside the window put out",
     "pixels outside the window fade, until a full refresh"},
    {EPD_OP_INTERNAL_SENSOR, EPD_EVIDENCE_DATASHEET, "whether power-on must come first",
     "nothing: a reading of 0 C is taken again with the power on"},
    {EPD_OP_SENSOR_OFFSET, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_FORCE_TEMPERATURE, EPD_EVIDENCE_DATASHEET, "how to read it back",
     "nothing: the result says that it was not read back"},
    {EPD_OP_SENSE_VCOM, EPD_EVIDENCE_ASSUMED,
     "the order of the commands, taken as 0x04, 0x80, 0x81",
     "sensing times out, or gives the end of the scale, which is never burned"},
    {EPD_OP_READ_VCOM, EPD_EVIDENCE_DATASHEET, "how to read a value that was set, not sensed",
     "nothing: the result says that it was not read back"},
    {EPD_OP_SET_VCOM, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_DATA_LINE, EPD_EVIDENCE_DATASHEET},
    {EPD_OP_LOW_SUPPLY, EPD_EVIDENCE_DATASHEET, "whether 0x05 must come first",
     "a good supply reads as low; measure it before you waive this", .waivable = true},
    {EPD_OP_CONTROLLER, EPD_EVIDENCE_DATASHEET,
     "what a read returns that the controller lacks, or that goes past its last byte",
     "the probe finds the family but not the controller, and nothing is burned", .waivable = true},
    {EPD_OP_END},
};

static const epd_burn_command burn_commands[] = {
    {0xA1, "burns OTP on an UltraChip controller"},
    {0},
};

const epd_controller_family epd_ultrachip = {
    .id = EPD_FAMILY_ULTRACHIP,
    .name = "ultrachip",
    .title = "UltraChip",
    .article = "an",
    .driver = &epd_ultrachip_driver,
    .probe = &epd_ultrachip_probe,
    .burn_commands = burn_commands,
    .has_row_registers = true,
    .properties = epd_ultrachip_properties,
    .otp = &epd_ultrachip_otp,
    .follower = &epd_ultrachip_follower,
};
