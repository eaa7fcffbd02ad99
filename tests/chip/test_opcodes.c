/* The tables hold exactly the opcodes of the reference list. */
#include "chip/command.h"
#include "support/test.h"

/* Returns the number of rows. Those of controllers that are not supported are passed over. */
static size_t read_list(const char *path, bool listed[][256], bool *has_rows)
{
    FILE *file = fopen(path, "r");
    size_t rows = 0;
    char line[128];
    epd_error err;

    if (!file || !fgets(line, sizeof line, file))
        test_fail("cannot read %s", path);
    while (fgets(line, sizeof line, file)) {
        size_t comma = strcspn(line, ",");
        epd_chip_id chip;

        assert_int_equal(line[comma], ',');
        line[comma] = '\0';
        if (epd_chip_parse(line, &chip, &err) != EPD_OK)
            continue;
        listed[chip][strtoul(line + comma + 1, NULL, 16) & 0xFF] = has_rows[chip] = true;
        rows++;
    }
    assert_int_equal(fclose(file), 0);
    return rows;
}

static void tables_match_the_list(void **state)
{
    bool listed[EPD_CHIP_END][256] = {{false}};
    bool has_rows[EPD_CHIP_END] = {false};

    (void)state;
    assert_int_equal(read_list(TEST_SHARED_DIR "/reference/commands.csv", listed, has_rows), 210);
    assert_true(read_list(TEST_SHARED_DIR "/reference/more/commands.csv", listed, has_rows) >= 51);
    for (epd_chip_id chip = EPD_CHIP_UC8151; chip < EPD_CHIP_END; chip++) {
        for (unsigned opcode = 0; has_rows[chip] && opcode < 256; opcode++) {
            const epd_command *command = epd_command_at(chip, opcode);

            /* A table may add a command that it marks as assumed. */
            if (listed[chip][opcode] ? !command
                                     : command && command->evidence != EPD_EVIDENCE_ASSUMED)
                test_fail("%s: 0x%02X is only in the %s", epd_chip_name(chip), opcode,
                          listed[chip][opcode] ? "list" : "table");
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(tables_match_the_list)};

    test_require_shared();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
