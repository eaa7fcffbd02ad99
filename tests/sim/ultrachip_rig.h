/* A virtual UltraChip controller on a small piece of film, driven through its operations. */
#ifndef TESTS_SIM_ULTRACHIP_RIG_H
#define TESTS_SIM_ULTRACHIP_RIG_H

#include "support/test.h"

#include "twin_named.h"

#define UC_WIDTH 16
#define UC_HEIGHT 4
#define UC_PLANE (UC_WIDTH / 8 * UC_HEIGHT)

enum {
    UC_RED = 1,
    UC_BLANK = 2
};

typedef struct {
    sim_glass glass;
    sim_surroundings around;
    sim_record record;
    epd_film *film;
    sim_controller *chip;
    bool uc8175;
    int64_t now;
} uc_rig;

#define UC_CHIPS 3
static const char *const uc_chips[UC_CHIPS] = {"uc8151", "uc8151d", "uc8175"};

#define UC_SEND(r, ...)                                                                            \
    uc_send(r, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

static inline void uc_write(uc_rig *r, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        r->chip->ops->data(r->chip, bytes[i]);
}

static inline void uc_send(uc_rig *r, const uint8_t *bytes, size_t size)
{
    r->chip->ops->command(r->chip, bytes[0]);
    uc_write(r, bytes + 1, size - 1);
}

/* The next bytes of an answer, high byte first. */
static inline unsigned uc_read(uc_rig *r, size_t size)
{
    unsigned value = 0;

    while (size--) {
        uint8_t byte = 0;
        assert_true(r->chip->ops->peek(r->chip, &byte));
        r->chip->ops->consume(r->chip);
        value = value << 8 | byte;
    }
    return value;
}

static inline void uc_run_to(uc_rig *r, int64_t now)
{
    r->now = now;
    r->chip->ops->advance(r->chip, now);
    epd_film_advance(r->film, now, r->around.temperature_c);
}

static inline void uc_pause(uc_rig *r, double ms)
{
    uc_run_to(r, r->now + llround(ms * 1e6));
}

/* Returns for how many milliseconds BUSY was low. */
static inline double uc_wait(uc_rig *r)
{
    int64_t start = r->now;

    while (!r->chip->ops->busy_pin(r->chip))
        uc_run_to(r, r->chip->ops->next_change(r->chip));
    return (double)(r->now - start) / 1e6;
}

static inline double uc_timed(uc_rig *r, uint8_t opcode)
{
    UC_SEND(r, opcode);
    return uc_wait(r);
}

static inline unsigned uc_ask(uc_rig *r, uint8_t opcode, size_t size)
{
    uc_timed(r, opcode);
    uc_pause(r, 0.05);
    return uc_read(r, size);
}

static inline void uc_reset(uc_rig *r)
{
    r->chip->ops->set_reset_pin(r->chip, false);
    uc_pause(r, 1);
    r->chip->ops->set_reset_pin(r->chip, true);
    uc_pause(r, 1);
}

static inline void uc_attach(uc_rig *r, const char *chip, bool blank)
{
    epd_error err;

    r->film = epd_film_new(&r->glass.film, &epd_film_defaults, &err);
    assert_made(r->film, err);
    r->chip = twin_named(chip)->family->create(&(sim_controller_parts){twin_named(chip), &r->glass,
                                                                       &r->around, r->film,
                                                                       &r->record, blank},
                                               &err);
    assert_made(r->chip, err);
    uc_reset(r);
}

static inline void uc_open(uc_rig *r, const char *chip, unsigned options)
{
    bool red = options & UC_RED;

    *r = (uc_rig){
        .glass = {.film.width = UC_WIDTH,
                  .film.height = UC_HEIGHT,
                  .film.red = red,
                  .film.white_pct = 35,
                  .film.black_pct = 3,
                  .film.swing_ms = 150,
                  .film.vcom_v = -1.2,
                  .factory_swing_ms = 150,
                  .factory_vcom_v = -1.2,
                  .factory_update_ms = red ? 15000 : 2000},
        .around = {.temperature_c = 25, .vci_v = 3.3, .weak_bit = -1, .burn_cut_at = 1},
        .uc8175 = strcmp(chip, "uc8175") == 0,
    };
    uc_attach(r, chip, options & UC_BLANK);
}

static inline void uc_expect(uc_rig *r, sim_remark_kind kind, const char *part)
{
    for (size_t i = 0; i < r->record.size; i++) {
        sim_remark *remark = &r->record.remarks[i];
        if (remark->kind == kind && remark->count && strstr(remark->message, part)) {
            r->record.violations -= kind == SIM_VIOLATION ? remark->count : 0;
            remark->count = 0;
            return;
        }
    }
    test_fail("no remark says \"%s\"", part);
}

/* Fails on any violation that uc_expect() has not claimed. */
static inline void uc_close(uc_rig *r)
{
    for (size_t i = 0; i < r->record.size; i++)
        if (r->record.remarks[i].kind == SIM_VIOLATION && r->record.remarks[i].count)
            test_fail("%s", r->record.remarks[i].message);
    r->chip->ops->destroy(r->chip);
    epd_film_free(r->film);
}

static inline void uc_fill(uc_rig *r, uint8_t opcode, uint8_t byte, size_t size)
{
    UC_SEND(r, opcode);
    while (size--)
        uc_write(r, &byte, 1);
}

static inline void uc_planes(uc_rig *r, uint8_t first, uint8_t second)
{
    uc_fill(r, 0x10, first, UC_PLANE);
    uc_fill(r, 0x13, second, UC_PLANE);
}

/* Sets PSR, the glass's size and VCOM and the highest rails, and powers on. */
static inline void uc_start(uc_rig *r, uint8_t panel_setting)
{
    UC_SEND(r, 0x00, panel_setting);
    UC_SEND(r, 0x01, 0x03, 0x00, 0x2B, 0x2B);
    UC_SEND(r, 0x82, 0x16);
    if (r->uc8175)
        UC_SEND(r, 0x61, UC_WIDTH, UC_HEIGHT);
    else if (r->chip->twin->sources > 256)
        UC_SEND(r, 0x61, 0, UC_WIDTH, 0, UC_HEIGHT);
    else
        UC_SEND(r, 0x61, UC_WIDTH, 0, UC_HEIGHT);
    uc_timed(r, 0x04);
}

/* 35 for full white, and 3 for full black. */
static inline double uc_reflectance(const uc_rig *r, unsigned x, unsigned y)
{
    double xyz[3];

    epd_film_xyz(r->film, x, y, 1, 1, xyz);
    return xyz[1];
}

/* A line of the picture, in 'w', 'k', 'r', and '?' for anything between. */
static inline void uc_assert_line(const uc_rig *r, unsigned y, const char *expected)
{
    char seen[UC_WIDTH + 1] = "";

    for (unsigned x = 0; x < strlen(expected); x++) {
        double xyz[3];
        epd_film_xyz(r->film, x, y, 1, 1, xyz);
        seen[x] = xyz[0] > 1.5 * xyz[1] ? 'r' : xyz[1] > 30 ? 'w' : xyz[1] < 4.5 ? 'k' : '?';
    }
    assert_string_equal(seen, expected);
}

#endif
