#include "measure/camera/defects/inspection.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "measure/camera/photo.h"

#define LEAST_SCALE 1.3
#define MAX_BLUR_PX 0.9
#define LEAST_SIDE 32
#define MAX_LISTED 32
#define BLOTCH_PX 12
#define BLOTCH_L_STAR 2.5

static const struct {
    const char *name, *unit, *total;
} kinds[EPD_DEFECT_KINDS] = {
    {"line", "lines", "dead_lines"},       {"cluster", "pixels", "cluster_pixels"},
    {"dust", "pixels", "dust_pixels"},     {"blotch", "l_star", "blotch_l_star"},
    {"shadow", "l_star", "shadow_l_star"},
};

epd_box epd_inspection_grow(const epd_inspection *in, epd_box box, int by)
{
    return (epd_box){EPD_MAX(box.left - by, 0), EPD_MAX(box.top - by, 0),
                     EPD_MIN(box.right + by, in->width), EPD_MIN(box.bottom + by, in->height)};
}

double epd_inspection_mean(const epd_inspection *in, int on, epd_box outer, epd_box inner)
{
    double sum = 0, count = 0;

    for (int y = outer.top; y < outer.bottom; y++) {
        for (int x = outer.left; x < outer.right; x++) {
            bool is_inner =
                x >= inner.left && x < inner.right && y >= inner.top && y < inner.bottom;

            if (!is_inner && !in->is_explained[y * in->width + x]) {
                sum += in->shares[on][y * in->width + x];
                count++;
            }
        }
    }
    return count > 0 ? sum / count : 0;
}

epd_box epd_inspection_flood(const epd_inspection *in, float *map, int start, double least)
{
    epd_box all = {in->width, in->height, 0, 0};
    int count = 1;

    in->queue[0] = start;
    map[start] = 0;
    for (int i = 0; i < count; i++) {
        int x = in->queue[i] % in->width, y = in->queue[i] / in->width;
        epd_box near = epd_inspection_grow(in, (epd_box){x, y, x + 1, y + 1}, 1);

        all = (epd_box){EPD_MIN(all.left, x), EPD_MIN(all.top, y), EPD_MAX(all.right, x + 1),
                        EPD_MAX(all.bottom, y + 1)};
        for (y = near.top; y < near.bottom; y++) {
            for (int at = y * in->width + near.left; at < y * in->width + near.right; at++) {
                if (map[at] > least) {
                    map[at] = 0;
                    in->queue[count++] = at;
                }
            }
        }
    }
    return all;
}

void epd_inspection_explain(epd_inspection *in, epd_box box)
{
    for (int y = box.top; y < box.bottom; y++) {
        for (int at = y * in->width + box.left; at < y * in->width + box.right; at++) {
            in->is_explained[at] = true;
            in->shares[EPD_ON_WHITE][at] = in->shares[EPD_ON_BLACK][at] = 0;
        }
    }
}

static json_t *size_json(epd_defect_kind kind, double size)
{
    return kind < EPD_DEFECT_BLOTCH ? json_integer(lround(size)) : epd_json_number(size, 2);
}

/* Once the list is full, a defect is still listed if it is the largest so far. */
void epd_inspection_add(epd_inspection *in, epd_defect_kind kind, int on, epd_box box, double size)
{
    if (in->counts[kind]++ < MAX_LISTED || lround(size) > lround(in->sizes[kind]))
        in->list = epd_json_append(
            in->list, json_pack("{ss ss si si si si so}", "kind", kinds[kind].name, "on",
                                on == EPD_ON_WHITE ? "white" : "black", "x", box.left, "y", box.top,
                                "width", box.right - box.left, "height", box.bottom - box.top,
                                kinds[kind].unit, size_json(kind, size)));
    in->sizes[kind] =
        kind == EPD_DEFECT_LINE ? in->sizes[kind] + size : fmax(in->sizes[kind], size);
}

/* Frame pixels to a panel pixel, at the corner and in the direction where they are fewest. */
static double least_scale(const epd_view *view)
{
    double least = INFINITY;

    for (unsigned i = 0; i < 4; i++) {
        double x = i % 2 ? view->width - 1 : 0, y = i / 2 ? view->height - 1 : 0;
        epd_point at = epd_view_project(view, x, y), right = epd_view_project(view, x + 1, y);
        epd_point below = epd_view_project(view, x, y + 1);

        least = fmin(least, hypot(right.x - at.x, right.y - at.y));
        least = fmin(least, hypot(below.x - at.x, below.y - at.y));
    }
    return least;
}

/* Whether the photo can show a line of one pixel. */
static epd_status check_detail(const epd_photo *photo, epd_error *err)
{
    double scale = least_scale(&photo->view);

    if (scale < LEAST_SCALE)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "resolution: the camera has %.2f pixels to one of the panel's, and a dead "
                        "line needs %.1f: move it closer, or use one with more pixels",
                        floor(100 * scale) / 100, LEAST_SCALE);
    if (photo->blur_px > MAX_BLUR_PX)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "blur: edges spread by %.2f panel pixels, and more than %.1f can hide dead "
                        "pixels: focus, or move the camera closer",
                        ceil(100 * photo->blur_px) / 100, MAX_BLUR_PX);
    return EPD_OK;
}

static epd_status inspect(epd_inspection *in, epd_photo *const photos[2],
                          const epd_defect_options *options, epd_error *err)
{
    size_t count = (size_t)in->width * (size_t)in->height;

    if (photos[0] == photos[1] || photos[0]->view.width != photos[1]->view.width ||
        photos[0]->view.height != photos[1]->view.height ||
        EPD_MIN(in->width, in->height) < LEAST_SIDE)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "give two photos of one panel, which has at least %d pixels each way",
                        LEAST_SIDE);
    if (options->blotch_px < 4 || options->blotch_px > (unsigned)EPD_MIN(in->width, in->height))
        return EPD_FAIL(err, EPD_ERR_INPUT, "blotch_px is %u: use 4 to %d", options->blotch_px,
                        EPD_MIN(in->width, in->height));
    for (int on = 0; on < 2; on++) {
        EPD_TRY(check_detail(photos[on], err));
        /* Even a sharp picture is spread by the frame's own pixels. */
        in->blur_px =
            fmax(in->blur_px, fmax(photos[on]->blur_px, 0.8 / epd_view_scale(&photos[on]->view)));
        in->shares[on] = epd_alloc(count, sizeof(float), err);
    }
    in->is_explained = epd_alloc(count, 1, err);
    in->queue = epd_alloc(count, sizeof *in->queue, err);
    if (!in->shares[0] || !in->shares[1] || !in->is_explained || !in->queue)
        return epd_fail_memory(err);
    EPD_TRY(epd_inspection_map(in, photos, err));
    EPD_TRY(epd_inspection_find_lines(in, err));
    EPD_TRY(epd_inspection_find_clusters(in, err));
    return epd_inspection_find_blotches(in, options, err);
}

static json_t *result_json(const epd_inspection *in, epd_error *err)
{
    json_t *result = json_pack("{sO}", "defects", in->list);
    bool is_whole = result != NULL;

    for (epd_defect_kind kind = 0; is_whole && kind < EPD_DEFECT_KINDS; kind++)
        is_whole =
            !json_object_set_new(result, kinds[kind].total, size_json(kind, in->sizes[kind]));
    if (is_whole)
        return result;
    json_decref(result);
    epd_fail_memory(err);
    return NULL;
}

json_t *epd_find_defects(epd_photo *white, epd_photo *black, const epd_defect_options *options,
                         epd_error *err)
{
    const epd_defect_options chosen = {
        options && options->blotch_px ? options->blotch_px : BLOTCH_PX,
        options && options->blotch_l_star > 0 ? options->blotch_l_star : BLOTCH_L_STAR};
    epd_inspection in = {(int)white->view.width, (int)white->view.height, .list = json_array()};
    epd_status status = inspect(&in, (epd_photo *[]){white, black}, &chosen, err);
    json_t *result = status == EPD_OK ? result_json(&in, err) : NULL;

    json_decref(in.list);
    free(in.shares[0]);
    free(in.shares[1]);
    free(in.is_explained);
    free(in.queue);
    return result;
}
