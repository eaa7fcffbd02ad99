#include "otp_file.h"
#include "output.h"

static epd_status report(cli_call *call, const epd_otp_image *image, const epd_otp_content *content,
                         epd_error *err)
{
    const epd_findings *findings = epd_otp_content_findings(content);
    const char *folder = cli_value(call, "out"), *file = call->arguments[0];
    bool plausible = epd_findings_count(findings, EPD_SEVERITY_ERROR) == 0;

    EPD_TRY(cli_otp_report(call, image, content, err));
    if (epd_findings_at(findings, 0))
        cli_print_findings(findings);
    if (!plausible)
        cli_message("warning: %s is implausible as the %s's OTP, so do not trust these figures: "
                    "check the controller, and read it again",
                    file, epd_chip_name(epd_otp_image_chip(image)));
    if (!folder)
        return EPD_OK;
    EPD_TRY(epd_otp_content_save_waveforms(content, folder, cli_file_mode(call), err));
    cli_print("wrote each as NAME.lut in %s\n", folder);
    return EPD_OK;
}

static epd_status decode_for_target(cli_call *call, epd_otp_options options, epd_error *err)
{
    options.dump = true;
    EPD_TRY(cli_otp_format(call, &options.format, err));

    epd_otp_image *image = epd_otp_image_load(call->arguments[0], &options, call->console, err);
    epd_otp_content *content = image ? epd_otp_decode_for(image, options.profile, err) : NULL;
    epd_status status = content ? report(call, image, content, err) : err->status;
    epd_otp_content_free(content);
    epd_otp_image_free(image);
    return status;
}

static epd_status otp_decode(cli_call *call, epd_error *err)
{
    return cli_with_otp_target(call, decode_for_target, err);
}

static const cli_option decode_options[] = {
    {"out", "DIR", "the folder for a .lut file for each range, made if missing", 'o'},
    {"format", "bin|hex", "raw or Intel HEX, instead of telling by the content"},
    {0},
};

const cli_verb cli_verb_otp_decode = {
    .name = "otp decode",
    .arguments = "FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Say what an OTP image holds",
    .description = "Lists the banks, temperature ranges, voltages, defaults and version of a raw "
                   "dump, Intel HEX or a recipe. A dump that does not fit the controller's layout "
                   "gets a warning, and no waveform is taken from it.",
    .example = "epdlab otp decode dump.bin --chip uc8151\n"
               "epdlab otp decode backup.hex --panel GDEW0102I4FC --out factory",
    .options = decode_options,
    .groups = {&cli_otp_target_options, &cli_file_options},
    .run = otp_decode,
};
