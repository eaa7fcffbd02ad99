/* A first look at a capture's levels: how long its words are, and where the first one begins. */
#ifndef EPD_CAPTURE_READ_SURVEY_H
#define EPD_CAPTURE_READ_SURVEY_H

#include "capture/read/framer.h"
#include "capture/read/source.h"

/* A place among the bits, modulo this, gives its place in a word of either length. */
#define EPD_SURVEY_PLACES 72

/* Set `source`, and `last` to EPD_LEVELS_UNKNOWN. */
typedef struct {
    epd_source *source;
    epd_levels last;
    size_t edges, bits;   /* all, and those of this select */
    size_t eights, nines; /* selects that only words of that length can fill */
    bool dc_moves;
    int64_t edge_ns, gap_ns;
    /* The lead is the bits before CS is first seen high. */
    bool is_past_lead, lead_ends_word;
    size_t lead_bits;
    size_t dc_changes[EPD_SURVEY_PLACES], pauses[EPD_SURVEY_PLACES];
} epd_survey;

/* The `take` of an epd_level_sink whose `user` is the survey. */
epd_status epd_survey_take(void *user, int64_t time_ns, const epd_levels *levels, epd_error *err);

/* Sets the framer's mode and start, and tells the console what was inferred. */
epd_status epd_survey_conclude(const epd_survey *survey, epd_framer *framer, epd_error *err);

#endif
