/* The link to a real engine, through libftdi's blocking calls. Its asynchronous ones never return
 * when no reply comes. */
#include "bus/mpsse/adapter.h"

#include <limits.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/common.h"
#include "bus/mpsse/adapter_scan.h"

/* With libftdi's 4096, the engine could run dry between the parts of one batch. */
#define WRITE_CHUNK_BYTES 65536
/* Replies are pushed, so this only sets how long an empty read takes. */
#define LATENCY_MS 100

enum {
    LIBFTDI_CANNOT_OPEN = -4,
    LIBFTDI_CANNOT_CLAIM = -5,
};

typedef struct {
    epd_link link;
    epd_adapter_scan *scan;
    struct ftdi_context *context; /* the scan's */
} adapter_link;

static struct ftdi_context *context_of(epd_link *link)
{
    return ((adapter_link *)link)->context;
}

static epd_status fail_transfer(epd_link *link, const char *action, epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "cannot %s %s (%s): check that it is still plugged in, and its USB cable",
                    action, link->name, ftdi_get_error_string(context_of(link)));
}

static epd_status link_write(epd_link *link, const uint8_t *bytes, size_t count, epd_error *err)
{
    if (count > INT_MAX || ftdi_write_data(context_of(link), bytes, (int)count) != (int)count)
        return fail_transfer(link, "write to", err);
    return EPD_OK;
}

static epd_status link_read(epd_link *link, uint8_t *bytes, size_t capacity, size_t *count,
                            epd_error *err)
{
    int got = ftdi_read_data(context_of(link), bytes, (int)EPD_MIN(capacity, INT_MAX));

    *count = got > 0 ? (size_t)got : 0;
    return got < 0 ? fail_transfer(link, "read from", err) : EPD_OK;
}

static epd_status link_restart(epd_link *link, epd_error *err)
{
    struct ftdi_context *context = context_of(link);

    /* The first flush keeps queued commands from leaving as UART data, and no pin is an output
     * until the bus has chosen its level. */
    if (ftdi_tcioflush(context) < 0 || ftdi_set_bitmode(context, 0, BITMODE_RESET) < 0 ||
        ftdi_set_bitmode(context, 0, BITMODE_MPSSE) < 0 || ftdi_tcioflush(context) < 0)
        return fail_transfer(link, "start the engine of", err);
    return EPD_OK;
}

static int64_t link_now_ns(epd_link *link)
{
    (void)link;
    return epd_clock_now_ns();
}

static void link_sleep_ns(epd_link *link, int64_t duration_ns)
{
    (void)link;
    epd_clock_sleep_ns(duration_ns);
}

/* No bitmode reset here: it would let every pin, VPP enable included, float high. */
static void link_close(epd_link *link)
{
    adapter_link *self = (adapter_link *)link;

    if (self->context && self->context->usb_dev)
        ftdi_usb_close(self->context);
    epd_adapter_scan_free(self->scan);
    free(self);
}

static const epd_link_ops ops = {link_write,  link_read,     link_restart,
                                 link_now_ns, link_sleep_ns, link_close};

static void describe(epd_link *link, const epd_adapter *adapter, int channel)
{
    const char *suffix = adapter->model->channels == 1 ? "" : channel ? "/B" : "/A";

    if (adapter->serial[0])
        epd_format(link->name, sizeof link->name, "%s %s%s", adapter->model->name, adapter->serial,
                   suffix);
    else
        epd_format(link->name, sizeof link->name, "%s d:%d/%d%s", adapter->model->name,
                   adapter->bus, adapter->address, suffix);
    link->fifo_bytes = adapter->model->fifo_bytes;
    link->has_high_pins = adapter->model->has_high_pins;
    link->has_open_drain = adapter->model->has_open_drain;
}

static epd_status open_channel(adapter_link *self, const epd_adapter *adapter, int channel,
                               epd_error *err)
{
    struct ftdi_context *context = self->context;

    describe(&self->link, adapter, channel);
    context->module_detach_mode = AUTO_DETACH_REATACH_SIO_MODULE;
    int outcome = ftdi_set_interface(context, channel ? INTERFACE_B : INTERFACE_A);
    if (outcome == 0)
        outcome = ftdi_usb_open_dev(context, adapter->device);

    if (outcome == LIBFTDI_CANNOT_OPEN)
        return EPD_FAIL(err, EPD_ERR_DEVICE, "no permission to open %s: " EPD_PERMISSION_CURE,
                        self->link.name);
    if (outcome == LIBFTDI_CANNOT_CLAIM)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "%s is in use: close the other program or serial terminal that has it",
                        self->link.name);
    if (outcome < 0 || ftdi_write_data_set_chunksize(context, WRITE_CHUNK_BYTES) < 0 ||
        ftdi_set_latency_timer(context, LATENCY_MS) < 0)
        return fail_transfer(&self->link, "open", err);
    return EPD_OK;
}

static epd_link *open_device(const char *device, bool other_channel, epd_error *err)
{
    epd_device_spec spec;

    if (epd_device_spec_parse(device, &spec, err) != EPD_OK)
        return NULL;
    if (other_channel)
        spec.channel = !spec.channel;
    adapter_link *self = epd_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->link.ops = &ops;
    self->scan = epd_adapter_scan_new(&spec, err);
    if (!self->scan)
        goto close_link;
    self->context = self->scan->context;

    const epd_adapter *adapter = epd_adapter_scan_select(self->scan, &spec, device, err);
    if (!adapter || open_channel(self, adapter, spec.channel, err) != EPD_OK)
        goto close_link;
    return &self->link;

close_link:
    link_close(&self->link);
    return NULL;
}

epd_link *epd_adapter_open(const char *device, epd_error *err)
{
    return open_device(device, false, err);
}

const char *epd_adapter_library_version(void)
{
    return ftdi_get_library_version().version_str;
}

typedef struct {
    const epd_adapter_model *model;
    int bus, address, channel;
} usb_place;

/* Opens nothing. */
static epd_status locate(const char *device, usb_place *place, epd_error *err)
{
    epd_device_spec spec;

    EPD_TRY(epd_device_spec_parse(device, &spec, err));
    epd_adapter_scan *scan = epd_adapter_scan_new(&spec, err);
    const epd_adapter *adapter = scan ? epd_adapter_scan_select(scan, &spec, device, err) : NULL;
    if (adapter)
        *place = (usb_place){adapter->model, adapter->bus, adapter->address, spec.channel};
    epd_adapter_scan_free(scan);
    return adapter ? EPD_OK : err->status;
}

static epd_status check_beside(const char *panel_device, const char *device, epd_error *err)
{
    usb_place panel = {0}, other = {0};
    epd_status found = locate(panel_device, &panel, err);

    if (!device && panel.model && panel.model->channels < 2)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "an %s has no second channel for the sensor: wire it to a second adapter, "
                        "and name that from `epdlab devices`, as --meter opt4048:DEVICE",
                        panel.model->name);
    if (!device)
        return found;
    EPD_TRY(locate(device, &other, err));
    if (found == EPD_OK && panel.bus == other.bus && panel.address == other.address &&
        panel.channel == other.channel)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "'%.100s' is the panel's own channel: the sensor needs the other channel, "
                        "or a second adapter",
                        device);
    return EPD_OK;
}

epd_link *epd_adapter_open_beside(const char *panel_device, const char *device, epd_error *err)
{
    if (check_beside(panel_device, device, err) != EPD_OK)
        return NULL;
    return open_device(device ? device : panel_device, !device, err);
}
