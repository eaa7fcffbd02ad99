/* C's directives. A condition on names that the file does not define may be set by the build, so
 * all of its arms are kept, each as a branch. */
#include "base/common.h"
#include "wave/import/source/source.h"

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
    epd_program *source;
    const char *path;
    condition stack[EPD_PROGRAM_MAX_DEPTH]; /* the first is the file itself */
    size_t depth;
    char left_out[240]; /* the tables in arms that are off */
} preprocessor;

static verdict evaluate(epd_program *source, const epd_token *word, epd_span span)
{
    epd_error unknown;
    int64_t value;

    if (epd_program_number(source, &(epd_definition){word}, span, &value, &unknown) != EPD_OK)
        return UNDECIDED;
    return value ? YES : NO;
}

static verdict decide(epd_program *source, epd_span line)
{
    const epd_token *word = line.start, *name = word + 1, *next = line.end;

    if (epd_token_is(word, "else"))
        return YES;
    if (epd_token_among(word, "if elif") || name == next)
        return evaluate(source, word, (epd_span){name, next});
    const epd_definition *known = epd_program_newest(source, name);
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

static void enter_arm(preprocessor *state, epd_span line)
{
    condition *now = &state->stack[state->depth];
    const condition *outer = now - 1;
    verdict result = outer->live && !now->taken ? decide(state->source, line) : NO;

    now->live = result != NO;
    now->taken |= result == YES;
    now->undecided |= result == UNDECIDED;
    now->branch = now->undecided
                      ? epd_program_add_branch(state->source, outer->branch, now->opening)
                      : outer->branch;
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
    epd_program_define(state->source, &macro);
}

static void undefine(const preprocessor *state, const epd_token *name)
{
    epd_definition *known = epd_program_newest(state->source, name);

    if (known && !state->stack[state->depth].branch)
        known->undefined = true;
}

static epd_status obey(preprocessor *state, epd_token *word, const epd_token *end)
{
    if (epd_token_among(word, "if ifdef ifndef")) {
        if (++state->depth == EPD_COUNT(state->stack))
            return EPD_FAIL(state->source->import->err, EPD_ERR_INPUT,
                            "line %u: #if nests %d deep: copy the table to a file of its own",
                            word->line, EPD_PROGRAM_MAX_DEPTH);
        state->stack[state->depth] = (condition){word};
    }
    if (state->depth && epd_token_among(word, "if ifdef ifndef elif else"))
        enter_arm(state, (epd_span){word, end});
    else if (state->depth && epd_token_is(word, "endif"))
        state->depth--;
    else if (!state->stack[state->depth].live || word + 1 == end)
        return EPD_OK;
    else if (epd_token_is(word, "define"))
        define(state, word + 1, end);
    else if (epd_token_is(word, "undef"))
        undefine(state, word + 1);
    else if (epd_token_is(word, "include") && word[1].kind == EPD_TOKEN_STRING)
        return epd_program_include(state->source, state->path, word + 1);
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

epd_status epd_program_preprocess(epd_program *source, const char *path, epd_token *tokens,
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
            epd_program_splice(source, path, next + 1, now->branch, code)) {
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
