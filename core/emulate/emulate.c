/* One run of a program, from its start to its verdict. */
#include "epdlab/emulate.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "base/clock.h"
#include "base/json.h"
#include "emulate/program.h"
#include "emulate/server.h"
#include "monitor/monitor.h"

/* Real times from an interrupt. Ctrl-C reaches the program too, which may want to clean up. */
#define TERMINATE_AFTER_NS (1 * EPD_NS_PER_S)
#define KILL_AFTER_NS (4 * EPD_NS_PER_S)

struct epd_emulation {
    emulate_host host;
    emulate_adapter adapter;
    emulate_kernel kernel;
    epd_console console; /* the caller's, but deaf to the interrupt that ended the run */
    epd_monitor *monitor;
    char name[200];
    double time_limit_s;
    int status; /* of wait() */
    struct rusage usage;
    bool interrupted, out_of_time, loaded;
};

/* The first signal is sent once, and the second until the program has gone. */
static epd_status serve(epd_emulation *run, emulate_server *server, pid_t child,
                        const epd_console *console, epd_error *err)
{
    int64_t limit = INT64_MAX, stopping_since = 0;
    bool terminated = false;
    epd_error ignored;

    if (run->time_limit_s > 0)
        limit = emulate_kernel_now(&run->kernel) + (int64_t)(run->time_limit_s * 1e9);
    emulate_server_limit_time(server, limit);
    emulate_server_follow(server, child);
    for (unsigned steps = 0;; steps++) {
        if (!emulate_server_step(server) || steps % 1024 == 0) {
            pid_t ended = wait4(child, &run->status, WNOHANG, &run->usage);

            if (ended < 0)
                return epd_fail_errno(err, errno, "wait for", run->name);
            if (ended)
                break;
        }
        if (!stopping_since) {
            run->interrupted = epd_console_check(console, &ignored) != EPD_OK;
            run->out_of_time = emulate_kernel_now(&run->kernel) >= limit;
            if (!run->interrupted && !run->out_of_time)
                continue;
            stopping_since = epd_clock_now_ns() - (run->out_of_time ? TERMINATE_AFTER_NS : 0);
            emulate_server_limit_time(server, emulate_kernel_now(&run->kernel) +
                                                  (run->out_of_time ? 0 : 60 * EPD_NS_PER_S));
        }
        int64_t waited = epd_clock_now_ns() - stopping_since;
        if (waited >= (terminated ? KILL_AFTER_NS : TERMINATE_AFTER_NS)) {
            emulate_server_signal(server, terminated ? SIGKILL : SIGTERM);
            terminated = true;
        }
    }
    run->interrupted |= epd_console_check(console, &ignored) != EPD_OK;
    emulate_server_drain(server);
    run->loaded = emulate_server_was_called(server);
    return EPD_OK;
}

static epd_status run_program(epd_emulation *run, const char *path,
                              const epd_emulate_options *options, const epd_console *console,
                              epd_error *err)
{
    const char **arguments = epd_alloc(options->argument_count + 1, sizeof *arguments, err);
    emulate_server *server = arguments ? emulate_server_new(&run->kernel, err) : NULL;
    epd_status status = server ? EPD_OK : err->status;
    pid_t child = 0;

    if (server) {
        memcpy(arguments, options->arguments, options->argument_count * sizeof *arguments);
        status = emulate_program_start(&child, path, arguments, emulate_server_library(server),
                                       options->quiet, err);
    }
    if (status == EPD_OK)
        status = serve(run, server, child, console, err);
    emulate_server_free(server);
    free(arguments);
    return status;
}

static const char *cure_for_refusal(const char *path)
{
    if (strstr(path, "spidev"))
        return "the panel is on /dev/spidev0.0, if SPI is switched on";
    if (strstr(path, "gpiochip"))
        return "find the chip by its label, or pass --host or --host-set gpiochip=N";
    if (strstr(path, "i2c"))
        return "there is no I2C, so name the panel in the program instead of reading its EEPROM";
    if (strstr(path, "usb"))
        return "the virtual adapter is in libusb, so use the system's libusb-1.0.so.0";
    return "use a library that opens /dev/gpiochip, such as libgpiod or lgpio";
}

static epd_status add_refusals(epd_emulation *run, epd_error *err)
{
    for (size_t i = 0; i < run->kernel.refused_count; i++) {
        const char *path = run->kernel.refused[i];
        char message[400];

        epd_format(message, sizeof message,
                   "the program tried to open %s, which the virtual host lacks: %s", path,
                   cure_for_refusal(path));
        EPD_TRY(epd_findings_add(run->monitor->findings,
                                 &(epd_finding){"device-refused", EPD_SEVERITY_NOTE, message},
                                 err));
    }
    return EPD_OK;
}

static epd_status add_wiring_findings(epd_emulation *run, epd_error *err)
{
    const emulate_host *host = &run->host;
    const struct {
        unsigned long count;
        const char *rule;
        epd_severity severity;
        epd_board_line line;
        const char *state;
    } checks[] = {
        {host->sent_unpowered, "power-pin-low", EPD_SEVERITY_ERROR, EPD_LINE_POWER,
         "was low, so the panel had no supply: raise it first"},
        {host->sent_power_undriven, "power-pin-undriven", EPD_SEVERITY_WARNING, EPD_LINE_POWER,
         "was not driven, so a board that has this pin would stay off: raise it first"},
        {host->sent_unselected, "panel-not-selected", EPD_SEVERITY_WARNING, EPD_LINE_CS,
         host->settings.gpio_cs ? "was not low: drive it, or pass --host-set cs=kernel"
                                : "was not low: check --board, and the SPI mode"},
        {host->sent_dc_undriven, "dc-undriven", EPD_SEVERITY_ERROR, EPD_LINE_DC,
         "was not driven: check that --board is the program's"},
        {host->sent_after_old_edge, "stale-busy-edge", EPD_SEVERITY_WARNING, EPD_LINE_BUSY,
         "was still active, since the program had read an edge from earlier, such as that of the "
         "reset: after an edge, read the level, and wait again if need be"},
    };

    for (size_t i = 0; i < EPD_COUNT(checks); i++) {
        char message[300];

        epd_format(message, sizeof message, "during %lu SPI transfer%s, the %s pin (GPIO %d) %s",
                   checks[i].count, checks[i].count == 1 ? "" : "s",
                   epd_board_line_name(checks[i].line), host->board.lines[checks[i].line],
                   checks[i].state);
        if (checks[i].count)
            EPD_TRY(epd_findings_add(run->monitor->findings,
                                     &(epd_finding){checks[i].rule, checks[i].severity, message},
                                     err));
    }
    return EPD_OK;
}

static double ms_of(struct timeval time)
{
    return (double)time.tv_sec * 1e3 + (double)time.tv_usec / 1e3;
}

static json_t *calls_json(const emulate_kernel *kernel)
{
    static const char *const names[] = {
        [EMULATE_SLEEP] = "sleep", [EMULATE_OPEN] = "open",   [EMULATE_IOCTL] = "ioctl",
        [EMULATE_READ] = "read",   [EMULATE_WRITE] = "write", [EMULATE_POLL] = "poll",
        [EMULATE_LOCK] = "flock"};
    json_t *calls = json_pack("{sI sI sI}", "device", (json_int_t)kernel->device_calls, "close",
                              (json_int_t)kernel->closes, "usb",
                              (json_int_t)kernel->adapters[0].sim->host.transfers);

    for (size_t i = 0; i < EPD_COUNT(names); i++) {
        if (names[i])
            json_object_set_new(calls, names[i], json_integer(kernel->calls[i]));
    }
    return calls;
}

static void add_keys(epd_emulation *run)
{
    epd_monitor *monitor = run->monitor;
    json_t *refused = json_array();
    bool exited = WIFEXITED(run->status);

    for (size_t i = 0; i < run->kernel.refused_count; i++)
        refused = epd_json_append(refused, epd_json_string(run->kernel.refused[i]));
    epd_monitor_set(monitor, monitor->result, "host", json_string(run->host.pi->name));
    epd_monitor_set(monitor, monitor->result, "board", epd_json_string(run->host.board.name));
    epd_monitor_set(
        monitor, monitor->result, "program",
        json_pack("{so so so}", "exit_status",
                  exited ? json_integer(WEXITSTATUS(run->status)) : json_null(), "signal",
                  exited ? json_null() : json_integer(WTERMSIG(run->status)), "cpu_ms",
                  epd_json_number(ms_of(run->usage.ru_utime) + ms_of(run->usage.ru_stime), 3)));
    epd_monitor_set(monitor, monitor->result, "calls", calls_json(&run->kernel));
    epd_monitor_set(monitor, monitor->result, "refused", refused);
}

static epd_status explain_silence(const epd_emulation *run, epd_error *err)
{
    const emulate_kernel *kernel = &run->kernel;
    const int *lines = run->host.board.lines;

    if (!run->loaded)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "%s never loaded the stand-in: its interpreter must be dynamically linked",
                        run->name);
    if (kernel->used_usb)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "%s opened the adapter but sent the panel no command: it has CS on D3, "
                        "D/C on D4, BUSY on D5 and RST on D6",
                        run->name);
    if (kernel->device_calls)
        return EPD_FAIL(
            err, EPD_ERR_FAILED,
            "%s used SPI or GPIO but sent the panel no command: it is on "
            "/dev/spidev0.0, with CS on GPIO %d, D/C on %d and RST on %d; check --board",
            run->name, lines[EPD_LINE_CS], lines[EPD_LINE_DC], lines[EPD_LINE_RESET]);
    if (kernel->refused_count)
        return EPD_FAIL(err, EPD_ERR_FAILED, "%s touched no panel, and tried %s: %s", run->name,
                        kernel->refused[0], cure_for_refusal(kernel->refused[0]));
    return EPD_FAIL(err, EPD_ERR_FAILED,
                    "%s touched no panel: a driver must open /dev/spidev0.0 or use libusb, and be "
                    "dynamically linked",
                    run->name);
}

/* What is wrong that only the emulation knows. */
static epd_status judge_program(const epd_emulation *run, epd_error *err)
{
    if (run->interrupted)
        return EPD_FAIL(err, EPD_ERR_INTERRUPTED, "%s was interrupted: the results are up to then",
                        run->name);
    if (run->host.clocked_without_cs && !epd_monitor_commands(run->monitor))
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "%s moves SCK itself, but the kernel holds CS (GPIO %d), so the panel "
                        "heard nothing: pass --host-set cs=gpio",
                        run->name, run->host.board.lines[EPD_LINE_CS]);
    if (run->out_of_time)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "%s was stopped after %g s of virtual time: see whether it waits for "
                        "BUSY at the wrong level, or raise --time-limit",
                        run->name, run->time_limit_s);
    if (WIFSIGNALED(run->status))
        return EPD_FAIL(err, EPD_ERR_FAILED, "%s was ended by signal %d (%s): see its own output",
                        run->name, WTERMSIG(run->status), strsignal(WTERMSIG(run->status)));
    if (WEXITSTATUS(run->status) != 0)
        return EPD_FAIL(err, EPD_ERR_FAILED, "%s failed with exit status %d: see its own output",
                        run->name, WEXITSTATUS(run->status));
    return epd_monitor_commands(run->monitor) ? EPD_OK : explain_silence(run, err);
}

static epd_status conclude(epd_emulation *run, epd_error *err)
{
    epd_driver_end end = run->interrupted || run->out_of_time ? EPD_DRIVER_STOPPED
                         : run->status != 0                   ? EPD_DRIVER_FAILED
                                                              : EPD_DRIVER_ENDED;

    EPD_TRY(add_refusals(run, err));
    EPD_TRY(add_wiring_findings(run, err));
    add_keys(run);
    judge_program(run, &run->monitor->objection);
    return epd_monitor_finish(run->monitor, end, err);
}

static epd_status emulate(epd_emulation *run, epd_sim *sim, const epd_profile *profile,
                          const epd_emulate_options *options, const epd_console *console,
                          epd_error *err)
{
    char path[EPD_PATH_SIZE];

    if (options->argument_count == 0)
        return EPD_FAIL(err, EPD_ERR_INPUT, "there is no program to run: name one");
    if (!(options->time_limit_s >= 0 && options->time_limit_s <= 1e8))
        return EPD_FAIL(err, EPD_ERR_INPUT, "the time limit must be 0 to 100,000,000 s");
    epd_format(run->name, sizeof run->name, "%s", options->arguments[0]);
    run->time_limit_s = options->time_limit_s;
    run->console = console ? *console : (epd_console){0};
    run->console.interrupted = NULL;
    EPD_TRY(emulate_host_init(&run->host, options->host, options->board, options->settings,
                              options->setting_count, err));
    EPD_TRY(emulate_program_find(path, options->arguments[0], err));
    emulate_adapter_init(&run->adapter, sim, 1);
    run->kernel.host = &run->host;
    run->kernel.adapters = &run->adapter;
    run->kernel.adapter_count = 1;
    run->monitor = epd_monitor_new(sim, profile, &options->monitor, &run->console, err);
    if (!run->monitor)
        return err->status;
    EPD_TRY(run_program(run, path, options, console, err));
    return conclude(run, err);
}

epd_emulation *epd_emulate(epd_sim *sim, const epd_profile *profile,
                           const epd_emulate_options *options, const epd_console *console,
                           epd_error *err)
{
    epd_emulation *run = epd_alloc(1, sizeof *run, err);

    if (run && emulate(run, sim, profile, options, console, err) != EPD_OK) {
        epd_emulation_free(run);
        return NULL;
    }
    return run;
}

void epd_emulation_free(epd_emulation *emulation)
{
    if (emulation)
        epd_monitor_free(emulation->monitor);
    free(emulation);
}

const epd_monitor *epd_emulation_monitor(const epd_emulation *emulation)
{
    return emulation->monitor;
}
