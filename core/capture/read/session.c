/* The sessions of sigrok (.sr) and DSView (.dsl). Each is a ZIP archive with a header of
 * "key = value" lines, and samples in numbered blocks. sigrok packs all channels of a sample into
 * one unit. DSView has blocks for each channel, with the earliest sample in a byte's lowest bit. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

#include "base/common.h"
#include "base/library.h"
#include "base/text/text.h"
#include "capture/read/source.h"

#define MAX_HEADER_BYTES (1 << 20)
#define MAX_SAMPLE_BYTES ((uint64_t)16 << 30)
#define MAX_UNIT_BYTES (EPD_MAX_CHANNELS / 8)
#define BUFFER_SIZE (1 << 16)
#define NAME_SIZE 96

/* libzip is loaded on demand, since it brings OpenSSL, which would slow every start. */
/* clang-format off */
#define ZIP_FUNCTIONS(X) \
    X(zip_discard) X(zip_error_fini) X(zip_error_init_with_code) X(zip_error_strerror) \
    X(zip_fclose) X(zip_file_strerror) X(zip_fopen) X(zip_fopen_index) X(zip_fread) \
    X(zip_get_name) X(zip_get_num_entries) X(zip_name_locate) X(zip_open) X(zip_stat) \
    X(zip_strerror)
/* clang-format on */
#define MEMBER(name) __typeof__(name) *(name);
#define FUNCTION(name) {#name, offsetof(zip_library, name)},

typedef struct {
    ZIP_FUNCTIONS(MEMBER)
} zip_library;

/* Blocks that are read as one run of bytes. */
typedef struct {
    char stem[NAME_SIZE]; /* a block's name without its number */
    size_t next, end;     /* block numbers */
    bool is_unnumbered;   /* early sigrok files have one block */
    zip_file_t *file;
    uint64_t size, left; /* bytes in all blocks; bytes still due from this one */
    uint8_t bytes[BUFFER_SIZE];
} block_stream;

typedef struct {
    epd_source *source;
    zip_library zip;
    zip_t *archive;
    bool is_dsview;
    char capture_file[NAME_SIZE - 1];
    double rate_hz;
    uint64_t version, mode, unit_bytes, total_samples;
    uint64_t sample_bytes;
    block_stream streams[EPD_SIGNAL_COUNT]; /* sigrok needs only the first */
    epd_levels told;
    uint64_t samples; /* read so far */
} session_reader;

static epd_status fail_damaged(const session_reader *session, const char *why, epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_INPUT, "%s is damaged (%s): save or copy it again",
                    session->source->path, why);
}

static bool is_cut_short(int code)
{
#ifdef ZIP_ER_TRUNCATED_ZIP /* since libzip 1.11 */
    if (code == ZIP_ER_TRUNCATED_ZIP)
        return true;
#endif
    return code == ZIP_ER_NOZIP;
}

static epd_status open_archive(session_reader *session, epd_error *err)
{
    static const epd_library_function functions[] = {ZIP_FUNCTIONS(FUNCTION){0}};
    const char *why = epd_library_load(EPD_LIBZIP_SONAME, functions, &session->zip);
    zip_error_t error;
    int code = 0;

    if (why)
        return EPD_FAIL(err, EPD_ERR_SYSTEM, "cannot read %s without libzip: %s: install it",
                        session->source->path, why);
    session->archive = session->zip.zip_open(session->source->path, ZIP_RDONLY, &code);
    if (!session->archive) {
        session->zip.zip_error_init_with_code(&error, code);
        fail_damaged(session,
                     is_cut_short(code) ? "cut short" : session->zip.zip_error_strerror(&error),
                     err);
        session->zip.zip_error_fini(&error);
        return EPD_ERR_INPUT;
    }
    session->is_dsview = session->zip.zip_name_locate(session->archive, "header", 0) >= 0;
    session->source->info->format = session->is_dsview ? "dsl" : "sr";
    if (session->is_dsview || session->zip.zip_name_locate(session->archive, "metadata", 0) >= 0)
        return EPD_OK;
    if (session->zip.zip_name_locate(session->archive, "meta.json", 0) >= 0)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s is a Saleae session, whose format is not published: export its raw "
                        "data as CSV",
                        session->source->path);
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "%s is a ZIP archive but no sigrok or DSView session: unpack it, and name the "
                    "capture inside",
                    session->source->path);
}

static epd_status add_probe(session_reader *session, const char *number, const char *name,
                            epd_error *err)
{
    unsigned long index = strtoul(number, NULL, 10) - (session->is_dsview ? 0 : 1);
    epd_channel channel = {.bit = (unsigned)index};

    if (index >= EPD_MAX_CHANNELS)
        return fail_damaged(session, "a channel's number is out of range", err);
    epd_format(channel.name, sizeof channel.name, "%s", name);
    return epd_source_add_channel(session->source, &channel, err);
}

static epd_status take_setting(session_reader *session, const char *name, const char *value,
                               epd_error *err)
{
    char key[128];

    epd_plain_name(key, name);
    if (strncmp(key, "probe", 5) == 0 && key[5] >= '0' && key[5] <= '9')
        return add_probe(session, key + 5, value, err);
    if (strcmp(key, "samplerate") == 0)
        session->rate_hz = epd_sample_rate_hz(value);
    else if (strcmp(key, "capturefile") == 0)
        epd_format(session->capture_file, sizeof session->capture_file, "%s", value);
    else if (strcmp(key, "unitsize") == 0)
        session->unit_bytes = strtoull(value, NULL, 10);
    else if (strcmp(key, "totalsamples") == 0)
        session->total_samples = strtoull(value, NULL, 10);
    else if (strcmp(key, "version") == 0)
        session->version = strtoull(value, NULL, 10);
    else if (strcmp(key, "devicemode") == 0)
        session->mode = strtoull(value, NULL, 10);
    return EPD_OK;
}

static epd_status take_settings(session_reader *session, char *text, epd_error *err)
{
    while (text) {
        char *value = strsep(&text, "\n");
        const char *name = strsep(&value, "=");
        if (strcmp(name, "[device 2]") == 0)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "%s holds several devices: export the panel's channels as VCD",
                            session->source->path);
        if (value)
            EPD_TRY(take_setting(session, name, value + strspn(value, " "), err));
    }
    return EPD_OK;
}

/* The caller frees the text. */
static char *load_header(session_reader *session, epd_error *err)
{
    zip_file_t *file =
        session->zip.zip_fopen(session->archive, session->is_dsview ? "header" : "metadata", 0);
    char *text = NULL;

    if (!file) {
        fail_damaged(session, session->zip.zip_strerror(session->archive), err);
        return NULL;
    }
    uint8_t *bytes = epd_alloc(MAX_HEADER_BYTES + 1, 1, err);
    zip_int64_t size = bytes ? session->zip.zip_fread(file, bytes, MAX_HEADER_BYTES + 1) : 0;
    if (size > MAX_HEADER_BYTES)
        fail_damaged(session, "its header is over the limit of 1 MiB", err);
    else if (size < 0)
        fail_damaged(session, session->zip.zip_file_strerror(file), err);
    else if (bytes && !(text = epd_text_decode(bytes, (size_t)size, err)))
        fail_damaged(session, "its header is not text", err);
    free(bytes);
    session->zip.zip_fclose(file);
    return text;
}

static epd_status read_header(session_reader *session, epd_error *err)
{
    epd_source *source = session->source;
    char *text = load_header(session, err);

    if (!text)
        return err->status;
    epd_status status = take_settings(session, text, err);
    free(text);
    EPD_TRY(status);
    if (session->mode != 0 || source->channel_count == 0)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s has no digital channels: capture with a logic analyser", source->path);
    if (session->is_dsview && session->version < 2)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s is in DSView's first format: open it in DSView, and export it as CSV",
                        source->path);
    if (session->rate_hz == 0)
        epd_console_notice(source->notices, "%s gives no sample rate: only the order is known",
                           source->path);
    EPD_TRY(epd_source_find_channels(source, err));
    EPD_TRY(epd_source_require(source, EPD_SCK, err));
    return epd_source_require(source, EPD_SDA, err);
}

static bool find_block(const session_reader *session, const block_stream *stream, size_t number,
                       zip_stat_t *block)
{
    char name[NAME_SIZE + 24];

    if (stream->is_unnumbered)
        return number == stream->next &&
               session->zip.zip_stat(session->archive, session->capture_file, 0, block) == 0;
    epd_format(name, sizeof name, "%s%zu", stream->stem, number);
    return session->zip.zip_stat(session->archive, name, 0, block) == 0;
}

/* Counts the blocks and their bytes, so that a gap or an excess is refused before any unpacking. */
static epd_status measure(session_reader *session, block_stream *stream, epd_error *err)
{
    zip_int64_t entries = session->zip.zip_get_num_entries(session->archive, 0);
    size_t named = 0;
    zip_stat_t block;

    for (stream->end = stream->next; find_block(session, stream, stream->end, &block);
         stream->end++) {
        if (block.size > MAX_SAMPLE_BYTES - session->sample_bytes)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "%s unpacks to over the limit of 16 GiB: save a shorter range, or "
                            "export it as VCD",
                            session->source->path);
        session->sample_bytes += block.size;
        stream->size += block.size;
    }
    for (zip_int64_t i = 0; i < entries; i++) {
        const char *name = session->zip.zip_get_name(session->archive, (zip_uint64_t)i, 0);
        named += name && strncmp(name, stream->stem, strlen(stream->stem)) == 0;
    }
    if (stream->end == stream->next || named > stream->end - stream->next)
        return fail_damaged(session, "a block of samples is missing", err);
    return EPD_OK;
}

static epd_status open_block(session_reader *session, block_stream *stream, epd_error *err)
{
    zip_stat_t block;

    if (find_block(session, stream, stream->next, &block)) {
        stream->file = session->zip.zip_fopen_index(session->archive, block.index, 0);
        stream->left = block.size;
    }
    stream->next++;
    return stream->file ? EPD_OK
                        : fail_damaged(session, session->zip.zip_strerror(session->archive), err);
}

/* Fills `bytes` with `wanted` bytes, or with fewer at the end. Each block is read until libzip
 * reports its end, because only then does it compare the checksum. */
static epd_status fill(session_reader *session, block_stream *stream, size_t wanted, size_t *count,
                       epd_error *err)
{
    for (*count = 0; *count < wanted && (stream->file || stream->next < stream->end);) {
        if (!stream->file)
            EPD_TRY(open_block(session, stream, err));
        zip_int64_t got =
            session->zip.zip_fread(stream->file, stream->bytes + *count, wanted - *count);
        if (got < 0)
            return fail_damaged(session, session->zip.zip_file_strerror(stream->file), err);
        if ((uint64_t)got > stream->left || (got == 0 && stream->left > 0))
            return fail_damaged(session, "a block has the wrong size", err);
        stream->left -= (uint64_t)got;
        *count += (size_t)got;
        if (got == 0) {
            session->zip.zip_fclose(stream->file);
            stream->file = NULL;
        }
    }
    return epd_console_check(session->source->console, err);
}

static epd_status send_told(const session_reader *session, uint64_t sample, epd_error *err)
{
    const epd_level_sink *sink = &session->source->levels;
    const epd_levels *levels = &session->told;

    if (session->rate_hz == 0)
        return sink->take(sink->user, EPD_TIME_UNKNOWN, levels, err);

    double ns = (double)sample * 1e9 / session->rate_hz;
    if (ns > EPD_LONGEST_NS)
        return fail_damaged(session, "its sample rate is too low to be true", err);
    return sink->take(sink->user, llround(ns), levels, err);
}

static epd_status tell(session_reader *session, uint64_t sample, const epd_levels *levels,
                       epd_error *err)
{
    if (memcmp(levels, &session->told, sizeof *levels) == 0)
        return EPD_OK;
    session->told = *levels;
    return send_told(session, sample, err);
}

static const epd_channel *channel_for(const session_reader *session, int signal)
{
    int index = session->source->channel_of[signal];

    return index == EPD_NO_CHANNEL ? NULL : &session->source->channels[index];
}

/* How many of the bytes equal the one `period` before them. Most of a capture is idle. */
static size_t count_repeats(const uint8_t *bytes, size_t count, size_t period)
{
    size_t same = 0;

    while (same + 64 <= count && memcmp(bytes + same, bytes + same - period, 64) == 0)
        same += 64;
    while (same < count && bytes[same] == *(bytes + same - period))
        same++;
    return same;
}

static epd_status tell_units(session_reader *session, uint64_t first, size_t count, epd_error *err)
{
    const uint8_t *bytes = session->streams[0].bytes;
    size_t unit = (size_t)session->unit_bytes;
    epd_levels levels = EPD_LEVELS_UNKNOWN;

    for (size_t at = 0; at + unit <= count;) {
        for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++) {
            const epd_channel *channel = channel_for(session, signal);
            if (channel)
                levels.of[signal] = "01"[bytes[at + channel->bit / 8] >> channel->bit % 8 & 1];
        }
        EPD_TRY(tell(session, first + at / unit, &levels, err));
        at += unit;
        at += count_repeats(bytes + at, count - at, unit) / unit * unit;
    }
    return EPD_OK;
}

static epd_status read_sigrok(session_reader *session, epd_error *err)
{
    block_stream *stream = &session->streams[0];
    size_t unit = (size_t)session->unit_bytes, count = 1;

    if (session->unit_bytes == 0 || session->unit_bytes > MAX_UNIT_BYTES)
        return fail_damaged(session, "its unitsize is missing or out of range", err);
    for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++) {
        const epd_channel *channel = channel_for(session, signal);
        if (channel && channel->bit / 8 >= unit)
            return fail_damaged(session, "a channel is not in its samples", err);
    }
    epd_format(stream->stem, sizeof stream->stem, "%s-", session->capture_file);
    stream->is_unnumbered =
        session->zip.zip_name_locate(session->archive, session->capture_file, 0) >= 0;
    stream->next = 1;
    EPD_TRY(measure(session, stream, err));
    for (; count > 0 && !session->source->is_done; session->samples += count / unit) {
        EPD_TRY(fill(session, stream, BUFFER_SIZE / unit * unit, &count, err));
        EPD_TRY(tell_units(session, session->samples, count, err));
    }
    return EPD_OK;
}

/* The first byte from `at` on in which a channel may change. `ends` remembers each channel's. */
static size_t next_change(const session_reader *session, size_t at, size_t count,
                          size_t ends[EPD_SIGNAL_COUNT])
{
    size_t next = count;

    for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++) {
        const uint8_t *bytes = session->streams[signal].bytes;
        if (!channel_for(session, signal))
            continue;
        if (ends[signal] < at) {
            bool is_level = bytes[at - 1] == 0 || bytes[at - 1] == UINT8_MAX;
            ends[signal] = at + (is_level ? count_repeats(bytes + at, count - at, 1) : 0);
        }
        next = EPD_MIN(next, ends[signal]);
    }
    return next;
}

static epd_status tell_bits(session_reader *session, uint64_t first, size_t count, epd_error *err)
{
    size_t ends[EPD_SIGNAL_COUNT] = {0};
    epd_levels levels = EPD_LEVELS_UNKNOWN;

    for (size_t at = 0; at < count; at = next_change(session, at + 1, count, ends)) {
        for (unsigned bit = 0; bit < 8; bit++) {
            uint64_t sample = first + at * 8 + bit;
            if (session->total_samples > 0 && sample >= session->total_samples)
                return EPD_OK;
            for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++) {
                if (channel_for(session, signal))
                    levels.of[signal] = "01"[session->streams[signal].bytes[at] >> bit & 1];
            }
            EPD_TRY(tell(session, sample, &levels, err));
        }
    }
    return EPD_OK;
}

static epd_status read_dsview(session_reader *session, epd_error *err)
{
    size_t count = 1;

    for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++) {
        const epd_channel *channel = channel_for(session, signal);
        block_stream *stream = &session->streams[signal];
        if (!channel)
            continue;
        epd_format(stream->stem, sizeof stream->stem, "L-%u/", channel->bit);
        EPD_TRY(measure(session, stream, err));
        if (stream->size != session->streams[EPD_SCK].size)
            return fail_damaged(session, "its channels differ in length", err);
    }
    for (; count > 0 && !session->source->is_done; session->samples += count * 8) {
        for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++) {
            if (channel_for(session, signal))
                EPD_TRY(fill(session, &session->streams[signal], BUFFER_SIZE, &count, err));
        }
        EPD_TRY(tell_bits(session, session->samples, count, err));
    }
    if (session->total_samples > 0)
        session->samples = EPD_MIN(session->samples, session->total_samples);
    return EPD_OK;
}

static epd_status read_session(session_reader *session, epd_error *err)
{
    EPD_TRY(epd_source_rewind(session->source, err));
    EPD_TRY(open_archive(session, err));
    EPD_TRY(read_header(session, err));
    EPD_TRY(session->is_dsview ? read_dsview(session, err) : read_sigrok(session, err));
    return session->samples ? send_told(session, session->samples - 1, err) : EPD_OK;
}

epd_status epd_session_read(epd_source *source, epd_error *err)
{
    session_reader *session = epd_alloc(1, sizeof *session, err);

    if (!session)
        return err->status;
    session->source = source;
    session->told = EPD_LEVELS_UNKNOWN;

    epd_status status = read_session(session, err);
    for (size_t i = 0; i < EPD_COUNT(session->streams); i++) {
        if (session->streams[i].file)
            session->zip.zip_fclose(session->streams[i].file);
    }
    if (session->archive)
        session->zip.zip_discard(session->archive);
    free(session);
    return status;
}
