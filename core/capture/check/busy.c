/* Rules about BUSY. A command at its active level is either early or a sign of the wrong polarity,
 * and until one command has gone out at the idle level it is not known which. */
#include "base/common.h"
#include "capture/check/rules.h"

/* Fewer could be a capture that starts just before the end of a refresh. */
#define LEAST_DOUBTED 3

enum {
    SOLOMON_NOP = 0x7F,
    ULTRACHIP_REVISION = 0x70,
    ULTRACHIP_VCOM_VALUE = 0x81,
};

bool epd_rules_is_busy(const epd_checker *checker)
{
    return checker->busy.seen && checker->busy.level == checker->busy.active_high;
}

/* The controller takes these at any time, or has nothing to lose in them. */
static bool allowed_while_busy(const epd_checker *checker, const epd_step *step)
{
    if (!step->command || epd_opcode_polls(checker->options.chip, step->opcode))
        return true;
    if (checker->shadow.solomon)
        return step->opcode == SOLOMON_NOP;
    return step->opcode == ULTRACHIP_REVISION || step->opcode == ULTRACHIP_VCOM_VALUE;
}

static bool is_sleep(const epd_step *step)
{
    return step->command && (step->command->effects & EPD_EFFECT_SLEEP);
}

static void report_polarity(epd_checker *checker)
{
    bool solomon = checker->shadow.solomon;

    epd_rules_report(checker, RULE_BUSY_POLARITY, EPD_SEVERITY_ERROR, &(epd_step){0},
                     "BUSY rests %s, as on %s controller, but the %s idles %s: check which "
                     "controller the panel has, and that the wire is not inverted or stuck",
                     solomon ? "high" : "low", solomon ? "an UltraChip" : "a Solomon",
                     epd_chip_name(checker->options.chip), solomon ? "low" : "high");
    checker->busy.active_high = !solomon;
    checker->busy.trusted = true;
}

static void report_lost(epd_checker *checker, const epd_step *step, const epd_step *cause,
                        epd_severity severity)
{
    char after[96] = "";

    if (cause->number && cause->command)
        epd_format(after, sizeof after, " after %s (command %zu)", cause->command->name,
                   cause->number);
    epd_rules_report(checker, RULE_WHILE_BUSY, severity, step,
                     "was sent while BUSY was active%s, and may be lost: wait until BUSY is %s; a "
                     "driver for the other family waits for the opposite level",
                     after, checker->busy.active_high ? "low" : "high");
}

/* False if the step does no harm, so that the commands after it still count. */
static bool report_early(epd_checker *checker, const epd_step *step)
{
    epd_busy_watch *busy = &checker->busy;

    if (epd_command_reads(step->command)) {
        report_lost(checker, step, &busy->cause, EPD_SEVERITY_WARNING);
        return false;
    }
    if (!busy->powering_off) {
        report_lost(checker, step, &busy->cause, EPD_SEVERITY_ERROR);
        return true;
    }
    if (is_sleep(step)) {
        epd_rules_report(checker, RULE_SLEEP_IGNORED, EPD_SEVERITY_WARNING, step,
                         "was sent during the power-off of command %zu, so the controller may stay "
                         "awake and draw current: wait for BUSY first",
                         busy->cause.number);
    } else if (!busy->lost.number) {
        busy->lost = *step;
        busy->lost_cause = busy->cause;
    }
    return false;
}

void epd_rules_busy_settle(epd_checker *checker, bool refreshed)
{
    epd_busy_watch *busy = &checker->busy;

    if (busy->lost.number)
        report_lost(checker, &busy->lost, &busy->lost_cause,
                    refreshed && checker->has_reset_pin ? EPD_SEVERITY_ERROR
                                                        : EPD_SEVERITY_WARNING);
    busy->lost = (epd_step){0};
}

void epd_rules_busy_level(epd_checker *checker, bool level)
{
    epd_busy_watch *busy = &checker->busy;

    busy->seen = true;
    busy->level = level;
    if (!epd_rules_is_busy(checker)) {
        busy->was_idle = true;
        busy->reported = false;
        busy->dropped = busy->doubted.number != 0;
    } else if (busy->dropped && !busy->trusted) {
        /* It left this level for a while after a command, and came back unprompted. */
        report_polarity(checker);
    }
}

void epd_rules_busy_command(epd_checker *checker, const epd_step *step)
{
    epd_busy_watch *busy = &checker->busy;

    if (checker->shadow.asleep) {
        if (is_sleep(step))
            return;
        if (!busy->reported)
            epd_rules_report(checker, RULE_WHILE_ASLEEP, EPD_SEVERITY_WARNING, step,
                             "was sent in deep sleep, and is ignored: pulse RST first");
        busy->reported = true;
    } else if (allowed_while_busy(checker, step)) {
        return;
    } else if (!epd_rules_is_busy(checker)) {
        if (!busy->trusted && busy->doubted.number)
            report_early(checker, &busy->doubted);
        busy->trusted = busy->seen;
        busy->reported = false;
        busy->cause = *step;
        busy->powering_off = false;
    } else if (!busy->trusted) {
        if (busy->doubted_count++ == 0)
            busy->doubted = *step;
    } else if (!busy->reported) {
        busy->reported = report_early(checker, step);
    }
}

void epd_rules_busy_at_end(epd_checker *checker)
{
    const epd_busy_watch *busy = &checker->busy;
    bool waited_in_vain = checker->saw_reset && !busy->was_idle;

    epd_rules_busy_settle(checker, false);
    if (busy->trusted)
        return;
    if (epd_rules_is_busy(checker) && (waited_in_vain || busy->doubted_count >= LEAST_DOUBTED))
        report_polarity(checker);
    else if (busy->doubted.number)
        report_early(checker, &busy->doubted);
}
