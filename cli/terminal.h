/* What the terminal on a standard stream can show. */
#ifndef EPD_CLI_TERMINAL_H
#define EPD_CLI_TERMINAL_H

#include <stdbool.h>

/* Each is false, or 0, if the stream is no terminal. */
bool cli_terminal_can_draw(int stream);
bool cli_terminal_has_colour(int stream);
bool cli_terminal_has_unicode(int stream);
unsigned cli_terminal_columns(int stream);

#endif
