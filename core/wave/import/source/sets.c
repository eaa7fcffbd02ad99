/* Where each row has a register, a waveform is five arrays, or two, which only their names tie
 * together. */
#include <ctype.h>
#include <strings.h>

#include "base/common.h"
#include "wave/import/source/table.h"

#define ROW_COUNT (EPD_BORDER_ROW - EPD_FIRST_ROW + 1)

typedef struct {
    const char *text;
    uint8_t opcode;
} spelling;

/* One that begins another comes after it. */
static const spelling spellings[] = {
    {"vcom_dc", 0x20},
    {"vcom-dc", 0x20},
    {"vcomdc", 0x20},
    {"vcom0", 0x20},
    {"vcom", 0x20},
    {"c", 0x20},
    {"white_to_white", 0x21},
    {"whitetowhite", 0x21},
    {"ww", 0x21},
    {"w2w", 0x21},
    {"black_to_white", 0x22},
    {"blacktowhite", 0x22},
    {"bw", 0x22},
    {"kw", 0x22},
    {"b2w", 0x22},
    {"red", 0x22},
    {"r", 0x22},
    {"white_to_black", 0x23},
    {"whitetoblack", 0x23},
    {"wb", 0x23},
    {"wk", 0x23},
    {"w2b", 0x23},
    {"white", 0x23},
    {"w", 0x23},
    {"black_to_black", 0x24},
    {"blacktoblack", 0x24},
    {"bb", 0x24},
    {"kk", 0x24},
    {"b2b", 0x24},
    {"black", 0x24},
    {"b", 0x24},
    {"k", 0x24},
    {"bd", EPD_BORDER_ROW},
};

static bool word_breaks(const char *at)
{
    return !isalpha((unsigned char)*at) ||
           (isupper((unsigned char)*at) && islower((unsigned char)at[-1]));
}

/* These two return the length of what names a row here, or 0. */
static size_t match_word(const char *at, uint8_t *opcode)
{
    for (size_t i = 0; i < EPD_COUNT(spellings); i++) {
        size_t length = strlen(spellings[i].text);

        if (strncasecmp(at, spellings[i].text, length) == 0 && word_breaks(at + length)) {
            *opcode = spellings[i].opcode;
            return length;
        }
    }
    return 0;
}

static size_t match_number(const char *at, uint8_t *opcode)
{
    size_t prefix = strncasecmp(at, "0x", 2) == 0 ? 2 : tolower((unsigned char)*at) == 'r';

    at += prefix;
    if (at[0] != '2' || at[1] < '0' || at[1] >= '0' + ROW_COUNT)
        return 0;
    size_t digits = 2 + (tolower((unsigned char)at[2]) == 'h');

    if (isalnum((unsigned char)at[digits]))
        return 0;
    *opcode = (uint8_t)(EPD_FIRST_ROW + at[1] - '0');
    return prefix + digits;
}

/* The last such words count, since a panel's name comes first: EPD_B_lut_ww. */
void epd_table_read_name(epd_table *table)
{
    const char *name = table->name, *start = name, *end = name;
    uint8_t by_number = 0, by_word = 0;

    for (const char *at = name; *at; at++) {
        bool after_lut = at - name >= 3 && strncasecmp(at - 3, "lut", 3) == 0;
        uint8_t number = 0, word = 0;

        if (at > name && !after_lut && isalnum((unsigned char)at[-1]) &&
            !(isupper((unsigned char)*at) && islower((unsigned char)at[-1])))
            continue;
        size_t length = match_number(at, &number);

        length = length ? length : match_word(at, &word);
        if (!length)
            continue;
        if (end == name || number || !by_number || at - end > 1 + (after_lut ? 3 : 0)) {
            start = at;
            by_number = number;
        }
        by_word = word;
        end = at + length;
        at = end - 1;
    }
    table->opcode = table->named_opcode = by_number ? by_number : by_word;
    epd_format(table->stem, sizeof(table->stem), "%.*s*%s", (int)(start - name), name, end);
}

static bool could_be_row(const epd_table *table)
{
    return table->opcode && table->form == EPD_FORM_ARRAY &&
           table->count <= EPD_REGISTER_MAX_BYTES &&
           (table->count <= EPD_LONGEST_ROW || !epd_import_block_fits(table->bytes, table->count));
}

static bool belong_together(const epd_table *a, const epd_table *b)
{
    return could_be_row(b) && a->definition->scope == b->definition->scope &&
           strcasecmp(a->stem, b->stem) == 0;
}

static void make_row(epd_tables *tables, epd_table *row)
{
    epd_register write = {row->opcode, row->count};

    if (row->count)
        memcpy(write.bytes, row->bytes, row->count);
    row->form = EPD_FORM_ROW;
    row->listed = true;
    epd_tables_keep_writes(tables, row, &write, 1);
}

/* Rows that come twice pair up by their #if branch; failing that, the user has to pick. */
static void make_set(epd_tables *tables, epd_table **kin, size_t count, uint32_t branch,
                     bool any_branch)
{
    epd_table *rows[ROW_COUNT] = {0}, *first = NULL;
    unsigned present = 0;

    for (size_t i = 0; i < count; i++) {
        unsigned index = kin[i]->opcode - EPD_FIRST_ROW;

        if (!any_branch && kin[i]->definition->name->branch != branch)
            continue;
        if (rows[index] || kin[i]->set)
            return;
        rows[index] = kin[i];
        first = first ? first : kin[i];
        present |= 1U << index;
    }
    if (!first || ((present & 0x1F) != 0x1F && present != 0x18))
        return;
    epd_table *set = epd_tables_add(tables, first->definition, first->stem);

    for (size_t i = 0; set && i < ROW_COUNT; i++) {
        if (!rows[i])
            continue;
        rows[i]->set = set;
        rows[i]->listed = rows[i]->problem != NULL;
        set->count += rows[i]->count;
        set->form = EPD_FORM_SET;
        set->listed = true;
    }
}

const epd_table *epd_table_assign(epd_tables *tables, const epd_table *table, uint8_t opcode)
{
    epd_table *copy = epd_code_alloc(&tables->source, sizeof(*copy));

    if (!copy)
        return NULL;
    *copy = *table;
    copy->opcode = opcode;
    copy->assigned = true;
    make_row(tables, copy);
    if (opcode == EPD_TABLE_OPCODE)
        copy->form = EPD_FORM_COMMANDS;
    else if (opcode < EPD_FIRST_ROW || opcode > EPD_BORDER_ROW)
        copy->form = EPD_FORM_SETTINGS;
    return copy;
}

/* Where the code sends an array to one register, that outranks its name. */
static void follow_code(epd_table *table)
{
    for (unsigned i = 0; i < ROW_COUNT; i++)
        if (table->sent_to == 1U << i && table->form == EPD_FORM_ARRAY)
            table->opcode = (uint8_t)(EPD_FIRST_ROW + i);
}

void epd_tables_gather_sets(epd_tables *tables)
{
    for (epd_table *table = tables->first; table; table = table->next)
        follow_code(table);
    for (epd_table *table = tables->first; table; table = table->next) {
        epd_table *kin[8 * ROW_COUNT];
        size_t count = 0;
        bool differ = false, one_branch = true, has_group = false;

        for (epd_table *other = table; could_be_row(table) && other && count < EPD_COUNT(kin);
             other = other->next) {
            if (!belong_together(table, other))
                continue;
            kin[count++] = other;
            has_group |= other->count >= EPD_SHORTEST_ROW || other->problem;
            differ |= other->opcode != table->opcode;
            one_branch &= other->definition->name->branch == table->definition->name->branch;
        }
        /* Single bytes with the names of rows are their opcodes. */
        if (!has_group)
            continue;
        if (!differ && count && epd_import_block_fits(table->bytes, table->count))
            continue;
        for (size_t i = 0; i < count; i++) {
            bool listed = kin[i]->listed || differ;

            make_row(tables, kin[i]);
            kin[i]->listed = listed;
        }
        for (size_t i = 0; i < count; i++)
            make_set(tables, kin, count, kin[i]->definition->name->branch, one_branch);
    }
}
