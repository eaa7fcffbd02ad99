/* The requests of the page's Play pane. Those that start a job reply with a stream of the worker's
 * messages, and the job stops if that stream is closed. */
#ifndef EPD_CLI_STUDIO_PLAY_REQUESTS_H
#define EPD_CLI_STUDIO_PLAY_REQUESTS_H

#include "studio/studio.h"

/* The bench, whether it is busy, and the tries without their bulky parts. */
studio_handler studio_play_state;

/* ?id=N: one try, whole. */
studio_handler studio_play_try;

/* Jobs. Each takes `panel`, which counts only on a virtual bench that was given none. */
studio_handler studio_play_show;    /* waveform, picture, and previous to show first */
studio_handler studio_play_measure; /* waveform */
studio_handler studio_play_factory; /* temperature_c, differential */
studio_handler studio_play_tune;    /* waveform, targets */

studio_handler studio_play_stop;
studio_handler studio_play_answer; /* answer */
studio_handler studio_play_release;
studio_handler studio_play_forget; /* id */

#endif
