/* What a controller's registers must hold, going by the commands that were seen. */
#ifndef EPD_CAPTURE_DECODE_SHADOW_H
#define EPD_CAPTURE_DECODE_SHADOW_H

#include "capture/event.h"
#include "chip/command.h"
#include "epdlab/profile.h"
#include "epdlab/wave.h"

#define EPD_OPCODES 256

/* One command, with the data words that followed it. */
typedef struct {
    size_t number; /* from 1; 0 for none */
    int64_t time_ns;
    uint8_t opcode;
    const epd_command *command; /* NULL if the chip has no such opcode */
    const uint8_t *bytes;
    size_t count;
} epd_step;

/* How many of the bytes are parameters, and where the reply starts, after any dummy byte. */
size_t epd_step_sent(const epd_step *step);
size_t epd_step_reply_start(const epd_step *step);

/* The EPD_EFFECT_ bits of a step whose command is known. */
unsigned epd_step_effects(epd_chip_id chip, const epd_step *step);

/* Whether it reads the status register, which hosts do over and over. */
bool epd_opcode_polls(epd_chip_id chip, unsigned opcode);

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

/* The bits of Solomon's 0x21 that act on one plane. */
typedef struct {
    uint8_t bypass, bypass_value, invert;
} epd_plane_bits;

/* What following a capture needs to know of a controller, beyond its commands and its model. */
typedef struct {
    bool short_gates; /* a gate's number is one byte long, not two */
    epd_plane_bits new_plane, old_plane;
    unsigned sizes[4][2]; /* UltraChip: sources and gates, by bits 7:6 of the panel setting */
    bool ddx1_ignores_old;
    bool no_sensor_stage; /* bit 5 of 0x22 reads no sensor */
    bool no_mode_2;       /* bit 3 of 0x22 is a stage, not a display mode */
    uint8_t ping_pong_at; /* the byte of 0x37 that has this bit */
    bool otp_ping_pong;   /* modules are known whose OTP turns ping-pong on */
    bool reads_trailer;   /* 0x33 is known to send the settings after the table */
} epd_chip_traits;

const epd_chip_traits *epd_chip_traits_of(epd_chip_id chip);

typedef struct {
    const epd_profile *profile; /* or NULL; it outlasts a reset */
    epd_chip_id chip;
    bool solomon;
    bool from_reset;             /* a register that was not written has its reset value */
    size_t written[EPD_OPCODES]; /* the number of the last write, or 0 */
    epd_register registers[EPD_OPCODES];
    epd_lut_source lut; /* what the LUT registers hold, selected or not */
    epd_power power;
    bool asleep;
    bool partial; /* UltraChip: the window applies */
} epd_shadow;

/* What a command did. */
typedef struct {
    bool reset, uploaded, sensed_temperature, loaded_otp, refreshed;
    bool mode_2;      /* Solomon's differential display mode */
    bool lost_ram;    /* it went into a sleep that does not keep RAM */
    bool powered_off; /* it did that, and no refresh */
    bool unpowered;   /* it refreshed with the high voltage off */
} epd_outcome;

/* Drops the registers: to their reset values, or to unknown ones. */
void epd_shadow_start(epd_shadow *shadow, epd_chip_id chip, bool from_reset);
epd_outcome epd_shadow_apply(epd_shadow *shadow, const epd_step *step);

/* A parameter of the last write, or `fallback` if there was none. */
unsigned epd_shadow_byte(const epd_shadow *shadow, unsigned opcode, size_t at, unsigned fallback);

/* The waveform that a refresh would play now. */
epd_lut_source epd_shadow_selected_lut(const epd_shadow *shadow);

/* Whether a UC8151's second plane is the red one. */
bool epd_shadow_red_mode(const epd_shadow *shadow);

/* The tables, with the settings and the mode that are in force. */
typedef struct {
    epd_chip_id chip;
    size_t count;
    epd_register registers[EPD_WAVE_MAX_REGISTERS + 2];
} epd_lut_writes;

void epd_shadow_lut_writes(const epd_shadow *shadow, epd_lut_writes *writes);
epd_wave *epd_lut_writes_wave(const epd_lut_writes *writes, epd_error *err);

#endif
