/* What a controller's RAM must hold, going by the commands that were seen. */
#ifndef EPD_CAPTURE_DECODE_RAM_H
#define EPD_CAPTURE_DECODE_RAM_H

#include "capture/follow/shadow.h"

/* The most that any controller has. */
#define EPD_RAM_COLUMNS 22
#define EPD_RAM_ROWS 296

/* In bytes across and gates down; the ends are inside. */
typedef struct {
    unsigned left, right, top, bottom;
} epd_area;

typedef enum {
    EPD_BYTE_UNSEEN,
    EPD_BYTE_KNOWN,
    EPD_BYTE_GUESSED, /* placed by reset values, since the capture lacks the window or the address
                       */
    EPD_BYTE_LOST,    /* in deep sleep */
} epd_byte_state;

typedef struct {
    uint8_t bytes[EPD_RAM_ROWS][EPD_RAM_COLUMNS];
    uint8_t states[EPD_RAM_ROWS][EPD_RAM_COLUMNS];
} epd_plane;

/* Starts as {0}. */
typedef struct {
    /* In the order of their opcodes: Solomon's 0x24 and 0x26, or UltraChip's 0x10 and 0x13. */
    epd_plane planes[2];
    epd_plane old; /* the old plane, with the pictures that the controller has moved into it */
    unsigned x, y; /* Solomon's address counter */
    unsigned far_x, far_y; /* the farthest that the last command wrote, in RAM or not */
    bool any_written, any_sent;
    epd_area written, sent; /* with and without the pattern fills, which cover all RAM */
    size_t plane_size;      /* UltraChip: the bytes of the last write outside a window */
} epd_ram;

void epd_ram_take(epd_ram *ram, const epd_shadow *shadow, const epd_step *step,
                  const epd_outcome *outcome);

/* After a write of unknown bytes, or to an unknown place. Returns whether that is the old plane. */
bool epd_ram_forget(epd_ram *ram, const epd_shadow *shadow, unsigned opcode);

/* From its start to its end, which lies below the start when the counter runs down. */
epd_area epd_ram_solomon_window(const epd_shadow *shadow);

/* The source that shows the first pixel of a row of RAM. */
unsigned epd_ram_first_source(const epd_shadow *shadow);

/* An UltraChip's whole screen, or with `window` the part that a write or a refresh reaches. False
 * if the capture does not say. */
bool epd_ram_ultrachip_area(const epd_ram *ram, const epd_shadow *shadow, bool window,
                            epd_area *area);

/* How a refresh reads a plane: 1 is white, or red. */
typedef struct {
    const epd_plane *plane;
    bool forced; /* to 0, before any inversion */
    bool inverted;
} epd_plane_view;

/* The black and white or new plane, and the red or old one. */
void epd_ram_views(const epd_ram *ram, const epd_shadow *shadow, epd_plane_view *first,
                   epd_plane_view *second);
epd_byte_state epd_plane_read(const epd_plane_view *view, unsigned column, unsigned row,
                              uint8_t *byte);

#endif
