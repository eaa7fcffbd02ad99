#include <glob.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/clock.h"
#include "base/common.h"
#include "measure/meter/meter.h"
#include "measure/process/process.h"
#include "measure/spotread/parser.h"

typedef struct {
    const epd_console *console;
    char port[8];   /* "" for spotread's own choice */
    int timeout_ms; /* for each event */
    epd_child *child;
    epd_spotread_parser parser;
} spotread_session;

#define POLL_MS 50
#define QUIT_WAIT_MS 500
#define EXCLUDED_PORTS "ARGYLL_EXCLUDE_SERIAL_SCAN"

#define CHECK_INSTRUMENT                                                                           \
    "check that the instrument is plugged in, that no other program has it, and that "             \
    "'spotread -?' lists it first (or name its number there, as spotread:N)"

/* spotread probes every USB serial port, and would so drive a panel on an FTDI adapter. */
static void exclude_serial_ports(epd_buffer *setting)
{
    const char *chosen = getenv(EXCLUDED_PORTS);
    glob_t ports;

    epd_buffer_printf(setting, EXCLUDED_PORTS "=%s", chosen ? chosen : "");
    if (chosen || glob("/dev/ttyUSB*", 0, NULL, &ports) != 0)
        return;
    for (size_t i = 0; i < ports.gl_pathc; i++)
        epd_buffer_printf(setting, "%s;", ports.gl_pathv[i]);
    globfree(&ports);
}

static epd_status session_start(spotread_session *session, epd_error *err)
{
    const char *program = getenv("EPDLAB_SPOTREAD");
    /* Only with -v does it say that it has no lamp and measures emitted light.
     * -N keeps a calibration that is still valid. */
    const char *argv[] = {program && *program ? program : "spotread",
                          "-v",
                          "-N",
                          session->port[0] ? "-c" : NULL,
                          session->port,
                          NULL};
    epd_buffer excluded = {0};
    epd_error cause;

    exclude_serial_ports(&excluded);
    const char *settings[] = {"ARGYLL_NOT_INTERACTIVE=1", epd_buffer_text(&excluded), NULL};
    session->parser = (epd_spotread_parser){0};
    session->child = epd_buffer_check(&excluded, &cause) == EPD_OK
                         ? epd_child_start(argv, settings, &cause)
                         : NULL;
    epd_buffer_free(&excluded);
    if (session->child)
        return EPD_OK;
    if (cause.status != EPD_ERR_DEVICE)
        return epd_fail_memory(err);
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "%s: install ArgyllCMS (sudo apt install argyll), or set EPDLAB_SPOTREAD to "
                    "the path of its spotread",
                    cause.message);
}

/* Its exit status is no guide: it is 0 after most faults. */
static epd_status fail_ended(spotread_session *session, epd_error *err)
{
    const epd_spotread_parser *parser = &session->parser;

    epd_spotread_parse(&session->parser, '\n');
    const char *words = parser->fault[0] ? parser->fault : parser->last_line;
    return EPD_FAIL(err, EPD_ERR_DEVICE, "spotread ended (%s): " CHECK_INSTRUMENT,
                    *words ? words : "with no message");
}

static epd_status session_listen(spotread_session *session, epd_spotread_event *event,
                                 epd_error *err)
{
    int64_t deadline_ns = epd_clock_now_ns() + session->timeout_ms * EPD_NS_PER_MS;
    epd_spotread_parser *parser = &session->parser;

    do {
        int byte = epd_child_receive(session->child, parser->prompt ? 0 : POLL_MS);
        if (byte == EPD_CHILD_ENDED)
            return fail_ended(session, err);
        if (byte == EPD_CHILD_SILENT || byte == '\n')
            EPD_TRY(epd_console_check(session->console, err));
        /* A prompt counts only once nothing follows it: the instrument's button may have been
         * pressed since, and that reading is not ours. */
        *event = byte == EPD_CHILD_SILENT ? parser->prompt : epd_spotread_parse(parser, (char)byte);
        if (*event && (byte == EPD_CHILD_SILENT || *event != parser->prompt))
            return EPD_OK;
    } while (epd_clock_now_ns() < deadline_ns);
    return EPD_FAIL(err, EPD_ERR_DEVICE, "spotread did not answer within %g s: " CHECK_INSTRUMENT,
                    session->timeout_ms / 1000.0);
}

static void session_press(spotread_session *session, char key)
{
    const char line[] = {key, '\n', '\0'};

    epd_spotread_answered(&session->parser);
    epd_child_send(session->child, line);
}

static bool reach_any_prompt(spotread_session *session)
{
    epd_spotread_event event;
    epd_error ignored;

    /* At most a result and a fault are still to be heard, unless the button was pressed. */
    for (int events = 0; events < 8; events++) {
        if (session_listen(session, &event, &ignored) != EPD_OK)
            return false;
        if (event == session->parser.prompt)
            return true;
    }
    return false;
}

static void session_quit(spotread_session *session)
{
    /* It is closed properly even after an interrupt. */
    spotread_session leaving = *session;
    int presses = 0;

    if (!session->child)
        return;
    leaving.console = NULL;
    leaving.timeout_ms = QUIT_WAIT_MS;
    /* The first q only makes it ask for confirmation. */
    for (; presses < 2 && reach_any_prompt(&leaving); presses++)
        session_press(&leaving, 'q');
    epd_child_stop(session->child, presses ? QUIT_WAIT_MS : 0);
    session->child = NULL;
}

/* The dialogue with ArgyllCMS's spotread, and with the person who moves the instrument. */

#define TIMEOUT_MS 60000
#define MAX_ATTEMPTS 3
#define MAX_CALIBRATION_STEPS 16

typedef struct {
    spotread_session session;
    bool is_off_panel;
} spotread;

static epd_status ask(const spotread *meter, const char *request, epd_error *err)
{
    const epd_console *console = meter->session.console;
    char question[2 * EPD_SPOTREAD_LINE_SIZE], answer[16] = "";

    epd_format(question, sizeof question, "%s, then press Enter", request);
    bool is_answered = epd_console_ask(console, question, answer, sizeof answer);
    EPD_TRY(epd_console_check(console, err));
    if (is_answered)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "the meter needs a person (%s), and nobody can answer: run this in a terminal, "
                    "or calibrate by running spotread just before",
                    request);
}

static epd_status set_up_calibration(spotread *meter, epd_error *err)
{
    const epd_spotread_parser *parser = &meter->session.parser;

    EPD_TRY(ask(meter, parser->instruction, err));
    meter->is_off_panel = true;
    if (parser->wants_key)
        session_press(&meter->session, ' ');
    else
        epd_spotread_answered(&meter->session.parser);
    return EPD_OK;
}

static epd_status retry_calibration(spotread *meter, int failures, epd_error *err)
{
    const char *fault = meter->session.parser.fault;

    if (failures >= MAX_ATTEMPTS)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "the meter failed to calibrate %d times (%s): clean the white tile, and "
                        "check that its serial number is the instrument's",
                        failures, fault);
    epd_console_notice(meter->session.console, "spotread: %s", fault);
    EPD_TRY(ask(meter, "Seat the instrument on its own, clean white tile", err));
    meter->is_off_panel = true;
    session_press(&meter->session, ' ');
    return EPD_OK;
}

static epd_status answer_event(spotread *meter, epd_spotread_event event, int *failures,
                               epd_error *err)
{
    switch (event) {
    case EPD_SPOTREAD_SET_UP:
        return set_up_calibration(meter, err);
    case EPD_SPOTREAD_CALIBRATION_FAILED:
        return retry_calibration(meter, ++*failures, err);
    case EPD_SPOTREAD_RETRY:
        session_press(&meter->session, ' ');
        return EPD_OK;
    case EPD_SPOTREAD_SAVED_READINGS:
        session_press(&meter->session, 'N');
        return EPD_OK;
    case EPD_SPOTREAD_NOT_REFLECTIVE:
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "spotread's instrument cannot measure reflected light: use one with a "
                        "lamp, such as an i1Pro or a ColorMunki Photo");
    case EPD_SPOTREAD_WRONG_POSITION:
        return ask(meter, "Turn the instrument's dial to its measuring position", err);
    case EPD_SPOTREAD_READY:
        EPD_TRY(ask(meter, "Put the instrument back on the panel", err));
        meter->is_off_panel = false;
        return EPD_OK;
    default: /* a reading that we did not ask for, or news of a prompt to come */
        return EPD_OK;
    }
}

/* Answers prompts until the instrument is on the panel and ready. */
static epd_status get_ready(spotread *meter, epd_error *err)
{
    epd_spotread_event event;
    int failures = 0;

    if (!meter->session.child)
        EPD_TRY(session_start(&meter->session, err));
    for (int steps = 0; steps < MAX_CALIBRATION_STEPS; steps++) {
        EPD_TRY(session_listen(&meter->session, &event, err));
        if (event == EPD_SPOTREAD_READY && !meter->is_off_panel)
            return EPD_OK;
        EPD_TRY(answer_event(meter, event, &failures, err));
    }
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "spotread never becomes ready to measure: keep clear of the instrument's "
                    "button, and run spotread by itself to see what it wants");
}

static epd_status measure(spotread *meter, double xyz[3], epd_error *err)
{
    const epd_spotread_parser *parser = &meter->session.parser;
    epd_spotread_event event;
    int calibration_failures = 0;

    for (int attempt = 1;; attempt++) {
        EPD_TRY(get_ready(meter, err));
        session_press(&meter->session, ' ');
        EPD_TRY(session_listen(&meter->session, &event, err));
        if (event == EPD_SPOTREAD_RESULT && isfinite(parser->xyz[1])) {
            /* A calibration that falls due now waits for the next reading. */
            memcpy(xyz, parser->xyz, sizeof parser->xyz);
            return EPD_OK;
        }
        const char *fault = parser->fault[0] ? parser->fault : parser->last_line;
        if (attempt == MAX_ATTEMPTS)
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "the meter gave no reading in %d attempts (%s): check its cable, and "
                            "that it lies flat and still on the panel",
                            attempt, fault);
        epd_console_notice(meter->session.console, "measuring again, as spotread says: %s", fault);
        if (event != EPD_SPOTREAD_READY)
            EPD_TRY(answer_event(meter, event, &calibration_failures, err));
    }
}

static epd_status calibrate(spotread *meter, epd_error *err)
{
    EPD_TRY(get_ready(meter, err));
    session_press(&meter->session, 'k');
    return get_ready(meter, err);
}

/* After a failure its state is unknown and a late result may come, so the next use starts anew. */
static epd_status quit_on_failure(spotread *meter, epd_status status)
{
    if (status != EPD_OK)
        session_quit(&meter->session);
    return status;
}

static epd_status read_spotread(void *state, double xyz[3], epd_error *err)
{
    return quit_on_failure(state, measure(state, xyz, err));
}

static epd_status calibrate_spotread(void *state, epd_error *err)
{
    return quit_on_failure(state, calibrate(state, err));
}

static void close_spotread(void *state)
{
    spotread *meter = state;

    session_quit(&meter->session);
    free(meter);
}

epd_meter *epd_meter_open_spotread_within(const char *port, int timeout_ms,
                                          const epd_console *console, epd_error *err)
{
    static const epd_meter_ops ops = {
        .read = read_spotread, .calibrate = calibrate_spotread, .close = close_spotread};
    size_t digits = strspn(port, "0123456789");
    char name[16];

    if (port[digits] || digits > 2 || port[0] == '0') {
        epd_error_set(err, EPD_ERR_INPUT,
                      "spotread has no port '%s': give a number that 'spotread -?' lists under -c, "
                      "as in spotread:1",
                      port);
        return NULL;
    }
    spotread *meter = epd_alloc(1, sizeof *meter, err);
    if (!meter)
        return NULL;
    meter->session.console = console;
    meter->session.timeout_ms = timeout_ms;
    memcpy(meter->session.port, port, digits);
    if (get_ready(meter, err) != EPD_OK) {
        close_spotread(meter);
        return NULL;
    }
    epd_format(name, sizeof name, "spotread%s%s", *port ? ":" : "", port);
    return epd_meter_new(name, &ops, meter, err);
}

epd_meter *epd_meter_open_spotread(const char *port, const epd_console *console, epd_error *err)
{
    return epd_meter_open_spotread_within(port, TIMEOUT_MS, console, err);
}
