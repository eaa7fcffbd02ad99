/* The driver on a virtual bench, with a link between them that a test can watch and disturb. */
#ifndef TESTS_SUPPORT_RIG_H
#define TESTS_SUPPORT_RIG_H

#include "base/buffer.h"
#include "epdlab/panel.h"
#include "epdlab/sim.h"
#include "support/test.h"

typedef struct {
    epd_link link;
    epd_sim *sim;
    epd_profile *profile;
    epd_bus *bus;
    epd_panel *panel;
    test_console console;
    epd_buffer written;
    long transfers;
    long stall_at, fail_at; /* the transfer to delay or to fail, once; 0 for none */
    double stall_ms;
    double clock_error; /* how much faster the host's clock runs than the engine's */
} test_rig;

/* A shipped profile for each controller, then NULL. */
extern const char *const rig_panels[];

/* `settings` are the bench's, separated by spaces. The first stops short of opening the panel. */
test_rig *rig_new_bus(const char *panel, const char *settings, const epd_wiring *wiring);
test_rig *rig_new(const char *panel, const char *settings);

/* Fails the test if the high voltage is on after the panel has closed. */
void rig_free(test_rig *rig);

/* Shows a pattern, with a waveform named as for --lut or NULL for OTP's. */
epd_status rig_try_show(test_rig *rig, const char *pattern, const char *waveform,
                        epd_refresh *refresh, epd_error *err);
epd_refresh rig_show(test_rig *rig, const char *pattern, const char *waveform);

/* Every pixel of the ink must be nearest to the pattern's. */
void rig_assert_picture(test_rig *rig, const char *pattern, bool red);
void rig_assert_no_violation(test_rig *rig);

#endif
