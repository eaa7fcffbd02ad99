/* Dead rows and columns, whole or in part. Each is cut into segments, whose medians ignore noise,
 * dust and small clusters. */
#include <math.h>
#include <stdlib.h>

#include "base/common.h"
#include "measure/camera/defects/inspection.h"
#include "measure/camera/fit.h"

#define SEGMENT_PX 12 /* or up to twice that; a line is at least two segments */
#define STUCK 0.6     /* a share that is dead even in a band too broad to be a ridge */
/* Shares summed across a line, which blur does not change: a stuck line has 1. */
#define LEAST_RIDGE 0.3
#define LEAST_RIM_RIDGE 0.4 /* there a small error in the panel's place looks like a line */

/* The rows, or the columns, of one photo. */
typedef struct {
    epd_inspection *in;
    int on;
    bool is_rows;
    int count, length, segments;
    float *medians; /* by segment, and then by line */
} line_set;

static int start_of(const line_set *set, int segment)
{
    return set->length * segment / set->segments;
}

static float *share_at(const line_set *set, int line, int along)
{
    return &set->in->shares[set->on]
                           [set->is_rows ? line * set->length + along : along * set->count + line];
}

static float *medians_of(const line_set *set, int segment)
{
    return &set->medians[(size_t)segment * (size_t)set->count];
}

/* Most segments are plainly sound, and need no sorting. */
static float median_of(const line_set *set, int line, int segment)
{
    double values[2 * SEGMENT_PX], sum = 0, most = 0;
    size_t count = 0;

    for (int along = start_of(set, segment); along < start_of(set, segment + 1); along++) {
        values[count] = *share_at(set, line, along);
        most = fmax(most, fabs(values[count]));
        sum += values[count++];
    }
    return (float)(most < 0.1 ? sum / (double)count : epd_quantile(values, count, 0.5));
}

static line_set read_lines(epd_inspection *in, int on, bool is_rows, float *medians)
{
    int length = is_rows ? in->width : in->height;
    line_set set = {
        in, on, is_rows, is_rows ? in->height : in->width, length, length / SEGMENT_PX, medians};

    for (int segment = 0; segment < set.segments; segment++) {
        for (int line = 0; line < set.count; line++)
            medians_of(&set, segment)[line] = median_of(&set, line, segment);
    }
    return set;
}

static bool is_dead(const line_set *set, int line, int segment)
{
    const float *shares = medians_of(set, segment);
    int first = EPD_MAX(line - 1, 0), last = EPD_MIN(line + 1, set->count - 1);
    double beside[2] = {-INFINITY, -INFINITY}, ridge = 0;

    if (shares[line] > STUCK)
        return true;
    if (shares[line] < shares[first] || shares[line] < shares[last])
        return false;
    /* The higher side counts as the ground, so that the step at a blotch's edge is no ridge. */
    if (line >= 4)
        beside[0] = fminf(shares[line - 3], shares[line - 4]);
    if (line + 4 < set->count)
        beside[1] = fminf(shares[line + 3], shares[line + 4]);
    for (int i = first; i <= last; i++)
        ridge += shares[i] - fmax(beside[0], beside[1]);
    return ridge > (last - first < 2 ? LEAST_RIM_RIDGE : LEAST_RIDGE);
}

static epd_box box_of(const line_set *set, int line, int lines, int from, int to)
{
    return set->is_rows ? (epd_box){from, line, to, line + lines}
                        : (epd_box){line, from, line + lines, to};
}

/* Finds the longest run of dead segments. Gives how many it has. */
static int longest_run(const line_set *set, int line, int *first)
{
    int longest = 0;

    for (int segment = 0, run = 0; segment < set->segments; segment++) {
        run = is_dead(set, line, segment) ? run + 1 : 0;
        if (run > longest) {
            longest = run;
            *first = segment + 1 - run;
        }
    }
    return longest;
}

/* Neighbours that are dead in the same segments are one band. */
static void find_runs(const line_set *set, int least)
{
    for (int line = 0, lines; line < set->count; line += lines) {
        int first = 0, next = 0, run = longest_run(set, line, &first);

        lines = 1;
        if (run < least)
            continue;
        while (line + lines < set->count && longest_run(set, line + lines, &next) >= least &&
               next < first + run && next + run > first)
            lines++;
        epd_inspection_add(
            set->in, EPD_DEFECT_LINE, set->on,
            box_of(set, line, lines, start_of(set, first), start_of(set, first + run)), lines);
        /* It may reach into the segment at each end. A line that is stuck grey is in both photos,
         * and must count once. */
        epd_box all = box_of(set, line, lines, start_of(set, EPD_MAX(first - 1, 0)),
                             start_of(set, EPD_MIN(first + run + 1, set->segments)));
        epd_inspection_explain(set->in, epd_inspection_grow(set->in, all, 2));
    }
}

/* What is left along the rim is an error in the panel's place, which must not add to a cluster. */
static void level_rim(const line_set *set)
{
    for (int i = 0; i < 2 * EPD_RIM_PX; i++) {
        int line = i < EPD_RIM_PX ? i : set->count - 1 - (i - EPD_RIM_PX);

        for (int segment = 0; segment < set->segments; segment++) {
            float median = medians_of(set, segment)[line];

            for (int at = start_of(set, segment); at < start_of(set, segment + 1); at++)
                *share_at(set, line, at) -= median < LEAST_RIDGE ? median : 0;
        }
    }
}

epd_status epd_inspection_find_lines(epd_inspection *in, epd_error *err)
{
    enum {
        WHOLE, /* first, or a broad band of columns would be many short rows */
        PARTS,
        RIM,
        PASSES
    };
    float *medians =
        epd_alloc((size_t)in->width * (size_t)in->height / SEGMENT_PX, sizeof(float), err);

    if (!medians)
        return err->status;
    for (int pass = 0; pass < PASSES; pass++) {
        for (int i = 0; i < 4; i++) {
            line_set set = read_lines(in, i / 2, i % 2, medians);

            if (pass == RIM)
                level_rim(&set);
            else
                find_runs(&set, pass == WHOLE ? EPD_MAX(2, 3 * set.segments / 4) : 2);
        }
    }
    free(medians);
    return EPD_OK;
}
