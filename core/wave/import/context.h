/* What is known about a table besides its bytes: the options, and the clues in its file. */
#ifndef EPD_WAVE_CONTEXT_H
#define EPD_WAVE_CONTEXT_H

#include "epdlab/wave_import.h"
#include "wave/import/table_format.h"

#define EPD_PART_NUMBER_SIZE 16

/* A panel's pixels; zeros if they are unknown. */
typedef struct {
    unsigned narrow, wide;
    bool at_least;
} epd_size;

/* A command that a driver sends besides the table. */
typedef struct {
    uint8_t opcode;
    uint8_t count; /* of its parameters; 0 also if that is unknown */
    bool known;    /* their values, of which these are the first */
    uint8_t bytes[5];
    uint32_t line;
} epd_sent;

/* What a file says about its controller. A set has the `bit` of each format. */
typedef struct {
    uint32_t in_file_name, in_folder, in_text, in_table_name;
    char other_chip[EPD_PART_NUMBER_SIZE]; /* the first in the text that has no codec, or "" */
    epd_size size;
    const epd_sent *sent;
    size_t sent_count;
} epd_clues;

void epd_clues_note_text(epd_clues *clues, const char *text);

/* A hex file's comments count only if they name a controller that came after the first release,
 * so that other files mean what they always did. */
void epd_clues_note_comments(epd_clues *clues, const char *text);

/* The name of the table, or of the class or function that has it. */
void epd_clues_note_name(epd_clues *clues, const char *name);

/* The size that a build switch gives, such as USE_420_BW or EPD_7IN5. */
epd_size epd_size_in_switch(const char *name);

/* Keeps the narrowest size that a panel could have. */
void epd_size_note(epd_size *smallest, int64_t a, int64_t b);

epd_sent epd_sent_of(const epd_register *write, uint32_t line);

/* Sees the tables that a source's waveform was read from, while they last. */
typedef struct epd_source_reading epd_source_reading;
typedef epd_status epd_source_visitor(void *context, const epd_source_reading *reading);

/* The circumstances of one reading. Errors leave it to the caller to name the file. */
typedef struct {
    const char *path; /* NULL without a file */
    epd_wave_options options;
    const epd_console *console;
    epd_error *err;
    const epd_wave_file *file; /* NULL unless it was given in memory */
    epd_source_visitor *visit; /* may be NULL */
    void *visit_context;
    epd_clues clues;
    bool from_source;    /* any array may have a table's length, so the bytes have to be credible */
    bool by_length_only; /* only its length suggests that the array is a table */
    bool as_stated;      /* the bytes are known to be for options.chip, however odd they are */
} epd_import;

epd_import epd_import_start(const char *path, const epd_wave_options *options,
                            const epd_console *console, epd_error *err);
epd_import epd_import_of_file(const epd_wave_file *file, const epd_wave_options *options,
                              const epd_console *console, epd_error *err);

/* Whether it may look at a file or folder besides its own. */
bool epd_import_may_read(const epd_import *import, const char *path);

/* A copy of its own file's bytes, as epd_file_read() gives them. */
uint8_t *epd_import_read(const epd_import *import, size_t *size);

void epd_import_notice(const epd_import *import, const char *format, ...) EPD_PRINTF(2, 3);

#endif
