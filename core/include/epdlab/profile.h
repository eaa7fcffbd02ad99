/* A panel's profile: what its specification says. epdlab/profile_file.h loads one. */
#ifndef EPDLAB_PROFILE_H
#define EPDLAB_PROFILE_H

#include "epdlab/chip_id.h"

EPD_BEGIN_DECLS

/* A figure that the specification does not give is NAN. */
typedef struct {
    double min, typical, max;
} epd_limit;

#define EPD_PROFILE_MAX_SETUP 16
#define EPD_SETUP_MAX_BYTES 16

/* A register that this glass needs set after every reset. */
typedef struct {
    uint8_t opcode;
    uint8_t count;
    uint8_t bytes[EPD_SETUP_MAX_BYTES];
} epd_setup_command;

/* Whether the glass has the loop that a controller's break check tests. */
typedef enum {
    EPD_BREAK_LOOP_UNKNOWN,
    EPD_BREAK_LOOP_PRESENT,
    EPD_BREAK_LOOP_ABSENT
} epd_break_loop;

/* Whether the module's OTP makes a Solomon controller swap its RAM planes after mode 2. */
typedef enum {
    EPD_PING_PONG_UNKNOWN,
    EPD_PING_PONG_ON,
    EPD_PING_PONG_OFF
} epd_ping_pong;

/* A waveform that the maker keeps in OTP at a temperature that no panel reaches. */
typedef struct {
    const char *name; /* "full", "fast", "partial" or "grey" */
    int temperature_c;
    bool differential, red, grey;
    uint8_t grey_codes[4]; /* see epd_wave_grey_code() */
} epd_hidden_waveform;

/* Only the library allocates profiles. */
typedef struct {
    char name[64];
    char description[160];
    epd_chip_id chip;
    unsigned width, height; /* sources by gates, which is upright with the cable at the bottom */
    bool red;
    unsigned first_source; /* the controller's source that drives column 0: a multiple of 8 */
    bool mirror_x;         /* sources run from right to left */
    bool mirror_y;         /* gates run from bottom to top */
    double write_hz, read_hz;
    double vcom_v;            /* for waveforms that bring none; NAN keeps the controller's own */
    double update_interval_s; /* the least time between updates that the sheet asks for, or 0 */
    epd_limit temperature_c;
    epd_limit supply_v;
    epd_limit white_reflectance_pct;
    epd_limit contrast;
    epd_limit update_ms; /* at 25 C */
    epd_limit white_l_star, black_l_star, red_l_star, red_a_star;
    epd_limit drift_l_star; /* over 24 hours */
    epd_limit ghosting_l_star;
    size_t setup_count;
    epd_setup_command setup[EPD_PROFILE_MAX_SETUP];
    epd_break_loop break_loop;
    /* What the module does after a reset, until a driver says otherwise. */
    epd_ping_pong ping_pong;
    unsigned default_width, default_height; /* UltraChip; 0 for the panel's own */
    unsigned default_first_source;          /* the source that shows the start of a RAM row */
    size_t hidden_count;
    epd_hidden_waveform hidden[4];
    char source[320]; /* where its facts come from */
    size_t sold_as_count;
    char sold_as[8][64]; /* names on its box */
} epd_profile;

/* Whether the panel is sold with this controller: the profile's, or its other revision. */
bool epd_profile_ships_with(const epd_profile *profile, epd_chip_id chip);

EPD_END_DECLS
#endif
