#include "controllers/otp.h"

#include "base/common.h"

static const epd_setting uc8151_header[] = {EPD_SETTING_FRAME_RATE,  EPD_SETTING_GATE,
                                            EPD_SETTING_SOURCE_HIGH, EPD_SETTING_SOURCE_LOW,
                                            EPD_SETTING_SOURCE_RED,  EPD_SETTING_VCOM};
static const epd_setting uc8175_header[] = {EPD_SETTING_FRAME_RATE,  EPD_SETTING_GATE,
                                            EPD_SETTING_SOURCE_HIGH, EPD_SETTING_SOURCE_LOW,
                                            EPD_SETTING_VCOM,        EPD_SETTING_LUT_OPTION};

/* As far as dumps of the UC8176 bear them out, and at its widths. */
static const epd_otp_default uc8151_defaults[] = {{0x00, 1}, {0x03, 1}, {0x06, 3}, {0x41, 1},
                                                  {0x50, 1}, {0x60, 1}, {0x61, 4}, {0}};
static const epd_otp_default uc8151d_defaults[] = {
    {0x00, 1}, {0x03, 1}, {0x06, 3}, {0x41, 1}, {0x50, 1}, {0x60, 1}, {0x61, 3},
    {0x65, 3}, {0xE0, 1}, {0xE3, 1}, {0xE4, 1}, {0xE5, 1}, {0}};
static const epd_otp_default uc8175_defaults[] = {
    {0x00, 1}, {0x03, 1}, {0x06, 1}, {0x41, 1}, {0x50, 1}, {0x60, 1}, {0x61, 2},
    {0x65, 2}, {0xE0, 1}, {0xE3, 1}, {0xE4, 1}, {0xE5, 1}, {0}};

#define ULTRACHIP .blank = 0xFF, .check_code = {0, 1}, .range_rule = EPD_RANGES_BOUNDARIES

#define SOLOMON(count, stride, entries)                                                            \
    .evidence = EPD_EVIDENCE_DATASHEET, .unknown = "the blank value, taken as 0x00",               \
    .bank_rule = EPD_BANK_BY_OPTION, .range_rule = EPD_RANGES_ENTRIES, .records = (count),         \
    .record_stride = (stride), .ranges = {(count) * (stride), EPD_OTP_ENTRY_SIZE * (entries)}

#define MODE_OPTIONS                                                                               \
    .options = {                                                                                   \
        11, 10, .vcom = {1, 1}, .display = {2, 5}, .version = {7, 4}, .display_has_modes = true}

static const epd_otp_layout layouts[] = {
    {
        .chip = EPD_CHIP_UC8151,
        ULTRACHIP,
        .evidence = EPD_EVIDENCE_ASSUMED,
        .unknown = "all but the size and the version; the layout is the UC8176's",
        .size = 4096,
        .keep_out = {{0x0F0, 16}},
        .banks = 1,
        .version = {0x001, 1},
        .ranges = {0x002, 14},
        .defaults = {0x020, 20},
        .default_registers = uc8151_defaults,
        .records = 15,
        .records_at = 0x100,
        .record_stride = 0x100,
        .header = uc8151_header,
        .header_size = EPD_COUNT(uc8151_header),
    },
    {
        .chip = EPD_CHIP_UC8151D,
        ULTRACHIP,
        .evidence = EPD_EVIDENCE_DATASHEET,
        .unknown = "the layout of the waveform records, which its datasheet omits",
        .size = 4096,
        .keep_out = {{0xFF0, 16}},
        .banks = 2,
        .bank_stride = 0x800,
        .bank_rule = EPD_BANK_FIRST_VALID,
        .version = {0x001, 1},
        .ranges = {0x002, 9},
        .defaults = {0x00B, 19},
        .default_registers = uc8151d_defaults,
        .records = 10,
    },
    {
        .chip = EPD_CHIP_UC8175,
        ULTRACHIP,
        .evidence = EPD_EVIDENCE_DATASHEET,
        .unknown = "whether 0x00C to 0x010 hold a VCOM, as on the IL0323, or are reserved",
        .size = 2048,
        .keep_out = {{0x3F0, 16}, {0x7F0, 16}},
        .banks = 2,
        .bank_stride = 0x400,
        .bank_rule = EPD_BANK_LAST_VALID,
        .version = {0x001, 2},
        .ranges = {0x003, 9},
        .defaults = {0x011, 15},
        .default_registers = uc8175_defaults,
        .user_id = {0x020, 16},
        .records = 10,
        .records_at = 0x030,
        .record_stride = 0x60,
        .header = uc8175_header,
        .header_size = EPD_COUNT(uc8175_header),
    },
    {
        .chip = EPD_CHIP_SSD1673,
        SOLOMON(7, 32, 6),
        .size = 256 + 242,
        .banks = 2,
        .bank_stride = 256,
        .falls_back = true,
    },
    {
        .chip = EPD_CHIP_SSD1675,
        SOLOMON(25, 76, 25),
        .size = 1975,
        .banks = 1,
        .options = {8, 10, .vcom = {1, 1}, .display = {2, 4}, .version = {6, 2}},
    },
    {.chip = EPD_CHIP_SSD1675B, SOLOMON(36, 107, 36), .size = 3960, .banks = 1, MODE_OPTIONS},
    {.chip = EPD_CHIP_SSD1680, SOLOMON(36, 159, 36), .size = 5832, .banks = 1, MODE_OPTIONS},
};

const epd_otp_layout *epd_otp_layout_of(epd_chip_id chip)
{
    for (size_t i = 0; i < EPD_COUNT(layouts); i++) {
        if (layouts[i].chip == chip)
            return &layouts[i];
    }
    return NULL;
}

bool epd_otp_is_kept_out(const epd_otp_layout *layout, size_t address)
{
    for (size_t i = 0; i < EPD_OTP_MAX_KEEP_OUT; i++) {
        const epd_otp_span *span = &layout->keep_out[i];

        if (address >= span->at && address - span->at < span->size)
            return true;
    }
    return false;
}
