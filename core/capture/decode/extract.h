/* Saves the waveforms and pictures that pass on the wires. */
#ifndef EPD_CAPTURE_EXTRACT_H
#define EPD_CAPTURE_EXTRACT_H

#include "capture/follow/ram.h"

/* Everything here must outlive the extractor. */
typedef struct {
    const char *folder;
    epd_file_mode mode;
    const epd_console *console;
    json_t *luts, *images; /* arrays, which gain an entry for each file */
} epd_extractor_options;

typedef struct epd_extractor epd_extractor;

epd_extractor *epd_extractor_new(const epd_extractor_options *options, epd_error *err);
void epd_extractor_free(epd_extractor *extractor);

/* A checker's `observe`, with the extractor as its user. */
epd_status epd_extractor_observe(void *user, const epd_shadow *shadow, const epd_ram *ram,
                                 const epd_step *step, const epd_outcome *outcome, epd_error *err);

/* Saves a last waveform that was never played. */
epd_status epd_extractor_finish(epd_extractor *extractor, epd_error *err);

/* extract_picture.c */

/* Starts as {0}. */
typedef struct {
    unsigned width, height;
    epd_colours colours;
    bool red_assumed;
    size_t unseen_pixels;
    uint8_t rgb[EPD_RAM_ROWS * EPD_RAM_COLUMNS * 8 * 3];
    /* What refreshes have left: one more than an epd_ink, or 0 where that was not seen. */
    uint8_t inks[EPD_RAM_ROWS][EPD_RAM_COLUMNS * 8];
} epd_ram_picture;

/* Refreshes, by the host's waveform or NULL. False if nothing has been written to draw. */
bool epd_ram_refresh(const epd_ram *ram, const epd_shadow *shadow, const epd_wave *wave,
                     bool mode_2, epd_ram_picture *picture);

#endif
