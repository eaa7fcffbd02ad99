/* All that the driver knows of a controller. Each has one descriptor, in a folder of its own.
 * Other code asks the descriptor, and never which controller or family it has. What a descriptor
 * leaves out is refused. */
#ifndef EPD_CONTROLLERS_CONTROLLER_H
#define EPD_CONTROLLERS_CONTROLLER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "epdlab/chip_id.h"

/* A command that burns OTP or raises an internal VPP, for the bus's burn guard. A list of them ends
 * with one that has no effect. */
typedef struct {
    uint8_t opcode;
    const char *effect; /* follows the opcode in a message */
    /* If `bits` is not 0, the command is safe while they are clear in these parameters. */
    uint8_t bits;
    size_t first_byte, last_byte;
} epd_burn_command;

/* What the controllers of one maker share. */
typedef struct {
    epd_family id;
    const char *name;
    const char *title, *article; /* for messages: "Solomon" and "a" */
    const struct epd_driver *driver;
    const struct epd_family_probe *probe;
    const epd_burn_command *burn_commands;

    /* Waveforms */
    bool has_row_registers; /* a register for each row, instead of one table */
    const struct epd_devicetree_property *properties;

    /* OTP */
    const struct epd_otp_operations *otp;

    /* Captures */
    const struct epd_follower *follower;

} epd_controller_family;

typedef struct {
    epd_chip_id id;
    const char *names[4]; /* ours, then those that it is also sold under */
    const epd_controller_family *family;
    epd_chip_id other_revision; /* which ships in the same panels */
    /* The minor version that added it; 0 for the first release. A file that fits several
     * controllers equally still means the one that it meant before the newer ones came. */
    int since;
    /* The first list that has an opcode, or an operation, decides. One that none has is lacking. */
    const struct epd_command_set *commands[4];
    const struct epd_evidence *evidence[2];
    const struct epd_command_note *notes; /* its own, on commands that it shares; or NULL */

    /* Driving */
    unsigned sources, gates;
    const epd_burn_command *burn_commands; /* beyond its family's, or NULL */
    double write_hz, read_hz;              /* read_hz is 0 if it cannot be read over SPI */
    bool has_red;
    bool has_otp_differential;
    bool rests_unchanged; /* it can hold pixels whose two bits agree at 0 V, with any waveform */
    bool keeps_old_plane; /* the old plane cannot be written: it is whatever was shown last */
    bool otp_waveforms_lack_vcom; /* they play at the VCOM that a reset loads */
    bool sleep_loses_ram;         /* it lacks its family's mode of sleep that keeps RAM */
    bool loads_at_refresh;        /* its datasheet loads from OTP only as a part of a refresh */
    unsigned soft_reset_ms;       /* to wait after a soft reset, whatever BUSY does */
    uint8_t x_address_bytes, y_address_bytes; /* in the commands for size, window and address */
    bool x_in_pixels; /* Solomon: an X address counts pixels, not bytes of eight */
    unsigned temperature_steps_per_c;
    double power_on_ms, power_off_ms; /* as GxEPD2 measured them; 0 if nobody has */
    const char *data_out_pin;         /* where it answers, if that is not SDA */
    struct {
        bool needs_block_settings;      /* 0x74 and 0x7E after each reset */
        bool may_lack_sensor;           /* some revisions have none */
        bool mode_2_for_host_waveforms; /* as shipping drivers do for a differential one */
        bool hv_check_takes_tries;      /* 0x14 has a parameter */
        bool lacks_2_2_v_check;         /* the lowest threshold of 0x15 is 2.3 V */
        uint8_t reset_row_bytes;        /* of the window after a reset, if not the RAM's */
        uint8_t vcom_sense_bits;        /* of 0x29, beside the duration */
    } solomon;
    struct {
        /* Of 0x00. 0x61 overrides the size; it is what shipping drivers send. */
        uint8_t size_bits, otp_lut_bits, black_white_bits;
        /* 0x50: the border, the data's polarity (1 is white, 0 is red) and the interval. The border
         * floats in a differential or windowed refresh. */
        uint8_t full_interval, differential_interval, red_interval, red_window_interval;
        /* 0x50 has two bytes. Those above are then the first, with the polarity in bits 1:0. */
        bool has_long_interval;
        bool may_echo_vcom; /* 0x81 has been seen to give only what 0x82 holds */
        bool has_pump_flag;
        bool may_measure_without_busy; /* nobody has seen 0x40 or 0x51 lower BUSY */
        /* Its code in the reply to 0x70. With a mask of 0 it gives only the version from OTP. */
        struct {
            uint8_t byte, mask, code;
        } revision;
    } ultrachip;

    /* Waveforms */
    const struct epd_codec *codec;

    /* OTP */
    const struct epd_controller_otp *otp; /* NULL if its layout is not known */

    /* Captures */
    struct {
        /* Of controllers that fit a capture alike, the lowest rank is assumed. From 1. */
        unsigned rank;
        bool reads_trailer; /* a read of the LUT is known to give the settings after the table */
        /* Where shipping drivers go beyond the datasheet, and work. */
        uint8_t spare_rows;         /* that they address past the last gate */
        uint16_t far_row;           /* a still later one, which they give for the last; or 0 */
        uint8_t sent_while_busy[2]; /* opcodes, or 0 */
        bool sent_during_reset;     /* any command, while a soft reset holds BUSY */
        /* Solomon */
        struct epd_plane_bits {
            uint8_t bypass, bypass_value, invert;
        } new_plane, old_plane; /* the bits of 0x21 that act on each */
        bool narrows_sources;   /* the second byte of 0x21 can leave out the first eight */
        bool no_sensor_stage;   /* bit 5 of 0x22 reads no sensor */
        bool no_mode_2;         /* bit 3 of 0x22 is a stage, not a display mode */
        uint8_t ping_pong_at;   /* the byte of 0x37 that has this bit */
        bool otp_ping_pong;     /* modules are known whose OTP turns ping-pong on */
        /* UltraChip */
        unsigned sizes[4][2];  /* sources and gates, by bits 7:6 of 0x00 */
        bool ddx1_ignores_old; /* with bit 5 of 0x50, a refresh reads only the new plane */
    } capture;

} epd_controller;

/* Never NULL: an unknown ID gives a descriptor that has only a name. */
const epd_controller *epd_controller_of(epd_chip_id chip);

/* Each in turn, in the order of their IDs; NULL past the last. */
const epd_controller *epd_controller_at(size_t index);

/* Its name in capitals, for messages. Returns `text`. */
#define EPD_TITLE_SIZE 16
const char *epd_controller_title(const epd_controller *controller, char text[EPD_TITLE_SIZE]);

/* Each family in turn; NULL past the last. */
const epd_controller_family *epd_controller_family_at(size_t index);

/* Whether the same bytes burn the same cells on both: they have one OTP layout, voltage, sequence
 * and RAM window. False if either has no known burn, even if `a` is `b`. */
bool epd_otp_burns_agree(epd_chip_id a, epd_chip_id b);

#endif
