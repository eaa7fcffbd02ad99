/* A driver's log is read three times: a probe of its start learns how
 * lines and numbers look, a survey finds the numbers' base and any fault, and then it is told. */
#include "capture/read/log.h"

#include "base/common.h"

#define PROBE_LINES 20000

static epd_status walk(epd_log_reader *log, epd_log_pass pass, epd_error *err)
{
    char *line;

    log->pass = pass;
    log->now = (epd_log_state){0};
    log->time_ns = 0;
    log->data_bytes = 0;
    log->lacks_times &= pass == LOG_TELL;
    EPD_TRY(epd_source_rewind(log->source, err));
    while (pass != LOG_PROBE || log->source->line < PROBE_LINES) {
        EPD_TRY(epd_source_line(log->source, &line, err));
        if (!line)
            break;
        EPD_TRY(epd_log_split(line, &log->buffer, err));
        log->tokens = (const void *)log->buffer.bytes;
        if (log->tokens->kind == EPD_TOKEN_END)
            continue;
        log->now.lines++;
        EPD_TRY(epd_log_take_line(log, err));
    }
    return epd_log_end_command(log, err);
}

static epd_status settle_base(epd_log_reader *log, bool is_data, epd_error *err)
{
    epd_base_evidence *own = &log->evidence[is_data];
    const epd_base_evidence *other = &log->evidence[!is_data];
    const epd_base_evidence *shown = own->hex_line || own->decimal_line ? own : other;
    const char *path = log->source->path, *what = is_data ? "data" : "opcodes";

    if (own->hex_line && own->decimal_line)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s: its %s look hexadecimal in line %zu and decimal in line %zu: print "
                        "bytes as 0x%%02X",
                        path, what, own->hex_line, own->decimal_line);
    own->base = shown->decimal_line ? 10 : 16;
    if (!own->open_line || shown == own)
        return EPD_OK;
    if (log->stated_base) {
        own->base = log->stated_base;
        return EPD_OK;
    }
    if (!shown->hex_line && !shown->decimal_line)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s:%zu: its %s may be hexadecimal or decimal: add a first line with the "
                        "word hex, or decimal",
                        path, own->open_line, what);
    epd_console_notice(log->source->console,
                       "%s: its %s are read as %s, like its other numbers; a first line with the "
                       "word %s overrides that",
                       path, what, own->base == 10 ? "decimal" : "hexadecimal",
                       own->base == 10 ? "hex" : "decimal");
    return EPD_OK;
}

/* Prose can mention a command, and a hex dump's offsets can pass for opcodes. */
static bool looks_like_log(const epd_log_reader *log)
{
    bool is_dense = (log->now.commands + log->data_bytes) * 2 >= log->now.lines;

    if (log->is_listing)
        return is_dense && log->listed > 0 &&
               (log->offsets == 0 || log->offsets * 2 + 1 < log->listed);
    return is_dense || (log->lead_votes >= 3 && log->data_bytes > 0);
}

static epd_status read_log(epd_log_reader *log, bool *is_log, epd_error *err)
{
    epd_source *source = log->source;

    EPD_TRY(walk(log, LOG_PROBE, err));
    log->is_listing = log->now.commands == 0;
    if (log->is_listing)
        EPD_TRY(walk(log, LOG_PROBE, err));
    *is_log = looks_like_log(log);
    if (!*is_log)
        return EPD_OK;
    if (source->options->channels && source->options->channels[0])
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s is a text log, which has no channels: leave out --channels",
                        source->path);
    EPD_TRY(walk(log, LOG_SURVEY, err));
    EPD_TRY(settle_base(log, false, err));
    EPD_TRY(settle_base(log, true, err));
    if (log->data_bytes == 0 && log->now.commands > 3)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s has commands and no data: print the data too, as DATA 0x%%02X",
                        source->path);
    if (log->now.remarks > 0)
        epd_console_notice(
            source->console,
            "%s: left out %zu line%s whose numbers seem not to be transfers, from line %zu",
            source->path, log->now.remarks, log->now.remarks == 1 ? "" : "s",
            log->now.first_remark);
    if (log->now.cuts > 0)
        epd_console_notice(
            source->console, "%s: does not print all the bytes of %zu command%s, from line %zu",
            source->path, log->now.cuts, log->now.cuts == 1 ? "" : "s", log->now.first_cut);
    source->info->format = "log";
    source->info->spi = source->info->spi ? source->info->spi : 4;
    return walk(log, LOG_TELL, err);
}

epd_status epd_log_read(epd_source *source, const epd_event_sink *sink, bool *is_log,
                        epd_error *err)
{
    epd_log_reader log = {.source = source, .sink = sink};

    *is_log = false;
    epd_status status = read_log(&log, is_log, err);
    epd_buffer_free(&log.buffer);
    return status;
}
