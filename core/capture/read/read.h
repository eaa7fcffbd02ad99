/* Reads what a logic analyser, or the tap, saw on a panel's wires. */
#ifndef EPD_CAPTURE_READ_H
#define EPD_CAPTURE_READ_H

#include "capture/event.h"
#include "epdlab/console.h"

/* What a capture turned out to be. A text that the file does not give is empty. */
typedef struct {
    /* From the comment of our own traces. These are set before the first event. */
    char bench[96], panel[96], chip[32];
    bool is_of_first_release;
    bool is_cut;        /* known at the end: our own trace says that the run went on */
    const char *format; /* "vcd", "sr", "dsl", "csv" (levels), "spi-table" (words) or "log" */
    char channels[512]; /* as used: "sck=D0,sda=D1,..." */
    int spi;            /* 3 or 4 wires */
    bool has_reset, has_busy;
    int64_t end_ns;      /* of the last levels, or EPD_TIME_UNKNOWN */
    size_t words;        /* commands and data */
    size_t dropped_bits; /* of partial words, which the console hears about */
} epd_capture_info;

/* Zero and NULL leave a choice to the file. */
typedef struct {
    const char *channels;   /* "sck=D0,sda=D1,cs=D2,dc=D3,busy=D4,rst=D5"; "none" leaves one out */
    int spi;                /* 3 or 4 wires */
    epd_capture_info *info; /* filled in as the file is read, if not NULL */
} epd_capture_options;

/* Streams a capture in any of those formats to the sink. Inferences and
 * losses go to the console, which can also end the reading. */
epd_status epd_capture_read(const char *path, const epd_capture_options *options,
                            const epd_event_sink *sink, const epd_console *console, epd_error *err);

#endif
