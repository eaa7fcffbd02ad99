/* Commands written as structs or tuples: {opcode, {data}, count}, alone or in a list. */
#include "base/common.h"
#include "wave/import/source/commands.h"

#define MOST_FIELDS 5
#define DELAY_FOLLOWS 0x80
#define LAST_RECORD 0xFF

typedef struct {
    uint8_t opcode;
    int64_t length; /* the first number after the opcode, or -1 */
    epd_array data;
    bool has_data;
} record;

/* The bracket that opens the value, after a type's name as in Go and Rust; or NULL. */
static const epd_token *opening_of(epd_span value)
{
    const epd_token *at = value.start;

    while (at < value.end && epd_token_skip(at) < value.end)
        at = epd_token_skip(at);
    return at < value.end && at->partner && at - value.start < 8 ? at : NULL;
}

/* Takes `.name =` or `name:` off the field, and says whether it may be an opcode's. */
static bool skip_label(epd_span *field)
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
static epd_status read_record(epd_program *source, const epd_definition *user,
                              const epd_token *open, record *out, epd_error *err)
{
    epd_span field = {0};
    int64_t number = 0;

    out->opcode = 0;
    out->length = -1;
    out->has_data = false;
    out->data.count = 0;
    for (int i = 0; open && epd_span_next_item(open, &field); i++) {
        epd_span value = field;
        bool may_be_opcode = skip_label(&value);

        if (i == MOST_FIELDS)
            return EPD_ERR_FAILED;
        if (epd_program_number(source, user, value, &number, err) == EPD_OK) {
            if (!i && (!may_be_opcode || number < 0 || number > UINT8_MAX))
                return EPD_ERR_FAILED;
            out->opcode = i ? out->opcode : (uint8_t)number;
            out->length = i && out->length < 0 ? number : out->length;
        } else if (i && !epd_token_among(value.start, "sizeof len NULL nullptr None nil")) {
            if (out->has_data || epd_token_is_text(value.start))
                return EPD_ERR_FAILED;
            out->has_data = true;
            EPD_TRY(epd_program_bytes(source, user, value, &out->data, err));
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
    if (commands.oddities || (row && entry->data.count > EPD_LONGEST_ROW))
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
static bool has_counts(epd_program *source, const epd_definition *user, const epd_token *open)
{
    epd_error unknown;
    record entry;
    int votes = 0;

    epd_span item = {0};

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
    epd_program *source = &tables->source;
    bool counts = has_counts(source, definition, open), has_data = false;
    epd_commands commands;
    epd_error problem;
    record entry;

    epd_commands_clear(&commands);
    for (epd_span item = {0}; epd_span_next_item(open, &item);) {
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
    if (!has_data || commands.oddities || (commands.has_too_many && !commands.tables))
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
