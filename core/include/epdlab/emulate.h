/* Runs an unmodified program against a virtual panel, which it finds on /dev/spidev and
 * /dev/gpiochip as on a Raspberry Pi, and on an FTDI adapter through libusb. See docs/emulate.md.
 */
#ifndef EPDLAB_EMULATE_H
#define EPDLAB_EMULATE_H

#include "epdlab/monitor.h"

EPD_BEGIN_DECLS

/* Zero and NULL choose the default. */
typedef struct {
    const char *const *arguments; /* the program, which PATH may hold, and its own */
    size_t argument_count;
    const char *board;           /* a shipped board or a file; "waveshare" */
    const char *host;            /* "pi4" or "pi5" */
    const char *const *settings; /* the host's, each "KEY=VALUE" */
    size_t setting_count;
    double time_limit_s; /* the program is stopped after this much virtual time */
    bool quiet;          /* its standard output goes to standard error */
    epd_monitor_options monitor;
} epd_emulate_options;

typedef struct epd_emulation epd_emulation;

/* Starts the program, serves it until it ends, and writes the monitor's files. If the console
 * interrupts, the program is stopped and there is still a result. A program that fails is a result
 * too; one that cannot be started is an error. The bench and the console must outlive the result.
 */
epd_emulation *epd_emulate(epd_sim *sim, const epd_profile *profile,
                           const epd_emulate_options *options, const epd_console *console,
                           epd_error *err);

/* Takes NULL. */
void epd_emulation_free(epd_emulation *emulation);

/* It has finished, and lives as long as the emulation. Its verdict says how the program ended, or
 * why it may have missed the panel. Its JSON has `program`, `host`, `board`, `calls` and `refused`.
 */
const epd_monitor *epd_emulation_monitor(const epd_emulation *emulation);

/* The host's settings in turn, for help texts; NULL past the last. */
const epd_sim_setting *epd_emulate_setting_at(size_t index);

EPD_END_DECLS
#endif
