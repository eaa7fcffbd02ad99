/* A waveform as an editor draws it: where each phase is in time, and in the registers. */
#ifndef EPDLAB_WAVE_LAYOUT_H
#define EPDLAB_WAVE_LAYOUT_H

#include "epdlab/wave_lint.h"

EPD_BEGIN_DECLS

/* Times are in `unit`, "ms" or, where the frame rate is not known, "frames". Groups and phases
 * count from 1. Bits are a list of [opcode, byte, mask]. The groups in `muted` (see
 * epd_wave_edit()) keep their numbers and bytes, but take no time and count for nothing else.
 * `options` may be NULL.
 *
 *   info       epd_wave_info_json() of what plays, on the panel of the options
 *   length     of the longest row
 *   limits     groups, phases, frames, times, pair_times, shared_timing, group_rates
 *   rows       name; copy_of; unused, if no pixel selects it; levels, each with symbol and volts;
 *              net_vs; net_frames; charge, a list of [time, V s or V frames]; groups
 *     groups   start, end, times, pair_times, frame, frame_hz, muted, dead, bits, phases
 *     phases   level, frames, level_bits, frames_bits, and start and length when it first plays.
 *              It plays `plays` times, `period` apart, in each pass through its group
 *   settings   key, unit, value, code, stated, bits
 *   registers  opcode, bytes, and lines, the lengths of the runs that belong together
 *   findings   as epd_findings_json(), each with `phases` (row, group, phase) and, where one edit
 *              mends it, that step of epd_wave_edit() as `fix` */
struct json_t *epd_wave_layout_json(const epd_wave *wave, unsigned muted,
                                    const epd_wave_lint_options *options, epd_error *err);

EPD_END_DECLS
#endif
