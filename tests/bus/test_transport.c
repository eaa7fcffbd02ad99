/* The code above the bus, on a transport that has only the required operations and, if asked, a
 * read. It queues nothing, and reaches the virtual panel through a second bus. */
#include "bus/transport.h"

#include <stdlib.h>

#include "chip/probe.h"
#include "otp/burn/vpp.h"
#include "panel/panel.h"
#include "support/rig.h"

typedef struct {
    epd_bus bus;
    epd_bus *wires;
    unsigned transfers;
} plain_bus;

static epd_bus *wires_of(epd_bus *bus)
{
    epd_bus *wires = ((plain_bus *)bus)->wires;

    wires->dialect = bus->dialect;
    wires->careful = bus->careful;
    return wires;
}

#define FORWARD(operation, ...) wires_of(bus)->transport->operation(wires_of(bus), __VA_ARGS__)

static epd_status write_command(epd_bus *bus, uint8_t opcode, const uint8_t *bytes, size_t count,
                                epd_error *err)
{
    ((plain_bus *)bus)->transfers++;
    EPD_TRY(FORWARD(write, opcode, bytes, count, err));
    return FORWARD(finish, err);
}

static epd_status read_reply(epd_bus *bus, const uint8_t *opcode, uint8_t *bytes, size_t count,
                             epd_error *err)
{
    ((plain_bus *)bus)->transfers++;
    return FORWARD(read, opcode, bytes, count, err);
}

static void delay_us(epd_bus *bus, unsigned long us)
{
    epd_error err;

    assert_ok(epd_bus_sleep(wires_of(bus), (double)us / 1e6, &err), err);
}

static epd_status reset(epd_bus *bus, epd_error *err)
{
    EPD_TRY(FORWARD(reset, err));
    return FORWARD(finish, err);
}

static epd_status wait_for_idle(epd_bus *bus, double timeout_ms, bool *ended, epd_error *err)
{
    return FORWARD(wait_for_idle, timeout_ms, ended, err);
}

static epd_status time_busy(epd_bus *bus, double timeout_ms, epd_busy_time *time, bool *ended,
                            epd_error *err)
{
    return FORWARD(time_busy, timeout_ms, time, ended, err);
}

static epd_status wait_for_level(epd_bus *bus, bool high, bool *kept, epd_error *err)
{
    return FORWARD(wait_for_level, high, kept, err);
}

static epd_status detect_pulse(epd_bus *bus, bool resting_high, bool *moved, epd_error *err)
{
    return FORWARD(detect_pulse, resting_high, moved, err);
}

static void close_bus(epd_bus *bus)
{
    epd_bus_close(wires_of(bus));
    free(bus);
}

static test_rig *open_plain(const char *panel, bool can_read)
{
    static const epd_transport plain = {write_command,  delay_us,      reset,
                                        close_bus,      wait_for_idle, time_busy,
                                        wait_for_level, detect_pulse,  .read = read_reply};
    test_rig *rig = rig_new_bus(panel, "temperature=17", NULL);
    epd_error err;
    plain_bus *self = epd_alloc(1, sizeof *self, &err);

    assert_made(self, err);
    self->wires = rig->bus;
    self->bus = epd_bus_base(&plain, "the test board", rig->bus->console);
    self->bus.busy_pin = "GPIO 24";
    self->bus.clock = &rig->link;
    self->bus.can_read = can_read;
    self->bus.read_advice = "join SDA to MISO";
    rig->bus = &self->bus;
    rig->panel = epd_panel_open(rig->bus, rig->profile, &err);
    assert_made(rig->panel, err);
    return rig;
}

static unsigned transfers(const test_rig *rig)
{
    return ((const plain_bus *)rig->bus)->transfers;
}

static void every_panel_shows_pictures_with_and_without_reads(void **state)
{
    for (const char *const *name = rig_panels; *name; name++) {
        for (int can_read = 0; can_read <= 1; can_read++) {
            test_rig *rig = open_plain(*name, can_read);

            assert_true(rig_show(rig, "checker", NULL).busy_ms > 100);
            rig_assert_picture(rig, "checker", rig->profile->red);
            assert_true(rig_show(rig, "white", "full").busy_ms > 100);
            rig_assert_picture(rig, "white", false);
            assert_int_equal(strstr(rig->console.notices, "without a sensor plays") != NULL,
                             !can_read && rig->panel->chip.controller->solomon.may_lack_sensor);
            rig_assert_no_violation(rig);
            rig_free(rig);
        }
    }
}

static void a_read_says_what_to_wire(void **state)
{
    static const char advice[] = "the test board cannot read from the controller: join SDA to MISO";
    test_rig *rig = open_plain("GDEW0213Z16", false);
    unsigned before = transfers(rig);
    epd_error err;
    epd_probe probe;
    uint8_t byte;
    double celsius;

    assert_fails(epd_spi_read(rig->bus, 0x71, &byte, 1, &err), err, EPD_ERR_DEVICE, advice);
    assert_fails(epd_spi_read_reply(rig->bus, &byte, 1, &err), err, EPD_ERR_DEVICE, advice);
    assert_int_equal(transfers(rig), before);
    assert_fails(epd_panel_read_temperature(rig->panel, &celsius, &err), err, EPD_ERR_DEVICE,
                 advice);
    assert_ok(epd_panel_probe(rig->panel, &probe, &err), err);
    assert_fails(epd_probe_status(&probe, &err), err, EPD_ERR_DEVICE,
                 "the data line is unreadable: join SDA to MISO");
    assert_string_equal(probe.findings[EPD_PROBE_BUSY].observed, "ok");
    assert_contains(probe.findings[EPD_PROBE_CONTROLLER].evidence, "as on an UltraChip");
    rig_free(rig);
}

static void with_reads_the_sensor_and_the_probe_work(void **state)
{
    test_rig *rig = open_plain("GDEW0213Z16", true);
    epd_error err;
    epd_probe probe;
    double celsius;

    assert_ok(epd_panel_read_temperature(rig->panel, &celsius, &err), err);
    assert_near(celsius, 17, 0);
    assert_ok(epd_panel_probe(rig->panel, &probe, &err), err);
    assert_ok(epd_probe_status(&probe, &err), err);
    assert_int_equal(epd_probe_chip(&probe), rig->profile->chip);
    assert_null(probe.findings[EPD_PROBE_ADAPTER].observed);
    assert_contains(probe.findings[EPD_PROBE_BUSY].evidence, "GPIO 24");
    rig_free(rig);
}

static void a_burn_is_refused_with_the_reason(void **state)
{
    static const char reason[] = "the test board cannot end a burn by itself";
    test_rig *rig = open_plain("WAA0213", true);
    unsigned before = transfers(rig);
    epd_vpp vpp = {.source = EPD_VPP_INTERNAL};
    epd_burn_result result;
    epd_error err;

    for (int allowed = 0; allowed <= 1; allowed++) {
        epd_bus_allow_otp(rig->bus, allowed);
        assert_fails(epd_spi_write(rig->bus, 0x30, NULL, 0, &err), err, EPD_ERR_FAILED, reason);
        assert_fails(EPD_SPI_WRITE(rig->bus, &err, 0x39, 3), err, EPD_ERR_FAILED, reason);
        assert_fails(epd_bus_burn(rig->bus, &(epd_burn_window){.opcode = 0x30}, &result, &err), err,
                     EPD_ERR_FAILED, reason);
        assert_false(result.sent);
        assert_fails(epd_vpp_check(&rig->panel->chip, vpp.source, &err), err, EPD_ERR_FAILED,
                     reason);
    }
    assert_int_equal(transfers(rig), before);
    rig_free(rig);
}

/* The UC8179's power setting: bit 7 of its second byte feeds VPP (GD7965 datasheet, page 12). */
static void one_bit_of_one_parameter_can_be_guarded(void **state)
{
    static const epd_burn_command commands[] = {
        {0x01, "raises VPP", .bits = 0x80, .first_byte = 1, .last_byte = 1}, {0}};
    static const epd_controller_family family = {.burn_commands = commands};
    const epd_bus bus = {.can_end_burn = true, .dialect.confirmed = &family};
    uint8_t bytes[] = {0x87, 0x17, 0x26, 0x26, 0x9B};
    epd_error err;

    assert_ok(epd_spi_check_burn(&bus, 0x01, bytes, sizeof bytes, &err), err);
    assert_ok(epd_spi_check_burn(&bus, 0x01, bytes, 1, &err), err);
    assert_fails(epd_spi_check_burn(&bus, 0x01, bytes, 0, &err), err, EPD_ERR_FAILED, "raises VPP");
    bytes[1] = 0x97;
    assert_fails(epd_spi_check_burn(&bus, 0x01, bytes, sizeof bytes, &err), err, EPD_ERR_FAILED,
                 "0x01 raises VPP, so it was not sent: a burn cannot be undone");
}

/* SSD1683 datasheet, page 27. To an UltraChip controller, 0x17 is its automatic refresh. */
static void a_password_an_automatic_burn_and_a_second_chip_are_guarded(void **state)
{
    static const uint8_t burns[] = {0x16, 0x17, 0x88, 0x96, 0x97, 0xAA, 0xB0, 0xB6, 0xB9};
    static const uint8_t cascade[] = {0x91, 0xA4, 0xA6, 0xB2, 0xC4, 0xC5, 0xCE, 0xCF};
    const epd_bus unknown = {.can_end_burn = true};
    const epd_bus ultrachip = {.dialect.confirmed = epd_controller_of(EPD_CHIP_UC8151D)->family};
    epd_error err;

    for (size_t i = 0; i < sizeof burns; i++) {
        assert_fails(epd_spi_check_burn(&unknown, burns[i], (uint8_t[]){3}, 1, &err), err,
                     EPD_ERR_FAILED, "so it was not sent");
        assert_ok(epd_spi_check_burn(&ultrachip, burns[i], (uint8_t[]){0xA5}, 1, &err), err);
    }
    for (size_t i = 0; i < sizeof cascade; i++)
        assert_ok(epd_spi_check_burn(&unknown, cascade[i], (uint8_t[]){3}, 1, &err), err);
    assert_ok(epd_spi_check_burn(&unknown, 0xB9, (uint8_t[]){0}, 1, &err), err);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_panel_shows_pictures_with_and_without_reads),
        cmocka_unit_test(a_read_says_what_to_wire),
        cmocka_unit_test(with_reads_the_sensor_and_the_probe_work),
        cmocka_unit_test(a_burn_is_refused_with_the_reason),
        cmocka_unit_test(one_bit_of_one_parameter_can_be_guarded),
        cmocka_unit_test(a_password_an_automatic_burn_and_a_second_chip_are_guarded),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
