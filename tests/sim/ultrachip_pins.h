/* A virtual UltraChip panel of 16 x 4 pixels, or of any size, driven at its pins. */
#ifndef TESTS_SIM_ULTRACHIP_PINS_H
#define TESTS_SIM_ULTRACHIP_PINS_H

#include <jansson.h>

#include "epdlab/sim_panel.h"
#include "support/test.h"

#define PLANE 8

typedef struct {
    epd_chip_id chip;
    unsigned width, height, first_source;
    bool red, three_wire;
    const char *settings[3];
    epd_hidden_waveform hidden[4];
} pins_config;

typedef struct {
    epd_sim *sim;
    epd_sim_panel *panel;
    unsigned long claimed; /* violations */
} pins;

#define BYTES(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})
#define SEND(p, ...) pins_send(p, BYTES(__VA_ARGS__))
#define EXPECT(p, opcode, ...) pins_expect(p, opcode, BYTES(__VA_ARGS__))

static inline void pins_write(pins *p, uint8_t opcode, const uint8_t *bytes, size_t size)
{
    epd_sim_panel_write(p->panel, false, &opcode, 1);
    epd_sim_panel_write(p->panel, true, bytes, size);
}

static inline void pins_send(pins *p, const uint8_t *bytes, size_t size)
{
    pins_write(p, bytes[0], bytes + 1, size - 1);
}

static inline void pins_fill(pins *p, uint8_t opcode, uint8_t byte, size_t size)
{
    SEND(p, opcode);
    while (size--)
        epd_sim_panel_write(p->panel, true, &byte, 1);
}

static inline void pins_pause(pins *p, double ms)
{
    epd_sim_panel_wait_until(p->panel, epd_sim_panel_now_ns(p->panel) + llround(ms * 1e6));
}

/* Returns for how many milliseconds BUSY was low. */
static inline double pins_wait(pins *p)
{
    int64_t start = epd_sim_panel_now_ns(p->panel);

    while (!epd_sim_panel_busy_pin(p->panel))
        epd_sim_panel_wait_until(p->panel, epd_sim_panel_busy_holds_until(p->panel));
    return (double)(epd_sim_panel_now_ns(p->panel) - start) / 1e6;
}

static inline double pins_timed(pins *p, uint8_t opcode)
{
    SEND(p, opcode);
    return pins_wait(p);
}

static inline void pins_read(pins *p, uint8_t opcode, uint8_t *bytes, size_t size)
{
    pins_timed(p, opcode);
    pins_pause(p, 0.05);
    epd_sim_panel_read(p->panel, bytes, size);
}

static inline void pins_expect(pins *p, uint8_t opcode, const uint8_t *expected, size_t size)
{
    uint8_t bytes[64];

    pins_read(p, opcode, bytes, size);
    assert_memory_equal(bytes, expected, size);
}

static inline void pins_reset(pins *p)
{
    epd_sim_panel_drive(p->panel, EPD_SIM_PIN_RESET, EPD_SIM_LOW);
    pins_pause(p, 1);
    epd_sim_panel_drive(p->panel, EPD_SIM_PIN_RESET, EPD_SIM_HIGH);
    pins_pause(p, 2);
}

/* The glass has a VCOM of -1.2 V, and takes 2 s, or 15 s with red. */
static inline pins pins_open(pins_config config)
{
    const epd_limit none = {NAN, NAN, NAN};
    epd_profile profile = {.chip = config.chip,
                           .width = config.width ? config.width : 16,
                           .height = config.height ? config.height : 4,
                           .red = config.red,
                           .first_source = config.first_source,
                           .default_first_source = config.first_source,
                           .vcom_v = NAN,
                           .white_reflectance_pct = none,
                           .contrast = none,
                           .update_ms = none,
                           .white_l_star = none,
                           .black_l_star = none};
    epd_sim_config bench = {
        .profile = &profile, .settings = config.settings, .three_wire = config.three_wire};
    epd_error err;

    for (size_t i = 0; i < 4 && config.hidden[i].name; i++)
        profile.hidden[profile.hidden_count++] = config.hidden[i];
    while (bench.setting_count < 3 && config.settings[bench.setting_count])
        bench.setting_count++;
    pins p = {epd_sim_new(&bench, &err)};
    assert_made(p.sim, err);
    p.panel = epd_sim_panel_of(p.sim);
    pins_reset(&p);
    return p;
}

static inline void pins_set(pins *p, const char *key, const char *value)
{
    epd_error err;

    assert_int_equal(epd_sim_set(p->sim, key, value, &err), EPD_OK);
}

/* How often a remark of this kind has said so. */
static inline unsigned long pins_remarks(pins *p, const char *kind, const char *part)
{
    json_t *remarks = epd_sim_remarks_json(p->sim), *remark;
    unsigned long count = 0;
    size_t i;

    json_array_foreach(remarks, i, remark)
        if (strcmp(json_string_value(json_object_get(remark, "kind")), kind) == 0 &&
            strstr(json_string_value(json_object_get(remark, "message")), part))
            count += (unsigned long)json_integer_value(json_object_get(remark, "count"));
    json_decref(remarks);
    return count;
}

static inline void pins_violated(pins *p, const char *part)
{
    if (!pins_remarks(p, "violation", part))
        test_fail("no violation says \"%s\"", part);
    p->claimed += pins_remarks(p, "violation", part);
}

/* Fails on any violation that pins_violated() has not claimed. */
static inline void pins_close(pins *p)
{
    if (epd_sim_violations(p->sim) != p->claimed)
        test_fail("%s", json_dumps(epd_sim_remarks_json(p->sim), 0));
    epd_sim_free(p->sim);
}

/* Of the two planes, each filled with one byte. Returns its time. */
static inline double pins_refresh(pins *p, uint8_t first, uint8_t second)
{
    pins_fill(p, 0x10, first, PLANE);
    pins_fill(p, 0x13, second, PLANE);
    return pins_timed(p, 0x12);
}

/* From (x, y) to the right: 'w' white, 'l' light grey, 'd' dark grey, 'k' black and 'r' red. */
static inline void pins_shows(pins *p, unsigned x, unsigned y, const char *expected)
{
    unsigned width, height;
    char seen[17] = "";
    epd_error err;

    epd_sim_panel_size(p->panel, &width, &height);
    size_t size = (size_t)3 * width * height;
    uint8_t *picture = malloc(size);
    assert_int_equal(epd_sim_panel_picture(p->panel, picture, size, &err), EPD_OK);
    for (size_t i = 0; expected[i]; i++) {
        const uint8_t *rgb = &picture[3 * ((size_t)y * width + x + i)];
        seen[i] =
            "kdlwr"[rgb[0] > rgb[1] + 40 ? 4 : (rgb[1] > 105) + (rgb[1] > 165) + (rgb[1] > 225)];
    }
    free(picture);
    assert_string_equal(seen, expected);
}

/* Sets every table: the one for white to black to these bytes, and the others empty. */
static inline void pins_only_table(pins *p, const uint8_t *bytes, size_t size)
{
    for (uint8_t opcode = 0x20; opcode <= 0x24; opcode++)
        pins_fill(p, opcode, 0, 60);
    pins_write(p, 0x23, bytes, size);
}

/* From program mode: the image, and APG with VPP on. */
static inline void pins_burn(pins *p, const uint8_t *image, size_t size)
{
    pins_write(p, 0x10, image, size);
    epd_sim_panel_drive(p->panel, EPD_SIM_PIN_VPP, EPD_SIM_HIGH);
    pins_pause(p, 10);
    pins_timed(p, 0xA1);
    epd_sim_panel_drive(p->panel, EPD_SIM_PIN_VPP, EPD_SIM_LOW);
}

/* On 4 wires and on 3, it knows these opcodes and no others. */
static inline void pins_knows_only(epd_chip_id chip, const uint8_t *opcodes, size_t count)
{
    for (int i = 0; i < 2 * 256; i++) {
        pins p = pins_open((pins_config){chip, .three_wire = i & 1, .settings = {"otp=blank"}});
        SEND(&p, (uint8_t)(i / 2));
        if (!pins_remarks(&p, "undocumented", "has no command") != !!memchr(opcodes, i / 2, count))
            test_fail("opcode 0x%02X", i / 2);
        epd_sim_free(p.sim);
    }
}

#endif
