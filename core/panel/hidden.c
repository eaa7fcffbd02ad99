/* A profile's `hidden_waveforms`. */
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/json.h"
#include "panel/panel.h"
#include "wave/model/lut.h"

static void read_waveform(const epd_fields *table, const epd_profile *profile,
                          epd_hidden_waveform *hidden)
{
    enum {
        BW,
        BWR
    };

    hidden->grey = strcmp(hidden->name, "grey") == 0;
    epd_fields_allow(table,
                     hidden->grey ? "temperature_c grey_codes" : "temperature_c kind colours");
    epd_fields_require(table, hidden->grey ? "temperature_c grey_codes" : "temperature_c");
    hidden->temperature_c = (int)epd_fields_integer(table, "temperature_c", EPD_TEMPERATURE_MIN_C,
                                                    EPD_TEMPERATURE_MAX_C, 0);
    if (hidden->grey) {
        epd_lut_read_grey_codes(table, hidden->grey_codes);
        return;
    }
    hidden->differential = epd_fields_choice(table, "kind", "absolute differential",
                                             strcmp(hidden->name, "partial") == 0);
    bool can_be_red = profile->red && !hidden->differential;
    hidden->red = epd_fields_choice(table, "colours", "bw bwr", can_be_red ? BWR : BW) == BWR;
    if (hidden->red && !can_be_red)
        epd_fields_fail(table, "colours", "needs a red panel and an absolute waveform: use \"bw\"");
}

void epd_profile_read_hidden(const epd_fields *top, epd_profile *profile)
{
    static const char *const names[EPD_COUNT(profile->hidden)] = {"full", "fast", "partial",
                                                                  "grey"};
    epd_fields all = epd_fields_child(top, "hidden_waveforms");

    epd_fields_allow(&all, "full fast partial grey");
    for (size_t i = 0; i < EPD_COUNT(names); i++) {
        epd_fields table = epd_fields_child(&all, names[i]);

        if (!table.value)
            continue;
        profile->hidden[profile->hidden_count].name = names[i];
        read_waveform(&table, profile, &profile->hidden[profile->hidden_count++]);
    }
}

const epd_hidden_waveform *epd_profile_hidden_waveform(const epd_profile *profile, const char *name)
{
    for (size_t i = 0; name && i < profile->hidden_count; i++) {
        if (strcasecmp(name, profile->hidden[i].name) == 0)
            return &profile->hidden[i];
    }
    return NULL;
}

json_t *epd_hidden_waveform_json(const epd_hidden_waveform *hidden)
{
    const uint8_t *codes = hidden->grey_codes;
    epd_colours inks = hidden->red ? EPD_COLOURS_BWR : EPD_COLOURS_BW;

    return json_pack(
        "{ss+ ss si ss ss so*}", "name", "otp ", hidden->name, "hidden", hidden->name,
        "temperature_c", hidden->temperature_c, "kind",
        epd_kind_name(hidden->differential ? EPD_KIND_DIFFERENTIAL : EPD_KIND_ABSOLUTE), "colours",
        epd_colours_name(hidden->grey ? EPD_COLOURS_GREY : inks), "grey_codes",
        hidden->grey ? json_pack("[iiii]", codes[0], codes[1], codes[2], codes[3]) : NULL);
}

int epd_profile_add_hidden(json_t *result, const epd_profile *profile)
{
    int fault = 0;

    if (profile->hidden_count)
        fault = json_object_set_new(result, "hidden_waveforms", json_object());
    for (size_t i = 0; i < profile->hidden_count; i++)
        fault |= json_object_set_new(json_object_get(result, "hidden_waveforms"),
                                     profile->hidden[i].name,
                                     epd_hidden_waveform_json(&profile->hidden[i]));
    return fault;
}
