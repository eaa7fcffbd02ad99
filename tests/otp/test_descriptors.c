/* The OTP part of the descriptors: what they state, and the refusal of what they leave out. */
#include <jansson.h>

#include "controllers/otp.h"
#include "epdlab/otp_burn.h"
#include "otp/burn/program.h"
#include "panel/panel.h"
#include "support/rig.h"

#define UC8151 "GDEW0213Z16"
#define SSD1673 "SW0213E-SV01"
#define SSD1680 "WAA0213A2BNA6NXXX000"

static epd_error err;

/* A descriptor that a test may change. */
typedef struct {
    epd_controller controller;
    epd_controller_otp otp;
} variant;

static void copy_descriptor(variant *copy, epd_chip_id chip)
{
    copy->controller = *epd_controller_of(chip);
    copy->otp = *copy->controller.otp;
    copy->controller.otp = &copy->otp;
}

static bool has(const epd_controller *controller, epd_operation operation)
{
    const epd_profile profile = {.chip = controller->id};

    return epd_chip_has(&(epd_chip){.profile = &profile, .controller = controller}, operation);
}

static void descriptors_fit_their_evidence(void **state)
{
    const epd_controller *each;

    for (size_t i = 0; (each = epd_controller_at(i)); i++) {
        const epd_otp_layout *layout = epd_otp_layout_of(each->id);
        epd_otp_read_method method = epd_otp_read_method_of(each);

        assert_int_equal(method == EPD_OTP_READ_RAW, has(each, EPD_OP_READ_OTP));
        if (method != EPD_OTP_READ_RAW)
            assert_int_equal(method == EPD_OTP_READ_TABLES, has(each, EPD_OP_READ_WAVEFORM));
        assert_int_equal(epd_otp_require_burn(each, &err) == EPD_OK,
                         has(each, EPD_OP_BURN_WAVEFORMS));
        assert_int_equal(!layout, !each->otp);
        if (!layout)
            continue;

        size_t last_bank = (size_t)(layout->banks - 1) * layout->bank_stride;
        assert_int_equal(layout->chip, each->id);
        assert_in_range(layout->size, 1, EPD_OTP_MAX_SIZE);
        assert_in_range(layout->banks, 1, EPD_OTP_MAX_BANKS);
        assert_true(last_bank + layout->ranges.at + layout->ranges.size <= layout->size);
        assert_true(epd_otp_record_address(layout, layout->banks - 1U, layout->records) <=
                    layout->size);
        assert_true(!layout->record_stride || epd_otp_record_size(layout) <= layout->record_stride);
        assert_true(layout->defaults.size <= EPD_OTP_FIELD_BYTES);
    }
}

static void no_layout(variant *v)
{
    v->controller.otp = NULL;
}

static void no_voltage(variant *v)
{
    v->otp.burn.vpp_v = 0;
}

static void no_program_mode(variant *v)
{
    v->otp.program_mode.opcode = 0;
}

static void no_blank_value(variant *v)
{
    v->otp.layout.blank = 0;
}

static void no_dummy_rule(variant *v)
{
    v->otp.read.dummy = 0;
}

static void no_read(variant *v)
{
    v->otp.read.method = EPD_OTP_READ_NONE;
}

static void no_marker(variant *v)
{
    v->otp.read.marker_size = 0;
}

static void no_window(variant *v)
{
    v->otp.burn.row_bytes = 0;
}

static void no_spare_bit(variant *v)
{
    v->otp.layout.options.spare_bank_bit = 0;
}

static const struct {
    const char *panel;
    void (*remove)(variant *v);
    const char *reason;
} omissions[] = {
    {UC8151, no_layout, "layout"},
    {SSD1680, no_layout, "layout"},
    {UC8151, no_voltage, "programming voltage"},
    {SSD1680, no_voltage, "programming voltage"},
    {UC8151, no_program_mode, "program-mode command"},
    {UC8151, no_blank_value, "blank value"},
    {UC8151, no_dummy_rule, "sequence to read"},
    {SSD1680, no_read, "sequence to read"},
    {SSD1673, no_marker, "sequence to read"},
    {SSD1680, no_window, "RAM window"},
    {SSD1673, no_spare_bit, "select a spare"},
};

static void a_step_sends_nothing_without_a_whole_descriptor(void **state)
{
    for (size_t i = 0; i < sizeof omissions / sizeof *omissions; i++) {
        test_rig *rig = rig_new(omissions[i].panel, "otp=blank");
        epd_otp_image *image = epd_otp_image_new(rig->profile->chip, (uint8_t[]){0x5A}, 1, &err);
        epd_vpp vpp = {EPD_VPP_PIN};
        long transfers = rig->transfers;
        variant v;

        copy_descriptor(&v, rig->profile->chip);
        omissions[i].remove(&v);
        rig->panel->chip.controller = &v.controller;
        assert_fails(epd_otp_program(rig->panel, &(epd_otp_step){.image = image}, &vpp, NULL, &err),
                     err, EPD_ERR_UNSUPPORTED, omissions[i].reason);
        assert_int_equal(rig->transfers, transfers);
        assert_int_equal(vpp.windows, 0);
        epd_otp_image_free(image);
        rig_free(rig);
    }
}

static void a_plan_and_a_burn_say_what_is_missing(void **state)
{
    const epd_otp_burn_options options = {.user_id = "01", .yes = true, .accept_unverified = true};

    for (size_t i = 0; i < sizeof omissions / sizeof *omissions; i++) {
        const epd_bench_options choices = {
            .panel = omissions[i].panel, .sim = true, .allow_otp = true};
        epd_bench *bench = epd_bench_new(&choices, NULL, &err);
        assert_made(bench, err);
        epd_panel *panel = epd_bench_panel(bench, &err);
        json_t *result;
        variant v;

        assert_made(panel, err);
        copy_descriptor(&v, panel->chip.profile->chip);
        omissions[i].remove(&v);
        panel->chip.controller = &v.controller;
        assert_fails(epd_bench_plan_otp(bench, NULL, &options, &result, &err), err,
                     EPD_ERR_UNSUPPORTED, omissions[i].reason);
        assert_fails(epd_bench_burn_otp(bench, NULL, &options, &result, &err), err,
                     EPD_ERR_UNSUPPORTED, omissions[i].reason);
        assert_null(result);
        assert_ok(epd_bench_close(bench, &err), err);
    }
}

static void a_controller_without_a_burn_can_still_be_read(void **state)
{
    test_rig *rig = rig_new(SSD1680, "");
    variant v;

    copy_descriptor(&v, EPD_CHIP_SSD1680);
    memset(&v.otp.burn, 0, sizeof v.otp.burn);
    rig->panel->chip.controller = &v.controller;

    epd_otp_content *content = epd_panel_read_waveforms(rig->panel, NULL, &err);
    assert_made(content, err);
    assert_non_null(epd_otp_content_range(content, 0)->waveform);
    epd_otp_content_free(content);
    no_layout(&v);
    assert_null(epd_panel_read_waveforms(rig->panel, NULL, &err));
    assert_contains(err.message, "layout of the ssd1680's OTP is not known");
    rig_free(rig);
}

/* The virtual UC8151 sends a dummy byte, then the check code. A descriptor without the dummy byte,
 * as the UC8179's would be, must therefore find that code at address 1. */
static void a_raw_read_follows_the_descriptor(void **state)
{
    for (size_t dummy = 0; dummy < 2; dummy++) {
        test_rig *rig = rig_new(UC8151, "");
        epd_chip chip = rig->panel->chip;
        variant v;

        copy_descriptor(&v, EPD_CHIP_UC8151);
        v.otp.layout.size = 8192;
        v.otp.read.dummy = dummy ? EPD_OTP_DUMMY_BYTE : EPD_OTP_NO_DUMMY_BYTE;
        chip.controller = &v.controller;

        epd_otp_image image = {.layout = &v.otp.layout};
        assert_ok(v.controller.family->otp->read_raw(&chip, &image, &err), err);
        assert_true(epd_otp_image_knows(&image, 0, 8192));
        assert_int_equal(image.bytes[1 - dummy], 0xA5);
        assert_int_not_equal(image.bytes[dummy], 0xA5);
        rig_free(rig);
    }
}

static void the_first_controllers_agree_only_with_themselves(void **state)
{
    for (epd_chip_id a = EPD_CHIP_UNKNOWN; a <= EPD_CHIP_SSD1680; a++) {
        for (epd_chip_id b = EPD_CHIP_UNKNOWN; b <= EPD_CHIP_SSD1680; b++)
            assert_int_equal(epd_otp_burns_agree(a, b), a == b && a != EPD_CHIP_UNKNOWN);
    }
}

/* A copy under another name agrees, until `change` is made to it. */
#define assert_breaks_agreement(original, change)                                                  \
    do {                                                                                           \
        variant v;                                                                                 \
        copy_descriptor(&v, original);                                                             \
        v.controller.id = v.otp.layout.chip = EPD_CHIP_END;                                        \
        v.otp.layout.unknown = "another doubt";                                                    \
        assert_true(epd_otp_descriptors_agree(epd_controller_of(original), &v.controller));        \
        v.otp.change;                                                                              \
        assert_false(epd_otp_descriptors_agree(epd_controller_of(original), &v.controller));       \
        assert_false(epd_otp_descriptors_agree(&v.controller, epd_controller_of(original)));       \
    } while (0)

static void one_difference_ends_an_agreement(void **state)
{
    /* The SSD1619A has the SSD1675's map and sequences, and stages rows of 50 bytes. */
    assert_breaks_agreement(EPD_CHIP_SSD1675, burn.row_bytes = 50);
    assert_breaks_agreement(EPD_CHIP_SSD1675, burn.rows = 300);
    assert_breaks_agreement(EPD_CHIP_SSD1675, layout.record_stride = 75);
    assert_breaks_agreement(EPD_CHIP_SSD1680, layout.options.version.at = 6);
    assert_breaks_agreement(EPD_CHIP_UC8151D, burn.vpp_v = 8.25);
    assert_breaks_agreement(EPD_CHIP_UC8151D, burn.vpp_v = 0);
    assert_breaks_agreement(EPD_CHIP_UC8151D, read.dummy = EPD_OTP_NO_DUMMY_BYTE);
    assert_breaks_agreement(EPD_CHIP_UC8151, program_mode.parameter = 0);
    assert_breaks_agreement(EPD_CHIP_UC8151, layout.keep_out[0].size = 8);
    assert_breaks_agreement(EPD_CHIP_UC8151, layout.default_registers++);
    assert_breaks_agreement(EPD_CHIP_UC8151,
                            layout.header = epd_otp_layout_of(EPD_CHIP_UC8175)->header);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(descriptors_fit_their_evidence),
        cmocka_unit_test(a_step_sends_nothing_without_a_whole_descriptor),
        cmocka_unit_test(a_plan_and_a_burn_say_what_is_missing),
        cmocka_unit_test(a_controller_without_a_burn_can_still_be_read),
        cmocka_unit_test(a_raw_read_follows_the_descriptor),
        cmocka_unit_test(the_first_controllers_agree_only_with_themselves),
        cmocka_unit_test(one_difference_ends_an_agreement),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
