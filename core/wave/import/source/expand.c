/* Writes out macros as the preprocessor does, and other constants in brackets. */
#include "base/common.h"
#include "wave/import/source/source.h"

#define MAX_TOKENS (16 * EPD_ARRAY_MAX_BYTES)
#define MAX_ARGUMENTS 16

typedef struct context {
    const epd_definition *user; /* whose place in the file decides what a name means */
    const epd_token *parameters;
    epd_token_span arguments[MAX_ARGUMENTS];
    size_t argument_count;
    const struct context *caller;
} context;

typedef struct {
    epd_source_code *source;
    epd_buffer *out;
    size_t depth;
    epd_error *err;
} expander;

static epd_status expand(expander *state, const context *within, epd_token_span span);

static void emit(expander *state, const epd_token *at, const char *text, epd_token_kind kind)
{
    epd_token token = {text, .length = (uint32_t)strlen(text), .line = at->line,
                       .kind = (uint8_t)kind};

    epd_buffer_add(state->out, &token, sizeof(token));
}

bool epd_branch_is_within(const epd_source_code *source, uint32_t inner, uint32_t outer)
{
    while (inner > outer)
        inner = epd_code_branch(source, inner)->parent;
    return inner == outer;
}

bool epd_branches_exclude(const epd_source_code *source, uint32_t a, uint32_t b)
{
    while (a && b && a != b) {
        const epd_branch *first = epd_code_branch(source, a), *second = epd_code_branch(source, b);

        if (first->opening == second->opening)
            return true;
        if (a > b)
            a = first->parent;
        else
            b = second->parent;
    }
    return false;
}

static bool say_the_same(epd_source_code *source, const epd_definition *a, const epd_definition *b)
{
    ptrdiff_t length = a->value.end - a->value.start;

    if (length != b->value.end - b->value.start || a->offset != b->offset)
        return false;
    for (ptrdiff_t i = 0; i < length; i++, source->steps++)
        if (!epd_token_equal(a->value.start + i, b->value.start + i))
            return false;
    return true;
}

/* How near in scope a definition is. Higher is nearer, and 0 means that it cannot be seen. */
static int nearness(const epd_source_code *source, const epd_definition *found,
                    const epd_definition *user, const epd_token *owner)
{
    int rank = 2 * EPD_CODE_MAX_DEPTH;

    if (found->given)
        return rank + 2;
    if (found == user || epd_branches_exclude(source, found->name->branch, user->name->branch))
        return 0;
    if (owner && found->scope && found->scope->name && epd_token_equal(found->scope->name, owner))
        return rank + 1;
    if (owner && source->language == EPD_LANGUAGE_PYTHON && !epd_token_among(owner, "self cls"))
        return 0;
    for (const epd_scope *scope = user->scope; scope != found->scope; scope = scope->parent)
        if (!scope || --rank == 1)
            return 1;
    return rank;
}

static epd_status look_up(expander *state, const epd_definition *user, const epd_token *owner,
                          const epd_token *name, const epd_definition **result)
{
    epd_source_code *source = state->source;
    const epd_definition *best = NULL, *rival = NULL;
    bool settled = false;
    int best_rank = 0;

    for (const epd_definition *found = epd_code_newest(source, name); found;
         found = found->same_name) {
        bool in_order = found->macro || source->language == EPD_LANGUAGE_PYTHON;
        bool later = in_order && !found->given && !found->included && !user->included &&
                     found->name->line > user->name->line;
        int rank = nearness(source, found, user, owner);

        source->steps++;
        rank = later ? EPD_MIN(rank, 1) : rank;
        if (!rank || rank < best_rank || (rank == best_rank && settled))
            continue;
        if (rank > best_rank) {
            best = found;
            best_rank = rank;
            rival = NULL;
        } else if (!say_the_same(source, best, found)) {
            rival = found;
        }
        settled = in_order && rank > 1 &&
                  epd_branch_is_within(source, user->name->branch, found->name->branch);
    }
    *result = best;
    if (rival ||
        (best && best->changed_line && !epd_token_among(best->value.start, "[ { bytearray")))
        return EPD_FAIL(
            state->err, EPD_ERR_INPUT,
            "%.*s has one value at line %u and another at line %u: pass --define %.*s=VALUE",
            EPD_TOKEN_TEXT(name), best->name->line, rival ? rival->name->line : best->changed_line,
            EPD_TOKEN_TEXT(name));
    return EPD_OK;
}

/* Moves `at` from a macro's name to the bracket that closes its arguments. */
static bool read_arguments(context *call, const epd_token **at, const epd_token *end)
{
    const epd_token *start = *at + 2;
    int depth = 0;

    if (*at + 1 == end || !epd_token_is(*at + 1, "("))
        return false;
    for (const epd_token *token = start; token < end && call->argument_count < MAX_ARGUMENTS;
         token++) {
        depth += epd_token_is(token, "(") - epd_token_is(token, ")");
        if (depth < 0 || (!depth && epd_token_is(token, ","))) {
            call->arguments[call->argument_count++] = (epd_token_span){start, token};
            start = token + 1;
        }
        if (depth < 0) {
            *at = token;
            return true;
        }
    }
    return false;
}

static const epd_token_span *argument_named(const context *within, const epd_token *name)
{
    const epd_token *at = within->parameters;

    for (size_t i = 0; i < within->argument_count && epd_token_among(at, "( ,") && at[1].kind;
         i++, at += 2)
        if (epd_token_equal(at + 1, name))
            return &within->arguments[i];
    return NULL;
}

static epd_status expand_constant(expander *state, const epd_token *name,
                                  const epd_definition *found)
{
    char *offset = found->offset ? epd_code_alloc(state->source, 12) : NULL;

    emit(state, name, "(", EPD_TOKEN_MARK);
    emit(state, name, "(", EPD_TOKEN_MARK);
    if (!found->value.start)
        emit(state, name, "0", EPD_TOKEN_NUMBER);
    EPD_TRY(expand(state, &(context){found}, found->value));
    emit(state, name, ")", EPD_TOKEN_MARK);
    if (offset) {
        epd_format(offset, 12, "%u", found->offset);
        emit(state, name, "+", EPD_TOKEN_MARK);
        emit(state, name, offset, EPD_TOKEN_NUMBER);
    }
    emit(state, name, ")", EPD_TOKEN_MARK);
    return EPD_OK;
}

/* `defined` has an answer only for a name that the file or the user settles. */
static bool expand_defined(expander *state, const epd_token **at, const epd_token *end)
{
    bool bracketed = *at + 3 < end && epd_token_is(*at + 1, "(");
    const epd_token *name = *at + 1 + bracketed;
    const epd_definition *found = name < end ? epd_code_newest(state->source, name) : NULL;

    if (!found || !found->macro || found->name->branch)
        return false;
    bool off = found->undefined || (found->given && epd_token_is(found->value.start, "0"));

    emit(state, name, off ? "0" : "1", EPD_TOKEN_NUMBER);
    *at = name + bracketed;
    return true;
}

static epd_status expand_name(expander *state, const context *within, const epd_token **at,
                              const epd_token *end)
{
    const epd_token_span *argument = argument_named(within, *at);
    const epd_token *owner = NULL;
    const epd_definition *found;

    if (argument)
        return expand(state, within->caller, *argument);
    if (epd_token_is(*at, "defined") && expand_defined(state, at, end))
        return EPD_OK;
    for (; *at + 2 < end && epd_token_among(*at + 1, ". ::"); *at += 2)
        owner = *at;
    const epd_token *name = *at;

    EPD_TRY(look_up(state, within->user, owner, name, &found));
    context call = {within->user, found ? found->parameters : NULL, .caller = within};

    if (found && !found->macro)
        return expand_constant(state, name, found);
    if (found && (!found->parameters || read_arguments(&call, at, end)))
        return expand(state, &call, found->value);
    epd_buffer_add(state->out, name, sizeof(*name));
    return EPD_OK;
}

static epd_status check(const expander *state, const context *within, const epd_token *at)
{
    if (state->depth > EPD_CODE_MAX_DEPTH)
        return EPD_FAIL(
            state->err, EPD_ERR_INPUT,
            "line %u: \"%.*s\" is defined by itself, or through more than %d names: pass --define",
            at->line, EPD_TOKEN_TEXT(at), EPD_CODE_MAX_DEPTH);
    if (state->source->steps++ > EPD_CODE_MAX_STEPS || state->out->size > MAX_TOKENS * sizeof(*at))
        return EPD_FAIL(state->err, EPD_ERR_INPUT, "it is too long for a waveform");
    if (epd_branch_is_within(state->source, within->user->name->branch, at->branch))
        return EPD_OK;
    const epd_token *opening = epd_code_branch(state->source, at->branch)->opening;

    return EPD_FAIL(state->err, EPD_ERR_INPUT,
                    "its bytes depend on the #%.*s at line %u: pass --define NAME or --define "
                    "NAME=0 for each name there",
                    EPD_TOKEN_TEXT(opening), opening->line);
}

static epd_status expand(expander *state, const context *within, epd_token_span span)
{
    state->depth++;
    for (const epd_token *at = span.start; at && at != span.end; at++) {
        EPD_TRY(check(state, within, at));
        if (at->kind == EPD_TOKEN_NAME)
            EPD_TRY(expand_name(state, within, &at, span.end));
        else
            epd_buffer_add(state->out, at, sizeof(*at));
    }
    state->depth--;
    return EPD_OK;
}

epd_status epd_code_expand(epd_source_code *source, const epd_definition *user, epd_token_span span,
                           epd_buffer *out, epd_error *err)
{
    expander state = {source, out, 0, err};

    EPD_TRY(expand(&state, &(context){user}, span));
    emit(&state, span.end ? span.end : user->name, "", EPD_TOKEN_END);
    source->out_of_memory |= out->failed;
    return epd_buffer_check(out, err);
}
