/* No signal that can be caught may end the program before the bench is closed. */
#ifndef EPD_CLI_SIGNALS_H
#define EPD_CLI_SIGNALS_H

#include <stdbool.h>

#include "epdlab/bench.h"

void cli_signals_install(void);

/* From now on Ctrl-Z only prints why it does nothing. */
void cli_signals_refuse_suspend(void);

/* From now on a crash first turns off this bench's high voltage, where it can. NULL ends that. */
void cli_signals_guard_crashes(const epd_bench *bench);

/* The signal that asked the program to stop, or 0. */
int cli_signals_caught(void);

/* Forgets a SIGINT, for a verb that goes on after Ctrl-C. */
void cli_signals_forget_interrupt(void);

/* Waits until standard input can be read. False if a signal asks to stop first. */
bool cli_signals_wait_for_input(void);

/* If a signal was caught, dies of it, so that the parent sees what happened. */
void cli_signals_die_if_caught(void);

#endif
