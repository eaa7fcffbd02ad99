/* Gathers events into commands, and hands them to the rules. */
#include <stdlib.h>

#include "base/clock.h"
#include "base/common.h"
#include "capture/check/rules.h"
#include "chip/driver.h"

/* Far beyond any controller's RAM. The rest of a command that never ends is not kept. */
#define MAX_STEP_BYTES 10000000

/* Drivers pulse RST for 1 to 5 ms before a partial refresh, and for 10 ms or more at start-up. */
#define LONGEST_SHORT_RESET_NS (8 * EPD_NS_PER_MS)

epd_checker *epd_checker_new(const epd_checker_options *options, epd_findings *findings,
                             epd_error *err)
{
    epd_checker *checker = epd_alloc(1, sizeof *checker, err);

    if (!checker)
        return NULL;
    checker->options = *options;
    checker->findings = findings;
    checker->last_event_ns = checker->quiet_until_ns = EPD_TIME_UNKNOWN;
    if (epd_shadow_init(&checker->shadow, options->controller, options->profile, err) == EPD_OK) {
        const epd_ram *ram = &checker->shadow.ram;

        checker->busy.active_high = options->controller->family->driver->busy_high;
        checker->planes.shown =
            epd_alloc((size_t)ram->columns * ram->rows, sizeof(epd_ram_byte), err);
        checker->planes.last_old =
            epd_alloc((size_t)ram->columns * ram->rows, sizeof(epd_ram_byte), err);
    }
    if (checker->planes.shown && checker->planes.last_old)
        return checker;
    epd_checker_free(checker);
    return NULL;
}

void epd_checker_free(epd_checker *checker)
{
    if (!checker)
        return;
    epd_shadow_free(&checker->shadow);
    epd_buffer_free(&checker->bytes);
    free(checker->planes.shown);
    free(checker->planes.last_old);
    free(checker);
}

bool epd_checker_busy_high(const epd_checker *checker)
{
    return checker->busy.active_high;
}

static void finish_outcome(epd_checker *checker, const epd_capture_step *step,
                           const epd_outcome *outcome)
{
    const epd_checker_options *options = &checker->options;

    if (outcome->reset || outcome->refreshed)
        epd_rules_report_lost_command(checker, outcome->refreshed);
    if (outcome->reset) {
        checker->refresh = (epd_refresh_state){0};
        checker->saw_reset = true;
    }
    if (options->observe && checker->failure.status == EPD_OK)
        options->observe(options->user, &checker->shadow, step, outcome, &checker->failure);
}

static void act(epd_checker *checker)
{
    const epd_capture_step *step = &checker->step;

    checker->step_acted = true;
    if (!step->command || checker->shadow.asleep)
        return;
    epd_rules_frame_rate(checker, step);

    epd_outcome outcome = epd_shadow_apply(&checker->shadow, step);
    if (checker->busy.cause.number == step->number)
        checker->busy.powering_off = outcome.powered_off;
    epd_rules_outcome(checker, step, &outcome);
    epd_rules_ram(checker, step, &outcome);
    epd_rules_power(checker, step, &outcome);
    finish_outcome(checker, step, &outcome);
}

static void end_step(epd_checker *checker, bool cut)
{
    if (!checker->step_open || epd_buffer_check(&checker->bytes, &checker->failure) != EPD_OK)
        return;
    checker->step_open = false;
    checker->step.bytes = checker->bytes.bytes;
    checker->step.count = checker->bytes.size;
    epd_rules_bytes(checker, &checker->step, cut);
    if (!checker->step_acted)
        act(checker);
}

/* Where registers outlast a pulse on RST, drivers rely on that, and send a soft reset when they
 * want the reset values. A long pulse before any command is taken for the start-up. */
static bool keeps_registers(const epd_checker *checker, int64_t now_ns)
{
    if (!checker->shadow.follower->reset_keeps_registers || checker->shadow.asleep)
        return false;
    if (checker->step.number)
        return true;
    return now_ns != EPD_TIME_UNKNOWN && checker->reset_since_ns != EPD_TIME_UNKNOWN &&
           (double)now_ns - (double)checker->reset_since_ns <= (double)LONGEST_SHORT_RESET_NS;
}

static void begin_reset(epd_checker *checker, int64_t now_ns)
{
    epd_rules_report_lost_command(checker, false);
    checker->in_reset = true;
    checker->reset_since_ns = now_ns;
    checker->shadow.power = EPD_POWER_OFF;
    checker->refresh.powered_by = checker->refresh.refreshed_by = (epd_capture_step){0};
    checker->refresh.powered_refreshes = 0;
    checker->busy.cause = (epd_capture_step){0};
    checker->busy.dropped = checker->busy.powering_off = false;
}

/* What a reset did is known only once its length is. */
static void end_reset(epd_checker *checker, bool keep)
{
    const epd_outcome outcome = {.reset = true};

    if (checker->in_reset && !keep) {
        epd_shadow_restart(&checker->shadow, true);
        finish_outcome(checker, NULL, &outcome);
    }
    checker->in_reset = false;
}

static void begin_step(epd_checker *checker, const epd_event *event)
{
    const epd_command *command = epd_controller_command(checker->shadow.controller, event->value);

    epd_buffer_clear(&checker->bytes);
    checker->step =
        (epd_capture_step){checker->step.number + 1, event->time_ns, event->value, command};
    checker->step_open = true;
    checker->step_acted = false;

    /* Without the RST pin, assume that a reset ended the sleep, unless BUSY shows otherwise. */
    if (checker->shadow.asleep && !checker->has_reset_pin &&
        !(checker->shadow.follower->busy_in_sleep && epd_rules_is_busy(checker))) {
        epd_shadow_restart(&checker->shadow, false);
        checker->refresh = (epd_refresh_state){0};
        epd_rules_report_lost_command(checker, false);
    }
    epd_rules_busy_command(checker, &checker->step);
    if (command && !command->sent.most && !command->sent.stream && !epd_command_reads(command))
        act(checker);
}

/* Only a picture or a reply may be left out: without other bytes, findings and files are wrong. */
static void take_gap(epd_checker *checker)
{
    const epd_command *command = checker->step.command;

    if (command && command->sent.stream == EPD_STREAM_RAM) {
        bool is_old = command->opcode == checker->shadow.follower->old_plane_opcode;

        epd_ram_forget(&checker->shadow.ram, is_old);
        checker->planes.old_plane_filled |= is_old;
    } else if (command && !epd_command_reads(command)) {
        epd_error_set(&checker->failure, EPD_ERR_INPUT,
                      "the log leaves out bytes of command %zu, the %s's %s (0x%02X): print all "
                      "bytes but those of pictures",
                      checker->step.number, checker->shadow.controller->names[0], command->name,
                      checker->step.opcode);
    }
}

static epd_status status_of(const epd_checker *checker, epd_error *err)
{
    if (checker->failure.status != EPD_OK)
        *err = checker->failure;
    return checker->failure.status;
}

epd_status epd_checker_take(void *user, const epd_event *event, epd_error *err)
{
    epd_checker *checker = user;

    if (event->kind == EPD_EVENT_COMMAND || (event->kind == EPD_EVENT_RESET && !event->value)) {
        end_step(checker, false);
        end_reset(checker, false);
        epd_rules_sleep_next(checker, event);
        epd_rules_power_pause(checker, event->time_ns);
    }
    switch (event->kind) {
    case EPD_EVENT_COMMAND:
        begin_step(checker, event);
        break;
    case EPD_EVENT_DATA:
        if (checker->step_open && checker->bytes.size < MAX_STEP_BYTES)
            epd_buffer_add_byte(&checker->bytes, event->value);
        break;
    case EPD_EVENT_RESET:
        checker->has_reset_pin = true;
        if (event->value)
            end_reset(checker, keeps_registers(checker, event->time_ns));
        else
            begin_reset(checker, event->time_ns);
        break;
    case EPD_EVENT_BUSY:
        epd_rules_busy_level(checker, event->value);
        break;
    case EPD_EVENT_GAP:
        take_gap(checker);
        break;
    }
    checker->last_event_ns = event->time_ns;
    return status_of(checker, err);
}

void epd_checker_cut(epd_checker *checker, int64_t end_ns)
{
    checker->options.whole_run = false;
    checker->quiet_until_ns = end_ns;
}

epd_status epd_checker_finish(epd_checker *checker, epd_error *err)
{
    end_step(checker, !checker->options.whole_run);
    end_reset(checker, false);
    epd_rules_at_end(checker);
    return status_of(checker, err);
}
