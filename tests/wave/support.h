/* What the waveform tests share. */
#ifndef TESTS_WAVE_SUPPORT_H
#define TESTS_WAVE_SUPPORT_H

#include "support/test.h"

#include "wave/model/codec.h"
#include "wave/model/lut.h"
#include "wave/model/registers.h"
#include "wave/model/timeline.h"

static inline epd_wave *load(const char *path, epd_wave_options options)
{
    epd_error err;
    epd_wave *wave = epd_wave_load(path, &options, NULL, &err);

    assert_made(wave, err);
    return wave;
}

/* The waveform as it comes back from its .lut file. Frees the original. */
static inline epd_wave *through_lut(epd_wave *wave)
{
    epd_error err;
    char *text = epd_lut_text(wave, &err);

    assert_made(text, err);
    epd_wave *again = load(test_write("again.lut", text), (epd_wave_options){0});

    assert_int_equal(epd_wave_kind(again), epd_wave_kind(wave));
    assert_int_equal(epd_wave_colours(again), epd_wave_colours(wave));
    assert_int_equal(epd_wave_red_code(again), epd_wave_red_code(wave));
    assert_memory_equal(again->grey_codes, wave->grey_codes, sizeof(wave->grey_codes));
    free(text);
    epd_wave_free(wave);
    return again;
}

/* A row's integral, added up span by span: apart from the product's count. */
static inline double row_volt_ms(const epd_wave *wave, unsigned slot, unsigned gates)
{
    epd_timeline timeline = {wave, slot, gates};
    char symbols[EPD_LEVELS + 1];
    double sum = 0;

    epd_level_symbols(wave->codec, slot, symbols);
    for (epd_span span; epd_timeline_next(&timeline, &span);)
        sum += symbols[span.level] == 'z' ? 0 : span.volts * span.ms;
    return sum;
}

static inline void assert_same_registers(const epd_register *got, size_t got_count,
                                         const epd_register *wanted, size_t wanted_count)
{
    assert_int_equal(got_count, wanted_count);
    for (size_t i = 0; i < wanted_count; i++) {
        assert_int_equal(got[i].opcode, wanted[i].opcode);
        assert_int_equal(got[i].count, wanted[i].count);
        assert_memory_equal(got[i].bytes, wanted[i].bytes, wanted[i].count);
    }
}

static inline void assert_lists(const epd_wave *wave, const epd_register *wanted, size_t count)
{
    epd_register listing[EPD_WAVE_MAX_REGISTERS];

    assert_same_registers(listing, epd_wave_listing(wave, listing), wanted, count);
}

#endif
