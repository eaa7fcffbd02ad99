/* Puts a waveform in the place of a driver's own, in a copy of the driver's source. */
#include <stdlib.h>

#include "epdlab/wave_export.h"

#include "base/common.h"
#include "base/data/data.h"
#include "wave/export/export.h"
#include "wave/import/source/rewrite.h"
#include "wave/model/registers.h"

typedef struct {
    const epd_wave *wave;
    epd_source_file file;
    epd_buffer copy;
    epd_wave expected; /* what the copy has to read as */
    bool placed[EPD_SETTINGS];
} insertion;

typedef struct {
    epd_table_change list[EPD_MAX_PLACES];
    size_t count;
} change_list;

/* The bytes that the place is to hold; NULL without memory. */
static uint8_t *new_bytes(epd_tables *tables, change_list *changes, const epd_place *place)
{
    const epd_table *table = place->table;

    for (size_t i = 0; i < changes->count; i++)
        if (changes->list[i].table == table)
            return changes->list[i].bytes + place->start;
    uint8_t *bytes = epd_code_alloc(&tables->source, table->count);

    if (!bytes)
        return NULL;
    changes->list[changes->count++] =
        (epd_table_change){table, memcpy(bytes, table->bytes, table->count)};
    return bytes + place->start;
}

static epd_register table_of(const epd_wave *wave, const epd_layout *layout)
{
    epd_register registers[EPD_WAVE_MAX_REGISTERS];
    size_t i = 0;

    epd_wave_registers(wave, registers);
    while (registers[i].opcode != layout->opcode)
        i++;
    return registers[i];
}

/* The driver sends its own count of bytes, so a table cannot grow. */
static epd_status check_room(const epd_wave *wave, const epd_layout *layout,
                             const epd_places *places, epd_error *err)
{
    epd_register table = table_of(wave, layout);
    const epd_place *place = NULL;

    while (table.count && !table.bytes[table.count - 1])
        table.count--;
    for (size_t i = 0; i < places->count; i++)
        place = places->list[i].layout == layout ? &places->list[i] : place;
    if (table.count && !place)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "the waveform needs register 0x%02X, and no chosen table goes there: add "
                        "one with --array",
                        layout->opcode);
    if (place && table.count > place->count)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "line %u: %s has %zu bytes for register 0x%02X, and the waveform needs "
                        "%zu: lengthen it with zeros, and check that the driver sends them all",
                        place->table->definition->name->line, place->table->name, place->count,
                        layout->opcode, table.count);
    return EPD_OK;
}

static epd_status write_copy(void *context, const epd_source_reading *reading)
{
    insertion *job = context;
    const epd_wave *wave = job->wave;
    const epd_codec *codec = wave->codec;
    epd_error *err = reading->tables->source.import->err;
    change_list changes = {0};
    epd_places places;

    job->expected = *reading->wave;
    job->file.text = reading->text;
    EPD_TRY(epd_places_find(reading, &places));
    for (size_t i = 0; i < codec->register_count; i++)
        if (codec->registers[i].role == EPD_ROLE_TABLE)
            EPD_TRY(check_room(wave, &codec->registers[i], &places, err));
    for (const epd_place *place = places.list; place < places.list + places.count; place++) {
        uint8_t *bytes = new_bytes(reading->tables, &changes, place);

        if (!bytes)
            return epd_fail_memory(err);
        if (place->layout) {
            memcpy(bytes, table_of(wave, place->layout).bytes, place->count);
        } else if (wave->stated[place->setting]) {
            *bytes = job->expected.codes[place->setting] = wave->codes[place->setting];
            job->placed[place->setting] = true;
        }
    }
    return epd_tables_rewrite(reading->tables, &job->file, changes.list, changes.count, &job->copy);
}

static epd_status check_copy(void *context, const epd_source_reading *reading)
{
    const insertion *job = context;
    const epd_wave *read = reading->wave, *expected = &job->expected;
    const epd_codec *codec = expected->codec;
    bool same = read->codec == codec && read->gates == expected->gates;

    for (int setting = 0; setting < EPD_SETTINGS; setting++)
        if (setting != EPD_SETTING_FRAME_RATE || codec->clock != EPD_CLOCK_PER_GROUP)
            same = same && read->codes[setting] == expected->codes[setting];
    for (const epd_layout *layout = codec->registers;
         same && layout < codec->registers + codec->register_count; layout++)
        same = layout->role != EPD_ROLE_TABLE ||
               memcmp(table_of(read, layout).bytes, table_of(job->wave, layout).bytes,
                      layout->size) == 0;
    return same ? EPD_OK
                : EPD_FAIL(reading->tables->source.import->err, EPD_ERR_FAILED,
                           "it gives another waveform");
}

static epd_status check_chip(const epd_wave *wave, const epd_wave *driver, const epd_import *import)
{
    const char *own = epd_chip_name(wave->codec->chip), *its = epd_chip_name(driver->codec->chip);

    if (driver->codec == wave->codec)
        return EPD_OK;
    if (driver->codec->chip == wave->codec->chip)
        return EPD_FAIL(import->err, EPD_ERR_INPUT,
                        "%s: its table reads in the %s layout, and the waveform has the %s one: "
                        "pass --layout %s if the driver's display mode (0x22) plays that",
                        import->path, driver->codec->variant.name, wave->codec->variant.name,
                        wave->codec->variant.name);
    return EPD_FAIL(import->err, EPD_ERR_INPUT,
                    "%s: its table reads as the %s's, and the waveform is for the %s: pass --to %s "
                    "to convert it, or --chip %s if that is the driver's controller",
                    import->path, its, own, its, own);
}

/* The driver's code chooses the mode, and what each pixel code shows. */
static void note_mode(const epd_wave *wave, const epd_wave *driver, const epd_import *import)
{
    if (wave->kind != driver->kind || wave->colours != driver->colours)
        epd_import_notice(import,
                          "its old table looks %s and %s, and the waveform is %s and %s: check "
                          "that the driver's mode suits it",
                          epd_kind_name(driver->kind), epd_colours_name(driver->colours),
                          epd_kind_name(wave->kind), epd_colours_name(wave->colours));
    else if (wave->colours == EPD_COLOURS_GREY &&
             memcmp(wave->grey_codes, driver->grey_codes, sizeof(wave->grey_codes)) != 0)
        epd_import_notice(import, "its old table seems to give the greys other pixel codes than "
                                  "the waveform does: check how the driver fills its two planes");
}

static void note_settings(const insertion *job, const epd_import *import)
{
    const epd_wave *wave = job->wave, *driver = &job->expected;
    const epd_codec *codec = wave->codec;
    epd_buffer kept = {0}, missing = {0};

    for (const epd_layout *layout = codec->registers;
         layout < codec->registers + codec->register_count; layout++) {
        for (size_t i = 0; layout->role == EPD_ROLE_SETTINGS && i < layout->size; i++) {
            epd_setting setting = layout->settings[i];

            if (!wave->stated[setting] && driver->stated[setting]) {
                epd_buffer_add_text(&kept, kept.size ? ", " : "");
                epd_export_describe_setting(&kept, driver, setting);
            } else if (wave->stated[setting] && !job->placed[setting] &&
                       (!driver->stated[setting] ||
                        driver->codes[setting] != wave->codes[setting])) {
                epd_buffer_add_text(&missing, missing.size ? ", " : "");
                epd_export_describe_setting(&missing, wave, setting);
                epd_buffer_printf(&missing, " (0x%02X", wave->codes[setting]);
                if (layout->size > 1)
                    epd_buffer_printf(&missing, " as byte %zu", i + 1);
                epd_buffer_printf(&missing, " to 0x%02X)", layout->opcode);
            }
        }
    }
    if (kept.size)
        epd_import_notice(import, "keeping what the waveform leaves open: %s",
                          epd_buffer_text(&kept));
    if (missing.size)
        epd_console_notice(import->console,
                           "%s: not written, since the table has no place for them; check that "
                           "the driver's code sends %s",
                           import->path, epd_buffer_text(&missing));
    if (codec->clock == EPD_CLOCK_LINES && wave->gates && driver->gates &&
        wave->gates != driver->gates)
        epd_import_notice(import, "keeping its %u gates: the waveform's times hold for %u",
                          driver->gates, wave->gates);
    epd_buffer_free(&kept);
    epd_buffer_free(&missing);
}

/* Reads the source three times: as it stands, to change it, and as it has become. */
static epd_status insert(insertion *job, const epd_import *given)
{
    const epd_wave *wave = job->wave;
    epd_import import = *given;
    epd_wave driver, scratch;

    import.console = NULL;
    EPD_TRY(epd_import_source_bytes(&import, job->file.bytes, job->file.size, &driver));
    EPD_TRY(check_chip(wave, &driver, given));
    import = *given;
    import.options.layout = wave->codec->variant.name;
    import.options.kind = wave->kind;
    import.options.colours = wave->colours;
    import.visit = write_copy;
    import.visit_context = job;
    EPD_TRY(epd_import_source_bytes(&import, job->file.bytes, job->file.size, &scratch));
    import = *given;
    import.console = NULL;
    import.options.chip = wave->codec->chip;
    import.options.layout = wave->codec->variant.name;
    import.visit = check_copy;
    import.visit_context = job;
    if (epd_import_source_bytes(&import, job->copy.bytes, job->copy.size, &scratch) != EPD_OK) {
        given->err->status = EPD_ERR_FAILED;
        return epd_error_prefix(given->err, "the copy does not read back, so export the waveform "
                                            "with --format hex and copy its bytes by hand");
    }
    if (*driver.name)
        epd_import_notice(given, "its \"epdlab:\" comment still describes the old waveform: "
                                 "delete it from the copy");
    note_mode(wave, &driver, given);
    note_settings(job, given);
    return EPD_OK;
}

static char *export_into(const epd_wave *wave, epd_import import, size_t *size)
{
    insertion job = {wave};
    uint8_t *bytes = epd_import_read(&import, &job.file.size);

    if (!bytes)
        return NULL;
    job.file.bytes = bytes;
    epd_status status = insert(&job, &import);

    free(bytes);
    *size = job.copy.size;
    if (status == EPD_OK)
        return epd_buffer_take(&job.copy, import.err);
    epd_buffer_free(&job.copy);
    return NULL;
}

char *epd_wave_export_into(const epd_wave *wave, const char *path, const epd_wave_options *options,
                           size_t *size, const epd_console *console, epd_error *err)
{
    return export_into(wave, epd_import_start(path, options, console, err), size);
}

char *epd_wave_export_into_file(const epd_wave *wave, const epd_wave_file *file,
                                const epd_wave_options *options, size_t *size,
                                const epd_console *console, epd_error *err)
{
    return export_into(wave, epd_import_of_file(file, options, console, err), size);
}
