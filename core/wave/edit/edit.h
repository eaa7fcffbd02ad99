/* What the edits share. */
#ifndef EPD_WAVE_EDIT_H
#define EPD_WAVE_EDIT_H

#include "base/data/data.h"
#include "epdlab/wave_edit.h"
#include "wave/model/codec.h"

/* For groups that have moved: those bits may be flags that belong to a group by its place. */
void epd_edit_clear_table_bits(epd_wave *wave, const epd_console *console);

/* The copy that an edit returns. */
epd_wave *epd_edit_finish(const epd_wave *original, epd_wave *edited, epd_error *err);

/* One step of epd_wave_edit(). It changes the waveform in place, and leaves a refusal in the error
 * of `fields`. */
typedef struct {
    epd_wave *wave;
    epd_fields fields;
    unsigned gates;
    unsigned muted;
    const epd_console *console;
} epd_edit;

typedef epd_status epd_edit_step(epd_edit *edit);

/* Of phases and groups (shape.c). */
epd_edit_step epd_edit_level, epd_edit_length, epd_edit_split, epd_edit_repeat, epd_edit_add_group,
    epd_edit_move_group, epd_edit_remove_group, epd_edit_mute, epd_edit_solo, epd_edit_unmute,
    epd_edit_remove_muted;

/* The key `group`, as a place from 0, among the groups of that row; with EPD_SLOTS, of any. */
size_t epd_edit_read_group(const epd_edit *edit, const char *key, unsigned slot);

#endif
