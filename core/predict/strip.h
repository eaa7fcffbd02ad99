/* A strip of film on which a waveform is played. It has a tile of 3 x 3 pixels for each case that
 * is asked about, because a pixel's neighbours have a part in what it shows. */
#ifndef EPD_PREDICT_STRIP_H
#define EPD_PREDICT_STRIP_H

#include "epdlab/wave_predict.h"
#include "film/film.h"
#include "wave/view/drive.h"

#define EPD_INKS (EPD_INK_RED + 1)
#define EPD_TILE_SIDE 3

typedef struct {
    epd_wave wave; /* as the panel runs it */
    epd_drive drive;
    epd_predict_options options;
    epd_image_target target;
    double unit_s; /* of the drive's times */
    epd_buffer steps[EPD_FILM_ROWS];
    double vcom_dc_v;
    bool nominal_volts; /* a level's voltage is not documented */
    bool nominal_vcom;  /* the waveform's or the panel's is not known, so they are taken to agree */

    epd_film_sheet sheet;
    epd_film *film;
    size_t pixel_count;
    epd_transition *pixels;
    uint8_t *pixel_rows;
    int64_t started; /* the time at which the last refresh did */
} epd_strip;

/* Leaves the film at the start of the refresh that the options ask about. */
epd_strip *epd_strip_new(const epd_wave *wave, const epd_predict_options *options,
                         const epd_tile *tiles, size_t count, epd_error *err);
void epd_strip_free(epd_strip *strip);

/* Only forwards. A time that is not a number is the end. */
void epd_strip_go_to(epd_strip *strip, double time);

/* NULL if the controller has no row for it. */
const epd_meaning *epd_strip_row(const epd_strip *strip, epd_transition transition);

#endif
