/* What the rest of a source file says about a table's controller. */
#include "base/common.h"
#include "wave/source/calls.h"

const epd_scope *epd_tables_owner(const epd_tables *tables, const epd_table *table)
{
    const epd_scope *owner = epd_scope_outermost(table->definition->scope);

    if (tables->source.language != EPD_LANGUAGE_PYTHON)
        return NULL;
    for (const epd_call_write *at = tables->sent; owner && at; at = at->next)
        if (epd_scope_outermost(at->call->scope) == owner)
            return owner;
    return NULL;
}

static bool is_called(const epd_definition *definition, const char *ending)
{
    char name[EPD_TABLE_NAME_SIZE];
    size_t length = strlen(ending);

    epd_token_name(definition->name, name, sizeof(name));
    return strlen(name) >= length && epd_name_has(name + strlen(name) - length, ending) &&
           !epd_name_has(name, "max ram font img image logo icon bitmap");
}

void epd_tables_read_size(epd_tables *tables)
{
    epd_program *source = &tables->source;
    epd_size sizes[2] = {0}; /* in the file itself, and in its headers */
    int64_t width = 0, height = 0;
    epd_error unknown;

    for (const epd_definition *at = source->first; at; at = at->next) {
        int64_t *side = is_called(at, "width") ? &width : is_called(at, "height") ? &height : NULL;

        if (!side || !at->value.start || at->value.start == at->value.end ||
            epd_program_number(source, at, at->value, side, &unknown) != EPD_OK || !width ||
            !height)
            continue;
        epd_size_note(&sizes[at->included], width, height);
        width = height = 0;
    }
    tables->size = sizes[!sizes[0].narrow];
}

void epd_tables_note_clues(const epd_tables *tables, const epd_table *table, epd_clues *clues,
                           epd_sent sent[EPD_MAX_SENT])
{
    const epd_scope *owner = epd_tables_owner(tables, table);
    const epd_scope *outermost = epd_scope_outermost(table->definition->scope);
    char name[EPD_TABLE_NAME_SIZE];
    size_t count = 0;

    if (tables->size.narrow)
        clues->size = tables->size;
    if (outermost && outermost->name) {
        epd_token_name(outermost->name, name, sizeof(name));
        epd_clues_note_name(clues, name);
    }
    epd_clues_note_name(clues, table->name);
    for (const epd_call_write *at = tables->sent; at && count < EPD_MAX_SENT; at = at->next) {
        if (!at->counted || !at->count || (owner && epd_scope_outermost(at->call->scope) != owner))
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
