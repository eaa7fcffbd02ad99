#include "wave/view/drive.h"

#include <math.h>
#include <string.h>

#include "base/json.h"
#include "wave/model/charge.h"

static epd_drive make_drive(const epd_wave *wave, unsigned gates, bool timed)
{
    epd_drive drive = {.wave = wave, .gates = gates ? gates : wave->gates, .timed = timed};

    drive.row_count = epd_wave_meanings(wave, drive.rows);
    for (size_t g = 0; g < EPD_MAX_GROUPS; g++)
        drive.frame_time[g] = timed ? epd_wave_frame_ms(wave, g, gates) : 1;
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        epd_row_totals totals = epd_wave_row_totals(wave, slot, gates);
        double length = timed ? totals.ms : (double)totals.frames;

        if (length > drive.length) {
            drive.length = length;
            drive.longest_slot = slot;
        }
    }
    return drive;
}

epd_drive epd_drive_of(const epd_wave *wave, unsigned gates)
{
    return make_drive(wave, gates, !isnan(epd_wave_busy_ms(wave, gates, NULL)));
}

epd_drive epd_drive_in_frames(const epd_wave *wave, unsigned gates)
{
    return make_drive(wave, gates, false);
}

const char *epd_drive_unit(const epd_drive *drive)
{
    return drive->timed ? "ms" : "frames";
}

double epd_drive_group_time(const epd_drive *drive, unsigned slot, size_t group)
{
    unsigned long frames = epd_group_frames(&drive->wave->rows[slot].groups[group]);

    if (!frames || group >= epd_wave_live_groups(drive->wave, slot))
        return 0;
    return (double)frames * drive->frame_time[group];
}

bool epd_drive_has_one_rate(const epd_drive *drive)
{
    int rate = -1;

    for (size_t g = 0; g < EPD_MAX_GROUPS; g++) {
        if (epd_drive_group_time(drive, drive->longest_slot, g) <= 0)
            continue;
        if (rate >= 0 && rate != drive->wave->group_rates[g])
            return false;
        rate = drive->wave->group_rates[g];
    }
    return true;
}

double epd_drive_frame_hz(const epd_drive *drive)
{
    if (!drive->timed)
        return NAN;
    if (drive->length <= 0)
        return 1000 / drive->frame_time[0];
    return 1000 * (double)epd_wave_frames(drive->wave) / drive->length;
}

static bool row_uses(const epd_drive *drive, unsigned slot, char symbol)
{
    epd_row_totals totals = epd_wave_row_totals(drive->wave, slot, drive->gates);
    char symbols[EPD_LEVELS + 1];

    epd_level_symbols(drive->wave->codec, slot, symbols);
    for (size_t level = 0; level < EPD_LEVELS; level++)
        if (symbols[level] == symbol && totals.level_frames[level])
            return true;
    return false;
}

bool epd_drive_uses(const epd_drive *drive, char symbol)
{
    for (size_t i = 0; i < drive->row_count; i++)
        if (row_uses(drive, drive->rows[i].slot, symbol))
            return true;
    return false;
}

double epd_drive_symbol_volts(const epd_drive *drive, char symbol)
{
    char symbols[EPD_LEVELS + 1];

    epd_level_symbols(drive->wave->codec, 0, symbols);
    for (epd_level level = EPD_LEVEL_REST; level < EPD_LEVELS; level++)
        if (symbols[level] == symbol)
            return epd_wave_level_volts(drive->wave, 0, level);
    return NAN;
}

double epd_drive_full_rail_v(const epd_drive *drive)
{
    return fmax(epd_wave_level_volts(drive->wave, 0, EPD_LEVEL_HIGH),
                -epd_wave_level_volts(drive->wave, 0, EPD_LEVEL_LOW));
}

epd_net_charge epd_drive_net(const epd_drive *drive, unsigned slot)
{
    const epd_wave *wave = drive->wave;
    epd_charge net = epd_charge_of_row(wave, slot);
    bool in_volts = net.frames == 0 || !isnan(epd_wave_setting(wave, EPD_SETTING_SOURCE_HIGH));

    if (net.nominal_level)
        return (epd_net_charge){NAN, NAN};
    return (epd_net_charge){
        drive->timed && in_volts ? epd_charge_volt_seconds(wave, drive->gates, net) : NAN,
        net.frames};
}

/* Counts whole frames within a group, so that rounding does not build up over its spans. */
static void take_span(epd_run *run)
{
    if (run->ahead.group != run->group) {
        run->group = run->ahead.group;
        run->group_start = run->end;
        run->group_frames = 0;
    }
    run->group_frames += run->ahead.frames;
    run->end = run->group_start + (double)run->group_frames * run->drive->frame_time[run->group];
    run->more = epd_timeline_next(&run->timeline, &run->ahead);
}

void epd_run_next(epd_run *run)
{
    epd_level level = run->more ? run->ahead.level : EPD_LEVEL_REST;

    run->start = run->end;
    run->symbol = run->symbols[level];
    run->volts = run->more ? run->ahead.volts : 0;
    while (run->more && run->ahead.level == level)
        take_span(run);
    if (level == EPD_LEVEL_REST && !run->more)
        run->end = INFINITY;
}

epd_run epd_run_first(const epd_drive *drive, unsigned slot)
{
    epd_row_totals totals = epd_wave_row_totals(drive->wave, slot, drive->gates);
    epd_run run = {.drive = drive, .timeline = {drive->wave, slot, drive->gates}};

    epd_level_symbols(drive->wave->codec, slot, run.symbols);
    run.more = totals.level_frames[EPD_LEVEL_REST] < totals.frames &&
               epd_timeline_next(&run.timeline, &run.ahead);
    epd_run_next(&run);
    return run;
}

static epd_status add_steps(json_t *steps, const epd_drive *drive, unsigned slot, size_t most,
                            epd_error *err)
{
    epd_run row = epd_run_first(drive, slot), vcom = epd_run_first(drive, EPD_SLOT_VCOM);

    for (double done = 0; done < drive->length;) {
        double end = fmin(fmin(row.end, vcom.end), drive->length), volts = row.volts - vcom.volts;

        if (!drive->timed || (isnan(volts) && row.symbol != 'z' && vcom.symbol != 'z'))
            return EPD_FAIL(
                err, EPD_ERR_UNSUPPORTED,
                "the waveform's times or voltages are not known: see `epdlab lut info`");
        if (json_array_size(steps) == most)
            return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                            "the row has more than %zu pulses: lower the repeats", most);
        if (json_array_append_new(
                steps, json_pack("{s:f, s:o*}", "ms", end - done, "volts", json_real(volts))))
            return epd_fail_memory(err);
        if (row.end <= end)
            epd_run_next(&row);
        if (vcom.end <= end)
            epd_run_next(&vcom);
        done = end;
    }
    return EPD_OK;
}

json_t *epd_drive_steps_json(const epd_drive *drive, const char *name, size_t most, epd_error *err)
{
    for (const epd_meaning *row = drive->rows; row < drive->rows + drive->row_count; row++) {
        if (row->slot == EPD_SLOT_VCOM || strcmp(row->name, name) != 0)
            continue;
        json_t *steps = json_array();

        if (add_steps(steps, drive, row->slot, most, err) == EPD_OK)
            return steps;
        json_decref(steps);
        return NULL;
    }
    epd_error_set(err, EPD_ERR_INPUT, "the waveform has no source row '%.40s': try '%s'", name,
                  drive->rows[0].name);
    return NULL;
}
