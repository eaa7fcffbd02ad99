#include "output.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

const char *cli_command_extent(const json_t *command, char text[CLI_EXTENT_SIZE])
{
    bool reads = strcmp(cli_json_text(command, "direction"), "read") == 0;
    const json_t *extent = json_object_get(command, reads ? "received" : "sent");
    const char *verb = reads ? "reads" : "writes";
    double least = cli_json_number(extent, "least"), most = cli_json_number(extent, "most");
    char stream[4];

    snprintf(stream, sizeof stream, "%.3s", cli_json_text(extent, "stream"));
    for (char *letter = stream; *letter; letter++)
        *letter = (char)toupper((unsigned char)*letter);
    if (isnan(most))
        snprintf(text, CLI_EXTENT_SIZE, "%s %s", verb, stream);
    else if (stream[0])
        snprintf(text, CLI_EXTENT_SIZE, "%s %g of %s", verb, most, stream);
    else if (most == 0)
        snprintf(text, CLI_EXTENT_SIZE, "none");
    else if (least == most)
        snprintf(text, CLI_EXTENT_SIZE, "%s %g", verb, most);
    else
        snprintf(text, CLI_EXTENT_SIZE, "%s %g to %g", verb, least, most);
    return text;
}

static void print_list(const char *label, const json_t *names, const char *condition)
{
    for (size_t i = 0; i < json_array_size(names); i++)
        cli_print("%s%s", i ? ", " : label, json_string_value(json_array_get(names, i)));
    if (json_array_size(names) > 0)
        cli_print("%s%s\n", condition[0] ? ", if " : "", condition);
}

static void print_facts(const json_t *command)
{
    static const char *const busy[][2] = {
        {"wait", "active until it is done"},
        {"wait_then_read", "active until the reply is ready"},
        {"asleep", "may stay active until a hardware reset"},
    };
    double tolerated = cli_json_number(json_object_get(command, "sent"), "tolerated");
    char extent[CLI_EXTENT_SIZE];

    cli_print("- Bytes: %s", cli_command_extent(command, extent));
    if (json_is_true(json_object_get(command, "dummy_byte")))
        cli_print(", after a dummy byte");
    if (!isnan(tolerated))
        cli_print("; drivers send up to %g", tolerated);
    cli_print("\n");
    print_list("- Needs: ", json_object_get(command, "needs"), "");
    for (size_t i = 0; i < sizeof busy / sizeof busy[0]; i++) {
        if (strcmp(cli_json_text(command, "busy"), busy[i][0]) == 0)
            cli_print("- BUSY: %s\n", busy[i][1]);
    }
    print_list("- Effects: ", json_object_get(command, "effects"),
               cli_json_text(command, "effects_if"));
    cli_print("- Evidence: %s\n", cli_json_text(command, "evidence"));
    if (cli_json_text(command, "note")[0])
        cli_print("- Note: %s\n", cli_json_text(command, "note"));
}

static void add_field(cli_table *table, const json_t *field, bool markdown)
{
    const char *name = cli_json_text(field, "name"), *bits = cli_json_text(field, "bits");
    const char *values = cli_json_text(field, "values"), *summary = cli_json_text(field, "summary");
    const char *gap = summary[0] ? ": " : "";
    const json_t *reset = json_object_get(field, "default");
    bool assumed = json_is_true(json_object_get(field, "default_assumed"));
    char code[CLI_VALUE_SIZE], value[CLI_VALUE_SIZE], shown[2 * CLI_VALUE_SIZE];

    snprintf(code, sizeof code, "code %g", cli_json_number(field, "default_code"));
    snprintf(shown, sizeof shown, "%s%s", reset ? cli_json_value(reset, code, value) : "-",
             assumed ? " (assumed)" : "");
    if (markdown) {
        cli_print("| `%s` | `%s` | %s | %s%s%s |\n", name, bits, shown, summary, gap, values);
        return;
    }
    cli_table_cell(table, "%s", name);
    cli_table_cell(table, "%s", bits);
    cli_table_cell(table, "%s", shown);
    cli_table_cell(table, "%s%s%s", summary, gap, values);
    cli_table_end_row(table);
}

static epd_status print_fields(const json_t *fields, bool is_reply, bool markdown, epd_error *err)
{
    cli_table table = {0};

    if (json_array_size(fields) == 0)
        return EPD_OK;
    cli_print("\n");
    if (markdown)
        cli_print("| %s | byte[bits] | default | values |\n|---|---|---|---|\n",
                  is_reply ? "reply" : "field");
    else
        cli_table_heading(&table, is_reply ? "REPLY\tBYTE[BITS]\tDEFAULT\tVALUES"
                                           : "FIELD\tBYTE[BITS]\tDEFAULT\tVALUES");
    for (size_t i = 0; i < json_array_size(fields); i++)
        add_field(&table, json_array_get(fields, i), markdown);
    return markdown ? EPD_OK : cli_table_print(&table, err);
}

epd_status cli_command_print(const json_t *command, bool markdown, epd_error *err)
{
    const char *mnemonic = cli_json_text(command, "mnemonic");

    cli_print("%s%s%s.\n\n", mnemonic, mnemonic[0] ? ": " : "", cli_json_text(command, "summary"));
    print_facts(command);
    EPD_TRY(print_fields(json_object_get(command, "fields"), false, markdown, err));
    return print_fields(json_object_get(command, "reply"), true, markdown, err);
}
