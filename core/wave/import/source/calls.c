/* What a driver's code sends, and the waveforms that this makes. */
#include "wave/import/source/table.h"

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
static bool is_constant(epd_token_span span)
{
    for (const epd_token *at = span.start; at < span.end; at++)
        if (at->kind == EPD_TOKEN_NAME && !has_capital(at) &&
            !epd_token_among(at + 1, "( . :: !") &&
            !epd_token_among(at, "as u8 byte uint8 uint8_t const unsigned char new"))
            return false;
    return true;
}

static bool evaluate(call_reader *reader, const epd_call *call, epd_token_span span,
                     epd_array *value)
{
    epd_error unknown;

    return is_constant(span) && epd_code_bytes(&reader->tables->source,
                                               &(epd_definition){call->name, .scope = call->scope},
                                               span, value, &unknown) == EPD_OK;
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
static size_t bytes_in(epd_token_span argument)
{
    const epd_token *start = argument.start + epd_token_is(argument.start, "&");
    size_t count = 0;

    if (epd_token_among(start, "[ {") && epd_token_skip(start) == argument.end) {
        for (epd_token_span item = {0}; epd_span_next_item(start, &item);)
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
static void read_data(call_reader *reader, const epd_call *call, epd_token_span argument)
{
    size_t start = reader->data.count, unknown = 0, arguments = 0;
    bool counted = true;
    epd_array value;

    while (epd_span_next_item(call->name + 1, &argument)) {
        epd_token_span span = argument;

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
    read_data(reader, call, (epd_token_span){0});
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
    epd_source_code *source = &reader->tables->source;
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
            table->known_waveform = true;
            table->listed |= epd_write_loads_table(write->opcode, table->count) &&
                             !epd_bytes_are_alike(table->bytes, table->count);
        }
    }
}

static void finish_write(call_reader *reader)
{
    epd_source_code *source = &reader->tables->source;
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
         source->steps++ < EPD_CODE_MAX_STEPS;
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
static bool find_opcode(call_reader *reader, const epd_call *call, epd_token_span *argument,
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

static void start_write(call_reader *reader, const epd_call *call, epd_token_span argument,
                        uint8_t opcode)
{
    epd_call_write *write = reader->write_count++ < MAX_WRITES
                                ? epd_code_alloc(&reader->tables->source, sizeof(*write))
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
    epd_token_span argument = {0};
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
    const epd_source_code *source = &tables->source;
    const epd_call *calls = (const epd_call *)(const void *)source->calls.bytes;
    call_reader reader = {tables};

    for (size_t i = 0;
         i < source->calls.size / sizeof(*calls) && source->steps <= EPD_CODE_MAX_STEPS; i++)
        read_call(&reader, calls + i);
    finish_write(&reader);
    if (reader.write_count > MAX_WRITES)
        epd_import_notice(source->import, "reading only the first %d commands that its code sends",
                          MAX_WRITES);
}

/* The waveforms that a driver's calls make, and the settings that they send besides. */

#define LIST_SIZE 300

static bool is_inline_table(const epd_call_write *write)
{
    /* A table with a few unknown bytes is still worth naming. */
    size_t count =
        write->doubt_line && write->opcode == EPD_TABLE_OPCODE ? 2 * write->count : write->count;

    return !write->names_array && epd_write_loads_table(write->opcode, count);
}

static bool is_row(const epd_call_write *write)
{
    return write->opcode >= EPD_FIRST_ROW && write->opcode <= EPD_BORDER_ROW &&
           (write->names_array || write->count >= EPD_SHORTEST_ROW);
}

static bool is_table(const epd_call_write *write)
{
    return is_inline_table(write) || is_row(write);
}

static bool share_block(const epd_call_write *a, const epd_call_write *b)
{
    return a->call->scope == b->call->scope && a->call->name->branch == b->call->name->branch;
}

/* The tables of one waveform stand in one block, and each register comes once. */
static epd_call_write *end_of_run(epd_call_write *first)
{
    uint32_t seen = 0;
    epd_call_write *at = first;

    for (; at && at->function == first->function; at = at->next) {
        uint32_t bit = 1U << at->opcode % 32;

        if (!is_table(at))
            continue;
        if (!share_block(at, first) || seen & bit)
            break;
        seen |= bit;
    }
    return at;
}

/* Arrays make a waveform of their own only if their names do not make the same one. A set that
 * the code does send as it is named stays listed. */
static bool is_new(const epd_call_write *first, const epd_call_write *end)
{
    epd_table *set = first->array ? first->array->set : NULL;
    size_t rows = 0;
    bool same = set, known = true;

    for (const epd_call_write *at = first; at != end; at = at->next) {
        if (is_inline_table(at))
            return true;
        if (!is_row(at) || at->opcode == EPD_BORDER_ROW)
            continue;
        rows++;
        known &= at->array && !at->array->problem;
        same &= at->array && at->array->set == set && at->array->opcode == at->opcode;
    }
    if (same)
        set->listed = set->known_waveform = true;
    return known && !same && rows >= 4;
}

/* With several waveforms in a block, as in a `switch`, a setting may belong to any of them. */
static bool is_alone(const epd_tables *tables, const epd_call_write *first,
                     const epd_call_write *end)
{
    for (const epd_call_write *at = tables->sent; at; at = at->next) {
        at = at == first ? end : at;
        if (!at)
            break;
        if (is_table(at) && share_block(at, first))
            return false;
    }
    return true;
}

static epd_table *add_table(epd_tables *tables, const epd_call_write *first, const epd_token *end)
{
    epd_definition *definition = epd_code_alloc(&tables->source, sizeof(*definition));
    epd_token *title = epd_code_alloc(&tables->source, sizeof(*title));
    const epd_token *call = first->call->name;
    char name[EPD_TABLE_NAME_SIZE];

    if (!definition || !title)
        return NULL;
    *title = first->function ? *first->function->name : *call;
    title->line = call->line;
    title->branch = call->branch;
    title->kind = EPD_TOKEN_END; /* it has no neighbours */
    *definition = (epd_definition){
        title, {call, end}, .scope = first->function ? first->function->parent : NULL};
    epd_token_name(title, name, sizeof(name));
    return epd_tables_add(tables, definition, name);
}

/* If the function gives a register two values, only running it tells which the table gets. */
static bool is_certain(epd_tables *tables, const epd_call_write *write)
{
    for (const epd_call_write *at = tables->sent; at && tables->source.steps++ < EPD_CODE_MAX_STEPS;
         at = at->next)
        if (at->function == write->function && at->opcode == write->opcode &&
            !epd_branches_exclude(&tables->source, at->call->name->branch,
                                  write->call->name->branch) &&
            (at->doubt_line || at->count != write->count ||
             memcmp(at->bytes, write->bytes, at->count) != 0) &&
            (at->call->scope == write->call->scope || write->call->scope == write->function))
            return false;
    return !write->conditional;
}

static void add_settings(epd_tables *tables, const epd_call_write *first, epd_commands *commands)
{
    for (epd_call_write *at = tables->sent; at; at = at->next) {
        if (!share_block(at, first) || is_table(at) || at->doubt_line || !at->count ||
            at->opcode == EPD_TABLE_OPCODE ||
            (at->opcode >= EPD_FIRST_ROW && at->opcode <= EPD_BORDER_ROW) ||
            !is_certain(tables, at))
            continue;
        epd_commands_add(commands, at->opcode, at->bytes, at->origins, at->count);
    }
}

static void add_run(epd_tables *tables, epd_call_write *first, const epd_call_write *end)
{
    const epd_call_write *unknown = NULL, *last = first;
    epd_commands commands;

    epd_commands_clear(&commands);
    if (is_inline_table(first) && is_alone(tables, first, end))
        add_settings(tables, first, &commands);
    for (epd_call_write *at = first; at != end; at = at->next) {
        epd_table *array = at->array && at->array->bytes ? at->array : NULL;

        if (!is_table(at))
            continue;
        last = at;
        if (array) {
            epd_commands_add(&commands, at->opcode, array->bytes, array->origins, array->count);
            array->listed = false;
            if (array->set)
                array->set->listed = array->set->known_waveform;
            continue;
        }
        epd_commands_add(&commands, at->opcode, at->bytes, at->origins, at->count);
        unknown = !unknown && (at->doubt_line || at->names_array) ? at : unknown;
    }
    epd_table *table = add_table(tables, first, last->end);

    if (!table)
        return;
    epd_table_keep_commands(tables, table, &commands, NULL);
    table->form = EPD_FORM_COMMANDS;
    table->from_calls = true;
    if (unknown)
        epd_table_set_problem(tables, table,
                              "line %u: what it sends to 0x%02X is known only when the code runs: "
                              "write the bytes out",
                              unknown->doubt_line ? unknown->doubt_line : unknown->call->name->line,
                              unknown->opcode);
    for (epd_table *other = tables->first; other != table; other = other->next) {
        const epd_table *before = other->from_calls && !other->problem ? other : NULL;

        if (before && before->listed && before->count == table->count && table->count &&
            memcmp(before->bytes, table->bytes, table->count) == 0)
            table->listed = false;
        /* A keyword argument of Python is a definition too. */
        if (other->definition->hidden && other->definition->name > first->call->name &&
            other->definition->name < last->end)
            other->listed = false;
    }
}

void epd_tables_add_calls(epd_tables *tables)
{
    epd_call_write *first = tables->sent;

    while (first && tables->count <= EPD_CODE_MAX_TABLES) {
        epd_call_write *end = is_table(first) ? end_of_run(first) : first->next;

        if (is_table(first) && is_new(first, end))
            add_run(tables, first, end);
        first = end;
    }
}

static void describe(const epd_call_write *write, char list[LIST_SIZE])
{
    char text[64];

    epd_format(text, sizeof(text), "%02X=%s", write->opcode, write->doubt_line ? "?" : "");
    for (size_t i = 0; !write->doubt_line && i < EPD_MIN(write->count, 8); i++)
        epd_format(text + strlen(text), sizeof(text) - strlen(text), "%02X", write->bytes[i]);
    epd_format(text + strlen(text), sizeof(text) - strlen(text), " (line ");
    if (!strstr(list, text))
        epd_format(list + strlen(list), LIST_SIZE - strlen(list), "%s%s%u)", *list ? ", " : "",
                   text, write->call->name->line);
}

void epd_tables_report_calls(const epd_tables *tables, const epd_import *import,
                             const epd_table *table, const epd_wave *wave)
{
    char list[LIST_SIZE] = "";

    for (const epd_call_write *at = tables->sent; at; at = at->next) {
        const epd_layout *layout = epd_codec_layout(wave->codec, at->opcode);

        if (!layout || layout->role != EPD_ROLE_SETTINGS || (!at->count && !at->doubt_line) ||
            !epd_table_goes_with(table, at))
            continue;
        epd_setting first = layout->settings[0];

        if (!wave->stated[first] || (!at->doubt_line && wave->codes[first] != at->bytes[0]))
            describe(at, list);
    }
    if (*list)
        epd_import_notice(import,
                          "leaving out settings that its code sends: %s; `lut import --register` "
                          "adds one",
                          list);
}
