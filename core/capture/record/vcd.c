#include "capture/record/tap.h"

#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/file/file.h"

/* sigrok makes a sample of every tick, so a refresh in finer ticks takes ten times as long. */
#define TICK_NS 100
#define FIRST_CODE 'a'
#define LONGEST_LINE 64

struct epd_vcd_writer {
    epd_file_writer draft;
    bool has[EPD_SIGNAL_COUNT];
    epd_levels last;
    int64_t tick;
    char digits[20]; /* of `tick`, at the end */
    size_t digit_count;
    int64_t stretch_ns; /* added so far to give each change a tick of its own */
    size_t used;
    char text[1 << 16];
};

static void flush(epd_vcd_writer *writer)
{
    epd_file_writer_add(&writer->draft, writer->text, writer->used);
    writer->used = 0;
}

/* The header is far smaller than the buffer. */
static void add_text(epd_vcd_writer *writer, const char *text)
{
    for (; *text; text++)
        writer->text[writer->used++] = *text;
}

static void add_fact(epd_vcd_writer *writer, const char *key, const char *value)
{
    char line[128];

    if (!value)
        return;
    epd_format(line, sizeof line, "  %s: %.95s", key, value);
    /* A name must not end the comment. */
    for (char *at = line; *at; at++) {
        if (*at == '$' || (unsigned char)*at < ' ')
            *at = '?';
    }
    add_text(writer, line);
    add_text(writer, "\n");
}

static void add_header(epd_vcd_writer *writer, const epd_tap_options *options, const char *bench)
{
    char line[LONGEST_LINE];

    add_text(writer, "$version epdlab " EPD_VERSION " $end\n$comment\n  epdlab trace\n");
    add_fact(writer, "bench", bench);
    add_fact(writer, "panel", options->panel);
    add_fact(writer, "chip", options->chip);
    add_fact(writer, "spi", options->wiring.three_wire ? "3" : "4");
    if (writer->has[EPD_VPP])
        add_fact(writer, "vpp", options->wiring.vpp_active_low ? "active low" : "active high");
    add_text(writer, "  Worked out from what was sent and answered, not measured.\n"
                     "  A clock above 5 MHz is drawn at 5 MHz. Cycles with CS high are left out.\n"
                     "$end\n$timescale 100 ns $end\n$scope module epdlab $end\n");
    for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++) {
        epd_format(line, sizeof line, "$var wire 1 %c %s $end\n", FIRST_CODE + signal,
                   epd_signal_name(signal));
        add_text(writer, writer->has[signal] ? line : "");
    }
    add_text(writer, "$upscope $end\n$enddefinitions $end\n");
}

epd_vcd_writer *epd_vcd_writer_open(const epd_tap_options *options, const char *bench,
                                    epd_error *err)
{
    epd_vcd_writer *writer = epd_alloc(1, sizeof *writer, err);

    if (!writer ||
        epd_file_writer_open(&writer->draft, options->trace, options->trace_mode, err) != EPD_OK) {
        free(writer);
        return NULL;
    }
    for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++)
        writer->has[signal] = true;
    writer->has[EPD_DC] = options->wiring.dc != EPD_PIN_NONE;
    writer->has[EPD_VPP] = options->wiring.vpp != EPD_PIN_NONE;
    writer->tick = -1;
    add_header(writer, options, bench);
    epd_vcd_writer_add(writer, 0, &EPD_LEVELS_UNKNOWN);
    return writer;
}

/* Most changes are a few ticks apart, so adding to the last digits is faster than dividing. */
static void add_to_digits(epd_vcd_writer *writer, uint64_t ticks)
{
    for (size_t place = 0; ticks > 0 || !writer->digit_count; place++) {
        char *digit = &writer->digits[sizeof writer->digits - 1 - place];

        ticks += place < writer->digit_count ? (unsigned)(*digit - '0') : 0;
        *digit = (char)('0' + ticks % 10);
        ticks /= 10;
        writer->digit_count = EPD_MAX(writer->digit_count, place + 1);
    }
}

static void add_time(epd_vcd_writer *writer, int64_t time_ns)
{
    int64_t before = EPD_MAX(writer->tick, 0);

    writer->stretch_ns = EPD_MAX(writer->stretch_ns, (writer->tick + 1) * TICK_NS - time_ns);
    writer->tick = (time_ns + writer->stretch_ns) / TICK_NS;
    if (writer->used > sizeof writer->text - LONGEST_LINE)
        flush(writer);
    add_to_digits(writer, (uint64_t)(writer->tick - before));

    size_t count = writer->digit_count;
    writer->text[writer->used] = '#';
    memcpy(&writer->text[writer->used + 1], &writer->digits[sizeof writer->digits - count], count);
    writer->used += 1 + count;
}

void epd_vcd_writer_add(epd_vcd_writer *writer, int64_t time_ns, const epd_levels *levels)
{
    add_time(writer, time_ns);

    char *end = &writer->text[writer->used];
    for (int signal = 0; signal < EPD_SIGNAL_COUNT; signal++) {
        if (levels->of[signal] == writer->last.of[signal] || !writer->has[signal])
            continue;
        *end++ = ' ';
        *end++ = levels->of[signal];
        *end++ = (char)(FIRST_CODE + signal);
    }
    *end++ = '\n';
    writer->used = (size_t)(end - writer->text);
    writer->last = *levels;
}

void epd_vcd_writer_mark_cut(epd_vcd_writer *writer)
{
    flush(writer);
    add_text(writer, "$comment epdlab trace cut $end\n");
}

epd_status epd_vcd_writer_close(epd_vcd_writer *writer, int64_t end_ns, epd_error *err)
{
    /* Viewers show a change only if some time follows it. */
    add_time(writer, end_ns);
    add_text(writer, "\n");
    flush(writer);
    epd_status status = epd_file_writer_finish(&writer->draft, err);
    free(writer);
    return status;
}
