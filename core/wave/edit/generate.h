/* The families of generated waveforms, and their parameters. */
#ifndef EPD_WAVE_GENERATE_H
#define EPD_WAVE_GENERATE_H

#include "base/data/data.h"
#include "wave/model/draft.h"

/* Over three minutes. Even the smallest table holds this. */
#define EPD_MAX_DRIVE_FRAMES 10000
#define EPD_DEFAULT_VOLTS 15
#define EPD_DEFAULT_FRAME_HZ 50

/* What a parameter decides. Times are held in frames. */
typedef enum {
    EPD_PARAMETER_DRIVE,
    EPD_PARAMETER_SHAKE,
    EPD_PARAMETER_SHAKE_CYCLES,
    EPD_PARAMETER_LIGHT,
    EPD_PARAMETER_DARK,
    EPD_PARAMETER_RED,
    EPD_PARAMETER_RED_CYCLES,
    EPD_PARAMETER_BALANCED,
    EPD_PARAMETER_OVERLAP,
    EPD_PARAMETER_REST,
    EPD_PARAMETERS,
} epd_parameter_id;

typedef struct {
    epd_parameter_id id;
    const char *key;    /* of the count, or of the time in frames */
    const char *ms_key; /* NULL unless it is a time */
    unsigned fallback;  /* of a time: in ms, at 15 V */
    unsigned min, max;  /* of a count */
    const char *help;
} epd_parameter;

typedef struct {
    epd_wave wave;
    epd_draft draft;
    long values[EPD_PARAMETERS];
    const epd_fields *fields;
} epd_design;

typedef struct {
    const char *name, *summary;
    epd_kind kind;
    epd_colours colours;
    void (*draw)(epd_design *design); /* may round a value, or refuse one through the fields */
    const epd_parameter *parameters[EPD_PARAMETERS]; /* up to the first NULL */
} epd_wave_family;

#define EPD_WAVE_FAMILIES 6
extern const epd_wave_family epd_wave_families[EPD_WAVE_FAMILIES];

/* Both source rails, from the option `volts`. If the controller has no such voltage, `refusal`
 * gets the reason alone, without the option's name. */
void epd_generate_rails(const epd_fields *options, epd_wave *wave, epd_error *refusal);

/* epd_wave_pulse(), with that `refusal`. */
epd_wave *epd_generate_pulse(epd_chip_id chip, const json_t *options, epd_error *refusal,
                             epd_error *err);

/* Waives the balance rule for a pulse that has no opposite pulse. */
epd_status epd_generate_one_sided(epd_wave *wave, epd_error *err);

#endif
