/* Each twin's descriptor is complete, and the families' code takes its sizes from it. */
#include "sim/solomon/model.h"
#include "sim/ultrachip/model.h"
#include "solomon_rig.h"

#define REQUIRE(twin, condition)                                                                   \
    do {                                                                                           \
        if (!(condition))                                                                          \
            test_fail("%s: %s", (twin)->name, #condition);                                         \
    } while (0)

static const sim_ssd_listing *listing(const sim_ssd_model *model, uint8_t opcode)
{
    for (const sim_ssd_listing *row = model->commands; row->opcode; row++)
        if (row->opcode == opcode)
            return row;
    return NULL;
}

static bool takes(const sim_ssd_model *model, uint8_t opcode, unsigned size)
{
    return listing(model, opcode) && listing(model, opcode)->size == size;
}

static void check_solomon(const sim_twin *twin)
{
    const sim_ssd_model *m = (const sim_ssd_model *)twin;
    unsigned modes = m->quirks & SSD_INITIAL_DISPLAY ? 1 : 2;

    REQUIRE(twin, m->commands && m->format && !m->line_us != !m->rate_hz);
    for (const sim_ssd_listing *row = m->commands; row->opcode; row++)
        REQUIRE(twin, listing(m, row->opcode) == row && row->optional <= row->size &&
                          row->size <= SSD_MAX_PARAMETERS);
    REQUIRE(twin, takes(m, 0x44, 2 * m->x.bytes) && takes(m, 0x4E, m->x.bytes));
    REQUIRE(twin, takes(m, 0x45, 2 * m->y.bytes) && takes(m, 0x4F, m->y.bytes));
    REQUIRE(twin, takes(m, 0x01, m->y.bytes + 1) && takes(m, 0x22, 1) && takes(m, 0x32, 0));
    REQUIRE(twin, (m->x.in_pixels ? 1U : 8U) << m->x.bits >= twin->sources);
    REQUIRE(twin, 1U << m->y.bits >= twin->gates);
    REQUIRE(twin, m->groups > 0 && m->groups <= SSD_MAX_GROUPS);
    REQUIRE(twin, m->lut_size > 0 && m->setting_size <= SSD_MAX_SETTING);
    REQUIRE(twin, m->setting_size - m->lut_size <= EPD_COUNT(m->trailer));
    for (size_t i = 0; i < m->setting_size - m->lut_size; i++)
        REQUIRE(twin, !m->trailer[i].opcode ||
                          (listing(m, m->trailer[i].opcode) &&
                           m->trailer[i].index < listing(m, m->trailer[i].opcode)->size));
    REQUIRE(twin, m->vgh.last && m->vsh.last && (m->vsl.last || (m->quirks & SSD_ONE_SOURCE_RAIL)));
    REQUIRE(twin, m->vcom.per_tenth && m->vcom.deepest_tenths);
    REQUIRE(twin, m->ranges > 0 && m->ranges <= m->settings);
    REQUIRE(twin, m->spare_bank_at + sim_ssd_image_size(m) <= SSD_MAX_IMAGE);
    REQUIRE(twin, listing(m, 0x37) && m->ping_pong_byte < listing(m, 0x37)->size);
    REQUIRE(twin, m->analog_on_ms > 0 && m->analog_off_ms > 0 && m->min_vci_v > 0);
    REQUIRE(twin, m->factory.ranges > 0 && modes * m->factory.ranges <= m->settings);
    REQUIRE(twin, sim_ssd_vsh_v(m, m->factory.rails[0]).value == 15);
    REQUIRE(twin, !m->line_us || m->line_us(m->factory.widest_line).listed);
    REQUIRE(twin, !m->narrow_row == !sim_twin_has_unknown(twin, SIM_BURN_ROWS));
    REQUIRE(twin, !m->one_rail_mask == !(m->quirks & SSD_ONE_SOURCE_RAIL));
    uint64_t settled = 0;
    if (m->quirks & SSD_NO_SERIAL_READS)
        settled |= SIM_BIT(SIM_UNDEFINED_READ) | SIM_BIT(SIM_OVER_READ);
    if (m->quirks & SSD_RESET_PIN_CLEARS)
        settled |= SIM_BIT(SIM_RESET_PIN);
    REQUIRE(twin, (twin->unknowns & SSD_UNKNOWNS) == (SSD_UNKNOWNS & ~settled));
}

static void check_ultrachip(const sim_twin *twin)
{
    const sim_uc_model *m = (const sim_uc_model *)twin;
    const sim_uc_otp_layout *otp = &m->otp;
    unsigned sizes[256] = {0};

    REQUIRE(twin, m->commands && m->format && m->frame_hz && m->soft_start_ms);
    for (size_t i = 0; i < m->command_count; i++) {
        const sim_uc_listing *row = &m->commands[i];
        REQUIRE(twin, row->optional <= row->size && row->size <= UC_MAX_PARAMETERS);
        sizes[row->opcode] = row->size;
    }
    REQUIRE(twin, sizes[UC_TRES] > 0 && sizes[UC_TRES] == m->x.bytes + m->y.bytes);
    REQUIRE(twin, sizes[UC_PTL] == 2 * sizes[UC_TRES] + 1);
    REQUIRE(twin, m->x.mask >= twin->sources - 8 && m->y.mask >= twin->gates - 1);
    for (size_t i = 0; i < EPD_COUNT(m->resolutions); i++)
        REQUIRE(twin, m->resolutions[i].width && m->resolutions[i].height);
    REQUIRE(twin, m->groups[UC_TABLE_WHITE] && !m->red_groups[UC_TABLE_RED] == !twin->red);
    for (size_t i = 0; i < UC_TABLES; i++) {
        REQUIRE(twin, m->table_sizes[i] <= UC_TABLE_SIZE);
        REQUIRE(twin,
                EPD_MAX(m->groups[i], m->red_groups[i]) * m->format->size <= m->table_sizes[i]);
        for (int red = 0; red < 2; red++) {
            sim_uc_place table = (red ? otp->red_record : otp->record).tables[i];
            REQUIRE(twin, table.size <= UC_TABLE_SIZE && table.at + table.size <= otp->record_size);
        }
    }
    REQUIRE(twin, m->source_base_v > 0 && m->last_source_code > 0);
    REQUIRE(twin, m->vcom.step_v > 0 && m->vcom.deepest_code && m->vcom.last_code <= m->vcom.mask);
    REQUIRE(twin, otp->defaults && otp->record.header && otp->boundaries_at > 0);
    REQUIRE(twin, otp->version.size > 0 && otp->version.size <= 6);
    REQUIRE(twin, otp->size <= UC_MAX_OTP && otp->bank_size && otp->size % otp->bank_size == 0);
    REQUIRE(twin, otp->records_at + (otp->boundary_count + 1) * otp->record_size <= otp->bank_size);
    for (size_t i = 0; i < UC_FACTORY_RATES; i++)
        REQUIRE(twin, m->factory_rates[i] && m->frame_hz(m->factory_rates[i]) > 0);
    REQUIRE(twin, (twin->unknowns & UC_UNKNOWNS) == UC_UNKNOWNS);
}

static void check(const sim_twin *twin)
{
    REQUIRE(twin, twin->usual_width > 0 && twin->usual_width <= twin->sources);
    REQUIRE(twin, twin->usual_height > 0 && twin->usual_height <= twin->gates);
    REQUIRE(twin, twin->vpp_v > 0 && twin->write_hz > 0 && twin->read_hz > 0);
    REQUIRE(twin, twin->family == &sim_solomon || twin->family == &sim_ultrachip);
    (twin->family == &sim_solomon ? check_solomon : check_ultrachip)(twin);
}

static void each_descriptor_is_complete(void **state)
{
    uint64_t unknowns = 0;

    assert_null(sim_twin_of(EPD_CHIP_UNKNOWN));
    assert_null(sim_twin_of(EPD_CHIP_END));
    for (epd_chip_id id = EPD_CHIP_UNKNOWN + 1; id < EPD_CHIP_END; id++) {
        const sim_twin *twin = sim_twin_of(id);
        assert_non_null(twin);
        assert_int_equal(twin->id, id);
        check(twin);
        unknowns |= twin->unknowns;
    }
    assert_int_equal(unknowns, SIM_BIT(SIM_UNKNOWNS) - 1);
}

static void each_has_the_name_that_users_type(void **state)
{
    for (epd_chip_id id = EPD_CHIP_UNKNOWN + 1; id < EPD_CHIP_END; id++)
        assert_string_equal(sim_twin_of(id)->name, epd_chip_name(id));
}

/* With a black and white glass on all of its outputs. */
static void open_whole(rig *r, const sim_twin *twin)
{
    epd_error err;

    check(twin);
    *r = (rig){.name = twin->name,
               .glass = {.film = {.width = twin->sources,
                                  .height = twin->gates,
                                  .white_pct = 40,
                                  .black_pct = 3,
                                  .swing_ms = 150,
                                  .vcom_v = -1.5},
                         .factory_swing_ms = 150,
                         .factory_vcom_v = -1.5,
                         .factory_update_ms = 2000,
                         .default_width = twin->sources,
                         .default_height = twin->gates},
               .around = {.temperature_c = 25, .vci_v = 3.3, .weak_bit = -1, .burn_cut_at = 1}};
    r->film = epd_film_new(&r->glass.film, &epd_film_defaults, &err);
    assert_made(r->film, err);
    r->chip = twin->family->create(
        &(sim_controller_parts){twin, &r->glass, &r->around, r->film, &r->record}, &err);
    assert_made(r->chip, err);
}

/* A made-up controller with the largest sizes of the family. */
static void a_solomon_of_960_by_680_counts_x_in_pixels(void **state)
{
    sim_ssd_model large = *(const sim_ssd_model *)twin_named("ssd1680");
    sim_ssd_listing commands[SSD_OPCODES] = {{0}};
    uint8_t lut[227], back[233];
    rig r;

    for (size_t i = 0; large.commands[i].opcode; i++) {
        commands[i] = large.commands[i];
        commands[i].size *= commands[i].opcode == 0x44 || commands[i].opcode == 0x4E ? 2 : 1;
    }
    large.commands = commands;
    large.twin.sources = 960;
    large.twin.gates = 680;
    large.x = (sim_ssd_address){2, 10, true};
    large.y.bits = 10;
    large.lut_size = sizeof lut;
    large.setting_size = sizeof back;
    large.settings = large.ranges = 34;
    open_whole(&r, &large.twin);

    SEND(&r, 0x47, 0xF7);
    rig_wait(&r);
    SEND(&r, 0x44, 0xB0, 0x03, 0xBF, 0x03); /* 944 to 959 */
    SEND(&r, 0x4E, 0xB8, 0x03);
    SEND(&r, 0x4F, 0xA6, 0x02); /* 678 */
    SEND(&r, 0x24, 0x7F, 0x7F, 0xFE);
    SEND(&r, 0x18, 0x80);
    rig_run(&r, 0xF7);
    assert_int_equal(rig_ink(&r, 952, 678), 'k');
    assert_int_equal(rig_ink(&r, 944, 679), 'k');
    assert_int_equal(rig_ink(&r, 959, 679), 'k');
    assert_int_equal(rig_ink(&r, 958, 679), 'w');

    memset(lut, 0x5A, sizeof lut);
    rig_write(&r, 0x32, lut, sizeof lut);
    SEND(&r, 0x2C, 0x44);
    rig_read(&r, 0x33, back, sizeof back);
    assert_memory_equal(back, lut, sizeof lut);
    assert_int_equal(back[232], 0x44);
    rig_close(&r);
}

static double ultrachip_do(rig *r, uint8_t opcode)
{
    SEND(r, opcode);
    int64_t time = r->chip->ops->next_change(r->chip) - r->now;
    rig_pass(r, time);
    return (double)time / 1e6;
}

static void an_ultrachip_of_800_by_600_plays_7_byte_groups(void **state)
{
    static const sim_uc_field size[] = {
        {UC_TRES, 0, 0x03}, {UC_TRES, 1, 0xF8}, {UC_TRES, 2, 0x03}, {UC_TRES, 3, 0xFF}, {0}};
    static uint8_t plane[600][100];
    sim_uc_model large = *(const sim_uc_model *)twin_named("uc8151");
    sim_uc_listing commands[256];
    rig r;

    for (size_t i = 0; i < large.command_count; i++) {
        commands[i] = large.commands[i];
        commands[i].size += commands[i].opcode == UC_TRES  ? 1
                            : commands[i].opcode == UC_PTL ? 2
                                                           : 0;
    }
    large.commands = commands;
    large.twin.sources = 800;
    large.twin.gates = 600;
    large.x = (sim_uc_address){2, 0x3F8};
    large.y.mask = 0x3FF;
    large.format = &sim_uc_seven_byte_groups;
    for (size_t i = 0; i < UC_TABLES; i++)
        large.groups[i] = large.red_groups[i] = 6;
    large.otp.size = 8192;
    large.otp.defaults = size;
    open_whole(&r, &large.twin);
    assert_int_equal(r.chip->otp_size, 8192);

    memset(plane, 0xFF, sizeof plane);
    plane[599][99] = 0xFE;
    SEND(&r, 0x00, 0x1F);
    rig_write(&r, 0x13, (const uint8_t *)plane, sizeof plane);
    ultrachip_do(&r, 0x04);
    ultrachip_do(&r, 0x12);
    assert_int_equal(rig_ink(&r, 799, 599), 'k');
    assert_int_equal(rig_ink(&r, 798, 599), 'w');

    /* 2 x (3 x (1 + 2) + 5 x (4 + 6)) frames, and two more, at 50 Hz. The last phases are white. */
    SEND(&r, 0x00, 0x3F);
    SEND(&r, 0x30, 0x3C);
    for (uint8_t opcode = 0x20; opcode <= 0x24; opcode++)
        rig_write(&r, opcode, (const uint8_t[42]){0}, 42);
    SEND(&r, 0x24, 2, 0x41, 0x42, 0x84, 0x86, 3, 5);
    assert_near(ultrachip_do(&r, 0x12), 120 * 20, 3);
    assert_int_equal(rig_ink(&r, 799, 599), 'w');
    rig_close(&r);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_descriptor_is_complete),
        cmocka_unit_test(each_has_the_name_that_users_type),
        cmocka_unit_test(a_solomon_of_960_by_680_counts_x_in_pixels),
        cmocka_unit_test(an_ultrachip_of_800_by_600_plays_7_byte_groups),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
