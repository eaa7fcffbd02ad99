/* What a waveform would do to the film of the virtual bench. Every figure from here is simulated.
 *
 * A transition is a pixel that showed one ink, and is updated to another or to the same. Times are
 * from the start of the refresh, in the unit of epd_wave_layout_json(). */
#ifndef EPDLAB_WAVE_PREDICT_H
#define EPDLAB_WAVE_PREDICT_H

#include "epdlab/film.h"
#include "epdlab/image.h"
#include "epdlab/profile.h"
#include "epdlab/wave.h"

EPD_BEGIN_DECLS

#define EPD_PREDICT_MAX_UPDATES 100000

typedef struct {
    const epd_profile *profile; /* gives the glass, the gates and the set-up; may be NULL */
    const epd_film_model *film; /* NULL for the default */
    double temperature_c;
    /* This waveform has already played so often, taking each pixel to and fro between its two inks.
     * With 0 the pixel starts from a clean picture. */
    unsigned earlier_updates;
    double interval_s; /* of rest after each of those; 0 means 1 s */
} epd_predict_options;

/* The size and inks of the pictures: the panel's, or the controller's usual size. */
epd_image_target epd_wave_predict_target(const epd_wave *wave, const epd_profile *profile);

/* `transitions`, each with `from` and `to` (names of inks), the `row` that drives it, and `l_star`,
 * `a_star` and `rgb` at the end. Those from black or white have a `trace` of L* at even times from
 * the start to the end. Then `ghosting_l_star`, the most by which two transitions to one ink
 * differ; `contrast`; `assumptions`; and `simulated`, which is true. */
struct json_t *epd_wave_predict_json(const epd_wave *wave, const epd_predict_options *options,
                                     epd_error *err);

/* A tile is a pixel and its four neighbours, which have a part in what it shows. Pixels with the
 * same tile look alike, so a picture is predicted by playing each of its tiles once. */
typedef struct {
    uint8_t from, to; /* epd_ink */
} epd_transition;

typedef struct {
    epd_transition centre, neighbours[4];
} epd_tile;

/* The tiles on the way from one image to another of the same size. `tile_at` must have room for
 * the index of each pixel's tile. The caller frees the result. */
epd_tile *epd_wave_predict_tiles(const epd_wave *wave, const epd_image *before,
                                 const epd_image *after, uint16_t *tile_at, size_t *count,
                                 epd_error *err);

/* Each tile's colour at a moment of the refresh, as three sRGB bytes with full white at 255. `rgb`
 * must have room for them. A time that is not a number is the end. */
epd_status epd_wave_predict_colours(const epd_wave *wave, const epd_predict_options *options,
                                    const epd_tile *tiles, size_t count, double time, uint8_t *rgb,
                                    epd_error *err);

EPD_END_DECLS
#endif
