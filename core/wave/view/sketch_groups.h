#ifndef EPD_WAVE_SKETCH_GROUPS_H
#define EPD_WAVE_SKETCH_GROUPS_H

#include "base/buffer.h"
#include "wave/view/info_drive.h"

/* The groups that play: a table for each set of rows that keep the same time. */
void epd_sketch_groups(epd_buffer *out, const epd_drive *drive);

/* Ends a line, without its trailing blanks. */
void epd_sketch_end_line(epd_buffer *out);

#endif
