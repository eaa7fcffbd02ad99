/* What the readers of the formats share. A file is read twice: a survey of its start settles the
 * bus mode, the base of numbers and where words begin, and then it is streamed. */
#ifndef EPD_CAPTURE_READ_SOURCE_H
#define EPD_CAPTURE_READ_SOURCE_H

#include "base/text/text.h"
#include "capture/read/read.h"

#define EPD_MAX_CHANNELS 1024
#define EPD_NO_CHANNEL (-1)
#define EPD_LONGEST_NS 9e18 /* fits an int64_t */

typedef struct {
    char name[64];
    char scope[32]; /* of a VCD variable */
    char code[16];  /* likewise; channels with one code and bit are one wire */
    unsigned bit;   /* of a vector, from its right end, or of a session's sample */
} epd_channel;

typedef struct {
    const char *path;
    const epd_capture_options *options;
    epd_capture_info *info;
    const epd_console *console;
    const epd_console *notices; /* NULL during the survey */
    epd_level_sink levels;
    bool is_done; /* the survey has seen enough */

    epd_text_stream stream;
    char *block, *rest;
    size_t line;
    bool is_unended; /* the line is the last and has no line end, so it may be cut short */

    epd_channel channels[EPD_MAX_CHANNELS];
    size_t channel_count;
    int channel_of[EPD_SIGNAL_COUNT];
    bool is_named[EPD_SIGNAL_COUNT]; /* by the options */
} epd_source;

/* Starts again from the first line. Close the source whether or not this succeeds. */
epd_status epd_source_rewind(epd_source *source, epd_error *err);
void epd_source_close(epd_source *source);

/* The next line that is not blank, trimmed and valid until the next call; NULL after the last. */
epd_status epd_source_line(epd_source *source, char **line, epd_error *err);

/* Bad input on this line. On a line that was cut short it is only a notice, and ends the file. */
epd_status epd_source_fault(epd_source *source, epd_error *err, const char *format, ...)
    EPD_PRINTF(3, 4);

epd_status epd_source_add_channel(epd_source *source, const epd_channel *channel, epd_error *err);

/* Fills `channel_of` from the options and the usual names. */
epd_status epd_source_find_channels(epd_source *source, epd_error *err);

/* Fails with the channels and the option to pass if the signal has no channel. */
epd_status epd_source_require(const epd_source *source, int signal, epd_error *err);

/* The first channel with that name, given in lower case without punctuation; or EPD_NO_CHANNEL. */
int epd_source_channel_named(const epd_source *source, const char *name);

/* Puts the channels in use into the info. */
void epd_source_describe(epd_source *source);

/* The name's letters and digits in lower case. Returns `plain`. */
const char *epd_plain_name(char plain[128], const char *name);

/* Nanoseconds in "s", "ms", "microseconds" and so on; 0 if that is no unit. */
double epd_time_unit_ns(const char *unit);

/* Hertz in "12.5 MHz" and the like; 0 if that is no rate. */
double epd_sample_rate_hz(const char *text);

/* Sends the levels of a sigrok or DSView session to `levels`. */
epd_status epd_session_read(epd_source *source, epd_error *err);

/* Sends a VCD file's levels to `levels`. */
epd_status epd_vcd_read(epd_source *source, epd_error *err);

#endif
