#include "studio/play/requests.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "studio/play/player.h"
#include "studio/play/tune.h"

epd_status studio_play_state(studio_request *request, epd_error *err)
{
    const studio_player *player = request->studio->player;
    const epd_bench_options *options = &player->options;
    const epd_profile *profile = studio_bench_profile(request->studio);
    json_t *tries = json_array();

    for (size_t i = 0; i < json_array_size(player->tries); i++) {
        json_t *brief = json_copy(json_array_get(player->tries, i));
        json_object_del(brief, "waveform");
        json_object_del(brief, "readings");
        json_object_del(brief, "photo");
        json_array_append_new(tries, brief);
    }
    return studio_reply_json(
        request,
        json_pack(
            "{s:b, s:b, s:s?, s:f, s:b, s:b, s:b, s:s, s:b, s:o}", "attached", player->attached,
            "simulated", options->sim, "panel", profile ? profile->name : NULL, "update_interval_s",
            profile ? profile->update_interval_s : 0.0, "keep_interval", options->keep_interval,
            "ignore_lint", options->ignore_lint || options->sim, "open", player->worker.pid != 0,
            "adapter", player->adapter, "busy", player->job != NULL, "tries", tries),
        err);
}

static epd_status find_try(const studio_player *player, json_int_t id, size_t *index,
                           epd_error *err)
{
    for (*index = 0; *index < json_array_size(player->tries); (*index)++) {
        if (json_integer_value(json_object_get(json_array_get(player->tries, *index), "id")) == id)
            return EPD_OK;
    }
    return EPD_FAIL(err, EPD_ERR_INPUT, "that try is no longer kept: choose another");
}

epd_status studio_play_try(studio_request *request, epd_error *err)
{
    const studio_player *player = request->studio->player;
    const char *id = studio_query(request, "id");
    size_t index;

    EPD_TRY(find_try(player, id ? strtoll(id, NULL, 10) : 0, &index, err));
    return studio_reply_json(request, json_copy(json_array_get(player->tries, index)), err);
}

epd_status studio_play_forget(studio_request *request, epd_error *err)
{
    studio_player *player = request->studio->player;
    size_t index;

    EPD_TRY(
        find_try(player, json_integer_value(json_object_get(request->json, "id")), &index, err));
    json_array_remove(player->tries, index);
    return EPD_OK;
}

static epd_status check_idle(const studio_player *player, epd_error *err)
{
    if (!player->attached)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "no panel is attached: start the studio with --panel NAME, and with --sim "
                        "for a virtual one");
    if (player->job)
        return EPD_FAIL(err, EPD_ERR_FAILED, "the bench is busy: wait for it, or stop it");
    return EPD_OK;
}

static bool is_listed(json_t *list, const char *name)
{
    bool found = false;

    for (size_t i = 0; i < json_array_size(list); i++)
        found |= strcmp(cli_json_text(json_array_get(list, i), "name"), name) == 0;
    json_decref(list);
    return found;
}

/* The name of the panel that a job would drive, if the bench can take one now. */
static const char *panel_for_job(const studio_request *request, epd_error *err)
{
    const epd_profile *profile = studio_bench_profile(request->studio);
    const char *chosen = cli_json_text(request->json, "panel");

    if (check_idle(request->studio->player, err) != EPD_OK)
        return NULL;
    if (profile)
        return profile->name;
    if (is_listed(epd_profile_list(err), chosen))
        return chosen;
    epd_error_set(err, EPD_ERR_INPUT, "the virtual bench has no panel: choose a shipped one");
    return NULL;
}

/* What is known of a try before its job runs. */
static json_t *new_try(const studio_request *request, const char *action, const char *panel)
{
    return json_pack("{s:s, s:s, s:I, s:b, s:[]}", "action", action, "panel", panel, "unix_s",
                     (json_int_t)time(NULL), "simulated", request->studio->player->options.sim,
                     "notices");
}

/* Runs an action of scripts/verbs/studio.lua. Takes over `asked`. */
static epd_status start_action(studio_request *request, const char *action, json_t *asked,
                               epd_error *err)
{
    const char *panel = panel_for_job(request, err);

    json_object_set_new(asked, "action", json_string(action));
    if (!panel) {
        json_decref(asked);
        return err->status;
    }
    return studio_player_start(request, panel,
                               json_pack("{s:s, s:o}", "script", "studio", "request", asked),
                               new_try(request, action, panel), err);
}

/* The script would take a string for a file's name. */
static json_t *waveform_of(const studio_request *request, epd_error *err)
{
    json_t *table = json_object_get(request->json, "waveform");

    if (!json_is_object(table))
        epd_error_set(err, EPD_ERR_INPUT, "there is no waveform to play: open or make one");
    return json_is_object(table) ? table : NULL;
}

/* A pattern's name, or else `name`, `width` and `inks`, one digit a pixel. Never a file's name. */
static epd_status check_picture(const json_t *picture, epd_error *err)
{
    const char *name = json_string_value(picture), *inks = cli_json_text(picture, "inks");

    if (name ? is_listed(epd_image_patterns_json(), name)
             : json_is_string(json_object_get(picture, "name")) && inks[0] &&
                   !inks[strspn(inks, "01234")])
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT, "there is no picture '%.80s' to play: choose another",
                    name ? name : cli_json_text(picture, "name"));
}

epd_status studio_play_show(studio_request *request, epd_error *err)
{
    json_t *waveform = waveform_of(request, err);
    json_t *picture = json_object_get(request->json, "picture");
    json_t *previous = json_object_get(request->json, "previous");

    if (!waveform)
        return err->status;
    EPD_TRY(check_picture(picture, err));
    if (json_is_null(previous))
        previous = NULL;
    if (previous)
        EPD_TRY(check_picture(previous, err));
    return start_action(request, "show",
                        json_pack("{s:O, s:O, s:O*}", "waveform", waveform, "picture", picture,
                                  "previous", previous),
                        err);
}

epd_status studio_play_measure(studio_request *request, epd_error *err)
{
    json_t *waveform = waveform_of(request, err);

    if (!waveform)
        return err->status;
    return start_action(request, "measure", json_pack("{s:O}", "waveform", waveform), err);
}

epd_status studio_play_factory(studio_request *request, epd_error *err)
{
    return start_action(request, "factory",
                        json_pack("{s:O*, s:b}", "temperature_c",
                                  json_object_get(request->json, "temperature_c"), "differential",
                                  json_is_true(json_object_get(request->json, "differential"))),
                        err);
}

epd_status studio_play_tune(studio_request *request, epd_error *err)
{
    const json_t *waveform = waveform_of(request, err);
    const char *panel = waveform ? panel_for_job(request, err) : NULL;

    if (!panel)
        return err->status;

    json_t *try = new_try(request, "tune", panel);
    json_t *job = studio_tune_job(request->studio, waveform,
                                  json_object_get(request->json, "targets"), try, err);
    if (job)
        return studio_player_start(request, panel, job, try, err);
    json_decref(try);
    return err->status;
}

epd_status studio_play_stop(studio_request *request, epd_error *err)
{
    (void)err;
    studio_player_stop(request->studio->player);
    return EPD_OK;
}

epd_status studio_play_answer(studio_request *request, epd_error *err)
{
    return studio_player_answer(request->studio->player, cli_json_text(request->json, "answer"),
                                err);
}

epd_status studio_play_release(studio_request *request, epd_error *err)
{
    EPD_TRY(check_idle(request->studio->player, err));
    studio_player_release(request->studio->player);
    return EPD_OK;
}
