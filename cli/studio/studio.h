/* The studio's server, as its request handlers see it. Handlers run one at a time, on one thread.
 */
#ifndef EPD_CLI_STUDIO_H
#define EPD_CLI_STUDIO_H

#include "cli.h"

typedef struct studio_player studio_player;

typedef struct {
    cli_call *call;             /* the command line */
    char folder[EPD_PATH_SIZE]; /* absolute, and without symbolic links */
    const char *file;           /* FILE's name in that folder, or NULL; it need not exist yet */
    studio_player *player;      /* the bench and the tries */
} studio_state;

typedef struct {
    studio_state *studio;
    const json_t *json;  /* the body of a STUDIO_JSON route, which is an object; else NULL */
    const uint8_t *body; /* followed by a NUL that `size` does not count */
    size_t size;
    const epd_console *console; /* its notices are added to a JSON reply, as `notices` */

    /* The server's own. */
    struct MHD_Connection *connection;
    struct MHD_Response *response;
    json_t *reply;
} studio_request;

/* A failure is sent as {"error": {"status", "message"}}, with an HTTP status of 400 or more.
 * Success without a reply is sent as {}. */
typedef epd_status studio_handler(studio_request *request, epd_error *err);

typedef enum {
    STUDIO_GET,   /* changes nothing */
    STUDIO_JSON,  /* POST of an object */
    STUDIO_BYTES, /* POST of a file, with any parameters in the query */
} studio_method;

#define STUDIO_JSON_FORMAT (JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15))
#define STUDIO_JSON_LIMIT ((size_t)4 << 20)
#define STUDIO_BYTES_LIMIT ((size_t)32 << 20)

typedef struct {
    studio_method method;
    const char *path; /* relative to the page, as "api/save" */
    studio_handler *handle;
} studio_route;

/* Ends with an empty route. */
extern const studio_route studio_routes[];

/* A parameter of the URL, or NULL. */
const char *studio_query(const studio_request *request, const char *name);

/* Takes over `value`. NULL means no memory. */
epd_status studio_reply_json(studio_request *request, json_t *value, epd_error *err);

/* Copies the bytes. `type` is their media type. */
epd_status studio_reply_bytes(studio_request *request, const char *type, const void *bytes,
                              size_t size, epd_error *err);

/* The path of a file that the page names, which need not exist. Refuses all but a regular file in
 * the studio's folder or below it: an absolute name, "..", a hidden name, a link that leads out.
 * Every name from the page goes through this before the library sees it. */
epd_status studio_path(const studio_state *studio, const char *name, char path[EPD_PATH_SIZE],
                       epd_error *err);

/* The panel that the command line or its station names, or NULL. */
const epd_profile *studio_bench_profile(const studio_state *studio);

/* Sets `folder` and `file` from the verb's argument: a file, a folder, or NULL for the current
 * folder. `file` points into `storage`. */
epd_status studio_choose_folder(studio_state *studio, const char *argument,
                                char storage[EPD_PATH_SIZE], epd_error *err);

#endif
