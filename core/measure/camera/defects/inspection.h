/* Two photos of a plain panel, as maps of how each pixel differs from a sound one. */
#ifndef EPD_MEASURE_CAMERA_DEFECTS_INSPECTION_H
#define EPD_MEASURE_CAMERA_DEFECTS_INSPECTION_H

#include "base/json.h"
#include "epdlab/defects.h"

/* The outermost rows and columns, into which the lens spreads the panel's border. */
#define EPD_RIM_PX 2

enum {
    EPD_ON_WHITE,
    EPD_ON_BLACK
};

typedef enum {
    EPD_DEFECT_LINE,
    EPD_DEFECT_CLUSTER,
    EPD_DEFECT_DUST,
    EPD_DEFECT_BLOTCH,
    EPD_DEFECT_SHADOW,
    EPD_DEFECT_KINDS
} epd_defect_kind;

typedef struct {
    int left, top, right, bottom; /* the last two are outside it */
} epd_box;

typedef struct {
    int width, height;
    double blur_px;
    double level_pct[2]; /* of a sound pixel, in each photo */
    /* How far each pixel is towards the other ink: 0 if it is sound, and 1 if it is stuck. */
    float *shares[2];
    uint8_t *is_explained;          /* by a line or a cluster that was found */
    int *queue;                     /* room for every pixel, for epd_inspection_flood */
    double sizes[EPD_DEFECT_KINDS]; /* the sum for lines, and otherwise the largest */
    unsigned counts[EPD_DEFECT_KINDS];
    json_t *list;
} epd_inspection;

/* Fills in the sizes, the levels and the shares, for which there is room already. */
epd_status epd_inspection_map(epd_inspection *in, epd_photo *const photos[2], epd_error *err);

/* The change in reflectance that a share of 1 is, in a photo. */
static inline double epd_inspection_swing(const epd_inspection *in, int on)
{
    return in->level_pct[!on] - in->level_pct[on];
}

/* Larger on each side, but within the panel. */
epd_box epd_inspection_grow(const epd_inspection *in, epd_box box, int by);

/* The mean share of the pixels in `outer` but not in `inner` that are not explained, or 0. */
double epd_inspection_mean(const epd_inspection *in, int on, epd_box outer, epd_box inner);

/* Sets the touching pixels that are above `least` to zero, from `start` on. Gives their box. */
epd_box epd_inspection_flood(const epd_inspection *in, float *map, int start, double least);

void epd_inspection_explain(epd_inspection *in, epd_box box);
void epd_inspection_add(epd_inspection *in, epd_defect_kind kind, int on, epd_box box, double size);

/* In this order: each leaves out what those before it explain. */
epd_status epd_inspection_find_lines(epd_inspection *in, epd_error *err);
epd_status epd_inspection_find_clusters(epd_inspection *in, epd_error *err);
epd_status epd_inspection_find_blotches(epd_inspection *in, const epd_defect_options *options,
                                        epd_error *err);

#endif
