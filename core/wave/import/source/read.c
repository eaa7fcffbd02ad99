#include "wave/import/import.h"

#include "base/common.h"
#include "base/json.h"
#include "wave/import/source/table.h"

/* Makes one waveform of the chosen tables. */

#define WHITE_TO_WHITE 0x21

typedef struct {
    epd_register writes[EPD_TABLE_MAX_WRITES];
    size_t count;
    const epd_table *main; /* the array, the command list or the first row */
} gathered;

static void report(const epd_import *import, const epd_table *table)
{
    if (table->definition->changed_line)
        epd_import_notice(import,
                          "line %u changes %s as the driver runs; taking it as first written",
                          table->definition->changed_line, table->name);
    if (table->loose)
        epd_import_notice(import,
                          "taking the list at line %u as it stands, whatever the code does with it",
                          table->definition->name->line);
    if (table->padding)
        epd_import_notice(import, "padding %s to its declared size with %zu zeros", table->name,
                          table->padding);
    if (table->joins_fields)
        epd_import_notice(import, "joining the fields of %s in the order that they are written",
                          table->name);
    if (table->form == EPD_FORM_ROW && !table->assigned && table->named_opcode &&
        table->sent_to & ~(1U << (table->named_opcode - EPD_FIRST_ROW)))
        epd_import_notice(import,
                          table->opcode == table->named_opcode
                              ? "the code also sends %s (line %u) to another register than 0x%02X"
                              : "the code sends %s (line %u) to 0x%02X, whatever its name says",
                          table->name, table->sent_line, table->opcode);
    if (table->from_calls)
        epd_import_notice(import, "reading what the calls in %s send", table->name);
    else if (table->order && !table->assigned)
        epd_import_notice(import, "reading %s as a command list: %s", table->name, table->order);
}

static void report_rows(const epd_import *import, const epd_table *const *chosen, size_t count)
{
    char list[400] = "";
    bool by_code = true;

    for (size_t i = 0; i < count; i++) {
        const epd_table *row = chosen[i];

        if (row->form != EPD_FORM_ROW || row->assigned)
            continue;
        by_code &= row->sent_to >> (row->opcode - EPD_FIRST_ROW) & 1;
        epd_format(list + strlen(list), sizeof(list) - strlen(list), "%s0x%02X is %s",
                   *list ? ", " : "", row->opcode, row->name);
    }
    if (*list)
        epd_import_notice(import, "going by the %s, %s", by_code ? "code" : "names", list);
}

static const epd_register *written(const gathered *all, unsigned opcode)
{
    for (size_t i = all->count; i-- > 0;)
        if (all->writes[i].opcode == opcode)
            return &all->writes[i];
    return NULL;
}

/* A row that nobody chose would be zeros, which is only right if the user says so. With red, the
 * controller does not play the row from white to white. */
static epd_status check_complete(const epd_import *import, const gathered *all,
                                 const epd_wave *wave)
{
    const epd_codec *codec = wave->codec;

    for (size_t i = 0; i < codec->register_count && !import->options.chip; i++) {
        const epd_layout *layout = &codec->registers[i];

        if (layout->role != EPD_ROLE_TABLE || written(all, layout->opcode) ||
            (layout->opcode == WHITE_TO_WHITE && wave->colours == EPD_COLOURS_BWR))
            continue;
        return EPD_FAIL(import->err, EPD_ERR_INPUT,
                        "no array is chosen for register 0x%02X: add one with --array %02X=NAME, "
                        "or pass --chip %s to leave that row empty",
                        layout->opcode, layout->opcode, epd_chip_name(codec->chip));
    }
    return EPD_OK;
}

static epd_status gather(const epd_import *import, const epd_table *table, gathered *all)
{
    if (table->problem)
        return EPD_FAIL(import->err, EPD_ERR_INPUT, "%s: %s", table->name, table->problem);
    if (all->count + table->write_count > EPD_COUNT(all->writes))
        return EPD_FAIL(import->err, EPD_ERR_INPUT,
                        "there are more than %d commands: choose fewer lists",
                        EPD_TABLE_MAX_WRITES);
    for (size_t i = 0; i < table->write_count; i++)
        all->writes[all->count++] = table->writes[i];
    if (!all->main && table->form != EPD_FORM_SETTINGS)
        all->main = table;
    report(import, table);
    return EPD_OK;
}

static epd_status assemble_wave(epd_tables *tables, const epd_import *import,
                                const epd_table *const *chosen, size_t count, epd_wave *wave)
{
    gathered all = {0};
    unsigned gates = 0;

    /* Set-up goes first, as in a driver, so that it cannot overwrite a table. */
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < count; i++)
            if ((chosen[i]->form != EPD_FORM_SETTINGS) == pass)
                EPD_TRY(gather(import, chosen[i], &all));
    if (!all.main)
        return EPD_FAIL(import->err, EPD_ERR_INPUT,
                        "those commands load no table: add one with another --array");
    report_rows(import, chosen, count);
    if (tables->source.language == EPD_LANGUAGE_DEVICETREE)
        EPD_TRY(epd_table_add_properties(tables, all.main, all.writes, &all.count, &gates));
    epd_import informed = *import;
    epd_sent sent[EPD_MAX_SENT];

    informed.by_length_only = all.main->form == EPD_FORM_ARRAY && !all.main->known_waveform &&
                              !import->options.array_count;
    epd_tables_note_clues(tables, all.main, &informed.clues, sent);
    if (all.main->form == EPD_FORM_ARRAY) {
        if (epd_import_block(&informed, all.main->bytes, all.main->count, wave) != EPD_OK)
            return epd_error_prefix(import->err, "%s", all.main->name);
        epd_import_settings(import, all.writes, all.count, wave);
    } else {
        EPD_TRY(epd_import_registers(&informed, all.writes, all.count, wave));
        if (all.main->form == EPD_FORM_ROW || all.main->from_calls)
            EPD_TRY(check_complete(import, &all, wave));
    }
    if (import->console)
        epd_tables_report_calls(tables, import, all.main, wave);
    if (gates && gates <= wave->codec->max_gates) {
        epd_import_notice(import, "taking the display's width, %u, as its gates", gates);
        wave->gates = gates;
    }
    return EPD_OK;
}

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
        status = assemble_wave(&tables, &informed, chosen, count, wave);
    /* These steps cannot refuse a table, so listing the tables skips them. */
    for (size_t i = 0; status == EPD_OK && i < count; i++) {
        if (chosen[i]->definition->field || chosen[i]->definition->key) {
            epd_table_read_fields(&tables, &informed, chosen[i], wave);
            break;
        }
    }
    if (status == EPD_OK && import->visit)
        status = import->visit(import->visit_context,
                               &(epd_source_reading){text, &tables, chosen, count, wave});
    epd_code_close(&tables.source);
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

/* Imports the table, so that the list shows what an import would do. */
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
    bool read = whole && assemble_wave(tables, &quiet, chosen, count, &wave) == EPD_OK;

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

json_t *epd_code_candidates(const epd_import *import, const char *text)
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
    epd_code_close(&tables.source);
    return list;
}
