/* Finds the readings of a block or of a list of writes, and weighs each. */
#include "wave/import/reading.h"

#include <string.h>

#include "base/common.h"

#define ROW_COUNT (EPD_BORDER_ROW - EPD_FIRST_ROW + 1)

/* Commands of the controllers with one table. */
#define GATES_COMMAND 0x01
#define X_WINDOW_COMMAND 0x44

/* Commands of those with a register for each row. */
#define POWER_COMMAND 0x01
#define RESOLUTION_COMMAND 0x61

/* A row register with fewer bytes is another family's command of the same number. */
#define SHORTEST_BORDER_ROW 6

/* Points. A name outweighs a size, and a command that the controller lacks outweighs a name in a
 * comment: those are often copied from another driver. */
#define NAME_OF_FILE 8
#define NAME_IN_TEXT 6
#define NAME_OF_FOLDER 4
#define NAME_OF_TABLE 4
#define WRONG_COMMAND 7
#define WRONG_SIZE 5
#define INCREDIBLE (-4)

static bool is_blank(const uint8_t *bytes, size_t count)
{
    while (count && !bytes[count - 1])
        count--;
    return !count;
}

static bool is_stated(const epd_import *import, const epd_table_format *format)
{
    return format->codec && format->codec->chip == import->options.chip;
}

/* A file may serve several panels: a command counts against a controller only if no use of it fits,
 * and a little if some do not. */
static void weigh_telltale(const epd_telltale *telltale, const epd_sent *sent, size_t count,
                           epd_weight *weight)
{
    const epd_sent *wrong = NULL;
    bool right = false;
    char where[32] = "it";

    for (const epd_sent *at = sent; at < sent + count; at++) {
        if (at->opcode != telltale->opcode || !at->count)
            continue;
        if (at->count >= telltale->fewest && at->count <= telltale->most)
            right = true;
        else
            wrong = at;
    }
    if (wrong && wrong->line)
        epd_format(where, sizeof(where), "line %u", wrong->line);
    if (wrong)
        epd_weight_object(weight, right ? 1 : WRONG_COMMAND,
                          "%s sends 0x%02X with %u bytes, which that controller does not take",
                          where, wrong->opcode, wrong->count);
}

/* The size that commands set. Several panels in one file count as the smallest. */
static epd_size size_sent(const epd_table_format *format, const epd_sent *sent, size_t count)
{
    unsigned sources = 0, gates = 0;

    for (const epd_sent *at = sent; at < sent + count; at++) {
        const uint8_t *bytes = at->bytes;
        unsigned x = 0, y = 0;

        if (!at->known)
            continue;
        if (!format->row_opcodes && at->opcode == GATES_COMMAND && at->count >= 2 && at->count <= 3)
            y = bytes[0] + 256U * bytes[1] + 1;
        if (!format->row_opcodes && at->opcode == X_WINDOW_COMMAND && at->count == 2)
            x = 8U * EPD_MAX(bytes[0], bytes[1]) + 1;
        if (format->row_opcodes && at->opcode == RESOLUTION_COMMAND && at->count == 3) {
            x = bytes[0];
            y = (unsigned)bytes[1] << 8 | bytes[2];
        }
        if (format->row_opcodes && at->opcode == RESOLUTION_COMMAND && at->count == 4 &&
            format->sources > UINT8_MAX) {
            x = (unsigned)bytes[0] << 8 | bytes[1];
            y = (unsigned)bytes[2] << 8 | bytes[3];
        }
        sources = x && (!sources || x < sources) ? x : sources;
        gates = y && (!gates || y < gates) ? y : gates;
    }
    return (epd_size){sources, gates};
}

static void weigh_small_panel(const epd_table_format *format, unsigned side, epd_weight *weight)
{
    if (side && side < format->traits.shortest_side)
        epd_weight_object(weight, EPD_CLEAR_LEAD, "no known panel of only %u pixels a side has it",
                          side);
}

static void weigh_commands(const epd_table_format *format, const epd_sent *sent, size_t count,
                           epd_weight *weight)
{
    epd_size size = size_sent(format, sent, count);

    for (size_t i = 0;
         i < EPD_COUNT(format->traits.telltales) && format->traits.telltales[i].opcode; i++)
        weigh_telltale(&format->traits.telltales[i], sent, count, weight);
    if (size.narrow > format->sources)
        epd_weight_object(weight, WRONG_SIZE, "the commands set more than its %u sources",
                          format->sources);
    else if (size.wide > format->gates)
        epd_weight_object(weight, WRONG_SIZE, "the commands set %u gates, and it has %u", size.wide,
                          format->gates);
    weigh_small_panel(format, EPD_MAX(size.narrow, size.wide), weight);
}

static void weigh_context(const epd_import *import, epd_reading *reading)
{
    const epd_clues *clues = &import->clues;
    const epd_table_format *format = &reading->format;
    epd_weight *weight = &reading->context;
    uint32_t bit = format->bit;
    epd_size size = clues->size;

    weight->points += clues->in_file_name & bit ? NAME_OF_FILE
                      : clues->in_text & bit    ? NAME_IN_TEXT
                      : clues->in_folder & bit  ? NAME_OF_FOLDER
                                                : 0;
    weight->points += clues->in_table_name & bit ? NAME_OF_TABLE : 0;
    weigh_commands(format, clues->sent, clues->sent_count, weight);
    weigh_small_panel(format, size.at_least ? 0 : size.wide, weight);
    if (size.narrow <= EPD_MIN(format->sources, format->gates) &&
        size.wide <= EPD_MAX(format->sources, format->gates))
        return;
    epd_weight_object(weight, WRONG_SIZE, "it drives %u x %u pixels, and the panel has %s%u x %u",
                      format->sources, format->gates, size.at_least ? "at least " : "", size.narrow,
                      size.wide);
}

static epd_reading *add(epd_readings *readings, const epd_table_format *format,
                        const epd_table_parts *pieces)
{
    if (readings->count == EPD_MAX_READINGS)
        return NULL;
    epd_reading *reading = &readings->list[readings->count++];

    *reading = (epd_reading){*format, *pieces};
    if (format->traits.weigh)
        format->traits.weigh(format, pieces, &reading->bytes);
    weigh_context(readings->import, reading);
    return reading;
}

static bool has_length(const epd_table_format *format, size_t count)
{
    return count && (count == format->lengths[0] || count == format->lengths[1] ||
                     count == format->traits.other_length);
}

static bool is_a_length(size_t count)
{
    for (epd_table_format each = {0}; epd_table_format_next(&each);)
        if (has_length(&each, count))
            return true;
    return false;
}

/* Zeros beyond the table are harmless, but many arrays would fit that way. So they are taken only
 * for a controller that is named, or in a write to 0x32 whose length no controller has. */
static bool ends_in_spare_zeros(const epd_readings *readings, const epd_table_format *format,
                                epd_table_part table)
{
    const epd_clues *clues = &readings->import->clues;
    size_t size = format->lengths[0];

    if (!size || table.count <= size || table.count - size > size / 6 ||
        table.count > EPD_REGISTER_MAX_BYTES || !is_blank(table.bytes + size, table.count - size))
        return false;
    return is_stated(readings->import, format) ||
           (clues->in_text | clues->in_file_name) & format->bit ||
           (readings->of_writes && !is_a_length(table.count));
}

static epd_reading *add_table(epd_readings *readings, const epd_table_format *format,
                              epd_table_part table)
{
    bool native = has_length(format, table.count);
    bool padded = table.count && table.count == format->traits.padded_length;

    if (!native && !padded && !ends_in_spare_zeros(readings, format, table))
        return NULL;
    epd_reading *reading = add(readings, format, &(epd_table_parts){table});

    if (!reading)
        return NULL;
    reading->needs_name = !native;
    reading->bytes.points -= table.count == format->traits.rare_length ? EPD_CLEAR_LEAD : 0;
    return reading;
}

static void add_framed(epd_readings *readings, const epd_table_format *format, epd_table_part table,
                       const char *framing, int points)
{
    epd_reading *reading = add_table(readings, format, table);

    if (!reading)
        return;
    reading->framing = framing;
    reading->context.points += points;
    reading->needs_name &= table.bytes[-1] != EPD_TABLE_OPCODE;
}

static void add_rows_end_to_end(epd_readings *readings, const epd_table_format *format,
                                const uint8_t *bytes, size_t count)
{
    const epd_codec *codec = epd_table_format_layout(format);
    epd_table_parts pieces = {0};

    if (!codec || count != epd_codec_table_size(codec))
        return;
    for (const epd_layout *layout = codec->registers; layout->role == EPD_ROLE_TABLE; layout++) {
        pieces.rows[layout->opcode - EPD_FIRST_ROW] = (epd_table_part){bytes, layout->size};
        bytes += layout->size;
    }
    epd_reading *reading = add(readings, format, &pieces);

    if (reading)
        reading->needs_name = format->traits.needs_name;
}

void epd_readings_of_block(epd_readings *readings, const epd_import *import, const uint8_t *bytes,
                           size_t count)
{
    bool opcode = count > 2 && bytes[0] == EPD_TABLE_OPCODE;

    readings->import = import;
    readings->count = 0;
    readings->of_writes = false;
    epd_format(readings->shape, sizeof(readings->shape), "%zu bytes", count);
    for (epd_table_format each = {0}; epd_table_format_next(&each);) {
        const epd_table_format *format = &each;

        if (format->row_opcodes) {
            add_rows_end_to_end(readings, format, bytes, count);
            continue;
        }
        if (!opcode || has_length(format, count) || !has_length(format, count - 1))
            add_table(readings, format, (epd_table_part){bytes, count});
        if (opcode)
            add_framed(readings, format, (epd_table_part){bytes + 1, count - 1},
                       "the first byte, 0x32, as the opcode", 2);
        if (opcode && bytes[count - 1] == count - 2)
            add_framed(readings, format, (epd_table_part){bytes + 1, count - 2},
                       "the first byte, 0x32, as the opcode, and the last as the count", 4);
        if (opcode && bytes[1] == count - 2)
            add_framed(readings, format, (epd_table_part){bytes + 2, count - 2},
                       "the first two bytes as the opcode and the count", 4);
        if (count > 1 && bytes[0] == count - 1 && !has_length(format, count) &&
            count != format->traits.padded_length)
            add_framed(readings, format, (epd_table_part){bytes + 1, count - 1},
                       "the first byte as the count", 2);
    }
}

/* Rows may be short, or padded with zeros. Other lengths are taken only with --chip. */
static bool rows_fit(const epd_import *import, const epd_table_format *format,
                     const epd_table_parts *pieces)
{
    const epd_codec *codec = format->codec;
    bool stated = is_stated(import, format);
    unsigned present = 0;

    for (unsigned i = 0; i < ROW_COUNT - 1; i++) {
        epd_table_part row = pieces->rows[i];

        if (!row.bytes)
            continue;
        if (!(format->row_opcodes >> i & 1))
            return false;
        size_t size = codec ? epd_codec_layout(codec, EPD_FIRST_ROW + i)->size : format->row_length;

        if (row.count > size && !stated && !is_blank(row.bytes + size, row.count - size))
            return false;
        present |= 1U << i;
    }
    /* The last two rows alone are the waveform of a controller that has no others. */
    return stated || !(format->row_opcodes & 1) ? present : present & 7;
}

static void add_rows(epd_readings *readings, const epd_table_format *format,
                     const epd_table_parts *pieces)
{
    epd_reading *reading =
        rows_fit(readings->import, format, pieces) ? add(readings, format, pieces) : NULL;

    if (reading)
        reading->needs_name = format->traits.needs_name;
    if (reading && pieces->rows[ROW_COUNT - 1].count >= SHORTEST_BORDER_ROW &&
        !(format->row_opcodes >> (ROW_COUNT - 1)))
        epd_weight_object(&reading->context, NAME_OF_FILE + WRONG_SIZE,
                          "it has a row for register 0x25");
}

static void describe(epd_readings *readings, const epd_table_parts *pieces)
{
    char *shape = readings->shape;

    *shape = '\0';
    if (pieces->table.bytes)
        epd_format(shape, sizeof(readings->shape), "%zu bytes", pieces->table.count);
    for (unsigned i = 0; !pieces->table.bytes && i < ROW_COUNT - 1; i++)
        if (pieces->rows[i].bytes)
            epd_format(shape + strlen(shape), sizeof(readings->shape) - strlen(shape), "%s 0x%02X",
                       *shape ? "" : "registers", EPD_FIRST_ROW + i);
}

void epd_readings_of_writes(epd_readings *readings, const epd_import *import,
                            const epd_register *writes, size_t count)
{
    epd_sent own[UINT8_MAX + 1] = {0};
    epd_table_parts pieces = {0};

    for (const epd_register *at = writes; at < writes + count; at++) {
        epd_table_part piece = {at->bytes, at->count};

        if (at->opcode == EPD_TABLE_OPCODE)
            pieces.table = piece;
        else if (at->opcode >= EPD_FIRST_ROW && at->opcode <= EPD_BORDER_ROW)
            pieces.rows[at->opcode - EPD_FIRST_ROW] = piece;
        own[at->opcode] = epd_sent_of(at, 0);
    }
    readings->import = import;
    readings->count = 0;
    readings->of_writes = true;
    describe(readings, &pieces);
    for (epd_table_format each = {0}; epd_table_format_next(&each);) {
        const epd_table_format *format = &each;

        if (pieces.table.bytes)
            add_table(readings, format, pieces.table);
        else if (format->row_opcodes)
            add_rows(readings, format, &pieces);
    }
    for (epd_reading *at = readings->list; at < readings->list + readings->count; at++) {
        const epd_codec *codec = at->format.codec;

        weigh_commands(&at->format, own, EPD_COUNT(own), &at->context);
        /* Revisions share a layout but not their voltage codes, so neither is the default. */
        if (codec && at->format.traits.like && epd_chip_other_revision(codec->chip) &&
            at->format.row_opcodes && own[POWER_COMMAND].count)
            at->context.points += EPD_CLEAR_LEAD;
    }
}

const epd_reading *epd_readings_most_credible(const epd_readings *readings)
{
    const epd_reading *best = NULL;

    for (const epd_reading *at = readings->list; at < readings->list + readings->count; at++)
        if (!best || at->bytes.points > best->bytes.points)
            best = at;
    return best;
}

bool epd_reading_is_credible(const epd_reading *reading)
{
    return reading && reading->bytes.points > INCREDIBLE;
}
