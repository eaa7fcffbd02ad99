/* The families of generated waveforms, and their parameters. */
#ifndef EPD_WAVE_GENERATE_H
#define EPD_WAVE_GENERATE_H

#include "base/data/data.h"
#include "wave/edit/draft.h"

/* What the smallest table holds with room to spare: over three minutes. */
#define EPD_MAX_DRIVE_FRAMES 10000
#define EPD_DEFAULT_VOLTS 15
#define EPD_DEFAULT_FRAME_HZ 50

/* What a parameter decides. Times are held in frames. */
typedef enum {
    EPD_KNOB_DRIVE,
    EPD_KNOB_SHAKE,
    EPD_KNOB_SHAKE_CYCLES,
    EPD_KNOB_LIGHT,
    EPD_KNOB_DARK,
    EPD_KNOB_RED,
    EPD_KNOB_RED_CYCLES,
    EPD_KNOB_BALANCED,
    EPD_KNOB_REST,
    EPD_KNOBS,
} epd_knob;

typedef struct {
    epd_knob knob;
    const char *key;    /* of the count, or of the time in frames */
    const char *ms_key; /* NULL unless it is a time */
    unsigned fallback;  /* of a time: in ms, at 15 V */
    unsigned min, max;  /* of a count */
    const char *help;
} epd_parameter;

typedef struct {
    epd_wave wave;
    epd_draft draft;
    long knobs[EPD_KNOBS];
    const epd_fields *fields;
} epd_design;

typedef struct {
    const char *name, *summary;
    epd_kind kind;
    epd_colours colours;
    void (*draw)(epd_design *design); /* may round a knob, or refuse one through the fields */
    const epd_parameter *parameters[EPD_KNOBS]; /* up to the first NULL */
} epd_wave_family;

#define EPD_WAVE_FAMILIES 6
extern const epd_wave_family epd_wave_families[EPD_WAVE_FAMILIES];

/* Both source rails, from the option `volts`. If the controller has no such voltage, `refusal`
 * gets the reason alone, without the option's name. */
void epd_generate_rails(const epd_fields *options, epd_wave *wave, epd_error *refusal);

/* epd_wave_pulse(), with that `refusal`. */
epd_wave *epd_generate_pulse(epd_chip_id chip, const json_t *options, epd_error *refusal,
                             epd_error *err);

/* Waives the balance of a pulse that is not paid for. */
epd_status epd_generate_one_sided(epd_wave *wave, epd_error *err);

#endif
