/* libmicrohttpd, loaded when the studio starts. Linking it would load GnuTLS at every start of the
 * program, which adds half to the time of a short command. */
#ifndef EPD_CLI_STUDIO_HTTP_H
#define EPD_CLI_STUDIO_HTTP_H

#include <microhttpd.h>

#include "epdlab/error.h"

/* clang-format off */
#define STUDIO_HTTP_FUNCTIONS(X) \
    X(add_response_header) X(create_response_from_buffer) X(create_response_from_callback) \
    X(destroy_response) X(get_connection_info) X(get_daemon_info) X(get_timeout) \
    X(lookup_connection_value) X(queue_response) X(resume_connection) X(run) X(start_daemon) \
    X(stop_daemon) X(suspend_connection)
/* clang-format on */

typedef struct {
#define STUDIO_HTTP_MEMBER(name) __typeof__(MHD_##name) *(name);
    STUDIO_HTTP_FUNCTIONS(STUDIO_HTTP_MEMBER)
#undef STUDIO_HTTP_MEMBER
} studio_http;

/* mhd.run() is MHD_run(), once it is loaded. */
extern studio_http mhd;

epd_status studio_http_load(epd_error *err);

#endif
