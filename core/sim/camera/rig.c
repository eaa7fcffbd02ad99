#include "sim/camera/rig.h"

#include <string.h>

#include "base/common.h"
#include "sim/chance.h"

#define RADIANS(degrees) ((degrees)*M_PI / 180)

/* The frame's height, in diagonals of the glass, that resolves its pixels in any rotation. */
#define RESOLVING_HEIGHT 2.2

static void choose_size(sim_rig *rig)
{
    static const unsigned usual[][2] = {{640, 480},   {1280, 720},  {1920, 1080},
                                        {1600, 1200}, {2592, 1944}, {3840, 2160}};
    size_t i = 0;

    while (i + 1 < EPD_COUNT(usual) && usual[i][1] < RESOLVING_HEIGHT * rig->diagonal)
        i++;
    rig->is.width = usual[i][0];
    rig->is.height = usual[i][1];
}

static void draw_settings(sim_camera_settings *is, uint64_t *chance)
{
    is->rotation = sim_set_or_between(is->rotation, chance, 0, 360);
    is->mirror = round(sim_set_or_between(is->mirror, chance, 0, 1));
    is->tilt = sim_set_or_between(is->tilt, chance, 0, 25);
    is->fill = sim_set_or_between(is->fill, chance, 80, 92);
    is->distortion = sim_set_or_between(is->distortion, chance, -1, 2);
    is->shading = sim_set_or_between(is->shading, chance, 10, 30);
    is->drift = sim_set_or_between(is->drift, chance, 0.5, 2);
    is->flicker = sim_set_or_between(is->flicker, chance, 0, 10);
    is->stray = sim_set_or_between(is->stray, chance, 0.1, 1);
    is->noise = sim_set_or_between(is->noise, chance, 0.7, 2);
    is->blur = sim_set_or_between(is->blur, chance, 0.5, 0.9);
    is->marks = floor(sim_set_or_between(is->marks, chance, 2, 9));

    double mains = sim_chance(chance) < 0.5 ? 50 : 60;
    int tone = (int)sim_between(chance, SIM_TONE_SRGB, SIM_TONE_LINEAR);
    is->mains = isnan(is->mains) ? mains : is->mains;
    is->tone = is->tone == SIM_TONE_BY_SEED ? tone : is->tone;
}

/* In a row beside one of the glass's longer sides. */
static void lay_tiles(sim_rig *rig)
{
    static const double reflectances_pct[SIM_RIG_TILES] = {3, 9, 18, 36, 59, 90};
    bool is_tall = rig->glass_height > rig->glass_width;
    double pitch = (double)EPD_MAX(rig->glass_width, rig->glass_height) / SIM_RIG_TILES;
    double side = pitch / 2;
    double across = EPD_MIN(rig->glass_width, rig->glass_height) + 1.5 * rig->bezel + side / 2;

    for (int i = 0; i < SIM_RIG_TILES; i++) {
        double along = (i + 0.5) * pitch;
        sim_point centre = is_tall ? (sim_point){across, along} : (sim_point){along, across};
        rig->tiles[i] = (sim_tile){centre, side, reflectances_pct[i]};
    }
}

/* The mapping is `step` after what it was. */
static void then(double mapping[3][3], const double step[3][3])
{
    double product[3][3] = {{0}};

    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3; column++)
            for (int i = 0; i < 3; i++)
                product[row][column] += step[row][i] * mapping[i][column];
    memcpy(mapping, product, sizeof product);
}

static void then_turn(double mapping[3][3], double angle)
{
    then(mapping, (const double[3][3]){
                      {cos(angle), -sin(angle), 0}, {sin(angle), cos(angle), 0}, {0, 0, 1}});
}

static void invert(sim_rig *rig)
{
    double(*m)[3] = rig->to_frame;
    double determinant = 0;

    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3; column++) {
            int a = (row + 1) % 3, b = (row + 2) % 3, c = (column + 1) % 3, d = (column + 2) % 3;
            rig->to_panel[column][row] = m[a][c] * m[b][d] - m[a][d] * m[b][c];
        }
    for (int i = 0; i < 3; i++)
        determinant += m[0][i] * rig->to_panel[i][0];
    for (int i = 0; i < 9; i++)
        rig->to_panel[i / 3][i % 3] /= determinant;
}

static sim_point project(const double m[3][3], sim_point p)
{
    double depth = m[2][0] * p.x + m[2][1] * p.y + m[2][2];
    double nearness = depth > 1e-6 ? 1 / depth : 1e6;
    return (sim_point){(m[0][0] * p.x + m[0][1] * p.y + m[0][2]) * nearness,
                       (m[1][0] * p.x + m[1][1] * p.y + m[1][2]) * nearness};
}

/* The box that the glass and the tiles take up under the mapping so far. */
static void find_extent(const sim_rig *rig, sim_point *low, sim_point *high)
{
    const sim_tile *last = &rig->tiles[SIM_RIG_TILES - 1];
    double right = fmax(rig->glass_width, last->centre.x + last->side / 2);
    double bottom = fmax(rig->glass_height, last->centre.y + last->side / 2);

    *low = *high = project(rig->to_frame, (sim_point){0, 0});
    for (int corner = 1; corner < 4; corner++) {
        sim_point p =
            project(rig->to_frame, (sim_point){corner & 1 ? right : 0, corner & 2 ? bottom : 0});
        *low = (sim_point){fmin(low->x, p.x), fmin(low->y, p.y)};
        *high = (sim_point){fmax(high->x, p.x), fmax(high->y, p.y)};
    }
}

static void zoom_to_fit(sim_rig *rig, uint64_t *chance)
{
    double width = rig->is.width, height = rig->is.height;
    sim_point low, high;

    find_extent(rig, &low, &high);
    double scale = rig->is.fill / 100 * fmin(width / (high.x - low.x), height / (high.y - low.y));
    double x = (width - scale * (high.x - low.x)) * sim_between(chance, 0.3, 0.7) - scale * low.x;
    double y = (height - scale * (high.y - low.y)) * sim_between(chance, 0.3, 0.7) - scale * low.y;
    then(rig->to_frame, (const double[3][3]){{scale, 0, x}, {0, scale, y}, {0, 0, 1}});
    rig->scale = scale * sqrt(cos(RADIANS(rig->is.tilt)));
}

static void aim(sim_rig *rig, uint64_t *chance)
{
    double flip = rig->is.mirror > 0 ? -1 : 1, tilt = RADIANS(rig->is.tilt);
    double axis = sim_between(chance, 0, 2 * M_PI), way = sim_between(chance, 0, 2 * M_PI);
    double distance = sim_between(chance, 2, 4) * rig->diagonal;
    const double centred[3][3] = {
        {flip, 0, -flip * rig->glass_width / 2}, {0, 1, -(double)rig->glass_height / 2}, {0, 0, 1}};

    memcpy(rig->to_frame, centred, sizeof centred);
    then_turn(rig->to_frame, -axis);
    then(rig->to_frame,
         (const double[3][3]){{1, 0, 0}, {0, cos(tilt), 0}, {0, sin(tilt) / distance, 1}});
    then_turn(rig->to_frame, axis + RADIANS(rig->is.rotation));
    zoom_to_fit(rig, chance);

    rig->moved = (sim_point){rig->is.shift * cos(way), rig->is.shift * sin(way)};
    for (int row = 0; row < 3; row++)
        rig->to_frame[row][2] +=
            rig->to_frame[row][0] * rig->moved.x + rig->to_frame[row][1] * rig->moved.y;
    for (sim_tile *tile = rig->tiles; tile < rig->tiles + SIM_RIG_TILES; tile++)
        tile->centre = (sim_point){tile->centre.x - rig->moved.x, tile->centre.y - rig->moved.y};
    invert(rig);
}

static double squared(double x, double y)
{
    return x * x + y * y;
}

/* The light falls as 1 / (1 + falloff x distance^2) from a point on or near the glass. */
static void light(sim_rig *rig, uint64_t *chance)
{
    double width = rig->glass_width, height = rig->glass_height,
           dimmest = 1 - rig->is.shading / 100;
    double x = width * sim_between(chance, -0.75, 0.75),
           y = height * sim_between(chance, -0.75, 0.75);
    double nearest = squared(fmax(fabs(x) - width / 2, 0), fmax(fabs(y) - height / 2, 0));
    double farthest = squared(fabs(x) + width / 2, fabs(y) + height / 2);

    rig->falloff = (1 - dimmest) / (dimmest * farthest - nearest);
    rig->centre_light = 1 / (1 + rig->falloff * squared(x, y));
    rig->brightest = (sim_point){width / 2 + x - rig->moved.x, height / 2 + y - rig->moved.y};
    rig->glare_centre.x = width * sim_between(chance, 0.2, 0.8) - rig->moved.x;
    rig->glare_centre.y = height * sim_between(chance, 0.2, 0.8) - rig->moved.y;
    for (int i = 0; i < 2; i++) {
        rig->drift_s[i] = i ? sim_between(chance, 30, 90) : sim_between(chance, 200, 600);
        rig->drift_phase[i] = sim_between(chance, 0, 2 * M_PI);
    }
    for (int i = 0; i < 3; i++)
        rig->cast[i] = i == 1 ? 1 : sim_between(chance, 0.92, 1.08);
    rig->white_ms = sim_between(chance, 30, 80);
}

void sim_rig_draw(sim_rig *rig, const sim_settings *settings, unsigned glass_width,
                  unsigned glass_height)
{
    uint64_t chance = (uint64_t)settings->seed + (UINT64_C(2) << 32);

    *rig = (sim_rig){.is = settings->camera,
                     .glass_width = glass_width,
                     .glass_height = glass_height,
                     .diagonal = hypot(glass_width, glass_height),
                     .scenery = (uint64_t)settings->seed + (UINT64_C(3) << 32)};
    if (!rig->is.width)
        choose_size(rig);
    draw_settings(&rig->is, &chance);
    rig->bezel = rig->diagonal * sim_between(&chance, 0.035, 0.05);
    lay_tiles(rig);
    aim(rig, &chance);
    light(rig, &chance);
    rig->gamma = sim_between(&chance, 1.7, 2.6);
    rig->bend = sim_between(&chance, 0.2, 0.6);
}

/* How much further from the frame's centre a point would be without the distortion. */
static double stretch(const sim_rig *rig, double x, double y)
{
    return 1 + rig->is.distortion / 25 * squared(x, y) / squared(rig->is.width, rig->is.height);
}

sim_point sim_rig_to_panel(const sim_rig *rig, sim_point in_frame)
{
    sim_point centre = {rig->is.width / 2.0, rig->is.height / 2.0};
    double x = in_frame.x - centre.x, y = in_frame.y - centre.y, by = stretch(rig, x, y);

    return project(rig->to_panel, (sim_point){centre.x + x * by, centre.y + y * by});
}

sim_point sim_rig_to_frame(const sim_rig *rig, sim_point on_panel)
{
    sim_point centre = {rig->is.width / 2.0, rig->is.height / 2.0};
    sim_point ideal = project(rig->to_frame, on_panel);
    double x = ideal.x - centre.x, y = ideal.y - centre.y, by = 1;

    for (int i = 0; i < 20; i++)
        by = stretch(rig, x / by, y / by);
    return (sim_point){centre.x + x / by, centre.y + y / by};
}

double sim_rig_shading(const sim_rig *rig, sim_point on_panel)
{
    double distance = squared(on_panel.x - rig->brightest.x, on_panel.y - rig->brightest.y);
    return 1 / (rig->centre_light * (1 + rig->falloff * distance));
}

double sim_rig_lamp(const sim_rig *rig, double end_s, double exposure_s)
{
    double drift = 0.75 * sin(2 * M_PI * end_s / rig->drift_s[0] + rig->drift_phase[0]) +
                   0.25 * sin(2 * M_PI * end_s / rig->drift_s[1] + rig->drift_phase[1]);
    /* The lamp is brightest twice in each cycle of the mains, which is never quite on frequency. */
    double rate = 4 * M_PI * rig->is.mains * 1.0003;
    double flicker = (sin(rate * end_s) - sin(rate * (end_s - exposure_s))) / (rate * exposure_s);

    return (1 + drift * rig->is.drift / 100) * (1 + flicker * rig->is.flicker / 100);
}

static double srgb(double light)
{
    return light > 0.0031308 ? 1.055 * pow(light, 1 / 2.4) - 0.055 : 12.92 * light;
}

double sim_rig_tone(const sim_rig *rig, double light)
{
    switch (rig->is.tone) {
    case SIM_TONE_SRGB:
        return srgb(light);
    case SIM_TONE_REC709:
        return light < 0.018 ? 4.5 * light : 1.099 * pow(light, 0.45) - 0.099;
    case SIM_TONE_GAMMA:
        return pow(light, 1 / rig->gamma);
    case SIM_TONE_S_CURVE: { /* more contrast in the middle */
        double value = srgb(light);
        return value + rig->bend * (value * value * (3 - 2 * value) - value);
    }
    case SIM_TONE_KNEE: /* less in the highlights */
        return srgb(light * (1 + 2 * rig->bend) / (1 + 2 * rig->bend * light));
    default:
        return light;
    }
}
