/* A struct's fields: the pieces of a table, or settings beside one, under the datasheets' names. */
#include <ctype.h>

#include "base/common.h"
#include "wave/import/source/table.h"
#include "wave/model/registers.h"

#define LIST_SIZE 400

typedef struct {
    const char *names; /* in lower case, without underscores */
    size_t count;
    epd_setting settings[3];
} known_field;

static const known_field known_fields[] = {
    {"eopt eopq endoption", 1, {EPD_SETTING_END_OPTION}},
    {"vgh gdv gatevoltage gatedrivingvoltage", 1, {EPD_SETTING_GATE}},
    {"vsh vsh1 vdh", 1, {EPD_SETTING_SOURCE_HIGH}},
    {"vsh2 vdhr", 1, {EPD_SETTING_SOURCE_RED}},
    {"vsl vdl", 1, {EPD_SETTING_SOURCE_LOW}},
    {"sdv sourcevoltage sourcedrivingvoltage",
     3,
     {EPD_SETTING_SOURCE_HIGH, EPD_SETTING_SOURCE_RED, EPD_SETTING_SOURCE_LOW}},
    {"vcom vdcs", 1, {EPD_SETTING_VCOM}},
    {"dummyline dummylines dummylineperiod", 1, {EPD_SETTING_DUMMY_LINES}},
    {"gatelinewidth gatetime", 1, {EPD_SETTING_LINE_TIME}},
    {"pll", 1, {EPD_SETTING_FRAME_RATE}},
};

static const known_field *known_as(const epd_token *name, const epd_codec *codec)
{
    char plain[32];
    epd_token token = {plain};

    for (uint32_t i = 0; i < name->length && token.length < sizeof(plain); i++)
        if (isalnum((unsigned char)name->text[i]))
            plain[token.length++] = (char)tolower((unsigned char)name->text[i]);
    for (const known_field *known = known_fields; known < known_fields + EPD_COUNT(known_fields);
         known++) {
        bool has_it = epd_token_among(&token, known->names);

        for (size_t i = 0; i < known->count; i++)
            has_it &= codec->scales[known->settings[i]].value != NULL;
        /* Where each group has its own rate, that is in the table. */
        if (has_it &&
            (known->settings[0] != EPD_SETTING_FRAME_RATE || codec->clock == EPD_CLOCK_GLOBAL))
            return known;
    }
    return NULL;
}

size_t epd_field_settings(const epd_token *name, const epd_codec *codec,
                          const epd_setting **settings)
{
    const known_field *known = known_as(name, codec);

    *settings = known ? known->settings : NULL;
    return known ? known->count : 0;
}

/* A list of bytes, or one. */
static bool read_bytes(epd_program *source, const epd_definition *field, epd_array *array)
{
    epd_error unknown;

    return epd_program_array(source, field, array, &unknown) == EPD_OK ||
           (epd_program_bytes(source, field, field->value, array, &unknown) == EPD_OK &&
            array->count == 1);
}

bool epd_program_join_fields(epd_program *source, const epd_definition *whole, epd_array *joined)
{
    const epd_token *next = whole->value.start + 2;
    epd_array piece;

    joined->count = 0;
    for (const epd_definition *at = whole->next; at && at->field && at->name == next;
         at = at->next) {
        if (!epd_branch_is_within(source, whole->name->branch, at->name->branch) ||
            !read_bytes(source, at, &piece) || epd_import_block_fits(piece.bytes, piece.count) ||
            joined->count + piece.count > EPD_BLOCK_MAX_BYTES)
            return false;
        memcpy(joined->bytes + joined->count, piece.bytes, piece.count);
        memcpy(joined->origins + joined->count, piece.origins, piece.count * sizeof(epd_origin));
        joined->count += piece.count;
        next = at->value.end + 2;
    }
    return next >= whole->value.end && epd_import_block_fits(joined->bytes, joined->count);
}

static bool is_a_table(const epd_tables *tables, const epd_definition *field)
{
    for (const epd_table *table = tables->first; table; table = table->next)
        if (table->definition == field)
            return table->listed || table->set;
    return false;
}

static void add_name(char list[LIST_SIZE], const epd_token *name)
{
    epd_format(list + strlen(list), LIST_SIZE - strlen(list), "%s%.*s (line %u)", *list ? ", " : "",
               EPD_TOKEN_TEXT(name), name->line);
}

void epd_table_read_fields(epd_tables *tables, const epd_import *import, const epd_table *table,
                           epd_wave *wave)
{
    epd_program *source = &tables->source;
    uint32_t branch = table->definition->name->branch;
    char taken[LIST_SIZE] = "", left[LIST_SIZE] = "";
    epd_array codes;

    for (const epd_definition *at = source->first; at; at = at->next) {
        if (!(at->field || at->key) || at->scope != table->definition->scope ||
            at == table->definition || epd_branches_exclude(source, branch, at->name->branch))
            continue;
        const known_field *known = known_as(at->name, wave->codec);

        if (known && !epd_branch_is_within(source, branch, at->name->branch)) {
            const epd_token *opening = epd_program_branch(source, at->name->branch)->opening;

            epd_import_notice(
                import,
                "leaving out line %u, since %.*s depends on the #%.*s at line %u: pass --define",
                at->name->line, EPD_TOKEN_TEXT(at->name), EPD_TOKEN_TEXT(opening), opening->line);
        } else if (known && read_bytes(source, at, &codes) && codes.count == known->count) {
            for (size_t i = 0; i < known->count; i++)
                epd_wave_state(wave, known->settings[i], codes.bytes[i]);
            add_name(taken, at->name);
        } else if (strlen(left) + 1 < LIST_SIZE && !is_a_table(tables, at)) {
            add_name(left, at->name);
        }
    }
    if (*taken)
        epd_import_notice(import, "going by their names, these fields are register codes: %s",
                          taken);
    if (*left)
        epd_import_notice(import, "leaving out these fields: %s", left);
}
