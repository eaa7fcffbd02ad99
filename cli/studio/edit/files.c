/* Opening, saving and exporting. A file's version is a digest of its bytes, or "" if there is no
 * such file. Nothing is written unless the page names the version that it would replace. */
#include <dirent.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "epdlab/wave_export.h"
#include "epdlab/wave_lint.h"

#include "studio/edit/requests.h"
#include "studio/edit/values.h"

#define MAX_FILE_BYTES ((size_t)4 << 20)
#define MAX_LISTED 2000
#define MAX_WORDS 32
#define VERSION_SIZE 17

typedef struct {
    char path[EPD_PATH_SIZE];
    uint8_t *bytes; /* NULL if there is no such file */
    epd_wave_file file;
    char version[VERSION_SIZE];
} stored_file;

/* FNV-1a. It has to notice a change, and not to resist a forgery. */
static void digest(const void *bytes, size_t size, char version[VERSION_SIZE])
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);

    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * UINT64_C(0x100000001B3);
    snprintf(version, VERSION_SIZE, "%016" PRIx64, hash);
}

/* The caller frees `bytes`, also after a failure. */
static epd_status read_stored(const studio_values *values, const char *key, stored_file *stored,
                              epd_error *err)
{
    const studio_state *studio = values->request->studio;

    *stored = (stored_file){.file = {stored->path, .within = studio->folder}};
    EPD_TRY(studio_path(studio, cli_json_text(values->json, key), stored->path, err));
    if (!epd_file_exists(stored->path))
        return EPD_OK;
    stored->bytes = epd_file_read(stored->path, MAX_FILE_BYTES, &stored->file.size, err);
    if (!stored->bytes)
        return err->status;
    stored->file.bytes = stored->bytes;
    digest(stored->bytes, stored->file.size, stored->version);
    return EPD_OK;
}

epd_status studio_files(studio_request *request, epd_error *err)
{
    struct dirent **entries;
    int count = scandir(request->studio->folder, &entries, NULL, alphasort);

    if (count < 0)
        return EPD_FAIL(err, EPD_ERR_SYSTEM, "cannot list %s: check that it is still there",
                        request->studio->folder);
    json_t *names = json_array();

    for (int i = 0; i < count; i++) {
        char path[EPD_PATH_SIZE];

        if (json_array_size(names) < MAX_LISTED &&
            studio_path(request->studio, entries[i]->d_name, path, &(epd_error){0}) == EPD_OK)
            json_array_append_new(names, json_string(entries[i]->d_name));
        free(entries[i]);
    }
    free(entries);
    return studio_reply_json(request, json_pack("{so}", "names", names), err);
}

static epd_status version(const studio_values *values, epd_error *err)
{
    stored_file stored;
    epd_status status = read_stored(values, "name", &stored, err);

    free(stored.bytes);
    EPD_TRY(status);
    return studio_reply_json(values->request, json_pack("{ss}", "version", stored.version), err);
}

epd_status studio_version(studio_request *request, epd_error *err)
{
    return studio_with_values(request, version, err);
}

/* A file to read a waveform from, and what the user has said about it. */

typedef struct {
    stored_file stored;
    epd_wave_options options;
    const char *arrays[MAX_WORDS], *defines[MAX_WORDS];
} source;

static epd_status read_words(const studio_values *values, const char *key,
                             const char *words[MAX_WORDS], size_t *count, epd_error *err)
{
    const json_t *list = json_object_get(values->json, key);

    for (*count = 0; *count < json_array_size(list); ++*count)
        if (*count == MAX_WORDS ||
            !(words[*count] = json_string_value(json_array_get(list, *count))))
            return EPD_FAIL(err, EPD_ERR_INPUT, "%s must be a list of at most %d texts", key,
                            MAX_WORDS);
    return EPD_OK;
}

static epd_status read_source(const studio_values *values, source *from, epd_error *err)
{
    const char *name = cli_json_text(values->json, "name"),
               *kind = cli_json_text(values->json, "kind");
    const char *colours = cli_json_text(values->json, "colours");
    const char *layout = cli_json_text(values->json, "layout");
    epd_wave_options *options = &from->options;

    *from = (source){.options = {.arrays = from->arrays,
                                 .defines = from->defines,
                                 .layout = *layout ? layout : NULL}};
    EPD_TRY(read_words(values, "arrays", from->arrays, &options->array_count, err));
    EPD_TRY(read_words(values, "defines", from->defines, &options->define_count, err));
    EPD_TRY(studio_chip(values, &options->chip, err));
    if (*kind)
        EPD_TRY(epd_kind_parse(kind, &options->kind, err));
    if (*colours)
        EPD_TRY(epd_colours_parse(colours, &options->colours, err));
    if (studio_flag(values, "dropped")) {
        from->stored.file = (epd_wave_file){strrchr(name, '/') ? strrchr(name, '/') + 1 : name,
                                            values->bytes, values->size};
        return EPD_OK;
    }
    EPD_TRY(read_stored(values, "name", &from->stored, err));
    if (!from->stored.bytes)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "there is no file %.200s in the studio's folder: check its name", name);
    return EPD_OK;
}

/* What a driver sets outside its table. */
static epd_status supply(const studio_values *values, epd_wave *wave, epd_error *err)
{
    double frame_hz = json_number_value(json_object_get(values->json, "frame_hz"));
    const char *registers[MAX_WORDS];
    size_t count;
    unsigned gates;

    EPD_TRY(read_words(values, "registers", registers, &count, err));
    EPD_TRY(studio_count(values, "gates", EPD_WAVE_MAX_GATES, &gates, err));
    if (!(frame_hz >= 0 && frame_hz <= EPD_WAVE_MAX_FRAME_HZ))
        return EPD_FAIL(err, EPD_ERR_INPUT, "give a frame rate of at most %d Hz",
                        EPD_WAVE_MAX_FRAME_HZ);
    for (size_t i = 0; i < count; i++)
        EPD_TRY(epd_wave_supply_register(wave, registers[i], values->request->console, err));
    return epd_wave_supply_timing(wave, frame_hz, gates, err);
}

/* The controllers that it can be read for. */
static json_t *readable_json(const source *from)
{
    epd_wave_options options = from->options;
    json_t *chips = json_array();

    for (int chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        options.chip = (epd_chip_id)chip;
        epd_wave *wave = epd_wave_file_load(&from->stored.file, &options, NULL, &(epd_error){0});

        if (wave)
            json_array_append_new(chips, json_string(epd_chip_name(options.chip)));
        epd_wave_free(wave);
    }
    return chips;
}

/* Where the file needs a choice or has a fault, the reply has `problem` in place of `waveform`. */
static epd_status describe_source(const studio_values *values, const source *from, epd_error *err)
{
    const epd_wave_file *file = &from->stored.file;
    json_t *reply = epd_wave_file_json(file, err);
    epd_wave_options any_table = from->options;
    epd_error problem;

    if (!reply)
        return err->status;
    epd_wave *wave = epd_wave_file_load(file, &from->options, values->request->console, &problem);
    bool read = wave && supply(values, wave, &problem) == EPD_OK;

    any_table.array_count = 0;
    json_object_set_new(reply, "version", json_string(from->stored.version));
    json_object_set_new(reply, "candidates",
                        epd_wave_file_candidates(file, &any_table, &(epd_error){0}));
    json_object_set_new(reply, read ? "waveform" : "problem",
                        read ? epd_wave_json(wave) : cli_json_printable(problem.message));
    if (!wave && strcmp(cli_json_text(reply, "form"), "lut") != 0)
        json_object_set_new(reply, "chips", readable_json(from));
    epd_wave_free(wave);
    return studio_reply_json(values->request, reply, err);
}

static epd_status open_source(const studio_values *values, epd_error *err)
{
    source from;
    epd_status status = read_source(values, &from, err);

    if (status == EPD_OK)
        status = describe_source(values, &from, err);
    free(from.stored.bytes);
    return status;
}

epd_status studio_open(studio_request *request, epd_error *err)
{
    return studio_with_values(request, open_source, err);
}

/* Writing. A reply without `written` tells the page what to ask the user first. */

static bool is_expected(const studio_values *values, const stored_file *stored)
{
    return !stored->bytes || strcmp(stored->version, cli_json_text(values->json, "version")) == 0;
}

static epd_status write_stored(const studio_values *values, const stored_file *stored,
                               const char *bytes, size_t size, json_t *reply, epd_error *err)
{
    char written[VERSION_SIZE];

    if (!is_expected(values, stored)) {
        json_object_set_new(reply, "exists", json_string(stored->version));
        return EPD_OK;
    }
    EPD_TRY(epd_file_write(stored->path, bytes, size,
                           stored->bytes ? EPD_FILE_REPLACE : EPD_FILE_KEEP, err));
    digest(bytes, size, written);
    json_object_set_new(reply, "written", json_string(written));
    return EPD_OK;
}

/* Of the whole waveform, which is what is saved, whatever is muted. */
static json_t *errors_json(const studio_values *values)
{
    epd_error err;
    epd_findings *findings = epd_findings_new(&err);
    epd_wave_lint_options options = {.profile = values->profile};
    json_t *count = findings && epd_wave_lint(values->wave, &options, findings, &err) == EPD_OK
                        ? json_integer((json_int_t)epd_findings_count(findings, EPD_SEVERITY_ERROR))
                        : NULL;

    epd_findings_free(findings);
    return count;
}

static epd_status save_over(const studio_values *values, const stored_file *stored, epd_error *err)
{
    if (epd_export_format_of_path(stored->path) != EPD_EXPORT_LUT)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "a waveform is saved as NAME.lut: for another form, export it");
    json_t *old = stored->bytes ? epd_wave_file_json(&stored->file, &(epd_error){0}) : NULL;

    if (is_expected(values, stored) && !studio_flag(values, "accept_loss") &&
        (cli_json_number(old, "comments") > 0 || json_is_true(json_object_get(old, "computes"))))
        return studio_reply_json(values->request, json_pack("{so}", "would_lose", old), err);
    json_decref(old);
    size_t size;
    char *text = epd_wave_export(values->wave, EPD_EXPORT_LUT, NULL, &size, NULL, err);

    if (!text)
        return err->status;
    json_t *reply = json_pack("{so}", "errors", errors_json(values));
    epd_status status =
        reply ? write_stored(values, stored, text, size, reply, err) : epd_fail_memory(err);

    free(text);
    if (status == EPD_OK)
        return studio_reply_json(values->request, reply, err);
    json_decref(reply);
    return status;
}

static epd_status save(const studio_values *values, epd_error *err)
{
    stored_file stored;

    EPD_TRY(studio_need_wave(values, err));
    epd_status status = read_stored(values, "name", &stored, err);

    if (status == EPD_OK)
        status = save_over(values, &stored, err);
    free(stored.bytes);
    return status;
}

epd_status studio_save(studio_request *request, epd_error *err)
{
    return studio_with_values(request, save, err);
}

/* JSON cannot hold a binary file, or a driver in another encoding. */
static json_t *hex_json(const void *bytes, size_t size)
{
    static const char digits[] = "0123456789abcdef";
    char *text = malloc(2 * size + 1);

    for (size_t i = 0; text && i < size; i++) {
        text[2 * i] = digits[((const uint8_t *)bytes)[i] >> 4];
        text[2 * i + 1] = digits[((const uint8_t *)bytes)[i] & 0x0F];
    }
    json_t *hex = text ? json_stringn(text, 2 * size) : NULL;

    free(text);
    return hex;
}

/* For a driver, `reply` gets its bytes as they were. */
static char *exported(const studio_values *values, size_t *size, json_t *reply, epd_error *err)
{
    const char *name = cli_json_text(values->json, "format");
    const char *identifier = cli_json_text(values->json, "identifier");
    const epd_console *console = values->request->console;
    epd_export_format format;
    source into;

    if (*name)
        return epd_export_format_parse(name, &format, err) == EPD_OK
                   ? epd_wave_export(values->wave, format, *identifier ? identifier : NULL, size,
                                     console, err)
                   : NULL;
    char *bytes = read_source(values, &into, err) == EPD_OK
                      ? epd_wave_export_into_file(values->wave, &into.stored.file, &into.options,
                                                  size, console, err)
                      : NULL;

    if (bytes)
        json_object_set_new(reply, "original",
                            hex_json(into.stored.file.bytes, into.stored.file.size));
    free(into.stored.bytes);
    return bytes;
}

static epd_status export(const studio_values *values, epd_error *err)
{
    stored_file output = {0};
    size_t size = 0;

    EPD_TRY(studio_need_wave(values, err));
    json_t *reply = json_object();
    char *bytes = exported(values, &size, reply, err);
    epd_status status = bytes ? EPD_OK : err->status;

    if (bytes && json_object_set_new(reply, "hex", hex_json(bytes, size)) != 0)
        status = epd_fail_memory(err);
    if (status == EPD_OK && json_object_get(values->json, "output")) {
        status = read_stored(values, "output", &output, err);
        if (status == EPD_OK)
            status = write_stored(values, &output, bytes, size, reply, err);
    }
    free(output.bytes);
    free(bytes);
    if (status == EPD_OK)
        return studio_reply_json(values->request, reply, err);
    json_decref(reply);
    return status;
}

epd_status studio_export(studio_request *request, epd_error *err)
{
    return studio_with_values(request, export, err);
}
