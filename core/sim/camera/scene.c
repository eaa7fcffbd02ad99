#include "sim/camera/scene.h"

#include <stdlib.h>

#include "base/common.h"
#include "sim/chance.h"

#define CLUTTER 14
#define BORDER_PIXELS 2
#define MAX_BLUR 12.0 /* in panel pixels, to bound the work */

/* A rectangle, or the ellipse in it. */
typedef struct {
    sim_point centre;
    double width, height, angle;
    bool is_round;
} shape;

typedef struct {
    int left, top, right, bottom; /* in cells; the last two are just outside */
} box;

static sim_rgb grey(double reflectance)
{
    float value = (float)reflectance;
    return (sim_rgb){value, value, value};
}

static double within(double value, double low, double high)
{
    return value < low ? low : value > high ? high : value;
}

static box box_around(const sim_scene *scene, sim_point centre, double across, double down)
{
    double x = centre.x - scene->left, y = centre.y - scene->top;
    return (box){(int)within(x - across, 0, scene->width), (int)within(y - down, 0, scene->height),
                 (int)within(x + across + 1, 0, scene->width),
                 (int)within(y + down + 1, 0, scene->height)};
}

static sim_rgb *cell(const sim_scene *scene, sim_rgb *cells, int x, int y)
{
    return cells + (ptrdiff_t)y * scene->width + x;
}

static void paint(sim_scene *scene, shape s, sim_rgb colour)
{
    double c = cos(s.angle), n = sin(s.angle), a = s.width / 2, b = s.height / 2;
    box area =
        box_around(scene, s.centre, fabs(a * c) + fabs(b * n) + 1, fabs(a * n) + fabs(b * c) + 1);

    for (int y = area.top; y < area.bottom; y++)
        for (int x = area.left; x < area.right; x++) {
            double dx = x + scene->left + 0.5 - s.centre.x, dy = y + scene->top + 0.5 - s.centre.y;
            double u = fabs(dx * c + dy * n), v = fabs(dy * c - dx * n);
            double inside = s.is_round
                                ? (1 - sqrt(u * u / (a * a) + v * v / (b * b))) * EPD_MIN(a, b)
                                : EPD_MIN(a - u, b - v);
            sim_rgb *at = cell(scene, scene->sharp, x, y);

            if (inside > -0.5)
                *at += (colour - *at) * (float)within(inside + 0.5, 0, 1);
        }
}

/* Tools, cables, cups and paper, which stay where they are when the panel moves. */
static void paint_clutter(sim_scene *scene, const sim_rig *rig, uint64_t *chance)
{
    sim_rgb table = grey(sim_between(chance, 0.03, 0.4));

    table[2] *= (float)sim_between(chance, 0.5, 1.1);
    for (ptrdiff_t i = 0; i < (ptrdiff_t)scene->width * scene->height; i++)
        scene->sharp[i] = table;
    for (int i = 0; i < CLUTTER; i++) {
        bool is_cable = i % 4 == 3;
        sim_rgb colour = grey(0.02 + 0.75 * pow(sim_chance(chance), 3));
        shape s = {.is_round = i % 4 == 1};

        s.centre.x =
            rig->glass_width / 2.0 - rig->moved.x + rig->diagonal * sim_between(chance, -0.9, 0.9);
        s.centre.y =
            rig->glass_height / 2.0 - rig->moved.y + rig->diagonal * sim_between(chance, -0.9, 0.9);
        s.width = rig->diagonal * sim_between(chance, 0.1, 0.45) * (is_cable ? 3 : 1);
        s.height = rig->diagonal * sim_between(chance, 0.1, 0.45) * (is_cable ? 0.06 : 1);
        s.angle = sim_between(chance, 0, M_PI);
        for (int channel = 0; channel < 3 && i % 3 == 0; channel++)
            colour[channel] = (float)sim_between(chance, 0.02, 0.5);
        paint(scene, s, colour);
    }
}

static shape around_glass(const sim_rig *rig, double margin)
{
    return (shape){{rig->glass_width / 2.0, rig->glass_height / 2.0},
                   rig->glass_width + 2 * margin,
                   rig->glass_height + 2 * margin};
}

/* Screws, print and dirt, on the bezel and beside it. */
static void paint_marks(sim_scene *scene, const sim_rig *rig, uint64_t *chance)
{
    for (int i = 0; i < (int)rig->is.marks; i++) {
        double size = rig->bezel * sim_between(chance, 0.3, 0.9);
        shape ring = around_glass(rig, BORDER_PIXELS + size + rig->bezel * sim_chance(chance));
        double along = sim_between(chance, -0.5, 0.5), side = sim_chance(chance) < 0.5 ? -0.5 : 0.5;
        sim_point centre = {ring.centre.x + ring.width * (i % 2 ? along : side),
                            ring.centre.y + ring.height * (i % 2 ? side : along)};

        paint(scene, (shape){centre, size, size, 0, i % 3 == 0}, grey(0.025));
    }
}

static void paint_module(sim_scene *scene, const sim_rig *rig, uint64_t *chance)
{
    double width = rig->glass_width, bezel = rig->bezel;
    double bezel_grey = sim_chance(chance) < 0.25 ? 0.04 : sim_between(chance, 0.25, 0.55);
    double border_grey = sim_chance(chance) < 0.3 ? 0.03 : sim_between(chance, 0.15, 0.35);

    /* The flat cable, and the ledge of glass that carries the controller. */
    paint(scene, (shape){{width / 2, -5 * bezel}, width / 2, 8 * bezel},
          (sim_rgb){0.4F, 0.15F, 0.02F});
    paint(scene, (shape){{width / 2, -bezel}, width + 2 * bezel, 3 * bezel}, grey(0.12));
    paint(scene, around_glass(rig, bezel), grey(bezel_grey));
    paint_marks(scene, rig, chance);
    paint(scene, around_glass(rig, BORDER_PIXELS), grey(border_grey));
    for (const sim_tile *tile = rig->tiles; tile < rig->tiles + SIM_RIG_TILES; tile++)
        paint(scene, (shape){tile->centre, tile->side, tile->side},
              grey(tile->reflectance_pct / 100));
}

/* Sampling between cells blurs by up to a box of one cell. The kernel adds the variance that is
 * still lacking, as many small steps of diffusion. */
static epd_status make_kernel(sim_scene *scene, const sim_rig *rig, epd_error *err)
{
    double blur = fmin(rig->is.blur / rig->scale, MAX_BLUR);

    scene->edge = within(blur * sqrt(12), 0.01, 1);
    double variance = fmax(blur * blur - 1.0 / 12, 0);
    int steps = (int)ceil(3 * variance);
    scene->radius = EPD_MIN(steps, (int)ceil(4 * blur));

    int size = 2 * scene->radius + 1;
    float *kernel = scene->kernel = epd_alloc((size_t)size, sizeof *kernel, err);
    if (!kernel)
        return err->status;
    kernel[scene->radius] = 1;
    for (int step = 0; step < steps; step++) {
        float share = (float)(variance / steps / 2), inflow = 0;
        for (int i = 0; i < size; i++) {
            float outflow = i + 1 < size ? share * (kernel[i] - kernel[i + 1]) : 0;
            kernel[i] += inflow - outflow;
            inflow = outflow;
        }
    }
    return EPD_OK;
}

static void blur_one_way(const sim_scene *scene, sim_rgb *from, sim_rgb *to, box area, bool is_down)
{
    int last = (is_down ? scene->height : scene->width) - 1, radius = scene->radius;
    ptrdiff_t step = is_down ? scene->width : 1;

    for (int y = area.top; y < area.bottom; y++)
        for (int x = area.left; x < area.right; x++) {
            const sim_rgb *centre = cell(scene, from, x, y);
            int place = is_down ? y : x;
            sim_rgb sum = {0};

            for (int i = -radius; i <= radius; i++)
                sum += scene->kernel[radius + i] *
                       centre[step * EPD_MAX(-place, EPD_MIN(i, last - place))];
            *cell(scene, to, x, y) = sum;
        }
}

static void blur(sim_scene *scene, box area)
{
    blur_one_way(scene, scene->sharp, scene->spare, area, false);
    blur_one_way(scene, scene->spare, scene->soft, area, true);
}

/* As much of the plane as the frame shows, up to a diagonal from the glass. */
static void choose_extent(sim_scene *scene, const sim_rig *rig)
{
    sim_point low = {-1, -1}, high = {rig->glass_width + 1, rig->glass_height + 1};

    for (unsigned row = 0; row < 3; row++)
        for (unsigned column = 0; column < 3; column++) {
            sim_point p = sim_rig_to_panel(
                rig, (sim_point){rig->is.width * column / 2.0, rig->is.height * row / 2.0});
            low = (sim_point){fmin(low.x, p.x), fmin(low.y, p.y)};
            high = (sim_point){fmax(high.x, p.x), fmax(high.y, p.y)};
        }
    scene->left = (int)fmax(low.x, -rig->diagonal) - 2;
    scene->top = (int)fmax(low.y, -rig->diagonal) - 2;
    scene->width = (int)fmin(high.x, rig->glass_width + rig->diagonal) + 2 - scene->left;
    scene->height = (int)fmin(high.y, rig->glass_height + rig->diagonal) + 2 - scene->top;
}

epd_status sim_scene_build(sim_scene *scene, const sim_rig *rig, epd_error *err)
{
    uint64_t chance = rig->scenery;

    choose_extent(scene, rig);
    size_t cells = (size_t)scene->width * (size_t)scene->height;
    scene->sharp = epd_alloc(3 * cells, sizeof(sim_rgb), err);
    if (!scene->sharp)
        return err->status;
    scene->soft = scene->sharp + cells;
    scene->spare = scene->soft + cells;
    EPD_TRY(make_kernel(scene, rig, err));
    paint_clutter(scene, rig, &chance);
    paint_module(scene, rig, &chance);
    blur(scene, (box){0, 0, scene->width, scene->height});
    return EPD_OK;
}

void sim_scene_release(sim_scene *scene)
{
    free(scene->sharp);
    free(scene->kernel);
    *scene = (sim_scene){0};
}

/* The sensor has sRGB's primaries. The matrix is from D50, by Bradford's adaptation. */
static sim_rgb rgb_of(const float xyz[3])
{
    return (xyz[0] * (sim_rgb){3.1338561F, -0.9787684F, 0.0719453F} +
            xyz[1] * (sim_rgb){-1.6168667F, 1.9161415F, -0.2289914F} +
            xyz[2] * (sim_rgb){-0.4906146F, 0.0334540F, 1.4052427F}) *
           0.01F;
}

static void paint_dust(sim_scene *scene, const sim_rig *rig)
{
    uint64_t chance = ~rig->scenery;

    for (int i = 0; i < (int)rig->is.dust; i++) {
        shape speck = {.is_round = true};

        speck.centre.x = sim_between(&chance, 2, rig->glass_width - 2.0);
        speck.centre.y = sim_between(&chance, 2, rig->glass_height - 2.0);
        speck.width = speck.height = sim_between(&chance, 0.5, 1.5);
        paint(scene, speck, grey(0.04));
    }
}

/* The lamp's own image in the front of the glass: it adds the same light to black as to white. */
static void add_glare(sim_scene *scene, const sim_rig *rig)
{
    double spread = 0.07 * rig->diagonal;

    for (int y = 0; y < (int)rig->glass_height; y++)
        for (int x = 0; x < (int)rig->glass_width; x++) {
            double away =
                hypot(x + 0.5 - rig->glare_centre.x, y + 0.5 - rig->glare_centre.y) / spread;
            *cell(scene, scene->sharp, x - scene->left, y - scene->top) +=
                grey(rig->is.glare / 100 * exp(-away * away / 2));
        }
}

void sim_scene_show(sim_scene *scene, const sim_rig *rig, const float *xyz, bool is_card)
{
    shape reach = around_glass(rig, scene->radius);

    for (int y = 0; y < (int)rig->glass_height; y++)
        for (int x = 0; x < (int)rig->glass_width; x++, xyz += 3)
            *cell(scene, scene->sharp, x - scene->left, y - scene->top) = rgb_of(xyz);
    if (!is_card)
        paint_dust(scene, rig);
    if (!is_card && rig->is.glare > 0)
        add_glare(scene, rig);
    blur(scene, box_around(scene, reach.centre, reach.width / 2, reach.height / 2));
}
