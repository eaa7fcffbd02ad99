/* What the chart of a waveform shows. scripts/lib/epdlab/report/waveform.lua draws it. */
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "base/draw/draw.h"
#include "base/json.h"
#include "epdlab/wave_info.h"
#include "wave/view/drive.h"

#define MAX_TITLE_BYTES 160
#define LEVELS "0+-rz?"
#define DOT " \u00B7 "

/* Neighbouring runs that are each shorter than 1/RESOLUTION of the waveform become one piece. */
#define RESOLUTION 400
#define MAX_PIECES (2 * RESOLUTION + 2)

/* Charge is in volt-seconds, or in volt-frames if the drive is not timed. It is NAN from the first
 * unknown voltage on. */
typedef struct {
    double start, end;
    char levels[sizeof LEVELS]; /* each that occurs */
    bool merged;
    double charge, least, most; /* at the end, and on the way */
} piece;

static double counted_volts(const epd_run *run)
{
    return run->symbol == 'z' ? 0 : run->volts;
}

static json_t *piece_json(const piece *made)
{
    return json_pack("{sf sf ss sb so so so}", "from", made->start, "to", made->end, "levels",
                     made->levels, "merged", made->merged, "charge",
                     epd_json_number(made->charge, -1), "least", epd_json_number(made->least, -1),
                     "most", epd_json_number(made->most, -1));
}

json_t *epd_drive_pieces_json(const epd_drive *drive, unsigned slot, double *peak)
{
    epd_run row = epd_run_first(drive, slot), vcom = {.end = INFINITY};
    double shortest = drive->length / RESOLUTION;
    json_t *pieces = json_array();
    piece last = {0};

    if (slot != EPD_SLOT_VCOM)
        vcom = epd_run_first(drive, EPD_SLOT_VCOM);
    while (last.end < drive->length) {
        double start = last.end, end = EPD_MIN(EPD_MIN(row.end, vcom.end), drive->length);
        bool are_short = last.end - last.start < shortest && end - start < shortest;

        if (last.levels[0] && (are_short || json_array_size(pieces) + 1 == MAX_PIECES)) {
            last.merged = true;
        } else if (last.levels[0]) {
            json_array_append_new(pieces, piece_json(&last));
            last = (piece){start, .charge = last.charge, .least = last.charge, .most = last.charge};
        }
        last.end = end;
        if (!strchr(last.levels, row.symbol))
            last.levels[strlen(last.levels)] = row.symbol;
        last.charge += (counted_volts(&row) - counted_volts(&vcom)) * (end - start) *
                       (drive->timed ? 1e-3 : 1);
        last.least = EPD_MIN(last.least, last.charge);
        last.most = EPD_MAX(last.most, last.charge);
        *peak = fmax(*peak, fabs(last.charge));
        if (row.end <= end)
            epd_run_next(&row);
        if (vcom.end <= end)
            epd_run_next(&vcom);
    }
    if (last.levels[0])
        json_array_append_new(pieces, piece_json(&last));
    return pieces;
}

/* As text with its sign, or null if it is unknown. */
static json_t *signed_json(double value)
{
    char text[EPD_NUMBER_SIZE];

    return isnan(value) ? json_null() : json_string(epd_label_signed(text, value));
}

static json_t *row_json(const epd_drive *drive, const epd_meaning *row, double *peak)
{
    epd_net_charge net = epd_drive_net(drive, row->slot);
    json_t *groups = json_array();

    for (size_t g = 0; g < EPD_MAX_GROUPS; g++)
        json_array_append_new(groups, json_real(epd_drive_group_time(drive, row->slot, g)));
    return json_pack("{ss sb sI so so so so}", "name", row->name, "is_vcom",
                     row->slot == EPD_SLOT_VCOM, "frames",
                     (json_int_t)epd_wave_row_totals(drive->wave, row->slot, 0).frames, "net_vs",
                     signed_json(net.volt_seconds), "net_frames", signed_json(net.frames), "groups",
                     groups, "pieces", epd_drive_pieces_json(drive, row->slot, peak));
}

static json_t *levels_json(const epd_drive *drive)
{
    json_t *levels = json_object();

    for (const char *symbol = LEVELS; *symbol; symbol++) {
        double volts = epd_drive_symbol_volts(drive, *symbol);

        json_object_set_new(levels, (char[]){*symbol, '\0'},
                            json_pack("{so so sb}", "volts", epd_json_number(volts, -1), "label",
                                      signed_json(volts), "used", epd_drive_uses(drive, *symbol)));
    }
    return levels;
}

static json_t *subtitle_json(const epd_drive *drive, const json_t *info)
{
    const epd_wave *wave = drive->wave;
    char timing[128] = "", vcom[64] = "", first[EPD_NUMBER_SIZE], second[EPD_NUMBER_SIZE];

    if (drive->timed)
        epd_format(timing, sizeof timing, " at %s Hz" DOT "predicted BUSY %s ms",
                   epd_label_number(first, epd_drive_frame_hz(drive)),
                   epd_label_number(second, epd_wave_busy_ms(wave, drive->gates, NULL)));
    if (wave->stated[EPD_SETTING_VCOM] && !isnan(epd_wave_setting(wave, EPD_SETTING_VCOM)))
        epd_format(vcom, sizeof vcom, DOT "VCOM %s V",
                   epd_label_signed(first, epd_wave_setting(wave, EPD_SETTING_VCOM)));
    return json_sprintf("%s" DOT "%s, %s" DOT "%lu frames%s%s" DOT "hash %.8s%s",
                        epd_chip_name(epd_wave_chip(wave)), epd_kind_name(wave->kind),
                        epd_colours_name(wave->colours), epd_wave_frames(wave), timing, vcom,
                        json_string_value(json_object_get(info, "sha256")),
                        wave->untried ? DOT "untried on a real panel" : "");
}

json_t *epd_wave_plot_json(const epd_wave *wave, const char *title, unsigned gates, epd_error *err)
{
    title = title ? title : wave->name;
    if (strlen(title) > MAX_TITLE_BYTES) {
        epd_error_set(err, EPD_ERR_INPUT, "the plot's title is too long: keep it within %d bytes",
                      MAX_TITLE_BYTES);
        return NULL;
    }
    epd_drive drive = epd_drive_of(wave, gates);
    json_t *info = epd_wave_info_json(wave, gates), *rows = json_array();
    double peak = 0, full_volts = fmax(epd_drive_full_rail_v(&drive), 1);

    for (size_t i = 0; i < drive.row_count; i++)
        json_array_append_new(rows, row_json(&drive, &drive.rows[i], &peak));
    if (epd_drive_uses(&drive, 'r'))
        full_volts = fmax(full_volts, epd_drive_symbol_volts(&drive, 'r'));
    json_t *plot = json_pack(
        "{so so sb sf sf sf so so sO sO?}", "title", epd_json_string(title[0] ? title : "waveform"),
        "subtitle", info ? subtitle_json(&drive, info) : NULL, "timed", drive.timed, "length",
        drive.length, "full_volts", full_volts, "peak_charge", peak, "levels", levels_json(&drive),
        "rows", rows, "notes", json_object_get(info, "assumptions"), "untimed_reason",
        drive.timed ? NULL : json_object_get(info, "busy_ms_reason"));

    json_decref(info);
    if (!plot)
        epd_fail_memory(err);
    return plot;
}
