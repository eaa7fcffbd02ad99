#include "wave/import/table_format.h"

#include <strings.h>

#include "base/text/text.h"

#define SUPPORTED_COUNT ((size_t)EPD_CHIP_END - 1)

static const epd_codec *codec_named(const char *name)
{
    const epd_controller *each;

    for (size_t i = 0; name && (each = epd_controller_at(i)); i++)
        for (size_t k = 0; k < EPD_COUNT(each->names) && each->names[k]; k++)
            if (strcasecmp(name, each->names[k]) == 0)
                return each->codec;
    return NULL;
}

static const char *older_with_same_layout(const epd_controller *controller)
{
    const epd_codec *codec = controller->codec;
    const epd_controller *other;

    for (size_t i = 0; (other = epd_controller_at(i)); i++)
        if (other->since < controller->since && other->codec &&
            other->codec->unpack == codec->unpack &&
            epd_codec_table_size(other->codec) == epd_codec_table_size(codec))
            return other->names[0];
    return NULL;
}

static epd_table_format format_of(const epd_controller *controller)
{
    const epd_codec *codec = controller->codec;
    epd_table_format format = {controller->names[0],    NULL,
                               controller->sources,     controller->gates,
                               .traits = codec->traits, .codec = codec};

    for (const epd_layout *at = codec->registers; at < codec->registers + codec->register_count;
         at++) {
        if (at->opcode == EPD_TABLE_OPCODE) {
            format.lengths[0] = at->size;
            if (epd_codec_arrays_have_trailer(codec))
                format.lengths[1] = (uint8_t)(at->size + codec->trailer_size);
        } else if (at->role == EPD_ROLE_TABLE) {
            format.row_opcodes |= (uint8_t)(1U << (at->opcode - EPD_FIRST_ROW));
        }
    }
    if (format.traits.ignores_border)
        format.row_opcodes |= 1U << (EPD_BORDER_ROW - EPD_FIRST_ROW);
    if (!format.traits.like)
        format.traits.like = older_with_same_layout(controller);
    return format;
}

bool epd_table_format_next(epd_table_format *format)
{
    for (size_t i = 0; i < SUPPORTED_COUNT + epd_unsupported_format_count; i++) {
        const epd_controller *controller = epd_controller_at(i);

        if (1U << i <= format->bit)
            continue;
        if (controller && controller->codec)
            *format = format_of(controller);
        else if (!controller && !codec_named(epd_unsupported_formats[i - SUPPORTED_COUNT].name))
            *format = epd_unsupported_formats[i - SUPPORTED_COUNT];
        else
            continue;
        format->bit = 1U << i;
        return true;
    }
    return false;
}

epd_table_format epd_table_format_named(const char *name)
{
    for (size_t i = 0; i < epd_unsupported_format_count; i++)
        if (epd_text_has_word(epd_unsupported_formats[i].aliases, name) && !codec_named(name))
            name = epd_unsupported_formats[i].name;
    const epd_codec *codec = codec_named(name);

    for (epd_table_format format = {0}; epd_table_format_next(&format);)
        if (codec ? format.codec == codec : strcasecmp(name, format.name) == 0)
            return format;
    return (epd_table_format){0};
}

const epd_codec *epd_table_format_layout(const epd_table_format *format)
{
    return format->codec ? format->codec : codec_named(format->traits.like);
}
