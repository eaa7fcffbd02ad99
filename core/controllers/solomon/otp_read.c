/* Solomon has no raw read. What it has is "load the waveform for this temperature" and a read of
 * the LUT register, so the ranges are found from outside: a sweep, and bisection at each change. */
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "controllers/solomon/otp.h"
#include "controllers/solomon/solomon.h"
#include "otp/image/image.h"
#include "otp/read/read.h"
#include "panel/panel.h"

enum {
    SWEEP_STEP = 16,
    SWEEP_STEPS = (EPD_OTP_HOTTEST - EPD_OTP_COLDEST + 1) / SWEEP_STEP,
};

/* All zero where no range matches. */
typedef struct {
    uint8_t bytes[EPD_BLOCK_MAX_BYTES];
} setting;

/* Temperatures are in sixteenths of a degree. */
typedef struct {
    epd_chip *chip;
    epd_otp_content *content;
    epd_error *err;
    setting marker;
    size_t table_size, size; /* `size` counts the trailer, if that can be read */
    bool mode_2;
    int open_above; /* the range that the sweep is in began above this */
    size_t edges;
} sweep;

static bool same(const setting *a, const setting *b)
{
    return memcmp(a->bytes, b->bytes, sizeof a->bytes) == 0;
}

epd_status epd_solomon_read_field(epd_chip *chip, uint8_t opcode, uint8_t size,
                                  epd_otp_field *field, epd_error *err)
{
    uint8_t again[EPD_OTP_FIELD_BYTES];

    field->size = size;
    EPD_TRY(epd_spi_read(chip->bus, opcode, field->bytes, size, err));
    EPD_TRY(epd_spi_read(chip->bus, opcode, again, size, err));
    if (memcmp(field->bytes, again, size) != 0)
        return epd_otp_fail_reads_differ("the display options or the user ID", err);
    return EPD_OK;
}

epd_otp_field epd_solomon_options_of(const epd_otp_field *reply)
{
    epd_otp_field options = {0};

    if (reply->size < 2)
        return options;
    options.size = (uint8_t)(reply->size - 1);
    options.bytes[0] = reply->bytes[0];
    memcpy(options.bytes + 1, reply->bytes + 2, options.size - 1U);
    return options;
}

epd_status epd_solomon_read_initial_code(epd_chip *chip, epd_otp_field *code, epd_error *err)
{
    EPD_TRY(epd_chip_restart(chip, err));
    EPD_TRY(epd_solomon_read_field(chip, SSD_READ_INITIAL_CODE,
                                   chip->controller->otp->layout.options.initial_code_size, code,
                                   err));
    return epd_chip_check_data_line(chip, err);
}

/* Before any load, which may replace the VCOM that a reset brings. */
static epd_status read_options(const sweep *s)
{
    const epd_otp_layout *layout = s->content->layout;
    epd_otp_field options = {0}, user_id = {0};

    EPD_TRY(
        epd_solomon_read_field(s->chip, SSD_READ_OPTIONS, layout->options.size, &options, s->err));
    EPD_TRY(epd_solomon_read_field(s->chip, SSD_READ_USER_ID, layout->options.user_id_size,
                                   &user_id, s->err));
    epd_otp_content_take_options(s->content, &options, &user_id);
    return EPD_OK;
}

/* A load that matches no range leaves the register as it was, so a marker goes in first: a table
 * that no maker would store, with every level at 0 V. Reading it back shows that the read works,
 * and whether the voltages and timing follow the table. */
static epd_status try_marker(sweep *s)
{
    const epd_otp_layout *layout = s->content->layout;
    const epd_codec *codec = epd_codec_of(layout->chip);
    setting back = {0};
    epd_wave wave;

    s->table_size = epd_codec_table_size(codec);
    for (size_t i = (size_t)EPD_SLOTS * codec->groups[0]; i < s->table_size; i++)
        s->marker.bytes[i] = (uint8_t)(1 + i % 3);
    epd_otp_record_unpack(layout, false, s->marker.bytes, s->table_size, &wave);
    for (size_t i = 0; i < codec->trailer_size; i++)
        epd_wave_state(&wave, codec->trailer[i], wave.codes[codec->trailer[i]]);
    s->size = epd_otp_record_pack(layout, &wave, s->marker.bytes);

    EPD_TRY(epd_chip_write_waveform(s->chip, &wave, s->err));
    EPD_TRY(epd_spi_read(s->chip->bus, SSD_READ_LUT, back.bytes, s->size, s->err));
    if (memcmp(back.bytes, s->marker.bytes, s->table_size) != 0)
        return EPD_FAIL(s->err, EPD_ERR_DEVICE,
                        "a table written to the LUT register (0x32) does not read back (0x33): run "
                        "`epdlab probe`; if the wiring is good, this controller lacks the read");
    if (same(&back, &s->marker))
        return EPD_OK;
    s->size = s->table_size;
    return epd_otp_content_report(s->content, EPD_SEVERITY_WARNING, "settings-unread", NULL,
                                  "this controller reads back the table alone, so the waveforms "
                                  "lack the voltages and timing that OTP holds with them",
                                  s->err);
}

static epd_status load(const sweep *s, int temperature, setting *loaded)
{
    int stages = SSD_STAGE_CLOCK_ON | SSD_STAGE_LOAD_LUT | SSD_STAGE_CLOCK_OFF |
                 (s->mode_2 ? SSD_STAGE_MODE_2 : 0);
    static const setting none = {0};

    *loaded = none;
    EPD_TRY(epd_bus_check_interrupt(s->chip->bus, s->err));
    EPD_TRY(epd_spi_write(s->chip->bus, SSD_WRITE_LUT, s->marker.bytes, s->table_size, s->err));
    EPD_TRY(epd_solomon_write_temperature(s->chip, temperature / 16.0, s->err));
    EPD_TRY(epd_solomon_run_stages(s->chip, stages, "loading the OTP waveform (0x20)", s->err));
    EPD_TRY(epd_spi_read(s->chip->bus, SSD_READ_LUT, loaded->bytes, s->size, s->err));
    if (memcmp(loaded->bytes, s->marker.bytes, s->table_size) == 0 ||
        memcmp(loaded->bytes, none.bytes, s->table_size) == 0)
        *loaded = none;
    return EPD_OK;
}

static epd_status add_range(const sweep *s, int last, const setting *loaded)
{
    epd_wave wave;
    epd_otp_range range = {s->open_above / 16.0, last / 16.0, s->mode_2, -1, .waveform = &wave};
    uint8_t vcom;

    if (s->content->layout->short_entries)
        range.max_c = floor(range.max_c);
    epd_otp_record_unpack(s->content->layout, s->mode_2, loaded->bytes, s->size, &wave);
    if (wave.codec->clock == EPD_CLOCK_LINES)
        wave.gates = s->chip->profile->height;
    /* A record without a VCOM plays at the one that a reset loads. */
    if (s->chip->controller->otp_waveforms_lack_vcom && epd_otp_content_vcom(s->content, &vcom))
        epd_wave_state(&wave, EPD_SETTING_VCOM, vcom);
    EPD_TRY(epd_otp_content_add(s->content, 0, &range, s->err));

    const epd_otp_bank *bank = &s->content->banks[0];
    return epd_otp_content_check_wave(s->content, &wave, EPD_SEVERITY_WARNING,
                                      bank->ranges[bank->range_count - 1].name, s->err);
}

/* Ends the open range, or gap, at `last`, once both its ends have loaded the same again. */
static epd_status close_range(sweep *s, int last, const setting *expected)
{
    setting coldest, hottest;

    EPD_TRY(load(s, s->open_above + 1, &coldest));
    EPD_TRY(load(s, last, &hottest));
    /* Each of the chip's ranges has two ends, and the last range of the sweep one more. */
    if (!same(&coldest, expected) || !same(&hottest, expected) ||
        ++s->edges > 2U * s->content->layout->records + 1)
        return epd_otp_fail_reads_differ("one temperature's waveform", s->err);
    if (!same(expected, &(setting){0}))
        EPD_TRY(add_range(s, last, expected));
    s->open_above = last;
    return EPD_OK;
}

/* `current` loads at `cold`. Closes every range that ends before `hot`, and updates `current`. */
static epd_status advance(sweep *s, int cold, int hot, setting *current)
{
    setting at_hot;

    EPD_TRY(load(s, hot, &at_hot));
    while (!same(current, &at_hot)) {
        setting next = at_hot, middle;
        int beyond = hot;

        while (beyond - cold > 1) {
            int between = cold + (beyond - cold) / 2;

            EPD_TRY(load(s, between, &middle));
            if (same(&middle, current)) {
                cold = between;
            } else {
                beyond = between;
                next = middle;
            }
        }
        EPD_TRY(close_range(s, cold, current));
        cold = beyond;
        *current = next;
    }
    return EPD_OK;
}

static void show_progress(const sweep *s, size_t done)
{
    const epd_console *console = s->chip->bus->console;

    if (console && console->progress)
        console->progress(console->user, s->mode_2 ? "display mode 2" : "display mode 1", done,
                          SWEEP_STEPS);
}

/* No range can hold the coldest temperature itself, because a range excludes its lower end. */
static epd_status sweep_mode(sweep *s, bool mode_2)
{
    int cold = EPD_OTP_COLDEST + 1;
    setting current;

    s->mode_2 = mode_2;
    s->open_above = EPD_OTP_COLDEST;
    s->edges = 0;
    EPD_TRY(load(s, cold, &current));
    for (int step = 1; step <= SWEEP_STEPS; step++) {
        int hot = EPD_MIN(EPD_OTP_COLDEST + step * SWEEP_STEP, EPD_OTP_HOTTEST);

        EPD_TRY(advance(s, cold, hot, &current));
        cold = hot;
        show_progress(s, (size_t)step);
    }
    return close_range(s, EPD_OTP_HOTTEST, &current);
}

static bool ranges_alike(const epd_otp_range *a, const epd_otp_range *b)
{
    char hashes[2][65];

    epd_wave_sha256(a->waveform, hashes[0]);
    epd_wave_sha256(b->waveform, hashes[1]);
    return a->min_c == b->min_c && a->max_c == b->max_c && strcmp(hashes[0], hashes[1]) == 0;
}

/* A controller without display modes ignores the bit, and gives mode 1's ranges again. */
static epd_status drop_repeated_mode(epd_otp_content *content, size_t count, epd_error *err)
{
    const epd_otp_bank *bank = &content->banks[0];

    if (count == 0 || bank->range_count != 2 * count)
        return EPD_OK;
    for (size_t i = 0; i < count; i++) {
        if (!ranges_alike(&bank->ranges[i], &bank->ranges[count + i]))
            return EPD_OK;
    }
    while (bank->range_count > count)
        epd_otp_content_remove(content, count);
    return epd_otp_content_report(content, EPD_SEVERITY_NOTE, "one-mode", NULL,
                                  "display mode 2 loads the same waveforms as mode 1", err);
}

epd_status epd_solomon_recover(epd_chip *chip, epd_otp_content *content, epd_error *err)
{
    epd_otp_bank *bank = &content->banks[0];
    sweep s = {chip, content, err};

    EPD_TRY(epd_chip_reset(chip, err));
    EPD_TRY(epd_chip_check_data_line(chip, err));
    EPD_TRY(read_options(&s));
    EPD_TRY(try_marker(&s));
    EPD_TRY(sweep_mode(&s, false));

    size_t mode_1_count = bank->range_count;
    EPD_TRY(sweep_mode(&s, true));
    /* A line that came loose on the way would have given a gap, or a table of ones. */
    EPD_TRY(epd_chip_check_data_line(chip, err));
    bank->state = bank->range_count > 0 ? EPD_BANK_VALID : EPD_BANK_BLANK;
    return drop_repeated_mode(content, mode_1_count, err);
}

/* A controller without any read shows only how long a refresh from OTP takes. */

/* The two sequences of the datasheet, which differ only in the load from OTP. */
enum {
    PLAY_REGISTER = SSD_STAGE_CLOCK_ON | SSD_STAGE_ANALOG_ON | SSD_STAGE_DISPLAY |
                    SSD_STAGE_ANALOG_OFF | SSD_STAGE_CLOCK_OFF,
    PLAY_OTP = PLAY_REGISTER | SSD_STAGE_LOAD_TEMPERATURE | SSD_STAGE_LOAD_LUT,
};

/* Frames in each of a marker's two phases. At any frame rate the short marker takes longer than an
 * empty refresh, and less than SHORT_MARKER_MAX_MS. */
#define SHORT_MARKER 8
#define LONG_MARKER 31
#define SHORT_MARKER_MAX_MS 800

typedef struct {
    epd_driver driver;
    bool *marker_played;
} timing_driver;

/* A marker goes into the LUT register first: a table that rests at 0 V. If the load does nothing,
 * the marker plays. */
static epd_status play(epd_chip *chip, uint8_t frames, int stages, double timeout_ms,
                       epd_busy_time *time, epd_error *err)
{
    const epd_controller_otp *otp = chip->controller->otp;
    uint8_t marker[EPD_BLOCK_MAX_BYTES] = {0};
    bool stalled = time->stalled;

    memset(marker + otp->read.marker_frames_at, frames, 2);
    EPD_TRY(epd_spi_write(chip->bus, SSD_WRITE_LUT, marker, otp->read.marker_size, err));
    EPD_TRY(EPD_SPI_WRITE(chip->bus, err, SSD_UPDATE_STAGES, (uint8_t)stages));
    EPD_TRY(epd_spi_write(chip->bus, SSD_ACTIVATE, NULL, 0, err));
    EPD_TRY(epd_busy_measure(chip->bus, "refresh (0x20)", timeout_ms, time, err));
    time->stalled |= stalled;
    return EPD_OK;
}

/* Gives the time of the waveform alone, without that of powering on and off. */
static epd_status refresh_from_otp(epd_chip *chip, double timeout_ms, epd_busy_time *time,
                                   epd_error *err)
{
    const timing_driver *timing = (const timing_driver *)chip->driver;

    time->stalled = false;
    EPD_TRY(play(chip, SHORT_MARKER, PLAY_OTP, timeout_ms, time, err));

    double whole_ms = time->ms;
    EPD_TRY(play(chip, 0, PLAY_REGISTER, timeout_ms, time, err));

    double power_ms = time->ms, waveform_ms = fmax(whole_ms - power_ms, 0);
    if (waveform_ms >= EPD_OTP_EMPTY_REFRESH_MS && waveform_ms < SHORT_MARKER_MAX_MS) {
        EPD_TRY(play(chip, LONG_MARKER, PLAY_OTP, timeout_ms, time, err));
        *timing->marker_played = time->ms - power_ms > 2 * waveform_ms;
    }
    time->ms = waveform_ms;
    return EPD_OK;
}

/* Each sequence switches the power itself. */
static epd_status skip_power_switch(epd_chip *chip, epd_busy_time *time, epd_error *err)
{
    (void)chip, (void)err;
    *time = (epd_busy_time){.ms = (double)NAN};
    return EPD_OK;
}

static epd_status show_without_stall(epd_panel *panel, const epd_image *white, epd_refresh *refresh,
                                     epd_error *err)
{
    for (int tries = 0; tries < 2; tries++) {
        EPD_TRY(epd_panel_show(panel, white, NULL, refresh, err));
        if (!refresh->stalled)
            return EPD_OK;
    }
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "the host stalled twice while a refresh was timed: unload it, and try again");
}

epd_status epd_solomon_time_refresh(epd_panel *panel, double celsius, double *busy_ms,
                                    epd_error *err)
{
    epd_chip *chip = &panel->chip;
    epd_image *white =
        epd_image_new(chip->profile->width, chip->profile->height, EPD_INK_WHITE, err);
    const epd_driver *driver = chip->driver;
    double forced_c = chip->forced_temperature_c;
    bool marker_played = false;
    timing_driver timing = {*driver, &marker_played};
    epd_refresh refresh = {0};

    if (!white)
        return err->status;
    timing.driver.refresh = refresh_from_otp;
    timing.driver.power_on = timing.driver.power_off = skip_power_switch;
    chip->driver = &timing.driver;
    chip->forced_temperature_c = celsius;
    epd_status status = show_without_stall(panel, white, &refresh, err);
    chip->driver = driver;
    chip->forced_temperature_c = forced_c;
    epd_image_free(white);
    *busy_ms = marker_played ? (double)NAN : refresh.busy_ms;
    return status;
}
