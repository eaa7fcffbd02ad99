/* The shadow of a controller: what its registers and RAM must hold after the commands that were
 * seen. What differs between families is in their `epd_follower`, at the end of this file. */
#ifndef EPD_CAPTURE_FOLLOW_SHADOW_H
#define EPD_CAPTURE_FOLLOW_SHADOW_H

#include "capture/event.h"
#include "chip/command.h"
#include "controllers/controller.h"
#include "epdlab/profile.h"
#include "epdlab/wave.h"

#define EPD_OPCODES 256

/* One command, with the data words that followed it. */
typedef struct {
    size_t number; /* from 1; 0 for none */
    int64_t time_ns;
    uint8_t opcode;
    const epd_command *command; /* NULL if the controller has no such opcode */
    const uint8_t *bytes;
    size_t count;
} epd_capture_step;

/* How many of the bytes are parameters, and where the reply starts, after any dummy byte. */
size_t epd_parameter_count(const epd_capture_step *step);
size_t epd_reply_start(const epd_capture_step *step);

/* RAM */

/* In columns of eight pixels and in rows. The ends are inside. */
typedef struct {
    unsigned left, right, top, bottom;
} epd_area;

typedef enum {
    EPD_BYTE_UNSEEN,
    EPD_BYTE_KNOWN,
    EPD_BYTE_GUESSED, /* placed by reset values: the capture lacks the window or the address */
    EPD_BYTE_LOST,    /* in deep sleep */
} epd_byte_state;

typedef struct {
    uint8_t value;
    uint8_t state; /* an epd_byte_state */
} epd_ram_byte;

typedef struct {
    unsigned columns, rows; /* of each plane; at least the controller's */
    epd_ram_byte *new_plane, *old_plane;
    epd_ram_byte *aged_plane; /* the old plane, with the pictures that refreshes moved into it */
    unsigned x, y;            /* the address counter, if the controller has one */
    unsigned far_x, far_y;    /* the farthest that the last command wrote, in RAM or not */
    bool any_written, any_sent;
    epd_area written, sent; /* with and without the pattern fills, which cover all RAM */
    size_t plane_size;      /* the bytes of the last write outside a partial window */
} epd_ram;

typedef struct {
    bool to_old_plane;
    bool is_fill; /* a pattern that the controller makes */
    epd_byte_state state;
} epd_ram_write;

void epd_ram_store(epd_ram *ram, const epd_ram_write *write, unsigned x, unsigned y, uint8_t value);

/* After a write of unknown bytes, or to an unknown place. */
void epd_ram_forget(epd_ram *ram, bool old_plane);

/* The bits of a source's or a gate's number, if it goes up to `largest`. There are nine or more. */
unsigned epd_address_mask(unsigned largest);

/* How a refresh reads a plane: 1 is white, or red. */
typedef struct {
    const epd_ram_byte *plane;
    bool forced; /* to 0, before any inversion */
    bool inverted;
} epd_plane_view;

/* `at` is row * columns + column. */
epd_ram_byte epd_plane_read(const epd_plane_view *view, size_t at);

/* The shadow */

typedef enum {
    EPD_POWER_UNSEEN,
    EPD_POWER_OFF,
    EPD_POWER_ON,
} epd_power;

typedef enum {
    EPD_LUT_UNSEEN,
    EPD_LUT_NONE,
    EPD_LUT_HOST,
    EPD_LUT_OTP,
} epd_lut_source;

typedef struct {
    const epd_controller *controller;
    const struct epd_follower *follower;
    const epd_profile *profile; /* or NULL */
    epd_ram ram;

    /* A reset drops these. */
    bool from_reset;             /* a register that was not written has its reset value */
    size_t written[EPD_OPCODES]; /* the number of the last write, or 0 */
    epd_register registers[EPD_OPCODES];
    epd_lut_source lut; /* what the LUT registers hold, selected or not */
    epd_power power;
    bool asleep, is_losing_ram;
    bool partial; /* the partial window applies */
} epd_shadow;

typedef enum {
    EPD_TEMPERATURE_UNTOUCHED,
    EPD_TEMPERATURE_SET,
    EPD_TEMPERATURE_AT_RESET, /* written or read as its reset value */
} epd_temperature_state;

typedef enum {
    EPD_SETUP_NO,
    EPD_SETUP_YES,
    EPD_SETUP_BY_WAVEFORM, /* the registers leave it open */
} epd_setup_choice;

/* What the registers say of a refresh. */
typedef struct {
    epd_plane_view first, second; /* black and white, and red; or new and old */
    epd_setup_choice red, differential;
    bool mode_2;       /* the host chose the differential display mode */
    bool default_mode; /* the host chose no mode: drivers make full refreshes that way */
    bool ages;         /* the new plane becomes the old one */
    bool ages_assumed; /* the capture does not show that */
    bool flip_x, flip_y;
    bool has_screen, has_driven; /* if not, these are wherever RAM was written */
    epd_area screen, driven;
} epd_refresh_setup;

/* What a command did. */
typedef struct {
    bool reset, uploaded, loaded_otp, wrote_old_plane, refreshed;
    unsigned wrapped_rows; /* that it wrote before it went on at the window's start, or 0 */
    bool lost_ram;         /* it went into a sleep that does not keep RAM */
    bool powered_off;      /* it did that, and no refresh */
    bool unpowered;        /* it refreshed with the high voltage off */
    epd_temperature_state temperature;
    epd_refresh_setup refresh; /* if it refreshed */
} epd_outcome;

/* Whether its descriptor and its family's say how to follow a capture. */
bool epd_can_follow(const epd_controller *controller);

/* Starts with unknown registers and RAM. Free the shadow even if this fails. */
epd_status epd_shadow_init(epd_shadow *shadow, const epd_controller *controller,
                           const epd_profile *profile, epd_error *err);
void epd_shadow_free(epd_shadow *shadow);

/* Sets the registers to their reset values, or to unknown ones. RAM stays. */
void epd_shadow_restart(epd_shadow *shadow, bool from_reset);

/* These two take a step whose command is known. The first gives its EPD_EFFECT_ bits. */
unsigned epd_shadow_effects(const epd_shadow *shadow, const epd_capture_step *step);
epd_outcome epd_shadow_apply(epd_shadow *shadow, const epd_capture_step *step);

/* A parameter of the last write, or `fallback` if there was none. */
unsigned epd_shadow_byte(const epd_shadow *shadow, unsigned opcode, size_t at, unsigned fallback);

/* The tables, with the settings and the mode that are in force. */
typedef struct {
    epd_chip_id chip;
    size_t count;
    epd_register registers[EPD_WAVE_MAX_REGISTERS + 2];
} epd_lut_writes;

void epd_shadow_lut_writes(const epd_shadow *shadow, epd_lut_writes *writes);
epd_wave *epd_lut_writes_wave(const epd_lut_writes *writes, epd_error *err);

/* Families */

/* A window, and the opcodes that set its two sides. Its ends may be in either order. */
typedef struct {
    uint8_t x_opcode, y_opcode;
    epd_area area;
} epd_ram_window;

typedef struct {
    unsigned width, height;
} epd_pixel_size;

/* A list of opcodes. */
typedef struct {
    size_t count;
    uint8_t opcodes[2];
} epd_opcodes;

bool epd_opcodes_have(const epd_opcodes *list, unsigned opcode);

typedef struct epd_follower {
    /* Does what is special to the family, RAM writes included. It sees each known command but a
     * reset, after its parameters are stored. Returns the effects that the command really has. */
    unsigned (*apply)(epd_shadow *shadow, const epd_capture_step *step, unsigned effects,
                      epd_outcome *outcome);
    /* May be NULL. Whether this is the probe's trial of a length, which may be wrong on purpose. */
    bool (*is_trial)(const epd_capture_step *step);
    /* The waveform that a refresh would play now. */
    epd_lut_source (*selected_lut)(const epd_shadow *shadow);
    epd_refresh_setup (*refresh_setup)(const epd_shadow *shadow);
    /* Those that limit a RAM write or a refresh, the outer one first. Returns how many. */
    size_t (*windows)(const epd_shadow *shadow, bool at_refresh, epd_ram_window windows[2]);
    /* The source that shows the first pixel of a row of RAM. */
    unsigned (*first_source)(const epd_shadow *shadow);
    /* How far a command's addresses reach on this controller; 0 for a side that it does not set.
     * `bytes` holds the first nine of `count`. */
    epd_pixel_size (*reach)(const epd_controller *controller, unsigned opcode, const uint8_t *bytes,
                            size_t count);

    uint8_t status_opcode, temperature_opcode, old_plane_opcode;
    uint8_t setup_opcode,
        reset_opcode;         /* where a controller has the first, it follows the second */
    epd_opcodes while_busy;   /* harmless at any time, as a status read is */
    epd_opcodes x_addresses;  /* their length tells how wide a controller is */
    epd_opcodes lut_modes;    /* they change what the tables mean */
    uint8_t sleep_mode_bit;   /* a sleep needs this bit in its parameter, */
    uint8_t sleep_check_code; /* or else this parameter */

    bool one_table;             /* of a fixed size; otherwise rows, which drivers cut and pad */
    bool fixed_ram;             /* RAM spans all sources, whatever the panel's size */
    bool reset_keeps_registers; /* a pulse on RST, outside deep sleep */
    bool busy_in_sleep;
    bool ram_may_outlast_sleep; /* no datasheet promises it, but drivers rely on it */
    bool status_can_be_zero;
    bool hosts_poll;           /* they read the status over and over while it is busy */
    bool hosts_pad_parameters; /* so a surplus says little about the controller */

    /* The ends of findings: what the host should do. */
    struct {
        const char *power_on, *power_off, *use_otp_lut, *keep_ram;
        const char *keep_host_lut, *set_temperature,
            *sense_temperature;      /* if it has `loaded_otp` */
        const char *select_host_lut; /* if the host's tables can be loaded and not selected */
    } advice;
} epd_follower;

#endif
