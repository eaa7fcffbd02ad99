/* From a spec such as spotread:2 to a meter. The two kinds that have no instrument are here:
 * none, and the caller's own function. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "epdlab/text.h"
#include "measure/meter/meter.h"
#include "measure/opt4048/opt4048.h"

typedef struct {
    const epd_console *console;
    bool has_told;
} no_meter;

static epd_status read_nothing(void *state, double xyz[3], epd_error *err)
{
    no_meter *none = state;

    (void)xyz;
    (void)err;
    if (!none->has_told)
        epd_console_notice(none->console, "no meter, so the optical columns stay empty: pass "
                                          "--meter spotread to measure reflectance");
    none->has_told = true;
    return EPD_OK;
}

static epd_meter *open_none(const char *argument, const epd_console *console, epd_error *err)
{
    static const epd_meter_ops ops = {.read = read_nothing, .close = free, .is_absent = true};

    if (*argument) {
        epd_error_set(err, EPD_ERR_INPUT, "meter none takes no argument: remove ':%s'", argument);
        return NULL;
    }
    no_meter *none = epd_alloc(1, sizeof *none, err);
    if (!none)
        return NULL;
    none->console = console;
    return epd_meter_new("none", &ops, none, err);
}

typedef struct {
    epd_meter_read_fn read_xyz;
    void *user;
} callback_meter;

static epd_status read_callback(void *state, double xyz[3], epd_error *err)
{
    const callback_meter *callback = state;

    return callback->read_xyz(callback->user, xyz, err);
}

epd_meter *epd_meter_from_callback(const char *name, epd_meter_read_fn read_xyz, void *user,
                                   epd_error *err)
{
    static const epd_meter_ops ops = {.read = read_callback, .close = free};
    callback_meter *callback = epd_alloc(1, sizeof *callback, err);

    if (!callback)
        return NULL;
    *callback = (callback_meter){read_xyz, user};
    return epd_meter_new(name, &ops, callback, err);
}

static epd_meter *refuse_lua(const char *file, const epd_console *console, epd_error *err)
{
    (void)console;
    epd_error_set(err, EPD_ERR_UNSUPPORTED, "meter lua:%s needs a bench: use epd_bench_meter()",
                  file);
    return NULL;
}

static epd_meter *refuse_camera(const char *device, const epd_console *console, epd_error *err)
{
    (void)device;
    (void)console;
    epd_error_set(err, EPD_ERR_UNSUPPORTED, "a camera needs a bench: use epd_bench_meter()");
    return NULL;
}

static const struct {
    const char *name;
    epd_meter *(*open)(const char *argument, const epd_console *console, epd_error *err);
} kinds[] = {
    {"none", open_none},
    {"spotread", epd_meter_open_spotread},
    {"command", epd_meter_open_command},
    {"lua", refuse_lua},
    {"manual", epd_meter_open_manual},
    {"opt4048", epd_meter_open_opt4048},
    {"camera", refuse_camera},
};

static void refuse_kind(const char *kind, epd_error *err)
{
    epd_nearest nearest = {.wanted = kind};
    char names[128] = "";

    for (size_t i = 0; i < EPD_COUNT(kinds); i++) {
        size_t used = strlen(names);
        epd_format(names + used, sizeof names - used, "%s%s", i ? ", " : "", kinds[i].name);
        epd_nearest_offer(&nearest, kinds[i].name);
    }
    if (nearest.best)
        epd_error_set(err, EPD_ERR_INPUT, "unknown meter '%s': did you mean %s?", kind,
                      nearest.best);
    else
        epd_error_set(err, EPD_ERR_INPUT, "unknown meter '%s': use one of %s", kind, names);
}

epd_meter *epd_meter_open(const char *spec, const epd_console *console, epd_error *err)
{
    char kind[64];

    if (!spec)
        spec = "none";
    const char *end = strchrnul(spec, ':');
    epd_format(kind, sizeof kind, "%.*s", (int)(end - spec), spec);
    for (size_t i = 0; i < EPD_COUNT(kinds); i++) {
        if (strcasecmp(kind, kinds[i].name) != 0)
            continue;
        epd_meter *meter = kinds[i].open(*end ? end + 1 : end, console, err);
        if (meter)
            epd_meter_set_up_calibration(meter, &(epd_calibration_setup){.console = console});
        return meter;
    }
    refuse_kind(kind, err);
    return NULL;
}
