/* Lists in brackets, with C's designators. */
#include "base/common.h"
#include "wave/import/source/parse.h"

typedef struct {
    size_t start, rows;
    size_t end; /* of what has been written, since a designator may go back */
    bool indexed;
} open_list;

/* Of a list that many levels further in; 0 if it is open, or there is none. */
static size_t size_within(const epd_parser *p, size_t levels)
{
    return p->list_depth + levels < EPD_COUNT(p->sizes) ? p->sizes[p->list_depth + levels] : 0;
}

/* C fills what an initialiser leaves out with zeros. In Rust the count has to match. */
epd_status epd_parse_fill(epd_parser *p, size_t start)
{
    size_t size = size_within(p, 0);
    size_t count = p->array->count - start;

    if (size && (count > size || (count < size && p->language != EPD_LANGUAGE_C)))
        return EPD_FAIL(p->err, EPD_ERR_INPUT,
                        "line %u: it has %zu bytes where %zu are declared: mend one or the other",
                        p->at[-1].line, count, size);
    for (; count < size; count++, p->array->padding++)
        EPD_TRY(epd_parse_push(p, 0, (epd_origin){0}));
    return EPD_OK;
}

static epd_status read_index(epd_parser *p, int64_t *index)
{
    const epd_token *first = p->at;
    epd_operand result;

    EPD_TRY(epd_parse_expression(p, 0, &result));
    *index = result.number;
    if (result.list || *index < 0 || *index >= EPD_ARRAY_MAX_BYTES)
        return epd_parse_refuse(p, first, "is not a place in a waveform's array: mend the index");
    return EPD_OK;
}

/* Goes to `[2] =`, `[1][4] =` or GNU's `[2 ... 5] =`, whose count of places is `times`. */
static epd_status go_to_index(epd_parser *p, open_list *list, size_t *levels, int64_t *times)
{
    size_t place = list->start;

    for (; *times == 1 && epd_parse_accept(p, "["); ++*levels) {
        int64_t first, last;

        EPD_TRY(read_index(p, &first));
        if (*levels &&
            (size_t)first * EPD_MAX(size_within(p, *levels), 1) >= size_within(p, *levels - 1))
            return epd_parse_refuse(p, p->at - 1,
                                    "is beyond the declared size: mend one or the other");
        last = first;
        if (epd_token_is(p->at, ".")) {
            for (int dot = 0; dot < 3; dot++)
                EPD_TRY(epd_parse_expect(p, "."));
            EPD_TRY(read_index(p, &last));
        }
        if (last < first)
            return epd_parse_refuse(p, p->at - 1,
                                    "is before the start of its range: mend the index");
        EPD_TRY(epd_parse_expect(p, "]"));
        place += (size_t)first * EPD_MAX(size_within(p, *levels), 1);
        *times = last - first + 1;
    }
    for (p->array->count = list->end; p->array->count < place;)
        EPD_TRY(epd_parse_push(p, 0, (epd_origin){0}));
    p->array->count = place;
    list->indexed = true;
    return epd_parse_expect(p, "=");
}

static epd_status read_value(epd_parser *p, epd_operand *item)
{
    const char *separator = p->at[-1].text;

    EPD_TRY(epd_parse_expression(p, 0, item));
    item->origin.separator = separator;
    return EPD_OK;
}

static epd_status read_indexed(epd_parser *p, open_list *list)
{
    const epd_token *first = p->at;
    size_t levels = 0;
    int64_t times = 1;
    epd_operand item;

    EPD_TRY(go_to_index(p, list, &levels, &times));
    p->list_depth += levels - 1;
    EPD_TRY(read_value(p, &item));
    /* As in an array of structs, or of pointers. */
    if (item.list ? p->array->count - item.start != size_within(p, 0)
                  : times > 1 && size_within(p, 0))
        return epd_parse_refuse(p, first,
                                "places something whose size is not declared: write the bytes out");
    p->list_depth -= levels - 1;
    if (!item.list)
        EPD_TRY(epd_parse_push(p, item.number, item.origin));
    return epd_parse_repeat(p, item.start, times);
}

static epd_status read_item(epd_parser *p, open_list *list)
{
    epd_operand item, times;

    EPD_TRY(read_value(p, &item));
    if (!item.list)
        EPD_TRY(epd_parse_push(p, item.number, item.origin));
    else if (p->list_depth == 1 && list->rows < EPD_ARRAY_MAX_ROWS)
        p->array->row_ends[list->rows++] = p->array->count;
    if (p->language == EPD_LANGUAGE_RUST && epd_parse_accept(p, ";")) {
        EPD_TRY(epd_parse_expression(p, 0, &times));
        EPD_TRY(epd_parse_repeat(p, item.start, times.number));
    }
    return EPD_OK;
}

/* Rows that came in any order are found by their size. */
static void count_rows(epd_parser *p, const open_list *list)
{
    size_t size = p->sizes[1];

    p->array->row_count = list->indexed ? 0 : list->rows;
    for (size_t end = size;
         list->indexed && size && end <= list->end && p->array->row_count < EPD_ARRAY_MAX_ROWS;
         end += size)
        p->array->row_ends[p->array->row_count++] = end;
}

epd_status epd_parse_list(epd_parser *p, const char *close, epd_operand *out)
{
    open_list list = {out->start, .end = out->start};

    out->list = true;
    p->list_depth++;
    while (!epd_parse_accept(p, close)) {
        bool indexed = p->language == EPD_LANGUAGE_C && epd_token_is(p->at, "[");

        EPD_TRY(indexed ? read_indexed(p, &list) : read_item(p, &list));
        list.end = list.indexed ? EPD_MAX(list.end, p->array->count) : p->array->count;
        if (!epd_token_is(p->at, close))
            EPD_TRY(epd_parse_expect(p, ","));
    }
    p->array->count = list.end;
    if (--p->list_depth == 0)
        count_rows(p, &list);
    EPD_TRY(epd_parse_fill(p, out->start));
    for (size_t i = list.end; !list.indexed && i < p->array->count; i++)
        p->array->origins[i] = epd_token_origin(p->at - 1, EPD_WRITTEN_NOWHERE);
    return EPD_OK;
}
