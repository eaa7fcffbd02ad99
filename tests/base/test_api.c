/* The rules that epdlab/api.h states for every header. */
#include "epdlab/chamber.h"
#include "epdlab/csv.h"
#include "epdlab/decode.h"
#include "epdlab/otp_verify.h"
#include "epdlab/recording.h"
#include "epdlab/script.h"
#include "support/test.h"

static void every_free_and_close_takes_null(void **state)
{
    epd_error err;

    epd_bus_close(NULL);
    epd_chamber_close(NULL);
    epd_csv_close(NULL);
    epd_decoding_free(NULL);
    epd_findings_free(NULL);
    epd_image_free(NULL);
    epd_link_close(NULL);
    epd_meter_close(NULL);
    epd_otp_content_free(NULL);
    epd_otp_image_free(NULL);
    epd_otp_verification_free(NULL);
    epd_probe_free(NULL);
    epd_profile_free(NULL);
    epd_recording_free(NULL);
    epd_sim_free(NULL);
    epd_wave_free(NULL);
    assert_ok(epd_bench_close(NULL, &err), err);
    assert_ok(epd_panel_close(NULL, &err), err);
    assert_ok(epd_session_close(NULL, &err), err);
}

static void a_script_needs_no_options_console_or_result(void **state)
{
    static const char source[] = "local epd = require 'epdlab'\n"
                                 "print(epd.panel():show('white').busy_ms)\n"
                                 "epd.notice('shown')\n"
                                 "for _ in epd.progress(1, 2) do assert(not epd.ask('?')) end\n"
                                 "return { done = true }\n";
    epd_error err;
    epd_bench *bench =
        epd_bench_new(&(epd_bench_options){.sim = true, .panel = "GDEW0102"}, NULL, &err);

    assert_non_null(bench);
    assert_ok(epd_script_run(bench, test_write("bare.lua", source), NULL, NULL, NULL, &err), err);
    assert_ok(epd_bench_close(bench, &err), err);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_free_and_close_takes_null),
        cmocka_unit_test(a_script_needs_no_options_console_or_result),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
