#include <stdio.h>
#include <string.h>

#include "epdlab/emulate.h"

#include "cli.h"

static void describe_program(const cli_call *call, char *title, size_t capacity)
{
    title[0] = '\0';
    for (size_t i = 0; i < call->argument_count; i++) {
        size_t used = strlen(title);
        snprintf(title + used, capacity - used, "%s%s", i ? " " : "", call->arguments[i]);
    }
}

static epd_status read_rotation(const cli_call *call, epd_rotation *rotation, epd_error *err)
{
    epd_image_options image = {0};

    if (cli_flag(call, "rotate") && !cli_flag(call, "expect"))
        return EPD_FAIL(err, EPD_ERR_INPUT, "--rotate turns the expected picture: add --expect");
    EPD_TRY(cli_image_options(call, &image, err));
    *rotation = image.rotate;
    return EPD_OK;
}

static epd_sim *open_bench(cli_call *call, epd_error *err)
{
    epd_bench_options options;

    if (cli_bench_read_options(call, &options, err) != EPD_OK)
        return NULL;
    options.sim = true;
    call->bench = epd_bench_new(&options, call->console, err);
    if (!call->bench || !epd_bench_profile(call->bench, err))
        return NULL;
    return epd_bench_sim(call->bench, err);
}

static epd_status report(cli_call *call, const epd_monitor *monitor, epd_error *err)
{
    EPD_TRY(cli_set_result(call, epd_monitor_json(monitor), err));
    if (epd_monitor_commands(monitor) || epd_findings_at(epd_monitor_findings(monitor), 0))
        cli_print("%s", epd_monitor_summary(monitor));
    return epd_monitor_verdict(monitor, err);
}

static epd_status emulate(cli_call *call, epd_error *err)
{
    char title[200];
    epd_emulate_options options = {
        .arguments = call->arguments,
        .argument_count = call->argument_count,
        .board = cli_value(call, "board"),
        .host = cli_value(call, "host"),
        .quiet = cli_flag(call, "json"),
        .monitor = {.out = cli_value(call, "out"),
                    .out_mode = cli_file_mode(call),
                    .expect = cli_value(call, "expect"),
                    .title = title},
    };

    describe_program(call, title, sizeof title);
    options.settings = cli_values(call, "host-set", &options.setting_count);
    EPD_TRY(cli_number(call, "time-limit", 0.001, 1e8, &options.time_limit_s, err));
    EPD_TRY(read_rotation(call, &options.monitor.rotate, err));
    epd_sim *sim = open_bench(call, err);
    if (!sim)
        return err->status;

    epd_emulation *run =
        epd_emulate(sim, epd_bench_profile(call->bench, err), &options, call->console, err);
    epd_status status = run ? report(call, epd_emulation_monitor(run), err) : err->status;
    epd_emulation_free(run);
    return status;
}

static void print_settings(void)
{
    cli_help_settings("host-set", epd_emulate_setting_at);
    cli_help_settings("sim-set", epd_sim_setting_at);
}

static const cli_option emulate_options[] = {
    {"panel", "NAME", "a shipped profile, a unique prefix of one, or a profile file", .since = 2},
    {"chip", "CHIP", "the other revision of the panel's controller", .since = 2},
    {"board", "waveshare|inky|adafruit|FILE", "the pins that the panel is on (waveshare)",
     .since = 2},
    {"host", "pi4|pi5", "the Raspberry Pi that the program finds (pi4)", .since = 2},
    {"host-set", "KEY=VALUE", "a setting of that host; repeatable", .since = 2},
    {"spi", "3|4", "the number of SPI wires, as the panel's BS pin sets it (4)", .since = 2},
    {"out", "DIR", "write the pictures, the LUTs, a trace and an HTML page to this folder", 'o',
     .since = 2},
    {"expect", "PICTURE", "fail unless the panel ends up with this picture or pattern", .since = 2},
    {"rotate", "auto|0|90|180|270", "turn the expected picture clockwise (auto)", .since = 2},
    {"time-limit", "SECONDS", "stop the program, and fail, after this much virtual time",
     .since = 2},
    {"sim-set", "KEY=VALUE", "a setting of the virtual bench; repeatable", .since = 2},
    {"sim-state", "FILE", "keep the virtual panel's OTP and ink between runs", .since = 2},
    {"sim-picture", "FILE", "write the virtual panel's ink at exit, as a PNG", .since = 2},
    {"sim-film", "FILE", "the virtual panel's film, as a .film file", .since = 2},
    {0},
};

const cli_verb cli_verb_emulate = {
    .name = "emulate",
    .arguments = "-- PROGRAM [ARGUMENT...]",
    .min_arguments = 1,
    .max_arguments = CLI_UNLIMITED,
    .summary = "Run your own driver against a virtual panel",
    .description = "Runs an unmodified, dynamically linked program in virtual time. It finds the "
                   "panel on /dev/spidev0.0 and /dev/gpiochip0, and on an FTDI adapter through "
                   "libusb, and reaches no real device. Then lists its mistakes, refreshes and "
                   "LUTs. The exit status is 1 if the program fails or a finding is an error.",
    .example =
        "epdlab emulate --panel GDEW0213Z16 -o run -- python3 my_driver.py\n"
        "epdlab emulate --panel GDEW0213Z16 --host pi5 --expect black -- python3 my_driver.py",
    .options = emulate_options,
    .groups = {&cli_file_options},
    .print_more_help = print_settings,
    .run = emulate,
};
