/* Blotches, and what looks like them. A blotch changes one ink more than the other. A shadow, such
 * as that of dust on the lens, dims both by the same part. Glare adds the same light to both. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "measure/camera/camera.h"
#include "measure/camera/defects/inspection.h"

#define WINDOW 0.55 /* of a blotch's width: a square that lies in its deepest part */
#define MAX_PEAKS 32

enum {
    SHADOW = 2, /* after EPD_ON_WHITE and EPD_ON_BLACK */
    MAPS
};

typedef struct {
    epd_inspection *in;
    int side;            /* of the window */
    float *depths[MAPS]; /* in L*, for the window whose top left corner is at each pixel */
} blotch_search;

static bool counts(const epd_inspection *in, int x, int y)
{
    return EPD_MIN(EPD_MIN(x, in->width - 1 - x), EPD_MIN(y, in->height - 1 - y)) >= EPD_RIM_PX &&
           !in->is_explained[y * in->width + x];
}

/* Replaces each value with the sum of the `side` that start there; 0 where they would not fit. */
static void sum_along(float *values, int count, int stride, int side)
{
    double sum = 0;

    for (int i = 0; i < side - 1; i++)
        sum += values[(ptrdiff_t)i * stride];
    for (int i = 0; i < count; i++, values += stride) {
        float first = *values;

        sum += i + side <= count ? values[(ptrdiff_t)(side - 1) * stride] : 0;
        *values = i + side <= count ? (float)sum : 0;
        sum -= first;
    }
}

static double depth_of(const epd_inspection *in, int on, double change)
{
    return fabs(epd_l_star_from_reflectance(in->level_pct[on] * (1 + change)) -
                epd_l_star_from_reflectance(in->level_pct[on]));
}

static void map_depths(const blotch_search *search)
{
    const epd_inspection *in = search->in;
    float *const *maps = search->depths, *pixels = maps[SHADOW];

    for (int i = 0; i < in->width * in->height; i++) {
        pixels[i] = counts(in, i % in->width, i / in->width);
        for (int on = 0; on < 2; on++)
            maps[on][i] = pixels[i] * in->shares[on][i];
    }
    for (int map = 0; map < MAPS; map++) {
        for (int y = 0; y < in->height; y++)
            sum_along(maps[map] + (ptrdiff_t)y * in->width, in->width, 1, search->side);
        for (int x = 0; x < in->width; x++)
            sum_along(maps[map] + x, in->height, in->width, search->side);
    }
    for (int i = 0; i < in->width * in->height; i++) {
        double changes[2] = {0}; /* as parts of each ink's light */

        for (int on = 0; on < 2 && 2 * pixels[i] > (float)(search->side * search->side); on++)
            changes[on] =
                maps[on][i] / pixels[i] * epd_inspection_swing(in, on) / in->level_pct[on];
        double shared =
            changes[0] * changes[1] > 0 ? changes[fabs(changes[1]) < fabs(changes[0])] : 0;
        for (int on = 0; on < 2; on++)
            maps[on][i] = (float)depth_of(in, on, changes[on] - shared);
        maps[SHADOW][i] = shared < 0 ? (float)depth_of(in, EPD_ON_WHITE, shared) : 0;
    }
}

static int deepest(const epd_inspection *in, const float *map)
{
    int found = 0;

    for (int i = 1; i < in->width * in->height; i++)
        found = map[i] > map[found] ? i : found;
    return found;
}

/* Gives its box to half its depth, and takes it off the map with its fringe. */
static epd_box take_peak(const blotch_search *search, float *map, int at)
{
    const epd_inspection *in = search->in;
    epd_box box = epd_inspection_flood(in, map, at, map[at] / 2);
    epd_box fringe = epd_inspection_grow(in, box, search->side / 2);
    int half = search->side / 2;

    for (int y = fringe.top; y < fringe.bottom; y++)
        memset(&map[y * in->width + fringe.left], 0,
               (size_t)(fringe.right - fringe.left) * sizeof *map);
    return (epd_box){box.left + half, box.top + half, box.right + half, box.bottom + half};
}

/* In reflectance: how much lighter the box is than a sound panel, or than what lies round it. */
static double excess_of(const epd_inspection *in, int on, epd_box box, bool is_local)
{
    int reach = EPD_MAX(box.right - box.left, box.bottom - box.top) / 2;
    double around =
        is_local ? epd_inspection_mean(in, on, epd_inspection_grow(in, box, reach), box) : 0;

    return (epd_inspection_mean(in, on, box, (epd_box){0}) - around) * epd_inspection_swing(in, on);
}

static bool is_glare(const epd_inspection *in, epd_box box)
{
    for (int is_local = 0; is_local < 2; is_local++) {
        double black = excess_of(in, EPD_ON_BLACK, box, is_local);

        if (black <= 0 || excess_of(in, EPD_ON_WHITE, box, is_local) < 0.5 * black)
            return false;
    }
    return true;
}

static epd_status find_in(const blotch_search *search, int map, double least, epd_error *err)
{
    epd_inspection *in = search->in;
    epd_defect_kind kind = map == SHADOW ? EPD_DEFECT_SHADOW : EPD_DEFECT_BLOTCH;
    int on = map == SHADOW ? EPD_ON_WHITE : map;

    for (int i = 0; i < MAX_PEAKS; i++) {
        int at = deepest(in, search->depths[map]);
        double depth = search->depths[map][at];

        if (depth <= least) {
            in->sizes[kind] = fmax(in->sizes[kind], depth);
            break;
        }
        epd_box box = take_peak(search, search->depths[map], at);
        if (map == EPD_ON_BLACK && is_glare(in, box))
            return epd_camera_fail_glare(
                (epd_point){(box.left + box.right) / 2.0, (box.top + box.bottom) / 2.0}, err);
        epd_inspection_add(in, kind, on, box, depth);
    }
    return EPD_OK;
}

epd_status epd_inspection_find_blotches(epd_inspection *in, const epd_defect_options *options,
                                        epd_error *err)
{
    size_t count = (size_t)in->width * (size_t)in->height;
    float *maps = epd_alloc(count, MAPS * sizeof *maps, err);
    epd_status status = EPD_OK;

    if (!maps)
        return err->status;
    const blotch_search search = {
        in, (int)lround(WINDOW * options->blotch_px), {maps, maps + count, maps + 2 * count}};
    map_depths(&search);
    for (int map = 0; map < MAPS && status == EPD_OK; map++)
        status = find_in(&search, map, options->blotch_l_star, err);
    free(maps);
    return status;
}
