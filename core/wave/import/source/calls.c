/* Finds the commands that a driver's code sends. A function's name tells what it sends. */
#include "wave/import/source/calls.h"

#include <ctype.h>

#include "base/common.h"

#define MAX_WRITES 8192
#define MOST_LEADING_ARGUMENTS 2 /* a bus or a handle, before the opcode */
#define CONTROL_WORDS "if else elif for while do switch case match loop try except"

typedef struct {
    epd_tables *tables;
    epd_call_write *write, *last; /* the one that data would go to, or NULL; and the newest */
    size_t write_count;
    epd_array data;
    bool only_zeros_in_doubt;
} call_reader;

static const epd_scope *function_of(const epd_scope *scope)
{
    while (scope && (!scope->name || epd_token_among(scope->name, CONTROL_WORDS)))
        scope = scope->parent;
    return scope;
}

static bool has_capital(const epd_token *name)
{
    for (uint32_t i = 0; i < name->length; i++)
        if (isupper((unsigned char)name->text[i]))
            return true;
    return false;
}

/* A variable may share its name with a definition elsewhere, so only a constant's name counts. */
static bool is_constant(epd_span span)
{
    for (const epd_token *at = span.start; at < span.end; at++)
        if (at->kind == EPD_TOKEN_NAME && !has_capital(at) &&
            !epd_token_among(at + 1, "( . :: !") &&
            !epd_token_among(at, "as u8 byte uint8 uint8_t const unsigned char new"))
            return false;
    return true;
}

static bool evaluate(call_reader *reader, const epd_call *call, epd_span span, epd_array *value)
{
    epd_error unknown;

    return is_constant(span) &&
           epd_program_bytes(&reader->tables->source,
                             &(epd_definition){call->name, .scope = call->scope}, span, value,
                             &unknown) == EPD_OK;
}

static bool token_has(const epd_token *name, const char *parts)
{
    char text[EPD_TABLE_NAME_SIZE];

    epd_token_name(name, text, sizeof(text));
    return epd_name_has(text, parts);
}

static void doubt(call_reader *reader, uint32_t line, bool counted)
{
    epd_call_write *write = reader->write;

    write->doubt_line = write->doubt_line ? write->doubt_line : line;
    write->counted &= counted;
    reader->only_zeros_in_doubt = false;
}

static void append(call_reader *reader, const epd_array *value)
{
    epd_array *data = &reader->data;
    size_t count = EPD_MIN(value->count, EPD_REGISTER_MAX_BYTES + 1 - data->count);

    memcpy(data->bytes + data->count, value->bytes, count);
    memcpy(data->origins + data->count, value->origins, count * sizeof(epd_origin));
    data->count += count;
}

/* How many bytes an argument with an unknown value has; 0 if that is unknown too. */
static size_t bytes_in(epd_span argument)
{
    const epd_token *start = argument.start + epd_token_is(argument.start, "&");
    size_t count = 0;

    if (epd_token_among(start, "[ {") && epd_token_skip(start) == argument.end) {
        for (epd_span item = {0}; epd_span_next_item(start, &item);)
            count += bytes_in(item) || item.end - item.start == 1 ? 1 : EPD_REGISTER_MAX_BYTES;
        return count < EPD_REGISTER_MAX_BYTES ? count : 0;
    }
    for (const epd_token *at = start; at < argument.end; at++) {
        if (epd_token_among(at, "[ { , * + for") || (at->kind == EPD_TOKEN_STRING) ||
            (at->kind == EPD_TOKEN_NAME && token_has(at, "pack bytes list array")))
            return 0;
        count |= epd_token_among(at, ">> / // % -") || (at > start && epd_token_is(at, "&")) ||
                 (at->kind == EPD_TOKEN_NAME && token_has(at, "width height"));
    }
    return count;
}

/* The data are one list, perhaps with its length beside it, or a byte in each argument. */
static void read_data(call_reader *reader, const epd_call *call, epd_span argument)
{
    size_t start = reader->data.count, unknown = 0, arguments = 0;
    bool counted = true;
    epd_array value;

    while (epd_span_next_item(call->name + 1, &argument)) {
        epd_span span = argument;

        span.start += epd_token_is(span.start + 1, "=") ? 2 : 0;
        arguments++;
        if (evaluate(reader, call, span, &value)) {
            reader->data.count = value.count > 1 ? start : reader->data.count;
            append(reader, &value);
            if (value.count > 1)
                return;
            continue;
        }
        value.count = bytes_in(span);
        memset(value.bytes, 0, value.count);
        memset(value.origins, 0, value.count * sizeof(epd_origin));
        append(reader, &value);
        counted &= value.count > 0;
        unknown++;
    }
    if (unknown || (arguments && token_has(call->name, "16 word")))
        doubt(reader, call->name->line, counted && !token_has(call->name, "16 word"));
}

/* Whether the call runs once, whenever the command before it does. */
static bool follows_straight(const epd_call_write *write, const epd_call *call)
{
    if (call->scope != write->call->scope || call->name->branch != write->call->name->branch)
        return false;
    for (const epd_token *at = write->end; at < call->name; at++)
        if (epd_token_among(at, CONTROL_WORDS))
            return false;
    return true;
}

static void read_data_call(call_reader *reader, const epd_call *call)
{
    epd_call_write *write = reader->write;
    bool straight = follows_straight(write, call), sure = !write->doubt_line;
    size_t start = reader->data.count;

    reader->only_zeros_in_doubt = false;
    read_data(reader, call, (epd_span){0});
    write->end = epd_token_skip(call->name + 1);
    if (straight)
        return;
    bool zero =
        sure && !write->doubt_line && reader->data.count == start + 1 && !reader->data.bytes[start];

    doubt(reader, call->name->line, false);
    reader->only_zeros_in_doubt = zero;
}

/* Not with an offset, and not one row of a grid. */
static bool is_whole(const epd_token *name)
{
    const epd_token *after = name + 1;

    if (epd_token_is(after, "[") && after->partner) {
        if (after->partner - after > 2 && !epd_token_among(after + 1, "0 :"))
            return false;
        if (after[1].kind == EPD_TOKEN_NUMBER && !epd_token_is(after + 1, "0"))
            return false;
        after = epd_token_skip(after);
    }
    return !epd_token_among(after, "[ + (");
}

static void note_array(call_reader *reader, const epd_token *name)
{
    epd_program *source = &reader->tables->source;
    epd_call_write *write = reader->write;
    bool row = write->opcode != EPD_TABLE_OPCODE;

    for (epd_table *table = reader->tables->first; table; table = table->next) {
        const epd_definition *definition = table->definition;
        const epd_scope *owner = epd_scope_outermost(definition->scope);

        source->steps++;
        if (!epd_token_is(name, table->name) || table->form != EPD_FORM_ARRAY ||
            (owner && owner != epd_scope_outermost(write->call->scope)) ||
            epd_branches_exclude(source, name->branch, definition->name->branch) ||
            (row && !table->problem &&
             (table->count < EPD_SHORTEST_ROW || table->count > EPD_LONGEST_ROW)))
            continue;
        write->array = write->names_array && write->array != table ? NULL : table;
        write->names_array = true;
        if (!is_whole(name)) {
            write->array = NULL;
        } else if (row) {
            table->sent_to |= 1U << (write->opcode - EPD_FIRST_ROW);
            table->sent_line = name->line;
        } else {
            table->vouched = true;
            table->listed |= epd_write_loads_table(write->opcode, table->count) &&
                             !epd_bytes_are_alike(table->bytes, table->count);
        }
    }
}

static void finish_write(call_reader *reader)
{
    epd_program *source = &reader->tables->source;
    epd_call_write *write = reader->write;
    epd_table kept = {0};

    if (!write)
        return;
    bool row = write->opcode >= EPD_FIRST_ROW && write->opcode <= EPD_BORDER_ROW;

    /* A short row is padded with zeros in any case. */
    if (row && reader->only_zeros_in_doubt) {
        write->doubt_line = 0;
        reader->data.count--;
    }
    epd_tables_keep_bytes(reader->tables, &kept, reader->data.bytes, reader->data.origins,
                          reader->data.count);
    write->bytes = kept.bytes;
    write->origins = kept.origins;
    write->count = kept.count;
    for (const epd_token *at = write->call->name + 1;
         (row || write->opcode == EPD_TABLE_OPCODE) && at < write->end &&
         source->steps++ < EPD_PROGRAM_MAX_STEPS;
         at++) {
        if (epd_token_among(at, "sizeof len") && at[1].partner)
            at = at[1].partner;
        else if (at->kind == EPD_TOKEN_NAME)
            note_array(reader, at);
    }
    reader->write = NULL;
}

/* A constant from a file that is not at hand may still name a table's register. 0 if not. */
static uint8_t opcode_by_name(const epd_token *name)
{
    epd_table row = {0};

    epd_token_name(name, row.name, sizeof(row.name));
    if (name->kind != EPD_TOKEN_NAME || !epd_name_has(row.name, "lut"))
        return 0;
    if (epd_name_has(row.name, "write_lut writelut"))
        return EPD_TABLE_OPCODE;
    epd_table_read_name(&row);
    return row.opcode;
}

/* Moves `argument` to the opcode. */
static bool find_opcode(call_reader *reader, const epd_call *call, epd_span *argument,
                        uint8_t *opcode)
{
    epd_array value;

    for (int i = 0; i <= MOST_LEADING_ARGUMENTS && epd_span_next_item(call->name + 1, argument);
         i++) {
        if (evaluate(reader, call, *argument, &value)) {
            *opcode = value.count ? value.bytes[0] : 0;
            return value.count == 1;
        }
        if (is_constant(*argument)) {
            *opcode = opcode_by_name(argument->end - 1);
            return *opcode;
        }
        if (token_has(argument->end - 1, "cmd command reg"))
            break;
    }
    return false;
}

static bool is_conditional(const epd_token *name)
{
    for (const epd_token *at = name - 1;
         at->kind && name - at < 64 && !epd_token_among(at, "; { }"); at--)
        if (epd_token_among(at, CONTROL_WORDS " ?"))
            return true;
    return false;
}

static void start_write(call_reader *reader, const epd_call *call, epd_span argument,
                        uint8_t opcode)
{
    epd_call_write *write = reader->write_count++ < MAX_WRITES
                                ? epd_program_alloc(&reader->tables->source, sizeof(*write))
                                : NULL;

    if (!write)
        return;
    *write = (epd_call_write){call, function_of(call->scope), .end = epd_token_skip(call->name + 1),
                              .opcode = opcode, .counted = true};
    *(reader->last ? &reader->last->next : &reader->tables->sent) = write;
    reader->last = reader->write = write;
    write->conditional =
        reader->tables->source.language == EPD_LANGUAGE_C && is_conditional(call->name);
    reader->data.count = 0;
    reader->only_zeros_in_doubt = false;
    read_data(reader, call, argument);
}

static void read_call(call_reader *reader, const epd_call *call)
{
    const epd_token *name = call->name;
    bool command = token_has(name, "cmd comm reg index instr");
    bool data = !command && token_has(name, "data _dat param transfer");
    epd_span argument = {0};
    uint8_t opcode = 0;

    if (reader->write && reader->write->function != function_of(call->scope))
        finish_write(reader);
    if (epd_token_is(name + 2, ")") || (reader->write && name < reader->write->end))
        return;
    if (data && reader->write)
        read_data_call(reader, call);
    if (data || (!command && !token_has(name, "send write lut spi")))
        return;
    bool found = find_opcode(reader, call, &argument, &opcode);

    /* Such as spi_write(0x80): a byte, which may be data. */
    if (!command && (!found || argument.end + 1 >= name[1].partner)) {
        if (reader->write && !reader->write->names_array && token_has(name, "send spi")) {
            doubt(reader, name->line, false);
            reader->write->end = epd_token_skip(name + 1);
        }
        return;
    }
    finish_write(reader);
    if (found)
        start_write(reader, call, argument, opcode);
}

void epd_tables_read_calls(epd_tables *tables)
{
    const epd_program *source = &tables->source;
    const epd_call *calls = (const epd_call *)(const void *)source->calls.bytes;
    call_reader reader = {tables};

    for (size_t i = 0;
         i < source->calls.size / sizeof(*calls) && source->steps <= EPD_PROGRAM_MAX_STEPS; i++)
        read_call(&reader, calls + i);
    finish_write(&reader);
    if (reader.write_count > MAX_WRITES)
        epd_import_notice(source->import, "reading only the first %d commands that its code sends",
                          MAX_WRITES);
}
