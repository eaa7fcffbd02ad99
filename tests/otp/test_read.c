/* Reading OTP on the virtual bench, whose controllers share no layout with the reader. */
#include "controllers/solomon/solomon.h"
#include "epdlab/otp.h"
#include "panel/panel.h"
#include "support/rig.h"

/* The refresh's time, and the ink that it leaves. */
static double play(test_rig *rig, const epd_otp_range *range, bool from_otp, double celsius,
                   uint8_t **ink, size_t *size)
{
    epd_show_options options = {.waveform = from_otp ? NULL : range->waveform,
                                .differential = from_otp && range->differential};
    epd_image_target target = epd_profile_image_target(rig->profile, range->waveform);
    const char *pattern = lround(celsius) % 2 ? "checker" : "card";
    epd_refresh refresh;
    epd_error err;
    epd_image *image = epd_image_load(pattern, &target, NULL, NULL, &err);

    assert_made(image, err);
    assert_ok(epd_panel_force_temperature(rig->panel, celsius, &err), err);
    assert_ok(epd_panel_show(rig->panel, image, &options, &refresh, &err), err);
    epd_image_free(image);
    assert_ok(epd_sim_save_picture(rig->sim, test_path("ink.png"), &err), err);
    *ink = epd_file_read(test_path("ink.png"), 1 << 20, size, &err);
    assert_made(*ink, err);
    return refresh.busy_ms;
}

/* Two like panels go through the same history, one from OTP and one from the files: at each range's
 * cold end on three wires, and at its hot end on four. */
static void replay(const char *panel, bool three_wire)
{
    epd_wiring wiring = epd_wiring_default();
    const epd_otp_range *range;
    test_rig *rigs[2];
    epd_error err;

    wiring.three_wire = three_wire;
    for (size_t i = 0; i < 2; i++) {
        rigs[i] = rig_new_bus(panel, "", &wiring);
        rigs[i]->panel = epd_panel_open(rigs[i]->bus, rigs[i]->profile, &err);
        assert_made(rigs[i]->panel, err);
    }
    epd_otp_content *content =
        epd_panel_read_waveforms(rigs[0]->panel, &(epd_otp_query){.all = true}, &err);
    assert_made(content, err);
    rig_assert_no_violation(rigs[0]);
    assert_non_null(epd_otp_content_range(content, 1));
    for (size_t i = 0; (range = epd_otp_content_range(content, i)); i++) {
        double step = range->record < 0 ? 1.0 / 16 : 1;
        double celsius = three_wire ? range->min_c + step : fmin(range->max_c, 127);
        epd_otp_range saved = *range;
        uint8_t *inks[2];
        size_t sizes[2];

        assert_ok(epd_wave_save(range->waveform, test_path("w.lut"), EPD_FILE_REPLACE, &err), err);
        saved.waveform = epd_wave_load(test_path("w.lut"), NULL, NULL, &err);
        assert_made(saved.waveform, err);

        double otp_ms = play(rigs[0], range, true, celsius, &inks[0], &sizes[0]);
        assert_near(play(rigs[1], &saved, false, celsius, &inks[1], &sizes[1]), otp_ms, 0.5);
        if (sizes[0] != sizes[1] || memcmp(inks[0], inks[1], sizes[0]) != 0)
            test_fail("%s: %s leaves other ink than OTP does", panel, range->name);
        free(inks[0]);
        free(inks[1]);
        epd_wave_free(saved.waveform);
    }
    epd_otp_content_free(content);
    rig_free(rigs[0]);
    rig_free(rigs[1]);
}

static void each_waveform_plays_as_otp_does(void **state)
{
    (void)state;
    for (size_t i = 0; rig_panels[i]; i++) {
        for (int wires = 3; wires <= 4 && strcmp(rig_panels[i], "SW0213E-SV01") != 0; wires++)
            replay(rig_panels[i], wires == 3);
    }
}

static void refuses(const char *panel, const char *settings, epd_status status, const char *part)
{
    test_rig *rig = rig_new(panel, settings);
    epd_error err;

    assert_null(epd_panel_read_waveforms(rig->panel, NULL, &err));
    assert_fails(err.status, err, status, part);
    rig_free(rig);
}

static void tells_blank_from_unwired(void **state)
{
    (void)state;
    refuses("GDEW0102", "otp=blank", EPD_ERR_FAILED, "OTP is blank");
    refuses("GDEH", "otp=blank", EPD_ERR_FAILED, "OTP is blank");
    refuses("GDEW0102", "otp=blank fault=sda-open", EPD_ERR_DEVICE, "SDA");
    refuses("WAA", "fault=sda-open", EPD_ERR_DEVICE, "SDA");
    refuses("GDEH", "chip=ssd1675b", EPD_ERR_FAILED, "ssd1675b");
    refuses("SW", "", EPD_ERR_UNSUPPORTED, "this controller has no");
}

/* By the sequence in the SSD1675's datasheet. */
static void burn_virtual_ssd1675(test_rig *rig, const uint8_t *otp, size_t size)
{
    epd_chip *chip = &rig->panel->chip;
    epd_error err;

    epd_bus_allow_otp(rig->bus, true);
    epd_bus_set_vpp(rig->bus, true);
    assert_ok(epd_chip_reset(chip, &err), err);
    assert_ok(epd_solomon_run_stages(chip, 0x80, "clock on", &err), err);
    assert_ok(EPD_SPI_WRITE(rig->bus, &err, 0x11, 0x03), err);
    assert_ok(EPD_SPI_WRITE(rig->bus, &err, 0x44, 0x00, 0x13), err);
    assert_ok(EPD_SPI_WRITE(rig->bus, &err, 0x45, 0x00, 0x00, 0x27, 0x01), err);
    assert_ok(epd_solomon_write_plane(chip, 0x24, otp, size, &err), err);
    assert_ok(epd_solomon_rewind(chip, &err), err);
    assert_ok(epd_spi_write(rig->bus, 0x30, NULL, 0, &err), err);
    assert_ok(epd_busy_wait(rig->bus, "burn", 60000, &err), err);
    epd_bus_set_vpp(rig->bus, false);
    epd_bus_allow_otp(rig->bus, false);
}

/* An overlap, a gap, edges between whole degrees, and two edges within one degree. */
static void finds_edges_and_gaps(void **state)
{
    static const uint8_t entries[][3] = {
        {0x5D, 0x1F, 0x0A}, /* -10.1875 to 10.0625 */
        {0xA1, 0x50, 0x0A}, /* 10.0625 to 10.3125 */
        {0x40, 0x01, 0x28}, /* 20 to 40 */
        {0x90, 0x71, 0x1E}, /* 25 to 30.4375, which wins */
    };
    static const double wanted[][3] = {{-10.1875, 10.0625, 10},
                                       {10.0625, 10.3125, 11},
                                       {20, 25, 12},
                                       {25, 30.4375, 13},
                                       {30.4375, 40, 12}};
    uint8_t otp[1975] = {0};
    test_rig *rig = rig_new("GDEH", "otp=blank");
    epd_error err;

    (void)state;
    for (size_t i = 0; i < EPD_COUNT(entries); i++) {
        otp[76 * i + 35] = (uint8_t)(10 + i);
        memcpy(otp + 1900 + 3 * i, entries[i], 3);
    }
    burn_virtual_ssd1675(rig, otp, sizeof otp);

    epd_otp_image *image = epd_panel_read_otp(rig->panel, &err);
    assert_made(image, err);
    assert_int_equal(epd_otp_image_origin(image), EPD_OTP_RECOVERED);
    assert_false(epd_otp_image_knows(image, 76 * EPD_COUNT(wanted), 1));
    epd_otp_content *content = epd_otp_decode(image, EPD_COLOURS_BW, &err);
    assert_made(content, err);
    assert_null(epd_otp_content_range(content, EPD_COUNT(wanted)));
    for (size_t i = 0; i < EPD_COUNT(wanted); i++) {
        const epd_otp_range *range = epd_otp_content_range(content, i);

        assert_non_null(range);
        assert_near(range->min_c, wanted[i][0], 0);
        assert_near(range->max_c, wanted[i][1], 0);
        assert_int_equal(epd_wave_frames(range->waveform), (unsigned long)wanted[i][2]);
    }
    assert_null(epd_otp_content_find(content, 20, false));
    epd_otp_content_free(content);
    epd_otp_image_free(image);
    rig_free(rig);
}

static long long_replies_left;
static bool keeps_flipping;

static epd_status flip_one_bit(epd_link *link, uint8_t *bytes, size_t capacity, size_t *count,
                               epd_error *err)
{
    epd_link *bench = epd_sim_link(((test_rig *)link)->sim);

    EPD_TRY(bench->ops->read(bench, bytes, capacity, count, err));
    if (*count != 76 && *count <= 400)
        return EPD_OK;
    if (long_replies_left == 0 || (long_replies_left < 0 && keeps_flipping))
        bytes[40 + -long_replies_left % 31] ^= 0x10;
    long_replies_left--;
    return EPD_OK;
}

static void reads_must_agree(void **state)
{
    static const char *const panels[] = {"GDEW0102", "GDEH"};

    (void)state;
    for (size_t i = 0; i < EPD_COUNT(panels); i++) {
        test_rig *rig = rig_new(panels[i], "");
        epd_link_ops ops = *rig->link.ops;
        epd_error err;

        ops.read = flip_one_bit;
        rig->link.ops = &ops;
        long_replies_left = 3;
        keeps_flipping = i == 0; /* a raw read gets over one wrong reply */
        assert_null(epd_panel_read_otp(rig->panel, &err));
        assert_fails(err.status, err, EPD_ERR_DEVICE, "disagree");
        rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_waveform_plays_as_otp_does),
        cmocka_unit_test(tells_blank_from_unwired),
        cmocka_unit_test(finds_edges_and_gaps),
        cmocka_unit_test(reads_must_agree),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
