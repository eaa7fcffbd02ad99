/* A definition's value, as a number or as an array of its declared size. */
#include <stdlib.h>

#include "base/common.h"
#include "wave/import/source/parse.h"

static epd_status evaluate(epd_program *source, const epd_definition *user, epd_span span,
                           bool property, epd_parser *p, epd_operand *out)
{
    epd_buffer tokens = {0};
    epd_status status = epd_program_expand(source, user, span, &tokens, p->err);

    p->array->count = p->array->padding = p->array->row_count = 0;
    p->at = (const epd_token *)(const void *)tokens.bytes;
    if (status == EPD_OK)
        status = property ? epd_parse_property(p, out) : epd_parse_expression(p, 0, out);
    if (status == EPD_OK && p->at->kind)
        status = epd_parse_unexpected(p);
    source->steps += p->pushed;
    epd_buffer_free(&tokens);
    return status;
}

epd_status epd_program_number(epd_program *source, const epd_definition *user, epd_span span,
                              int64_t *number, epd_error *err)
{
    epd_array unused;
    epd_parser p = {source->language, .array = &unused, .err = err};
    epd_operand result = {0};

    EPD_TRY(evaluate(source, user, span, false, &p, &result));
    *number = result.number;
    return result.list ? EPD_FAIL(err, EPD_ERR_INPUT, "a list stands for a number") : EPD_OK;
}

epd_status epd_program_bytes(epd_program *source, const epd_definition *user, epd_span span,
                             epd_array *array, epd_error *err)
{
    epd_parser p = {source->language, .array = array, .err = err};
    epd_operand result = {0};

    EPD_TRY(evaluate(source, user, span, false, &p, &result));
    if (result.list)
        return EPD_OK;
    if (result.number < 0 || result.number > UINT8_MAX)
        return EPD_FAIL(err, EPD_ERR_INPUT, "line %u: %lld is not a byte: give 0 to 255",
                        span.start->line, (long long)result.number);
    array->count = 1;
    array->bytes[0] = (uint8_t)result.number;
    array->origins[0] = result.origin;
    return EPD_OK;
}

epd_status epd_program_array(epd_program *source, const epd_definition *definition,
                             epd_array *array, epd_error *err)
{
    epd_parser p = {source->language, .array = array, .err = err};
    epd_operand result = {0};
    size_t bytes = 1;

    array->count = 0;
    for (size_t i = definition->size_count; i-- > 0;) {
        epd_span span = definition->sizes[i];
        int64_t size = 0;

        if (span.start != span.end &&
            epd_program_number(source, definition, span, &size, err) != EPD_OK)
            return epd_error_prefix(err, "its size");
        p.sizes[i] = bytes *= (size_t)EPD_MIN(llabs(size), EPD_ARRAY_MAX_BYTES + 1);
    }
    EPD_TRY(evaluate(source, definition, definition->value,
                     source->language == EPD_LANGUAGE_DEVICETREE, &p, &result));
    if (!result.list)
        return EPD_FAIL(err, EPD_ERR_INPUT, "it is a number, not a table");
    return source->language == EPD_LANGUAGE_C ? epd_parse_fill(&p, 0) : EPD_OK;
}
