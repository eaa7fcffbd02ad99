/* A whole bench: adapter, panel and meter, real or virtual. This is the only place that chooses
 * between the two. Each part opens when it is first asked for, and the bench owns it. */
#ifndef EPDLAB_BENCH_H
#define EPDLAB_BENCH_H

#include "epdlab/file.h"
#include "epdlab/meter.h"
#include "epdlab/panel.h"
#include "epdlab/probe.h"
#include "epdlab/sim.h"

EPD_BEGIN_DECLS

typedef struct epd_bench epd_bench;
typedef struct epd_chamber epd_chamber;

/* Opens the parts whose spec is lua:FILE; from epd_script_loader(). */
typedef struct epd_bench_loader epd_bench_loader;

/* Zero and NULL leave a choice to the station file, and then to the default. The struct is
 * copied, but what it points to must outlive the bench. */
typedef struct {
    const char *station; /* a station file, or the name of a shipped one */
    const char *device;  /* see epd_adapter_open(); or, with a board, "spidev:BUS.SELECT" */
    const char *panel;   /* see epd_profile_load() */
    epd_chip_id chip;    /* the other revision of the profile's controller, if the panel has that */
    const char *meter;   /* see epd_meter_open(); by default the virtual meter, or "none" */
    int spi;             /* 3 or 4 wires */
    bool keep_interval;  /* see epd_panel_keep_interval() */
    bool allow_otp;      /* see epd_bus_allow_otp() */
    bool has_temperature;
    double temperature_c; /* see epd_panel_force_temperature() */
    const char *trace;    /* a VCD file of the pins, which appears when the bench closes */
    epd_file_mode trace_mode;
    bool has_vcom;
    double vcom_v; /* see epd_panel_set_vcom() */
    bool watch;    /* check the commands as epd_decode() does, with a notice for each finding */
    bool sim;
    const char *const *sim_settings; /* "KEY=VALUE" */
    size_t sim_setting_count;
    const char *sim_state;
    const char *sim_picture;
    bool ignore_lint;               /* see epd_panel_ignore_lint(); the virtual bench always does */
    const char *calibration;        /* the meter's; by default its own file in the state folder */
    const char *chamber;            /* see epd_bench_chamber() */
    const epd_bench_loader *loader; /* epd_script_loader(), to allow lua:FILE */
    /* Checks that may fail without refusing the panel, as "hv_ready" or "hv_ready,ram". Only those
     * that epd_chip_evidence_json() calls waivable; a burn's journal records them. */
    const char *const *waive;
    size_t waive_count;
    bool vpp_late; /* Solomon: VPP is on only around each burn command, not from before the reset */
    const char *sim_film; /* a .film file */
    /* The panel is on the host's own SPI and GPIO, by default on spidev:0.0. It is a board file, or
     * "waveshare", "inky" or "adafruit". Such a bench cannot burn, and not all can read. */
    const char *board;
} epd_bench_options;

/* What `device` can name: the items of epd_adapter_list(), then the host's SPI devices with the
 * same keys. The console is told if this is a Raspberry Pi whose SPI is off. */
struct json_t *epd_bench_devices(const epd_console *console, epd_error *err);

/* Reads the station and the profile, and touches no hardware. */
epd_bench *epd_bench_new(const epd_bench_options *options, const epd_console *console,
                         epd_error *err);

/* Turns the high voltage off, closes every part, saves the virtual panel's state and picture, and
 * frees the bench, even if a step fails. */
epd_status epd_bench_close(epd_bench *bench, epd_error *err);

/* For the handler of a fatal signal, in which it is safe. On spidev it holds the controller in
 * reset, which turns the high voltage off; the process must then end. USB cannot be used there, so
 * with an adapter it does nothing. */
void epd_bench_emergency_off(const epd_bench *bench);

/* Without a panel's name these two fail, and say to pass --panel. */
const epd_profile *epd_bench_profile(const epd_bench *bench, epd_error *err);
epd_panel *epd_bench_panel(epd_bench *bench, epd_error *err);

/* Turns the high voltage off, puts the panel to sleep, and closes it and its bus, so that it can be
 * taken out. They are closed even on failure, after which the voltage may still be on. */
epd_status epd_bench_release_panel(epd_bench *bench, epd_error *err);

/* Releases the panel, and makes ready for another. A real bench lets go of an adapter that no
 * longer answers, to look for it afresh. A virtual one is built anew, with its meter, and with
 * these "KEY=VALUE" after its own settings; its clock runs on, and a state file keeps its panel. */
epd_status epd_bench_swap_panel(epd_bench *bench, const char *const *sim_settings, size_t count,
                                epd_error *err);

epd_bus *epd_bench_bus(epd_bench *bench, epd_error *err);
epd_meter *epd_bench_meter(epd_bench *bench, epd_error *err);

/* Needs no profile, and compares with the bench's if it has one. What it finds wrong is part of the
 * result: this fails only if the adapter cannot be used. The caller frees the probe. */
epd_probe *epd_bench_probe(epd_bench *bench, epd_error *err);

/* The virtual bench, to change its settings; EPD_ERR_UNSUPPORTED on a real one. */
epd_sim *epd_bench_sim(epd_bench *bench, epd_error *err);
bool epd_bench_is_simulated(const epd_bench *bench);

/* The options that were given and that it takes to repeat a run, as an object. */
struct json_t *epd_bench_settings_json(const epd_bench *bench);

/* The `bench` column of a log: "sim", the adapter, or the board and its SPI device; "none" until
 * one has been opened. */
const char *epd_bench_name(const epd_bench *bench);

/* The bench's clock, which is virtual on the virtual bench: seconds since it was made, and
 * nanoseconds since 1970. The console can end the sleep. */
double epd_bench_elapsed_s(const epd_bench *bench);
int64_t epd_bench_utc_ns(const epd_bench *bench);
epd_status epd_bench_sleep(epd_bench *bench, double seconds, epd_error *err);

EPD_END_DECLS
#endif
