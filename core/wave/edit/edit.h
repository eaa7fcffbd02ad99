/* What the edits share. */
#ifndef EPD_WAVE_EDIT_H
#define EPD_WAVE_EDIT_H

#include "epdlab/wave_edit.h"
#include "wave/model/charge.h"

/* Puts a group in front that cancels the `excess`, and returns its frames: 0 if none is needed. */
unsigned long epd_edit_compensate(const epd_wave *wave, epd_draft *draft, const epd_ledger *excess,
                                  const epd_console *console);

/* Writes the draft into `edited`. `moved` says that its groups are not in their old places. */
epd_status epd_edit_write(const epd_draft *draft, bool moved, epd_wave *edited,
                          const epd_console *console, epd_error *err);

/* The copy that an edit returns. */
epd_wave *epd_edit_finish(const epd_wave *original, epd_wave *edited, epd_error *err);

#endif
