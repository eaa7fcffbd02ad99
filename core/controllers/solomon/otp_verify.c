/* Verification without a raw read. Where the LUT register can be read, this compares what loads at
 * each temperature, and the registers that a reset fills. Elsewhere it times refreshes. */
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "controllers/solomon/otp.h"
#include "otp/image/image.h"
#include "otp/read/read.h"
#include "panel/panel.h"

/* The record that the wanted image plays at a temperature in sixteenths of a degree, or -1. */
static int record_at(const epd_otp_verification *v, size_t bank, int temperature, bool mode_2)
{
    const epd_otp_layout *layout = v->wanted.layout;
    const uint8_t *entry = v->wanted.bytes + bank * layout->bank_stride + layout->ranges.at;
    int found = layout->falls_back ? 0 : -1;

    for (int record = layout->falls_back; record < layout->records;
         record++, entry += epd_otp_entry_size(layout)) {
        double min_c, max_c, celsius = temperature / 16.0;

        epd_otp_entry_unpack(layout, entry, &min_c, &max_c);
        if (min_c < celsius && celsius <= max_c && (v->wanted.mode_2 >> record & 1) == mode_2)
            found = record;
    }
    return found;
}

/* The last temperature up to which the same record plays. */
static int record_end(const epd_otp_verification *v, size_t bank, int temperature, bool mode_2)
{
    int record = record_at(v, bank, temperature, mode_2);

    while (temperature < EPD_OTP_HOTTEST && record_at(v, bank, temperature + 1, mode_2) == record)
        temperature++;
    return temperature;
}

static bool has_finding(const epd_otp_content *held, const char *rule)
{
    const epd_finding *finding;

    for (size_t i = 0; (finding = epd_findings_at(held->findings, i)); i++) {
        if (strcmp(finding->rule, rule) == 0)
            return true;
    }
    return false;
}

static void compare_record(epd_otp_verification *v, const epd_otp_content *held, int record,
                           const epd_otp_range *range, const char *where)
{
    const epd_otp_layout *layout = held->layout;
    uint8_t bytes[EPD_BLOCK_MAX_BYTES];
    char what[128];

    if (record < 0 || !range) {
        if (record >= 0)
            epd_verify_differ(v, "nothing loads %s, where the image has record %d", where, record);
        else if (range)
            epd_verify_differ(v, "a waveform loads %s, where the image has none", where);
        return;
    }

    size_t base = epd_otp_record_address(layout, 0, (size_t)record);
    size_t size = epd_otp_record_pack(layout, range->waveform, bytes);
    if (has_finding(held, "settings-unread"))
        size -= epd_codec_of(layout->chip)->trailer_size;
    epd_format(what, sizeof what, "record %d (%s): the byte", record, where);
    for (size_t i = 0; i < size; i++) {
        if (v->wanted.known[base + i])
            epd_verify_byte(
                v, what, v->wanted.origin == EPD_OTP_RECOVERED ? EPD_NO_ADDRESS : (long)(base + i),
                v->wanted.bytes[base + i], bytes[i]);
    }
    epd_verify_note(v, v->checked, "record %d, %s", record, where);
}

/* No datasheet says what loads where no range matches. It is taken to be record 0 if something
 * loads in every gap of the image. */
static bool fills_every_gap(const epd_otp_verification *v, const epd_otp_content *held)
{
    bool has_gap = false;

    for (int mode_2 = 0; mode_2 < 2 - has_finding(held, "one-mode"); mode_2++) {
        for (int temperature = EPD_OTP_COLDEST + 1; temperature <= EPD_OTP_HOTTEST; temperature++) {
            if (record_at(v, 0, temperature, mode_2) >= 0)
                continue;
            if (!epd_otp_content_find(held, temperature / 16.0, mode_2))
                return false;
            has_gap = true;
        }
    }
    return has_gap;
}

/* Each stretch over which neither the image's choice nor the panel's changes. */
static void compare_mode(epd_otp_verification *v, const epd_otp_content *held, bool mode_2,
                         bool falls_back)
{
    for (int first = EPD_OTP_COLDEST + 1; first <= EPD_OTP_HOTTEST;) {
        int record = record_at(v, 0, first, mode_2);
        int end = record_end(v, 0, first, mode_2), last = first;
        bool held_mode = mode_2 && !(record >= 0 && has_finding(held, "one-mode"));
        const epd_otp_range *range = epd_otp_content_find(held, first / 16.0, held_mode);
        char where[80];

        while (last < end && epd_otp_content_find(held, (last + 1) / 16.0, held_mode) == range)
            last++;
        epd_format(where, sizeof where, "above %.8g C up to %.8g C%s", (first - 1) / 16.0,
                   last / 16.0, mode_2 ? " in display mode 2" : "");
        compare_record(v, held, record < 0 && falls_back ? 0 : record, range, where);
        first = last + 1;
    }
}

static bool ever_loads(const epd_otp_verification *v, int record)
{
    bool mode_2 = v->wanted.mode_2 >> record & 1;

    for (int temperature = EPD_OTP_COLDEST + 1; temperature <= EPD_OTP_HOTTEST; temperature++) {
        if (record_at(v, 0, temperature, mode_2) == record)
            return true;
    }
    return false;
}

static void note_hidden_records(epd_otp_verification *v)
{
    const epd_otp_layout *layout = v->wanted.layout;

    for (int record = 0; record < layout->records; record++) {
        if (epd_otp_image_is_blank(&v->wanted, epd_otp_record_address(layout, 0, (size_t)record),
                                   epd_otp_record_size(layout)) ||
            ever_loads(v, record))
            continue;
        v->is_partial = true;
        epd_verify_note(v, v->not_checked, "record %d, which no temperature loads", record);
    }
}

static void compare_waveforms(epd_otp_verification *v, const epd_otp_content *held)
{
    if (epd_otp_image_is_blank(&v->wanted, 0, held->layout->size)) {
        epd_verify_note(v, v->not_checked, "the waveforms, which the image does not have");
        return;
    }
    if (held->banks[0].range_count == 0)
        epd_verify_differ(v, "no waveform loads at any temperature, as from a blank OTP");

    bool falls_back = fills_every_gap(v, held);
    compare_mode(v, held, false, falls_back);
    compare_mode(v, held, true, falls_back);
    v->is_partial |= falls_back;
    if (falls_back)
        epd_verify_note(
            v, v->not_checked,
            "the range of record 0, which this controller loads where no range matches");
    epd_verify_note(v, v->not_checked,
                    "the records that the image leaves blank, and bits of a range that change "
                    "nothing at any temperature");
    if (v->wanted.origin != EPD_OTP_RECOVERED)
        note_hidden_records(v);
    v->is_partial |= has_finding(held, "settings-unread");
    if (has_finding(held, "settings-unread"))
        epd_verify_note(
            v, v->not_checked,
            "the records' voltages and timing, which this controller does not read back");
}

static void compare_field(epd_otp_verification *v, const char *name, const epd_otp_field *wanted,
                          const epd_otp_field *held)
{
    if (wanted->size == 0) {
        epd_verify_note(v, v->not_checked, "%s, which the image does not have", name);
        return;
    }
    for (size_t i = 0; i < wanted->size; i++) {
        char what[64];

        epd_format(what, sizeof what, "byte %zu of %s", i, name);
        epd_verify_byte(v, what, EPD_NO_ADDRESS, wanted->bytes[i], held->bytes[i]);
    }
    epd_verify_note(v, v->checked, "%s", name);
}

/* Which of the two cells holds VCOM is the burn's choice, and no part of an image. */
static epd_otp_field display_of(const epd_otp_layout *layout, const epd_otp_field *reply)
{
    epd_otp_field display = epd_solomon_options_of(reply);

    display.bytes[0] &= (uint8_t)~layout->options.spare_vcom_bit;
    return display;
}

/* An image from a recipe has extras; one that was read from a panel has that panel's replies. */
static void compare_registers(epd_otp_verification *v, const epd_otp_content *held)
{
    const epd_otp_extras *extras = &v->wanted.extras;
    epd_otp_field vcom = epd_otp_field_of(held->options.bytes, held->layout->options.vcom);
    epd_otp_field display = display_of(held->layout, &held->options),
                  dumped = display_of(held->layout, &v->wanted.options);
    epd_otp_field wanted_vcom = {0}, blank = {0};

    if (extras->vcom == EPD_OTP_VCOM_GIVEN)
        wanted_vcom = (epd_otp_field){1, {extras->vcom_code}};
    else if (v->wanted.options.size > 0)
        wanted_vcom = epd_otp_field_of(v->wanted.options.bytes, held->layout->options.vcom);
    if (v->difference_count == 0 && wanted_vcom.bytes[0] && !vcom.bytes[0])
        v->advice =
            epd_controller_of(held->layout->chip)->otp_waveforms_lack_vcom
                ? "; if it does, this controller may burn only a sensed VCOM: pass --vcom sense"
                : "; if it does, this controller may burn only a sensed VCOM: burn the next panel "
                  "with --vcom sense";
    if (extras->vcom != EPD_OTP_VCOM_SENSE)
        compare_field(v, "VCOM", &wanted_vcom, &vcom);
    else if (vcom.bytes[0] == held->layout->blank)
        epd_verify_differ(v, "VCOM is blank");
    else
        epd_verify_note(v, v->checked, "that a VCOM is burned (code 0x%02X)", vcom.bytes[0]);
    compare_field(v, "the display options", extras->display.size ? &extras->display : &dumped,
                  &display);
    if (v->difference_count == 0 && extras->user_id.size &&
        memcmp(held->banks[0].user_id.bytes, blank.bytes, extras->user_id.size) == 0)
        v->advice = "; if it does, this controller may hold no user ID: leave it out (user_id=no "
                    "in the plan provision)";
    compare_field(v, "the user ID", extras->user_id.size ? &extras->user_id : &v->wanted.user_id,
                  &held->banks[0].user_id);
}

epd_status epd_solomon_verify_tables(epd_panel *panel, epd_otp_verification *v, epd_error *err)
{
    const epd_otp_field *wanted_code = &v->wanted.extras.initial_code;
    epd_otp_content *held = epd_panel_read_otp_content(panel, err);
    epd_otp_field code = {0};

    if (!held)
        return err->status;
    compare_waveforms(v, held);
    compare_registers(v, held);
    epd_otp_content_free(held);
    if (!epd_chip_has(&panel->chip, EPD_OP_BURN_INITIAL_CODE))
        return EPD_OK;
    if (wanted_code->size > 0)
        EPD_TRY(epd_otp_read_initial_code(panel, &code, err));
    compare_field(v, "the initial code", wanted_code, &code);
    return EPD_OK;
}

/* By timing: nothing of the OTP can be read, but a refresh lasts as long as its waveform says. */

/* The IL3895 datasheet gives the oscillator 5%. The slack is one frame. */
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

    epd_otp_record_unpack(image->layout, false,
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

    EPD_TRY(epd_solomon_time_refresh(t->panel, celsius, &ms, t->err));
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

/* Times both edges of a range, but not the ends of the temperature scale. */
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
        int record = record_at(t->v, t->bank, first, false);
        int last = record_end(t->v, t->bank, first, false);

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

epd_status epd_solomon_verify_timing(epd_panel *panel, epd_otp_verification *v, epd_error *err)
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
