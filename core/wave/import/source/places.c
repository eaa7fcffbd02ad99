#include "wave/import/source/rewrite.h"

#include "base/common.h"
#include "wave/model/registers.h"

/* In a command list, an opcode is followed by a length of up to two bytes. */
#define LONGEST_HEADER 3

static void add(epd_places *places, epd_place place)
{
    if (places->count < EPD_MAX_PLACES)
        places->list[places->count++] = place;
}

/* A byte that is overridden elsewhere does not hold the setting. */
static void add_settings(epd_places *places, const epd_wave *wave, const epd_table *table,
                         size_t start, const epd_setting *settings, size_t count)
{
    for (size_t i = 0; i < count && start + i < table->count; i++)
        if (wave->stated[settings[i]] && wave->codes[settings[i]] == table->bytes[start + i])
            add(places, (epd_place){table, start + i, 1, NULL, settings[i]});
}

/* `count` bytes from `start` go to the register, or are its trailer. */
static void add_register(epd_places *places, const epd_wave *wave, const epd_table *table,
                         size_t start, size_t count, unsigned opcode)
{
    const epd_codec *codec = wave->codec;
    const epd_layout *layout = epd_codec_layout(codec, opcode);

    if (layout && layout->role == EPD_ROLE_SETTINGS)
        add_settings(places, wave, table, start, layout->settings, EPD_MIN(count, layout->size));
    if (!layout || layout->role != EPD_ROLE_TABLE)
        return;
    add(places, (epd_place){table, start, EPD_MIN(count, layout->size), layout});
    if (count >= layout->size + codec->trailer_size)
        add_settings(places, wave, table, start + layout->size, codec->trailer,
                     codec->trailer_size);
}

/* Moves `*at` to the write's data. Its opcode is `header` bytes before that, unless that is 0. */
static bool find_write(const epd_table *table, const epd_register *write, size_t header, size_t *at)
{
    for (*at += header; *at + write->count <= table->count; ++*at)
        if ((!header || table->bytes[*at - header] == write->opcode) &&
            memcmp(table->bytes + *at, write->bytes, write->count) == 0)
            return true;
    return false;
}

static bool is_written_again(const epd_table *table, const epd_register *write)
{
    for (const epd_register *later = write + 1; later < table->writes + table->write_count; later++)
        if (later->opcode == write->opcode)
            return true;
    return false;
}

static bool add_writes(epd_places *places, const epd_wave *wave, const epd_table *table,
                       size_t header)
{
    size_t at = 0, earlier = places->count;

    for (const epd_register *write = table->writes; write < table->writes + table->write_count;
         at += write++->count) {
        if (!find_write(table, write, header, &at)) {
            places->count = earlier;
            return false;
        }
        if (!is_written_again(table, write))
            add_register(places, wave, table, at, write->count, write->opcode);
    }
    return true;
}

/* The table registers lie end to end, and may follow an opcode or a count. */
static bool add_block(epd_places *places, const epd_wave *wave, const epd_table *table)
{
    epd_register listing[EPD_WAVE_MAX_REGISTERS];
    size_t count = epd_wave_listing(wave, listing), at = 0;

    for (const epd_register *write = listing; write < listing + count; write++) {
        if (epd_codec_layout(wave->codec, write->opcode)->role != EPD_ROLE_TABLE)
            continue;
        if (!find_write(table, write, 0, &at))
            return false;
        add_register(places, wave, table, at,
                     wave->codec->trailer_size ? table->count - at : write->count, write->opcode);
        at += write->count;
    }
    return true;
}

static bool add_table(epd_places *places, const epd_wave *wave, const epd_table *table)
{
    if (!table->origins)
        return false;
    if (!table->write_count)
        return add_block(places, wave, table);
    for (size_t header = LONGEST_HEADER + 1; header-- > 0;)
        if (add_writes(places, wave, table, header))
            return true;
    return false;
}

/* The definition's bytes as a table, or NULL if it has none. */
static const epd_table *table_of(epd_tables *tables, const epd_definition *definition)
{
    epd_source_code *source = &tables->source;
    char name[EPD_TABLE_NAME_SIZE];
    epd_error unknown;
    epd_array array;

    for (const epd_table *table = tables->first; table; table = table->next)
        if (table->definition == definition && table->origins)
            return table;
    if (epd_code_array(source, definition, &array, &unknown) != EPD_OK &&
        epd_code_bytes(source, definition, definition->value, &array, &unknown) != EPD_OK)
        return NULL;
    epd_token_name(definition->name, name, sizeof(name));
    epd_table *table = epd_tables_add(tables, definition, name);
    epd_array *kept = epd_code_alloc(source, sizeof(*kept));

    if (!table || !kept)
        return NULL;
    /* A field's value can be replaced as an item of a list can. */
    if (definition->field && array.count == 1 && !array.origins->separator)
        array.origins->separator = definition->value.start[-1].text;
    *kept = array;
    table->bytes = kept->bytes;
    table->origins = kept->origins;
    table->count = kept->count;
    return table;
}

/* A field of the table's struct, or a property of its node. */
static void add_neighbour(const epd_source_reading *reading, const epd_definition *neighbour,
                          epd_places *places)
{
    const epd_codec *codec = reading->wave->codec;
    const epd_setting *settings = NULL;
    size_t count = neighbour->field ? epd_field_settings(neighbour->name, codec, &settings) : 0;

    if (reading->tables->source.language == EPD_LANGUAGE_DEVICETREE)
        count = epd_property_settings(neighbour->name, codec, &settings);
    const epd_table *table = count ? table_of(reading->tables, neighbour) : NULL;

    if (table)
        add_settings(places, reading->wave, table, 0, settings, count);
}

epd_status epd_places_find(const epd_source_reading *reading, epd_places *places)
{
    epd_source_code *source = &reading->tables->source;
    const epd_definition *first = reading->chosen[0]->definition;

    places->count = 0;
    for (size_t i = 0; i < reading->count; i++) {
        const epd_table *table = reading->chosen[i];

        if (!add_table(places, reading->wave, table))
            return EPD_FAIL(source->import->err, EPD_ERR_FAILED,
                            "line %u: %s can be read, but not written in this form: export the "
                            "waveform with --format hex, and copy its bytes by hand",
                            table->definition->name->line, table->name);
        if (first->scope != table->definition->scope && table->form != EPD_FORM_SETTINGS)
            first = table->definition;
    }
    for (const epd_definition *at = source->first; at; at = at->next)
        if (at->scope == first->scope && !at->macro &&
            epd_branch_is_within(source, first->name->branch, at->name->branch))
            add_neighbour(reading, at, places);
    return source->out_of_memory ? epd_fail_memory(source->import->err) : EPD_OK;
}
