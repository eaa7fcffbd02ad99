/* The waveforms that a driver's calls make, and the settings that they send besides. */
#include "base/common.h"
#include "wave/import/source/calls.h"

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
        uint32_t bit = 1U << (at->opcode - EPD_FIRST_ROW) % 32;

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
        set->listed = set->vouched = true;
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
    epd_definition *definition = epd_program_alloc(&tables->source, sizeof(*definition));
    epd_token *title = epd_program_alloc(&tables->source, sizeof(*title));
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
    for (const epd_call_write *at = tables->sent;
         at && tables->source.steps++ < EPD_PROGRAM_MAX_STEPS; at = at->next)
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
                array->set->listed = array->set->vouched;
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

    while (first && tables->count <= EPD_PROGRAM_MAX_TABLES) {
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
