/* Setting values and dropping a group, and what every edit ends with. */
#include "wave/edit/edit.h"

#include <math.h>
#include <string.h>

#include "base/common.h"
#include "epdlab/text.h"
#include "wave/model/lut.h"
#include "wave/model/setting.h"
#include "wave/model/timeline.h"

/* Those bits may be flags that belong to a group by its place. */
static void clear_table_bits(epd_wave *wave, const epd_console *console)
{
    static const uint8_t zeros[EPD_REGISTER_MAX_BYTES];

    for (size_t i = 0; i < wave->codec->register_count; i++) {
        const epd_layout *layout = &wave->codec->registers[i];

        if (layout->role != EPD_ROLE_TABLE || memcmp(wave->raw[i].bits, zeros, layout->size) == 0)
            continue;
        memset(wave->raw[i].bits, 0, layout->size);
        epd_console_notice(console, "groups have moved, so the raw bits of 0x%02X are cleared",
                           layout->opcode);
    }
}

static bool has_dead_groups(const epd_wave *wave)
{
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++)
        for (size_t g = epd_wave_live_groups(wave, slot); g < wave->codec->groups[slot]; g++)
            if (epd_group_frames(&wave->rows[slot].groups[g]))
                return true;
    return false;
}

epd_status epd_edit_write(const epd_draft *draft, bool moved, epd_wave *edited,
                          const epd_console *console, epd_error *err)
{
    bool dead = has_dead_groups(edited), regrouped = false;

    EPD_TRY(epd_draft_write(draft, edited, &regrouped, err));
    if (dead)
        epd_console_notice(console,
                           "groups after the end of a row, which never play, are left out");
    if (regrouped)
        epd_console_notice(
            console, "groups were split or joined to fit the %s, so their numbers have changed",
            epd_chip_name(edited->codec->chip));
    if (moved || regrouped)
        clear_table_bits(edited, console);
    return EPD_OK;
}

epd_wave *epd_edit_finish(const epd_wave *original, epd_wave *edited, epd_error *err)
{
    static const char mark[] = " (since edited)";
    size_t length = strlen(edited->notes);
    char before[65], after[65];

    epd_wave_sha256(original, before);
    epd_wave_sha256(edited, after);
    if (strcmp(before, after) == 0)
        return epd_wave_copy(edited, err);
    edited->untried = true;
    /* Notes may give parameters or results that no longer hold. */
    if (length && length + sizeof(mark) <= sizeof(edited->notes) &&
        strcmp(edited->notes, original->notes) == 0 && !strstr(edited->notes, mark))
        memcpy(edited->notes + length, mark, sizeof(mark));
    return epd_wave_copy(edited, err);
}

static double imbalance(const epd_wave *wave)
{
    epd_ledger ledger = epd_ledger_of(wave, NULL);
    double worst = 0;

    for (size_t i = 0; i < EPD_SOURCE_SLOTS; i++)
        worst = fmax(worst, fabs(ledger.sums[i].frames));
    return worst;
}

static void report_imbalance(const epd_wave *original, const epd_wave *edited,
                             const epd_console *console)
{
    double frames = imbalance(edited);
    char text[EPD_NUMBER_SIZE];

    if (frames > imbalance(original) + EPD_HALF_FRAME)
        epd_console_notice(console,
                           "that puts it out of DC balance by %s frames until it is rebalanced",
                           epd_number_format(text, frames, 1));
}

static void set_line_rate(const epd_fields *values, unsigned gates, epd_wave *wave)
{
    double frame_hz = epd_fields_number(values, "frame_hz", 1, 1e6, NAN);
    epd_error refusal;

    if (isnan(frame_hz))
        return;
    if (gates && gates <= wave->codec->max_gates && !epd_fields_get(values, "gates"))
        wave->gates = gates;
    if (epd_fields_get(values, "line_us") || epd_fields_get(values, "dummy_lines"))
        epd_fields_fail(values, "frame_hz", "sets line_us and dummy_lines: give it or them");
    else if (epd_wave_set_frame_hz(wave, frame_hz, &refusal) != EPD_OK)
        epd_lut_blame(values, "frame_hz", &refusal);
}

static void set_settings(const epd_fields *values, unsigned gates, epd_wave *wave)
{
    char keys[256] = "name notes kind gates";

    for (epd_setting setting = 0; setting < EPD_SETTINGS; setting++)
        epd_format(keys + strlen(keys), sizeof(keys) - strlen(keys), " %s",
                   epd_setting_describe(setting)->key);
    epd_fields_allow(values, keys);
    if (epd_fields_get(values, "gates") && !wave->codec->max_gates)
        epd_fields_fail(values, "gates", "has no part in this chip's timing: leave it out");
    wave->gates =
        (unsigned)epd_fields_integer(values, "gates", 1, wave->codec->max_gates, wave->gates);
    for (epd_setting setting = 0; setting < EPD_SETTINGS; setting++) {
        uint8_t code = 0;

        if (setting == EPD_SETTING_FRAME_RATE && wave->codec->clock == EPD_CLOCK_LINES)
            set_line_rate(values, gates, wave);
        else if (epd_lut_read_code(values, wave->codec, setting, &code))
            epd_wave_state(wave, setting, code);
    }
}

/* A register is written whole, so stating one value in it states the others too. */
static void report_resets(const epd_wave *original, const epd_wave *edited,
                          const epd_layout *layout, const epd_console *console)
{
    bool was_written = false, is_written = false;
    char text[EPD_NUMBER_SIZE];

    for (size_t i = 0; i < layout->size; i++) {
        was_written |= original->stated[layout->settings[i]];
        is_written |= edited->stated[layout->settings[i]];
    }
    for (size_t i = 0; i < layout->size && is_written && !was_written; i++) {
        const epd_setting_info *info = epd_setting_describe(layout->settings[i]);
        double value = epd_wave_setting(edited, layout->settings[i]);

        if (!edited->stated[layout->settings[i]] && info->unit && !isnan(value))
            epd_console_notice(
                console, "%s is in the same register, and gets the chip's reset value of %s %s",
                info->key, epd_number_format(text, value, info->decimals), info->unit);
    }
}

epd_wave *epd_wave_set(const epd_wave *wave, const json_t *values, unsigned gates,
                       const epd_console *console, epd_error *err)
{
    epd_fields fields = epd_fields_of(values, "set", err);
    epd_wave edited = *wave;
    epd_error refusal;

    set_settings(&fields, gates, &edited);
    epd_fields_copy(&fields, "name", edited.name, sizeof(edited.name));
    epd_fields_copy(&fields, "notes", edited.notes, sizeof(edited.notes));
    const char *kind = epd_fields_string(&fields, "kind", NULL);

    if (kind && (epd_kind_parse(kind, &edited.kind, &refusal) != EPD_OK ||
                 epd_wave_check_mode(&edited, &refusal) != EPD_OK))
        epd_lut_blame(&fields, "kind", &refusal);
    if (epd_fields_status(&fields) != EPD_OK)
        return NULL;
    for (size_t i = 0; i < wave->codec->register_count; i++)
        if (wave->codec->registers[i].role == EPD_ROLE_SETTINGS)
            report_resets(wave, &edited, &wave->codec->registers[i], console);
    report_imbalance(wave, &edited, console);
    return epd_edit_finish(wave, &edited, err);
}

epd_wave *epd_wave_drop_group(const epd_wave *wave, unsigned number, const epd_console *console,
                              epd_error *err)
{
    epd_wave edited = *wave;
    epd_draft draft;
    size_t most = 0;

    epd_draft_read(&draft, wave);
    for (epd_draft_row *row = draft.rows; row < draft.rows + EPD_SLOTS; row++) {
        most = EPD_MAX(most, row->count);
        size_t kept = 0;

        for (size_t g = 0; g < row->count; g++)
            if (g + 1 != number)
                row->groups[kept++] = row->groups[g];
        row->count = kept;
    }
    if (number < 1 || number > most) {
        epd_error_set(err, EPD_ERR_INPUT,
                      "cannot drop group %u: the waveform plays %zu, counted from 1", number, most);
        return NULL;
    }
    if (epd_edit_write(&draft, true, &edited, console, err) != EPD_OK)
        return NULL;
    if (!epd_wave_frames(&edited)) {
        epd_error_set(err, EPD_ERR_INPUT, "cannot drop group %u: nothing would be left", number);
        return NULL;
    }
    report_imbalance(wave, &edited, console);
    return epd_edit_finish(wave, &edited, err);
}
