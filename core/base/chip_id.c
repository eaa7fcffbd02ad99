#include "epdlab/chip_id.h"

#include <strings.h>

#include "base/common.h"

typedef struct {
    const char *names[3]; /* ours, then the ones that it is also sold under */
    epd_family family;
    epd_chip_id other_revision;
} chip_names;

static const chip_names chips[EPD_CHIP_END] = {
    [EPD_CHIP_UNKNOWN] = {{"unknown"}},
    [EPD_CHIP_UC8151] = {{"uc8151", "uc8151c", "il0373"}, EPD_FAMILY_ULTRACHIP, EPD_CHIP_UC8151D},
    [EPD_CHIP_UC8151D] = {{"uc8151d"}, EPD_FAMILY_ULTRACHIP, EPD_CHIP_UC8151},
    [EPD_CHIP_UC8175] = {{"uc8175", "uc8175c", "il0323"}, EPD_FAMILY_ULTRACHIP},
    [EPD_CHIP_SSD1673] = {{"ssd1673", "ssd1673a", "il3895"}, EPD_FAMILY_SOLOMON},
    [EPD_CHIP_SSD1675] = {{"ssd1675", "ssd1675a", "il3897"}, EPD_FAMILY_SOLOMON, EPD_CHIP_SSD1675B},
    [EPD_CHIP_SSD1675B] = {{"ssd1675b"}, EPD_FAMILY_SOLOMON, EPD_CHIP_SSD1675},
    [EPD_CHIP_SSD1680] = {{"ssd1680"}, EPD_FAMILY_SOLOMON},
};

static const chip_names *names_of(epd_chip_id chip)
{
    return &chips[(size_t)chip < EPD_CHIP_END ? chip : EPD_CHIP_UNKNOWN];
}

epd_status epd_chip_parse(const char *name, epd_chip_id *chip, epd_error *err)
{
    for (int id = EPD_CHIP_UNKNOWN + 1; id < EPD_CHIP_END; id++) {
        for (size_t i = 0; i < EPD_COUNT(chips[id].names) && chips[id].names[i]; i++) {
            if (strcasecmp(name, chips[id].names[i]) == 0) {
                *chip = (epd_chip_id)id;
                return EPD_OK;
            }
        }
    }
    epd_error_set(err, EPD_ERR_INPUT, "unknown controller '%.80s': use one of", name);
    for (int id = EPD_CHIP_UNKNOWN + 1; id < EPD_CHIP_END; id++)
        epd_error_set(err, EPD_ERR_INPUT, "%s %s%s", err->message, chips[id].names[0],
                      id + 1 < EPD_CHIP_END ? "," : "");
    return EPD_ERR_INPUT;
}

const char *epd_chip_name(epd_chip_id chip)
{
    return names_of(chip)->names[0];
}

epd_family epd_chip_family(epd_chip_id chip)
{
    return names_of(chip)->family;
}

const char *epd_family_name(epd_family family)
{
    static const char *const names[] = {
        [EPD_FAMILY_ULTRACHIP] = "ultrachip", [EPD_FAMILY_SOLOMON] = "solomon"};

    return (size_t)family < EPD_COUNT(names) ? names[family] : NULL;
}

epd_chip_id epd_chip_other_revision(epd_chip_id chip)
{
    return names_of(chip)->other_revision;
}
