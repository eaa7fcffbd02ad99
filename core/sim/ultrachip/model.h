/* The descriptor of a virtual UltraChip controller, and what its codes mean. */
#ifndef EPD_SIM_ULTRACHIP_MODEL_H
#define EPD_SIM_ULTRACHIP_MODEL_H

#include "sim/twin.h"

typedef enum {
    UC_PSR = 0x00,
    UC_PWR = 0x01,
    UC_POF = 0x02,
    UC_PFS = 0x03,
    UC_PON = 0x04,
    UC_PMES = 0x05,
    UC_BTST = 0x06,
    UC_DSLP = 0x07,
    UC_DTM1 = 0x10,
    UC_DSP = 0x11,
    UC_DRF = 0x12,
    UC_DTM2 = 0x13,
    UC_DUSPI = 0x15,
    UC_AUTO = 0x17,
    UC_LUTC = 0x20,
    UC_LUTWW = 0x21,
    UC_LUTR = 0x22,
    UC_LUTW = 0x23,
    UC_LUTB = 0x24,
    UC_LUTBD = 0x25,
    UC_LUTOPT = 0x2A,
    UC_KWOPT = 0x2B,
    UC_PLL = 0x30,
    UC_TSC = 0x40,
    UC_TSE = 0x41,
    UC_TSW = 0x42,
    UC_TSR = 0x43,
    UC_PBC = 0x44,
    UC_CDI = 0x50,
    UC_LPD = 0x51,
    UC_EVS = 0x52,
    UC_TCON = 0x60,
    UC_TRES = 0x61,
    UC_GSST = 0x65,
    UC_REV = 0x70,
    UC_FLG = 0x71,
    UC_CRC = 0x72,
    UC_AMV = 0x80,
    UC_VV = 0x81,
    UC_VDCS = 0x82,
    UC_PTL = 0x90,
    UC_PTIN = 0x91,
    UC_PTOUT = 0x92,
    UC_PGM = 0xA0,
    UC_APG = 0xA1,
    UC_ROTP = 0xA2,
    UC_CCSET = 0xE0,
    UC_PWS = 0xE3,
    UC_LVSEL = 0xE4,
    UC_TSSET = 0xE5,
    UC_TSBDRY = 0xE7,
} sim_uc_opcode;

#define UC_CHECK_CODE 0xA5
#define UC_MAX_OTP 8192
#define UC_MAX_PARAMETERS 9

/* The unknowns that apply to the whole family. */
#define UC_UNKNOWNS                                                                                \
    (SIM_BIT(SIM_UNDEFINED_READ) | SIM_BIT(SIM_OVER_READ) | SIM_BIT(SIM_STRAY_CLOCK) |             \
     SIM_BIT(SIM_SENSED_VCOM) | SIM_BIT(SIM_BURN_TIME) | SIM_BIT(SIM_POWER_ON) |                   \
     SIM_BIT(SIM_SENSOR_POWER) | SIM_BIT(SIM_FORCED_READ) | SIM_BIT(SIM_SUPPLY_CHECK) |            \
     SIM_BIT(SIM_PROGRAM_RAM) | SIM_BIT(SIM_SHORT_IMAGE) | SIM_BIT(SIM_SLEEP_RAM))

typedef enum {
    /* It has only a white and a black table, and with DDX1 it does not drive unchanged pixels. */
    UC_TWO_TABLES = 1 << 0,
    UC_STOP_GROUP = 1 << 1,   /* a group whose phases are all at level 3 ends the refresh */
    UC_VCOM_TRAILER = 1 << 2, /* the VCOM table ends with all-gates-on and high-VCOM bytes */
    UC_UNLISTED_SEVENTH_GROUP = 1 << 3, /* it plays in black and white mode */
    UC_DDX1_IGNORES_OLD = 1 << 4,       /* every pixel then counts as changed */
    UC_BUILT_IN_LUT = 1 << 5,           /* it plays unless PSR bit 4 selects the OTP */
    UC_PLL_MISPRINT = 1 << 6,           /* of code 0x29 */
    UC_LATE_FLAGS = 1 << 7,             /* FLG is not heard in the first 200 us of a refresh */
    UC_PUMP_FLAG = 1 << 8,              /* FLG has CPOK, and no I2C flags */
    UC_IMAGE_CRC = 1 << 9,              /* the CRC is of the bytes sent with DTM1 and DTM2 */
    UC_PGM_CHECK_CODE = 1 << 10,
    UC_VPP_SETTLES = 1 << 11, /* for 10 ms before cells burn */
    /* PSR has a second byte, which can float VCOM and turn off the sensing at power-on. */
    UC_TWO_BYTE_PSR = 1 << 12,
    /* DDX is in the lowest bits of CDI, and the new image becomes the old one only with N2OCP. */
    UC_TWO_BYTE_CDI = 1 << 13,
    UC_RED_RAIL_SWITCH = 1 << 14, /* bit 2 of PWR's first byte turns VDHR on */
    UC_FINE_RED = 1 << 15,        /* bit 7 of VDHR's code halves its step */
    UC_REVISION_FIRST = 1 << 16,  /* REV gives a spare byte, the revision, and then the version */
    UC_NO_DUMMY_BYTE = 1 << 17,   /* after ROTP */
} sim_uc_quirk;

/* The tables in the order of their opcodes, from 0x20. Some change their meaning with the mode. */
enum {
    UC_TABLE_VCOM = 0,
    UC_TABLE_WHITE_TO_WHITE = 1,
    UC_TABLE_BLACK_TO_WHITE = 2,
    UC_TABLE_WHITE_TO_BLACK = 3,
    UC_TABLE_BLACK_TO_BLACK = 4,
    UC_TABLE_RED = 2,
    UC_TABLE_WHITE = 3,
    UC_TABLE_BLACK = 4,
    UC_TABLES = 5,
};

enum {
    UC_LEVEL_GND,
    UC_LEVEL_VDH,
    UC_LEVEL_VDL,
    UC_LEVEL_VDHR
};

#define UC_PHASES 4
#define UC_TABLE_SIZE 60
#define UC_TAIL_FRAMES 2

/* The bits of a command's parameter that one OTP byte supplies. A list ends with no bits. */
typedef struct {
    uint8_t opcode, parameter, mask;
    int8_t shift;   /* to the left, from the OTP byte to the parameter */
    bool same_byte; /* as the field before */
} sim_uc_field;

/* Some bytes of the OTP, of a bank or of a record. */
typedef struct {
    size_t at, size;
} sim_uc_place;

/* One waveform in the OTP. */
typedef struct {
    const sim_uc_field *header;
    sim_uc_place tables[UC_TABLES];
} sim_uc_record_form;

/* The addresses that a code of PGM selects. */
typedef struct {
    size_t first, size;   /* a size of 0 is the whole OTP */
    const char *taken_as; /* NULL unless the datasheet reserves the code */
} sim_uc_range;

typedef struct {
    size_t size, bank_size;
    size_t reserved_at; /* a bank must stay blank from here, or 0 */
    sim_uc_range ranges[8];
    bool last_bank_wins;
    sim_uc_place trim;    /* cells that the chip's maker has burned, even if the rest is blank */
    sim_uc_place version; /* in a bank; REV gives it */
    size_t crc_size;      /* the CRC is of this many bytes from address 0, or 0 */
    size_t boundaries_at, boundary_count;
    size_t defaults_at; /* the key; the fields follow it */
    const sim_uc_field *defaults;
    bool defaults_have_glass;  /* its colours and first source, as well as its size */
    uint8_t red_glass_cdi;     /* in the factory's defaults, or 0 for the reset value */
    sim_uc_place border_table; /* in a bank, for all temperatures */
    size_t records_at, record_size;
    sim_uc_record_form record;
    sim_uc_record_form red_record; /* read in three-colour mode, if it has a header */
    const char *assumption;        /* NULL if the datasheet gives the layout */
} sim_uc_otp_layout;

typedef struct {
    unsigned width, height;
} sim_uc_size;

/* A row of its command table. */
typedef struct {
    uint8_t opcode;
    uint8_t size; /* parameter bytes; 0 for images, tables and reads */
    uint8_t reset[UC_MAX_PARAMETERS];
    uint8_t optional; /* how many of the last bytes may be left out */
    const char *name; /* NULL for the family's usual one */
} sim_uc_listing;

/* A source or gate number in a command's parameters, high byte first. */
typedef struct {
    unsigned bytes, mask;
} sim_uc_address;

/* One group of a table. Phases 0 and 1 repeat as a pair, then 2 and 3, and then the whole. */
typedef struct {
    unsigned levels[UC_PHASES], frames[UC_PHASES];
    unsigned pair_runs[2], runs;
} sim_uc_group;

typedef struct {
    size_t size;
    sim_uc_group (*read)(const uint8_t *bytes);
    void (*write)(uint8_t *bytes, const sim_uc_group *group); /* each pair runs once */
    unsigned max_frames;
} sim_uc_group_format;

/* VCOM is -0.1 V at code 0. */
typedef struct {
    uint8_t mask, last_code;
    uint8_t deepest_code; /* stands in for the codes after the last */
    double step_v;
} sim_uc_vcom_scale;

/* The groups that play in three-colour mode when there is no red. */
typedef struct {
    sim_uc_field switches;  /* bit 0 says that there is none, and bit 1 looks for it in the RAM */
    sim_uc_field groups[2]; /* the low and the high byte of a bit for each group */
} sim_uc_no_red;

#define UC_FACTORY_RATES 5

typedef struct {
    sim_twin twin;
    unsigned quirks;
    const sim_uc_listing *commands;
    size_t command_count;
    sim_uc_address x, y;
    sim_uc_size resolutions[4]; /* of PSR's codes */
    uint8_t revision;           /* REV gives it after the LUT version, or 0 */

    const sim_uc_group_format *format;
    size_t table_sizes[UC_TABLES];
    size_t groups[UC_TABLES], red_groups[UC_TABLES]; /* that play, in each mode */
    double (*frame_hz)(uint8_t code); /* 0 for a code that the datasheet does not list */
    sim_uc_no_red no_red;
    double source_base_v;     /* at code 0 */
    uint8_t last_source_code; /* higher codes give the same voltage */
    double gate_base_v;       /* at code 0; 0 if PWR cannot put VCOM on the gate rails */
    sim_uc_vcom_scale vcom;

    int shortest_reset_us; /* 0 where none is given */
    int (*soft_start_ms)(const uint8_t *booster);
    int power_on_ms, power_off_ms;  /* measured, beyond what the datasheet accounts for */
    int refresh_ms, temperature_ms; /* the same, or 0 */

    sim_uc_otp_layout otp;
    uint8_t factory_rates[UC_FACTORY_RATES];    /* codes of PLL for factory.c, fastest first */
    sim_hidden_waveform hidden[SIM_MAX_HIDDEN]; /* of its usual modules */
    sim_hidden_waveform red_hidden[SIM_MAX_HIDDEN];
} sim_uc_model;

extern const sim_family sim_ultrachip;

/* A byte of four levels, four frame counts and a repeat count. */
extern const sim_uc_group_format sim_uc_six_byte_groups;

/* A repeat count, four bytes of a level and a frame count, and a repeat count for each pair. */
extern const sim_uc_group_format sim_uc_seven_byte_groups;

/* For a PLL code that is a multiplier and a divider. */
double sim_uc_divided_frame_hz(uint8_t code);

/* For a BTST whose first two bytes each have a period in their top bits. */
int sim_uc_two_phase_soft_start_ms(const uint8_t *booster);

/* The size of VDH or VDL. */
double sim_uc_source_v(const sim_uc_model *model, uint8_t code);
double sim_uc_red_v(const sim_uc_model *model, uint8_t code);
double sim_uc_vcom_v(const sim_uc_model *model, uint8_t code);

/* The nearest code. */
uint8_t sim_uc_vcom_code(const sim_uc_model *model, double volts);

/* The bits of a field, from its parameter to where the OTP has them. */
uint8_t sim_uc_field_byte(const sim_uc_field *field, uint8_t parameter);

#endif
