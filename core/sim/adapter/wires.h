/* The cable between an engine's pins and a module, with its pull-ups and the VPP switch. */
#ifndef EPD_SIM_ADAPTER_WIRES_H
#define EPD_SIM_ADAPTER_WIRES_H

#include "epdlab/sim.h"
#include "sim/panel/port.h"

typedef struct {
    sim_pins pins;
    epd_sim_wiring wiring;
    const sim_settings *settings;
    sim_module *module;
    sim_port port;
    uint16_t levels, outputs; /* the engine's */
    bool in_reset, vpp_switched_on;
    int64_t rose_at, fell_at;
    long vpp_windows;                /* how often the switch has closed */
    int64_t vpp_since, vpp_total_ns; /* the total leaves out a window that is still open */
} sim_wires;

epd_status sim_wires_init(sim_wires *wires, const epd_sim_config *config,
                          const sim_settings *settings, sim_module *module, epd_error *err);

#endif
