/* A meter of any kind: its readings, its calibration, and the check for drift. */
#include <math.h>
#include <sha2.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/common.h"
#include "base/json.h"
#include "epdlab/file.h"
#include "measure/meter/meter.h"
#include "measure/meter/reading.h"

#define DEFAULT_VALID_H 48
#define READINGS 4
#define CLOCK_SLACK_S 300
#define MAX_TYPOS 5

struct epd_meter {
    const epd_meter_ops *ops;
    void *state;
    epd_calibration_setup setup;
    epd_calibration calibration;
    bool has_calibration, has_told_relative;
    char path[EPD_PATH_SIZE]; /* of the calibration's file */
    char name[];
};

epd_meter *epd_meter_new(const char *name, const epd_meter_ops *ops, void *state, epd_error *err)
{
    size_t name_size = strlen(name) + 1;
    epd_meter *meter = epd_alloc(1, sizeof *meter + name_size, err);

    if (!meter) {
        if (ops->close)
            ops->close(state);
        return NULL;
    }
    meter->ops = ops;
    meter->state = state;
    memcpy(meter->name, name, name_size);
    return meter;
}

epd_status epd_meter_read_uncorrected(epd_meter *meter, double xyz[3], epd_error *err)
{
    xyz[0] = xyz[1] = xyz[2] = NAN;
    EPD_TRY(meter->ops->read(meter->state, xyz, err));
    if (epd_meter_is_present(meter) && (!isfinite(xyz[1]) || isinf(xyz[0]) || isinf(xyz[2])))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "meter %s gave a reading that is not a number: check the instrument",
                        meter->name);
    return EPD_OK;
}

void *epd_meter_state(const epd_meter *meter, const epd_meter_ops *ops)
{
    return meter->ops == ops ? meter->state : NULL;
}

bool epd_meter_is_relative(const epd_meter *meter)
{
    return meter->ops->is_relative;
}

const char *epd_meter_name(const epd_meter *meter)
{
    return meter->name;
}

bool epd_meter_is_present(const epd_meter *meter)
{
    return !meter->ops->is_absent;
}

void epd_meter_close(epd_meter *meter)
{
    if (meter && meter->ops->close)
        meter->ops->close(meter->state);
    free(meter);
}

/* Whether the last reading was raw. */
static bool gave_raw(const epd_meter *meter)
{
    return meter->ops->is_relative || (meter->ops->was_raw && meter->ops->was_raw(meter->state));
}

/* Likewise, but it takes a reading first if only that can tell. */
static epd_status gives_raw(epd_meter *meter, bool *is_raw, epd_error *err)
{
    double xyz[3];

    if (meter->ops->was_raw && !gave_raw(meter))
        EPD_TRY(epd_meter_read_uncorrected(meter, xyz, err));
    *is_raw = gave_raw(meter);
    return EPD_OK;
}

typedef struct {
    const char *name, *request, *for_camera;
} target;

static const target white_tile = {"white-tile", "Put the meter on the white tile",
                                  "Lay the tile on the middle of the panel"};
static const target darkness = {"dark", "Put the meter on a light trap, with its lamp still on",
                                "Lay a light trap or black velvet there"};
static const target card = {"white-tile", NULL, "Lay a plain card over the whole panel"};
static const target panel = {"panel", "Put the meter back on the panel", "Uncover the panel"};

static bool is_stored(const epd_meter *meter)
{
    return !meter->setup.aim || (meter->ops->imager && meter->setup.path);
}

static int64_t now_s(void)
{
    return epd_clock_utc_ns() / EPD_NS_PER_S;
}

static epd_status ask(const epd_meter *meter, const char *question, char *answer, size_t capacity,
                      epd_error *err)
{
    bool is_answered = epd_console_ask(meter->setup.console, question, answer, capacity);

    EPD_TRY(epd_console_check(meter->setup.console, err));
    if (is_answered)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "the meter needs a person with its white tile, and nobody can answer: run "
                    "`epdlab meter calibrate` in a terminal");
}

static epd_status aim(const epd_meter *meter, const target *at, epd_error *err)
{
    char question[128], answer[16];

    if (meter->setup.aim)
        return meter->setup.aim(meter->setup.user, at->name, err);
    epd_format(question, sizeof question, "%s, then press Enter",
               meter->ops->imager ? at->for_camera : at->request);
    return ask(meter, question, answer, sizeof answer, err);
}

static epd_status read_target(epd_meter *meter, const target *at, double mean[3], epd_error *err)
{
    int count = meter->ops->imager ? 1 : READINGS; /* a picture is many readings already */
    double xyz[3];

    EPD_TRY(aim(meter, at, err));
    mean[0] = mean[1] = mean[2] = 0;
    for (int reading = 0; reading < count; reading++) {
        EPD_TRY(epd_meter_read_uncorrected(meter, xyz, err));
        if (!gave_raw(meter))
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "meter %s mixes raw and calibrated readings: make it give one kind",
                            meter->name);
        for (int i = 0; i < 3; i++)
            mean[i] += xyz[i] / count;
    }
    return EPD_OK;
}

epd_status epd_meter_aim_at_card(const epd_meter *meter, epd_error *err)
{
    return aim(meter, &card, err);
}

/* The virtual meter goes back even after a failure. */
epd_status epd_meter_return_to_panel(const epd_meter *meter, epd_status status, epd_error *err)
{
    epd_error ignored;

    if (status == EPD_OK)
        return aim(meter, &panel, err);
    if (meter->setup.aim)
        aim(meter, &panel, &ignored);
    return status;
}

static epd_status locate(epd_meter *meter, epd_error *err)
{
    char digest[SHA256_DIGEST_STRING_LENGTH], name[128];

    if (meter->setup.path)
        return epd_path_join(meter->path, ".", meter->setup.path, err);
    SHA256Data((const uint8_t *)meter->name, strlen(meter->name), digest);
    epd_format(name, sizeof name, "calibrations/%.*s-%.12s.cal",
               (int)EPD_MIN(strspn(meter->name, "abcdefghijklmnopqrstuvwxyz0123456789"), 32),
               meter->name, digest);
    return epd_path_state(meter->path, name, err);
}

epd_status epd_meter_calibration_path(epd_meter *meter, char path[EPD_PATH_SIZE], epd_error *err)
{
    if (is_stored(meter))
        EPD_TRY(locate(meter, err));
    epd_format(path, EPD_PATH_SIZE, "%s", is_stored(meter) ? meter->path : "");
    return EPD_OK;
}

/* Loads the meter's file, if it has one. Another meter's is never used, and never replaced. */
static epd_status load_calibration(epd_meter *meter, epd_error *err)
{
    if (meter->has_calibration || !is_stored(meter))
        return EPD_OK;
    EPD_TRY(locate(meter, err));
    if (!epd_file_exists(meter->path))
        return EPD_OK;
    if (epd_calibration_load(&meter->calibration, meter->path, err) != EPD_OK)
        return epd_error_prefix(err, "mend or remove this calibration");
    if (strncmp(meter->calibration.meter, meter->name, EPD_METER_NAME_SIZE - 1) != 0)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s is the calibration of meter %s, not of %s: name another file with "
                        "--calibration",
                        meter->path, meter->calibration.meter, meter->name);
    meter->has_calibration = true;
    return EPD_OK;
}

static bool is_calibrated(const epd_meter *meter, char *why, size_t capacity)
{
    const epd_calibration *calibration = &meter->calibration;
    int64_t age_s = now_s() - calibration->utc_s;
    char date[EPD_TIMESTAMP_SIZE];

    epd_clock_format(date, calibration->utc_s * EPD_NS_PER_S);
    if (!meter->has_calibration)
        epd_format(why, capacity, "has no calibration in %s", meter->path);
    else if (calibration->has_drifted)
        epd_format(why, capacity, "has drifted since its calibration of %.10s", date);
    else if (meter->ops->imager && !meter->ops->imager->fits_calibration(meter->state, calibration))
        epd_format(why, capacity, "or its lamp has changed since its calibration of %.10s", date);
    else if (!meter->setup.aim && age_s < -CLOCK_SLACK_S)
        epd_format(why, capacity, "has a calibration dated %s, which is in the future", date);
    else if (!meter->setup.aim && (double)age_s > calibration->valid_h * 3600)
        epd_format(why, capacity, "has an expired calibration (%.1f h old, valid for %g h)",
                   (double)age_s / 3600, calibration->valid_h);
    else
        return true;
    return false;
}

bool epd_meter_gives_relative(const epd_meter *meter)
{
    char why[512];

    return meter->ops->imager && !is_calibrated(meter, why, sizeof why);
}

epd_status epd_meter_calibration_in_force(epd_meter *meter, const epd_calibration **calibration,
                                          epd_error *err)
{
    char why[512];

    EPD_TRY(load_calibration(meter, err));
    *calibration = is_calibrated(meter, why, sizeof why) ? &meter->calibration : NULL;
    if (!*calibration && !meter->has_told_relative)
        epd_console_notice(meter->setup.console,
                           "the camera %s, so its figures are relative: `epdlab meter calibrate` "
                           "makes them absolute",
                           meter->has_calibration ? why : "is not calibrated");
    meter->has_told_relative = !*calibration;
    return EPD_OK;
}

static epd_status ask_for_tile(const epd_meter *meter, double tile[3], epd_error *err)
{
    char answer[256];

    for (int typos = 1;; typos++) {
        EPD_TRY(ask(meter, "The white tile's reflectance in per cent, or its X Y Z:", answer,
                    sizeof answer, err));
        epd_status status = epd_calibration_parse_tile(answer, tile, err);
        if (status == EPD_OK || typos == MAX_TYPOS)
            return status;
        epd_console_notice(meter->setup.console, "%s", err->message);
    }
}

static epd_status choose_tile(const epd_meter *meter, const double given[3], double tile[3],
                              epd_error *err)
{
    const double *known = given[1] != 0            ? given
                          : meter->has_calibration ? meter->calibration.tile
                          : meter->setup.aim       ? meter->setup.tile_xyz
                                                   : NULL;

    if (!known)
        return ask_for_tile(meter, tile, err);
    memcpy(tile, known, 3 * sizeof *tile);
    return epd_calibration_complete_tile(tile, err);
}

static epd_status measure_references(epd_meter *meter, epd_calibration *made, epd_error *err)
{
    EPD_TRY(read_target(meter, &white_tile, made->white, err));
    EPD_TRY(read_target(meter, &darkness, made->dark, err));
    return epd_calibration_check(made, err);
}

static epd_status make_calibration(epd_meter *meter, const epd_calibration_options *options,
                                   epd_error *err)
{
    epd_calibration made = {.valid_h = options->valid_h};

    if (!(made.valid_h >= 0 && made.valid_h <= EPD_CALIBRATION_MAX_H))
        return EPD_FAIL(err, EPD_ERR_INPUT, "a calibration cannot last %g h: use at most %g",
                        made.valid_h, EPD_CALIBRATION_MAX_H);
    EPD_TRY(load_calibration(meter, err));
    EPD_TRY(choose_tile(meter, options->tile_xyz, made.tile, err));
    if (made.valid_h == 0)
        made.valid_h = meter->has_calibration ? meter->calibration.valid_h : DEFAULT_VALID_H;
    epd_format(made.meter, sizeof made.meter, "%s", meter->name);
    if (meter->ops->imager)
        EPD_TRY(meter->ops->imager->prepare(meter->state, err));

    epd_status status = measure_references(meter, &made, err);
    made.utc_s = now_s();
    if (status == EPD_OK && is_stored(meter))
        status = epd_calibration_save(&made, meter->path, err);
    if (status == EPD_OK && meter->ops->imager)
        status = meter->ops->imager->note_calibration(meter->state, &made, err);
    if (status == EPD_OK) {
        meter->calibration = made;
        meter->has_calibration = true;
    }
    return epd_meter_return_to_panel(meter, status, err);
}

/* `is_new` says that the meter was moved to make a calibration. */
static epd_status ensure_calibration(epd_meter *meter, bool *is_new, epd_error *err)
{
    char why[512];

    EPD_TRY(load_calibration(meter, err));
    *is_new = !is_calibrated(meter, why, sizeof why);
    if (!*is_new)
        return EPD_OK;
    if (!meter->setup.aim)
        epd_console_notice(meter->setup.console, "meter %s %s", meter->name, why);
    if (make_calibration(meter, &(epd_calibration_options){0}, err) == EPD_OK)
        return EPD_OK;
    return meter->setup.aim ? err->status : epd_error_prefix(err, "the meter %s", why);
}

/* Call it before anything that is timed, since it may ask a person. */
static epd_status need_calibration(epd_meter *meter, epd_error *err)
{
    bool is_new;

    return gave_raw(meter) ? ensure_calibration(meter, &is_new, err) : EPD_OK;
}

/* Turns raw values into XYZ with Y in per cent. */
static void correct(const epd_meter *meter, double xyz[3])
{
    if (gave_raw(meter))
        epd_calibration_apply(&meter->calibration, xyz);
}

void epd_meter_set_up_calibration(epd_meter *meter, const epd_calibration_setup *setup)
{
    meter->setup = *setup;
    meter->has_calibration = false;
}

json_t *epd_meter_calibration_json(const epd_meter *meter)
{
    if (!meter->has_calibration)
        return json_null();
    return epd_calibration_json(&meter->calibration, is_stored(meter) ? meter->path : NULL);
}

epd_status epd_meter_read(epd_meter *meter, epd_reading *reading, epd_error *err)
{
    double xyz[3] = {NAN, NAN, NAN};
    bool was_moved = false;

    *reading = epd_reading_from_xyz(xyz);
    if (meter->ops->imager) {
        EPD_TRY(meter->ops->imager->read_panel(meter->state, xyz, err));
        *reading = epd_reading_from_xyz(xyz);
        return EPD_OK;
    }
    EPD_TRY(epd_meter_read_uncorrected(meter, xyz, err));
    if (gave_raw(meter))
        EPD_TRY(ensure_calibration(meter, &was_moved, err));
    if (was_moved)
        EPD_TRY(epd_meter_read_uncorrected(meter, xyz, err));
    correct(meter, xyz);
    *reading = epd_reading_from_xyz(xyz);
    return EPD_OK;
}

epd_status epd_meter_start_sampling(epd_meter *meter, epd_error *err)
{
    if (!epd_meter_is_present(meter))
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "there is no meter to record the refresh with: pass --meter opt4048");
    if (!meter->ops->take_sample)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "meter %s is too slow to record a refresh: use --meter opt4048",
                        meter->name);
    EPD_TRY(need_calibration(meter, err));

    const double *white = meter->has_calibration ? meter->calibration.white : NULL;
    return meter->ops->start_sampling ? meter->ops->start_sampling(meter->state, white, err)
                                      : EPD_OK;
}

epd_status epd_meter_take_sample(epd_meter *meter, epd_meter_sample *sample, epd_error *err)
{
    EPD_TRY(meter->ops->take_sample(meter->state, sample, err));
    correct(meter, sample->xyz);
    return EPD_OK;
}

epd_status epd_meter_calibrate(epd_meter *meter, const epd_calibration_options *options,
                               epd_error *err)
{
    const epd_calibration_options defaults = {0};
    bool is_raw;

    options = options ? options : &defaults;
    EPD_TRY(gives_raw(meter, &is_raw, err));
    if (is_raw)
        return make_calibration(meter, options, err);
    if (options->tile_xyz[1] != 0 || options->valid_h != 0)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "meter %s gives no raw readings, so a tile's value and a period of "
                        "validity do not apply: leave them out",
                        meter->name);
    return meter->ops->calibrate ? meter->ops->calibrate(meter->state, err) : EPD_OK;
}

static epd_status measure_drift(epd_meter *meter, epd_drift *drift, epd_error *err)
{
    epd_calibration *calibration = &meter->calibration;
    double xyz[3];

    EPD_TRY(read_target(meter, &white_tile, xyz, err));
    epd_calibration_apply(calibration, xyz);
    drift->tile_pct = calibration->tile[1];
    drift->reflectance_pct = xyz[1];
    for (int i = 0; i < 3; i++) {
        double moved_pct = 100 * (xyz[i] / calibration->tile[i] - 1);
        if (fabs(moved_pct) > fabs(drift->drift_pct))
            drift->drift_pct = moved_pct;
    }
    drift->passed = fabs(drift->drift_pct) <= drift->limit_pct;
    if (drift->passed)
        return EPD_OK;
    epd_console_notice(meter->setup.console,
                       "meter %s has drifted by %+.2f %% on its tile, beyond %g %%: readings since "
                       "the last check are in doubt, and it must be calibrated again",
                       meter->name, drift->drift_pct, drift->limit_pct);
    calibration->has_drifted = true;
    return is_stored(meter) ? epd_calibration_save(calibration, meter->path, err) : EPD_OK;
}

epd_status epd_meter_check_drift(epd_meter *meter, double limit_pct, epd_drift *drift,
                                 epd_error *err)
{
    const char *name = meter->name;
    char why[512];
    bool is_raw;

    *drift = (epd_drift){.limit_pct = limit_pct};
    EPD_TRY(gives_raw(meter, &is_raw, err));
    if (!is_raw)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "meter %s gives no raw readings, so epdlab keeps no calibration to check: "
                        "put it on a tile and use `epdlab meter read`",
                        name);
    EPD_TRY(load_calibration(meter, err));
    if (meter->ops->imager)
        EPD_TRY(meter->ops->imager->prepare(meter->state, err));
    if (meter->setup.aim && !meter->has_calibration)
        EPD_TRY(need_calibration(meter, err));
    if (!is_calibrated(meter, why, sizeof why))
        return EPD_FAIL(err, EPD_ERR_FAILED, "meter %s %s: run `epdlab meter calibrate`", name,
                        why);
    return epd_meter_return_to_panel(meter, measure_drift(meter, drift, err), err);
}

json_t *epd_drift_json(const epd_drift *drift)
{
    return json_pack("{so so so so sb}", "tile_pct", epd_json_number(drift->tile_pct, 3),
                     "reflectance_pct", epd_json_number(drift->reflectance_pct, 3), "drift_pct",
                     epd_json_number(drift->drift_pct, 3), "limit_pct",
                     epd_json_number(drift->limit_pct, 3), "passed", drift->passed);
}
