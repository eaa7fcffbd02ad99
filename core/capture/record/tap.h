/* A logic analyser in software. It is a link that passes everything on to another, real or virtual,
 * and follows the MPSSE bytes and their replies down to the levels of the pins. Or it is the
 * monitor of a spidev transport. */
#ifndef EPD_CAPTURE_TAP_H
#define EPD_CAPTURE_TAP_H

#include "bus/spidev/spidev.h"
#include "capture/event.h"
#include "epdlab/bus.h"
#include "epdlab/file.h"

typedef struct {
    epd_wiring wiring;
    const char *panel, *chip; /* for the trace's comment, or NULL */
    const char *trace;        /* a VCD file to write, or NULL */
    epd_file_mode trace_mode;
    /* Gets every word and change, if `take` is set. After its first error it gets no more, but
     * the run goes on, and epd_tap_close() returns the error. */
    epd_event_sink sink;
} epd_tap_options;

typedef struct epd_tap epd_tap;

/* Fails at once if the trace cannot be written. `inner` must outlive the tap. */
epd_tap *epd_tap_open(epd_link *inner, const epd_tap_options *options, epd_error *err);

/* The link to use in place of the inner one. The tap owns it. */
epd_link *epd_tap_link(epd_tap *tap);

/* A tap without a link, and what to give each spidev transport that is to feed it. `bench`
 * must outlive it. */
epd_tap *epd_tap_open_monitor(const char *bench, const epd_tap_options *options, epd_error *err);
const epd_spidev_monitor *epd_tap_monitor_of(const epd_tap *tap);

/* Sends the sink the last events, puts the trace in place and frees the tap, but not the inner
 * link. */
epd_status epd_tap_close(epd_tap *tap, epd_error *err);

/* vcd.c writes the trace, as a value change dump (IEEE 1364). */
typedef struct epd_vcd_writer epd_vcd_writer;

epd_vcd_writer *epd_vcd_writer_open(const epd_tap_options *options, const char *bench,
                                    epd_error *err);

/* A failure is remembered for epd_vcd_writer_close(). */
void epd_vcd_writer_add(epd_vcd_writer *writer, int64_t time_ns, const epd_levels *levels);

/* Says that the run went on after the last change. */
void epd_vcd_writer_mark_cut(epd_vcd_writer *writer);

epd_status epd_vcd_writer_close(epd_vcd_writer *writer, int64_t end_ns, epd_error *err);

#endif
