/* The state of a virtual Solomon controller, and the parts that act on it. */
#ifndef EPD_SIM_SOLOMON_SOLOMON_H
#define EPD_SIM_SOLOMON_SOLOMON_H

#include "sim/solomon/model.h"

/* The cells that follow the waveform banks, which are at their datasheet addresses. */
enum {
    SSD_CELL_VCOM,
    SSD_CELL_SPARE_VCOM,
    SSD_CELL_OPTIONS,
    SSD_CELL_USER_ID = SSD_CELL_OPTIONS + 10,
    SSD_CELL_INITIAL_CODE = SSD_CELL_USER_ID + 10,
    SSD_CELL_PASSWORD = SSD_CELL_INITIAL_CODE + 4, /* saved only if it lists 0x16 */
    SSD_CELLS,
};

enum {
    SSD_NEEDS_CLOCK = 1,
    SSD_NEEDS_ANALOG = 2
};

typedef struct sim_ssd sim_ssd;
typedef void sim_ssd_action(sim_ssd *chip);

struct sim_ssd_command {
    uint8_t opcode;      /* 0 if the controller does not list it */
    uint8_t least, most; /* parameter bytes, which land in the register as they arrive */
    uint8_t needs;
    sim_ssd_action *run; /* after each parameter from the `least`, or at once if that is 0 */
    void (*write)(sim_ssd *chip, uint8_t byte); /* takes the parameters in the register's place */
    /* The next byte of the answer, or -1 past its end. */
    int (*read)(const sim_ssd *chip);
    sim_ssd_action *after_read;
};

typedef struct {
    bool active;
    int64_t start, duration;
    size_t address, size;
    uint8_t wanted[SSD_MAX_IMAGE];
    size_t cells, passed; /* those that should change, and how many the burn has reached */
    size_t next_bit;
} sim_ssd_burn;

typedef enum {
    SSD_LUT_EMPTY,
    SSD_LUT_READY,
    SSD_LUT_NO_MATCH
} sim_ssd_lut_state;

struct sim_ssd {
    sim_controller base;
    const sim_ssd_model *model;
    sim_controller_parts parts;
    sim_ssd_command commands[SSD_OPCODES];
    int64_t now;

    bool in_reset, asleep, clock_on, analog_on;
    bool vpp_at_reset;
    int64_t reset_ends_at; /* when 0x12 lowers BUSY */
    int64_t settled_at;    /* after 0x12 */
    uint8_t sensed_vcom;   /* or 0 if none was sensed since the reset */
    bool driving;          /* the film is under one of our drives */
    int64_t busy_until;
    sim_ssd_action *when_done; /* NULL unless BUSY */
    uint8_t stages;            /* those of register 22 that are still to run */
    bool has_sequence;         /* register 22 was written since the reset */

    const sim_ssd_command *command; /* NULL if its bytes are being ignored */
    bool had_command;
    size_t count; /* bytes written or read since the opcode */

    uint8_t registers[SSD_OPCODES][SSD_MAX_PARAMETERS];
    uint8_t lut[SSD_MAX_SETTING];
    sim_ssd_lut_state lut_state;
    size_t lut_missing; /* the bytes that the last upload left out */
    uint8_t *ram[2];    /* black/white or new; red or old */
    size_t row_bytes, ram_size;
    uint8_t *pixel_rows;

    bool sensor_shut_down; /* the external one, which then repeats its last reading */
    long sensor_reading;

    sim_ssd_burn burn;
    uint8_t blank; /* a byte of the waveform banks before any burn */
    uint8_t *cells;
    uint8_t otp[SSD_MAX_IMAGE + SSD_CELLS];
    uint8_t memory[]; /* holds `ram` and `pixel_rows` */
};

#define SSD_VIOLATION(chip, ...) sim_record_add((chip)->parts.record, SIM_VIOLATION, __VA_ARGS__)
#define SSD_UNDOCUMENTED(chip, ...)                                                                \
    sim_record_add((chip)->parts.record, SIM_UNDOCUMENTED, __VA_ARGS__)

static inline bool sim_ssd_has(const sim_ssd *chip, sim_ssd_quirk quirk)
{
    return (chip->model->quirks & quirk) != 0;
}

static inline bool sim_ssd_lists(const sim_ssd *chip, uint8_t opcode)
{
    return chip->commands[opcode].opcode != 0;
}

static inline const sim_answers *sim_ssd_answers(const sim_ssd *chip)
{
    return &chip->parts.surroundings->answers;
}

static inline bool sim_ssd_plays(const sim_ssd *chip, sim_unknown unknown, const char *answer)
{
    return sim_answer_is(sim_ssd_answers(chip), unknown, answer);
}

/* For an unknown that not every controller with this command has. */
static inline bool sim_ssd_doubts(const sim_ssd *chip, sim_unknown unknown)
{
    return sim_twin_has_unknown(&chip->model->twin, unknown);
}

static inline bool sim_ssd_high_voltage(const sim_ssd *chip)
{
    return chip->analog_on && !chip->parts.surroundings->no_high_voltage;
}

/* In register 22. With SSD_INITIAL_DISPLAY the first is a stage, not a choice. */
#define SSD_MODE_2 0x08
#define SSD_ANALOG_OFF 0x02
#define SSD_LOADS_AND_DISPLAYS 0x3C

#define SSD_INTERNAL_VPP 0x03 /* in register 39 */
#define SSD_PING_PONG 0x40    /* in register 37 */
#define SSD_FROM_S8 0x80      /* in the second byte of register 21 */

/* The listed reset value of register 22 has mode 2. But drivers of Waveshare and Pimoroni never
 * write it, and get a full refresh, on black and white glass as on red. */
static inline bool sim_ssd_mode_2(const sim_ssd *chip)
{
    return !sim_ssd_has(chip, SSD_INITIAL_DISPLAY) && chip->has_sequence &&
           (chip->registers[SSD_SEQUENCE][0] & SSD_MODE_2);
}

/* controller.c. Raises BUSY; `then` may be NULL, or may raise it again. */
void sim_ssd_busy(sim_ssd *chip, double ms, sim_ssd_action *then);
/* Records a violation, naming `what`, unless the clock and analog block are as needed. */
bool sim_ssd_require(sim_ssd *chip, unsigned needs, const char *what);

/* power.c */
sim_ssd_action sim_ssd_power_up, sim_ssd_hard_reset, sim_ssd_soft_reset, sim_ssd_sleep,
    sim_ssd_activate;
/* Starts the next of `stages`, if any is left. */
sim_ssd_action sim_ssd_next_stage;

/* ram.c. The nth gate number, or X address in bytes, of a register. */
unsigned sim_ssd_gate_number(const sim_ssd *chip, uint8_t opcode, size_t nth);
void sim_ssd_set_gate_number(sim_ssd *chip, uint8_t opcode, size_t nth, unsigned value);
unsigned sim_ssd_column(const sim_ssd *chip, uint8_t opcode, size_t nth);
void sim_ssd_set_column(sim_ssd *chip, uint8_t opcode, size_t nth, unsigned value);
void sim_ssd_write_ram(sim_ssd *chip, uint8_t byte);
int sim_ssd_read_ram(const sim_ssd *chip);
/* The byte of RAM 24 under the address counter, which moves on. */
uint8_t sim_ssd_take_ram(sim_ssd *chip);
sim_ssd_action sim_ssd_after_ram_read, sim_ssd_fill_ram, sim_ssd_lose_ram, sim_ssd_crc;
/* Writes to RAM 24 or 26 under the address counter, which moves on. */
void sim_ssd_put_ram(sim_ssd *chip, unsigned plane, uint8_t byte);
/* Of the first `limit` bytes of a rectangle of the plane that 0x41 selects. The ends are in it. */
void sim_ssd_crc_of(sim_ssd *chip, const unsigned x[2], const unsigned y[2], size_t limit);

/* display.c */
void sim_ssd_write_lut(sim_ssd *chip, uint8_t byte);
int sim_ssd_read_lut(const sim_ssd *chip);
/* Each starts a pass and gives its BUSY time in ms. */
double sim_ssd_display(sim_ssd *chip);
double sim_ssd_display_initial(sim_ssd *chip);
sim_ssd_action sim_ssd_stop_drive;
void sim_ssd_bond(const sim_twin *twin, sim_glass *glass, uint8_t opcode, const uint8_t *bytes,
                  size_t count);

/* sensors.c */
sim_ssd_action sim_ssd_load_temperature, sim_ssd_command_sensor, sim_ssd_sense_vcom;
sim_ssd_action sim_ssd_detect_hv, sim_ssd_detect_vci, sim_ssd_detect_break;

/* otp.c */
sim_ssd_action sim_ssd_load_defaults, sim_ssd_load_lut, sim_ssd_load_image;
sim_ssd_action sim_ssd_burn_image, sim_ssd_burn_vcom, sim_ssd_burn_options;
sim_ssd_action sim_ssd_burn_initial_code, sim_ssd_burn_password;
/* Burns the cells that are due by the present time. */
sim_ssd_action sim_ssd_burn_advance;

/* factory.c */
sim_ssd_action sim_ssd_program_factory;

#endif
