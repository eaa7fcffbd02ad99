/* Where the frame has each place of the panel: a perspective, and the lens's radial distortion. */
#ifndef EPD_MEASURE_CAMERA_VIEW_H
#define EPD_MEASURE_CAMERA_VIEW_H

#include "epdlab/camera.h"
#include "measure/camera/source.h"

typedef struct {
    double x, y;
} epd_point;

typedef struct {
    unsigned width, height; /* the panel's */
    unsigned frame_width, frame_height;
    /* The homography, whose ninth number is 1, and then the distortion. Both work on places that
     * are counted from the middle, in half diagonals. */
    double terms[9];
} epd_view;

epd_point epd_view_project(const epd_view *view, double x, double y);
epd_point epd_view_centre(const epd_view *view);

/* Clockwise from the top left, from 0 to 3. */
epd_point epd_view_corner(const epd_view *view, const epd_window *region, unsigned corner);

bool epd_view_sees_all(const epd_view *view, const epd_window *region);
bool epd_view_sees(const epd_view *view, epd_point in_frame);

/* The place on the panel's plane; NAN beyond its horizon. */
epd_point epd_view_trace(const epd_view *view, epd_point in_frame);

/* Frame pixels to a panel pixel, at the panel's middle. */
double epd_view_scale(const epd_view *view);

/* Fits the terms of a view that has its sizes. Distortion is fitted only to many points, and
 * their outliers are left out. Gives the median error in frame pixels, or NAN if nothing fits. */
double epd_view_fit(epd_view *view, const epd_camera_point *points, size_t count);

/* The same for a user's points, which must agree with each other. */
epd_status epd_view_from_points(epd_view *view, const epd_camera_point *points, size_t count,
                                epd_error *err);

#endif
