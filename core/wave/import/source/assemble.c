/* Makes one waveform of the chosen tables. */
#include "base/common.h"
#include "wave/import/source/commands.h"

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

epd_status epd_tables_assemble(epd_tables *tables, const epd_import *import,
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

    informed.unvouched =
        all.main->form == EPD_FORM_ARRAY && !all.main->vouched && !import->options.array_count;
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
