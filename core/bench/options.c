/* A bench's options: how they combine with its station, and how a record keeps them. */
#include <math.h>

#include "base/common.h"
#include "base/json.h"
#include "bench/parts.h"
#include "bus/spidev/spidev.h"

static const char *either(const char *option, const char *from_station)
{
    return option || !from_station[0] ? option : from_station;
}

/* Options choose the kind of bench before the station does. --board replaces all of the station's
 * wiring, and its device unless that is an SPI one. */
static epd_status choose_transport(epd_bench_options *options, epd_station *station, epd_error *err)
{
    bool names_adapter = options->device && !epd_spidev_is_spec(options->device);

    if (options->board && options->sim)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "--sim has a virtual FTDI adapter, and no board: leave --board out, or put "
                        "`epdlab emulate --panel NAME --board %.60s --` before the command and "
                        "leave --sim out",
                        options->board);
    if (options->board && names_adapter)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "--board is for the host's own SPI, and --device '%.100s' is not that: "
                        "pass one, or --device spidev:0.0",
                        options->device);
    if (options->board) {
        EPD_TRY(epd_board_load(&station->board, options->board, err));
        if (!epd_spidev_is_spec(station->device))
            station->device[0] = '\0';
    }
    station->has_board = !options->sim && !names_adapter && (options->board || station->has_board);
    options->device = either(options->device, station->device);
    if (!options->sim && !station->has_board && epd_spidev_is_spec(options->device))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%.100s does not say where D/C, RST and BUSY are: pass --board waveshare, "
                        "inky or adafruit, or give pins in a station file",
                        options->device);
    return EPD_OK;
}

epd_status epd_bench_merge_options(epd_bench_options *options, epd_station *station, epd_error *err)
{
    if (!options->sim && (options->sim_setting_count || options->sim_state || options->sim_picture))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "--sim-set, --sim-state and --sim-picture are for the virtual bench: add "
                        "--sim, or leave them out");
    if (!options->sim && options->sim_film)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "--sim-film is for the virtual bench: add --sim, or leave it out");
    if (options->sim && options->device)
        return EPD_FAIL(err, EPD_ERR_INPUT, "--sim and --device name two benches: pass one");
    if (options->spi != 0 && options->spi != 3 && options->spi != 4)
        return EPD_FAIL(err, EPD_ERR_INPUT, "there is no %d-wire SPI: use 3 or 4", options->spi);

    EPD_TRY(epd_station_load(station, options->station, err));
    EPD_TRY(choose_transport(options, station, err));
    options->panel = either(options->panel, station->panel);
    options->meter = either(options->meter, options->sim ? "" : station->meter);
    options->calibration = either(options->calibration, options->sim ? "" : station->calibration);
    options->chamber = either(options->chamber, options->sim ? "" : station->chamber);
    if (!options->has_temperature)
        options->temperature_c = station->temperature_c;
    if (options->spi != 0)
        station->wiring.three_wire = options->spi == 3;
    if (station->has_board && station->wiring.three_wire)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "3-wire SPI has words of 9 bits, which epdlab sends only through an FTDI "
                        "adapter: set the board's switch or BS pin for 4 wires, and drop --spi 3");
    return epd_wiring_check(&station->wiring, err);
}

static json_t *given(bool is_given, double value)
{
    return epd_json_number(is_given ? value : (double)NAN, -1);
}

static json_t *list_json(const char *const *texts, size_t count)
{
    json_t *list = count ? json_array() : json_null();

    for (size_t i = 0; i < count; i++)
        list = epd_json_append(list, epd_json_string(texts[i]));
    return list;
}

/* What was left to the station or the default is null. */
json_t *epd_bench_settings_json(const epd_bench *bench)
{
    const epd_bench_options *options = epd_bench_choices(bench);

    return json_pack(
        "{s:o, s:o, s:o, s:o, s:o, s:b, s:b, s:o, s:o, s:o, s:o, s:b, s:o*}", "station",
        epd_json_string(options->station), "device", epd_json_string(options->device), "spi",
        options->spi ? json_integer(options->spi) : json_null(), "temperature_c",
        given(options->has_temperature, options->temperature_c), "vcom_v",
        given(options->has_vcom, options->vcom_v), "keep_interval", options->keep_interval,
        "ignore_lint", options->ignore_lint, "sim_set",
        list_json(options->sim_settings, options->sim_setting_count), "sim_state",
        epd_json_string(options->sim_state), "sim_film", epd_json_string(options->sim_film),
        "waive", list_json(options->waive, options->waive_count), "vpp_late", options->vpp_late,
        "board", options->board ? epd_json_string(options->board) : NULL);
}
