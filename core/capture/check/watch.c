#include "capture/check/check.h"

#include <stdlib.h>

#include "base/common.h"
#include "capture/follow/infer.h"

struct epd_watch {
    const epd_console *console;
    epd_profile profile; /* a copy; its width is 0 if there is none */
    epd_findings *findings;
    size_t printed;
    epd_checker *checker; /* NULL while the chip is unknown */
    epd_event_log log;
    bool is_unchecked; /* the log did not tell the chip */
};

static epd_status start_checker(epd_watch *watch, const epd_controller *controller, epd_error *err)
{
    const epd_checker_options options = {.controller = controller,
                                         .profile = watch->profile.width ? &watch->profile : NULL,
                                         .console = watch->console,
                                         .whole_run = true};

    watch->checker = epd_checker_new(&options, watch->findings, err);
    return watch->checker ? EPD_OK : err->status;
}

static void free_watch(epd_watch *watch)
{
    epd_checker_free(watch->checker);
    epd_findings_free(watch->findings);
    epd_event_log_free(&watch->log);
    free(watch);
}

epd_watch *epd_watch_open(epd_chip_id chip, const epd_profile *profile, const epd_console *console,
                          epd_error *err)
{
    epd_watch *watch = epd_alloc(1, sizeof *watch, err);

    if (!watch)
        return NULL;
    watch->console = console;
    if (profile)
        watch->profile = *profile;
    watch->findings = epd_findings_new(err);
    if (watch->findings &&
        (chip == EPD_CHIP_UNKNOWN || start_checker(watch, epd_controller_of(chip), err) == EPD_OK))
        return watch;
    free_watch(watch);
    return NULL;
}

static void print_findings(epd_watch *watch)
{
    const epd_finding *finding;

    for (; (finding = epd_findings_at(watch->findings, watch->printed)); watch->printed++)
        epd_console_notice(watch->console, "watch: %s%s%s: %s [%s]",
                           finding->place ? finding->place : "", finding->place ? ": " : "",
                           epd_severity_name(finding->severity), finding->message, finding->rule);
}

static epd_status infer_and_replay(epd_watch *watch, epd_error *err)
{
    epd_chip_fit fit;
    epd_error why;
    epd_status status =
        epd_event_log_infer_chip(&watch->log, epd_controller_at, watch->console, &fit, &why);

    if (status == EPD_OK && *fit.signs)
        status = EPD_FAIL(&why, EPD_ERR_INPUT, "it is foreign to every known controller: it has %s",
                          fit.signs);
    if (status != EPD_OK) {
        epd_console_notice(watch->console, "watch: the run was not checked, since %s", why.message);
        watch->is_unchecked = true;
        return EPD_OK;
    }
    EPD_TRY(start_checker(watch, fit.best, err));
    return epd_event_log_replay(&watch->log, (epd_event_sink){epd_checker_take, watch->checker},
                                NULL, err);
}

static epd_status take(void *user, const epd_event *event, epd_error *err)
{
    epd_watch *watch = user;

    if (watch->is_unchecked)
        return EPD_OK;
    if (!watch->checker) {
        EPD_TRY(epd_event_log_add(&watch->log, event, err));
        return epd_event_log_is_full(&watch->log) ? infer_and_replay(watch, err) : EPD_OK;
    }
    EPD_TRY(epd_checker_take(watch->checker, event, err));
    print_findings(watch);
    return EPD_OK;
}

epd_event_sink epd_watch_sink(epd_watch *watch)
{
    return (epd_event_sink){take, watch};
}

static epd_status finish(epd_watch *watch, epd_error *err)
{
    if (!watch->checker && !watch->is_unchecked)
        EPD_TRY(infer_and_replay(watch, err));
    if (!watch->checker)
        return EPD_OK;
    EPD_TRY(epd_checker_finish(watch->checker, err));
    print_findings(watch);
    epd_console_notice(watch->console, "watch: %zu finding%s", watch->printed,
                       watch->printed == 1 ? "" : "s");
    return EPD_OK;
}

epd_status epd_watch_close(epd_watch *watch, epd_error *err)
{
    if (!watch)
        return EPD_OK;

    epd_status status = finish(watch, err);
    free_watch(watch);
    return status;
}
