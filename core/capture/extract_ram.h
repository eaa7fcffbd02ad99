/* A controller's two planes of RAM, and the picture that they make. */
#ifndef EPD_CAPTURE_EXTRACT_RAM_H
#define EPD_CAPTURE_EXTRACT_RAM_H

#include "capture/decode_shadow.h"
#include "epdlab/profile.h"

/* The most that any controller has. */
#define EPD_RAM_COLUMNS 22
#define EPD_RAM_ROWS 296

/* In bytes across and gates down; the ends are inside. */
typedef struct {
    unsigned left, right, top, bottom;
} epd_area;

/* In the order of their opcodes: Solomon's 0x24 and 0x26, or UltraChip's 0x10 and 0x13. */
typedef struct {
    uint8_t bytes[EPD_RAM_ROWS][EPD_RAM_COLUMNS];
    bool known[EPD_RAM_ROWS][EPD_RAM_COLUMNS];
} epd_plane;

/* Starts as {0}. */
typedef struct {
    epd_plane planes[2];
    unsigned x, y; /* Solomon's address counter */
    bool any_written;
    epd_area written;
    /* What refreshes have left: one more than an epd_ink, or 0 where that was not seen. */
    uint8_t inks[EPD_RAM_ROWS][EPD_RAM_COLUMNS * 8];
} epd_ram;

/* `profile` may be NULL throughout. */
void epd_ram_take(epd_ram *ram, const epd_shadow *shadow, const epd_profile *profile,
                  const epd_step *step);

/* An UltraChip's whole screen, or with `window` the part that a write or a refresh reaches. False
 * if the capture does not say. */
bool epd_ram_ultrachip_area(const epd_shadow *shadow, const epd_profile *profile, bool window,
                            epd_area *area);

/* extract_picture.c */

typedef struct {
    unsigned width, height;
    epd_colours colours;
    bool red_assumed;
    size_t unseen_pixels;
    uint8_t rgb[EPD_RAM_ROWS * EPD_RAM_COLUMNS * 8 * 3];
} epd_ram_picture;

/* Refreshes, by the host's waveform or NULL. False if nothing has been written to draw. */
bool epd_ram_refresh(epd_ram *ram, const epd_shadow *shadow, const epd_profile *profile,
                     const epd_wave *wave, bool mode_2, epd_ram_picture *picture);

#endif
