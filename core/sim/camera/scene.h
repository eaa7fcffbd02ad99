/* What lies under the virtual camera: the panel's plane, as a picture with the panel's pitch. */
#ifndef EPD_SIM_CAMERA_SCENE_H
#define EPD_SIM_CAMERA_SCENE_H

#include "sim/camera/rig.h"

/* Linear red, green and blue, and a spare. As a vector, all three cost the time of one. */
typedef float sim_rgb __attribute__((vector_size(16), aligned(8)));

typedef struct {
    int left, top; /* the first cell, in panel pixels */
    int width, height;
    sim_rgb *sharp; /* reflectance, where 1 is a perfect white */
    sim_rgb *soft;  /* the same, out of focus */
    sim_rgb *spare;
    float *kernel; /* of the blur, from -radius to radius */
    int radius;
    double edge; /* the rest of the blur: the step between cells is this wide, in cells */
} sim_scene;

/* All but the glass. The scene must be zeroed. Release it even if this fails. */
epd_status sim_scene_build(sim_scene *scene, const sim_rig *rig, epd_error *err);
void sim_scene_release(sim_scene *scene);

/* Puts the glass in: XYZ under D50 for each pixel, with Y in per cent. A card has neither
 * dust nor glare. */
void sim_scene_show(sim_scene *scene, const sim_rig *rig, const float *xyz, bool is_card);

#endif
