/* The V4L2 source, on the stand-in device. */
#include <errno.h>
#include <jansson.h>

#include "measure/camera/source/v4l2.h"
#include "support/lens.h"

static const sim_point middle = {52, 106};

static json_t *described(const test_lens *lens)
{
    epd_error err;
    json_t *about = lens->source->ops->describe(lens->source, &err);

    assert_made(about, err);
    return about;
}

static void assert_described(const test_lens *lens, const char *part)
{
    json_t *about = described(lens);
    char *text = json_dumps(about, 0);

    assert_contains(text, part);
    free(text);
    json_decref(about);
}

static void assert_refused(test_lens *lens, const char *spec, epd_status status, const char *part)
{
    epd_error err;

    assert_null(epd_source_open(spec, &lens->calls, NULL, &err));
    assert_fails(err.status, err, status, part);
}

static void read_controls(const test_lens *lens, epd_v4l2_controls *controls)
{
    epd_v4l2_device device = {.calls = lens->calls,
                              .fd = lens->calls.open(lens->sim, "/dev/video0")};

    assert_true(device.fd >= 0);
    epd_v4l2_controls_find(controls, &device);
    epd_v4l2_close(&device);
}

static void controls_are_locked_recorded_and_given_back(void **state)
{
    test_lens lens = lens_new(PLAIN_LENS);
    epd_v4l2_controls before, after;

    read_controls(&lens, &before);
    assert_refused(&lens, "gain=10,focus=999", EPD_ERR_INPUT, "give 0 to 250");
    lens_open(&lens, "0, Focus=33 ,white_balance=5000");
    lens_expose(&lens, 12.34);
    assert_true(lens.source->is_locked);
    assert_near(lens.source->exposure_ms, 12.3, 1e-9);
    assert_described(
        &lens,
        "\"exposure_auto\": 1, \"white_balance_auto\": 0, \"focus_auto\": 0, "
        "\"exposure_auto_priority\": 0, \"exposure\": 123, \"gain\": 0, "
        "\"white_balance\": 5000, \"focus\": 35, \"backlight_compensation\": 0, \"sharpness\": 0");
    epd_source_close(lens.source);

    read_controls(&lens, &after);
    for (size_t i = 0; i < EPD_V4L2_CONTROLS; i++)
        assert_int_equal(after.list[i].value, before.list[i].value);
    lens_open(&lens, "/dev/video0"); /* no mapping was left to keep it busy */
    lens_free(&lens);
}

static void the_next_frame_has_the_new_exposure(void **state)
{
    test_lens lens = lens_new(PLAIN_LENS "lamp=0.1");

    lens_open(&lens, "");
    lens_expose(&lens, 100);
    lens_grab(&lens);
    double level = lens_level(&lens, middle, 40, 1);

    /* The control goes to 500 ms, but a frame lasts only 200. */
    lens_expose(&lens, 400);
    lens_grab(&lens);
    assert_near(lens.source->exposure_ms, 200, 0);
    assert_near(lens_level(&lens, middle, 40, 1) / level, 2, 0.03);
    lens_expose(&lens, 0);
    assert_near(lens.source->exposure_ms, 0.1, 0);
    lens_free(&lens);
}

static void a_frame_is_never_from_before_the_call(void **state)
{
    test_lens lens = lens_new(PLAIN_LENS);

    lens_open(&lens, "");
    for (int i = 0; i < 8; i++) {
        bool is_dark = i >= 4;

        bench_sleep_ms(lens.sim, i % 2 * 60000);
        bench_set(lens.sim, "target", is_dark ? "dark" : "panel");
        lens_grab(&lens);
        assert_int_equal(lens_level(&lens, middle, 20, 1) < 0.1, is_dark);
    }
    lens_free(&lens);
}

static void every_format_gives_the_same_colours(void **state)
{
    const char *const cases[][3] = {
        {PLAIN_LENS "camera_tone=srgb", "", "\"yuyv\", \"width\": 320"},
        {PLAIN_LENS "camera_tone=srgb camera_format=yuyv-full", "", "\"yuyv-full\""},
        {PLAIN_LENS "camera_tone=srgb camera_format=mjpeg", "", "\"mjpeg\", \"width\": 320"},
        {PLAIN_LENS "camera_tone=srgb camera_format=yuyv-unmarked", "", "\"yuyv-full\""},
        {PLAIN_LENS "camera_tone=srgb camera_format=mjpeg-limited", "", "\"mjpeg-limited\""},
        {PLAIN_LENS "camera_tone=srgb", ",format=MJPEG,size=160X120", "\"mjpeg\", \"width\": 160"},
    };
    double first[2][3];

    for (size_t i = 0; i < EPD_COUNT(cases); i++) {
        test_lens lens = lens_new(cases[i][0]);

        lens_open(&lens, cases[i][1]);
        assert_described(&lens, cases[i][2]);
        for (int red = 0; red < 2; red++) {
            rig_show(lens.rig, red ? "red" : "white", NULL);
            lens_grab(&lens);
            for (int channel = 0; channel < 3; channel++) {
                double level = lens_level(&lens, middle, 40, channel);
                first[red][channel] = i ? first[red][channel] : level;
                assert_near(level, first[red][channel], 0.008);
            }
        }
        lens_free(&lens);
    }
}

static void assert_yuyv(struct v4l2_pix_format format, const uint8_t yuv[3], const int rgb[3])
{
    const uint8_t bytes[] = {yuv[0], yuv[1], yuv[0], yuv[2]};
    uint16_t samples[6];

    format.pixelformat = V4L2_PIX_FMT_YUYV;
    format.width = 2;
    format.height = 1;
    assert_false(epd_v4l2_decode(&format, bytes, 3, &(epd_camera_frame){samples, 2, 1}));
    assert_true(epd_v4l2_decode(&format, bytes, 4, &(epd_camera_frame){samples, 2, 1}));
    for (int i = 0; i < 6; i++)
        assert_near(samples[i] / 257.0, rgb[i % 3], yuv[1] == 128 ? 0 : 1.5);
}

/* The 75% colour bars of BT.601 and BT.709, and red as JFIF has it. */
static void yuyv_follows_the_standards(void **state)
{
    const struct v4l2_pix_format srgb = {.colorspace = V4L2_COLORSPACE_SRGB},
                                 hd = {.colorspace = V4L2_COLORSPACE_REC709},
                                 jpeg = {.colorspace = V4L2_COLORSPACE_JPEG};

    assert_yuyv(srgb, (uint8_t[]){16, 128, 128}, (int[]){0, 0, 0});
    assert_yuyv(srgb, (uint8_t[]){235, 128, 128}, (int[]){255, 255, 255});
    assert_yuyv(srgb, (uint8_t[]){255, 128, 128}, (int[]){255, 255, 255});
    assert_yuyv(srgb, (uint8_t[]){162, 44, 142}, (int[]){191, 191, 0});
    assert_yuyv(srgb, (uint8_t[]){65, 100, 212}, (int[]){191, 0, 0});
    assert_yuyv(srgb, (uint8_t[]){35, 212, 114}, (int[]){0, 0, 191});
    assert_yuyv(hd, (uint8_t[]){51, 109, 212}, (int[]){191, 0, 0});
    assert_yuyv(hd, (uint8_t[]){133, 63, 52}, (int[]){0, 191, 0});
    assert_yuyv(jpeg, (uint8_t[]){16, 128, 128}, (int[]){16, 16, 16});
    assert_yuyv(jpeg, (uint8_t[]){76, 85, 255}, (int[]){255, 0, 0});
}

static void what_stops_it_opening_is_named(void **state)
{
    test_lens lens = lens_new(PLAIN_LENS "camera_format=mjpeg");

    assert_refused(&lens, "1", EPD_ERR_INPUT, "/dev/video1 gives a camera's metadata");
    assert_refused(&lens, "7", EPD_ERR_DEVICE, "no camera at /dev/video7");
    assert_refused(&lens, "size=800x600", EPD_ERR_INPUT, "one of 160x120, 320x240");
    assert_refused(&lens, "size=big", EPD_ERR_INPUT, "like size=1280x720");
    assert_refused(&lens, "format=yuyv", EPD_ERR_UNSUPPORTED, "leave format= out");
    assert_refused(&lens, "format=h264", EPD_ERR_INPUT, "yuyv or mjpeg");
    assert_refused(&lens, "0,zoom=2", EPD_ERR_INPUT, "no option 'zoom'");
    assert_refused(&lens, "0,mjpeg", EPD_ERR_INPUT, "not KEY=VALUE");
    assert_refused(&lens, "gain=low", EPD_ERR_INPUT, "give a number");
    bench_set(lens.sim, "camera_fault", "no-controls");
    assert_refused(&lens, "focus=5", EPD_ERR_UNSUPPORTED, "no control of its focus");
    bench_set(lens.sim, "camera_fault", "absent");
    assert_refused(&lens, "", EPD_ERR_DEVICE, "no camera was found");
    bench_set(lens.sim, "camera_fault", "permission");
    assert_refused(&lens, "", EPD_ERR_DEVICE, "group 'video'");
    assert_refused(&lens, "0", EPD_ERR_DEVICE, "group 'video'");
    bench_set(lens.sim, "camera_fault", "busy");
    assert_refused(&lens, "", EPD_ERR_DEVICE, "is busy");
    lens_free(&lens);
}

static void a_file_is_not_a_camera(void **state)
{
    epd_error err;

    assert_null(epd_source_open(test_write("photo.jpg", "x"), NULL, NULL, &err));
    assert_fails(err.status, err, EPD_ERR_INPUT, "camera:file:PATH");
}

static void what_stops_a_frame_is_named(void **state)
{
    const char *const faults[][2] = {{"timeout", "no frame in 5 s"},
                                     {"corrupt", "damaged frames"},
                                     {"unplugged", "was unplugged"}};
    epd_error err;

    for (int mjpeg = 0; mjpeg < 2; mjpeg++) {
        test_lens lens = lens_new(PLAIN_LENS);

        lens_open(&lens, mjpeg ? "format=mjpeg" : "");
        for (size_t i = 0; i < EPD_COUNT(faults); i++) {
            bench_set(lens.sim, "camera_fault", faults[i][0]);
            assert_fails(lens.source->ops->grab(lens.source, &lens.frame, &err), err,
                         EPD_ERR_DEVICE, faults[i][1]);
        }
        bench_set(lens.sim, "camera_fault", "glitch");
        for (int i = 0; i < 3; i++) {
            lens_grab(&lens);
            assert_near(lens_level(&lens, (sim_point){52, 8}, 8, 1),
                        lens_level(&lens, (sim_point){52, 204}, 8, 1), 0.01);
        }
        lens.rig->console.interrupt_after = 0;
        assert_int_equal(lens.source->ops->grab(lens.source, &lens.frame, &err),
                         EPD_ERR_INTERRUPTED);
        lens.rig->console.interrupt_after = -1;
        lens_free(&lens);
    }
}

static void a_camera_that_will_not_lock_says_so(void **state)
{
    for (int i = 0; i < 2; i++) {
        test_lens lens = lens_new(i ? PLAIN_LENS "camera_fault=no-manual"
                                    : PLAIN_LENS "camera_fault=no-controls");

        lens_open(&lens, "");
        lens_grab(&lens);
        assert_false(lens.source->is_locked);
        assert_true(!lens.source->ops->set_exposure);
        assert_described(&lens, "\"exposure_ms\": null, \"locked\": false");
        lens_free(&lens);
    }
}

/* A host that differs from the stand-in's: signals interrupt it, and it has a second camera. */
static epd_video_calls beneath;
static int video_fd, calls_made;

static int open_two(void *user, const char *path)
{
    return video_fd = beneath.open(user, strcmp(path, "/dev/video4") == 0 ? "/dev/video0" : path);
}

static int interrupted_ioctl(void *user, int fd, unsigned long request, void *argument)
{
    errno = EINTR;
    return calls_made++ % 2 ? -1 : beneath.ioctl(user, fd, request, argument);
}

static int interrupted_poll(void *user, int fd, int wait_ms)
{
    errno = EINTR;
    return calls_made++ % 3 ? -1 : beneath.poll(user, fd, wait_ms);
}

static void it_copes_with_a_busy_host(void **state)
{
    test_lens lens = lens_new(PLAIN_LENS);
    epd_error err;

    beneath = lens.calls;
    lens.calls.open = open_two;
    lens.calls.ioctl = interrupted_ioctl;
    lens.calls.poll = interrupted_poll;
    assert_refused(&lens, "", EPD_ERR_INPUT,
                   "camera:0 (virtual camera), camera:4 (virtual camera)");
    lens_open(&lens, "4");
    lens_grab(&lens);

    assert_int_equal(
        beneath.ioctl(lens.sim, video_fd, VIDIOC_S_CTRL, &(struct v4l2_control){V4L2_CID_GAIN, 9}),
        0);
    assert_fails(lens.source->ops->grab(lens.source, &lens.frame, &err), err, EPD_ERR_DEVICE,
                 "gain of the camera /dev/video4 changed from 0 to 9");
    lens_free(&lens);
}

/* As uvcvideo has it: the first frame is late, and a control's transfer fails now and then. Until
 * that frame, this camera also forgets what it is told. */
static int64_t starts_at_ns;

static int sluggish_ioctl(void *user, int fd, unsigned long request, void *argument)
{
    static const int failures[] = {EBUSY, EPIPE, 0, ETIMEDOUT, EIO, 0};
    bool has_started = beneath.now_ns(user) >= starts_at_ns;

    if (request == VIDIOC_STREAMON)
        starts_at_ns = beneath.now_ns(user) + INT64_C(4000000000);
    if (request == VIDIOC_S_CTRL && !has_started)
        return 0;
    errno = request == VIDIOC_DQBUF && !has_started ? EAGAIN : 0;
    if (request == VIDIOC_G_CTRL || request == VIDIOC_S_CTRL || request == VIDIOC_QUERYCTRL)
        errno = failures[calls_made++ % 6];
    return errno ? -1 : beneath.ioctl(user, fd, request, argument);
}

static int sluggish_poll(void *user, int fd, int wait_ms)
{
    if (beneath.now_ns(user) >= starts_at_ns)
        return beneath.poll(user, fd, wait_ms);
    beneath.sleep_ns(user, wait_ms * INT64_C(1000000));
    return 0;
}

static void it_copes_with_a_sluggish_camera(void **state)
{
    test_lens lens = lens_new(PLAIN_LENS);

    beneath = lens.calls;
    lens.calls.ioctl = sluggish_ioctl;
    lens.calls.poll = sluggish_poll;
    lens_open(&lens, "0");
    assert_true(lens.source->is_locked);
    lens_grab(&lens);
    assert_described(&lens, "\"gain\": 0");
    lens_free(&lens);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(controls_are_locked_recorded_and_given_back),
        cmocka_unit_test(the_next_frame_has_the_new_exposure),
        cmocka_unit_test(a_frame_is_never_from_before_the_call),
        cmocka_unit_test(every_format_gives_the_same_colours),
        cmocka_unit_test(yuyv_follows_the_standards),
        cmocka_unit_test(what_stops_it_opening_is_named),
        cmocka_unit_test(a_file_is_not_a_camera),
        cmocka_unit_test(what_stops_a_frame_is_named),
        cmocka_unit_test(a_camera_that_will_not_lock_says_so),
        cmocka_unit_test(it_copes_with_a_busy_host),
        cmocka_unit_test(it_copes_with_a_sluggish_camera),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
