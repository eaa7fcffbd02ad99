#include "wave/import/table_format.h"

#include <string.h>
#include <strings.h>

#include "base/common.h"

#define RESOLUTION 0x61
#define PARTIAL_WINDOW 0x90
#define POWER_OPTIMISATION 0xF8
#define DUAL_SPI 0x15
#define RAM_X_WINDOW 0x44

#define FIVE_ROWS 0x1F
#define SIX_ROWS 0x3F

#define ULTRACHIP_TELLTALES(resolution, window)                                                    \
    .telltales = {{RESOLUTION, resolution, resolution},                                            \
                  {PARTIAL_WINDOW, window, (window) + 1},                                          \
                  {POWER_OPTIMISATION},                                                            \
                  {DUAL_SPI}}
#define SOLOMON(x_window) .telltales = {{RAM_X_WINDOW, x_window, x_window}}

/* One that is like another comes after it. */
const epd_table_format epd_table_formats[] = {
    {"uc8151", .sources = 160, .gates = 296, .row_opcodes = FIVE_ROWS, ULTRACHIP_TELLTALES(3, 7),
     .weigh = epd_weigh_six_byte_groups},
    {"uc8151d", .like = "uc8151", .sources = 160, .gates = 296, .row_opcodes = FIVE_ROWS,
     ULTRACHIP_TELLTALES(3, 7), .weigh = epd_weigh_six_byte_groups},
    {"uc8175", .sources = 80, .gates = 160, .row_opcodes = 0x18, ULTRACHIP_TELLTALES(2, 5),
     .weigh = epd_weigh_six_byte_groups},
    {"uc8176", "il0398 il0389", "uc8151", 400, 300, .row_opcodes = SIX_ROWS, .row_length = 60,
     ULTRACHIP_TELLTALES(4, 9), .weigh = epd_weigh_six_byte_groups},
    {"uc8179", "gd7965 il0326", "uc8151", 800, 600, .row_opcodes = SIX_ROWS, .row_length = 60,
     .telltales = {{RESOLUTION, 4, 4}, {PARTIAL_WINDOW, 9, 9}, {POWER_OPTIMISATION}},
     .weigh = epd_weigh_six_byte_groups},
    {"il91874", "ek79652", "uc8151", 320, 300, .row_opcodes = FIVE_ROWS, .row_length = 44,
     .telltales = {{RESOLUTION, 4, 4}}, .weigh = epd_weigh_il91874},
    {"uc8253", NULL, NULL, 240, 480, .row_opcodes = FIVE_ROWS, .row_length = 56,
     .telltales = {{RESOLUTION, 3, 3}}, .weigh = epd_weigh_seven_byte_groups},
    {"uc8276", NULL, "uc8253", 400, 300, .row_opcodes = SIX_ROWS, .row_length = 56,
     .telltales = {{RESOLUTION, 4, 4}}, .weigh = epd_weigh_seven_byte_groups},
    {"uc8154", "il0376", NULL, 200, 300, .row_opcodes = SIX_ROWS, .row_length = 15,
     .weigh = epd_weigh_three_byte_groups},

    {"ssd1673", NULL, NULL, 150, 250, {29, 32}, 30, SOLOMON(2), .weigh = epd_weigh_one_table},
    {"ssd1608",
     "il3820 il3829 ssd1607",
     NULL,
     240,
     320,
     {30, 32},
     31,
     SOLOMON(2),
     .rare_length = 32,
     .weigh = epd_weigh_ssd1608},
    {"ssd1675", NULL, NULL, 160, 296, {70, 76}, SOLOMON(2), .weigh = epd_weigh_one_table},
    {"ssd1619a",
     "ssd1619",
     "ssd1675",
     400,
     300,
     {70, 76},
     SOLOMON(2),
     .weigh = epd_weigh_one_table},
    {"ssd1675b", NULL, NULL, 160, 296, {100, 107}, SOLOMON(2), .weigh = epd_weigh_one_table},
    {"ssd1677",
     NULL,
     "ssd1675b",
     960,
     680,
     {105, 110, 112},
     SOLOMON(4),
     .weigh = epd_weigh_one_table},
    {"ssd1680", NULL, NULL, 176, 296, {153, 159}, SOLOMON(2), .weigh = epd_weigh_one_table},
    {"ssd1681", NULL, "ssd1680", 200, 200, {153, 159}, SOLOMON(2), .weigh = epd_weigh_one_table},
    {"ssd1683", "ssd1685", NULL, 400, 384, {227, 233}, SOLOMON(2)},
};

const size_t epd_table_format_count = EPD_COUNT(epd_table_formats);

static bool has_alias(const epd_table_format *format, const char *name)
{
    for (const char *at = format->aliases; at && *at; at += *at == ' ') {
        size_t length = strcspn(at, " ");

        if (length == strlen(name) && strncasecmp(at, name, length) == 0)
            return true;
        at += length;
    }
    return false;
}

const epd_table_format *epd_table_format_named(const char *name)
{
    epd_chip_id chip;
    epd_error no_codec;

    if (epd_chip_parse(name, &chip, &no_codec) == EPD_OK)
        name = epd_chip_name(chip);
    for (size_t i = 0; i < epd_table_format_count; i++)
        if (strcasecmp(name, epd_table_formats[i].name) == 0 ||
            has_alias(&epd_table_formats[i], name))
            return &epd_table_formats[i];
    return NULL;
}

static const epd_codec *codec_named(const char *name)
{
    for (int chip = EPD_CHIP_UNKNOWN + 1; name && chip < EPD_CHIP_END; chip++)
        if (strcmp(name, epd_chip_name((epd_chip_id)chip)) == 0)
            return epd_codec_of((epd_chip_id)chip);
    return NULL;
}

const epd_codec *epd_table_format_codec(const epd_table_format *format)
{
    return codec_named(format->name);
}

const epd_codec *epd_table_format_layout(const epd_table_format *format)
{
    const epd_codec *own = codec_named(format->name);

    return own ? own : codec_named(format->like);
}
