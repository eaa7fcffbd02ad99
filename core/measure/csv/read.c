/* Reads a CSV file as spreadsheets save it: with any separator, decimal mark or title lines. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "epdlab/csv.h"
#include "epdlab/text.h"
#include "measure/csv/csv.h"

#define DIGITS "0123456789"
#define MINUS_SIGN "\xE2\x88\x92"
#define LONGEST 80

/* The length of the thousands separator at `text`, or 0. */
static size_t separator_length(const char *text, char decimal)
{
    /* The last three are the no-break space, its narrow form and the typeset apostrophe. */
    static const char *const separators[] = {
        ",", ".", " ", "'", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x99"};

    for (size_t i = 0; i < EPD_COUNT(separators) && *text != decimal; i++) {
        if (strncmp(text, separators[i], strlen(separators[i])) == 0)
            return strlen(separators[i]);
    }
    return 0;
}

static bool parse_with(const char *text, char decimal, double *value)
{
    char plain[LONGEST + 1], *out = plain;
    size_t skip;

    if (strncmp(text, MINUS_SIGN, strlen(MINUS_SIGN)) == 0) {
        *out++ = '-';
        text += strlen(MINUS_SIGN);
    } else if (*text == '-' || *text == '+') {
        *out++ = *text++;
    }
    size_t digits = strspn(text, DIGITS);
    bool can_group = digits >= 1 && digits <= 3 && *text != '0';
    out = mempcpy(out, text, digits);
    text += digits;
    while (can_group && (skip = separator_length(text, decimal)) &&
           strspn(text + skip, DIGITS) == 3) {
        out = mempcpy(out, text + skip, 3);
        text += skip + 3;
    }
    if (*text == decimal) {
        *out++ = '.';
        text++;
    }
    memcpy(out, text, strlen(text) + 1);
    return !strpbrk(text, ".,") && epd_number_parse(plain, value);
}

epd_csv_number epd_csv_number_parse(const char *text)
{
    epd_csv_number number = {0};

    text += strspn(text, " ");
    /* Only a shortcut: most cells that are no number begin with a letter. */
    if ((*text >= 'A' && *text <= 'z') || strlen(text) > LONGEST)
        return number;
    if (parse_with(text, '.', &number.with_point))
        number.marks |= EPD_CSV_POINT;
    number.with_comma = number.with_point;
    if (strpbrk(text, ".,") ? parse_with(text, ',', &number.with_comma) : number.marks != 0)
        number.marks |= EPD_CSV_COMMA;
    return number;
}

/* Finding a file's separator and header from its first lines. */

#define SAMPLE_LINES 100

typedef struct {
    size_t line, count, width, filled;
    size_t matches; /* of the required columns */
    bool has_number;
} row_shape;

/* The file's first lines, split at one separator. */
typedef struct {
    const char *const *required;
    size_t required_count;
    row_shape rows[SAMPLE_LINES];
    size_t row_count;
    char declared; /* by Excel's sep= line */
    size_t best_matches;
    char lack[256]; /* what the line that is nearest to a header is missing */
} sample;

/* Whether a header's cell is that column: case and the blanks around the cell do not count. */
static bool names_column(const char *cell, const char *column)
{
    size_t length = strlen(column);

    cell += strspn(cell, " ");
    return strncasecmp(cell, column, length) == 0 && !cell[length + strspn(cell + length, " ")];
}

static bool has_column(const epd_csv_record *record, const char *column)
{
    for (size_t i = 0; i < record->width; i++) {
        if (names_column(record->cells[i], column))
            return true;
    }
    return false;
}

static size_t match_required(sample *self, const epd_csv_record *record)
{
    epd_nearest nearest = {0};
    size_t matches = 0;

    for (size_t i = 0; i < self->required_count; i++) {
        if (has_column(record, self->required[i]))
            matches++;
        else if (!nearest.wanted)
            nearest.wanted = self->required[i];
    }
    if (!nearest.wanted || (self->lack[0] && matches <= self->best_matches))
        return matches;
    for (size_t i = 0; i < record->width; i++)
        epd_nearest_offer(&nearest, record->cells[i]);
    self->best_matches = matches;
    if (nearest.best)
        epd_format(self->lack, sizeof self->lack, "%s: if '%.60s' on line %zu is meant, rename it",
                   nearest.wanted, nearest.best, record->line);
    else
        epd_format(self->lack, sizeof self->lack,
                   "%s: add it, or check that this is the right file", nearest.wanted);
    return matches;
}

static epd_status note_row(void *user, const epd_csv_record *record, epd_error *err)
{
    sample *self = user;
    row_shape row = {record->line, record->count, record->width};
    const char *first = record->cells[0];
    double number;

    (void)err;
    if (record->line == 1 && strncasecmp(first, "sep=", 4) == 0 && strlen(first) <= 5) {
        if (first[4])
            self->declared = first[4];
        return EPD_OK;
    }
    for (size_t i = 0; i < record->width; i++) {
        row.filled += record->cells[i][0] != '\0';
        row.has_number |= epd_number_parse(record->cells[i], &number);
    }
    row.matches = match_required(self, record);
    self->rows[self->row_count++] = row;
    return EPD_OK;
}

static size_t usual_width(const sample *self)
{
    size_t usual = 0, most = 0;

    for (size_t i = 0; i < self->row_count; i++) {
        size_t width = self->rows[i].width, same = 0;
        for (size_t j = 0; j < self->row_count; j++)
            same += self->rows[j].width == width;
        if (same > most || (same == most && width > usual)) {
            most = same;
            usual = width;
        }
    }
    return usual;
}

/* A title is narrower than the table, or mostly empty cells. */
static const row_shape *find_header(const sample *self)
{
    size_t width = usual_width(self);

    for (const row_shape *row = self->rows; row < self->rows + self->row_count; row++) {
        bool is_wide = row->width >= width && row->filled * 2 > width;
        if (self->required_count ? row->matches == self->required_count : is_wide)
            return row;
    }
    return NULL;
}

/* The right separator splits the header into names, and splits the rows below it alike. */
static size_t rate(const sample *self, const row_shape *header)
{
    size_t rating = header->count > 1 && !header->has_number ? SAMPLE_LINES : 0;

    for (const row_shape *row = header; row < self->rows + self->row_count; row++)
        rating += row->count >= header->width && row->width <= header->width;
    return rating + (header->count > 1);
}

static epd_status take_sample(sample *self, const char *path, char separator, epd_error *err)
{
    const epd_csv_scan scan = {path, separator, 0, SAMPLE_LINES, false, note_row, self};

    self->row_count = 0;
    return epd_csv_scan_run(&scan, err);
}

/* Given the scan's path, sets its separator, and its first line to the header's. */
static epd_status find_layout(epd_csv_scan *scan, const char *const *required, size_t count,
                              epd_error *err)
{
    sample self = {.required = required, .required_count = count};
    char separators[] = ",;\t|";
    size_t best = 0;

    /* Split at a separator that no file uses, a sep= line stays in one piece. */
    EPD_TRY(take_sample(&self, scan->path, '\1', err));
    if (self.declared)
        epd_format(separators, sizeof separators, "%c", self.declared);
    self.lack[0] = '\0';
    for (const char *separator = separators; *separator; separator++) {
        EPD_TRY(take_sample(&self, scan->path, *separator, err));
        const row_shape *header = find_header(&self);
        size_t rating = header ? rate(&self, header) : 0;
        if (rating > best) {
            best = rating;
            scan->separator = *separator;
            scan->first_line = header->line;
        }
    }
    if (best > 0)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT, "%s has no column %s", scan->path,
                    self.lack[0] ? self.lack : "names: put them in its first line");
}

/* Reading the rows. */

typedef struct {
    char *name;
    unsigned marks; /* the decimal marks that its cells show beyond doubt */
} csv_column;

typedef struct {
    epd_csv_scan scan;
    csv_column *columns;
    size_t width;
    unsigned marks; /* those of all the columns */
    bool is_surveyed;
    epd_csv_row_fn on_row;
    void *user;
} csv_reader;

struct epd_csv_row {
    csv_reader *reader;
    const epd_csv_record *record;
};

/* The reader's width if there is no such column. */
static size_t find_column(const csv_reader *reader, const char *name)
{
    size_t index = 0;

    while (index < reader->width && !names_column(reader->columns[index].name, name))
        index++;
    return index;
}

static epd_status add_column(csv_reader *reader, const char *cell, epd_error *err)
{
    cell += strspn(cell, " ");
    size_t length = strlen(cell);
    while (length > 0 && cell[length - 1] == ' ')
        length--;
    char *name = strndup(cell, length);
    if (!name)
        return epd_fail_memory(err);

    bool is_repeated = *name && find_column(reader, name) < reader->width;
    reader->columns[reader->width++].name = name;
    if (is_repeated)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s:%zu: two columns are called %s: rename one",
                        reader->scan.path, reader->scan.first_line, name);
    return EPD_OK;
}

static epd_status take_header(csv_reader *reader, const epd_csv_record *record, epd_error *err)
{
    if (record->width > EPD_CSV_MAX_COLUMNS)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s has over %d columns: check that it is a table",
                        reader->scan.path, EPD_CSV_MAX_COLUMNS);
    reader->columns = epd_alloc(record->width, sizeof *reader->columns, err);
    if (!reader->columns)
        return err->status;
    for (size_t i = 0; i < record->width; i++)
        EPD_TRY(add_column(reader, record->cells[i], err));
    return EPD_OK;
}

static epd_status take_record(void *user, const epd_csv_record *record, epd_error *err)
{
    csv_reader *reader = user;
    const epd_csv_row row = {reader, record};

    if (!reader->columns)
        return take_header(reader, record, err);
    if (record->width > reader->width)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s:%zu: the row has %zu cells but the header on line %zu has %zu: name "
                        "every column, and quote a value that holds the separator",
                        reader->scan.path, record->line, record->width, reader->scan.first_line,
                        reader->width);
    return reader->on_row(reader->user, &row, err);
}

epd_status epd_csv_read(const char *path, const char *const *required, size_t count,
                        epd_csv_row_fn on_row, void *user, const epd_console *console,
                        epd_error *err)
{
    csv_reader reader = {
        .scan = {.path = path,
                 .is_strict = true,
                 .on_record = take_record,
                 .user = &reader,
                 .console = console},
        .on_row = on_row,
        .user = user,
    };

    EPD_TRY(find_layout(&reader.scan, required, count, err));
    epd_status status = epd_csv_scan_run(&reader.scan, err);
    for (size_t i = 0; i < reader.width; i++)
        free(reader.columns[i].name);
    free(reader.columns);
    return status;
}

size_t epd_csv_row_line(const epd_csv_row *row)
{
    return row->record->line;
}

const char *epd_csv_row_column(const epd_csv_row *row, size_t index)
{
    return index < row->reader->width ? row->reader->columns[index].name : NULL;
}

const char *epd_csv_cell_text(const epd_csv_row *row, size_t index)
{
    return index < row->record->width ? row->record->cells[index] : "";
}

const char *epd_csv_row_text(const epd_csv_row *row, const char *column)
{
    size_t index = find_column(row->reader, column);

    return index < row->reader->width ? epd_csv_cell_text(row, index) : NULL;
}

static epd_status survey_record(void *user, const epd_csv_record *record, epd_error *err)
{
    csv_reader *reader = user;

    (void)err;
    for (size_t i = 0; i < EPD_MIN(record->width, reader->width); i++) {
        unsigned marks = epd_csv_number_parse(record->cells[i]).marks;
        if (marks != EPD_CSV_EITHER) {
            reader->columns[i].marks |= marks;
            reader->marks |= marks;
        }
    }
    return EPD_OK;
}

/* The cell that settles a doubt may be anywhere, so the first doubt costs a pass over the file. */
static epd_status survey(csv_reader *reader, epd_error *err)
{
    epd_csv_scan scan = reader->scan;

    if (reader->is_surveyed)
        return EPD_OK;
    scan.on_record = survey_record;
    scan.console = NULL;
    EPD_TRY(epd_csv_scan_run(&scan, err));
    reader->is_surveyed = true;
    return EPD_OK;
}

/* The decimal mark of a value such as 1,234, or 0 or both if the file leaves that open. Only its
 * own column can make it a thousand times larger. */
static unsigned resolve_mark(const csv_reader *reader, size_t index, const char *text)
{
    unsigned shown = strchr(text, ',') ? EPD_CSV_COMMA : EPD_CSV_POINT;
    unsigned in_column = reader->columns[index].marks;

    if (in_column)
        return in_column;
    if (shown == EPD_CSV_POINT && reader->scan.separator == ',' && reader->marks != EPD_CSV_COMMA)
        return EPD_CSV_POINT;
    return reader->marks == shown ? shown : 0;
}

epd_status epd_csv_cell_number(const epd_csv_row *row, size_t index, double *value, epd_error *err)
{
    const char *text = epd_csv_cell_text(row, index);
    epd_csv_number number = epd_csv_number_parse(text);

    *value = NAN;
    if (number.marks == 0)
        return EPD_OK;
    if (number.marks == EPD_CSV_EITHER && number.with_point != number.with_comma) {
        EPD_TRY(survey(row->reader, err));
        number.marks = resolve_mark(row->reader, index, text);
        if (number.marks != EPD_CSV_POINT && number.marks != EPD_CSV_COMMA)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "%s:%zu: %s is '%s', which could be %g or %g: write it without a "
                            "thousands separator, or with a fourth decimal place",
                            row->reader->scan.path, row->record->line,
                            row->reader->columns[index].name, text, number.with_point,
                            number.with_comma);
    }
    *value = number.marks == EPD_CSV_COMMA ? number.with_comma : number.with_point;
    return EPD_OK;
}

epd_status epd_csv_row_number(const epd_csv_row *row, const char *column, double *value,
                              epd_error *err)
{
    const char *text = epd_csv_row_text(row, column);

    *value = NAN;
    if (!text || !text[strspn(text, " ")])
        return EPD_OK;
    EPD_TRY(epd_csv_cell_number(row, find_column(row->reader, column), value, err));
    if (isnan(*value))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s:%zu: %s is '%.80s': write a number without its unit, or leave it empty",
                        row->reader->scan.path, row->record->line, column, text);
    return EPD_OK;
}
