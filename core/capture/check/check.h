/* Follows a controller through a stream of events, and reports the mistakes of its host. */
#ifndef EPD_CAPTURE_CHECK_H
#define EPD_CAPTURE_CHECK_H

#include "capture/follow/shadow.h"
#include "epdlab/console.h"
#include "epdlab/finding.h"

typedef struct {
    const epd_controller *controller;
    const epd_profile *profile; /* or NULL; must outlive the checker */
    const epd_console *console; /* for notices of assumptions; may be NULL */
    bool whole_run; /* the events end where the host stopped, not where an analyser did */
    /* May be NULL. Called after each command has acted; a hardware reset has a NULL step. */
    epd_status (*observe)(void *user, const epd_shadow *shadow, const epd_capture_step *step,
                          const epd_outcome *outcome, epd_error *err);
    void *user;
} epd_checker_options;

typedef struct epd_checker epd_checker;

/* Adds to `findings`, which must outlive it. */
epd_checker *epd_checker_new(const epd_checker_options *options, epd_findings *findings,
                             epd_error *err);
void epd_checker_free(epd_checker *checker);

/* An epd_event_sink's `take`, with the checker as its user. */
epd_status epd_checker_take(void *user, const epd_event *event, epd_error *err);

/* Says that the host may have gone on after the events, whatever `whole_run` said. The wires were
 * seen to be quiet until `end_ns`, which may be EPD_TIME_UNKNOWN. */
void epd_checker_cut(epd_checker *checker, int64_t end_ns);

/* Judges what the end of the stream leaves open. */
epd_status epd_checker_finish(epd_checker *checker, epd_error *err);

/* The level at which BUSY turned out to be active. */
bool epd_checker_busy_high(const epd_checker *checker);

/* watch.c runs a checker on a live run. Each finding is a notice, as soon as it is certain. */
typedef struct epd_watch epd_watch;

/* Without a chip it keeps the events, and infers one when it closes. `profile` may be NULL. */
epd_watch *epd_watch_open(epd_chip_id chip, const epd_profile *profile, const epd_console *console,
                          epd_error *err);
epd_event_sink epd_watch_sink(epd_watch *watch);

/* Reports what the end of the run shows, then the totals, and frees the watch. Findings are no
 * failure. */
epd_status epd_watch_close(epd_watch *watch, epd_error *err);

#endif
