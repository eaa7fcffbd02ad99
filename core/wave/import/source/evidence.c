/* What the rest of a source file says about a table's controller. */
#include "base/common.h"
#include "wave/import/source/table.h"

/* A file with this many classes that send commands gives no size for any one of them. */
#define MANY_CLASSES 3

/* The class that a scope is in, or that its function belongs to. */
static const epd_token *class_of(const epd_source_code *source, const epd_scope *scope)
{
    if (source->language == EPD_LANGUAGE_PYTHON)
        return scope ? epd_scope_outermost(scope)->name : NULL;
    for (; scope && source->language == EPD_LANGUAGE_C; scope = scope->parent)
        if (scope->name && epd_token_is(scope->name - 1, "::"))
            return scope->name - 2;
    return NULL;
}

/* The class of the first call that has the table among its arguments. */
static const epd_token *class_using(const epd_source_code *source, const epd_table *table,
                                    size_t *steps)
{
    const epd_call *calls = (const epd_call *)(const void *)source->calls.bytes;

    for (size_t i = 0; i < source->calls.size / sizeof(*calls); i++)
        for (const epd_token *at = calls[i].name + 2; at < calls[i].name[1].partner; at++)
            if (++*steps > EPD_CODE_MAX_STEPS || epd_token_is(at, table->name))
                return *steps > EPD_CODE_MAX_STEPS ? NULL : class_of(source, calls[i].scope);
    return NULL;
}

bool epd_table_goes_with(const epd_table *table, const epd_call_write *write)
{
    return !table->owner || (write->owner && epd_token_equal(write->owner, table->owner));
}

static void find_owners(epd_tables *tables)
{
    const epd_source_code *source = &tables->source;
    const epd_token *last = NULL;
    size_t classes = 0, steps = 0;

    for (epd_call_write *at = tables->sent; at; at = at->next) {
        at->owner = class_of(source, at->call->scope);
        classes += at->owner && !(last && epd_token_equal(last, at->owner));
        last = at->owner ? at->owner : last;
    }
    tables->has_many_panels = classes >= MANY_CLASSES;
    for (epd_table *table = tables->first; classes > 1 && table; table = table->next) {
        const epd_call_write *own = tables->sent;

        table->owner = class_of(source, table->definition->scope);
        if (!table->owner && (table->listed || table->set))
            table->owner = class_using(source, table, &steps);
        while (own && !epd_table_goes_with(table, own))
            own = own->next;
        table->owner = own ? table->owner : NULL;
    }
}

static bool is_called(const epd_definition *definition, const char *ending)
{
    char name[EPD_TABLE_NAME_SIZE];
    size_t length = strlen(ending);

    epd_token_name(definition->name, name, sizeof(name));
    return strlen(name) >= length && epd_name_has(name + strlen(name) - length, ending) &&
           !epd_name_has(name, "max ram font img image logo icon bitmap");
}

void epd_tables_read_evidence(epd_tables *tables)
{
    epd_source_code *source = &tables->source;
    epd_size sizes[2] = {0}; /* in the file itself, and in its headers */
    int64_t width = 0, height = 0;
    epd_error unknown;

    for (const epd_definition *at = source->first; at; at = at->next) {
        int64_t *side = is_called(at, "width") ? &width : is_called(at, "height") ? &height : NULL;

        if (!side || !at->value.start || at->value.start == at->value.end ||
            epd_code_number(source, at, at->value, side, &unknown) != EPD_OK || !width || !height)
            continue;
        epd_size_note(&sizes[at->included], width, height);
        width = height = 0;
    }
    tables->size = sizes[!sizes[0].narrow];
    find_owners(tables);
}

/* The smallest size in a condition such as `defined(USE_420_BW) || defined(USE_583)`. None if it
 * is negated, or if one of its names gives no size. */
static epd_size size_in_test(const epd_token *word)
{
    epd_size smallest = {0};
    char name[EPD_TABLE_NAME_SIZE];

    if (!word || !epd_token_among(word, "if ifdef elif"))
        return smallest;
    for (const epd_token *at = word + 1; at->kind && !at->starts_line; at++) {
        if (epd_token_among(at, "defined ( ) ||"))
            continue;
        epd_token_name(at, name, sizeof(name));

        epd_size size = epd_size_in_switch(name);
        if (at->kind != EPD_TOKEN_NAME || !size.narrow)
            return (epd_size){0};
        if (!smallest.narrow || size.narrow < smallest.narrow)
            smallest = size;
    }
    return smallest;
}

/* From the nearest condition around the table that gives one, or else from --define. */
static void note_conditions(const epd_source_code *source, const epd_table *table, epd_clues *clues)
{
    epd_size size = {0};
    char name[EPD_TABLE_NAME_SIZE];

    for (uint32_t at = table->definition->name->branch; at && !size.narrow;
         at = epd_code_branch(source, at)->parent)
        size = size_in_test(epd_code_branch(source, at)->test);
    for (const epd_definition *at = source->first; at && at->given && !size.narrow; at = at->next) {
        epd_token_name(at->name, name, sizeof(name));
        size = epd_size_in_switch(name);
    }
    if (size.narrow)
        clues->size = size;
}

void epd_tables_note_clues(const epd_tables *tables, const epd_table *table, epd_clues *clues,
                           epd_sent sent[EPD_MAX_SENT])
{
    const epd_scope *outermost = epd_scope_outermost(table->definition->scope);
    char name[EPD_TABLE_NAME_SIZE];
    size_t count = 0;

    if (tables->has_many_panels && table->owner)
        clues->size = (epd_size){0};
    else if (tables->size.narrow)
        clues->size = tables->size;
    if (table->owner || (outermost && outermost->name)) {
        epd_token_name(table->owner ? table->owner : outermost->name, name, sizeof(name));
        epd_clues_note_name(clues, name);
    }
    note_conditions(&tables->source, table, clues);
    epd_clues_note_name(clues, table->name);
    for (const epd_call_write *at = tables->sent; at && count < EPD_MAX_SENT; at = at->next) {
        if (!at->counted || !at->count || !epd_table_goes_with(table, at))
            continue;
        sent[count] = (epd_sent){at->opcode, (uint8_t)at->count, !at->doubt_line,
                                 .line = at->call->name->line};
        memcpy(sent[count++].bytes, at->bytes, EPD_MIN(at->count, sizeof(sent->bytes)));
    }
    for (const epd_table *list = tables->first; list; list = list->next)
        for (size_t i = 0;
             list->form == EPD_FORM_SETTINGS && i < list->write_count && count < EPD_MAX_SENT; i++)
            sent[count++] = epd_sent_of(&list->writes[i], list->definition->name->line);
    clues->sent = sent;
    clues->sent_count = count;
}
