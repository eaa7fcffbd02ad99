#include <math.h>
#include <strings.h>

#include "base/data/data.h"
#include "epdlab/image.h"
#include "epdlab/text.h"

/* Degrees come as a number from a script, and as text from a command line. */
static epd_rotation read_rotation(const epd_fields *fields)
{
    const json_t *value = epd_fields_get(fields, "rotate");
    const char *text = json_string_value(value);
    if (!value || (text && strcasecmp(text, "auto") == 0))
        return EPD_ROTATE_AUTO;
    double degrees = json_number_value(value);
    bool is_number = text ? epd_number_parse(text, &degrees) : json_is_number(value);
    if (!is_number || fabs(degrees) > 360 || fmod(degrees, 90) != 0) {
        epd_fields_fail(fields, "rotate", "must be auto, 0, 90, 180 or 270");
        return EPD_ROTATE_AUTO;
    }
    return (epd_rotation)(EPD_ROTATE_0 + (lround(degrees / 90) + 4) % 4);
}

static epd_fit read_fit(const epd_fields *fields)
{
    const char *text = json_string_value(epd_fields_get(fields, "fit"));
    if (text && strcasecmp(text, "center") == 0)
        return EPD_FIT_CENTRE;
    return (epd_fit)epd_fields_choice(fields, "fit", "none contain cover stretch centre",
                                      EPD_FIT_NONE);
}

epd_status epd_image_options_from_json(const json_t *table, epd_image_options *options,
                                       epd_error *err)
{
    epd_fields fields = epd_fields_of(table, "image options", err);
    options->dither = epd_fields_boolean(&fields, "dither", false);
    options->threshold = epd_fields_number(&fields, "threshold", 0, 1, 0);
    if (options->threshold == 0 && epd_fields_get(&fields, "threshold"))
        epd_fields_fail(&fields, "threshold", "must be above 0, or nothing would be black");
    options->rotate = read_rotation(&fields);
    options->fit = read_fit(&fields);
    options->invert = epd_fields_boolean(&fields, "invert", false);
    return epd_fields_status(&fields);
}
