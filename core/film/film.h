/* The ink: what volts over time do to each pixel. */
#ifndef EPD_FILM_FILM_H
#define EPD_FILM_FILM_H

#include "base/buffer.h"
#include "epdlab/film.h"

/* Where neither a profile nor a film's file says otherwise. */
#define EPD_FILM_USUAL_WHITE_PCT 35
#define EPD_FILM_USUAL_CONTRAST 12.5
#define EPD_FILM_USUAL_SWING_MS 150

/* One panel's sheet of film. */
typedef struct {
    unsigned width, height; /* sources by gates */
    bool mirror_x, mirror_y;
    bool red;
    double white_pct, black_pct; /* reflectance at the two ends of the swing */
    double swing_ms;             /* black to white at full speed, 15 V and 25 C */
    double vcom_v;               /* the DC VCOM that leaves no field on an undriven pixel */
} epd_film_sheet;

/* How the ink behaves. A swing is the way from black to white; shares are from 0 to 1. The table in
 * model.c has the range of each. */
typedef struct {
    double threshold_v;     /* below it, pigment does not move */
    double darkening_ratio; /* the time of a swing to black, divided by that of one to white */
    double white_tail,
        black_tail; /* the last share of a swing, where the approach is exponential */

    /* Rested ink is stiff. Drive in either direction loosens it, and a pause stiffens it again. */
    double start_ms, stiffen_ms; /* the two time constants; the first is also the time lost */

    /* How many times longer the ink takes for each 10 C colder. */
    double slowing_below_0_c, slowing_0_to_10_c, slowing_10_to_25_c, slowing_above_25_c;

    /* The remnant voltage has two parts. Each tends to gain x drive, with its time constant. */
    double fast_gain, fast_s;
    double fast_felt; /* the share of the fast part that opposes the drive */
    double slow_gain, slow_s;
    double remnant_limit_v; /* of each part */

    double stuck_per_update;   /* the share of a swing that each update leaves behind */
    double stuck_limit;        /* the most that can be left behind */
    double edge_ratio;         /* both are this many times larger beside a pixel that differs */
    double freed_after_swings; /* an update frees stuck pigment after this much travel */
    double freed_in_swings;    /* and then 63% of it in this much more */

    double vcom_loss_per_v;  /* the share of a swing that is lost to a VCOM error */
    double vcom_creep_per_v; /* the speed of undriven ink, as a share of the nominal speed */

    double drift;   /* the share of its distance from mid-grey that resting ink loses in the end */
    double drift_s; /* its time constant */

    double red_from_v, red_until_v; /* red pigment moves between these */
    double red_best_v;              /* it is fastest here, where black pigment starts to move */
    double red_s;                   /* its time constant at 4 V */
    double red_hidden_dose;         /* time constants of each pulse before any red shows */
    double red_removed_in_swings;   /* one pulse of this length removes 63% of the red */
    double red_shaken_in_swings;    /* and so does this much travel in short pulses */
} epd_film_parameters;

/* docs/film.md says where these come from. */
extern const epd_film_parameters epd_film_defaults;

#define EPD_FILM_ROWS 4
#define EPD_FILM_NOT_DRIVEN 0xFF

/* One refresh. */
typedef struct {
    const epd_film_step *steps[EPD_FILM_ROWS];
    size_t step_count[EPD_FILM_ROWS];
    double vcom_dc_v;
    /* The row of each pixel, or EPD_FILM_NOT_DRIVEN: [gate * width + source]. The film applies the
     * sheet's mirrors. */
    const uint8_t *pixel_rows;
} epd_film_drive;

typedef struct epd_film epd_film;

/* Starts white, at time 0 and 25 C. Copies the parameters, and keeps the pointer to the sheet. */
epd_film *epd_film_new(const epd_film_sheet *sheet, const epd_film_parameters *parameters,
                       epd_error *err);
void epd_film_free(epd_film *film);

const epd_film_parameters *epd_film_parameters_of(const epd_film *film);

/* Moves the ink on to `now`, at this temperature, part-way through a drive or at rest. */
void epd_film_advance(epd_film *film, int64_t now, double temperature_c);

/* Copies the drive, and starts it at the film's present time in place of any other. False if
 * there is no memory. */
bool epd_film_start(epd_film *film, const epd_film_drive *drive);

/* The high voltage is gone: what is left of the drive does not happen. */
void epd_film_stop(epd_film *film);

/* How many times longer than at 25 C the ink takes. */
double epd_film_slowness(const epd_film_parameters *parameters, double temperature_c);

/* How long 15 V takes to bring the ink to within 1% of its end at 25 C, the slower way. */
double epd_film_settling_ms(const epd_film_parameters *parameters, double swing_ms);

/* CIE XYZ under D50 with Y in per cent, averaged over a rectangle of the picture as it is seen. */
void epd_film_xyz(const epd_film *film, unsigned x, unsigned y, unsigned width, unsigned height,
                  double xyz[3]);

/* The picture as it is seen, three sRGB bytes a pixel, scaled so that full white is 255. */
void epd_film_picture(const epd_film *film, uint8_t *rgb);

/* Likewise, as three values of epd_film_xyz() a pixel. */
void epd_film_xyz_picture(const epd_film *film, float *xyz);

/* The ink, in bytes that mean the same on every machine. */
void epd_film_save(const epd_film *film, epd_buffer *out);
epd_status epd_film_restore(epd_film *film, const uint8_t *bytes, size_t size, epd_error *err);

#endif
