/* The OTP: how the controller reads it, for itself and for the host, and how it is burned. */
#include <math.h>
#include <string.h>

#include "sim/chance.h"
#include "sim/ultrachip/ultrachip.h"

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
    for (; field->mask; field++) {
        uint8_t *value = &chip->registers[field->opcode][field->parameter];
        int bits = *byte << (8 + field->shift) >> 8;
        *value = (uint8_t)((*value & ~field->mask) | (bits & field->mask));
        byte += !field[1].same_byte;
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

const sim_uc_record_form *sim_uc_otp_form(const sim_uc *chip, bool three_colour)
{
    const sim_uc_otp_layout *layout = &chip->model->otp;

    return three_colour && layout->red_record.header ? &layout->red_record : &layout->record;
}

bool sim_uc_otp_load_waveform(sim_uc *chip)
{
    const sim_uc_otp_layout *layout = &chip->model->otp;
    const uint8_t *bank = sim_uc_otp_bank(chip);
    size_t range = 0;

    if (!bank)
        return false;
    if (layout->assumption)
        UC_UNDOCUMENTED(chip, "the %s's OTP layout is not published: %s", chip->model->twin.name,
                        layout->assumption);
    while (range < layout->boundary_count &&
           sim_uc_temperature_c(chip) > (int8_t)bank[layout->boundaries_at + range])
        range++;

    const uint8_t *record = &bank[sim_uc_otp_record_at(chip, range)];
    const sim_uc_record_form *form = sim_uc_otp_form(chip, sim_uc_three_colour(chip));
    uint8_t vcom = chip->registers[UC_VDCS][0];
    load_fields(chip, form->header, record);
    if (chip->vcom_written && sim_uc_plays(chip, SIM_OTP_VCOM, "kept"))
        chip->registers[UC_VDCS][0] = vcom;
    memset(chip->tables, 0, sizeof chip->tables);
    for (size_t i = 0; i < UC_TABLES; i++)
        memcpy(chip->tables[i], &record[form->tables[i].at], form->tables[i].size);
    return true;
}

/* The addresses that a read or a burn covers. Returns how many. */
static size_t selected_range(const sim_uc *chip, size_t *first)
{
    const sim_uc_range *range = &chip->model->otp.ranges[chip->registers[UC_PGM][0] & 7];
    bool whole = !chip->programmer.enabled && sim_uc_plays(chip, SIM_OTP_READ, "whole");

    *first = whole ? 0 : range->first;
    return whole || range->size == 0 ? chip->model->otp.size : range->size;
}

static size_t dummy_bytes(const sim_uc *chip)
{
    return sim_uc_has(chip, UC_NO_DUMMY_BYTE) ? 0 : 1;
}

void sim_uc_otp_read(sim_uc *chip)
{
    size_t first;
    size_t size = selected_range(chip, &first);

    if (!chip->programmer.enabled && sim_uc_plays(chip, SIM_OTP_READ, "needs-program-mode")) {
        chip->base.answers_unasked = !sim_uc_plays(chip, SIM_UNDEFINED_READ, "silence");
        return;
    }
    if (size < chip->model->otp.size && (first > 0 || !chip->programmer.enabled))
        UC_UNDOCUMENTED(chip,
                        "ROTP (0xA2) starts at 0x%03zX, the first address of the range that PGM "
                        "(0xA0) selects%s",
                        first, chip->programmer.enabled ? "" : " by default");
    chip->reply = (sim_uc_reply){.active = true, .size = dummy_bytes(chip) + size};
}

/* The dummy byte reads as 0. */
uint8_t sim_uc_otp_byte(const sim_uc *chip, size_t position)
{
    size_t first;
    size_t size = selected_range(chip, &first);
    size_t offset = position - dummy_bytes(chip); /* wraps at the dummy byte */

    return offset < size ? chip->otp[first + offset] : 0;
}

/* Programs the OTP, one byte after another, so that a burn can stop part-way. */

/* The top of VPP's tolerance is the absolute maximum in every datasheet. Only one gives the lower
 * limit. The times, apart from the wait for VPP, are the model's. */
#define VPP_PRESENT_V 1.0
#define VPP_TOLERANCE_V 0.25
#define VPP_ENABLE 0x80 /* in the second byte of PWR */
#define VCI_LOWEST_V 2.3
#define VPP_SETTLING (10 * UC_MS)
#define SET_UP_TIME UC_MS
#define BYTE_TIME (100 * UC_US)

void sim_uc_burn_enable(sim_uc *chip)
{
    uint8_t code = chip->registers[UC_PGM][0];

    if (sim_uc_has(chip, UC_PGM_CHECK_CODE) && code != UC_CHECK_CODE) {
        UC_VIOLATION(chip, "PGM (0xA0) was ignored: its check code is 0xA5, not 0x%02X", code);
        return;
    }
    const char *taken_as = chip->model->otp.ranges[code & 7].taken_as;
    if (taken_as)
        UC_UNDOCUMENTED(chip, "PGM (0xA0) range %d is reserved: it is taken as %s", code & 7,
                        taken_as);
    chip->programmer.enabled = true;
    chip->programmer.image_size = 0;
}

void sim_uc_burn_write(sim_uc *chip, uint8_t byte)
{
    size_t first;

    if (chip->position >= selected_range(chip, &first)) {
        UC_UNDOCUMENTED(chip,
                        "the OTP image is longer than the range to be burned: the rest is dropped");
        return;
    }
    chip->programmer.sent = chip->position + 1;
    if (chip->position >= sim_uc_plane_size(chip) &&
        sim_uc_plays(chip, SIM_PROGRAM_RAM, "resolution"))
        return;
    chip->programmer.image[chip->position] = byte;
    chip->programmer.image_size = chip->position + 1;
}

static bool vpp_is_internal(const sim_uc *chip)
{
    return (chip->registers[UC_PWR][1] & VPP_ENABLE) &&
           sim_twin_has_unknown(&chip->model->twin, SIM_VPP_ENABLE) &&
           sim_uc_plays(chip, SIM_VPP_ENABLE, "works");
}

/* What reaches the cells. */
static double cells_vpp_v(const sim_uc *chip)
{
    const uint8_t *power = chip->registers[UC_PWR];

    if (!vpp_is_internal(chip))
        return chip->parts.surroundings->vpp_v;
    return sim_uc_high_voltage(chip) && (power[0] & 0x04) ? sim_uc_red_v(chip->model, power[4]) : 0;
}

static bool can_burn_at(sim_uc *chip, int64_t time)
{
    const sim_surroundings *around = chip->parts.surroundings;

    if (fabs(cells_vpp_v(chip) - chip->model->twin.vpp_v) > VPP_TOLERANCE_V)
        UC_VIOLATION(chip, "OTP cells did not burn: VPP was %.2f V, not %.2f V", cells_vpp_v(chip),
                     chip->model->twin.vpp_v);
    else if (around->vci_v < VCI_LOWEST_V)
        UC_VIOLATION(chip, "OTP cells did not burn: the supply was %.2f V, under 2.3 V",
                     around->vci_v);
    else
        return !sim_uc_has(chip, UC_VPP_SETTLES) || vpp_is_internal(chip) ||
               time - chip->programmer.vpp_since >= VPP_SETTLING;
    return false;
}

/* The cells of a byte that are still blank, and that this value wants burned. */
static unsigned cells_to_burn(const sim_uc *chip, size_t address, uint8_t value)
{
    return (unsigned)(value ^ chip->blank) & ~(unsigned)(chip->otp[address] ^ chip->blank);
}

static void burn_byte(sim_uc *chip, size_t address, uint8_t value)
{
    long weak_bit = chip->parts.surroundings->weak_bit;
    unsigned cells = cells_to_burn(chip, address, value);

    if (chip->programmer.spare_next_cell)
        cells &= cells - 1;
    chip->programmer.spare_next_cell = false;
    if (weak_bit >= 0 && (size_t)weak_bit / 8 == address)
        cells &= ~(1U << weak_bit % 8);
    chip->otp[address] ^= (uint8_t)cells;
}

static int64_t time_for(const sim_uc *chip, size_t changes)
{
    int64_t usual = SET_UP_TIME + (int64_t)changes * BYTE_TIME;

    return llround((double)usual * sim_burn_slowness(sim_uc_answers(chip)));
}

void sim_uc_burn_advance(sim_uc *chip, int64_t until)
{
    sim_uc_programmer *burn = &chip->programmer;
    double vpp_v = chip->parts.surroundings->vpp_v;
    double highest_v = chip->model->twin.vpp_v + VPP_TOLERANCE_V;

    /* The surroundings last changed at the time of the call before this one. */
    if (vpp_v > VPP_PRESENT_V && !burn->vpp_present) {
        burn->vpp_since = chip->now;
        if (vpp_v > highest_v)
            UC_VIOLATION(chip, "VPP was %.2f V, over its absolute maximum of %g V", vpp_v,
                         highest_v);
    }
    burn->vpp_present = vpp_v > VPP_PRESENT_V;
    if (vpp_is_internal(chip) && chip->busy && cells_vpp_v(chip) > highest_v)
        UC_VIOLATION(chip, "PWR (0x01) put VDHR's %.1f V on VPP, over its absolute maximum of %g V",
                     cells_vpp_v(chip), highest_v);
    if (!chip->busy || chip->busy_with != UC_APG)
        return;

    size_t first;
    selected_range(chip, &first);
    for (; burn->next < burn->image_size && burn->changes_done < burn->changes; burn->next++) {
        int64_t due = chip->busy_since + time_for(chip, burn->changes_done + 1);
        if (due > until)
            return;
        if (!cells_to_burn(chip, first + burn->next, burn->image[burn->next]))
            continue;
        if (can_burn_at(chip, due))
            burn_byte(chip, first + burn->next, burn->image[burn->next]);
        burn->changes_done++;
    }
}

static void fill_short_image(sim_uc *chip)
{
    sim_uc_programmer *burn = &chip->programmer;
    size_t first;
    size_t size = selected_range(chip, &first);
    uint64_t state = 1;

    if (burn->sent >= size || !sim_uc_plays(chip, SIM_SHORT_IMAGE, "noise"))
        return;
    while (burn->image_size < size)
        burn->image[burn->image_size++] = (uint8_t)(256 * sim_chance(&state));
}

/* Returns how many bytes it changes. */
static size_t check_image(sim_uc *chip)
{
    const sim_uc_programmer *burn = &chip->programmer;
    size_t first;
    size_t changes = 0;

    if (burn->image_size < selected_range(chip, &first))
        UC_UNDOCUMENTED(chip, "the OTP image is shorter than its range: the rest is left alone");
    for (size_t i = 0; i < burn->image_size; i++) {
        if (!cells_to_burn(chip, first + i, burn->image[i]))
            continue;
        changes++;
        if (chip->model->otp.reserved_at &&
            (first + i) % chip->model->otp.bank_size >= chip->model->otp.reserved_at)
            UC_VIOLATION(
                chip, "the OTP image burns the reserved end of a bank, which must be sent as 0xFF");
        if (first + i - chip->model->otp.trim.at < chip->model->otp.trim.size)
            UC_VIOLATION(
                chip, "the OTP image burns cells of the chip's maker, which must be sent as 0xFF");
    }
    return changes;
}

/* The supply returns at once, and the controller starts afresh. */
static void lose_supply(sim_uc *chip)
{
    sim_uc_ram_lose(chip);
    sim_uc_hard_reset(chip);
}

void sim_uc_burn_start(sim_uc *chip)
{
    const sim_surroundings *around = chip->parts.surroundings;
    sim_uc_programmer *burn = &chip->programmer;

    if (!burn->enabled || burn->image_size == 0) {
        UC_VIOLATION(chip, "APG (0xA1) was ignored: PGM (0xA0) and an image (0x10) come first");
        return;
    }
    if (chip->powered && !vpp_is_internal(chip))
        UC_UNDOCUMENTED(chip, "APG (0xA1) came with the high voltage on: it burns all the same");
    if (burn->vpp_present && sim_uc_has(chip, UC_VPP_SETTLES) &&
        chip->now - burn->vpp_since < VPP_SETTLING)
        UC_VIOLATION(chip,
                     "APG (0xA1) came less than 10 ms after VPP: cells do not burn until then");

    bool supply_fails = around->burn_cut_at < 1;
    fill_short_image(chip);
    burn->changes = check_image(chip);
    if (supply_fails)
        burn->changes = (size_t)((double)burn->changes * fmax(around->burn_cut_at, 0));
    burn->next = burn->changes_done = 0;
    burn->spare_next_cell = around->weak_first_bit;
    sim_uc_go_busy(chip, UC_APG, time_for(chip, burn->changes), supply_fails ? lose_supply : NULL);
}
