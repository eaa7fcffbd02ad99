/* What a controller takes, without a panel: its commands and its temperatures. */
#ifndef EPDLAB_CHIP_H
#define EPDLAB_CHIP_H

#include "epdlab/chip_id.h"

EPD_BEGIN_DECLS

/* The most that one command sends or reads. */
#define EPD_COMMAND_MAX_BYTES 65536

/* A list of the chip's commands, by opcode; docs/reference.md lists the members. With a
 * `command` (a name, a mnemonic or an opcode) the list holds that one alone. */
struct json_t *epd_chip_commands_json(epd_chip_id chip, const char *command, epd_error *err);

/* Adds bytes written in hex, as "A5", "0xA5", "03, 27" or "0327", to the `*count` in `bytes`. */
epd_status epd_command_parse_bytes(const char *text, uint8_t *bytes, size_t capacity, size_t *count,
                                   epd_error *err);

/* What every controller can be told that the temperature is. */
#define EPD_TEMPERATURE_MIN_C (-128)
#define EPD_TEMPERATURE_MAX_C 127

/* Where the temperature that picks an OTP waveform comes from. */
typedef enum {
    EPD_TEMPERATURE_UNUSED, /* the waveform is not OTP's */
    EPD_TEMPERATURE_INTERNAL,
    EPD_TEMPERATURE_EXTERNAL,
    EPD_TEMPERATURE_FORCED,
    EPD_TEMPERATURE_ASSUMED, /* there is no sensor, and none was forced */
} epd_temperature_source;

/* "internal", "external", "forced" or "assumed"; NULL if unused. */
const char *epd_temperature_source_name(epd_temperature_source source);

EPD_END_DECLS
#endif
