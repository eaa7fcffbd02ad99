/* The properties that Zephyr's devicetree bindings put beside a table. */
#include "base/common.h"
#include "wave/import/source/table.h"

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
    const epd_controller_family *family = epd_family_with_rows(table->form == EPD_FORM_ROW);
    epd_array array;

    for (const epd_devicetree_property *at = family->properties;
         at->name && *count < EPD_TABLE_MAX_WRITES; at++) {
        const epd_definition *property = find(source, node, at->name);

        if (!property || at->type == EPD_PROPERTY_TABLE)
            continue;
        if (epd_program_array(source, property, &array, err) != EPD_OK)
            return epd_error_prefix(err, "%s", at->name);
        epd_register *write = &writes[(*count)++];

        *write = (epd_register){at->opcode, EPD_MIN(array.count, EPD_REGISTER_MAX_BYTES)};
        memcpy(write->bytes, array.bytes, write->count);
    }
    *gates = gates_of(source, node);
    return EPD_OK;
}
