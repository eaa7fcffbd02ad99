/* A controller's commands and evidence in words, for the terminal or as Markdown. */
#ifndef EPD_CLI_COMMAND_TEXT_H
#define EPD_CLI_COMMAND_TEXT_H

#include "cli.h"

#define CLI_EXTENT_SIZE 96

/* "writes 3 bytes", "reads RAM" and so on. Returns `text`. */
const char *cli_command_extent(const json_t *command, char text[CLI_EXTENT_SIZE]);

/* All but its heading. */
epd_status cli_command_print(const json_t *command, bool markdown, epd_error *err);

/* The last two cells of a Markdown row, for an entry of epd_chip_evidence_json(). */
void cli_print_unknown(const json_t *operation);

/* docs/controllers/CHIP.md. */
epd_status cli_print_controller_page(epd_chip_id chip, epd_error *err);

#endif
