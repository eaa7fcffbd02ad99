/* The descriptor of a virtual Solomon controller, and what its codes mean. */
#ifndef EPD_SIM_SOLOMON_MODEL_H
#define EPD_SIM_SOLOMON_MODEL_H

#include "sim/twin.h"

enum {
    SSD_GATES = 0x01,
    SSD_GATE_VOLTAGE = 0x03,
    SSD_SOURCE_VOLTAGE = 0x04,
    SSD_FORCE_GATES = 0x07,
    SSD_INITIAL_CODE = 0x09,
    SSD_SOFT_START = 0x0C,
    SSD_SCAN_START = 0x0F,
    SSD_SLEEP = 0x10,
    SSD_ENTRY_MODE = 0x11,
    SSD_DETECT_HV = 0x14,
    SSD_DETECT_VCI = 0x15,
    SSD_BURN_PASSWORD = 0x16,
    SSD_SENSOR = 0x18,
    SSD_TEMPERATURE = 0x1A,
    SSD_SENSOR_COMMAND = 0x1C,
    SSD_RAM_OPTIONS = 0x21,
    SSD_SEQUENCE = 0x22,
    SSD_WRITE_RAM = 0x24,
    SSD_SENSE_DURATION = 0x29,
    SSD_VCOM = 0x2C,
    SSD_STATUS = 0x2F,
    SSD_READ_LUT = 0x33,
    SSD_CRC = 0x35,
    SSD_OPTIONS = 0x37,
    SSD_USER_ID = 0x38,
    SSD_PROGRAM_MODE = 0x39,
    SSD_DUMMY_LINES = 0x3A,
    SSD_LINE_WIDTH = 0x3B,
    SSD_END_OPTION = 0x3F,
    SSD_READ_OPTION = 0x41,
    SSD_WINDOW_X = 0x44,
    SSD_WINDOW_Y = 0x45,
    SSD_FILL_RED = 0x46,
    SSD_COUNTER_X = 0x4E,
    SSD_COUNTER_Y = 0x4F,
    SSD_ANALOG_BLOCK = 0x74,
    SSD_DIGITAL_BLOCK = 0x7E,
    SSD_NOP = 0x7F,
    SSD_SECOND_CHIP = 0x80, /* added to an opcode */
    SSD_OLD_NOP = 0xFF,
    SSD_OPCODES = 0x100,
};

#define SSD_MAX_GROUPS 12
#define SSD_MAX_SETTING 233
#define SSD_MAX_IMAGE 8192
#define SSD_MAX_PARAMETERS 10
#define SSD_PHASES 4
#define SSD_VCOM_ROW 4

/* The unknowns that apply to the whole family. */
#define SSD_UNKNOWNS                                                                               \
    (SIM_BIT(SIM_UNDEFINED_READ) | SIM_BIT(SIM_OVER_READ) | SIM_BIT(SIM_STRAY_CLOCK) |             \
     SIM_BIT(SIM_SENSED_VCOM) | SIM_BIT(SIM_BURN_TIME) | SIM_BIT(SIM_BLANK_CELLS) |                \
     SIM_BIT(SIM_RESET_PIN) | SIM_BIT(SIM_VPP_ORDER) | SIM_BIT(SIM_SECOND_BURN) |                  \
     SIM_BIT(SIM_VCOM_BURN))

typedef enum {
    /* It has no display modes: bit 3 of 0x22 runs an initial display, and 0x21 has its own layout.
     */
    SSD_INITIAL_DISPLAY = 1 << 0,
    SSD_COPIES_OLD_RAM = 1 << 1,  /* no command writes the old RAM; each display fills it */
    SSD_ONE_SOURCE_RAIL = 1 << 2, /* 0x04 has one code, for VSH and VSL; there is no VSH2 */
    SSD_ONE_SLEEP_MODE = 1 << 3,
    SSD_NO_BUSY_FLAG = 1 << 4,    /* in 0x2F */
    SSD_NO_SENSOR_STAGE = 1 << 5, /* bit 5 of 0x22 does nothing */
    SSD_NO_SENSE_MODE = 1 << 6,   /* bit 6 of 0x29 need not be set */
    SSD_LOOSE_WINDOW = 1 << 7,    /* shipping drivers write outside the window */
    SSD_SENSE_NEEDS_VPP_OFF = 1 << 8,
    SSD_NO_RANGE_NO_DISPLAY = 1 << 9, /* after a load at a temperature in no range */
    SSD_VSH1_ABOVE_VSH2 = 1 << 10,    /* its datasheet requires that */
    SSD_VGH_CODE_0 = 1 << 11,         /* is listed, apart from the range */
    SSD_VGL_IN_VGH_BYTE = 1 << 12,    /* in its low four bits, up to `vgl` */
    SSD_NO_LOW_VSH1 = 1 << 13,        /* only VSH2 has the codes from 0x8E */
    SSD_WHOLE_DEGREES = 1 << 14,      /* a temperature has 8 bits, and a range two bytes */
    SSD_ANALOG_RESTARTS = 1 << 15,    /* bit 6 of 0x22 takes its time even if the block is on */
    SSD_ALL_PATTERN_STEPS = 1 << 16,  /* 0x46 and 0x47 list every code */
    SSD_SLEEP_1_UNLISTED = 1 << 17,
    SSD_NO_SPARE_VCOM = 1 << 18,
    SSD_NO_SERIAL_READS = 1 << 19,    /* its reads need the parallel bus */
    SSD_RESET_PIN_CLEARS = 1 << 20,   /* its datasheet says so */
    SSD_SWAPS_RAM = 1 << 21,          /* the old and the new RAM change places after each display */
    SSD_BYPASSES_OLD_ONLY = 1 << 22,  /* bit 7 of 0x21, with the value in bit 4 */
    SSD_CASCADES = 1 << 23,           /* opcodes from 0x80 are for a second chip */
    SSD_NO_UPWARD_SCAN = 1 << 24,     /* bit 0 of the scan order is reserved */
    SSD_SLEEP_LOSES_RAM = 1 << 25,    /* in every mode */
    SSD_ADDRESS_WHILE_BUSY = 1 << 26, /* 0x4E and 0x4F are taken, except during a display */
} sim_ssd_quirk;

/* A row of its command table. A list ends with opcode 0. */
typedef struct {
    uint8_t opcode;
    uint8_t size;     /* parameter bytes; 0 for RAM, the LUT and reads */
    uint8_t reset[4]; /* those of 0x01, 0x44 and 0x45 are the size of the RAM if left out */
    uint8_t optional; /* how many of the last bytes may be left out */
} sim_ssd_listing;

/* A RAM address in a command's parameters, low byte first. */
typedef struct {
    unsigned bytes, bits;
    bool in_pixels; /* X counts pixels, not bytes */
} sim_ssd_address;

/* The register that a byte after the LUT in a waveform setting belongs to; 0 if it is reserved. */
typedef struct {
    uint8_t opcode, index;
} sim_ssd_place;

/* The meaning of a code. If the datasheet does not list it, the value is extrapolated. */
typedef struct {
    double value;
    bool listed;
} sim_ssd_meaning;

typedef struct {
    uint8_t first, last;
} sim_ssd_codes;

/* One group of a LUT. */
typedef struct {
    unsigned levels[SSD_VCOM_ROW + 1][SSD_PHASES];
    unsigned frames[SSD_PHASES];
    unsigned pair_runs[2], runs;
    unsigned rate_code;
    bool all_gates_on;
} sim_ssd_group;

typedef struct sim_ssd_model sim_ssd_model;
typedef struct sim_ssd_command sim_ssd_command;

typedef struct {
    sim_ssd_group (*read)(const sim_ssd_model *model, const uint8_t *lut, size_t index);
    /* For the factory's groups, which have two phases, a resting VCOM and 50 Hz. */
    void (*write)(const sim_ssd_model *model, uint8_t *lut, size_t index,
                  const sim_ssd_group *group);
    unsigned max_frames, max_runs;
    /* In place of those two, if each row has its own timing and the display mode chooses the
     * layout. A group that is read has the levels of that row alone. */
    sim_ssd_group (*read_row)(const uint8_t *lut, bool mode_2, size_t row, size_t index);
    void (*write_rows)(uint8_t *lut, bool mode_2, size_t index, const sim_ssd_group *group);
    unsigned max_phases; /* if it has no repeats, so that `write` spells them out; else 0 */
} sim_ssd_lut_format;

struct sim_ssd_model {
    sim_twin twin;
    unsigned quirks;
    const sim_ssd_listing *commands;
    const sim_ssd_command *own_actions; /* in place of the family's; ends with opcode 0; or NULL */
    sim_ssd_address x, y;
    unsigned min_gates; /* if its datasheet asks for more than 16 */

    const sim_ssd_lut_format *format;
    unsigned groups;
    unsigned lut_size, setting_size;
    sim_ssd_place trailer[7];
    uint8_t lut_read_filler; /* what a real one sends after the end of 0x33, or 0 if not known */
    /* It has one of these: the line width of 0x3B, or the frame rate of a group's code. */
    sim_ssd_meaning (*line_us)(unsigned code);
    sim_ssd_meaning (*rate_hz)(unsigned code);

    /* The codes that its datasheet lists. VSH also has 0x8E to 0xCE, unless it has one rail. */
    sim_ssd_codes vgh, vsh, vsl;
    uint8_t last_low_vsh;  /* if that is not 0xCE */
    uint8_t one_rail_mask; /* the bits of 0x04, if it has one rail */
    uint8_t vgl;           /* the only listed second byte of 0x03, if it has one */
    struct {
        unsigned at_0_v, per_tenth, deepest_tenths;
        const char *one_lower; /* listed codes that are 1 below that line, or NULL */
        bool unlisted;         /* its datasheet has no table, so the line is assumed */
    } vcom;

    unsigned settings, ranges; /* in OTP; the ranges belong to the last settings */
    unsigned spare_bank_at;    /* a second copy of those, or 0 */
    unsigned ping_pong_byte;   /* in register 0x37, or 0 */
    unsigned narrow_row;       /* bytes that 0x30 takes from a row if `burn_rows` is "narrow" */
    /* Remarks on what its datasheet leaves out, or NULL. */
    const char *burn_assumption, *ping_pong_assumption;

    /* Analog times are with the reset soft start. */
    double analog_on_ms, analog_off_ms;
    double overhead_ms; /* BUSY per display, beyond its frames */
    double settle_ms;   /* the wait that its flow chart has after 0x12 */
    double slow_pct;    /* how much longer than nominal its frames were measured */
    struct {
        double frames, ms;
    } discharge; /* what the end option 0x22 adds to a display */
    double min_vci_v;
    double max_vci_v; /* if that is not 3.7 */

    /* What factory.c designs the OTP from. */
    struct {
        size_t ranges;
        int8_t from_c[12];                          /* each range ends where the next begins */
        uint8_t vgh, rails[3];                      /* for 15 V, 4 V and -15 V */
        uint8_t widest_line;                        /* code of 0x3B */
        bool red_has_partial;                       /* mode 2 is differential on red glass too */
        sim_hidden_waveform hidden[SIM_MAX_HIDDEN]; /* unless the glass has its own */
    } factory;
};

extern const sim_family sim_solomon;

/* Five rows of level bytes, then for each group four frame counts and a repeat count. */
extern const sim_ssd_lut_format sim_ssd_five_byte_groups;

/* The levels of a group, in any format that starts with such rows. */
void sim_ssd_read_levels(const sim_ssd_model *model, const uint8_t *lut, size_t index,
                         sim_ssd_group *group);
void sim_ssd_write_levels(const sim_ssd_model *model, uint8_t *lut, size_t index,
                          const sim_ssd_group *group);

/* Twelve groups with state repeats, and a frame rate for each. */
extern const sim_ssd_lut_format sim_ssd_seven_byte_groups;

/* The frame rates of codes 1 to 5 and 9 to C, which count as listed. */
sim_ssd_meaning sim_ssd_usual_rate_hz(unsigned code);

/* The line widths of the controllers with frame rates from 15 to 200 Hz. */
sim_ssd_meaning sim_ssd_usual_line_us(unsigned code);

unsigned sim_ssd_row_bytes(const sim_ssd_model *model);
unsigned sim_ssd_range_size(const sim_ssd_model *model);

/* Of the waveform settings and their temperature ranges. */
unsigned sim_ssd_image_size(const sim_ssd_model *model);

bool sim_ssd_vgh_listed(const sim_ssd_model *model, const uint8_t *codes);
sim_ssd_meaning sim_ssd_vsh_v(const sim_ssd_model *model, unsigned code);
sim_ssd_meaning sim_ssd_vsl_v(const sim_ssd_model *model, unsigned code);
sim_ssd_meaning sim_ssd_vcom_v(const sim_ssd_model *model, unsigned code);

/* The nearest listed code. */
uint8_t sim_ssd_vcom_code(const sim_ssd_model *model, double volts);

#endif
