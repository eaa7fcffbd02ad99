/* A virtual Solomon controller on a film, driven through its operations. */
#ifndef TESTS_SIM_SOLOMON_RIG_H
#define TESTS_SIM_SOLOMON_RIG_H

#include "support/test.h"
#include "twin_named.h"

typedef struct {
    const char *name;
    sim_glass glass;
    sim_surroundings around;
    sim_record record;
    epd_film *film;
    sim_controller *chip;
    int64_t now;
    bool ssd1673;
} rig;

enum {
    RIG_BLANK = 1,
    RIG_RED = 2
};

static const char *const rig_chips[] = {"ssd1673", "ssd1675", "ssd1675b", "ssd1680"};

#define SEND(r, ...)                                                                               \
    rig_send((r), (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))
#define EXPECT(r, ...)                                                                             \
    rig_expect((r), (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

static inline void rig_write(rig *r, uint8_t opcode, const uint8_t *bytes, size_t size)
{
    r->chip->ops->command(r->chip, opcode);
    for (size_t i = 0; i < size; i++)
        r->chip->ops->data(r->chip, bytes[i]);
}

static inline void rig_send(rig *r, const uint8_t *bytes, size_t size)
{
    rig_write(r, bytes[0], bytes + 1, size - 1);
}

static inline void rig_read(rig *r, uint8_t opcode, uint8_t *bytes, size_t size)
{
    SEND(r, opcode);
    for (size_t i = 0; i < size; i++) {
        assert_true(r->chip->ops->peek(r->chip, &bytes[i]));
        r->chip->ops->consume(r->chip);
    }
}

/* An opcode, then its answer. */
static inline void rig_expect(rig *r, const uint8_t *bytes, size_t size)
{
    uint8_t got[32];

    rig_read(r, bytes[0], got, size - 1);
    assert_memory_equal(got, bytes + 1, size - 1);
}

static inline void rig_pass(rig *r, int64_t nanoseconds)
{
    r->now += nanoseconds;
    r->chip->ops->advance(r->chip, r->now);
    epd_film_advance(r->film, r->now, r->around.temperature_c);
}

static inline bool rig_busy(const rig *r)
{
    return r->chip->ops->busy_pin(r->chip);
}

/* Gives the BUSY time in ms. */
static inline double rig_wait(rig *r)
{
    int64_t start = r->now;

    while (rig_busy(r)) {
        int64_t next = r->chip->ops->next_change(r->chip);
        assert_true(next != INT64_MAX);
        rig_pass(r, next - r->now);
    }
    return (double)(r->now - start) / 1e6;
}

static inline double rig_do(rig *r, uint8_t opcode)
{
    SEND(r, opcode);
    return rig_wait(r);
}

static inline double rig_run(rig *r, uint8_t stages)
{
    SEND(r, 0x22, stages);
    return rig_do(r, 0x20);
}

static inline void rig_reset(rig *r)
{
    r->chip->ops->set_reset_pin(r->chip, false);
    r->chip->ops->set_reset_pin(r->chip, true);
    rig_do(r, 0x12);
    if (strncmp(r->name, "ssd1675", 7) == 0) {
        SEND(r, 0x74, 0x54);
        SEND(r, 0x7E, 0x3B);
    }
}

static inline void rig_attach(rig *r, bool blank)
{
    epd_error err;

    r->film = epd_film_new(&r->glass.film, &epd_film_defaults, &err);
    assert_made(r->film, err);
    sim_controller_parts parts = {twin_named(r->name), &r->glass, &r->around, r->film,
                                  &r->record,          blank};
    r->chip = parts.twin->family->create(&parts, &err);
    assert_made(r->chip, err);
    rig_reset(r);
}

/* A small glass of 32 by 250, bonded from S0 and G0. */
static inline void rig_open(rig *r, const char *name, unsigned flags)
{
    *r = (rig){
        .name = name,
        .ssd1673 = strcmp(name, "ssd1673") == 0,
        .glass = {.film.width = 32,
                  .film.height = 250,
                  .film.red = flags & RIG_RED,
                  .film.white_pct = 40,
                  .film.black_pct = 3,
                  .film.swing_ms = 150,
                  .film.vcom_v = -1.5,
                  .factory_swing_ms = 150,
                  .factory_vcom_v = -1.5,
                  .factory_update_ms = flags & RIG_RED ? 14000 : 1000},
        .around = {.temperature_c = 25, .vci_v = 3.3, .weak_bit = -1, .burn_cut_at = 1},
    };
    rig_attach(r, flags & RIG_BLANK);
}

/* Checks that such a remark was made, and forgets it. */
static inline void rig_remarked(rig *r, sim_remark_kind kind, const char *part)
{
    for (size_t i = 0; i < r->record.size; i++) {
        sim_remark *remark = &r->record.remarks[i];
        if (remark->kind == kind && strstr(remark->message, part)) {
            *remark = r->record.remarks[--r->record.size];
            return;
        }
    }
    test_fail("%s: no remark has \"%s\"", r->name, part);
}

/* Fails on any violation that was not asked for. */
static inline void rig_close(rig *r)
{
    SEND(r, 0x2F);
    for (size_t i = 0; i < r->record.size; i++)
        if (r->record.remarks[i].kind == SIM_VIOLATION)
            test_fail("%s: %s", r->name, r->record.remarks[i].message);
    r->chip->ops->destroy(r->chip);
    epd_film_free(r->film);
}

static inline void rig_home(rig *r)
{
    SEND(r, 0x4E, 0);
    rig_write(r, 0x4F, (const uint8_t[]){0, 0}, r->ssd1673 ? 1 : 2);
}

static inline void rig_set_temperature(rig *r, double celsius)
{
    unsigned long sixteenths = (unsigned long)lround(16 * celsius);

    SEND(r, 0x1A, (uint8_t)(sixteenths >> 4), (uint8_t)(sixteenths << 4));
}

/* Sets the glass's gates, and fills its first `rows` with `byte` and the rest with `other`. */
static inline void rig_fill(rig *r, uint8_t opcode, uint8_t byte, size_t rows, uint8_t other)
{
    uint8_t plane[4 * 250];

    memset(plane, other, sizeof plane);
    memset(plane, byte, 4 * rows);
    rig_write(r, 0x01, (const uint8_t[]){249, 0, 0}, r->ssd1673 ? 2 : 3);
    SEND(r, 0x44, 0, 3);
    rig_home(r);
    rig_write(r, opcode, plane, sizeof plane);
}

static inline void rig_fill_all(rig *r, uint8_t opcode, uint8_t byte)
{
    rig_fill(r, opcode, byte, 0, byte);
}

static inline double rig_reflectance(const rig *r, unsigned x)
{
    double xyz[3];

    epd_film_xyz(r->film, x, 0, 1, 1, xyz);
    return xyz[1];
}

/* 'w', 'k' or 'r' for a full colour, else '?'. */
static inline char rig_ink(const rig *r, unsigned x, unsigned y)
{
    double xyz[3];

    epd_film_xyz(r->film, x, y, 1, 1, xyz);
    if (xyz[0] > 1.35 * xyz[1])
        return 'r';
    if (xyz[1] > 0.95 * r->glass.film.white_pct)
        return 'w';
    return xyz[1] < 1.15 * r->glass.film.black_pct ? 'k' : '?';
}

/* The first pixels of a row. */
#define assert_inks(r, y, expected)                                                                \
    do {                                                                                           \
        char inks_[33] = "";                                                                       \
        for (unsigned x_ = 0; x_ < strlen(expected); x_++)                                         \
            inks_[x_] = rig_ink((r), x_, (y));                                                     \
        if (strcmp(inks_, (expected)) != 0)                                                        \
            test_fail("%s at %g C: row %d is %s, not %s", (r)->name, (r)->around.temperature_c,    \
                      (y), inks_, (expected));                                                     \
    } while (0)

#endif
