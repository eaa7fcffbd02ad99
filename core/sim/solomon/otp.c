/* What the controller loads from its OTP. */
#include <string.h>

#include "base/common.h"
#include "sim/solomon/solomon.h"

/* No datasheet gives this time. */
#define LOAD_IMAGE_MS 10

#define SPARE_VCOM 0x80
#define SPARE_WAVEFORMS 0x20

/* The burned selection chooses a bank, not register 37: the datasheets burn it first. */
static uint8_t selection(const sim_ssd *chip)
{
    return sim_ssd_plays(chip, SIM_BANK_SELECT, "register") ? chip->registers[SSD_OPTIONS][0]
                                                            : chip->cells[SSD_CELL_OPTIONS];
}

uint8_t *sim_ssd_waveform_bank(sim_ssd *chip)
{
    bool spare = sim_ssd_is(chip, SIM_SSD1673) && (selection(chip) & SPARE_WAVEFORMS);

    return chip->otp + (spare ? SSD_SPARE_BANK : 0);
}

uint8_t *sim_ssd_vcom_cell(sim_ssd *chip)
{
    bool spare = selection(chip) & SPARE_VCOM;

    return chip->cells + (spare ? SSD_CELL_SPARE_VCOM : SSD_CELL_VCOM);
}

bool sim_ssd_blocks_set(const sim_ssd *chip)
{
    return !sim_ssd_is(chip, SIM_SSD1675 | SIM_SSD1675B) ||
           (chip->registers[SSD_ANALOG_BLOCK][0] == 0x54 &&
            chip->registers[SSD_DIGITAL_BLOCK][0] == 0x3B);
}

void sim_ssd_load_defaults(sim_ssd *chip)
{
    memcpy(chip->registers[SSD_OPTIONS], chip->cells + SSD_CELL_OPTIONS, chip->model->option_bytes);
    chip->registers[SSD_VCOM][0] = *sim_ssd_vcom_cell(chip);
    memcpy(chip->registers[SSD_USER_ID], chip->cells + SSD_CELL_USER_ID, 10);
    memcpy(chip->registers[SSD_INITIAL_CODE], chip->cells + SSD_CELL_INITIAL_CODE, 4);
}

static int signed_12(int bits)
{
    return (bits ^ 0x800) - 0x800;
}

static bool range_holds(const uint8_t *range, int temperature)
{
    int low = signed_12(range[0] | (range[1] & 0x0F) << 8);
    int high = signed_12(range[1] >> 4 | range[2] << 4);

    return low < temperature && temperature <= high;
}

static bool is_for_mode_2(const sim_ssd *chip, size_t setting)
{
    return chip->registers[SSD_OPTIONS][1 + setting / 8] >> setting % 8 & 1;
}

/* The last setting that matches, or NULL. */
static const uint8_t *search(sim_ssd *chip)
{
    const sim_ssd_model *model = chip->model;
    const uint8_t *bank = sim_ssd_waveform_bank(chip);
    const uint8_t *range = bank + (size_t)model->settings * model->setting_size;
    const uint8_t *held = chip->registers[SSD_TEMPERATURE];
    int temperature = signed_12(held[0] << 4 | held[1] >> 4);
    const uint8_t *found = sim_ssd_is(chip, SIM_SSD1673) ? bank : NULL;

    for (size_t i = model->settings - model->ranges; i < model->settings; i++, range += 3)
        if (range_holds(range, temperature) && is_for_mode_2(chip, i) == sim_ssd_mode_2(chip))
            found = bank + i * model->setting_size;
    return found;
}

void sim_ssd_load_lut(sim_ssd *chip)
{
    const sim_ssd_model *model = chip->model;
    const uint8_t *setting = search(chip);

    if (!sim_ssd_blocks_set(chip))
        SSD_UNDOCUMENTED(chip, "a LUT load without 0x74 = 0x54 and 0x7E = 0x3B works here, but is "
                               "reported to fail on real chips");
    /* The SSD1680's datasheet says that the display is not updated, whatever the load does. */
    bool blocks_display = !setting && sim_ssd_is(chip, SIM_SSD1680);
    static const uint8_t zeros[SSD_MAX_LUT + EPD_COUNT(model->trailer)];
    if (!setting && !sim_ssd_plays(chip, SIM_NO_RANGE, "kept"))
        setting = sim_ssd_plays(chip, SIM_NO_RANGE, "first") ? chip->otp : zeros;
    if (!setting) {
        SSD_UNDOCUMENTED(chip, "no temperature range in OTP matched: the LUT register is kept");
        chip->lut_state = SSD_LUT_NO_MATCH;
        return;
    }
    memcpy(chip->lut, setting, model->lut_size);
    chip->lut_missing = 0;
    for (size_t i = model->lut_size; i < model->setting_size; i++) {
        sim_ssd_place place = model->trailer[i - model->lut_size];
        chip->registers[place.opcode][place.index] = setting[i];
    }
    chip->lut_state = blocks_display ? SSD_LUT_NO_MATCH : SSD_LUT_READY;
}

void sim_ssd_load_image(sim_ssd *chip)
{
    SSD_UNDOCUMENTED(chip,
                     "where 0x31 loads the OTP is not stated: taken as the start of RAM 0x24");
    memcpy(chip->ram[0], chip->otp, sim_ssd_image_size(chip->model));
    sim_ssd_busy(chip, LOAD_IMAGE_MS, NULL);
}
