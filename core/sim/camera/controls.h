/* The virtual camera's V4L2 controls, which are those of an ordinary USB webcam. */
#ifndef EPD_SIM_CAMERA_CONTROLS_H
#define EPD_SIM_CAMERA_CONTROLS_H

#include <linux/videodev2.h>
#include <stdint.h>

#include "sim/camera/settings.h"

#define SIM_CONTROLS 12

typedef struct {
    int32_t values[SIM_CONTROLS];
} sim_controls;

sim_controls sim_controls_default(void);
int32_t sim_control_value(const sim_controls *controls, uint32_t id);

/* VIDIOC_QUERYCTRL, G_CTRL and S_CTRL. Each gives 0 or an errno value. */
int sim_control_query(const sim_controls *controls, sim_camera_fault fault,
                      struct v4l2_queryctrl *query);
int sim_control_get(const sim_controls *controls, sim_camera_fault fault,
                    struct v4l2_control *control);
int sim_control_set(sim_controls *controls, sim_camera_fault fault,
                    const struct v4l2_control *control);

#endif
