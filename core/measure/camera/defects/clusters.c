/* Dead pixels that touch, and dust that could pass for them. A cluster's size is the light that it
 * takes or adds, in stuck pixels, which blur does not change. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "measure/camera/defects/inspection.h"

#define LEAST_SHARE 0.2
/* What is broader than this in pixels, and yet nowhere this far to the other ink, is a blotch. */
#define BROAD_PX 4
#define STUCK 0.55

static int area_of(epd_box box)
{
    return (box.right - box.left) * (box.bottom - box.top);
}

/* The sum of the shares in a box, over the ground round it. */
static double sum_of(const epd_inspection *in, int on, epd_box box)
{
    double ground = epd_inspection_mean(in, on, epd_inspection_grow(in, box, 2), box);

    return area_of(box) * (epd_inspection_mean(in, on, box, (epd_box){0}) - ground);
}

/* The box of the pixels that are above half of the highest, whose share it gives. */
static double find_core(const epd_inspection *in, int on, epd_box *box)
{
    const float *shares = in->shares[on];
    epd_box core = {box->right, box->bottom, 0, 0};
    float peak = 0;

    for (int pass = 0; pass < 2; pass++) {
        for (int y = box->top; y < box->bottom; y++) {
            for (int x = box->left; x < box->right; x++) {
                peak = fmaxf(peak, shares[y * in->width + x]);
                if (pass == 1 && shares[y * in->width + x] > 0.55F * peak)
                    core = (epd_box){EPD_MIN(core.left, x), EPD_MIN(core.top, y),
                                     EPD_MAX(core.right, x + 1), EPD_MAX(core.bottom, y + 1)};
            }
        }
    }
    *box = core;
    return peak;
}

/* The share of a cluster's light that blur does not spread off the panel. */
static double share_seen(const epd_inspection *in, epd_box core)
{
    double lost_px = in->blur_px / sqrt(2 * M_PI);

    return (1 - (core.left == 0 || core.right == in->width) * lost_px / (core.right - core.left)) *
           (1 - (core.top == 0 || core.bottom == in->height) * lost_px / (core.bottom - core.top));
}

/* A stuck pixel shows in one photo alone. Dust is lighter than black as well as darker than white,
 * or it dims black by as large a part as white. */
static bool is_dust(const epd_inspection *in, int on, epd_box box, double sum)
{
    double other = sum_of(in, !on, box) / sum;

    return other > 0.3 || (on == EPD_ON_WHITE && -other > 0.7 * in->level_pct[EPD_ON_BLACK] /
                                                              in->level_pct[EPD_ON_WHITE]);
}

static void take_cluster(epd_inspection *in, int on, epd_box core)
{
    double peak = find_core(in, on, &core);

    if (peak <= LEAST_SHARE ||
        (peak < STUCK && EPD_MIN(core.right - core.left, core.bottom - core.top) > BROAD_PX))
        return;
    epd_box all = epd_inspection_grow(in, core, (int)ceil(2 * in->blur_px));
    double sum = sum_of(in, on, all);
    if (sum < 0.5)
        return;
    if (is_dust(in, on, all, sum))
        epd_inspection_add(in, EPD_DEFECT_DUST, on, core,
                           fmax(sum, sum + sum_of(in, !on, all)) / share_seen(in, core));
    else
        epd_inspection_add(in, EPD_DEFECT_CLUSTER, on, core, sum / share_seen(in, core));
    epd_inspection_explain(in, all);
}

epd_status epd_inspection_find_clusters(epd_inspection *in, epd_error *err)
{
    size_t count = (size_t)in->width * (size_t)in->height;
    float *left = epd_alloc(count, sizeof *left, err);

    if (!left)
        return err->status;
    for (int on = 0; on < 2; on++) {
        memcpy(left, in->shares[on], count * sizeof *left);
        for (int at = 0; at < (int)count; at++) {
            if (left[at] > LEAST_SHARE)
                take_cluster(in, on, epd_inspection_flood(in, left, at, LEAST_SHARE));
        }
    }
    free(left);
    return EPD_OK;
}
