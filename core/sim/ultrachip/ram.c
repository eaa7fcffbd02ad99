/* The two image planes: where bytes land, and which table each pixel of the glass gets.
 *
 * The RAM is kept in the order in which it is sent. UD, SHL and GSST apply at the refresh. */
#include <string.h>

#include "sim/ultrachip/ultrachip.h"

#define COPY_NEW_TO_OLD 0x08 /* N2OCP */

typedef struct {
    unsigned x, y, width, height;
} area;

bool sim_uc_three_colour(const sim_uc *chip)
{
    return chip->model->twin.red && !(chip->registers[UC_PSR][0] & UC_PSR_BLACK_WHITE);
}

/* The two bits of CDI that say what the bits of the planes mean. */
static unsigned polarity(const sim_uc *chip)
{
    return chip->registers[UC_CDI][0] >> (sim_uc_has(chip, UC_TWO_BYTE_CDI) ? 0 : 4) & 3U;
}

static unsigned get(sim_uc_address form, const uint8_t *bytes, size_t nth)
{
    return (form.bytes == 1 ? bytes[nth] : (unsigned)bytes[2 * nth] << 8 | bytes[2 * nth + 1]) &
           form.mask;
}

static uint8_t *put(sim_uc_address form, uint8_t *bytes, unsigned value)
{
    if (form.bytes == 2)
        *bytes++ = (uint8_t)(value >> 8);
    *bytes++ = (uint8_t)value;
    return bytes;
}

void sim_uc_set_pair(sim_uc *chip, uint8_t opcode, unsigned x, unsigned y)
{
    put(chip->model->y, put(chip->model->x, chip->registers[opcode], x), y);
}

/* TRES and GSST each hold a source number and then a gate number. */
static sim_uc_size pair_in(const sim_uc *chip, uint8_t opcode)
{
    const sim_uc_model *model = chip->model;
    const uint8_t *bytes = chip->registers[opcode];

    return (sim_uc_size){get(model->x, bytes, 0), get(model->y, bytes + model->x.bytes, 0)};
}

static sim_uc_size asked_resolution(const sim_uc *chip)
{
    sim_uc_size size = pair_in(chip, UC_TRES);

    return size.width && size.height ? size
                                     : chip->model->resolutions[chip->registers[UC_PSR][0] >> 6];
}

static area whole_frame(const sim_uc *chip)
{
    sim_uc_size size = asked_resolution(chip);

    return (area){0, 0, EPD_MIN(size.width, chip->model->twin.sources),
                  EPD_MIN(size.height, chip->model->twin.gates)};
}

/* Empty if its ends are the wrong way round. */
static area window(const sim_uc *chip)
{
    const uint8_t *bytes = chip->registers[UC_PTL];
    const uint8_t *gates = bytes + 2 * (size_t)chip->model->x.bytes;
    unsigned left = get(chip->model->x, bytes, 0), right = get(chip->model->x, bytes, 1);
    unsigned top = get(chip->model->y, gates, 0), bottom = get(chip->model->y, gates, 1);

    if (right < left || bottom < top)
        return (area){0};
    return (area){left, top, right + 8 - left, bottom + 1 - top};
}

static area active_area(const sim_uc *chip)
{
    return chip->partial ? window(chip) : whole_frame(chip);
}

static area visible_area(const sim_uc *chip)
{
    area frame = whole_frame(chip);
    area part = active_area(chip);

    if (part.x >= frame.width || part.y >= frame.height)
        return (area){0};
    part.width = EPD_MIN(part.width, frame.width - part.x);
    part.height = EPD_MIN(part.height, frame.height - part.y);
    return part;
}

static void check_fits(sim_uc *chip, unsigned sources, unsigned gates)
{
    const sim_twin *twin = &chip->model->twin;

    if (sources > twin->sources || gates > twin->gates)
        UC_VIOLATION(chip, "%s (0x%02X) needs %u sources and %u gates; the %s has %u and %u",
                     chip->command->name, chip->command->opcode, sources, gates,
                     chip->model->twin.name, twin->sources, twin->gates);
}

void sim_uc_ram_check_resolution(sim_uc *chip)
{
    sim_uc_size size = asked_resolution(chip);

    check_fits(chip, size.width, size.height);
}

void sim_uc_ram_check_window(sim_uc *chip)
{
    area part = window(chip);

    if (part.width == 0)
        UC_VIOLATION(chip, "PTL (0x90) sets a window that ends before it starts");
    else if (part.width == 8 || part.height == 1)
        UC_UNDOCUMENTED(chip,
                        "PTL (0x90) sets a window one %s, but the datasheet wants each end greater "
                        "than its start: it was taken",
                        part.width == 8 ? "byte wide" : "line high");
    check_fits(chip, part.x + part.width, part.y + part.height);
}

/* Noise, so that a plane which was never written shows. */
void sim_uc_ram_lose(sim_uc *chip)
{
    uint32_t noise = 1;

    for (size_t i = 0; i < EPD_COUNT(chip->planes); i++) {
        sim_uc_plane *plane = &chip->planes[i];
        for (size_t at = 0; at < chip->row_bytes * chip->lines; at++) {
            noise = noise * 1664525U + 1013904223U;
            plane->bits[at] = (uint8_t)(noise >> 24);
        }
        plane->written = plane->complete = false;
        plane->short_from = 0;
    }
}

size_t sim_uc_plane_size(const sim_uc *chip)
{
    area frame = whole_frame(chip);

    return (size_t)frame.width / 8 * frame.height;
}

static sim_uc_plane *addressed_plane(sim_uc *chip)
{
    return &chip->planes[chip->command->opcode == UC_DTM2];
}

void sim_uc_ram_write(sim_uc *chip, uint8_t byte)
{
    bool staging = chip->programmer.enabled && chip->command->opcode == UC_DTM1;

    if (sim_uc_has(chip, UC_IMAGE_CRC) &&
        !(staging && sim_uc_plays(chip, SIM_PROGRAM_CRC, "skipped")))
        chip->crc = sim_crc_add(sim_uc_answers(chip), chip->crc, byte);
    if (staging) {
        sim_uc_burn_write(chip, byte);
        return;
    }

    area part = active_area(chip);
    size_t stride = part.width / 8;
    if (stride == 0 || chip->position >= stride * part.height) {
        UC_UNDOCUMENTED(chip, "%s (0x%02X) got more than the %zu bytes of its area: dropped",
                        chip->command->name, chip->command->opcode, stride * part.height);
        return;
    }
    size_t column = part.x / 8 + chip->position % stride;
    size_t line = part.y + chip->position / stride;
    if (column < chip->row_bytes && line < chip->lines)
        addressed_plane(chip)->bits[line * chip->row_bytes + column] = byte;
}

void sim_uc_ram_end(sim_uc *chip)
{
    sim_uc_plane *plane = addressed_plane(chip);
    area part = active_area(chip);

    if (chip->programmer.enabled) {
        plane->written = plane->complete = false;
        return;
    }
    plane->complete = chip->position >= (size_t)part.width / 8 * part.height;
    plane->short_from = plane->complete ? 0 : 1 + part.y + chip->position / (part.width / 8);
    plane->written = true;
    chip->got_old_image |= chip->command->opcode == UC_DTM1;
}

/* Waveshare's driver, which sends only new images, swaps two tables at every second refresh. That
 * works if the two planes take the new image in turn. It does so with either value of DDX1. */
static bool planes_alternate(const sim_uc *chip)
{
    bool only_new_images =
        !chip->got_old_image && (chip->registers[UC_PSR][0] & UC_PSR_REGISTER_LUT);

    return ((polarity(chip) & 2) || only_new_images) &&
           sim_uc_alone_plays(chip, SIM_ONE_PLANE, "alternates");
}

/* The table for a pixel's bits in the first (DTM1) and second (DTM2) planes. */
static unsigned table_for(const sim_uc *chip, bool first, bool second)
{
    bool one_is_white = polarity(chip) & 1;
    bool ddx1 = polarity(chip) & 2;
    bool first_white = first == one_is_white;
    bool second_white = second == one_is_white;

    if (sim_uc_has(chip, UC_TWO_TABLES)) {
        /* This chip has no white-to-white table, so that one stays empty: GND. */
        if (ddx1 && first == second)
            return UC_TABLE_WHITE_TO_WHITE;
        return second_white ? UC_TABLE_WHITE : UC_TABLE_BLACK;
    }
    if (sim_uc_three_colour(chip)) {
        if (second != ddx1)
            return UC_TABLE_RED;
        return first_white ? UC_TABLE_WHITE : UC_TABLE_BLACK;
    }
    if (planes_alternate(chip) && chip->planes_swapped && first != second)
        return first_white ? UC_TABLE_BLACK_TO_WHITE : UC_TABLE_WHITE_TO_BLACK;
    bool ignores_old =
        sim_uc_has(chip, UC_DDX1_IGNORES_OLD) || sim_uc_plays(chip, SIM_ONE_PLANE, "ignores-old");
    if ((ddx1 && ignores_old) || first != second)
        return second_white ? UC_TABLE_BLACK_TO_WHITE : UC_TABLE_WHITE_TO_BLACK;
    return second_white ? UC_TABLE_WHITE_TO_WHITE : UC_TABLE_BLACK_TO_BLACK;
}

bool sim_uc_ram_has_red(const sim_uc *chip)
{
    area part = visible_area(chip);
    uint8_t no_red = polarity(chip) & 2 ? 0xFF : 0;

    for (size_t y = part.y; y < part.y + part.height; y++)
        for (size_t x = part.x; x < part.x + part.width; x += 8)
            if (chip->planes[1].bits[y * chip->row_bytes + x / 8] != no_red)
                return true;
    return false;
}

static void check_planes(sim_uc *chip, const uint8_t rows[4])
{
    bool first_matters = rows[0] != rows[1] || rows[2] != rows[3];

    for (size_t i = first_matters ? 0 : 1; i < EPD_COUNT(chip->planes); i++) {
        if (!chip->planes[i].written)
            UC_UNDOCUMENTED(
                chip, "the refresh uses the DTM%zu plane, which was never written: it holds noise",
                i + 1);
        else if (chip->planes[i].short_from &&
                 chip->planes[i].short_from <= whole_frame(chip).height)
            UC_VIOLATION(chip, "the refresh uses the DTM%zu plane, which got too few bytes", i + 1);
    }
}

void sim_uc_ram_choose_rows(sim_uc *chip)
{
    const sim_glass *glass = chip->parts.glass;
    bool rightwards = chip->registers[UC_PSR][0] & UC_PSR_SHIFT_RIGHT;
    bool upwards = chip->registers[UC_PSR][0] & UC_PSR_SCAN_UP;
    sim_uc_size start = pair_in(chip, UC_GSST);
    unsigned first_source = start.width, first_gate = start.height;
    area frame = whole_frame(chip);
    area part = visible_area(chip);
    uint8_t rows[4];

    for (unsigned bits = 0; bits < 4; bits++)
        rows[bits] = (uint8_t)(table_for(chip, bits & 1, bits & 2) - 1);
    check_planes(chip, rows);
    if (chip->partial && !(rightwards && upwards))
        UC_UNDOCUMENTED(chip, "a partial window with UD or SHL at 0 is mirrored with the image");

    memset(chip->pixel_rows, EPD_FILM_NOT_DRIVEN, (size_t)glass->film.width * glass->film.height);
    for (unsigned y = part.y; y < part.y + part.height; y++) {
        size_t gate = first_gate + (upwards ? y : frame.height - 1 - y);
        if (gate >= glass->film.height || gate >= chip->model->twin.gates)
            continue;
        const uint8_t *first = chip->planes[0].bits + y * chip->row_bytes;
        const uint8_t *second = chip->planes[1].bits + y * chip->row_bytes;
        for (unsigned x = part.x; x < part.x + part.width; x++) {
            unsigned source = first_source + (rightwards ? x : frame.width - 1 - x);
            unsigned column = source - glass->first_source; /* wraps if left of the glass */
            unsigned shift = 7 - x % 8;
            if (column < glass->film.width && source < chip->model->twin.sources)
                chip->pixel_rows[gate * glass->film.width + column] =
                    rows[(first[x / 8] >> shift & 1) | (second[x / 8] >> shift & 1) << 1];
        }
    }
}

/* In black and white mode the new image becomes the old one. Public drivers rely on that. */
void sim_uc_ram_age(sim_uc *chip)
{
    area part = visible_area(chip);

    chip->planes[0].complete = chip->planes[1].complete = false;
    if (sim_uc_three_colour(chip) ||
        (sim_uc_has(chip, UC_TWO_BYTE_CDI) && !(chip->registers[UC_CDI][0] & COPY_NEW_TO_OLD)))
        return;
    if (planes_alternate(chip))
        chip->planes_swapped = !chip->planes_swapped;
    else if (sim_uc_alone_plays(chip, SIM_OLD_IMAGE, "kept"))
        return;
    for (unsigned y = part.y; y < part.y + part.height; y++)
        memcpy(&chip->planes[0].bits[y * chip->row_bytes + part.x / 8],
               &chip->planes[1].bits[y * chip->row_bytes + part.x / 8], part.width / 8);
    chip->planes[0].written = true;
    chip->planes[0].short_from = 0;
}
