/* The light that a panel reflects while it refreshes. */
#ifndef EPDLAB_RECORDING_H
#define EPDLAB_RECORDING_H

#include "epdlab/meter.h"
#include "epdlab/panel.h"

EPD_BEGIN_DECLS

typedef struct epd_recording epd_recording;

typedef struct {
    double ms; /* from the refresh command to the middle of the exposure */
    double reflectance_pct, l_star;
} epd_recording_point;

/* epd_panel_show(), with the meter sampled every few milliseconds from the refresh command until
 * 0.1 to 0.2 s after BUSY ends. `options` and `refresh` may be NULL.
 *
 * A meter that is absent or too slow gives EPD_ERR_UNSUPPORTED before the panel is driven. If the
 * meter fails in mid-refresh, the refresh runs to its end before that is reported. */
epd_recording *epd_panel_record(epd_panel *panel, epd_meter *meter, const epd_image *image,
                                const epd_show_options *options, epd_refresh *refresh,
                                epd_error *err);

/* The points in order of time, which live as long as the recording; NULL past the last. */
const epd_recording_point *epd_recording_at(const epd_recording *recording, size_t index);

/* A list of {ms, reflectance_pct, l_star}. */
struct json_t *epd_recording_json(const epd_recording *recording);

/* Takes NULL. */
void epd_recording_free(epd_recording *recording);

EPD_END_DECLS
#endif
