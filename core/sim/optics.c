/* The two ways to look at the ink: the meter and the picture. */
#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/common.h"
#include "base/draw/draw.h"
#include "sim/bench.h"
#include "sim/chance.h"
#include "sim/instruments.h"

/* About the Eye-One Pro's 4.5 mm aperture, at these panels' pitch. */
#define SPOT_PIXELS 20U
#define TILE_PCT 90
#define READING_NS (500 * EPD_NS_PER_MS)

/* Most of the noise is in lightness; this much of it is each channel's own. */
#define COLOUR_NOISE 0.2

static double gaussian(uint64_t *chance)
{
    double radius = sqrt(-2 * log(sim_chance(chance)));
    return radius * cos(2 * M_PI * sim_chance(chance));
}

static void look_at_target(epd_sim *sim, int64_t now, double xyz[3])
{
    static const double d50[3] = {0.96422, 1, 0.82521};
    const sim_glass *glass = &sim->module.glass;
    unsigned width = EPD_MIN(SPOT_PIXELS, glass->width);
    unsigned height = EPD_MIN(SPOT_PIXELS, glass->height);

    if (sim->settings.target == SIM_TARGET_PANEL) {
        sim_film_xyz(sim_module_film_at(&sim->module, now), (glass->width - width) / 2,
                     (glass->height - height) / 2, width, height, xyz);
        return;
    }
    for (int i = 0; i < 3; i++)
        xyz[i] = sim->settings.target == SIM_TARGET_WHITE_TILE ? TILE_PCT * d50[i] : 0;
}

void sim_look(epd_sim *sim, int64_t now, double noise, uint64_t *chance, double xyz[3])
{
    look_at_target(sim, now, xyz);

    /* L* is 116 times the cube root of the reflectance, less a constant. */
    double lightness = gaussian(chance);
    for (int i = 0; i < 3; i++) {
        double deviates = lightness + (i == 1 ? 0 : COLOUR_NOISE * gaussian(chance));
        double root = cbrt(xyz[i] / 100) + deviates * noise / 116;
        xyz[i] = 100 * pow(fmax(root, 0), 3);
    }
}

void epd_sim_peek_meter(epd_sim *sim, double xyz[3])
{
    sim_look(sim, sim_channel_catch_up(&sim->channel), sim->settings.noise, &sim->meter_chance,
             xyz);
}

void epd_sim_read_meter(epd_sim *sim, double xyz[3])
{
    sim_host_wait_until(&sim->host, sim_host_now(&sim->host) + READING_NS);
    epd_sim_peek_meter(sim, xyz);
}

epd_status epd_sim_save_picture(epd_sim *sim, const char *path, epd_error *err)
{
    const sim_glass *glass = &sim->module.glass;
    uint8_t *rgb = epd_alloc((size_t)glass->width * glass->height, 3, err);
    if (!rgb)
        return err->status;
    sim_film_picture(sim_module_film_at(&sim->module, sim_channel_catch_up(&sim->channel)), rgb);
    epd_status status =
        epd_png_write(path, rgb, glass->width, glass->height, EPD_FILE_REPLACE, err);
    free(rgb);
    return status;
}
