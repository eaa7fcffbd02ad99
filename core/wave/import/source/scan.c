/* Finds the definitions in every language but Python. */
#include "base/common.h"
#include "wave/import/source/source.h"

static bool ends_at_line_ends(epd_language language)
{
    return language == EPD_LANGUAGE_GO || language == EPD_LANGUAGE_SCRIPT ||
           language == EPD_LANGUAGE_LUA;
}

static bool ends_statement(epd_language language, const epd_token *at)
{
    if (!at->starts_line || language == EPD_LANGUAGE_PYTHON)
        return at->starts_line;
    /* A line goes on after an operator, or before one. */
    return ends_at_line_ends(language) && !epd_token_among(at, ". + *") &&
           (at[-1].kind != EPD_TOKEN_MARK || epd_token_among(at - 1, ") ] }"));
}

/* Where the value that starts here ends. */
static const epd_token *value_end(epd_source_code *source, const epd_token *start)
{
    const char *ends = source->language == EPD_LANGUAGE_DEVICETREE ? "; } =" : "; , ) ] } =";
    const epd_token *at = start;

    while (at->kind && !epd_token_among(at, ends) &&
           !(at > start && ends_statement(source->language, at)) &&
           source->steps++ < EPD_CODE_MAX_STEPS)
        at = epd_token_skip(at);
    return at;
}

bool epd_span_next_item(const epd_token *open, epd_token_span *item)
{
    const epd_token *start = item->start ? item->end + 1 : open + 1, *end = start;

    if (!open->partner || start >= open->partner)
        return false;
    while (end < open->partner && !epd_token_is(end, ","))
        end = epd_token_skip(end);
    *item = (epd_token_span){start, end};
    return true;
}

const epd_scope *epd_scope_outermost(const epd_scope *scope)
{
    while (scope && scope->parent)
        scope = scope->parent;
    return scope;
}

static void note_call(epd_source_code *source, const epd_token *name, const epd_scope *scope)
{
    if (source->include_depth || !epd_token_is(name + 1, "(") || !name[1].partner)
        return;
    epd_buffer_add(&source->calls, &(epd_call){name, scope}, sizeof(epd_call));
    source->out_of_memory |= source->calls.failed;
}

static const epd_scope *enter_scope(epd_source_code *source, const epd_scope *parent,
                                    const epd_token *name)
{
    epd_scope *scope = epd_code_alloc(source, sizeof(*scope));

    if (scope)
        *scope = (epd_scope){parent, name};
    return scope;
}

static void note_change(const epd_source_code *source, const epd_token *name)
{
    epd_definition *changed = epd_code_newest(source, name);

    if (changed && !changed->changed_line)
        changed->changed_line = name->line;
}

static bool is_attribute(const epd_token *token)
{
    return epd_token_among(token, "PROGMEM __attribute__ DRAM_ATTR RTC_DATA_ATTR FLASHMEM");
}

static void finish(epd_source_code *source, epd_definition *found, const epd_token *start)
{
    found->value = (epd_token_span){start, value_end(source, start)};
    epd_code_define(source, found);
}

/* The N of std::array<T, N>, given the token before the array's name. */
static void take_template_size(epd_definition *found, const epd_token *close)
{
    if (!epd_token_is(close, ">"))
        return;
    for (const epd_token *at = close; at->kind && close - at < 16 && !epd_token_is(at, "<"); at--) {
        if (epd_token_is(at, ",")) {
            found->sizes[found->size_count++] = (epd_token_span){at + 1, close};
            return;
        }
    }
}

static void note_member(epd_source_code *source, const epd_definition *found)
{
    epd_definition *member = epd_code_alloc(source, sizeof(*member));

    if (!member)
        return;
    *member = *found;
    member->next = source->members;
    source->members = member;
}

/* A field has the size of the member with its name, if only one is declared. */
static void scan_field(epd_source_code *source, epd_definition *found)
{
    const epd_token *start = found->name + 2;
    size_t declared = 0;

    if (!epd_token_is(found->name + 1, "="))
        return;
    for (const epd_definition *member = epd_token_is(start, "{") ? source->members : NULL;
         member && source->steps++ < EPD_CODE_MAX_STEPS; member = member->next) {
        if (!epd_token_equal(member->name, found->name))
            continue;
        memcpy(found->sizes, member->sizes, sizeof(found->sizes));
        found->size_count = declared++ ? 0 : member->size_count;
    }
    found->field = found->hidden = true;
    finish(source, found, start);
}

static void scan_c(epd_source_code *source, epd_definition *found, bool constant)
{
    const epd_token *at = found->name + 1, *before = found->name - 1;

    if (is_attribute(found->name) || epd_token_is(before, "new"))
        return;
    for (; epd_token_is(at, "[") && at->partner; at = epd_token_skip(at))
        if (found->size_count < EPD_COUNT(found->sizes))
            found->sizes[found->size_count++] = (epd_token_span){at + 1, at->partner};
    /* Any name after the brackets is an attribute, except in `byte[] name`. */
    bool closed = found->size_count && !epd_token_among(found->name, "byte int short char Byte");

    for (int i = 0; i < 4 && (is_attribute(at) || (closed && at->kind == EPD_TOKEN_NAME)); i++)
        at = epd_token_is(at + 1, "(") ? epd_token_skip(at + 1) : at + 1;
    bool assigned = epd_token_is(at, "=");

    if (assigned)
        at++;
    if (!found->size_count && epd_token_is(at, "{"))
        take_template_size(found,
                           epd_token_is(before, "::") && before[-1].kind ? before - 2 : before);
    bool list = epd_token_is(at, "{") || (assigned && at->kind == EPD_TOKEN_STRING) ||
                (assigned && epd_token_is(at, "new") && epd_token_is(at + 2, "["));

    /* A declaration, so the name is a macro that holds the list. */
    list |= assigned && at->kind == EPD_TOKEN_NAME && found->size_count &&
            (constant || found->sizes[0].start == found->sizes[0].end) &&
            before->kind == EPD_TOKEN_NAME;
    if (source->last && source->last->value.start == at)
        return;
    if (list ? assigned || found->size_count || epd_token_is(before, ">")
             : assigned && constant && !found->size_count)
        finish(source, found, at);
    else if (assigned && found->size_count)
        note_change(source, found->name);
    else if (found->size_count && found->scope && epd_token_among(at, "; ,") &&
             (before->kind == EPD_TOKEN_NAME || epd_token_is(before, ",")))
        note_member(source, found);
}

/* `name: VALUE` in a struct's literal, as opposed to `name: TYPE` in its declaration. */
static bool is_rust_field(const epd_token *name)
{
    const epd_token *start = name + 2 + epd_token_is(name + 2, "&");

    if (!epd_token_among(name - 1, "{ ,") || !epd_token_is(name + 1, ":"))
        return false;
    if (epd_token_is(start, "["))
        return start[1].kind == EPD_TOKEN_NUMBER || epd_token_among(start + 2, ", :: | <<");
    return !epd_token_among(start, "u8 u16 u32 usize bool");
}

static void scan_go(epd_source_code *source, epd_definition *found)
{
    const epd_token *name = found->name, *at = name + 1;

    if (epd_token_among(name - 1, "{ ,") && epd_token_is(at, ":") && !epd_token_is(at + 1, "=")) {
        found->field = found->hidden = true;
        finish(source, found, at + 1);
        return;
    }
    if ((!name->starts_line && !epd_token_among(name - 1, "var const .")) ||
        epd_token_among(name, "var const if for"))
        return;
    if (epd_token_is(at, "[") && epd_token_is(epd_token_skip(at), "=")) {
        note_change(source, name);
        return;
    }
    /* The type, or the colon of := */
    for (int i = 0;
         i < 3 && !at->starts_line && (at->kind == EPD_TOKEN_NAME || epd_token_among(at, "[ :"));
         i++)
        at = epd_token_skip(at);
    if (epd_token_is(at, "="))
        finish(source, found, at + 1);
}

/* NAME = VALUE, with a type after a colon or without. */
static void scan_script(epd_source_code *source, epd_definition *found)
{
    const epd_token *name = found->name, *at = name + 1;
    bool in_literal = epd_token_among(name - 1, "{ ,") && found->scope;

    if (in_literal && epd_token_is(at, source->language == EPD_LANGUAGE_LUA ? "=" : ":")) {
        found->field = found->hidden = true;
        finish(source, found, at + 1);
        return;
    }
    if (epd_token_is(at, "[") && epd_token_is(epd_token_skip(at), "="))
        note_change(source, name);
    if (!name->starts_line && epd_token_among(name - 1, ": ]"))
        return;
    for (int i = 0;
         i < 6 && epd_token_among(name + 1, ": ::") && !at->starts_line && !epd_token_is(at, "=");
         i++)
        at = epd_token_skip(at);
    if (epd_token_is(at, "=") && !epd_token_is(at + 1, ">"))
        finish(source, found, at + 1);
}

static void scan_rust(epd_source_code *source, epd_definition *found)
{
    const epd_token *at = found->name + 1;

    if (is_rust_field(found->name)) {
        found->field = found->hidden = true;
        finish(source, found, at + 1);
    }
    if (!epd_token_among(found->name - 1, "const static let mut"))
        return;
    for (int i = 0; i < 16 && at->kind && !epd_token_among(at, "= ; ) , {"); i++) {
        if (epd_token_is(at, "[") && at->partner && epd_token_is(at + 1, "u8") &&
            epd_token_is(at + 2, ";") && !found->size_count)
            found->sizes[found->size_count++] = (epd_token_span){at + 3, at->partner};
        at = epd_token_skip(at);
    }
    if (epd_token_is(at, "="))
        finish(source, found, at + 1);
}

static void scan_enumerators(epd_source_code *source, const epd_token *open, const epd_scope *scope)
{
    epd_definition item = {.scope = scope};

    for (const epd_token *at = open + 1; at < open->partner; at = epd_token_skip(at)) {
        if (at->kind != EPD_TOKEN_NAME || !epd_token_among(at - 1, "{ , ]"))
            continue;
        item.name = at;
        if (epd_token_is(at + 1, "=")) {
            item.value = (epd_token_span){at + 2, value_end(source, at + 2)};
            item.offset = 0;
        }
        epd_code_define(source, &item);
        /* What follows an enumerator that may be left out has no known number. */
        if (at->branch != open->branch)
            item.value = (epd_token_span){at, at + 1};
        item.offset++;
    }
}

void epd_code_scan_braces(epd_source_code *source, const epd_token *code)
{
    const epd_scope *scope = NULL;
    const epd_token *title = NULL; /* what the next brace is called */
    bool constant = false, enumeration = false, titled = false;

    for (const epd_token *at = code; at->kind && !source->out_of_memory; at++) {
        epd_definition found = {at, .scope = scope};

        if (epd_token_is(at, "{") && enumeration && at->partner) {
            scan_enumerators(source, at, enter_scope(source, scope, title));
            at = at->partner;
        } else if (epd_token_is(at, "{")) {
            scope = enter_scope(source, scope, title);
        } else if (epd_token_is(at, "}") && scope) {
            scope = scope->parent;
        }
        if (at->kind == EPD_TOKEN_MARK && strchr(";{}", *at->text)) {
            constant = enumeration = titled = false;
            title = NULL;
        }
        if (at->kind != EPD_TOKEN_NAME)
            continue;
        constant |= epd_token_among(at, "const constexpr");
        enumeration =
            (enumeration || epd_token_is(at, "enum")) && !epd_token_among(at + 1, "( [ =");
        /* In an initialiser, each designator names the brace that follows it. */
        titled &=
            !(at - code >= 2 && epd_token_among(at - 1, ". [") && epd_token_among(at - 2, "{ ,"));
        /* In Go, a method's name follows its receiver, and a line end closes a statement. */
        if (ends_at_line_ends(source->language))
            titled = titled && !ends_statement(source->language, at) &&
                     !(epd_token_is(title, "func") && title[1].partner == at - 1);
        if (!titled)
            title = at;
        note_call(source, at, scope);
        titled |= epd_token_among(at + 1, "( : [ =") ||
                  (at->starts_line && epd_token_among(at, "if for while match")) ||
                  epd_token_is(at - 1, "fn");
        found.hidden = source->language == EPD_LANGUAGE_DEVICETREE;
        if (source->language == EPD_LANGUAGE_C && at - code >= 2 && epd_token_is_designator(at))
            scan_field(source, &found);
        else if (source->language == EPD_LANGUAGE_C)
            scan_c(source, &found, constant);
        else if (source->language == EPD_LANGUAGE_GO)
            scan_go(source, &found);
        else if (ends_at_line_ends(source->language))
            scan_script(source, &found);
        else if (source->language == EPD_LANGUAGE_RUST)
            scan_rust(source, &found);
        else if (epd_token_is(at + 1, "="))
            finish(source, &found, at + 2);
    }
}

/* Finds the definitions in Python: assignments, dictionary values and keyword arguments. */

typedef struct {
    uint16_t column;
    const epd_scope *scope;
    uint32_t branch;
} block;

typedef struct {
    epd_source_code *source;
    block blocks[EPD_CODE_MAX_DEPTH]; /* the first is the module */
    size_t depth;
    const epd_token *openings[EPD_CODE_MAX_DEPTH]; /* the last `if` in each */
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
        inner.scope = enter_scope(state->source, inner.scope, first + 1);
    else if (epd_token_among(first, "if elif else try except for while case"))
        inner.branch = epd_code_add_branch(state->source, inner.branch, *opening);
    else
        return;
    state->blocks[++state->depth] = inner;
}

static void scan_brackets(epd_source_code *source, const epd_token *open, const epd_scope *scope,
                          const epd_token *title)
{
    bool dictionary = epd_token_is(open, "{") || epd_token_is(open - 1, "dict");

    if (dictionary)
        scope = enter_scope(source, scope, title);
    for (const epd_token *at = open + 1; at < open->partner; at = epd_token_skip(at)) {
        if (at->partner) {
            scan_brackets(source, at, scope, title);
        } else if (epd_token_is(at + 1, epd_token_is(open, "{") ? ":" : "=")) {
            epd_token_span value = {at + 2, value_end(source, at + 2)};

            epd_code_define(source, &(epd_definition){at, value, .scope = scope, .hidden = true,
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

static void scan_name(epd_source_code *source, const epd_token *name, const epd_scope *scope)
{
    const epd_token *after =
        name->starts_line || epd_token_is(name - 1, ".") ? skip_annotation(name + 1) : name + 1;

    if (epd_token_is(after, "=") && !epd_token_is(name, "else")) {
        const epd_token *start = after + 1;

        for (int i = 0; i < 8 && start->kind == EPD_TOKEN_NAME && epd_token_is(start + 1, "="); i++)
            start += 2;
        epd_token_span value = {start, value_end(source, start)};

        /* Unpacking, and tuples without brackets, are left for the evaluator to refuse. */
        if (epd_token_is(value.end, ","))
            value.end++;
        epd_code_define(source, &(epd_definition){name, value, .scope = scope});
    } else if (epd_token_among(after, "+= -= *= |=") ||
               (epd_token_is(after, "[") &&
                epd_token_among(epd_token_skip(after), "= += -= *= |=")) ||
               (epd_token_is(after, ".") && epd_token_among(after + 1, "append extend insert"))) {
        note_change(source, name);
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

void epd_code_scan_python(epd_source_code *source, epd_token *code)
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
            note_call(source, at, now->scope);
            title = at;
        }
    }
}
