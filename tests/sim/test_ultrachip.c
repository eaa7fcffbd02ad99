/* The virtual UltraChip controllers' protocol, power and sensors, against their datasheets. */
#include "ultrachip_rig.h"

static bool high_voltage(const uc_rig *r)
{
    return r->chip->ops->high_voltage(r->chip);
}

static void power_takes_the_measured_times(void **state)
{
    /* GxEPD2's, for the GDEW0213Z16, a range of UC8151D panels and the GDEW0102T4. */
    static const double on_ms[] = {37, 78, 210}, on_tolerance[] = {1, 19, 1};
    static const double off_ms[] = {39, 39, 202};
    uc_rig r;

    for (size_t i = 0; i < UC_CHIPS; i++) {
        uc_open(&r, uc_chips[i], 0);
        assert_int_equal(uc_ask(&r, 0x71, 1), r.uc8175 ? 0x03 : 0x13);
        assert_near(uc_timed(&r, 0x04), on_ms[i], on_tolerance[i]);
        assert_true(high_voltage(&r));
        assert_int_equal(uc_ask(&r, 0x71, 1), r.uc8175 ? 0x85 : 0x15);
        assert_near(uc_timed(&r, 0x02), off_ms[i], 1.5);
        assert_false(high_voltage(&r));
        UC_SEND(&r, 0x03, 0x30);
        uc_timed(&r, 0x04);
        assert_near(uc_timed(&r, 0x02), off_ms[i] + 60, 1.5);
        r.around.no_high_voltage = true;
        uc_timed(&r, 0x04);
        assert_false(high_voltage(&r));
        assert_int_equal(uc_ask(&r, 0x71, 1), r.uc8175 ? 0x05 : 0x13);
        uc_close(&r);
    }
}

static void commands_are_lost_after_reset_and_while_busy(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8151d", 0);
    r.chip->ops->set_reset_pin(r.chip, false);
    UC_SEND(&r, 0x04);
    uc_expect(&r, SIM_VIOLATION, "held low");
    r.chip->ops->set_reset_pin(r.chip, true);
    uc_expect(&r, SIM_VIOLATION, "less than 50 us");
    uc_pause(&r, 0.99);
    UC_SEND(&r, 0x04);
    uc_expect(&r, SIM_VIOLATION, "first millisecond");
    assert_false(high_voltage(&r));

    uc_pause(&r, 0.01);
    uc_start(&r, 0x1F);
    UC_SEND(&r, 0x12);
    UC_SEND(&r, 0x71);
    uc_expect(&r, SIM_UNDOCUMENTED, "first 200 us");
    uc_pause(&r, 0.2);
    UC_SEND(&r, 0x71);
    assert_int_equal(uc_read(&r, 1), 0x14);
    uc_timed(&r, 0x02);
    uc_expect(&r, SIM_VIOLATION, "while BUSY");
    assert_true(high_voltage(&r));
    uc_close(&r);
}

static void missing_bytes_are_violations_and_surplus_ones_are_not(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8175", 0);
    UC_SEND(&r, 0xD2, 0x3F);
    uc_expect(&r, SIM_UNDOCUMENTED, "no command 0xD2");
    UC_SEND(&r, 0x00, 0x6F, 0x0D);
    uc_expect(&r, SIM_UNDOCUMENTED, "PSR");
    uc_fill(&r, 0x23, 0, 300);
    UC_SEND(&r, 0x61, 0x50);
    assert_near(uc_timed(&r, 0x12), 0, 0);
    uc_expect(&r, SIM_VIOLATION, "1 of its 2");
    uc_expect(&r, SIM_VIOLATION, "power is off");
    UC_SEND(&r, 0x61, 0x58, 0x80);
    uc_expect(&r, SIM_VIOLATION, "88 sources");
    UC_SEND(&r, 0x90, 0x10, 0x07, 0, 1, 0);
    uc_expect(&r, SIM_VIOLATION, "ends before it starts");
    uc_close(&r);
}

static void deep_sleep_needs_its_code_and_ends_with_reset(void **state)
{
    uc_rig r;
    uint8_t byte;

    uc_open(&r, "uc8151", 0);
    UC_SEND(&r, 0x07);
    UC_SEND(&r, 0x07, 0x01);
    uc_expect(&r, SIM_VIOLATION, "0 of its 1");
    uc_expect(&r, SIM_VIOLATION, "check code");
    uc_planes(&r, 0xFF, 0xFF);
    UC_SEND(&r, 0x07, 0xA5);
    uc_timed(&r, 0x71);
    assert_false(r.chip->ops->peek(r.chip, &byte));
    uc_expect(&r, SIM_VIOLATION, "deep sleep");
    uc_reset(&r);
    uc_start(&r, 0x1F);
    uc_timed(&r, 0x12);
    uc_expect(&r, SIM_UNDOCUMENTED, "never written");
    uc_close(&r);
}

static void panel_setting_resets_and_stops_the_booster(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8175", 0);
    uc_start(&r, 0x1F);
    UC_SEND(&r, 0x91);
    UC_SEND(&r, 0x00, 0x1D);
    assert_int_equal(uc_ask(&r, 0x71, 1), 0x43);
    UC_SEND(&r, 0x00, 0x1E);
    assert_near(uc_wait(&r), 0.05, 1e-9);
    assert_int_equal(uc_ask(&r, 0x71, 1), 0x03);
    uc_close(&r);
}

static void the_auto_sequence_powers_refreshes_and_sleeps(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8175", 0);
    uc_start(&r, 0x1F);
    uc_timed(&r, 0x02);
    uc_planes(&r, 0x00, 0x0F);
    UC_SEND(&r, 0x17, 0xA7);
    uc_pause(&r, 5000);
    uc_assert_line(&r, 0, "kkkkwwww");
    assert_false(high_voltage(&r));
    UC_SEND(&r, 0x71);
    uc_expect(&r, SIM_VIOLATION, "deep sleep");
    uc_reset(&r);
    UC_SEND(&r, 0x00, 0x1F);
    UC_SEND(&r, 0x17, 0xA5);
    assert_near(uc_wait(&r), 210 + 2000 + 202, 1);
    assert_int_equal(uc_ask(&r, 0x71, 1), 0x03);
    uc_close(&r);
}

static void data_stop_refreshes_once_both_planes_are_in(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8151", 0);
    uc_start(&r, 0x1F);
    uc_fill(&r, 0x10, 0xFF, UC_PLANE);
    uc_fill(&r, 0x13, 0x00, UC_PLANE - 1);
    assert_int_equal(uc_ask(&r, 0x11, 1), 0x00);
    uc_assert_line(&r, 0, "w");
    uc_fill(&r, 0x13, 0x00, UC_PLANE);
    assert_int_equal(uc_ask(&r, 0x71, 1), 0x1D);
    assert_int_equal(uc_ask(&r, 0x11, 1), 0x80);
    uc_assert_line(&r, 0, "k");
    uc_fill(&r, 0x13, 0x00, 1);
    uc_timed(&r, 0x12);
    uc_expect(&r, SIM_VIOLATION, "too few bytes");
    uc_close(&r);
}

static void temperature_is_sensed_offset_and_forced(void **state)
{
    uc_rig r;

    for (size_t i = 0; i < UC_CHIPS; i++) {
        uc_open(&r, uc_chips[i], 0);
        r.around.temperature_c = -12;
        assert_int_equal(uc_ask(&r, 0x40, 1), 0xF4);
        UC_SEND(&r, 0x41, 0x08);
        assert_int_equal(uc_ask(&r, 0x40, 1), 0xEC);
        UC_SEND(&r, 0x41, 0x07);
        assert_int_equal(uc_ask(&r, 0x40, 1), 0xFB);
        uc_start(&r, 0x1F);
        assert_true(uc_timed(&r, 0x12) > 4000);
        UC_SEND(&r, 0xE5, 25);
        UC_SEND(&r, 0xE0, 0x02);
        assert_near(uc_timed(&r, 0x12), 2000, 5);
        uc_close(&r);
    }
}

static void the_external_sensor_is_an_lm75(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8151", 0);
    UC_SEND(&r, 0x41, 0x80);
    assert_int_equal(uc_ask(&r, 0x40, 2), 0xFFE0);
    assert_int_equal(uc_ask(&r, 0x71, 1), 0x33);
    r.around.has_external_sensor = true;
    r.around.temperature_c = -54.875; /* 0x649 in the LM75A's table */
    assert_int_equal(uc_ask(&r, 0x40, 2), 0x649 << 5);
    assert_int_equal(uc_ask(&r, 0x71, 1), 0x13);
    UC_SEND(&r, 0x42, 0x43, 0, 0);
    assert_int_equal(uc_ask(&r, 0x43, 2), 80 << 8);
    UC_SEND(&r, 0x42, 0xC2, 0x12, 0x80);
    assert_int_equal(uc_ask(&r, 0x43, 2), 0x1280);
    UC_SEND(&r, 0x42, 0x48, 0, 0);
    assert_int_equal(uc_ask(&r, 0x71, 1), 0x33);
    uc_close(&r);
}

static void vcom_is_found_from_the_glass(void **state)
{
    uc_rig r;

    for (size_t i = 0; i < UC_CHIPS; i++) {
        uc_open(&r, uc_chips[i], 0);
        r.glass.film.vcom_v = -1.35;
        UC_SEND(&r, 0x80, 0x01);
        assert_near(uc_wait(&r), 3000, 0);
        assert_int_equal(uc_ask(&r, 0x81, 1), 0x00);
        uc_timed(&r, 0x04);
        UC_SEND(&r, 0x80, 0x30);
        assert_near(uc_wait(&r), 0, 0);
        UC_SEND(&r, 0x80, 0x11);
        assert_near(uc_wait(&r), 5000, 0);
        assert_int_equal(uc_ask(&r, 0x81, 1), 0x19);
        uc_close(&r);
    }
}

static void supply_glass_revision_and_crc_are_reported(void **state)
{
    uc_rig r;

    uc_open(&r, "uc8175", UC_BLANK);
    assert_int_equal(uc_ask(&r, 0x70, 3), 0xFFFF0E);
    r.around.vci_v = 2.35;
    assert_int_equal(uc_ask(&r, 0x51, 1), 0);
    UC_SEND(&r, 0xE4, 0x01);
    assert_int_equal(uc_ask(&r, 0x51, 1), 1);
    assert_int_equal(uc_ask(&r, 0x44, 1), 1);
    UC_SEND(&r, 0x44);
    assert_int_equal(uc_read(&r, 1), 0);
    uc_expect(&r, SIM_VIOLATION, "before its result");
    r.around.broken = true;
    assert_int_equal(uc_ask(&r, 0x44, 1), 0);
    UC_SEND(&r, 0x10, '1', '2', '3', '4');
    UC_SEND(&r, 0x13, '5', '6', '7', '8', '9');
    assert_int_equal(uc_ask(&r, 0x72, 2), 0x29B1); /* the check value of CRC-16/IBM-3740 */
    assert_int_equal(uc_ask(&r, 0x72, 2), 0xFFFF);
    uc_close(&r);

    uc_open(&r, "uc8151d", UC_BLANK);
    assert_int_equal(uc_ask(&r, 0x70, 2), 0xFF0D);
    uc_close(&r);
    uc_open(&r, "uc8151", UC_BLANK);
    assert_int_equal(uc_ask(&r, 0x70, 2), 0xFF00);
    uc_expect(&r, SIM_UNDOCUMENTED, "past its last byte");
    UC_SEND(&r, 0x44);
    uc_expect(&r, SIM_UNDOCUMENTED, "no command 0x44");
    uc_close(&r);
}

/* The sanitizers watch the memory; afterwards a reset must bring back a working controller. */
static void random_traffic_does_no_lasting_harm(void **state)
{
    static const uint8_t opcodes[] = {0x00, 0x01, 0x02, 0x04, 0x04, 0x10, 0x11, 0x12, 0x12, 0x13,
                                      0x17, 0x20, 0x22, 0x23, 0x24, 0x30, 0x40, 0x41, 0x42, 0x43,
                                      0x50, 0x61, 0x65, 0x90, 0x91, 0x92, 0xA2, 0xE0, 0xE5};
    uint64_t seed = 1;
    uc_rig r;

    for (size_t i = 0; i < UC_CHIPS; i++) {
        uc_open(&r, uc_chips[i], 0);
        for (int n = 0; n < 1500; n++) {
            UC_SEND(&r, opcodes[test_random(&seed) % EPD_COUNT(opcodes)]);
            for (uint32_t left = test_random(&seed) % 70; left; left--) {
                uint8_t byte;
                if (r.chip->ops->peek(r.chip, &byte))
                    r.chip->ops->consume(r.chip);
                else
                    uc_write(&r, &(uint8_t){(uint8_t)(test_random(&seed) | 3)}, 1);
            }
            uc_pause(&r, 300);
            if (!r.chip->ops->busy_pin(r.chip) || n % 100 == 99)
                uc_reset(&r);
        }
        r.record = (sim_record){0};
        uc_start(&r, 0x1F);
        uc_planes(&r, 0xFF, 0x00);
        assert_near(uc_timed(&r, 0x12), 2000, 5);
        uc_close(&r);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(power_takes_the_measured_times),
        cmocka_unit_test(commands_are_lost_after_reset_and_while_busy),
        cmocka_unit_test(missing_bytes_are_violations_and_surplus_ones_are_not),
        cmocka_unit_test(deep_sleep_needs_its_code_and_ends_with_reset),
        cmocka_unit_test(panel_setting_resets_and_stops_the_booster),
        cmocka_unit_test(the_auto_sequence_powers_refreshes_and_sleeps),
        cmocka_unit_test(data_stop_refreshes_once_both_planes_are_in),
        cmocka_unit_test(temperature_is_sensed_offset_and_forced),
        cmocka_unit_test(the_external_sensor_is_an_lm75),
        cmocka_unit_test(vcom_is_found_from_the_glass),
        cmocka_unit_test(supply_glass_revision_and_crc_are_reported),
        cmocka_unit_test(random_traffic_does_no_lasting_harm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
