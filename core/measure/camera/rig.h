/* A rig: all that is known of one camera, its lamp and the panel's place before them. */
#ifndef EPD_MEASURE_CAMERA_RIG_H
#define EPD_MEASURE_CAMERA_RIG_H

#include "measure/camera/chart.h"
#include "measure/camera/light.h"

#define EPD_RIG_MAX_PATCHES 960
#define EPD_RIG_MAX_EDGES 64

/* The sources of the tone curve, in the order of epd_tone_source. */
#define EPD_TONE_NAMES "assumed exposures tiles"

typedef enum {
    EPD_TONE_ASSUMED,
    EPD_TONE_EXPOSURES,
    EPD_TONE_TILES
} epd_tone_source;

const char *epd_tone_source_name(epd_tone_source source);

/* A plain piece of the panel's surroundings, which shows what the lamp does. */
typedef struct {
    epd_point at; /* in the frame */
    double light;
} epd_patch;

/* An edge beside the panel, such as its glass has, which shows whether it moves. */
typedef struct {
    epd_point at;         /* on the panel's plane */
    bool is_level;        /* so it is crossed along y */
    double before, after; /* the light on its two sides */
    double offset_px, blur_px;
} epd_edge;

static inline double epd_edge_step(const epd_edge *edge)
{
    return edge->after - edge->before;
}

/* What stays true when another panel takes the first one's place. A calibration rests on it. Light
 * is as the tone curve gives it at `exposure_ms`, under the lamp as it was at first. */
typedef struct {
    double exposure_ms; /* 0 if the source has no such control */
    double period_ms;   /* exposures of multiples of this show no flicker; 0 for any */
    epd_tone tone;
    epd_tone_source tone_source;
    epd_point anchor;  /* in the frame: shading is corrected to the light there */
    double balance[3]; /* times red, green and blue makes the first panel's white neutral */
    epd_patch patches[EPD_RIG_MAX_PATCHES];
    size_t patch_count;
    bool has_card;
    epd_shading card;
    double tile_light; /* `white` of the calibration that was made on this, or 0 */
} epd_reference;

typedef struct {
    epd_reference reference;
    epd_view view;
    epd_shading shading; /* from the chart */
    double white;        /* the light of the chart's white at the anchor */
    double error_px, blur_px;
    epd_edge edges[EPD_RIG_MAX_EDGES];
    size_t edge_count;
    epd_chart chart;
    double cells[EPD_CHART_MAX_CELLS]; /* the light of each, by rows */
    size_t cell_count;                 /* 0 if the next run must show the chart */
    bool is_loaded;                    /* from an earlier run */
} epd_rig;

epd_status epd_rig_load(epd_rig *rig, const char *path, epd_error *err);
epd_status epd_rig_save(const epd_rig *rig, const char *path, epd_error *err);

/* A frame, with what turns it into light under the first lamp. */
typedef struct {
    epd_camera_frame frame;
    float table[EPD_TONE_STEPS];
    double lamp;  /* the light now over the light at first */
    double stray; /* the light that is added everywhere, more than at first */
} epd_shot;

/* Makes the table, for a frame that had `exposure` times the reference's. */
void epd_shot_prepare(epd_shot *shot, const epd_tone *tone, double exposure);

/* Between the four nearest pixels, corrected for the lamp. False if one of them is clipped. */
bool epd_shot_light(const epd_shot *shot, epd_point at, double rgb[3]);

/* The watch on the surroundings (watch.c). */

/* The mean code of a patch. `is_plain` may be NULL. */
double epd_patch_code(const epd_camera_frame *frame, epd_point at, bool *is_plain);

/* Gives the reference its patches, without their light. */
void epd_watch_choose_patches(epd_rig *rig, const epd_camera_frame *frame);
void epd_watch_read_patches(epd_rig *rig, const epd_shot *shot);
void epd_watch_choose_edges(epd_rig *rig, const epd_shot *shot);

static inline bool epd_watch_sees_lamp(const epd_rig *rig)
{
    return rig->reference.patch_count > 0;
}

/* Whether it has edges both ways. */
bool epd_watch_sees_movement(const epd_rig *rig);

epd_status epd_watch_check_size(const epd_rig *rig, const epd_camera_frame *frame, epd_error *err);

/* Finds the shot's `lamp` and `stray`. False if the light is not nearly as it was. */
bool epd_watch_lamp_holds(const epd_rig *rig, epd_shot *shot);

/* The same, and fails if the light has changed too much, or the panel has moved or blurred. */
epd_status epd_watch_check(const epd_rig *rig, epd_shot *shot, epd_error *err);

/* Measures the edge at `at`. False if it is no single step, or is not wholly in the frame. */
bool epd_edge_measure(epd_edge *edge, const epd_view *view, const epd_shot *shot, double reach_px);

#endif
