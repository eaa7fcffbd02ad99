/* Making, editing and converting waveforms. */
#include <string.h>

#include "epdlab/panel.h"
#include "epdlab/profile_file.h"
#include "epdlab/wave_edit.h"
#include "epdlab/wave_export.h"
#include "epdlab/wave_generate.h"
#include "epdlab/wave_layout.h"

#include "studio/edit/requests.h"
#include "studio/edit/values.h"

#define MASK_BITS 16

static json_t *panel_json(const json_t *profile)
{
    epd_chip_id chip = EPD_CHIP_UNKNOWN;

    (void)epd_chip_parse(cli_json_text(profile, "chip"), &chip, &(epd_error){0});
    epd_chip_id other = epd_chip_other_revision(chip);

    return json_pack("{ss ss s[ss*]}", "name", cli_json_text(profile, "name"), "description",
                     cli_json_text(profile, "description"), "chips", epd_chip_name(chip),
                     other ? epd_chip_name(other) : NULL);
}

static json_t *panels_json(const epd_profile *attached, epd_error *err)
{
    json_t *profiles = epd_profile_list(err), *list = profiles ? json_array() : NULL;

    if (list && attached) {
        json_t *own = epd_profile_json(attached);

        json_array_append_new(list, panel_json(own));
        json_decref(own);
    }
    for (size_t i = 0; i < json_array_size(profiles); i++) {
        const json_t *profile = json_array_get(profiles, i);

        if (!attached || strcmp(cli_json_text(profile, "name"), attached->name) != 0)
            json_array_append_new(list, panel_json(profile));
    }
    json_decref(profiles);
    return list;
}

static json_t *words_json(const cli_call *call, const char *option)
{
    size_t count = 0;
    const char *const *words = cli_values(call, option, &count);
    json_t *list = json_array();

    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, cli_json_printable(words[i]));
    return list;
}

/* FILE, with what the command line says about it, as studio_open() takes them. */
static json_t *source_json(const studio_state *studio)
{
    static const char *const keys[] = {"chip", "kind", "colours", "layout"};

    if (!studio->file)
        return json_null();
    json_t *source =
        json_pack("{so so so}", "name", cli_json_printable(studio->file), "arrays",
                  words_json(studio->call, "array"), "defines", words_json(studio->call, "define"));

    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (cli_value(studio->call, keys[i]))
            json_object_set_new(source, keys[i],
                                cli_json_printable(cli_value(studio->call, keys[i])));
    return source;
}

epd_status studio_catalogue(studio_request *request, epd_error *err)
{
    const studio_state *studio = request->studio;
    const epd_profile *attached = studio_bench_profile(studio);
    json_t *panels = panels_json(attached, err);

    if (!panels)
        return err->status;
    json_t *chips = json_array(), *formats = json_array();

    for (int chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++)
        json_array_append_new(chips, json_string(epd_chip_name((epd_chip_id)chip)));
    for (int format = EPD_EXPORT_UNKNOWN + 1; format <= EPD_EXPORT_LUT; format++)
        json_array_append_new(formats,
                              json_string(epd_export_format_name((epd_export_format)format)));
    return studio_reply_json(
        request,
        json_pack("{so so ss ss so so so so}", "folder", cli_json_printable(studio->folder),
                  "source", source_json(studio), "panel", attached ? attached->name : "", "film",
                  cli_value(studio->call, "sim-film") ? STUDIO_BENCH_FILM : "", "panels", panels,
                  "chips", chips, "formats", formats, "patterns", epd_image_patterns_json()),
        err);
}

static epd_status list_families(const studio_values *values, epd_error *err)
{
    epd_chip_id chip = EPD_CHIP_UNKNOWN;

    EPD_TRY(studio_chip(values, &chip, err));
    return studio_reply_json(values->request,
                             json_pack("{so}", "families", epd_wave_families_json(chip)), err);
}

epd_status studio_families(studio_request *request, epd_error *err)
{
    return studio_with_values(request, list_families, err);
}

/* Takes over the waveform. NULL is a failure that `err` holds. */
static epd_status reply_wave(const studio_values *values, epd_wave *wave, epd_error *err)
{
    if (!wave)
        return err->status;
    json_t *reply = json_pack("{so}", "waveform", epd_wave_json(wave));

    epd_wave_free(wave);
    return studio_reply_json(values->request, reply, err);
}

static epd_status make(const studio_values *values, epd_error *err)
{
    const char *starter = cli_json_text(values->json, "starter");
    const epd_console *console = values->request->console;
    epd_generate_target target = epd_profile_generate_target(values->profile);

    if (!*starter) {
        EPD_TRY(studio_chip(values, &target.chip, err));
        return reply_wave(values,
                          epd_wave_generate(cli_json_text(values->json, "family"), &target,
                                            json_object_get(values->json, "parameters"), console,
                                            err),
                          err);
    }
    /* Any other name would be taken for a file. */
    if (!values->profile || (strcmp(starter, "full") != 0 && strcmp(starter, "fast") != 0))
        return EPD_FAIL(err, EPD_ERR_INPUT, "a starter is a panel's `full` or `fast`: choose both");
    return reply_wave(values, epd_profile_load_wave(values->profile, starter, NULL, console, err),
                      err);
}

epd_status studio_new(studio_request *request, epd_error *err)
{
    return studio_with_values(request, make, err);
}

static epd_status convert(const studio_values *values, epd_error *err)
{
    epd_convert_options options = {.gates = values->profile ? values->profile->height : 0,
                                   .trade_voltage = studio_flag(values, "trade_voltage")};
    epd_chip_id chip = EPD_CHIP_UNKNOWN;
    unsigned gates = 0;

    EPD_TRY(studio_need_wave(values, err));
    EPD_TRY(studio_chip(values, &chip, err));
    EPD_TRY(studio_count(values, "gates", EPD_WAVE_MAX_GATES, &gates, err));
    options.gates = gates ? gates : options.gates;
    return reply_wave(
        values, epd_wave_convert(values->wave, chip, &options, NULL, values->request->console, err),
        err);
}

epd_status studio_convert(studio_request *request, epd_error *err)
{
    return studio_with_values(request, convert, err);
}

static unsigned mask_of(const json_t *numbers)
{
    unsigned mask = 0;

    for (size_t i = 0; i < json_array_size(numbers); i++) {
        json_int_t number = json_integer_value(json_array_get(numbers, i));

        if (number >= 1 && number <= MASK_BITS)
            mask |= 1U << (number - 1);
    }
    return mask;
}

static json_t *numbers_json(unsigned mask)
{
    json_t *numbers = json_array();

    for (int bit = 0; bit < MASK_BITS; bit++)
        if (mask >> bit & 1)
            json_array_append_new(numbers, json_integer(bit + 1));
    return numbers;
}

/* A waveform that cannot be predicted can still be edited, so the reason stands in its place. */
static json_t *prediction_json(const studio_values *values, const epd_wave *played)
{
    epd_predict_options options;
    epd_film_model *film;
    epd_error why;
    json_t *prediction = studio_conditions(values, &options, &film, &why) == EPD_OK
                             ? epd_wave_predict_json(played, &options, &why)
                             : NULL;

    epd_film_model_free(film);
    return prediction ? prediction : cli_json_printable(why.message);
}

static epd_status reply_view(const studio_values *values, const epd_wave *wave, unsigned muted,
                             epd_error *err)
{
    epd_wave *played = epd_wave_mute(wave, muted, err);

    if (!played)
        return err->status;
    json_t *reply = json_pack(
        "{so so so so so}", "waveform", epd_wave_json(wave), "muted", numbers_json(muted), "played",
        epd_wave_json(played), "prediction", prediction_json(values, played), "layout",
        epd_wave_layout_json(wave, muted, &(epd_wave_lint_options){.profile = values->profile},
                             err));

    epd_wave_free(played);
    return studio_reply_json(values->request, reply, err);
}

static epd_status edit(const studio_values *values, epd_error *err)
{
    const json_t *steps = json_object_get(values->json, "steps");
    unsigned muted = mask_of(json_object_get(values->json, "muted"));

    EPD_TRY(studio_need_wave(values, err));
    if (!steps)
        return reply_view(values, values->wave, muted, err);
    epd_wave *edited =
        epd_wave_edit(values->wave, steps, values->profile ? values->profile->height : 0, &muted,
                      values->request->console, err);
    epd_status status = edited ? reply_view(values, edited, muted, err) : err->status;

    epd_wave_free(edited);
    return status;
}

epd_status studio_edit(studio_request *request, epd_error *err)
{
    return studio_with_values(request, edit, err);
}
