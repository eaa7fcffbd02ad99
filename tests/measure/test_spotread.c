#include "support/test.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

#include "epdlab/calibration.h"
#include "epdlab/file.h"
#include "measure/meter/meter.h"

#define TILE "Place the instrument on its reflective white reference S/N 1234, then press Enter\n"
#define PANEL "Put the instrument back on the panel, then press Enter\n"

static test_console person;
static epd_error err;

static void stage(const char *start, const char *reads)
{
    setenv("EPDLAB_SPOTREAD", TEST_SOURCE_DIR "/tests/measure/spotread-stand-in", 1);
    setenv("STAND_IN_START", start, 1);
    setenv("STAND_IN_READS", reads, 1);
    setenv("STAND_IN_TILE", "0", 1);
    setenv("STAND_IN_LOG", test_write("log", ""), 1);
    test_console_init(&person);
    person.answer = "";
}

static epd_meter *open_staged(const char *start, const char *reads)
{
    stage(start, reads);
    epd_meter *meter = epd_meter_open("spotread", &person.console, &err);
    assert_made(meter, err);
    return meter;
}

static double read_y(epd_meter *meter)
{
    epd_reading reading;

    assert_ok(epd_meter_read(meter, &reading, &err), err);
    return reading.reflectance_pct;
}

/* Closes the meter; the stand-in must be gone, and must have logged `wanted` and no complaint. */
static void finish(epd_meter *meter, const char *wanted)
{
    epd_meter_close(meter);
    char *log = epd_file_read_text(test_path("log"), 1 << 16, &err);
    assert_made(log, err);
    assert_contains(log, wanted);
    assert_null(strstr(log, "typed ahead"));
    assert_null(strstr(log, "inherited"));
    assert_int_equal(kill((pid_t)strtol(log + strlen("pid "), NULL, 10), 0), -1);
    assert_int_equal(errno, ESRCH);
    free(log);
}

static void reads_both_forms_of_result_and_quits_with_two_keys(void **state)
{
    epd_meter *meter = open_staged("ready", "20.5,18.42,9.25 40");
    epd_reading reading;

    assert_ok(epd_meter_read(meter, &reading, &err), err);
    assert_true(reading.xyz[0] == 20.5 && reading.xyz[1] == 18.42 && reading.xyz[2] == 9.25);
    assert_ok(epd_meter_read(meter, &reading, &err), err);
    assert_true(reading.reflectance_pct == 40 && isnan(reading.a_star));
    assert_string_equal(person.notices, "");
    finish(meter, "key ' '\nkey ' '\nkey 'q'\nkey 'q'\nquit\n");
}

static void runs_in_its_own_session_with_nothing_inherited(void **state)
{
    stage("ready", "count");
    setenv("ARGYLL_NOT_INTERACTIVE", "", 1);
    setenv("ARGYLL_EXCLUDE_SERIAL_SCAN", "mine", 1);
    assert_int_equal(dup2(STDOUT_FILENO, 40), 40);
    epd_meter *meter = epd_meter_open("SpotRead:2", &person.console, &err);
    close(40);
    assert_made(meter, err);
    assert_string_equal(epd_meter_name(meter), "spotread:2");
    finish(meter, "arguments -v -N -c 2\nleader 1 terminal 1 batch 1\nexcluded mine\n");
}

static void calibrates_at_the_start_and_on_request(void **state)
{
    epd_meter *meter = open_staged("uncalibrated", "count");

    assert_string_equal(person.notices, TILE PANEL);
    assert_ok(epd_meter_calibrate(meter, NULL, &err), err);
    assert_string_equal(person.notices, TILE PANEL TILE PANEL);
    assert_near(read_y(meter), 1, 0);
    finish(meter, "key 'k'\nkey ' '\ncalibrated\n");
}

static void calibrates_again_when_that_expires(void **state)
{
    epd_meter *meter = open_staged("ready", "due count expired count");

    assert_near(read_y(meter), 1, 0);
    assert_string_equal(person.notices, "");
    assert_near(read_y(meter), 2, 0);
    assert_string_equal(person.notices, TILE PANEL);
    person.notices[0] = '\0';
    assert_near(read_y(meter), 4, 0);
    assert_contains(person.notices, "needs calibration.\n" TILE PANEL);
    finish(meter, "quit");
}

static void retries_a_wrong_tile_but_not_for_ever(void **state)
{
    stage("uncalibrated", "count");
    setenv("STAND_IN_TILE", "2", 1);
    epd_meter *meter = epd_meter_open("spotread", &person.console, &err);
    assert_made(meter, err);
    assert_contains(person.notices, "out of tollerance");
    finish(meter, "calibrated");

    setenv("STAND_IN_TILE", "3", 1);
    assert_null(epd_meter_open("spotread", &person.console, &err));
    assert_fails(err.status, err, EPD_ERR_DEVICE, "calibrate 3 times");
}

static void never_calibrates_on_the_panel_when_nobody_answers(void **state)
{
    epd_meter *meter = open_staged("ready", "expired");
    epd_reading reading;

    person.answer = NULL;
    assert_fails(epd_meter_read(meter, &reading, &err), err, EPD_ERR_DEVICE, "nobody can answer");
    finish(meter, "\nkey ' '\nkey 'q'\nquit\n");

    stage("uncalibrated", "count");
    assert_null(epd_meter_open("spotread", NULL, &err));
    assert_contains(err.message, "white reference S/N 1234");
}

static void gets_past_passing_faults_and_stray_readings(void **state)
{
    epd_meter *meter = open_staged("saved", "misread comms count dial garbled button count");

    assert_near(read_y(meter), 3, 0);
    assert_contains(person.notices, "Reading is inconsistent");
    assert_near(read_y(meter), 6, 0);
    assert_contains(person.notices, "dial to its measuring position");
    usleep(200000);
    assert_near(read_y(meter), 7, 0);
    finish(meter, "key 'N'");

    meter = open_staged("click", "count");
    assert_contains(person.notices, "Click the instrument");
    assert_near(read_y(meter), 1, 0);
    finish(meter, "\nkey ' '\nkey 'q'");
}

static void reports_a_lasting_fault_and_then_starts_afresh(void **state)
{
    static const char *const cases[][2] = {
        {"misread", "3 attempts (Spot read failed due to misread"},
        {"fatal", "Lamp failure"},
        {"crash", "with no message"},
    };
    epd_reading reading;

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        epd_meter *meter = open_staged("ready", cases[i][0]);
        assert_fails(epd_meter_read(meter, &reading, &err), err, EPD_ERR_DEVICE, cases[i][1]);
        assert_true(isnan(reading.l_star));
        setenv("STAND_IN_READS", "12", 1);
        assert_near(read_y(meter), 12, 0);
        finish(meter, "quit");
    }
}

static void explains_each_failure_to_start(void **state)
{
    static const char *const cases[][2] = {
        {"no-port", "No instrument at port 1"},         {"usage", "no instrument detected"},
        {"no-comms", "initialise communications"},      {"no-init", "EEPROM"},
        {"emissive", "cannot measure reflected light"},
    };

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        stage(cases[i][0], "count");
        assert_null(epd_meter_open("spotread", &person.console, &err));
        assert_contains(err.message, cases[i][1]);
    }
    assert_null(epd_meter_open("spotread:-e", NULL, &err));
    assert_fails(err.status, err, EPD_ERR_INPUT, "no port '-e'");
    setenv("EPDLAB_SPOTREAD", test_path("absent"), 1);
    assert_null(epd_meter_open("spotread", NULL, &err));
    /* Under qemu-user, posix_spawn() cannot report that a program is missing. */
    assert_fails(err.status, err, EPD_ERR_DEVICE, TEST_EMULATED ? "ended" : "apt install argyll");
}

static void never_waits_for_ever(void **state)
{
    static const char *const starts[] = {"silent", "chatter"};
    epd_reading reading;

    for (size_t i = 0; i < EPD_COUNT(starts); i++) {
        stage(starts[i], "count");
        assert_null(epd_meter_open_spotread_within("", 100, &person.console, &err));
        assert_contains(err.message, "did not answer within 0.1 s");
    }
    epd_meter *meter = open_staged("ready", "hang");
    person.interrupt_after = 4;
    assert_int_equal(epd_meter_read(meter, &reading, &err), EPD_ERR_INTERRUPTED);
    finish(meter, "key ' '");

    meter = open_staged("ready", "deaf");
    assert_near(read_y(meter), 1, 0);
    finish(meter, "key ' '");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_both_forms_of_result_and_quits_with_two_keys),
        cmocka_unit_test(runs_in_its_own_session_with_nothing_inherited),
        cmocka_unit_test(calibrates_at_the_start_and_on_request),
        cmocka_unit_test(calibrates_again_when_that_expires),
        cmocka_unit_test(retries_a_wrong_tile_but_not_for_ever),
        cmocka_unit_test(never_calibrates_on_the_panel_when_nobody_answers),
        cmocka_unit_test(gets_past_passing_faults_and_stray_readings),
        cmocka_unit_test(reports_a_lasting_fault_and_then_starts_afresh),
        cmocka_unit_test(explains_each_failure_to_start),
        cmocka_unit_test(never_waits_for_ever),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
