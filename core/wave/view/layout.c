/* What an editor draws. The public header lists the keys. */
#include "epdlab/wave_layout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/json.h"
#include "epdlab/wave_edit.h"
#include "epdlab/wave_info.h"
#include "wave/export/export.h"
#include "wave/lint/lint.h"
#include "wave/model/setting.h"
#include "wave/view/bits.h"
#include "wave/view/drive.h"

#define TIME_DECIMALS 4

typedef struct {
    const epd_wave *given;
    unsigned muted;
    epd_wave whole, played; /* as the panel runs them, with and without the muted groups */
    epd_drive drive;        /* of `played` */
    epd_bits bits;
} layout;

static json_t *time_json(double time)
{
    return epd_json_number(time, TIME_DECIMALS);
}

static json_t *phases_json(layout *view, unsigned slot, size_t g, double start, double frame)
{
    const epd_group *group = &view->whole.rows[slot].groups[g];
    json_t *list = json_array();
    char symbols[EPD_LEVELS + 1];

    epd_level_symbols(view->whole.codec, slot, symbols);
    for (size_t phase = 0; phase < view->whole.codec->phases; phase++) {
        size_t first = phase - phase % 2;
        double period = (group->frames[first] + group->frames[first + 1]) * frame;
        unsigned plays = group->pair_times[phase / 2];

        list = epd_json_append(
            list,
            json_pack("{ss# si so so si so so so}", "level", &symbols[group->levels[phase]], 1,
                      "frames", group->frames[phase], "start",
                      time_json(start + (phase % 2 && plays ? group->frames[first] * frame : 0)),
                      "length", time_json(plays ? group->frames[phase] * frame : 0), "plays",
                      (int)plays, "period", time_json(period), "level_bits",
                      epd_part_bits_json(&view->bits, EPD_PART_LEVEL, slot, g, phase),
                      "frames_bits",
                      epd_part_bits_json(&view->bits, EPD_PART_FRAMES, slot, g, phase)));
        if (phase % 2)
            start += period * plays;
    }
    return list;
}

static json_t *groups_json(layout *view, unsigned slot)
{
    const epd_wave *wave = &view->whole;
    size_t live = epd_wave_live_groups(wave, slot);
    json_t *list = json_array();
    double start = 0;

    for (size_t g = 0; g < epd_wave_written_groups(wave, slot); g++) {
        const epd_group *group = &wave->rows[slot].groups[g];
        double frame_ms = epd_wave_frame_ms(wave, g, view->drive.gates);
        double frame = view->drive.timed ? frame_ms : 1;
        bool muted = view->muted >> g & 1, dead = g >= live || !epd_group_frames(group);
        double played = muted || dead ? 0 : frame;
        double end = start + (double)epd_group_frames(group) * played;

        list = epd_json_append(
            list,
            json_pack("{so so si s[ii] so so sb sb so so}", "start", time_json(start), "end",
                      time_json(end), "times", group->times, "pair_times", group->pair_times[0],
                      group->pair_times[1], "frame", time_json(frame), "frame_hz",
                      epd_json_number(1000 / frame_ms, 1), "muted", muted, "dead", dead, "bits",
                      epd_part_bits_json(&view->bits, EPD_PART_GROUP, slot, g, 0), "phases",
                      phases_json(view, slot, g, start, played)));
        start = end;
    }
    return list;
}

static json_t *levels_json(const epd_wave *wave, unsigned slot)
{
    json_t *list = json_array();
    char symbols[EPD_LEVELS + 1];

    epd_level_symbols(wave->codec, slot, symbols);
    for (epd_level level = 0; level < EPD_LEVELS && symbols[level] != '?'; level++)
        list = epd_json_append(
            list, json_pack("{ss# so}", "symbol", &symbols[level], 1, "volts",
                            epd_json_number(epd_wave_level_volts(wave, slot, level), 2)));
    return list;
}

static json_t *add_point(json_t *list, double time, double charge)
{
    return epd_json_append(list, json_pack("[oo]", time_json(time), epd_json_number(charge, 4)));
}

/* Up to the first voltage that is not known. Where pulses are merged, it visits their extremes. */
static json_t *charge_json(const epd_drive *drive, unsigned slot)
{
    json_t *pieces = epd_drive_pieces_json(drive, slot, &(double){0});
    json_t *list = pieces ? add_point(json_array(), 0, 0) : NULL;

    for (size_t i = 0; i < json_array_size(pieces); i++) {
        double from = 0, to = 0, charge = 0, least = 0, most = 0;
        int merged = 0;

        if (json_unpack(json_array_get(pieces, i), "{sF sF sb sF sF sF}", "from", &from, "to", &to,
                        "merged", &merged, "charge", &charge, "least", &least, "most", &most) != 0)
            break;
        if (merged)
            list =
                add_point(add_point(list, (2 * from + to) / 3, least), (from + 2 * to) / 3, most);
        list = add_point(list, to, charge);
    }
    json_decref(pieces);
    return list;
}

static const char *row_name(const layout *view, unsigned slot)
{
    for (size_t i = 0; i < view->drive.row_count; i++)
        if (view->drive.rows[i].slot == slot)
            return view->drive.rows[i].name;
    return NULL;
}

static json_t *rows_json(layout *view)
{
    json_t *list = json_array();

    for (size_t i = 0; i < view->drive.row_count; i++) {
        const epd_meaning *row = &view->drive.rows[i];
        epd_net_charge net = epd_drive_net(&view->drive, row->slot);

        list = epd_json_append(
            list, json_pack("{ss ss? sb so so so so so}", "name", row->name, "copy_of",
                            epd_wave_row_is_copy(&view->whole, row) ? row_name(view, row->original)
                                                                    : NULL,
                            "unused", row->omitted == EPD_OMITTED_EMPTY, "levels",
                            levels_json(&view->whole, row->slot), "net_vs",
                            epd_json_number(net.volt_seconds, 4), "net_frames",
                            epd_json_number(net.frames, 2), "charge",
                            charge_json(&view->drive, row->slot), "groups",
                            groups_json(view, row->slot)));
    }
    return list;
}

static json_t *settings_json(layout *view)
{
    const epd_wave *wave = &view->whole;
    json_t *list = json_array();

    for (epd_setting setting = 0; setting < EPD_SETTINGS; setting++) {
        const epd_setting_info *info = epd_setting_describe(setting);
        bool rate = setting == EPD_SETTING_FRAME_RATE,
             has_code = wave->codec->scales[setting].value;
        double value = rate ? 1000 / epd_wave_frame_ms(wave, 0, view->drive.gates)
                            : epd_wave_setting(wave, setting);

        if (!has_code && !rate)
            continue;
        list = epd_json_append(
            list,
            json_pack("{ss ss? so so sb so}", "key", info->key, "unit", info->unit, "value",
                      epd_json_number(value, info->decimals), "code",
                      has_code ? json_integer(rate ? wave->group_rates[0] : wave->codes[setting])
                               : json_null(),
                      "stated",
                      rate ? epd_wave_states_rate(view->given) : view->given->stated[setting],
                      "bits", epd_setting_bits_json(&view->bits, setting)));
    }
    return list;
}

/* The lengths of the lines in which an export writes it: a row's levels, or a group. */
static json_t *lines_json(const epd_wave *wave, const epd_register *table)
{
    const epd_layout *part = epd_codec_layout(wave->codec, table->opcode);
    epd_export export = {wave, .comment = ""};
    epd_buffer lengths = {0};
    epd_table_writer writer = {&export, table, .lengths = &lengths};
    json_t *list = json_array();

    if (part->role == EPD_ROLE_TABLE)
        wave->codec->annotate(&writer, wave, part);
    epd_table_line(&writer, table->count, "");
    for (size_t i = 0; i < lengths.size; i++)
        list = epd_json_append(list, json_integer(lengths.bytes[i]));
    epd_buffer_free(&export.out);
    epd_buffer_free(&lengths);
    return list;
}

static json_t *registers_json(const epd_wave *wave)
{
    epd_register registers[EPD_WAVE_MAX_REGISTERS];
    size_t count = epd_wave_registers(wave, registers);
    json_t *list = json_array();

    for (const epd_register *each = registers; each < registers + count; each++) {
        json_t *bytes = json_array();

        for (size_t i = 0; i < each->count; i++)
            bytes = epd_json_append(bytes, json_integer(each->bytes[i]));
        list = epd_json_append(list, json_pack("{si so so}", "opcode", each->opcode, "bytes", bytes,
                                               "lines", lines_json(wave, each)));
    }
    return list;
}

/* Lint saw the waveform without its muted groups, in which the others have other numbers. */
static json_t *marks_json(const layout *view, const epd_lint_marks *marks)
{
    json_t *list = json_array();

    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        uint64_t left = marks->phases[slot];

        for (int g = 0; left && g < EPD_MAX_GROUPS; g++) {
            for (int phase = 0; !(view->muted >> g & 1) && phase < EPD_MAX_PHASES;
                 phase++, left >>= 1)
                if (left & 1)
                    list =
                        epd_json_append(list, json_pack("{ss si si}", "row", row_name(view, slot),
                                                        "group", g + 1, "phase", phase + 1));
        }
    }
    return list;
}

static json_t *fix_json(const layout *view, const epd_finding *finding)
{
    const char *rule = finding->rule;

    if (view->muted)
        return json_null();
    if (strcmp(rule, epd_lint_describe(EPD_LINT_DC_BALANCE)->name) == 0 ||
        strcmp(rule, epd_lint_describe(EPD_LINT_RED_BALANCE)->name) == 0)
        return json_pack("{ss}", "op", "rebalance");
    if (strcmp(rule, epd_lint_describe(EPD_LINT_LAST_FRAME)->name) == 0)
        return json_pack("{ss si}", "op", "add_group", "frames", 1);
    return json_null();
}

static json_t *findings_json(const layout *view, const epd_wave *played,
                             const epd_wave_lint_options *options, epd_error *err)
{
    epd_findings *findings = epd_findings_new(err);
    epd_buffer marked = {0};
    json_t *list = NULL;

    if (findings && epd_wave_lint_marked(played, options, findings, &marked, err) == EPD_OK &&
        !marked.failed)
        list = epd_findings_json(findings);
    for (size_t i = 0; marked.bytes && i < json_array_size(list); i++) {
        json_t *finding = json_array_get(list, i);
        epd_lint_marks marks;

        memcpy(&marks, marked.bytes + i * sizeof(marks), sizeof(marks));
        if (json_object_set_new(finding, "phases", marks_json(view, &marks)) != 0 ||
            json_object_set_new(finding, "fix", fix_json(view, epd_findings_at(findings, i))) !=
                0) {
            json_decref(list);
            list = NULL;
        }
    }
    epd_buffer_free(&marked);
    epd_findings_free(findings);
    return list;
}

static json_t *limits_json(const epd_wave *wave)
{
    const epd_codec *codec = wave->codec;

    return json_pack("{si si si si si sb sb}", "groups", (int)epd_wave_group_limit(wave, 0),
                     "phases", codec->phases, "frames", codec->max_frames, "times",
                     codec->max_times, "pair_times", codec->max_pair_times, "shared_timing",
                     codec->shared_timing, "group_rates", codec->clock == EPD_CLOCK_PER_GROUP);
}

json_t *epd_wave_layout_json(const epd_wave *wave, unsigned muted,
                             const epd_wave_lint_options *options, epd_error *err)
{
    const epd_profile *profile = options ? options->profile : NULL;
    unsigned gates = options && options->gates ? options->gates : profile ? profile->height : 0;
    epd_wave *played = epd_wave_mute(wave, muted, err);
    layout *view = played ? epd_alloc(1, sizeof(*view), err) : NULL;
    json_t *all = NULL;

    if (view) {
        view->given = wave;
        view->muted = muted;
        view->whole = epd_wave_as_run(wave, profile);
        view->played = epd_wave_as_run(played, profile);
        view->drive = epd_drive_of(&view->played, gates);
        epd_bits_init(&view->bits, wave->codec);
        all =
            json_pack("{so ss so so so so so so}", "info", epd_wave_info_json(&view->played, gates),
                      "unit", epd_drive_unit(&view->drive), "length", time_json(view->drive.length),
                      "limits", limits_json(wave), "rows", rows_json(view), "settings",
                      settings_json(view), "registers", registers_json(wave), "findings",
                      findings_json(view, played, options, err));
    }
    if (!all)
        epd_fail_memory(err);
    free(view);
    epd_wave_free(played);
    return all;
}
