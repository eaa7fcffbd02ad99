/* The settings that stand beside a table, in the fields of a struct or in devicetree properties. */
#include <ctype.h>

#include "base/common.h"
#include "wave/import/source/table.h"
#include "wave/model/registers.h"

#define LIST_SIZE 400

typedef struct {
    const char *names; /* in lower case, without underscores */
    size_t count;
    epd_setting settings[3];
} known_field;

static const known_field known_fields[] = {
    {"eopt eopq endoption", 1, {EPD_SETTING_END_OPTION}},
    {"vgh gdv gatevoltage gatedrivingvoltage", 1, {EPD_SETTING_GATE}},
    {"vsh vsh1 vdh", 1, {EPD_SETTING_SOURCE_HIGH}},
    {"vsh2 vdhr", 1, {EPD_SETTING_SOURCE_RED}},
    {"vsl vdl", 1, {EPD_SETTING_SOURCE_LOW}},
    {"sdv sourcevoltage sourcedrivingvoltage",
     3,
     {EPD_SETTING_SOURCE_HIGH, EPD_SETTING_SOURCE_RED, EPD_SETTING_SOURCE_LOW}},
    {"vcom vdcs", 1, {EPD_SETTING_VCOM}},
    {"dummyline dummylines dummylineperiod", 1, {EPD_SETTING_DUMMY_LINES}},
    {"gatelinewidth gatetime", 1, {EPD_SETTING_LINE_TIME}},
    {"pll", 1, {EPD_SETTING_FRAME_RATE}},
};

static const known_field *known_as(const epd_token *name, const epd_codec *codec)
{
    char plain[32];
    epd_token token = {plain};

    for (uint32_t i = 0; i < name->length && token.length < sizeof(plain); i++)
        if (isalnum((unsigned char)name->text[i]))
            plain[token.length++] = (char)tolower((unsigned char)name->text[i]);
    for (const known_field *known = known_fields; known < known_fields + EPD_COUNT(known_fields);
         known++) {
        bool has_it = epd_token_among(&token, known->names);

        for (size_t i = 0; i < known->count; i++)
            has_it &= codec->scales[known->settings[i]].value != NULL;
        /* Where each group has its own rate, that is in the table. */
        if (has_it &&
            (known->settings[0] != EPD_SETTING_FRAME_RATE || codec->clock == EPD_CLOCK_GLOBAL))
            return known;
    }
    return NULL;
}

size_t epd_field_settings(const epd_token *name, const epd_codec *codec,
                          const epd_setting **settings)
{
    const known_field *known = known_as(name, codec);

    *settings = known ? known->settings : NULL;
    return known ? known->count : 0;
}

/* A list of bytes, or one. */
static bool read_bytes(epd_source_code *source, const epd_definition *field, epd_array *array)
{
    epd_error unknown;

    return epd_code_array(source, field, array, &unknown) == EPD_OK ||
           (epd_code_bytes(source, field, field->value, array, &unknown) == EPD_OK &&
            array->count == 1);
}

bool epd_code_join_fields(epd_source_code *source, const epd_definition *whole, epd_array *joined)
{
    const epd_token *next = whole->value.start + 2;
    epd_array piece;

    joined->count = 0;
    for (const epd_definition *at = whole->next; at && at->field && at->name == next;
         at = at->next) {
        if (!epd_branch_is_within(source, whole->name->branch, at->name->branch) ||
            !read_bytes(source, at, &piece) || epd_import_block_fits(piece.bytes, piece.count) ||
            joined->count + piece.count > EPD_BLOCK_MAX_BYTES)
            return false;
        memcpy(joined->bytes + joined->count, piece.bytes, piece.count);
        memcpy(joined->origins + joined->count, piece.origins, piece.count * sizeof(epd_origin));
        joined->count += piece.count;
        next = at->value.end + 2;
    }
    return next >= whole->value.end && epd_import_block_fits(joined->bytes, joined->count);
}

static bool is_a_table(const epd_tables *tables, const epd_definition *field)
{
    for (const epd_table *table = tables->first; table; table = table->next)
        if (table->definition == field)
            return table->listed || table->set;
    return false;
}

static void add_name(char list[LIST_SIZE], const epd_token *name)
{
    epd_format(list + strlen(list), LIST_SIZE - strlen(list), "%s%.*s (line %u)", *list ? ", " : "",
               EPD_TOKEN_TEXT(name), name->line);
}

void epd_table_read_fields(epd_tables *tables, const epd_import *import, const epd_table *table,
                           epd_wave *wave)
{
    epd_source_code *source = &tables->source;
    uint32_t branch = table->definition->name->branch;
    char taken[LIST_SIZE] = "", left[LIST_SIZE] = "";
    epd_array codes;

    for (const epd_definition *at = source->first; at; at = at->next) {
        if (!(at->field || at->key) || at->scope != table->definition->scope ||
            at == table->definition || epd_branches_exclude(source, branch, at->name->branch))
            continue;
        const known_field *known = known_as(at->name, wave->codec);

        if (known && !epd_branch_is_within(source, branch, at->name->branch)) {
            const epd_token *opening = epd_code_branch(source, at->name->branch)->opening;

            epd_import_notice(
                import,
                "leaving out line %u, since %.*s depends on the #%.*s at line %u: pass --define",
                at->name->line, EPD_TOKEN_TEXT(at->name), EPD_TOKEN_TEXT(opening), opening->line);
        } else if (known && read_bytes(source, at, &codes) && codes.count == known->count) {
            for (size_t i = 0; i < known->count; i++)
                epd_wave_state(wave, known->settings[i], codes.bytes[i]);
            add_name(taken, at->name);
        } else if (strlen(left) + 1 < LIST_SIZE && !is_a_table(tables, at)) {
            add_name(left, at->name);
        }
    }
    if (*taken)
        epd_import_notice(import, "going by their names, these fields are register codes: %s",
                          taken);
    if (*left)
        epd_import_notice(import, "leaving out these fields: %s", left);
}

/* The properties that Zephyr's devicetree bindings put beside a table. */

static const epd_definition *find(const epd_source_code *source, const epd_scope *node,
                                  const char *name)
{
    const epd_definition *last = NULL;

    for (const epd_definition *at = source->first; at; at = at->next)
        if (at->scope == node && !at->macro && epd_token_is(at->name, name))
            last = at;
    return last;
}

size_t epd_property_settings(const epd_token *name, const epd_codec *codec,
                             const epd_setting **settings)
{
    const epd_controller_family *family = epd_controller_of(codec->chip)->family;

    for (const epd_devicetree_property *at = family->properties; at->name; at++) {
        const epd_layout *layout = epd_codec_layout(codec, at->opcode);

        if (layout && layout->role == EPD_ROLE_SETTINGS && epd_token_is(name, at->name)) {
            *settings = layout->settings;
            return layout->size;
        }
    }
    return 0;
}

/* Zephyr's driver scans the display's width with its gates. */
static unsigned gates_of(epd_source_code *source, const epd_scope *node)
{
    const epd_definition *width = find(source, node, "width");
    epd_error unknown;
    int64_t gates = 0;

    if (!width && node && node->parent)
        width = find(source, node->parent, "width");
    if (!width || width->value.end - width->value.start < 3 ||
        epd_code_number(source, width,
                        (epd_token_span){width->value.start + 1, width->value.end - 1}, &gates,
                        &unknown) != EPD_OK)
        return 0;
    return gates > 0 && gates <= UINT16_MAX ? (unsigned)gates : 0;
}

epd_status epd_table_add_properties(epd_tables *tables, const epd_table *table,
                                    epd_register *writes, size_t *count, unsigned *gates)
{
    epd_source_code *source = &tables->source;
    const epd_scope *node = table->definition->scope;
    epd_error *err = source->import->err;
    const epd_controller_family *family = epd_family_with_rows(table->form == EPD_FORM_ROW);
    epd_array array;

    for (const epd_devicetree_property *at = family->properties;
         at->name && *count < EPD_TABLE_MAX_WRITES; at++) {
        const epd_definition *property = find(source, node, at->name);

        if (!property || at->type == EPD_PROPERTY_TABLE)
            continue;
        if (epd_code_array(source, property, &array, err) != EPD_OK)
            return epd_error_prefix(err, "%s", at->name);
        epd_register *write = &writes[(*count)++];

        *write = (epd_register){at->opcode, EPD_MIN(array.count, EPD_REGISTER_MAX_BYTES)};
        memcpy(write->bytes, array.bytes, write->count);
    }
    *gates = gates_of(source, node);
    return EPD_OK;
}
