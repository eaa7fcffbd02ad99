/* How the controller reads its OTP, for itself and for the host. */
#include <string.h>

#include "sim/ultrachip/chip.h"

const uint8_t *sim_uc_otp_bank(const sim_uc *chip)
{
    const sim_uc_otp_layout *layout = &chip->model->otp;
    const uint8_t *bank = NULL;
    bool last_wins = layout->last_bank_wins || sim_uc_plays(chip, SIM_SPARE_BANK, "last");
    size_t end = sim_uc_plays(chip, SIM_SPARE_BANK, "never") ? layout->bank_size : layout->size;

    for (size_t at = 0; at < end; at += layout->bank_size)
        if (chip->otp[at] == UC_CHECK_CODE && (!bank || last_wins))
            bank = &chip->otp[at];
    return bank;
}

static void load_fields(sim_uc *chip, const sim_uc_field *field, const uint8_t *byte)
{
    for (; field->mask; field++, byte++) {
        uint8_t *value = &chip->registers[field->opcode][field->parameter];
        *value = (uint8_t)((*value & ~field->mask) | (*byte & field->mask));
    }
}

void sim_uc_otp_load_defaults(sim_uc *chip)
{
    const sim_uc_otp_layout *layout = &chip->model->otp;
    const uint8_t *bank = sim_uc_otp_bank(chip);

    if (bank && bank[layout->defaults_at] == UC_CHECK_CODE)
        load_fields(chip, layout->defaults, &bank[layout->defaults_at + 1]);
}

size_t sim_uc_otp_record_at(const sim_uc *chip, size_t range)
{
    const sim_uc_otp_layout *layout = &chip->model->otp;
    size_t shift = sim_uc_plays(chip, SIM_OTP_LAYOUT, "shifted") ? 16 : 0;

    return layout->records_at + shift + range * layout->record_size;
}

bool sim_uc_otp_load_waveform(sim_uc *chip)
{
    const sim_uc_otp_layout *layout = &chip->model->otp;
    const uint8_t *bank = sim_uc_otp_bank(chip);
    size_t range = 0;

    if (!bank)
        return false;
    if (layout->assumption)
        UC_UNDOCUMENTED(chip, "the %s's OTP layout is not published: %s", chip->model->name,
                        layout->assumption);
    while (range < layout->boundary_count &&
           sim_uc_temperature_c(chip) > (int8_t)bank[layout->boundaries_at + range])
        range++;

    const uint8_t *record = &bank[sim_uc_otp_record_at(chip, range)];
    uint8_t vcom = chip->registers[UC_VDCS][0];
    load_fields(chip, layout->record_header, record);
    if (chip->vcom_written && sim_uc_plays(chip, SIM_OTP_VCOM, "kept"))
        chip->registers[UC_VDCS][0] = vcom;
    memset(chip->tables, 0, sizeof chip->tables);
    for (size_t i = 0; i < UC_TABLES; i++)
        memcpy(chip->tables[i], &record[layout->tables[i].at], layout->tables[i].size);
    return true;
}

size_t sim_uc_otp_range(const sim_uc *chip, size_t *first)
{
    /* The UC8175's codes 2 to 5. The last two are from the IL0323; revision B reserves them. */
    static const struct {
        size_t first, size;
    } ranges[] = {{0x000, 0x400}, {0x400, 0x400}, {0x00C, 0x014}, {0x40C, 0x014}};
    size_t code = chip->registers[UC_PGM][0] & 7;
    bool whole = !chip->programmer.enabled && sim_uc_plays(chip, SIM_OTP_READ, "whole");

    if (chip->model->variant != UC8175 || whole || code < 2 || code > 5) {
        *first = 0;
        return chip->model->otp.size;
    }
    *first = ranges[code - 2].first;
    return ranges[code - 2].size;
}

void sim_uc_otp_read(sim_uc *chip)
{
    size_t first;
    size_t size = sim_uc_otp_range(chip, &first);

    if (!chip->programmer.enabled && sim_uc_plays(chip, SIM_OTP_READ, "needs-program-mode")) {
        chip->base.answers_unasked = !sim_uc_plays(chip, SIM_UNDEFINED_READ, "silence");
        return;
    }
    if (size < chip->model->otp.size && (first > 0 || !chip->programmer.enabled))
        UC_UNDOCUMENTED(chip,
                        "ROTP (0xA2) starts at 0x%03zX, the first address of the range that PGM "
                        "(0xA0) selects%s",
                        first, chip->programmer.enabled ? "" : " by default");
    chip->reply = (sim_uc_reply){.active = true, .size = 1 + size};
}

/* The dummy byte reads as 0. */
uint8_t sim_uc_otp_byte(const sim_uc *chip, size_t position)
{
    size_t first;
    size_t size = sim_uc_otp_range(chip, &first);

    return position >= 1 && position <= size ? chip->otp[first + position - 1] : 0;
}
