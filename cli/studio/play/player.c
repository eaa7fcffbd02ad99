#include "studio/play/player.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "studio/play/tune.h"

static bool names_a_bench(const cli_call *call)
{
    for (const cli_option *option = cli_bench_options.options; option->name; option++) {
        if (cli_flag(call, option->name))
            return true;
    }
    return false;
}

static epd_status check_bench(studio_player *player, const cli_call *call, epd_error *err)
{
    if (cli_flag(call, "allow-otp") || cli_flag(call, "vpp-late"))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the studio cannot burn: leave out --allow-otp and --vpp-late, or use "
                        "'epdlab otp burn'");
    EPD_TRY(cli_bench_read_options(call, &player->options, err));
    if (player->options.trace)
        EPD_TRY(epd_file_check_writable(player->options.trace, player->options.trace_mode, err));

    /* The files of the virtual bench are the worker's to write. */
    epd_bench_options options = player->options;
    options.sim_state = options.sim ? NULL : options.sim_state;
    options.sim_picture = options.sim ? NULL : options.sim_picture;
    player->plan = epd_bench_new(&options, call->console, err);
    if (!player->plan)
        return err->status;
    /* A virtual bench can take the panel that the page has chosen. A real one must be told. */
    if (!epd_bench_profile(player->plan, err))
        return options.sim ? EPD_OK : err->status;
    return options.sim && !epd_bench_sim(player->plan, err) ? err->status : EPD_OK;
}

studio_player *studio_player_new(const cli_call *call, epd_error *err)
{
    studio_player *player = calloc(1, sizeof *player);

    if (!player || !(player->tries = json_array())) {
        free(player);
        epd_fail_memory(err);
        return NULL;
    }
    player->attached = names_a_bench(call);
    if (!player->attached || check_bench(player, call, err) == EPD_OK)
        return player;
    studio_player_free(player);
    return NULL;
}

void studio_player_free(studio_player *player)
{
    epd_error ignored;

    if (!player)
        return;
    studio_worker_end(&player->worker);
    studio_stream_end(player->stream);
    epd_bench_close(player->plan, &ignored);
    json_decref(player->job);
    json_decref(player->tries);
    free(player);
}

const epd_profile *studio_bench_profile(const studio_state *studio)
{
    epd_error ignored;

    return studio->player->plan ? epd_bench_profile(studio->player->plan, &ignored) : NULL;
}

void studio_player_release(studio_player *player)
{
    studio_worker_end(&player->worker);
    if (player->options.trace && player->adapter[0]) {
        cli_message("note: the trace ends here, with its adapter");
        player->options.trace = NULL;
    }
    player->adapter[0] = '\0';
}

static epd_status send_job(studio_player *player, const json_t *job, epd_error *err)
{
    epd_bench_options options = player->options;
    epd_error ignored;

    if (!epd_bench_profile(player->plan, &ignored))
        options.panel = player->panel;
    if (!player->worker.pid)
        EPD_TRY(studio_worker_start(&player->worker, &options, err));
    /* If the worker has died, the loop is about to find that out. */
    studio_message_send(player->worker.channel, job);
    player->stopping = player->asking = false;
    return EPD_OK;
}

static epd_status start(studio_request *request, const char *panel, const json_t *job, json_t *try,
                        epd_error *err)
{
    studio_player *player = request->studio->player;

    if (!job || json_object_set_new(try, "id", json_integer(++player->last_id)) != 0)
        return epd_fail_memory(err);
    if (strcmp(panel, player->panel) != 0)
        studio_player_release(player);
    snprintf(player->panel, sizeof player->panel, "%s", panel);

    studio_stream *stream = studio_stream_open(request, err);
    if (!stream || send_job(player, job, err) != EPD_OK) {
        studio_stream_end(stream);
        return err->status;
    }
    player->stream = stream;
    player->job = json_incref(try);
    return EPD_OK;
}

epd_status studio_player_start(studio_request *request, const char *panel, json_t *job, json_t *try,
                               epd_error *err)
{
    epd_status status = start(request, panel, job, try, err);

    json_decref(job);
    json_decref(try);
    return status;
}

static void tell_worker(studio_player *player, const char *key, json_t *value)
{
    json_t *message = json_pack("{s:o}", key, value);

    studio_message_send(player->worker.channel, message);
    json_decref(message);
    player->asking = false;
}

void studio_player_stop(studio_player *player)
{
    if (player->job && !player->stopping)
        tell_worker(player, "stop", json_true());
    player->stopping = true;
}

epd_status studio_player_answer(studio_player *player, const char *answer, epd_error *err)
{
    if (!player->job || !player->asking)
        return EPD_FAIL(err, EPD_ERR_FAILED, "the bench waits for no answer: play again");
    tell_worker(player, "answer", json_string(answer));
    return EPD_OK;
}

static void tell_page(studio_player *player, const json_t *message)
{
    if (player->stream)
        studio_stream_send(player->stream, message);
}

/* A job that gave a waveform, or played one, leaves a try. */
static void finish_job(studio_player *player, json_t *done)
{
    json_t *error = json_object_get(done, "error"), *result = json_object_get(done, "result");
    bool kept = !error && json_object_update(player->job, result) == 0 &&
                json_object_get(player->job, "waveform");
    json_t *message = json_pack("{s:{s:O*, s:O*}}", "done", "error", error, "id",
                                kept ? json_object_get(player->job, "id") : NULL);

    if (strcmp(cli_json_text(done, "bench"), "none") != 0)
        snprintf(player->adapter, sizeof player->adapter, "%s", cli_json_text(done, "bench"));
    if (kept && json_array_size(player->tries) == STUDIO_MAX_TRIES)
        json_array_remove(player->tries, 0);
    if (kept)
        json_array_append(player->tries, player->job);
    tell_page(player, message);
    json_decref(message);
    studio_stream_end(player->stream);
    json_decref(player->job);
    player->stream = NULL;
    player->job = NULL;
}

/* A worker that died in a job may have left the high voltage on, so another resets the panel. */
static void recover(studio_player *player)
{
    bool first = player->job && !json_object_get(player->job, "lost");
    json_t *reset = json_pack("{s:s, s:{s:s}}", "script", "studio", "request", "action", "recover");
    epd_error err;

    studio_player_release(player);
    if (first && send_job(player, reset, &err) == EPD_OK) {
        json_object_set_new(player->job, "lost", json_true());
        player->stopping = true; /* so that nothing interrupts it */
    } else if (player->job) {
        epd_error_set(&err, EPD_ERR_DEVICE,
                      "the bench's process died, so the panel's high voltage may be on: "
                      "disconnect its supply");
        cli_message("%s", err.message);

        json_t *done = json_pack("{s:o}", "error", cli_error_json(&err));
        finish_job(player, done);
        json_decref(done);
    }
    json_decref(reset);
}

static void hear_worker(studio_player *player)
{
    json_t *message = studio_message_receive(player->worker.channel);
    json_t *done = json_object_get(message, "done");

    if (!message) {
        recover(player);
    } else if (done) {
        if (strcmp(cli_json_text(player->job, "action"), "tune") == 0)
            studio_tune_conclude(player->job, done);
        finish_job(player, done);
        if (json_is_true(json_object_get(done, "closed")))
            studio_player_release(player);
    } else {
        player->asking = json_object_get(message, "question") && !player->stopping;
        json_array_append(json_object_get(player->job, "notices"),
                          json_object_get(message, "notice"));
        tell_page(player, message);
    }
    json_decref(message);
}

void studio_player_watch(const studio_player *player, struct pollfd *watches)
{
    watches[0] = (struct pollfd){player->worker.pid ? player->worker.channel : -1, POLLIN};
    watches[1] =
        (struct pollfd){player->stream ? studio_stream_socket(player->stream) : -1, POLLRDHUP};
}

void studio_player_attend(studio_player *player, const struct pollfd *watches)
{
    if (player->stream && (watches[1].fd < 0 || watches[1].revents)) {
        studio_stream_end(player->stream);
        player->stream = NULL;
        studio_player_stop(player);
    }
    if (watches[0].revents)
        hear_worker(player);
}
