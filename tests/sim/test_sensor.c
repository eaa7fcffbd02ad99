/* The virtual OPT4048 and its bus, from raw MPSSE bytes. Figures are from TI's SBOSA84. */
#include <math.h>

#include "sim/bench.h"
#include "support/bench.h"

#define PUT(...) put(BYTES(__VA_ARGS__))
#define CONFIG(range, time, mode) ((range) << 10 | (time) << 6 | (mode) << 4 | 8)

enum {
    SCL = 1,
    SDA = 2
};
enum {
    FORCED = 1,
    ONE_SHOT = 2,
    CONTINUOUS = 3,
    AUTO = 12
};
enum {
    READY = 4,
    OVERLOAD = 8
};

static epd_sim *sim;
static uint8_t listening; /* the pins' directions while the sensor may drive SDA */

static void put(const uint8_t *bytes, size_t count)
{
    epd_link *link = epd_sim_sensor_link(sim);
    epd_error err;
    assert_int_equal(link->ops->write(link, bytes, count, &err), EPD_OK);
}

static uint8_t take(void)
{
    epd_link *link = epd_sim_sensor_link(sim);
    epd_error err;
    uint8_t byte = 0;
    size_t count = 0;
    PUT(0x87);
    assert_int_equal(link->ops->read(link, &byte, 1, &count, &err), EPD_OK);
    assert_int_equal(count, 1);
    return byte;
}

static int free_bench(void **state)
{
    epd_sim_free(sim);
    sim = NULL;
    return 0;
}

/* Three-phase clocking at 400 kHz. */
static void open_bench(const char *settings)
{
    epd_sim_free(sim);
    sim = bench_new((epd_sim_config){0}, settings);
    listening = SCL;
    PUT(0x8A, 0x8C, 0x86, 49, 0, 0x80, SCL | SDA, SCL | SDA);
}

static void set_lines(uint8_t levels)
{
    PUT(0x80, levels, SCL | SDA);
}

static void start(void)
{
    set_lines(SCL | SDA);
    set_lines(SCL);
    set_lines(0);
}

static void stop(void)
{
    set_lines(0);
    set_lines(SCL);
    set_lines(SCL | SDA);
}

static bool acknowledged(uint8_t byte)
{
    PUT(0x80, SDA, SCL | SDA, 0x11, 0, 0, byte, 0x80, SDA, listening, 0x22, 0);
    return !(take() & 1);
}

static bool answers(uint8_t address)
{
    start();
    bool answered = acknowledged((uint8_t)(address << 1));
    stop();
    return answered;
}

static void transmit(const uint8_t *bytes, size_t count)
{
    start();
    for (size_t i = 0; i < count; i++)
        assert_true(acknowledged(bytes[i]));
}

static void set(uint8_t address, unsigned value)
{
    transmit(BYTES(0x88, address, (uint8_t)(value >> 8), (uint8_t)value));
    stop();
}

static void receive(uint16_t *words, size_t count)
{
    transmit(BYTES(0x89));
    for (size_t i = 0; i < 2 * count; i++) {
        PUT(0x80, SDA, listening, 0x20, 0, 0, 0x80, SDA, SCL | SDA, 0x13, 0,
            i + 1 < 2 * count ? 0 : 0x80);
        words[i / 2] = (uint16_t)(i % 2 ? words[i / 2] | take() : take() << 8);
    }
    stop();
}

static void get_many(uint8_t address, uint16_t *words, size_t count)
{
    transmit(BYTES(0x88, address));
    receive(words, count);
}

static uint16_t get(uint8_t address)
{
    uint16_t word = 0;
    get_many(address, &word, 1);
    return word;
}

static uint32_t mantissa_of(const uint16_t *result)
{
    return (result[0] & 0xFFFU) << 8 | result[1] >> 8;
}

static double codes(uint8_t channel)
{
    uint16_t result[2];
    get_many(2 * channel, result, 2);
    assert_int_equal(result[1] & 15,
                     sim_opt4048_crc(result[0] >> 12, mantissa_of(result), result[1] >> 4 & 15));
    return mantissa_of(result) << (result[0] >> 12);
}

static unsigned counter(uint8_t channel)
{
    return get(2 * channel + 1) >> 4 & 15;
}

static double measure(unsigned config)
{
    set(0x0A, config);
    bench_sleep_ms(sim, 5000);
    return codes(1);
}

static void registers_and_pointer(void **state)
{
    uint16_t words[4];
    open_bench("chip=ssd1680 adapter=ft2232h");
    assert_int_equal(get(0x11), 0x0821);
    get_many(0x08, words, 4);
    assert_memory_equal(words, ((uint16_t[]){0, 0xBFFF, 0x3208, 0x8011}), sizeof words);
    set(0x0B, 0x8010);
    get_many(0x09, words, 2);
    assert_int_equal(words[1], 0xBFFF);
    receive(words, 1);
    assert_int_equal(words[0], 0xBFFF);
    transmit(BYTES(0x00, 0x06));
    stop();
    assert_int_equal(get(0x0B), 0x8011);
    assert_false(answers(0x45));
    bench_set(sim, "fault", "no-sensor");
    assert_false(answers(0x44));
    bench_assert_remark(sim, NULL);
}

/* A real sensor's registers, from thread 1318954 of TI's E2E forum. */
static void crc_matches_a_real_sensor(void **state)
{
    static const uint16_t real[4][2] = {
        {0x00A2, 0x4809}, {0x0159, 0x80FC}, {0x0055, 0x54F5}, {0x0473, 0xECFF}};
    for (int i = 0; i < 4; i++)
        assert_int_equal(sim_opt4048_crc(0, mantissa_of(real[i]), real[i][1] >> 4 & 15),
                         real[i][1] & 15);
}

static void channels_convert_in_turn(void **state)
{
    open_bench("chip=ssd1680");
    set(0x0A, CONFIG(6, 8, ONE_SHOT));
    bench_sleep_ms(sim, 210);
    assert_true(counter(1) == 1 && counter(2) == 0 && get(0x0C) == 0);
    bench_sleep_ms(sim, 1000);
    assert_int_equal(get(0x0C), READY);
    assert_int_equal(get(0x0C), 0);
    assert_int_equal(get(0x0A), CONFIG(6, 8, 0));
    assert_true(counter(0) == 1 && counter(3) == 1);

    set(0x0A, CONFIG(6, 8, CONTINUOUS));
    bench_sleep_ms(sim, 400.0 * (16 * 100000 + 5) + 150);
    assert_true(counter(0) == 7 && counter(1) == 6);
    bench_assert_remark(sim, NULL);
}

static void references_give_reflectance_and_colour(void **state)
{
    static const char *const targets[] = {"dark", "white-tile", "panel"};
    double x[3], y[3], z[3], xyz[3];

    open_bench("chip=ssd1680 noise=0 white_pct=40");
    for (int i = 0; i < 3; i++) {
        bench_set(sim, "target", targets[i]);
        double c1 = measure(CONFIG(AUTO, 10, FORCED)), c0 = codes(0), c2 = codes(2);
        x[i] = 2.34892992e-4 * c0 + 4.07467441e-5 * c1 + 9.28619404e-5 * c2;
        y[i] = -1.89652390e-5 * c0 + 1.98958202e-4 * c1 - 1.69739553e-5 * c2;
        z[i] = 1.20811684e-5 * c0 - 1.58848115e-5 * c1 + 6.74021520e-4 * c2;
    }
    assert_true(y[0] > 0);
    assert_near(90 * (y[2] - y[0]) / (y[1] - y[0]), 40, 0.01);
    assert_near((x[1] - x[0]) / (y[1] - y[0]), 0.9642, 0.001); /* D50 */
    assert_near((z[1] - z[0]) / (y[1] - y[0]), 0.8252, 0.001);
    bench_set(sim, "target", "white-tile");
    epd_sim_read_meter(sim, xyz);
    assert_near(xyz[1], 90, 1e-9);
}

static void ranges_and_overload(void **state)
{
    open_bench("chip=ssd1680 noise=0 target=white-tile lamp=10");
    assert_near(measure(CONFIG(0, 11, ONE_SHOT)), 0xFFFFF, 0);
    assert_int_equal(get(0x0C), READY | OVERLOAD);
    double fixed = measure(CONFIG(6, 8, ONE_SHOT));
    assert_int_equal(get(0x0C), READY);
    measure(CONFIG(0, 8, ONE_SHOT));
    assert_near(measure(CONFIG(AUTO, 8, ONE_SHOT)), fixed, 512);
    assert_int_equal(get(0x02) >> 12, 3); /* 9 to 18 klux */
    assert_int_equal(get(0x0C), READY);
    bench_set(sim, "lamp", "100");
    measure(CONFIG(AUTO, 8, ONE_SHOT));
    assert_int_equal(get(0x0C), READY | OVERLOAD);
}

static double scatter(const char *settings, unsigned time)
{
    double sum = 0;
    open_bench(settings);
    for (int i = 0; i < 12; i++)
        sum += fabs(measure(CONFIG(0, time, ONE_SHOT)) - measure(CONFIG(0, time, ONE_SHOT)));
    return sum;
}

static void noise_is_seeded_and_grows_with_haste(void **state)
{
    double slow = scatter("chip=ssd1680", 8);
    assert_true(slow > 0);
    assert_near(scatter("chip=ssd1680", 8), slow, 0);
    assert_true(scatter("chip=ssd1680 seed=2", 8) != slow);
    assert_true(scatter("chip=ssd1680", 1) > 4 * slow);
}

static double codes_during_a_refresh(double delay_ms, double *meter_pct)
{
    double xyz[3];
    open_bench("chip=ssd1680 noise=0");
    bench_start_black(sim);
    bench_sleep_ms(sim, delay_ms);
    set(0x0A, CONFIG(0, 4, ONE_SHOT));
    bench_sleep_ms(sim, 10);
    if (meter_pct) {
        epd_sim_peek_meter(sim, xyz);
        *meter_pct = xyz[1];
    }
    bench_sleep_ms(sim, 5000);
    return codes(1);
}

/* The result is fetched long after the refresh, and must still be of its own moment. */
static void it_sees_the_ink_move(void **state)
{
    int greys = 0;
    for (int delay_ms = 100; delay_ms < 2000 && greys < 2; delay_ms += 110) {
        double pct = 0;
        codes_during_a_refresh(delay_ms, &pct);
        assert_near((codes_during_a_refresh(delay_ms, NULL) * 2.15e-3 - 9) / 18.7, pct, 0.5);
        greys += pct > 6 && pct < 30;
    }
    assert_int_equal(greys, 2);
}

static void open_drain_avoids_contention(void **state)
{
    open_bench("chip=ssd1680");
    listening = SCL | SDA;
    PUT(0x9E, 7, 0);
    assert_int_equal(get(0x11), 0x0821);
    bench_assert_remark(sim, NULL);
    PUT(0x9E, 0, 0);
    assert_false(answers(0x44));
    bench_assert_remark(sim, "drove SDA high");
}

static void assert_spoils_a_transfer(const uint8_t *bytes, size_t count, double pause_ms,
                                     const char *remark)
{
    open_bench("chip=ssd1680");
    start();
    put(bytes, count);
    bench_sleep_ms(sim, pause_ms);
    assert_false(acknowledged(0x88));
    bench_assert_remark(sim, remark);
    PUT(0x8C, 0x86, 49, 0);
    stop();
    assert_true(answers(0x44));
}

static void bad_timing_loses_the_transfer(void **state)
{
    assert_spoils_a_transfer(BYTES(0x86, 47, 0), 0, "400 kHz");
    assert_spoils_a_transfer(BYTES(0x8D, 0x86, 99, 0), 0, "three-phase");
    assert_spoils_a_transfer(BYTES(0x87), 28, "28 ms");
    assert_spoils_a_transfer(BYTES(0x86, 149, 0, 0x13, 2, 0, 0x80, SCL, 3, 0x80, SCL | SDA, 3), 0,
                             "within a byte");
}

int main(void)
{
#define CASE(name) cmocka_unit_test_teardown(name, free_bench)
    const struct CMUnitTest tests[] = {
        CASE(registers_and_pointer),         CASE(crc_matches_a_real_sensor),
        CASE(channels_convert_in_turn),      CASE(references_give_reflectance_and_colour),
        CASE(ranges_and_overload),           CASE(noise_is_seeded_and_grows_with_haste),
        CASE(it_sees_the_ink_move),          CASE(open_drain_avoids_contention),
        CASE(bad_timing_loses_the_transfer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
