/* One build of a recipe. After an error in its fields, later steps do nothing. A fault in what the
 * fields describe is a finding. */
#ifndef EPD_OTP_FILE_RECIPE_H
#define EPD_OTP_FILE_RECIPE_H

#include "base/data/data.h"
#include "epdlab/otp_file.h"
#include "otp/image/image.h"

#define EPD_RECIPE_MAX_RANGES 36

typedef struct {
    epd_wave *wave; /* with the range's temperatures */
    size_t number;  /* in the file, from 1 */
    char place[16];
} epd_recipe_range;

typedef struct {
    const epd_fields *top;
    const char *path; /* the base of its relative paths; NULL for the current folder */
    const epd_otp_options *options;
    const epd_console *console;
    epd_error *err;
    epd_findings *findings;

    const epd_profile *profile; /* may be NULL */
    const epd_otp_layout *layout;
    epd_otp_image *image;
    size_t base; /* the bank's address */
    epd_otp_vcom_request vcom;
    uint8_t vcom_code;
    epd_recipe_range
        ranges[EPD_RECIPE_MAX_RANGES]; /* the full ones from cold to hot, then others */
    size_t range_count;
} epd_recipe;

epd_otp_image *epd_otp_recipe_build(const epd_fields *top, const char *path,
                                    const epd_otp_options *options, const epd_console *console);

static inline bool epd_recipe_failed(const epd_recipe *recipe)
{
    return epd_fields_status(recipe->top) != EPD_OK;
}

static inline bool epd_recipe_is_differential(const epd_recipe_range *range)
{
    return range->wave->kind == EPD_KIND_DIFFERENTIAL;
}

/* `place` may be NULL. */
void epd_recipe_report(epd_recipe *recipe, epd_severity severity, const char *rule,
                       const char *place, const char *format, ...) EPD_PRINTF(5, 6);

epd_status epd_recipe_path(const epd_recipe *recipe, const char *name, char path[EPD_PATH_SIZE],
                           epd_error *err);

/* The steps, in order. */
void epd_recipe_read_choices(epd_recipe *recipe);
void epd_recipe_read_ranges(epd_recipe *recipe);
void epd_recipe_complete_waveforms(epd_recipe *recipe);
void epd_recipe_check_coverage(epd_recipe *recipe);
void epd_recipe_encode_ranges(epd_recipe *recipe);
void epd_recipe_encode_fields(epd_recipe *recipe);

/* The controller that the options name, or EPD_CHIP_UNKNOWN. */
epd_chip_id epd_otp_options_chip(const epd_otp_options *options);

/* Refuses a file for `chip` if the options name another. */
epd_status epd_otp_options_check_chip(const epd_otp_options *options, epd_chip_id chip,
                                      epd_error *err);

#endif
