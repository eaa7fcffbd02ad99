#include "capture/read/read.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/common.h"
#include "capture/read/log.h"
#include "capture/read/rows.h"
#include "capture/read/survey.h"

#define LINES_TO_TELL 20

typedef enum {
    FORMAT_VCD,
    FORMAT_LEVELS,
    FORMAT_TABLE,
    FORMAT_SESSION
} capture_format;

static bool is_zip(const epd_source *source)
{
    char start[4];

    return pread(source->stream.file, start, sizeof start, 0) == sizeof start &&
           memcmp(start, "PK\3\4", sizeof start) == 0;
}

/* A log's lines can pass for a header and a row, but seldom with these channels. */
static bool has_wires(const epd_rows *rows)
{
    const int *channel_of = rows->source->channel_of;

    if (epd_table_is_in(rows->source) || rows->packed_base)
        return true;
    if (channel_of[EPD_SDA] == EPD_NO_CHANNEL ||
        strchr(rows->source->channels[channel_of[EPD_SDA]].name, '='))
        return false;
    return channel_of[EPD_SCK] != EPD_NO_CHANNEL || channel_of[EPD_DC] != EPD_NO_CHANNEL;
}

static epd_status find_csv_format(epd_source *source, capture_format *format, bool *is_sure,
                                  epd_error *err)
{
    epd_rows rows;
    epd_status status = epd_rows_open(&rows, source, err);
    bool lacks_clock = source->channel_of[EPD_SCK] == EPD_NO_CHANNEL &&
                       source->channel_of[EPD_SDA] != EPD_NO_CHANNEL;

    *format = epd_table_is_in(source) || lacks_clock ? FORMAT_TABLE : FORMAT_LEVELS;
    *is_sure = status == EPD_OK && has_wires(&rows);
    epd_rows_close(&rows);
    return status;
}

/* Text that is not surely VCD or CSV may be a log. */
static epd_status find_format(epd_source *source, capture_format *format, bool *is_sure,
                              epd_error *err)
{
    char *line;

    *is_sure = true;
    EPD_TRY(epd_source_rewind(source, err));
    *format = is_zip(source) ? FORMAT_SESSION : FORMAT_VCD;
    if (*format == FORMAT_SESSION)
        return EPD_OK;
    for (size_t i = 0; i < LINES_TO_TELL; i++) {
        EPD_TRY(epd_source_line(source, &line, err));
        line = line ? line + strspn(line, " \t") : NULL;
        if (line && line[0] == '$' && line[1] != ' ') /* "$ " is a pasted prompt */
            return EPD_OK;
    }
    return find_csv_format(source, format, is_sure, err);
}

static epd_status send_levels(epd_source *source, capture_format format, epd_level_sink sink,
                              epd_error *err)
{
    epd_rows rows;

    source->levels = sink;
    if (format == FORMAT_SESSION)
        return epd_session_read(source, err);
    if (format == FORMAT_VCD) {
        EPD_TRY(epd_source_rewind(source, err));
        return epd_vcd_read(source, err);
    }
    epd_status status = epd_rows_open(&rows, source, err);
    if (status == EPD_OK)
        status = epd_rows_read_levels(&rows, err);
    epd_rows_close(&rows);
    return status;
}

static epd_status read_levels(epd_source *source, capture_format format, const epd_event_sink *sink,
                              epd_error *err)
{
    epd_survey survey = {.source = source, .last = EPD_LEVELS_UNKNOWN};
    epd_framer framer = {.sink = *sink,
                         .console = source->console,
                         .source = source->path,
                         .last = EPD_LEVELS_UNKNOWN};

    EPD_TRY(send_levels(source, format, (epd_level_sink){epd_survey_take, &survey}, err));
    EPD_TRY(epd_survey_conclude(&survey, &framer, err));
    epd_source_describe(source);
    source->notices = source->console;
    EPD_TRY(send_levels(source, format, (epd_level_sink){epd_framer_take, &framer}, err));
    /* Our adapter waits by clocking with CS high, and only our own traces name a bench. */
    if (source->info->bench[0])
        framer.other_clocks = 0;
    epd_framer_finish(&framer);
    source->info->words = framer.words;
    source->info->dropped_bits = framer.dropped_bits;
    if (survey.edges == 0)
        epd_console_notice(source->console,
                           "%s: SCK never rises while CS is low: check the channels (%s)",
                           source->path, source->info->channels);
    return EPD_OK;
}

static epd_status read_source(epd_source *source, const epd_event_sink *sink, epd_error *err)
{
    static const char *const names[] = {"vcd", "csv", "spi-table", "sr"};
    capture_format format = FORMAT_LEVELS;
    epd_error as_csv = {0};
    bool is_sure, is_log = false;
    epd_status status = find_format(source, &format, &is_sure, &as_csv);

    if (!is_sure && (status == EPD_OK || status == EPD_ERR_INPUT))
        EPD_TRY(epd_log_read(source, sink, &is_log, err));
    if (is_log)
        return EPD_OK;
    if (status != EPD_OK) {
        *err = as_csv;
        return status;
    }
    source->info->format = names[format];
    return format == FORMAT_TABLE ? epd_table_read(source, sink, err)
                                  : read_levels(source, format, sink, err);
}

epd_status epd_capture_read(const char *path, const epd_capture_options *options,
                            const epd_event_sink *sink, const epd_console *console, epd_error *err)
{
    epd_capture_info unwanted;

    if (options->spi != 0 && options->spi != 3 && options->spi != 4)
        return EPD_FAIL(err, EPD_ERR_INPUT, "there is no %d-wire SPI: use 3 or 4", options->spi);

    epd_source *source = epd_alloc(1, sizeof *source, err);
    if (!source)
        return err->status;
    source->path = path;
    source->options = options;
    source->console = console;
    source->info = options->info ? options->info : &unwanted;
    *source->info = (epd_capture_info){.format = "", .spi = options->spi};

    epd_status status = read_source(source, sink, err);
    epd_source_close(source);
    free(source);
    return status;
}
