/* Turns definitions into tables, and says which of them could be waveforms. */
#include "wave/import/source/table.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <strings.h>

#include "base/common.h"

#define SHORTEST_TABLE 29
#define ROWS_OF_A_SET 5

epd_table *epd_tables_add(epd_tables *tables, const epd_definition *definition, const char *name)
{
    epd_table *table = tables->count++ < EPD_CODE_MAX_TABLES
                           ? epd_code_alloc(&tables->source, sizeof(*table))
                           : NULL;

    if (!table)
        return NULL;
    table->definition = definition;
    epd_format(table->name, sizeof(table->name), "%s", name);
    *(tables->last ? &tables->last->next : &tables->first) = table;
    return tables->last = table;
}

static const void *keep(epd_tables *tables, const void *bytes, size_t size)
{
    void *copy = epd_code_alloc(&tables->source, size);

    return copy ? memcpy(copy, bytes, size) : NULL;
}

void epd_tables_keep_writes(epd_tables *tables, epd_table *table, const epd_register *writes,
                            size_t count)
{
    table->writes = keep(tables, writes, count * sizeof(*writes));
    table->write_count = table->writes ? count : 0;
}

void epd_tables_keep_bytes(epd_tables *tables, epd_table *table, const uint8_t *bytes,
                           const epd_origin *origins, size_t count)
{
    table->bytes = keep(tables, bytes, count);
    table->origins = keep(tables, origins, count * sizeof(*origins));
    table->count = table->bytes && table->origins ? count : 0;
}

void epd_table_set_problem(epd_tables *tables, epd_table *table, const char *format, ...)
{
    char text[512];
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(text, sizeof(text), format, arguments);
    va_end(arguments);
    table->problem = keep(tables, text, strlen(text));
}

static bool is_called_lut(const char *name)
{
    for (const char *at = name; *at; at++)
        if ((strncasecmp(at, "lut", 3) == 0 && tolower((unsigned char)at[3]) != 'i') ||
            strncasecmp(at, "waveform", 8) == 0)
            return true;
    return false;
}

/* Whether it is worth reporting as a table that cannot be read. */
static bool looks_like_table(const epd_source_code *source, const epd_definition *definition,
                             bool called_lut)
{
    const epd_token *start = definition->value.start, *end = definition->value.end;
    size_t numbers = 0;

    if (end - start > (ptrdiff_t)8 * EPD_REGISTER_MAX_BYTES ||
        (epd_token_is(start, "{") && epd_token_is(start + 2, ":")))
        return false;
    /* A struct of numbers. */
    if (source->language == EPD_LANGUAGE_C && !called_lut && !definition->size_count &&
        !definition->field && definition->name->kind &&
        definition->name[-1].kind == EPD_TOKEN_NAME && !epd_token_is(start + 1, "{") &&
        start[1].kind == EPD_TOKEN_NUMBER)
        return false;
    for (const epd_token *at = start; at < end; at++)
        numbers += at->kind == EPD_TOKEN_NUMBER;
    if (epd_token_among(start, "{ [ & bytes bytearray") || start->kind == EPD_TOKEN_STRING)
        return called_lut || numbers >= SHORTEST_TABLE / 2 ||
               (start->kind == EPD_TOKEN_STRING && *start->text == 'b');
    return called_lut && (definition->size_count || numbers >= SHORTEST_TABLE / 2);
}

bool epd_bytes_are_alike(const uint8_t *bytes, size_t count)
{
    return count < 2 || memcmp(bytes, bytes + 1, count - 1) == 0;
}

static epd_table *add_bytes(epd_tables *tables, const epd_definition *definition, const char *name,
                            const epd_array *array, size_t start, size_t count)
{
    const uint8_t *bytes = array->bytes + start;
    epd_table *table = epd_tables_add(tables, definition, name);

    if (!table)
        return NULL;
    epd_tables_keep_bytes(tables, table, bytes, array->origins + start, count);
    table->known_waveform = is_called_lut(name);
    table->listed = table->known_waveform
                        ? count >= EPD_SHORTEST_ROW
                        : !epd_bytes_are_alike(bytes, count) && epd_import_block_fits(bytes, count);
    epd_table_read_name(table);
    if (!table->opcode || count > EPD_LONGEST_ROW || (count && bytes[0] == EPD_TABLE_OPCODE))
        epd_table_read_commands(tables, table);
    return table;
}

/* A list of whole waveforms, or of the five rows of one. */
static bool add_rows(epd_tables *tables, const epd_definition *definition, const char *name,
                     const epd_array *array)
{
    size_t first = array->row_count ? array->row_ends[0] : 0;
    bool whole = epd_import_block_fits(array->bytes, first) &&
                 !epd_import_block_fits(array->bytes, array->count);
    bool set = array->row_count == ROWS_OF_A_SET && first >= 42 && first <= EPD_LONGEST_ROW &&
               is_called_lut(name);

    if ((!whole && !set) || array->row_count < 2)
        return false;
    for (size_t i = 0, start = 0; i < array->row_count && array->row_ends[i] >= start;
         start = array->row_ends[i++]) {
        char indexed[EPD_TABLE_NAME_SIZE];

        epd_format(indexed, sizeof(indexed), "%s[%zu]", name, i);
        epd_table *row =
            add_bytes(tables, definition, indexed, array, start, array->row_ends[i] - start);

        if (row) {
            row->opcode = row->named_opcode = set ? (uint8_t)(EPD_FIRST_ROW + i) : 0;
            epd_format(row->stem, sizeof(row->stem), "%s", name);
        }
    }
    return true;
}

static bool has_fields(const epd_definition *definition)
{
    const epd_token *start = definition->value.start;

    for (const epd_token *at = start;
         epd_token_is(start, "{") && at < definition->value.end && at - start < 8; at++)
        if (at - start >= 2 && epd_token_is_designator(at))
            return true;
    return false;
}

static void add_struct(epd_tables *tables, const epd_definition *definition, const char *name)
{
    epd_array array;

    if (!epd_code_join_fields(&tables->source, definition, &array))
        return;
    epd_table *table = add_bytes(tables, definition, name, &array, 0, array.count);

    if (table)
        table->joins_fields = true;
}

/* Five rows in a struct have the length of one table too, but their names say more. */
static void prefer_named_rows(const epd_tables *tables)
{
    for (epd_table *whole = tables->first; whole; whole = whole->next) {
        epd_token_span span = whole->definition->value;

        for (const epd_table *part = whole->next; whole->joins_fields && part; part = part->next)
            if (part->set && part->definition->name > span.start &&
                part->definition->name < span.end)
                whole->listed = false;
    }
}

/* In braces, or a compound literal: ((uint8_t[]){...}). */
static bool is_list_macro(const epd_definition *macro)
{
    const epd_token *start = macro->value.start;

    for (const epd_token *at = start + 1;
         epd_token_is(start, "(") && !macro->parameters && at < macro->value.end && at - start < 10;
         at++)
        if (epd_token_is(at, "{"))
            return true;
    return epd_token_is(start, "{");
}

void epd_tables_add_definition(epd_tables *tables, const epd_definition *definition)
{
    const epd_token *start = definition->value.start;
    char name[EPD_TABLE_NAME_SIZE];
    epd_array array;
    epd_error problem;
    epd_table *table = NULL;

    if (definition->included || !start || start == definition->value.end ||
        epd_token_is_text(start) || (definition->macro && !is_list_macro(definition)))
        return;
    epd_token_name(definition->name, name, sizeof(name));
    if (tables->source.language == EPD_LANGUAGE_DEVICETREE &&
        (!is_called_lut(name) || epd_token_is(start, "<")))
        return;
    bool in_record = definition->field && tables->record.start && start > tables->record.start &&
                     start < tables->record.end;

    /* Any other field is a setting, or points to an array that is listed by its own name. */
    if (definition->field && !epd_token_among(start + epd_token_is(start, "&"), "{ [") &&
        !(tables->source.language == EPD_LANGUAGE_GO && epd_token_is(start + 1, "{")) &&
        !epd_token_among(start, "new Buffer Uint8Array"))
        return;
    if (epd_tables_add_records(tables, definition, name)) {
        tables->record = definition->value;
    } else if (has_fields(definition)) {
        add_struct(tables, definition, name);
    } else if (epd_code_array(&tables->source, definition, &array, &problem) == EPD_OK) {
        if (array.count && !add_rows(tables, definition, name, &array))
            table = add_bytes(tables, definition, name, &array, 0, array.count);
        if (table) {
            table->padding = array.padding;
            table->listed &= !in_record;
        }
    } else if (looks_like_table(&tables->source, definition, is_called_lut(name)) ||
               definition->size_count) {
        table = epd_tables_add(tables, definition, name);
        if (!table)
            return;
        epd_table_set_problem(tables, table, "%s", problem.message);
        table->listed = looks_like_table(&tables->source, definition, is_called_lut(name));
        epd_table_read_name(table);
    }
}

/* A row that is given by a name which cannot be resolved would leave a silent gap in its set. */
static void add_unreadable_row(epd_tables *tables, const epd_definition *definition)
{
    epd_table row = {0};
    bool has_kin = false;
    epd_error problem;
    epd_array array;

    epd_token_name(definition->name, row.name, sizeof(row.name));
    if (definition->included || definition->macro || !definition->value.start ||
        !is_called_lut(row.name))
        return;
    epd_table_read_name(&row);
    for (const epd_table *other = tables->first; row.opcode && other; other = other->next) {
        tables->source.steps++;
        if (other->definition->scope != definition->scope || strcasecmp(other->stem, row.stem) != 0)
            continue;
        if (other->opcode == row.opcode)
            return;
        has_kin |= other->count >= EPD_SHORTEST_ROW;
    }
    if (!has_kin ||
        epd_code_bytes(&tables->source, definition, definition->value, &array, &problem) == EPD_OK)
        return;
    epd_table *table = epd_tables_add(tables, definition, row.name);

    if (!table)
        return;
    epd_table_read_name(table);
    epd_table_set_problem(tables, table, "%s", problem.message);
    table->listed = true;
}

epd_status epd_tables_open(epd_tables *tables, const epd_import *import, const char *text)
{
    epd_source_code *source = &tables->source;

    *tables = (epd_tables){0};
    EPD_TRY(epd_code_open(source, import, text));
    for (const epd_definition *at = source->first; at && source->steps <= EPD_CODE_MAX_STEPS;
         at = at->next)
        epd_tables_add_definition(tables, at);
    for (const epd_definition *at = source->first; at && source->steps <= EPD_CODE_MAX_STEPS;
         at = at->next)
        add_unreadable_row(tables, at);
    epd_tables_read_calls(tables);
    epd_tables_add_loose(tables);
    epd_tables_gather_sets(tables);
    epd_tables_add_calls(tables);
    prefer_named_rows(tables);
    epd_tables_read_evidence(tables);
    if (source->out_of_memory)
        return epd_fail_memory(import->err);
    if (tables->count > EPD_CODE_MAX_TABLES || source->steps > EPD_CODE_MAX_STEPS)
        return EPD_FAIL(import->err, EPD_ERR_INPUT,
                        "it has more than %d arrays, or takes more than %d steps to read: copy "
                        "the waveform to a file of its own",
                        EPD_CODE_MAX_TABLES, EPD_CODE_MAX_STEPS);
    return EPD_OK;
}
