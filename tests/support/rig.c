#include "support/rig.h"

#include <jansson.h>

#include "support/bench.h"

const char *const rig_panels[] = {"GDEW0213Z16",
                                  "GDEW0102I4FC",
                                  "SW0213E-SV01",
                                  "GDEH0213D30LT",
                                  "WAA0213A2BNA6NXXX000",
                                  "HINK-E042A13-A0",
                                  NULL};

static epd_link *behind(epd_link *link)
{
    return epd_sim_link(((test_rig *)link)->sim);
}

static epd_status disturb(epd_link *link, epd_error *err)
{
    test_rig *rig = (test_rig *)link;

    if (++rig->transfers == rig->stall_at)
        bench_sleep_ms(rig->sim, rig->stall_ms);
    return rig->transfers == rig->fail_at ? EPD_FAIL(err, EPD_ERR_DEVICE, "USB glitch") : EPD_OK;
}

static epd_status spy_write(epd_link *link, const uint8_t *bytes, size_t count, epd_error *err)
{
    EPD_TRY(disturb(link, err));
    epd_buffer_add(&((test_rig *)link)->written, bytes, count);
    return behind(link)->ops->write(behind(link), bytes, count, err);
}

static epd_status spy_read(epd_link *link, uint8_t *bytes, size_t capacity, size_t *count,
                           epd_error *err)
{
    EPD_TRY(disturb(link, err));
    return behind(link)->ops->read(behind(link), bytes, capacity, count, err);
}

static epd_status spy_restart(epd_link *link, epd_error *err)
{
    return behind(link)->ops->restart(behind(link), err);
}

static int64_t spy_now_ns(epd_link *link)
{
    return (int64_t)((double)behind(link)->ops->now_ns(behind(link)) *
                     (1 + ((test_rig *)link)->clock_error));
}

static void spy_sleep_ns(epd_link *link, int64_t duration_ns)
{
    behind(link)->ops->sleep_ns(behind(link), duration_ns);
}

static const epd_link_ops spy_ops = {spy_write, spy_read, spy_restart, spy_now_ns, spy_sleep_ns};

test_rig *rig_new_bus(const char *panel, const char *settings, const epd_wiring *wiring)
{
    epd_wiring pins = wiring ? *wiring : epd_wiring_default();
    epd_sim_wiring wires = {pins.cs, pins.dc, pins.busy, pins.reset, pins.vpp, pins.vpp_active_low};
    epd_error err;
    test_rig *rig = epd_alloc(1, sizeof *rig, &err);

    assert_made(rig, err);
    rig->profile = epd_profile_load(panel, &err);
    assert_made(rig->profile, err);
    rig->sim = bench_try(
        (epd_sim_config){.profile = rig->profile, .wiring = &wires, .three_wire = pins.three_wire},
        settings, &err);
    assert_made(rig->sim, err);
    rig->link = *epd_sim_link(rig->sim);
    rig->link.ops = &spy_ops;
    rig->bus = epd_bus_open(&rig->link, &pins, test_console_init(&rig->console), &err);
    assert_made(rig->bus, err);
    return rig;
}

test_rig *rig_new(const char *panel, const char *settings)
{
    test_rig *rig = rig_new_bus(panel, settings, NULL);
    epd_error err;

    rig->panel = epd_panel_open(rig->bus, rig->profile, &err);
    assert_made(rig->panel, err);
    return rig;
}

void rig_free(test_rig *rig)
{
    epd_error err;

    assert_ok(epd_panel_close(rig->panel, &err), err);
    assert_false(epd_sim_high_voltage(rig->sim));
    assert_false(epd_sim_vpp_on(rig->sim));
    epd_bus_close(rig->bus);
    epd_sim_free(rig->sim);
    epd_profile_free(rig->profile);
    epd_buffer_free(&rig->written);
    free(rig);
}

epd_status rig_try_show(test_rig *rig, const char *pattern, const char *waveform,
                        epd_refresh *refresh, epd_error *err)
{
    epd_wave *wave =
        waveform ? epd_profile_load_wave(rig->profile, waveform, NULL, NULL, err) : NULL;

    assert_made(wave || !waveform, *err);
    epd_image_target target = epd_profile_image_target(rig->profile, wave);
    epd_image *image = epd_image_load(pattern, &target, NULL, NULL, err);
    assert_made(image, *err);
    epd_status status =
        epd_panel_show(rig->panel, image, &(epd_show_options){.waveform = wave}, refresh, err);
    epd_image_free(image);
    epd_wave_free(wave);
    return status;
}

epd_refresh rig_show(test_rig *rig, const char *pattern, const char *waveform)
{
    epd_refresh refresh;
    epd_error err;

    assert_ok(rig_try_show(rig, pattern, waveform, &refresh, &err), err);
    return refresh;
}

void rig_assert_picture(test_rig *rig, const char *pattern, bool red)
{
    epd_image_target target = {rig->profile->width, rig->profile->height, .red = red};
    const char *path = test_path("ink.png");
    epd_error err;

    assert_ok(epd_sim_save_picture(rig->sim, path, &err), err);
    epd_image *wanted = epd_image_load(pattern, &target, NULL, NULL, &err);
    assert_made(wanted, err);
    target.red = rig->profile->red;
    epd_image *ink =
        epd_image_load(path, &target, &(epd_image_options){.threshold = 0.65}, NULL, &err);
    assert_made(ink, err);

    size_t wrong = 0;
    for (size_t i = 0; i < (size_t)target.width * target.height; i++)
        wrong += epd_image_pixels(ink)[i] != epd_image_pixels(wanted)[i];
    epd_image_free(ink);
    epd_image_free(wanted);
    if (wrong > 0)
        test_fail("%s: %zu pixels differ from %s", rig->profile->name, wrong, pattern);
}

void rig_assert_no_violation(test_rig *rig)
{
    if (epd_sim_violations(rig->sim) > 0)
        test_fail("%s: %s", rig->profile->name, json_dumps(epd_sim_remarks_json(rig->sim), 0));
}
