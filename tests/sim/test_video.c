/* The stand-in V4L2 device refuses what the kernel's documentation says that a driver may. */
#include <errno.h>
#include <linux/videodev2.h>
#include <poll.h>

#include "support/lens.h"

#define CAPTURE V4L2_BUF_TYPE_VIDEO_CAPTURE
#define BUFFER(number)                                                                             \
    (&(struct v4l2_buffer){.index = (number), .type = CAPTURE, .memory = V4L2_MEMORY_MMAP})
#define BUFFERS(number)                                                                            \
    (&(struct v4l2_requestbuffers){.count = (number), .type = CAPTURE, .memory = V4L2_MEMORY_MMAP})
#define CONTROL(id, value) (&(struct v4l2_control){(id), (value)})

static test_lens lens;
static int fd;

static int ask(unsigned long request, void *argument)
{
    return lens.calls.ioctl(lens.sim, fd, request, argument) < 0 ? errno : 0;
}

static int open_device(void **state)
{
    lens = lens_new(PLAIN_LENS);
    fd = lens.calls.open(lens.sim, "/dev/video0");
    return fd < 0;
}

static int close_device(void **state)
{
    lens.calls.close(lens.sim, fd);
    lens_free(&lens);
    return 0;
}

static void a_format_is_adjusted_and_not_refused(void **state)
{
    struct v4l2_format format = {.type = CAPTURE, .fmt.pix = {9999, 1, V4L2_PIX_FMT_NV12}};

    assert_int_equal(ask(VIDIOC_S_FMT, &format), 0);
    assert_int_equal(format.fmt.pix.height, 240);
    assert_int_equal(format.fmt.pix.pixelformat, V4L2_PIX_FMT_MJPEG);
    assert_int_equal(ask(VIDIOC_S_FMT, &(struct v4l2_format){.type = V4L2_BUF_TYPE_VIDEO_OUTPUT}),
                     EINVAL);
    assert_int_equal(ask(VIDIOC_G_TUNER, &(struct v4l2_tuner){0}), ENOTTY);
    assert_int_equal(ask(VIDIOC_REQBUFS, BUFFERS(2)), 0);
    assert_int_equal(ask(VIDIOC_S_FMT, &format), EBUSY);
}

static void buffers_follow_the_rules(void **state)
{
    struct v4l2_buffer *first = BUFFER(0);

    assert_int_equal(ask(VIDIOC_STREAMON, &(int){CAPTURE}), EINVAL);
    assert_int_equal(ask(VIDIOC_REQBUFS, BUFFERS(2)), 0);
    assert_int_equal(ask(VIDIOC_QBUF, BUFFER(2)), EINVAL);
    assert_int_equal(ask(VIDIOC_QUERYBUF, first), 0);
    assert_null(lens.calls.mmap(lens.sim, fd, first->length, first->m.offset + 4096));
    void *start = lens.calls.mmap(lens.sim, fd, first->length, first->m.offset);
    assert_non_null(start);
    assert_int_equal(ask(VIDIOC_REQBUFS, BUFFERS(0)), EBUSY);
    assert_int_equal(ask(VIDIOC_DQBUF, BUFFER(0)), EINVAL);
    assert_int_equal(lens.calls.poll(lens.sim, fd, 10), POLLERR);
    assert_int_equal(ask(VIDIOC_STREAMON, &(int){CAPTURE}), 0);
    assert_int_equal(lens.calls.poll(lens.sim, fd, 10), POLLERR);
    assert_int_equal(ask(VIDIOC_QBUF, BUFFER(0)), 0);
    assert_int_equal(ask(VIDIOC_QBUF, BUFFER(0)), EINVAL);
    assert_int_equal(ask(VIDIOC_DQBUF, BUFFER(0)), EAGAIN);
    assert_int_equal(lens.calls.poll(lens.sim, fd, 10), 0);
    assert_int_equal(lens.calls.poll(lens.sim, fd, 100), POLLIN);
    assert_int_equal(ask(VIDIOC_DQBUF, first), 0);

    /* MJPEG: a start of image, and no table (FF C4). */
    assert_memory_equal(start, "\xFF\xD8", 2);
    assert_null(memmem(start, first->bytesused, "\xFF\xC4", 2));
    lens.calls.munmap(lens.sim, start, first->length);
}

static void a_full_queue_keeps_the_oldest_frames(void **state)
{
    struct v4l2_buffer *got = BUFFER(0);

    assert_int_equal(ask(VIDIOC_REQBUFS, BUFFERS(1)), 0);
    assert_int_equal(ask(VIDIOC_QBUF, BUFFER(0)), 0);
    assert_int_equal(ask(VIDIOC_STREAMON, &(int){CAPTURE}), 0);
    bench_sleep_ms(lens.sim, 1010);
    assert_int_equal(ask(VIDIOC_DQBUF, got), 0);
    assert_int_equal(got->sequence, 0);
    assert_int_equal(ask(VIDIOC_QBUF, BUFFER(0)), 0);
    assert_int_equal(lens.calls.poll(lens.sim, fd, 100), POLLIN);
    assert_int_equal(ask(VIDIOC_DQBUF, got), 0);
    assert_int_equal(got->sequence, 30);
}

static void a_value_needs_its_automatic_function_off(void **state)
{
    assert_int_equal(ask(VIDIOC_S_CTRL, CONTROL(V4L2_CID_EXPOSURE_ABSOLUTE, 100)), EACCES);
    assert_int_equal(ask(VIDIOC_S_CTRL, CONTROL(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_AUTO)),
                     EINVAL);
    assert_int_equal(ask(VIDIOC_S_CTRL, CONTROL(V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL)), 0);
    assert_int_equal(ask(VIDIOC_S_CTRL, CONTROL(V4L2_CID_EXPOSURE_ABSOLUTE, 100)), 0);
    assert_int_equal(ask(VIDIOC_S_CTRL, CONTROL(V4L2_CID_EXPOSURE_ABSOLUTE, 0)), ERANGE);
    assert_int_equal(ask(VIDIOC_G_CTRL, CONTROL(V4L2_CID_PAN_ABSOLUTE, 0)), EINVAL);
}

#define ON_DEVICE(test) cmocka_unit_test_setup_teardown(test, open_device, close_device)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_DEVICE(a_format_is_adjusted_and_not_refused),
        ON_DEVICE(buffers_follow_the_rules),
        ON_DEVICE(a_full_queue_keeps_the_oldest_frames),
        ON_DEVICE(a_value_needs_its_automatic_function_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
