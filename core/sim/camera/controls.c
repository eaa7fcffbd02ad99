#include "sim/camera/controls.h"

#include <errno.h>

#include "base/common.h"

#define INTEGER V4L2_CTRL_TYPE_INTEGER
#define BOOLEAN V4L2_CTRL_TYPE_BOOLEAN
#define MENU V4L2_CTRL_TYPE_MENU

typedef struct {
    uint32_t id, type;
    const char *name;
    int32_t min, max, step, usual;
    uint32_t master; /* the control that must be at `manual` before this one can be set */
    int32_t manual;
} control_row;

static const control_row table[SIM_CONTROLS] = {
    {V4L2_CID_BRIGHTNESS, INTEGER, "Brightness", 0, 255, 1, 128},
    {V4L2_CID_CONTRAST, INTEGER, "Contrast", 0, 255, 1, 128},
    {V4L2_CID_AUTO_WHITE_BALANCE, BOOLEAN, "White Balance, Automatic", 0, 1, 1, 1},
    {V4L2_CID_GAIN, INTEGER, "Gain", 0, 255, 1, 64},
    {V4L2_CID_WHITE_BALANCE_TEMPERATURE, INTEGER, "White Balance Temperature", 2000, 7500, 10, 4000,
     V4L2_CID_AUTO_WHITE_BALANCE, 0},
    {V4L2_CID_SHARPNESS, INTEGER, "Sharpness", 0, 255, 1, 128},
    {V4L2_CID_BACKLIGHT_COMPENSATION, INTEGER, "Backlight Compensation", 0, 1, 1, 1},
    {V4L2_CID_EXPOSURE_AUTO, MENU, "Auto Exposure", 0, 3, 1, V4L2_EXPOSURE_APERTURE_PRIORITY},
    {V4L2_CID_EXPOSURE_ABSOLUTE, INTEGER, "Exposure Time, Absolute", 1, 5000, 1, 250,
     V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL},
    {V4L2_CID_EXPOSURE_AUTO_PRIORITY, BOOLEAN, "Exposure, Dynamic Framerate", 0, 1, 1, 1},
    {V4L2_CID_FOCUS_ABSOLUTE, INTEGER, "Focus, Absolute", 0, 250, 5, 60, V4L2_CID_FOCUS_AUTO, 0},
    {V4L2_CID_FOCUS_AUTO, BOOLEAN, "Focus, Automatic Continuous", 0, 1, 1, 1},
};

static const control_row *find(uint32_t id, sim_camera_fault fault)
{
    for (size_t i = 0; i < SIM_CONTROLS && fault != SIM_CAMERA_NO_CONTROLS; i++)
        if (table[i].id == id)
            return &table[i];
    return NULL;
}

sim_controls sim_controls_default(void)
{
    sim_controls controls;

    for (size_t i = 0; i < SIM_CONTROLS; i++)
        controls.values[i] = table[i].usual;
    return controls;
}

int32_t sim_control_value(const sim_controls *controls, uint32_t id)
{
    const control_row *row = find(id, SIM_CAMERA_SOUND);
    return row ? controls->values[row - table] : 0;
}

static bool is_inactive(const sim_controls *controls, const control_row *row)
{
    return row->master && sim_control_value(controls, row->master) != row->manual;
}

int sim_control_query(const sim_controls *controls, sim_camera_fault fault,
                      struct v4l2_queryctrl *query)
{
    const control_row *row = find(query->id, fault);

    if (!row)
        return EINVAL;
    *query =
        (struct v4l2_queryctrl){.id = row->id,
                                .type = row->type,
                                .minimum = row->min,
                                .maximum = row->max,
                                .step = row->step,
                                .default_value = row->usual,
                                .flags = is_inactive(controls, row) ? V4L2_CTRL_FLAG_INACTIVE : 0};
    epd_format((char *)query->name, sizeof query->name, "%s", row->name);
    return 0;
}

int sim_control_get(const sim_controls *controls, sim_camera_fault fault,
                    struct v4l2_control *control)
{
    if (!find(control->id, fault))
        return EINVAL;
    control->value = sim_control_value(controls, control->id);
    return 0;
}

int sim_control_set(sim_controls *controls, sim_camera_fault fault,
                    const struct v4l2_control *control)
{
    const control_row *row = find(control->id, fault);
    int32_t value = control->value;

    if (!row)
        return EINVAL;
    if (is_inactive(controls, row))
        return EACCES;
    if (value < row->min || value > row->max)
        return ERANGE;
    if (row->id == V4L2_CID_EXPOSURE_AUTO && value != V4L2_EXPOSURE_APERTURE_PRIORITY &&
        (value != V4L2_EXPOSURE_MANUAL || fault == SIM_CAMERA_NO_MANUAL))
        return EINVAL;
    controls->values[row - table] = value - (value - row->min) % row->step;
    return 0;
}
