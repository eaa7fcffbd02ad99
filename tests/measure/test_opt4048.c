/* The driver's MPSSE bytes against the virtual sensor, through a link that can spoil them. */
#include "epdlab/recording.h"
#include "measure/meter/meter.h"
#include "measure/opt4048/opt4048.h"
#include "sim/bench.h"
#include "support/bench.h"
#include "support/rig.h"

/* A transfer's replies: the idle lines, three ACKs, then the data. */
#define FIRST_DATA 4
#define RESULT_REPLIES 26

typedef struct {
    epd_link link;
    epd_link *inner;
    test_rig *rig;
    epd_meter *meter;
    long writes, open_drain_writes;
    void (*spoil)(uint8_t *replies, size_t count);
    int spoil_every, reads;
    bool die_in_mid_read;
    int64_t stall_ns;
} bench;

static epd_status spy_write(epd_link *link, const uint8_t *bytes, size_t count, epd_error *err)
{
    bench *self = (bench *)link;
    const uint8_t *first_read = memmem(bytes, count, "\x20\0\0", 3);

    self->writes++;
    self->open_drain_writes += memmem(bytes, count, "\x9E\x03\0", 3) != NULL;
    if (self->stall_ns > 0 && epd_sim_high_voltage(self->rig->sim) && ++self->reads == 10)
        self->inner->ops->sleep_ns(self->inner, self->stall_ns);
    if (!self->die_in_mid_read || !first_read)
        return self->inner->ops->write(self->inner, bytes, count, err);
    EPD_TRY(self->inner->ops->write(self->inner, bytes, (size_t)(first_read - bytes), err));
    self->inner->ops->sleep_ns(self->inner, 1000000);
    return EPD_FAIL(err, EPD_ERR_DEVICE, "killed");
}

static epd_status spy_read(epd_link *link, uint8_t *bytes, size_t capacity, size_t *count,
                           epd_error *err)
{
    bench *self = (bench *)link;

    EPD_TRY(self->inner->ops->read(self->inner, bytes, capacity, count, err));
    if (self->spoil && *count > 0 && ++self->reads % self->spoil_every == 0)
        self->spoil(bytes, *count);
    return EPD_OK;
}

static epd_status spy_restart(epd_link *link, epd_error *err)
{
    epd_link *inner = ((bench *)link)->inner;

    return inner->ops->restart(inner, err);
}

static int64_t spy_now_ns(epd_link *link)
{
    epd_link *inner = ((bench *)link)->inner;

    return inner->ops->now_ns(inner);
}

static void spy_sleep_ns(epd_link *link, int64_t duration_ns)
{
    epd_link *inner = ((bench *)link)->inner;

    inner->ops->sleep_ns(inner, duration_ns);
}

static void spy_close(epd_link *link)
{
    (void)link;
}

static epd_status aim(void *sim, const char *target, epd_error *err)
{
    return epd_sim_set(sim, "target", target, err);
}

static void set_up(bench *self, const char *settings)
{
    static const epd_link_ops ops = {spy_write,  spy_read,     spy_restart,
                                     spy_now_ns, spy_sleep_ns, spy_close};

    *self = (bench){.rig = rig_new("GDEW0102I4FC", settings), .spoil_every = 1};
    self->inner = epd_sim_sensor_link(self->rig->sim);
    self->link = *self->inner;
    self->link.ops = &ops;
}

static epd_status try_open(bench *self, const char *argument, epd_error *err)
{
    const epd_calibration_setup setup = {
        .aim = aim, .user = self->rig->sim, .tile_xyz = {86.78, 90, 74.27}};

    self->meter = epd_meter_open_opt4048_beside(argument, NULL, &self->link, NULL, err);
    if (!self->meter)
        return err->status;
    epd_meter_set_up_calibration(self->meter, &setup);
    return EPD_OK;
}

static void open_bench(bench *self, const char *settings)
{
    epd_error err;

    set_up(self, settings);
    assert_ok(try_open(self, "", &err), err);
}

static void close_bench(bench *self)
{
    epd_meter_close(self->meter);
    rig_free(self->rig);
}

static void assert_agrees(bench *self)
{
    epd_reading reading;
    epd_error err;
    double xyz[3];

    assert_ok(epd_meter_read(self->meter, &reading, &err), err);
    epd_sim_peek_meter(self->rig->sim, xyz);
    for (int i = 0; i < 3; i++)
        assert_near(reading.xyz[i], xyz[i], 0.1);
}

static epd_status try_read(bench *self, epd_error *err)
{
    double xyz[3];

    return epd_meter_read_uncorrected(self->meter, xyz, err);
}

static epd_recording *try_record(bench *self, epd_refresh *refresh, epd_error *err)
{
    const epd_profile *profile = self->rig->profile;
    epd_image *white = epd_image_new(profile->width, profile->height, EPD_INK_WHITE, err);
    epd_recording *recording =
        epd_panel_record(self->rig->panel, self->meter, white, NULL, refresh, err);

    epd_image_free(white);
    return recording;
}

/* Worked out from the data sheet's four equations, for one bit at a time. */
static void crc_follows_the_data_sheet(void **state)
{
    enum {
        C0 = 4,
        R0 = 8,
        E0 = 28
    };
    static const unsigned cases[][2] = {{C0, 1},      {C0 + 1, 3},  {C0 + 3, 7},   {R0, 1},
                                        {R0 + 1, 3},  {R0 + 3, 15}, {R0 + 7, 7},   {R0 + 11, 15},
                                        {R0 + 15, 7}, {R0 + 18, 1}, {R0 + 19, 15}, {E0, 1},
                                        {E0 + 1, 3},  {E0 + 3, 7},  {0, 0}};

    (void)state;
    for (size_t i = 0; i < EPD_COUNT(cases); i++)
        assert_int_equal(epd_opt4048_crc(1U << cases[i][0]), cases[i][1]);
}

static void agrees_with_the_meter_on_every_adapter(void **state)
{
    static const char *const settings[] = {"noise=0 adapter=ft232h", "noise=0 adapter=ft2232h",
                                           "noise=0 adapter=ft4232h short_reads=1 lamp=8"};
    bench self;

    (void)state;
    for (size_t i = 0; i < EPD_COUNT(settings); i++) {
        open_bench(&self, settings[i]);
        assert_int_equal(self.open_drain_writes, i == 0);
        assert_agrees(&self);
        rig_show(self.rig, "black", NULL);
        assert_agrees(&self);
        rig_assert_no_violation(self.rig);
        close_bench(&self);
    }
}

static void a_sample_is_one_usb_write(void **state)
{
    epd_meter_sample sample;
    epd_error err;
    bench self;

    (void)state;
    open_bench(&self, "adapter=ft2232h");
    assert_ok(epd_meter_start_sampling(self.meter, &err), err);
    self.writes = 0;
    assert_ok(epd_meter_take_sample(self.meter, &sample, &err), err);
    assert_int_equal(self.writes, 1);
    close_bench(&self);
}

static void hold_data_low(uint8_t *replies, size_t count)
{
    for (size_t i = 0; i < count; i++)
        replies[i] &= (uint8_t) ~(MPSSE_DATA_OUT | MPSSE_DATA_IN);
}

static void hold_clock_low(uint8_t *replies, size_t count)
{
    for (size_t i = 0; i < count; i++)
        replies[i] &= (uint8_t)~MPSSE_SCK;
}

static void lose_second_ack(uint8_t *replies, size_t count)
{
    if (count > 2)
        replies[2] |= 1;
}

static void flip_a_bit(uint8_t *replies, size_t count)
{
    if (count > FIRST_DATA + 2)
        replies[FIRST_DATA + 1] ^= 0x10;
}

static void freeze_results(uint8_t *replies, size_t count)
{
    if (count >= RESULT_REPLIES)
        memset(replies + FIRST_DATA, 0, (size_t)4 * OPT4048_CHANNELS);
}

static void each_fault_names_its_cure_and_can_pass(void **state)
{
    static const struct {
        void (*spoil)(uint8_t *replies, size_t count);
        const char *message;
    } faults[] = {
        {hold_data_low, "stays low after 9 clocks"}, {hold_clock_low, "pull-up on SCL"},
        {lose_second_ack, "stopped answering"},      {flip_a_bit, "CRC"},
        {freeze_results, "counter stands still"},
    };
    epd_error err;
    bench self;

    (void)state;
    open_bench(&self, "noise=0");
    for (size_t i = 0; i < EPD_COUNT(faults); i++) {
        self.spoil = faults[i].spoil;
        assert_fails(try_read(&self, &err), err, EPD_ERR_DEVICE, faults[i].message);
        self.spoil = NULL;
        assert_agrees(&self);
    }
    self.spoil = flip_a_bit;
    self.spoil_every = 2;
    assert_agrees(&self);
    close_bench(&self);
}

static void opening_checks_the_spec_and_the_chip(void **state)
{
    static const char *const bad[] = {"address=0x43", "address=", "A,adress=0x45", "address=68x"};
    epd_error err;
    bench self;

    (void)state;
    set_up(&self, "");
    for (size_t i = 0; i < EPD_COUNT(bad); i++)
        assert_fails(try_open(&self, bad[i], &err), err, EPD_ERR_INPUT, "address=0x44 to");
    assert_fails(try_open(&self, "FT1/B,ADDRESS=0x45", &err), err, EPD_ERR_DEVICE,
                 "nothing answers at I2C address 0x45");
    self.spoil = flip_a_bit;
    assert_fails(try_open(&self, "", &err), err, EPD_ERR_DEVICE, "ID 0x0831");
    self.spoil = NULL;
    bench_set(self.rig->sim, "fault", "no-sensor");
    assert_fails(try_open(&self, "address=68", &err), err, EPD_ERR_DEVICE, "address 0x44");
    close_bench(&self);
}

/* The ID starts with four zeros, so the sensor is left holding SDA low. */
static void frees_a_bus_left_in_mid_byte(void **state)
{
    epd_error err;
    bench self;

    (void)state;
    set_up(&self, "noise=0");
    self.die_in_mid_read = true;
    assert_fails(try_open(&self, "", &err), err, EPD_ERR_DEVICE, "killed");
    self.die_in_mid_read = false;
    assert_ok(try_open(&self, "", &err), err);
    assert_agrees(&self);
    close_bench(&self);
}

static void saturation_is_never_a_value(void **state)
{
    epd_reading reading;
    epd_error err;
    bench self;

    (void)state;
    open_bench(&self, "noise=0");
    assert_agrees(&self);
    assert_ok(epd_meter_start_sampling(self.meter, &err), err);
    bench_set(self.rig->sim, "lamp", "1000");

    epd_meter_sample sample;
    assert_ok(epd_meter_take_sample(self.meter, &sample, &err), err);
    spy_sleep_ns(&self.link, sample.next_ns - spy_now_ns(&self.link));
    assert_fails(epd_meter_take_sample(self.meter, &sample, &err), err, EPD_ERR_DEVICE,
                 "saturated");
    bench_set(self.rig->sim, "target", "white-tile");
    assert_fails(epd_meter_read(self.meter, &reading, &err), err, EPD_ERR_DEVICE, "saturated");
    assert_true(isnan(reading.reflectance_pct));
    close_bench(&self);
}

static void a_meter_that_stalls_the_host_is_flagged(void **state)
{
    epd_refresh refresh;
    epd_error err;
    bench self;

    (void)state;
    open_bench(&self, "adapter=ft2232h");
    self.stall_ns = 300000000;
    epd_recording *recording = try_record(&self, &refresh, &err);
    assert_made(recording, err);
    assert_true(refresh.stalled);
    epd_recording_free(recording);
    close_bench(&self);
}

static void spoil_samples(uint8_t *replies, size_t count)
{
    if (count > RESULT_REPLIES)
        flip_a_bit(replies, count);
}

static void a_failing_meter_lets_the_refresh_finish(void **state)
{
    epd_error err;
    bench self;

    (void)state;
    open_bench(&self, "");
    rig_show(self.rig, "black", NULL);
    self.spoil = spoil_samples;
    assert_null(try_record(&self, NULL, &err));
    assert_contains(err.message, "shown, but not recorded");
    assert_false(epd_sim_high_voltage(self.rig->sim));
    rig_assert_picture(self.rig, "white", false);
    close_bench(&self);
}

static epd_status read_grey(void *user, double xyz[3], epd_error *err)
{
    (void)user;
    (void)err;
    xyz[1] = 18;
    return EPD_OK;
}

static void other_meters_are_refused_before_the_panel_is_driven(void **state)
{
    epd_error err;
    bench self;

    (void)state;
    set_up(&self, "");
    long transfers = self.rig->transfers;
    for (int slow = 0; slow < 2; slow++) {
        self.meter = slow ? epd_meter_from_callback("grey", read_grey, NULL, &err)
                          : epd_meter_open("none", NULL, &err);
        assert_null(try_record(&self, NULL, &err));
        assert_fails(err.status, err, EPD_ERR_UNSUPPORTED, slow ? "too slow" : "no meter");
        epd_meter_close(self.meter);
    }
    assert_int_equal(self.rig->transfers, transfers);
    rig_free(self.rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(crc_follows_the_data_sheet),
        cmocka_unit_test(agrees_with_the_meter_on_every_adapter),
        cmocka_unit_test(a_sample_is_one_usb_write),
        cmocka_unit_test(each_fault_names_its_cure_and_can_pass),
        cmocka_unit_test(opening_checks_the_spec_and_the_chip),
        cmocka_unit_test(frees_a_bus_left_in_mid_byte),
        cmocka_unit_test(saturation_is_never_a_value),
        cmocka_unit_test(a_meter_that_stalls_the_host_is_flagged),
        cmocka_unit_test(a_failing_meter_lets_the_refresh_finish),
        cmocka_unit_test(other_meters_are_refused_before_the_panel_is_driven),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
