#ifndef TESTS_SIM_TWIN_NAMED_H
#define TESTS_SIM_TWIN_NAMED_H

#include "sim/twin.h"
#include "support/test.h"

static inline const sim_twin *twin_named(const char *name)
{
    for (epd_chip_id id = EPD_CHIP_UNKNOWN + 1; id < EPD_CHIP_END; id++)
        if (strcmp(sim_twin_of(id)->name, name) == 0)
            return sim_twin_of(id);
    test_fail("no twin is called %s", name);
    return NULL;
}

#endif
