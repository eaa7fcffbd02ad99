/* Settled readings, and the quick ones that follow a refresh. Both are single shots, so that the
 * host knows when each exposure began. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/clock.h"
#include "base/common.h"
#include "bus/bus.h"
#include "bus/mpsse/adapter.h"
#include "measure/meter/meter.h"
#include "measure/opt4048/opt4048.h"

/* 100 ms a channel holds whole cycles of both 50 and 60 Hz flicker. */
#define SETTLED_TIME_CODE 8
#define SETTLED_S (OPT4048_CHANNELS * 0.1)
#define POLL_S 0.02
/* Auto-ranging may start each channel again in every range. */
#define PATIENCE_S (SETTLED_S * (OPT4048_TOP_RANGE + 2))
#define CRC_ATTEMPTS 3

#define QUICK_TIME_CODE 1
#define QUICK_NS EPD_NS_PER_MS
#define QUICK_MARGIN_NS (QUICK_NS / 2)
/* A transfer that ends later than this makes the start of the exposure too uncertain. */
#define LATE_NS (4 * EPD_NS_PER_MS)
#define MAX_MISSES 8
/* The ratio of the whitest ink to the blackest, for a meter that has not read its tile. */
#define BLIND_HEADROOM 32

typedef struct {
    epd_opt4048 sensor;
    epd_link *link;
    const epd_console *console;

    epd_opt4048_shot quick;
    epd_opt4048_result last;
    bool is_exposing, is_timed;
    int64_t exposure_ns, wait_ns;
    int misses; /* in a row */
} light_meter;

static epd_status fail_crc(const light_meter *meter, epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "results from the OPT4048 on %s keep failing their CRC: shorten the I2C wires, "
                    "and keep them away from the panel's booster",
                    meter->link->name);
}

static epd_status fail_stale(const light_meter *meter, epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "the OPT4048 on %s does not finish a conversion (its counter stands still): "
                    "check its supply, and switch it off and on",
                    meter->link->name);
}

static epd_status fail_saturated(const light_meter *meter, const char *cure, epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_DEVICE, "the OPT4048 on %s is saturated: %s", meter->link->name,
                    cure);
}

static epd_status fetch_intact(light_meter *meter, epd_opt4048_result *result, epd_error *err)
{
    for (int attempt = 0; attempt < CRC_ATTEMPTS; attempt++) {
        EPD_TRY(epd_opt4048_fetch(&meter->sensor, result, NULL, err));
        if (result->is_intact)
            return EPD_OK;
    }
    return fail_crc(meter, err);
}

static epd_status measure(light_meter *meter, epd_opt4048_result *result, epd_error *err)
{
    static const epd_opt4048_shot settled = {OPT4048_AUTO_RANGE, SETTLED_TIME_CODE, false};
    epd_opt4048_result before;

    /* A conversion that was left running must not pass for this one. */
    EPD_TRY(epd_opt4048_power_down(&meter->sensor, err));
    EPD_TRY(epd_link_sleep(meter->link, POLL_S, meter->console, err));
    EPD_TRY(fetch_intact(meter, &before, err));
    EPD_TRY(epd_opt4048_fetch(&meter->sensor, result, &settled, err));
    EPD_TRY(epd_link_sleep(meter->link, SETTLED_S, meter->console, err));
    for (int polls = 0; polls * POLL_S < PATIENCE_S; polls++) {
        EPD_TRY(epd_link_sleep(meter->link, POLL_S, meter->console, err));
        EPD_TRY(fetch_intact(meter, result, err));
        if (!epd_opt4048_is_newer(result, &before))
            continue;
        if (epd_opt4048_is_saturated(result, settled.range))
            return fail_saturated(meter, "dim the lamp or move it away, and calibrate again", err);
        return EPD_OK;
    }
    return fail_stale(meter, err);
}

static epd_status read_settled(void *state, double xyz[3], epd_error *err)
{
    epd_opt4048_result result;

    EPD_TRY(measure(state, &result, err));
    epd_opt4048_xyz(&result, xyz);
    return EPD_OK;
}

/* The range is fixed, because a change of range would delay a conversion. It is the least that
 * would hold every channel if the panel were as bright as `white`. */
static epd_status start_sampling(void *state, const double *white, epd_error *err)
{
    light_meter *meter = state;
    epd_opt4048_result now;
    double xyz[3], most = 0;

    EPD_TRY(measure(meter, &now, err));
    epd_opt4048_xyz(&now, xyz);
    for (size_t i = 0; i < OPT4048_CHANNELS; i++)
        most = fmax(most, epd_opt4048_code(&now, i));
    most *= white && xyz[1] > 0 ? fmax(white[1] / xyz[1], 1) : BLIND_HEADROOM;

    meter->quick = (epd_opt4048_shot){.time_code = QUICK_TIME_CODE, .stay_awake = true};
    while (meter->quick.range < OPT4048_TOP_RANGE &&
           most >= ldexp(1, OPT4048_MANTISSA_BITS + (int)meter->quick.range))
        meter->quick.range++;
    meter->wait_ns = OPT4048_CHANNELS * QUICK_NS + QUICK_MARGIN_NS;
    meter->misses = 0;
    meter->is_exposing = false;
    /* This shot only wakes the sensor, so that the first that counts starts on time. */
    EPD_TRY(epd_opt4048_fetch(&meter->sensor, &now, &meter->quick, err));
    return epd_link_sleep(meter->link, POLL_S, meter->console, err);
}

/* A result that is damaged or unfinished leaves a gap, unless they all are. */
static epd_status judge(light_meter *meter, const epd_opt4048_result *result, double xyz[3],
                        epd_error *err)
{
    if (!result->is_intact)
        return ++meter->misses < MAX_MISSES ? EPD_OK : fail_crc(meter, err);
    if (!epd_opt4048_is_newer(result, &meter->last)) {
        meter->wait_ns += QUICK_MARGIN_NS;
        return ++meter->misses < MAX_MISSES ? EPD_OK : fail_stale(meter, err);
    }
    meter->misses = 0;
    if (epd_opt4048_is_saturated(result, meter->quick.range))
        return fail_saturated(meter, "close the hood, steady the lamp, and calibrate again", err);
    if (meter->is_timed)
        epd_opt4048_xyz(result, xyz);
    return EPD_OK;
}

/* One transfer collects an exposure and starts the next. */
static epd_status take_sample(void *state, epd_meter_sample *sample, epd_error *err)
{
    light_meter *meter = state;
    epd_opt4048_result result;

    EPD_TRY(epd_opt4048_fetch(&meter->sensor, &result, &meter->quick, err));
    int64_t now_ns = meter->link->ops->now_ns(meter->link);
    if (meter->is_exposing)
        EPD_TRY(judge(meter, &result, sample->xyz, err));
    /* Y is the second channel. */
    sample->at_ns = meter->exposure_ns + QUICK_NS * 3 / 2;
    sample->next_ns = now_ns + meter->wait_ns;

    meter->last = result;
    meter->exposure_ns = meter->sensor.i2c.stop_ns;
    meter->is_exposing = true;
    meter->is_timed = now_ns - meter->exposure_ns < LATE_NS;
    return EPD_OK;
}

static void free_meter(light_meter *meter)
{
    epd_i2c_release(&meter->sensor.i2c);
    epd_link_close(meter->link);
    free(meter);
}

static void close_meter(void *state)
{
    light_meter *meter = state;
    epd_error ignored;

    epd_opt4048_power_down(&meter->sensor, &ignored);
    free_meter(meter);
}

/* Takes over the link, and closes it on failure. */
static epd_meter *meter_on_link(const char *name, epd_link *link, uint8_t address,
                                const epd_console *console, epd_error *err)
{
    static const epd_meter_ops ops = {.read = read_settled,
                                      .close = close_meter,
                                      .is_relative = true,
                                      .start_sampling = start_sampling,
                                      .take_sample = take_sample};
    light_meter *meter = epd_alloc(1, sizeof *meter, err);

    if (!meter) {
        epd_link_close(link);
        return NULL;
    }
    meter->link = link;
    meter->sensor.address = address;
    meter->console = console;
    if (epd_opt4048_start(&meter->sensor, link, err) != EPD_OK) {
        free_meter(meter);
        return NULL;
    }
    return epd_meter_new(name, &ops, meter, err);
}

/* From a spec to the link that the sensor is on. */

#define ADDRESS_KEY "address="
#define FIRST_ADDRESS 0x44
#define LAST_ADDRESS 0x47

typedef struct {
    char device[256], name[288];
    uint8_t address;
} sensor_spec;

static epd_status parse_address(const char *option, uint8_t *address, epd_error *err)
{
    char *end = NULL;
    long number = strncasecmp(option, ADDRESS_KEY, strlen(ADDRESS_KEY)) == 0
                      ? strtol(option + strlen(ADDRESS_KEY), &end, 0)
                      : 0;

    if (!end || *end || number < FIRST_ADDRESS || number > LAST_ADDRESS)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "meter opt4048 cannot take '%.60s': its one option is address=0x44 to "
                        "address=0x47, as in opt4048:address=0x45 or opt4048:DEVICE,address=0x45",
                        option);
    *address = (uint8_t)number;
    return EPD_OK;
}

static epd_status parse(const char *argument, sensor_spec *spec, epd_error *err)
{
    size_t length = strcspn(argument, ",=");

    if (argument[length] == '=')
        length = 0;
    const char *option = argument + length + (argument[length] == ',');

    spec->address = FIRST_ADDRESS;
    epd_format(spec->device, sizeof spec->device, "%.*s", (int)length, argument);
    epd_format(spec->name, sizeof spec->name, "opt4048%s%s", *argument ? ":" : "", argument);
    return *option ? parse_address(option, &spec->address, err) : EPD_OK;
}

epd_meter *epd_meter_open_opt4048_beside(const char *argument, const char *panel_device,
                                         epd_link *link, const epd_console *console, epd_error *err)
{
    sensor_spec spec;

    if (parse(argument, &spec, err) != EPD_OK) {
        if (link)
            epd_link_close(link);
        return NULL;
    }
    if (!link)
        link = epd_adapter_open_beside(panel_device, spec.device[0] ? spec.device : NULL, err);
    return link ? meter_on_link(spec.name, link, spec.address, console, err) : NULL;
}

epd_meter *epd_meter_open_opt4048(const char *argument, const epd_console *console, epd_error *err)
{
    sensor_spec spec;

    if (parse(argument, &spec, err) != EPD_OK)
        return NULL;

    epd_link *link = spec.device[0] ? epd_adapter_open(spec.device, err)
                                    : epd_adapter_open_beside(NULL, NULL, err);
    return link ? meter_on_link(spec.name, link, spec.address, console, err) : NULL;
}
