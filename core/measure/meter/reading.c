/* Readings: CIE Lab from XYZ, and the forms in which programs, people and scripts give them. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/json.h"
#include "epdlab/calibration.h"
#include "epdlab/meter.h"
#include "epdlab/text.h"
#include "measure/meter/reading.h"

/* CIE 15:2004, section 8.2.1. */

/* Below the knee a straight line stands in for the cube root. */
#define KNEE (6.0 / 29)
#define OFFSET (4.0 / 29)
#define SLOPE (1 / (3 * KNEE * KNEE))

static double compress(double ratio)
{
    return ratio > KNEE * KNEE * KNEE ? cbrt(ratio) : SLOPE * ratio + OFFSET;
}

double epd_l_star_from_reflectance(double reflectance_pct)
{
    return 116 * compress(reflectance_pct / epd_d50_white[1]) - 16;
}

double epd_reflectance_from_l_star(double l_star)
{
    double root = (l_star + 16) / 116;

    return epd_d50_white[1] * (root > KNEE ? root * root * root : (root - OFFSET) / SLOPE);
}

double epd_contrast_ratio(double white_pct, double black_pct)
{
    return black_pct > 0 ? white_pct / black_pct : NAN;
}

epd_reading epd_reading_from_xyz(const double xyz[3])
{
    double y = compress(xyz[1] / epd_d50_white[1]);

    return (epd_reading){
        .reflectance_pct = xyz[1],
        .l_star = epd_l_star_from_reflectance(xyz[1]),
        .a_star = 500 * (compress(xyz[0] / epd_d50_white[0]) - y),
        .b_star = 200 * (y - compress(xyz[2] / epd_d50_white[2])),
        .xyz = {xyz[0], xyz[1], xyz[2]},
    };
}

json_t *epd_reading_json(const epd_reading *reading)
{
    const int decimals = 3;

    return json_pack("{so so so so so so so}", "reflectance_pct",
                     epd_json_number(reading->reflectance_pct, decimals), "l_star",
                     epd_json_number(reading->l_star, decimals), "a_star",
                     epd_json_number(reading->a_star, decimals), "b_star",
                     epd_json_number(reading->b_star, decimals), "cie_x",
                     epd_json_number(reading->xyz[0], decimals), "cie_y",
                     epd_json_number(reading->xyz[1], decimals), "cie_z",
                     epd_json_number(reading->xyz[2], decimals));
}

#define BLANKS " \t\r\n"
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
/* Noise takes black below zero, and gloss takes white above 100. */
#define LEAST_PCT (-5)
#define MOST_PCT 200
#define FORMS "give a reflectance in per cent, X Y Z, or names such as l_star=62.5 or raw=1830"

static const json_t *member(const json_t *object, const char *name)
{
    const char *key;
    json_t *value;

    json_object_foreach(epd_json_iterable(object), key, value) {
        if (strcasecmp(key, name) == 0 && !json_is_null(value))
            return value;
    }
    return NULL;
}

static epd_status read_number(const json_t *value, double *number, epd_error *err)
{
    if (json_is_number(value)) {
        *number = json_number_value(value);
        return EPD_OK;
    }
    if (json_is_string(value))
        return EPD_FAIL(err, EPD_ERR_INPUT, "'%.60s' is not a number: " FORMS,
                        json_string_value(value));
    return EPD_FAIL(err, EPD_ERR_INPUT, "there is no reading: " FORMS);
}

/* A number, or a list of one or three. */
static epd_status read_values(const json_t *value, double xyz[3], epd_error *err)
{
    size_t count = json_array_size(value);

    if (!json_is_array(value))
        return read_number(value, &xyz[1], err);
    for (size_t i = 0; i < count; i++)
        EPD_TRY(read_number(json_array_get(value, i), &xyz[count == 3 ? i : 1], err));
    if (count != 1 && count != 3)
        return EPD_FAIL(err, EPD_ERR_INPUT, "%zu numbers are not a reading: " FORMS, count);
    return EPD_OK;
}

static epd_status read_named(const json_t *object, const char *name, double *number, epd_error *err)
{
    const json_t *value = member(object, name);

    if (!value)
        return EPD_OK;
    return read_number(json_array_size(value) == 1 ? json_array_get(value, 0) : value, number, err);
}

static epd_status read_colour(const json_t *object, double xyz[3], epd_error *err)
{
    double l_star = NAN, a_star = NAN, b_star = NAN;

    EPD_TRY(read_named(object, "l_star", &l_star, err));
    xyz[1] = epd_reflectance_from_l_star(l_star);
    EPD_TRY(read_named(object, "cie_y", &xyz[1], err));
    EPD_TRY(read_named(object, "reflectance_pct", &xyz[1], err));
    if (isnan(xyz[1]))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "there is no reflectance_pct, cie_y, l_star or raw: " FORMS);
    EPD_TRY(read_named(object, "a_star", &a_star, err));
    EPD_TRY(read_named(object, "b_star", &b_star, err));
    /* X and Z follow the curve of L*, on which a* and b* are differences. */
    l_star = epd_l_star_from_reflectance(xyz[1]);
    xyz[0] = epd_reflectance_from_l_star(l_star + a_star * 116 / 500) * epd_d50_white[0] / 100;
    xyz[2] = epd_reflectance_from_l_star(l_star - b_star * 116 / 200) * epd_d50_white[2] / 100;
    EPD_TRY(read_named(object, "cie_x", &xyz[0], err));
    return read_named(object, "cie_z", &xyz[2], err);
}

static bool is_saturated(const json_t *flag)
{
    if (json_is_array(flag))
        flag = json_array_get(flag, 0);
    if (json_is_string(flag))
        return strcasecmp(json_string_value(flag), "false") != 0 &&
               strcasecmp(json_string_value(flag), "no") != 0;
    return json_is_true(flag) || json_number_value(flag) != 0;
}

epd_status epd_given_reading_from_json(const json_t *value, epd_given_reading *reading,
                                       epd_error *err)
{
    const json_t *raw = member(value, "raw");

    *reading = (epd_given_reading){{NAN, NAN, NAN}, raw != NULL};
    if (is_saturated(member(value, "saturated")))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "the sensor is saturated: dim its lamp or lower its gain, and calibrate "
                        "again");
    if (raw)
        return read_values(raw, reading->xyz, err);
    EPD_TRY(json_is_object(value) ? read_colour(value, reading->xyz, err)
                                  : read_values(value, reading->xyz, err));
    for (int i = 0; i < 3; i++) {
        if (reading->xyz[i] < LEAST_PCT || reading->xyz[i] > MOST_PCT)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "no surface reflects %g %%: give per cent, or raw=VALUE for what needs "
                            "calibrating",
                            reading->xyz[i]);
    }
    return EPD_OK;
}

/* A comma between digits is a decimal mark, unless its word has a point or another such comma. */
static void resolve_commas(char *text)
{
    while (*(text += strspn(text, BLANKS ";=:"))) {
        size_t length = strcspn(text, BLANKS ";=:"), inner = 0;
        char *mark = NULL;

        for (size_t i = 0; i < length; i++) {
            if (text[i] != ',')
                continue;
            if (i > 0 && isdigit((uint8_t)text[i - 1]) && text[i + 1] &&
                strchr("0123456789-", text[i + 1])) {
                inner++;
                mark = &text[i];
            }
            text[i] = ' ';
        }
        if (inner == 1 && !memchr(text, '.', length))
            *mark = '.';
        text += length;
    }
}

static json_t *word_json(char *word)
{
    size_t length = strlen(word);
    double number;

    if (word[length - 1] == '%')
        word[length - 1] = '\0';
    return epd_number_parse(word, &number) ? json_real(number) : json_string_nocheck(word);
}

/* Puts the words before any NAME= in `bare`, and the others in a list for each name. */
static bool split_words(char *text, json_t *bare, json_t *named)
{
    json_t *list = bare;

    while (*(text += strspn(text, BLANKS ";=:%"))) {
        char *word = text, *end = text + strcspn(text, BLANKS ";=:");
        char next = end[strspn(end, " \t")];

        text = *end ? end + 1 : end;
        *end = '\0';
        if (next == '=' || next == ':') {
            list = json_array();
            if (json_object_set_new_nocheck(named, word, list) != 0)
                return false;
        } else if (json_array_append_new(list, word_json(word)) != 0) {
            return false;
        }
    }
    return true;
}

static epd_status parse_words(const char *text, epd_given_reading *reading, epd_error *err)
{
    json_t *bare = json_array(), *named = json_object();
    char *words = strdup(text);

    if (words)
        resolve_commas(words);
    epd_status status =
        words && bare && named && split_words(words, bare, named)
            ? epd_given_reading_from_json(json_object_size(named) ? named : bare, reading, err)
            : epd_fail_memory(err);
    free(words);
    json_decref(named);
    json_decref(bare);
    return status;
}

epd_status epd_given_reading_parse(const char *text, epd_given_reading *reading, epd_error *err)
{
    json_error_t fault;

    if (strncmp(text, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
        text += strlen(BYTE_ORDER_MARK);
    text += strspn(text, BLANKS);
    if (!*text)
        return EPD_FAIL(err, EPD_ERR_INPUT, "there is no reading: " FORMS);
    if (*text != '{' && *text != '[')
        return parse_words(text, reading, err);

    json_t *value = json_loads(text, JSON_DECODE_INT_AS_REAL, &fault);
    if (!value)
        return EPD_FAIL(err, EPD_ERR_INPUT, "that is not JSON (%s): " FORMS, fault.text);
    epd_status status = epd_given_reading_from_json(value, reading, err);
    json_decref(value);
    return status;
}

epd_status epd_calibration_parse_tile(const char *text, double tile_xyz[3], epd_error *err)
{
    epd_given_reading tile = {0};

    if (epd_given_reading_parse(text, &tile, err) != EPD_OK || tile.is_raw)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "'%.60s' is not a tile: give its reflectance in per cent, or its X Y Z",
                        text);
    memcpy(tile_xyz, tile.xyz, sizeof tile.xyz);
    return epd_calibration_complete_tile(tile_xyz, err);
}
