/* What --array picks. */
#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <strings.h>

#include "epdlab/text.h"

#include "base/common.h"
#include "wave/import/source/table.h"

/* [OWNER/]NAME[@LINE], where "::" and "." do as well as "/". */
typedef struct {
    char text[EPD_SELECTOR_SIZE];
    const char *whole, *name, *owner;
    unsigned long line;
} selector;

static void parse(selector *wanted, const char *text)
{
    epd_format(wanted->text, sizeof(wanted->text), "%s", text);
    char *at_sign = strrchr(wanted->text, '@');

    wanted->whole = text;
    wanted->name = wanted->text;
    wanted->owner = NULL;
    wanted->line = 0;
    if (at_sign && at_sign[1] && !at_sign[1 + strspn(at_sign + 1, "0123456789")]) {
        wanted->line = strtoul(at_sign + 1, NULL, 10);
        *at_sign = '\0';
    }
    for (char *at = wanted->text; *at; at++) {
        if (!strchr("/:.", *at))
            continue;
        *at = '\0';
        wanted->owner = *wanted->name ? wanted->name : wanted->owner;
        wanted->name = at + 1;
    }
}

static const char *owner_of(const epd_table *table, char text[EPD_TABLE_NAME_SIZE])
{
    const epd_token *name = table->definition->name;
    const epd_scope *scope = table->definition->scope;
    const epd_token *owner = scope ? scope->name : NULL;

    if (table->definition->size_count && epd_token_is(name - 1, "::"))
        owner = name - 2;
    *text = '\0';
    if (owner)
        epd_token_name(owner, text, EPD_TABLE_NAME_SIZE);
    return text;
}

typedef enum {
    EXACTLY,
    IN_ANY_CASE,
    BY_PATTERN,
    STRICTNESS_END
} strictness;

static bool matches(const selector *wanted, const epd_table *table, strictness how)
{
    char owner[EPD_TABLE_NAME_SIZE];

    if (wanted->line && wanted->line != table->definition->name->line)
        return false;
    if (how == EXACTLY && strcmp(wanted->whole, table->name) == 0)
        return true;
    if (wanted->owner && fnmatch(wanted->owner, owner_of(table, owner), 0) != 0)
        return false;
    if (how == BY_PATTERN)
        return table->form != EPD_FORM_SET && fnmatch(wanted->name, table->name, 0) == 0;
    return (how == EXACTLY ? strcmp : strcasecmp)(wanted->name, table->name) == 0;
}

void epd_table_selector(const epd_tables *tables, const epd_table *table,
                        char text[EPD_SELECTOR_SIZE])
{
    char owner[EPD_TABLE_NAME_SIZE], others[EPD_TABLE_NAME_SIZE];
    bool twin = false, same_owner = !*owner_of(table, owner);

    for (const epd_table *other = tables->first; other; other = other->next) {
        if (other == table || strcmp(other->name, table->name) != 0)
            continue;
        twin = true;
        same_owner = same_owner || strcmp(owner, owner_of(other, others)) == 0;
    }
    if (!twin)
        epd_format(text, EPD_SELECTOR_SIZE, "%s", table->name);
    else if (same_owner)
        epd_format(text, EPD_SELECTOR_SIZE, "%s@%u", table->name, table->definition->name->line);
    else
        epd_format(text, EPD_SELECTOR_SIZE, "%s/%s", owner, table->name);
}

static bool is_alias(const epd_table *a, const epd_table *b)
{
    return a->form == EPD_FORM_ARRAY && b->form == EPD_FORM_ARRAY && a->bytes && b->bytes &&
           b->definition->value.start->kind == EPD_TOKEN_NAME && a->count == b->count &&
           memcmp(a->bytes, b->bytes, a->count) == 0;
}

const epd_table *epd_tables_only(const epd_tables *tables)
{
    const epd_table *only = NULL;

    for (const epd_table *table = tables->first; table; table = table->next) {
        if (!table->listed || table->form == EPD_FORM_SETTINGS || (only && is_alias(only, table)))
            continue;
        if (only)
            return NULL;
        only = table;
    }
    return only ? only : tables->count == 1 ? tables->first : NULL;
}

/* Ends the message with what could be passed: those that match, or else all. */
static epd_status fail_with_choices(const epd_tables *tables, const char *why,
                                    const selector *wanted, strictness how)
{
    char list[640] = "", name[EPD_SELECTOR_SIZE];
    size_t count = 0;

    for (const epd_table *table = tables->first; table; table = table->next) {
        if (!(wanted ? matches(wanted, table, how) : table->listed) || ++count > 8)
            continue;
        epd_table_selector(tables, table, name);
        epd_format(list + strlen(list), sizeof(list) - strlen(list), "%s'%s'", *list ? ", " : "",
                   name);
    }
    if (!count)
        return EPD_FAIL(tables->source.import->err, EPD_ERR_INPUT,
                        "it has no table that looks like a waveform: the driver may use the "
                        "panel's own, work its tables out, or keep them in another file");
    return EPD_FAIL(tables->source.import->err, EPD_ERR_INPUT,
                    "%s: pass --array with one of %s%s (`epdlab lut import` lists them)", why, list,
                    count > 8 ? " and more" : "");
}

static bool clash(const epd_table *a, const epd_table *b)
{
    if (a->form == EPD_FORM_SETTINGS || b->form == EPD_FORM_SETTINGS)
        return false;
    return a->form != EPD_FORM_ROW || b->form != EPD_FORM_ROW || a->opcode == b->opcode;
}

static bool add(const epd_tables *tables, const epd_table *table, const epd_table **chosen,
                size_t *count)
{
    if (table->form == EPD_FORM_SET) {
        for (const epd_table *row = tables->first; row; row = row->next)
            if (row->set == table && !add(tables, row, chosen, count))
                return false;
        return true;
    }
    for (size_t i = 0; i < *count; i++) {
        /* An assignment replaces that row of a set. */
        if (clash(chosen[i], table) && chosen[i]->form == EPD_FORM_ROW &&
            table->form == EPD_FORM_ROW && chosen[i]->assigned != table->assigned) {
            chosen[i] = table->assigned ? table : chosen[i];
            return true;
        }
        if (chosen[i] == table || clash(chosen[i], table))
            return chosen[i] == table;
    }
    if (*count == EPD_TABLE_MAX_CHOSEN)
        return false;
    chosen[(*count)++] = table;
    return true;
}

/* Takes the 23= or 0x23= off the text. Returns the register, or -1 if there is none. */
static int take_register(const char **text)
{
    char *end;
    long opcode = isxdigit((unsigned char)**text) ? strtol(*text, &end, 16) : -1;

    if (opcode < 0 || opcode > UINT8_MAX || *end != '=')
        return -1;
    *text = end + 1;
    return (int)opcode;
}

static epd_status assign(epd_tables *tables, const epd_table **table, int opcode)
{
    epd_error *err = tables->source.import->err;
    epd_table_form form = (*table)->form;

    /* Commands that were gathered from calls or structs are no array of the source. */
    bool gathered = (*table)->count && (*table)->write_count && form != EPD_FORM_ROW &&
                    !(*table)->origins[0].text;

    if (form == EPD_FORM_SET || gathered || (*table)->count > EPD_REGISTER_MAX_BYTES)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s cannot go to register 0x%02X: name one array of up to %d bytes",
                        (*table)->name, opcode, EPD_REGISTER_MAX_BYTES);
    *table = epd_table_assign(tables, *table, (uint8_t)opcode);
    return *table ? EPD_OK : epd_fail_memory(err);
}

static epd_status choose_by(epd_tables *tables, const char *text, const epd_table **chosen,
                            size_t *count)
{
    int opcode = take_register(&text);
    epd_nearest nearest = {.wanted = text};
    char why[2 * EPD_SELECTOR_SIZE];
    selector wanted;

    parse(&wanted, text);
    for (strictness how = EXACTLY; how < STRICTNESS_END; how++) {
        size_t earlier = *count;
        bool found = false;

        for (const epd_table *table = tables->first; table; table = table->next) {
            if (!matches(&wanted, table, how))
                continue;
            found = true;
            const epd_table *picked = table;

            if (opcode >= 0)
                EPD_TRY(assign(tables, &picked, opcode));
            if (add(tables, picked, chosen, count))
                continue;
            epd_format(why, sizeof(why), "%s'%s' picks more than one waveform",
                       earlier ? "with the other --array, " : "", text);
            return fail_with_choices(tables, why, earlier ? NULL : &wanted, how);
        }
        if (found)
            return EPD_OK;
    }
    for (const epd_table *table = tables->first; table; table = table->next)
        epd_nearest_offer(&nearest, table->name);
    epd_format(why, sizeof(why), "it has no table '%s'%s%s%s", text,
               nearest.best ? " (did you mean '" : "", nearest.best ? nearest.best : "",
               nearest.best ? "'?)" : "");
    return fail_with_choices(tables, why, NULL, EXACTLY);
}

epd_status epd_tables_choose(epd_tables *tables, const epd_table **chosen, size_t *count)
{
    const epd_import *import = tables->source.import;

    *count = 0;
    for (size_t i = 0; i < import->options.array_count; i++)
        EPD_TRY(choose_by(tables, import->options.arrays[i], chosen, count));
    if (*count)
        return EPD_OK;
    const epd_table *only = epd_tables_only(tables);

    if (!only || !add(tables, only, chosen, count))
        return fail_with_choices(tables, "it has several tables", NULL, EXACTLY);
    epd_import_notice(import, "taking '%s' at line %u, its only waveform", only->name,
                      only->definition->name->line);
    return EPD_OK;
}
