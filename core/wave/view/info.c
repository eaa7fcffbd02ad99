#include "epdlab/wave_info.h"

#include <math.h>

#include "base/common.h"
#include "base/json.h"
#include "wave/model/setting.h"
#include "wave/view/drive.h"

static json_t *append(json_t *list, json_t *item)
{
    if (json_array_append_new(list, item) == 0)
        return list;
    json_decref(list);
    return NULL;
}

static json_t *rows_json(const epd_drive *drive)
{
    json_t *rows = json_array();

    for (size_t i = 0; i < drive->row_count; i++) {
        unsigned slot = drive->rows[i].slot;
        epd_row_totals totals = epd_wave_row_totals(drive->wave, slot, drive->gates);
        epd_net_charge net = epd_drive_net(drive, slot);

        rows = append(rows, json_pack("{s:s, s:I, s:o, s:o, s:o}", "name", drive->rows[i].name,
                                      "frames", (json_int_t)totals.frames, "ms",
                                      epd_json_number(drive->timed ? totals.ms : NAN, 3), "net_vs",
                                      epd_json_number(net.volt_seconds, 4), "net_frames",
                                      epd_json_number(net.frames, 2)));
    }
    return rows;
}

/* What a waveform leaves open is for the panel's set-up to choose. */
static json_t *stated_json(const epd_wave *wave, epd_setting setting)
{
    return epd_json_number(wave->stated[setting] ? epd_wave_setting(wave, setting) : NAN, 2);
}

static json_t *rails_json(const epd_wave *wave)
{
    return json_pack(
        "{s:o, s:o, s:o, s:o, s:o}", "source_high_v",
        epd_json_number(epd_wave_level_volts(wave, 0, EPD_LEVEL_HIGH), 2), "source_low_v",
        epd_json_number(epd_wave_level_volts(wave, 0, EPD_LEVEL_LOW), 2), "source_red_v",
        epd_json_number(epd_wave_setting(wave, EPD_SETTING_SOURCE_RED), 2), "gate_v",
        stated_json(wave, EPD_SETTING_GATE), "vcom_v", stated_json(wave, EPD_SETTING_VCOM));
}

static bool uses_unknown_rail(const epd_drive *drive)
{
    for (const char *symbol = "+-r"; *symbol; symbol++)
        if (epd_drive_uses(drive, *symbol) && isnan(epd_drive_symbol_volts(drive, *symbol)))
            return true;
    return false;
}

static json_t *assumptions_json(const epd_drive *drive, const char *about_time)
{
    bool mixed = !epd_drive_has_one_rate(drive);
    const struct {
        bool holds;
        const char *text;
    } all[] = {
        {drive->timed && about_time, about_time},
        {!drive->wave->stated[EPD_SETTING_SOURCE_HIGH],
         "the waveform states no source rails, so the chip's reset values are assumed"},
        {uses_unknown_rail(drive), "the datasheet gives no voltage for the code of a rail in use"},
        {drive->wave->stated[EPD_SETTING_VCOM] &&
             isnan(epd_wave_setting(drive->wave, EPD_SETTING_VCOM)),
         "the waveform sets VCOM, to a code for which the datasheet gives no voltage"},
        {epd_drive_uses(drive, 'z'), "a floating output counts as 0 V in the net charge"},
        {epd_drive_uses(drive, '?'), "a row uses a level that the datasheet does not define"},
        {mixed && drive->timed, "the groups differ in frame rate: the rate given is the mean, and "
                                "net charge is in frames of the first group"},
        {mixed && !drive->timed,
         "the groups differ in frame rate: net charge is in frames of the first group, and takes "
         "those of an undocumented rate to be as long"},
    };
    json_t *list = json_array();

    for (size_t i = 0; i < EPD_COUNT(all); i++)
        if (all[i].holds)
            list = append(list, json_string(all[i].text));
    return list;
}

json_t *epd_wave_info_json(const epd_wave *wave, unsigned gates)
{
    epd_drive drive = epd_drive_of(wave, gates);
    const char *why = NULL;
    double busy_ms = epd_wave_busy_ms(wave, gates, &why);
    char hash[65];

    epd_wave_sha256(wave, hash);
    return json_pack(
        "{s:o, s:s, s:s*, s:s, s:s, s:b, s:I, s:o, s:s?, s:o, s:o, s:o, s:s, s:o, s:o}", "name",
        epd_json_string(wave->name), "chip", epd_chip_name(epd_wave_chip(wave)), "layout",
        wave->codec->variant.name, "kind", epd_kind_name(wave->kind), "colours",
        epd_colours_name(wave->colours), "untried", wave->untried, "frames",
        (json_int_t)epd_wave_frames(wave), "busy_ms", epd_json_number(busy_ms, 3), "busy_ms_reason",
        drive.timed ? NULL : why, "frame_hz", epd_json_number(epd_drive_frame_hz(&drive), 2),
        "gates", drive.gates ? json_integer(drive.gates) : json_null(), "rails", rails_json(wave),
        "sha256", hash, "rows", rows_json(&drive), "assumptions", assumptions_json(&drive, why));
}
