#include "measure/camera/photo.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/draw/draw.h"
#include "base/json.h"
#include "image/picture.h"
#include "measure/camera/fit.h"

#define TILE_PX 16 /* shading and distortion count as even across this */
#define LEAST_SCANNED_AREA 200
#define MAX_CLIPPED 0.01
#define MAX_ZOOM 8
#define MAX_EDGES 4096
#define LEAST_STEP 0.05 /* of full scale */
#define MAX_BLUR_PX 1.5

/* Linear sRGB to XYZ under D50, by Bradford's adaptation, from the ICC's sRGB profile. */
static const double to_xyz[3][3] = {
    {0.4361, 0.3851, 0.1430}, {0.2225, 0.7169, 0.0606}, {0.0139, 0.0971, 0.7139}};
static const double to_rgb[3][3] = {
    {3.1339, -1.6169, -0.4906}, {-0.9788, 1.9161, 0.0335}, {0.0719, -0.2290, 1.4052}};

epd_photo *epd_photo_new(const epd_rig *rig, epd_error *err)
{
    const epd_reference *reference = &rig->reference;
    epd_photo *photo = epd_alloc(1, sizeof *photo, err);

    if (!photo)
        return NULL;
    photo->view = rig->view;
    photo->shading = reference->has_card ? reference->card : rig->shading;
    epd_shading_at(&photo->shading, reference->anchor, photo->at_anchor);
    memcpy(photo->balance, reference->balance, sizeof photo->balance);
    photo->gain[0] = photo->gain[1] = photo->gain[2] = 1;
    photo->blur_px = rig->blur_px;
    photo->is_relative = true;
    epd_shot_prepare(&photo->shot, &reference->tone, 1);
    return photo;
}

void epd_photo_free(epd_photo *photo)
{
    if (!photo)
        return;
    epd_frame_free(&photo->shot.frame);
    free(photo->pixels);
    free(photo);
}

unsigned epd_photo_width(const epd_photo *photo)
{
    return photo->view.width;
}

unsigned epd_photo_height(const epd_photo *photo)
{
    return photo->view.height;
}

bool epd_photo_is_relative(const epd_photo *photo)
{
    return photo->is_relative;
}

json_t *epd_photo_json(const epd_photo *photo)
{
    return json_pack("{si si sb so so so}", "width", (int)photo->view.width, "height",
                     (int)photo->view.height, "relative", photo->is_relative, "scale",
                     epd_json_number(epd_view_scale(&photo->view), 3), "blur_px",
                     epd_json_number(photo->blur_px, 2), "lamp",
                     epd_json_number(photo->shot.lamp, 4));
}

/* Reading */

/* From the light at a place in the frame. Stray light is not shaded, so the dark is scaled too. */
static void convert(const epd_photo *photo, epd_point at, bool flatten, const double light[3],
                    double xyz[3])
{
    double boost[3] = {1, 1, 1};

    if (flatten) {
        epd_shading_at(&photo->shading, at, boost);
        for (int i = 0; i < 3; i++)
            boost[i] = photo->at_anchor[i] / boost[i];
    }
    for (int i = 0; i < 3; i++) {
        double sum = -photo->dark[i] * boost[EPD_GREEN];
        for (int k = 0; k < 3; k++)
            sum += to_xyz[i][k] * light[k] * boost[k] * photo->balance[k];
        xyz[i] = photo->gain[i] * sum;
    }
}

/* From `each` by `each` places in every panel pixel. Gives the share that is clipped. */
static double sample_tile(const epd_photo *photo, const epd_window *tile, unsigned each,
                          double light[3])
{
    unsigned count = tile->width * tile->height * each * each, clipped = 0;
    double rgb[3];

    for (unsigned j = 0; j < tile->height * each; j++) {
        for (unsigned i = 0; i < tile->width * each; i++) {
            epd_point at = epd_view_project(&photo->view, tile->x + (i + 0.5) / each,
                                            tile->y + (j + 0.5) / each);
            clipped += !epd_shot_light(&photo->shot, at, rgb);
            for (int k = 0; k < 3; k++)
                light[k] += rgb[k] / count;
        }
    }
    return (double)clipped / count;
}

/* Where a row of the frame enters and leaves the quadrilateral. */
static void cross(const epd_point corners[4], double y, double *left, double *right)
{
    for (int i = 0; i < 4; i++) {
        epd_point a = corners[i], b = corners[(i + 1) % 4];
        if ((a.y <= y) == (b.y <= y))
            continue;
        double x = a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y);
        *left = EPD_MIN(*left, x);
        *right = EPD_MAX(*right, x);
    }
}

/* From every pixel of the frame whose middle is in the tile, which is much quicker. */
static double scan_tile(const epd_photo *photo, const epd_window *tile, double light[3])
{
    const epd_shot *shot = &photo->shot;
    double top = shot->frame.height, bottom = 0, sums[3] = {0};
    size_t count = 0, clipped = 0;
    epd_point corners[4];

    for (unsigned i = 0; i < 4; i++) {
        corners[i] = epd_view_corner(&photo->view, tile, i);
        top = fmin(top, corners[i].y);
        bottom = fmax(bottom, corners[i].y);
    }
    for (unsigned y = (unsigned)fmax(top, 0); y < shot->frame.height && y < bottom; y++) {
        double left = shot->frame.width, right = 0;
        float red = 0, green = 0, blue = 0;

        cross(corners, y + 0.5, &left, &right);
        unsigned x = (unsigned)(EPD_MAX(left, 0) + 0.5);
        unsigned end = (unsigned)(EPD_MIN(right, shot->frame.width) + 0.5);
        for (const uint16_t *at = epd_frame_at(&shot->frame, x, y); x < end; x++, at += 3) {
            red += shot->table[at[0] >> EPD_TONE_SHIFT];
            green += shot->table[at[1] >> EPD_TONE_SHIFT];
            blue += shot->table[at[2] >> EPD_TONE_SHIFT];
            clipped += EPD_MAX(at[0], EPD_MAX(at[1], at[2])) >= EPD_CLIPPED_VALUE;
            count++;
        }
        sums[0] += red;
        sums[1] += green;
        sums[2] += blue;
    }
    if (count == 0)
        return sample_tile(photo, tile, 1, light);
    for (int k = 0; k < 3; k++)
        light[k] = (sums[k] / (double)count - shot->stray) / shot->lamp;
    return (double)clipped / (double)count;
}

static unsigned samples_a_pixel(double scale)
{
    return (unsigned)fmax(1, fmin(4, round(scale * 0.7)));
}

double epd_photo_mean(const epd_photo *photo, const epd_window *region, double xyz[3])
{
    unsigned columns = (region->width + TILE_PX - 1) / TILE_PX;
    unsigned rows = (region->height + TILE_PX - 1) / TILE_PX;
    double scale = epd_view_scale(&photo->view), clipped = 0;

    xyz[0] = xyz[1] = xyz[2] = 0;
    for (unsigned i = 0; i < columns * rows; i++) {
        unsigned left = region->width * (i % columns) / columns;
        unsigned top = region->height * (i / columns) / rows;
        const epd_window tile = {region->x + left, region->y + top,
                                 region->width * (i % columns + 1) / columns - left,
                                 region->height * (i / columns + 1) / rows - top};
        double area = tile.width * tile.height, share = area / (region->width * region->height);
        double light[3] = {0}, part[3];

        clipped += share * (area * scale * scale < LEAST_SCANNED_AREA && area < 64
                                ? sample_tile(photo, &tile, samples_a_pixel(scale), light)
                                : scan_tile(photo, &tile, light));
        convert(
            photo,
            epd_view_project(&photo->view, tile.x + tile.width / 2.0, tile.y + tile.height / 2.0),
            true, light, part);
        for (int k = 0; k < 3; k++)
            xyz[k] += share * part[k];
    }
    return clipped;
}

epd_status epd_photo_read(const epd_photo *photo, const epd_window *region, epd_reading *reading,
                          epd_error *err)
{
    const epd_view *view = &photo->view;
    double xyz[3] = {NAN, NAN, NAN};
    char name[80];

    *reading = epd_reading_from_xyz(xyz);
    epd_format(name, sizeof name, "the region of %u x %u at %u,%u", region->width, region->height,
               region->x, region->y);
    if (!region->width || !region->height || region->x > view->width || region->y > view->height ||
        region->width > view->width - region->x || region->height > view->height - region->y)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s is empty or off the panel: keep within %u x %u",
                        name, view->width, view->height);
    if (!epd_view_sees_all(view, region))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "not found: %s is outside the picture: move the camera back", name);
    if (epd_photo_mean(photo, region, xyz) > MAX_CLIPPED)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "clipping: %s is too bright for the camera: move the lamp if it glares "
                        "there, or else expose less",
                        name);
    *reading = epd_reading_from_xyz(xyz);
    return EPD_OK;
}

const float *epd_photo_pixels(epd_photo *photo, bool flatten, epd_error *err)
{
    const epd_view *view = &photo->view;
    unsigned each = samples_a_pixel(epd_view_scale(view));

    if (photo->pixels && photo->pixels_are_flat == flatten)
        return photo->pixels;
    if (!photo->pixels)
        photo->pixels = epd_alloc((size_t)view->width * view->height, 3 * sizeof(float), err);
    for (unsigned i = 0; photo->pixels && i < view->width * view->height; i++) {
        const epd_window pixel = {i % view->width, i / view->width, 1, 1};
        epd_point at = epd_view_project(view, pixel.x + 0.5, pixel.y + 0.5);
        double light[3] = {0}, xyz[3] = {NAN, NAN, NAN};

        if (epd_view_sees(view, at) && sample_tile(photo, &pixel, each, light) == 0)
            convert(photo, at, flatten, light, xyz);
        for (size_t k = 0; k < 3; k++)
            photo->pixels[3 * (size_t)i + k] = (float)xyz[k];
    }
    photo->pixels_are_flat = flatten;
    return photo->pixels;
}

/* Files */

/* The blur of the sharper among the strongest edges within the panel, whatever it shows; NAN if it
 * has few. Weak edges would seem sharp from their noise. */
static double blur_of(const epd_photo *photo)
{
    const epd_view *view = &photo->view;
    double reach = fmax(4, 8 / epd_view_scale(view)), most = 0;
    double blurs[MAX_EDGES] = {0}, steps[MAX_EDGES] = {0};
    double spacing = fmax(reach / 2, sqrt(2.0 * view->width * view->height / MAX_EDGES));
    int columns = (int)(view->width / spacing) - 1, rows = (int)(view->height / spacing) - 1;
    size_t count = 0, strong = 0;

    for (int i = 0; columns > 0 && i < EPD_MIN(2 * columns * rows, MAX_EDGES); i++) {
        int column = i / 2 % columns + 1, row = i / 2 / columns + 1;
        epd_edge edge = {{column * spacing, row * spacing}, i % 2};

        if (epd_edge_measure(&edge, view, &photo->shot, reach) &&
            fabs(edge.offset_px) < reach / 3) {
            steps[count] = fabs(epd_edge_step(&edge));
            most = fmax(most, steps[count]);
            blurs[count++] = edge.blur_px;
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (steps[i] > fmax(0.4 * most, LEAST_STEP))
            blurs[strong++] = blurs[i];
    }
    return strong >= 8 ? epd_quantile(blurs, strong, 0.25) : (double)NAN;
}

static epd_status fill_from_file(epd_photo *photo, const char *path, const epd_camera_point *points,
                                 size_t count, epd_error *err)
{
    EPD_TRY(epd_image_check_size(photo->view.width, photo->view.height, err));
    EPD_TRY(epd_frame_load(&photo->shot.frame, path, err));
    photo->view.frame_width = photo->shot.frame.width;
    photo->view.frame_height = photo->shot.frame.height;
    EPD_TRY(epd_view_from_points(&photo->view, points, count, err));
    epd_shot_prepare(&photo->shot, &(epd_tone){0}, 1);
    for (int i = 0; i < 3; i++) {
        photo->at_anchor[i] = photo->balance[i] = 1;
        photo->gain[i] = photo->white_pct = 100;
    }
    photo->is_relative = true;
    photo->blur_px = blur_of(photo);
    if (photo->blur_px > MAX_BLUR_PX * fmax(1, 1.3 / epd_view_scale(&photo->view)))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "blur: the sharpest edges in %s spread by %.1f panel pixels: focus, and "
                        "take it again",
                        path, photo->blur_px);
    return EPD_OK;
}

epd_photo *epd_photo_load(const char *path, unsigned width, unsigned height,
                          const epd_camera_point *points, size_t count, epd_error *err)
{
    epd_photo *photo = epd_alloc(1, sizeof *photo, err);

    if (!photo)
        return NULL;
    photo->view = (epd_view){width, height};
    if (fill_from_file(photo, path, points, count, err) == EPD_OK)
        return photo;
    epd_photo_free(photo);
    return NULL;
}

/* The panel's white is drawn at three quarters of the light. What was not measured is blue. */
static void paint(const epd_photo *photo, const float xyz[3], uint8_t rgb[3])
{
    double full_pct = fmin(100, photo->white_pct / 0.75);

    for (int i = 0; i < 3; i++) {
        double light =
            (to_rgb[i][0] * xyz[0] + to_rgb[i][1] * xyz[1] + to_rgb[i][2] * xyz[2]) / full_pct;
        light = isnan(light) ? (i == 2 ? 0.6 : 0.05) : fmax(0, fmin(1, light));
        rgb[i] = (uint8_t)lround(
            255 * (light < 0.0031308 ? 12.92 * light : 1.055 * pow(light, 1 / 2.4) - 0.055));
    }
}

/* Two pixels clear of what it marks, as far as the picture allows. */
static void draw_mark(const epd_picture *picture, const epd_window *mark, unsigned zoom)
{
    const int64_t clear = 2, last_x = picture->width - 1, last_y = picture->height - 1;
    int64_t left = EPD_MAX((mark->x - clear) * zoom - 1, 0);
    int64_t top = EPD_MAX((mark->y - clear) * zoom - 1, 0);
    int64_t right = EPD_MIN((mark->x + clear + mark->width) * zoom, last_x);
    int64_t bottom = EPD_MIN((mark->y + clear + mark->height) * zoom, last_y);

    for (int64_t y = top; y <= bottom; y++) {
        for (int64_t x = left; x <= right; x++) {
            if (x == left || x == right || y == top || y == bottom)
                memcpy(epd_picture_at(picture, (unsigned)x, (unsigned)y), (uint8_t[]){255, 0, 200},
                       3);
        }
    }
}

uint8_t *epd_photo_png(epd_photo *photo, const epd_photo_options *options, size_t *size,
                       epd_error *err)
{
    const epd_photo_options defaults = {0};
    epd_picture picture = {0};
    uint8_t rgb[3];

    options = options ? options : &defaults;
    unsigned zoom = EPD_MAX(1, EPD_MIN(options->zoom, MAX_ZOOM)), width = photo->view.width;
    const float *pixels = epd_photo_pixels(photo, !options->keep_shading, err);
    if (!pixels ||
        epd_picture_new(&picture, width * zoom, photo->view.height * zoom, err) != EPD_OK)
        return NULL;
    for (unsigned i = 0; i < width * photo->view.height; i++) {
        paint(photo, &pixels[3 * (size_t)i], rgb);
        for (unsigned k = 0; k < zoom * zoom; k++)
            memcpy(
                epd_picture_at(&picture, i % width * zoom + k % zoom, i / width * zoom + k / zoom),
                rgb, 3);
    }
    for (size_t i = 0; i < options->mark_count; i++)
        draw_mark(&picture, &options->marks[i], zoom);
    uint8_t *png = epd_png_encode(picture.bytes, picture.width, picture.height, size, err);
    epd_picture_free(&picture);
    return png;
}
