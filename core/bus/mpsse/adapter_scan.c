#include "bus/mpsse/adapter_scan.h"

#include <libusb.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "epdlab/adapter.h"

#define FTDI_VENDOR 0x0403
#define LIBFTDI_CANNOT_OPEN (-4)

static const epd_adapter_model models[] = {
    {"FT232H", "232h", 0x0900, 1024, 1, true, true},
    {"FT2232H", "2232h", 0x0700, 4096, 2, true, false},
    {"FT4232H", "4232h", 0x0800, 2048, 2, false, false},
};

static void add_device(epd_adapter_scan *scan, struct libusb_device *device)
{
    struct libusb_device_descriptor descriptor;
    const epd_adapter_model *model = NULL;

    if (scan->count == EPD_MAX_ADAPTERS || libusb_get_device_descriptor(device, &descriptor) != 0)
        return;
    for (size_t i = 0; i < EPD_COUNT(models); i++) {
        if (models[i].release == descriptor.bcdDevice)
            model = &models[i];
    }
    if (!model) {
        scan->without_engine++;
        return;
    }

    epd_adapter *adapter = &scan->adapters[scan->count++];
    *adapter = (epd_adapter){.device = device,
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

epd_adapter_scan *epd_adapter_scan_new(const epd_device_spec *spec, epd_error *err)
{
    epd_adapter_scan *scan = epd_alloc(1, sizeof *scan, err);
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
        epd_adapter_scan_free(scan);
        return NULL;
    }
    for (const struct ftdi_device_list *item = scan->devices; item; item = item->next)
        add_device(scan, item->dev);
    return scan;
}

void epd_adapter_scan_free(epd_adapter_scan *scan)
{
    if (!scan)
        return;
    ftdi_list_free(&scan->devices);
    if (scan->context)
        ftdi_free(scan->context);
    free(scan);
}

void epd_adapter_url(const epd_adapter *adapter, int channel, char *url, size_t capacity)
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

static bool matches(const epd_adapter *adapter, const epd_device_spec *spec)
{
    return (spec->vendor == EPD_ANY || spec->vendor == adapter->vendor) &&
           (spec->bus == EPD_ANY ||
            (spec->bus == adapter->bus && spec->address == adapter->address)) &&
           (!spec->serial[0] || strcmp(spec->serial, adapter->serial) == 0);
}

static void explain_absence(const epd_adapter_scan *scan, const char *text, epd_error *err)
{
    bool denied = false;

    for (size_t i = 0; i < scan->count; i++)
        denied |= scan->adapters[i].denied;
    if (denied)
        epd_error_set(err, EPD_ERR_DEVICE,
                      "no permission to ask the adapters which is '%s': " EPD_PERMISSION_CURE,
                      text);
    else if (text)
        epd_error_set(err, EPD_ERR_DEVICE,
                      "no adapter matches '%s': plug it in, or see `epdlab devices`", text);
    else
        epd_error_set(err, EPD_ERR_DEVICE,
                      "no FTDI adapter found%s: plug in an FT232H, FT2232H or FT4232H, or pass "
                      "--sim for the virtual bench",
                      scan->without_engine ? " but for chips without a high-speed MPSSE" : "");
}

const epd_adapter *epd_adapter_scan_select(const epd_adapter_scan *scan,
                                           const epd_device_spec *spec, const char *text,
                                           epd_error *err)
{
    const epd_adapter *chosen = NULL;
    int found = 0;

    for (size_t i = 0; i < scan->count; i++) {
        if (matches(&scan->adapters[i], spec) && found++ == EPD_MAX(spec->index, 0))
            chosen = &scan->adapters[i];
    }
    if (!chosen) {
        explain_absence(scan, text, err);
    } else if (found > 1 && spec->index == EPD_ANY) {
        char url[128];
        epd_adapter_url(chosen, spec->channel, url, sizeof url);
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

static json_t *channel_json(const epd_adapter *adapter, int channel)
{
    char url[128];

    epd_adapter_url(adapter, channel, url, sizeof url);
    return json_pack("{so ss ss so so ss?}", "device", epd_json_string(url), "adapter",
                     adapter->model->name, "channel", channel ? "B" : "A", "serial",
                     epd_json_string(adapter->serial[0] ? adapter->serial : NULL), "description",
                     epd_json_string(adapter->description[0] ? adapter->description : NULL),
                     "problem", adapter->denied ? "no permission: " EPD_PERMISSION_CURE : NULL);
}

json_t *epd_adapter_list(epd_error *err)
{
    const epd_device_spec any = {.vendor = EPD_ANY, .product = EPD_ANY};
    epd_adapter_scan *scan = epd_adapter_scan_new(&any, err);

    if (!scan)
        return NULL;

    json_t *list = json_array();
    bool whole = list != NULL;
    for (size_t i = 0; i < scan->count; i++) {
        for (int channel = 0; channel < scan->adapters[i].model->channels; channel++)
            whole &= json_array_append_new(list, channel_json(&scan->adapters[i], channel)) == 0;
    }
    epd_adapter_scan_free(scan);
    if (whole)
        return list;
    json_decref(list);
    epd_fail_memory(err);
    return NULL;
}
