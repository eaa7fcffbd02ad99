/* The properties that Zephyr's ssd16xx and uc81xx bindings put beside a table. */
#include "base/common.h"
#include "wave/import/source/table.h"

static const struct {
    const char *name;
    bool ultrachip;
    uint8_t opcode;
} companions[] = {
    {"gdv", false, 0x03},
    {"sdv", false, 0x04},
    {"vcom", false, 0x2C},
    {"dummy-line", false, 0x3A},
    {"gate-line-width", false, 0x3B},
    {"pwr", true, 0x01},
    {"pll", true, 0x30},
    {"vdcs", true, 0x82},
};

static const epd_definition *find(const epd_program *source, const epd_scope *node,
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
    for (size_t i = 0; i < EPD_COUNT(companions); i++) {
        const epd_layout *layout = epd_codec_layout(codec, companions[i].opcode);

        if (layout && layout->role == EPD_ROLE_SETTINGS && epd_token_is(name, companions[i].name)) {
            *settings = layout->settings;
            return layout->size;
        }
    }
    return 0;
}

/* The ssd16xx driver scans the display's width with its gates. */
static unsigned gates_of(epd_program *source, const epd_scope *node)
{
    const epd_definition *width = find(source, node, "width");
    epd_error unknown;
    int64_t gates = 0;

    if (!width && node && node->parent)
        width = find(source, node->parent, "width");
    if (!width || width->value.end - width->value.start < 3 ||
        epd_program_number(source, width, (epd_span){width->value.start + 1, width->value.end - 1},
                           &gates, &unknown) != EPD_OK)
        return 0;
    return gates > 0 && gates <= UINT16_MAX ? (unsigned)gates : 0;
}

epd_status epd_table_add_properties(epd_tables *tables, const epd_table *table,
                                    epd_register *writes, size_t *count, unsigned *gates)
{
    epd_program *source = &tables->source;
    const epd_scope *node = table->definition->scope;
    epd_error *err = source->import->err;
    epd_array array;

    for (size_t i = 0; i < EPD_COUNT(companions) && *count < EPD_TABLE_MAX_WRITES; i++) {
        const epd_definition *property = find(source, node, companions[i].name);

        if (!property || companions[i].ultrachip != (table->form == EPD_FORM_ROW))
            continue;
        if (epd_program_array(source, property, &array, err) != EPD_OK)
            return epd_error_prefix(err, "%s", companions[i].name);
        epd_register *write = &writes[(*count)++];

        *write = (epd_register){companions[i].opcode, EPD_MIN(array.count, EPD_REGISTER_MAX_BYTES)};
        memcpy(write->bytes, array.bytes, write->count);
    }
    *gates = gates_of(source, node);
    return EPD_OK;
}
