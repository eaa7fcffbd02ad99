/* The ink as bytes. Numbers are little-endian: four words (version, width, height, classes), each
 * class's members as IEEE 754 doubles, and each pixel's class in as few bytes as hold them all. */
#include "film/ink.h"

#include <stdlib.h>
#include <string.h>

#include "base/common.h"

#define VERSION 1
#define WORD_SIZE sizeof(uint32_t)
#define HEADER_SIZE (4 * WORD_SIZE)
#define INK_SIZE (EPD_INK_MEMBERS * sizeof(uint64_t))

static void put(epd_buffer *out, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        epd_buffer_add_byte(out, (uint8_t)(value >> 8 * i));
}

static uint64_t take(const uint8_t **bytes, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value |= (uint64_t)(*bytes)[i] << 8 * i;
    *bytes += size;
    return value;
}

static size_t index_size(size_t class_count)
{
    size_t size = 0;
    for (size_t last = class_count - 1; last; last >>= 8)
        size++;
    return size;
}

static void put_ink(const epd_film *film, size_t index, const epd_ink *ink, void *out)
{
    (void)index;
    for (size_t i = 0; i < EPD_INK_MEMBERS; i++) {
        double value = epd_ink_get(ink, &film->members[i]);
        uint64_t bits;
        memcpy(&bits, &value, sizeof(bits));
        put(out, bits, sizeof(bits));
    }
}

void epd_film_save(const epd_film *film, epd_buffer *out)
{
    put(out, VERSION, WORD_SIZE);
    put(out, film->conditions.sheet->width, WORD_SIZE);
    put(out, film->conditions.sheet->height, WORD_SIZE);
    put(out, film->class_count, WORD_SIZE);
    epd_film_visit(film, put_ink, out);
    size_t size = index_size(film->class_count);
    for (size_t pixel = 0; pixel < film->pixel_count; pixel++)
        put(out, film->classes[pixel], size);
}

static bool take_inks(const epd_film *film, const uint8_t *bytes, epd_ink *inks, size_t count)
{
    for (size_t i = 0; i < count * EPD_INK_MEMBERS; i++) {
        const epd_ink_member *member = &film->members[i % EPD_INK_MEMBERS];
        uint64_t bits = take(&bytes, sizeof(bits));
        double value;
        memcpy(&value, &bits, sizeof(value));
        if (!(value >= member->min && value <= member->max))
            return false;
        memcpy((char *)&inks[i / EPD_INK_MEMBERS] + member->offset, &value, sizeof(value));
    }
    return true;
}

static bool take_classes(const uint8_t *bytes, uint32_t *classes, size_t pixels, size_t class_count)
{
    size_t size = index_size(class_count);
    for (size_t pixel = 0; pixel < pixels; pixel++) {
        classes[pixel] = (uint32_t)take(&bytes, size);
        if (classes[pixel] >= class_count)
            return false;
    }
    return true;
}

static epd_status fail_damaged(epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "the saved ink is damaged or from a later version: use a new state file");
}

epd_status epd_film_restore(epd_film *film, const uint8_t *bytes, size_t size, epd_error *err)
{
    const epd_film_sheet *sheet = film->conditions.sheet;
    if (size < HEADER_SIZE || take(&bytes, WORD_SIZE) != VERSION)
        return fail_damaged(err);
    unsigned width = (unsigned)take(&bytes, WORD_SIZE);
    unsigned height = (unsigned)take(&bytes, WORD_SIZE);
    if (width != sheet->width || height != sheet->height)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the saved ink is of a %ux%u panel, but this one is %ux%u: use a state "
                        "file for each panel",
                        width, height, sheet->width, sheet->height);
    size_t count = (size_t)take(&bytes, WORD_SIZE);
    if (count < 1 || count > film->pixel_count ||
        size != HEADER_SIZE + count * INK_SIZE + film->pixel_count * index_size(count))
        return fail_damaged(err);

    epd_ink *inks = epd_alloc(count, sizeof(*inks), err);
    if (!inks)
        return err->status;
    if (!take_inks(film, bytes, inks, count) ||
        !take_classes(bytes + count * INK_SIZE, film->scratch, film->pixel_count, count)) {
        free(inks);
        return fail_damaged(err);
    }
    memcpy(film->classes, film->scratch, film->pixel_count * sizeof(*film->classes));
    epd_film_adopt(film, inks, count);
    return EPD_OK;
}
