/* Making a waveform of bytes, which say less about themselves than a .lut file does. */
#ifndef EPD_WAVE_IMPORT_H
#define EPD_WAVE_IMPORT_H

#include "wave/import/context.h"

/* Every form that holds bytes ends in one of these two. */
epd_status epd_import_registers(const epd_import *import, const epd_register *registers,
                                size_t count, epd_wave *wave);
epd_status epd_import_block(const epd_import *import, const uint8_t *bytes, size_t count,
                            epd_wave *wave);

/* Whether any controller with a codec takes a table of this length. */
bool epd_import_block_fits(const uint8_t *bytes, size_t count);

/* Adds the voltages and timing among the writes to a waveform that has its tables. */
void epd_import_settings(const epd_import *import, const epd_register *writes, size_t count,
                         epd_wave *wave);

/* A driver's source as it is stored, in any encoding. Errors name the file. */
epd_status epd_import_source_bytes(epd_import *import, const uint8_t *bytes, size_t size,
                                   epd_wave *wave);

/* One line of a listing. */
bool epd_hex_read_write(const char *text, epd_register *write);

/* A register listing, or bare hex bytes. */
epd_status epd_import_hex(const epd_import *import, const char *text, epd_wave *wave);

/* Fills in the kind and the colours where they are unknown, and the codes of red and the greys. */
void epd_wave_infer(epd_wave *wave);

/* Waveforms in a driver's source. docs/lut-import.md says what is understood. */

bool epd_is_source(const char *path, const char *text);
epd_status epd_import_source(const epd_import *import, const char *text, epd_wave *wave);

/* See epd_wave_candidates(). */
struct json_t *epd_code_candidates(const epd_import *import, const char *text);

#endif
