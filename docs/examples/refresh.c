/* Shows a picture or a pattern on a virtual panel, and saves its ink as ink.png. */
#include <stdio.h>

#include <epdlab/bench.h>

static epd_status show(epd_bench *bench, const char *picture, epd_error *err)
{
    epd_panel *panel = epd_bench_panel(bench, err);
    if (!panel)
        return err->status;

    epd_image_target target = epd_profile_image_target(epd_panel_profile(panel), NULL);
    epd_image *image = epd_image_load(picture, &target, NULL, NULL, err);
    if (!image)
        return err->status;

    epd_refresh refresh;
    epd_status status = epd_panel_show(panel, image, NULL, &refresh, err);
    if (status == EPD_OK)
        printf("BUSY for %.0f ms on %s\n", refresh.busy_ms, epd_bench_name(bench));
    epd_image_free(image);
    return status;
}

static int complain(const epd_error *err)
{
    fprintf(stderr, "refresh: %s\n", err->message);
    return 1;
}

int main(int argc, char **argv)
{
    /* Without the last two members, this drives the panel on the adapter. */
    const epd_bench_options options = {
        .panel = "GDEW0102I4FC", .sim = true, .sim_picture = "ink.png"};
    epd_error err;
    int failed = 0;

    epd_bench *bench = epd_bench_new(&options, NULL, &err);
    if (!bench)
        return complain(&err);
    if (show(bench, argc > 1 ? argv[1] : "checker", &err) != EPD_OK)
        failed = complain(&err);
    /* Closing turns the high voltage off, so it follows a failure too. */
    if (epd_bench_close(bench, &err) != EPD_OK)
        failed = complain(&err);
    return failed;
}
