/* The orientation that cameras note in a JPEG file, in place of turning its pixels. */
#include <string.h>

#include "base/common.h"
#include "image/picture.h"

#define MARKER_APP1 0xE1
#define MARKER_SCAN 0xDA
#define TAG_ORIENTATION 0x0112
#define ENTRY_SIZE 12

typedef struct {
    const uint8_t *bytes;
    size_t size;
    bool big_endian;
} block;

/* 0 beyond the end. */
static size_t number_at(const block *b, size_t at, size_t size)
{
    if (at > b->size || size > b->size - at)
        return 0;
    size_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | b->bytes[at + (b->big_endian ? i : size - 1 - i)];
    return value;
}

static size_t tiff_orientation(const uint8_t *bytes, size_t size)
{
    const block tiff = {bytes, size, size > 0 && bytes[0] == 'M'};
    size_t directory = number_at(&tiff, 4, 4);
    size_t entries = number_at(&tiff, directory, 2);
    for (size_t i = 0; i < entries; i++) {
        size_t entry = directory + 2 + i * ENTRY_SIZE;
        if (number_at(&tiff, entry, 2) == TAG_ORIENTATION)
            return number_at(&tiff, entry + 8, 2);
    }
    return 0;
}

static size_t jpeg_orientation(const block *jpeg)
{
    static const char label[6] = "Exif";
    size_t at = 2;
    while (number_at(jpeg, at, 1) == 0xFF) {
        size_t marker = number_at(jpeg, at + 1, 1), length = number_at(jpeg, at + 2, 2);
        if (marker == 0xFF) { /* padding */
            at++;
            continue;
        }
        if (marker == MARKER_SCAN || at + 2 + length > jpeg->size)
            break;
        size_t header = 2 + sizeof(label);
        if (marker == MARKER_APP1 && length >= header &&
            memcmp(jpeg->bytes + at + 4, label, sizeof(label)) == 0)
            return tiff_orientation(jpeg->bytes + at + 2 + header, length - header);
        at += 2 + length;
    }
    return 0;
}

unsigned epd_jpeg_orientation(const uint8_t *jpeg, size_t size)
{
    size_t orientation = jpeg_orientation(&(block){jpeg, size, true});
    return orientation >= 1 && orientation <= 8 ? (unsigned)orientation : 1;
}

void epd_picture_orient(epd_picture *picture, unsigned orientation)
{
    static const struct {
        bool mirror;
        unsigned quarters;
    } cures[] = {[2] = {true, 0},  [3] = {false, 2}, [4] = {true, 2}, [5] = {true, 3},
                 [6] = {false, 1}, [7] = {true, 1},  [8] = {false, 3}};
    if (orientation >= EPD_COUNT(cures))
        return;
    if (cures[orientation].mirror)
        epd_picture_mirror(picture);
    epd_picture_turn(picture, cures[orientation].quarters);
}
