/* The two kinds whose readings come as text: from a program, and from a person. */
#include "measure/meter/meter.h"

#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/text/text.h"
#include "measure/meter/reading.h"
#include "measure/process/process.h"

#define TIMEOUT_S 60
#define MAX_TYPOS 10
#define MAX_TYPED_BYTES 250

typedef struct {
    const epd_console *console;
    epd_command_line program;
    bool was_raw;
} text_meter;

static bool was_raw(const void *state)
{
    return ((const text_meter *)state)->was_raw;
}

static epd_status take(text_meter *meter, const char *text, double xyz[3], epd_error *err)
{
    epd_given_reading reading;

    EPD_TRY(epd_given_reading_parse(text, &reading, err));
    memcpy(xyz, reading.xyz, sizeof reading.xyz);
    meter->was_raw = reading.is_raw;
    return EPD_OK;
}

static epd_status take_output(text_meter *meter, const epd_buffer *output, double xyz[3],
                              epd_error *err)
{
    const char *name = meter->program.words[0], *text = epd_buffer_text(output);

    if (strlen(text) != output->size)
        return EPD_FAIL(err, EPD_ERR_DEVICE, "%s printed a NUL byte: make it print UTF-8", name);
    if (take(meter, text, xyz, err) == EPD_OK)
        return EPD_OK;
    if (err->status == EPD_ERR_INPUT)
        err->status = EPD_ERR_DEVICE; /* it is the instrument's mistake, not the user's */
    return epd_error_prefix(err, "%s printed '%.*s'", name, (int)EPD_MIN(strcspn(text, "\r\n"), 80),
                            text);
}

static epd_status read_command(void *state, double xyz[3], epd_error *err)
{
    text_meter *meter = state;
    epd_buffer output = {0};
    epd_status status =
        epd_command_line_run(&meter->program, NULL, TIMEOUT_S, meter->console, &output, err);

    if (status == EPD_OK)
        status = take_output(meter, &output, xyz, err);
    epd_buffer_free(&output);
    return status;
}

epd_meter *epd_meter_open_command(const char *line, const epd_console *console, epd_error *err)
{
    static const epd_meter_ops ops = {.read = read_command, .close = free, .was_raw = was_raw};
    text_meter *meter = epd_alloc(1, sizeof *meter, err);
    char name[EPD_METER_NAME_SIZE];

    if (!meter || epd_command_line_parse(&meter->program, line, err) != EPD_OK) {
        free(meter);
        return NULL;
    }
    meter->console = console;
    epd_format(name, sizeof name, "command:%s", line);
    return epd_meter_new(name, &ops, meter, err);
}

/* The console cuts an answer short, and what is left might pass for another reading. */
static epd_status take_typed(text_meter *meter, char *answer, double xyz[3], epd_error *err)
{
    if (strlen(answer) > MAX_TYPED_BYTES)
        return EPD_FAIL(err, EPD_ERR_INPUT, "that is over %d bytes: type the reading alone",
                        MAX_TYPED_BYTES);
    epd_text_unify_blanks(answer);
    return take(meter, answer, xyz, err);
}

static epd_status read_typed(void *state, double xyz[3], epd_error *err)
{
    text_meter *meter = state;
    char answer[MAX_TYPED_BYTES + 2];

    for (int typos = 1;; typos++) {
        bool is_answered = epd_console_ask(
            meter->console, "Reading (per cent, X Y Z, or l_star=...):", answer, sizeof answer);

        EPD_TRY(epd_console_check(meter->console, err));
        if (!is_answered)
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "meter manual needs a person to type each reading, and nobody can "
                            "answer: run this in a terminal, or use --meter command:PROGRAM");
        epd_status status = take_typed(meter, answer, xyz, err);
        if (status != EPD_ERR_INPUT || typos == MAX_TYPOS)
            return status;
        epd_console_notice(meter->console, "%s", err->message);
    }
}

epd_meter *epd_meter_open_manual(const char *label, const epd_console *console, epd_error *err)
{
    static const epd_meter_ops ops = {.read = read_typed, .close = free, .was_raw = was_raw};
    text_meter *meter = epd_alloc(1, sizeof *meter, err);
    char name[EPD_METER_NAME_SIZE];

    if (!meter)
        return NULL;
    meter->console = console;
    epd_format(name, sizeof name, "manual%s%s", *label ? ":" : "", label);
    return epd_meter_new(name, &ops, meter, err);
}
