/* The list of commands: named, with their fields, replies and BUSY times, and polls folded. */
#ifndef EPD_CAPTURE_DECODE_LIST_H
#define EPD_CAPTURE_DECODE_LIST_H

#include <jansson.h>

#include "capture/event.h"
#include "capture/follow/shadow.h"
#include "epdlab/console.h"

/* The list ends at either, so that a capture of any length takes bounded memory. */
#define EPD_LIST_MAX_ENTRIES 200000
#define EPD_LIST_MAX_BYTES 10000000

typedef struct epd_lister epd_lister;

/* Adds the arrays `commands` and `resets` to the result, which must outlive it. */
epd_lister *epd_lister_new(epd_chip_id chip, bool busy_high, json_t *result, epd_error *err);
void epd_lister_free(epd_lister *list);

/* An epd_event_sink's `take`, with the lister as its user. */
epd_status epd_lister_take(void *user, const epd_event *event, epd_error *err);

/* Adds `unlisted`, the count of commands and resets past the list's end, and tells the console. */
epd_status epd_lister_finish(epd_lister *list, const epd_console *console, epd_error *err);

#endif
