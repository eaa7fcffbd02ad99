/* Which meter a bench has, and where its calibration comes from. */
#include "bench/parts.h"

#include <string.h>
#include <strings.h>

#include "base/clock.h"
#include "base/common.h"
#include "measure/camera/camera.h"
#include "measure/meter/meter.h"
#include "measure/opt4048/opt4048.h"
#include "sim/bench.h"

#define VIRTUAL_TILE_PCT 90
#define SAMPLE_PERIOD_NS (4 * EPD_NS_PER_MS)

const char *epd_spec_argument(const char *spec, const char *kind)
{
    size_t length = strlen(kind);

    if (!spec || strncasecmp(spec, kind, length) != 0 || (spec[length] && spec[length] != ':'))
        return NULL;
    return spec + length + (spec[length] == ':');
}

const epd_bench_loader *epd_bench_need_loader(const epd_bench *bench, epd_error *err)
{
    const epd_bench_loader *loader = epd_bench_choices(bench)->loader;

    if (!loader)
        epd_error_set(err, EPD_ERR_UNSUPPORTED,
                      "this bench cannot load lua:FILE: give it epd_script_loader()");
    return loader;
}

static epd_status aim_virtual_meter(void *bench, const char *target, epd_error *err)
{
    epd_sim *sim = epd_bench_sim(bench, err);

    return sim ? epd_sim_set(sim, "target", target, err) : err->status;
}

/* Under --sim, a camera is the virtual one unless a command or a file gives its pictures. */
static bool takes_real_pictures(const epd_meter *meter)
{
    const char *source = epd_spec_argument(epd_meter_name(meter), "camera");

    return epd_spec_argument(source, "command") || epd_spec_argument(source, "file");
}

void epd_bench_equip_meter(epd_bench *bench, epd_meter *meter)
{
    /* A program, a script or a person reads something real, even beside the virtual bench. */
    bool is_virtual = epd_bench_is_simulated(bench) && epd_meter_is_relative(meter) &&
                      !takes_real_pictures(meter);
    const epd_calibration_setup setup = {.console = epd_bench_console(bench),
                                         .path = epd_bench_choices(bench)->calibration,
                                         .aim = is_virtual ? aim_virtual_meter : NULL,
                                         .user = bench,
                                         .tile_xyz = {0, VIRTUAL_TILE_PCT, 0}};

    epd_meter_set_up_calibration(meter, &setup);
}

static epd_meter *open_opt4048(epd_bench *bench, const char *argument, epd_error *err)
{
    epd_link *link = NULL;

    if (epd_bench_has_board(bench)) {
        /* A DEVICE comes before any option. */
        if (*argument && argument[strcspn(argument, ",=")] != '=' && *argument != ',')
            return epd_meter_open_opt4048(argument, epd_bench_console(bench), err);
        epd_error_set(
            err, EPD_ERR_UNSUPPORTED,
            "meter opt4048 needs an FTDI adapter for its I2C, and this bench is on "
            "spidev: use another meter, or plug an adapter in for the sensor and name it, "
            "as --meter opt4048:DEVICE");
        return NULL;
    }
    if (epd_bench_is_simulated(bench)) {
        epd_sim *sim = epd_bench_sim(bench, err);
        if (!sim)
            return NULL;
        link = epd_sim_sensor_link(sim);
    }
    return epd_meter_open_opt4048_beside(argument, epd_bench_choices(bench)->device, link,
                                         epd_bench_console(bench), err);
}

static epd_status read_slowly(void *sim, double xyz[3], epd_error *err)
{
    (void)err;
    epd_sim_read_meter(sim, xyz);
    return EPD_OK;
}

static epd_status read_at_once(void *sim, epd_meter_sample *sample, epd_error *err)
{
    epd_link *link = epd_sim_link(sim);

    (void)err;
    epd_sim_peek_meter(sim, sample->xyz);
    sample->at_ns = link->ops->now_ns(link);
    sample->next_ns = (sample->at_ns / SAMPLE_PERIOD_NS + 1) * SAMPLE_PERIOD_NS;
    return EPD_OK;
}

/* The meter that a virtual bench has unless another is asked for. */
static epd_meter *open_virtual(epd_sim *sim, epd_error *err)
{
    static const epd_meter_ops ops = {.read = read_slowly, .take_sample = read_at_once};

    return epd_meter_new("sim", &ops, sim, err);
}

static epd_panel *open_panel(void *bench, epd_error *err)
{
    return epd_bench_panel(bench, err);
}

static epd_glass_state glass_state(void *bench)
{
    epd_glass_state glass = {0};

    glass.has_refreshed = epd_bench_has_refreshed(bench, &glass.shown, &glass.is_clean);
    return glass;
}

static epd_status sleep_on(void *bench, double seconds, epd_error *err)
{
    return epd_bench_sleep(bench, seconds, err);
}

static epd_meter *open_camera(epd_bench *bench, const char *argument, epd_error *err)
{
    const epd_camera_bench lent = {epd_bench_profile(bench, err),
                                   epd_bench_console(bench),
                                   bench,
                                   open_panel,
                                   glass_state,
                                   sleep_on};
    bool is_simulated = epd_bench_is_simulated(bench);
    char name[EPD_METER_NAME_SIZE];
    epd_video_calls calls;

    if (!lent.profile || (is_simulated && !epd_bench_sim(bench, err)))
        return NULL;
    if (is_simulated)
        calls = epd_sim_video_calls(epd_bench_sim(bench, err));
    epd_source *source = epd_source_open(argument, is_simulated ? &calls : NULL, lent.console, err);
    epd_format(name, sizeof name, "camera%s%s", *argument ? ":" : "", argument);
    return source ? epd_meter_open_camera(name, source, &lent, err) : NULL;
}

epd_status epd_bench_prepare_camera(epd_bench *bench, const epd_image *previous, epd_error *err)
{
    if (!epd_spec_argument(epd_bench_choices(bench)->meter, "camera"))
        return EPD_OK;

    epd_meter *meter = epd_bench_meter(bench, err);
    return meter ? epd_camera_prepare(epd_meter_camera(meter), previous, err) : err->status;
}

void epd_bench_tell_of_release(epd_meter *meter)
{
    epd_camera *camera = epd_meter_camera(meter);

    if (camera)
        epd_camera_forget_panel(camera);
}

epd_meter *epd_bench_open_meter(epd_bench *bench, epd_error *err)
{
    const char *spec = epd_bench_choices(bench)->meter;
    const char *file = epd_spec_argument(spec, "lua");
    const char *sensor = epd_spec_argument(spec, "opt4048");
    const char *camera = epd_spec_argument(spec, "camera");

    if (camera)
        return open_camera(bench, camera, err);
    if (sensor)
        return open_opt4048(bench, sensor, err);
    if (file) {
        const epd_bench_loader *loader = epd_bench_need_loader(bench, err);
        return loader ? loader->open_meter(bench, file, err) : NULL;
    }
    if (spec || !epd_bench_is_simulated(bench))
        return epd_meter_open(spec, epd_bench_console(bench), err);

    epd_sim *sim = epd_bench_sim(bench, err);
    return sim ? open_virtual(sim, err) : NULL;
}
