/* What the bench's parts, and the bindings, need of it. */
#ifndef EPD_BENCH_PARTS_H
#define EPD_BENCH_PARTS_H

#include "bus/spidev/board.h"
#include "epdlab/bench.h"
#include "epdlab/chamber.h"
#include "epdlab/file.h"

/* A station file: how one bench is put together. What it leaves open is empty, or NAN. */
typedef struct {
    char name[64];
    char device[256];
    char panel[EPD_PATH_SIZE]; /* a file's path has been made relative to the working folder */
    char meter[EPD_PATH_SIZE], chamber[EPD_PATH_SIZE], calibration[EPD_PATH_SIZE]; /* likewise */
    double temperature_c;
    epd_wiring wiring; /* of an FTDI adapter, real or virtual */
    bool has_board;    /* the panel is on the host's own SPI and GPIO instead */
    epd_board board;
} epd_station;

/* `name` is a file or a shipped station; NULL gives the defaults. */
epd_status epd_station_load(epd_station *station, const char *name, epd_error *err);

/* Loads the station that the options name, and lets each fill in what the other leaves open. */
epd_status epd_bench_merge_options(epd_bench_options *options, epd_station *station,
                                   epd_error *err);

struct epd_bench_loader {
    epd_meter *(*open_meter)(epd_bench *bench, const char *path, epd_error *err);
    epd_chamber *(*open_chamber)(epd_bench *bench, const char *path, epd_error *err);
};

const epd_console *epd_bench_console(const epd_bench *bench);

/* With the station's choices filled in. */
const epd_bench_options *epd_bench_choices(const epd_bench *bench);

/* Whether its panel is on spidev. */
bool epd_bench_has_board(const epd_bench *bench);

/* EPD_ERR_FAILED, with the reason, if it could never burn. It touches no hardware. */
epd_status epd_bench_check_can_burn(const epd_bench *bench, epd_error *err);

/* How often a panel has been released. What the bench lent out before that may be gone. */
unsigned long epd_bench_releases(const epd_bench *bench);

/* What follows KIND: in a spec, in any letter case; "" for KIND alone; NULL for another kind. */
const char *epd_spec_argument(const char *spec, const char *kind);

/* The bench's loader of lua:FILE, or NULL with an error. */
const epd_bench_loader *epd_bench_need_loader(const epd_bench *bench, epd_error *err);

/* Each opens what the bench's options name. */
epd_meter *epd_bench_open_meter(epd_bench *bench, epd_error *err);
epd_chamber *epd_bench_open_chamber(epd_bench *bench, epd_error *err);

/* Whether the open panel has been refreshed. `shown` is its picture, or NULL if not known;
 * `is_clean` says that a full refresh from OTP drew it. */
bool epd_bench_has_refreshed(const epd_bench *bench, const epd_image **shown, bool *is_clean);

/* A camera must find the next panel anew. Takes any meter, or NULL. */
void epd_bench_tell_of_release(epd_meter *meter);

/* Before a script's picture: see epd_camera_prepare(). It does nothing for other meters. */
epd_status epd_bench_prepare_camera(epd_bench *bench, const epd_image *previous, epd_error *err);

/* Tells a meter where its calibration is kept, and whom to ask. */
void epd_bench_equip_meter(epd_bench *bench, epd_meter *meter);

#endif
