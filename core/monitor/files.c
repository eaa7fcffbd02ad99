/* The folder of results. */
#include <errno.h>
#include <fnmatch.h>
#include <unistd.h>

#include "base/common.h"
#include "base/draw/draw.h"
#include "base/file/file.h"
#include "base/json.h"
#include "epdlab/script.h"
#include "monitor/monitor.h"

#define PAGE_NAME "report.html"
#define RESULT_NAME "result.json"
#define NUMBER "[0-9][0-9][0-9][0-9]"

static bool is_result(const char *name)
{
    static const char *const patterns[] = {PAGE_NAME,           RESULT_NAME,
                                           "trace.vcd",         "final.png",
                                           "difference.png",    "refresh-" NUMBER ".png",
                                           "lut-" NUMBER ".lut"};

    for (size_t i = 0; i < EPD_COUNT(patterns); i++)
        if (fnmatch(patterns[i], name, 0) == 0)
            return true;
    return false;
}

/* All of them go, or a longer run's last pictures would pass for this one's. */
static epd_status clear_file(const char *folder, const char *name, epd_file_mode mode,
                             epd_error *err)
{
    char path[EPD_PATH_SIZE];

    if (!is_result(name))
        return EPD_OK;
    EPD_TRY(epd_path_join(path, folder, name, err));
    if (mode != EPD_FILE_REPLACE)
        return EPD_FAIL(
            err, EPD_ERR_INPUT,
            "%s is the result of an earlier run: choose another folder, or pass --force "
            "to replace those results",
            path);
    return unlink(path) == 0 ? EPD_OK : epd_fail_errno(err, errno, "remove", path);
}

epd_status epd_monitor_clear_folder(const char *folder, epd_file_mode mode, epd_error *err)
{
    char path[EPD_PATH_SIZE];
    epd_status status = EPD_OK;

    EPD_TRY(epd_folder_make(folder, err));
    EPD_TRY(epd_path_join(path, folder, PAGE_NAME, err));
    EPD_TRY(epd_file_check_writable(path, EPD_FILE_REPLACE, err));

    json_t *names = epd_folder_names(folder, true, err);
    if (!names)
        return err->status;
    for (size_t i = 0; status == EPD_OK && i < json_array_size(names); i++)
        status = clear_file(folder, json_string_value(json_array_get(names, i)), mode, err);
    json_decref(names);
    return status;
}

json_t *epd_monitor_save_picture(epd_monitor *monitor, const char *name)
{
    char path[EPD_PATH_SIZE];
    epd_error *err = &monitor->failure;

    if (!*monitor->out || err->status != EPD_OK ||
        epd_path_join(path, monitor->out, name, err) != EPD_OK ||
        epd_png_write(path, monitor->rgb, monitor->width, monitor->height, EPD_FILE_KEEP, err) !=
            EPD_OK)
        return json_null();
    return epd_json_string(path);
}

/* A bench opens nothing until it is asked to, and this script never asks. */
static epd_status save_page(const epd_monitor *monitor, epd_error *err)
{
    const epd_script_options options = {.out = monitor->out, .request = monitor->result};
    char script[EPD_PATH_SIZE];
    epd_error ignored;

    EPD_TRY(epd_path_shipped(script, "scripts/verbs/driver_report.lua", err));
    epd_bench *bench = epd_bench_new(&(epd_bench_options){.sim = true}, NULL, err);
    if (!bench)
        return err->status;

    epd_status status = epd_script_run(bench, script, &options, NULL, NULL, err);
    epd_bench_close(bench, &ignored);
    return status;
}

epd_status epd_monitor_save_result(epd_monitor *monitor, epd_error *err)
{
    char path[EPD_PATH_SIZE];

    EPD_TRY(epd_path_join(path, monitor->out, PAGE_NAME, err));
    epd_monitor_set(monitor, monitor->result, "report", epd_json_string(path));
    EPD_TRY(epd_path_join(path, monitor->out, RESULT_NAME, err));
    EPD_TRY(epd_json_save(monitor->result, path, EPD_FILE_KEEP, err));
    return save_page(monitor, err);
}
