#include <math.h>
#include <stdlib.h>

#include "cli.h"
#include "epdlab/camera.h"

static const char *relative(const cli_call *call)
{
    return json_is_true(json_object_get(call->result, "relative")) ? " (relative)" : "";
}

static void print_reading(const cli_call *call, const char *label, const json_t *reading)
{
    cli_print("%sreflectance %.2f %%, L* %.2f", label, cli_json_number(reading, "reflectance_pct"),
              cli_json_number(reading, "l_star"));
    if (!isnan(cli_json_number(reading, "a_star")))
        cli_print(", a* %.2f", cli_json_number(reading, "a_star"));
    if (!isnan(cli_json_number(reading, "b_star")))
        cli_print(", b* %.2f", cli_json_number(reading, "b_star"));
    cli_print("%s%s\n", relative(call), cli_simulated(call));
}

static epd_status save_frame(cli_call *call, const char *path, epd_error *err)
{
    size_t size = 0;

    if (cli_flag(call, "contrast"))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "--frame takes no reading: leave it out, or --contrast");

    epd_meter *meter = cli_meter(call, err);
    if (!meter)
        return err->status;
    if (!epd_meter_camera(meter))
        return EPD_FAIL(err, EPD_ERR_INPUT, "--frame is for a camera: pass --meter camera");

    uint8_t *png = epd_camera_frame_png(epd_meter_camera(meter), &size, err);
    epd_status status =
        png ? epd_file_write(path, png, size, cli_file_mode(call), err) : err->status;
    free(png);
    EPD_TRY(status);
    cli_print("wrote %s%s\n", path, cli_simulated(call));
    return cli_set_result(call, json_object(), err);
}

static epd_status read_meter(cli_call *call, epd_error *err)
{
    bool wants_contrast = cli_flag(call, "contrast");
    const char *const arguments[] = {wants_contrast ? "contrast=true" : "contrast=false"};
    epd_script_options options = {
        .arguments = arguments, .argument_count = 1, .waveform = cli_value(call, "lut")};

    if (options.waveform && !wants_contrast)
        return EPD_FAIL(err, EPD_ERR_INPUT, "--lut is for --contrast: add that, or leave it out");
    if (cli_value(call, "frame"))
        return save_frame(call, cli_value(call, "frame"), err);
    EPD_TRY(cli_wave_options(call, &options.wave_options, err));
    if (!cli_meter(call, err))
        return err->status;
    EPD_TRY(cli_run_verb_script(call, "meter_read", &options, err));

    const json_t *result = call->result;
    if (!wants_contrast) {
        print_reading(call, "", result);
        return EPD_OK;
    }
    print_reading(call, "white: ", json_object_get(result, "white"));
    print_reading(call, "black: ", json_object_get(result, "black"));
    if (isnan(cli_json_number(result, "contrast")))
        cli_print("no contrast, as black does not read above zero\n");
    else
        cli_print("contrast %.1f:1%s%s\n", cli_json_number(result, "contrast"), relative(call),
                  cli_simulated(call));
    return EPD_OK;
}

static const cli_option read_options[] = {
    {"contrast", NULL, "show black and white on the panel, and read each"},
    {"lut", "FILE|full|fast", "the waveform for --contrast (the one in OTP)"},
    {"frame", "FILE", "only save what a camera sees, as a PNG, to aim it by", .since = 2},
    {0},
};

const cli_verb cli_verb_meter_read = {
    .name = "meter read",
    .summary = "Read reflectance and colour, or the panel's contrast",
    .description = "Reads what lies under the meter, and needs no panel. With --contrast, drives "
                   "the panel and gives white reflectance over black, as panel datasheets do.",
    .example = "epdlab meter read --meter 'command:./lux-meter --once'\n"
               "epdlab meter read --sim --panel GDEW0213Z16 --contrast",
    .options = read_options,
    .groups = {&cli_bench_options, &cli_waveform_options},
    .run = read_meter,
};
