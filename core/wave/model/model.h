/* The one model of a waveform that every controller and every file form goes through.
 *
 * It holds whatever bytes of the right length can say, so that nothing is lost on the way in or
 * out. It is plain data: assignment copies it. */
#ifndef EPD_WAVE_MODEL_H
#define EPD_WAVE_MODEL_H

#include "epdlab/wave.h"

#define EPD_MAX_PHASES 4
#define EPD_MAX_GROUPS 12

/* Rows sit in slots. Slots 0 to 3 drive the sources, numbered by a black-and-white pixel's code. */
#define EPD_SOURCE_SLOTS 4
#define EPD_SLOT_VCOM 4
#define EPD_SLOTS 5
/* A few controllers have a row for the border. It drives no pixel, so it is not among the slots. */
#define EPD_SLOT_BORDER EPD_SLOTS

typedef enum {
    EPD_LEVEL_REST,  /* 0 V, or on the VCOM row its DC level */
    EPD_LEVEL_HIGH,  /* towards black */
    EPD_LEVEL_LOW,   /* towards white */
    EPD_LEVEL_THIRD, /* the red rail, floating or undefined: see epd_level_symbols() */
    EPD_LEVELS,
} epd_level;

/* Has no padding, so memcmp() compares two. */
typedef struct {
    uint16_t times;         /* that the group plays */
    uint16_t pair_times[2]; /* that each pair of phases plays within it */
    uint8_t frames[EPD_MAX_PHASES];
    uint8_t levels[EPD_MAX_PHASES];
} epd_group;

/* Where the chip has one timing for all rows, each row holds a copy of it. */
typedef struct {
    epd_group groups[EPD_MAX_GROUPS];
} epd_row;

/* Each is one register byte. The codec's scale turns its code into physical units. */
typedef enum {
    EPD_SETTING_FRAME_RATE,
    EPD_SETTING_LINE_TIME,
    EPD_SETTING_DUMMY_LINES,
    EPD_SETTING_SOURCE_HIGH,
    EPD_SETTING_SOURCE_LOW,
    EPD_SETTING_SOURCE_RED,
    EPD_SETTING_GATE,
    EPD_SETTING_GATE_LOW,
    EPD_SETTING_VCOM,
    EPD_SETTING_SUPPLY_OPTION,
    EPD_SETTING_END_OPTION,
    EPD_SETTING_LUT_OPTION,
    EPD_SETTING_LUT_OPTION_2,
    EPD_SETTING_LUT_OPTION_3,
    EPD_SETTING_LUT_OPTION_4,
    EPD_SETTING_LUT_OPTION_5,
    EPD_SETTINGS,
} epd_setting;

/* What a register held beyond the model. */
typedef struct {
    bool odd_length;
    uint8_t length;                       /* as it was written; 0 if it was not */
    uint8_t bits[EPD_REGISTER_MAX_BYTES]; /* reserved bits and surplus bytes */
} epd_raw;

#define EPD_MAX_WAIVERS 12

typedef struct {
    uint8_t rule; /* an epd_lint_rule */
    char reason[512];
} epd_waiver;

typedef struct epd_codec epd_codec;

struct epd_wave {
    const epd_codec *codec;
    char name[128];
    char notes[2048];
    bool untried;
    epd_kind kind;
    epd_colours colours;
    uint8_t grey_codes[EPD_SOURCE_SLOTS]; /* from black to white */
    uint8_t red_code;
    epd_row rows[EPD_SLOT_BORDER + 1];
    uint8_t group_rates[EPD_MAX_GROUPS]; /* frame-rate codes, where each group has its own */
    uint8_t codes[EPD_SETTINGS];         /* the chip's reset value unless stated */
    bool stated[EPD_SETTINGS];
    unsigned gates;                      /* 0 unless stated */
    epd_raw raw[EPD_WAVE_MAX_REGISTERS]; /* in the order of the codec's registers */
    double min_c, max_c; /* the temperatures that it is for; an open end is infinite */
    epd_waiver waivers[EPD_MAX_WAIVERS];
    size_t waiver_count;
};

/* A waveform that drives nothing and states nothing. */
void epd_wave_init(epd_wave *wave, const epd_codec *codec);
/* The same for one that is being designed: it has the layout for its colours, and an end option
 * where the controller needs one. */
void epd_wave_begin(epd_wave *wave, const epd_codec *codec, epd_kind kind, epd_colours colours);
void epd_row_clear(epd_row *row, const epd_codec *codec);

bool epd_wave_drives_border(const epd_wave *wave);

/* The most groups of a row that can play, with the waveform's colours. */
size_t epd_wave_group_limit(const epd_wave *wave, unsigned slot);

/* The number of groups up to the last that is not blank, dead ones included. */
size_t epd_row_used_groups(const epd_row *row, const epd_codec *codec);

void epd_wave_state(epd_wave *wave, epd_setting setting, uint8_t code);

/* In physical units; NAN for a code that is not in the datasheet. */
double epd_wave_setting(const epd_wave *wave, epd_setting setting);

/* Fails unless the chip can show the waveform's kind and colours. */
epd_status epd_wave_check_mode(const epd_wave *wave, epd_error *err);

/* Fails if the options name another controller, as the table's own or as the panel's. */
epd_status epd_wave_check_chip(epd_chip_id chip, const epd_wave_options *options, epd_error *err);

/* Differential, and unchanged pixels rest for half its time or more. Other waveforms may go by the
 * old pixel too, but they redraw every pixel. */
bool epd_wave_is_partial(const epd_wave *wave);

#endif
