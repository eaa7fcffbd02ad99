#include "epdlab/recording.h"

#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/common.h"
#include "base/json.h"
#include "measure/meter/meter.h"
#include "panel/panel.h"

struct epd_recording {
    epd_buffer points;
};

typedef struct {
    epd_meter *meter;
    epd_recording *recording;
    epd_status status;
    epd_error why;
} recorder;

static int64_t take_sample(void *user, int64_t command_ns)
{
    recorder *self = user;
    epd_meter_sample sample;

    self->status = epd_meter_take_sample(self->meter, &sample, &self->why);
    if (self->status != EPD_OK)
        return INT64_MAX;

    const epd_recording_point point = {(double)(sample.at_ns - command_ns) / (double)EPD_NS_PER_MS,
                                       sample.xyz[1], epd_l_star_from_reflectance(sample.xyz[1])};
    if (point.ms >= 0 && !isnan(point.reflectance_pct))
        epd_buffer_add(&self->recording->points, &point, sizeof point);
    return sample.next_ns;
}

static epd_status record(recorder *self, epd_panel *panel, const epd_image *image,
                         const epd_show_options *options, epd_refresh *refresh, epd_error *err)
{
    epd_busy_observer observer = {.call = take_sample, .user = self};

    EPD_TRY(epd_meter_start_sampling(self->meter, err));
    panel->observer = &observer;
    epd_status status = epd_panel_show(panel, image, options, refresh, err);
    panel->observer = NULL;
    EPD_TRY(status);
    if (self->status == EPD_OK)
        return epd_buffer_check(&self->recording->points, err);
    *err = self->why;
    return epd_error_prefix(err, "the picture was shown, but not recorded");
}

epd_recording *epd_panel_record(epd_panel *panel, epd_meter *meter, const epd_image *image,
                                const epd_show_options *options, epd_refresh *refresh,
                                epd_error *err)
{
    recorder self = {.meter = meter, .recording = epd_alloc(1, sizeof *self.recording, err)};

    if (self.recording && record(&self, panel, image, options, refresh, err) == EPD_OK)
        return self.recording;
    epd_recording_free(self.recording);
    return NULL;
}

const epd_recording_point *epd_recording_at(const epd_recording *recording, size_t index)
{
    const epd_recording_point *points = (const void *)recording->points.bytes;

    return index < recording->points.size / sizeof *points ? &points[index] : NULL;
}

json_t *epd_recording_json(const epd_recording *recording)
{
    const epd_recording_point *point;
    json_t *list = json_array();

    for (size_t i = 0; list && (point = epd_recording_at(recording, i)); i++) {
        json_t *item = json_pack("{so so so}", "ms", epd_json_number(point->ms, 1),
                                 "reflectance_pct", epd_json_number(point->reflectance_pct, 3),
                                 "l_star", epd_json_number(point->l_star, 3));
        if (json_array_append_new(list, item) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

void epd_recording_free(epd_recording *recording)
{
    if (recording)
        epd_buffer_free(&recording->points);
    free(recording);
}
