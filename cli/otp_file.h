/* What the verbs that read, build and decode OTP images have in common. */
#ifndef EPD_CLI_OTP_FILE_H
#define EPD_CLI_OTP_FILE_H

#include "epdlab/otp_file.h"

#include "cli.h"

/* --panel and --chip, for the verbs without a bench. */
extern const cli_option_group cli_otp_target_options;

/* `options` gets --panel and --chip. */
typedef epd_status cli_otp_action(cli_call *call, epd_otp_options options, epd_error *err);
epd_status cli_with_otp_target(cli_call *call, cli_otp_action *act, epd_error *err);

/* --format, or EPD_OTP_FORMAT_UNKNOWN. */
epd_status cli_otp_format(const cli_call *call, epd_otp_format *format, epd_error *err);

/* Sets the result to the image and its content, and prints both, but not the findings. */
epd_status cli_otp_report(cli_call *call, const epd_otp_image *image,
                          const epd_otp_content *content, epd_error *err);

/* Lists those of a result's ranges that are hidden waveforms. */
void cli_otp_print_hidden(const json_t *ranges);

#endif
