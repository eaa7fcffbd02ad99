#include "epdlab/otp_burn.h"
#include "epdlab/otp_file.h"

#include "cli.h"

static void print_list(const json_t *result, const char *key, const char *label)
{
    const json_t *list = json_object_get(result, key);

    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);

        cli_print("%-12s %s\n", label,
                  json_is_string(item) ? json_string_value(item) : cli_json_text(item, "message"));
    }
}

static epd_status report(cli_call *call, const epd_otp_verification *verification, epd_error *err)
{
    json_t *result = epd_otp_verification_json(verification);

    EPD_TRY(cli_set_result(call, result, err));
    print_list(result, "checked", "checked");
    print_list(result, "not_checked", "not checked");
    print_list(result, "differences", "DIFFERS");
    cli_print("%s%s: %s, by %s%s\n", cli_json_text(result, "chip"), cli_simulated(call),
              !json_is_true(json_object_get(result, "passed"))    ? "FAILED"
              : json_is_true(json_object_get(result, "complete")) ? "passed"
                                                                  : "passed in part",
              cli_json_text(result, "method"),
              json_is_true(json_object_get(result, "read_back")) ? ""
                                                                 : ", which is not a read-back");
    return epd_otp_verification_status(verification, err);
}

static epd_status otp_verify(cli_call *call, epd_error *err)
{
    const epd_bench *bench = cli_bench(call, err);
    const epd_profile *profile = bench ? epd_bench_profile(bench, err) : NULL;
    epd_otp_image *image =
        profile ? epd_otp_image_load(call->arguments[0], &(epd_otp_options){.profile = profile},
                                     call->console, err)
                : NULL;
    epd_otp_verification *verification =
        image ? epd_bench_verify_otp(call->bench, image, cli_value(call, "out"), err) : NULL;
    epd_status status = verification ? report(call, verification, err) : err->status;

    epd_otp_verification_free(verification);
    epd_otp_image_free(image);
    return status;
}

const cli_verb cli_verb_otp_verify = {
    .name = "otp verify",
    .arguments = "FILE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Check that a panel's OTP holds an image",
    .description =
        "Compares the OTP with an image (.bin, .hex), a recipe (.otp) or `starter`, by "
        "read-back where the controller allows. The SSD1673 does not: its refresh is timed "
        "at the ends of each range. It never raises VPP, and exits with 1 if they differ. After a "
        "burn with options such as --bank or --vcom, give it the image that the burn saved.",
    .example = "epdlab otp verify starter --panel GDEW0102I4FC",
    .groups = {&cli_journal_options, &cli_bench_options},
    .run = otp_verify,
};
