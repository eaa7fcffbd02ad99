/* Standard output and standard error. Control codes in text are shown as \xNN, never obeyed. */
#ifndef EPD_CLI_OUTPUT_H
#define EPD_CLI_OUTPUT_H

#include <jansson.h>
#include <stdbool.h>

#include "cli.h"
#include "epdlab/error.h"
#include "epdlab/finding.h"

/* Keeps files that are opened later from taking the place of a closed standard stream. */
void cli_output_init(void);

/* From now on standard output is for cli_print_json() alone. */
void cli_output_use_json(void);

/* A result for people to read. Does nothing under --json. */
void cli_print(const char *format, ...) EPD_PRINTF(1, 2);

/* A script's output or a file's bytes: exact, unless they go to a terminal. Under --json they go
 * to standard error. */
void cli_write(const char *bytes, size_t length);

/* As cli_print(), for text with colour codes of our own and nothing of the user's. */
void cli_print_styled(const char *text);

/* Only after cli_output_use_json(). */
void cli_print_json(const json_t *value);

/* "epdlab: " and one message, on standard error. */
void cli_message(const char *format, ...) EPD_PRINTF(1, 2);

/* Text on standard error with no line end. A status line is erased by the next output. */
void cli_prompt(const char *text);
void cli_status_line(const char *text);

/* Flushes standard output. An error once anything has failed to reach it. */
epd_status cli_output_check(epd_error *err);

/* Copies text to show on one line, or with `keep_lines` on several. The caller frees the copy,
 * which is valid UTF-8; NULL without memory. */
char *cli_printable(const char *text, size_t length, bool keep_lines);

/* How many characters there are in UTF-8 text. */
size_t cli_text_width(const char *text);

/* What the terminal on a standard stream can show. */

/* Each is false, or 0, if the stream is no terminal. */
bool cli_terminal_can_draw(int stream);
bool cli_terminal_has_colour(int stream);
bool cli_terminal_has_unicode(int stream);
unsigned cli_terminal_columns(int stream);

/* Findings, as the verbs that check something print them. */

/* A line for each, as "PLACE: SEVERITY: MESSAGE [RULE]", and then the totals. */
void cli_print_findings(const epd_findings *findings);

/* EPD_ERR_FAILED, naming `subject`, if a finding is an error. */
epd_status cli_judge_findings(const epd_findings *findings, const char *subject, epd_error *err);

/* A controller's commands and evidence in words, for the terminal or as Markdown. */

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
