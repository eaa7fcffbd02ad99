/* The command tables: what every opcode of a controller takes, needs and does.
 *
 * An entry reads like this; whatever is left out is zero, which is the common case:
 *
 *   {0x2C, "vcom", "VCOM", "Sets the DC level of VCOM", CMD_WRITES(1),
 *    CMD_FIELDS({"vcom_v", CMD_BYTE(0), CMD_VCOM, .reset = 0x00})},
 *   {0x01, "gates", "DOC", "Sets the number of gates and their order", CMD_WRITES(3),
 *    CMD_FIELDS({"gates", CMD_JOIN(CMD_SPAN(1, 0, 0), CMD_SPAN(0, 7, 0)), CMD_LINEAR(NULL, 1, 1),
 *                .reset = 0x127, CMD_CODES(0x0F, 0x127)},
 *               {"order", CMD_BIT(2, 0), CMD_CHOICES({0, "up"}, {1, "down"})})},
 *   {0x40, "temperature", "TSC", "Measures the temperature", CMD_READS(2),
 *    .busy = EPD_BUSY_THEN_REPLY, CMD_REPLY({"temperature_c", CMD_BYTE(0), CMD_SIGNED("C", 1)})},
 */
#ifndef EPD_CHIP_COMMAND_H
#define EPD_CHIP_COMMAND_H

#include <jansson.h>

#include "base/buffer.h"
#include "controllers/controller.h"
#include "epdlab/evidence.h"
#include "wave/model/model.h"

/* Fields */

/* Neighbouring bits of one byte. Bytes count from the first parameter, or from the first byte of a
 * reply after any dummy byte. */
typedef struct {
    uint16_t byte;
    uint8_t low, width;
} epd_span;

typedef struct {
    uint32_t code;
    const char *name; /* snake_case. Of codes with one name, the first is sent. */
} epd_choice;

/* Codes first..last mean start, start + step, ... */
typedef struct {
    uint32_t first, last;
    double start, step;
} epd_piece;

typedef enum {
    EPD_FIELD_INTEGER,
    EPD_FIELD_FLAG,
    EPD_FIELD_CHOICE,
    EPD_FIELD_LINEAR,
    EPD_FIELD_SIGNED,
    EPD_FIELD_PIECES,
    EPD_FIELD_VALUES,
    EPD_FIELD_SETTING,
    EPD_FIELD_FIXED,
} epd_field_kind;

#define EPD_FIELD_SPANS 4

typedef struct {
    const char *name;                /* snake_case, ending in its unit: vcom_v, hold_ms */
    epd_span spans[EPD_FIELD_SPANS]; /* the most significant first; 32 bits at most */
    epd_field_kind kind;
    uint32_t reset;       /* the code after a reset, which is also sent if no value is given */
    bool reset_unknown;   /* no sheet gives it: `reset` is only what we send */
    bool true_at_0;       /* of a flag in a reply */
    bool opt_in;          /* sent as 0 if other fields are given and it is not */
    uint32_t least, most; /* the codes that are allowed; all of them if `most` is 0 */
    const char *unit;
    const char *summary; /* may be NULL */
    double start, step;
    const epd_choice *choices;
    const epd_piece *pieces;
    const double *values;
    size_t count; /* of choices, pieces or values */
    epd_setting setting;
} epd_command_field;

#define CMD_LIST(type, ...) ((const type[]){__VA_ARGS__})
#define CMD_LENGTH(type, ...) (sizeof CMD_LIST(type, __VA_ARGS__) / sizeof(type))

/* Where a field lies. */
#define CMD_SPAN(byte, high, low)                                                                  \
    {                                                                                              \
        (byte), (low), (high) - (low) + 1                                                          \
    }
#define CMD_JOIN(...) .spans = {__VA_ARGS__}
#define CMD_BITS(byte, high, low) CMD_JOIN(CMD_SPAN(byte, high, low))
#define CMD_BIT(byte, bit) CMD_BITS(byte, bit, bit)
#define CMD_BYTE(byte) CMD_BITS(byte, 7, 0)

/* What its code means. With none of these it is a plain integer. */
#define CMD_FLAG .kind = EPD_FIELD_FLAG
#define CMD_FLAG_AT_0 CMD_FLAG, .true_at_0 = true
#define CMD_CHOICES(...)                                                                           \
    .kind = EPD_FIELD_CHOICE, .choices = CMD_LIST(epd_choice, __VA_ARGS__),                        \
    .count = CMD_LENGTH(epd_choice, __VA_ARGS__)
/* start + step * code. The unit is "V", "C", "ms", "Hz" and so on, or NULL for a count. */
#define CMD_LINEAR(unit_, start_, step_)                                                           \
    .kind = EPD_FIELD_LINEAR, .unit = (unit_), .start = (start_), .step = (step_)
/* step * code, in two's complement. */
#define CMD_SIGNED(unit_, step_) .kind = EPD_FIELD_SIGNED, .unit = (unit_), .step = (step_)
/* Each piece is {first, last, start, step}. Codes in no piece mean nothing. */
#define CMD_PIECES(unit_, ...)                                                                     \
    .kind = EPD_FIELD_PIECES, .unit = (unit_), .pieces = CMD_LIST(epd_piece, __VA_ARGS__),         \
    .count = CMD_LENGTH(epd_piece, __VA_ARGS__)
/* A value for each code from 0; NAN for a code that means nothing. */
#define CMD_VALUES(unit_, ...)                                                                     \
    .kind = EPD_FIELD_VALUES, .unit = (unit_), .values = CMD_LIST(double, __VA_ARGS__),            \
    .count = CMD_LENGTH(double, __VA_ARGS__)
/* The scale and unit of the chip's waveform codec, which sees the code in its place in the byte.
 * One entry thus serves chips with different scales. */
#define CMD_SETTING(name) .kind = EPD_FIELD_SETTING, .setting = EPD_SETTING_##name
/* In a reply, it reads the codes between the datasheet's too. */
#define CMD_VCOM CMD_SETTING(VCOM)
/* A check code, or bits that must have one value. */
#define CMD_FIXED(code) .kind = EPD_FIELD_FIXED, .reset = (code)
#define CMD_CODES(least_, most_) .least = (least_), .most = (most_)

/* Commands */

typedef enum {
    EPD_STREAM_NONE,
    EPD_STREAM_RAM,
    EPD_STREAM_LUT,
    EPD_STREAM_OTP,
} epd_stream;

/* How many bytes go one way. */
typedef struct {
    uint16_t least, most; /* `most` is 0 for a stream without a fixed end */
    uint16_t tolerated;   /* shipping drivers send up to this many, and the surplus is ignored */
    epd_stream stream;
} epd_extent;

typedef enum {
    EPD_BUSY_NONE,
    EPD_BUSY_WAIT,       /* after the reply, if it has one */
    EPD_BUSY_THEN_REPLY, /* the reply is read once BUSY has ended */
    EPD_BUSY_ASLEEP,     /* BUSY may stay active until a hardware reset: never wait */
} epd_busy_use;

enum {
    EPD_NEEDS_CLOCK = 1 << 0,
    EPD_NEEDS_ANALOG = 1 << 1, /* Solomon's name for the high voltage */
    EPD_NEEDS_POWER = 1 << 2,  /* UltraChip's */
    EPD_NEEDS_VPP = 1 << 3,
    EPD_NEEDS_PROGRAM_MODE = 1 << 4,
};

enum {
    EPD_EFFECT_POWER_ON = 1 << 0,
    EPD_EFFECT_POWER_OFF = 1 << 1, /* with POWER_ON: on, and off again by the end */
    EPD_EFFECT_REFRESH = 1 << 2,
    EPD_EFFECT_RESET = 1 << 3,
    EPD_EFFECT_SLEEP = 1 << 4,
    EPD_EFFECT_BURN = 1 << 5,         /* or raises the internal VPP */
    EPD_EFFECT_PROGRAM_MODE = 1 << 6, /* enters it, until a hardware reset */
    EPD_EFFECT_SET_STAGES = 1 << 7,   /* Solomon 0x22 */
    EPD_EFFECT_RUN_STAGES = 1 << 8,   /* Solomon 0x20: does whatever 0x22 chose */
};

typedef struct epd_command {
    uint8_t opcode;
    const char *name;     /* snake_case, and one name for one job on every chip */
    const char *mnemonic; /* the datasheet's, or NULL */
    const char *summary;  /* one line, without a full stop */
    epd_extent sent;
    epd_extent reply;       /* a command with a reply is a read */
    bool dummy_byte;        /* precedes the reply, and is not counted in it */
    uint8_t reply_delay_us; /* for a reply that takes time, with no BUSY to show it */
    const epd_command_field *fields, *reply_fields;
    size_t field_count, reply_field_count;
    epd_busy_use busy;
    unsigned needs, effects;
    /* Unless the mask is 0, the effects follow only if (first parameter & mask) == value, or
     * != value with `differs`. */
    struct {
        uint8_t mask, value;
        bool differs;
        uint8_t byte; /* to test a later parameter than the first */
    } effects_if;
    uint8_t sleeps_with;  /* unless 0, the first parameter that adds sleep to those effects */
    bool for_second_chip; /* of a cascade */
    epd_evidence_level evidence;
    const char *note; /* what is unknown or surprising, in sentences; or NULL */
} epd_command;

/* Follows the command's note on one controller. A list of them ends with one that has no text. */
typedef struct epd_command_note {
    uint8_t opcode;
    const char *text;
} epd_command_note;

#define CMD_BARE .sent = {0}
#define CMD_WRITES(count) .sent = {(count), (count)}
/* Fields that were not named are sent too, up to `most`. */
#define CMD_WRITES_RANGE(least, most, tolerated) .sent = {(least), (most), (tolerated)}
/* CMD_WRITES_STREAM(LUT, 70), CMD_WRITES_STREAM(RAM, 0) */
#define CMD_WRITES_STREAM(kind, most) .sent = {0, (most), 0, EPD_STREAM_##kind}
#define CMD_READS(count) .reply = {(count), (count)}
#define CMD_READS_STREAM(kind, most) .reply = {0, (most), 0, EPD_STREAM_##kind}
#define CMD_FIELDS(...)                                                                            \
    .fields = CMD_LIST(epd_command_field, __VA_ARGS__),                                            \
    .field_count = CMD_LENGTH(epd_command_field, __VA_ARGS__)
#define CMD_REPLY(...)                                                                             \
    .reply_fields = CMD_LIST(epd_command_field, __VA_ARGS__),                                      \
    .reply_field_count = CMD_LENGTH(epd_command_field, __VA_ARGS__)
#define CMD_IF_EQUAL(mask, value) .effects_if = {(mask), (value), false}
#define CMD_IF_ANY(mask) .effects_if = {(mask), 0, true}

/* Tables */

/* A set is an array of entries, in any order, that chips can share: `const epd_command_set NAME =
 * CMD_SET(array)`. */
typedef struct epd_command_set {
    const epd_command *commands;
    size_t count;
} epd_command_set;

#define CMD_SET(array)                                                                             \
    {                                                                                              \
        (array), sizeof(array) / sizeof((array)[0])                                                \
    }
/* Hides a later set's entry. */
#define CMD_ABSENT(opcode_)                                                                        \
    {                                                                                              \
        .opcode = (opcode_)                                                                        \
    }

/* NULL if the chip's table has no such opcode. */
const epd_command *epd_command_at(epd_chip_id chip, unsigned opcode);
const epd_command *epd_controller_command(const epd_controller *controller, unsigned opcode);

/* By name or mnemonic in any case, or by an opcode in hex. `*command` is NULL for an opcode that is
 * in no table. The error suggests the nearest name. */
epd_status epd_command_resolve(epd_chip_id chip, const char *word, uint8_t *opcode,
                               const epd_command **command, epd_error *err);

/* The names of EPD_NEEDS_ bits, as a list. */
json_t *epd_needs_json(unsigned needs);

bool epd_command_reads(const epd_command *command);

/* What it does with these parameters. */
unsigned epd_command_effects(const epd_command *command, const uint8_t *bytes, size_t count);

/* Encoding and decoding */

/* False if the bytes end before the field does. */
bool epd_field_code(const epd_command_field *field, const uint8_t *bytes, size_t count,
                    uint32_t *code);

/* The number that a code stands for, or NAN if it means nothing. A choice stands for its code. */
double epd_field_value(epd_chip_id chip, const epd_command_field *field, uint32_t code);

#define EPD_FIELD_DECIMALS 4

/* But for letter case, and a dash in place of an underscore. */
bool epd_same_name(const char *a, const char *b);

/* The highest code that is allowed. */
uint32_t epd_field_last_code(const epd_command_field *field);

/* NULL for a plain number. */
const char *epd_field_unit(const epd_command_field *field);

/* The value of one code, as epd_command_decode() gives it. */
json_t *epd_field_json(epd_chip_id chip, const epd_command_field *field, uint32_t code);

/* Says in words which values it takes: "-3 to -0.1 V in steps of 0.05". */
void epd_field_describe(epd_chip_id chip, const epd_command_field *field, epd_buffer *text);

/* The code of a value as typed. Refuses one that the chip cannot make, and names the nearest. */
epd_status epd_field_parse(epd_chip_id chip, const epd_command_field *field, const char *text,
                           uint32_t *code, epd_error *err);

#define EPD_COMMAND_MAX_ENCODED 256

/* `values` is an object of field names, or NULL; the fields that it lacks take their defaults. */
epd_status epd_command_encode(epd_chip_id chip, const epd_command *command, const json_t *values,
                              uint8_t bytes[EPD_COMMAND_MAX_ENCODED], size_t *count,
                              epd_error *err);

/* An object of the fields that the bytes reach: booleans, names of choices, numbers, and null for
 * a code that means nothing. A fixed field appears only when it is wrong, as its code. NULL if
 * memory runs out. A reply is given without its dummy byte. */
json_t *epd_command_decode(epd_chip_id chip, const epd_command *command, const uint8_t *bytes,
                           size_t count);
json_t *epd_command_decode_reply(epd_chip_id chip, const epd_command *command, const uint8_t *bytes,
                                 size_t count);

#endif
