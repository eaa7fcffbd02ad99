/* The two RAM planes and their address counter. */
#include <limits.h>

#include "sim/solomon/solomon.h"

/* No datasheet gives these times. */
#define FILL_MS 5
#define CRC_MS 5

enum {
    X_INCREMENTS = 1,
    Y_INCREMENTS = 2,
    Y_FIRST = 4
};

typedef struct {
    unsigned at, start, end, mask;
    bool increments;
} axis;

static unsigned mask_of(const sim_ssd_address *form)
{
    return (1U << form->bits) - 1;
}

static unsigned get(const sim_ssd_address *form, const uint8_t *bytes, size_t nth)
{
    return form->bytes == 1 ? bytes[nth]
                            : (bytes[2 * nth] | (unsigned)bytes[2 * nth + 1] << 8) & mask_of(form);
}

static void put(const sim_ssd_address *form, uint8_t *bytes, size_t nth, unsigned value)
{
    bytes[form->bytes * nth] = (uint8_t)value;
    if (form->bytes == 2)
        bytes[2 * nth + 1] = (uint8_t)(value >> 8);
}

unsigned sim_ssd_gate_number(const sim_ssd *chip, uint8_t opcode, size_t nth)
{
    return get(&chip->model->y, chip->registers[opcode], nth);
}

void sim_ssd_set_gate_number(sim_ssd *chip, uint8_t opcode, size_t nth, unsigned value)
{
    put(&chip->model->y, chip->registers[opcode], nth, value);
}

/* The low bits of an X address that name a pixel within a byte. */
static unsigned pixel_bits(const sim_ssd *chip)
{
    return chip->model->x.in_pixels ? 3 : 0;
}

unsigned sim_ssd_column(const sim_ssd *chip, uint8_t opcode, size_t nth)
{
    return get(&chip->model->x, chip->registers[opcode], nth) >> pixel_bits(chip);
}

void sim_ssd_set_column(sim_ssd *chip, uint8_t opcode, size_t nth, unsigned value)
{
    put(&chip->model->x, chip->registers[opcode], nth, value << pixel_bits(chip));
}

static inline axis x_axis(const sim_ssd *chip)
{
    unsigned mask = mask_of(&chip->model->x) >> pixel_bits(chip);

    return (axis){sim_ssd_column(chip, SSD_COUNTER_X, 0) & mask,
                  sim_ssd_column(chip, SSD_WINDOW_X, 0) & mask,
                  sim_ssd_column(chip, SSD_WINDOW_X, 1) & mask, mask,
                  chip->registers[SSD_ENTRY_MODE][0] & X_INCREMENTS};
}

static inline axis y_axis(const sim_ssd *chip)
{
    return (axis){sim_ssd_gate_number(chip, SSD_COUNTER_Y, 0),
                  sim_ssd_gate_number(chip, SSD_WINDOW_Y, 0),
                  sim_ssd_gate_number(chip, SSD_WINDOW_Y, 1), mask_of(&chip->model->y),
                  chip->registers[SSD_ENTRY_MODE][0] & Y_INCREMENTS};
}

/* True if it went back to the start of the window. */
static bool step(axis *along)
{
    bool wraps = along->at == along->end;

    if (wraps)
        along->at = along->start;
    else
        along->at = (along->increments ? along->at + 1 : along->at - 1) & along->mask;
    return wraps;
}

static void step_counter(sim_ssd *chip)
{
    axis x = x_axis(chip), y = y_axis(chip);
    bool y_first = chip->registers[SSD_ENTRY_MODE][0] & Y_FIRST;

    if (step(y_first ? &y : &x))
        step(y_first ? &x : &y);
    sim_ssd_set_column(chip, SSD_COUNTER_X, 0, x.at);
    sim_ssd_set_gate_number(chip, SSD_COUNTER_Y, 0, y.at);
}

static bool in_window(axis along)
{
    return (along.at >= along.start && along.at <= along.end) ||
           (along.at <= along.start && along.at >= along.end);
}

/* Or -1 outside the RAM. */
static long counter_offset(const sim_ssd *chip)
{
    unsigned x = x_axis(chip).at, y = y_axis(chip).at;

    if (x >= chip->row_bytes || y >= chip->model->twin.gates)
        return -1;
    return (long)(y * chip->row_bytes + x);
}

static void check_counter(sim_ssd *chip)
{
    if (counter_offset(chip) < 0) {
        SSD_VIOLATION(chip, "the address counter is outside the RAM: check 0x11, 0x44, 0x45, 0x4E "
                            "and 0x4F");
    } else if (!in_window(x_axis(chip)) || !in_window(y_axis(chip))) {
        sim_record_add(chip->parts.record,
                       sim_ssd_has(chip, SSD_LOOSE_WINDOW) ? SIM_UNDOCUMENTED : SIM_VIOLATION,
                       "the address counter (0x4E, 0x4F) is outside the window (0x44, 0x45)");
    }
}

/* "The pixel sequence is defined by ID[0]": when X counts down, so do the pixels of a byte. */
static uint8_t in_pixel_order(const sim_ssd *chip, uint8_t byte)
{
    if (chip->registers[SSD_ENTRY_MODE][0] & X_INCREMENTS)
        return byte;
    unsigned reversed = 0;
    for (unsigned bit = 0; bit < 8; bit++)
        reversed = reversed << 1 | ((unsigned)byte >> bit & 1);
    return (uint8_t)reversed;
}

static uint8_t fetch(const sim_ssd *chip, unsigned plane)
{
    long offset = counter_offset(chip);

    return offset < 0 ? 0 : in_pixel_order(chip, chip->ram[plane][offset]);
}

void sim_ssd_put_ram(sim_ssd *chip, unsigned plane, uint8_t byte)
{
    long offset = counter_offset(chip);

    check_counter(chip);
    if (offset >= 0)
        chip->ram[plane][offset] = in_pixel_order(chip, byte);
    step_counter(chip);
}

void sim_ssd_write_ram(sim_ssd *chip, uint8_t byte)
{
    sim_ssd_put_ram(chip, chip->command->opcode != SSD_WRITE_RAM, byte);
}

static unsigned read_plane(const sim_ssd *chip)
{
    return chip->registers[SSD_READ_OPTION][0] & 1U;
}

int sim_ssd_read_ram(const sim_ssd *chip)
{
    return chip->count == 0 ? 0 : fetch(chip, read_plane(chip));
}

void sim_ssd_after_ram_read(sim_ssd *chip)
{
    if (chip->count == 0) /* the dummy byte */
        return;
    check_counter(chip);
    step_counter(chip);
}

uint8_t sim_ssd_take_ram(sim_ssd *chip)
{
    uint8_t byte = fetch(chip, 0);

    step_counter(chip);
    return byte;
}

void sim_ssd_fill_ram(sim_ssd *chip)
{
    uint8_t opcode = chip->command->opcode;
    unsigned pattern = chip->registers[opcode][0];
    unsigned height_code = pattern >> 4 & 7, width_code = pattern & 7;
    uint8_t *byte = chip->ram[opcode == SSD_FILL_RED];

    /* A step is 8 << code pixels. The last listed one is the first that covers the RAM. */
    if (!sim_ssd_has(chip, SSD_ALL_PATTERN_STEPS) &&
        (4U << height_code >= chip->model->twin.gates ||
         4U << width_code >= chip->model->twin.sources))
        SSD_UNDOCUMENTED(chip, "pattern 0x%02X has an unlisted step: taken as the whole RAM",
                         pattern);
    for (unsigned y = 0; y < chip->model->twin.gates; y++)
        for (unsigned x = 0; x < chip->row_bytes; x++)
            *byte++ = (pattern >> 7 ^ y >> (3 + height_code) ^ x >> width_code) & 1 ? 0xFF : 0;
    sim_ssd_busy(chip, FILL_MS, NULL);
}

/* Noise, so that a picture that relies on unwritten RAM shows it. */
void sim_ssd_lose_ram(sim_ssd *chip)
{
    static const uint32_t seeds[] = {1, 0x517240F1};

    for (size_t plane = 0; plane < 2; plane++) {
        uint32_t state = seeds[plane];
        for (size_t i = 0; i < chip->ram_size; i++) {
            state = state * 1664525U + 1013904223U;
            chip->ram[plane][i] = (uint8_t)(state >> 24);
        }
    }
}

void sim_ssd_crc_of(sim_ssd *chip, const unsigned x[2], const unsigned y[2], size_t limit)
{
    const uint8_t *plane = chip->ram[read_plane(chip)];
    uint16_t crc = 0xFFFF;

    for (unsigned row = y[0]; row <= y[1] && row < chip->model->twin.gates; row++)
        for (unsigned i = x[0]; i <= x[1] && i < chip->row_bytes && limit > 0; i++, limit--)
            crc = sim_crc_add(sim_ssd_answers(chip), crc, plane[row * chip->row_bytes + i]);
    crc = sim_crc_result(sim_ssd_answers(chip), crc);
    chip->registers[SSD_CRC][0] = (uint8_t)(crc >> 8);
    chip->registers[SSD_CRC][1] = (uint8_t)crc;
    sim_ssd_busy(chip, CRC_MS, NULL);
}

void sim_ssd_crc(sim_ssd *chip)
{
    static const unsigned all[] = {0, UINT_MAX};

    SSD_UNDOCUMENTED(chip, "the CRC (0x34) is not specified: taken as a CRC-16 of the "
                           "whole RAM plane that 0x41 selects");
    sim_ssd_crc_of(chip, all, all, SIZE_MAX);
}
