/* While the host waits for replies it may be timing BUSY, so the tap then only keeps the bytes.
 * It works through them once every reply is in. */
#include "capture/record/tap.h"

#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/clock.h"
#include "base/common.h"
#include "capture/read/framer.h"
#include "capture/record/engine.h"
#include "capture/record/monitor.h"

/* Commands that ask for no reply are worked through once there are this many bytes. */
#define BACKLOG_BYTES ((size_t)1 << 20)

/* The engine cannot have run the commands from `offset` on before the host wrote them. */
typedef struct {
    size_t offset;
    int64_t time_ns;
} write_mark;

struct epd_tap {
    epd_link link;
    epd_link *inner; /* NULL for a monitor */
    int64_t start_ns;
    epd_buffer commands, marks, replies;
    size_t whole_bytes, replies_due; /* of the whole commands that are kept */
    epd_tap_engine engine;
    epd_tap_monitor monitor;
    epd_spidev_monitor calls; /* of that monitor */
    epd_vcd_writer *writer;
    epd_framer framer;
    epd_error failure; /* the first of the sink's, or a lack of memory */
};

static epd_tap *tap_of(epd_link *link)
{
    return (epd_tap *)link;
}

static int64_t tap_now_ns(epd_link *link)
{
    epd_link *inner = tap_of(link)->inner;

    return inner ? inner->ops->now_ns(inner) : epd_clock_now_ns();
}

static int64_t elapsed_ns(epd_tap *tap)
{
    return tap_now_ns(&tap->link) - tap->start_ns;
}

static void levels_changed(void *user, int64_t time_ns, const epd_levels *levels)
{
    epd_tap *tap = user;
    epd_error err;

    if (tap->writer)
        epd_vcd_writer_add(tap->writer, time_ns, levels);
    if (tap->framer.sink.take && tap->failure.status == EPD_OK &&
        epd_framer_take(&tap->framer, time_ns, levels, &err) != EPD_OK)
        tap->failure = err;
}

static void idle_until(epd_tap *tap, int64_t time_ns)
{
    tap->engine.time_ns = EPD_MAX(tap->engine.time_ns, time_ns);
}

static void run_commands(epd_tap *tap)
{
    size_t marked = 0, replied = 0;
    write_mark mark;

    for (size_t at = 0; at < tap->whole_bytes;) {
        const uint8_t *bytes = tap->commands.bytes + at;
        epd_tap_command command = epd_tap_command_at(bytes, tap->whole_bytes - at);
        bool is_answered = command.replies > 0 && replied + command.replies <= tap->replies.size;

        for (; marked < tap->marks.size; marked += sizeof mark) {
            memcpy(&mark, tap->marks.bytes + marked, sizeof mark);
            if (mark.offset > at)
                break;
            idle_until(tap, mark.time_ns);
        }
        epd_tap_engine_run(&tap->engine, bytes, is_answered ? tap->replies.bytes + replied : NULL);
        at += command.bytes;
        replied += command.replies;
    }
}

/* Replies beyond those that were due are an earlier program's, and go too. */
static void catch_up(epd_tap *tap)
{
    epd_buffer *commands = &tap->commands;

    if (commands->failed || tap->marks.failed || tap->replies.failed)
        epd_fail_memory(&tap->failure);
    else
        run_commands(tap);
    if (tap->whole_bytes > 0) {
        commands->size -= tap->whole_bytes;
        memmove(commands->bytes, commands->bytes + tap->whole_bytes, commands->size + 1);
    }
    epd_buffer_clear(&tap->marks);
    epd_buffer_clear(&tap->replies);
    tap->whole_bytes = 0;
    tap->replies_due = 0;
}

static epd_status tap_write(epd_link *link, const uint8_t *bytes, size_t count, epd_error *err)
{
    epd_tap *tap = tap_of(link);
    const write_mark mark = {tap->commands.size, elapsed_ns(tap)};

    EPD_TRY(tap->inner->ops->write(tap->inner, bytes, count, err));
    epd_buffer_add(&tap->marks, &mark, sizeof mark);
    epd_buffer_add(&tap->commands, bytes, count);
    while (tap->whole_bytes < tap->commands.size) {
        epd_tap_command command = epd_tap_command_at(tap->commands.bytes + tap->whole_bytes,
                                                     tap->commands.size - tap->whole_bytes);
        if (command.bytes == 0)
            break;
        tap->whole_bytes += command.bytes;
        tap->replies_due += command.replies;
    }
    if (tap->replies_due == 0 && tap->whole_bytes > BACKLOG_BYTES)
        catch_up(tap);
    return EPD_OK;
}

static epd_status tap_read(epd_link *link, uint8_t *bytes, size_t capacity, size_t *count,
                           epd_error *err)
{
    epd_tap *tap = tap_of(link);

    EPD_TRY(tap->inner->ops->read(tap->inner, bytes, capacity, count, err));
    epd_buffer_add(&tap->replies, bytes, *count);
    if (tap->replies.size >= tap->replies_due)
        catch_up(tap);
    return EPD_OK;
}

static epd_status tap_restart(epd_link *link, epd_error *err)
{
    epd_tap *tap = tap_of(link);

    /* The pins float from the restart until the next write, so the slow part goes first. */
    catch_up(tap);
    epd_buffer_clear(&tap->commands);
    EPD_TRY(tap->inner->ops->restart(tap->inner, err));
    idle_until(tap, elapsed_ns(tap));
    epd_tap_engine_restart(&tap->engine);
    return EPD_OK;
}

static void tap_sleep_ns(epd_link *link, int64_t duration_ns)
{
    epd_link *inner = tap_of(link)->inner;

    inner->ops->sleep_ns(inner, duration_ns);
}

static void leave_open(epd_link *link)
{
    (void)link;
}

static const epd_link_ops tap_ops = {
    .write = tap_write,
    .read = tap_read,
    .restart = tap_restart,
    .now_ns = tap_now_ns,
    .sleep_ns = tap_sleep_ns,
    .close = leave_open,
};

static epd_tap *new_tap(epd_link *inner, const char *bench, const epd_tap_options *options,
                        epd_error *err)
{
    epd_tap *tap = epd_alloc(1, sizeof *tap, err);

    if (!tap)
        return NULL;
    if (options->trace) {
        tap->writer = epd_vcd_writer_open(options, bench, err);
        if (!tap->writer) {
            free(tap);
            return NULL;
        }
    }
    tap->inner = inner;
    tap->start_ns = tap_now_ns(&tap->link);
    tap->framer = (epd_framer){.sink = options->sink,
                               .source = bench,
                               .three_wire = options->wiring.three_wire,
                               .last = EPD_LEVELS_UNKNOWN};
    return tap;
}

epd_tap *epd_tap_open(epd_link *inner, const epd_tap_options *options, epd_error *err)
{
    epd_tap *tap = new_tap(inner, inner->name, options, err);

    if (!tap)
        return NULL;
    tap->link = *inner;
    tap->link.ops = &tap_ops;
    tap->engine =
        (epd_tap_engine){.wiring = options->wiring, .changed = levels_changed, .user = tap};
    epd_tap_engine_restart(&tap->engine);
    return tap;
}

epd_tap *epd_tap_open_monitor(const char *bench, const epd_tap_options *options, epd_error *err)
{
    epd_tap *tap = new_tap(NULL, bench, options, err);

    if (!tap)
        return NULL;
    tap->monitor = (epd_tap_monitor){tap->start_ns, levels_changed, tap};
    tap->calls = epd_tap_monitor_start(&tap->monitor);
    return tap;
}

const epd_spidev_monitor *epd_tap_monitor_of(const epd_tap *tap)
{
    return &tap->calls;
}

epd_link *epd_tap_link(epd_tap *tap)
{
    return &tap->link;
}

epd_status epd_tap_close(epd_tap *tap, epd_error *err)
{
    if (!tap)
        return EPD_OK;
    catch_up(tap);
    idle_until(tap, elapsed_ns(tap));

    epd_status status =
        tap->writer ? epd_vcd_writer_close(tap->writer, tap->engine.time_ns, err) : EPD_OK;
    if (status == EPD_OK && tap->failure.status != EPD_OK) {
        *err = tap->failure;
        status = err->status;
    }
    epd_buffer_free(&tap->commands);
    epd_buffer_free(&tap->marks);
    epd_buffer_free(&tap->replies);
    free(tap);
    return status;
}
