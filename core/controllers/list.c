/* The list of controllers, and their names. */
#include <strings.h>

#include "base/common.h"
#include "controllers/controller.h"

extern const epd_controller epd_uc8151, epd_uc8151d, epd_uc8175, epd_uc8253;
extern const epd_controller epd_ssd1673, epd_ssd1675, epd_ssd1675b, epd_ssd1680, epd_ssd1619a;
extern const epd_controller epd_ssd1681, epd_ssd1677;
extern const epd_controller epd_ssd1683;
extern const epd_controller epd_uc8176;
extern const epd_controller epd_uc8179;
extern const epd_controller epd_ssd1608;
extern const epd_controller_family epd_ultrachip, epd_solomon;

static const epd_controller_family no_family = {EPD_FAMILY_UNKNOWN};
static const epd_controller unknown = {EPD_CHIP_UNKNOWN, {"unknown"}, &no_family};

static const epd_controller *const controllers[EPD_CHIP_END] = {
    [EPD_CHIP_UNKNOWN] = &unknown,       [EPD_CHIP_UC8151] = &epd_uc8151,
    [EPD_CHIP_UC8151D] = &epd_uc8151d,   [EPD_CHIP_UC8175] = &epd_uc8175,
    [EPD_CHIP_SSD1673] = &epd_ssd1673,   [EPD_CHIP_SSD1675] = &epd_ssd1675,
    [EPD_CHIP_SSD1675B] = &epd_ssd1675b, [EPD_CHIP_SSD1680] = &epd_ssd1680,
    [EPD_CHIP_SSD1619A] = &epd_ssd1619a, [EPD_CHIP_SSD1681] = &epd_ssd1681,
    [EPD_CHIP_SSD1677] = &epd_ssd1677,   [EPD_CHIP_SSD1683] = &epd_ssd1683,
    [EPD_CHIP_UC8176] = &epd_uc8176,     [EPD_CHIP_UC8179] = &epd_uc8179,
    [EPD_CHIP_UC8253] = &epd_uc8253,     [EPD_CHIP_SSD1608] = &epd_ssd1608,
};

static const epd_controller_family *const families[] = {&epd_ultrachip, &epd_solomon};

const epd_controller *epd_controller_of(epd_chip_id chip)
{
    return (size_t)chip < EPD_CHIP_END ? controllers[chip] : &unknown;
}

const epd_controller *epd_controller_at(size_t index)
{
    return index < EPD_CHIP_END - 1 ? controllers[index + 1] : NULL;
}

const char *epd_controller_title(const epd_controller *controller, char text[EPD_TITLE_SIZE])
{
    epd_format(text, EPD_TITLE_SIZE, "%s", controller->names[0]);
    for (char *letter = text; *letter; letter++) {
        if (*letter >= 'a' && *letter <= 'z')
            *letter += 'A' - 'a';
    }
    return text;
}

const epd_controller_family *epd_controller_family_at(size_t index)
{
    return index < EPD_COUNT(families) ? families[index] : NULL;
}

epd_status epd_chip_parse(const char *name, epd_chip_id *chip, epd_error *err)
{
    const epd_controller *each;

    for (size_t i = 0; (each = epd_controller_at(i)); i++) {
        for (size_t j = 0; j < EPD_COUNT(each->names) && each->names[j]; j++) {
            if (strcasecmp(name, each->names[j]) == 0) {
                *chip = each->id;
                return EPD_OK;
            }
        }
    }
    epd_error_set(err, EPD_ERR_INPUT, "unknown controller '%.80s': use one of", name);
    for (size_t i = 0; (each = epd_controller_at(i)); i++)
        epd_error_set(err, EPD_ERR_INPUT, "%s%s %s", err->message, i ? "," : "", each->names[0]);
    return EPD_ERR_INPUT;
}

const char *epd_chip_name(epd_chip_id chip)
{
    return epd_controller_of(chip)->names[0];
}

epd_family epd_chip_family(epd_chip_id chip)
{
    return epd_controller_of(chip)->family->id;
}

const char *epd_family_name(epd_family family)
{
    for (size_t i = 0; i < EPD_COUNT(families); i++) {
        if (families[i]->id == family)
            return families[i]->name;
    }
    return NULL;
}

epd_chip_id epd_chip_other_revision(epd_chip_id chip)
{
    return epd_controller_of(chip)->other_revision;
}
