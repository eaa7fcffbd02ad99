/* The probe on every controller, with every fault, in both bus modes. */
#include <jansson.h>

#include "chip/command.h"
#include "chip/probe.h"
#include "epdlab/diagnostics.h"
#include "epdlab/file.h"
#include "panel/panel.h"
#include "support/bench.h"
#include "support/rig.h"

/* The smallest glass, which any controller can drive. */
#define PANEL "GDEW0102I4FC"

/* From the datasheets: reads, measurements and volatile memory, each of one family alone. */
static const uint8_t harmless[] = {0x13, 0x40, 0x51, 0x70, 0x71, 0x72,
                                   0x1A, 0x1B, 0x2F, 0x32, 0x33, 0x47};

/* To measure the RAM. Some mean other things to the other family, so they may be sent only once the
 * LUT or the temperature has read back. */
static const uint8_t after_an_echo[] = {0x12, 0x24, 0x27, 0x4F};

/* To try the length of 0x61, once an UltraChip controller has answered twice. */
static const uint8_t size_trial[] = {0x10, 0x61}, size_bytes[] = {0x03, 0x0C, 0x18};

/* Parameters, which become opcodes if D/C fails: filler, and the bytes of the rows' numbers. */
static bool is_filler(unsigned byte)
{
    return byte == 0xD0 || (byte >= 0xD3 && byte <= 0xDF);
}
static const uint8_t row_bytes[] = {0x00, 0x01, 0x27, 0x5F, 0xC7};

/* What a controller makes of the MPSSE bytes, worked out here from AN_108. */
typedef struct {
    bool three_wire, floats_high;
    uint8_t pins;
    unsigned word, bits;
    bool commands[256], parameters[256], last_took_parameters[256];
    uint8_t last, last_other; /* the latter is not of after_an_echo */
    bool measured_row;
} listener;

static void hear_bit(listener *chip, bool bit)
{
    if (chip->pins & PIN_CS)
        return;
    chip->word = chip->word << 1 | bit;
    if (++chip->bits < (chip->three_wire ? 9U : 8U))
        return;
    uint8_t byte = (uint8_t)chip->word;
    if (chip->three_wire ? chip->word & 0x100 : chip->pins & PIN_DC) {
        chip->last_took_parameters[chip->last] = true;
        if (chip->last == 0x61 && memchr(size_bytes, byte, sizeof size_bytes))
            byte = 0xFF;
        chip->parameters[byte] |= chip->last != 0x4F || !memchr(row_bytes, byte, sizeof row_bytes);
    } else if ((chip->last_other == 0x33 || (chip->last_other == 0x1B && chip->commands[0x1A])) &&
               memchr(after_an_echo, byte, sizeof after_an_echo)) {
        chip->measured_row = true;
        chip->last = byte;
    } else {
        chip->commands[byte] = true;
        chip->last = chip->last_other = byte;
    }
    chip->word = chip->bits = 0;
}

static size_t hear_shift(listener *chip, const uint8_t *at)
{
    size_t count = at[1] + 256U * at[2] + 1;
    bool writes = at[0] & 0x10;

    for (size_t bit = 0; bit < 8 * count; bit++)
        hear_bit(chip, writes ? at[3 + bit / 8] << bit % 8 & 0x80 : chip->floats_high);
    return 3 + (writes ? count : 0);
}

static size_t hear_command(listener *chip, const uint8_t *at)
{
    switch (at[0]) {
    case 0x11:
    case 0x20:
    case 0x31:
        return hear_shift(chip, at);
    case 0x13:
        for (int bit = 0; bit <= at[1]; bit++)
            hear_bit(chip, at[2] << bit & 0x80);
        return 3;
    case 0x80:
        chip->pins = at[1];
        assert_false(chip->pins & PIN_VPP);
        if (chip->pins & PIN_CS)
            chip->word = chip->bits = 0;
        return 3;
    case 0x8F:
        assert_true(chip->pins & PIN_CS);
        return 3;
    case 0x86:
        return 3;
    default:
        assert_non_null(memchr("\x81\x84\x85\x87\x8A\x8D\x97\xAA\xAB", at[0], 9));
        return 1;
    }
}

static listener listen_to(const test_rig *rig, bool three_wire, bool floats_high)
{
    listener chip = {.three_wire = three_wire, .floats_high = floats_high, .pins = PIN_CS};

    for (size_t at = 0; at < rig->written.size;)
        at += hear_command(&chip, rig->written.bytes + at);
    return chip;
}

static epd_status read_and_watch(epd_link *link, uint8_t *bytes, size_t capacity, size_t *count,
                                 epd_error *err)
{
    epd_sim *sim = ((test_rig *)link)->sim;

    assert_false(epd_sim_high_voltage(sim));
    return epd_sim_link(sim)->ops->read(epd_sim_link(sim), bytes, capacity, count, err);
}

static void add_file(epd_buffer *all, const char *name, const void *until, size_t until_size)
{
    epd_error err;
    size_t size;
    uint8_t *bytes = epd_file_read(test_path(name), 1 << 24, &size, &err);

    assert_made(bytes, err);
    const uint8_t *end = until ? memmem(bytes, size, until, until_size) : bytes + size;
    assert_non_null(end);
    epd_buffer_add(all, bytes, (size_t)(end - bytes));
    free(bytes);
}

/* The state file has the OTP before the film, whose hidden charges drift as time passes. */
static epd_buffer otp_and_ink(test_rig *rig)
{
    static const uint8_t film_header[] = {1, 0, 0, 0, 80, 0, 0, 0, 128, 0, 0, 0};
    epd_buffer all = {0};
    epd_error err;

    assert_ok(epd_sim_save(rig->sim, &err), err);
    add_file(&all, "state", film_header, sizeof film_header);
    assert_ok(epd_sim_save_picture(rig->sim, test_path("ink.png"), &err), err);
    add_file(&all, "ink.png", NULL, 0);
    return all;
}

static void assert_unchanged(test_rig *rig, epd_buffer before)
{
    epd_buffer after = otp_and_ink(rig);

    assert_int_equal(before.size, after.size);
    assert_memory_equal(before.bytes, after.bytes, before.size);
    epd_buffer_free(&before);
    epd_buffer_free(&after);
}

/* With VPP connected throughout, so that a burn would take. */
static test_rig *rig_with(epd_chip_id chip, bool strapped_three, bool spoken_three)
{
    test_rig *rig = rig_new_bus(PANEL, "", NULL);
    epd_wiring wiring = epd_wiring_default();
    char settings[64];
    epd_error err;

    epd_bus_close(rig->bus);
    epd_sim_free(rig->sim);
    (void)remove(test_path("state"));
    epd_format(settings, sizeof settings, "chip=%s vpp_by_hand=1", epd_chip_name(chip));
    rig->sim = bench_try((epd_sim_config){.profile = rig->profile,
                                          .state_path = test_path("state"),
                                          .three_wire = strapped_three},
                         settings, &err);
    assert_made(rig->sim, err);
    wiring.three_wire = spoken_three;
    rig->bus = epd_bus_open(&rig->link, &wiring, NULL, &err);
    assert_made(rig->bus, err);
    return rig;
}

static void finish(test_rig *rig)
{
    bench_set(rig->sim, "vpp_by_hand", "0");
    rig_free(rig);
}

static epd_probe probe_watched(test_rig *rig, bool may_power)
{
    const epd_link_ops *usual = rig->link.ops;
    epd_link_ops watching = *usual;
    epd_probe probe;
    epd_error err;

    watching.read = read_and_watch;
    if (!may_power)
        rig->link.ops = &watching;
    assert_ok(epd_identify(rig->bus, NULL, &probe, &err), err);
    rig->link.ops = usual;
    assert_false(epd_sim_high_voltage(rig->sim));
    return probe;
}

static void assert_findings(const epd_probe *probe, epd_chip_id chip, const char *fault)
{
    bool solomon = epd_chip_family(chip) == EPD_FAMILY_SOLOMON;
    const char *line = "ok", *busy = chip == EPD_CHIP_SSD1673 ? "idle" : "ok";
    epd_error err;

    if (epd_controller_of(chip)->read_hz == 0) {
        assert_int_equal(epd_probe_chip(probe), EPD_CHIP_UNKNOWN);
        assert_fails(epd_probe_status(probe, &err), err, EPD_ERR_DEVICE,
                     strncmp(fault, "sda-", 4) == 0 ? "wiring" : "cannot be read over SPI");
        return;
    }
    if (strncmp(fault, "sda-", 4) == 0) {
        line = strcmp(fault, "sda-open") == 0 ? "open" : "stuck_low";
        busy = "unknown";
        chip = EPD_CHIP_UNKNOWN;
    } else if (strncmp(fault, "busy-", 5) == 0) {
        busy = solomon || strcmp(fault, "busy-open") == 0 ? "open_or_stuck_high" : "stuck_low";
    }
    assert_string_equal(probe->findings[EPD_PROBE_ADAPTER].observed, "ok");
    assert_string_equal(probe->findings[EPD_PROBE_DATA_LINE].observed, line);
    assert_string_equal(probe->findings[EPD_PROBE_BUSY].observed, busy);
    assert_int_equal(epd_probe_chip(probe), chip);
    bool wiring = strncmp(fault, "sda-", 4) == 0 || strncmp(fault, "busy-", 5) == 0;
    assert_int_equal(epd_probe_status(probe, &err), wiring ? EPD_ERR_DEVICE : EPD_OK);
}

static void every_chip_fault_and_bus_mode(void **state)
{
    static const char *const faults[] = {"none",      "broken",      "no-hv",         "busy-stuck",
                                         "busy-open", "sda-open",    "sda-stuck-low", "no-vpp",
                                         "weak-bit",  "low-contrast"};

    (void)state;
    for (int each = 2 * EPD_CHIP_UC8151; each < 2 * EPD_CHIP_END; each++) {
        epd_chip_id chip = (epd_chip_id)(each / 2);
        test_rig *rig = rig_with(chip, each % 2, each % 2);
        epd_buffer before = otp_and_ink(rig);

        bench_set(rig->sim, "vpp_by_hand", "0");
        probe_watched(rig, false);
        /* The SSD1681 shows itself by the lack of a row that its window after a reset has. */
        if (chip != EPD_CHIP_SSD1681)
            rig_assert_no_violation(rig);
        bench_set(rig->sim, "vpp_by_hand", "1");
        for (size_t i = 0; i < EPD_COUNT(faults); i++) {
            bench_set(rig->sim, "fault", "none");
            bench_set(rig->sim, "fault", faults[i]);
            epd_probe probe =
                probe_watched(rig, epd_controller_of(chip)->ultrachip.may_measure_without_busy &&
                                       strcmp(faults[i], "busy-open") == 0);
            assert_findings(&probe, chip, faults[i]);
        }
        assert_unchanged(rig, before);
        listener heard = listen_to(rig, each % 2, true);
        assert_true(heard.commands[0x71] && heard.commands[0x2F] && heard.parameters[0xFF]);
        assert_true(!heard.measured_row || epd_chip_family(chip) == EPD_FAMILY_SOLOMON);
        for (int byte = 0; byte < 256; byte++) {
            /* The last try at a UC8151 whose BUSY stays still is to power on and off. */
            bool power = epd_controller_of(chip)->ultrachip.may_measure_without_busy &&
                         (byte == 0x04 || byte == 0x02);

            bool trial = epd_chip_family(chip) == EPD_FAMILY_ULTRACHIP &&
                         memchr(size_trial, byte, sizeof size_trial);

            assert_true(!heard.commands[byte] || power || trial ||
                        memchr(harmless, byte, sizeof harmless));
            assert_true(!heard.parameters[byte] || byte == 0xFF || is_filler((unsigned)byte));
        }
        finish(rig);
    }
}

static void the_tables_agree_that_it_is_harmless(void **state)
{
    (void)state;
    for (size_t i = 0; i < sizeof harmless; i++) {
        unsigned families = 0;
        for (int chip = EPD_CHIP_UC8151; chip < EPD_CHIP_END; chip++) {
            const epd_command *command = epd_command_at((epd_chip_id)chip, harmless[i]);
            assert_true(!command || command->effects == 0);
            families |= command ? 1U << epd_chip_family((epd_chip_id)chip) : 0;
        }
        assert_int_equal(__builtin_popcount(families), 1);
    }
    for (epd_chip_id chip = EPD_CHIP_UC8151; chip < EPD_CHIP_END; chip++) {
        bool solomon = epd_chip_family(chip) == EPD_FAMILY_SOLOMON;

        /* The second chip of a Solomon cascade takes opcodes with 0x80 added. */
        for (unsigned byte = 0x80; byte < 256; byte++) {
            assert_false(is_filler(byte) && epd_command_at(chip, byte));
            assert_false(is_filler(byte) && solomon && epd_command_at(chip, byte - 0x80));
        }
        for (size_t i = 0; solomon && i < sizeof row_bytes; i++) {
            const epd_command *command = epd_command_at(chip, row_bytes[i] & 0x7FU);
            assert_true(!command || command->effects == 0);
        }
    }
}

/* The words are then cut in other places. 0x2F becomes 0x17, which is UltraChip's automatic
 * sequence and the SSD1683's automatic burn. Each needs a parameter, and gets none. */
static void a_wrong_bus_mode_is_harmless_too(void **state)
{
    (void)state;
    for (int each = 2 * EPD_CHIP_UC8151; each < 2 * EPD_CHIP_END; each++) {
        epd_chip_id chip = (epd_chip_id)(each / 2);
        test_rig *rig = rig_with(chip, each % 2, each % 2 == 0);
        epd_buffer before = otp_and_ink(rig);
        epd_probe probe = probe_watched(rig, false);
        epd_error err;

        assert_fails(epd_probe_status(&probe, &err), err, EPD_ERR_DEVICE, "--spi");
        assert_unchanged(rig, before);
        for (int floats_high = 0; floats_high < 2; floats_high++) {
            listener heard = listen_to(rig, each % 2, floats_high);
            assert_false(heard.measured_row);
            for (unsigned byte = 0; byte < 256; byte++) {
                const epd_command *command =
                    heard.commands[byte] ? epd_command_at(chip, byte) : NULL;
                assert_true(!command || command->effects == 0 ||
                            (byte == 0x17 && !heard.last_took_parameters[byte]));
            }
        }
        finish(rig);
    }
}

/* Changes the replies of one size: a probe's reads all differ in that. */
static struct {
    size_t size;
    uint8_t flip;
    const uint8_t *instead;
} meddling;

static epd_status read_and_meddle(epd_link *link, uint8_t *bytes, size_t capacity, size_t *count,
                                  epd_error *err)
{
    EPD_TRY(read_and_watch(link, bytes, capacity, count, err));
    for (size_t i = 0; i < *count && capacity == meddling.size; i++)
        bytes[i] = meddling.instead ? meddling.instead[i] : bytes[i] ^ meddling.flip;
    return EPD_OK;
}

static void assert_meddled(epd_chip_id chip, epd_status verdict, const char *part)
{
    test_rig *rig = rig_with(chip, false, false);
    epd_link_ops ops = *rig->link.ops;
    epd_probe probe;
    epd_error err;

    ops.read = read_and_meddle;
    rig->link.ops = &ops;
    assert_ok(epd_identify(rig->bus, NULL, &probe, &err), err);
    assert_int_equal(epd_probe_status(&probe, &err), verdict);
    json_t *result = epd_probe_json(&probe);
    char *text = json_dumps(result, 0);
    assert_contains(text, part);
    free(text);
    json_decref(result);
    finish(rig);
}

static void it_says_when_it_cannot_tell(void **state)
{
    static const uint8_t silence[160] = {0};

    (void)state;
    meddling.size = 7;
    meddling.instead = (const uint8_t[]){0x0D, 0x0D, 0x0D, 0x0D, 0x0D, 0x0D, 0x0D};
    assert_meddled(EPD_CHIP_UC8151, EPD_ERR_FAILED, "\"candidates\": [\"uc8151\", \"uc8151d\"]");
    meddling.instead = (const uint8_t[7]){0x01, 0x07, 0x00};
    assert_meddled(EPD_CHIP_UC8151, EPD_ERR_FAILED, "\"candidates\": []");
    /* An IL0323 has no third byte, and its second is a version. */
    meddling.instead = (const uint8_t[7]){0x01, 0x0D, 0xFF};
    assert_meddled(EPD_CHIP_UC8175, EPD_OK, "\"chip\": \"uc8175\"");
    meddling.size = sizeof silence;
    meddling.instead = silence;
    assert_meddled(EPD_CHIP_SSD1675, EPD_ERR_FAILED, "[\"ssd1675\", \"ssd1675b\"]");
    assert_meddled(EPD_CHIP_SSD1680, EPD_OK, "\"chip\": \"ssd1680\"");
    assert_meddled(EPD_CHIP_SSD1619A, EPD_OK, "\"chip\": \"ssd1619a\"");
    meddling.size = 15;
    assert_meddled(EPD_CHIP_SSD1675, EPD_ERR_FAILED, "the RAM does not read back");
    meddling.size = EPD_LOOPBACK_BYTES;
    meddling.instead = NULL;
    meddling.flip = 0x01;
    assert_meddled(EPD_CHIP_SSD1680, EPD_ERR_DEVICE, "\"corrupt\"");
}

/* Inverts D5 in the replies to a batch that samples the pins many times. */
static epd_status read_inverting_busy(epd_link *link, uint8_t *bytes, size_t capacity,
                                      size_t *count, epd_error *err)
{
    const epd_buffer *written = &((test_rig *)link)->written;

    EPD_TRY(read_and_watch(link, bytes, capacity, count, err));
    for (size_t i = 0; i < *count && written->bytes[written->size - 2] == 0x81; i++)
        bytes[i] ^= PIN_BUSY;
    return EPD_OK;
}

static void busy_of_the_other_polarity(void **state)
{
    static const epd_chip_id chips[] = {EPD_CHIP_UC8151D, EPD_CHIP_SSD1675B};

    (void)state;
    for (size_t i = 0; i < EPD_COUNT(chips); i++) {
        test_rig *rig = rig_with(chips[i], false, false);
        epd_link_ops ops = *rig->link.ops;
        epd_probe probe;
        epd_error err;

        ops.read = read_inverting_busy;
        rig->link.ops = &ops;
        assert_ok(epd_identify(rig->bus, NULL, &probe, &err), err);
        assert_int_equal(epd_probe_chip(&probe), chips[i]);
        assert_fails(epd_probe_status(&probe, &err), err, EPD_ERR_DEVICE, "BUSY is inverted");
        finish(rig);
    }
}

static void a_confirmed_panel_goes_on_working(void **state)
{
    epd_error err;

    (void)state;
    for (const char *const *name = rig_panels; *name; name++) {
        test_rig *rig = rig_new(*name, "");
        assert_ok(epd_panel_power_on(rig->panel, NULL, &err), err);
        assert_ok(epd_panel_confirm_chip(rig->panel, &err), err);
        assert_false(epd_sim_high_voltage(rig->sim));
        rig_show(rig, "checker", "full");
        rig_assert_picture(rig, "checker", false);
        rig_assert_no_violation(rig);
        rig_free(rig);
    }
    test_rig *rig = rig_new("GDEH0213D30LT", "chip=ssd1675b");
    assert_fails(epd_panel_confirm_chip(rig->panel, &err), err, EPD_ERR_FAILED, "--chip ssd1675b");
    bench_set(rig->sim, "fault", "sda-open");
    assert_fails(epd_panel_confirm_chip(rig->panel, &err), err, EPD_ERR_DEVICE,
                 "data line is open");
    rig_free(rig);
}

static void no_ram_is_touched_unless_a_register_reads_back(void **state)
{
    static const char *const settings[] = {"chip=ssd1673", "fault=sda-open", "fault=sda-stuck-low"};

    (void)state;
    for (size_t i = 0; i < EPD_COUNT(settings); i++) {
        test_rig *rig = rig_new_bus(i ? "GDEH0213D30LT" : "SW0213E-SV01", settings[i], NULL);

        probe_watched(rig, false);
        listener heard = listen_to(rig, false, true);
        assert_false(heard.measured_row);
        for (size_t j = 0; j < sizeof after_an_echo; j++)
            assert_false(heard.commands[after_an_echo[j]]);
        rig_free(rig);
    }
}

static void assert_named_under(epd_chip_id chip, const char *more)
{
    char settings[160];

    epd_format(settings, sizeof settings, "chip=%s %s", epd_chip_name(chip), more);

    test_rig *rig = rig_new_bus(PANEL, settings, NULL);
    epd_probe probe = probe_watched(rig, true);
    /* These two differ in nothing else that can be read. */
    bool alike =
        (chip == EPD_CHIP_SSD1675 || chip == EPD_CHIP_SSD1675B) && strstr(more, "lut_read=absent");

    if (probe.candidates != (alike
                                 ? EPD_CHIP_BIT(EPD_CHIP_SSD1675) | EPD_CHIP_BIT(EPD_CHIP_SSD1675B)
                                 : EPD_CHIP_BIT(chip)))
        test_fail("%s: %s", settings, probe.findings[EPD_PROBE_CONTROLLER].evidence);
    rig_free(rig);
}

/* Each answer to each unknown, with and without the read of the LUT. */
static void solomon_controllers_are_named_under_every_unknown(void **state)
{
    const epd_sim_unknown *unknown;

    (void)state;
    for (epd_chip_id chip = EPD_CHIP_UC8151; chip < EPD_CHIP_END; chip++) {
        if (epd_chip_family(chip) != EPD_FAMILY_SOLOMON || !epd_command_at(chip, 0x2F))
            continue;

        const epd_command *read = epd_command_at(chip, 0x33);
        const char *other = read && read->evidence != EPD_EVIDENCE_ASSUMED
                                ? "lut_read=absent"
                                : "unlisted_lut_read=present";

        for (size_t i = 0; (unknown = epd_sim_unknown_at(i)); i++) {
            for (size_t j = 1; epd_sim_unknown_applies(unknown, chip) && unknown->answers[j]; j++) {
                char settings[128];

                epd_format(settings, sizeof settings, "%s=%s", unknown->key, unknown->answers[j]);
                assert_named_under(chip, settings);
                epd_format(settings, sizeof settings, "%s=%s %s", unknown->key, unknown->answers[j],
                           other);
                assert_named_under(chip, settings);
            }
        }
    }
}

static bool always(epd_chip_id a, epd_chip_id b)
{
    (void)a, (void)b;
    return true;
}

/* Without the LUT's read-back, the SSD1675 and the SSD1675B cannot be told apart. */
static void several_candidates_pass_only_if_they_agree(void **state)
{
    test_rig *rig = rig_new("GDEH0213D30LT", "lut_read=absent");
    epd_error err;

    (void)state;
    assert_ok(epd_panel_confirm_among(rig->panel, always, &err), err);
    assert_fails(epd_panel_confirm_among(rig->panel, epd_otp_burns_agree, &err), err,
                 EPD_ERR_FAILED, "--waive controller");
    rig_free(rig);

    /* The profile's controller must be among them. */
    rig = rig_new_bus("SW0213E-SV01", "chip=ssd1675 lut_read=absent", NULL);
    rig->panel = epd_panel_open(rig->bus, rig->profile, &err);
    assert_made(rig->panel, err);
    assert_fails(epd_panel_confirm_among(rig->panel, always, &err), err, EPD_ERR_FAILED,
                 "cannot tell");
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_chip_fault_and_bus_mode),
        cmocka_unit_test(the_tables_agree_that_it_is_harmless),
        cmocka_unit_test(a_wrong_bus_mode_is_harmless_too),
        cmocka_unit_test(it_says_when_it_cannot_tell),
        cmocka_unit_test(busy_of_the_other_polarity),
        cmocka_unit_test(a_confirmed_panel_goes_on_working),
        cmocka_unit_test(no_ram_is_touched_unless_a_register_reads_back),
        cmocka_unit_test(solomon_controllers_are_named_under_every_unknown),
        cmocka_unit_test(several_candidates_pass_only_if_they_agree),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
