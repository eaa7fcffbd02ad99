/* Reads station files. */
#include <errno.h>
#include <libgen.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/data/data.h"
#include "base/file/file.h"
#include "bench/parts.h"
#include "bus/mpsse/adapter.h"
#include "bus/spidev/spidev.h"
#include "panel/profile.h"

#define FORMAT 1

static const epd_shipped_kind stations = {"fixtures/stations", ".station", "station"};

static void read_pin(const epd_fields *pins, const char *key, int *pin)
{
    if (json_is_number(epd_fields_get(pins, key)))
        epd_fields_fail(
            pins, key,
            "must be a string, as \"D4\"; for GPIO numbers, add device = \"spidev:0.0\"");

    const char *name = epd_fields_string(pins, key, NULL);
    if (name && !epd_pin_parse(name, pin))
        epd_fields_fail(pins, key, "cannot be \"%.20s\": use D3 to D7, C0 to C7, or none", name);
}

static void refuse_keys(const epd_fields *fields, const char *const *keys, const char *why)
{
    for (; *keys; keys++) {
        if (epd_fields_get(fields, *keys))
            epd_fields_fail(fields, *keys, "%s", why);
    }
}

static void read_wiring(const epd_fields *top, epd_wiring *wiring)
{
    epd_fields pins = epd_fields_child(top, "pins");
    epd_error why;

    refuse_keys(top, (const char *[]){"gpio_chip", "reset_ms", NULL},
                "is for a board on spidev: add board, or device = \"spidev:0.0\"");
    epd_fields_allow(&pins, "cs dc busy reset vpp");
    read_pin(&pins, "cs", &wiring->cs);
    read_pin(&pins, "dc", &wiring->dc);
    read_pin(&pins, "busy", &wiring->busy);
    read_pin(&pins, "reset", &wiring->reset);
    read_pin(&pins, "vpp", &wiring->vpp);
    wiring->vpp_active_low = epd_fields_boolean(top, "vpp_active_low", false);
    wiring->three_wire = epd_fields_integer(top, "spi", 3, 4, 4) == 3;
    wiring->max_clock_hz = epd_fields_number(top, "max_clock_hz", 1e4, 30e6, 0);
    if (epd_wiring_check(wiring, &why) != EPD_OK)
        epd_fields_fail(&pins, NULL, "are wrong: %s", why.message);
}

/* A board file is the station's neighbour. The station's own keys then change it. */
static epd_status read_board(const epd_fields *top, const char *folder, epd_station *station,
                             epd_error *err)
{
    static const char no_burn[] =
        "is for an FTDI adapter, as a board on spidev cannot burn: remove it";
    const char *name = epd_fields_string(top, "board", NULL);
    epd_fields pins = epd_fields_child(top, "pins");
    char beside[EPD_PATH_SIZE];

    if (station->device[0] && !epd_spidev_is_spec(station->device))
        epd_fields_fail(top, "device",
                        "is an FTDI adapter, and board is for spidev: remove one of them");
    refuse_keys(top, (const char *[]){"vpp_active_low", NULL}, no_burn);
    refuse_keys(&pins, (const char *[]){"vpp", NULL}, no_burn);
    station->wiring.three_wire = epd_fields_integer(top, "spi", 3, 4, 4) == 3;
    EPD_TRY(epd_fields_status(top));
    if (name) {
        EPD_TRY(epd_path_join(beside, folder, name, err));
        if (epd_board_load(&station->board, strpbrk(name, "./") ? beside : name, err) != EPD_OK)
            return epd_error_prefix(err, "%s", top->origin);
    } else if (!pins.value) {
        return EPD_OK; /* left to --board */
    }
    station->has_board = true;
    epd_board_read(top, &station->board);
    return epd_fields_status(top);
}

/* Makes the file in lua:FILE, command:./PROGRAM or a camera's source the station's neighbour. The
 * path is absolute, as it names the meter in its calibration. */
static epd_status anchor_spec(char spec[EPD_PATH_SIZE], const char *folder, epd_error *err)
{
    const char *source = epd_spec_argument(spec, "camera"), *outer = source ? "camera:" : "";
    const char *kind = source ? "file" : "lua";
    const char *file = epd_spec_argument(source ? source : spec, kind);
    const char *line = epd_spec_argument(source ? source : spec, "command");
    char absolute[EPD_PATH_SIZE], anchored[3 * EPD_PATH_SIZE];

    if (line) {
        bool is_quoted = *line == '"' || *line == '\'';
        const char *program = line + is_quoted;
        if (*program == '/' || !memchr(program, '/', strcspn(program, is_quoted ? "\"'" : " \t")))
            return EPD_OK;
    } else if (!file || !*file || *file == '/') {
        return EPD_OK;
    }
    if (!realpath(folder, absolute))
        return epd_fail_errno(err, errno, "find", folder);

    const char *quote = strchr(absolute, '\'') ? "\"" : "'";
    if (line)
        epd_format(anchored, sizeof anchored, "%scommand:%s%s/%s%s", outer, quote, absolute, quote,
                   line);
    else
        epd_format(anchored, sizeof anchored, "%s%s:%s/%s", outer, kind, absolute, file);
    if (strlen(anchored) >= EPD_PATH_SIZE)
        return EPD_FAIL(err, EPD_ERR_INPUT, "'%.80s' is too long: shorten its path", spec);
    epd_format(spec, EPD_PATH_SIZE, "%s", anchored);
    return EPD_OK;
}

static epd_status read_station(const epd_data *data, epd_station *station, epd_error *err)
{
    epd_fields top = epd_fields_of_file(data, err);
    char path[EPD_PATH_SIZE];

    epd_fields_format(&top, FORMAT);
    epd_fields_allow(&top, "format name device panel meter spi max_clock_hz temperature_c pins "
                           "vpp_active_low calibration chamber board gpio_chip reset_ms");
    epd_fields_copy(&top, "name", station->name, sizeof station->name);
    epd_fields_copy(&top, "device", station->device, sizeof station->device);
    epd_fields_copy(&top, "panel", station->panel, sizeof station->panel);
    epd_fields_copy(&top, "meter", station->meter, sizeof station->meter);
    epd_fields_copy(&top, "calibration", station->calibration, sizeof station->calibration);
    epd_fields_copy(&top, "chamber", station->chamber, sizeof station->chamber);
    station->temperature_c = epd_fields_number(&top, "temperature_c", -128, 127, (double)NAN);
    bool is_spidev = epd_fields_get(&top, "board") || epd_spidev_is_spec(station->device);
    if (!is_spidev)
        read_wiring(&top, &station->wiring);
    EPD_TRY(epd_fields_status(&top));

    char beside[EPD_PATH_SIZE];
    epd_format(path, sizeof path, "%s", data->name);
    const char *folder = dirname(path);
    if (is_spidev)
        EPD_TRY(read_board(&top, folder, station, err));
    EPD_TRY(anchor_spec(station->meter, folder, err));
    EPD_TRY(anchor_spec(station->chamber, folder, err));
    if (station->calibration[0])
        EPD_TRY(epd_path_join(station->calibration, folder, station->calibration, err));
    EPD_TRY(epd_path_join(beside, folder, station->panel, err));
    if (epd_profile_names_file(station->panel, beside))
        epd_format(station->panel, sizeof station->panel, "%s", beside);
    return EPD_OK;
}

epd_status epd_station_load(epd_station *station, const char *name, epd_error *err)
{
    char path[EPD_PATH_SIZE];
    epd_data data;

    *station = (epd_station){
        .temperature_c = (double)NAN, .wiring = epd_wiring_default(), .board = epd_board_default()};
    if (!name)
        return EPD_OK;
    EPD_TRY(epd_shipped_find(&stations, name, path, err));
    EPD_TRY(epd_data_load(&data, path, err));
    epd_status status = read_station(&data, station, err);
    epd_data_free(&data);
    return status;
}
