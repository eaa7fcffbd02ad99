/* Finds the adapters on USB. */
#ifndef EPD_BUS_ADAPTER_SCAN_H
#define EPD_BUS_ADAPTER_SCAN_H

#include <ftdi.h>

#include "bus/mpsse/device_spec.h"

#define EPD_PERMISSION_CURE                                                                        \
    "install the udev rule from share/epdlab/fixtures into /etc/udev/rules.d, then plug the "      \
    "adapter in again (docs/wiring.md)"

typedef struct {
    const char *name;
    const char *url_name;
    uint16_t release; /* bcdDevice, which tells the chips apart whatever their EEPROM says */
    size_t fifo_bytes;
    int channels; /* with an MPSSE engine */
    bool has_high_pins, has_open_drain;
} epd_adapter_model;

typedef struct {
    struct libusb_device *device;
    const epd_adapter_model *model;
    int vendor, product, bus, address;
    char serial[EPD_SERIAL_SIZE];
    char description[64];
    bool denied; /* no permission, so the strings are unknown */
} epd_adapter;

#define EPD_MAX_ADAPTERS 64

typedef struct {
    struct ftdi_context *context;
    struct ftdi_device_list *devices;
    epd_adapter adapters[EPD_MAX_ADAPTERS];
    size_t count;
    size_t without_engine; /* FTDI chips of other kinds */
} epd_adapter_scan;

/* Looks among FTDI's own USB ids, or at the ones that the spec gives. */
epd_adapter_scan *epd_adapter_scan_new(const epd_device_spec *spec, epd_error *err);
void epd_adapter_scan_free(epd_adapter_scan *scan);

/* The one adapter that the spec, which the user wrote as `text`, selects. */
const epd_adapter *epd_adapter_scan_select(const epd_adapter_scan *scan,
                                           const epd_device_spec *spec, const char *text,
                                           epd_error *err);

/* A URL that selects this channel again. */
void epd_adapter_url(const epd_adapter *adapter, int channel, char *url, size_t capacity);

#endif
