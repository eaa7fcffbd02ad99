/* The meter, the picture and the light sensor: the ways to look at the ink. */
#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/common.h"
#include "base/draw/draw.h"
#include "sim/bench.h"
#include "sim/chance.h"

/* About the Eye-One Pro's 4.5 mm aperture, at these panels' pitch. */
#define SPOT_PIXELS 20U
#define READING_NS (500 * EPD_NS_PER_MS)

/* Most of the noise is in lightness; this much of it is each channel's own. */
#define COLOUR_NOISE 0.2

void sim_look_at(epd_sim *sim, int64_t now, sim_area area, double xyz[3])
{
    static const double d50[3] = {0.96422, 1, 0.82521};

    if (sim->settings.target == SIM_TARGET_PANEL) {
        const epd_film *film = sim_module_film_at(&sim->module, now);
        sim_defects defects = sim_defects_draw(&sim->settings, &sim->module.glass.film);

        epd_film_xyz(film, area.x, area.y, area.width, area.height, xyz);
        sim_defects_mark_mean(&defects, film, area, xyz);
        return;
    }
    for (int i = 0; i < 3; i++)
        xyz[i] =
            sim->settings.target == SIM_TARGET_WHITE_TILE ? sim->settings.tile_pct * d50[i] : 0;
}

static sim_area spot_on(const epd_film_sheet *sheet)
{
    unsigned width = EPD_MIN(SPOT_PIXELS, sheet->width);
    unsigned height = EPD_MIN(SPOT_PIXELS, sheet->height);

    return (sim_area){(sheet->width - width) / 2, (sheet->height - height) / 2, width, height};
}

/* The target's XYZ at `now`, with Y in per cent and a standard deviation of `noise` L*. */
static void look(epd_sim *sim, int64_t now, double noise, uint64_t *chance, double xyz[3])
{
    sim_look_at(sim, now, spot_on(&sim->module.glass.film), xyz);

    /* L* is 116 times the cube root of the reflectance, less a constant. */
    double lightness = sim_gaussian(chance);
    for (int i = 0; i < 3; i++) {
        double deviates = lightness + (i == 1 ? 0 : COLOUR_NOISE * sim_gaussian(chance));
        double root = cbrt(xyz[i] / 100) + deviates * noise / 116;
        xyz[i] = 100 * pow(fmax(root, 0), 3);
    }
}

void epd_sim_peek_meter(epd_sim *sim, double xyz[3])
{
    look(sim, sim_present(sim), sim->settings.noise, &sim->meter_chance, xyz);
}

void epd_sim_read_meter(epd_sim *sim, double xyz[3])
{
    if (sim->driven_at_pins)
        sim_present(sim);
    sim_host_wait_until(&sim->host, sim_host_now(&sim->host) + READING_NS);
    epd_sim_peek_meter(sim, xyz);
}

epd_status epd_sim_save_picture(epd_sim *sim, const char *path, epd_error *err)
{
    const sim_glass *glass = &sim->module.glass;
    uint8_t *rgb = epd_alloc((size_t)glass->film.width * glass->film.height, 3, err);
    if (!rgb)
        return err->status;
    epd_film_picture(sim_module_film_at(&sim->module, sim_present(sim)), rgb);
    sim_defects defects = sim_defects_draw(&sim->settings, &glass->film);
    sim_defects_mark_picture(&defects, rgb);
    epd_status status =
        epd_png_write(path, rgb, glass->film.width, glass->film.height, EPD_FILE_REPLACE, err);
    free(rgb);
    return status;
}

/* Keeps the two engines and the light sensor in step, because the ink cannot go back in time. */

/* Shorter than the way from a command to the first look that it can cause. */
#define STRIDE_NS (250 * EPD_NS_PER_US)

/* More than any counted command has to do. */
#define ENDLESS (INT64_C(1) << 20)

/* From a perfect white with `lamp` at 1, and from the room. */
#define LAMP_LUX 1870.0
#define STRAY_LUX 9.0

/* The conversion time at which the sensor is as noisy as the meter. */
#define NOMINAL_NS (100.0 * EPD_NS_PER_MS)

static void light_the_sensor(epd_sim *sim)
{
    double shortness = NOMINAL_NS / (double)sim_opt4048_conversion_ns(&sim->sensor);
    double light[3];

    look(sim, sim->sensor.next_event, sim->settings.noise * sqrt(shortness), &sim->sensor_chance,
         light);
    for (int i = 0; i < 3; i++)
        light[i] = light[i] / 100 * LAMP_LUX * sim->settings.lamp + STRAY_LUX;
    sim_opt4048_look(&sim->sensor, light);
}

static void convert_until(epd_sim *sim, int64_t now)
{
    while (sim->sensor.next_event <= now) {
        if (sim->sensor.has_looked)
            sim_opt4048_report(&sim->sensor);
        else
            light_the_sensor(sim);
    }
}

static void follow(sim_engine *engine, const sim_engine *leader, int64_t now)
{
    if (engine != leader)
        sim_engine_run(engine, now, (sim_goal){0});
}

bool sim_run_together(void *bench, sim_engine *leader, int64_t until, sim_goal goal)
{
    epd_sim *sim = bench;
    sim_engine *i2c = &sim->sensor_channel.engine;
    bool may_end_early = goal.room || goal.replies || goal.idle;
    bool i2c_at_rest = i2c->commands.count == 0 && i2c->job.kind == SIM_JOB_NONE;

    for (int64_t now = sim->together_at;;) {
        if (i2c_at_rest && !may_end_early)
            sim_opt4048_skip(&sim->sensor, until);
        now =
            EPD_MIN(i2c_at_rest ? until : EPD_MIN(until, now + STRIDE_NS), sim->sensor.next_event);
        bool met = sim_engine_run(leader, now, goal);
        if (met)
            now = EPD_MIN(now, sim_engine_now(leader));
        follow(i2c, leader, now);
        follow(&sim->channel.engine, leader, now);
        convert_until(sim, now);
        sim->together_at = EPD_MAX(sim->together_at, now);
        if (met || now == until)
            return met;
        i2c_at_rest = i2c->blocked || i2c->job.left > ENDLESS;
    }
}
