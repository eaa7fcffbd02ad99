/* One pass over the glass: which gate shows which RAM row, and which LUT row drives each pixel. */
#include <stdlib.h>
#include <string.h>

#include "sim/solomon/solomon.h"

#define MIN_GATES 16
/* Shipping drivers leave out the last bytes of a LUT, which are reserved or seldom used. */
#define SPARE_LUT_BYTES 3

enum {
    SCAN_UPWARDS = 1,
    SCAN_SPLIT = 2,
    SCAN_ODD_FIRST = 4
};

/* What register 21 does to the bytes of a plane. */
typedef struct {
    uint8_t keep, flip;
} filter;

typedef struct {
    filter planes[2];
} filters;

static filter make_filter(bool bypass, bool value, bool invert)
{
    if (bypass)
        return (filter){0, value != invert ? 0xFF : 0};
    return (filter){0xFF, invert ? 0xFF : 0};
}

static filters ram_filters(sim_ssd *chip)
{
    unsigned bits = chip->registers[SSD_RAM_OPTIONS][0];

    if (sim_ssd_has(chip, SSD_INITIAL_DISPLAY))
        return (filters){{make_filter(bits & 0x40, bits & 0x10, bits & 0x04),
                          make_filter(bits & 0x80, bits & 0x20, bits & 0x08)}};
    if ((bits & 0x33) || (bits & 0x0C) == 0x0C || (bits & 0xC0) == 0xC0)
        SSD_UNDOCUMENTED(chip, "RAM option 0x%02X (0x21) is not listed: bypass, then invert", bits);
    return (filters){{make_filter(bits & 0x04, false, bits & 0x08),
                      make_filter(bits & 0x40, false, bits & 0x80)}};
}

static unsigned filtered(filter by, uint8_t byte)
{
    return (unsigned)(byte & by.keep) ^ by.flip;
}

static unsigned scan_order(const sim_ssd *chip)
{
    return chip->registers[SSD_GATES][chip->model->y.bytes];
}

static unsigned gate_of_row(const sim_ssd *chip, unsigned row)
{
    unsigned order = scan_order(chip), half = chip->model->twin.gates / 2;
    unsigned gate = row;

    if (order & SCAN_SPLIT)
        gate = row < half ? 2 * row : 2 * (row - half) + 1;
    if (order & SCAN_ODD_FIRST)
        gate ^= 1;
    return order & SCAN_UPWARDS ? chip->model->twin.gates - 1 - gate : gate;
}

static void map_line(const sim_ssd *chip, const filters *by, unsigned row, uint8_t *line)
{
    const sim_glass *glass = chip->parts.glass;
    size_t offset = (size_t)row * chip->row_bytes;
    /* With the outputs narrowed by 8 at each end, the RAM starts at S8. */
    unsigned margin = chip->registers[SSD_RAM_OPTIONS][1] & SSD_FROM_S8 ? 8 : 0;
    unsigned source = glass->first_source > margin ? glass->first_source : margin;
    unsigned end = glass->first_source + glass->film.width;

    if (end > chip->model->twin.sources - margin)
        end = chip->model->twin.sources - margin;
    while (source < end) {
        size_t at = offset + (source - margin) / 8;
        unsigned low = filtered(by->planes[0], chip->ram[0][at]);
        unsigned high = filtered(by->planes[1], chip->ram[1][at]) << 1;
        do {
            unsigned shift = 7 - source % 8;
            line[source - glass->first_source] =
                (uint8_t)((high >> shift & 2) | (low >> shift & 1));
        } while (++source % 8 && source < end);
    }
}

static void map_pixels(sim_ssd *chip, const filters *by)
{
    const sim_glass *glass = chip->parts.glass;
    unsigned gates = chip->model->twin.gates;
    unsigned count = sim_ssd_gate_number(chip, SSD_GATES, 0) + 1;
    unsigned first = sim_ssd_gate_number(chip, SSD_SCAN_START, 0);

    if (count < MIN_GATES || first >= gates)
        SSD_VIOLATION(chip, "%u gates from %u (0x01, 0x0F): the %s scans %d to %u", count, first,
                      chip->model->twin.name, MIN_GATES, gates);
    else if (first + count > gates) /* some of Adafruit's drivers ask for 507 */
        SSD_UNDOCUMENTED(chip, "the scan (0x01, 0x0F) passes the last gate: it wraps to the first");
    if (count < gates && (scan_order(chip) & (SCAN_UPWARDS | SCAN_SPLIT)))
        SSD_UNDOCUMENTED(chip,
                         "TB or SM (0x01) with fewer than all gates: the order is that of "
                         "all %u",
                         gates);

    memset(chip->pixel_rows, EPD_FILM_NOT_DRIVEN, (size_t)glass->film.width * glass->film.height);
    for (unsigned i = 0; i < count; i++) {
        unsigned row = (first + i) % gates;
        unsigned gate = gate_of_row(chip, row);
        if (gate < glass->film.height)
            map_line(chip, by, row, chip->pixel_rows + (size_t)gate * glass->film.width);
    }
}

static bool start_drive(sim_ssd *chip, const epd_film_drive *drive)
{
    if (!sim_ssd_require(chip, SSD_NEEDS_ANALOG, "a display") || !sim_ssd_high_voltage(chip))
        return true;
    epd_film_advance(chip->parts.film, chip->now, chip->parts.surroundings->temperature_c);
    chip->driving = epd_film_start(chip->parts.film, drive);
    return chip->driving;
}

void sim_ssd_stop_drive(sim_ssd *chip)
{
    if (chip->driving)
        epd_film_stop(chip->parts.film);
    chip->driving = false;
}

/* The sequencer takes its time whether or not there is a voltage to drive with. */
static double run_pass(sim_ssd *chip, const filters *by)
{
    epd_film_drive drive = {.pixel_rows = chip->pixel_rows};
    double seconds = 0;

    if (chip->lut_state == SSD_LUT_NO_MATCH) {
        SSD_VIOLATION(chip, "no temperature range in OTP matched, so the display is not updated");
        return 0;
    }
    if (chip->lut_state == SSD_LUT_EMPTY)
        SSD_VIOLATION(chip, "a display with no LUT: write 0x32, or run bit 4 of register 0x22");
    if (chip->lut_missing)
        sim_record_add(chip->parts.record,
                       chip->lut_missing > SPARE_LUT_BYTES ? SIM_VIOLATION : SIM_UNDOCUMENTED,
                       "a display with a LUT (0x32) that got %zu of its %u bytes",
                       chip->model->lut_size - chip->lut_missing, chip->model->lut_size);
    map_pixels(chip, by);
    epd_film_step *steps = sim_ssd_unroll(chip, &drive, &seconds);
    if (!steps || (seconds > 0 && !start_drive(chip, &drive)))
        SSD_VIOLATION(chip, "the host is out of memory: a display was lost");
    free(steps);
    return 1e3 * seconds + chip->model->overhead_ms;
}

static void swap_planes(sim_ssd *chip)
{
    uint8_t *shown = chip->ram[0];

    if (chip->model->ping_pong_assumption)
        SSD_UNDOCUMENTED(chip, "%s", chip->model->ping_pong_assumption);
    chip->ram[0] = chip->ram[1];
    chip->ram[1] = shown;
}

double sim_ssd_display(sim_ssd *chip)
{
    filters by = ram_filters(chip);
    double ms = run_pass(chip, &by);

    if (chip->lut_state == SSD_LUT_NO_MATCH)
        return ms;
    if (sim_ssd_has(chip, SSD_COPIES_OLD_RAM)) {
        /* No command writes its old RAM, and the datasheet does not say what does. */
        for (size_t i = 0; i < chip->ram_size; i++)
            chip->ram[1][i] = (uint8_t)filtered(by.planes[0], chip->ram[0][i]);
    } else if (sim_ssd_mode_2(chip) && chip->model->ping_pong_byte &&
               (chip->registers[SSD_OPTIONS][chip->model->ping_pong_byte] & SSD_PING_PONG)) {
        swap_planes(chip);
    }
    return ms;
}

double sim_ssd_display_initial(sim_ssd *chip)
{
    unsigned transition = chip->registers[SSD_RAM_OPTIONS][0];
    filters by = {
        {make_filter(true, transition & 1, false), make_filter(true, transition & 2, false)}};

    SSD_UNDOCUMENTED(chip, "the initial display is taken to leave the old RAM as it was");
    return run_pass(chip, &by);
}
