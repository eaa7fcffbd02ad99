#include "request.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "signals.h"

#define PAGE_FILE_LIMIT ((size_t)4 << 20)

static const char *const safety_headers[][2] = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; "
     "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
    {"Cross-Origin-Opener-Policy", "same-origin"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"X-Content-Type-Options", "nosniff"},
    {"Referrer-Policy", "same-origin"}, /* the address holds the token */
    {"Cache-Control", "no-store"},
};

/* Takes over `response`. NULL closes the connection. */
static enum MHD_Result send_response(struct MHD_Connection *connection, unsigned http_status,
                                     struct MHD_Response *response)
{
    bool whole = response;

    for (size_t i = 0; whole && i < sizeof safety_headers / sizeof *safety_headers; i++)
        whole = mhd.add_response_header(response, safety_headers[i][0], safety_headers[i][1]);

    enum MHD_Result result = whole ? mhd.queue_response(connection, http_status, response) : MHD_NO;
    if (response)
        mhd.destroy_response(response);
    return result;
}

/* Takes over `bytes`, which may be NULL for no memory. */
static struct MHD_Response *make_response(const char *type, void *bytes, size_t size)
{
    struct MHD_Response *response =
        bytes ? mhd.create_response_from_buffer(size, bytes, MHD_RESPMEM_MUST_FREE) : NULL;

    if (response)
        mhd.add_response_header(response, "Content-Type", type);
    else
        free(bytes);
    return response;
}

static struct MHD_Response *json_response(const json_t *value)
{
    char *text = json_dumps(value, STUDIO_JSON_FORMAT);

    return make_response("application/json", text, text ? strlen(text) : 0);
}

static enum MHD_Result send_error(struct MHD_Connection *connection, unsigned http_status,
                                  const epd_error *err)
{
    json_t *reply = json_pack("{s:o}", "error", cli_error_json(err));
    struct MHD_Response *response = json_response(reply);

    json_decref(reply);
    return send_response(connection, http_status, response);
}

enum MHD_Result studio_refuse(struct MHD_Connection *connection, unsigned http_status,
                              const char *format, ...)
{
    epd_error err = {.status = EPD_ERR_INPUT};
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(err.message, sizeof err.message, format, arguments);
    va_end(arguments);
    return send_error(connection, http_status, &err);
}

enum MHD_Result studio_redirect(struct MHD_Connection *connection, const char *token)
{
    struct MHD_Response *response = make_response("text/plain", strdup(""), 0);
    char location[80];

    snprintf(location, sizeof location, "/%s/", token);
    if (response)
        mhd.add_response_header(response, "Location", location);
    return send_response(connection, 303, response);
}

static const char *page_file_type(const char *name)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".svg", "image/svg+xml"},
    };
    const char *ending = strrchr(name, '.');

    for (size_t i = 0; ending && i < sizeof types / sizeof *types; i++) {
        if (strcmp(ending, types[i][0]) == 0)
            return types[i][1];
    }
    return NULL;
}

enum MHD_Result studio_send_page_file(struct MHD_Connection *connection, const char *name)
{
    char folder[EPD_PATH_SIZE], path[EPD_PATH_SIZE];
    epd_error err;
    size_t size;

    if (!name[0])
        name = "index.html";
    if (epd_path_shipped(folder, "studio", &err) != EPD_OK)
        return send_error(connection, 500, &err);

    const char *type = page_file_type(name);
    if (!type || name[0] == '/' || strstr(name, "..") ||
        epd_path_join(path, folder, name, &err) != EPD_OK || !epd_file_exists(path))
        return studio_refuse(connection, 404, "the page has no file '%.200s' in %s", name, folder);

    uint8_t *bytes = epd_file_read(path, PAGE_FILE_LIMIT, &size, &err);
    return bytes ? send_response(connection, 200, make_response(type, bytes, size))
                 : send_error(connection, 500, &err);
}

const char *studio_query(const studio_request *request, const char *name)
{
    return mhd.lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, name);
}

epd_status studio_reply_json(studio_request *request, json_t *value, epd_error *err)
{
    json_decref(request->reply);
    request->reply = value;
    return value ? EPD_OK : epd_fail_memory(err);
}

epd_status studio_reply_bytes(studio_request *request, const char *type, const void *bytes,
                              size_t size, epd_error *err)
{
    void *copy = malloc(size + 1);

    if (copy && size > 0)
        memcpy(copy, bytes, size);
    request->response = make_response(type, copy, size);
    return request->response ? EPD_OK : epd_fail_memory(err);
}

static void keep_notice(void *notices, const char *message)
{
    json_array_append_new(notices, cli_json_printable(message));
}

static bool is_interrupted(void *user)
{
    (void)user;
    return cli_signals_caught();
}

static epd_status run_handler(studio_request *request, const studio_route *route, epd_error *err)
{
    if (route->method != STUDIO_JSON)
        return route->handle(request, err);

    json_t *body = json_loadb((const char *)request->body, request->size, 0, NULL);
    if (!json_is_object(body)) {
        json_decref(body);
        return EPD_FAIL(err, EPD_ERR_INPUT, "the request is not a JSON object: reload the page");
    }
    request->json = body;

    epd_status status = route->handle(request, err);
    json_decref(body);
    return status;
}

static unsigned http_status_of(epd_status status)
{
    if (status == EPD_ERR_INPUT || status == EPD_ERR_UNSUPPORTED)
        return 400;
    return status == EPD_ERR_FAILED ? 409 : 500;
}

enum MHD_Result studio_answer(studio_state *studio, struct MHD_Connection *connection,
                              const studio_route *route, const uint8_t *body, size_t size)
{
    json_t *notices = json_array();
    const epd_console console = {
        .user = notices, .notice = keep_notice, .interrupted = is_interrupted};
    studio_request request = {.studio = studio,
                              .body = body,
                              .size = size,
                              .console = &console,
                              .connection = connection,
                              .reply = json_object()};
    epd_error err = {0};
    epd_status status = run_handler(&request, route, &err);

    if (status == EPD_OK && !request.response) {
        if (json_array_size(notices) > 0)
            json_object_set(request.reply, "notices", notices);
        request.response = json_response(request.reply);
    }
    json_decref(request.reply);
    json_decref(notices);
    if (status == EPD_OK)
        return send_response(connection, 200, request.response);
    if (request.response)
        mhd.destroy_response(request.response);
    return send_error(connection, http_status_of(status), &err);
}
