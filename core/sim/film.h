/* The ink: what volts over time do to each pixel. */
#ifndef EPD_SIM_FILM_H
#define EPD_SIM_FILM_H

#include "base/buffer.h"

/* One panel's glass, and how it is bonded to its controller. */
typedef struct {
    unsigned width, height; /* sources by gates */
    unsigned first_source;  /* the controller's source under column 0, or the last if mirrored */
    bool mirror_x, mirror_y;
    bool red;
    bool lacks_break_loop;
    double white_pct, black_pct; /* reflectance at the two ends of the swing */
    double swing_ms;             /* black to white at 15 V and 25 C */
    double vcom_v;               /* the DC VCOM that leaves no field on an undriven pixel */
    /* What the factory tuned its OTP for; a deviant film above does not change these. */
    double factory_swing_ms, factory_vcom_v;
    double factory_update_ms; /* at 25 C */
    /* What the module does after a reset. A size of 0 leaves the controller's own. */
    unsigned default_width, default_height, default_first_source;
    bool ping_pong;
} sim_glass;

typedef struct {
    double seconds;
    double volts; /* source minus the AC part of VCOM; positive drives towards black */
    bool floating;
} sim_step;

#define SIM_DRIVE_ROWS 4
#define SIM_NOT_DRIVEN 0xFF

/* One refresh. */
typedef struct {
    const sim_step *steps[SIM_DRIVE_ROWS];
    size_t step_count[SIM_DRIVE_ROWS];
    double vcom_dc_v;
    /* The row of each pixel, or SIM_NOT_DRIVEN: [gate * width + source - first_source]. The film
     * applies the glass's mirrors. */
    const uint8_t *pixel_rows;
} sim_drive;

typedef struct sim_film sim_film;

/* Starts white, at time 0 and 25 C. Keeps the pointer to the glass. */
sim_film *sim_film_new(const sim_glass *glass, epd_error *err);
void sim_film_free(sim_film *film);

/* Moves the ink on to `now`, at this temperature, part-way through a drive or at rest. */
void sim_film_advance(sim_film *film, int64_t now, double temperature_c);

/* Copies the drive, and starts it at the film's present time in place of any other. False if
 * there is no memory. */
bool sim_film_start(sim_film *film, const sim_drive *drive);

/* The high voltage is gone: what is left of the drive does not happen. */
void sim_film_stop(sim_film *film);

/* How many times longer than at 25 C the ink takes. Factory waveforms are stretched by it. */
double sim_film_slowness(double temperature_c);

/* CIE XYZ under D50 with Y in per cent, averaged over a rectangle of the picture as it is seen. */
void sim_film_xyz(const sim_film *film, unsigned x, unsigned y, unsigned width, unsigned height,
                  double xyz[3]);

/* The picture as it is seen, three sRGB bytes a pixel, scaled so that full white is 255. */
void sim_film_picture(const sim_film *film, uint8_t *rgb);

/* The ink, in bytes that mean the same on every machine. */
void sim_film_save(const sim_film *film, epd_buffer *out);
epd_status sim_film_restore(sim_film *film, const uint8_t *bytes, size_t size, epd_error *err);

#endif
