#include "otp_file.h"
#include "output.h"

static epd_status add_findings(cli_call *call, const epd_findings *findings, epd_error *err)
{
    if (!call->result)
        EPD_TRY(cli_set_result(call, json_object(), err));
    if (json_object_set_new(call->result, "findings", epd_findings_json(findings)) != 0)
        return epd_fail_memory(err);
    if (epd_findings_at(findings, 0))
        cli_print_findings(findings);
    return EPD_OK;
}

static epd_status build(cli_call *call, const epd_otp_options *options, epd_error *err)
{
    const epd_findings *findings = options->findings;
    const char *file = cli_value(call, "output");
    epd_otp_format format;

    EPD_TRY(cli_otp_format(call, &format, err));

    epd_otp_image *image = epd_otp_image_load(call->arguments[0], options, call->console, err);
    if (!image) {
        if (epd_findings_at(findings, 0))
            EPD_TRY(add_findings(call, findings, err));
        return err->status;
    }

    epd_otp_content *content = epd_otp_decode_for(image, options->profile, err);
    epd_status status = content ? cli_otp_report(call, image, content, err) : err->status;
    if (status == EPD_OK)
        status = add_findings(call, findings, err);
    if (status == EPD_OK && file)
        status = epd_otp_image_save(image, file, format, cli_file_mode(call), call->console, err);
    if (status == EPD_OK)
        cli_print("%s%s\n", file ? "wrote " : "nothing written: -o FILE saves it",
                  file ? file : "");
    epd_otp_content_free(content);
    epd_otp_image_free(image);
    return status;
}

static epd_status build_for_target(cli_call *call, epd_otp_options options, epd_error *err)
{
    options.ignore_lint = cli_flag(call, "ignore-lint");
    options.findings = epd_findings_new(err);

    epd_status status = options.findings ? build(call, &options, err) : err->status;
    epd_findings_free(options.findings);
    return status;
}

static epd_status otp_build(cli_call *call, epd_error *err)
{
    return cli_with_otp_target(call, build_for_target, err);
}

static const cli_option build_options[] = {
    {"output", "FILE", "the image to write; without it the recipe is only checked", 'o'},
    {"format", "bin|hex", "raw or Intel HEX, where the extension does not say"},
    {"ignore-lint", NULL, "build although a waveform has lint errors"},
    {0},
};

const cli_verb cli_verb_otp_build = {
    .name = "otp build",
    .arguments = "RECIPE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Build an OTP image from a recipe",
    .description = "RECIPE is a .otp file, or `starter` for the panel's shipped one; an image is "
                   "converted. Every waveform is linted, and the ranges must cover the panel's "
                   "temperatures just once. Intel HEX also carries what has no address, such as a "
                   "Solomon controller's VCOM and user ID.",
    .example = "epdlab otp build starter --panel GDEW0102I4FC -o starter.bin\n"
               "epdlab otp build batch7.otp -o batch7.hex",
    .options = build_options,
    .groups = {&cli_otp_target_options, &cli_file_options},
    .run = otp_build,
};
