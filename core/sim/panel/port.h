/* A controller's serial port: clock edges in, commands and data to the controller, answers out. */
#ifndef EPD_SIM_PANEL_PORT_H
#define EPD_SIM_PANEL_PORT_H

#include "sim/panel/module.h"

typedef enum {
    SIM_LOW,
    SIM_HIGH,
    SIM_UNDRIVEN
} sim_level;

typedef struct {
    sim_module *module;
    bool three_wire;
    bool selected;
    sim_level dc;
    bool has_answered;          /* since CS fell */
    int64_t shortest_period_ns; /* of the clock so far, or 0 */
    /* For the stray clock edge. */
    size_t data_bytes; /* since the last command */
    unsigned long_writes, long_reads;
    bool counted; /* this transfer is one of those */
    bool slipped; /* the port is one clock ahead of the host, until CS rises */
    /* The word in progress. */
    unsigned clocks;
    uint8_t received, answer;
    bool is_data, answering, too_fast, floated;
    sim_level output;
} sim_port;

void sim_port_init(sim_port *port, sim_module *module, bool three_wire);

void sim_port_select(sim_port *port, bool selected);
void sim_port_set_dc(sim_port *port, sim_level level);

/* `sda` is what the host does to the line, and `period_ns` the time since the last rising edge. */
void sim_port_rise(sim_port *port, int64_t now, sim_level sda, int64_t period_ns);
void sim_port_fall(sim_port *port);

/* What the controller does to its answering pin. */
sim_level sim_port_output(sim_port *port, int64_t now);

#endif
