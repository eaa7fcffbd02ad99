#include "bus/bus.h"
#include "capture/read/read.h"
#include "capture/record/tap.h"
#include "otp/burn/vpp.h"
#include "support/events.h"
#include "support/rig.h"

typedef struct {
    test_rig *rig;
    epd_tap *tap;
    epd_bus *bus;
    test_events live;
    epd_error err;
} tapped;

static void open_tapped(tapped *t, const epd_wiring *wiring)
{
    const epd_tap_options options = {.wiring = *wiring,
                                     .chip = "ssd1680",
                                     .panel = "my $end panel",
                                     .trace = test_path("t.vcd"),
                                     .trace_mode = EPD_FILE_REPLACE,
                                     .sink = {test_events_take, &t->live}};

    *t = (tapped){.rig = rig_new_bus("WAA0213", "", wiring)};
    t->tap = epd_tap_open(&t->rig->link, &options, &t->err);
    assert_made(t->tap, t->err);
    t->bus = epd_bus_open(epd_tap_link(t->tap), wiring, NULL, &t->err);
    assert_made(t->bus, t->err);
    t->bus->dialect.busy_high = true;
    assert_ok(epd_bus_reset_panel(t->bus, &t->err), t->err);
    assert_ok(epd_busy_wait(t->bus, "reset", 100, &t->err), t->err);
}

/* The file must tell what the live sink was told. */
static void close_and_compare(tapped *t, const char *expected)
{
    test_events saved = {0};
    epd_capture_info info;

    epd_bus_close(t->bus);
    assert_ok(epd_tap_close(t->tap, &t->err), t->err);
    assert_contains(epd_buffer_text(&t->live.text), expected);
    assert_ok(epd_capture_read(test_path("t.vcd"), &(epd_capture_options){.info = &info},
                               &(epd_event_sink){test_events_take, &saved}, NULL, &t->err),
              t->err);
    assert_string_equal(epd_buffer_text(&saved.text), epd_buffer_text(&t->live.text));
    assert_string_equal(info.chip, "ssd1680");
    assert_string_equal(info.panel, "my ?end panel");
    epd_buffer_free(&saved.text);
    epd_buffer_free(&t->live.text);
    rig_free(t->rig);
}

/* SSD1680: 0x1A writes the temperature register, and 0x1B reads it. */
static void replies_show_on_any_wiring(void **state)
{
    epd_wiring wirings[] = {epd_wiring_default(), epd_wiring_default(), epd_wiring_default()};
    uint8_t reply[2];
    tapped t;

    (void)state;
    wirings[1].three_wire = true;
    wirings[1].dc = EPD_PIN_NONE;
    wirings[2] = (epd_wiring){.cs = 9, .dc = 3, .busy = 12, .reset = 15, .vpp = EPD_PIN_NONE};
    for (size_t i = 0; i < EPD_COUNT(wirings); i++) {
        open_tapped(&t, &wirings[i]);
        assert_ok(epd_spi_write(t.bus, 0x1A, (const uint8_t[]){0xC9, 0x20}, 2, &t.err), t.err);
        assert_ok(epd_spi_read(t.bus, 0x1B, reply, 2, &t.err), t.err);
        assert_near((double)(t.live.times_ns[2] - t.live.times_ns[1]), 2e6, 1e3);
        close_and_compare(&t, "R1 R0 R1 B0 C1a Dc9 D20 C1b Dc9 D20");
    }
}

static void sleeps_and_busy_keep_their_length(void **state)
{
    const epd_wiring wiring = epd_wiring_default();
    epd_busy_time time;
    tapped t;

    (void)state;
    open_tapped(&t, &wiring);
    assert_ok(epd_bus_sleep(t.bus, 3, &t.err), t.err);
    assert_ok(epd_spi_write(t.bus, 0x22, (const uint8_t[]){0xC0}, 1, &t.err), t.err);
    assert_ok(epd_spi_write(t.bus, 0x20, NULL, 0, &t.err), t.err);
    assert_ok(epd_busy_measure(t.bus, "power on", 1000, &time, &t.err), t.err);
    assert_near((double)(t.live.times_ns[4] - t.live.times_ns[3]), 3e9, 5e6);
    assert_near((double)(t.live.times_ns[8] - t.live.times_ns[6]) / 1e6, time.ms, 0.6);
    assert_ok(epd_bus_reset_panel(t.bus, &t.err), t.err);
    assert_ok(epd_bus_finish(t.bus, &t.err), t.err);
    close_and_compare(&t, "B0 C22 Dc0 C20 B1 B0 R0 R1");
}

static void nothing_is_worked_out_while_a_reply_is_due(void **state)
{
    /* Select, 0x12 split over two writes, deselect, and two samples. */
    static const uint8_t bytes[] = {0x80, 0x40, 0xDB, 0x11, 0,    0,   0x12,
                                    0x80, 0x48, 0xDB, 0x81, 0x81, 0x87};
    const epd_wiring wiring = epd_wiring_default();
    uint8_t reply;
    size_t count;
    tapped t;

    (void)state;
    open_tapped(&t, &wiring);
    epd_link *link = epd_tap_link(t.tap);
    size_t before = t.live.count;
    assert_ok(link->ops->write(link, bytes, 5, &t.err), t.err);
    assert_ok(link->ops->write(link, bytes + 5, sizeof bytes - 5, &t.err), t.err);
    assert_ok(link->ops->read(link, &reply, 1, &count, &t.err), t.err);
    assert_int_equal(t.live.count, before);
    close_and_compare(&t, "B0 C12");
}

static void a_burn_window_keeps_the_tap_in_step(void **state)
{
    epd_wiring wiring = epd_wiring_default();
    epd_vpp vpp = {EPD_VPP_PIN};
    uint8_t reply[2];
    tapped t;

    (void)state;
    open_tapped(&t, &wiring);

    epd_chip chip = epd_chip_attach(t.bus, t.rig->profile);
    assert_ok(epd_vpp_burn(&chip, &vpp, 0x36, "the burn", false, &t.err), t.err);
    assert_ok(epd_spi_write(t.bus, 0x1A, (const uint8_t[]){0xC9, 0x20}, 2, &t.err), t.err);
    assert_ok(epd_spi_read(t.bus, 0x1B, reply, 2, &t.err), t.err);
    close_and_compare(&t, "C36 B0 C1a Dc9 D20 C1b Dc9 D20");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_burn_window_keeps_the_tap_in_step),
        cmocka_unit_test(replies_show_on_any_wiring),
        cmocka_unit_test(sleeps_and_busy_keep_their_length),
        cmocka_unit_test(nothing_is_worked_out_while_a_reply_is_due),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
