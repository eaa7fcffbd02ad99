#include "sim/camera/imager.h"

#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/common.h"
#include "sim/bench.h"
#include "sim/camera/scene.h"
#include "sim/camera/truth.h"
#include "sim/chance.h"

#define TONE_STEPS 16384
#define NOISE_BITS 11
#define SHADING_ONE 4096
#define SPAN 8         /* pixels of a row, between which the mapping is taken as straight */
#define READOUT_S 0.03 /* of the rolling shutter, from the first row to the last */
#define LONGEST_MS 200 /* of an automatic exposure */
#define MID_GREY 0.18  /* what automatic exposure makes of the mean */

/* A count of 255 in sRGB at mid-grey, in light; and the light whose shot noise equals the noise of
 * reading a pixel. */
#define COUNT_AT_MID_GREY 0.0033
#define READ_NOISE_LIGHT 0.01F

/* Where a pixel of the frame looks: between a cell, the next one and the two below them. */
typedef struct {
    uint32_t cell;
    uint8_t right, down; /* the weights of the further cells, of 255 */
    uint16_t shading;
} ray;

struct sim_imager {
    sim_rig rig;
    sim_scene scene;
    unsigned binning, width, height; /* binning is 0 while there is no mapping */
    ray *rays;
    float *xyz;
    uint64_t chance;
    float tone[TONE_STEPS + 1];
    sim_rgb noise[1 << NOISE_BITS];
};

sim_imager *sim_imager_new(epd_error *err)
{
    sim_imager *imager = epd_alloc(1, sizeof *imager, err);
    uint64_t chance = 0;

    /* Mostly in brightness. Each entry has its opposite, so that the mean is exactly 0. */
    for (size_t i = 0; imager && i < EPD_COUNT(imager->noise); i += 2) {
        double common = sim_gaussian(&chance);
        for (int channel = 0; channel < 3; channel++)
            imager->noise[i][channel] = (float)(0.95 * common + 0.45 * sim_gaussian(&chance));
        imager->noise[i + 1] = -imager->noise[i];
    }
    return imager;
}

static void forget_mapping(sim_imager *imager)
{
    sim_scene_release(&imager->scene);
    free(imager->rays);
    free(imager->xyz);
    imager->rays = NULL;
    imager->xyz = NULL;
    imager->binning = 0;
}

void sim_imager_free(sim_imager *imager)
{
    if (imager)
        forget_mapping(imager);
    free(imager);
}

typedef int32_t whole_numbers __attribute__((vector_size(16)));

/* Each member, between 0 and that of `top`. */
static inline sim_rgb limited(sim_rgb value, sim_rgb top)
{
    whole_numbers is_below = value < top;
    return (sim_rgb)(((whole_numbers)value & is_below & (value > 0)) |
                     ((whole_numbers)top & ~is_below));
}

static inline whole_numbers truncated(sim_rgb value)
{
    return __builtin_convertvector(value, whole_numbers);
}

/* A pixel's place among the centres of the cells, across and down, and its shading. */
static sim_rgb trace(const sim_imager *imager, unsigned x, unsigned y, unsigned binning)
{
    sim_point p =
        sim_rig_to_panel(&imager->rig, (sim_point){(x + 0.5) * binning, (y + 0.5) * binning});

    return (sim_rgb){(float)(p.x - imager->scene.left - 0.5),
                     (float)(p.y - imager->scene.top - 0.5),
                     (float)(SHADING_ONE * sim_rig_shading(&imager->rig, p) + 0.5)};
}

static void trace_rays(sim_imager *imager, unsigned binning)
{
    const sim_scene *scene = &imager->scene;
    const sim_rgb last = {(float)scene->width - 1.01F, (float)scene->height - 1.01F, UINT16_MAX};
    const float steepness = (float)(255 / scene->edge);
    ray *r = imager->rays;

    for (unsigned y = 0; y < imager->height; y++) {
        sim_rgb from = {0}, to = trace(imager, 0, y, binning);

        for (unsigned x = 0; x < imager->width; x++, r++) {
            if (x % SPAN == 0) {
                from = to;
                to = trace(imager, x + SPAN, y, binning);
            }
            sim_rgb place = limited(from + (to - from) * ((float)(x % SPAN) * (1.0F / SPAN)), last);
            whole_numbers whole = truncated(place);
            sim_rgb past_edge = place - __builtin_convertvector(whole, sim_rgb) - 0.5F;
            whole_numbers weights =
                truncated(limited(past_edge * steepness + 128, (sim_rgb){255, 255}));

            *r = (ray){(uint32_t)(whole[1] * scene->width + whole[0]), (uint8_t)weights[0],
                       (uint8_t)weights[1], (uint16_t)whole[2]};
        }
    }
}

static bool is_same_rig(const sim_rig *a, const sim_rig *b)
{
    return a->scenery == b->scenery && a->is.tone == b->is.tone &&
           memcmp(&a->is, &b->is, offsetof(sim_camera_settings, width)) == 0;
}

/* The slow part, which is done again only after a change to the rig. */
static epd_status map(sim_imager *imager, const sim_rig *rig, unsigned binning, epd_error *err)
{
    if (imager->binning == binning && is_same_rig(&imager->rig, rig))
        return EPD_OK;
    forget_mapping(imager);
    if (imager->rig.scenery != rig->scenery)
        imager->chance = rig->scenery << 1;
    imager->rig = *rig;
    imager->width = sim_binned_width(rig->is.width, binning);
    imager->height = rig->is.height / binning;
    EPD_TRY(sim_scene_build(&imager->scene, rig, err));
    imager->rays = epd_alloc((size_t)imager->width * imager->height, sizeof(ray), err);
    imager->xyz = epd_alloc((size_t)rig->glass_width * rig->glass_height, 3 * sizeof(float), err);
    if (!imager->rays || !imager->xyz)
        return err->status;
    trace_rays(imager, binning);
    for (int i = 0; i <= TONE_STEPS; i++)
        imager->tone[i] = (float)sim_rig_tone(rig, (double)i / TONE_STEPS);
    imager->binning = binning;
    return EPD_OK;
}

static inline sim_rgb light_of(const sim_scene *scene, const ray *r)
{
    const sim_rgb *above = scene->soft + r->cell, *below = above + scene->width;
    float right = (float)r->right * (1.0F / 255), down = (float)r->down * (1.0F / 255);
    sim_rgb upper = above[0] + (above[1] - above[0]) * right;
    sim_rgb lower = below[0] + (below[1] - below[0]) * right;

    return (upper + (lower - upper) * down) * ((float)r->shading * (1.0F / SHADING_ONE));
}

static sim_rgb mean_light(const sim_imager *imager)
{
    sim_rgb sum = {0};
    float count = 0;

    for (size_t i = 0; i < (size_t)imager->width * imager->height; i += 61) {
        sum += light_of(&imager->scene, &imager->rays[i]);
        count++;
    }
    return sum / count;
}

/* How one row turns light into bytes. */
typedef struct {
    sim_rgb veil, scale;
    float noise;
    sim_rgb zero, from_red, from_green, from_blue; /* each as Y, U and V */
} response;

static void expose_row(const sim_imager *imager, const ray *rays, response how, uint64_t dice,
                       uint8_t *restrict out)
{
    for (const ray *end = rays + imager->width; rays < end; out += 4) {
        sim_rgb yuv[2];

        for (size_t i = 0; i < 2; i++) {
            sim_rgb light = (light_of(&imager->scene, rays++) + how.veil) * how.scale;

            dice = dice * UINT64_C(6364136223846793005) + 1;
            light += imager->noise[dice >> (64 - NOISE_BITS)] *
                     (how.noise * sqrtf(fabsf(light[1]) + READ_NOISE_LIGHT));
            whole_numbers steps = truncated(limited(light, (sim_rgb){1, 1, 1}) * TONE_STEPS + 0.5F);
            yuv[i] = how.zero + how.from_red * imager->tone[steps[0]] +
                     how.from_green * imager->tone[steps[1]] +
                     how.from_blue * imager->tone[steps[2]];
        }
        whole_numbers shared = truncated((yuv[0] + yuv[1]) * 0.5F);
        out[0] = (uint8_t)yuv[0][0];
        out[1] = (uint8_t)EPD_MIN(shared[1], 255);
        out[2] = (uint8_t)yuv[1][0];
        out[3] = (uint8_t)EPD_MIN(shared[2], 255);
    }
}

/* BT.601. The halves round to the nearest count. */
static response encoding(bool is_full_range)
{
    sim_rgb span = is_full_range ? (sim_rgb){255, 255, 255} : (sim_rgb){219, 224, 224};

    return (response){.zero = {is_full_range ? 0.5F : 16.5F, 128.5F, 128.5F},
                      .from_red = span * (sim_rgb){0.299F, -0.168736F, 0.5F},
                      .from_green = span * (sim_rgb){0.587F, -0.331264F, -0.418688F},
                      .from_blue = span * (sim_rgb){0.114F, 0.5F, -0.081312F}};
}

static void expose(sim_imager *imager, const sim_shot *shot, double lamp, double now_s,
                   uint8_t *yuyv)
{
    const sim_rig *rig = &imager->rig;
    sim_rgb mean = mean_light(imager), balance = {0};
    double per_ms = 0.68 / 0.35 / rig->white_ms * lamp * shot->gain;
    double exposure_ms = isnan(shot->exposure_ms)
                             ? MID_GREY / fmax(mean[1] * per_ms, MID_GREY / LONGEST_MS)
                             : shot->exposure_ms;
    response how = encoding(shot->is_full_range);

    how.veil = mean * (float)(rig->is.stray / 100);
    how.noise = (float)(rig->is.noise * COUNT_AT_MID_GREY *
                        sqrt(shot->gain / (MID_GREY + READ_NOISE_LIGHT)));
    for (int i = 0; i < 3; i++)
        balance[i] =
            shot->auto_white_balance ? mean[1] / fmaxf(mean[i], 1e-6F) : (float)rig->cast[i];
    for (unsigned y = 0; y < imager->height; y++) {
        double end_s = now_s - READOUT_S * (1 - (double)y / imager->height);

        how.scale =
            balance * (float)(per_ms * exposure_ms * sim_rig_lamp(rig, end_s, exposure_ms / 1000));
        expose_row(imager, imager->rays + (size_t)y * imager->width, how,
                   (uint64_t)(sim_chance(&imager->chance) * 0x1p63), yuyv + y * shot->row_bytes);
    }
}

epd_status sim_imager_shoot(sim_imager *imager, epd_sim *sim, const sim_shot *shot, uint8_t *yuyv,
                            epd_error *err)
{
    sim_rig rig = sim_true_rig(sim);

    EPD_TRY(map(imager, &rig, shot->binning, err));
    sim_true_picture(sim, imager->xyz);
    sim_scene_show(&imager->scene, &rig, imager->xyz, sim->settings.target != SIM_TARGET_PANEL);
    expose(imager, shot, sim->settings.lamp, (double)sim_present(sim) / (double)EPD_NS_PER_S, yuyv);
    return EPD_OK;
}
