/* What `decode` makes of a capture beside its findings: the list of commands, and files. */
#ifndef EPD_CAPTURE_DECODE_OUTPUT_H
#define EPD_CAPTURE_DECODE_OUTPUT_H

#include <jansson.h>

#include "capture/follow/shadow.h"
#include "epdlab/console.h"

/* list.c names the commands, with their fields, replies and BUSY times, and folds polls. */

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

/* extract.c saves the waveforms and the pictures. */

/* Everything here must outlive the extractor. */
typedef struct {
    const char *folder; /* NULL lists the waveforms, and saves nothing */
    epd_file_mode mode;
    const epd_console *console;
    json_t *luts, *images; /* arrays, which gain an entry for each file; `images` may be NULL */
    size_t most_luts;      /* 0 for no limit */
} epd_extractor_options;

typedef struct epd_extractor epd_extractor;

epd_extractor *epd_extractor_new(const epd_extractor_options *options, epd_error *err);
void epd_extractor_free(epd_extractor *extractor);

/* A checker's `observe`, with the extractor as its user. */
epd_status epd_extractor_observe(void *user, const epd_shadow *shadow, const epd_capture_step *step,
                                 const epd_outcome *outcome, epd_error *err);

/* The place in `luts`, from 1, of the waveform that the last refresh played; 0 if it has none. */
size_t epd_extractor_played(const epd_extractor *extractor);

/* Saves a last waveform that was never played. */
epd_status epd_extractor_finish(epd_extractor *extractor, epd_error *err);

#endif
