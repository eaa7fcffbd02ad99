/* The parts of the virtual bench, from the host to the ink. */
#ifndef EPD_SIM_BENCH_H
#define EPD_SIM_BENCH_H

#include "base/video_calls.h"
#include "epdlab/sim.h"
#include "sim/adapter/usb.h"
#include "sim/adapter/wires.h"
#include "sim/panel/defects.h"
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
    struct sim_video *video; /* NULL until the camera is first opened */
    bool driven_at_pins;     /* the host then shares the clock of the panel */
    int64_t together_at;     /* both engines and the sensor have got this far */
    uint64_t meter_chance, sensor_chance;
    char *state_path;
    uint8_t *saved_otp; /* as the state file has it */
};

/* Brings the host, the engine and the panel to one time, and returns it. */
int64_t sim_present(epd_sim *sim);

/* A second engine on the same clock, with an OPT4048 on its I2C bus: SCL is D0, and SDA is D1 and
 * D2 joined. It belongs to the bench. */
epd_link *epd_sim_sensor_link(epd_sim *sim);

/* The system calls of a host that has the virtual camera at /dev/video0, and its metadata at
 * /dev/video1. They are valid as long as the bench is. */
epd_video_calls epd_sim_video_calls(epd_sim *sim);
void sim_video_free(struct sim_video *video);

/* The mean XYZ of an area of the glass, or of the tile that covers it, without noise. */
void sim_look_at(epd_sim *sim, int64_t now, sim_area area, double xyz[3]);

/* As epd_sim_read_meter(), in no time at all. */
void epd_sim_peek_meter(epd_sim *sim, double xyz[3]);

/* The host's `run_together`. */
bool sim_run_together(void *bench, sim_engine *leader, int64_t until, sim_goal goal);

#endif
