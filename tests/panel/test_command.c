/* The burn guard, the encoder, and a panel's promises after raw commands. */
#include "epdlab/command.h"

#include "bus/mpsse/transport.h"
#include "chip/command.h"
#include "panel/panel.h"
#include "support/rig.h"

/* The burns of both families, then those of a second Solomon controller. */
#define ANY_FAMILY "\xA1\x08\x16\x17\x2A\x30\x36\x39\x88\x96\x97\xAA\xB0\xB6\xB9"

#define UC8151 "GDEW0213Z16"
#define UC8175 "GDEW0102I4FC"
#define SSD1680 "WAA0213A2BNA6NXXX000"

/* `text` is an opcode and its parameters, in hex. */
static epd_status try_send(test_rig *rig, const char *text, epd_error *err)
{
    uint8_t bytes[8];
    char opcode[] = {text[0], text[1], '\0'};
    size_t count = 0;

    assert_ok(epd_command_parse_bytes(text, bytes, sizeof bytes, &count, err), *err);
    epd_command_request request = {opcode, NULL, bytes + 1, count - 1};
    json_t *result = epd_panel_command(rig->panel, &request, err);
    epd_status status = result ? EPD_OK : err->status;

    json_decref(result);
    return status;
}

static void send_hex(test_rig *rig, const char *text)
{
    epd_error err;

    assert_ok(try_send(rig, text, &err), err);
}

static void assert_guard(epd_bus *bus, const char *refused)
{
    epd_error err;

    for (unsigned opcode = 1; opcode <= UINT8_MAX; opcode++) {
        size_t queued = epd_mpsse_bus_of(bus)->engine.batch.size;
        uint8_t byte = 3;

        if (!strchr(refused, (int)opcode)) {
            assert_ok(epd_spi_check_burn(bus, (uint8_t)opcode, &byte, 1, &err), err);
            continue;
        }
        assert_fails(epd_spi_write(bus, (uint8_t)opcode, &byte, 1, &err), err, EPD_ERR_FAILED,
                     "--allow-otp");
        assert_int_equal(epd_spi_write(bus, (uint8_t)opcode, NULL, 0, &err), EPD_ERR_FAILED);
        assert_int_equal(epd_spi_read(bus, (uint8_t)opcode, &byte, 1, &err), EPD_ERR_FAILED);
        assert_int_equal(epd_mpsse_bus_of(bus)->engine.batch.size, queued);
    }
}

static void the_guard_follows_the_confirmed_family(void **state)
{
    static const char both[] = ANY_FAMILY;
    static const char *const cases[][2] = {{UC8151, "\xA1"}, {SSD1680, both}};
    epd_wiring wiring = epd_wiring_default();
    epd_error err;

    for (size_t i = 0; i < 2 * EPD_COUNT(cases); i++) {
        wiring.three_wire = i % 2;
        test_rig *rig = rig_new_bus(cases[i / 2][0], "", &wiring);

        assert_guard(rig->bus, both);
        rig->panel = epd_panel_open(rig->bus, rig->profile, &err);
        assert_made(rig->panel, err);
        assert_guard(rig->bus, cases[i / 2][1]);
        assert_ok(epd_spi_check_burn(rig->bus, 0x39, (const uint8_t[]){0}, 1, &err), err);
        epd_bus_allow_otp(rig->bus, true);
        assert_guard(rig->bus, "");
        epd_bus_allow_otp(rig->bus, false);
        assert_guard(rig->bus, cases[i / 2][1]);
        rig_free(rig);
    }

    test_rig *wrong = rig_new_bus(UC8151, "chip=ssd1680", &wiring);
    assert_null(epd_panel_open(wrong->bus, wrong->profile, &err));
    assert_guard(wrong->bus, both);
    rig_free(wrong);
}

static char *dump_remarks(const test_rig *rig)
{
    json_t *remarks = epd_sim_remarks_json(rig->sim);
    char *text = json_dumps(remarks, 0);

    json_decref(remarks);
    return text;
}

static void an_open_busy_wire_does_not_pass_for_an_ultrachip(void **state)
{
    static const char *const solomons[] = {"ssd1673", "ssd1675", "ssd1675b", "ssd1680"};
    static const char *const faults[] = {"busy-open", "busy-stuck", "busy-open fault=sda-open",
                                         "busy-open fault=sda-stuck-low"};
    epd_wiring wiring = epd_wiring_default();
    char settings[80];
    epd_error err;

    for (size_t i = 0; i < 4 * EPD_COUNT(solomons) * EPD_COUNT(faults); i++) {
        wiring.three_wire = i % 2;
        epd_format(settings, sizeof settings, "chip=%s fault=%s", solomons[i / 2 % 4],
                   faults[i / 8 % 4]);
        test_rig *rig = rig_new_bus(i < 32 ? UC8175 : UC8151, settings, &wiring);

        /* Lifting the guard does not lift this. */
        epd_bus_allow_otp(rig->bus, i % 3 == 0);
        assert_null(epd_panel_open(rig->bus, rig->profile, &err));
        assert_fails(err.status, err, EPD_ERR_DEVICE, "no UltraChip controller answers");
        epd_bus_allow_otp(rig->bus, false);
        assert_guard(rig->bus, ANY_FAMILY);
        /* The UC8151's power-on is a register without its value, and no more. */
        char *remarks = dump_remarks(rig);
        assert_int_equal(epd_sim_violations(rig->sim), 0);
        assert_int_equal(strstr(remarks, "command 0x04 got 0 of") != NULL, i >= 32);
        free(remarks);
        rig_free(rig);
    }
}

static void an_ultrachip_that_cannot_be_read_is_known_by_busy(void **state)
{
    static const char *const cases[][2] = {{UC8151, "fault=sda-open"},
                                           {UC8175, "fault=sda-stuck-low"}};

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        test_rig *rig = rig_new(cases[i][0], cases[i][1]);

        rig_show(rig, "black", "full");
        rig_assert_picture(rig, "black", false);
        rig_assert_no_violation(rig);
        rig_free(rig);
    }
}

static const epd_link_ops *plain_ops;

/* Turns the two measurements into a command that has no effect on BUSY. */
static epd_status write_without_measuring(epd_link *link, const uint8_t *bytes, size_t count,
                                          epd_error *err)
{
    uint8_t *copy = epd_alloc(count + 1, 1, err);

    assert_made(copy, *err);
    memcpy(copy, bytes, count);
    for (size_t i = 2; i < count; i++) {
        if (copy[i - 2] == 0x13 && copy[i - 1] == 7 && (copy[i] == 0x40 || copy[i] == 0x51))
            copy[i] = 0x71;
    }
    epd_status status = plain_ops->write(link, copy, count, err);
    free(copy);
    return status;
}

/* Its datasheet does not say that 0x40 or 0x51 lowers BUSY. */
static void a_uc8151_that_cannot_be_read_need_not_be_busy_measuring(void **state)
{
    test_rig *rig = rig_new_bus(UC8151, "fault=sda-open", NULL);
    epd_link_ops ops = *(plain_ops = rig->link.ops);
    epd_error err;

    ops.write = write_without_measuring;
    rig->link.ops = &ops;
    rig->panel = epd_panel_open(rig->bus, rig->profile, &err);
    assert_made(rig->panel, err);
    assert_false(epd_sim_high_voltage(rig->sim));
    rig_show(rig, "black", "full");
    rig_assert_picture(rig, "black", false);
    rig_assert_no_violation(rig);
    rig_free(rig);

    rig = rig_new_bus(UC8151, "fault=sda-open fault=busy-open", NULL);
    assert_null(epd_panel_open(rig->bus, rig->profile, &err));
    assert_false(epd_sim_high_voltage(rig->sim));
    rig_free(rig);
}

/* An UltraChip waveform sets its frame rate with 0x30. */
static void a_waveform_cannot_burn(void **state)
{
    test_rig *rig = rig_new(SSD1680, "");
    epd_error err;
    epd_profile *other = epd_profile_load(UC8151, &err);
    epd_wave *wave = epd_profile_load_wave(other, "full", NULL, &rig->console.console, &err);

    assert_made(wave, err);
    epd_status status = epd_chip_write_waveform(&rig->panel->chip, wave, &err);
    assert_fails(epd_panel_conclude(rig->panel, status, &err), err, EPD_ERR_FAILED, "0x30 burns");
    epd_wave_free(wave);
    epd_profile_free(other);
    rig_free(rig);
}

static void the_tables_and_the_guard_agree(void **state)
{
    epd_error err;

    for (epd_chip_id chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        bool is_ultrachip = epd_chip_family(chip) == EPD_FAMILY_ULTRACHIP;
        const epd_bus bus = {.can_end_burn = true,
                             .dialect.confirmed =
                                 is_ultrachip ? epd_controller_of(chip)->family : NULL};

        for (unsigned opcode = 0; opcode <= UINT8_MAX; opcode++) {
            const epd_command *command = epd_command_at(chip, opcode);

            for (uint8_t byte = 0; command && byte <= 3; byte += 3)
                assert_int_equal(epd_spi_check_burn(&bus, command->opcode, &byte, 1, &err) !=
                                     EPD_OK,
                                 (epd_command_effects(command, &byte, 1) & EPD_EFFECT_BURN) != 0);
        }
    }
}

static void assert_round_trip(epd_chip_id chip, const epd_command *command,
                              const epd_command_field *field, uint32_t code)
{
    json_t *values = json_pack("{so}", field->name, epd_field_json(chip, field, code));
    uint8_t bytes[EPD_COMMAND_MAX_ENCODED];
    size_t count;
    epd_error err;

    assert_ok(epd_command_encode(chip, command, values, bytes, &count, &err), err);
    json_t *decoded = epd_command_decode(chip, command, bytes, count);
    if (!json_equal(json_object_get(values, field->name), json_object_get(decoded, field->name)))
        test_fail("%s %s %s: code %u", epd_chip_name(chip), command->name, field->name, code);
    json_decref(decoded);
    json_decref(values);
}

static void what_is_decoded_can_be_encoded(void **state)
{
    uint64_t seed = 3;

    for (epd_chip_id chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        for (unsigned opcode = 0; opcode <= UINT8_MAX; opcode++) {
            const epd_command *command = epd_command_at(chip, opcode);

            for (size_t i = 0; command && i < 16 * command->field_count; i++) {
                const epd_command_field *field = &command->fields[i / 16];
                uint32_t code =
                    (uint32_t)(test_random(&seed) % (epd_field_last_code(field) + 1ULL));

                if (field->kind != EPD_FIELD_FIXED && !isnan(epd_field_value(chip, field, code)))
                    assert_round_trip(chip, command, field, code);
            }
        }
    }
}

/* rig_free() fails if the high voltage is still on. */
static void closing_turns_the_high_voltage_off(void **state)
{
    static const char *const cases[][5] = {
        {UC8151, "04"},
        {UC8151, "04", "A0"},
        {UC8151, "04", "07 A5"},
        {SSD1680, "22 C0", "20"},
        {SSD1680, "22 C0", "20", "10 01"},
        {SSD1680, "22 C0", "20", "22 03"},
    };

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        test_rig *rig = rig_new(cases[i][0], "");
        bool was_on = false;

        for (const char *const *text = &cases[i][1]; *text; text++) {
            send_hex(rig, *text);
            was_on |= epd_sim_high_voltage(rig->sim);
        }
        assert_true(was_on);
        rig_free(rig);
    }
}

static void a_register_holds_until_the_next_load(void **state)
{
    test_rig *rig = rig_new(UC8175, "");
    epd_refresh usual = rig_show(rig, "white", "full"), slow;
    epd_error err;
    epd_wave *wave = epd_profile_load_wave(rig->profile, "full", NULL, &rig->console.console, &err);
    epd_image *image =
        epd_image_new(rig->profile->width, rig->profile->height, EPD_INK_BLACK, &err);

    assert_ok(epd_panel_load(rig->panel, image, &(epd_show_options){.waveform = wave}, &err), err);
    send_hex(rig, "30 09"); /* 25 Hz, for the waveform's 50 */
    assert_int_equal(try_send(rig, "A1", &err), EPD_ERR_FAILED);
    assert_ok(epd_panel_refresh(rig->panel, &slow, &err), err);
    assert_near(slow.busy_ms / usual.busy_ms, 2, 0.1);

    send_hex(rig, "91"); /* partial mode, which no load undoes by itself */
    send_hex(rig, "90 00 07 00 07 00");
    rig_show(rig, "white", "full");
    rig_assert_picture(rig, "white", false);
    epd_image_free(image);
    epd_wave_free(wave);
    rig_free(rig);
}

static void sleep_and_reset_are_followed(void **state)
{
    test_rig *rig = rig_new(SSD1680, "");

    send_hex(rig, "10 01");
    send_hex(rig, "2F");
    assert_contains(rig->console.notices, "woke the controller");
    send_hex(rig, "12");
    rig_show(rig, "black", "full");
    rig_assert_picture(rig, "black", false);
    rig_assert_no_violation(rig);
    rig_free(rig);

    rig = rig_new(UC8175, "");
    send_hex(rig, "17 A7"); /* a whole refresh, and then sleep */
    send_hex(rig, "71");
    assert_contains(rig->console.notices, "woke the controller");
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_guard_follows_the_confirmed_family),
        cmocka_unit_test(an_open_busy_wire_does_not_pass_for_an_ultrachip),
        cmocka_unit_test(an_ultrachip_that_cannot_be_read_is_known_by_busy),
        cmocka_unit_test(a_uc8151_that_cannot_be_read_need_not_be_busy_measuring),
        cmocka_unit_test(a_waveform_cannot_burn),
        cmocka_unit_test(the_tables_and_the_guard_agree),
        cmocka_unit_test(what_is_decoded_can_be_encoded),
        cmocka_unit_test(closing_turns_the_high_voltage_off),
        cmocka_unit_test(a_register_holds_until_the_next_load),
        cmocka_unit_test(sleep_and_reset_are_followed),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
