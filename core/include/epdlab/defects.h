/* Dead lines, dead pixels and blotches, from two photos of a panel. See docs/defects.md. */
#ifndef EPDLAB_DEFECTS_H
#define EPDLAB_DEFECTS_H

#include "epdlab/camera.h"

EPD_BEGIN_DECLS

/* All zero is the default. */
typedef struct {
    unsigned blotch_px;   /* the width of the smallest blotch that reads at its full depth: 12 */
    double blotch_l_star; /* a weaker blotch or shadow is measured, but not listed: 2.5 */
} epd_defect_options;

/* The photos are of the panel all white and all black, in the same place. `options` may be NULL.
 *
 * Keys: dead_lines (how many), cluster_pixels, dust_pixels, blotch_l_star and shadow_l_star (the
 * largest of each), and `defects`. That lists at most 32 of each `kind` (line, cluster, blotch,
 * dust or shadow), with x, y, width, height, `on` (white or black), and lines, pixels or l_star.
 *
 * Photos that cannot decide are EPD_ERR_DEVICE, with a cause as in camera.h or "resolution:",
 * "noise:" or "contrast:". */
struct json_t *epd_find_defects(epd_photo *white, epd_photo *black,
                                const epd_defect_options *options, epd_error *err);

EPD_END_DECLS
#endif
