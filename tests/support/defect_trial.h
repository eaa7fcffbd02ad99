/* One virtual panel through the station's plan `incoming`, compared with the bench's truth. */
#ifndef TESTS_SUPPORT_DEFECT_TRIAL_H
#define TESTS_SUPPORT_DEFECT_TRIAL_H

#include "epdlab/bench.h"

typedef struct {
    char outcome[16], reason[256];
    int refreshes;     /* up to the verdict on defects, with the camera's chart */
    int all_refreshes; /* of the whole plan */
    int true_count;    /* of defects */
    int found;         /* of them, each listed as its kind and in the right photo */
    int false_count;   /* other defects that are listed, and are over their limit */
    double place_px;   /* the worst distance between a middle that was found and the true one */
    double size_error; /* of a cluster in pixels, or of a blotch in L* */
    double blotch_l_star, cluster_pixels; /* as measured */
} defect_trial;

/* `options` name the panel, and maybe a film. `settings` are for the virtual bench, separated by
 * spaces. Pictures go to `folder`. */
epd_status defect_trial_run(const epd_bench_options *options, const char *settings,
                            const char *folder, defect_trial *trial, epd_error *err);

/* A good panel passed, or a faulty one failed for its own defects alone, in three refreshes. */
bool defect_trial_is_right(const defect_trial *trial);

#endif
