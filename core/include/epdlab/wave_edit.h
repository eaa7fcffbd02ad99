/* Edits. Each returns a new waveform, marked untried if the chip would get other bytes, and
 * reports what it rounded or moved. docs/lut-design.md describes them. */
#ifndef EPDLAB_WAVE_EDIT_H
#define EPDLAB_WAVE_EDIT_H

#include "epdlab/wave.h"

EPD_BEGIN_DECLS

#define EPD_SCALE_TIME_MIN 0.01
#define EPD_SCALE_TIME_MAX 100

/* Multiplies the length of every phase. What was DC-balanced stays so, to half a frame. */
epd_wave *epd_wave_scale_time(const epd_wave *wave, double factor, const epd_console *console,
                              epd_error *err);

/* `values` is an object with keys of a .lut file: the settings, `gates`, `name`, `notes`, `kind`.
 * `gates` is the panel's line count, for a frame rate on chips that count lines; it may be 0. */
epd_wave *epd_wave_set(const epd_wave *wave, const struct json_t *values, unsigned gates,
                       const epd_console *console, epd_error *err);

/* Takes a group, counted from 1, out of every row, and closes the gap. */
epd_wave *epd_wave_drop_group(const epd_wave *wave, unsigned number, const epd_console *console,
                              epd_error *err);

/* Puts the least drive in front that balances the waveform for its kind, to half a frame. */
epd_wave *epd_wave_rebalance(const epd_wave *wave, const epd_console *console, epd_error *err);

/* The edits of an editor. `steps` is an object, or a list of them that all succeed or all fail. Its
 * `op` is one of those below. Groups and phases count from 1, and `row` is a name in a .lut file.
 *
 *   level         row, group, phase, level     a character of a .lut file
 *   length        row, group, phase, and frames or ms. With `keep_total`, the group's next phase
 *                 makes up the difference. No frames take the phase out
 *   split         row, group, phase            into two halves
 *   repeat        row, group, times            of the group, or with `pair` of that pair of phases
 *   add_group     group                        the number that it gets. It rests for `frames`, or
 *                                              is a `copy` of the group before it
 *   move_group    group, to
 *   remove_group  group
 *   setting       key, and value, code or steps. `steps` counts the values that the controller has,
 *                 upwards; a null `value` leaves it to the panel. `frame_hz` may have a `group`
 *   set           values                       as epd_wave_set()
 *   scale_time    factor
 *   rebalance
 *   waive         rule, reason                 without a reason, the waiver goes
 *   mute, solo    group                        a second time undoes it
 *   unmute, remove_muted
 *
 * A number that the controller cannot hold goes to the nearest that it can, with a notice that says
 * why. What has no nearest is EPD_ERR_INPUT. A change of time goes to every row that has had the
 * same timing up to there, and one of groups to every row; with `alone`, each goes to `row` only,
 * where the controller allows that. A row that copies another goes on doing so.
 *
 * `muted` has a bit for each group that epd_wave_mute() is to leave out, from bit 0. The bits
 * follow their groups, and the result keeps those groups. It may be NULL. `gates` is as above. */
epd_wave *epd_wave_edit(const epd_wave *wave, const struct json_t *steps, unsigned gates,
                        unsigned *muted, const epd_console *console, epd_error *err);

/* The waveform as it plays without the groups that have a bit in `muted`. */
epd_wave *epd_wave_mute(const epd_wave *wave, unsigned muted, epd_error *err);

EPD_END_DECLS
#endif
