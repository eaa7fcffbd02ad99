#include "wave/import/source/source.h"

#include <glob.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/common.h"
#include "base/data/data.h"

#define SPARE_ENDS 3
#define MAX_INCLUDERS 64
#define MAX_INCLUDER_BYTES 65536
#define MAX_INCLUDE_DEPTH 8

void *epd_program_own(epd_program *source, void *memory)
{
    epd_buffer_add(&source->owned, (const void *)&memory, sizeof(memory));
    if (memory && !source->owned.failed)
        return memory;
    free(memory);
    source->out_of_memory = true;
    return NULL;
}

void *epd_program_alloc(epd_program *source, size_t size)
{
    return epd_program_own(source, calloc(1, size + 1));
}

static epd_definition **newest_slot(const epd_program *source, const epd_token *name)
{
    const json_t *index = json_object_getn(source->names, name->text, name->length);

    return index ? (epd_definition **)(void *)source->newest.bytes + json_integer_value(index)
                 : NULL;
}

epd_definition *epd_program_newest(const epd_program *source, const epd_token *name)
{
    epd_definition **slot = newest_slot(source, name);

    return slot ? *slot : NULL;
}

static void index_by_name(epd_program *source, epd_definition *definition)
{
    const epd_token *name = definition->name;
    epd_definition **slot = newest_slot(source, name);
    json_int_t index = (json_int_t)json_object_size(source->names);

    if (slot) {
        definition->namesake = *slot;
        *slot = definition;
        return;
    }
    epd_buffer_add(&source->newest, (const void *)&definition, sizeof(void *));
    if (source->newest.failed ||
        json_object_setn_new_nocheck(source->names, name->text, name->length, json_integer(index)))
        source->out_of_memory = true;
}

void epd_program_define(epd_program *source, const epd_definition *definition)
{
    epd_definition *kept = epd_program_alloc(source, sizeof(*kept));

    if (!kept)
        return;
    *kept = *definition;
    kept->included = source->include_depth > 0;
    *(source->last ? &source->last->next : &source->first) = kept;
    source->last = kept;
    if (!kept->hidden)
        index_by_name(source, kept);
}

uint32_t epd_program_add_branch(epd_program *source, uint32_t parent, const epd_token *opening)
{
    epd_buffer_add(&source->branches, &(epd_branch){parent, opening}, sizeof(epd_branch));
    source->out_of_memory |= source->branches.failed;
    return source->branches.failed ? 0 : (uint32_t)(source->branches.size / sizeof(epd_branch));
}

const epd_branch *epd_program_branch(const epd_program *source, uint32_t branch)
{
    return (const epd_branch *)(const void *)source->branches.bytes + branch - 1;
}

/* Spare ends follow the last, so that looking a few tokens ahead is safe from any token. */
static epd_token *keep_tokens(epd_program *source, epd_buffer *tokens)
{
    for (int i = 0; i < SPARE_ENDS; i++)
        epd_buffer_add(tokens, &(epd_token){.text = "", .starts_line = true}, sizeof(epd_token));
    return epd_program_own(source, epd_buffer_take(tokens, source->import->err));
}

/* The arms of an #if may each open a brace, so a bracket without a partner is no error. */
static void pair_brackets(epd_token *code)
{
    epd_token *open[EPD_PROGRAM_MAX_DEPTH];
    size_t depth = 0;

    for (epd_token *token = code; token->kind; token++) {
        if (token->kind != EPD_TOKEN_MARK)
            continue;
        if (strchr("([{", *token->text) && depth++ < EPD_COUNT(open))
            open[depth - 1] = token;
        else if (strchr(")]}", *token->text) && depth && --depth < EPD_COUNT(open))
            open[depth]->partner = token;
    }
}

/* Elixir's <<1, 2, 3>> is a list. In Python, no shift starts like that. */
static void bracket_binaries(epd_token *code)
{
    epd_token *open = NULL;

    for (epd_token *at = code; at->kind; at++) {
        if (epd_token_is(at, "<<") && epd_token_is(at + 2, ",") &&
            (at->starts_line || epd_token_among(at - 1, "= : do")))
            open = at;
        if (open && epd_token_is(at, ">>")) {
            open->text = "[";
            at->text = "]";
            open->length = at->length = 1;
            open = NULL;
        }
    }
}

static epd_status read_text(epd_program *source, const char *path, const char *text)
{
    epd_buffer all = {0}, code = {0};
    epd_status status = EPD_OK;

    epd_buffer_add(&code, &(epd_token){.text = ""}, sizeof(epd_token));
    if (source->language != EPD_LANGUAGE_C && source->language != EPD_LANGUAGE_DEVICETREE) {
        epd_tokenise(text, source->language, &code);
    } else {
        epd_tokenise(text, source->language, &all);
        epd_token *tokens = keep_tokens(source, &all);

        if (tokens)
            status = epd_program_preprocess(source, path, tokens, &code);
    }
    epd_token *tokens = keep_tokens(source, &code);

    if (!tokens || source->out_of_memory)
        return epd_fail_memory(source->import->err);
    EPD_TRY(status);
    if (source->language == EPD_LANGUAGE_PYTHON)
        bracket_binaries(tokens + 1);
    pair_brackets(++tokens);
    if (!source->include_depth)
        for (source->code = (epd_span){tokens, tokens}; source->code.end->kind;)
            source->code.end++;
    if (tokens->partner && epd_token_among(tokens, "{ [") && !source->include_depth) {
        static const epd_token unnamed = {"table", .length = sizeof("table") - 1, .line = 1};

        epd_program_define(source, &(epd_definition){&unnamed, {tokens, epd_token_skip(tokens)}});
    }
    if (source->language == EPD_LANGUAGE_PYTHON)
        epd_program_scan_python(source, tokens);
    else
        epd_program_scan_braces(source, tokens);
    return source->out_of_memory ? epd_fail_memory(source->import->err) : EPD_OK;
}

static bool is_ordinary(const char *path)
{
    struct stat file;

    return stat(path, &file) == 0 && S_ISREG(file.st_mode);
}

/* True once for each ordinary file. */
static bool first_visit(epd_program *source, const char *path)
{
    struct stat file;
    char key[48];

    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode))
        return false;
    epd_format(key, sizeof(key), "%jx:%jx", (uintmax_t)file.st_dev, (uintmax_t)file.st_ino);
    return !json_object_get(source->files, key) &&
           !json_object_set(source->files, key, json_true());
}

/* Only the first header that does not fit is told of. */
static bool header_fits(epd_program *source, const char *path, size_t room)
{
    struct stat file;

    if (stat(path, &file) != 0)
        return false;
    if (source->include_depth < MAX_INCLUDE_DEPTH && (uintmax_t)file.st_size <= room &&
        json_object_size(source->files) <= EPD_PROGRAM_MAX_FILES)
        return true;
    if (!source->has_unread_header)
        epd_import_notice(source->import,
                          "leaving %s unread: headers are limited to %d files, %d deep and 4 MiB",
                          path, EPD_PROGRAM_MAX_FILES, MAX_INCLUDE_DEPTH);
    source->has_unread_header = true;
    return false;
}

/* NULL if it is not near `from`, or has been read. */
static const char *read_header(epd_program *source, const char *from, const epd_token *name,
                               char path[EPD_PATH_SIZE])
{
    const char *slash = strrchr(from, '/');
    epd_error unreadable;

    if (name->length < 3 || name->text[1] == '/')
        return NULL;
    for (int up = 0; up < 2; up++) {
        epd_format(path, EPD_PATH_SIZE, "%.*s%s%.*s", slash ? (int)(slash + 1 - from) : 0, from,
                   up ? "../" : "", (int)name->length - 2, name->text + 1);
        if (epd_file_exists(path))
            break;
    }
    size_t room = EPD_DATA_MAX_BYTES - EPD_MIN(source->included_bytes, EPD_DATA_MAX_BYTES);
    if (!header_fits(source, path, room) || !first_visit(source, path))
        return NULL;
    char *text = epd_file_read_text(path, room, &unreadable);

    if (!text || !epd_program_own(source, text))
        return NULL;
    source->included_bytes += strlen(text);
    return text;
}

bool epd_program_splice(epd_program *source, const char *from, const epd_token *name,
                        uint32_t branch, epd_buffer *code)
{
    char path[EPD_PATH_SIZE];
    const char *text =
        name->kind == EPD_TOKEN_STRING ? read_header(source, from, name, path) : NULL;
    epd_buffer all = {0};

    if (!text)
        return false;
    epd_tokenise(text, source->language, &all);
    for (epd_token *at = keep_tokens(source, &all); at && at->kind; at++) {
        at->line = name->line;
        at->branch = branch;
        epd_buffer_add(code, at, sizeof(*at));
    }
    return true;
}

epd_status epd_program_include(epd_program *source, const char *from, const epd_token *name)
{
    char path[EPD_PATH_SIZE];
    const char *text = read_header(source, from, name, path);

    if (!text)
        return EPD_OK;
    source->include_depth++;
    epd_status status = read_text(source, path, text);
    source->include_depth--;
    return status;
}

/* Reads what precedes the `mention` in the first file of the pattern that has it. */
static epd_status read_includer(epd_program *source, const char *pattern, const char *mention,
                                bool *found)
{
    epd_status status = EPD_OK;
    epd_error unreadable;
    glob_t files;

    if (*found || glob(pattern, 0, NULL, &files) != 0)
        return EPD_OK;
    for (size_t i = 0; i < EPD_MIN(files.gl_pathc, MAX_INCLUDERS) && !*found; i++) {
        const char *path = files.gl_pathv[i];
        char *content =
            is_ordinary(path) ? epd_file_read_text(path, MAX_INCLUDER_BYTES, &unreadable) : NULL;
        char *end = content ? strstr(content, mention) : NULL;

        *found = end && first_visit(source, path);
        if (!*found) {
            free(content);
            continue;
        }
        while (end > content && end[-1] != '\n')
            end--;
        *end = '\0';
        epd_import_notice(source->import, "taking constants from %s, which includes it", path);
        source->include_depth++;
        if (epd_program_own(source, content))
            status = read_text(source, path, content);
        source->include_depth--;
    }
    globfree(&files);
    return status;
}

/* A file that includes nothing may rely on the one that includes it: a header in the folder above,
 * or for a fragment such as an .inl, a source file beside it. */
static epd_status include_includer(epd_program *source, const char *path)
{
    static const char *const beside[] = {"*.c", "*.cpp", "*.h"};
    const char *slash = strrchr(path, '/'), *base = slash ? slash + 1 : path;
    const char *ending = strrchr(base, '.');
    bool fragment = ending && (strcasecmp(ending, ".inl") == 0 || strcasecmp(ending, ".inc") == 0);
    char pattern[EPD_PATH_SIZE], mention[EPD_PATH_SIZE];
    bool found = false;

    epd_format(mention, sizeof(mention), "include \"%s\"", base);
    for (size_t i = 0; fragment && i < EPD_COUNT(beside); i++) {
        epd_format(pattern, sizeof(pattern), "%.*s%s", (int)(base - path), path, beside[i]);
        EPD_TRY(read_includer(source, pattern, mention, &found));
    }
    epd_format(mention, sizeof(mention), "/%s\"", base);
    epd_format(pattern, sizeof(pattern), "%.*s../*.h", (int)(base - path), path);
    return read_includer(source, pattern, mention, &found);
}

static epd_status take_define(epd_program *source, const char *text)
{
    epd_buffer buffer = {0};

    epd_tokenise(text, source->language, &buffer);
    epd_tokenise("1", source->language, &buffer);
    size_t count = buffer.size / sizeof(epd_token);
    const epd_token *name = keep_tokens(source, &buffer);

    if (!name)
        return epd_fail_memory(source->import->err);
    if (name->kind != EPD_TOKEN_NAME ||
        (name[1].kind && (!epd_token_is(name + 1, "=") || !name[2].kind)))
        return EPD_FAIL(source->import->err, EPD_ERR_INPUT,
                        "--define \"%s\" is neither NAME nor NAME=VALUE", text);
    epd_span value = {name + 2, name + count - (name[1].kind ? 3 : 1)};

    epd_program_define(source, &(epd_definition){name, value, .macro = true, .given = true});
    return EPD_OK;
}

/* So that a driver of u8g2 reads without its header. Any distinct tags will do. */
static epd_status define_u8g2_macros(epd_program *source)
{
    static const char macros[] =
        "#define U8X8_C(c) 21, c\n"
        "#define U8X8_A(a) 22, a\n"
        "#define U8X8_CA(c, a) U8X8_C(c), U8X8_A(a)\n"
        "#define U8X8_CAA(c, a, b) U8X8_CA(c, a), U8X8_A(b)\n"
        "#define U8X8_CAAA(c, a, b, d) U8X8_CAA(c, a, b), U8X8_A(d)\n"
        "#define U8X8_CAAAA(c, a, b, d, e) U8X8_CAAA(c, a, b, d), U8X8_A(e)\n"
        "#define U8X8_A4(a, b, c, d) U8X8_A(a), U8X8_A(b), U8X8_A(c), U8X8_A(d)\n"
        "#define U8X8_A8(a, b, c, d, e, f, g, h) U8X8_A4(a, b, c, d), U8X8_A4(e, f, g, h)\n"
        "#define U8X8_START_TRANSFER() 24\n"
        "#define U8X8_END_TRANSFER() 25\n"
        "#define U8X8_DLY(ms) 254, ms\n"
        "#define U8X8_END() 255\n";

    source->include_depth++;
    epd_status status = read_text(source, source->import->path, macros);

    source->include_depth--;
    return status;
}

epd_status epd_program_open(epd_program *source, const epd_import *import, const char *text)
{
    *source = (epd_program){import, epd_language_of(import->path, text), .names = json_object(),
                            .files = json_object()};
    if (!source->names || !source->files)
        return epd_fail_memory(import->err);
    for (size_t i = 0; i < import->options.define_count; i++)
        EPD_TRY(take_define(source, import->options.defines[i]));
    first_visit(source, import->path);
    if (source->language == EPD_LANGUAGE_C && strstr(text, "U8X8_C"))
        EPD_TRY(define_u8g2_macros(source));
    if (source->language == EPD_LANGUAGE_C && !strstr(text, "#include \""))
        EPD_TRY(include_includer(source, import->path));
    return read_text(source, import->path, text);
}

void epd_program_close(epd_program *source)
{
    for (size_t i = 0; i < source->owned.size / sizeof(void *); i++)
        free(((void **)(void *)source->owned.bytes)[i]);
    epd_buffer_free(&source->owned);
    epd_buffer_free(&source->newest);
    epd_buffer_free(&source->calls);
    epd_buffer_free(&source->branches);
    json_decref(source->names);
    json_decref(source->files);
}
