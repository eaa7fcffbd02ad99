/* The parts of the virtual bench, from the host to the ink. */
#ifndef EPD_SIM_BENCH_H
#define EPD_SIM_BENCH_H

#include "epdlab/sim.h"
#include "sim/adapter/usb.h"
#include "sim/adapter/wires.h"
#include "sim/sensor/sensor.h"

struct epd_sim {
    sim_settings settings;
    sim_host host;
    sim_link link;
    sim_channel channel;
    sim_wires wires;
    epd_sim_panel panel;
    sim_module module;
    sim_link sensor_link;
    sim_channel sensor_channel;
    sim_i2c i2c;
    sim_opt4048 sensor;
    bool driven_at_pins; /* the host then shares the clock of the panel */
    int64_t together_at; /* both engines and the sensor have got this far */
    uint64_t meter_chance, sensor_chance;
    char *state_path;
    uint8_t *saved_otp; /* as the state file has it */
};

/* Brings the host, the engine and the panel to one time, and returns it. */
int64_t sim_present(epd_sim *sim);

/* A second engine on the same clock, with an OPT4048 on its I2C bus: SCL is D0, and SDA is D1 and
 * D2 joined. It belongs to the bench. */
epd_link *epd_sim_sensor_link(epd_sim *sim);

/* As epd_sim_read_meter(), in no time at all. */
void epd_sim_peek_meter(epd_sim *sim, double xyz[3]);

/* The host's `run_together`. */
bool sim_run_together(void *bench, sim_engine *leader, int64_t until, sim_goal goal);

#endif
