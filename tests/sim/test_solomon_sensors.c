/* What the virtual Solomon controllers measure, against their datasheets. */
#include "solomon_rig.h"

static void temperature_comes_from_the_chosen_sensor(void **state)
{
    rig r;

    rig_open(&r, "ssd1680", 0);
    r.around.temperature_c = -25;
    rig_run(&r, 0xA0);
    EXPECT(&r, 0x1B, 0x7F, 0xF0);
    rig_remarked(&r, SIM_UNDOCUMENTED, "no external");
    r.around.has_external_sensor = true;
    SEND(&r, 0x1C, 0x41, 0x01, 0x00); /* shuts an LM75 down */
    rig_wait(&r);
    r.around.temperature_c = -0.25;
    rig_run(&r, 0x20);
    EXPECT(&r, 0x1B, 0xE7, 0x00);
    SEND(&r, 0x18, 0x80);
    rig_run(&r, 0x20);
    EXPECT(&r, 0x1B, 0xFF, 0xC0);
    rig_close(&r);
}

static void detection_finds_the_faults(void **state)
{
    rig r;

    rig_open(&r, "ssd1675", 0);
    rig_do(&r, 0x14);
    rig_remarked(&r, SIM_VIOLATION, "0x14 needs");
    EXPECT(&r, 0x2F, 0x21);
    rig_run(&r, 0xC0);
    rig_do(&r, 0x14);
    r.around.vci_v = 2.35;
    SEND(&r, 0x15, 4);
    rig_wait(&r);
    EXPECT(&r, 0x2F, 0x01);
    SEND(&r, 0x15, 5);
    rig_wait(&r);
    EXPECT(&r, 0x2F, 0x11);
    rig_close(&r);

    rig_open(&r, "ssd1680", 0);
    r.around.no_high_voltage = true;
    rig_run(&r, 0xC0);
    SEND(&r, 0x14, 0x23);
    assert_near(rig_wait(&r), 90, 0.01);
    EXPECT(&r, 0x2F, 0x21);
    rig_close(&r);

    rig_open(&r, "ssd1673", 0);
    rig_run(&r, 0x80);
    rig_do(&r, 0x23);
    EXPECT(&r, 0x2F, 0x01);
    r.around.broken = true;
    rig_do(&r, 0x23);
    EXPECT(&r, 0x2F, 0x09);
    rig_close(&r);
}

static void vcom_sensing_finds_the_glass(void **state)
{
    rig r;

    rig_open(&r, "ssd1680", 0);
    r.glass.film.vcom_v = -2.12;
    rig_run(&r, 0xC0);
    SEND(&r, 0x29, 0x02);
    rig_do(&r, 0x28);
    rig_remarked(&r, SIM_VIOLATION, "bit 6");
    EXPECT(&r, 0x2D, 0, 0x3C);
    SEND(&r, 0x29, 0x42);
    assert_near(rig_do(&r, 0x28), 3000, 0.01);
    EXPECT(&r, 0x2D, 0, 0x54);
    rig_close(&r);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(temperature_comes_from_the_chosen_sensor),
        cmocka_unit_test(detection_finds_the_faults),
        cmocka_unit_test(vcom_sensing_finds_the_glass),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
