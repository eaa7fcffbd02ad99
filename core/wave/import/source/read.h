/* Waveforms in a driver's source. docs/lut-import.md says what is understood. */
#ifndef EPD_WAVE_SOURCE_READ_H
#define EPD_WAVE_SOURCE_READ_H

#include "wave/import/import.h"

bool epd_is_source(const char *path, const char *text);
epd_status epd_import_source(const epd_import *import, const char *text, epd_wave *wave);

/* See epd_wave_candidates(). */
struct json_t *epd_program_candidates(const epd_import *import, const char *text);

#endif
