/* Loads a waveform from a file of any form. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "epdlab/wave_import.h"
#include "wave/import/import.h"

#include "base/common.h"
#include "base/data/data.h"
#include "base/text/text.h"
#include "wave/export/caption.h"
#include "wave/model/lut.h"
#include "wave/model/registers.h"

typedef struct {
    bool (*matches)(const char *path, const char *text); /* NULL takes whatever is left */
    epd_status (*read)(const epd_import *import, const char *text, epd_wave *wave);
} file_form;

static bool is_lut(const char *path, const char *text)
{
    const char *start = epd_data_skip_blanks(text);
    const char *extension = strrchr(path, '.');

    /* Lua can best say what is wrong with a comment that never ends. */
    if (strncmp(start, "return", strlen("return")) == 0 || (!*start && strstr(text, "--")))
        return true;
    return strchr(start, '=') && (*start == '{' || (extension && !strcasecmp(extension, ".lut")));
}

static epd_status read_lut(const epd_import *import, const char *text, epd_wave *wave)
{
    epd_data data;

    EPD_TRY(epd_data_parse(&data, text, import->path, import->err));
    epd_fields top = epd_fields_of_file(&data, import->err);
    epd_status status = epd_lut_read(import, &top, wave);

    epd_data_free(&data);
    return status;
}

static epd_status read_hex(const epd_import *import, const char *text, epd_wave *wave)
{
    if (epd_import_hex(import, text, wave) != EPD_OK)
        return epd_error_prefix(import->err, "%s", import->path);
    return EPD_OK;
}

static const file_form forms[] = {
    {is_lut, read_lut},
    {epd_is_source, epd_import_source},
    {NULL, read_hex},
};

/* The array, which may be NULL, tells a driver's waveforms apart. */
static void name_after_source(epd_wave *wave, const char *path, const char *array)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    size_t length = dot && dot != name ? (size_t)(dot - name) : strlen(name);

    epd_format(wave->name, sizeof(wave->name), "%.*s%s%s", (int)EPD_MIN(length, sizeof(wave->name)),
               name, array ? " " : "", array ? array : "");
    /* Cut between characters; a name in a legacy code page keeps what comes before its accents. */
    for (length = strlen(wave->name); !epd_text_is_utf8((const uint8_t *)wave->name, length);)
        wave->name[--length] = '\0';
}

static bool has_control_codes(const char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text < ' ' && !isspace((unsigned char)*text) && *text != '\x1A')
            return true;
    return false;
}

/* `text` is what the bytes decode to, if they do. Hex digits in a .bin file are still hex. */
static bool is_binary(const char *path, const char *text, size_t size)
{
    const char *extension = strrchr(path, '.');

    if (extension && strcasecmp(extension, ".bin") == 0)
        return !text || !*text ? size > 0
                               : text[strspn(text, "0123456789abcdefABCDEFxX,: \t\n")] != '\0';
    return size <= EPD_BLOCK_MAX_BYTES && (!text || has_control_codes(text));
}

typedef struct {
    uint8_t *bytes;
    size_t size;
    char *text; /* NULL for a binary dump */
    const file_form *form;
} file_content;

static epd_status decode_content(const char *path, const uint8_t *bytes, file_content *file,
                                 epd_error *err)
{
    file->text = epd_text_decode(bytes, file->size, err);
    if (is_binary(path, file->text, file->size)) {
        free(file->text);
        file->text = NULL;
        return EPD_OK;
    }
    if (!file->text)
        return epd_error_prefix(err, "%s", path);
    if (!is_lut(path, file->text))
        epd_text_unify_blanks(file->text);
    while (file->form->matches && !file->form->matches(path, file->text))
        file->form++;
    return EPD_OK;
}

static epd_status read_content(const epd_import *import, file_content *file)
{
    *file = (file_content){.form = forms};
    file->bytes = epd_import_read(import, &file->size);
    return file->bytes ? decode_content(import->path, file->bytes, file, import->err)
                       : import->err->status;
}

static bool holds_source(const file_content *file)
{
    return file->text && file->form->read == epd_import_source;
}

static epd_status read_wave(epd_import *import, const file_content *file, epd_wave *wave)
{
    epd_caption caption;

    if (!file->text) {
        epd_import_notice(import, "reading it as %zu raw bytes", file->size);
        if (epd_import_block(import, file->bytes, file->size, wave) != EPD_OK)
            return epd_error_prefix(import->err, "%s", import->path);
        return EPD_OK;
    }
    EPD_TRY(epd_caption_read(import, file->text, &caption));
    EPD_TRY(file->form->read(import, file->text, wave));
    epd_caption_apply(&caption, wave);
    return EPD_OK;
}

epd_status epd_import_source_bytes(epd_import *import, const uint8_t *bytes, size_t size,
                                   epd_wave *wave)
{
    file_content file = {.size = size, .form = forms};
    epd_status status = decode_content(import->path, bytes, &file, import->err);

    if (status == EPD_OK && !holds_source(&file))
        status = EPD_FAIL(import->err, EPD_ERR_INPUT,
                          "%s is not source code: give a driver's file, or export without --into",
                          import->path);
    if (status == EPD_OK)
        status = read_wave(import, &file, wave);
    free(file.text);
    return status;
}

static epd_wave *load(epd_import import)
{
    file_content file;
    epd_wave wave = {0};
    epd_status status = read_content(&import, &file);

    if (status == EPD_OK)
        status = read_wave(&import, &file, &wave);
    bool from_source = status == EPD_OK && holds_source(&file);

    if (status == EPD_OK && import.options.array_count && !from_source)
        epd_import_notice(&import, "it holds one waveform, so --array has no effect");
    free(file.text);
    free(file.bytes);
    if (status != EPD_OK)
        return NULL;
    if (!*wave.name)
        name_after_source(&wave, import.path,
                          from_source && import.options.array_count ? import.options.arrays[0]
                                                                    : NULL);
    return epd_wave_copy(&wave, import.err);
}

static json_t *candidates(epd_import import)
{
    file_content file;
    json_t *list = NULL;

    if (read_content(&import, &file) == EPD_OK) {
        list = holds_source(&file) ? epd_code_candidates(&import, file.text) : json_array();
        if (!list && !holds_source(&file))
            epd_fail_memory(import.err);
    }
    free(file.text);
    free(file.bytes);
    return list;
}

epd_wave *epd_wave_load(const char *path, const epd_wave_options *options,
                        const epd_console *console, epd_error *err)
{
    return load(epd_import_start(path, options, console, err));
}

json_t *epd_wave_candidates(const char *path, const epd_wave_options *options, epd_error *err)
{
    return candidates(epd_import_start(path, options, NULL, err));
}

epd_wave *epd_wave_file_load(const epd_wave_file *file, const epd_wave_options *options,
                             const epd_console *console, epd_error *err)
{
    return load(epd_import_of_file(file, options, console, err));
}

json_t *epd_wave_file_candidates(const epd_wave_file *file, const epd_wave_options *options,
                                 epd_error *err)
{
    return candidates(epd_import_of_file(file, options, NULL, err));
}

json_t *epd_wave_file_json(const epd_wave_file *file, epd_error *err)
{
    epd_import import = epd_import_of_file(file, NULL, NULL, err);
    file_content content;
    json_t *about = NULL;

    if (read_content(&import, &content) == EPD_OK) {
        bool lut = content.text && content.form->read == read_lut, computes = false;
        size_t comments =
            lut ? epd_data_count_comments(content.text, "-- " EPD_LUT_HEADING, &computes) : 0;

        about = json_pack("{ss sI sb}", "form",
                          lut                      ? "lut"
                          : holds_source(&content) ? "source"
                                                   : "dump",
                          "comments", (json_int_t)comments, "computes", computes);
        if (!about)
            epd_fail_memory(err);
    }
    free(content.text);
    free(content.bytes);
    return about;
}
