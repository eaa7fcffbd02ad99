/* A recipe's ranges: their waveforms and temperatures, and whether they cover the panel's. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "epdlab/wave_edit.h"
#include "otp/file/recipe.h"
#include "otp/image/image.h"
#include "wave/lint/coverage.h"
#include "wave/lint/lint.h"
#include "wave/model/lut.h"

#define MAX_ARRAYS 16

static void read_wave_options(const epd_fields *item, const char *arrays[MAX_ARRAYS],
                              epd_wave_options *options)
{
    epd_fields list = epd_fields_child(item, "array");

    options->kind = (epd_kind)(1 + epd_fields_choice(item, "kind", "absolute differential", -1));
    options->colours = (epd_colours)(1 + epd_fields_choice(item, "colours", "bw bwr grey", -1));
    options->arrays = arrays;
    if (json_is_string(epd_fields_get(item, "array"))) {
        arrays[options->array_count++] = epd_fields_string(item, "array", "");
        return;
    }
    options->array_count = epd_fields_length(&list, MAX_ARRAYS);
    for (size_t i = 0; i < options->array_count; i++) {
        epd_fields name = epd_fields_item(&list, i);

        arrays[i] = epd_fields_string(&name, NULL, "");
    }
}

/* A table within a recipe need not repeat its format or its chip. */
static epd_wave *open_table(const json_t *table, epd_wave_options *options, epd_error *err)
{
    json_t *whole = json_deep_copy(table);
    epd_wave *wave = NULL;

    options->chip = options->panel_chip;
    if (json_object_get(whole, "format") ||
        json_object_set_new(whole, "format", json_integer(EPD_LUT_FORMAT)) == 0)
        wave = epd_wave_from_json(whole, options, err);
    else
        epd_fail_memory(err);
    json_decref(whole);
    return wave;
}

static epd_wave *open_named(const epd_recipe *recipe, const char *name,
                            const epd_wave_options *options, epd_error *err)
{
    char path[EPD_PATH_SIZE];

    if (strcasecmp(name, "full") != 0 && strcasecmp(name, "fast") != 0)
        return epd_recipe_path(recipe, name, path, err) == EPD_OK
                   ? epd_wave_load(path, options, recipe->console, err)
                   : NULL;
    if (recipe->profile)
        return epd_profile_load_wave(recipe->profile, name, options, recipe->console, err);
    epd_error_set(err, EPD_ERR_INPUT, "each panel has its own '%s': name the panel", name);
    return NULL;
}

/* Frees `old`. */
static epd_wave *replace(epd_wave *old, epd_wave *edited, const epd_fields *item, const char *key,
                         const epd_error *refusal)
{
    epd_wave_free(old);
    if (!edited)
        epd_lut_fail_key(item, key, refusal);
    return edited;
}

/* What an edit rounded or moved in the range that is being read. */
static void note_edit(void *user, const char *message)
{
    epd_recipe *recipe = user;

    epd_recipe_report(recipe, EPD_SEVERITY_NOTE, "edit", recipe->ranges[recipe->range_count].place,
                      "%s", message);
}

static epd_wave *read_waveform(epd_recipe *recipe, const epd_fields *item)
{
    const epd_console notes = {recipe, .notice = note_edit};
    const json_t *table = epd_fields_get(item, "waveform"), *set = epd_fields_get(item, "set");
    const char *name = json_is_object(table) ? NULL : epd_fields_string(item, "waveform", "");
    double factor =
        epd_fields_number(item, "scale_time", EPD_SCALE_TIME_MIN, EPD_SCALE_TIME_MAX, 1);
    unsigned gates = recipe->profile ? recipe->profile->height : 0;
    epd_wave_options options = {.panel_chip = recipe->layout->chip};
    const char *arrays[MAX_ARRAYS];
    epd_error why;

    read_wave_options(item, arrays, &options);
    if (epd_recipe_failed(recipe))
        return NULL;

    epd_wave *wave =
        name ? open_named(recipe, name, &options, &why) : open_table(table, &options, &why);
    wave = replace(NULL, wave, item, "waveform", &why);
    if (wave && set)
        wave = replace(wave, epd_wave_set(wave, set, gates, &notes, &why), item, "set", &why);
    if (wave && factor != 1)
        wave = replace(wave, epd_wave_scale_time(wave, factor, &notes, &why), item, "scale_time",
                       &why);
    return wave;
}

static double read_edge(const epd_recipe *recipe, const epd_fields *item, const char *key,
                        double otherwise)
{
    bool whole =
        recipe->layout->range_rule == EPD_RANGES_BOUNDARIES || recipe->layout->short_entries;
    double celsius = epd_fields_number(item, key, INT8_MIN, EPD_OTP_HOTTEST / 16.0, otherwise);
    double steps = whole ? celsius : celsius * 16;

    if (steps != round(steps))
        epd_fields_fail(item, key, "is %g, and the %s keeps %s", celsius,
                        epd_chip_name(recipe->layout->chip),
                        whole ? "whole degrees" : "sixteenths of a degree");
    return celsius;
}

static void read_range(epd_recipe *recipe, const epd_fields *item)
{
    epd_recipe_range *range = &recipe->ranges[recipe->range_count];

    range->number = recipe->range_count + 1;
    epd_format(range->place, sizeof range->place, "ranges[%zu]", range->number);
    epd_fields_allow(item, "min_c max_c waveform array kind colours scale_time set waivers");
    epd_fields_require(item, "waveform");

    epd_wave *wave = read_waveform(recipe, item);
    if (!wave)
        return;

    double min_c = wave->min_c, max_c = wave->max_c;
    range->wave = wave;
    recipe->range_count++;
    for (size_t i = range->number - 1; i-- > 0 && isinf(min_c);) {
        const epd_recipe_range *before = &recipe->ranges[i];

        if (epd_recipe_is_differential(before) == epd_recipe_is_differential(range) &&
            isfinite(before->wave->max_c))
            min_c = before->wave->max_c;
    }
    epd_lint_read_keys(item, wave);
    wave->min_c = read_edge(recipe, item, "min_c", min_c);
    wave->max_c = read_edge(recipe, item, "max_c", max_c);
    if (fmax(wave->min_c, INT8_MIN) >= fmin(wave->max_c, EPD_OTP_HOTTEST / 16.0))
        epd_fields_fail(item, "max_c",
                        "is %g, not above min_c, %g: give both, or list the ranges "
                        "from cold to hot",
                        wave->max_c, wave->min_c);
}

static int compare_ranges(const void *left, const void *right)
{
    const epd_recipe_range *a = left, *b = right;

    if (epd_recipe_is_differential(a) != epd_recipe_is_differential(b))
        return epd_recipe_is_differential(a) ? 1 : -1;
    if (a->wave->min_c != b->wave->min_c)
        return a->wave->min_c < b->wave->min_c ? -1 : 1;
    return (int)a->number - (int)b->number;
}

void epd_recipe_read_ranges(epd_recipe *recipe)
{
    epd_fields list = epd_fields_child(recipe->top, "ranges");
    size_t count =
        epd_fields_length(&list, EPD_MIN(recipe->layout->records, EPD_RECIPE_MAX_RANGES));

    for (size_t i = 0; i < count; i++) {
        epd_fields item = epd_fields_item(&list, i);

        read_range(recipe, &item);
    }
    qsort(recipe->ranges, recipe->range_count, sizeof *recipe->ranges, compare_ranges);
}

/* Boundaries can express neither a gap nor an overlap anywhere. */
static void report_fault(void *user, const epd_coverage_fault *fault)
{
    static const char *const remedies[] = {[EPD_COVERAGE_GAP] = "widen a neighbour",
                                           [EPD_COVERAGE_COLD_END] = "leave this min_c out",
                                           [EPD_COVERAGE_HOT_END] = "leave this max_c out"};
    epd_recipe *recipe = user;
    bool matters = fault->operating || recipe->layout->range_rule == EPD_RANGES_BOUNDARIES;
    epd_severity severity = matters ? EPD_SEVERITY_ERROR : EPD_SEVERITY_WARNING;
    const char *place = recipe->ranges[fault->wave].place;

    if (fault->kind == EPD_COVERAGE_OVERLAP)
        epd_recipe_report(recipe, severity, "temperature-overlap", place,
                          "%s also covers %g to %g C: end one where the other starts",
                          recipe->ranges[fault->other].place, fmax(fault->from_c, INT8_MIN),
                          fmin(fault->to_c, INT8_MAX));
    else
        epd_recipe_report(recipe, severity, "temperature-gap", place,
                          "no waveform covers %g to %g C: add one, or %s", fault->from_c,
                          fault->to_c, remedies[fault->kind]);
}

static void check_lowest_edges(epd_recipe *recipe, double min_c)
{
    for (size_t i = 0; i < recipe->range_count; i++) {
        const epd_recipe_range *range = &recipe->ranges[i];
        bool coldest = i == 0 || range->wave->kind != range[-1].wave->kind;

        if (coldest && range->wave->min_c == min_c)
            epd_recipe_report(recipe, EPD_SEVERITY_ERROR, "temperature-gap", range->place,
                              "no waveform covers %g C itself, because a range excludes its min_c: "
                              "lower it, or leave it out",
                              min_c);
    }
}

void epd_recipe_check_coverage(epd_recipe *recipe)
{
    const epd_profile *profile = recipe->profile;
    const epd_wave *waves[EPD_RECIPE_MAX_RANGES];

    if (recipe->range_count == 0)
        return;
    if (!profile || !isfinite(profile->temperature_c.min + profile->temperature_c.max))
        epd_recipe_report(recipe, EPD_SEVERITY_WARNING, "operating-range", NULL,
                          "the operating range is not known, so the outer ends are not checked: "
                          "name a panel that has a temperature_c");
    if (epd_recipe_is_differential(&recipe->ranges[0]))
        epd_recipe_report(recipe, EPD_SEVERITY_ERROR, "temperature-gap", NULL,
                          "no temperature has a full refresh: add an absolute waveform");
    for (size_t i = 0; i < recipe->range_count; i++) {
        waves[i] = recipe->ranges[i].wave;
        if (memcmp(&waves[i]->rows[EPD_SLOT_BORDER], &waves[0]->rows[EPD_SLOT_BORDER],
                   sizeof(epd_row)) != 0)
            epd_recipe_report(
                recipe, EPD_SEVERITY_WARNING, "dropped-setting", recipe->ranges[i].place,
                "the OTP has one border row for all ranges, and gets the first one's");
    }
    epd_coverage_check(&(epd_coverage){waves, recipe->range_count, profile, .report = report_fault,
                                       .user = recipe});
    if (profile && recipe->layout->range_rule == EPD_RANGES_ENTRIES)
        check_lowest_edges(recipe, profile->temperature_c.min);
}

/* A recipe's ranges as records, and as the table that picks among them. */

static void put_byte(const epd_recipe *recipe, size_t offset, uint8_t byte)
{
    epd_otp_image_put(recipe->image, recipe->base + offset, &byte, 1);
}

static void put_record(const epd_recipe *recipe, size_t record, const epd_recipe_range *range)
{
    const epd_otp_layout *layout = recipe->layout;
    uint8_t bytes[EPD_BLOCK_MAX_BYTES];
    size_t size = epd_otp_record_pack(layout, range->wave, bytes), vcom;

    if (recipe->vcom == EPD_OTP_VCOM_SENSE && epd_otp_record_holds(layout, EPD_SETTING_VCOM, &vcom))
        bytes[vcom] = layout->blank;
    epd_otp_image_put(recipe->image, recipe->base + epd_otp_record_address(layout, 0, record),
                      bytes, size);
    recipe->image->mode_2 |= (uint64_t)epd_recipe_is_differential(range) << record;
}

/* Left blank, the table would hold the border at the red rail for hours. */
static void put_border(const epd_recipe *recipe)
{
    const epd_wave *wave = recipe->ranges[0].wave;
    uint8_t bytes[EPD_REGISTER_MAX_BYTES] = {0};

    wave->codec->pack(wave, epd_codec_layout(wave->codec, EPD_BORDER_ROW), bytes);
    epd_otp_image_put(recipe->image, recipe->base + recipe->layout->border.at, bytes,
                      recipe->layout->border.size);
}

/* The coldest record also plays below its range, and the hottest above its own. */
static void put_boundaries(const epd_recipe *recipe)
{
    const epd_otp_layout *layout = recipe->layout;

    put_byte(recipe, layout->check_code.at, EPD_OTP_CHECK_CODE);
    if (layout->border.size && recipe->range_count)
        put_border(recipe);
    for (size_t i = 0; i < recipe->range_count; i++) {
        double max_c = fmin(recipe->ranges[i].wave->max_c, EPD_OTP_LAST_BOUNDARY);

        put_record(recipe, i, &recipe->ranges[i]);
        if (i < layout->ranges.size)
            put_byte(recipe, layout->ranges.at + i,
                     i + 1 < recipe->range_count ? (uint8_t)lround(max_c) : EPD_OTP_LAST_BOUNDARY);
    }
}

static void put_entries(const epd_recipe *recipe)
{
    const epd_otp_layout *layout = recipe->layout;
    size_t count = EPD_MIN(recipe->range_count, layout->ranges.size / epd_otp_entry_size(layout));

    /* The hottest, because the temperature register resets to 127.9 C. */
    if (layout->falls_back)
        put_record(recipe, 0, &recipe->ranges[recipe->range_count - 1]);
    for (size_t i = 0; i < count; i++) {
        const epd_wave *wave = recipe->ranges[i].wave;
        uint8_t entry[EPD_OTP_ENTRY_SIZE];

        put_record(recipe, i + layout->falls_back, &recipe->ranges[i]);
        epd_otp_entry_pack(layout, fmax(wave->min_c, EPD_OTP_COLDEST / 16.0),
                           fmin(wave->max_c, EPD_OTP_HOTTEST / 16.0), entry);
        epd_otp_image_put(recipe->image,
                          recipe->base + layout->ranges.at + i * epd_otp_entry_size(layout), entry,
                          epd_otp_entry_size(layout));
    }
}

void epd_recipe_encode_ranges(epd_recipe *recipe)
{
    if (recipe->range_count == 0)
        return;
    /* Unused bytes must be blank: a stray range there could override a real one. */
    epd_otp_image_put(recipe->image, 0, recipe->image->bytes, recipe->layout->size);
    if (recipe->layout->range_rule == EPD_RANGES_BOUNDARIES)
        put_boundaries(recipe);
    else
        put_entries(recipe);
}
