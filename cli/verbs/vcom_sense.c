#include "epdlab/diagnostics.h"

#include "cli.h"

static epd_status sense(cli_call *call, const epd_sense_options *options, epd_error *err)
{
    epd_panel *panel = cli_panel(call, err);
    epd_vcom vcom;

    if (!panel)
        return err->status;
    EPD_TRY(epd_panel_sense_vcom(panel, options, &vcom, err));
    cli_print("%.3f V%s, code 0x%02X, sensed for %d s\n", vcom.volts, cli_simulated(call),
              vcom.code, vcom.seconds);
    return cli_set_result(call, epd_vcom_json(&vcom), err);
}

static epd_status vcom_sense(cli_call *call, epd_error *err)
{
    const epd_bench *bench = cli_bench(call, err);
    const epd_profile *profile = bench ? epd_bench_profile(bench, err) : NULL;
    const char *name = cli_value(call, "lut");
    epd_sense_options options = {0};
    epd_wave_options reading;

    if (!profile)
        return err->status;
    EPD_TRY(cli_integer(call, "seconds", 1, 16, &options.seconds, err));
    EPD_TRY(cli_wave_options(call, &reading, err));
    if (!name)
        return sense(call, &options, err);

    epd_wave *waveform = epd_profile_load_wave(profile, name, &reading, call->console, err);
    options.waveform = waveform;
    epd_status status = waveform ? sense(call, &options, err) : err->status;
    epd_wave_free(waveform);
    return status;
}

static const cli_option sense_options[] = {
    {"seconds", "N", "UltraChip: 3, 5, 8 or 10 (5); Solomon: 1 to 16 (10)"},
    {"lut", "FILE|full|fast", "sense at this waveform's rails and frame rate"},
    {0},
};

const cli_verb cli_verb_vcom_sense = {
    .name = "vcom sense",
    .summary = "Have the controller measure the glass's VCOM",
    .description = "Powers on, has the controller measure VCOM, and powers off. Nothing is stored: "
                   "give the result to --vcom, or put it in the profile as vcom_v.",
    .example = "epdlab vcom sense --sim --panel GDEH0213D --sim-set vcom=-1.35",
    .options = sense_options,
    .groups = {&cli_bench_options, &cli_waveform_options},
    .run = vcom_sense,
};
