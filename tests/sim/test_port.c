/* The serial port and the wires, with a scripted controller behind them that notes what it hears.
 */
#include "sim/bench.h"
#include "support/bench.h"

#define READ_COMMAND 0x2F
#define BUSY_COMMAND 0x20
#define BUSY_NS INT64_C(1234567000)

#define SELECT(dc, directions) 0x80, PIN_RST | (dc), (directions)
#define DESELECT 0x80, PIN_RST | PIN_CS, WRITING
#define COMMAND(opcode) SELECT(0, WRITING), 0x11, 0, 0, (opcode)

static struct {
    sim_controller base, *real;
    sim_twin twin;
    char heard[256];
    const char *answers;
    int64_t now, busy_until;
    long advances;
} mock;

static void advance(sim_controller *chip, int64_t now)
{
    assert_true(now >= mock.now);
    mock.now = now;
    mock.advances++;
}

static void hear(char kind, unsigned value)
{
    size_t used = strlen(mock.heard);
    epd_format(mock.heard + used, sizeof mock.heard - used, "%c%02X ", kind, value);
}

static void set_reset_pin(sim_controller *chip, bool high)
{
    hear('r', high);
}

static void command(sim_controller *chip, uint8_t opcode)
{
    hear('c', opcode);
    mock.answers = opcode == READ_COMMAND ? "\x96\x3C" : "";
    if (opcode == BUSY_COMMAND)
        mock.busy_until = mock.now + BUSY_NS;
}

static void data(sim_controller *chip, uint8_t byte)
{
    hear('d', byte);
}

static bool peek(sim_controller *chip, uint8_t *byte)
{
    *byte = (uint8_t)*mock.answers;
    return *byte != 0;
}

static void consume(sim_controller *chip)
{
    mock.answers++;
}

static bool is_busy(const sim_controller *chip)
{
    return mock.now < mock.busy_until;
}

static int64_t next_change(const sim_controller *chip)
{
    return is_busy(chip) ? mock.busy_until : INT64_MAX;
}

static void destroy(sim_controller *chip)
{
    mock.real->ops->destroy(mock.real);
}

static epd_sim *open_bench(epd_sim_config config, const char *settings)
{
    static const sim_controller_ops ops = {advance, set_reset_pin, command,     data,    peek,
                                           consume, is_busy,       next_change, is_busy, destroy};
    epd_sim *sim = bench_new(config, settings);

    memset(&mock, 0, sizeof mock);
    mock.twin = (sim_twin){.write_hz = 10e6, .read_hz = 2.5e6};
    mock.base = (sim_controller){.ops = &ops, .twin = &mock.twin};
    mock.real = sim->module.chip;
    mock.answers = "";
    sim->module.chip = &mock.base;
    return sim;
}

static epd_sim *usual_bench(void)
{
    return open_bench((epd_sim_config){0}, "chip=ssd1680 otp=blank");
}

static void finish(epd_sim *sim, const char *heard, const char *remark)
{
    bench_pins(sim);
    assert_string_equal(mock.heard, heard);
    bench_assert_remark(sim, remark);
    epd_sim_free(sim);
}

static void every_right_way_to_write_is_heard(void **state)
{
    epd_sim *sim = usual_bench();
    SEND(sim, 0x86, 2, 0, COMMAND(0x01), SELECT(PIN_DC, WRITING), 0x11, 1, 0, 0xF9, 0x00);
    SEND(sim, 0x19, 0, 0, 0x03);                       /* low bit first, edge by edge */
    SEND(sim, 0x13, 2, 0xA0, 0x13, 4, 0x28);           /* three bits, then five */
    SEND(sim, 0x8C, 0x11, 0, 0, 0x5A, 0x8D, DESELECT); /* three-phase */
    SEND(sim, 0x80, PIN_RST | PIN_CS | 1, WRITING);    /* mode 3 */
    SEND(sim, SELECT(1, WRITING), 0x11, 0, 0, 0x44, DESELECT);
    SEND(sim, 0x11, 0, 0, 0x77, 0x8F, 9, 0); /* not selected */
    SEND(sim, 0x80, PIN_CS, WRITING, DESELECT);
    finish(sim, "c01 dF9 d00 dC0 dA5 d5A c44 r00 r01 ", NULL);
}

static void mistakes_in_writing_show(void **state)
{
    epd_sim *sim = usual_bench();
    SEND(sim, SELECT(0, WRITING), 0x10, 0, 0, 0x12);
    finish(sim, "c09 ", "rising edge");

    sim = usual_bench();
    SEND(sim, COMMAND(0x01), 0x11, 0, 0, 0xF9); /* D/C forgotten */
    finish(sim, "c01 cF9 ", NULL);

    sim = usual_bench();
    SEND(sim, SELECT(0, WRITING), 0x13, 4, 0xFF, DESELECT, COMMAND(0x12));
    finish(sim, "c12 ", "CS rose after 5");

    sim = usual_bench();
    SEND(sim, SELECT(0, WRITING), 0x13, 3, 0x10, SELECT(PIN_DC, WRITING), 0x13, 3, 0x20);
    finish(sim, "d12 ", "D/C changed");

    sim = usual_bench();
    SEND(sim, SELECT(0, READING), 0x11, 0, 0, 0x12);
    finish(sim, "cFF ", "nothing drove SDA");

    sim = usual_bench();
    SEND(sim, 0x86, 1, 0, COMMAND(0x12));
    finish(sim, "", "10000 kHz limit for writes");

    sim = usual_bench();
    SEND(sim, SELECT(0, WRITING), 0x8F, 1, 0); /* a delay with CS low */
    finish(sim, "c00 c00 ", NULL);
}

static void reads_need_a_released_line(void **state)
{
    epd_sim *sim = usual_bench();
    SEND(sim, 0x86, 11, 0, COMMAND(READ_COMMAND), SELECT(PIN_DC, READING), 0x20, 0, 0, 0x28, 0, 0);
    EXPECT(sim, 0x96, 0x3C);
    finish(sim, "c2F ", NULL);

    sim = usual_bench();
    SEND(sim, COMMAND(READ_COMMAND), SELECT(PIN_DC, WRITING), 0x20, 0, 0);
    EXPECT(sim, 0x00);
    finish(sim, "c2F ", "kept driving SDA");

    sim = usual_bench();
    SEND(sim, COMMAND(0x01), SELECT(PIN_DC, READING), 0x20, 0, 0);
    EXPECT(sim, 0xFF);
    finish(sim, "c01 dFF ", "neither side drove");

    sim = usual_bench();
    mock.twin.answers_on_tout = true;
    SEND(sim, COMMAND(READ_COMMAND), SELECT(PIN_DC, WRITING), 0x20, 0, 0);
    EXPECT(sim, 0x96);
    finish(sim, "c2F ", NULL);
}

static void reads_need_the_right_edge_and_rate(void **state)
{
    epd_sim *sim = usual_bench();
    SEND(sim, COMMAND(READ_COMMAND), SELECT(PIN_DC, READING), 0x24, 0, 0);
    EXPECT(sim, 0x2C);
    finish(sim, "c2F ", "falling edge");

    sim = usual_bench();
    SEND(sim, 0x86, 10, 0, COMMAND(READ_COMMAND), SELECT(PIN_DC, READING), 0x20, 0, 0);
    EXPECT(sim, 0x8B);
    finish(sim, "c2F ", "2500 kHz limit for reads");
}

static void ultrachip_wants_cs_raised_between_answers(void **state)
{
    for (int raised = 0; raised < 2; raised++) {
        epd_sim *sim = open_bench((epd_sim_config){0}, "chip=uc8175 otp=blank");
        SEND(sim, COMMAND(READ_COMMAND), SELECT(PIN_DC, READING), 0x20, 0, 0);
        SEND(sim, SELECT(raised ? PIN_CS : 0, READING), SELECT(PIN_DC, READING), 0x20, 0, 0);
        EXPECT(sim, 0x96, 0x3C);
        finish(sim, "c2F ", raised ? NULL : "CS stayed low");
    }
}

static void three_wire_words_have_nine_bits(void **state)
{
    epd_sim *sim = open_bench((epd_sim_config){.three_wire = true}, "chip=ssd1680 otp=blank");
    /* 0 00000001, 1 11111001, 0 00101111, and the D/C bit of the answer. */
    SEND(sim, SELECT(0, WRITING), 0x11, 2, 0, 0x00, 0xFE, 0x45, 0x13, 3, 0xF0);
    SEND(sim, SELECT(0, READING), 0x20, 0, 0, DESELECT);
    EXPECT(sim, 0x96);
    finish(sim, "c01 dF9 c2F ", NULL);

    sim = open_bench((epd_sim_config){.three_wire = true}, "chip=ssd1680 otp=blank");
    SEND(sim, COMMAND(0x12), DESELECT);
    finish(sim, "", "CS rose after 8 of a word's 9");
}

static void faults_act_on_the_wires(void **state)
{
    static const struct {
        const char *settings;
        uint8_t answer, busy;
    } cases[] = {
        {"chip=ssd1680 fault=sda-open", 0xFF, 0},
        {"chip=ssd1680 fault=sda-stuck-low", 0x00, 0},
        {"chip=ssd1680 fault=busy-stuck fault=sda-open", 0xFF, PIN_BUSY},
        {"chip=ssd1680 fault=busy-stuck fault=none", 0x96, 0},
        {"chip=uc8151 fault=busy-stuck", 0x96, 0},
        {"chip=uc8151 fault=busy-open", 0x96, PIN_BUSY},
    };
    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        epd_sim *sim = open_bench((epd_sim_config){0}, cases[i].settings);
        SEND(sim, COMMAND(READ_COMMAND), SELECT(PIN_DC, READING), 0x20, 0, 0, DESELECT);
        EXPECT(sim, cases[i].answer);
        assert_int_equal(bench_pins(sim) & PIN_BUSY, cases[i].busy);
        finish(sim, "c2F ", NULL);
    }
}

static void other_wiring_is_followed(void **state)
{
    const epd_sim_wiring wiring = {4, 3, -1, 8, 15, .vpp_active_low = true};
    epd_sim *sim = open_bench((epd_sim_config){.wiring = &wiring}, "chip=ssd1680 otp=blank");

    SEND(sim, 0x11, 0, 0, 0x42, 0x82, 0x00, 0x01, 0x82, 0x01, 0x01);
    bench_pins(sim);
    assert_near(sim->module.surroundings.vpp_v, 0, 0);
    SEND(sim, 0x82, 0x01, 0x81);
    bench_pins(sim);
    assert_near(sim->module.surroundings.vpp_v, 7.5, 0);
    bench_set(sim, "fault", "no-vpp");
    assert_near(sim->module.surroundings.vpp_v, 0, 0);
    finish(sim, "d42 r00 r01 ", NULL);
}

/* One sample a millisecond, with three batches of 64 kept queued. */
static int count_busy_samples(epd_sim *sim)
{
    uint8_t batch[64 * 4], samples[64];
    int count = 0;

    for (size_t i = 0; i < sizeof batch; i += 4)
        memcpy(batch + i, "\x8F\x7C\x00\x81", 4);
    SEND(sim, 0x8F, 0xFF, 0x7F, COMMAND(BUSY_COMMAND), DESELECT);
    bench_send(sim, batch, sizeof batch);
    bench_send(sim, batch, sizeof batch);
    do {
        bench_send(sim, batch, sizeof batch);
        bench_receive(sim, samples, sizeof samples);
        for (size_t i = 0; i < sizeof samples; i++)
            count += (samples[i] & PIN_BUSY) != 0;
    } while (samples[63] & PIN_BUSY);
    return count;
}

static void paced_sampling_times_busy_unless_starved(void **state)
{
    epd_sim *sim = open_bench((epd_sim_config){0}, "chip=ssd1680 otp=blank stall_ms=20");
    assert_int_equal(count_busy_samples(sim), 1234);
    assert_true(mock.advances < 10);
    epd_sim_free(sim);

    sim = open_bench((epd_sim_config){0}, "chip=ssd1680 otp=blank stall_ms=300");
    assert_true(count_busy_samples(sim) < 1150);
    epd_sim_free(sim);
}

static void waits_end_when_busy_does(void **state)
{
    epd_sim *sim = usual_bench();
    for (int way = 0; way < 3; way++) {
        double start = bench_now_ms(sim);
        SEND(sim, COMMAND(BUSY_COMMAND), DESELECT);
        if (way < 2)
            SEND(sim, way ? 0x89 : 0x95);
        else
            SEND(sim, 0x9D, 0xFF, 0xFF, 0x9D, 0xFF, 0xFF, 0x9D, 0xFF, 0xFF, 0x9D, 0xFF, 0xFF);
        assert_int_equal(bench_pins(sim) & PIN_BUSY, 0);
        assert_near(bench_now_ms(sim) - start, BUSY_NS / 1e6, 0.4);
    }
    epd_sim_free(sim);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_right_way_to_write_is_heard),
        cmocka_unit_test(mistakes_in_writing_show),
        cmocka_unit_test(reads_need_a_released_line),
        cmocka_unit_test(reads_need_the_right_edge_and_rate),
        cmocka_unit_test(ultrachip_wants_cs_raised_between_answers),
        cmocka_unit_test(three_wire_words_have_nine_bits),
        cmocka_unit_test(faults_act_on_the_wires),
        cmocka_unit_test(other_wiring_is_followed),
        cmocka_unit_test(paced_sampling_times_busy_unless_starved),
        cmocka_unit_test(waits_end_when_busy_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
