/* A virtual Solomon module, driven through the public pins. A test's state says how many wires. */
#ifndef TESTS_SIM_SOLOMON_PINS_H
#define TESTS_SIM_SOLOMON_PINS_H

#include <jansson.h>

#include "epdlab/sim_panel.h"
#include "support/test.h"

typedef struct {
    epd_sim *sim;
    epd_sim_panel *panel;
} pins;

#define BYTES(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})
#define SEND(p, opcode, ...) pins_write((p), (opcode), BYTES(__VA_ARGS__))
#define EXPECT(p, opcode, ...) pins_expect((p), (opcode), BYTES(__VA_ARGS__))
#define SETTINGS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define ON_BOTH_BUSES(test)                                                                        \
    {#test "_on_4_wires", test},                                                                   \
    {                                                                                              \
#test "_on_3_wires", test, .initial_state = "3"                                            \
    }

static inline void pins_write(pins p, uint8_t opcode, const uint8_t *bytes, size_t size)
{
    epd_sim_panel_write(p.panel, false, &opcode, 1);
    epd_sim_panel_write(p.panel, true, bytes, size);
}

static inline void pins_fill(pins p, uint8_t opcode, uint8_t byte, size_t count)
{
    pins_write(p, opcode, NULL, 0);
    for (size_t i = 0; i < count; i++)
        epd_sim_panel_write(p.panel, true, &byte, 1);
}

static inline void pins_read(pins p, uint8_t opcode, uint8_t *bytes, size_t size)
{
    pins_write(p, opcode, NULL, 0);
    epd_sim_panel_read(p.panel, bytes, size);
}

static inline void pins_expect(pins p, uint8_t opcode, const uint8_t *bytes, size_t size)
{
    uint8_t got[32];

    pins_read(p, opcode, got, size);
    assert_memory_equal(got, bytes, size);
}

static inline void pins_pass(pins p, int64_t ms)
{
    epd_sim_panel_wait_until(p.panel, epd_sim_panel_now_ns(p.panel) + 1000000 * ms);
}

/* Gives the BUSY time in ms. */
static inline double pins_wait(pins p)
{
    int64_t start = epd_sim_panel_now_ns(p.panel);

    while (epd_sim_panel_busy_pin(p.panel)) {
        assert_true(epd_sim_panel_busy_holds_until(p.panel) < INT64_MAX);
        epd_sim_panel_wait_until(p.panel, epd_sim_panel_busy_holds_until(p.panel));
    }
    return (double)(epd_sim_panel_now_ns(p.panel) - start) / 1e6;
}

static inline double pins_do(pins p, uint8_t opcode)
{
    pins_write(p, opcode, NULL, 0);
    return pins_wait(p);
}

static inline double pins_run(pins p, uint8_t stages)
{
    SEND(p, 0x22, stages);
    return pins_do(p, 0x20);
}

static inline void pins_pulse_reset(pins p)
{
    epd_sim_panel_drive(p.panel, EPD_SIM_PIN_RESET, EPD_SIM_LOW);
    pins_pass(p, 10);
    epd_sim_panel_drive(p.panel, EPD_SIM_PIN_RESET, EPD_SIM_HIGH);
    pins_pass(p, 10);
}

static inline void pins_reset(pins p)
{
    pins_pulse_reset(p);
    pins_do(p, 0x12);
    pins_pass(p, 10);
}

static inline void pins_vpp(pins p, bool on)
{
    epd_sim_panel_drive(p.panel, EPD_SIM_PIN_VPP, on ? EPD_SIM_HIGH : EPD_SIM_LOW);
}

/* A glass with no stated limits, bonded from S0 and G0. */
static inline epd_profile pins_glass(epd_chip_id chip, unsigned width, unsigned height, bool red)
{
    epd_limit none = {NAN, NAN, NAN};

    return (epd_profile){.chip = chip,
                         .width = width,
                         .height = height,
                         .red = red,
                         .vcom_v = NAN,
                         .white_reflectance_pct = none,
                         .white_l_star = none,
                         .black_l_star = none,
                         .contrast = none,
                         .update_ms = none};
}

/* `settings` may be NULL. */
static inline pins pins_open(void **state, epd_profile glass, const char *const *settings)
{
    epd_sim_config config = {.profile = &glass, .settings = settings, .three_wire = *state != NULL};
    epd_error err;

    while (settings && settings[config.setting_count])
        config.setting_count++;
    pins p = {epd_sim_new(&config, &err)};
    assert_made(p.sim, err);
    p.panel = epd_sim_panel_of(p.sim);
    pins_reset(p);
    return p;
}

/* How often a remark with this text was made. */
static inline json_int_t pins_remarks(pins p, const char *part)
{
    json_t *remarks = epd_sim_remarks_json(p.sim), *remark;
    json_int_t count = 0;
    size_t i;

    json_array_foreach(remarks, i, remark) {
        if (strstr(json_string_value(json_object_get(remark, "message")), part))
            count += json_integer_value(json_object_get(remark, "count"));
    }
    json_decref(remarks);
    return count;
}

static inline void pins_close(pins p, unsigned long violations)
{
    if (epd_sim_violations(p.sim) != violations)
        test_fail("%s", json_dumps(epd_sim_remarks_json(p.sim), 0));
    epd_sim_free(p.sim);
}

/* Eight pixels from (x, y), each as 'w', 'k' or 'r', or as 'g' for a grey. */
#define assert_pixels(p, x, y, expected)                                                           \
    assert_string_equal(pins_pixels((p), (x), (y), (char[9]){0}), (expected))

static inline const char *pins_pixels(pins p, size_t x, size_t y, char *inks)
{
    unsigned width, height;
    epd_error err;

    epd_sim_panel_size(p.panel, &width, &height);
    size_t size = (size_t)3 * width * height;
    uint8_t *rgb = malloc(size);
    assert_non_null(rgb);
    assert_int_equal(epd_sim_panel_picture(p.panel, rgb, size, &err), EPD_OK);
    for (size_t i = 0; i < 8; i++) {
        const uint8_t *pixel = rgb + 3 * (y * width + x + i);
        if (pixel[0] > pixel[1] + 40)
            inks[i] = 'r';
        else
            inks[i] = "kgw"[(pixel[1] > 110) + (pixel[1] > 230)];
    }
    free(rgb);
    return inks;
}

/* The controller knows these opcodes below `end`, and no others. */
static inline void pins_check_opcodes(void **state, epd_profile glass, unsigned end,
                                      const uint8_t *listed, size_t count)
{
    for (unsigned opcode = 0; opcode < end; opcode++) {
        pins p = pins_open(state, glass, SETTINGS("otp=blank"));
        pins_write(p, (uint8_t)opcode, NULL, 0);
        if (!pins_remarks(p, "no known command") != (memchr(listed, (int)opcode, count) != NULL))
            test_fail("opcode 0x%02X", opcode);
        epd_sim_free(p.sim);
    }
}

#endif
