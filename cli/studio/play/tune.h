/* The tuner's job, which is that of `epdlab lut tune --from`. Its files go in a new folder. */
#ifndef EPD_CLI_STUDIO_TUNE_H
#define EPD_CLI_STUDIO_TUNE_H

#include "studio/studio.h"

/* Makes that folder, and saves the starting waveform in it. `targets` is an object of numbers, or
 * NULL. `try` gains the folder's path. */
json_t *studio_tune_job(const studio_state *studio, const json_t *waveform, json_t *targets,
                        json_t *try, epd_error *err);

/* Replaces the `result` in the worker's `done` by what a try holds, such as the tuned waveform.
 * If the tuner failed before its first trial, removes the folder. */
void studio_tune_conclude(const json_t *try, json_t *done);

#endif
