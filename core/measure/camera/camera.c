/* A camera's frames and its rig: kept from the last run, or made from the chart. */
#include "measure/camera/camera.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/draw/draw.h"
#include "base/json.h"
#include "measure/meter/meter.h"

#define BLANK_REFRESH_MS 50 /* a refresh from a blank OTP is shorter, or fails */
#define SETTLE_S 1

static epd_status add_frames(epd_camera *camera, unsigned frames, epd_camera_frame *frame,
                             uint32_t *sums, epd_error *err)
{
    size_t count = 3 * (size_t)frame->width * frame->height;

    for (unsigned taken = 1;; taken++) {
        for (size_t i = 0; i < count; i++)
            sums[i] += frame->rgb[i];
        if (taken == frames)
            break;
        EPD_TRY(camera->source->ops->grab(camera->source, frame, err));
    }
    float share = 1.0F / (float)frames;
    for (size_t i = 0; i < count; i++)
        frame->rgb[i] = (uint16_t)((float)sums[i] * share + 0.4F);
    return EPD_OK;
}

epd_status epd_camera_grab(epd_camera *camera, double exposure_ms, unsigned frames,
                           epd_camera_frame *frame, epd_error *err)
{
    epd_source *source = camera->source;

    if (source->ops->set_exposure && exposure_ms > 0 && exposure_ms != source->exposure_ms)
        EPD_TRY(source->ops->set_exposure(source,
                                          epd_camera_steady_exposure(camera, 0, exposure_ms), err));
    EPD_TRY(source->ops->grab(source, frame, err));
    if (frames < 2 || source->is_slow)
        return EPD_OK;

    uint32_t *sums = epd_alloc((size_t)frame->width * frame->height, 3 * sizeof *sums, err);
    if (!sums)
        return err->status;
    epd_status status = add_frames(camera, frames, frame, sums, err);
    free(sums);
    return status;
}

uint8_t *epd_camera_frame_png(epd_camera *camera, size_t *size, epd_error *err)
{
    double ms = camera->rig ? camera->rig->reference.exposure_ms : 0;
    uint8_t *bytes = NULL, *png = NULL;
    epd_camera_frame frame = {0};

    if (epd_camera_grab(camera, ms, 1, &frame, err) == EPD_OK)
        bytes = epd_alloc((size_t)frame.width * frame.height, 3, err);
    for (size_t i = 0; bytes && i < 3 * (size_t)frame.width * frame.height; i++)
        bytes[i] = (uint8_t)(frame.rgb[i] >> 8);
    if (bytes)
        png = epd_png_encode(bytes, frame.width, frame.height, size, err);
    free(bytes);
    epd_frame_free(&frame);
    return png;
}

/* Empty if nothing is stored. */
static epd_status rig_path(const epd_camera *camera, char path[EPD_PATH_SIZE], epd_error *err)
{
    char calibration[EPD_PATH_SIZE];

    EPD_TRY(epd_meter_calibration_path(camera->meter, calibration, err));
    epd_format(path, EPD_PATH_SIZE, "%s%s", calibration, calibration[0] ? ".rig" : "");
    return EPD_OK;
}

epd_status epd_camera_save_rig(const epd_camera *camera, epd_error *err)
{
    char path[EPD_PATH_SIZE];

    EPD_TRY(rig_path(camera, path, err));
    return path[0] ? epd_rig_save(camera->rig, path, err) : EPD_OK;
}

static epd_status load_rig(epd_camera *camera, epd_error *err)
{
    char path[EPD_PATH_SIZE];

    if (camera->has_looked)
        return EPD_OK;
    EPD_TRY(rig_path(camera, path, err));
    if (path[0] && epd_file_exists(path)) {
        epd_rig *rig = epd_alloc(1, sizeof *rig, err);
        if (!rig || epd_rig_load(rig, path, err) != EPD_OK) {
            free(rig);
            return epd_error_prefix(err, "remove this rig, and the camera makes another");
        }
        rig->is_loaded = true;
        camera->rig = rig;
    }
    camera->has_looked = true;
    return EPD_OK;
}

static void tell_limits(epd_camera *camera)
{
    const epd_console *console = camera->bench.console;

    if (camera->has_told_limits)
        return;
    camera->has_told_limits = true;
    if (camera->rig->reference.tone_source == EPD_TONE_ASSUMED)
        epd_console_notice(console,
                           "the camera's tone curve is assumed to be sRGB, as its exposure "
                           "cannot be set, so greys may be wrong by several L*: lay a grey "
                           "scale in view to measure it");
    if (!epd_watch_sees_lamp(camera->rig))
        epd_console_notice(console,
                           "the camera sees nothing plain and light round the panel, so it "
                           "cannot follow the lamp: lay grey paper there");
}

epd_status epd_camera_holds(epd_camera *camera, bool *holds, epd_error *err)
{
    const epd_profile *profile = camera->bench.profile;
    epd_error why;

    *holds = false;
    EPD_TRY(load_rig(camera, err));

    /* Without cells, edges and patches, nothing would show that an earlier run's rig is wrong. */
    const epd_rig *rig = camera->rig;
    if (!rig || camera->has_new_panel || rig->view.width != profile->width ||
        rig->view.height != profile->height ||
        (!camera->is_ready &&
         (!rig->cell_count || !epd_watch_sees_movement(rig) || !epd_watch_sees_lamp(rig))))
        return EPD_OK;
    epd_shot *shot = epd_alloc(1, sizeof *shot, err);
    if (!shot)
        return err->status;
    epd_status status = epd_camera_grab(camera, rig->reference.exposure_ms, 1, &shot->frame, err);
    if (status == EPD_OK) {
        epd_shot_prepare(shot, &rig->reference.tone, 1);
        camera->is_ready = *holds = epd_watch_check(rig, shot, &why) == EPD_OK;
        camera->lamp = shot->lamp;
    }
    epd_frame_free(&shot->frame);
    free(shot);
    if (*holds)
        tell_limits(camera);
    return status;
}

epd_status epd_camera_show(epd_camera *camera, const epd_image *image, const epd_wave *waveform,
                           epd_error *err)
{
    const epd_camera_bench *bench = &camera->bench;
    epd_panel *panel = bench->open_panel(bench->user, err);
    epd_refresh refresh;

    if (!panel)
        return err->status;
    epd_status status =
        epd_panel_show(panel, image, &(epd_show_options){.waveform = waveform}, &refresh, err);
    if (!waveform &&
        (status == EPD_ERR_DEVICE || (status == EPD_OK && refresh.busy_ms < BLANK_REFRESH_MS))) {
        epd_wave *full = epd_profile_load_wave(bench->profile, "full", NULL, bench->console, err);
        status =
            full ? epd_panel_show(panel, image, &(epd_show_options){.waveform = full}, NULL, err)
                 : err->status;
        epd_wave_free(full);
    }
    EPD_TRY(status);
    camera->refreshes++;
    return bench->sleep(bench->user, SETTLE_S, err);
}

epd_status epd_camera_set_up(epd_camera *camera, const epd_camera_options *options, epd_error *err)
{
    const epd_camera_options defaults = {0};
    const epd_profile *profile = camera->bench.profile;
    bool holds = false;
    epd_chart chart;

    options = options ? options : &defaults;
    camera->postponed.status = EPD_OK;
    camera->refreshes = 0;
    /* A command or a file cannot say, so there only the frames can tell. */
    if (!camera->source->is_locked && !camera->source->is_slow)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "exposure: %s does not let its exposure be locked: use a camera that has "
                        "manual exposure",
                        camera->source->name);
    EPD_TRY(load_rig(camera, err));
    if (!options->afresh && !options->point_count && !options->tile_count)
        EPD_TRY(epd_camera_holds(camera, &holds, err));
    if (holds)
        return EPD_OK;

    camera->is_ready = false;
    EPD_TRY(epd_chart_plan(&chart, profile->width, profile->height, err));
    epd_image *image = epd_chart_draw(&chart, profile->width, profile->height, err);
    epd_status status =
        image ? epd_camera_show(camera, image, options->waveform, err) : err->status;
    epd_image_free(image);
    EPD_TRY(status);

    epd_rig *rig = epd_alloc(1, sizeof *rig, err);
    if (!rig || epd_camera_survey(camera, &chart, options, rig, err) != EPD_OK) {
        free(rig);
        return err->status;
    }
    free(camera->rig);
    camera->rig = rig;
    camera->is_ready = true;
    camera->has_new_panel = false;
    tell_limits(camera);
    return epd_camera_save_rig(camera, err);
}

epd_status epd_camera_prepare(epd_camera *camera, const epd_image *previous, epd_error *err)
{
    if (camera->is_ready || camera->postponed.status != EPD_OK)
        return EPD_OK;
    epd_status status = epd_camera_set_up(camera, NULL, err);
    if (status == EPD_ERR_INTERRUPTED)
        return status;
    if (status != EPD_OK)
        camera->postponed = *err;
    return previous && camera->refreshes ? epd_camera_show(camera, previous, NULL, err) : EPD_OK;
}

void epd_camera_forget_panel(epd_camera *camera)
{
    camera->has_new_panel |= camera->is_ready;
    camera->is_ready = false;
    camera->postponed.status = EPD_OK;
}

static json_t *corners_json(const epd_view *view)
{
    json_t *list = json_array();

    for (unsigned i = 0; i < 4; i++) {
        unsigned x = i == 1 || i == 2 ? view->width : 0, y = i / 2 * view->height;
        epd_point at = epd_view_project(view, x, y);
        list = epd_json_append(list, json_pack("[iioo]", (int)x, (int)y, epd_json_number(at.x, 2),
                                               epd_json_number(at.y, 2)));
    }
    return list;
}

json_t *epd_camera_json(epd_camera *camera, epd_error *err)
{
    const epd_rig *rig = camera->rig;
    json_t *source = camera->source->ops->describe(camera->source, err), *result;
    const epd_calibration *tiles = NULL;

    if (!source || (camera->is_ready &&
                    epd_meter_calibration_in_force(camera->meter, &tiles, err) != EPD_OK)) {
        json_decref(source);
        return NULL;
    }
    if (camera->is_ready)
        result = json_pack(
            "{sb so si sb so so so so ss ss sb sb so}", "ready", true, "source", source,
            "refreshes", (int)camera->refreshes, "relative", !tiles, "corners",
            corners_json(&rig->view), "scale", epd_json_number(epd_view_scale(&rig->view), 3),
            "error_px", epd_json_number(rig->error_px, 3), "blur_px",
            epd_json_number(rig->blur_px, 2), "tone",
            epd_tone_source_name(rig->reference.tone_source), "shading",
            rig->reference.has_card ? "card" : "panel", "follows_lamp", epd_watch_sees_lamp(rig),
            "sees_movement", epd_watch_sees_movement(rig), "assumed_white_pct",
            epd_json_number(epd_camera_assumed_white(camera), 2));
    else
        result = json_pack("{sb so}", "ready", false, "source", source);
    if (!result)
        epd_fail_memory(err);
    return result;
}
