/* The virtual panel's pins, and the serial port behind them. */
#ifndef EPD_SIM_PANEL_PANEL_H
#define EPD_SIM_PANEL_PANEL_H

#include "epdlab/sim_panel.h"
#include "sim/panel/module.h"

/* Takes clock edges, passes commands and data to the controller, and sends its answers. */
typedef struct {
    sim_module *module;
    bool three_wire;
    bool selected;
    epd_sim_level dc;
    bool has_answered;          /* since CS fell */
    int64_t shortest_period_ns; /* of the clock so far, or 0 */
    /* For the stray clock edge. */
    size_t data_bytes; /* since the last command */
    uint8_t opcode;    /* the last one */
    size_t repeats;    /* of it in a row, with no data but one byte of answer: a status poll */
    unsigned long_writes, long_reads;
    bool counted; /* this transfer is one of those */
    bool slipped; /* the port is one clock ahead of the host, until CS rises */
    /* The word in progress. */
    unsigned clocks;
    int64_t began_at;
    uint8_t received, answer;
    bool is_data, answering, too_fast, floated;
    epd_sim_level output;
} sim_port;

void sim_port_init(sim_port *port, sim_module *module, bool three_wire);

void sim_port_select(sim_port *port, int64_t now, bool selected);
void sim_port_set_dc(sim_port *port, epd_sim_level level);

/* `sda` is what the host does to the line, and `period_ns` the time since the last rising edge. */
void sim_port_rise(sim_port *port, int64_t now, epd_sim_level sda, int64_t period_ns);
void sim_port_fall(sim_port *port);

/* For speed: eight rises and falls from `now`, if they are a plain data byte on 4 wires. If not,
 * it returns false and nothing has happened. */
bool sim_port_take_data(sim_port *port, int64_t now, uint8_t byte, int64_t period_ns);

/* What the controller does to its answering pin. */
epd_sim_level sim_port_output(sim_port *port, int64_t now);

struct epd_sim_panel {
    sim_module *module;
    const sim_settings *settings;
    sim_port port;
    int64_t now;       /* the module may be further, if the bench has looked at it */
    int64_t period_ns; /* of transfers */
    epd_sim_level sda; /* as the host drives it */
    bool sck_high, in_reset, vpp_switched_on;
    int64_t rose_at, fell_at;
    long vpp_windows;                /* how often the switch has closed */
    int64_t vpp_since, vpp_total_ns; /* the total leaves out a window that is still open */
};

void sim_panel_init(epd_sim_panel *panel, sim_module *module, const sim_settings *settings,
                    bool three_wire);

/* What the host sees of BUSY while the controller has it at this level. */
bool sim_panel_busy_wire(const epd_sim_panel *panel, bool high);

/* The host latches the answer pin now, which is a violation on a falling edge of SCK. */
void sim_panel_check_sampling(epd_sim_panel *panel);

#endif
