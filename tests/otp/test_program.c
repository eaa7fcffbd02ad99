/* The burn sequences and verification, on virtual controllers that share nothing with them. */
#include <jansson.h>

#include "bus/mpsse/transport.h"
#include "epdlab/otp_file.h"
#include "epdlab/otp_verify.h"
#include "otp/burn/program.h"
#include "panel/panel.h"
#include "support/rig.h"
#include "wave/model/setting.h"

#define UC8151 "GDEW0213Z16"
#define UC8175 "GDEW0102I4FC"
#define SSD1673 "SW0213E-SV01"
#define SSD1675 "GDEH0213D30LT"
#define SSD1680 "WAA0213A2BNA6NXXX000"

static epd_error err;

static test_rig *open_rig(const char *panel, const char *settings, epd_wiring wiring)
{
    test_rig *rig = rig_new_bus(panel, settings, &wiring);

    rig->panel = epd_panel_open(rig->bus, rig->profile, &err);
    assert_made(rig->panel, err);
    return rig;
}

static epd_otp_image empty_image(epd_chip_id chip)
{
    epd_otp_image image = {.layout = epd_otp_layout_of(chip)};

    memset(image.bytes, image.layout->blank, sizeof image.bytes);
    return image;
}

static test_rig *open_revision(const char *panel, epd_chip_id chip, const char *settings)
{
    test_rig *rig = rig_new_bus(panel, settings, NULL);

    rig->profile->chip = chip;
    rig->panel = epd_panel_open(rig->bus, rig->profile, &err);
    assert_made(rig->panel, err);
    return rig;
}

/* By the IL3895's OTP map: 10 frames by default, and 20 above 20 C up to 25 C. */
static epd_otp_image ssd1673_image(size_t base, uint8_t frames)
{
    const uint8_t bytes[242] = {
        [0] = 0x11,  [16] = frames, [29] = 0x06, 0x19,         0x0B, [32] = 0x11, [48] = 20,
        [61] = 0x06, 0x19,          0x0B,        [224] = 0x40, 0x01, 0x19};
    epd_otp_image image = empty_image(EPD_CHIP_SSD1673);

    epd_otp_image_put(&image, base, bytes, sizeof bytes);
    return image;
}

/* What the panel holds, as far as it has addresses. Frees the rig. */
static epd_otp_image image_in(test_rig *rig)
{
    epd_otp_image *read = epd_panel_read_otp(rig->panel, &err);
    assert_made(read, err);

    epd_otp_image image = *read;
    image.origin = EPD_OTP_GIVEN;
    image.options.size = image.user_id.size = 0;
    if (image.mode_2) {
        image.extras.display.size = (uint8_t)(image.layout->options.size - 1);
        for (size_t i = 0; i < 5; i++)
            image.extras.display.bytes[1 + i] = (uint8_t)(image.mode_2 >> 8 * i);
    }
    epd_otp_image_free(read);
    rig_free(rig);
    return image;
}

static epd_otp_image factory_image(const char *panel)
{
    return strcmp(panel, SSD1673) == 0 ? ssd1673_image(0, 10) : image_in(rig_new(panel, ""));
}

static epd_status try_step(test_rig *rig, epd_otp_step step, int *code)
{
    epd_vpp vpp = {epd_vpp_external_source(rig->bus)};
    epd_status status = epd_otp_program(rig->panel, &step, &vpp, code, &err);

    assert_false(rig->bus->otp_allowed);
    return status;
}

static void burn(test_rig *rig, const epd_otp_image *image)
{
    assert_ok(try_step(rig, (epd_otp_step){.image = image}, NULL), err);
    if (image->extras.display.size)
        assert_ok(
            try_step(rig, (epd_otp_step){EPD_STEP_OPTIONS, .options = image->extras.display}, NULL),
            err);
    assert_false(epd_sim_vpp_on(rig->sim));
}

/* The report must contain `part`. */
static void assert_verdict(test_rig *rig, const epd_otp_image *image, epd_status expected,
                           const char *part)
{
    epd_otp_verification *verification = epd_panel_verify_otp(rig->panel, image, &err);

    assert_made(verification, err);
    json_t *json = epd_otp_verification_json(verification);
    char *text = json_dumps(json, 0);
    if (epd_otp_verification_status(verification, &err) != expected)
        test_fail("%s", text);
    assert_contains(text, part);
    free(text);
    json_decref(json);
    epd_otp_verification_free(verification);
}

static void every_controller_takes_an_image(void **state)
{
    for (size_t i = 0; rig_panels[i]; i++) {
        epd_otp_image image = factory_image(rig_panels[i]);
        bool timed = strcmp(rig_panels[i], SSD1673) == 0;
        epd_wiring wiring = epd_wiring_default();

        for (int wires = 3; wires <= 4; wires++) {
            wiring.three_wire = wires == 3;
            test_rig *rig = open_rig(rig_panels[i], "otp=blank", wiring);
            burn(rig, &image);
            assert_verdict(rig, &image, EPD_OK,
                           timed ? "\"read_back\": false" : "\"read_back\": true");
            rig_assert_no_violation(rig);
            rig_free(rig);
        }

        test_rig *rig = rig_new(rig_panels[i], "otp=blank fault=no-vpp");
        burn(rig, &image);
        assert_verdict(rig, &image, EPD_ERR_FAILED, timed ? "where record 1 takes" : "blank");
        rig_free(rig);
    }
}

static void every_starter_recipe_verifies(void **state)
{
    for (size_t i = 0; rig_panels[i]; i++) {
        test_rig *rig = rig_new(rig_panels[i], "otp=blank");
        epd_otp_image *image =
            epd_otp_image_load("starter", &(epd_otp_options){.profile = rig->profile}, NULL, &err);

        assert_made(image, err);
        burn(rig, image);
        assert_verdict(rig, image, EPD_OK, "\"passed\": true");
        rig_assert_no_violation(rig);
        epd_otp_image_free(image);
        rig_free(rig);
    }
}

static void a_weak_bit_is_found_with_its_address(void **state)
{
    static const char *const panels[] = {UC8151, UC8175, SSD1675, SSD1680};

    for (size_t i = 0; i < EPD_COUNT(panels); i++) {
        epd_otp_image image = factory_image(panels[i]);
        size_t at = (size_t)image.layout->records_at + image.layout->record_stride + 8;
        unsigned bit = 0;
        char settings[64], expected[32];

        while (image.bytes[at] == image.layout->blank)
            at++;
        while (!((image.bytes[at] ^ image.layout->blank) >> bit & 1))
            bit++;
        epd_format(settings, sizeof settings, "otp=blank weak_bit=%zu", 8 * at + bit);
        test_rig *rig = rig_new(panels[i], settings);
        burn(rig, &image);
        epd_format(expected, sizeof expected, "\"address\": %zu,", at);
        assert_verdict(rig, &image, EPD_ERR_FAILED, expected);
        rig_free(rig);
    }
}

static void the_ssd1673_has_a_second_chance(void **state)
{
    epd_otp_image first = ssd1673_image(0, 10), second = ssd1673_image(256, 5);
    test_rig *rig = rig_new(SSD1673, "otp=blank");

    burn(rig, &first);
    assert_verdict(rig, &second, EPD_ERR_FAILED, "timed refresh");
    assert_ok(try_step(rig, (epd_otp_step){.image = &second, .spare = true}, NULL), err);
    assert_verdict(rig, &second, EPD_OK, "levels and voltages");
    first = ssd1673_image(0, 20);
    assert_verdict(rig, &first, EPD_ERR_FAILED, "the edge at 20 C");
    rig_assert_no_violation(rig);
    rig_free(rig);
}

static void a_working_bank_is_kept_until_the_other_is_whole(void **state)
{
    epd_otp_image factory = factory_image(UC8175), spare = empty_image(EPD_CHIP_UC8175);

    epd_otp_image_put(&spare, 0x400, factory.bytes, 0x3F0);
    test_rig *rig = rig_new(UC8175, "fault=weak-bit");
    burn(rig, &spare);
    assert_verdict(rig, &spare, EPD_ERR_FAILED, "the controller uses bank 0");
    rig_free(rig);

    rig = rig_new(UC8175, "");
    burn(rig, &spare);
    assert_verdict(rig, &spare, EPD_OK, "bank 0, which the image does not fill");
    rig_assert_no_violation(rig);
    rig_free(rig);
}

static void the_uc8151d_spoils_its_first_bank_last(void **state)
{
    static const uint8_t bank[] = {0xA5, 0x02, 0x7F}, spoiled = 0;
    test_rig *rig = open_revision(UC8151, EPD_CHIP_UC8151D, "chip=uc8151d");
    epd_otp_image image = empty_image(EPD_CHIP_UC8151D);

    epd_otp_image_put(&image, 0x800, bank, sizeof bank);
    epd_otp_image_put(&image, 0, &spoiled, 1);
    burn(rig, &image);
    assert_int_equal(epd_sim_history_of(rig->sim).vpp_windows, 3);
    assert_verdict(rig, &image, EPD_OK, "bank 1");
    rig_assert_no_violation(rig);
    rig_free(rig);
}

static void the_ssd1675b_takes_an_image(void **state)
{
    test_rig *factory = open_revision(SSD1675, EPD_CHIP_SSD1675B, "chip=ssd1675b");
    test_rig *rig = open_revision(SSD1675, EPD_CHIP_SSD1675B, "chip=ssd1675b otp=blank");
    epd_otp_image image = image_in(factory);

    burn(rig, &image);
    assert_verdict(rig, &image, EPD_OK, "table read-back");
    rig_assert_no_violation(rig);
    rig_free(rig);
}

static void vcom_is_sensed_then_given_in_the_spare(void **state)
{
    static const char *const panels[] = {SSD1675, SSD1680};

    for (size_t i = 0; i < EPD_COUNT(panels); i++) {
        test_rig *rig = rig_new(panels[i], "otp=blank vcom=-1.5 noise=0");
        epd_otp_image image = empty_image(rig->profile->chip);
        epd_otp_step given = {EPD_STEP_VCOM, .vcom_code = 0x40}; /* -1.6 V */
        int code;

        assert_ok(try_step(rig, (epd_otp_step){EPD_STEP_VCOM, .sense = true}, &code), err);
        assert_near(epd_vcom_decode(rig->profile->chip, (uint8_t)code), -1.5, 0.06);
        assert_fails(try_step(rig, given, NULL), err, EPD_ERR_FAILED, "spare VCOM");
        given.spare = true;
        assert_ok(try_step(rig, given, NULL), err);
        image.extras = (epd_otp_extras){EPD_OTP_VCOM_GIVEN, 0x40};
        assert_verdict(rig, &image, EPD_OK, "VCOM");
        rig_assert_no_violation(rig);
        rig_free(rig);
    }

    test_rig *rig = rig_new(SSD1673, "otp=blank");
    int code;
    assert_ok(try_step(rig, (epd_otp_step){EPD_STEP_VCOM, .sense = true}, &code), err);
    assert_int_equal(code, -1);
    rig_assert_no_violation(rig);
    rig_free(rig);
}

static void stale_registers_are_not_burned(void **state)
{
    test_rig *rig = rig_new(SSD1680, "otp=blank");
    epd_otp_image image = {.layout = epd_otp_layout_of(EPD_CHIP_SSD1680),
                           .extras = {.display = {10},
                                      .user_id = {10, {0xCA, 0xFE}},
                                      .initial_code = {4, {1, 2, 3, 4}}}};
    const epd_otp_step code = {EPD_STEP_INITIAL_CODE, .initial_code = image.extras.initial_code};
    epd_vpp internal = {EPD_VPP_INTERNAL};

    rig->profile->setup[rig->profile->setup_count++] =
        (epd_setup_command){.opcode = 0x37, .bytes = {0, 0xFF}, .count = 10};
    assert_ok(epd_panel_reset(rig->panel, &err), err);
    assert_ok(
        try_step(rig, (epd_otp_step){EPD_STEP_OPTIONS, .user_id = image.extras.user_id}, NULL),
        err);
    assert_verdict(rig, &image, EPD_ERR_FAILED, "byte 0 of the initial code");
    assert_ok(epd_otp_program(rig->panel, &code, &internal, NULL, &err), err);
    assert_int_equal(epd_sim_history_of(rig->sim).vpp_windows, 1);
    assert_verdict(rig, &image, EPD_OK, "the user ID");
    rig_assert_no_violation(rig);
    rig_free(rig);
}

static void the_operator_is_asked_both_ways(void **state)
{
    epd_wiring wiring = epd_wiring_default();
    epd_otp_image image = factory_image(UC8175);

    wiring.vpp = EPD_PIN_NONE;
    test_rig *rig = open_rig(UC8175, "otp=blank vpp_by_hand=1", wiring);
    assert_fails(epd_vpp_check(&rig->panel->chip, EPD_VPP_OPERATOR, &err), err, EPD_ERR_FAILED,
                 "nobody");
    assert_fails(epd_vpp_check(&rig->panel->chip, EPD_VPP_INTERNAL, &err), err, EPD_ERR_FAILED,
                 "no internal");
    rig->console.answer = "off";
    assert_ok(epd_vpp_check(&rig->panel->chip, EPD_VPP_OPERATOR, &err), err);
    assert_fails(try_step(rig, (epd_otp_step){.image = &image}, NULL), err, EPD_ERR_FAILED,
                 "not started");
    assert_verdict(rig, &image, EPD_ERR_FAILED, "the OTP is blank");
    rig->console.answer = " ON";
    assert_fails(try_step(rig, (epd_otp_step){.image = &image}, NULL), err, EPD_ERR_FAILED,
                 "VPP is off");
    assert_contains(rig->console.notices, "switch it off now");
    assert_ok(epd_sim_set(rig->sim, "vpp_by_hand", "0", &err), err);
    assert_verdict(rig, &image, EPD_OK, "bank 0");
    rig_free(rig);
}

/* Reads the bytes by FTDI's AN_108. Returns the longest time that VPP can be on, in seconds. */
static double inspect_window(const uint8_t *bytes, size_t size, bool watches_busy)
{
    bool on = false, was_on = false, commanded = false;
    double us = 0, cycle_us = 0;

    assert_in_range(size, 1, 512);
    for (size_t at = 0, length; at < size; at += length) {
        uint8_t opcode = bytes[at];

        length = opcode == 0x81 || opcode == 0x87 ? 1 : 3;
        if (length == 1) {
            assert_true(was_on && !on);
            continue;
        }

        double count = (bytes[at + 1] | bytes[at + 2] << 8) + 1;
        if (opcode == 0x80) {
            on = bytes[at + 1] & 0x80;
            was_on |= on;
        } else if (opcode == 0x86) {
            cycle_us = count / 30;
        } else if (opcode == 0x13) {
            assert_true(on && us >= 10000 && bytes[at + 1] == 7 && bytes[at + 2] == 0xA1);
            commanded = true;
        } else {
            assert_true(opcode == 0x8F || (watches_busy && (opcode == 0x9C || opcode == 0x9D)));
            us += on ? 8 * count * cycle_us : 0;
        }
    }
    assert_true(commanded && !on);
    return us / 1e6;
}

static void the_window_is_one_write(void **state)
{
    for (int watches_busy = 0; watches_busy < 2; watches_busy++) {
        epd_wiring wiring = epd_wiring_default();
        epd_vpp vpp = {EPD_VPP_PIN};

        if (!watches_busy) {
            wiring.busy = 6;
            wiring.reset = 5;
        }
        test_rig *rig = open_rig(UC8175, "otp=blank", wiring);
        assert_ok(EPD_SPI_WRITE(rig->bus, &err, 0xA0, 0x00), err);
        assert_ok(EPD_SPI_WRITE(rig->bus, &err, 0x10, 0xA5), err);
        assert_ok(epd_bus_finish(rig->bus, &err), err);
        epd_buffer_clear(&rig->written);
        /* So that the write sets the clock, which the inspection needs to know. */
        epd_mpsse_bus_of(rig->bus)->engine.divisor = 0;

        unsigned long writes = epd_bus_traffic(rig->bus).commands.writes;
        assert_ok(epd_vpp_burn(&rig->panel->chip, &vpp, 0xA1, "the burn", false, &err), err);
        /* The first write only drains the engine. */
        assert_int_equal(epd_bus_traffic(rig->bus).commands.writes, writes + 2);
        assert_memory_equal(rig->written.bytes, "\x81\x87", 2);
        assert_near(inspect_window(rig->written.bytes + 2, rig->written.size - 2, watches_busy), 20,
                    0.2);
        assert_near(epd_sim_history_of(rig->sim).vpp_ms, watches_busy ? 50 : 20050, 10);
        rig_free(rig);
    }
}

static void a_fault_in_the_window_leaves_vpp_off(void **state)
{
    for (long transfer = 3; transfer <= 5; transfer++) {
        test_rig *rig = rig_new(SSD1675, "otp=blank");
        epd_vpp vpp = {EPD_VPP_PIN};

        assert_ok(epd_bus_finish(rig->bus, &err), err);
        if (transfer == 5)
            assert_ok(epd_sim_set(rig->sim, "fault", "busy-stuck", &err), err);
        else
            rig->fail_at = rig->transfers + transfer;
        epd_status status = epd_vpp_burn(&rig->panel->chip, &vpp, 0x36, "the burn", false, &err);
        assert_fails(epd_vpp_finish(&rig->panel->chip, &vpp, status, &err), err, EPD_ERR_DEVICE,
                     transfer == 5 ? "still active" : "USB glitch");
        assert_false(epd_sim_vpp_on(rig->sim) || vpp.may_be_on);
        assert_int_equal(vpp.windows, 1);
        rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_controller_takes_an_image),
        cmocka_unit_test(every_starter_recipe_verifies),
        cmocka_unit_test(a_weak_bit_is_found_with_its_address),
        cmocka_unit_test(the_ssd1673_has_a_second_chance),
        cmocka_unit_test(a_working_bank_is_kept_until_the_other_is_whole),
        cmocka_unit_test(the_uc8151d_spoils_its_first_bank_last),
        cmocka_unit_test(the_ssd1675b_takes_an_image),
        cmocka_unit_test(vcom_is_sensed_then_given_in_the_spare),
        cmocka_unit_test(stale_registers_are_not_burned),
        cmocka_unit_test(the_operator_is_asked_both_ways),
        cmocka_unit_test(the_window_is_one_write),
        cmocka_unit_test(a_fault_in_the_window_leaves_vpp_off),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
