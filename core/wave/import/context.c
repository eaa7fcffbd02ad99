#include "wave/import/context.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/data/data.h"
#include "base/text/text.h"

#define SMALLEST_SIDE 64
#define LARGEST_SIDE 2000

/* The length of a controller's part number that starts here, or 0. */
static size_t part_number_length(const char *at)
{
    const char *const *starts = epd_part_number_starts;

    for (size_t i = 0; starts[i]; i++) {
        if (tolower((unsigned char)*at) != *starts[i] ||
            strncasecmp(at, starts[i], strlen(starts[i])) != 0)
            continue;
        size_t letters = strcspn(starts[i], "0123456789");
        size_t digits = strspn(at + letters, "0123456789"), length = letters + digits;

        if (digits != 4 && digits != 5)
            return 0;
        return length +
               (isalpha((unsigned char)at[length]) && !islower((unsigned char)at[length + 1]) &&
                !(isupper((unsigned char)at[length]) && isalnum((unsigned char)at[length + 1])));
    }
    return 0;
}

static bool starts_word(const char *text, const char *at)
{
    return at == text || !isalnum((unsigned char)at[-1]) ||
           (isupper((unsigned char)*at) && islower((unsigned char)at[-1]));
}

/* `other`, which may be NULL, gets the first name that no format has. */
static uint32_t formats_named(const char *text, size_t size, char other[EPD_PART_NUMBER_SIZE])
{
    uint32_t named = 0;

    for (const char *at = text; at < text + size; at++) {
        size_t length = starts_word(text, at) ? part_number_length(at) : 0;
        char word[EPD_PART_NUMBER_SIZE];

        if (!length)
            continue;
        epd_format(word, sizeof(word), "%.*s", (int)length, at);
        epd_table_format format = epd_table_format_named(word);

        /* A last letter mostly names the package. */
        if (!format.name && isalpha((unsigned char)word[length - 1])) {
            word[length - 1] = '\0';
            format = epd_table_format_named(word);
        }
        named |= format.bit;
        if (other && !*other && !format.codec)
            epd_format(other, EPD_PART_NUMBER_SIZE, "%.*s", (int)length, at);
    }
    return named;
}

void epd_size_note(epd_size *smallest, int64_t a, int64_t b)
{
    if (EPD_MIN(a, b) < SMALLEST_SIDE || EPD_MAX(a, b) > LARGEST_SIDE)
        return;
    if (!smallest->narrow || EPD_MIN(a, b) < smallest->narrow)
        *smallest = (epd_size){(unsigned)EPD_MIN(a, b), (unsigned)EPD_MAX(a, b)};
}

/* Such as "400x300". */
static void note_sizes(epd_size *smallest, const char *text)
{
    for (const char *at = text; *at; at++) {
        char *end;

        if (!isdigit((unsigned char)*at) || (at > text && isalnum((unsigned char)at[-1])))
            continue;
        long first = strtol(at, &end, 10);

        end += *end == ' ';
        if (tolower((unsigned char)*end) == 'x' && first)
            epd_size_note(smallest, first, strtol(end + 1, NULL, 10));
    }
}

static const epd_size size_of_4_2_inches = {300, 400}, size_from_5_8_inches = {384, 600, true};

/* From a diagonal, as in epd4in2 or LUT_7P5: the least that panels of that size have. */
static epd_size size_in_name(const char *name)
{
    for (const char *at = name; *at; at++) {
        char *end;

        if (!isdigit((unsigned char)*at) || (at > name && isdigit((unsigned char)at[-1])))
            continue;
        long inches = strtol(at, &end, 10);
        size_t mark = strncasecmp(end, "in", 2) == 0 ? 2 : *end == 'P' || *end == 'p';

        if (!mark || !isdigit((unsigned char)end[mark]) || inches > 13)
            continue;
        if (inches == 4 && end[mark] == '2' && !isdigit((unsigned char)end[mark + 1]))
            return size_of_4_2_inches;
        if (inches > 5 || (inches == 5 && end[mark] >= '8'))
            return size_from_5_8_inches;
        if (inches > 3 || (inches == 3 && end[mark] >= '5'))
            return (epd_size){240, 300, true};
        if (inches == 2 && end[mark] == '7')
            return (epd_size){176, 264, true};
    }
    return (epd_size){0};
}

/* From a diagonal with no mark, as in GxEPD2_420 or GDEW075T7. */
static epd_size size_in_digits(const char *name)
{
    for (const char *at = name; *at; at += EPD_MAX(1, strspn(at, "0123456789"))) {
        char digits[8];

        epd_format(digits, sizeof(digits), "%.*s", (int)strspn(at, "0123456789"), at);
        if (*digits && epd_text_has_word("420 042", digits))
            return size_of_4_2_inches;
        if (*digits && epd_text_has_word("583 0583 750 075", digits))
            return size_from_5_8_inches;
    }
    return (epd_size){0};
}

epd_size epd_size_in_switch(const char *name)
{
    epd_size size = size_in_name(name);

    return size.narrow ? size : size_in_digits(name);
}

/* In the name of a table, bare digits may be a time. */
static bool names_a_panel(const char *name)
{
    for (const char *at = name; *at; at++)
        if (strncasecmp(at, "epd", 3) == 0 || strncasecmp(at, "gde", 3) == 0)
            return true;
    return false;
}

static void clues_note_path(epd_clues *clues, const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *folder = slash ? slash : path;

    while (folder > path && folder[-1] != '/')
        folder--;
    clues->in_file_name = formats_named(name, strlen(name), NULL);
    clues->in_folder = formats_named(folder, (size_t)(name - folder), NULL);
    clues->size = size_in_name(name);
}

void epd_clues_note_text(epd_clues *clues, const char *text)
{
    epd_size mentioned = {0};

    clues->in_text = formats_named(text, strlen(text), clues->other_chip);
    note_sizes(&mentioned, text);
    if (mentioned.narrow && !clues->size.narrow)
        clues->size = mentioned;
}

void epd_clues_note_comments(epd_clues *clues, const char *text)
{
    uint32_t named = formats_named(text, strlen(text), NULL);

    for (epd_table_format each = {0}; epd_table_format_next(&each);)
        if (named & each.bit && each.codec && epd_controller_of(each.codec->chip)->since)
            clues->in_text = named;
}

void epd_clues_note_name(epd_clues *clues, const char *name)
{
    epd_size size = names_a_panel(name) ? epd_size_in_switch(name) : size_in_name(name);

    clues->in_table_name |= formats_named(name, strlen(name), NULL);
    if (size.narrow)
        clues->size = size;
}

epd_import epd_import_start(const char *path, const epd_wave_options *options,
                            const epd_console *console, epd_error *err)
{
    epd_import import = {path, options ? *options : (epd_wave_options){0}, console, err};

    if (path)
        clues_note_path(&import.clues, path);
    return import;
}

epd_sent epd_sent_of(const epd_register *write, uint32_t line)
{
    epd_sent sent = {write->opcode, (uint8_t)write->count, true, .line = line};

    memcpy(sent.bytes, write->bytes, EPD_MIN(write->count, sizeof(sent.bytes)));
    return sent;
}

epd_import epd_import_of_file(const epd_wave_file *file, const epd_wave_options *options,
                              const epd_console *console, epd_error *err)
{
    epd_import import = epd_import_start(file->path, options, console, err);

    import.file = file;
    return import;
}

bool epd_import_may_read(const epd_import *import, const char *path)
{
    const char *within = import->file ? import->file->within : NULL;

    if (!within)
        return !import->file;
    char *real = realpath(path, NULL);
    size_t length = strcmp(within, "/") == 0 ? 0 : strlen(within);
    bool inside = real && strncmp(real, within, length) == 0 && strchr("/", real[length]);

    free(real);
    return inside;
}

uint8_t *epd_import_read(const epd_import *import, size_t *size)
{
    const epd_wave_file *file = import->file;

    if (!file)
        return epd_file_read(import->path, EPD_DATA_MAX_BYTES, size, import->err);
    if (file->size > EPD_DATA_MAX_BYTES) {
        epd_error_set(import->err, EPD_ERR_INPUT, "%s is over 4 MiB: give a waveform or a driver",
                      file->path);
        return NULL;
    }
    uint8_t *bytes = epd_alloc(file->size + 1, 1, import->err);

    if (bytes && file->size)
        memcpy(bytes, file->bytes, file->size);
    *size = file->size;
    return bytes;
}

void epd_import_notice(const epd_import *import, const char *format, ...)
{
    char message[512];
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    epd_console_notice(import->console, "%s: %s", import->path ? import->path : "waveform",
                       message);
}
