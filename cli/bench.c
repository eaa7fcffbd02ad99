/* The bench's options, and the bench that they describe. */
#include <stdio.h>
#include <string.h>

#include "cli.h"
#include "signals.h"
#include "verb_table.h"

static const cli_option bench_options[] = {
    {"panel", "NAME", "a shipped profile, a unique prefix of one, or a profile file"},
    {"device", "SPEC",
     "the adapter or SPI device, from 'epdlab devices'; needed if there are several"},
    {"board", "waveshare|inky|adafruit|FILE", "the panel is on this Raspberry Pi's SPI and GPIO",
     .since = 2},
    {"station", "FILE", "a whole bench: adapter, pins, panel and meter"},
    {"meter", "SPEC",
     "camera[:DEVICE], spotread[:PORT], opt4048[:DEVICE], command:PROGRAM, lua:FILE, manual or "
     "none"},
    {"calibration", "FILE", "the meter's calibration (its own file in the state folder)"},
    {"chamber", "SPEC", "how to set a temperature: prompt, command:PROGRAM or lua:FILE (prompt)"},
    {"spi", "3|4", "the number of SPI wires, as the panel's BS pin sets it (4)"},
    {"temperature", "CELSIUS", "choose the OTP waveform for this temperature, not the sensor's"},
    {"vcom", "VOLTS", "use this VCOM, not the profile's or the waveform's"},
    {"keep-interval", NULL, "wait between updates for as long as the panel's sheet asks"},
    {"ignore-lint", NULL, "drive a real panel with a waveform that has lint errors"},
    {"allow-otp", NULL, "let commands through that burn OTP, which cannot be undone"},
    {"waive", "CHECK", "go on if this check fails, where it rests on an assumption; repeatable",
     .since = 2},
    {"vpp-late", NULL, "Solomon: apply VPP only around each burn command, which is unverified",
     .since = 2},
    {"trace", "FILE", "record the pins as a VCD file, for PulseView or 'epdlab decode'"},
    {"watch", NULL, "report mistakes in the commands as they are sent"},
    {"sim", NULL, "use the virtual bench"},
    {"sim-set", "KEY=VALUE", "a setting of the virtual bench; repeatable"},
    {"sim-film", "FILE", "the virtual panel's film, as a .film file", .since = 2},
    {"sim-state", "FILE", "keep the virtual panel's OTP and ink between runs"},
    {"sim-picture", "FILE", "write the virtual panel's ink at exit, as a PNG"},
    {0},
};

void cli_help_settings(const char *option, const epd_sim_setting *(*setting_at)(size_t index))
{
    const epd_sim_setting *setting;

    cli_print("\nSettings for --%s:\n", option);
    for (size_t i = 0; (setting = setting_at(i)); i++) {
        char term[256];
        snprintf(term, sizeof term, "%s=%s", setting->key, setting->values);
        cli_help_entry(term, setting->summary);
    }
}

static void print_sim_settings(void)
{
    cli_help_settings("sim-set", epd_sim_setting_at);
}

const cli_option_group cli_bench_options = {"Bench", bench_options, print_sim_settings};

/* A verb may give one of these names a meaning of its own. */
static bool is_bench_option(const cli_call *call, const char *name)
{
    const cli_option *meant = cli_verb_find_option(call->verb, name);

    for (const cli_option *option = bench_options; option->name; option++) {
        if (option == meant)
            return true;
    }
    return false;
}

epd_status cli_bench_read_options(const cli_call *call, epd_bench_options *options, epd_error *err)
{
    epd_wave_options wave;

    EPD_TRY(cli_wave_options(call, &wave, err));
    *options = (epd_bench_options){
        .station = cli_value(call, "station"),
        .device = cli_value(call, "device"),
        .board = is_bench_option(call, "board") ? cli_value(call, "board") : NULL,
        .panel = cli_value(call, "panel"),
        .chip = wave.chip,
        .meter = cli_value(call, "meter"),
        .calibration = cli_value(call, "calibration"),
        .chamber = cli_value(call, "chamber"),
        .loader = epd_script_loader(),
        .keep_interval = cli_flag(call, "keep-interval"),
        .ignore_lint = cli_flag(call, "ignore-lint"),
        .allow_otp = cli_flag(call, "allow-otp"),
        .vpp_late = cli_flag(call, "vpp-late"),
        .has_temperature = cli_flag(call, "temperature"),
        .trace = cli_value(call, "trace"),
        .trace_mode = cli_file_mode(call),
        .has_vcom = cli_flag(call, "vcom") && is_bench_option(call, "vcom"),
        .watch = cli_flag(call, "watch"),
        .sim = cli_flag(call, "sim"),
        .sim_state = cli_value(call, "sim-state"),
        .sim_film = cli_value(call, "sim-film"),
        .sim_picture = cli_value(call, "sim-picture"),
    };
    if (!options->trace && call->default_trace[0])
        options->trace = call->default_trace;
    options->sim_settings = cli_values(call, "sim-set", &options->sim_setting_count);
    options->waive = cli_values(call, "waive", &options->waive_count);
    EPD_TRY(cli_integer(call, "spi", 3, 4, &options->spi, err));
    if (options->has_vcom)
        EPD_TRY(cli_number(call, "vcom", -10, 10, &options->vcom_v, err));
    return cli_number(call, "temperature", EPD_TEMPERATURE_MIN_C, EPD_TEMPERATURE_MAX_C,
                      &options->temperature_c, err);
}

epd_bench *cli_bench(cli_call *call, epd_error *err)
{
    epd_bench_options options;

    if (call->bench || cli_bench_read_options(call, &options, err) != EPD_OK)
        return call->bench;
    call->bench = epd_bench_new(&options, call->console, err);
    if (!options.sim) {
        cli_signals_refuse_suspend();
        cli_signals_guard_crashes(call->bench);
    }
    return call->bench;
}

epd_panel *cli_panel(cli_call *call, epd_error *err)
{
    epd_bench *bench = cli_bench(call, err);

    return bench ? epd_bench_panel(bench, err) : NULL;
}

epd_meter *cli_meter(cli_call *call, epd_error *err)
{
    epd_bench *bench = cli_bench(call, err);
    epd_meter *meter = bench ? epd_bench_meter(bench, err) : NULL;

    if (!meter || epd_meter_is_present(meter))
        return meter;
    epd_error_set(err, EPD_ERR_INPUT, "no meter was named: pass --meter SPEC, or --sim");
    return NULL;
}

epd_status cli_run_verb_script(cli_call *call, const char *name, const epd_script_options *options,
                               epd_error *err)
{
    char relative[EPD_PATH_SIZE], script[EPD_PATH_SIZE];
    json_t *result;

    snprintf(relative, sizeof relative, "scripts/verbs/%s.lua", name);
    EPD_TRY(epd_path_shipped(script, relative, err));
    if (!cli_bench(call, err))
        return err->status;

    epd_status status = epd_script_run(call->bench, script, options, &result, call->console, err);
    if (result)
        EPD_TRY(cli_set_result(call, result, err));
    return status;
}

const char *cli_simulated_on(const char *bench)
{
    return strcmp(bench, "sim") == 0 || strncmp(bench, "sim ", 4) == 0 ? " (simulated)" : "";
}

const char *cli_simulated(const cli_call *call)
{
    return call->bench ? cli_simulated_on(epd_bench_name(call->bench)) : "";
}
