/* What is on the wires: the adapter's loop-back, the wiring, and which controller answers.
 *
 * A probe never refreshes or burns. It switches the high voltage on only as the last test of a
 * BUSY that does not move. It resets the controller before and after, so registers and RAM are
 * lost. docs/first-hour.md has the method. */
#ifndef EPDLAB_PROBE_H
#define EPDLAB_PROBE_H

#include "epdlab/chip_id.h"

EPD_BEGIN_DECLS

/* From epd_bench_probe(). */
typedef struct epd_probe epd_probe;

void epd_probe_free(epd_probe *probe);

/* EPD_CHIP_UNKNOWN if it could not tell. */
epd_chip_id epd_probe_chip(const epd_probe *probe);

/* EPD_ERR_DEVICE for a fault of the adapter or the wiring; else EPD_ERR_FAILED if it could not tell
 * the controller, or that is not the profile's. */
epd_status epd_probe_status(const epd_probe *probe, epd_error *err);

/* `chip`, `family`, `candidates`, `reason`, `panel`, `expected_chip`, `matches`, `passed`, and
 * `findings`, each with `check`, `observed`, `fault`, `evidence` and `advice`. */
struct json_t *epd_probe_json(const epd_probe *probe);

EPD_END_DECLS
#endif
