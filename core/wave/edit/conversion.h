/* A conversion unrolls the source into steps on one timing, gives them a length in the target's
 * frames, and packs them into the target's groups. */
#ifndef EPD_WAVE_CONVERSION_H
#define EPD_WAVE_CONVERSION_H

#include <jansson.h>

#include "epdlab/wave_export.h"
#include "wave/model/pack.h"

/* A stretch of time in which no row changes its level. */
typedef struct {
    uint8_t levels[EPD_SLOTS]; /* by the target's slots */
    uint8_t rate;              /* a frame-rate code, where each group has its own */
    size_t group;              /* of the source */
    double wanted_ms, frame_ms;
    unsigned frames;
} epd_conversion_step;

typedef struct {
    epd_conversion_step at[EPD_MAX_STEPS];
    size_t count;
} epd_conversion_steps;

typedef struct {
    epd_wave from, to;
    int source_slots[EPD_SLOTS]; /* for each of the target's; -1 for a row that rests */
    double stretch;              /* of the time on the main rails, for their lower voltage */
    double volt_ms[EPD_SLOTS];   /* the net drive that each row has to keep */
    epd_conversion_steps steps;
    json_t *changes;
    bool out_of_memory;
    epd_error *err;
} epd_conversion;

/* Records something that was rounded, assumed or dropped. `what` is a key of a .lut file. */
void epd_conversion_note(epd_conversion *conversion, const char *what, const char *format, ...)
    EPD_PRINTF(3, 4);

/* The stages, in order. */
epd_status epd_convert_settings(epd_conversion *conversion, bool trade_voltage);
epd_status epd_convert_unroll(epd_conversion *conversion);
epd_status epd_convert_timing(epd_conversion *conversion);

#endif
