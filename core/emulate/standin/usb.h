/* A libusb whose only devices are the server's FTDI adapters. */
#ifndef EPD_STANDIN_USB_H
#define EPD_STANDIN_USB_H

#pragma GCC visibility push(default)
#include <libusb.h>
#pragma GCC visibility pop

#include "emulate/standin/standin.h"

struct libusb_device {
    emulate_usb_device about;
};

struct libusb_device_handle {
    libusb_device *device;
    int descriptor, file;
    bool auto_detach;
};

/* A result of the server as libusb gives it. */
int standin_usb_result(int result);

#endif
