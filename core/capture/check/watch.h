/* The checker on a live run: each finding is a notice, as soon as it is certain. */
#ifndef EPD_CAPTURE_CHECK_WATCH_H
#define EPD_CAPTURE_CHECK_WATCH_H

#include "capture/event.h"
#include "epdlab/console.h"
#include "epdlab/profile.h"

typedef struct epd_watch epd_watch;

/* Without a chip it keeps the events, and infers one when it closes. `profile` may be NULL. */
epd_watch *epd_watch_open(epd_chip_id chip, const epd_profile *profile, const epd_console *console,
                          epd_error *err);
epd_event_sink epd_watch_sink(epd_watch *watch);

/* Reports what the end of the run shows, then the totals, and frees the watch. Findings are no
 * failure. */
epd_status epd_watch_close(epd_watch *watch, epd_error *err);

#endif
