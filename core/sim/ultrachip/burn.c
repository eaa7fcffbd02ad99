/* Programs the OTP, one byte after another, so that a burn can stop part-way. */
#include <math.h>

#include "sim/chance.h"
#include "sim/ultrachip/chip.h"

/* The datasheets give 7.75 V and the absolute maximum. The lower limit and the times, apart from
 * the wait for VPP, are the model's. */
#define VPP_PRESENT_V 1.0
#define VPP_LOWEST_V 7.5
#define VPP_HIGHEST_V 8.0
#define VCI_LOWEST_V 2.3
#define VPP_SETTLING (10 * UC_MS)
#define SET_UP_TIME UC_MS
#define BYTE_TIME (100 * UC_US)
#define UC8175_RESERVED_AT 0x3F0

void sim_uc_burn_enable(sim_uc *chip)
{
    uint8_t code = chip->registers[UC_PGM][0];

    if (chip->model->variant == UC8151C && code != UC_CHECK_CODE) {
        UC_VIOLATION(chip, "PGM (0xA0) was ignored: its check code is 0xA5, not 0x%02X", code);
        return;
    }
    if (chip->model->variant == UC8175 && (code & 6) == 4)
        UC_UNDOCUMENTED(chip, "PGM (0xA0) range %d is reserved: it is taken as on the IL0323",
                        code & 7);
    chip->programmer.enabled = true;
    chip->programmer.image_size = 0;
}

void sim_uc_burn_write(sim_uc *chip, uint8_t byte)
{
    size_t first;

    if (chip->position >= sim_uc_otp_range(chip, &first)) {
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

static bool can_burn_at(sim_uc *chip, int64_t time)
{
    const sim_surroundings *around = chip->parts.surroundings;

    if (around->vpp_v < VPP_LOWEST_V || around->vpp_v > VPP_HIGHEST_V)
        UC_VIOLATION(chip, "OTP cells did not burn: VPP was %.2f V, not 7.75 V", around->vpp_v);
    else if (around->vci_v < VCI_LOWEST_V)
        UC_VIOLATION(chip, "OTP cells did not burn: the supply was %.2f V, under 2.3 V",
                     around->vci_v);
    else
        return chip->model->variant == UC8151C || time - chip->programmer.vpp_since >= VPP_SETTLING;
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

    /* The surroundings last changed at the time of the call before this one. */
    if (vpp_v > VPP_PRESENT_V && !burn->vpp_present) {
        burn->vpp_since = chip->now;
        if (vpp_v > VPP_HIGHEST_V)
            UC_VIOLATION(chip, "VPP was %.2f V, over its absolute maximum of 8 V", vpp_v);
    }
    burn->vpp_present = vpp_v > VPP_PRESENT_V;
    if (!chip->busy || chip->busy_with != UC_APG)
        return;

    size_t first;
    sim_uc_otp_range(chip, &first);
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
    size_t size = sim_uc_otp_range(chip, &first);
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

    if (burn->image_size < sim_uc_otp_range(chip, &first))
        UC_UNDOCUMENTED(chip, "the OTP image is shorter than its range: the rest is left alone");
    for (size_t i = 0; i < burn->image_size; i++) {
        if (!cells_to_burn(chip, first + i, burn->image[i]))
            continue;
        changes++;
        if (chip->model->variant == UC8175 &&
            (first + i) % chip->model->otp.bank_size >= UC8175_RESERVED_AT)
            UC_VIOLATION(
                chip, "the OTP image burns the reserved end of a bank, which must be sent as 0xFF");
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
    if (chip->powered)
        UC_UNDOCUMENTED(chip, "APG (0xA1) came with the high voltage on: it burns all the same");
    if (burn->vpp_present && chip->model->variant != UC8151C &&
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
