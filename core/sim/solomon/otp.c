/* The OTP: what the controller loads from it, and how it is burned. */
#include <math.h>
#include <string.h>

#include "base/common.h"
#include "sim/solomon/solomon.h"

/* No datasheet gives this time. */
#define LOAD_IMAGE_MS 10

#define SPARE_VCOM 0x80
#define SPARE_WAVEFORMS 0x20

/* The burned selection chooses a bank, not register 37: the datasheets burn it first. */
static uint8_t selection(const sim_ssd *chip)
{
    return sim_ssd_plays(chip, SIM_BANK_SELECT, "register") ? chip->registers[SSD_OPTIONS][0]
                                                            : chip->cells[SSD_CELL_OPTIONS];
}

static uint8_t *waveform_bank(sim_ssd *chip)
{
    bool spare = chip->model->spare_bank_at && (selection(chip) & SPARE_WAVEFORMS);

    return chip->otp + (spare ? chip->model->spare_bank_at : 0);
}

static uint8_t *vcom_cell(sim_ssd *chip)
{
    bool spare = (selection(chip) & SPARE_VCOM) && !sim_ssd_has(chip, SSD_NO_SPARE_VCOM);

    return chip->cells + (spare ? SSD_CELL_SPARE_VCOM : SSD_CELL_VCOM);
}

static bool blocks_set(const sim_ssd *chip)
{
    return !sim_ssd_lists(chip, SSD_ANALOG_BLOCK) ||
           (chip->registers[SSD_ANALOG_BLOCK][0] == 0x54 &&
            chip->registers[SSD_DIGITAL_BLOCK][0] == 0x3B);
}

void sim_ssd_load_defaults(sim_ssd *chip)
{
    memcpy(chip->registers[SSD_OPTIONS], chip->cells + SSD_CELL_OPTIONS,
           chip->commands[SSD_OPTIONS].most);
    chip->registers[SSD_VCOM][0] = *vcom_cell(chip);
    memcpy(chip->registers[SSD_USER_ID], chip->cells + SSD_CELL_USER_ID, 10);
    memcpy(chip->registers[SSD_INITIAL_CODE], chip->cells + SSD_CELL_INITIAL_CODE, 4);
}

static int signed_12(int bits)
{
    return (bits ^ 0x800) - 0x800;
}

static bool range_holds(const sim_ssd *chip, const uint8_t *range, int temperature)
{
    if (sim_ssd_has(chip, SSD_WHOLE_DEGREES))
        return signed_12(range[0] << 4) < temperature && temperature <= signed_12(range[1] << 4);
    int low = signed_12(range[0] | (range[1] & 0x0F) << 8);
    int high = signed_12(range[1] >> 4 | range[2] << 4);

    return low < temperature && temperature <= high;
}

static bool is_for_mode_2(const sim_ssd *chip, size_t setting)
{
    return chip->registers[SSD_OPTIONS][1 + setting / 8] >> setting % 8 & 1;
}

/* The last setting that matches, or NULL. */
static const uint8_t *search(sim_ssd *chip, bool mode_2)
{
    const sim_ssd_model *model = chip->model;
    const uint8_t *bank = waveform_bank(chip);
    const uint8_t *range = bank + (size_t)model->settings * model->setting_size;
    const uint8_t *held = chip->registers[SSD_TEMPERATURE];
    int temperature = signed_12(held[0] << 4 | held[1] >> 4);
    /* A first setting without a range serves the temperatures in no range. */
    const uint8_t *found = model->settings > model->ranges ? bank : NULL;

    for (size_t i = model->settings - model->ranges; i < model->settings;
         i++, range += sim_ssd_range_size(model))
        if (range_holds(chip, range, temperature) && is_for_mode_2(chip, i) == mode_2)
            found = bank + i * model->setting_size;
    return found;
}

void sim_ssd_load_lut(sim_ssd *chip)
{
    const sim_ssd_model *model = chip->model;
    const uint8_t *setting = search(chip, sim_ssd_mode_2(chip));

    if (!blocks_set(chip))
        SSD_UNDOCUMENTED(chip, "a LUT load without 0x74 = 0x54 and 0x7E = 0x3B works here, but is "
                               "reported to fail on real chips");
    /* nano-gui's driver for the 2.9 inch V2 clears the mode bits, and then loads for mode 2. The
     * datasheets stop a display only for a temperature that is in no range. */
    if (!setting && chip->lut_state == SSD_LUT_READY && sim_ssd_mode_2(chip) &&
        search(chip, false)) {
        SSD_UNDOCUMENTED(chip, "0x37 gives mode 2 no setting for this temperature: the LUT "
                               "register is kept, and plays");
        return;
    }
    bool blocks_display = !setting && sim_ssd_has(chip, SSD_NO_RANGE_NO_DISPLAY);
    static const uint8_t zeros[SSD_MAX_SETTING];
    if (!setting && !sim_ssd_plays(chip, SIM_NO_RANGE, "kept"))
        setting = sim_ssd_plays(chip, SIM_NO_RANGE, "first") ? chip->otp : zeros;
    if (!setting) {
        SSD_UNDOCUMENTED(chip, "no temperature range in OTP matched: the LUT register is kept");
        chip->lut_state = SSD_LUT_NO_MATCH;
        return;
    }
    memcpy(chip->lut, setting, model->lut_size);
    chip->lut_missing = 0;
    for (size_t i = model->lut_size; i < model->setting_size; i++) {
        sim_ssd_place place = model->trailer[i - model->lut_size];
        chip->registers[place.opcode][place.index] = setting[i];
    }
    chip->lut_state = blocks_display ? SSD_LUT_NO_MATCH : SSD_LUT_READY;
}

void sim_ssd_load_image(sim_ssd *chip)
{
    sim_ssd_busy(chip, LOAD_IMAGE_MS, NULL);
    if (sim_ssd_plays(chip, SIM_OTP_LOAD, "unreadable"))
        return;
    if (chip->cells[SSD_CELL_PASSWORD]) {
        SSD_UNDOCUMENTED(chip, "the OTP has a password (0x16): 0x31 is taken to load nothing");
        return;
    }
    SSD_UNDOCUMENTED(chip,
                     "where 0x31 loads the OTP is not stated: taken as the start of RAM 0x24");
    memcpy(chip->ram[0], chip->otp, sim_ssd_image_size(chip->model));
}

/* Programming the OTP. Cells leave their blank value one after another, for as long as BUSY is
 * high. */

/* No datasheet gives these times. */
#define SET_UP_MS 10
#define BYTE_MS 0.1

#define MIN_VPP_V 7.25
#define MAX_VPP_V 7.75
#define MAX_VCI_V 3.7

static bool supplies_can_burn(sim_ssd *chip)
{
    const sim_surroundings *around = chip->parts.surroundings;
    double max_vci_v = chip->model->max_vci_v > 0 ? chip->model->max_vci_v : MAX_VCI_V;

    if (around->vci_v < chip->model->min_vci_v || around->vci_v > max_vci_v) {
        SSD_VIOLATION(chip, "a burn with VCI at %.2f V changes nothing: it needs %.1f to %.1f V",
                      around->vci_v, chip->model->min_vci_v, max_vci_v);
        return false;
    }
    if ((chip->registers[SSD_PROGRAM_MODE][0] & SSD_INTERNAL_VPP) == SSD_INTERNAL_VPP) {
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
    sim_ssd_next_stage(chip);
}

/* Burns `size` bytes of burn.wanted. */
static void start(sim_ssd *chip, const uint8_t *target, size_t size)
{
    sim_ssd_burn *burn = &chip->burn;
    double ms = (SET_UP_MS + BYTE_MS * (double)size) * sim_burn_slowness(sim_ssd_answers(chip));
    double cut_at = chip->parts.surroundings->burn_cut_at;
    bool overlaps = false;

    if (!blocks_set(chip)) {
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
    return (chip->registers[SSD_ENTRY_MODE][0] & 7) == 3 &&
           sim_ssd_column(chip, SSD_WINDOW_X, 0) == 0 &&
           sim_ssd_column(chip, SSD_WINDOW_X, 1) == chip->row_bytes - 1 &&
           sim_ssd_gate_number(chip, SSD_WINDOW_Y, 0) == 0 &&
           sim_ssd_gate_number(chip, SSD_WINDOW_Y, 1) == chip->model->twin.gates - 1 &&
           sim_ssd_column(chip, SSD_COUNTER_X, 0) == 0 &&
           sim_ssd_gate_number(chip, SSD_COUNTER_Y, 0) == 0;
}

void sim_ssd_burn_image(sim_ssd *chip)
{
    size_t size = sim_ssd_image_size(chip->model);

    if (chip->model->burn_assumption)
        SSD_UNDOCUMENTED(chip, "%s", chip->model->burn_assumption);
    if (!staged_as_required(chip))
        SSD_VIOLATION(chip, "0x30 needs entry mode 0x03, the whole RAM as its window and the "
                            "counters at 0: it burned what the address counter found");
    size_t row_bytes = chip->row_bytes;
    size_t used =
        sim_ssd_plays(chip, SIM_BURN_ROWS, "narrow") ? chip->model->narrow_row : row_bytes;
    for (size_t taken = 0, i = 0; i < size; taken++) {
        uint8_t byte = sim_ssd_take_ram(chip);
        if (taken % row_bytes < used)
            chip->burn.wanted[i++] = byte;
    }
    start(chip, waveform_bank(chip), size);
}

void sim_ssd_burn_vcom(sim_ssd *chip)
{
    chip->burn.wanted[0] = sim_ssd_plays(chip, SIM_VCOM_BURN, "sensed")
                               ? chip->sensed_vcom
                               : chip->registers[SSD_VCOM][0];
    start(chip, vcom_cell(chip), 1);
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

void sim_ssd_burn_password(sim_ssd *chip)
{
    SSD_UNDOCUMENTED(chip, "the password (0x16) is not described: taken to be its parameter");
    chip->burn.wanted[0] = chip->registers[SSD_BURN_PASSWORD][0];
    start(chip, chip->cells + SSD_CELL_PASSWORD, 1);
}
