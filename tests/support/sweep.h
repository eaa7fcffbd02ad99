/* Tries faults at the USB transfers of one run on the virtual bench. Before each chosen transfer
 * the process forks, and the copy meets the fault, so no case repeats the work before it. */
#ifndef TESTS_SUPPORT_SWEEP_H
#define TESTS_SUPPORT_SWEEP_H

#include "controllers/otp.h"
#include "epdlab/sim.h"
#include "support/test.h"

typedef enum {
    SWEEP_GLITCH,
    SWEEP_UNPLUG,
    SWEEP_INTERRUPT,
    SWEEP_KILL,
    SWEEP_FAULTS,
} sweep_fault;

extern const char *const sweep_fault_names[SWEEP_FAULTS];

/* Every one-time cell of a virtual controller, then zeros. */
typedef struct {
    uint8_t bytes[EPD_OTP_MAX_SIZE + 256];
} sweep_cells;

sweep_cells sweep_cells_of(epd_sim *sim);
void sweep_cells_put(epd_sim *sim, const sweep_cells *cells);
bool sweep_cells_equal(const sweep_cells *a, const sweep_cells *b);

/* How a run left the bench, once the engine had run what was queued. */
typedef struct {
    epd_error err; /* its status is EPD_OK if the run claimed success */
    bool vpp, high_voltage;
    epd_sim_history history;
    sweep_cells cells;
} sweep_ending;

sweep_ending sweep_ending_of(epd_sim *sim, const epd_error *err);

typedef struct sweep sweep;
struct sweep {
    bool (*chooses)(sweep *each, long transfer, sweep_fault fault);
    void (*judge)(sweep *each, long transfer, sweep_fault fault, const sweep_ending *ending);
    test_console *console;

    epd_sim *sim;
    int pipe; /* in a copy, to the original; else -1 */
};

/* Call the first before the run and the second after its clean-up, where a copy ends. */
void sweep_begin(sweep *each, epd_sim *sim);
void sweep_end(sweep *each, const epd_error *err);

#endif
