/* The record of burns: one JSON object a line, only ever appended to. See docs/reference.md. */
#ifndef EPD_OTP_JOURNAL_H
#define EPD_OTP_JOURNAL_H

#include <jansson.h>

#include "epdlab/console.h"
#include "epdlab/file.h"

#define EPD_JOURNAL_FORMAT 1

typedef struct {
    char folder[EPD_PATH_SIZE]; /* empty if nothing is kept */
    char path[EPD_PATH_SIZE];
    const char *bench;
    bool simulated;
} epd_journal;

/* Touches no file. Without `folder`: a real bench's is under the user's state folder, a virtual
 * panel's beside its state file, and a virtual panel with no state file has none. */
epd_status epd_journal_locate(epd_journal *journal, const char *folder, const char *bench,
                              bool simulated, const char *sim_state, epd_error *err);

/* Adds `format`, `time`, `bench` and `simulated` to the entry. On success it is on the disk. */
epd_status epd_journal_append(const epd_journal *journal, json_t *entry, epd_error *err);

/* The unfinished intents of this bench and controller, oldest first, and the last one in any case.
 * Each has the steps that `began`, and its last `result` if it got one. Those with `label`,
 * which may be NULL, are kept even after burns of panels with other labels. */
json_t *epd_journal_recent(const epd_journal *journal, const char *chip, const char *label,
                           const epd_console *console, epd_error *err);

/* Whether such an intent ended with a verified burn. */
bool epd_journal_is_closed(const json_t *intent);

/* Whether the entry has a label, and `label` is another. */
bool epd_journal_is_for_another(const json_t *entry, const char *label);

/* A member as text, or "". */
const char *epd_journal_text(const json_t *entry, const char *key);
bool epd_journal_has(const json_t *entry, const char *key, const char *text);

#endif
