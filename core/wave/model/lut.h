/* The .lut form. docs/waveforms.md describes it. */
#ifndef EPD_WAVE_LUT_H
#define EPD_WAVE_LUT_H

#include "base/data/data.h"
#include "wave/import/context.h"

#define EPD_LUT_FORMAT 1
#define EPD_LUT_HEADING                                                                            \
    "An epdlab waveform. Levels: + towards black, - towards white, 0 at rest, r the red rail."

epd_status epd_lut_read(const epd_import *import, const epd_fields *top, epd_wave *wave);

/* The key `grey_codes`, which must be there. */
void epd_lut_read_grey_codes(const epd_fields *fields, uint8_t codes[EPD_SOURCE_SLOTS]);

/* A setting in physical units, or as { code = N }. False if it is absent or wrong. */
bool epd_lut_read_code(const epd_fields *fields, const epd_codec *codec, epd_setting setting,
                       uint8_t *code);

/* Reports what another function refused as the fault of this key. */
void epd_lut_fail_key(const epd_fields *fields, const char *key, const epd_error *refusal);

/* A data file's text, under a one-line comment. Takes over `table`, which is NULL for lack of
 * memory. */
char *epd_lut_table_text(const char *comment, json_t *table, epd_error *err);

/* The file's text, for the caller to free. */
char *epd_lut_text(const epd_wave *wave, epd_error *err);

#endif
