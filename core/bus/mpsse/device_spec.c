#include "bus/mpsse/adapter.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"

#define URL_SCHEME "ftdi://"
#define MAX_PARTS 4

static bool parse_number(const char *text, int base, int *value)
{
    char *end;
    long number = strtol(text, &end, base);

    if (!isxdigit((unsigned char)text[0]) || *end || number > 0xFFFF)
        return false;
    *value = (int)number;
    return true;
}

/* USB ids are always hexadecimal: libftdi itself would read 0403 as octal, and find nothing. */
static bool parse_id(const char *text, int *id)
{
    static const struct {
        const char *name;
        int id;
    } names[] = {{"", EPD_ANY},    {"di", 0x0403},    {"232h", 0x6014}, {"2232h", 0x6010},
                 {"2232", 0x6010}, {"4232h", 0x6011}, {"4232", 0x6011}};
    const char *name = strncasecmp(text, "ft", 2) == 0 ? text + 2 : text;

    for (size_t i = 0; i < EPD_COUNT(names); i++) {
        if (strcasecmp(name, names[i].name) == 0) {
            *id = names[i].id;
            return true;
        }
    }
    return parse_number(text, 16, id);
}

static bool set_serial(epd_device_spec *spec, const char *serial)
{
    epd_format(spec->serial, sizeof spec->serial, "%s", serial);
    return strlen(serial) < sizeof spec->serial;
}

/* Missing parts are empty. Returns how many there were, or 0 for too many. */
static size_t split(char *text, const char *parts[MAX_PARTS])
{
    size_t count = 0;

    for (size_t i = 0; i < MAX_PARTS; i++) {
        count += text != NULL;
        parts[i] = text ? strsep(&text, ":") : "";
    }
    return text ? 0 : count;
}

/* [vendor][:product[:serial | :index | :bus:address]] */
static bool parse_url(char *location, epd_device_spec *spec)
{
    const char *parts[MAX_PARTS];
    size_t count = split(location, parts);

    if (count == 0 || !parse_id(parts[0], &spec->vendor) || !parse_id(parts[1], &spec->product))
        return false;
    if (count == MAX_PARTS)
        return parse_number(parts[2], 16, &spec->bus) && parse_number(parts[3], 16, &spec->address);
    if (strlen(parts[2]) > 2 || !parse_number(parts[2], 10, &spec->index))
        return set_serial(spec, parts[2]);
    /* pyftdi counts adapters from 1, and takes 0 as the first too. */
    spec->index -= spec->index > 0;
    return true;
}

static bool parse_libftdi(char *text, epd_device_spec *spec)
{
    const char *parts[MAX_PARTS];
    size_t count = split(text, parts);
    int form = tolower((unsigned char)parts[0][0]);

    if (count == 1)
        return parts[0][0] && !strchr(parts[0], '/') && set_serial(spec, parts[0]);
    if (strlen(parts[0]) != 1)
        return false;
    if (form == 'd' && count == 2) {
        char *address = strchr(text + 2, '/');
        if (address)
            *address++ = '\0';
        return address && parse_number(parts[1], 10, &spec->bus) &&
               parse_number(address, 10, &spec->address);
    }
    if (count < 3 || !parse_id(parts[1], &spec->vendor) || !parse_id(parts[2], &spec->product))
        return false;
    if (form == 's')
        return count == MAX_PARTS && set_serial(spec, parts[3]);
    spec->index = 0;
    return form == 'i' && (count == 3 || parse_number(parts[3], 10, &spec->index));
}

/* Cuts a closing /X off the text, where X is one of the four characters from `first`. */
static void take_channel(char *text, int first, epd_device_spec *spec)
{
    char *slash = strrchr(text, '/');
    int channel = slash && strlen(slash) == 2 ? toupper((unsigned char)slash[1]) - first : -1;

    if (channel >= 0 && channel < 4) {
        spec->channel = channel;
        *slash = '\0';
    }
}

epd_status epd_device_spec_parse(const char *text, epd_device_spec *spec, epd_error *err)
{
    char copy[256];
    bool valid;

    *spec = (epd_device_spec){EPD_ANY, EPD_ANY, EPD_ANY, EPD_ANY, EPD_ANY, "", 0};
    if (!text)
        return EPD_OK;
    epd_format(copy, sizeof copy, "%s", text);
    if (strncasecmp(copy, URL_SCHEME, strlen(URL_SCHEME)) == 0) {
        char *location = copy + strlen(URL_SCHEME);
        take_channel(location, '1', spec);
        valid = !strchr(location, '/') && parse_url(location, spec);
    } else {
        take_channel(copy, 'A', spec);
        valid = parse_libftdi(copy, spec);
    }

    if (!valid)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "'%.100s' names no adapter: write ftdi://ftdi:232h:SERIAL/1, "
                        "s:0x0403:0x6014:SERIAL or d:BUS/ADDRESS, or see `epdlab devices`",
                        text);
    if (spec->channel > 1)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "'%.100s' names channel %c, which has no MPSSE engine: use A (1) or B (2)",
                        text, 'A' + spec->channel);
    return EPD_OK;
}
