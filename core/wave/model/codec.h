/* What each controller can do, and where it keeps it. A new controller is one epd_codec. */
#ifndef EPD_WAVE_CODEC_H
#define EPD_WAVE_CODEC_H

#include "wave/model/model.h"

/* How a setting's byte reads in physical units. */
typedef struct {
    double (*value)(unsigned code); /* NAN off the datasheet's table; NULL without the setting */
    uint8_t reset;
    uint8_t preferred_from; /* of codes with one value, the first from here on is used */
} epd_scale;

typedef enum {
    EPD_ROLE_TABLE,
    EPD_ROLE_SETTINGS,
    EPD_ROLE_GATES, /* belongs to the panel, but a listing gives it for the timing */
} epd_role;

typedef struct {
    uint8_t opcode;
    epd_role role;
    uint8_t size;
    uint8_t usual_size;      /* where drivers send less than `size` */
    uint8_t slot;            /* of a table that holds one row */
    epd_setting settings[5]; /* one for each byte */
} epd_layout;

#define EPD_LAYOUT_SETTINGS(opcode, size, ...)                                                     \
    {                                                                                              \
        opcode, EPD_ROLE_SETTINGS, size, .settings = { __VA_ARGS__ }                               \
    }

typedef enum {
    EPD_CLOCK_GLOBAL,    /* one frame rate */
    EPD_CLOCK_LINES,     /* (gates + dummy lines) x line time */
    EPD_CLOCK_PER_GROUP, /* a frame rate for each group */
} epd_frame_clock;

struct epd_codec {
    epd_chip_id chip;
    uint8_t groups[EPD_SLOTS]; /* 0 where the chip has no such row */
    uint8_t phases;
    uint8_t max_frames;
    uint16_t min_times, max_times, max_pair_times;
    unsigned max_gates;
    bool shared_timing; /* all rows have the same frame counts */
    bool gap_ends_row;  /* a group that takes no time ends its row */
    bool all_floating_ends_row;
    bool red;
    char third_source, third_vcom; /* the symbols of EPD_LEVEL_THIRD */
    unsigned tail_frames;          /* at rest after the last group, within BUSY */
    epd_frame_clock clock;
    epd_scale scales[EPD_SETTINGS];

    /* In the order of a listing. */
    const epd_layout *registers;
    size_t register_count;

    /* What follows the table in a driver's array and in OTP. */
    const epd_setting *trailer;
    size_t trailer_size;

    /* Both see layout->size bytes; `pack` gets zeros, and leaves alone what the model lacks. */
    void (*unpack)(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes);
    void (*pack)(const epd_wave *wave, const epd_layout *layout, uint8_t *bytes);

    /* May be NULL. Says what a BUSY time rests on beyond the datasheet, or why there is none. */
    const char *(*timing_doubt)(const epd_wave *wave, bool *unknown);
};

extern const epd_codec epd_codec_uc8151, epd_codec_uc8151d, epd_codec_uc8175;
extern const epd_codec epd_codec_ssd1673, epd_codec_ssd1675, epd_codec_ssd1675b, epd_codec_ssd1680;

/* NULL for EPD_CHIP_UNKNOWN. */
const epd_codec *epd_codec_of(epd_chip_id chip);

/* NULL if the register is no part of this chip's waveforms. */
const epd_layout *epd_codec_layout(const epd_codec *codec, unsigned opcode);

/* The bytes of all its tables together. */
size_t epd_codec_table_size(const epd_codec *codec);

/* The four characters that stand for the levels of a row, by epd_level. Returns `symbols`. */
const char *epd_level_symbols(const epd_codec *codec, unsigned slot, char symbols[EPD_LEVELS + 1]);

/* A group's four levels in one byte, the first in the top bits: both families do this. */
uint8_t epd_levels_pack(const epd_group *group);
void epd_levels_unpack(epd_group *group, uint8_t byte);

/* The scale of a setting that has no unit. */
double epd_scale_plain(unsigned code);

#endif
