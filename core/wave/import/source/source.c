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

/* Frees `memory` with the source. Notes a lack of memory, and then returns NULL. */
static void *keep_memory(epd_source_code *source, void *memory)
{
    epd_buffer_add(&source->owned, (const void *)&memory, sizeof(memory));
    if (memory && !source->owned.failed)
        return memory;
    free(memory);
    source->out_of_memory = true;
    return NULL;
}

void *epd_code_alloc(epd_source_code *source, size_t size)
{
    return keep_memory(source, calloc(1, size + 1));
}

static epd_definition **newest_slot(const epd_source_code *source, const epd_token *name)
{
    const json_t *index = json_object_getn(source->names, name->text, name->length);

    return index ? (epd_definition **)(void *)source->newest.bytes + json_integer_value(index)
                 : NULL;
}

epd_definition *epd_code_newest(const epd_source_code *source, const epd_token *name)
{
    epd_definition **slot = newest_slot(source, name);

    return slot ? *slot : NULL;
}

static void index_by_name(epd_source_code *source, epd_definition *definition)
{
    const epd_token *name = definition->name;
    epd_definition **slot = newest_slot(source, name);
    json_int_t index = (json_int_t)json_object_size(source->names);

    if (slot) {
        definition->same_name = *slot;
        *slot = definition;
        return;
    }
    epd_buffer_add(&source->newest, (const void *)&definition, sizeof(void *));
    if (source->newest.failed ||
        json_object_setn_new_nocheck(source->names, name->text, name->length, json_integer(index)))
        source->out_of_memory = true;
}

void epd_code_define(epd_source_code *source, const epd_definition *definition)
{
    epd_definition *kept = epd_code_alloc(source, sizeof(*kept));

    if (!kept)
        return;
    *kept = *definition;
    kept->included = source->include_depth > 0;
    *(source->last ? &source->last->next : &source->first) = kept;
    source->last = kept;
    if (!kept->hidden)
        index_by_name(source, kept);
}

uint32_t epd_code_add_branch(epd_source_code *source, uint32_t parent, const epd_token *opening)
{
    epd_buffer_add(&source->branches, &(epd_branch){parent, opening}, sizeof(epd_branch));
    source->out_of_memory |= source->branches.failed;
    return source->branches.failed ? 0 : (uint32_t)(source->branches.size / sizeof(epd_branch));
}

const epd_branch *epd_code_branch(const epd_source_code *source, uint32_t branch)
{
    return (const epd_branch *)(const void *)source->branches.bytes + branch - 1;
}

/* Extra end tokens follow the last one, so that it is always safe to look a few tokens ahead. */
static epd_token *keep_tokens(epd_source_code *source, epd_buffer *tokens)
{
    for (int i = 0; i < SPARE_ENDS; i++)
        epd_buffer_add(tokens, &(epd_token){.text = "", .starts_line = true}, sizeof(epd_token));
    return keep_memory(source, epd_buffer_take(tokens, source->import->err));
}

/* The arms of an #if may each open a brace, so a bracket without a partner is no error. */
static void pair_brackets(epd_token *code)
{
    epd_token *open[EPD_CODE_MAX_DEPTH];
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

static epd_status preprocess_file(epd_source_code *source, const char *path, epd_token *tokens,
                                  epd_buffer *code);

static epd_status read_text(epd_source_code *source, const char *path, const char *text)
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
            status = preprocess_file(source, path, tokens, &code);
    }
    epd_token *tokens = keep_tokens(source, &code);

    if (!tokens || source->out_of_memory)
        return epd_fail_memory(source->import->err);
    EPD_TRY(status);
    if (source->language == EPD_LANGUAGE_PYTHON)
        bracket_binaries(tokens + 1);
    pair_brackets(++tokens);
    if (!source->include_depth)
        for (source->code = (epd_token_span){tokens, tokens}; source->code.end->kind;)
            source->code.end++;
    if (tokens->partner && epd_token_among(tokens, "{ [") && !source->include_depth) {
        static const epd_token unnamed = {"table", .length = sizeof("table") - 1, .line = 1};

        epd_code_define(source, &(epd_definition){&unnamed, {tokens, epd_token_skip(tokens)}});
    }
    if (source->language == EPD_LANGUAGE_PYTHON)
        epd_code_scan_python(source, tokens);
    else
        epd_code_scan_braces(source, tokens);
    return source->out_of_memory ? epd_fail_memory(source->import->err) : EPD_OK;
}

static bool is_ordinary(const char *path)
{
    struct stat file;

    return stat(path, &file) == 0 && S_ISREG(file.st_mode);
}

/* True once for each ordinary file. */
static bool first_visit(epd_source_code *source, const char *path)
{
    struct stat file;
    char key[48];

    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode))
        return false;
    epd_format(key, sizeof(key), "%jx:%jx", (uintmax_t)file.st_dev, (uintmax_t)file.st_ino);
    return !json_object_get(source->files, key) &&
           !json_object_set(source->files, key, json_true());
}

/* Only the first header that does not fit is reported. */
static bool header_fits(epd_source_code *source, const char *path, size_t room)
{
    struct stat file;

    if (stat(path, &file) != 0)
        return false;
    if (source->include_depth < MAX_INCLUDE_DEPTH && (uintmax_t)file.st_size <= room &&
        json_object_size(source->files) <= EPD_CODE_MAX_FILES)
        return true;
    if (!source->has_unread_header)
        epd_import_notice(source->import,
                          "leaving %s unread: headers are limited to %d files, %d deep and 4 MiB",
                          path, EPD_CODE_MAX_FILES, MAX_INCLUDE_DEPTH);
    source->has_unread_header = true;
    return false;
}

/* NULL if it is not near `from`, or has been read. */
static const char *read_header(epd_source_code *source, const char *from, const epd_token *name,
                               char path[EPD_PATH_SIZE])
{
    const char *slash = strrchr(from, '/');
    epd_error unreadable;

    if (name->length < 3 || name->text[1] == '/')
        return NULL;
    for (int up = 0; up < 2; up++) {
        epd_format(path, EPD_PATH_SIZE, "%.*s%s%.*s", slash ? (int)(slash + 1 - from) : 0, from,
                   up ? "../" : "", (int)name->length - 2, name->text + 1);
        if (epd_import_may_read(source->import, path) && epd_file_exists(path))
            break;
        if (up)
            return NULL;
    }
    size_t room = EPD_DATA_MAX_BYTES - EPD_MIN(source->included_bytes, EPD_DATA_MAX_BYTES);
    if (!header_fits(source, path, room) || !first_visit(source, path))
        return NULL;
    char *text = epd_file_read_text(path, room, &unreadable);

    if (!text || !keep_memory(source, text))
        return NULL;
    source->included_bytes += strlen(text);
    return text;
}

/* Appends the tokens of a file that is included within an array. False if it cannot be read. */
static bool include_in_array(epd_source_code *source, const char *from, const epd_token *name,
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

/* Reads the constants of a header that is near `from`, if there is one. */
static epd_status include_header(epd_source_code *source, const char *from, const epd_token *name)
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
static epd_status read_includer(epd_source_code *source, const char *pattern, const char *mention,
                                bool *found)
{
    epd_status status = EPD_OK;
    epd_error unreadable;
    char folder[EPD_PATH_SIZE];
    glob_t files;

    epd_format(folder, sizeof(folder), "%.*s.", (int)(strrchr(pattern, '*') - pattern), pattern);
    if (*found || !epd_import_may_read(source->import, folder) ||
        glob(pattern, 0, NULL, &files) != 0)
        return EPD_OK;
    for (size_t i = 0; i < EPD_MIN(files.gl_pathc, MAX_INCLUDERS) && !*found; i++) {
        const char *path = files.gl_pathv[i];
        char *content = epd_import_may_read(source->import, path) && is_ordinary(path)
                            ? epd_file_read_text(path, MAX_INCLUDER_BYTES, &unreadable)
                            : NULL;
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
        if (keep_memory(source, content))
            status = read_text(source, path, content);
        source->include_depth--;
    }
    globfree(&files);
    return status;
}

/* A file that includes nothing may rely on the one that includes it: a header in the folder above,
 * or for a fragment such as an .inl, a source file beside it. */
static epd_status include_includer(epd_source_code *source, const char *path)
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

static epd_status take_define(epd_source_code *source, const char *text)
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
    epd_token_span value = {name + 2, name + count - (name[1].kind ? 3 : 1)};

    epd_code_define(source, &(epd_definition){name, value, .macro = true, .given = true});
    return EPD_OK;
}

/* So that a driver of u8g2 reads without its header. Any distinct tags will do. */
static epd_status define_u8g2_macros(epd_source_code *source)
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

epd_status epd_code_open(epd_source_code *source, const epd_import *import, const char *text)
{
    *source = (epd_source_code){import, epd_language_of(import->path, text), .names = json_object(),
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

void epd_code_close(epd_source_code *source)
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

/* C's directives. A condition on names that the file does not define may be set by the build, so
 * all of its arms are kept, each as a branch. */

typedef enum {
    NO,
    YES,
    UNDECIDED
} verdict;

typedef struct {
    const epd_token *opening;
    uint32_t branch;
    bool live, taken, undecided;
} condition;

typedef struct {
    epd_source_code *source;
    const char *path;
    condition stack[EPD_CODE_MAX_DEPTH]; /* the first is the file itself */
    size_t depth;
    char left_out[240]; /* the tables in arms that are off */
} preprocessor;

static verdict evaluate(epd_source_code *source, const epd_token *word, epd_token_span span)
{
    epd_error unknown;
    int64_t value;

    if (epd_code_number(source, &(epd_definition){word}, span, &value, &unknown) != EPD_OK)
        return UNDECIDED;
    return value ? YES : NO;
}

static verdict decide(epd_source_code *source, epd_token_span line)
{
    const epd_token *word = line.start, *name = word + 1, *next = line.end;

    if (epd_token_is(word, "else"))
        return YES;
    if (epd_token_among(word, "if elif") || name == next)
        return evaluate(source, word, (epd_token_span){name, next});
    const epd_definition *known = epd_code_newest(source, name);
    bool wanted = epd_token_is(word, "ifdef");

    if (known && known->given)
        return (evaluate(source, word, known->value) != NO) == wanted ? YES : NO;
    if (known && known->macro && !known->name->branch)
        return wanted != known->undefined ? YES : NO;
    /* An include guard, or a default. */
    if (!wanted && epd_token_is(next, "#") && epd_token_is(next + 1, "define") &&
        epd_token_equal(next + 2, name))
        return YES;
    return UNDECIDED;
}

static void enter_arm(preprocessor *state, epd_token_span line)
{
    condition *now = &state->stack[state->depth];
    const condition *outer = now - 1;
    verdict result = outer->live && !now->taken ? decide(state->source, line) : NO;

    now->live = result != NO;
    now->taken |= result == YES;
    now->undecided |= result == UNDECIDED;
    now->branch = now->undecided ? epd_code_add_branch(state->source, outer->branch, now->opening)
                                 : outer->branch;
    if (now->undecided && now->branch)
        ((epd_branch *)(void *)state->source->branches.bytes)[now->branch - 1].test = line.start;
}

static void define(preprocessor *state, epd_token *name, const epd_token *end)
{
    epd_definition macro = {name, {name + 1, end}, .macro = true};

    name->branch = state->stack[state->depth].branch;
    if (name->text[name->length] == '(') {
        macro.parameters = name + 1;
        while (macro.value.start < end && !epd_token_is(macro.value.start++, ")"))
            continue;
    }
    epd_code_define(state->source, &macro);
}

static void undefine(const preprocessor *state, const epd_token *name)
{
    epd_definition *known = epd_code_newest(state->source, name);

    if (known && !state->stack[state->depth].branch)
        known->undefined = true;
}

static epd_status obey(preprocessor *state, epd_token *word, const epd_token *end)
{
    if (epd_token_among(word, "if ifdef ifndef")) {
        if (++state->depth == EPD_COUNT(state->stack))
            return EPD_FAIL(state->source->import->err, EPD_ERR_INPUT,
                            "line %u: #if nests %d deep: copy the table to a file of its own",
                            word->line, EPD_CODE_MAX_DEPTH);
        state->stack[state->depth] = (condition){word};
    }
    if (state->depth && epd_token_among(word, "if ifdef ifndef elif else"))
        enter_arm(state, (epd_token_span){word, end});
    else if (state->depth && epd_token_is(word, "endif"))
        state->depth--;
    else if (!state->stack[state->depth].live || word + 1 == end)
        return EPD_OK;
    else if (epd_token_is(word, "define"))
        define(state, word + 1, end);
    else if (epd_token_is(word, "undef"))
        undefine(state, word + 1);
    else if (epd_token_is(word, "include") && word[1].kind == EPD_TOKEN_STRING)
        return include_header(state->source, state->path, word + 1);
    return EPD_OK;
}

static void note_left_out(preprocessor *state, const epd_token *token)
{
    char name[64], *list = state->left_out;

    if (state->source->include_depth || token->kind != EPD_TOKEN_NAME ||
        !epd_token_is(token + 1, "[") ||
        !(epd_token_is(token + 2, "]") || epd_token_among(token + 4, "= PROGMEM")) ||
        strlen(list) + sizeof(name) + 24 > sizeof(state->left_out))
        return;
    epd_token_name(token, name, sizeof(name));
    if (epd_name_has(name, "lut waveform"))
        epd_format(list + strlen(list), sizeof(state->left_out) - strlen(list), "%s%s (line %u)",
                   *list ? ", " : "", name, token->line);
}

/* Obeys the directives, and appends to `code` the tokens that may be compiled. */
static epd_status preprocess_file(epd_source_code *source, const char *path, epd_token *tokens,
                                  epd_buffer *code)
{
    preprocessor state = {source, path, {{.live = true}}};
    epd_token *token = tokens;

    while (token->kind) {
        epd_token *next = token + 1;
        const condition *now = &state.stack[state.depth];
        bool directive = token->starts_line && epd_token_is(token, "#") && !next->starts_line;
        bool within_array = directive && token > tokens && epd_token_among(token - 1, "{ ,") &&
                            epd_token_is(next, "include");

        /* An #include within an array that cannot be read stays, and makes that array an error. */
        if (within_array && now->live &&
            include_in_array(source, path, next + 1, now->branch, code)) {
            next += 2;
        } else if (directive && !within_array &&
                   epd_token_among(next,
                                   "if ifdef ifndef elif else endif define undef include pragma "
                                   "error warning")) {
            while (!next->starts_line)
                next++;
            EPD_TRY(obey(&state, token + 1, next));
        } else if (state.stack[state.depth].live) {
            token->branch = state.stack[state.depth].branch;
            epd_buffer_add(code, token, sizeof(*token));
        } else {
            note_left_out(&state, token);
        }
        token = next;
    }
    if (*state.left_out)
        epd_import_notice(source->import, "an #if leaves out %s; see --define", state.left_out);
    epd_buffer_add(code, token, sizeof(*token));
    return EPD_OK;
}
