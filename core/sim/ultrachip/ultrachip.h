/* The state of a virtual UltraChip controller, and its parts' functions. */
#ifndef EPD_SIM_ULTRACHIP_ULTRACHIP_H
#define EPD_SIM_ULTRACHIP_ULTRACHIP_H

#include "base/common.h"
#include "sim/ultrachip/model.h"

#define UC_US INT64_C(1000)
#define UC_MS INT64_C(1000000)

#define UC_VIOLATION(chip, ...) sim_record_add((chip)->parts.record, SIM_VIOLATION, __VA_ARGS__)
#define UC_UNDOCUMENTED(chip, ...)                                                                 \
    sim_record_add((chip)->parts.record, SIM_UNDOCUMENTED, __VA_ARGS__)

enum {
    UC_PSR_RUN = 0x01,
    UC_PSR_BOOSTER = 0x02,
    UC_PSR_SHIFT_RIGHT = 0x04,
    UC_PSR_SCAN_UP = 0x08,
    UC_PSR_BLACK_WHITE = 0x10, /* if it can drive red */
    UC_PSR_OTP_LUT = 0x10,     /* with UC_BUILT_IN_LUT */
    UC_PSR_REGISTER_LUT = 0x20,
};

/* With UC_TWO_BYTE_PSR. */
enum {
    UC_PSR_SENSE_AT_POWER_ON = 0x08,
    UC_PSR_FLOAT_VCOM = 0x10,
};

typedef struct sim_uc sim_uc;
typedef void sim_uc_action(sim_uc *chip);

typedef struct {
    const char *name; /* NULL if the controller does not list it */
    uint8_t opcode;
    unsigned needed, kept; /* parameters; those kept go to the registers as they arrive */
    sim_uc_action *run;    /* once the needed parameters are in */
    void (*stream)(sim_uc *chip, uint8_t byte);
    sim_uc_action *end; /* at the next command */
} sim_uc_command;

/* What a read command sends. */
typedef struct {
    bool active;
    uint8_t bytes[8];
    size_t size;
    int64_t ready_at;
    bool early; /* the byte on the wire was taken before then */
} sim_uc_reply;

typedef struct {
    uint8_t *bits;
    bool written;      /* since the RAM lost its contents */
    bool complete;     /* since the last refresh */
    size_t short_from; /* 1 + the first line that the last write did not finish, or 0 */
} sim_uc_plane;

typedef struct {
    bool enabled; /* program mode */
    uint8_t image[UC_MAX_OTP];
    size_t image_size;
    size_t sent; /* which is more than image_size if the RAM was too small */
    bool vpp_present;
    int64_t vpp_since;
    /* The burn in progress. */
    size_t next, changes, changes_done;
    bool spare_next_cell;
} sim_uc_programmer;

typedef struct {
    uint8_t pointer;
    uint8_t registers[4][2];
    bool failed;
} sim_uc_lm75;

struct sim_uc {
    sim_controller base;
    const sim_uc_model *model;
    sim_controller_parts parts;
    sim_uc_command commands[256];

    int64_t now, reset_edge_at;
    bool in_reset, asleep, powered, partial;
    bool reference_on, was_busy, vcom_written; /* since the reset */
    bool lost_in_power_off;                    /* a command, since the last reset or refresh */

    bool busy;
    uint8_t busy_with; /* an opcode */
    int64_t busy_since, busy_until;
    sim_uc_action *when_done;
    uint8_t auto_code; /* of the sequence in progress, or 0 */

    const sim_uc_command *command; /* NULL if the last one was lost */
    size_t position;               /* bytes that have followed it, in either direction */
    sim_uc_reply reply;

    uint8_t registers[256][UC_MAX_PARAMETERS];
    uint8_t tables[UC_TABLES][UC_TABLE_SIZE];
    unsigned skipped_groups; /* a bit for each, in this refresh */
    sim_uc_plane planes[2];
    bool planes_swapped;     /* with one_plane=alternates */
    bool got_old_image;      /* from the host, since the reset */
    size_t row_bytes, lines; /* of each plane */
    uint16_t crc;
    int sensed_c;
    sim_uc_lm75 lm75;
    sim_uc_programmer programmer;
    uint8_t blank; /* a byte of the OTP before any burn */
    uint8_t otp[UC_MAX_OTP];
    uint8_t *pixel_rows; /* one for each pixel of the glass */
    uint8_t memory[];    /* holds the planes and `pixel_rows` */
};

static inline bool sim_uc_has(const sim_uc *chip, sim_uc_quirk quirk)
{
    return (chip->model->quirks & quirk) != 0;
}

static inline const sim_answers *sim_uc_answers(const sim_uc *chip)
{
    return &chip->parts.surroundings->answers;
}

static inline bool sim_uc_plays(const sim_uc *chip, sim_unknown unknown, const char *answer)
{
    return sim_answer_is(sim_uc_answers(chip), unknown, answer);
}

/* For a default answer that the rest of the family does not share. */
static inline bool sim_uc_alone_plays(const sim_uc *chip, sim_unknown unknown, const char *answer)
{
    return sim_twin_has_unknown(&chip->model->twin, unknown) && sim_uc_plays(chip, unknown, answer);
}

static inline uint8_t sim_uc_field_value(const sim_uc *chip, const sim_uc_field *field)
{
    return sim_uc_field_byte(field, chip->registers[field->opcode][field->parameter]);
}

/* controller.c */
void sim_uc_go_busy(sim_uc *chip, uint8_t opcode, int64_t duration, sim_uc_action *when_done);
void sim_uc_reply_with(sim_uc *chip, const uint8_t *bytes, size_t size, int64_t delay);
const sim_uc_command *sim_uc_command_find(const sim_uc *chip, uint8_t opcode);

/* power.c */
bool sim_uc_high_voltage(const sim_uc *chip);
sim_uc_action sim_uc_hard_reset, sim_uc_panel_setting, sim_uc_power_on, sim_uc_power_off,
    sim_uc_power_bandgap, sim_uc_deep_sleep, sim_uc_auto_sequence, sim_uc_stop_drive;

/* ram.c */
/* Writes a source number and a gate number into TRES or GSST. */
void sim_uc_set_pair(sim_uc *chip, uint8_t opcode, unsigned x, unsigned y);
bool sim_uc_three_colour(const sim_uc *chip);
bool sim_uc_ram_has_red(const sim_uc *chip);
size_t sim_uc_plane_size(const sim_uc *chip);
void sim_uc_ram_write(sim_uc *chip, uint8_t byte);
sim_uc_action sim_uc_ram_lose, sim_uc_ram_end, sim_uc_ram_check_resolution, sim_uc_ram_check_window,
    sim_uc_ram_choose_rows, sim_uc_ram_age;

/* refresh.c */
void sim_uc_lut_write(sim_uc *chip, uint8_t byte);
sim_uc_action sim_uc_lut_end;
/* The length of the refresh that the tables make, with its tail. */
unsigned long sim_uc_lut_frames(sim_uc *chip);
/* One source table against VCOM, for the caller to free; NULL if there is no memory. */
epd_film_step *sim_uc_lut_steps(const sim_uc *chip, unsigned table, unsigned long frames,
                                double frame_s, size_t *count);
double sim_uc_frame_s(sim_uc *chip);
sim_uc_action sim_uc_refresh, sim_uc_data_stop;

/* sense.c */
uint8_t sim_uc_flags(const sim_uc *chip);
/* The temperature that chooses a waveform. */
int sim_uc_temperature_c(const sim_uc *chip);
sim_uc_action sim_uc_sense_temperature, sim_uc_read_temperature, sim_uc_lm75_write,
    sim_uc_lm75_read, sim_uc_check_glass, sim_uc_check_supply, sim_uc_read_revision,
    sim_uc_read_flags, sim_uc_read_crc, sim_uc_measure_vcom, sim_uc_read_vcom;

/* otp.c */
/* The bank whose check code counts, or NULL. */
const uint8_t *sim_uc_otp_bank(const sim_uc *chip);
/* Where the record of a temperature range starts in its bank. */
size_t sim_uc_otp_record_at(const sim_uc *chip, size_t range);
const sim_uc_record_form *sim_uc_otp_form(const sim_uc *chip, bool three_colour);
/* Fills the registers and tables for the temperature. False if no bank is valid. */
bool sim_uc_otp_load_waveform(sim_uc *chip);
/* The byte at a position of the answer to ROTP. */
uint8_t sim_uc_otp_byte(const sim_uc *chip, size_t position);
sim_uc_action sim_uc_otp_load_defaults, sim_uc_otp_read;
void sim_uc_burn_write(sim_uc *chip, uint8_t byte);
/* Notes the level of VPP, and burns the cells that are due by `until`. */
void sim_uc_burn_advance(sim_uc *chip, int64_t until);
sim_uc_action sim_uc_burn_enable, sim_uc_burn_start;

/* factory.c */
sim_uc_action sim_uc_factory_trim, sim_uc_factory_program, sim_uc_factory_built_in_lut;

#endif
