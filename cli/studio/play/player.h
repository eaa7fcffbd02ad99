/* The bench as the server sees it: the job that runs on it, and the tries that jobs have left. */
#ifndef EPD_CLI_STUDIO_PLAYER_H
#define EPD_CLI_STUDIO_PLAYER_H

#include <poll.h>

#include "studio/play/worker.h"
#include "studio/stream.h"
#include "studio/studio.h"

#define STUDIO_MAX_TRIES 100

struct studio_player {
    epd_bench_options options;
    bool attached;   /* the command line names a bench */
    epd_bench *plan; /* that bench, never opened: it knows the panel */
    studio_worker worker;
    char panel[64];    /* the worker's */
    char adapter[128]; /* its name, while the worker has it open */

    json_t *job;           /* the try that the running job will leave; NULL if none runs */
    studio_stream *stream; /* to the page that started it; NULL once that is gone */
    bool stopping, asking;

    json_t *tries; /* the oldest first */
    json_int_t last_id;
};

/* Checks the bench's options, and touches no hardware. */
studio_player *studio_player_new(const cli_call *call, epd_error *err);

/* Stops any job, and waits until the bench is closed. Takes NULL. */
void studio_player_free(studio_player *player);

/* The server's loop polls what the first fills in, and then calls the second. */
#define STUDIO_PLAYER_WATCHES 2
void studio_player_watch(const studio_player *player, struct pollfd *watches);
void studio_player_attend(studio_player *player, const struct pollfd *watches);

/* Sends `job` to the worker, and makes the request's reply the stream of its messages. What the job
 * gives is added to `try`, which is then kept. Takes over both. */
epd_status studio_player_start(studio_request *request, const char *panel, json_t *job, json_t *try,
                               epd_error *err);

void studio_player_stop(studio_player *player);
epd_status studio_player_answer(studio_player *player, const char *answer, epd_error *err);

/* Closes the bench, which no job may be using. The next job opens it afresh. */
void studio_player_release(studio_player *player);

#endif
