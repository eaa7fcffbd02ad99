/* Arrays that hold a driver's commands, one after another. */
#include <strings.h>

#include "base/common.h"
#include "wave/source/table.h"

#define OPCODE_FIRST_END 0xFE
#define OPCODE_FIRST_DELAY 0xFF
#define LENGTH_FIRST_MARKERS 0xFD /* and above: wait, reset and the like */
#define DELAY_FOLLOWS 0x80

typedef struct {
    const uint8_t *at, *end;
    epd_register writes[EPD_TABLE_MAX_WRITES];
    size_t count;
    bool ended, has_table, has_long_table, has_too_many;
} command_reader;

static bool take(command_reader *reader, uint8_t opcode, size_t count)
{
    if (count > (size_t)(reader->end - reader->at))
        return false;
    reader->has_too_many |= reader->count == EPD_COUNT(reader->writes);
    reader->count -= reader->has_too_many;
    epd_register *write = &reader->writes[reader->count++];
    bool row = opcode >= EPD_FIRST_ROW && opcode < EPD_BORDER_ROW && count >= 6;

    *write = (epd_register){opcode, EPD_MIN(count, EPD_REGISTER_MAX_BYTES)};
    memcpy(write->bytes, reader->at, write->count);
    reader->at += count;
    reader->has_table |= (row && count % 6 <= 2) || (opcode == EPD_SOLOMON_TABLE && count >= 29);
    reader->has_long_table |= count > EPD_REGISTER_MAX_BYTES;
    return true;
}

/* Each of these reads one entry, and is false if the bytes are not in its order. */
static bool opcode_first(command_reader *reader)
{
    uint8_t opcode = *reader->at++;

    reader->ended = opcode == OPCODE_FIRST_END;
    if (reader->ended || reader->at == reader->end)
        return reader->ended;
    size_t count = *reader->at++;

    return opcode == OPCODE_FIRST_DELAY || take(reader, opcode, count);
}

static bool length_first(command_reader *reader)
{
    size_t length = *reader->at++;

    reader->ended = length == 0;
    if (reader->ended || length >= LENGTH_FIRST_MARKERS)
        return true;
    if (reader->at == reader->end)
        return false;
    uint8_t opcode = *reader->at++;

    return take(reader, opcode, length - 1);
}

/* As in CircuitPython's displayio. */
static bool flagged_delay(command_reader *reader)
{
    if (reader->end - reader->at < 2)
        return false;
    uint8_t opcode = *reader->at++, length = *reader->at++;

    if (!take(reader, opcode, length & (DELAY_FOLLOWS - 1)))
        return false;
    return !(length & DELAY_FOLLOWS) || reader->at++ < reader->end;
}

static const struct {
    const char *order;
    bool (*read)(command_reader *reader);
} dialects[] = {
    {"opcode, length, data", opcode_first},
    {"length, opcode, data", length_first},
    {"opcode, length and delay flag, data", flagged_delay},
};

static bool read_all(command_reader *reader, size_t dialect, const epd_table *table)
{
    *reader = (command_reader){table->bytes, table->bytes + table->count};
    while (reader->at < reader->end && !reader->ended)
        if (!dialects[dialect].read(reader))
            return false;
    return reader->at == reader->end && reader->count;
}

static bool is_called_init(const char *name)
{
    while (*name && strncasecmp(name, "init", 4) != 0)
        name++;
    return *name;
}

void epd_table_read_commands(epd_tables *tables, epd_table *table)
{
    bool fits = epd_import_block_fits(table->bytes, table->count);
    command_reader reader;

    /* Its name and its length make it an UltraChip row, however its bytes happen to parse. */
    if (table->opcode && (table->count == 42 || table->count == 44 || table->count == 60))
        return;
    for (size_t i = 0; table->count && i < EPD_COUNT(dialects); i++) {
        if (!read_all(&reader, i, table))
            continue;
        if (reader.has_too_many && (fits || !reader.has_table || !reader.ended))
            continue;
        /* A plain table may parse by chance, so one of a table's length needs every sign. */
        if (reader.has_table
                ? fits && !reader.ended
                : !reader.ended || table->order ||
                      (fits && ((i && !is_called_init(table->name)) || reader.count < 4)))
            continue;
        table->form = reader.has_table ? EPD_FORM_COMMANDS : EPD_FORM_SETTINGS;
        table->order = dialects[i].order;
        table->listed = true;
        epd_tables_keep_writes(tables, table, reader.writes, reader.count);
        if (reader.has_long_table)
            table->problem =
                "it writes more than 160 bytes to one register, so it is for another controller";
        if (reader.has_too_many)
            table->problem = "it lists more than 64 commands: keep those of one waveform";
        if (reader.has_table)
            return;
    }
}
