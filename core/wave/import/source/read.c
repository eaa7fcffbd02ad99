#include "wave/import/source/read.h"

#include "base/common.h"
#include "base/json.h"
#include "wave/import/source/table.h"

bool epd_is_source(const char *path, const char *text)
{
    return epd_language_of(path, text) != EPD_LANGUAGE_NONE;
}

epd_status epd_import_source(const epd_import *import, const char *text, epd_wave *wave)
{
    const epd_table *chosen[EPD_TABLE_MAX_CHOSEN];
    epd_import informed = *import;
    epd_tables tables;
    size_t count = 0;

    informed.from_source = true;
    epd_clues_note_text(&informed.clues, text);
    epd_status status = epd_tables_open(&tables, &informed, text);

    if (status == EPD_OK)
        status = epd_tables_choose(&tables, chosen, &count);
    if (status == EPD_OK)
        status = epd_tables_assemble(&tables, &informed, chosen, count, wave);
    /* These cannot refuse a table, so a list of thousands need not try them for each. */
    for (size_t i = 0; status == EPD_OK && i < count; i++) {
        if (chosen[i]->definition->field || chosen[i]->definition->key) {
            epd_table_read_fields(&tables, &informed, chosen[i], wave);
            break;
        }
    }
    if (status == EPD_OK && import->visit)
        status = import->visit(import->visit_context,
                               &(epd_source_reading){text, &tables, chosen, count, wave});
    epd_program_close(&tables.source);
    return status == EPD_OK ? EPD_OK : epd_error_prefix(import->err, "%s", import->path);
}

/* In a list, the table's name stands beside the message already. */
static const char *without_name(const char *message, const char *name)
{
    size_t length = strlen(name);

    return strncmp(message, name, length) == 0 && strncmp(message + length, ": ", 2) == 0
               ? message + length + 2
               : message;
}

/* Tries the table, so that the list promises what an import would do. */
static json_t *candidate_json(epd_tables *tables, const epd_table *table, const epd_table *only)
{
    static const char *const forms[] = {"array", "row", "set", "commands", "settings"};
    const epd_table *chosen[EPD_TABLE_MAX_CHOSEN] = {table};
    epd_import quiet = *tables->source.import;
    json_t *arrays = json_array();
    char name[EPD_SELECTOR_SIZE];
    size_t count = 0;
    epd_wave wave;

    for (const epd_table *row = tables->first; row; row = row->next) {
        if (row->set == table || (row == table && table->form != EPD_FORM_SET)) {
            chosen[count++] = row;
            json_array_append_new(arrays, epd_json_string(row->name));
        }
    }
    quiet.console = NULL;
    bool whole = table->form != EPD_FORM_SETTINGS && table->form != EPD_FORM_ROW;
    bool read = whole && epd_tables_assemble(tables, &quiet, chosen, count, &wave) == EPD_OK;

    epd_table_selector(tables, table, name);
    return json_pack("{s:o, s:I, s:o, s:s, s:s?, s:o, s:o, s:b}", "name", epd_json_string(name),
                     "line", (json_int_t)table->definition->name->line, "length",
                     table->count ? json_integer((json_int_t)table->count) : json_null(), "form",
                     forms[table->form], "chip", read ? epd_chip_name(wave.codec->chip) : NULL,
                     "arrays", arrays, "problem",
                     epd_json_string(whole && !read ? without_name(quiet.err->message, table->name)
                                                    : table->problem),
                     "default", table == only);
}

static json_t *list_candidates(epd_tables *tables)
{
    const epd_table *only = epd_tables_only(tables);
    json_t *list = json_array();

    for (const epd_table *table = tables->first; list && table; table = table->next) {
        bool opens_set =
            table->set && table->set->definition == table->definition && table->set->listed;
        const epd_table *shown = opens_set ? table->set : table;

        if (table->form == EPD_FORM_SET || (!shown->listed && shown != only))
            continue;
        if (opens_set)
            table->set->listed = false;
        if (json_array_append_new(list, candidate_json(tables, shown, only)) != 0) {
            json_decref(list);
            list = NULL;
        }
    }
    if (!list)
        epd_fail_memory(tables->source.import->err);
    return list;
}

json_t *epd_program_candidates(const epd_import *import, const char *text)
{
    epd_import informed = *import;
    epd_tables tables;
    json_t *list = NULL;

    informed.from_source = true;
    epd_clues_note_text(&informed.clues, text);
    if (epd_tables_open(&tables, &informed, text) == EPD_OK)
        list = list_candidates(&tables);
    else
        epd_error_prefix(import->err, "%s", import->path);
    epd_program_close(&tables.source);
    return list;
}
