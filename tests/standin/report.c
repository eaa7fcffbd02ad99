#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "standin.h"

static void complain(epd_status status, const epd_error *err)
{
    if (status != EPD_OK)
        fprintf(stderr, "stand-in libusb: %s\n", err->message);
}

static json_t *report_of(const libusb_device *device)
{
    epd_sim *sim = device->sim;
    epd_sim_history history = epd_sim_history_of(sim);

    return json_pack(
        "{s:s, s:I, s:I, s:f, s:{s:I, s:I, s:I, s:I, s:I, s:I, s:I}, s:b, s:b, s:I, s:o, s:b, s:b,"
        " s:I, s:f}",
        "serial", device->serial, "first_vpp_transfer",
        (json_int_t)(history.vpp_windows ? device->first_vpp_transfer : 0), "vpp_windows",
        (json_int_t)history.vpp_windows, "vpp_ms", history.vpp_ms, "usb", "transfers",
        (json_int_t)history.transfers, "writes", (json_int_t)device->writes, "reads",
        (json_int_t)device->reads, "empty_reads", (json_int_t)device->empty_reads, "controls",
        (json_int_t)device->controls, "bytes_out", (json_int_t)device->bytes_out, "bytes_in",
        (json_int_t)device->bytes_in, "high_voltage", epd_sim_high_voltage(sim), "vpp",
        epd_sim_vpp_on(sim), "violations", (json_int_t)epd_sim_violations(sim), "remarks",
        epd_sim_remarks_json(sim), "kernel_driver", !device->interfaces[0].driver_detached,
        "realtime", sim->settings.realtime, "shortest_clock_ns",
        (json_int_t)sim->panel.port.shortest_period_ns, "cpu_ms",
        (double)(standin.cpu_ns + standin_clock_cpu_ns()) / 1e6);
}

static epd_status write_report(const libusb_device *device, const char *path, epd_error *err)
{
    json_t *report = report_of(device);
    char *text = json_dumps(report, JSON_INDENT(2));
    epd_status status = text ? epd_file_write(path, text, strlen(text), EPD_FILE_REPLACE, err)
                             : epd_fail_memory(err);
    free(text);
    json_decref(report);
    return status;
}

void standin_write_results(libusb_device *device)
{
    char buffer[EPD_PATH_SIZE];
    epd_error err;

    standin_enter(device);
    sim_channel_drain(&device->sim->channel);
    complain(epd_sim_save(device->sim, &err), &err);
    const char *path = standin_path(buffer, "EPDLAB_STANDIN_PICTURE", device->number);
    if (path)
        complain(epd_sim_save_picture(device->sim, path, &err), &err);
    path = standin_path(buffer, "EPDLAB_STANDIN_REPORT", device->number);
    if (path)
        complain(write_report(device, path, &err), &err);
    standin_leave(device);
}
