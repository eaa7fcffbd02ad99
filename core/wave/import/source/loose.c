/* Lists of numbers that no declaration claims: one that is assigned to a subscript, returned, or
 * passed to a function. Each is named after the last word before it. */
#include "base/common.h"
#include "wave/import/reading.h"
#include "wave/import/source/table.h"

#define FEWEST_UNNAMED 29
#define MOST_NUMBERS 1024
#define NAME_REACH 16

static void claim(const epd_source_code *source, bool *claimed, epd_token_span span)
{
    uintptr_t start = (uintptr_t)span.start;

    if (start < (uintptr_t)source->code.start || start >= (uintptr_t)source->code.end)
        return;
    for (const epd_token *at = span.start; at < span.end; at++)
        claimed[at - source->code.start] = true;
}

/* 0 unless most items are plain numbers. */
static size_t numbers_in(const epd_token *open)
{
    size_t items = 0, numbers = 0;

    for (epd_token_span item = {0}; epd_span_next_item(open, &item); items++)
        numbers += item.end[-1].kind == EPD_TOKEN_NUMBER && item.end - item.start == 1;
    return 2 * numbers > items && items <= MOST_NUMBERS ? items : 0;
}

static const epd_token *word_before(const epd_token *open)
{
    for (const epd_token *at = open - 1; at->kind && open - at < NAME_REACH; at--)
        if ((at->kind == EPD_TOKEN_STRING || at->kind == EPD_TOKEN_NAME) &&
            !epd_token_among(at, "do return new from array bytes bytearray vec Buffer Uint8Array "
                                 "byte u8 uint8 uint8_t const"))
            return at;
    return NULL;
}

/* A list that an operator joins or repeats is only a part of a table. */
static bool is_piece(const epd_token *open)
{
    const epd_token *after = epd_token_skip(open);

    while (epd_token_is(after, ")"))
        after++;
    return epd_token_among(open - 1, "+ * += <") || epd_token_among(after, "+ * . <");
}

/* A loose list does not take the name of a declared table. */
static bool is_taken(epd_tables *tables, const char *name)
{
    for (const epd_table *table = tables->first; table && !table->loose; table = table->next) {
        tables->source.steps++;
        if (strcmp(table->name, name) == 0)
            return true;
    }
    return false;
}

static bool is_credible(const epd_table *table)
{
    epd_readings readings;

    epd_readings_of_block(&readings, &(epd_import){0}, table->bytes, table->count);
    return epd_reading_is_credible(epd_readings_most_credible(&readings));
}

static void add_list(epd_tables *tables, const epd_token *open, size_t numbers)
{
    static const epd_token unnamed = {"list", .length = sizeof("list") - 1};
    const epd_token *word = word_before(open);
    char name[EPD_TABLE_NAME_SIZE];

    epd_token_name(word ? word : &unnamed, name, sizeof(name));
    if (numbers < (epd_name_has(name, "lut") ? EPD_SHORTEST_ROW : FEWEST_UNNAMED))
        return;
    epd_definition *definition = epd_code_alloc(&tables->source, sizeof(*definition));
    epd_token *title = epd_code_alloc(&tables->source, sizeof(*title));
    epd_table *before = tables->last;

    if (!definition || !title)
        return;
    *title = word && !is_taken(tables, name) ? *word : unnamed;
    title->line = open->line;
    title->branch = open->branch;
    title->kind = EPD_TOKEN_END; /* it has no neighbours */
    *definition = (epd_definition){title, {open, epd_token_skip(open)}};
    epd_tables_add_definition(tables, definition);
    for (epd_table *table = before ? before->next : tables->first; table; table = table->next) {
        table->loose = true;
        if (table->form == EPD_FORM_ARRAY && !table->known_waveform && !epd_name_has(name, "lut"))
            table->listed &= !table->problem && is_credible(table);
    }
}

void epd_tables_add_loose(epd_tables *tables)
{
    epd_source_code *source = &tables->source;
    const epd_token *code = source->code.start;
    bool *claimed = epd_code_alloc(source, (size_t)(source->code.end - code));

    if (!claimed || source->language == EPD_LANGUAGE_DEVICETREE)
        return;
    for (const epd_table *table = tables->first; table; table = table->next)
        claim(source, claimed, table->definition->value);
    for (const epd_call_write *write = tables->sent; write; write = write->next)
        claim(source, claimed, (epd_token_span){write->call->name, write->end});
    for (const epd_token *at = code;
         at->kind && source->steps <= EPD_CODE_MAX_STEPS && tables->count <= EPD_CODE_MAX_TABLES;
         at++) {
        size_t numbers = at->partner && !claimed[at - code] ? numbers_in(at) : 0;

        if (numbers >= EPD_SHORTEST_ROW && !is_piece(at) &&
            (!epd_token_is(at, "(") || source->language == EPD_LANGUAGE_PYTHON))
            add_list(tables, at, numbers);
    }
}
