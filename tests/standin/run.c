/* Becomes a command that has the stand-in, after it has started a server with the adapters that the
 * environment asks for. So the command keeps this process's id and streams. See README.md. */
#include <fcntl.h>
#include <jansson.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "emulate/program.h"
#include "emulate/server.h"
#include "epdlab/profile_file.h"
#include "epdlab/text.h"

#define MAX_SETTINGS 64

static emulate_adapter adapters[EMULATE_MAX_ADAPTERS];
static emulate_kernel kernel = {.adapters = adapters};
static long signal_at;
static int signal_number;

static const char *variable_or(const char *name, const char *fallback)
{
    const char *value = getenv(name);
    return value && value[0] ? value : fallback;
}

static const char *variable_of(const char *name, unsigned number, const char *fallback)
{
    char numbered[64];
    epd_format(numbered, sizeof numbered, "%s_%u", name, number);
    return variable_or(numbered, fallback);
}

/* The file that a variable names, with -2, -3 ... before its extension for later adapters. */
static const char *path_of(char path[EPD_PATH_SIZE], const char *variable, unsigned number)
{
    const char *given = variable_or(variable, NULL);
    if (!given || number == 1)
        return given;
    const char *dot = strrchr(given, '.');
    if (!dot || strchr(dot, '/'))
        dot = given + strlen(given);
    epd_format(path, EPD_PATH_SIZE, "%.*s-%u%s", (int)(dot - given), given, number, dot);
    return path;
}

static void complain(epd_status status, const epd_error *err)
{
    if (status != EPD_OK)
        fprintf(stderr, "with-standin: %s\n", err->message);
}

static json_t *report_of(const emulate_adapter *device)
{
    epd_sim *sim = device->sim;
    epd_sim_history history = epd_sim_history_of(sim);

    return json_pack(
        "{s:s, s:I, s:I, s:f, s:{s:I, s:I, s:I, s:I, s:I, s:I, s:I}, s:b, s:b, s:I, s:o, s:b, s:b,"
        " s:I, s:f}",
        "serial", device->about.serial, "first_vpp_transfer",
        (json_int_t)(history.vpp_windows ? device->first_vpp_transfer : 0), "vpp_windows",
        (json_int_t)history.vpp_windows, "vpp_ms", history.vpp_ms, "usb", "transfers",
        (json_int_t)history.transfers, "writes", (json_int_t)device->writes, "reads",
        (json_int_t)device->reads, "empty_reads", (json_int_t)device->empty_reads, "controls",
        (json_int_t)device->controls, "bytes_out", (json_int_t)device->bytes_out, "bytes_in",
        (json_int_t)device->bytes_in, "high_voltage", epd_sim_high_voltage(sim), "vpp",
        epd_sim_vpp_on(sim), "violations", (json_int_t)epd_sim_violations(sim), "remarks",
        epd_sim_remarks_json(sim), "kernel_driver", !device->interfaces[0].driver_detached,
        "realtime", kernel.shared->real_time != 0, "shortest_clock_ns",
        (json_int_t)sim->panel.port.shortest_period_ns, "cpu_ms",
        (double)kernel.shared->cpu_ns / 1e6);
}

static epd_status write_report(const emulate_adapter *device, const char *path, epd_error *err)
{
    json_t *report = report_of(device);
    char *text = json_dumps(report, JSON_INDENT(2));
    epd_status status = text ? epd_file_write(path, text, strlen(text), EPD_FILE_REPLACE, err)
                             : epd_fail_memory(err);
    free(text);
    json_decref(report);
    return status;
}

static void write_results(void *user)
{
    const emulate_adapter *device = user;
    char buffer[EPD_PATH_SIZE];
    epd_error err;

    sim_channel_drain(&device->sim->channel);
    complain(epd_sim_save(device->sim, &err), &err);
    const char *path = path_of(buffer, "EPDLAB_STANDIN_PICTURE", device->about.number);
    if (path)
        complain(epd_sim_save_picture(device->sim, path, &err), &err);
    path = path_of(buffer, "EPDLAB_STANDIN_REPORT", device->about.number);
    if (path)
        complain(write_report(device, path, &err), &err);
}

/* A real adapter and panel would outlive a program that is killed, and finish what is queued. The
 * transfer that is beginning never arrives. */
static void signal_if_due(void *user)
{
    emulate_adapter *device = user;

    if (device->sim->host.transfers != signal_at)
        return;
    device->signal = signal_number;
    if (signal_number == SIGKILL) {
        write_results(device);
        device->sim->settings.unplug_at = 1;
    }
}

static epd_status arm_signal(epd_error *err)
{
    static const struct {
        const char *prefix;
        int number;
    } signals[] = {{"INT@", SIGINT}, {"TERM@", SIGTERM}, {"HUP@", SIGHUP}, {"KILL@", SIGKILL}};
    const char *text = variable_or("EPDLAB_STANDIN_SIGNAL", NULL);
    double at = 0;

    for (size_t i = 0; text && i < EPD_COUNT(signals); i++) {
        size_t length = strlen(signals[i].prefix);

        if (strncmp(text, signals[i].prefix, length) != 0 ||
            !epd_number_parse(text + length, &at) || at < 1 || at > 1e9)
            continue;
        signal_number = signals[i].number;
        signal_at = (long)at;
        adapters[0].sim->host.test = (sim_watcher){signal_if_due, adapters};
        return EPD_OK;
    }
    return text ? EPD_FAIL(err, EPD_ERR_INPUT,
                           "EPDLAB_STANDIN_SIGNAL must be INT, TERM, HUP or KILL, then @ and a "
                           "transfer")
                : EPD_OK;
}

static epd_sim *build(const epd_profile *profile, unsigned number, epd_error *err)
{
    const char *settings[MAX_SETTINGS];
    char text[4096], path[EPD_PATH_SIZE], *rest = NULL;
    epd_sim_config config = {.profile = profile,
                             .settings = settings,
                             .state_path = path_of(path, "EPDLAB_STANDIN_STATE", number),
                             .film_path = getenv("EPDLAB_STANDIN_FILM"),
                             .three_wire = variable_or("EPDLAB_STANDIN_SPI", "4")[0] == '3'};

    epd_format(text, sizeof text, "%s %s %s", profile ? "" : "chip=ssd1680",
               variable_or("EPDLAB_STANDIN_SET", ""),
               variable_of("EPDLAB_STANDIN_SET", number, ""));
    for (char *word = strtok_r(text, " ", &rest); word && config.setting_count < MAX_SETTINGS;
         word = strtok_r(NULL, " ", &rest))
        settings[config.setting_count++] = word;
    return epd_sim_new(&config, err);
}

static epd_status plug_in(const char *usb, epd_error *err)
{
    emulate_adapter *device = &adapters[kernel.adapter_count];
    unsigned number = (unsigned)kernel.adapter_count + 1;
    const char *panel =
        variable_of("EPDLAB_STANDIN_PANEL", number, variable_or("EPDLAB_STANDIN_PANEL", NULL));
    epd_profile *profile = panel ? epd_profile_load(panel, err) : NULL;
    epd_sim *sim = panel && !profile ? NULL : build(profile, number, err);

    if (profile)
        epd_profile_free(profile);
    if (!sim)
        return err->status;
    emulate_adapter_init(device, sim, number);
    device->denied = strcmp(usb, "denied") == 0;
    device->claimed = strcmp(usb, "claimed") == 0;
    device->released = (sim_watcher){write_results, device};
    kernel.adapter_count++;
    return EPD_OK;
}

static epd_status set_up(epd_error *err)
{
    const char *usb = variable_or("EPDLAB_STANDIN_USB", "present");
    double count = 0;

    if (strcmp(usb, "absent") == 0)
        return EPD_OK;
    if (strcmp(usb, "denied") != 0 && strcmp(usb, "claimed") != 0 && strcmp(usb, "present") != 0)
        return EPD_FAIL(err, EPD_ERR_INPUT, "EPDLAB_STANDIN_USB must be absent, denied or claimed");
    if (!epd_number_parse(variable_or("EPDLAB_STANDIN_COUNT", "1"), &count) || count < 1 ||
        count > EMULATE_MAX_ADAPTERS)
        return EPD_FAIL(err, EPD_ERR_INPUT, "EPDLAB_STANDIN_COUNT must be 1 to %d",
                        EMULATE_MAX_ADAPTERS);
    while (kernel.adapter_count < (size_t)count)
        EPD_TRY(plug_in(usb, err));
    return arm_signal(err);
}

/* Tells the command what to preload, and serves it for as long as it has a connection. */
static int serve(pid_t command, int to_command)
{
    epd_error err;
    emulate_server *server = set_up(&err) == EPD_OK ? emulate_server_new(&kernel, &err) : NULL;

    if (!server) {
        complain(err.status, &err);
        return 1;
    }
    int nothing = open("/dev/null", O_RDWR);
    dup2(nothing, STDIN_FILENO);
    dup2(nothing, STDOUT_FILENO);
    if (isatty(STDERR_FILENO))
        dup2(nothing, STDERR_FILENO);
    setsid();
    kernel.shared->counts_cpu = 1;
    emulate_server_follow(server, command);
    dprintf(to_command, "%s", emulate_server_library(server));
    close(to_command);
    while (emulate_server_step(server) || emulate_server_has_program(server))
        continue;
    emulate_server_free(server);
    return 0;
}

int main(int argc, char **argv)
{
    char library[EPD_PATH_SIZE] = "", path[EPD_PATH_SIZE];
    pid_t command = getpid();
    epd_error err;
    int ends[2];

    if (argc < 2 || pipe2(ends, O_CLOEXEC) != 0) {
        fprintf(stderr, "usage: with-standin COMMAND [ARGUMENT...]\n");
        return 2;
    }
    /* Twice, so that the server is no child of the command's. */
    if (fork() == 0)
        _exit(fork() == 0 ? serve(command, ends[1]) : 0);
    wait(NULL);
    close(ends[1]);
    if (read(ends[0], library, sizeof library - 1) <= 0)
        return 2;
    if (emulate_program_find(path, argv[1], &err) == EPD_OK)
        emulate_program_become(path, (const char *const *)argv + 1, library, &err);
    complain(err.status, &err);
    return 127;
}
