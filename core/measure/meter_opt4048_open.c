/* From a spec to the link that the sensor is on. */
#include "measure/meter_opt4048.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "bus/adapter_link.h"

#define ADDRESS_KEY "address="
#define FIRST_ADDRESS 0x44
#define LAST_ADDRESS 0x47

typedef struct {
    char device[256], name[288];
    uint8_t address;
} sensor_spec;

static epd_status parse_address(const char *option, uint8_t *address, epd_error *err)
{
    char *end = NULL;
    long number = strncasecmp(option, ADDRESS_KEY, strlen(ADDRESS_KEY)) == 0
                      ? strtol(option + strlen(ADDRESS_KEY), &end, 0)
                      : 0;

    if (!end || *end || number < FIRST_ADDRESS || number > LAST_ADDRESS)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "meter opt4048 cannot take '%.60s': its one option is address=0x44 to "
                        "address=0x47, as in opt4048:address=0x45 or opt4048:DEVICE,address=0x45",
                        option);
    *address = (uint8_t)number;
    return EPD_OK;
}

static epd_status parse(const char *argument, sensor_spec *spec, epd_error *err)
{
    size_t length = strcspn(argument, ",=");

    if (argument[length] == '=')
        length = 0;
    const char *option = argument + length + (argument[length] == ',');

    spec->address = FIRST_ADDRESS;
    epd_format(spec->device, sizeof spec->device, "%.*s", (int)length, argument);
    epd_format(spec->name, sizeof spec->name, "opt4048%s%s", *argument ? ":" : "", argument);
    return *option ? parse_address(option, &spec->address, err) : EPD_OK;
}

epd_meter *epd_meter_open_opt4048_beside(const char *argument, const char *panel_device,
                                         epd_link *link, const epd_console *console, epd_error *err)
{
    sensor_spec spec;

    if (parse(argument, &spec, err) != EPD_OK) {
        if (link)
            epd_link_close(link);
        return NULL;
    }
    if (!link)
        link = epd_adapter_open_beside(panel_device, spec.device[0] ? spec.device : NULL, err);
    return link ? epd_meter_from_opt4048(spec.name, link, spec.address, console, err) : NULL;
}

epd_meter *epd_meter_open_opt4048(const char *argument, const epd_console *console, epd_error *err)
{
    sensor_spec spec;

    if (parse(argument, &spec, err) != EPD_OK)
        return NULL;

    epd_link *link = spec.device[0] ? epd_adapter_open(spec.device, err)
                                    : epd_adapter_open_beside(NULL, NULL, err);
    return link ? epd_meter_from_opt4048(spec.name, link, spec.address, console, err) : NULL;
}
