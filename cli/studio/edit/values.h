/* The library's objects, from what the page sends. */
#ifndef EPD_CLI_STUDIO_EDIT_VALUES_H
#define EPD_CLI_STUDIO_EDIT_VALUES_H

#include "epdlab/wave_predict.h"
#include "studio/studio.h"

/* All of it may be absent, and is then NULL. */
typedef struct {
    studio_request *request;
    const json_t *json;
    const uint8_t *bytes; /* what follows the JSON and its NUL in a STUDIO_BYTES request */
    size_t size;
    epd_wave *wave;
    const epd_profile *profile;
} studio_values;

typedef epd_status studio_action(const studio_values *values, epd_error *err);

/* Reads `waveform` and `panel`, acts, and frees them. */
epd_status studio_with_values(studio_request *request, studio_action *act, epd_error *err);

epd_status studio_need_wave(const studio_values *values, epd_error *err);
bool studio_flag(const studio_values *values, const char *key);

/* A whole number from 0 to `most`; 0 if it is absent. */
epd_status studio_count(const studio_values *values, const char *key, unsigned most,
                        unsigned *count, epd_error *err);

/* Leaves `chip` alone if the key is absent or empty. */
epd_status studio_chip(const studio_values *values, epd_chip_id *chip, epd_error *err);

/* The caller frees `film`, also after a failure. */
epd_status studio_conditions(const studio_values *values, epd_predict_options *options,
                             epd_film_model **film, epd_error *err);

/* What the page calls the film of --sim-film. No file in the folder can have this name. */
#define STUDIO_BENCH_FILM "/bench"

#endif
