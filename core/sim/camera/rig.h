/* Where the virtual camera stands, how its scene is lit, and how it responds to light.
 *
 * Points on the panel are in its pixels as it is seen, and points in the frame are in the frame's.
 * In both, the top left pixel spans 0 to 1. */
#ifndef EPD_SIM_CAMERA_RIG_H
#define EPD_SIM_CAMERA_RIG_H

#include "sim/settings.h"

#define SIM_RIG_TILES 6

typedef struct {
    double x, y;
} sim_point;

/* A square of known, neutral reflectance. */
typedef struct {
    sim_point centre; /* on the panel's plane */
    double side, reflectance_pct;
} sim_tile;

typedef struct {
    sim_camera_settings is; /* with nothing left to the seed */
    unsigned glass_width, glass_height;
    double diagonal, bezel; /* in panel pixels */
    sim_tile tiles[SIM_RIG_TILES];
    sim_point moved; /* the panel from its first place; all else stays */

    double to_frame[3][3], to_panel[3][3]; /* homographies, without the lens's distortion */
    double scale;                          /* frame pixels to a panel pixel, at the centre */

    sim_point brightest, glare_centre;
    double falloff, centre_light; /* of the shading */
    double drift_s[2], drift_phase[2];
    double cast[3];  /* what is left of the lamp's colour after white balance */
    double white_ms; /* the exposure that takes a reflectance of 35% to 68% of full scale */
    double gamma, bend;
    uint64_t scenery; /* the seed of all that lies around */
} sim_rig;

void sim_rig_draw(sim_rig *rig, const sim_settings *settings, unsigned glass_width,
                  unsigned glass_height);

sim_point sim_rig_to_frame(const sim_rig *rig, sim_point on_panel);

/* A point beyond the horizon comes out very far away. */
sim_point sim_rig_to_panel(const sim_rig *rig, sim_point in_frame);

/* The light on a point of the panel, where that at its centre is 1. */
double sim_rig_shading(const sim_rig *rig, sim_point on_panel);

/* The lamp's mean brightness, about 1, in an exposure that ends at `end_s`. */
double sim_rig_lamp(const sim_rig *rig, double end_s, double exposure_s);

/* From light to the encoded value, both from 0 to 1. */
double sim_rig_tone(const sim_rig *rig, double light);

#endif
