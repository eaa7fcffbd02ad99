/* HTTP on the loopback interface. docs/studio.md says what it allows. */
#ifndef EPD_CLI_STUDIO_SERVER_H
#define EPD_CLI_STUDIO_SERVER_H

#include "studio.h"

typedef struct studio_server studio_server;

/* Port 0 picks a free one. With `or_any`, so does a port that is taken. */
studio_server *studio_server_open(studio_state *studio, int port, bool or_any, epd_error *err);
void studio_server_close(studio_server *server);

/* The page's address, with the token. */
const char *studio_server_url(const studio_server *server);

/* An address that leads to the page once. It is for a command line, which other users can read. */
const char *studio_server_launch_url(const studio_server *server);

/* Serves until a signal asks to stop. */
epd_status studio_server_run(studio_server *server, epd_error *err);

#endif
