/* Gaps and overlaps among the temperature ranges of a set of waveforms. */
#ifndef EPD_WAVE_COVERAGE_H
#define EPD_WAVE_COVERAGE_H

#include "epdlab/profile.h"
#include "wave/model/model.h"

typedef enum {
    EPD_COVERAGE_GAP,
    EPD_COVERAGE_COLD_END, /* a gap between the panel's limit and the outermost range */
    EPD_COVERAGE_HOT_END,
    EPD_COVERAGE_OVERLAP,
} epd_coverage_kind;

/* Of the temperatures above from_c, up to and including to_c. */
typedef struct {
    epd_coverage_kind kind;
    double from_c, to_c;
    bool operating; /* the panel works at some of them, or may do for all that is known */
    size_t wave;    /* the index of the one that starts after the gap, or is at that end */
    size_t other;   /* the one that it overlaps */
} epd_coverage_fault;

typedef struct {
    const epd_wave *const *waves;
    size_t count;
    const epd_profile *profile; /* may be NULL; without its limits, the ends are not checked */
    bool ranged_only;           /* leave out a waveform that states no range */
    void (*report)(void *user, const epd_coverage_fault *fault);
    void *user;
} epd_coverage;

/* Absolute and differential waveforms each have to cover the temperatures, if there are any. */
void epd_coverage_check(const epd_coverage *coverage);

#endif
