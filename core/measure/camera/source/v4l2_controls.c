#include <errno.h>
#include <jansson.h>
#include <math.h>

#include "base/clock.h"
#include "base/common.h"
#include "measure/camera/source/v4l2.h"

#define TRIES 5
#define PAUSE_NS (100 * EPD_NS_PER_MS)

typedef enum {
    SWITCH_OFF, /* an automatic function */
    LEAST,
    USUAL, /* the camera's default, so that each run has the same */
    LEAVE
} treatment;

/* In the order of setting: a value is refused or ignored while its automatic function is on. The
 * names are our own, because the kernel's have changed between versions. */
static const struct {
    uint32_t id;
    const char *name;
    treatment treatment;
} table[EPD_V4L2_CONTROLS] = {
    {V4L2_CID_EXPOSURE_AUTO, "exposure_auto", SWITCH_OFF},
    {V4L2_CID_AUTOGAIN, "gain_auto", SWITCH_OFF},
    {V4L2_CID_AUTO_WHITE_BALANCE, "white_balance_auto", SWITCH_OFF},
    {V4L2_CID_FOCUS_AUTO, "focus_auto", SWITCH_OFF},
    {V4L2_CID_HUE_AUTO, "hue_auto", SWITCH_OFF},
    {V4L2_CID_EXPOSURE_AUTO_PRIORITY, "exposure_auto_priority", LEAST},
    {V4L2_CID_EXPOSURE_ABSOLUTE, "exposure", LEAVE},
    {V4L2_CID_GAIN, "gain", LEAST},
    {V4L2_CID_WHITE_BALANCE_TEMPERATURE, "white_balance", USUAL},
    {V4L2_CID_FOCUS_ABSOLUTE, "focus", LEAVE},
    {V4L2_CID_BACKLIGHT_COMPENSATION, "backlight_compensation", LEAST},
    {V4L2_CID_SHARPNESS, "sharpness", LEAST}, /* sharpening looks like a ghost at each edge */
    {V4L2_CID_BRIGHTNESS, "brightness", USUAL},
    {V4L2_CID_CONTRAST, "contrast", USUAL},
    {V4L2_CID_SATURATION, "saturation", USUAL},
    {V4L2_CID_GAMMA, "gamma", USUAL},
    {V4L2_CID_ZOOM_ABSOLUTE, "zoom", LEAVE},
    {V4L2_CID_POWER_LINE_FREQUENCY, "power_line_frequency", LEAVE},
};

static int32_t off_value(uint32_t id)
{
    return id == V4L2_CID_EXPOSURE_AUTO ? V4L2_EXPOSURE_MANUAL : 0;
}

/* Each of these is a USB transfer, which a camera that is at work may stall or answer with "not
 * ready". uvcvideo passes that on, and does not try again. */
static int ask_patiently(const epd_v4l2_device *device, unsigned long request, void *argument)
{
    for (int tries = 1;; tries++) {
        int number = epd_v4l2_ask(device, request, argument);

        if (number != EBUSY && number != EPIPE && number != EIO && number != ETIMEDOUT &&
            number != EPROTO)
            return number;
        if (tries == TRIES)
            return number;
        device->calls.sleep_ns(device->calls.user, PAUSE_NS);
    }
}

static int read_value(const epd_v4l2_controls *controls, uint32_t id, int32_t *value)
{
    struct v4l2_control control = {.id = id};
    int number = ask_patiently(controls->device, VIDIOC_G_CTRL, &control);

    if (!number)
        *value = control.value;
    return number;
}

void epd_v4l2_controls_find(epd_v4l2_controls *controls, const epd_v4l2_device *device)
{
    controls->device = device;
    for (size_t i = 0; i < EPD_V4L2_CONTROLS; i++) {
        epd_v4l2_control *control = &controls->list[i];

        *control = (epd_v4l2_control){.about.id = table[i].id};
        control->exists = ask_patiently(device, VIDIOC_QUERYCTRL, &control->about) == 0 &&
                          !(control->about.flags & V4L2_CTRL_FLAG_DISABLED) &&
                          read_value(controls, table[i].id, &control->before) == 0;
        control->value = control->before;
    }
}

epd_v4l2_control *epd_v4l2_control_of(epd_v4l2_controls *controls, uint32_t id)
{
    for (size_t i = 0; i < EPD_V4L2_CONTROLS; i++)
        if (table[i].id == id && controls->list[i].exists)
            return &controls->list[i];
    return NULL;
}

int epd_v4l2_control_set(const epd_v4l2_controls *controls, epd_v4l2_control *control, double value)
{
    const struct v4l2_queryctrl *about = &control->about;
    double step = EPD_MAX(about->step, 1),
           last = floor(((double)about->maximum - about->minimum) / step);
    double steps = fmax(fmin(round((value - about->minimum) / step), last), 0);
    struct v4l2_control setting = {about->id, (int32_t)(about->minimum + steps * step)};
    int number = ask_patiently(controls->device, VIDIOC_S_CTRL, &setting);

    if (number)
        return number;
    control->was_changed = true;
    return read_value(controls, about->id, &control->value);
}

static double asked_for(const epd_v4l2_request *request, uint32_t id)
{
    return id == V4L2_CID_FOCUS_ABSOLUTE              ? request->focus
           : id == V4L2_CID_GAIN                      ? request->gain
           : id == V4L2_CID_WHITE_BALANCE_TEMPERATURE ? request->white_balance
                                                      : NAN;
}

static epd_status set_as_asked(epd_v4l2_controls *controls, size_t index, double value,
                               epd_error *err)
{
    epd_v4l2_control *control = &controls->list[index];
    const char *path = controls->device->path, *name = table[index].name;

    if (!control->exists)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "the camera %s has no control of its %s: leave %s= out", path, name, name);
    if (value < control->about.minimum || value > control->about.maximum)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the %s of the camera %s cannot be %g: give %d to %d",
                        name, path, value, control->about.minimum, control->about.maximum);
    int number = epd_v4l2_control_set(controls, control, value);
    if (number == ENODEV)
        return epd_v4l2_fail(controls->device, number, "set", err);
    if (number || fabs(control->value - value) > EPD_MAX(control->about.step, 1))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "the camera %s keeps its %s at %d, and not %g: leave %s= out", path, name,
                        control->value, value, name);
    return EPD_OK;
}

epd_status epd_v4l2_controls_lock(epd_v4l2_controls *controls, const epd_v4l2_request *request,
                                  epd_error *err)
{
    for (size_t i = 0; i < EPD_V4L2_CONTROLS; i++) {
        epd_v4l2_control *control = &controls->list[i];
        const int32_t wanted[] = {[SWITCH_OFF] = off_value(table[i].id),
                                  [LEAST] = control->about.minimum,
                                  [USUAL] = control->about.default_value};
        double asked = asked_for(request, table[i].id);

        if (!isnan(asked))
            EPD_TRY(set_as_asked(controls, i, asked, err));
        else if (control->exists && table[i].treatment == LEAVE)
            (void)read_value(controls, table[i].id, &control->value);
        else if (control->exists)
            (void)epd_v4l2_control_set(controls, control, wanted[table[i].treatment]);
    }
    return EPD_OK;
}

bool epd_v4l2_exposure_is_manual(epd_v4l2_controls *controls)
{
    const epd_v4l2_control *mode = epd_v4l2_control_of(controls, V4L2_CID_EXPOSURE_AUTO);

    return epd_v4l2_control_of(controls, V4L2_CID_EXPOSURE_ABSOLUTE) &&
           (!mode || mode->value == V4L2_EXPOSURE_MANUAL);
}

bool epd_v4l2_controls_are_locked(epd_v4l2_controls *controls)
{
    for (size_t i = 0; table[i].treatment == SWITCH_OFF; i++)
        if (controls->list[i].exists && controls->list[i].value != off_value(table[i].id))
            return false;
    return epd_v4l2_exposure_is_manual(controls);
}

epd_status epd_v4l2_controls_check(const epd_v4l2_controls *controls, epd_error *err)
{
    for (size_t i = 0; i < EPD_V4L2_CONTROLS; i++) {
        const epd_v4l2_control *control = &controls->list[i];
        int32_t value = control->value;

        /* A lens may still be on its way when its place is read back. */
        if (!control->was_changed || table[i].id == V4L2_CID_FOCUS_ABSOLUTE)
            continue;
        int number = read_value(controls, table[i].id, &value);
        if (number)
            return epd_v4l2_fail(controls->device, number, "read the controls of", err);
        if (value != control->value)
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "the %s of the camera %s changed from %d to %d during the run: close "
                            "other programs that control it, and start again",
                            table[i].name, controls->device->path, control->value, value);
    }
    return EPD_OK;
}

json_t *epd_v4l2_controls_json(const epd_v4l2_controls *controls, epd_error *err)
{
    json_t *values = json_object();

    for (size_t i = 0; i < EPD_V4L2_CONTROLS; i++) {
        int32_t value = 0;

        if (!controls->list[i].exists)
            continue;
        int number = read_value(controls, table[i].id, &value);
        if (number || json_object_set_new(values, table[i].name, json_integer(value)) != 0) {
            json_decref(values);
            (void)(number ? epd_v4l2_fail(controls->device, number, "read the controls of", err)
                          : epd_fail_memory(err));
            return NULL;
        }
    }
    if (!values)
        epd_fail_memory(err);
    return values;
}

/* Backwards, so that each value is set before its automatic function is on again. */
void epd_v4l2_controls_restore(epd_v4l2_controls *controls)
{
    for (size_t i = EPD_V4L2_CONTROLS; i-- > 0;)
        if (controls->list[i].was_changed)
            (void)epd_v4l2_control_set(controls, &controls->list[i], controls->list[i].before);
}
