/* Rules about the high voltage and deep sleep. */
#include "base/clock.h"
#include "capture/check/rules.h"
#include "controllers/solomon/solomon.h"

/* Drivers keep it on between the partial refreshes of a clock that shows minutes. */
#define LONGEST_PAUSE_S 90
/* Longer than drivers wait between the commands of a set-up. */
#define SLEEP_PAUSE_S 1

void epd_rules_power_outcome(epd_checker *checker, const epd_step *step, const epd_outcome *outcome)
{
    epd_refresh_watch *watch = &checker->refresh;

    if (outcome->unpowered)
        epd_rules_report(checker, RULE_REFRESH_UNPOWERED, EPD_SEVERITY_ERROR, step,
                         "refreshes with the high voltage off, so no ink moves: %s",
                         checker->shadow.solomon ? "set bits 7 and 6 of 0x22" : "send 0x04 first");
    if (checker->shadow.power != EPD_POWER_ON) {
        checker->host_powers_off |= watch->powered_refreshes && !outcome->reset;
        watch->powered_by = watch->refreshed_by = (epd_step){0};
        watch->powered_refreshes = 0;
        return;
    }
    if (!watch->powered_by.number)
        watch->powered_by = *step;
    if (outcome->refreshed) {
        watch->refreshed_by = *step;
        watch->powered_refreshes++;
    }
}

static const char *cure(const epd_checker *checker)
{
    return checker->shadow.solomon ? "run 0x20 with bit 1 of 0x22 set" : "send 0x02";
}

/* Since the last event, or 0 without times. */
static double pause_until(const epd_checker *checker, int64_t now_ns)
{
    if (now_ns == EPD_TIME_UNKNOWN || checker->last_event_ns == EPD_TIME_UNKNOWN)
        return 0;
    return ((double)now_ns - (double)checker->last_event_ns) / (double)EPD_NS_PER_S;
}

void epd_rules_power_pause(epd_checker *checker, int64_t now_ns)
{
    if (checker->shadow.power != EPD_POWER_ON || epd_rules_is_busy(checker))
        return;

    double pause_s = pause_until(checker, now_ns);
    if (pause_s > LONGEST_PAUSE_S)
        epd_rules_report(checker, RULE_HIGH_VOLTAGE_LEFT_ON, EPD_SEVERITY_WARNING, &checker->step,
                         "is followed by %.0f s of idling with the high voltage on, which harms "
                         "the panel: %s before a pause",
                         pause_s, cure(checker));
}

void epd_rules_power_at_end(epd_checker *checker)
{
    const epd_refresh_watch *watch = &checker->refresh;
    const epd_step *step = watch->refreshed_by.number ? &watch->refreshed_by : &watch->powered_by;
    bool whole_run = checker->options.whole_run;

    if (checker->shadow.power != EPD_POWER_ON || (!whole_run && epd_rules_is_busy(checker)))
        return;

    /* An analyser stops anywhere. Only a capture of a start-up and one whole refresh looks like a
     * whole run, and not if this host has powered off before. */
    bool sure =
        whole_run || (checker->saw_reset && checker->busy.seen && watch->powered_refreshes == 1 &&
                      checker->busy.cause.number == step->number && !checker->host_powers_off);
    checker->reported[RULE_HIGH_VOLTAGE_LEFT_ON][step->opcode] = 0;
    epd_rules_report(checker, RULE_HIGH_VOLTAGE_LEFT_ON,
                     sure ? EPD_SEVERITY_ERROR : EPD_SEVERITY_WARNING, step,
                     "leaves the high voltage on to the end%s, which can destroy the panel: %s",
                     sure ? "" : " (unless the capture stops early)", cure(checker));
}

static void report_awake(epd_checker *checker, const epd_step *step, const char *fault)
{
    epd_rules_report(checker, RULE_SLEEP_IGNORED, EPD_SEVERITY_WARNING, step,
                     "%s, so the controller stays awake and draws current: send 0x01 after it",
                     fault);
}

bool epd_rules_sleep(epd_checker *checker, const epd_step *step, bool cut)
{
    const epd_command *command = step->command;

    if (!(command->effects & EPD_EFFECT_SLEEP) || checker->shadow.asleep ||
        (epd_step_effects(checker->options.chip, step) & EPD_EFFECT_SLEEP))
        return false;
    if (!checker->shadow.solomon)
        epd_rules_report(checker, RULE_SLEEP_CHECK_CODE, EPD_SEVERITY_WARNING, step,
                         "lacks its check code, so the controller stays awake: send 0xA5 after it");
    else if (!step->count)
        report_awake(checker, step, cut ? "has no mode in the capture" : "has no mode");
    else if (step->bytes[0])
        report_awake(checker, step, "has a mode that no datasheet lists as a sleep");
    else
        checker->wake = *step;
    return true;
}

/* Set-up code sends mode 0 to make sure that the controller is awake. It was meant as a sleep if
 * the host then stops, or starts again. `next` is NULL at the end. */
void epd_rules_sleep_next(epd_checker *checker, const epd_event *next)
{
    const epd_step wake = checker->wake;

    checker->wake = (epd_step){0};
    if (!wake.number)
        return;

    bool restarts = next && (next->kind == EPD_EVENT_RESET || next->value == SSD_SOFT_RESET);
    if (!next || pause_until(checker, next->time_ns) > SLEEP_PAUSE_S ||
        (restarts && checker->refresh.last_refresh))
        report_awake(checker, &wake, "has mode 0, which is normal operation");
}
