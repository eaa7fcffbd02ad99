/* What is on the wires: the adapter's loop-back, the wiring, and which controller answers.
 *
 * A probe sends nothing that powers, refreshes or burns on either family of controllers. It resets
 * the controller before and after, so registers and RAM are lost. docs/first-hour.md has the method. */
#ifndef EPDLAB_PROBE_H
#define EPDLAB_PROBE_H

#include "epdlab/bench.h"

EPD_BEGIN_DECLS

typedef struct epd_probe epd_probe;

/* Needs no profile, and compares with the bench's if it has one. What it finds wrong is part of the
 * result: this fails only if the adapter cannot be used. */
epd_probe *epd_bench_probe(epd_bench *bench, epd_error *err);
void epd_probe_free(epd_probe *probe);

/* EPD_CHIP_UNKNOWN if it could not tell. */
epd_chip_id epd_probe_chip(const epd_probe *probe);

/* EPD_ERR_DEVICE for a fault of the adapter or the wiring; else EPD_ERR_FAILED if it could not tell
 * the controller, or that is not the profile's. */
epd_status epd_probe_status(const epd_probe *probe, epd_error *err);

/* `chip`, `family`, `candidates`, `reason`, `panel`, `expected_chip`, `matches`, `passed`, and
 * `findings`, each with `check`, `result`, `fault`, `evidence` and `advice`. */
struct json_t *epd_probe_json(const epd_probe *probe);

/* Probes an open panel, and gives the verdict: EPD_OK only if the controller is the profile's, in
 * that very revision. It turns the high voltage off; the panel's next use initialises it again. */
epd_status epd_panel_confirm_chip(epd_panel *panel, epd_error *err);

EPD_END_DECLS
#endif
