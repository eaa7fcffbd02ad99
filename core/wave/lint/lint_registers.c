/* The rules about bytes: the lengths of registers, and the codes in them. */
#include <math.h>

#include "wave/lint/lint.h"
#include "wave/model/setting.h"

static void check_code(epd_lint *lint, epd_setting setting, unsigned code, const char *place)
{
    const epd_codec *codec = lint->wave->codec;
    const char *key = epd_setting_describe(setting)->key;
    unsigned bits = codec->field_bits[setting];

    if (bits && code >> bits)
        epd_lint_report(lint, EPD_LINT_CODE_TOO_WIDE, EPD_SEVERITY_WARNING, place,
                        "code 0x%02X does not fit the %u bits of its field, so the %s probably "
                        "takes 0x%02X: write what you mean",
                        code, bits, epd_chip_name(codec->chip), code & ((1U << bits) - 1));
    else if (isnan(codec->scales[setting].value(code)))
        epd_lint_report(lint, EPD_LINT_CODE_OFF_TABLE, EPD_SEVERITY_WARNING, place,
                        "the %s's datasheet does not list code 0x%02X: give %s as a number, or "
                        "measure what the code does",
                        epd_chip_name(codec->chip), code, key);
}

static void check_group_rates(epd_lint *lint)
{
    const epd_wave *wave = lint->wave;
    bool seen[UINT8_MAX + 1] = {false};

    for (size_t g = 0; g < wave->codec->groups[0]; g++) {
        char place[48];

        if (!epd_group_frames(&wave->rows[0].groups[g]) || seen[wave->group_rates[g]])
            continue;
        seen[wave->group_rates[g]] = true;
        epd_format(place, sizeof(place), "frame_hz of group %zu", g + 1);
        check_code(lint, EPD_SETTING_FRAME_RATE, wave->group_rates[g], place);
    }
}

static void check_codes(epd_lint *lint)
{
    const epd_wave *wave = lint->given[0];
    bool per_group = wave->codec->clock == EPD_CLOCK_PER_GROUP;

    for (int i = 0; i < EPD_SETTINGS; i++) {
        epd_setting setting = (epd_setting)i;

        if (setting == EPD_SETTING_FRAME_RATE && per_group)
            check_group_rates(lint);
        else if (wave->stated[i] && wave->codec->scales[i].value)
            check_code(lint, setting, wave->codes[i], epd_setting_describe(setting)->key);
    }
}

static bool has_surplus(const epd_layout *layout, const epd_raw *raw)
{
    for (size_t i = layout->size; i < EPD_REGISTER_MAX_BYTES; i++)
        if (raw->bits[i])
            return true;
    return false;
}

static bool is_in_use(const epd_lint *lint, const epd_layout *layout)
{
    for (size_t i = 0; layout->role == EPD_ROLE_TABLE && i < lint->row_count; i++)
        if (lint->rows[i].slot == layout->slot)
            return lint->rows[i].omitted != EPD_OMITTED_EMPTY;
    return layout->role != EPD_ROLE_GATES;
}

static void check_length(epd_lint *lint, const epd_layout *layout, const epd_raw *raw)
{
    const epd_codec *codec = lint->wave->codec;
    bool table = layout->role == EPD_ROLE_TABLE;
    bool whole_groups =
        codec->group_bytes && (raw->length / codec->group_bytes >= codec->groups[layout->slot] ||
                               raw->length % codec->group_bytes == 0);
    epd_severity severity = EPD_SEVERITY_NOTE;
    const char *effect = "a driver must pad it, or the rest keeps what it held";
    char place[32];

    if (raw->length == layout->size)
        return;
    if (has_surplus(layout, raw)) {
        severity = table ? EPD_SEVERITY_ERROR : EPD_SEVERITY_WARNING;
        effect = "the rest is lost, so check which controller it was written for";
    } else if (raw->length > layout->size) {
        effect = "the rest are zeros, which can go";
    } else if (table && (!raw->length || !whole_groups)) {
        severity = EPD_SEVERITY_WARNING;
        effect = raw->length ? "it stops inside a group, so check for a missing byte"
                             : "the table is missing, so its row is empty";
    }
    epd_format(place, sizeof(place), "register 0x%02X", layout->opcode);
    epd_lint_report(lint, EPD_LINT_TABLE_LENGTH, severity, place,
                    "has %u bytes, and the %s takes %u: %s", raw->length,
                    epd_chip_name(codec->chip), layout->size, effect);
}

void epd_lint_registers(epd_lint *lint)
{
    const epd_wave *wave = lint->given[0];

    check_codes(lint);
    for (size_t i = 0; i < wave->codec->register_count; i++)
        if (wave->raw[i].odd_length && is_in_use(lint, &wave->codec->registers[i]))
            check_length(lint, &wave->codec->registers[i], &wave->raw[i]);
}
