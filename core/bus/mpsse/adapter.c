/* FTDI adapters: finding them on USB, and the link to one, through libftdi's blocking calls. Its
 * asynchronous ones never return when no reply comes. */
#include "bus/mpsse/adapter.h"

#include <ftdi.h>
#include <libusb.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/common.h"
#include "base/json.h"

#define FTDI_VENDOR 0x0403
#define MAX_ADAPTERS 64
/* With libftdi's 4096, the engine could run dry between the parts of one batch. */
#define WRITE_CHUNK_BYTES 65536
/* Replies are pushed, so this only sets how long an empty read takes. */
#define LATENCY_MS 100
#define PERMISSION_ADVICE                                                                          \
    "install the udev rule from share/epdlab/fixtures into /etc/udev/rules.d, then plug the "      \
    "adapter in again (docs/wiring.md)"

enum {
    LIBFTDI_CANNOT_OPEN = -4,
    LIBFTDI_CANNOT_CLAIM = -5,
};

typedef struct {
    const char *name;
    const char *url_name;
    uint16_t release; /* bcdDevice, which tells the chips apart whatever their EEPROM says */
    size_t fifo_bytes;
    int channels; /* with an MPSSE engine */
    bool has_high_pins, has_open_drain;
} adapter_model;

typedef struct {
    struct libusb_device *device;
    const adapter_model *model;
    int vendor, product, bus, address;
    char serial[EPD_SERIAL_SIZE];
    char description[64];
    bool denied; /* no permission, so the strings are unknown */
} usb_adapter;

typedef struct {
    struct ftdi_context *context;
    struct ftdi_device_list *devices;
    usb_adapter adapters[MAX_ADAPTERS];
    size_t count;
    size_t without_engine; /* FTDI chips of other kinds */
} usb_scan;

static const adapter_model models[] = {
    {"FT232H", "232h", 0x0900, 1024, 1, true, true},
    {"FT2232H", "2232h", 0x0700, 4096, 2, true, false},
    {"FT4232H", "4232h", 0x0800, 2048, 2, false, false},
};

static void add_device(usb_scan *scan, struct libusb_device *device)
{
    struct libusb_device_descriptor descriptor;
    const adapter_model *model = NULL;

    if (scan->count == MAX_ADAPTERS || libusb_get_device_descriptor(device, &descriptor) != 0)
        return;
    for (size_t i = 0; i < EPD_COUNT(models); i++) {
        if (models[i].release == descriptor.bcdDevice)
            model = &models[i];
    }
    if (!model) {
        scan->without_engine++;
        return;
    }

    usb_adapter *adapter = &scan->adapters[scan->count++];
    *adapter = (usb_adapter){.device = device,
                             .model = model,
                             .vendor = descriptor.idVendor,
                             .product = descriptor.idProduct,
                             .bus = libusb_get_bus_number(device),
                             .address = libusb_get_device_address(device)};
    /* A board without an EEPROM has no serial, and asking for it would fail the whole call. */
    adapter->denied = ftdi_usb_get_strings(scan->context, device, NULL, 0,
                                           descriptor.iProduct ? adapter->description : NULL,
                                           sizeof adapter->description,
                                           descriptor.iSerialNumber ? adapter->serial : NULL,
                                           sizeof adapter->serial) == LIBFTDI_CANNOT_OPEN;
}

static void free_scan(usb_scan *scan)
{
    if (!scan)
        return;
    ftdi_list_free(&scan->devices);
    if (scan->context)
        ftdi_free(scan->context);
    free(scan);
}

/* Looks among FTDI's own USB ids, or at the ones that the spec gives. */
static usb_scan *new_scan(const epd_device_spec *spec, epd_error *err)
{
    usb_scan *scan = epd_alloc(1, sizeof *scan, err);
    bool has_ids = spec->product != EPD_ANY;
    int vendor = spec->vendor == EPD_ANY ? FTDI_VENDOR : spec->vendor;

    if (!scan)
        return NULL;
    /* This fails on a host without USB, which has no adapters either. */
    scan->context = ftdi_new();
    if (scan->context && ftdi_usb_find_all(scan->context, &scan->devices, has_ids ? vendor : 0,
                                           has_ids ? spec->product : 0) < 0) {
        epd_error_set(err, EPD_ERR_DEVICE, "cannot list USB devices (%s): check that lsusb works",
                      ftdi_get_error_string(scan->context));
        free_scan(scan);
        return NULL;
    }
    for (const struct ftdi_device_list *item = scan->devices; item; item = item->next)
        add_device(scan, item->dev);
    return scan;
}

/* A URL that selects this channel again. */
static void format_url(const usb_adapter *adapter, int channel, char *url, size_t capacity)
{
    char ids[32];

    if (adapter->vendor == FTDI_VENDOR && adapter->product >> 4 == 0x601)
        epd_format(ids, sizeof ids, "ftdi:%s", adapter->model->url_name);
    else
        epd_format(ids, sizeof ids, "0x%04x:0x%04x", (unsigned)adapter->vendor,
                   (unsigned)adapter->product);
    if (strlen(adapter->serial) > 2 && !strpbrk(adapter->serial, ":/ "))
        epd_format(url, capacity, "ftdi://%s:%s/%d", ids, adapter->serial, channel + 1);
    else
        epd_format(url, capacity, "ftdi://%s:%x:%x/%d", ids, (unsigned)adapter->bus,
                   (unsigned)adapter->address, channel + 1);
}

static bool matches(const usb_adapter *adapter, const epd_device_spec *spec)
{
    return (spec->vendor == EPD_ANY || spec->vendor == adapter->vendor) &&
           (spec->bus == EPD_ANY ||
            (spec->bus == adapter->bus && spec->address == adapter->address)) &&
           (!spec->serial[0] || strcmp(spec->serial, adapter->serial) == 0);
}

static void explain_absence(const usb_scan *scan, const char *text, epd_error *err)
{
    bool denied = false;

    for (size_t i = 0; i < scan->count; i++)
        denied |= scan->adapters[i].denied;
    if (denied)
        epd_error_set(err, EPD_ERR_DEVICE,
                      "no permission to ask the adapters which is '%s': " PERMISSION_ADVICE, text);
    else if (text)
        epd_error_set(err, EPD_ERR_DEVICE,
                      "no adapter matches '%s': plug it in, or see `epdlab devices`", text);
    else
        epd_error_set(err, EPD_ERR_DEVICE,
                      "no FTDI adapter found%s: plug in an FT232H, FT2232H or FT4232H, or pass "
                      "--board for a HAT on this Raspberry Pi, or --sim for the virtual bench",
                      scan->without_engine ? " but for chips without a high-speed MPSSE" : "");
}

/* The one adapter that the spec, which the user wrote as `text`, selects. */
static const usb_adapter *select_adapter(const usb_scan *scan, const epd_device_spec *spec,
                                         const char *text, epd_error *err)
{
    const usb_adapter *chosen = NULL;
    int found = 0;

    for (size_t i = 0; i < scan->count; i++) {
        if (matches(&scan->adapters[i], spec) && found++ == EPD_MAX(spec->index, 0))
            chosen = &scan->adapters[i];
    }
    if (!chosen) {
        explain_absence(scan, text, err);
    } else if (found > 1 && spec->index == EPD_ANY) {
        char url[128];
        format_url(chosen, spec->channel, url, sizeof url);
        epd_error_set(
            err, EPD_ERR_INPUT,
            "%d adapters are plugged in: choose one from `epdlab devices`, as --device %s", found,
            url);
    } else if (spec->channel >= chosen->model->channels) {
        epd_error_set(err, EPD_ERR_INPUT, "an %s has no channel %c: use channel A (1)",
                      chosen->model->name, 'A' + spec->channel);
    } else {
        return chosen;
    }
    return NULL;
}

static json_t *channel_json(const usb_adapter *adapter, int channel)
{
    char url[128];

    format_url(adapter, channel, url, sizeof url);
    return json_pack("{so ss ss so so ss?}", "device", epd_json_string(url), "adapter",
                     adapter->model->name, "channel", channel ? "B" : "A", "serial",
                     epd_json_string(adapter->serial[0] ? adapter->serial : NULL), "description",
                     epd_json_string(adapter->description[0] ? adapter->description : NULL),
                     "problem", adapter->denied ? "no permission: " PERMISSION_ADVICE : NULL);
}

json_t *epd_adapter_list(epd_error *err)
{
    const epd_device_spec any = {.vendor = EPD_ANY, .product = EPD_ANY};
    usb_scan *scan = new_scan(&any, err);

    if (!scan)
        return NULL;

    json_t *list = json_array();
    for (size_t i = 0; i < scan->count; i++) {
        for (int channel = 0; channel < scan->adapters[i].model->channels; channel++)
            list = epd_json_append(list, channel_json(&scan->adapters[i], channel));
    }
    free_scan(scan);
    if (!list)
        epd_fail_memory(err);
    return list;
}

typedef struct {
    epd_link link;
    usb_scan *scan;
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
    free_scan(self->scan);
    free(self);
}

static const epd_link_ops ops = {link_write,  link_read,     link_restart,
                                 link_now_ns, link_sleep_ns, link_close};

static void describe(epd_link *link, const usb_adapter *adapter, int channel)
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

static epd_status open_channel(adapter_link *self, const usb_adapter *adapter, int channel,
                               epd_error *err)
{
    struct ftdi_context *context = self->context;

    describe(&self->link, adapter, channel);
    context->module_detach_mode = AUTO_DETACH_REATACH_SIO_MODULE;
    int outcome = ftdi_set_interface(context, channel ? INTERFACE_B : INTERFACE_A);
    if (outcome == 0)
        outcome = ftdi_usb_open_dev(context, adapter->device);

    if (outcome == LIBFTDI_CANNOT_OPEN)
        return EPD_FAIL(err, EPD_ERR_DEVICE, "no permission to open %s: " PERMISSION_ADVICE,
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
    self->scan = new_scan(&spec, err);
    if (!self->scan)
        goto close_link;
    self->context = self->scan->context;

    const usb_adapter *adapter = select_adapter(self->scan, &spec, device, err);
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
    const adapter_model *model;
    int bus, address, channel;
} usb_place;

/* Opens nothing. */
static epd_status locate(const char *device, usb_place *place, epd_error *err)
{
    epd_device_spec spec;

    EPD_TRY(epd_device_spec_parse(device, &spec, err));
    usb_scan *scan = new_scan(&spec, err);
    const usb_adapter *adapter = scan ? select_adapter(scan, &spec, device, err) : NULL;
    if (adapter)
        *place = (usb_place){adapter->model, adapter->bus, adapter->address, spec.channel};
    free_scan(scan);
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
