/* SSD1673: nothing of its OTP can be read, but a refresh lasts as long as its waveform says. */
#include <math.h>

#include "base/common.h"
#include "otp/read.h"
#include "otp/record.h"
#include "otp/verify.h"
#include "panel/panel.h"

/* The IL3895 datasheet gives the oscillator 5%. The rest is a frame, for what surrounds the table.
 */
#define CLOCK_TOLERANCE 0.05
#define SLACK_MS 20
#define ROOM_TEMPERATURE (25 * 16)

typedef struct {
    epd_panel *panel;
    epd_otp_verification *v;
    size_t bank;
    epd_error *err;
} timer;

/* 0 for a record that is blank. */
static double expected_ms(const timer *t, int record)
{
    const epd_otp_image *image = &t->v->wanted;
    epd_wave wave;

    epd_otp_record_unpack(image->layout,
                          image->bytes +
                              epd_otp_record_address(image->layout, t->bank, (size_t)record),
                          epd_otp_record_size(image->layout), &wave);
    return epd_wave_busy_ms(&wave, t->panel->chip.profile->height, NULL);
}

static bool agrees(double ms, double expected)
{
    return fabs(ms - expected) <= CLOCK_TOLERANCE * expected + SLACK_MS;
}

static epd_status time_at(const timer *t, int temperature, int record)
{
    double celsius = temperature / 16.0, expected = expected_ms(t, record), ms;

    EPD_TRY(epd_otp_time_refresh(t->panel, celsius, &ms, t->err));
    if (isnan(ms)) {
        epd_verify_note(t->v, t->v->not_checked,
                        "the refresh at %.8g C, for which nothing loads from the OTP", celsius);
        return EPD_OK;
    }
    /* The slack must not let a blank OTP pass for a very short waveform. */
    if (!agrees(ms, expected) || ms < expected / 2)
        epd_verify_differ(t->v,
                          "the refresh at %.8g C takes %.0f ms, where record %d takes %.0f ms",
                          celsius, ms, record, expected);
    epd_verify_note(t->v, t->v->checked,
                    "the refresh at %.8g C: %.0f ms, against %.0f ms for record %d", celsius, ms,
                    expected, record);
    return EPD_OK;
}

/* The ends of the scale are no edge, and tell nothing more. */
static epd_status time_range(const timer *t, int first, int last, int record)
{
    bool has_cold_edge = first > EPD_OTP_COLDEST + 1, has_hot_edge = last < EPD_OTP_HOTTEST;

    if (!(expected_ms(t, record) > 0)) {
        epd_verify_note(t->v, t->v->not_checked,
                        "above %.8g C up to %.8g C, where record %d has no known duration",
                        (first - 1) / 16.0, last / 16.0, record);
        return EPD_OK;
    }
    if (has_cold_edge)
        EPD_TRY(time_at(t, first, record));
    if (has_hot_edge)
        EPD_TRY(time_at(t, last, record));
    return has_cold_edge || has_hot_edge ? EPD_OK : time_at(t, ROOM_TEMPERATURE, record);
}

static epd_status time_ranges(const timer *t)
{
    for (int first = EPD_OTP_COLDEST + 1, before = -1; first <= EPD_OTP_HOTTEST;) {
        int record = epd_verify_record_at(t->v, t->bank, first, false);
        int last = epd_verify_record_end(t->v, t->bank, first, false);

        EPD_TRY(time_range(t, first, last, record));
        if (before >= 0 && (agrees(expected_ms(t, before), expected_ms(t, record)) ||
                            agrees(expected_ms(t, record), expected_ms(t, before))))
            epd_verify_note(t->v, t->v->not_checked,
                            "the edge at %.8g C: records %d and %d take about as long",
                            (first - 1) / 16.0, before, record);
        before = record;
        first = last + 1;
    }
    return EPD_OK;
}

epd_status epd_verify_timed(epd_panel *panel, epd_otp_verification *v, epd_error *err)
{
    const epd_otp_layout *layout = v->wanted.layout;
    bool spare = !epd_otp_image_is_blank(&v->wanted, layout->bank_stride,
                                         (size_t)layout->size - layout->bank_stride);

    epd_verify_note(
        v, v->not_checked,
        "the waveforms' levels and voltages, and any change of under %g%% in their length",
        100 * CLOCK_TOLERANCE);
    epd_verify_note(v, v->not_checked,
                    "VCOM, the version and which bank is in use, none of which can be read");
    v->is_partial = true;
    EPD_TRY(epd_panel_reset(panel, err));
    return time_ranges(&(timer){panel, v, spare, err});
}
