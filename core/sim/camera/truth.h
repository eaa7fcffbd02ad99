/* What is really under the virtual camera: it photographs this, and tests compare with it. */
#ifndef EPD_SIM_CAMERA_TRUTH_H
#define EPD_SIM_CAMERA_TRUTH_H

#include "epdlab/sim.h"
#include "sim/camera/rig.h"
#include "sim/panel/defects.h"

/* As the settings now have it. sim_rig_to_frame() says where a point of the panel appears. */
sim_rig sim_true_rig(const epd_sim *sim);

sim_defects sim_true_defects(const epd_sim *sim);

/* The glass with its defects, or the card that covers it: three numbers for each pixel as it is
 * seen, CIE XYZ under D50 with Y in per cent. */
void sim_true_picture(epd_sim *sim, float *xyz);

/* The mean of that over a rectangle, which must lie on the glass. */
void sim_true_xyz(epd_sim *sim, unsigned x, unsigned y, unsigned width, unsigned height,
                  double xyz[3]);

#endif
