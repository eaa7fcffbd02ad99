/* The virtual glass that a profile describes. */
#ifndef TESTS_SIM_PROFILE_GLASS_H
#define TESTS_SIM_PROFILE_GLASS_H

#include "epdlab/profile_file.h"
#include "sim/panel/module.h"
#include "support/test.h"

static inline sim_glass profile_glass(const char *keys)
{
    char text[512];
    epd_error err;

    snprintf(text, sizeof text, "return { format = 1, name = 'P', %s }", keys);
    epd_profile *profile = epd_profile_load(test_write("p.panel", text), &err);
    assert_made(profile, err);
    sim_glass glass = sim_glass_nominal(profile, sim_twin_of(profile->chip));
    epd_profile_free(profile);
    return glass;
}

#endif
