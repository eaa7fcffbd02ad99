/* From a recipe to an image: its controller and panel, the steps, and the findings. */
#include "otp/file/recipe.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "panel/profile.h"
#include "wave/model/lut.h"

void epd_recipe_report(epd_recipe *recipe, epd_severity severity, const char *rule,
                       const char *place, const char *format, ...)
{
    char message[640];
    va_list arguments;

    if (epd_recipe_failed(recipe))
        return;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    epd_findings_add(recipe->findings, &(epd_finding){rule, severity, message, place}, recipe->err);
}

epd_status epd_recipe_path(const epd_recipe *recipe, const char *name, char path[EPD_PATH_SIZE],
                           epd_error *err)
{
    const char *slash = recipe->path ? strrchr(recipe->path, '/') : NULL;
    char folder[EPD_PATH_SIZE] = ".";

    if (slash)
        epd_format(folder, sizeof folder, "%.*s", (int)(slash - recipe->path), recipe->path);
    return epd_path_join(path, folder, name, err);
}

epd_chip_id epd_otp_options_chip(const epd_otp_options *options)
{
    return options->profile && !options->chip ? options->profile->chip : options->chip;
}

epd_status epd_otp_options_check_chip(const epd_otp_options *options, epd_chip_id chip,
                                      epd_error *err)
{
    epd_chip_id wanted = epd_otp_options_chip(options);

    if (!wanted || wanted == chip)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_FAILED,
                    "it is for the %s, and the controller is the %s: check the file and --panel",
                    epd_chip_name(chip), epd_chip_name(wanted));
}

/* The profile that the recipe names, for the caller to free; else NULL. */
static epd_profile *load_own_profile(const epd_recipe *recipe)
{
    const char *name = epd_fields_string(recipe->top, "panel", NULL);
    const epd_profile *given = recipe->options->profile;
    char path[EPD_PATH_SIZE];
    epd_profile *profile = NULL;
    epd_error refusal;

    if (!name || epd_recipe_failed(recipe))
        return NULL;
    /* A profile of the user's own is known by its name only while it is the panel in use. A newer
     * shipped profile of that name does not replace it. */
    if (given && strcmp(given->name, name) == 0 && !epd_profile_is_of_first_release(name))
        return NULL;
    if (epd_recipe_path(recipe, name, path, &refusal) == EPD_OK)
        profile = epd_profile_open(epd_profile_names_file(name, path) ? path : name,
                                   recipe->console, &refusal);
    if (!profile)
        epd_lut_fail_key(recipe->top, "panel", &refusal);
    return profile;
}

static epd_chip_id read_chip(const epd_recipe *recipe, epd_profile *own)
{
    const char *name = epd_fields_string(recipe->top, "chip", NULL);
    epd_chip_id chip = own ? own->chip : epd_otp_options_chip(recipe->options);
    epd_error refusal;

    if (name && epd_chip_parse(name, &chip, &refusal) != EPD_OK)
        epd_lut_fail_key(recipe->top, "chip", &refusal);
    else if (!chip)
        epd_fields_fail(recipe->top, "panel", "is missing: name the panel, or else the chip");
    else if (own && chip == epd_chip_other_revision(own->chip))
        own->chip = chip;
    else if (own && chip != own->chip)
        epd_fields_fail(recipe->top, "chip", "is not the %s's, which is the %s", own->name,
                        epd_chip_name(own->chip));
    return chip;
}

static epd_status choose_target(epd_recipe *recipe, epd_profile *own)
{
    const epd_profile *given = recipe->options->profile;
    epd_chip_id chip = read_chip(recipe, own);
    epd_error *err = recipe->err;

    EPD_TRY(epd_fields_status(recipe->top));
    if (epd_otp_options_check_chip(recipe->options, chip, err) != EPD_OK)
        return epd_error_prefix(err, "%s", recipe->top->origin);
    if (own && given && strcmp(own->name, given->name) != 0)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "%s is for the %s, and the panel is the %s: check the recipe and --panel",
                        recipe->top->origin, own->name, given->name);
    recipe->profile = given ? given : own;
    EPD_TRY(epd_otp_require_layout(epd_controller_of(chip), err));
    recipe->layout = epd_otp_layout_of(chip);
    if (recipe->layout->record_stride == 0)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "%s: no image can be built for the %s, because no source gives %s",
                        recipe->top->origin, epd_chip_name(chip), recipe->layout->unknown);
    if (recipe->layout->evidence == EPD_EVIDENCE_ASSUMED)
        epd_recipe_report(recipe, EPD_SEVERITY_WARNING, "assumed-layout", NULL,
                          "the %s's layout is assumed, so a burn takes --accept-unverified. "
                          "Unknown: %s",
                          epd_chip_name(chip), recipe->layout->unknown);
    recipe->image = epd_otp_image_new(chip, NULL, 0, err);
    return epd_fields_status(recipe->top);
}

/* Hands the findings on, and fails if one is an error. */
static epd_status report_findings(const epd_recipe *recipe)
{
    size_t errors = epd_findings_count(recipe->findings, EPD_SEVERITY_ERROR);
    const epd_finding *finding;
    char first[768] = "";

    for (size_t i = 0; (finding = epd_findings_at(recipe->findings, i)); i++) {
        char line[sizeof first];

        epd_format(line, sizeof line, "%s%s%s [%s]", finding->place ? finding->place : "",
                   finding->place ? ": " : "", finding->message, finding->rule);
        if (finding->severity == EPD_SEVERITY_ERROR && !*first)
            memcpy(first, line, sizeof line);
        if (recipe->options->findings)
            EPD_TRY(epd_findings_add(recipe->options->findings, finding, recipe->err));
        else if (finding->severity == EPD_SEVERITY_WARNING)
            epd_console_notice(recipe->console, "%s", line);
    }
    if (errors == 0)
        return EPD_OK;
    return EPD_FAIL(recipe->err, EPD_ERR_FAILED, "%s has %zu error%s, so no image was built: %s",
                    recipe->top->origin, errors, errors == 1 ? "" : "s", first);
}

static epd_status run_steps(epd_recipe *recipe)
{
    static void (*const steps[])(epd_recipe * recipe) = {
        epd_recipe_read_choices,   epd_recipe_read_ranges,   epd_recipe_complete_waveforms,
        epd_recipe_check_coverage, epd_recipe_encode_ranges, epd_recipe_encode_fields,
    };

    for (size_t i = 0; i < EPD_COUNT(steps); i++) {
        steps[i](recipe);
        EPD_TRY(epd_fields_status(recipe->top));
    }
    if (epd_otp_image_is_blank(recipe->image, 0, recipe->layout->size) &&
        !epd_otp_block_is_needed(recipe->image))
        epd_fields_fail(recipe->top, "ranges", "is missing, and nothing else is to be burned");
    EPD_TRY(epd_fields_status(recipe->top));
    if (!recipe->options->dump)
        epd_otp_image_forget_filler(recipe->image);
    return report_findings(recipe);
}

epd_otp_image *epd_otp_recipe_build(const epd_fields *top, const char *path,
                                    const epd_otp_options *options, const epd_console *console)
{
    const epd_otp_options none = {0};
    epd_recipe recipe = {top, path, options ? options : &none, console, top->err};

    if (epd_fields_get(top, "groups") || epd_fields_get(top, "rows"))
        epd_fields_fail(top, epd_fields_get(top, "groups") ? "groups" : "rows",
                        "makes this a waveform, and not a recipe: name it in a recipe's ranges");
    epd_fields_allow(top, "format name notes panel chip ranges settings vcom_v version user_id "
                          "display_options ping_pong initial_code defaults bank");
    epd_fields_format(top, EPD_OTP_RECIPE_FORMAT);
    epd_fields_string(top, "name", NULL);
    epd_fields_string(top, "notes", NULL);

    epd_profile *own = load_own_profile(&recipe);
    recipe.findings = epd_recipe_failed(&recipe) ? NULL : epd_findings_new(top->err);
    bool built =
        recipe.findings && choose_target(&recipe, own) == EPD_OK && run_steps(&recipe) == EPD_OK;

    for (size_t i = 0; i < recipe.range_count; i++)
        epd_wave_free(recipe.ranges[i].wave);
    epd_findings_free(recipe.findings);
    epd_profile_free(own);
    if (built)
        return recipe.image;
    epd_otp_image_free(recipe.image);
    return NULL;
}

epd_otp_image *epd_otp_build(const json_t *recipe, const epd_otp_options *options,
                             const epd_console *console, epd_error *err)
{
    epd_fields top = epd_fields_of(recipe, "the recipe", err);

    return epd_otp_recipe_build(&top, NULL, options, console);
}

epd_status epd_otp_recipe_save(const json_t *recipe, const char *path,
                               const epd_otp_options *options, epd_file_mode mode,
                               const epd_console *console, epd_error *err)
{
    epd_fields top = epd_fields_of(recipe, path, err);
    epd_otp_image *image = epd_otp_recipe_build(&top, path, options, console);

    if (!image)
        return err->status;
    epd_otp_image_free(image);

    char *text = epd_lut_table_text("An epdlab OTP recipe. A range holds min_c < T <= max_c.",
                                    json_deep_copy(recipe), err);
    epd_status status = text ? epd_file_write(path, text, strlen(text), mode, err) : err->status;
    free(text);
    return status;
}
