/* A film as its file has it, and its parameters by name. */
#ifndef EPD_FILM_MODEL_H
#define EPD_FILM_MODEL_H

#include "base/data/data.h"
#include "film/film.h"

struct epd_film_model {
    epd_film_parameters ink;
    double white_pct, black_pct, swing_ms; /* NAN leaves each to the panel's profile */
    /* From a fit; these change no behaviour. */
    char panel[64];
    bool simulated;
    double rms_l_star;     /* or NAN */
    uint64_t undetermined; /* a bit for each key */
};

typedef struct {
    const char *name;
    size_t offset;
    double min, max;
    /* How much films differ in it, as the standard deviation of its logarithm. A fit does not go
     * much further from the default without evidence. 0 if no reading of L* can settle it. */
    double spread;
    const char *meaning;
} epd_film_key;

extern const epd_film_key epd_film_keys[];
extern const size_t epd_film_key_count;

epd_film_model epd_film_model_default(void);

/* With the usual figures in place of those that are left to a profile. */
epd_film_model epd_film_model_filled(const epd_film_model *model);

epd_film_model *epd_film_model_copy(const epd_film_model *model, epd_error *err);
double epd_film_model_get(const epd_film_model *model, const epd_film_key *key);
void epd_film_model_put(epd_film_model *model, const epd_film_key *key, double value);

#endif
