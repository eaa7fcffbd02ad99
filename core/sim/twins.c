/* The list of virtual controllers. */
#include <math.h>

#include "base/common.h"
#include "sim/solomon/model.h"
#include "sim/ultrachip/model.h"

extern const sim_uc_model sim_uc8151;
extern const sim_uc_model sim_uc8151d;
extern const sim_uc_model sim_uc8175;
extern const sim_uc_model sim_uc8253;
extern const sim_ssd_model sim_ssd1673;
extern const sim_ssd_model sim_ssd1675;
extern const sim_ssd_model sim_ssd1675b;
extern const sim_ssd_model sim_ssd1680;
extern const sim_ssd_model sim_ssd1619a;
extern const sim_ssd_model sim_ssd1681;
extern const sim_ssd_model sim_ssd1677;
extern const sim_ssd_model sim_ssd1683;
extern const sim_uc_model sim_uc8176;
extern const sim_uc_model sim_uc8179;
extern const sim_ssd_model sim_ssd1608;

static const sim_twin *const twins[] = {
    [EPD_CHIP_UC8151] = &sim_uc8151.twin,   [EPD_CHIP_UC8151D] = &sim_uc8151d.twin,
    [EPD_CHIP_UC8175] = &sim_uc8175.twin,   [EPD_CHIP_SSD1673] = &sim_ssd1673.twin,
    [EPD_CHIP_SSD1675] = &sim_ssd1675.twin, [EPD_CHIP_SSD1675B] = &sim_ssd1675b.twin,
    [EPD_CHIP_SSD1680] = &sim_ssd1680.twin, [EPD_CHIP_SSD1619A] = &sim_ssd1619a.twin,
    [EPD_CHIP_SSD1681] = &sim_ssd1681.twin, [EPD_CHIP_SSD1677] = &sim_ssd1677.twin,
    [EPD_CHIP_SSD1683] = &sim_ssd1683.twin, [EPD_CHIP_UC8176] = &sim_uc8176.twin,
    [EPD_CHIP_UC8179] = &sim_uc8179.twin,   [EPD_CHIP_UC8253] = &sim_uc8253.twin,
    [EPD_CHIP_SSD1608] = &sim_ssd1608.twin,
};

const sim_twin *sim_twin_of(epd_chip_id id)
{
    return (size_t)id < EPD_COUNT(twins) ? twins[id] : NULL;
}

bool sim_start_drive(const sim_controller_parts *parts, int64_t now, const epd_film_drive *drive)
{
    epd_film_advance(parts->film, now, parts->surroundings->temperature_c);
    if (!epd_film_start(parts->film, drive))
        return false;
    parts->record->refreshes++;
    if (parts->listener && parts->listener->drive)
        parts->listener->drive(parts->listener->user, drive);
    return true;
}

double sim_factory_stretch(double temperature_c)
{
    return pow(2.5, (25 - temperature_c) / 40);
}
