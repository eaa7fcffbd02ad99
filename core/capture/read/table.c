/* The tables of Saleae's SPI analyser: "Time [s],Packet ID,MOSI,MISO", Logic 1's
 * "Time [s], Analyzer Name, Decoded Protocol Result", and Logic 2's
 * "name,type,start_time,duration,mosi,miso". It knows no D/C, so people wire that to MISO. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "capture/read/rows.h"

#define CELL_SIZE 64
#define LARGEST_WORD 0x1FF
#define WORDS_KEPT 1024
#define RESULT_COLUMN "decodedprotocolresult"

typedef enum {
    BINARY,
    DECIMAL,
    HEXADECIMAL,
    BASE_END
} number_base;

typedef struct {
    char text[21];
    bool is_bare, is_long, is_padded; /* no 0x or 0b; 8 digits or more; a leading zero */
    long value[BASE_END]; /* by the base of bare numbers; negative if the cell is then none */
} word_reading;

typedef struct {
    epd_source *source;
    const epd_event_sink *sink;
    epd_rows rows;
    int name_column, type_column, dc_column, result_column;
    char analyser[CELL_SIZE];
    word_reading seen[WORDS_KEPT];
    bool is_surveyed;
    number_base base; /* of bare numbers */
    /* What the survey finds. */
    size_t words, shortest, uneven_dc;
    bool is_hex, is_binary, has_dc[2];
    long largest[BASE_END];
} table_reader;

/* A row's word and its D/C as text. A row can also be an error, or hold nothing of SPI. */
typedef struct {
    const char *word, *dc; /* `word` is NULL in a row without one */
    bool is_error, is_foreign;
    char mosi[CELL_SIZE], miso[CELL_SIZE];
} table_row;

bool epd_table_is_in(const epd_source *source)
{
    return epd_source_channel_named(source, "packetid") != EPD_NO_CHANNEL ||
           epd_source_channel_named(source, "starttime") != EPD_NO_CHANNEL ||
           epd_source_channel_named(source, RESULT_COLUMN) != EPD_NO_CHANNEL;
}

void epd_table_find_words(epd_source *source)
{
    static const char *const names[] = {"byte", "word", "value", "data"};
    int *channel_of = source->channel_of;

    if (channel_of[EPD_SCK] != EPD_NO_CHANNEL || channel_of[EPD_SDA] != EPD_NO_CHANNEL ||
        source->is_named[EPD_SDA])
        return;
    channel_of[EPD_SDA] = epd_source_channel_named(source, RESULT_COLUMN);
    for (size_t i = 0; i < EPD_COUNT(names) && channel_of[EPD_DC] != EPD_NO_CHANNEL; i++) {
        if (channel_of[EPD_SDA] == EPD_NO_CHANNEL)
            channel_of[EPD_SDA] = epd_source_channel_named(source, names[i]);
    }
}

/* Finds the digits of "0x1B", "0b 0001 1011" or "'27' (0x1B)", and returns their base or 0. */
static int strip(const char *cell, char digits[CELL_SIZE])
{
    const char *both = strchr(cell, '(') ? strstr(cell, "(0x") : NULL;
    size_t length = 0;

    for (cell = both ? both + 1 : cell; *cell && length < CELL_SIZE - 1; cell++) {
        if (*cell != ' ' && !(both && *cell == ')'))
            digits[length++] = *cell;
    }
    if (length > 2 && digits[length - 2] == '.' && digits[length - 1] == '0')
        length -= 2; /* as pandas writes a column that has gaps */
    digits[length] = '\0';

    int letter = digits[0] == '0' ? digits[1] | ('a' - 'A') : 0;
    int base = letter == 'x' ? 16 : letter == 'b' && length > 4 ? 2 : 0;
    if (base)
        memmove(digits, digits + 2, length - 1);
    return base;
}

static void parse_word(const char *cell, word_reading *word)
{
    static const int bases[BASE_END] = {2, 10, 16};
    char digits[CELL_SIZE], *end;
    int base = strip(cell, digits);

    for (size_t i = 0; i < BASE_END; i++) {
        long value = strtol(digits, &end, base ? base : bases[i]);
        word->value[i] = digits[0] && !*end ? value : -1;
    }
    word->is_bare = base == 0;
    word->is_long = strlen(digits) >= 8;
    word->is_padded = digits[0] == '0' && digits[1];
}

/* A table has few different words, so each is parsed about once. */
static word_reading read_word(table_reader *table, const char *cell)
{
    size_t hash = 0, length = 0;

    for (; cell[length]; length++)
        hash = hash * 31 + (uint8_t)cell[length];

    word_reading *kept = &table->seen[hash % WORDS_KEPT];
    if (!kept->text[0] || strcmp(kept->text, cell) != 0) {
        parse_word(cell, kept);
        epd_format(kept->text, sizeof kept->text, "%s", length < sizeof kept->text ? cell : "");
    }
    return *kept;
}

static epd_status fail_word(const table_reader *table, const char *cell, epd_error *err)
{
    return epd_source_fault(table->source, err,
                            "'%.40s' is not a word of 8 or 9 bits: set the analyser to that many "
                            "bits, and export in hexadecimal",
                            cell);
}

/* Zeros, or ones, all through the word. */
static bool is_even(const word_reading *dc)
{
    long value = dc->value[DECIMAL];

    return value == 0 || value == 255 || value == 511 || dc->value[HEXADECIMAL] == 0xFF ||
           dc->value[BINARY] == 0xFF;
}

static epd_status survey_row(table_reader *table, const char *cell, const char *dc, epd_error *err)
{
    const char *analyser = epd_rows_cell(&table->rows, table->name_column);
    const word_reading word = read_word(table, cell), mark = read_word(table, dc);

    if (word.value[HEXADECIMAL] < 0)
        return fail_word(table, cell, err);
    if (table->words == 0)
        epd_format(table->analyser, CELL_SIZE, "%s", analyser);
    if (strncmp(table->analyser, analyser, CELL_SIZE - 1) != 0)
        return epd_source_fault(table->source, err,
                                "'%s' and '%.64s' are two analysers: export only the panel's",
                                table->analyser, analyser);
    if (table->source->is_unended && table->words > 0 && strlen(cell) < table->shortest)
        return EPD_OK;
    if (word.is_bare) {
        table->is_binary = (table->is_binary || table->words == 0) && word.is_long;
        table->is_hex |= word.value[DECIMAL] < 0 || word.is_padded;
    }
    for (size_t i = 0; i < BASE_END; i++)
        table->largest[i] = EPD_MAX(table->largest[i], word.value[i]);
    table->shortest = table->words++ ? EPD_MIN(table->shortest, strlen(cell)) : strlen(cell);
    table->uneven_dc += dc[0] && !is_even(&mark);
    table->has_dc[mark.value[HEXADECIMAL] != 0] |= dc[0] != '\0';
    return EPD_OK;
}

static epd_status send_pin(table_reader *table, int signal, long *last, epd_error *err)
{
    int column = table->source->channel_of[signal];

    if (column == EPD_NO_CHANNEL)
        return EPD_OK;
    long level = read_word(table, epd_rows_cell(&table->rows, column)).value[table->base];
    if (level < 0 || level == *last)
        return EPD_OK;
    *last = level;
    const epd_event event = {signal == EPD_RST ? EPD_EVENT_RESET : EPD_EVENT_BUSY, level != 0,
                             table->rows.time_ns};
    return table->sink->take(table->sink->user, &event, err);
}

static epd_status tell_row(table_reader *table, const char *cell, const char *dc, epd_error *err)
{
    epd_source *source = table->source;
    bool three_wire = source->info->spi == 3;
    const word_reading dc_word = read_word(table, dc);
    long word = read_word(table, cell).value[table->base];
    long mark = three_wire ? word >> 8 : dc_word.value[table->base];
    bool may_be_cut = strlen(cell) < table->shortest ||
                      (!three_wire && !is_even(&dc_word) && strcmp(dc, "1") != 0);

    if (word < 0 || word > (three_wire ? LARGEST_WORD : UINT8_MAX) ||
        (source->is_unended && may_be_cut))
        return fail_word(table, cell, err);
    if (mark < 0)
        return epd_source_fault(source, err, "D/C is '%.40s', not a number: check the file", dc);
    /* The controller reads D/C at a word's last bit. */
    const epd_event event = {mark & 1 ? EPD_EVENT_DATA : EPD_EVENT_COMMAND, (uint8_t)word,
                             table->rows.time_ns};
    source->info->words++;
    return table->sink->take(table->sink->user, &event, err);
}

/* Splits "MOSI: 0x12;  MISO: 0x00". The rows of all analysers are in this one table. */
static void split_result(const table_reader *table, table_row *row)
{
    const char *result = epd_rows_cell(&table->rows, table->result_column);
    const char *mosi = strcasestr(result, "MOSI:"), *miso = strcasestr(result, "MISO:");

    row->is_error = !mosi && strcasestr(result, "CLK line");
    row->is_foreign = !mosi && !row->is_error;
    row->word = mosi ? row->mosi : NULL;
    if (!mosi)
        return;
    size_t length = miso && miso > mosi ? (size_t)(miso - mosi) : strlen(mosi);
    while (strchr("; ", mosi[length - 1]))
        length--;
    epd_format(row->mosi, CELL_SIZE, "%.*s", (int)(length - strlen("MOSI:")),
               mosi + strlen("MOSI:"));
    if (miso && table->dc_column == EPD_NO_CHANNEL) {
        epd_format(row->miso, CELL_SIZE, "%s", miso + strlen("MISO:"));
        row->dc = row->miso;
    }
}

static void split_row(const table_reader *table, table_row *row)
{
    const epd_rows *rows = &table->rows;
    const char *type = epd_rows_cell(rows, table->type_column);
    bool is_word = !type[0] || strcasecmp(type, "result") == 0;

    row->word = is_word ? epd_rows_cell(rows, table->source->channel_of[EPD_SDA]) : NULL;
    row->dc = epd_rows_cell(rows, table->dc_column);
    row->is_error = strcasecmp(type, "error") == 0;
    row->is_foreign = false;
    if (table->result_column != EPD_NO_CHANNEL)
        split_result(table, row);
}

static epd_status walk_rows(table_reader *table, epd_error *err)
{
    epd_source *source = table->source;
    epd_rows *rows = &table->rows;
    long reset = -1, busy = -1;
    size_t errors = 0, foreign = 0, first_foreign = 0;
    table_row row;

    while (rows->line) {
        split_row(table, &row);
        errors += row.is_error;
        if (row.is_foreign && foreign++ == 0)
            first_foreign = source->line;
        EPD_TRY(epd_rows_read_time(rows, err));
        if (row.word && !table->is_surveyed) {
            EPD_TRY(survey_row(table, row.word, row.dc, err));
        } else if (row.word && !source->is_done) {
            EPD_TRY(send_pin(table, EPD_RST, &reset, err));
            EPD_TRY(send_pin(table, EPD_BUSY, &busy, err));
            EPD_TRY(tell_row(table, row.word, row.dc, err));
        }
        EPD_TRY(epd_rows_next(rows, err));
    }
    if (foreign > 0)
        epd_console_notice(source->notices, "%s: left out %zu row%s without MOSI, from line %zu",
                           source->path, foreign, foreign == 1 ? "" : "s", first_foreign);
    if (errors > 0)
        epd_console_notice(source->notices,
                           "%s: the analyser gave up on %zu transfers: check its clock polarity",
                           source->path, errors);
    return EPD_OK;
}

static epd_status read_rows(table_reader *table, epd_error *err)
{
    epd_source *source = table->source;
    epd_status status = epd_rows_open(&table->rows, source, err);

    table->name_column = epd_source_channel_named(source, "name");
    if (table->name_column == EPD_NO_CHANNEL)
        table->name_column = epd_source_channel_named(source, "analyzername");
    table->result_column = epd_source_channel_named(source, RESULT_COLUMN);
    table->type_column = epd_source_channel_named(source, "type");
    table->dc_column = source->channel_of[EPD_DC];
    if (table->dc_column == EPD_NO_CHANNEL && !source->is_named[EPD_DC])
        table->dc_column = epd_source_channel_named(source, "miso");
    if (status == EPD_OK)
        status = epd_source_require(source, EPD_SDA, err);
    if (status == EPD_OK)
        status = walk_rows(table, err);
    epd_rows_close(&table->rows);
    return status;
}

static epd_status conclude(table_reader *table, epd_error *err)
{
    epd_source *source = table->source;
    epd_capture_info *info = source->info;
    bool has_dc = source->channel_of[EPD_DC] != EPD_NO_CHANNEL;
    bool miso_is_dc = table->has_dc[0] && table->has_dc[1] && table->uneven_dc * 4 <= table->words;

    table->base = table->is_binary ? BINARY : table->is_hex ? HEXADECIMAL : DECIMAL;
    table->is_surveyed = true;
    long largest = table->largest[table->base];
    if (largest <= 1 && !epd_table_is_in(source))
        return epd_source_require(source, EPD_SCK, err);
    if (table->base == DECIMAL && table->largest[HEXADECIMAL] != largest)
        epd_console_notice(source->console, "%s: its words are read as decimal numbers",
                           source->path);
    if (info->spi == 0 && largest > UINT8_MAX)
        epd_console_notice(source->console, "%s: read as 3-wire SPI, since it has words of 9 bits",
                           source->path);
    if (info->spi == 0)
        info->spi = largest > UINT8_MAX ? 3 : 4;
    if (info->spi == 3 || has_dc)
        return EPD_OK;
    if (!miso_is_dc)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s does not tell commands from data: give the analyser D/C as its MISO "
                        "channel, pass --channels dc=COLUMN, or export the raw channels",
                        source->path);
    epd_console_notice(source->console, "%s: read as 4-wire SPI, with D/C on the MISO channel",
                       source->path);
    return EPD_OK;
}

epd_status epd_table_read(epd_source *source, const epd_event_sink *sink, epd_error *err)
{
    table_reader table = {.source = source, .sink = sink};

    EPD_TRY(read_rows(&table, err));
    EPD_TRY(conclude(&table, err));
    source->channel_of[EPD_DC] = source->info->spi == 4 ? table.dc_column : EPD_NO_CHANNEL;
    epd_source_describe(source);
    source->notices = source->console;
    return read_rows(&table, err);
}
