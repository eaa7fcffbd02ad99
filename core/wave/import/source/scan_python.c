/* Finds the definitions in Python: assignments, dictionary values and keyword arguments. */
#include "base/common.h"
#include "wave/import/source/source.h"

typedef struct {
    uint16_t column;
    const epd_scope *scope;
    uint32_t branch;
} block;

typedef struct {
    epd_program *source;
    block blocks[EPD_PROGRAM_MAX_DEPTH]; /* the first is the module */
    size_t depth;
    const epd_token *openings[EPD_PROGRAM_MAX_DEPTH]; /* the last `if` in each */
} scanner;

static void start_line(scanner *state, const epd_token *first)
{
    while (state->depth && first->column <= state->blocks[state->depth].column)
        state->depth--;
    if (state->depth + 1 == EPD_COUNT(state->blocks))
        return;
    const epd_token **opening = &state->openings[state->depth];
    block inner = state->blocks[state->depth];

    inner.column = first->column;
    if (epd_token_among(first, "if try for while case") || !*opening)
        *opening = first;
    if (epd_token_among(first, "class def"))
        inner.scope = epd_program_enter(state->source, inner.scope, first + 1);
    else if (epd_token_among(first, "if elif else try except for while case"))
        inner.branch = epd_program_add_branch(state->source, inner.branch, *opening);
    else
        return;
    state->blocks[++state->depth] = inner;
}

static void scan_brackets(epd_program *source, const epd_token *open, const epd_scope *scope,
                          const epd_token *title)
{
    bool dictionary = epd_token_is(open, "{") || epd_token_is(open - 1, "dict");

    if (dictionary)
        scope = epd_program_enter(source, scope, title);
    for (const epd_token *at = open + 1; at < open->partner; at = epd_token_skip(at)) {
        if (at->partner) {
            scan_brackets(source, at, scope, title);
        } else if (epd_token_is(at + 1, epd_token_is(open, "{") ? ":" : "=")) {
            epd_span value = {at + 2, epd_program_value_end(source, at + 2)};

            epd_program_define(source, &(epd_definition){at, value, .scope = scope, .hidden = true,
                                                         .key = dictionary});
            title = at;
        }
    }
}

static const epd_token *skip_annotation(const epd_token *at)
{
    if (epd_token_is(at, ":"))
        for (int i = 0; i < 16 && !at->starts_line && !epd_token_is(at, "="); i++)
            at = epd_token_skip(at);
    return at;
}

static void scan_name(epd_program *source, const epd_token *name, const epd_scope *scope)
{
    const epd_token *after =
        name->starts_line || epd_token_is(name - 1, ".") ? skip_annotation(name + 1) : name + 1;

    if (epd_token_is(after, "=") && !epd_token_is(name, "else")) {
        const epd_token *start = after + 1;

        for (int i = 0; i < 8 && start->kind == EPD_TOKEN_NAME && epd_token_is(start + 1, "="); i++)
            start += 2;
        epd_span value = {start, epd_program_value_end(source, start)};

        /* Unpacking, and tuples without brackets, are left for the evaluator to refuse. */
        if (epd_token_is(value.end, ","))
            value.end++;
        epd_program_define(source, &(epd_definition){name, value, .scope = scope});
    } else if (epd_token_among(after, "+= -= *= |=") ||
               (epd_token_is(after, "[") &&
                epd_token_among(epd_token_skip(after), "= += -= *= |=")) ||
               (epd_token_is(after, ".") && epd_token_among(after + 1, "append extend insert"))) {
        epd_program_note_change(source, name);
    }
}

/* Line ends within brackets mean nothing. */
static void join_lines(epd_token *code)
{
    const epd_token *close = code;

    for (epd_token *at = code; at->kind; at++) {
        if (at > code && at <= close)
            at->starts_line = false;
        else if (at->partner)
            close = at->partner;
    }
}

void epd_program_scan_python(epd_program *source, epd_token *code)
{
    scanner state = {source};
    const epd_token *title = NULL, *resume = code;

    join_lines(code);
    for (epd_token *at = code; at->kind && !source->out_of_memory; at++) {
        if (at->starts_line)
            start_line(&state, at);
        const block *now = &state.blocks[state.depth];

        at->branch = now->branch;
        if (at < resume)
            continue;
        resume = epd_token_skip(at);
        if (at->partner) {
            scan_brackets(source, at, now->scope, title);
        } else if (at->kind == EPD_TOKEN_NAME) {
            scan_name(source, at, now->scope);
            epd_program_note_call(source, at, now->scope);
            title = at;
        }
    }
}
