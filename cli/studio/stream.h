/* A reply that goes on after its handler returns, as one JSON value a line. It also shows whether
 * the page that asked is still there: the browser closes the connection when the page goes away. */
#ifndef EPD_CLI_STUDIO_STREAM_H
#define EPD_CLI_STUDIO_STREAM_H

#include "studio.h"

typedef struct studio_stream studio_stream;

/* Makes the request's reply a stream, which the caller must end. */
studio_stream *studio_stream_open(studio_request *request, epd_error *err);

/* Does nothing once the page is gone. */
void studio_stream_send(studio_stream *stream, const json_t *value);

/* The caller gives the stream up. What was sent still arrives. Takes NULL. */
void studio_stream_end(studio_stream *stream);

/* A socket on which POLLRDHUP means that the page is gone; or -1 if it is. */
int studio_stream_socket(const studio_stream *stream);

#endif
