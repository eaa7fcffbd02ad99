/* Programming the OTP. Cells leave their blank value one after another, for as long as BUSY is
 * high. */
#include <math.h>
#include <string.h>

#include "sim/solomon/solomon.h"

/* No datasheet gives these times. */
#define SET_UP_MS 10
#define BYTE_MS 0.1

#define MIN_VPP_V 7.25
#define MAX_VPP_V 7.75
#define MAX_VCI_V 3.7
#define INTERNAL_VPP 0x03
#define NARROW_ROW 20

static bool supplies_can_burn(sim_ssd *chip)
{
    const sim_surroundings *around = chip->parts.surroundings;

    if (around->vci_v < chip->model->min_vci_v || around->vci_v > MAX_VCI_V) {
        SSD_VIOLATION(chip, "a burn with VCI at %.2f V changes nothing: it needs %.1f to %.1f V",
                      around->vci_v, chip->model->min_vci_v, MAX_VCI_V);
        return false;
    }
    if ((chip->registers[SSD_PROGRAM_MODE][0] & INTERNAL_VPP) == INTERNAL_VPP) {
        SSD_UNDOCUMENTED(chip, "the sequence for internal VPP (0x39) is not published: taken to "
                               "need only the clock and a working booster");
        if (sim_ssd_plays(chip, SIM_INTERNAL_VPP, "needs-analog"))
            return sim_ssd_high_voltage(chip);
        return !around->no_high_voltage && sim_ssd_plays(chip, SIM_INTERNAL_VPP, "works");
    }
    if (!chip->vpp_at_reset && sim_ssd_plays(chip, SIM_VPP_ORDER, "before-reset")) {
        SSD_VIOLATION(chip, "a burn changes nothing: VPP was not on from before the reset");
        return false;
    }
    if (around->vpp_v < MIN_VPP_V || around->vpp_v > MAX_VPP_V) {
        SSD_VIOLATION(chip, "a burn with VPP at %.2f V changes nothing: it needs %.2f to %.2f V",
                      around->vpp_v, MIN_VPP_V, MAX_VPP_V);
        return false;
    }
    return true;
}

static uint8_t blank_at(const sim_ssd *chip, size_t address)
{
    return chip->otp + address < chip->cells ? chip->blank : 0;
}

static bool should_change(const sim_ssd *chip, size_t bit)
{
    const sim_ssd_burn *burn = &chip->burn;
    size_t address = burn->address + bit / 8;
    unsigned blank = blank_at(chip, address);
    unsigned missing = (burn->wanted[bit / 8] ^ blank) & ~(chip->otp[address] ^ blank);

    return missing >> bit % 8 & 1;
}

void sim_ssd_burn_advance(sim_ssd *chip)
{
    const sim_surroundings *around = chip->parts.surroundings;
    sim_ssd_burn *burn = &chip->burn;
    size_t due = (size_t)((int64_t)burn->cells * (chip->now - burn->start) / burn->duration);

    if (burn->passed >= due)
        return;
    bool powered = supplies_can_burn(chip);
    for (; burn->passed < due && burn->next_bit < 8 * burn->size; burn->next_bit++) {
        if (!should_change(chip, burn->next_bit))
            continue;
        size_t cell = 8 * burn->address + burn->next_bit;
        bool weak = (long)cell == around->weak_bit || (around->weak_first_bit && !burn->passed);
        if (powered && !weak)
            chip->otp[cell / 8] ^= (uint8_t)(1U << cell % 8);
        burn->passed++;
    }
}

static void finish(sim_ssd *chip)
{
    chip->burn.active = false;
}

/* Burns `size` bytes of burn.wanted. */
static void start(sim_ssd *chip, const uint8_t *target, size_t size)
{
    sim_ssd_burn *burn = &chip->burn;
    double ms = (SET_UP_MS + BYTE_MS * (double)size) * sim_burn_slowness(sim_ssd_answers(chip));
    double cut_at = chip->parts.surroundings->burn_cut_at;
    bool overlaps = false;

    if (!sim_ssd_blocks_set(chip)) {
        SSD_VIOLATION(chip, "a burn without 0x74 = 0x54 and 0x7E = 0x3B changes nothing");
        sim_ssd_busy(chip, ms, NULL);
        return;
    }
    burn->active = true;
    burn->start = chip->now;
    burn->duration = llround(ms * 1e6);
    burn->address = (size_t)(target - chip->otp);
    burn->size = size;
    burn->cells = burn->passed = burn->next_bit = 0;
    for (size_t i = 0; i < size; i++) {
        if (target[i] == blank_at(chip, burn->address + i) || target[i] == burn->wanted[i])
            continue;
        overlaps = true;
        if (sim_ssd_plays(chip, SIM_SECOND_BURN, "ignored"))
            burn->wanted[i] = target[i];
    }
    if (overlaps)
        SSD_UNDOCUMENTED(chip, "a burn over programmed cells: none of them goes back to blank");
    for (size_t bit = 0; bit < 8 * size; bit++)
        burn->cells += should_change(chip, bit);
    if (cut_at < 1) /* the supply comes straight back */
        sim_ssd_busy(chip, ms * fmax(cut_at, 0), sim_ssd_power_up);
    else
        sim_ssd_busy(chip, ms, finish);
}

static bool staged_as_required(const sim_ssd *chip)
{
    const uint8_t *window = chip->registers[SSD_WINDOW_X];

    return (chip->registers[SSD_ENTRY_MODE][0] & 7) == 3 && window[0] == 0 &&
           window[1] == chip->model->row_bytes - 1 &&
           sim_ssd_gate_number(chip, SSD_WINDOW_Y, 0) == 0 &&
           sim_ssd_gate_number(chip, SSD_WINDOW_Y, 1) == chip->model->gates - 1 &&
           chip->registers[SSD_COUNTER_X][0] == 0 &&
           sim_ssd_gate_number(chip, SSD_COUNTER_Y, 0) == 0;
}

void sim_ssd_burn_image(sim_ssd *chip)
{
    size_t size = sim_ssd_image_size(chip->model);

    if (sim_ssd_is(chip, SIM_SSD1680))
        SSD_UNDOCUMENTED(chip, "the SSD1680's burn sequence is not published: taken to be the "
                               "SSD1675's, with rows of 22 bytes");
    if (!staged_as_required(chip))
        SSD_VIOLATION(chip, "0x30 needs entry mode 0x03, the whole RAM as its window and the "
                            "counters at 0: it burned what the address counter found");
    size_t row_bytes = chip->model->row_bytes;
    size_t used = sim_ssd_plays(chip, SIM_BURN_ROWS, "narrow") ? NARROW_ROW : row_bytes;
    for (size_t taken = 0, i = 0; i < size; taken++) {
        uint8_t byte = sim_ssd_take_ram(chip);
        if (taken % row_bytes < used)
            chip->burn.wanted[i++] = byte;
    }
    start(chip, sim_ssd_waveform_bank(chip), size);
}

void sim_ssd_burn_vcom(sim_ssd *chip)
{
    chip->burn.wanted[0] = sim_ssd_plays(chip, SIM_VCOM_BURN, "sensed")
                               ? chip->sensed_vcom
                               : chip->registers[SSD_VCOM][0];
    start(chip, sim_ssd_vcom_cell(chip), 1);
}

void sim_ssd_burn_options(sim_ssd *chip)
{
    memcpy(chip->burn.wanted, chip->registers[SSD_OPTIONS], 10);
    memcpy(chip->burn.wanted + 10, chip->registers[SSD_USER_ID], 10);
    start(chip, chip->cells + SSD_CELL_OPTIONS,
          sim_ssd_plays(chip, SIM_USER_ID_BURN, "works") ? 20 : 10);
}

void sim_ssd_burn_initial_code(sim_ssd *chip)
{
    memcpy(chip->burn.wanted, chip->registers[SSD_INITIAL_CODE], 4);
    start(chip, chip->cells + SSD_CELL_INITIAL_CODE, 4);
}
