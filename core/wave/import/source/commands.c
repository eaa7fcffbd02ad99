/* Arrays that hold a driver's commands, one after another. Every dialect is tried, and the one
 * whose commands are the most credible is taken. */
#include "wave/import/source/table.h"

#include "base/common.h"

#define OPCODE_FIRST_END 0xFE
#define OPCODE_FIRST_DELAY 0xFF
#define LENGTH_FIRST_MARKERS 0xFD /* and above: wait, reset and the like */
#define DELAY_FOLLOWS 0x80
#define TAGGED_DELAY 0xFE

#define SHORTEST_TABLE 29
#define LAST_ROW_OF_ANY_CHIP 0x29
#define MOST_PARAMETERS 12
#define FEWEST_SETTINGS 4

/* Points for a dialect. */
#define TABLE_POINTS 4
#define ODDITY_POINTS 5

bool epd_write_loads_table(unsigned opcode, size_t count)
{
    if (opcode == EPD_TABLE_OPCODE)
        return count >= SHORTEST_TABLE;
    return opcode >= EPD_FIRST_ROW && opcode < EPD_BORDER_ROW && count >= EPD_SHORTEST_ROW;
}

void epd_commands_clear(epd_commands *commands)
{
    commands->count = commands->flat.count = 0;
    commands->tables = commands->implausible = 0;
    commands->has_long_table = commands->has_too_many = false;
}

void epd_commands_add(epd_commands *commands, uint8_t opcode, const uint8_t *bytes,
                      const epd_origin *origins, size_t count)
{
    epd_array *flat = &commands->flat;
    bool row = opcode >= EPD_FIRST_ROW && opcode <= LAST_ROW_OF_ANY_CHIP;

    commands->tables += epd_write_loads_table(opcode, count);
    commands->implausible += opcode ? count > MOST_PARAMETERS && !row && opcode != EPD_TABLE_OPCODE
                                    : !count || count > MOST_PARAMETERS;
    commands->has_long_table |= count > EPD_REGISTER_MAX_BYTES;
    count = EPD_MIN(count, EPD_REGISTER_MAX_BYTES);
    commands->has_too_many |=
        commands->count == EPD_TABLE_MAX_WRITES || flat->count + count >= EPD_ARRAY_MAX_BYTES;
    if (commands->has_too_many)
        return;
    epd_register *write = &commands->writes[commands->count++];

    *write = (epd_register){opcode, count};
    flat->origins[flat->count] = (epd_origin){0};
    flat->bytes[flat->count++] = opcode;
    for (size_t i = 0; i < count; i++) {
        flat->origins[flat->count] = origins[i];
        flat->bytes[flat->count++] = write->bytes[i] = bytes[i];
    }
}

void epd_table_keep_commands(epd_tables *tables, epd_table *table, const epd_commands *commands,
                             const char *order)
{
    const epd_array *flat = &commands->flat;

    if (!table->bytes)
        epd_tables_keep_bytes(tables, table, flat->bytes, flat->origins, flat->count);
    table->form = commands->tables ? EPD_FORM_COMMANDS : EPD_FORM_SETTINGS;
    table->order = order;
    table->listed = true;
    epd_tables_keep_writes(tables, table, commands->writes, commands->count);
    if (commands->has_long_table)
        table->problem =
            "it writes more than 240 bytes to one register, so it is for another controller";
    if (commands->has_too_many)
        table->problem = "it lists more than 64 commands: keep those of one waveform";
}

typedef struct {
    const epd_table *table;
    const uint8_t *at, *end;
    epd_commands commands;
    bool ended; /* with a marker, or after as many commands as it announced */
} command_reader;

static size_t left(const command_reader *reader)
{
    return (size_t)(reader->end - reader->at);
}

static bool skip(command_reader *reader, size_t count)
{
    if (count > left(reader))
        return false;
    reader->at += count;
    return true;
}

static bool take(command_reader *reader, uint8_t opcode, size_t count)
{
    const uint8_t *data = reader->at;

    if (!skip(reader, count))
        return false;
    epd_commands_add(&reader->commands, opcode, data,
                     reader->table->origins + (data - reader->table->bytes), count);
    return true;
}

/* What is left, if it is one of the endings in use: FE, FF or 00, alone or with a length. */
static bool take_ending(command_reader *reader)
{
    const uint8_t *at = reader->at;

    reader->ended = left(reader) <= 2 && (*at == 0 || *at >= OPCODE_FIRST_END) &&
                    (left(reader) == 1 || at[1] == 0 || at[1] == *at);
    return reader->ended && skip(reader, left(reader));
}

/* Each of these reads one entry, and is false if the bytes are not in its order. */
static bool opcode_first(command_reader *reader)
{
    const uint8_t *at = reader->at;

    if (take_ending(reader))
        return true;
    if (*at == OPCODE_FIRST_END || !skip(reader, 2))
        return false;
    /* In place of a length, the mark of a delay is followed by two bytes of time. */
    if (*at != OPCODE_FIRST_DELAY && at[1] == OPCODE_FIRST_DELAY)
        return take(reader, *at, 0) && skip(reader, 2);
    return *at == OPCODE_FIRST_DELAY || take(reader, *at, at[1]);
}

static bool length_first(command_reader *reader)
{
    size_t length = *reader->at++;

    reader->ended = length == 0;
    if (reader->ended || length >= LENGTH_FIRST_MARKERS)
        return true;
    return skip(reader, 1) && take(reader, reader->at[-1], length - 1);
}

/* These two are as in CircuitPython's displayio. */
static bool flagged_delay(command_reader *reader)
{
    const uint8_t *at = reader->at;

    return take_ending(reader) || (skip(reader, 2) && take(reader, *at, at[1] % DELAY_FOLLOWS) &&
                                   skip(reader, at[1] >= DELAY_FOLLOWS));
}

static bool two_byte_length(command_reader *reader)
{
    const uint8_t *at = reader->at;

    return skip(reader, 3) && take(reader, *at, (size_t)(at[1] % DELAY_FOLLOWS) << 8 | at[2]) &&
           skip(reader, at[1] >= DELAY_FOLLOWS);
}

/* This and the next read the whole list. */
static bool counted(command_reader *reader)
{
    size_t count = *reader->at++;

    while (count && left(reader) && flagged_delay(reader))
        count--;
    reader->ended = !count;
    return reader->ended;
}

/* The longest run of bytes that each follow the same tag shows which tags are in use. */
static const uint8_t *find_tagged_table(const command_reader *reader)
{
    const uint8_t *longest = NULL;
    size_t most = 0;

    for (const uint8_t *at = reader->at; reader->end - at > 3; at++) {
        size_t count = 0;

        if (at[0] == at[2] || !at[2] || !epd_write_loads_table(at[1], SHORTEST_TABLE))
            continue;
        while (2 * count + 3 < (size_t)(reader->end - at) && at[2 * count + 2] == at[2])
            count++;
        if (count >= SHORTEST_TABLE && count > most) {
            longest = at;
            most = count;
        }
    }
    return longest;
}

/* As u8g2's macros make it: one tag before each opcode, and another before each parameter. */
static bool tagged(command_reader *reader)
{
    const uint8_t *tags = find_tagged_table(reader);
    uint8_t bytes[EPD_REGISTER_MAX_BYTES + 1];
    epd_origin origins[EPD_COUNT(bytes)];

    while (tags && left(reader)) {
        uint8_t tag = *reader->at++;
        size_t count = 0;

        if (tag == tags[2] || ((tag == tags[0] || tag == TAGGED_DELAY) && !skip(reader, 1)))
            return false;
        if (tag != tags[0])
            continue;
        uint8_t opcode = reader->at[-1];

        for (; left(reader) >= 2 && *reader->at == tags[2]; reader->at += 2) {
            if (count == EPD_COUNT(bytes))
                continue;
            bytes[count] = reader->at[1];
            origins[count++] = reader->table->origins[reader->at + 1 - reader->table->bytes];
        }
        epd_commands_add(&reader->commands, opcode, bytes, origins, count);
    }
    reader->ended = true;
    return tags;
}

typedef struct {
    const char *order;
    bool (*read)(command_reader *reader);
    bool scatters; /* a command's data do not stand together */
} dialect;

static const dialect dialects[] = {
    {"opcode, length, data", opcode_first},
    {"length, opcode, data", length_first},
    {"opcode, length and delay flag, data", flagged_delay},
    {"opcode, two-byte length and delay flag, data", two_byte_length},
    {"the number of commands, then opcode, length and delay flag, data", counted},
    {"a tag before each opcode and each byte", tagged, true},
};

static bool read_all(command_reader *reader, const dialect *tried, const epd_table *table)
{
    reader->table = table;
    reader->at = table->bytes;
    reader->end = table->bytes + table->count;
    reader->ended = false;
    epd_commands_clear(&reader->commands);
    while (left(reader) && !reader->ended)
        if (!tried->read(reader))
            return false;
    return !left(reader) && reader->commands.count;
}

static bool has_whole_table(const epd_commands *commands)
{
    for (size_t i = 0; i < commands->count; i++)
        if (commands->writes[i].opcode == EPD_TABLE_OPCODE)
            return epd_import_block_fits(commands->writes[i].bytes, commands->writes[i].count);
    return commands->tables > 1;
}

/* 0 or less if it is no list. A plain table may parse by chance, so an array of a table's length
 * needs more signs. */
static int weigh(const command_reader *reader, const dialect *tried, bool fits)
{
    const epd_commands *commands = &reader->commands;
    const char *name = reader->table->name;
    bool called_list = epd_name_has(name, "init seq start setup");

    if (commands->has_too_many && (fits || !commands->tables || !reader->ended))
        return 0;
    if (commands->tables)
        return fits && (commands->implausible || !has_whole_table(commands) ||
                        (!reader->ended && commands->count == 1))
                   ? 0
                   : 1 + reader->ended + TABLE_POINTS * (int)commands->tables -
                         ODDITY_POINTS * (int)commands->implausible;
    if ((fits || !reader->ended) && (commands->implausible || commands->count < FEWEST_SETTINGS))
        return 0;
    bool marked = tried == dialects && reader->end[-1] == OPCODE_FIRST_END;

    return reader->ended && (marked || (!fits && tried->read == length_first)) ? 1 : called_list;
}

static bool load_the_same(const epd_commands *a, const epd_commands *b)
{
    return a->flat.count == b->flat.count &&
           memcmp(a->flat.bytes, b->flat.bytes, a->flat.count) == 0;
}

void epd_table_read_commands(epd_tables *tables, epd_table *table)
{
    bool fits = epd_import_block_fits(table->bytes, table->count), tied = false;
    command_reader readers[2], *reader = readers, *best = NULL;
    const dialect *chosen = NULL;
    int most = 0;

    /* Its name and its length make it a row, however its bytes happen to parse. */
    if (table->opcode && (table->count == 42 || table->count == 44 || table->count == 60))
        return;
    for (const dialect *at = dialects; table->count && at < dialects + EPD_COUNT(dialects); at++) {
        int points = read_all(reader, at, table) ? weigh(reader, at, fits) : 0;

        tied |= best && points == most && !load_the_same(&best->commands, &reader->commands);
        if (points <= most)
            continue;
        most = points;
        chosen = at;
        tied = false;
        best = reader;
        reader = readers + (reader == readers);
    }
    if (!best)
        return;
    if (chosen->scatters)
        table->bytes = NULL;
    epd_table_keep_commands(tables, table, &best->commands, chosen->order);
    if (tied && best->commands.tables)
        table->problem = "it can be read as two different command lists: write its commands as a "
                         "listing, one a line";
}

/* Commands written as structs or tuples: {opcode, {data}, count}, alone or in a list. */

#define MOST_FIELDS 5
#define LAST_RECORD 0xFF

typedef struct {
    uint8_t opcode;
    int64_t length; /* the first number after the opcode, or -1 */
    epd_array data;
    bool has_data;
} record;

/* The bracket that opens the value, after a type's name as in Go and Rust; or NULL. */
static const epd_token *opening_of(epd_token_span value)
{
    const epd_token *at = value.start;

    while (at < value.end && epd_token_skip(at) < value.end)
        at = epd_token_skip(at);
    return at < value.end && at->partner && at - value.start < 8 ? at : NULL;
}

/* Takes `.name =` or `name:` off the field, and says whether it may be an opcode's. */
static bool skip_label(epd_token_span *field)
{
    const epd_token *name = field->start + epd_token_is(field->start, ".");
    char text[EPD_TABLE_NAME_SIZE];

    if (name->kind != EPD_TOKEN_NAME || !epd_token_among(name + 1, "= :"))
        return true;
    field->start = name + 2;
    epd_token_name(name, text, sizeof(text));
    return epd_name_has(text, "cmd command op reg");
}

/* EPD_ERR_FAILED if it is not a record at all; another error if a field cannot be read. */
static epd_status read_record(epd_source_code *source, const epd_definition *user,
                              const epd_token *open, record *out, epd_error *err)
{
    epd_token_span field = {0};
    int64_t number = 0;

    out->opcode = 0;
    out->length = -1;
    out->has_data = false;
    out->data.count = 0;
    for (int i = 0; open && epd_span_next_item(open, &field); i++) {
        epd_token_span value = field;
        bool may_be_opcode = skip_label(&value);

        if (i == MOST_FIELDS)
            return EPD_ERR_FAILED;
        if (epd_code_number(source, user, value, &number, err) == EPD_OK) {
            if (!i && (!may_be_opcode || number < 0 || number > UINT8_MAX))
                return EPD_ERR_FAILED;
            out->opcode = i ? out->opcode : (uint8_t)number;
            out->length = i && out->length < 0 ? number : out->length;
        } else if (i && !epd_token_among(value.start, "sizeof len NULL nullptr None nil")) {
            if (out->has_data || epd_token_is_text(value.start))
                return EPD_ERR_FAILED;
            out->has_data = true;
            EPD_TRY(epd_code_bytes(source, user, value, &out->data, err));
        } else if (!i) {
            return EPD_ERR_FAILED;
        }
    }
    return field.start ? EPD_OK : EPD_ERR_FAILED;
}

static bool counts_its_data(const record *entry)
{
    return entry->length == (int64_t)entry->data.count ||
           entry->length == (int64_t)entry->data.count + DELAY_FOLLOWS;
}

/* A driver sends as many bytes as the count says, and C fills the rest of the member with zeros. */
static void apply_length(record *entry)
{
    epd_array *data = &entry->data;

    if (entry->length < 0 || entry->length > EPD_REGISTER_MAX_BYTES || counts_its_data(entry))
        return;
    for (; data->count < (size_t)entry->length; data->count++) {
        data->bytes[data->count] = 0;
        data->origins[data->count] = (epd_origin){0};
    }
    data->count = (size_t)entry->length;
}

static bool add_one(epd_tables *tables, const epd_definition *definition, const char *name,
                    record *entry)
{
    epd_commands commands;

    if (entry->length >= EPD_SHORTEST_ROW)
        apply_length(entry);
    bool row = entry->opcode != EPD_TABLE_OPCODE &&
               epd_write_loads_table(EPD_MIN(entry->opcode, EPD_BORDER_ROW - 1), entry->data.count);

    epd_commands_clear(&commands);
    epd_commands_add(&commands, entry->opcode, entry->data.bytes, entry->data.origins,
                     entry->data.count);
    if (commands.implausible || (row && entry->data.count > EPD_LONGEST_ROW))
        return false;
    epd_table *table = epd_tables_add(tables, definition, name);

    if (table && row && entry->opcode <= EPD_BORDER_ROW) {
        epd_tables_keep_bytes(tables, table, entry->data.bytes, entry->data.origins,
                              entry->data.count);
        epd_table_read_name(table);
        table->sent_to = 1U << (entry->opcode - EPD_FIRST_ROW);
        table->sent_line = definition->name->line;
        table->listed = true;
    } else if (table) {
        epd_table_keep_commands(tables, table, &commands, "opcode, data, count");
        table->listed = commands.tables;
    }
    return true;
}

/* Whether the number in a list's records is a count: it may be a delay. */
static bool has_counts(epd_source_code *source, const epd_definition *user, const epd_token *open)
{
    epd_error unknown;
    record entry;
    int votes = 0;

    epd_token_span item = {0};

    for (int i = 0; i <= EPD_TABLE_MAX_WRITES && epd_span_next_item(open, &item); i++) {
        if (read_record(source, user, opening_of(item), &entry, &unknown) != EPD_OK)
            return false;
        if (entry.length == LAST_RECORD || (entry.data.count <= 1 && entry.length <= 0))
            continue;
        if (counts_its_data(&entry))
            votes++;
        else if (entry.length < 0 || !epd_write_loads_table(entry.opcode, (size_t)entry.length))
            votes--;
    }
    return votes > 0;
}

static bool add_list(epd_tables *tables, const epd_definition *definition, const char *name,
                     const epd_token *open)
{
    epd_source_code *source = &tables->source;
    bool counts = has_counts(source, definition, open), has_data = false;
    epd_commands commands;
    epd_error problem;
    record entry;

    epd_commands_clear(&commands);
    for (epd_token_span item = {0}; epd_span_next_item(open, &item);) {
        if (read_record(source, definition, opening_of(item), &entry, &problem) != EPD_OK)
            return false;
        if (commands.has_too_many)
            break;
        if (counts && entry.length == LAST_RECORD)
            break;
        if (counts && entry.length >= DELAY_FOLLOWS && entry.data.count < DELAY_FOLLOWS)
            entry.length -= DELAY_FOLLOWS;
        if (counts)
            apply_length(&entry);
        has_data |= entry.has_data;
        if (entry.opcode || entry.data.count)
            epd_commands_add(&commands, entry.opcode, entry.data.bytes, entry.data.origins,
                             entry.data.count);
    }
    if (!has_data || commands.implausible || (commands.has_too_many && !commands.tables))
        return false;
    epd_table *table = epd_tables_add(tables, definition, name);

    if (table)
        epd_table_keep_commands(tables, table, &commands, "a struct or tuple for each command");
    return true;
}

bool epd_tables_add_records(epd_tables *tables, const epd_definition *definition, const char *name)
{
    const epd_token *open = opening_of(definition->value);
    epd_error problem;
    record entry;

    if (!open || tables->source.language == EPD_LANGUAGE_DEVICETREE)
        return false;
    if (!definition->size_count &&
        read_record(&tables->source, definition, open, &entry, &problem) == EPD_OK &&
        entry.has_data)
        return add_one(tables, definition, name, &entry);
    return add_list(tables, definition, name, open);
}
