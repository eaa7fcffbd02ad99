#include "server.h"

#include <arpa/inet.h>
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/random.h>
#include <unistd.h>

#include "request.h"
#include "signals.h"
#include "studio/play/player.h"

#define TOKEN_BYTES 16
#define TOKEN_LENGTH (2 * TOKEN_BYTES)
#define URL_SIZE 80
#define MAX_CONNECTIONS 64
#define IDLE_CONNECTION_S 120
#define LONGEST_WAIT_MS 200

struct studio_server {
    studio_state *studio;
    struct MHD_Daemon *daemon;
    char token[TOKEN_LENGTH + 1], launch_token[TOKEN_LENGTH + 1];
    bool launched;
    char url[URL_SIZE], launch_url[URL_SIZE];
};

/* A request whose headers have passed, while its body arrives. */
typedef struct {
    const studio_route *route; /* NULL for a file of the page */
    size_t size, received;
    uint8_t body[];
} upload;

static const char *header(struct MHD_Connection *connection, const char *name)
{
    return mhd.lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

/* Any port will do, since an SSH tunnel may end on another. A name that DNS resolves will not. */
static bool is_loopback_host(const char *host)
{
    static const char *const names[] = {"127.0.0.1", "localhost", "[::1]"};

    for (size_t i = 0; host && i < sizeof names / sizeof *names; i++) {
        size_t length = strlen(names[i]);
        if (strncasecmp(host, names[i], length) != 0)
            continue;
        const char *port = host + length;
        return !port[0] || (port[0] == ':' && port[1] && !port[1 + strspn(port + 1, "0123456789")]);
    }
    return false;
}

/* A browser says where a request comes from; other programs say nothing. Only following a link to
 * the studio may come from another page. */
static bool is_same_origin(struct MHD_Connection *connection, const char *host)
{
    const char *origin = header(connection, "Origin");
    const char *site = header(connection, "Sec-Fetch-Site");
    const char *destination = header(connection, "Sec-Fetch-Dest");

    if (origin)
        return strncmp(origin, "http://", 7) == 0 && strcasecmp(origin + 7, host) == 0;
    return !site || strcmp(site, "same-origin") == 0 || strcmp(site, "none") == 0 ||
           (destination && strcmp(destination, "document") == 0);
}

/* What follows "/TOKEN" in the URL, or NULL. Takes as long whichever digit is wrong. */
static const char *after_token(const char *url, const char *token)
{
    int difference = 0;

    if (url[0] != '/' || strlen(url + 1) < TOKEN_LENGTH)
        return NULL;
    for (size_t i = 0; i < TOKEN_LENGTH; i++)
        difference |= url[1 + i] ^ token[i];
    const char *rest = url + 1 + TOKEN_LENGTH;
    return difference == 0 && (!rest[0] || rest[0] == '/') ? rest : NULL;
}

static const studio_route *find_route(const char *path, bool post)
{
    for (const studio_route *route = studio_routes; route->path; route++) {
        if (strcmp(route->path, path) == 0 && post == (route->method != STUDIO_GET))
            return route;
    }
    return NULL;
}

static enum MHD_Result start_upload(struct MHD_Connection *connection, const studio_route *route,
                                    void **context)
{
    const char *length = header(connection, "Content-Length");
    unsigned long long size = length ? strtoull(length, NULL, 10) : 0;
    studio_method method = route ? route->method : STUDIO_GET;
    size_t limit = method == STUDIO_BYTES  ? STUDIO_BYTES_LIMIT
                   : method == STUDIO_JSON ? STUDIO_JSON_LIMIT
                                           : 0;

    if (header(connection, "Transfer-Encoding"))
        return studio_refuse(connection, 411, "the request does not state its length: send one");
    if (size > limit)
        return studio_refuse(connection, 413,
                             "the request is larger than %zu MiB: use a smaller file", limit >> 20);

    upload *started = calloc(1, sizeof *started + (size_t)size + 1);
    if (!started)
        return MHD_NO;
    started->route = route;
    started->size = (size_t)size;
    *context = started;
    return MHD_YES;
}

/* Judges a request by its headers, before any of its body is read. */
static enum MHD_Result admit(studio_server *server, struct MHD_Connection *connection,
                             const char *url, const char *method, void **context)
{
    const char *host = header(connection, "Host"), *path = after_token(url, server->token);
    bool post = strcmp(method, "POST") == 0;

    if (!is_loopback_host(host))
        return studio_refuse(connection, 403,
                             "the studio answers only as 127.0.0.1 or localhost: from another "
                             "computer, use an SSH tunnel");
    if (!is_same_origin(connection, host))
        return studio_refuse(connection, 403, "the request comes from another site's page");
    if (!server->launched && after_token(url, server->launch_token)) {
        server->launched = true;
        return studio_redirect(connection, server->token);
    }
    if (!path)
        return studio_refuse(connection, 403,
                             "the address lacks this studio's token: open the whole address that "
                             "'epdlab studio' printed");
    if (!path[0])
        return studio_redirect(connection, server->token);
    if (!post && strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0)
        return studio_refuse(connection, 405, "the studio takes only GET and POST");

    const studio_route *route = find_route(path + 1, post);
    if (post && !route)
        return studio_refuse(connection, 404, "the studio has no such request: reload the page");
    return start_upload(connection, route, context);
}

/* libmicrohttpd calls this for the headers, for each piece of the body, and at its end. */
static enum MHD_Result on_request(void *user, struct MHD_Connection *connection, const char *url,
                                  const char *method, const char *version, const char *piece,
                                  size_t *piece_size, void **context)
{
    studio_server *server = user;
    upload *arrived = *context;

    (void)version;
    if (!arrived)
        return admit(server, connection, url, method, context);
    if (*piece_size > arrived->size - arrived->received)
        return MHD_NO;
    if (*piece_size > 0) {
        memcpy(arrived->body + arrived->received, piece, *piece_size);
        arrived->received += *piece_size;
        *piece_size = 0;
        return MHD_YES;
    }
    if (!arrived->route)
        return studio_send_page_file(connection, after_token(url, server->token) + 1);
    return studio_answer(server->studio, connection, arrived->route, arrived->body,
                         arrived->received);
}

static void on_request_end(void *user, struct MHD_Connection *connection, void **context,
                           enum MHD_RequestTerminationCode reason)
{
    (void)user;
    (void)connection;
    (void)reason;
    free(*context);
    *context = NULL;
}

static epd_status make_token(char token[TOKEN_LENGTH + 1], epd_error *err)
{
    uint8_t bytes[TOKEN_BYTES];

    if (getentropy(bytes, sizeof bytes) != 0)
        return EPD_FAIL(err, EPD_ERR_SYSTEM, "no random bytes for the token (%s): try again",
                        strerror(errno));
    for (size_t i = 0; i < sizeof bytes; i++)
        snprintf(token + 2 * i, 3, "%02x", bytes[i]);
    return EPD_OK;
}

/* The socket, with `port` set to the one that it has; or -1, with errno. */
static int listen_on_loopback(int *port)
{
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)*port),
                                  .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0), on = 1;

    if (listener < 0)
        return -1;
    if (setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        bind(listener, (struct sockaddr *)&address, size) != 0 ||
        listen(listener, MAX_CONNECTIONS) != 0 ||
        getsockname(listener, (struct sockaddr *)&address, &size) != 0) {
        int cause = errno;
        close(listener);
        errno = cause;
        return -1;
    }
    *port = ntohs(address.sin_port);
    return listener;
}

static epd_status start(studio_server *server, int port, bool or_any, epd_error *err)
{
    EPD_TRY(studio_http_load(err));
    EPD_TRY(make_token(server->token, err));
    EPD_TRY(make_token(server->launch_token, err));

    int listener = listen_on_loopback(&port);
    if (listener < 0 && or_any) {
        port = 0;
        listener = listen_on_loopback(&port);
    }
    if (listener < 0)
        return EPD_FAIL(err, EPD_ERR_SYSTEM,
                        "cannot listen on port %d (%s): pass another --port, or 0 for a free one",
                        port, strerror(errno));
    server->daemon = mhd.start_daemon(
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, server,
        MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_NOTIFY_COMPLETED, on_request_end, NULL,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT,
        (unsigned)IDLE_CONNECTION_S, MHD_OPTION_END);
    if (!server->daemon) {
        close(listener);
        return EPD_FAIL(err, EPD_ERR_SYSTEM, "cannot start the server: close other programs");
    }
    snprintf(server->url, URL_SIZE, "http://127.0.0.1:%d/%s/", port, server->token);
    snprintf(server->launch_url, URL_SIZE, "http://127.0.0.1:%d/%s", port, server->launch_token);
    return EPD_OK;
}

studio_server *studio_server_open(studio_state *studio, int port, bool or_any, epd_error *err)
{
    studio_server *server = calloc(1, sizeof *server);

    if (!server) {
        epd_fail_memory(err);
        return NULL;
    }
    server->studio = studio;
    if (start(server, port, or_any, err) == EPD_OK)
        return server;
    free(server);
    return NULL;
}

void studio_server_close(studio_server *server)
{
    if (server)
        mhd.stop_daemon(server->daemon);
    free(server);
}

const char *studio_server_url(const studio_server *server)
{
    return server->url;
}

const char *studio_server_launch_url(const studio_server *server)
{
    return server->launch_url;
}

epd_status studio_server_run(studio_server *server, epd_error *err)
{
    studio_player *player = server->studio->player;
    int events = mhd.get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;

    while (!cli_signals_caught()) {
        struct pollfd watches[1 + STUDIO_PLAYER_WATCHES] = {{.fd = events, .events = POLLIN}};
        MHD_UNSIGNED_LONG_LONG ms;

        if (mhd.get_timeout(server->daemon, &ms) != MHD_YES || ms > LONGEST_WAIT_MS)
            ms = LONGEST_WAIT_MS;
        studio_player_watch(player, watches + 1);

        int ready = poll(watches, 1 + STUDIO_PLAYER_WATCHES, (int)ms);
        if (ready < 0 && errno == EINTR)
            continue;
        studio_player_attend(player, watches + 1);
        if (ready < 0 || mhd.run(server->daemon) != MHD_YES)
            return EPD_FAIL(err, EPD_ERR_SYSTEM, "the server failed (%s): start it again",
                            strerror(errno));
    }
    return EPD_OK;
}
