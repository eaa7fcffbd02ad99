/* What tells one controller's tables from another's. It covers controllers without a codec too,
 * so that their tables are not mistaken for others of the same length. */
#ifndef EPD_WAVE_TABLE_FORMAT_H
#define EPD_WAVE_TABLE_FORMAT_H

#include "wave/model/codec.h"

#define EPD_FIRST_ROW 0x20
#define EPD_BORDER_ROW 0x25
#define EPD_SOLOMON_TABLE 0x32

typedef struct {
    const uint8_t *bytes; /* NULL if the register is not written */
    size_t count;
} epd_piece;

/* A waveform's bytes, by the register that they go to. */
typedef struct {
    epd_piece table;                                    /* 0x32 */
    epd_piece rows[EPD_BORDER_ROW - EPD_FIRST_ROW + 1]; /* 0x20 to 0x25 */
} epd_pieces;

/* Evidence for a reading. Each point is about a factor of two in how likely it is. */
typedef struct {
    int points;
    int worst;
    char objection[160]; /* what cost the most points, or "" */
} epd_weight;

/* Takes points off, and keeps the reason if it is the worst so far. */
void epd_weight_object(epd_weight *weight, int cost, const char *format, ...) EPD_PRINTF(3, 4);

/* A command whose number of parameters differs between controllers. 0 to 0: it has none such. */
typedef struct {
    uint8_t opcode, fewest, most;
} epd_telltale;

typedef struct epd_table_format epd_table_format;

/* Judges the bytes alone: what they would do on this controller. */
typedef void epd_weigh(const epd_table_format *format, const epd_pieces *pieces,
                       epd_weight *weight);

struct epd_table_format {
    const char *name;    /* as --chip has it, if there is a codec */
    const char *aliases; /* of one without a codec; one space between them */
    const char *like;    /* a more common controller whose tables have the same layout */
    uint16_t sources, gates;
    uint8_t lengths[4];    /* of 0x32's table, bare and with trailers; none if it has rows */
    uint8_t padded_length; /* too long, but drivers send it */
    uint8_t row_opcodes;   /* a bit for each row from 0x20 */
    uint8_t row_length;    /* the most that a row holds, where no codec says so */
    epd_telltale telltales[4];
    uint8_t rare_length; /* one of `lengths` that few drivers use */
    epd_weigh *weigh;    /* NULL if the length is all that is known */
};

/* At most 32, so that a set of them fits in a uint32_t. */
extern const epd_table_format epd_table_formats[];
extern const size_t epd_table_format_count;

/* By any of its names, in any letter case; NULL if it is unknown. */
const epd_table_format *epd_table_format_named(const char *name);

/* NULL if its tables cannot be read yet. */
const epd_codec *epd_table_format_codec(const epd_table_format *format);

/* Its own codec, or that of the controller that it is like, or NULL. */
const epd_codec *epd_table_format_layout(const epd_table_format *format);

epd_weigh epd_weigh_one_table, epd_weigh_ssd1608;
epd_weigh epd_weigh_six_byte_groups, epd_weigh_il91874, epd_weigh_seven_byte_groups;
epd_weigh epd_weigh_three_byte_groups;

#endif
