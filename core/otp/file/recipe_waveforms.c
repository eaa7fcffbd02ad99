/* Makes each waveform of a recipe what its record will hold, and checks it. */
#include <math.h>

#include "otp/file/recipe.h"
#include "otp/image/image.h"
#include "wave/lint/lint.h"
#include "wave/model/lut.h"
#include "wave/model/setting.h"

static void take_profile(const epd_profile *profile, epd_wave *fallback)
{
    uint8_t code;
    epd_error ignored;

    for (size_t i = 0; i < profile->setup_count; i++) {
        const epd_setup_command *command = &profile->setup[i];
        const epd_layout *layout = epd_codec_layout(fallback->codec, command->opcode);

        if (layout && layout->role == EPD_ROLE_SETTINGS)
            epd_wave_take_register(fallback, layout, command->bytes, command->count);
    }
    if (!isnan(profile->vcom_v) &&
        epd_vcom_encode(profile->chip, profile->vcom_v, &code, &ignored) == EPD_OK)
        epd_wave_state(fallback, EPD_SETTING_VCOM, code);
    fallback->gates = profile->height;
}

static bool is_in_record(const epd_recipe *recipe, epd_setting setting)
{
    size_t offset;

    return epd_otp_record_holds(recipe->layout, setting, &offset);
}

/* The recipe's `settings`, over the profile's. */
static void read_fallback(const epd_recipe *recipe, epd_wave *fallback)
{
    epd_fields settings = epd_fields_child(recipe->top, "settings");
    const epd_codec *codec = epd_codec_of(recipe->layout->chip);
    char keys[256] = "";
    epd_error refusal;
    uint8_t code;

    epd_wave_init(fallback, codec);
    if (recipe->profile)
        take_profile(recipe->profile, fallback);
    if (codec->clock == EPD_CLOCK_LINES) {
        double frame_hz = epd_fields_number(&settings, "frame_hz", 1, 1000, 0);

        epd_format(keys, sizeof keys, "frame_hz");
        if (frame_hz > 0 && epd_wave_set_frame_hz(fallback, frame_hz, &refusal) != EPD_OK)
            epd_lut_fail_key(&settings, "frame_hz", &refusal);
    }
    for (epd_setting setting = 0; setting < EPD_SETTINGS; setting++) {
        const char *key = epd_setting_describe(setting)->key;

        if (setting == EPD_SETTING_VCOM || !is_in_record(recipe, setting))
            continue;
        epd_format_item(keys, sizeof keys, " ", "%s", key);
        if (epd_lut_read_code(&settings, codec, setting, &code))
            epd_wave_state(fallback, setting, code);
    }
    epd_fields_allow(&settings, keys);
}

/* How bad it is that a record gets the reset value of a setting that nobody stated. */
static epd_severity severity_of_reset(const epd_wave *wave, epd_setting setting)
{
    if ((setting >= EPD_SETTING_LUT_OPTION && setting <= EPD_SETTING_LUT_OPTION_5) ||
        (setting == EPD_SETTING_SOURCE_RED && wave->colours != EPD_COLOURS_BWR))
        return EPD_SEVERITY_NOTE;
    return setting == EPD_SETTING_GATE || setting == EPD_SETTING_END_OPTION ? EPD_SEVERITY_WARNING
                                                                            : EPD_SEVERITY_ERROR;
}

static void report_unstated(epd_recipe *recipe, const epd_recipe_range *range, epd_setting setting)
{
    const epd_wave *wave = range->wave;
    epd_severity severity = severity_of_reset(wave, setting);
    bool timing = setting == EPD_SETTING_LINE_TIME || setting == EPD_SETTING_DUMMY_LINES;

    epd_recipe_report(recipe, severity, "unstated-setting", range->place,
                      "its record needs %s, which neither waveform, recipe nor profile states%s: "
                      "give %s in the recipe%s",
                      epd_setting_describe(setting)->key,
                      severity == EPD_SEVERITY_ERROR ? "" : ", and gets the reset value",
                      timing ? "frame_hz" : "it", setting == EPD_SETTING_VCOM ? "" : "'s settings");
}

static void complete_setting(epd_recipe *recipe, const epd_recipe_range *range,
                             const epd_wave *fallback, epd_setting setting)
{
    epd_wave *wave = range->wave;
    bool in_table = setting == EPD_SETTING_FRAME_RATE && epd_codec_has_rate_in_table(wave->codec);

    if (!is_in_record(recipe, setting)) {
        if (!in_table && wave->codes[setting] != wave->codec->scales[setting].reset)
            epd_recipe_report(recipe, EPD_SEVERITY_WARNING, "dropped-setting", range->place,
                              "the %s's records have no %s, so the waveform's is not burned",
                              epd_chip_name(wave->codec->chip), epd_setting_describe(setting)->key);
    } else if (!wave->stated[setting] && fallback->stated[setting]) {
        epd_wave_state(wave, setting, fallback->codes[setting]);
    } else if (!wave->stated[setting]) {
        report_unstated(recipe, range, setting);
    }
    unsigned bits = recipe->layout->narrow_bits[setting];
    if (bits && wave->codes[setting] >> bits)
        epd_recipe_report(recipe, EPD_SEVERITY_ERROR, "narrow-setting", range->place,
                          "the %s's records have %u bits for %s, too few for its code 0x%02X: use "
                          "the next value above or below",
                          epd_chip_name(wave->codec->chip), bits,
                          epd_setting_describe(setting)->key, wave->codes[setting]);
}

/* The recipe's VCOM is for this panel, so it overrides a waveform's. */
static void override_vcom(epd_recipe *recipe, const epd_recipe_range *range)
{
    epd_wave *wave = range->wave;
    bool given = recipe->vcom == EPD_OTP_VCOM_GIVEN;

    if (wave->stated[EPD_SETTING_VCOM] &&
        (!given || wave->codes[EPD_SETTING_VCOM] != recipe->vcom_code))
        epd_recipe_report(recipe, EPD_SEVERITY_NOTE, "vcom-replaced", range->place,
                          "the recipe's vcom_v replaces the waveform's");
    wave->stated[EPD_SETTING_VCOM] = given;
    wave->codes[EPD_SETTING_VCOM] =
        given ? recipe->vcom_code : wave->codec->scales[EPD_SETTING_VCOM].reset;
}

/* Why a refresh from OTP would not play the waveform as it is meant; else NULL. */
static const char *mode_fault(const epd_recipe *recipe, const epd_recipe_range *range)
{
    bool has_red = range->wave->colours == EPD_COLOURS_BWR;

    if (range->wave->colours == EPD_COLOURS_GREY)
        return "it has greys, and a refresh from OTP has none";
    if (epd_recipe_is_differential(range))
        return recipe->layout->options.display_has_modes
                   ? NULL
                   : "it is differential, and no documented bit of this controller's OTP tells "
                     "such a record from a full one";
    if (range->wave->kind != EPD_KIND_ABSOLUTE)
        return "its kind is not known: give the range a kind";
    if (!recipe->profile)
        return range->wave->colours == recipe->ranges[0].wave->colours
                   ? NULL
                   : "its colours are not those of the coldest range";
    if (has_red == recipe->profile->red)
        return NULL;
    return has_red ? "it drives red, which the panel lacks"
                   : "it has no red, and this panel refreshes from OTP in three colours";
}

/* A full refresh from OTP plays in display mode 1, whose layout may have fewer rows but is taken to
 * have longer ones. The rows that it lacks are those that such a refresh never selects. */
static void use_layout_of_mode_1(epd_wave *wave)
{
    const epd_codec *codec = epd_codec_in_mode(wave->codec, false);

    if (codec == wave->codec)
        return;
    if (wave->colours == EPD_COLOURS_BWR)
        wave->rows[2] = wave->rows[wave->red_code];
    else
        epd_row_clear(&wave->rows[2], codec);
    epd_row_clear(&wave->rows[3], codec);
    wave->red_code = epd_codec_usual_red_code(codec);
    wave->codec = codec;
}

static void lint(epd_recipe *recipe, const epd_recipe_range *range)
{
    const epd_wave_lint_options options = {.profile = recipe->profile, .label = range->place};
    epd_findings *found = epd_findings_new(recipe->err);
    const epd_finding *each;

    if (found && epd_wave_lint(range->wave, &options, found, recipe->err) == EPD_OK) {
        for (size_t i = 0; (each = epd_findings_at(found, i)); i++) {
            bool ignored = recipe->options->ignore_lint && each->severity == EPD_SEVERITY_ERROR;

            epd_recipe_report(recipe, ignored ? EPD_SEVERITY_WARNING : each->severity, each->rule,
                              each->place, "%s%s", ignored ? "ignored error: " : "", each->message);
        }
    }
    epd_findings_free(found);
}

void epd_recipe_complete_waveforms(epd_recipe *recipe)
{
    epd_wave fallback;
    size_t untried = 0;

    read_fallback(recipe, &fallback);
    for (size_t i = 0; i < recipe->range_count && !epd_recipe_failed(recipe); i++) {
        const epd_recipe_range *range = &recipe->ranges[i];
        const char *fault = mode_fault(recipe, range);

        if (fault)
            epd_recipe_report(recipe, EPD_SEVERITY_ERROR, "otp-mode", range->place,
                              "the waveform cannot work from OTP: %s", fault);
        else if (!epd_recipe_is_differential(range))
            use_layout_of_mode_1(range->wave);
        for (epd_setting setting = 0; setting < EPD_SETTINGS; setting++) {
            if (setting == EPD_SETTING_VCOM && recipe->vcom != EPD_OTP_VCOM_LEAVE)
                override_vcom(recipe, range);
            else
                complete_setting(recipe, range, &fallback, setting);
        }
        lint(recipe, range);
        untried += range->wave->untried;
    }
    if (untried > 0)
        epd_recipe_report(recipe, EPD_SEVERITY_WARNING, "untried", NULL,
                          "%zu of the %zu waveforms never drove a real panel: try each with "
                          "`epdlab show --lut` before a burn",
                          untried, recipe->range_count);
    if (recipe->range_count > 0 && !recipe->vcom && !is_in_record(recipe, EPD_SETTING_VCOM))
        epd_recipe_report(
            recipe, EPD_SEVERITY_WARNING, "vcom-left", NULL,
            "the %s keeps VCOM apart from its waveforms, and this recipe has none: it "
            "stays as it is unless you give vcom_v, or --vcom to the burn",
            epd_chip_name(recipe->layout->chip));
}
