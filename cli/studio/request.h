/* Answers to the requests that the server has judged. Each of these queues one response. */
#ifndef EPD_CLI_STUDIO_REQUEST_H
#define EPD_CLI_STUDIO_REQUEST_H

#include "http.h"
#include "studio.h"

/* Runs the route's handler. */
enum MHD_Result studio_answer(studio_state *studio, struct MHD_Connection *connection,
                              const studio_route *route, const uint8_t *body, size_t size);

/* A file of cli/studio/page, or index.html for "". */
enum MHD_Result studio_send_page_file(struct MHD_Connection *connection, const char *name);

enum MHD_Result studio_redirect(struct MHD_Connection *connection, const char *token);
enum MHD_Result studio_refuse(struct MHD_Connection *connection, unsigned http_status,
                              const char *format, ...) EPD_PRINTF(3, 4);

#endif
