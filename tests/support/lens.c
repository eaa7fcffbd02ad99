#include "support/lens.h"

#define SAMPLES 12

test_lens lens_new(const char *settings)
{
    test_rig *rig = rig_new("GDEW0213Z16", settings);
    return (test_lens){.rig = rig, .sim = rig->sim, .calls = epd_sim_video_calls(rig->sim)};
}

void lens_expose(test_lens *lens, double exposure_ms)
{
    epd_error err;
    assert_ok(lens->source->ops->set_exposure(lens->source, exposure_ms, &err), err);
}

void lens_open(test_lens *lens, const char *spec)
{
    epd_error err;

    lens->source = epd_source_open(spec, &lens->calls, &lens->rig->console.console, &err);
    assert_made(lens->source, err);
    if (lens->source->ops->set_exposure)
        lens_expose(lens, sim_true_rig(lens->sim).white_ms);
}

void lens_grab(test_lens *lens)
{
    epd_error err;
    assert_ok(lens->source->ops->grab(lens->source, &lens->frame, &err), err);
}

void lens_free(test_lens *lens)
{
    epd_source_close(lens->source);
    epd_frame_free(&lens->frame);
    rig_free(lens->rig);
}

double lens_level(const test_lens *lens, sim_point centre, double side, int channel)
{
    const epd_camera_frame *frame = &lens->frame;
    sim_rig rig = sim_true_rig(lens->sim);
    double sum = 0, shrunk = (double)frame->height / rig.is.height;

    for (int row = 0; row < SAMPLES; row++)
        for (int column = 0; column < SAMPLES; column++) {
            sim_point p = sim_rig_to_frame(
                &rig, (sim_point){centre.x + side * ((column + 0.5) / SAMPLES - 0.5),
                                  centre.y + side * ((row + 0.5) / SAMPLES - 0.5)});
            double x = p.x * shrunk, y = p.y * shrunk;

            assert_true(x >= 0 && x < frame->width && y >= 0 && y < frame->height);
            sum += epd_frame_at(frame, (unsigned)x, (unsigned)y)[channel];
        }
    return sum / (SAMPLES * SAMPLES) / EPD_FRAME_FULL_SCALE;
}
