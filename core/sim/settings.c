#include "sim/settings.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "epdlab/sim.h"
#include "epdlab/text.h"

#define WORD_SIZE 64

typedef enum {
    NUMBER,
    WHOLE,
    FLAG,
    CHIP,
    OTP,
    FAULT,
    TARGET,
    ADAPTER,
    PLACE, /* of a choice, as an int */
    FRAME_SIZE
} value_kind;

typedef struct {
    epd_sim_setting about;
    value_kind kind;
    size_t offset;
    double min, max;
} setting;

#define RANGE(key, kind, member, min, max, summary, live)                                          \
    {                                                                                              \
        {key, #min ".." #max, summary, live}, kind, offsetof(sim_settings, member), min, max       \
    }
#define SWITCH(member, summary, live)                                                              \
    {                                                                                              \
        {#member, "0|1", summary, live}, FLAG, offsetof(sim_settings, member)                      \
    }

#define CAMERA(member, kind, min, max, summary)                                                    \
    RANGE("camera_" #member, kind, camera.member, min, max, summary, true)
#define CAMERA_CHOICE(member, choices, summary, live)                                              \
    {                                                                                              \
        {"camera_" #member, choices, summary, live}, PLACE, offsetof(sim_settings, camera.member)  \
    }

/* Choices stand in the order of their enums, and of `adapters`. */
static const setting table[] = {
    RANGE("temperature", NUMBER, temperature_c, -50, 125, "of the panel, in C (25)", true),
    RANGE("vci", NUMBER, vci_v, 0, 6, "the panel's supply, in volts (3.3)", true),
    RANGE("vcom", NUMBER, vcom_v, -5, 5, "the film's own VCOM, in volts (the profile's, or -1.2)",
          true),
    RANGE("swing_ms", NUMBER, swing_ms, 1, 10000,
          "black to white at 15 V and 25 C (150, or less on a fast panel)", true),
    RANGE("white_pct", NUMBER, white_pct, 1, 100, "reflectance of white (the profile's)", true),
    RANGE("black_pct", NUMBER, black_pct, 0.1, 99,
          "reflectance of black (for 1.25 times the profile's contrast)", true),
    RANGE("noise", NUMBER, noise, 0, 20, "the meter's standard deviation, in L* (0.05)", true),
    {{"target", "panel|white-tile|dark", "what lies under the meter and the sensor (panel)", true},
     TARGET},
    RANGE("tile_pct", NUMBER, tile_pct, 0, 100, "reflectance of the white tile (90)", true),
    RANGE("lamp", NUMBER, lamp, 0, 1000,
          "relative brightness of the sensor's and camera's lamp (1)", true),
    RANGE("seed", WHOLE, seed, 0, 4294967295,
          "of the noise, stalls, short reads, defects and camera (1)", true),
    {{"chip", "CHIP", "the controller that is fitted (the profile's)", false}, CHIP},
    {{"otp", "factory|blank", "what a new panel's OTP holds (factory)", false}, OTP},
    {{"fault",
      "none|broken|no-hv|busy-stuck|busy-open|sda-open|sda-stuck-low|no-vpp|weak-bit|low-contrast|"
      "no-sensor|dead-line|dead-pixels|blotch",
      "adds a fault; none mends them all", true},
     FAULT},
    RANGE("cluster_px", WHOLE, cluster_px, 1, 64,
          "side of the square of dead pixels (by seed, 2 to 5)", true),
    RANGE("blotch_px", NUMBER, blotch_px, 2, 500, "diameter of the blotch (by seed, 12 to 30)",
          true),
    RANGE("blotch_l_star", NUMBER, blotch_l_star, 0, 100, "depth of the blotch (by seed, 4 to 10)",
          true),
    SWITCH(external_sensor, "an LM75 is on the controller's I2C pins (0)", true),
    RANGE("vpp", NUMBER, vpp_v, 0, 15, "the programming supply, in volts (the chip's nominal)",
          true),
    SWITCH(vpp_by_hand, "VPP is connected, whatever the enable pin says (0)", true),
    RANGE("weak_bit", WHOLE, weak_bit, -1, 1048575,
          "8 x address + bit of an OTP cell that will not burn (-1: none)", true),
    RANGE("burn_cut_at", NUMBER, burn_cut_at, 0, 1,
          "the supply fails after this fraction of a burn (1: never)", true),
    {{"adapter", "ft232h|ft2232h|ft4232h", "the FTDI chip (ft232h)", false}, ADAPTER},
    RANGE("stall_ms", NUMBER, stall_ms, 0, 60000, "the host stalls this long before a transfer (0)",
          true),
    RANGE("stall_pct", NUMBER, stall_pct, 0, 100, "the share of transfers that stall (25)", true),
    SWITCH(short_reads, "reads come back short or empty at random (0)", true),
    RANGE("glitch_at", WHOLE, glitch_at, 0, 1000000000,
          "this transfer, counted from now, fails and carries nothing (0: none)", true),
    RANGE("unplug_at", WHOLE, unplug_at, 0, 1000000000,
          "this transfer, counted from now, and all later ones fail (0: never)", true),
    SWITCH(realtime, "virtual time follows the host's clock (0)", false),
    {{"camera_size", "WIDTHxHEIGHT", "of the frame (the least usual size that resolves the pixels)",
      false},
     FRAME_SIZE},
    CAMERA_CHOICE(format, "yuyv|yuyv-full|mjpeg|yuyv-unmarked|mjpeg-limited",
                  "the best that the camera offers (yuyv)", false),
    CAMERA(rotation, NUMBER, -360, 360,
           "of the panel in the frame, in degrees clockwise (by seed)"),
    CAMERA(mirror, WHOLE, 0, 1, "the frame is mirrored (by seed)"),
    CAMERA(tilt, NUMBER, 0, 70, "in degrees (by seed, up to 25)"),
    CAMERA(fill, NUMBER, 5, 200,
           "per cent of the frame that panel and tiles span (by seed, 80 to 92)"),
    CAMERA(distortion, NUMBER, -10, 20,
           "barrel, in per cent at the frame's corner (by seed, -1 to 2)"),
    CAMERA(shading, NUMBER, 0, 90,
           "per cent less light at the panel's dimmest (by seed, 10 to 30)"),
    CAMERA(drift, NUMBER, 0, 50, "of the lamp, in per cent either way (by seed, up to 2)"),
    CAMERA(flicker, NUMBER, 0, 100, "of the lamp, in per cent either way (by seed, up to 10)"),
    CAMERA(mains, NUMBER, 40, 70, "in hertz (by seed, 50 or 60)"),
    CAMERA(stray, NUMBER, 0, 50,
           "per cent of the mean light that veils the frame (by seed, up to 1)"),
    CAMERA_CHOICE(tone, "seed|srgb|rec709|gamma|s-curve|knee|linear", "the tone curve (seed)",
                  true),
    CAMERA(noise, NUMBER, 0, 50, "at mid-grey, in counts of 255 (by seed, 0.7 to 2)"),
    CAMERA(blur, NUMBER, 0, 30, "standard deviation, in frame pixels (by seed, 0.5 to 0.9)"),
    CAMERA(marks, WHOLE, 0, 100, "dark marks around the glass (by seed, 2 to 8)"),
    CAMERA(dust, WHOLE, 0, 1000, "dark specks on the glass (0)"),
    CAMERA(glare, NUMBER, 0, 1000, "a reflection on the glass, as reflectance in per cent (0)"),
    CAMERA(shift, NUMBER, -1000, 1000, "the panel has moved by this many of its pixels (0)"),
    CAMERA_CHOICE(fault,
                  "none|auto-exposure|no-manual|no-controls|absent|permission|busy|unplugged|"
                  "timeout|corrupt|glitch",
                  "what is wrong with the camera (none)", true),
};

static const sim_adapter adapters[] = {
    {"FT232H", 0x6014, 0x0900, 1, 1024, .has_high_pins = true, .has_open_drain = true},
    {"FT2232H", 0x6010, 0x0700, 2, 4096, .has_high_pins = true},
    {"FT4232H", 0x6011, 0x0800, 4, 2048},
};

const epd_sim_setting *epd_sim_setting_at(size_t index)
{
    return index < EPD_COUNT(table) ? &table[index].about : NULL;
}

sim_settings sim_settings_default(void)
{
    return (sim_settings){.adapter = &adapters[0],
                          .temperature_c = 25,
                          .vci_v = 3.3,
                          .vpp_v = NAN,
                          .vcom_v = NAN,
                          .swing_ms = NAN,
                          .white_pct = NAN,
                          .black_pct = NAN,
                          .tile_pct = 90,
                          .cluster_px = NAN,
                          .blotch_px = NAN,
                          .blotch_l_star = NAN,
                          .camera = {.rotation = NAN,
                                     .mirror = NAN,
                                     .tilt = NAN,
                                     .fill = NAN,
                                     .distortion = NAN,
                                     .shading = NAN,
                                     .drift = NAN,
                                     .flicker = NAN,
                                     .mains = NAN,
                                     .stray = NAN,
                                     .noise = NAN,
                                     .blur = NAN,
                                     .marks = NAN},
                          .lamp = 1,
                          .noise = 0.05,
                          .seed = 1,
                          .weak_bit = -1,
                          .burn_cut_at = 1,
                          .stall_pct = 25};
}

/* The place of `word` among choices that | separates, in any letter case, or -1. */
static int find_choice(const char *choices, const char *word)
{
    for (int place = 0;; place++) {
        size_t length = strcspn(choices, "|");
        if (strlen(word) == length && strncasecmp(choices, word, length) == 0)
            return place;
        if (!choices[length])
            return -1;
        choices += length + 1;
    }
}

static bool store_number(sim_settings *settings, const setting *row, const char *value)
{
    double number = 0;
    if (!epd_number_parse(value, &number) || number < row->min || number > row->max)
        return false;
    if (row->kind == WHOLE && number != floor(number))
        return false;
    memcpy((char *)settings + row->offset, &number, sizeof number);
    return true;
}

static bool store_choice(sim_settings *settings, const setting *row, const char *value)
{
    const char *choices = row->kind == FLAG ? "0|1|false|true|no|yes|off|on" : row->about.values;
    int place = find_choice(choices, value);
    if (place < 0)
        return false;
    if (row->kind == FLAG)
        *((bool *)settings + row->offset) = place % 2 == 1;
    else if (row->kind == PLACE)
        memcpy((char *)settings + row->offset, &place, sizeof place);
    else if (row->kind == OTP)
        settings->blank_otp = place == 1;
    else if (row->kind == TARGET)
        settings->target = (sim_target)place;
    else if (row->kind == ADAPTER)
        settings->adapter = &adapters[place];
    else
        settings->faults = place == 0 ? 0 : settings->faults | 1U << (place - 1);
    return true;
}

static epd_status store_frame_size(sim_camera_settings *camera, const char *value, epd_error *err)
{
    char *end;
    unsigned long width = strtoul(value, &end, 10);
    unsigned long height = tolower((unsigned char)*end) == 'x' ? strtoul(end + 1, &end, 10) : 0;

    if (*end || width % 2 || EPD_MIN(width, height) < 64 || EPD_MAX(width, height) > 4096)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "virtual bench setting camera_size cannot be '%s': give an even width and "
                        "a height, each in 64..4096, like 1280x720",
                        value);
    camera->width = (unsigned)width;
    camera->height = (unsigned)height;
    return EPD_OK;
}

static epd_status store(sim_settings *settings, const setting *row, const char *value,
                        epd_error *err)
{
    if (row->kind == CHIP) {
        if (epd_chip_parse(value, &settings->chip, err) != EPD_OK)
            return epd_error_prefix(err, "virtual bench setting chip");
        return EPD_OK;
    }
    if (row->kind == FRAME_SIZE)
        return store_frame_size(&settings->camera, value, err);
    bool numeric = row->kind == NUMBER || row->kind == WHOLE;
    if (numeric ? store_number(settings, row, value) : store_choice(settings, row, value))
        return EPD_OK;
    const char *form = row->kind == WHOLE ? "a whole number in" : "a number in";
    return EPD_FAIL(err, EPD_ERR_INPUT, "virtual bench setting %s cannot be '%s': give %s %s",
                    row->about.key, value, numeric ? form : "one of", row->about.values);
}

static epd_status fail_unknown(const char *key, epd_error *err)
{
    epd_nearest nearest = {.wanted = key};
    char keys[800] = "";
    for (size_t i = 0; i < EPD_COUNT(table); i++) {
        size_t used = strlen(keys);
        epd_format(keys + used, sizeof keys - used, "%s%s", i ? ", " : "", table[i].about.key);
        epd_nearest_offer(&nearest, table[i].about.key);
    }
    for (size_t i = 0; i < SIM_UNKNOWNS; i++)
        epd_nearest_offer(&nearest, epd_sim_unknown_at(i)->key);
    if (nearest.best)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the virtual bench has no setting '%s': did you mean '%s'?", key,
                        nearest.best);
    return EPD_FAIL(
        err, EPD_ERR_INPUT,
        "the virtual bench has no setting '%s': it has %s, and the unknowns in its manual", key,
        keys);
}

/* Copies the text without the blanks around it. False if it does not fit. */
static bool copy_word(char word[WORD_SIZE], const char *text, size_t length)
{
    for (; length > 0 && isspace((unsigned char)*text); length--)
        text++;
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        length--;
    epd_format(word, WORD_SIZE, "%.*s", (int)EPD_MIN(length, WORD_SIZE), text);
    return length < WORD_SIZE;
}

static epd_status store_answer(sim_settings *settings, size_t index, const char *value,
                               epd_error *err)
{
    const epd_sim_unknown *unknown = epd_sim_unknown_at(index);
    char choices[200] = "";

    for (uint8_t place = 0; unknown->answers[place]; place++) {
        if (strcasecmp(unknown->answers[place], value) == 0) {
            settings->answers.places[index] = place;
            return EPD_OK;
        }
        size_t used = strlen(choices);
        epd_format(choices + used, sizeof choices - used, "%s%s", place ? "|" : "",
                   unknown->answers[place]);
    }
    return EPD_FAIL(err, EPD_ERR_INPUT, "virtual bench setting %s cannot be '%s': give one of %s",
                    unknown->key, value, choices);
}

static epd_status fail_running(const char *key, epd_error *err)
{
    return EPD_FAIL(
        err, EPD_ERR_INPUT,
        "virtual bench setting %s cannot change during a run: give it at the start, with --sim-set",
        key);
}

epd_status sim_settings_set(sim_settings *settings, const char *key, const char *value,
                            bool running, epd_error *err)
{
    char word[WORD_SIZE];

    if (copy_word(word, value, strlen(value)))
        value = word;
    for (size_t i = 0; i < SIM_UNKNOWNS; i++) {
        const epd_sim_unknown *unknown = epd_sim_unknown_at(i);
        if (strcasecmp(unknown->key, key) != 0)
            continue;
        if (running && !unknown->live)
            return fail_running(unknown->key, err);
        return store_answer(settings, i, value, err);
    }
    for (const setting *row = table; row < table + EPD_COUNT(table); row++) {
        if (strcasecmp(row->about.key, key) != 0)
            continue;
        if (running && !row->about.live)
            return fail_running(row->about.key, err);
        return store(settings, row, value, err);
    }
    return fail_unknown(key, err);
}

epd_status sim_settings_parse(sim_settings *settings, const char *text, epd_error *err)
{
    const char *equals = strchr(text, '=');
    char key[WORD_SIZE];
    if (!equals || !copy_word(key, text, (size_t)(equals - text)))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "virtual bench setting '%.80s' is not KEY=VALUE: write it like "
                        "temperature=10",
                        text);
    return sim_settings_set(settings, key, equals + 1, false, err);
}
