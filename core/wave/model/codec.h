/* What a controller's waveforms can do, and how its registers hold them. Each controller's
 * descriptor has one epd_codec. */
#ifndef EPD_WAVE_CODEC_H
#define EPD_WAVE_CODEC_H

#include "base/common.h"
#include "controllers/controller.h"
#include "wave/model/model.h"

/* A controller takes its waveform as one table, or as a register for each row. */
#define EPD_TABLE_OPCODE 0x32
#define EPD_FIRST_ROW 0x20
#define EPD_BORDER_ROW 0x25

/* How a setting's byte reads in physical units. */
typedef struct {
    double (*value)(unsigned code); /* NAN off the datasheet's table; NULL without the setting */
    uint8_t reset;
    uint8_t preferred_from; /* of codes with one value, the first from here on is used */
    uint8_t other_bits; /* hold another quantity, which keeps its reset value when this is set */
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

/* A command whose number of parameters differs between controllers. 0 to 0: it lacks the command.
 */
typedef struct {
    uint8_t opcode, fewest, most;
} epd_telltale;

struct epd_table_format;
struct epd_table_parts;
struct epd_weight;
struct epd_table_writer;

/* Judges a table's bytes alone: what they would do on this controller. */
typedef void epd_weigh(const struct epd_table_format *format, const struct epd_table_parts *pieces,
                       struct epd_weight *weight);

/* What helps the importer to tell a controller's tables from those of others. */
typedef struct {
    epd_weigh *weigh; /* NULL if the length is all that is known */
    epd_telltale telltales[4];
    bool needs_name; /* unsupported controllers share its rows, and are as common */
    /* A more common controller with the same layout, which wins unless the file says otherwise. By
     * default it is one with the same layout and a smaller `since`. */
    const char *like;
    uint8_t other_length;   /* of the table, its trailer and reserved bytes */
    bool ignores_border;    /* it has no row at 0x25, but drivers send one */
    uint16_t shortest_side; /* the longer side of the smallest panel that is known to have it */
    uint8_t padded_length;  /* too long, but drivers send it */
    uint8_t rare_length;    /* a right length that few drivers use */
} epd_table_traits;

/* A register's name in Zephyr's devicetree binding. A list ends with one that has no name. */
typedef struct epd_devicetree_property {
    const char *name;
    uint8_t opcode;
    enum {
        EPD_PROPERTY_TABLE,
        EPD_PROPERTY_BYTES,
        EPD_PROPERTY_INT
    } type;
} epd_devicetree_property;

struct epd_codec {
    epd_chip_id chip;
    uint8_t groups[EPD_SLOT_BORDER + 1]; /* 0 where the chip has no such row */
    /* If not 0, only this many play outside red mode, and OTP records have a form for each mode. */
    uint8_t groups_without_red;
    uint8_t phases;
    uint8_t group_bytes; /* where each row keeps its own time; else 0 */
    uint8_t max_frames;
    uint16_t min_times, max_times, max_pair_times;
    unsigned max_gates;
    bool shared_timing; /* all rows have the same frame counts */
    bool gap_ends_row;  /* a group that takes no time ends its row */
    bool all_floating_ends_row;
    bool short_rows_rest; /* it is documented that they stay at 0 V until the longest ends */
    bool red;
    char third_source, third_vcom; /* the symbols of EPD_LEVEL_THIRD */
    unsigned tail_frames;          /* at rest after the last group, within BUSY */
    double tail_ms;                /* likewise, but the same at any frame rate */
    uint8_t tail_option;           /* unless 0, the only end option that gives that tail */
    double extra_busy_ms;          /* beyond the frames, as measured on real panels */
    epd_frame_clock clock;
    epd_scale scales[EPD_SETTINGS];
    uint8_t field_bits[EPD_SETTINGS]; /* 0 where the field fills its byte, or shares it */
    double doubtful_vcom_v; /* unless 0, a VCOM below this may be another controller's code */
    bool red_within_high;   /* the red rail may not be above the high one */
    epd_table_traits traits;

    /* A controller that reads its table in two layouts has a codec for each, and its descriptor
     * has the usual one. The bytes do not tell them apart. Elsewhere all of this is zero. */
    struct {
        const char *name;
        const epd_codec *other;
        bool mode_2; /* the display mode that plays it */
    } variant;

    /* In the order of a listing. */
    const epd_layout *registers;
    size_t register_count;

    /* What follows the table in a driver's array and in OTP. */
    const epd_setting *trailer;
    size_t trailer_size;

    /* Both see layout->size bytes; `pack` gets zeros, and leaves alone what the model lacks. */
    void (*unpack)(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes);
    void (*pack)(const epd_wave *wave, const epd_layout *layout, uint8_t *bytes);

    /* Splits an exported table into lines, with epd_table_line(). */
    void (*annotate)(struct epd_table_writer *writer, const epd_wave *wave,
                     const epd_layout *layout);

    /* May be NULL. Takes the kind or colours from a listing's last write to each opcode. */
    void (*take_mode)(epd_wave *wave, const epd_register *const last[UINT8_MAX + 1]);

    /* May be NULL. Says what a BUSY time rests on beyond the datasheet, or why there is none. */
    const char *(*timing_doubt)(const epd_wave *wave, bool *unknown);
    bool doubts_every_rate; /* that doubt is not about the frame rate */
};

#define EPD_REGISTERS(list) .registers = (list), .register_count = EPD_COUNT(list)
#define EPD_TRAILER(list) .trailer = (list), .trailer_size = EPD_COUNT(list)

/* NULL for EPD_CHIP_UNKNOWN. */
const epd_codec *epd_codec_of(epd_chip_id chip);

/* The controller's codec for a display mode, for a new waveform of these colours, or by the name of
 * its layout. One with a single layout has no such name. */
const epd_codec *epd_codec_in_mode(const epd_codec *codec, bool mode_2);
const epd_codec *epd_codec_for_colours(const epd_codec *codec, epd_colours colours);
epd_status epd_codec_with_layout(const epd_codec **codec, const char *name, epd_error *err);

bool epd_codec_has_one_table(const epd_codec *codec);
bool epd_codec_has_rate_in_table(const epd_codec *codec);

/* False too if a table with its trailer would look like a padded one. */
bool epd_codec_arrays_have_trailer(const epd_codec *codec);

/* Whether red may take either of the pixel codes 2 and 3. */
bool epd_codec_has_two_red_rows(const epd_codec *codec);
uint8_t epd_codec_usual_red_code(const epd_codec *codec);

/* The first family with a register for each row, or the first with one table. */
const epd_controller_family *epd_family_with_rows(bool rows);

/* NULL if the register is no part of this chip's waveforms. */
const epd_layout *epd_codec_layout(const epd_codec *codec, unsigned opcode);

/* The bytes of all its tables together. */
size_t epd_codec_table_size(const epd_codec *codec);

/* The four characters that stand for the levels of a row, by epd_level. Returns `symbols`. */
const char *epd_level_symbols(const epd_codec *codec, unsigned slot, char symbols[EPD_LEVELS + 1]);

/* A group's four levels in one byte, the first in the top bits: both families do this. */
uint8_t epd_levels_pack(const epd_group *group);
void epd_levels_unpack(epd_group *group, uint8_t byte);

/* A group in seven bytes: its times, a level over six bits of frames for each phase, and the times
 * of each pair of phases. A count of 0 skips the group or the pair. */
#define EPD_SEVEN_BYTES 7
#define EPD_SEVEN_BYTE_LIMITS .phases = 4, .max_frames = 63, .max_times = 255, .max_pair_times = 255
void epd_group_unpack_seven(epd_group *group, const uint8_t bytes[EPD_SEVEN_BYTES]);
void epd_group_pack_seven(const epd_group *group, uint8_t bytes[EPD_SEVEN_BYTES]);

/* A pair counts from where a group does, if the controller can repeat it at all. */
uint16_t epd_codec_min_pair_times(const epd_codec *codec);

/* The scale of a setting that has no unit. */
double epd_scale_plain(unsigned code);

#endif
