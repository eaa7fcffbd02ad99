/* What the meters of a virtual bench are built on. */
#ifndef EPD_SIM_INSTRUMENTS_H
#define EPD_SIM_INSTRUMENTS_H

#include "epdlab/sim.h"

/* A second engine on the same clock, with an OPT4048 on its I2C bus: SCL is D0, and SDA is D1 and
 * D2 joined. It belongs to the bench. */
epd_link *epd_sim_sensor_link(epd_sim *sim);

/* As epd_sim_read_meter(), in no time at all. */
void epd_sim_peek_meter(epd_sim *sim, double xyz[3]);

#endif
