#include "bench/settings.h"

#include <math.h>

static const char *either(const char *option, const char *from_station)
{
    return option || !from_station[0] ? option : from_station;
}

epd_status epd_bench_options_merge(epd_bench_options *options, epd_station *station, epd_error *err)
{
    if (!options->sim && (options->sim_setting_count || options->sim_state || options->sim_picture))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "--sim-set, --sim-state and --sim-picture are for the virtual bench: add "
                        "--sim, or leave them out");
    if (options->sim && options->device)
        return EPD_FAIL(err, EPD_ERR_INPUT, "--sim and --device name two benches: pass one");
    if (options->spi != 0 && options->spi != 3 && options->spi != 4)
        return EPD_FAIL(err, EPD_ERR_INPUT, "there is no %d-wire SPI: use 3 or 4", options->spi);

    EPD_TRY(epd_station_load(station, options->station, err));
    options->device = either(options->device, station->device);
    options->panel = either(options->panel, station->panel);
    options->meter = either(options->meter, options->sim ? "" : station->meter);
    options->calibration = either(options->calibration, options->sim ? "" : station->calibration);
    options->chamber = either(options->chamber, options->sim ? "" : station->chamber);
    if (!options->has_temperature)
        options->temperature_c = station->temperature_c;
    if (options->spi != 0)
        station->wiring.three_wire = options->spi == 3;
    return epd_wiring_check(&station->wiring, err);
}

static json_t *given(bool is_given, double value)
{
    return epd_json_number(is_given ? value : (double)NAN, -1);
}

static json_t *list_json(const char *const *texts, size_t count)
{
    json_t *list = count ? json_array() : json_null();

    for (size_t i = 0; i < count; i++) {
        if (json_array_append_new(list, epd_json_string(texts[i])) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

json_t *epd_bench_options_json(const epd_bench_options *options)
{
    return json_pack("{s:o, s:o, s:o, s:o, s:o, s:b, s:b, s:o, s:o, s:o, s:b}", "station",
                     epd_json_string(options->station), "device", epd_json_string(options->device),
                     "spi", options->spi ? json_integer(options->spi) : json_null(),
                     "temperature_c", given(options->has_temperature, options->temperature_c),
                     "vcom_v", given(options->has_vcom, options->vcom_v), "keep_interval",
                     options->keep_interval, "ignore_lint", options->ignore_lint, "sim_set",
                     list_json(options->sim_settings, options->sim_setting_count), "sim_state",
                     epd_json_string(options->sim_state), "waive",
                     list_json(options->waive, options->waive_count), "vpp_late",
                     options->vpp_late);
}
