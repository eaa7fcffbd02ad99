/* Making a waveform of bytes, which say less about themselves than a .lut file does. */
#ifndef EPD_WAVE_IMPORT_H
#define EPD_WAVE_IMPORT_H

#include "wave/codec.h"

/* Sees the tables that a source's waveform was read from, while they last. */
typedef struct epd_source_reading epd_source_reading;
typedef epd_status epd_source_visitor(void *context, const epd_source_reading *reading);

/* The circumstances of one reading. Errors leave it to the caller to name the file. */
typedef struct {
    const char *path; /* NULL without a file */
    epd_wave_options options;
    const epd_console *console;
    epd_error *err;
    epd_source_visitor *visit; /* may be NULL */
    void *visit_context;
    unsigned named_chips; /* a bit for each epd_chip_id that the text speaks of */
    char other_chip[16];  /* a controller that it speaks of and we do not know, or "" */
} epd_import;

epd_import epd_import_start(const char *path, const epd_wave_options *options,
                            const epd_console *console, epd_error *err);
void epd_import_notice(const epd_import *import, const char *format, ...) EPD_PRINTF(2, 3);

/* Every form that holds bytes ends in one of these two. */
epd_status epd_import_registers(const epd_import *import, const epd_register *registers,
                                size_t count, epd_wave *wave);
epd_status epd_import_block(const epd_import *import, const uint8_t *bytes, size_t count,
                            epd_wave *wave);

/* Whether any controller takes a table of this length. */
bool epd_import_block_fits(const uint8_t *bytes, size_t count);

/* Adds the voltages and timing among the writes to a waveform that has its tables. */
void epd_import_settings(const epd_import *import, const epd_register *writes, size_t count,
                         epd_wave *wave);

/* Looks for the names of controllers in source code and its comments. */
void epd_import_note_chips(epd_import *import, const char *text);

/* A driver's source as it is stored, in any encoding. Errors name the file. */
epd_status epd_import_source_bytes(epd_import *import, const uint8_t *bytes, size_t size,
                                   epd_wave *wave);

/* One line of a listing. */
bool epd_hex_read_write(const char *text, epd_register *write);

/* A register listing, or bare hex bytes. */
epd_status epd_import_hex(const epd_import *import, const char *text, epd_wave *wave);

/* Whether the bytes have a shape that this chip takes. */
typedef bool epd_fits(const epd_codec *codec, const void *bytes);

typedef struct {
    epd_fits *fits;
    const void *bytes;
    char shape[96];     /* for messages: "70 bytes" */
    bool inconclusive;  /* other controllers take the same shape */
    bool sets_voltages; /* whose codes differ between a chip's revisions */
} epd_evidence;

/* Settles the controller from the options, the file's name and the evidence; or returns NULL. */
const epd_codec *epd_import_identify(const epd_import *import, const epd_evidence *evidence);

/* Fills in the kind and the colours where they are unknown, and the codes of red and the greys. */
void epd_wave_infer(epd_wave *wave);

#endif
