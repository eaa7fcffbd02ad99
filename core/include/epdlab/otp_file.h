/* OTP images as files, and built from recipes. docs/otp-images.md describes each form. */
#ifndef EPDLAB_OTP_FILE_H
#define EPDLAB_OTP_FILE_H

#include "epdlab/otp.h"

EPD_BEGIN_DECLS

typedef enum {
    EPD_OTP_FORMAT_UNKNOWN, /* the extension decides, or else the content */
    EPD_OTP_FORMAT_BIN,
    EPD_OTP_FORMAT_HEX,
} epd_otp_format;

/* The names are "bin" or "raw", and "hex" or "ihex". Any letter case. */
epd_status epd_otp_format_parse(const char *name, epd_otp_format *format, epd_error *err);

/* Zero is unspecified, and a NULL pointer specifies nothing. */
typedef struct {
    const epd_profile *profile;
    epd_chip_id chip;
    epd_otp_format format;
    bool dump;              /* to be looked at, not burned: a short raw file is only a notice */
    bool ignore_lint;       /* builds a recipe despite its waveforms' lint errors */
    epd_findings *findings; /* gets a recipe's findings; without it, warnings are notices */
} epd_otp_options;

/* What is to be burned or verified: a raw image of the chip's whole size, Intel HEX, a recipe, or
 * "starter" for the panel's shipped recipe. The profile, the chip or the file must name the
 * controller. A bad file is EPD_ERR_INPUT; a recipe with lint errors, or a file for another
 * controller, is EPD_ERR_FAILED. */
epd_otp_image *epd_otp_image_load(const char *name, const epd_otp_options *options,
                                  const epd_console *console, epd_error *err);

#define EPD_OTP_RECIPE_FORMAT 1

/* From the table that a recipe file holds. Its paths count from the current folder. */
epd_otp_image *epd_otp_build(const struct json_t *recipe, const epd_otp_options *options,
                             const epd_console *console, epd_error *err);

/* Writes the table as a recipe file, if it builds. Its paths count from that file's folder. */
epd_status epd_otp_recipe_save(const struct json_t *recipe, const char *path,
                               const epd_otp_options *options, epd_file_mode mode,
                               const epd_console *console, epd_error *err);

/* What a raw file has to leave out is a notice. A recovered image gets a mark in either format. */
epd_status epd_otp_image_save(const epd_otp_image *image, const char *path, epd_otp_format format,
                              epd_file_mode mode, const epd_console *console, epd_error *err);

/* SHA-256 of the raw file, followed by the block of extras if the image has any. */
void epd_otp_image_sha256(const epd_otp_image *image, char hex[EPD_HASH_SIZE]);

/* `chip`, `origin`, `size`, `sha256` and `extras`. */
struct json_t *epd_otp_image_json(const epd_otp_image *image);

EPD_END_DECLS
#endif
