#include "sim/solomon/model.h"

#include <math.h>
#include <string.h>

#include "base/common.h"

/* Sizes are from the IL3895 (for SSD1673), IL3897 (SSD1675), SSD1675B and SSD1680 datasheets.
 * Analog times are GxEPD2's measurements. The overhead is what is left of the measured BUSY time
 * at zero frames: from GxEPD2's full and partial refreshes, and SmoothEPD's for the SSD1680. */
static const sim_ssd_model models[] = {
    {
        .name = "ssd1673",
        .id = SIM_SSD1673,
        .sources = 150,
        .gates = 250,
        .row_bytes = 19,
        .groups = 5,
        .lut_size = 29,
        .setting_size = 32,
        .trailer = {{0x3A, 0}, {0x04, 0}, {0x3B, 0}},
        .settings = 7,
        .ranges = 6,
        .option_bytes = 1,
        .analog_on_ms = 73,
        .analog_off_ms = 136,
        .overhead_ms = 11,
        .min_vci_v = 2.4,
        .write_hz = 4e6,
    },
    {
        .name = "ssd1675",
        .id = SIM_SSD1675,
        .sources = 160,
        .gates = 296,
        .row_bytes = 20,
        .groups = 7,
        .lut_size = 70,
        .setting_size = 76,
        .trailer = {{0x03, 0}, {0x04, 0}, {0x04, 1}, {0x04, 2}, {0x3A, 0}, {0x3B, 0}},
        .settings = 25,
        .ranges = 25,
        .option_bytes = 7,
        .ping_pong_byte = 4,
        .analog_on_ms = 91,
        .analog_off_ms = 173,
        .overhead_ms = 5.7,
        .min_vci_v = 2.2,
        .write_hz = 20e6,
    },
    {
        .name = "ssd1675b",
        .id = SIM_SSD1675B,
        .sources = 160,
        .gates = 296,
        .row_bytes = 20,
        .groups = 10,
        .lut_size = 100,
        .setting_size = 107,
        .trailer = {{0x03, 0}, {0x04, 0}, {0x04, 1}, {0x04, 2}, {0x2C, 0}, {0x3A, 0}, {0x3B, 0}},
        .settings = 36,
        .ranges = 36,
        .option_bytes = 10,
        .ping_pong_byte = 5,
        .analog_on_ms = 90,
        .analog_off_ms = 230,
        .overhead_ms = 0,
        .settle_ms = 10,
        .min_vci_v = 2.2,
        .write_hz = 20e6,
    },
    {
        .name = "ssd1680",
        .id = SIM_SSD1680,
        .sources = 176,
        .gates = 296,
        .row_bytes = 22,
        .groups = 12,
        .lut_size = 153,
        .setting_size = 159,
        .trailer = {{0x3F, 0}, {0x03, 0}, {0x04, 0}, {0x04, 1}, {0x04, 2}, {0x2C, 0}},
        .settings = 36,
        .ranges = 36,
        .option_bytes = 10,
        .ping_pong_byte = 5,
        .analog_on_ms = 95,
        .analog_off_ms = 140,
        .overhead_ms = 6,
        .settle_ms = 10,
        .min_vci_v = 2.2,
        .write_hz = 20e6,
    },
};

const sim_ssd_model *sim_ssd_model_find(const char *name)
{
    for (size_t i = 0; i < EPD_COUNT(models); i++)
        if (strcmp(models[i].name, name) == 0)
            return &models[i];
    return NULL;
}

unsigned sim_ssd_image_size(const sim_ssd_model *model)
{
    return model->settings * model->setting_size + model->ranges * 3;
}

static bool within(unsigned code, unsigned first, unsigned last)
{
    return code >= first && code <= last;
}

bool sim_ssd_vgh_listed(const sim_ssd_model *model, const uint8_t *codes)
{
    if (model->id == SIM_SSD1673)
        return codes[0] == 0x10 && codes[1] == 0x0A;
    if (model->id == SIM_SSD1675)
        return within(codes[0], 0x03, 0x19);
    return codes[0] == 0 || within(codes[0], model->id == SIM_SSD1680 ? 0x03 : 0x07, 0x17);
}

sim_ssd_meaning sim_ssd_vsh_v(const sim_ssd_model *model, unsigned code)
{
    if (model->id == SIM_SSD1673)
        return (sim_ssd_meaning){15 + ((code & 0x1F) - 25.0) / 2, (code & 0x1F) == 0x19};
    if (code & 0x80)
        return (sim_ssd_meaning){2.4 + (code - 142.0) / 10, within(code, 0x8E, 0xCE)};
    return (sim_ssd_meaning){fmin(9 + (code - 35.0) / 5, 18),
                             within(code, 0x23, model->id == SIM_SSD1675 ? 0x50 : 0x4B)};
}

sim_ssd_meaning sim_ssd_vsl_v(const sim_ssd_model *model, unsigned code)
{
    if (model->id == SIM_SSD1673) {
        sim_ssd_meaning high = sim_ssd_vsh_v(model, code);
        return (sim_ssd_meaning){-high.value, high.listed};
    }
    bool in_range = within(code, model->id == SIM_SSD1680 ? 0x0A : 0x1A,
                           model->id == SIM_SSD1675 ? 0x3E : 0x3A);
    return (sim_ssd_meaning){-fmin(9 + (code - 26.0) / 4, 18), in_range && code % 2 == 0};
}

/* The tables run from -0.2 V to -3.0 V in tenths. */
#define FIRST_VCOM_STEP 2U
#define LAST_VCOM_STEP 30U

static uint8_t listed_vcom_code(const sim_ssd_model *model, unsigned tenths)
{
    static const uint8_t one_lower[] = {0x0B, 0x17, 0x1B, 0x2F, 0x37, 0x4B, 0x5B, 0x5F, 0x6F, 0x73};

    if (model->id == SIM_SSD1673)
        return (uint8_t)(5 * tenths + 5);
    uint8_t lower = (uint8_t)(4 * tenths - 1);
    if (model->id == SIM_SSD1675 && memchr(one_lower, lower, sizeof one_lower))
        return lower;
    return (uint8_t)(4 * tenths);
}

sim_ssd_meaning sim_ssd_vcom_v(const sim_ssd_model *model, unsigned code)
{
    for (unsigned tenths = FIRST_VCOM_STEP; tenths <= LAST_VCOM_STEP; tenths++)
        if (listed_vcom_code(model, tenths) == code)
            return (sim_ssd_meaning){tenths / -10.0, true};
    double depth = model->id == SIM_SSD1673 ? (code - 5.0) / 50 : code / 40.0;
    return (sim_ssd_meaning){-fmin(fmax(depth, 0), LAST_VCOM_STEP / 10.0), false};
}

uint8_t sim_ssd_vcom_code(const sim_ssd_model *model, double volts)
{
    double tenths = fmin(fmax(round(-10 * volts), FIRST_VCOM_STEP), LAST_VCOM_STEP);
    return listed_vcom_code(model, (unsigned)tenths);
}

sim_ssd_meaning sim_ssd_line_us(const sim_ssd_model *model, unsigned code)
{
    /* Derived from the datasheets' frame-rate tables, which use codes 2 to E. */
    static const double ssd1675_us[16] = {12, 14, 16, 19, 22, 26,  30,  36,
                                          42, 50, 58, 68, 88, 118, 158, 212};

    code &= 0x0F;
    if (model->id != SIM_SSD1673)
        return (sim_ssd_meaning){ssd1675_us[code], within(code, 0x2, 0xE)};
    /* Through the datasheet's 78 us at B and the 58.2 us that GxEPD2's times give at 8. */
    return (sim_ssd_meaning){78 * pow(78 / 58.2, (code - 11.0) / 3), code == 0xB};
}

sim_ssd_meaning sim_ssd_rate_hz(unsigned code)
{
    /* The SSD1680 datasheet has no table; 1 to 5 and 9 to C are those of the SSD1683. */
    static const double hz[16] = {25, 25,   50,   75,   100,   125,   150,   200,
                                  25, 37.5, 62.5, 87.5, 112.5, 137.5, 162.5, 200};

    return (sim_ssd_meaning){hz[code & 0x0F], within(code, 1, 5)};
}
