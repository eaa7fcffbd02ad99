#include "wave/import/source/rewrite.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/common.h"
#include "base/text/text.h"
#include "wave/import/source/token.h"

/* Writes a byte as a source writes another: in its base and width, or as an escape. */

/* Positive for capital hex digits, negative for small ones, and 0 if it shows neither. */
static int letter_case(epd_origin origin)
{
    int balance = 0;

    if (origin.written == EPD_WRITTEN_NOWHERE || origin.written == EPD_WRITTEN_EXPRESSION ||
        (origin.written != EPD_WRITTEN_HEX_DIGITS &&
         (origin.length < 3 || tolower((unsigned char)origin.text[1]) != 'x')))
        return 0;
    for (uint32_t i = 0; i < origin.length; i++)
        if (isxdigit((unsigned char)origin.text[i]))
            balance +=
                !!isupper((unsigned char)origin.text[i]) - !!islower((unsigned char)origin.text[i]);
    return balance;
}

/* With the model's prefix, width, digit separators and suffix. */
static void spell_number(epd_origin model, unsigned value, const char *digits,
                         epd_language language, epd_buffer *out)
{
    const char *end = model.text + model.length;
    int mark = model.length > 2 && *model.text == '0' ? tolower((unsigned char)model.text[1]) : 0;
    bool bare_octal = isdigit(mark) && mark != '0' && language != EPD_LANGUAGE_RUST;
    unsigned base = mark == 'x' ? 16 : mark == 'b' ? 2 : mark == 'o' || bare_octal ? 8 : 10;
    const char *first = model.text + (bare_octal ? 1 : base == 10 ? 0 : 2), *suffix = first;
    char spelt[64], *start = spelt + sizeof(spelt) - 1;

    while (suffix < end && (isxdigit((unsigned char)*suffix) || strchr("_'", *suffix)))
        suffix++;
    while (suffix > first && suffix[-1] == '_')
        suffix--;
    const char *at = base == 10 ? first : suffix;

    *start = '\0';
    do {
        if (at > first && strchr("_'", *--at)) {
            *--start = *at;
        } else {
            *--start = digits[value % base];
            value /= base;
        }
    } while ((value || at > first) && start > spelt);
    epd_buffer_printf(out, "%.*s%s%.*s", (int)(first - model.text), model.text, start,
                      (int)(end - suffix), suffix);
}

/* The model is a number, a character or two hex digits. */
static void spell_like(epd_origin model, uint8_t value, bool small_letters, epd_language language,
                       epd_buffer *out)
{
    const char *digits = small_letters ? "0123456789abcdef" : "0123456789ABCDEF";
    bool escape = model.written == EPD_WRITTEN_CHARACTER;
    bool octal = model.length > 2 && isdigit((unsigned char)model.text[1]);

    /* In C a hex escape swallows the digits that follow it. */
    octal |= language == EPD_LANGUAGE_C && isxdigit((unsigned char)model.text[model.length]);
    if (model.written == EPD_WRITTEN_NUMBER)
        spell_number(model, value, digits, language, out);
    else if (escape && octal)
        epd_buffer_printf(out, "\\%03o", value);
    else
        epd_buffer_printf(out, "%s%c%c", escape ? "\\x" : "", digits[value / 16],
                          digits[value % 16]);
}

/* Copies a stored file with parts of its text replaced, in its own encoding and line ends. */

typedef struct {
    const epd_source_file *file;
    epd_buffer *copy;
    size_t unit_size, low_byte; /* of one ASCII character */
    const char *text;
    size_t offset, copied; /* in the stored bytes */
} splice_cursor;

/* Decoding keeps every visible ASCII character, so those keep the stored file and its text in step,
 * whatever becomes of line ends, blanks and other characters. */

static splice_cursor splice_start(const epd_source_file *file, epd_buffer *copy)
{
    splice_cursor cursor = {file, copy, 1, 0, file->text};
    const char *encoding = epd_text_encoding(file->bytes, file->size, &cursor.offset);

    if (encoding && strncmp(encoding, "UTF-", 4) == 0) {
        cursor.unit_size = strstr(encoding, "16") ? 2 : 4;
        cursor.low_byte = strstr(encoding, "BE") ? cursor.unit_size - 1 : 0;
    }
    return cursor;
}

/* 0 for what is not ASCII, and at the end. */
static char ascii_at(const splice_cursor *cursor, size_t offset)
{
    const uint8_t *unit = cursor->file->bytes + offset;

    if (offset + cursor->unit_size > cursor->file->size)
        return 0;
    for (size_t i = 0; i < cursor->unit_size; i++)
        if (unit[i] > (i == cursor->low_byte ? 0x7F : 0))
            return 0;
    return (char)unit[cursor->low_byte];
}

static bool is_visible(char letter)
{
    return letter > ' ' && letter <= '~';
}

static void find_letter(splice_cursor *cursor)
{
    while (is_visible(*cursor->text) && cursor->offset < cursor->file->size &&
           ascii_at(cursor, cursor->offset) != *cursor->text)
        cursor->offset += cursor->unit_size;
}

static void move_to(splice_cursor *cursor, const char *target)
{
    for (; cursor->text < target; cursor->text++) {
        find_letter(cursor);
        if (ascii_at(cursor, cursor->offset) == *cursor->text)
            cursor->offset += cursor->unit_size;
    }
}

static const char *line_end_of(const splice_cursor *cursor)
{
    for (size_t at = 0; at < cursor->file->size; at += cursor->unit_size) {
        if (ascii_at(cursor, at) == '\n')
            break;
        if (ascii_at(cursor, at) == '\r')
            return ascii_at(cursor, at + cursor->unit_size) == '\n' ? "\r\n" : "\r";
    }
    return "\n";
}

static void add_encoded(const splice_cursor *cursor, const char *text)
{
    for (; *text; text++) {
        const char letter[] = {*text, '\0'};

        for (const char *at = *text == '\n' ? line_end_of(cursor) : letter; *at; at++)
            for (size_t i = 0; i < cursor->unit_size; i++)
                epd_buffer_add_byte(cursor->copy, i == cursor->low_byte ? (uint8_t)*at : 0);
    }
}

/* `start` and `end` point into the file's text, after any earlier splice. `text` is ASCII. */
static void splice(splice_cursor *cursor, const char *start, const char *end, const char *text)
{
    move_to(cursor, start);
    find_letter(cursor);
    epd_buffer_add(cursor->copy, cursor->file->bytes + cursor->copied,
                   cursor->offset - cursor->copied);
    add_encoded(cursor, text);
    move_to(cursor, end);
    cursor->copied = cursor->offset;
}

static void splice_finish(const splice_cursor *cursor)
{
    epd_buffer_add(cursor->copy, cursor->file->bytes + cursor->copied,
                   cursor->file->size - cursor->copied);
}

#define NUMBERS_IN_A_LINE 8
#define LIST_SIZE 240

typedef enum {
    REPLACE_LITERAL, /* a number or a character, in its own spelling */
    REPLACE_ITEM,    /* a name or an expression, by a number */
    ADD_NUMBERS,     /* where the compiler added zeros */
} edit_kind;

typedef struct {
    edit_kind kind;
    const char *key; /* what the origins of all bytes that it changes have in common */
    const char *start, *end;
    const epd_table_change *change;
    size_t index, count; /* of the table's bytes */
} edit;

typedef struct {
    epd_tables *tables;
    const epd_source_file *file;
    const char *text_end;
    const epd_table_change *changes;
    size_t change_count;
    epd_buffer tokens; /* of the file alone, with its directives */
    epd_buffer edits;
    epd_error *err;
} rewriter;

/* Origins may point into headers, so they are compared as addresses. */
static bool is_between(const char *at, const char *start, const char *end)
{
    return (uintptr_t)at >= (uintptr_t)start && (uintptr_t)at < (uintptr_t)end;
}

static bool holds(const epd_definition *definition, const char *at)
{
    epd_token_span span = definition->value;

    return span.start && span.start != span.end &&
           is_between(at, span.start->text, span.end[-1].text + span.end[-1].length);
}

static bool is_in_chosen_table(const rewriter *state, const char *at)
{
    for (size_t i = 0; i < state->change_count; i++)
        if (holds(state->changes[i].table->definition, at))
            return true;
    return false;
}

/* The innermost definition, which comes last. */
static const epd_definition *holder_of(const rewriter *state, const char *at)
{
    const epd_definition *found = NULL;

    for (const epd_definition *each = state->tables->source.first; each; each = each->next)
        found = holds(each, at) ? each : found;
    return found;
}

static unsigned line_of(const rewriter *state, const char *at)
{
    unsigned line = 1;

    for (const char *each = state->file->text; each < at; each++)
        line += *each == '\n';
    return line;
}

static const char *line_start(const rewriter *state, const char *at)
{
    while (at > state->file->text && at[-1] != '\n')
        at--;
    return at;
}

static bool is_in_directive(const rewriter *state, const epd_token *token)
{
    const char *start = line_start(state, token->text);

    return start[strspn(start, " \t")] == '#';
}

/* NULL unless a token of the file starts there. */
static const epd_token *token_at(const rewriter *state, const char *text)
{
    const epd_token *token = (const epd_token *)(const void *)state->tokens.bytes;

    while (token->kind && token->text != text)
        token++;
    return token->kind ? token : NULL;
}

/* A constant or a macro may serve code that is no table, so its text is never changed. */
static bool is_table_text(rewriter *state, const char *at)
{
    if (!is_between(at, state->file->text, state->text_end))
        return false;
    const epd_definition *holder = holder_of(state, at);
    epd_error not_a_number;
    int64_t number;

    if (!holder || (!holder->macro && is_in_chosen_table(state, at)))
        return true;
    if (holder->macro)
        return !holder->parameters && epd_token_is(holder->value.start, "{");
    return epd_code_number(&state->tables->source, holder, holder->value, &number, &not_a_number) !=
           EPD_OK;
}

/* True if the list's item after the origin's separator stands for that one byte. */
static bool find_item(rewriter *state, const epd_table *table, epd_origin origin, edit *found)
{
    const epd_token *separator = token_at(state, origin.separator), *end;
    epd_error unknown;
    epd_array item;
    int depth = 0;

    if (!separator || !is_table_text(state, origin.separator))
        return false;
    for (end = separator + 1; end->kind && (depth || !epd_token_among(end, ", ; ) ] }")); end++)
        depth += epd_token_among(end, "( [ {") - epd_token_among(end, ") ] }");
    if (epd_code_bytes(&state->tables->source, table->definition,
                       (epd_token_span){separator + 1, end}, &item, &unknown) != EPD_OK ||
        item.count != 1 || item.origins[0].text != origin.text)
        return false;
    found->kind = REPLACE_ITEM;
    found->key = origin.separator;
    found->start = separator[1].text;
    found->end = end[-1].text + end[-1].length;
    return true;
}

/* The list is written out up to the last of its zeros that changes. */
static bool find_padding(const rewriter *state, edit *found)
{
    const epd_table *table = found->change->table;
    const char *brace = table->origins[found->index].text;
    const epd_token *close = token_at(state, brace);

    if (!close || !is_in_chosen_table(state, brace) || is_in_directive(state, close - 1) ||
        epd_token_is(close - 1 - epd_token_is(close - 1, ","), "}"))
        return false;
    while (found->index && table->origins[found->index - 1].text == brace)
        found->index--;
    for (size_t i = found->index; i < table->count && table->origins[i].text == brace; i++)
        if (found->change->bytes[i])
            found->count = i + 1 - found->index;
    found->kind = ADD_NUMBERS;
    found->start = found->end = close->starts_line && epd_token_is(close - 1, ",")
                                    ? brace
                                    : close[-1].text + close[-1].length;
    return true;
}

static epd_status refuse_byte(const rewriter *state, const edit *wanted)
{
    const epd_table *table = wanted->change->table;
    epd_origin origin = table->origins[wanted->index];
    const epd_definition *holder = holder_of(state, origin.text);
    char why[LIST_SIZE] = "it is worked out by an expression";

    if (origin.written == EPD_WRITTEN_NOWHERE)
        epd_format(why, sizeof(why), "it is a zero that the source does not write");
    else if (holder && holder != table->definition)
        epd_format(why, sizeof(why), "it comes from %s%.*s%s", holder->macro ? "the macro " : "",
                   EPD_TOKEN_TEXT(holder->name), holder->included ? ", in another file" : "");
    return EPD_FAIL(state->err, EPD_ERR_FAILED,
                    "line %u: byte %zu of %s must become 0x%02X, but %s: write the table out with "
                    "one number for each byte",
                    table->definition->name->line, wanted->index, table->name,
                    wanted->change->bytes[wanted->index], why);
}

static edit *edits_of(const rewriter *state, size_t *count)
{
    *count = state->edits.size / sizeof(edit);
    return (edit *)(void *)state->edits.bytes;
}

static epd_status plan_byte(rewriter *state, const epd_table_change *change, size_t index)
{
    epd_origin origin = change->table->origins[index];
    edit found = {REPLACE_LITERAL, origin.text, origin.text, NULL, change, index, 1};
    size_t count;
    const edit *earlier = edits_of(state, &count);

    if (origin.written == EPD_WRITTEN_NOWHERE) {
        if (!find_padding(state, &found))
            return refuse_byte(state, &found);
    } else if (origin.written != EPD_WRITTEN_EXPRESSION && is_table_text(state, origin.text)) {
        found.end = origin.text + origin.length;
    } else if (!find_item(state, change->table, origin, &found)) {
        return refuse_byte(state, &found);
    }
    for (size_t i = 0; i < count; i++)
        if (earlier[i].key == found.key)
            return EPD_OK;
    epd_buffer_add(&state->edits, &found, sizeof(found));
    return epd_buffer_check(&state->edits, state->err);
}

static bool is_changed_by(const edit *each, epd_origin origin)
{
    return each->key == (each->kind == REPLACE_ITEM ? origin.separator : origin.text);
}

/* One number of the source can stand for several bytes, which must then agree. */
static epd_status check_repeats(const rewriter *state, const edit *each)
{
    const epd_table *table = each->change->table;
    uint8_t value = each->change->bytes[each->index];

    for (const epd_table_change *other = state->changes;
         each->kind != ADD_NUMBERS && other < state->changes + state->change_count; other++) {
        for (size_t i = 0; i < other->table->count; i++) {
            if (!is_changed_by(each, other->table->origins[i]) || other->bytes[i] == value)
                continue;
            const epd_definition *array = holder_of(state, each->start);

            if (other->table == table && table->from_calls && array)
                return EPD_FAIL(state->err, EPD_ERR_FAILED,
                                "line %u: %s sends these bytes of %.*s twice, but the waveform "
                                "needs them to differ: give each register an array of its own",
                                line_of(state, each->start), table->name,
                                EPD_TOKEN_TEXT(array->name));
            if (other->table == table)
                return EPD_FAIL(state->err, EPD_ERR_FAILED,
                                "line %u: one number is repeated as bytes %zu and %zu of %s, which "
                                "must become 0x%02X and 0x%02X: write the repeat out",
                                line_of(state, each->start), each->index, i, table->name, value,
                                other->bytes[i]);
            return EPD_FAIL(state->err, EPD_ERR_FAILED,
                            "line %u: %s and %s share these bytes, but the waveform needs them to "
                            "differ: give each an array of its own",
                            line_of(state, each->start), table->name, other->table->name);
        }
    }
    return EPD_OK;
}

static bool is_chosen(const rewriter *state, const epd_table *table)
{
    for (size_t i = 0; i < state->change_count; i++)
        if (state->changes[i].table == table)
            return true;
    return false;
}

/* A table that is made from the chosen one changes with it. A part that two tables share must not
 * change. */
static epd_status check_other_table(const rewriter *state, const epd_table *other)
{
    size_t count;
    const edit *edits = edits_of(state, &count);
    bool follows = false;

    for (const edit *each = edits; each < edits + count; each++) {
        size_t i = 0;

        if (holds(other->definition, each->start))
            continue;
        while (i < other->count && !is_changed_by(each, other->origins[i]))
            i++;
        if (i < other->count && !is_in_chosen_table(state, each->start))
            return EPD_FAIL(state->err, EPD_ERR_FAILED,
                            "line %u: %s shares these bytes with %s, which would change too: give "
                            "each an array of its own",
                            line_of(state, each->start), each->change->table->name, other->name);
        follows |= i < other->count;
    }
    if (follows)
        epd_import_notice(state->tables->source.import,
                          "%s, at line %u, is made from this table and changes with it",
                          other->name, other->definition->name->line);
    return EPD_OK;
}

static epd_status plan(rewriter *state)
{
    size_t count;

    for (const epd_table_change *change = state->changes;
         change < state->changes + state->change_count; change++)
        for (size_t i = 0; i < change->table->count; i++)
            if (change->bytes[i] != change->table->bytes[i])
                EPD_TRY(plan_byte(state, change, i));
    const edit *edits = edits_of(state, &count);

    for (size_t i = 0; i < count; i++)
        EPD_TRY(check_repeats(state, &edits[i]));
    for (const epd_table *other = state->tables->first; count && other; other = other->next)
        if (other->origins && !is_chosen(state, other))
            EPD_TRY(check_other_table(state, other));
    return EPD_OK;
}

/* The letter case is that of the model; else of the chosen tables; else of the file. */
static void spell(const rewriter *state, epd_origin origin, uint8_t value, epd_buffer *out)
{
    const epd_token *token = (const epd_token *)(const void *)state->tokens.bytes;
    int balance = letter_case(origin);

    for (size_t k = 0; !balance && k < state->change_count; k++)
        for (size_t i = 0; i < state->changes[k].table->count; i++)
            balance += letter_case(state->changes[k].table->origins[i]);
    for (bool open = !balance; open && token->kind; token++)
        if (token->kind == EPD_TOKEN_NUMBER)
            balance += letter_case(epd_token_origin(token, EPD_WRITTEN_NUMBER));
    spell_like(origin, value, balance < 0, state->tables->source.language, out);
}

/* A byte that had no number of its own is spelt like the nearest one before it. */
static void spell_new_number(const rewriter *state, const edit *each, size_t index, epd_buffer *out)
{
    const epd_table *table = each->change->table;
    epd_origin model = {"0x00", 4, EPD_WRITTEN_NUMBER};

    for (size_t i = 0; i < each->index; i++)
        if (table->origins[i].written == EPD_WRITTEN_NUMBER &&
            holds(table->definition, table->origins[i].text))
            model = table->origins[i];
    spell(state, model, each->change->bytes[index], out);
}

/* In lines of their own if the brace has its own line, and else after the last item. */
static void spell_added_numbers(const rewriter *state, const edit *each, epd_buffer *out)
{
    const epd_token *close = token_at(state, each->key), *last = close - 1;
    const char *indent = line_start(state, last->text), *brace_line = line_start(state, each->key);
    int width = (int)strspn(indent, " \t"), brace_width = (int)strspn(brace_line, " \t");
    bool own_lines = close->starts_line && epd_token_is(last, ",");

    for (size_t i = 0; i < each->count; i++) {
        if (!i && own_lines)
            epd_buffer_printf(out, "%.*s", EPD_MAX(width - brace_width, 0), indent);
        else if (!i)
            epd_buffer_add_text(out, epd_token_is(last, ",")   ? " "
                                     : epd_token_is(last, "{") ? ""
                                                               : ", ");
        else if (own_lines && i % NUMBERS_IN_A_LINE == 0)
            epd_buffer_printf(out, ",\n%.*s", width, indent);
        else
            epd_buffer_add_text(out, ", ");
        spell_new_number(state, each, each->index + i, out);
    }
    if (own_lines)
        epd_buffer_printf(out, ",\n%.*s", brace_width, brace_line);
}

static int by_place(const void *a, const void *b)
{
    const char *first = ((const edit *)a)->start, *second = ((const edit *)b)->start;

    return (first > second) - (first < second);
}

static void note_replaced_items(const rewriter *state)
{
    size_t count;
    const edit *edits = edits_of(state, &count);
    char list[LIST_SIZE] = "", item[LIST_SIZE];

    for (const edit *each = edits; each < edits + count; each++) {
        epd_format(item, sizeof(item), " %.*s,", (int)(each->end - each->start), each->start);
        if (each->kind == REPLACE_ITEM && !strstr(list, item) && !strchr(item, '\n'))
            epd_format(list + strlen(list), sizeof(list) - strlen(list), "%s", item);
    }
    if (*list)
        epd_import_notice(state->tables->source.import,
                          "writing numbers in place of%s where the table needs other values", list);
}

static epd_status write_copy(rewriter *state, epd_buffer *copy)
{
    splice_cursor splicer = splice_start(state->file, copy);
    epd_buffer spelt = {0};
    size_t count;
    edit *edits = edits_of(state, &count);

    if (count)
        qsort(edits, count, sizeof(*edits), by_place);
    for (size_t i = 0; i < count; i++) {
        epd_buffer_clear(&spelt);
        if (edits[i].kind == REPLACE_LITERAL)
            spell(state, edits[i].change->table->origins[edits[i].index],
                  edits[i].change->bytes[edits[i].index], &spelt);
        else if (edits[i].kind == REPLACE_ITEM)
            spell_new_number(state, &edits[i], edits[i].index, &spelt);
        else
            spell_added_numbers(state, &edits[i], &spelt);
        splice(&splicer, edits[i].start, edits[i].end, epd_buffer_text(&spelt));
        copy->failed |= spelt.failed;
    }
    splice_finish(&splicer);
    epd_buffer_free(&spelt);
    if (count)
        note_replaced_items(state);
    return epd_buffer_check(copy, state->err);
}

epd_status epd_tables_rewrite(epd_tables *tables, const epd_source_file *file,
                              const epd_table_change *changes, size_t count, epd_buffer *copy)
{
    rewriter state = {tables,  file,  file->text + strlen(file->text),
                      changes, count, .err = tables->source.import->err};

    epd_tokenise(file->text, tables->source.language, &state.tokens);
    epd_status status = epd_buffer_check(&state.tokens, state.err);

    if (status == EPD_OK)
        status = plan(&state);
    if (status == EPD_OK)
        status = write_copy(&state, copy);
    epd_buffer_free(&state.tokens);
    epd_buffer_free(&state.edits);
    return status;
}
