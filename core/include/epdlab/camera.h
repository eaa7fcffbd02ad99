/* A camera as the meter: any region of the panel, from one picture. See docs/camera.md.
 *
 * Places are in pixels from the top left corner of the top left pixel, of the panel or of the
 * camera's frame. A fault of the picture is EPD_ERR_DEVICE, and its message starts with "glare:",
 * "clipping:", "blur:", "moved:", "exposure:" or "not found:". */
#ifndef EPDLAB_CAMERA_H
#define EPDLAB_CAMERA_H

#include "epdlab/image.h"
#include "epdlab/meter.h"
#include "epdlab/wave.h"

EPD_BEGIN_DECLS

typedef struct epd_camera epd_camera;
typedef struct epd_photo epd_photo;

#define EPD_CAMERA_MAX_POINTS 64
#define EPD_CAMERA_MAX_TILES 32
#define EPD_CAMERA_MAX_FRAMES 64

/* One place on the panel, and where the frame has it. */
typedef struct {
    double x, y, frame_x, frame_y;
} epd_camera_point;

/* One step of a grey scale that lies in view. */
typedef struct {
    epd_window area; /* in the frame */
    double reflectance_pct;
} epd_camera_tile;

/* All zero is the default. */
typedef struct {
    const epd_wave *waveform; /* draws the chart; NULL for OTP's, or `full` if that is blank */
    bool afresh;              /* show the chart even if the last rig still holds */
    const epd_camera_point *points; /* four or more, in place of the search for the panel */
    size_t point_count;
    const epd_camera_tile *tiles; /* three or more give the tone curve, in place of exposures */
    size_t tile_count;
} epd_camera_options;

/* The meter's camera, which lives as long as it does; NULL for another kind of meter. */
epd_camera *epd_meter_camera(epd_meter *meter);

/* Whether the rig of this or an earlier run fits a frame that is taken now. It shows nothing. */
epd_status epd_camera_holds(epd_camera *camera, bool *holds, epd_error *err);

/* Unless the rig holds, shows a chart, in one refresh, and takes from it the panel's place, the
 * exposure, the tone curve and the shading. Call it before showing what is to be measured.
 * `options` may be NULL. */
epd_status epd_camera_set_up(epd_camera *camera, const epd_camera_options *options, epd_error *err);

/* Asks for a plain card over the whole panel, and takes the shading from that. Otherwise the
 * panel's own broad unevenness counts as shading. */
epd_status epd_camera_use_card(epd_camera *camera, epd_error *err);

/* The rig and the locked controls, for records; `ready` is false before the set-up. */
struct json_t *epd_camera_json(epd_camera *camera, epd_error *err);

/* A frame as the camera gives it, to aim by: a PNG file's bytes, which the caller frees. It needs
 * no set-up. */
uint8_t *epd_camera_frame_png(epd_camera *camera, size_t *size, epd_error *err);

/* The mean of this many frames, checked for each fault. It does not depend on the camera later. */
epd_photo *epd_camera_take(epd_camera *camera, unsigned frames, epd_error *err);

/* A picture file of a panel of this size, placed by four or more points. It is taken as sRGB, with
 * full scale as 100%, and no shading is removed. Part of the panel may be outside it. */
epd_photo *epd_photo_load(const char *path, unsigned width, unsigned height,
                          const epd_camera_point *points, size_t count, epd_error *err);

/* Takes NULL. */
void epd_photo_free(epd_photo *photo);

/* The panel's. */
unsigned epd_photo_width(const epd_photo *photo);
unsigned epd_photo_height(const epd_photo *photo);

/* True unless a calibration gave its figures their scale. Colour is relative even then. */
bool epd_photo_is_relative(const epd_photo *photo);

/* Keys: width, height, relative, scale, blur_px and lamp. */
struct json_t *epd_photo_json(const epd_photo *photo);

/* The mean light of a region. Keep it blur_px times three from an edge in the picture. */
epd_status epd_photo_read(const epd_photo *photo, const epd_window *region, epd_reading *reading,
                          epd_error *err);

/* X, Y and Z of each of the panel's pixels, by rows; NAN where it is clipped or out of the frame.
 * Without `flatten`, shading stays in. They live until the photo's next use with another `flatten`.
 */
const float *epd_photo_pixels(epd_photo *photo, bool flatten, epd_error *err);

/* All zero is the default. */
typedef struct {
    bool keep_shading;
    unsigned zoom;           /* up to 8 pixels of the file to a side of the panel's pixel */
    const epd_window *marks; /* each gets a frame round it */
    size_t mark_count;
} epd_photo_options;

/* The rectified picture as a PNG file's bytes, which the caller frees. `options` may be NULL. */
uint8_t *epd_photo_png(epd_photo *photo, const epd_photo_options *options, size_t *size,
                       epd_error *err);

EPD_END_DECLS
#endif
