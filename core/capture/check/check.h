/* Follows a controller through a stream of events, and reports the mistakes of its host. */
#ifndef EPD_CAPTURE_CHECK_H
#define EPD_CAPTURE_CHECK_H

#include "capture/follow/ram.h"
#include "epdlab/console.h"
#include "epdlab/finding.h"

typedef struct {
    epd_chip_id chip;
    const epd_profile *profile; /* or NULL; must outlive the checker */
    const epd_console *console; /* hears of assumptions; may be NULL */
    bool whole_run; /* the events end where the host stopped, not where an analyser did */
    /* May be NULL. Hears of each command once it has acted; a hardware reset has a NULL step. */
    epd_status (*observe)(void *user, const epd_shadow *shadow, const epd_ram *ram,
                          const epd_step *step, const epd_outcome *outcome, epd_error *err);
    void *user;
} epd_checker_options;

typedef struct epd_checker epd_checker;

/* Adds to `findings`, which must outlive it. */
epd_checker *epd_checker_new(const epd_checker_options *options, epd_findings *findings,
                             epd_error *err);
void epd_checker_free(epd_checker *checker);

/* An epd_event_sink's `take`, with the checker as its user. */
epd_status epd_checker_take(void *user, const epd_event *event, epd_error *err);

/* Judges what the end of the stream leaves open. */
epd_status epd_checker_finish(epd_checker *checker, epd_error *err);

/* The level at which BUSY turned out to be active. */
bool epd_checker_busy_high(const epd_checker *checker);

#endif
