/* What a sound panel would look like in each photo, and how each pixel differs from that.
 *
 * A sound panel is a quadratic surface, fitted to the photo itself. Scaling each pixel between its
 * own white and black would hide every defect, and the chart's finer shading a broad blotch. */
#include <math.h>
#include <stdlib.h>

#include "base/common.h"
#include "measure/camera/defects/inspection.h"
#include "measure/camera/fit.h"
#include "measure/camera/photo.h"

#define GRID 20      /* places each way, to which the surface is fitted */
#define SAMPLES 2000 /* pixels that stand for the whole panel in a median */
#define LEAST_PCT 0.05
#define MAX_BLACK 0.6   /* of white */
#define MAX_SHADING 1.6 /* times the median, either way */
#define MAX_NOISE 0.04

static epd_status check_seen(const epd_inspection *in, const epd_photo *photo, const float *xyz,
                             epd_error *err)
{
    if (!epd_view_sees_all(&photo->view,
                           &(epd_window){0, 0, photo->view.width, photo->view.height}))
        return EPD_FAIL(
            err, EPD_ERR_DEVICE,
            "not found: part of the panel is outside the picture: move the camera back");
    for (int i = 0; i < in->width * in->height; i++) {
        if (isnan(xyz[3 * (size_t)i + 1]))
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "clipping: pixel %d,%d is too bright for the camera: wipe the glass, "
                            "move the lamp if it glares there, or else expose less",
                            i % in->width, i / in->width);
    }
    return EPD_OK;
}

static double light_at(const epd_inspection *in, const float *xyz, int x, int y)
{
    return fmax(xyz[3 * (size_t)(y * in->width + x) + 1], LEAST_PCT);
}

static bool fit_surface(epd_inspection *in, int on, const epd_view *view, const float *xyz,
                        epd_shading *surface)
{
    enum {
        SIDE = 5,
        MARGIN = EPD_RIM_PX + SIDE / 2
    };
    epd_light_sample samples[GRID * GRID];
    double levels[GRID * GRID], near[SIDE * SIDE];

    for (int i = 0; i < GRID * GRID; i++) {
        int x = MARGIN + (in->width - 1 - 2 * MARGIN) * (i % GRID) / (GRID - 1);
        int y = MARGIN + (in->height - 1 - 2 * MARGIN) * (i / GRID) / (GRID - 1);

        for (int k = 0; k < SIDE * SIDE; k++)
            near[k] = light_at(in, xyz, x + k % SIDE - SIDE / 2, y + k / SIDE - SIDE / 2);
        levels[i] = epd_quantile(near, EPD_COUNT(near), 0.5);
        samples[i] = (epd_light_sample){epd_view_project(view, x + 0.5, y + 0.5),
                                        {levels[i], levels[i], levels[i]}};
    }
    in->level_pct[on] = epd_quantile(levels, EPD_COUNT(levels), 0.5);

    /* A broad dead band would bend the surface so far that it no longer stood out. */
    size_t kept = 0;
    for (size_t i = 0; i < EPD_COUNT(samples); i++) {
        if (fabs(log(samples[i].rgb[0] / in->level_pct[on])) < log(MAX_SHADING))
            samples[kept++] = samples[i];
    }
    return epd_shading_fit(surface, view, samples, kept, 2);
}

/* Spread over the panel in steps of the golden ratio, so that no pattern lines up with them. */
static int sample_place(const epd_inspection *in, int i)
{
    int x = (int)(fmod(i * 0.6180339887, 1) * (in->width - 1));

    return i * in->height / SAMPLES * in->width + x;
}

/* The chart came just before the photos. Its ghost is for the figure `ghosting` to judge. */
static epd_status remove_chart(const epd_inspection *in, float *shares, epd_error *err)
{
    double values[2][SAMPLES];
    size_t counts[2] = {0};
    epd_chart chart;
    epd_error why;

    if (epd_chart_plan(&chart, (unsigned)in->width, (unsigned)in->height, &why) != EPD_OK)
        return EPD_OK;
    epd_image *image = epd_chart_draw(&chart, (unsigned)in->width, (unsigned)in->height, err);
    if (!image)
        return err->status;
    const uint8_t *inks = epd_image_pixels(image);
    for (int i = 0; i < SAMPLES; i++) {
        int at = sample_place(in, i), is_black = inks[at] == EPD_INK_BLACK;
        values[is_black][counts[is_black]++] = shares[at];
    }
    const float ghosts[2] = {(float)epd_quantile(values[0], counts[0], 0.5),
                             (float)epd_quantile(values[1], counts[1], 0.5)};
    for (int at = 0; at < in->width * in->height; at++)
        shares[at] -= ghosts[inks[at] == EPD_INK_BLACK];
    epd_image_free(image);
    return EPD_OK;
}

/* What the border does to the pixels at this depth. It is alike on all four sides, and a dead line
 * along one of them is not. */
static double rim_share(const epd_inspection *in, const float *shares, int depth)
{
    double sides[4], along[GRID];

    for (int side = 0; side < 4; side++) {
        for (int i = 0; i < GRID; i++) {
            int x = in->width * (2 * i + 1) / (2 * GRID), y = in->height * (2 * i + 1) / (2 * GRID);

            if (side < 2)
                x = side % 2 ? in->width - 1 - depth : depth;
            else
                y = side % 2 ? in->height - 1 - depth : depth;
            along[i] = shares[y * in->width + x];
        }
        sides[side] = epd_quantile(along, GRID, 0.5);
    }
    epd_quantile(sides, 4, 0.5);
    return (sides[1] + sides[2]) / 2;
}

static void remove_border(const epd_inspection *in, float *shares)
{
    double rim[EPD_RIM_PX + 1] = {0};

    for (int depth = 0; depth < EPD_RIM_PX; depth++)
        rim[depth] = rim_share(in, shares, depth);
    for (int y = 0; y < in->height; y++) {
        double down = rim[EPD_MIN(EPD_MIN(y, in->height - 1 - y), EPD_RIM_PX)];

        for (int x = 0; x < in->width; x++) {
            double across = rim[EPD_MIN(EPD_MIN(x, in->width - 1 - x), EPD_RIM_PX)];
            shares[y * in->width + x] -= (float)(down + across - down * across);
        }
    }
}

static epd_status check_noise(const epd_inspection *in, const float *shares, epd_error *err)
{
    double steps[SAMPLES];

    for (int i = 0; i < SAMPLES; i++)
        steps[i] = fabsf(shares[sample_place(in, i) + 1] - shares[sample_place(in, i)]);
    /* The median step between two normal values is 0.95 of their standard deviation. */
    double noise = epd_quantile(steps, SAMPLES, 0.5) / 0.95;
    if (noise > MAX_NOISE)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "noise: pixels scatter by %.1f%% of white less black, and %.0f%% is the "
                        "most: add light, or average more frames",
                        100 * noise, 100 * MAX_NOISE);
    return EPD_OK;
}

epd_status epd_inspection_map(epd_inspection *in, epd_photo *const photos[2], epd_error *err)
{
    epd_shading surfaces[2];
    const float *xyz[2];
    double sound[3];

    for (int on = 0; on < 2; on++) {
        xyz[on] = epd_photo_pixels(photos[on], false, err);
        if (!xyz[on])
            return err->status;
        EPD_TRY(check_seen(in, photos[on], xyz[on], err));
        if (!fit_surface(in, on, &photos[on]->view, xyz[on], &surfaces[on]))
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "not found: a photo is not of a plain panel: show white, and black");
    }
    if (in->level_pct[EPD_ON_BLACK] > MAX_BLACK * in->level_pct[EPD_ON_WHITE])
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "contrast: black has %.0f%% of white's light, which is too much to show a "
                        "dead pixel: check the waveform, and light the panel from the side",
                        100 * in->level_pct[EPD_ON_BLACK] / in->level_pct[EPD_ON_WHITE]);
    for (int on = 0; on < 2; on++) {
        double gain = in->level_pct[on] / epd_inspection_swing(in, on);

        for (int i = 0; i < in->width * in->height; i++) {
            int x = i % in->width, y = i / in->width;

            epd_shading_at(&surfaces[on], epd_view_project(&photos[on]->view, x + 0.5, y + 0.5),
                           sound);
            in->shares[on][i] = (float)(gain * (light_at(in, xyz[on], x, y) / sound[0] - 1));
        }
        EPD_TRY(check_noise(in, in->shares[on], err));
        EPD_TRY(remove_chart(in, in->shares[on], err));
        remove_border(in, in->shares[on]);
    }
    return EPD_OK;
}
