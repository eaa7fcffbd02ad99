#include "studio/edit/values.h"

#include <math.h>
#include <string.h>

#include "epdlab/profile_file.h"

/* The name must not be taken for a path, so it is looked up among the shipped files alone. */
static epd_profile *load_shipped_panel(const char *name, epd_error *err)
{
    char relative[EPD_PATH_SIZE], path[EPD_PATH_SIZE];

    snprintf(relative, sizeof relative, "fixtures/panels/%.200s.panel", name);
    if (strchr(name, '/') || epd_path_shipped(path, relative, err) != EPD_OK ||
        !epd_file_exists(path)) {
        epd_error_set(err, EPD_ERR_INPUT, "there is no panel '%.80s': choose a shipped one", name);
        return NULL;
    }
    return epd_profile_load(path, err);
}

static epd_status with_panel(studio_values *values, studio_action *act, epd_error *err)
{
    const epd_profile *attached = studio_bench_profile(values->request->studio);
    const char *name = cli_json_text(values->json, "panel");
    epd_profile *shipped = NULL;

    if (attached && strcmp(attached->name, name) == 0)
        values->profile = attached;
    else if (*name && !(values->profile = shipped = load_shipped_panel(name, err)))
        return err->status;
    /* The panel may come with either revision of its controller. */
    if (shipped && values->wave && epd_profile_ships_with(shipped, epd_wave_chip(values->wave)))
        (void)epd_profile_set_chip(shipped, epd_wave_chip(values->wave), NULL, err);
    epd_status status = act(values, err);

    epd_profile_free(shipped);
    return status;
}

static epd_status with_wave(studio_values *values, studio_action *act, epd_error *err)
{
    const json_t *table = json_object_get(values->json, "waveform");

    if (table && !(values->wave = epd_wave_from_json(table, NULL, err)))
        return err->status;
    epd_status status = with_panel(values, act, err);

    epd_wave_free(values->wave);
    return status;
}

epd_status studio_with_values(studio_request *request, studio_action *act, epd_error *err)
{
    studio_values values = {request, request->json};

    if (values.json)
        return with_wave(&values, act, err);
    size_t length = strlen((const char *)request->body);
    json_t *head = json_loads((const char *)request->body, 0, NULL);

    values.json = head;
    values.size = length < request->size ? request->size - length - 1 : 0;
    values.bytes = request->body + request->size - values.size;
    epd_status status = EPD_ERR_INPUT;

    if (json_is_object(head))
        status = with_wave(&values, act, err);
    else
        epd_error_set(err, status, "the request must start with a JSON object");
    json_decref(head);
    return status;
}

epd_status studio_need_wave(const studio_values *values, epd_error *err)
{
    return values->wave ? EPD_OK
                        : EPD_FAIL(err, EPD_ERR_INPUT, "there is no waveform: open or make one");
}

bool studio_flag(const studio_values *values, const char *key)
{
    return json_is_true(json_object_get(values->json, key));
}

epd_status studio_count(const studio_values *values, const char *key, unsigned most,
                        unsigned *count, epd_error *err)
{
    double number = json_object_get(values->json, key) ? cli_json_number(values->json, key) : 0;

    if (!(number >= 0 && number <= most) || number != floor(number))
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s must be a whole number of at most %u", key, most);
    *count = (unsigned)number;
    return EPD_OK;
}

epd_status studio_chip(const studio_values *values, epd_chip_id *chip, epd_error *err)
{
    const char *name = cli_json_text(values->json, "chip");

    return *name ? epd_chip_parse(name, chip, err) : EPD_OK;
}

epd_status studio_conditions(const studio_values *values, epd_predict_options *options,
                             epd_film_model **film, epd_error *err)
{
    const studio_state *studio = values->request->studio;
    const char *name = cli_json_text(values->json, "film");
    bool of_bench = strcmp(name, STUDIO_BENCH_FILM) == 0;
    char path[EPD_PATH_SIZE];

    *film = NULL;
    *options = (epd_predict_options){
        .profile = values->profile,
        .temperature_c = cli_json_number(values->json, "temperature_c"),
        .interval_s = json_number_value(json_object_get(values->json, "interval_s")),
    };
    EPD_TRY(
        studio_count(values, "updates", EPD_PREDICT_MAX_UPDATES, &options->earlier_updates, err));
    if (!*name)
        return EPD_OK;
    if (!of_bench)
        EPD_TRY(studio_path(studio, name, path, err));
    options->film = *film =
        epd_film_model_load(of_bench ? cli_value(studio->call, "sim-film") : path, err);
    return *film ? EPD_OK : err->status;
}
