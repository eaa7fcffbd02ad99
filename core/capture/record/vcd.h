/* Writes levels as a value change dump (IEEE 1364). */
#ifndef EPD_CAPTURE_TAP_VCD_H
#define EPD_CAPTURE_TAP_VCD_H

#include "capture/record/tap.h"
#include "capture/signal.h"

typedef struct epd_vcd_writer epd_vcd_writer;

epd_vcd_writer *epd_vcd_writer_open(const epd_tap_options *options, const char *bench,
                                    epd_error *err);

/* A failure is remembered for epd_vcd_writer_close(). */
void epd_vcd_writer_add(epd_vcd_writer *writer, int64_t time_ns, const epd_levels *levels);

epd_status epd_vcd_writer_close(epd_vcd_writer *writer, int64_t end_ns, epd_error *err);

#endif
