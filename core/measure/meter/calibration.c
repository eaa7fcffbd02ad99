#include "measure/meter/reading.h"

#include <math.h>
#include <string.h>
#include <time.h>

#include "base/buffer.h"
#include "base/clock.h"
#include "base/common.h"
#include "base/data/data.h"
#include "base/file/file.h"
#include "base/json.h"
#include "epdlab/file.h"
#include "epdlab/text.h"

#define FORMAT 1
#define DARKEST_TILE_PCT 5
#define BRIGHTEST_TILE_PCT 120
/* Less than this between white and dark, as a share of white, is noise or a tile left in place. */
#define LEAST_SPAN 0.05

epd_status epd_calibration_complete_tile(double tile[3], epd_error *err)
{
    for (int i = 0; i < 3; i += 2) {
        if (tile[i] == 0 || isnan(tile[i]))
            tile[i] = tile[1] * epd_d50_white[i] / epd_d50_white[1];
    }
    for (int i = 0; i < 3; i++) {
        if (!(tile[i] > 0 && tile[i] <= BRIGHTEST_TILE_PCT && tile[1] >= DARKEST_TILE_PCT))
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "a tile cannot reflect %g %%: give per cent, from %d to %d", tile[1],
                            DARKEST_TILE_PCT, BRIGHTEST_TILE_PCT);
    }
    return EPD_OK;
}

epd_status epd_calibration_check(const epd_calibration *calibration, epd_error *err)
{
    static const int channels[] = {1, 0, 2};

    for (size_t i = 0; i < EPD_COUNT(channels); i++) {
        int channel = channels[i];
        double white = calibration->white[channel], dark = calibration->dark[channel];

        if (channel != 1 && isnan(white) && isnan(dark))
            continue;
        if (!(white - dark > LEAST_SPAN * fabs(white)))
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "the white tile (%c %g) is not clearly above the dark (%g): check that "
                            "the lamp is on and that the two were not swapped, and calibrate again",
                            "XYZ"[channel], white, dark);
    }
    return EPD_OK;
}

void epd_calibration_apply(const epd_calibration *calibration, double xyz[3])
{
    for (int i = 0; i < 3; i++)
        xyz[i] = calibration->tile[i] * (xyz[i] - calibration->dark[i]) /
                 (calibration->white[i] - calibration->dark[i]);
}

static void read_channels(const epd_fields *top, const char *key, double xyz[3])
{
    static const char *const names[] = {"x", "y", "z"};
    epd_fields channels = epd_fields_child(top, key);

    epd_fields_allow(&channels, "x y z");
    epd_fields_require(&channels, "y");
    for (int i = 0; i < 3; i++)
        xyz[i] = epd_fields_number(&channels, names[i], -1e300, 1e300, (double)NAN);
}

static int64_t read_date(const epd_fields *top)
{
    struct tm date = {0};
    const char *rest = strptime(epd_fields_string(top, "date", ""), "%Y-%m-%dT%H:%M:%S", &date);

    if (!rest || strcmp(rest + strspn(rest, ".0123456789"), "Z") != 0 || date.tm_year < 70 ||
        date.tm_year > 300) {
        epd_fields_fail(top, "date", "is not a time in UTC, such as 2024-01-31T12:00:00Z");
        return 0;
    }
    return timegm(&date);
}

static epd_status read_calibration(const epd_data *data, epd_calibration *calibration,
                                   epd_error *err)
{
    epd_fields top = epd_fields_of_file(data, err);
    epd_error why;

    epd_fields_format(&top, FORMAT);
    epd_fields_allow(&top, "format meter date valid_h tile white dark drifted");
    epd_fields_require(&top, "meter date valid_h tile white dark");
    epd_fields_copy(&top, "meter", calibration->meter, sizeof calibration->meter);
    calibration->utc_s = read_date(&top);
    calibration->valid_h = epd_fields_number(&top, "valid_h", 0, EPD_CALIBRATION_MAX_H, 0);
    calibration->has_drifted = epd_fields_boolean(&top, "drifted", false);
    read_channels(&top, "tile", calibration->tile);
    read_channels(&top, "white", calibration->white);
    read_channels(&top, "dark", calibration->dark);
    EPD_TRY(epd_fields_status(&top));
    if (epd_calibration_complete_tile(calibration->tile, &why) != EPD_OK ||
        epd_calibration_check(calibration, &why) != EPD_OK)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s: %s", data->name, why.message);
    return EPD_OK;
}

epd_status epd_calibration_load(epd_calibration *calibration, const char *path, epd_error *err)
{
    epd_data data;

    EPD_TRY(epd_data_load(&data, path, err));
    epd_status status = read_calibration(&data, calibration, err);
    epd_data_free(&data);
    return status;
}

static void write_channels(epd_buffer *text, const char *key, const double xyz[3])
{
    char number[EPD_NUMBER_SIZE];

    epd_buffer_printf(text, "  %s = {", key);
    for (int i = 0; i < 3; i++) {
        if (!isnan(xyz[i]))
            epd_buffer_printf(text, " %c = %s,", "xyz"[i], epd_number_format(number, xyz[i], -1));
    }
    epd_buffer_add_text(text, " },\n");
}

static void write_calibration(epd_buffer *text, const epd_calibration *calibration)
{
    char date[EPD_TIMESTAMP_SIZE];

    epd_buffer_printf(text, "-- A meter's calibration.\nreturn {\n  format = %d,\n  meter = \"",
                      FORMAT);
    for (const char *letter = calibration->meter; *letter; letter++) {
        uint8_t byte = (uint8_t)*letter;
        if (byte < ' ' || byte == '"' || byte == '\\')
            epd_buffer_printf(text, "\\%03d", byte);
        else
            epd_buffer_add_byte(text, byte);
    }
    epd_buffer_printf(text, "\",\n  date = \"%s\",\n  valid_h = %.15g,\n",
                      epd_clock_format(date, calibration->utc_s * EPD_NS_PER_S),
                      calibration->valid_h);
    write_channels(text, "tile", calibration->tile);
    write_channels(text, "white", calibration->white);
    write_channels(text, "dark", calibration->dark);
    epd_buffer_add_text(text, calibration->has_drifted ? "  drifted = true,\n}\n" : "}\n");
}

epd_status epd_calibration_save(const epd_calibration *calibration, const char *path,
                                epd_error *err)
{
    epd_buffer text = {0};

    EPD_TRY(epd_folder_make_for(path, err));
    write_calibration(&text, calibration);
    return epd_buffer_save(&text, path, EPD_FILE_REPLACE, err);
}

static json_t *channels_json(const double xyz[3])
{
    return json_pack("{so so so}", "x", epd_json_number(xyz[0], -1), "y",
                     epd_json_number(xyz[1], -1), "z", epd_json_number(xyz[2], -1));
}

json_t *epd_calibration_json(const epd_calibration *calibration, const char *path)
{
    char date[EPD_TIMESTAMP_SIZE], expires[EPD_TIMESTAMP_SIZE];
    int64_t until_s = calibration->utc_s + llround(calibration->valid_h * 3600);

    return json_pack("{so ss ss? so so so so}", "meter", epd_json_string(calibration->meter),
                     "date", epd_clock_format(date, calibration->utc_s * EPD_NS_PER_S), "expires",
                     path ? epd_clock_format(expires, until_s * EPD_NS_PER_S) : NULL, "file",
                     epd_json_string(path), "tile", channels_json(calibration->tile), "white",
                     channels_json(calibration->white), "dark", channels_json(calibration->dark));
}
