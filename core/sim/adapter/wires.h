/* The cable between an engine's pins and the panel's, with its pull-ups. */
#ifndef EPD_SIM_ADAPTER_WIRES_H
#define EPD_SIM_ADAPTER_WIRES_H

#include "epdlab/sim.h"
#include "sim/panel/panel.h"

typedef struct {
    sim_pins pins;
    epd_sim_wiring wiring;
    const sim_settings *settings;
    epd_sim_panel *panel;
    uint16_t levels, outputs; /* the engine's */
} sim_wires;

epd_status sim_wires_init(sim_wires *wires, const epd_sim_config *config,
                          const sim_settings *settings, epd_sim_panel *panel, epd_error *err);

#endif
