/* The tables of the IL3895, IL3897, SSD1675B and SSD1680 datasheets, row by row. */
#include "support/command_walk.h"

typedef struct {
    uint32_t code;
    double value;
} row;

#define ROWS(array) (array), sizeof(array) / sizeof((array)[0])

static const row vcom_il3895[] = {
    {0x0F, -0.2}, {0x14, -0.3}, {0x19, -0.4}, {0x1E, -0.5}, {0x23, -0.6}, {0x28, -0.7},
    {0x2D, -0.8}, {0x32, -0.9}, {0x37, -1},   {0x3C, -1.1}, {0x41, -1.2}, {0x46, -1.3},
    {0x4B, -1.4}, {0x50, -1.5}, {0x55, -1.6}, {0x5A, -1.7}, {0x5F, -1.8}, {0x64, -1.9},
    {0x69, -2},   {0x6E, -2.1}, {0x73, -2.2}, {0x78, -2.3}, {0x7D, -2.4}, {0x82, -2.5},
    {0x87, -2.6}, {0x8C, -2.7}, {0x91, -2.8}, {0x96, -2.9}, {0x9B, -3},
};

static const row vcom_il3897[] = {
    {0x08, -0.2}, {0x0B, -0.3}, {0x10, -0.4}, {0x14, -0.5}, {0x17, -0.6}, {0x1B, -0.7},
    {0x20, -0.8}, {0x24, -0.9}, {0x28, -1},   {0x2C, -1.1}, {0x2F, -1.2}, {0x34, -1.3},
    {0x37, -1.4}, {0x3C, -1.5}, {0x40, -1.6}, {0x44, -1.7}, {0x48, -1.8}, {0x4B, -1.9},
    {0x50, -2},   {0x54, -2.1}, {0x58, -2.2}, {0x5B, -2.3}, {0x5F, -2.4}, {0x64, -2.5},
    {0x68, -2.6}, {0x6C, -2.7}, {0x6F, -2.8}, {0x73, -2.9}, {0x78, -3},
};

static const row vcom_later[] = {
    {0x08, -0.2}, {0x0C, -0.3}, {0x10, -0.4}, {0x14, -0.5}, {0x18, -0.6}, {0x1C, -0.7},
    {0x20, -0.8}, {0x24, -0.9}, {0x28, -1},   {0x2C, -1.1}, {0x30, -1.2}, {0x34, -1.3},
    {0x38, -1.4}, {0x3C, -1.5}, {0x40, -1.6}, {0x44, -1.7}, {0x48, -1.8}, {0x4C, -1.9},
    {0x50, -2},   {0x54, -2.1}, {0x58, -2.2}, {0x5C, -2.3}, {0x60, -2.4}, {0x64, -2.5},
    {0x68, -2.6}, {0x6C, -2.7}, {0x70, -2.8}, {0x74, -2.9}, {0x78, -3},
};

/* The sheets agree on the rails where they overlap; each lists a part of these rows. */
static const row vgh[] = {
    {0x03, 10}, {0x04, 10.5}, {0x05, 11}, {0x06, 11.5}, {0x07, 12}, {0x08, 12.5},
    {0x09, 13}, {0x0A, 13.5}, {0x0B, 14}, {0x0C, 14.5}, {0x0D, 15}, {0x0E, 15.5},
    {0x0F, 16}, {0x10, 16.5}, {0x11, 17}, {0x12, 17.5}, {0x13, 18}, {0x14, 18.5},
    {0x15, 19}, {0x16, 19.5}, {0x17, 20}, {0x18, 20.5}, {0x19, 21},
};

static const row vsh[] = {
    {0x23, 9},    {0x24, 9.2},  {0x25, 9.4},  {0x26, 9.6},  {0x27, 9.8},  {0x28, 10},
    {0x29, 10.2}, {0x2A, 10.4}, {0x2B, 10.6}, {0x2C, 10.8}, {0x2D, 11},   {0x2E, 11.2},
    {0x2F, 11.4}, {0x30, 11.6}, {0x31, 11.8}, {0x32, 12},   {0x33, 12.2}, {0x34, 12.4},
    {0x35, 12.6}, {0x36, 12.8}, {0x37, 13},   {0x38, 13.2}, {0x39, 13.4}, {0x3A, 13.6},
    {0x3B, 13.8}, {0x3C, 14},   {0x3D, 14.2}, {0x3E, 14.4}, {0x3F, 14.6}, {0x40, 14.8},
    {0x41, 15},   {0x42, 15.2}, {0x43, 15.4}, {0x44, 15.6}, {0x45, 15.8}, {0x46, 16},
    {0x47, 16.2}, {0x48, 16.4}, {0x49, 16.6}, {0x4A, 16.8}, {0x4B, 17},   {0x4C, 17.2},
    {0x4D, 17.4}, {0x4E, 17.6}, {0x4F, 17.8}, {0x50, 18},   {0x8E, 2.4},  {0x8F, 2.5},
    {0x90, 2.6},  {0x91, 2.7},  {0x92, 2.8},  {0x93, 2.9},  {0x94, 3},    {0x95, 3.1},
    {0x96, 3.2},  {0x97, 3.3},  {0x98, 3.4},  {0x99, 3.5},  {0x9A, 3.6},  {0x9B, 3.7},
    {0x9C, 3.8},  {0x9D, 3.9},  {0x9E, 4},    {0x9F, 4.1},  {0xA0, 4.2},  {0xA1, 4.3},
    {0xA2, 4.4},  {0xA3, 4.5},  {0xA4, 4.6},  {0xA5, 4.7},  {0xA6, 4.8},  {0xA7, 4.9},
    {0xA8, 5},    {0xA9, 5.1},  {0xAA, 5.2},  {0xAB, 5.3},  {0xAC, 5.4},  {0xAD, 5.5},
    {0xAE, 5.6},  {0xAF, 5.7},  {0xB0, 5.8},  {0xB1, 5.9},  {0xB2, 6},    {0xB3, 6.1},
    {0xB4, 6.2},  {0xB5, 6.3},  {0xB6, 6.4},  {0xB7, 6.5},  {0xB8, 6.6},  {0xB9, 6.7},
    {0xBA, 6.8},  {0xBB, 6.9},  {0xBC, 7},    {0xBD, 7.1},  {0xBE, 7.2},  {0xBF, 7.3},
    {0xC0, 7.4},  {0xC1, 7.5},  {0xC2, 7.6},  {0xC3, 7.7},  {0xC4, 7.8},  {0xC5, 7.9},
    {0xC6, 8},    {0xC7, 8.1},  {0xC8, 8.2},  {0xC9, 8.3},  {0xCA, 8.4},  {0xCB, 8.5},
    {0xCC, 8.6},  {0xCD, 8.7},  {0xCE, 8.8},
};

static const row vsl[] = {
    {0x0A, -5},  {0x0C, -5.5},  {0x0E, -6},  {0x10, -6.5},  {0x12, -7},  {0x14, -7.5},
    {0x16, -8},  {0x18, -8.5},  {0x1A, -9},  {0x1C, -9.5},  {0x1E, -10}, {0x20, -10.5},
    {0x22, -11}, {0x24, -11.5}, {0x26, -12}, {0x28, -12.5}, {0x2A, -13}, {0x2C, -13.5},
    {0x2E, -14}, {0x30, -14.5}, {0x32, -15}, {0x34, -15.5}, {0x36, -16}, {0x38, -16.5},
    {0x3A, -17}, {0x3C, -17.5}, {0x3E, -18},
};

/* The IL3895 and IL3897 give the first table, and the later sheets the second. */
static const row temperatures[] = {
    {0x7F0, 127}, {0x7EE, 126.875}, {0x7E2, 126.125}, {0x7D0, 125},
    {0x190, 25},  {0x002, 0.125},   {0x000, 0},       {0xFFE, -0.125},
    {0xE70, -25}, {0xC92, -54.875}, {0xC90, -55},
};

/* Their first row is printed rounded, as 127.9. */
static const row later_temperatures[] = {
    {0x7FF, 127.9375}, {0x640, 100}, {0x500, 80},    {0x4B0, 75},  {0x320, 50},  {0x190, 25},
    {0x004, 0.25},     {0x000, 0},   {0xFFC, -0.25}, {0xE70, -25}, {0xC90, -55},
};

static const row thresholds[] = {{3, 2.2}, {4, 2.3}, {5, 2.4}, {6, 2.5}, {7, 2.6}};

static const row off_times[] = {
    {4, 2.6},  {5, 3.2},  {6, 3.9},  {7, 4.6},   {8, 5.4},   {9, 6.3},
    {10, 7.3}, {11, 8.4}, {12, 9.8}, {13, 11.5}, {14, 13.8}, {15, 16.5},
};

static const row heights[] = {{0, 8}, {1, 16}, {2, 32}, {3, 64}, {4, 128}, {5, 256}, {6, 296}};

/* The last code of the chip's range of VSH above 9 V, and its ranges of VGH and VSL. */
static const struct {
    epd_chip_id chip;
    uint32_t vsh_last, vgh_first, vgh_last, vsl_first, vsl_last;
} two_plane_chips[] = {
    {EPD_CHIP_SSD1675, 0x50, 0x03, 0x19, 0x1A, 0x3E},
    {EPD_CHIP_SSD1675B, 0x4B, 0x07, 0x17, 0x1A, 0x3A},
    {EPD_CHIP_SSD1680, 0x4B, 0x03, 0x17, 0x0A, 0x3A},
};

#define CHIP_COUNT (sizeof(two_plane_chips) / sizeof(two_plane_chips[0]))

static void assert_rows(epd_chip_id chip, unsigned opcode, const char *field, const row *rows,
                        size_t count)
{
    for (size_t i = 0; i < count; i++)
        command_assert_row(chip, opcode, field, rows[i].code, rows[i].value);
}

static void assert_refused(epd_chip_id chip, unsigned opcode, const char *field, double value)
{
    json_t *values = json_pack("{sf}", field, value);
    uint8_t bytes[EPD_COMMAND_MAX_ENCODED];
    size_t count;
    epd_error err;

    assert_fails(
        epd_command_encode(chip, epd_command_at(chip, opcode), values, bytes, &count, &err), err,
        EPD_ERR_INPUT, field);
    json_decref(values);
}

/* A row that only another chip's sheet lists must be refused. */
static void assert_listed(epd_chip_id chip, unsigned opcode, const char *field, row entry,
                          bool listed)
{
    if (listed)
        command_assert_row(chip, opcode, field, entry.code, entry.value);
    else
        assert_refused(chip, opcode, field, entry.value);
}

static void test_vcom(void **state)
{
    (void)state;
    assert_rows(EPD_CHIP_SSD1673, 0x2C, "vcom_v", ROWS(vcom_il3895));
    assert_rows(EPD_CHIP_SSD1675, 0x2C, "vcom_v", ROWS(vcom_il3897));
    assert_rows(EPD_CHIP_SSD1675B, 0x2C, "vcom_v", ROWS(vcom_later));
    assert_rows(EPD_CHIP_SSD1680, 0x2C, "vcom_v", ROWS(vcom_later));
    for (size_t i = 0; i < sizeof(vcom_later) / sizeof(row); i++) {
        command_assert_reads(EPD_CHIP_SSD1675, 0x2D, "vcom_v", vcom_il3897[i].code,
                             vcom_il3897[i].value);
        command_assert_reads(EPD_CHIP_SSD1680, 0x2D, "vcom_v", vcom_later[i].code,
                             vcom_later[i].value);
    }
    assert_refused(EPD_CHIP_SSD1673, 0x2C, "vcom_v", -3.1);
    assert_refused(EPD_CHIP_SSD1680, 0x2C, "vcom_v", -0.1);
    assert_rows(EPD_CHIP_SSD1681, 0x2C, "vcom_v", ROWS(vcom_later));
    assert_refused(EPD_CHIP_SSD1681, 0x2C, "vcom_v", -3.1);
    assert_rows(EPD_CHIP_SSD1677, 0x2C, "vcom_v", ROWS(vcom_later));
    command_assert_row(EPD_CHIP_SSD1677, 0x2C, "vcom_v", 0x80, -3.2);
    assert_refused(EPD_CHIP_SSD1677, 0x2C, "vcom_v", -4.1);
}

static void test_rails(void **state)
{
    (void)state;
    for (size_t c = 0; c < CHIP_COUNT; c++) {
        epd_chip_id chip = two_plane_chips[c].chip;

        for (size_t i = 0; i < sizeof(vgh) / sizeof(row); i++)
            assert_listed(chip, 0x03, "gate_v", vgh[i],
                          vgh[i].code >= two_plane_chips[c].vgh_first &&
                              vgh[i].code <= two_plane_chips[c].vgh_last);
        for (size_t i = 0; i < sizeof(vsl) / sizeof(row); i++)
            assert_listed(chip, 0x04, "source_low_v", vsl[i],
                          vsl[i].code >= two_plane_chips[c].vsl_first &&
                              vsl[i].code <= two_plane_chips[c].vsl_last);
        for (size_t i = 0; i < sizeof(vsh) / sizeof(row); i++) {
            bool listed = vsh[i].code >= 0x80 || vsh[i].code <= two_plane_chips[c].vsh_last;

            assert_listed(chip, 0x04, "source_high_v", vsh[i], listed);
            assert_listed(chip, 0x04, "source_red_v", vsh[i], listed);
        }
    }
    command_assert_reads(EPD_CHIP_SSD1680, 0x03, "gate_v", 0x00, 20);
    command_assert_row(EPD_CHIP_SSD1681, 0x04, "source_low_v", 0x0A, -5);
    command_assert_row(EPD_CHIP_SSD1677, 0x03, "gate_v", 0x07, 12);
    assert_refused(EPD_CHIP_SSD1677, 0x03, "gate_v", 11.5);
    assert_refused(EPD_CHIP_SSD1677, 0x04, "source_high_v", 8.8);
    assert_refused(EPD_CHIP_SSD1677, 0x04, "source_low_v", -8.5);
}

static void test_temperatures(void **state)
{
    (void)state;
    assert_rows(EPD_CHIP_SSD1673, 0x1A, "celsius", ROWS(temperatures));
    assert_rows(EPD_CHIP_SSD1675, 0x1A, "celsius", ROWS(temperatures));
    assert_rows(EPD_CHIP_SSD1675B, 0x1A, "celsius", ROWS(later_temperatures));
    assert_rows(EPD_CHIP_SSD1680, 0x1A, "celsius", ROWS(later_temperatures));
    for (size_t i = 0; i < sizeof(temperatures) / sizeof(row); i++) {
        command_assert_reads(EPD_CHIP_SSD1675, 0x1B, "celsius", temperatures[i].code,
                             temperatures[i].value);
        command_assert_reads(EPD_CHIP_SSD1680, 0x1B, "celsius", later_temperatures[i].code,
                             later_temperatures[i].value);
    }
    assert_refused(EPD_CHIP_SSD1680, 0x1A, "celsius", 128);
}

static void test_small_tables(void **state)
{
    (void)state;
    for (size_t c = 0; c < CHIP_COUNT; c++) {
        epd_chip_id chip = two_plane_chips[c].chip;

        assert_rows(chip, 0x15, "threshold_v", ROWS(thresholds));
        assert_rows(chip, 0x0C, "off_time_2", ROWS(off_times));
        assert_rows(chip, 0x46, "height_px", ROWS(heights));
        assert_refused(chip, 0x15, "threshold_v", 2.1);
        assert_refused(chip, 0x01, "gates", 15);
        assert_refused(chip, 0x01, "gates", 297);
    }
    assert_refused(EPD_CHIP_SSD1673, 0x01, "gates", 251);
}

/* With no field named, a command sends the datasheet's reset values. */
static void test_reset_values(void **state)
{
    static const struct {
        epd_chip_id chip;
        uint8_t opcode, count, bytes[4];
    } resets[] = {
        {EPD_CHIP_SSD1673, 0x01, 2, {0xF9, 0x00}},
        {EPD_CHIP_SSD1673, 0x03, 2, {0x10, 0x0A}},
        {EPD_CHIP_SSD1673, 0x04, 1, {0x19}},
        {EPD_CHIP_SSD1673, 0x11, 1, {0x03}},
        {EPD_CHIP_SSD1673, 0x1A, 2, {0x7F, 0xF0}},
        {EPD_CHIP_SSD1673, 0x21, 1, {0x01}},
        {EPD_CHIP_SSD1673, 0x22, 1, {0xFF}},
        {EPD_CHIP_SSD1673, 0x29, 1, {0x09}},
        {EPD_CHIP_SSD1673, 0x2C, 1, {0x00}},
        {EPD_CHIP_SSD1673, 0x3A, 1, {0x06}},
        {EPD_CHIP_SSD1673, 0x3B, 1, {0x0B}},
        {EPD_CHIP_SSD1673, 0x3C, 1, {0x71}},
        {EPD_CHIP_SSD1673, 0x44, 2, {0x00, 0x12}},
        {EPD_CHIP_SSD1673, 0x45, 2, {0x00, 0xF9}},
        {EPD_CHIP_SSD1675, 0x01, 3, {0x27, 0x01, 0x00}},
        {EPD_CHIP_SSD1675, 0x03, 1, {0x19}},
        {EPD_CHIP_SSD1675, 0x04, 3, {0x41, 0xA8, 0x32}},
        {EPD_CHIP_SSD1675, 0x0C, 4, {0x8B, 0x9C, 0x96, 0x0F}},
        {EPD_CHIP_SSD1675, 0x15, 1, {0x04}},
        {EPD_CHIP_SSD1675, 0x18, 1, {0x48}},
        {EPD_CHIP_SSD1675, 0x29, 1, {0x49}},
        {EPD_CHIP_SSD1675, 0x3A, 1, {0x30}},
        {EPD_CHIP_SSD1675, 0x3B, 1, {0x0A}},
        {EPD_CHIP_SSD1675, 0x3C, 1, {0xC0}},
        {EPD_CHIP_SSD1675, 0x44, 2, {0x00, 0x13}},
        {EPD_CHIP_SSD1675, 0x45, 4, {0x00, 0x00, 0x27, 0x01}},
        {EPD_CHIP_SSD1675B, 0x03, 1, {0x00}},
        {EPD_CHIP_SSD1675B, 0x14, 1, {0x00}},
        {EPD_CHIP_SSD1680, 0x03, 1, {0x00}},
        {EPD_CHIP_SSD1680, 0x21, 2, {0x00, 0x00}},
        {EPD_CHIP_SSD1680, 0x22, 1, {0xFF}},
        {EPD_CHIP_SSD1680, 0x3C, 1, {0xC0}},
        {EPD_CHIP_SSD1680, 0x3F, 1, {0x02}},
        {EPD_CHIP_SSD1680, 0x44, 2, {0x00, 0x15}},
        {EPD_CHIP_SSD1681, 0x01, 3, {0xC7, 0x00, 0x00}},
        {EPD_CHIP_SSD1677, 0x01, 3, {0xA7, 0x02, 0x00}},
        {EPD_CHIP_SSD1677, 0x44, 4, {0x00, 0x00, 0xBF, 0x03}},
        {EPD_CHIP_SSD1677, 0x45, 4, {0x00, 0x00, 0xA7, 0x02}},
    };

    (void)state;
    for (size_t i = 0; i < sizeof(resets) / sizeof(resets[0]); i++) {
        const epd_command *command = epd_command_at(resets[i].chip, resets[i].opcode);
        uint8_t bytes[EPD_COMMAND_MAX_ENCODED];
        size_t count;
        epd_error err;

        assert_ok(epd_command_encode(resets[i].chip, command, NULL, bytes, &count, &err), err);
        assert_int_equal(count, resets[i].count);
        assert_memory_equal(bytes, resets[i].bytes, count);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_vcom),         cmocka_unit_test(test_rails),
        cmocka_unit_test(test_temperatures), cmocka_unit_test(test_small_tables),
        cmocka_unit_test(test_reset_values),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
