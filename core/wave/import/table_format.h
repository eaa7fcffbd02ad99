/* What tells one controller's tables from another's. It covers controllers without a codec too,
 * so that their tables are not mistaken for others of the same length. */
#ifndef EPD_WAVE_TABLE_FORMAT_H
#define EPD_WAVE_TABLE_FORMAT_H

#include "wave/model/codec.h"

typedef struct {
    const uint8_t *bytes; /* NULL if the register is not written */
    size_t count;
} epd_table_part;

/* A waveform's bytes, by the register that they go to. */
typedef struct epd_table_parts {
    epd_table_part table;                                    /* 0x32 */
    epd_table_part rows[EPD_BORDER_ROW - EPD_FIRST_ROW + 1]; /* 0x20 to 0x25 */
} epd_table_parts;

/* Evidence for a reading. Each point is about a factor of two in how likely it is. */
typedef struct epd_weight {
    int points;
    int worst;
    char objection[160]; /* what cost the most points, or "" */
} epd_weight;

/* Takes points off, and keeps the reason if it is the worst so far. */
void epd_weight_object(epd_weight *weight, int cost, const char *format, ...) EPD_PRINTF(3, 4);

typedef struct epd_table_format {
    const char *name;    /* as --chip has it, if there is a codec */
    const char *aliases; /* of one without a codec; one space between them */
    unsigned sources, gates;
    uint8_t lengths[2];  /* of the one table, bare and with its trailer; none if it has rows */
    uint8_t row_opcodes; /* a bit for each row from 0x20 */
    uint8_t row_length;  /* the most that a row holds, where no codec says so */
    epd_table_traits traits;
    const epd_codec *codec; /* NULL if the controller is not supported */
    uint32_t bit;           /* stands for it in a set of formats */
} epd_table_format;

/* From core/controllers/unsupported.c. */
extern const epd_table_format epd_unsupported_formats[];
extern const size_t epd_unsupported_format_count;
extern const char *const epd_part_number_starts[]; /* of any e-paper controller; ends with NULL */

/* Each format in turn, the supported ones first. Start with a zeroed one; false after the last. */
bool epd_table_format_next(epd_table_format *format);

/* By any of its names, in any letter case. All zeros if the name is unknown. */
epd_table_format epd_table_format_named(const char *name);

/* Its own codec, or that of the controller that it is like, or NULL. */
const epd_codec *epd_table_format_layout(const epd_table_format *format);

/* Of a controller's two layouts, the one that a table's bytes suggest; NULL if both fit alike. */
const epd_codec *epd_table_likely_layout(const epd_codec *codec, epd_table_part table);

epd_weigh epd_weigh_one_table, epd_weigh_twenty_phases;
epd_weigh epd_weigh_six_byte_groups, epd_weigh_vcom_header, epd_weigh_seven_byte_groups;
epd_weigh epd_weigh_three_byte_groups;

#endif
