/* Controllers that are not supported. The importer knows their tables, so that it does not mistake
 * them for others of the same length. A row is passed over once a descriptor has its name. */
#include "controllers/solomon/codec.h"
#include "controllers/ultrachip/codec.h"

#define RESOLUTION 0x61

#define FIVE_ROWS(length) .row_opcodes = 0x1F, .row_length = (length)
#define SIX_ROWS(length) .row_opcodes = 0x3F, .row_length = (length)
#define LIKE(name, how) .traits.like = (name), .traits.weigh = (how)

/* One that is like another comes after it. */
const epd_table_format epd_unsupported_formats[] = {
    {"il91874", "ek79652", 320, 300, FIVE_ROWS(44), .traits.telltales = {{RESOLUTION, 4, 4}},
     LIKE("uc8151", epd_weigh_vcom_header)},
    {"uc8276", NULL, 400, 300, SIX_ROWS(56), .traits.telltales = {{RESOLUTION, 4, 4}},
     LIKE("uc8253", epd_weigh_seven_byte_groups)},
    {"uc8154", "il0376", 200, 300, SIX_ROWS(15), .traits.weigh = epd_weigh_three_byte_groups},

    {"ssd1685", NULL, 216, 384, .lengths = {227, 233}, SSD_TELLTALES(2),
     LIKE("ssd1683", epd_weigh_one_table)},
};

const size_t epd_unsupported_format_count = EPD_COUNT(epd_unsupported_formats);

_Static_assert(EPD_CHIP_END - 1 + EPD_COUNT(epd_unsupported_formats) <= 32,
               "a set of formats is a uint32_t");

const char *const epd_part_number_starts[] = {"ssd16", "ssd17", "ssd2", "uc8",  "il0", "il3",
                                              "il9",   "gd79",  "ek79", "jd79", NULL};
