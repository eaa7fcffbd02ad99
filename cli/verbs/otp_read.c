#include "otp_file.h"
#include "output.h"

static epd_status save_and_report(cli_call *call, const epd_otp_image *image, epd_otp_format format,
                                  epd_error *err)
{
    const char *file = cli_value(call, "output");
    bool recovered = epd_otp_image_origin(image) == EPD_OTP_RECOVERED;

    EPD_TRY(epd_otp_image_save(image, file, format, cli_file_mode(call), call->console, err));

    epd_otp_content *content = epd_otp_decode_for(image, epd_bench_profile(call->bench, err), err);
    epd_status status = content ? cli_otp_report(call, image, content, err) : err->status;
    if (status == EPD_OK && epd_findings_at(epd_otp_content_findings(content), 0))
        cli_print_findings(epd_otp_content_findings(content));
    epd_otp_content_free(content);
    EPD_TRY(status);
    cli_print("wrote %s%s\n", file, recovered ? ", marked as recovered" : "");
    return EPD_OK;
}

static epd_status otp_read(cli_call *call, epd_error *err)
{
    const char *file = cli_value(call, "output");
    epd_otp_format format;

    EPD_TRY(cli_otp_format(call, &format, err));
    if (!file)
        return EPD_FAIL(err, EPD_ERR_INPUT, "say where the image goes: -o FILE.bin or -o FILE.hex");
    EPD_TRY(epd_file_check_writable(file, cli_file_mode(call), err));

    epd_panel *panel = cli_panel(call, err);
    epd_otp_image *image = panel ? epd_panel_read_otp(panel, err) : NULL;
    epd_status status = image ? save_and_report(call, image, format, err) : err->status;
    epd_otp_image_free(image);
    return status;
}

static const cli_option read_options[] = {
    {"output", "FILE", "the image to write", 'o'},
    {"format", "bin|hex", "raw or Intel HEX, where the extension does not say"},
    {0},
};

const cli_verb cli_verb_otp_read = {
    .name = "otp read",
    .summary = "Save a panel's OTP to a file",
    .description = "Reads everything twice, and burns nothing. UltraChip controllers give their "
                   "bytes. Solomon's have no raw read, so their waveforms, ranges, VCOM, options "
                   "and user ID are recovered, and the file is marked as that. The SSD1673 gives "
                   "nothing.",
    .example = "epdlab otp read --sim --panel GDEW0102I4FC -o factory.bin",
    .options = read_options,
    .groups = {&cli_bench_options, &cli_waveform_options, &cli_file_options},
    .run = otp_read,
};
