/* Every descriptor is complete, and the drivers take their sizes from it. */
#include <unistd.h>

#include "chip/command.h"
#include "chip/diagnostics.h"
#include "panel/panel.h"
#include "support/rig.h"
#include "wave/model/registers.h"

static epd_error err;

static void each_family_has_its_operations(void **state)
{
    const epd_controller_family *family;

    (void)state;
    for (size_t i = 0; (family = epd_controller_family_at(i)); i++) {
        const epd_driver *driver = family->driver;

        assert_true(family->name && family->title && family->article && family->burn_commands);
        assert_true(driver->set_size && driver->load && driver->power_on && driver->refresh &&
                    driver->power_off && driver->sleep && driver->read_status &&
                    driver->diagnostics);
        assert_true(family->probe->is_status && family->probe->identify && family->probe->provoke);
        assert_non_null(family->otp);
    }
}

static bool lists_burn(const epd_burn_command *list, unsigned opcode)
{
    for (; list && list->effect; list++) {
        if (list->opcode == opcode)
            return true;
    }
    return false;
}

static void assert_commands_fit(const epd_controller *controller)
{
    size_t count = 0;

    for (unsigned opcode = 0; opcode <= UINT8_MAX; opcode++) {
        const epd_command *command = epd_command_at(controller->id, opcode);

        count += command != NULL;
        if (command && command->effects & EPD_EFFECT_BURN &&
            !lists_burn(controller->burn_commands, opcode) &&
            !lists_burn(controller->family->burn_commands, opcode))
            test_fail("the guard lacks the %s's 0x%02X", controller->names[0], opcode);
    }
    assert_true(count >= 20);

    const epd_codec *codec = epd_codec_of(controller->id);
    assert_int_equal(codec->chip, controller->id);
    assert_true(codec->unpack && codec->pack && codec->annotate && controller->family->properties);
    assert_in_range(epd_codec_table_size(codec) + codec->trailer_size, 1, EPD_BLOCK_MAX_BYTES);
    assert_in_range(codec->register_count, 1, EPD_WAVE_MAX_REGISTERS);
    for (size_t i = 0; i < codec->register_count; i++) {
        assert_non_null(epd_command_at(controller->id, codec->registers[i].opcode));
        assert_in_range(codec->registers[i].size, 1, EPD_REGISTER_MAX_BYTES);
    }
}

static void assert_evidence_is_whole(const epd_controller *controller)
{
    static const epd_operation needed[] = {EPD_OP_RESET, EPD_OP_REFRESH_OTP,
                                           EPD_OP_REFRESH_REGISTERS, EPD_OP_SET_VCOM,
                                           EPD_OP_CONTROLLER};

    /* One that lacks any of these must say why. */
    for (size_t i = 0; i < EPD_COUNT(needed); i++) {
        const epd_evidence *evidence = epd_evidence_of(controller->id, needed[i]);

        assert_true(evidence->level != EPD_EVIDENCE_NONE || evidence->unknown);
    }
    for (epd_operation operation = 0; operation < EPD_OP_END; operation++) {
        const epd_evidence *evidence = epd_evidence_of(controller->id, operation);

        assert_int_equal(!evidence->unknown, !evidence->if_wrong);
        assert_true(evidence->level != EPD_EVIDENCE_ASSUMED || evidence->unknown);
    }
    /* No controller gets a burn from a list that it shares. */
    for (const epd_evidence *row = controller->evidence[1]; row && row->operation != EPD_OP_END;
         row++)
        assert_false(row->operation >= EPD_OP_READ_OTP && row->operation <= EPD_OP_BLANK_CHECK);
}

static void each_descriptor_is_complete(void **state)
{
    const epd_controller *each;
    size_t count = 0;

    (void)state;
    for (; (each = epd_controller_at(count)); count++) {
        char path[EPD_PATH_SIZE];
        epd_chip_id parsed;

        assert_int_equal(each->id, count + 1);
        for (size_t i = 0; i < EPD_COUNT(each->names) && each->names[i]; i++) {
            assert_ok(epd_chip_parse(each->names[i], &parsed, &err), err);
            assert_int_equal(parsed, each->id);
        }
        epd_format(path, sizeof path, TEST_SOURCE_DIR "/core/controllers/%s/%s/%s.c",
                   each->family->name, each->names[0], each->names[0]);
        assert_int_equal(access(path, R_OK), 0);
        if (each->other_revision)
            assert_int_equal(epd_chip_other_revision(each->other_revision), each->id);

        assert_in_range(each->x_address_bytes, 1, 2);
        assert_in_range(each->y_address_bytes, 1, 2);
        assert_in_range(each->gates, 1, 1U << 8 * each->y_address_bytes);
        assert_in_range(each->sources, 8,
                        (each->x_in_pixels ? 1U : 8U) << 8 * each->x_address_bytes);
        assert_true(each->write_hz > 0 && each->read_hz >= 0 && each->temperature_steps_per_c > 0);
        assert_commands_fit(each);
        assert_evidence_is_whole(each);
    }
    assert_int_equal(count, EPD_CHIP_END - 1);
}

/* Loads a frame as if the panel's controller had these sizes, and looks for parameters on the wire.
 */
static void assert_sends(const char *panel, unsigned width, unsigned height, const char *first,
                         const char *second)
{
    test_rig *rig = rig_new(panel, "");
    epd_chip chip = rig->panel->chip;
    epd_controller large = *chip.controller;
    epd_profile profile = *chip.profile;
    uint8_t planes[2] = {0};
    const epd_frame frame = {.old_plane = planes,
                             .new_plane = planes + 1,
                             .plane_size = 1,
                             .window = {600, 300, 200, 100}};

    large.x_address_bytes = large.y_address_bytes = 2;
    large.x_in_pixels = true;
    profile.first_source = 0;
    profile.width = width;
    profile.height = height;
    chip.controller = &large;
    chip.profile = &profile;
    chip.forced_temperature_c = 25;
    assert_ok(epd_chip_reset(&chip, &err), err);
    assert_ok(chip.driver->load(&chip, &frame, &err), err);
    assert_ok(epd_bus_finish(rig->bus, &err), err);
    assert_non_null(memmem(rig->written.bytes, rig->written.size, first, 4));
    assert_non_null(memmem(rig->written.bytes, rig->written.size, second, 4));
    rig_free(rig);
}

static void addresses_are_as_wide_as_the_descriptor_says(void **state)
{
    (void)state;
    /* SSD1677, 0x44 and 0x45 after a reset: 0 to 0x3BF and 0 to 0x2A7, low bytes first. */
    assert_sends("WAA0213", 960, 680, "\x00\x00\xBF\x03", "\x00\x00\xA7\x02");
    /* UC8179, 0x61: 800 and 480, high bytes first. Then the window, from 600 to 799. */
    assert_sends("GDEW0213", 800, 480, "\x03\x20\x01\xE0", "\x02\x58\x03\x1F");
}

static bool names_a_part(const char *text)
{
    return text && (strstr(text, "SSD1") || strstr(text, "UC8") || strstr(text, "IL3") ||
                    strstr(text, "GDE"));
}

/* Such words belong in a descriptor's `notes`, or they turn up on another controller's page. */
static void shared_commands_name_no_part(void **state)
{
    const epd_controller *a, *b;

    (void)state;
    for (size_t i = 0; (a = epd_controller_at(i)); i++) {
        for (unsigned opcode = 0; opcode <= UINT8_MAX; opcode++) {
            const epd_command *command = epd_controller_command(a, opcode);

            for (size_t j = 0; command && j < i; j++) {
                b = epd_controller_at(j);
                if (epd_controller_command(b, opcode) == command && names_a_part(command->note))
                    fail_msg("%s and %s: %s", a->names[0], b->names[0], command->note);
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_family_has_its_operations),
        cmocka_unit_test(each_descriptor_is_complete),
        cmocka_unit_test(shared_commands_name_no_part),
        cmocka_unit_test(addresses_are_as_wide_as_the_descriptor_says),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
