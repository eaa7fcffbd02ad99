/* Finding, describing, opening and claiming. Devices last for ever, so references go uncounted. */
#include "emulate/standin/usb.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FTDI_VENDOR 0x0403
#define PACKET_BYTES 512

static libusb_device devices[EMULATE_MAX_ADAPTERS];
static pid_t user; /* the process that last started libusb */

static const struct {
    int code, number;
    const char *name, *text;
} errors[] = {
    {LIBUSB_ERROR_OTHER, 0, "LIBUSB_ERROR_OTHER", "Other error"},
    {LIBUSB_SUCCESS, 0, "LIBUSB_SUCCESS", "Success"},
    {LIBUSB_ERROR_IO, EIO, "LIBUSB_ERROR_IO", "Input/Output Error"},
    {LIBUSB_ERROR_INVALID_PARAM, EINVAL, "LIBUSB_ERROR_INVALID_PARAM", "Invalid parameter"},
    {LIBUSB_ERROR_ACCESS, EACCES, "LIBUSB_ERROR_ACCESS", "Access denied"},
    {LIBUSB_ERROR_NO_DEVICE, ENODEV, "LIBUSB_ERROR_NO_DEVICE", "No such device"},
    {LIBUSB_ERROR_NOT_FOUND, ENOENT, "LIBUSB_ERROR_NOT_FOUND", "Not found"},
    {LIBUSB_ERROR_BUSY, EBUSY, "LIBUSB_ERROR_BUSY", "Busy"},
    {LIBUSB_ERROR_TIMEOUT, ETIMEDOUT, "LIBUSB_ERROR_TIMEOUT", "Timed out"},
    {LIBUSB_ERROR_PIPE, EPIPE, "LIBUSB_ERROR_PIPE", "Request refused"},
    {LIBUSB_ERROR_NOT_SUPPORTED, 0, "LIBUSB_ERROR_NOT_SUPPORTED", "Not supported by the stand-in"},
};

int standin_usb_result(int result)
{
    size_t place = EPD_COUNT(errors) - 1;

    while (result < 0 && place > 0 && errors[place].number != errno)
        place--;
    return result < 0 ? errors[place].code : result;
}

static size_t place_of(int code)
{
    size_t place = EPD_COUNT(errors) - 1;
    while (place > 0 && errors[place].code != code)
        place--;
    return place;
}

const char *libusb_error_name(int code)
{
    return errors[place_of(code)].name;
}

const char *libusb_strerror(int code)
{
    return errors[place_of(code)].text;
}

const struct libusb_version *libusb_get_version(void)
{
    static const struct libusb_version version = {1, 0, 26, 0, "", "epdlab's stand-in"};
    return &version;
}

int libusb_init(libusb_context **context)
{
    user = getpid();
    if (context)
        *context = (libusb_context *)devices;
    return standin_shared() ? LIBUSB_SUCCESS : LIBUSB_ERROR_OTHER;
}

/* Since libusb 1.0.27. */
WRAPPER int libusb_init_with_options(libusb_context **context) __asm__("libusb_init_context");
int libusb_init_with_options(libusb_context **context)
{
    return libusb_init(context);
}

__attribute__((destructor)) static void say_goodbye(void)
{
    if (user == getpid())
        standin_ask(&(standin_call){.request.kind = EMULATE_USB_EXIT});
}

ssize_t libusb_get_device_list(libusb_context *context, libusb_device ***list)
{
    emulate_usb_device found[EMULATE_MAX_ADAPTERS];
    standin_call call = {.request.kind = EMULATE_USB_LIST};
    int count = standin_exchange(&call, NULL, 0, found, sizeof found);

    if (count < 0)
        return standin_usb_result(count);
    *list = calloc((size_t)count + 1, sizeof(libusb_device *));
    if (!*list)
        return LIBUSB_ERROR_NO_MEM;
    for (int i = 0; i < count; i++) {
        (*list)[i] = &devices[found[i].number - 1];
        (*list)[i]->about = found[i];
    }
    return count;
}

void libusb_free_device_list(libusb_device **list, int unref_devices)
{
    free(list);
}

libusb_device *libusb_ref_device(libusb_device *device)
{
    return device;
}

int libusb_get_device_descriptor(libusb_device *device, struct libusb_device_descriptor *descriptor)
{
    const emulate_usb_device *adapter = &device->about;
    *descriptor = (struct libusb_device_descriptor){.bLength = LIBUSB_DT_DEVICE_SIZE,
                                                    .bDescriptorType = LIBUSB_DT_DEVICE,
                                                    .bcdUSB = 0x0200,
                                                    .bMaxPacketSize0 = 64,
                                                    .idVendor = FTDI_VENDOR,
                                                    .idProduct = adapter->product_id,
                                                    .bcdDevice = adapter->release,
                                                    .iManufacturer = 1,
                                                    .iProduct = 2,
                                                    .iSerialNumber = 3,
                                                    .bNumConfigurations = 1};
    return LIBUSB_SUCCESS;
}

typedef struct {
    struct libusb_config_descriptor config;
    struct libusb_interface interfaces[EMULATE_MAX_INTERFACES];
    struct libusb_interface_descriptor settings[EMULATE_MAX_INTERFACES];
    struct libusb_endpoint_descriptor endpoints[EMULATE_MAX_INTERFACES][2];
} configuration;

static struct libusb_endpoint_descriptor bulk_endpoint(int address)
{
    return (struct libusb_endpoint_descriptor){.bLength = LIBUSB_DT_ENDPOINT_SIZE,
                                               .bDescriptorType = LIBUSB_DT_ENDPOINT,
                                               .bEndpointAddress = (uint8_t)address,
                                               .bmAttributes = LIBUSB_TRANSFER_TYPE_BULK,
                                               .wMaxPacketSize = PACKET_BYTES};
}

int libusb_get_config_descriptor(libusb_device *device, uint8_t index,
                                 struct libusb_config_descriptor **config)
{
    if (index != 0)
        return LIBUSB_ERROR_NOT_FOUND;
    configuration *all = calloc(1, sizeof *all);
    if (!all)
        return LIBUSB_ERROR_NO_MEM;
    for (int i = 0; i < device->about.interface_count; i++) {
        all->endpoints[i][0] = bulk_endpoint(0x81 + 2 * i);
        all->endpoints[i][1] = bulk_endpoint(0x02 + 2 * i);
        all->settings[i] =
            (struct libusb_interface_descriptor){.bLength = LIBUSB_DT_INTERFACE_SIZE,
                                                 .bDescriptorType = LIBUSB_DT_INTERFACE,
                                                 .bInterfaceNumber = (uint8_t)i,
                                                 .bNumEndpoints = 2,
                                                 .bInterfaceClass = LIBUSB_CLASS_VENDOR_SPEC,
                                                 .endpoint = all->endpoints[i]};
        all->interfaces[i] = (struct libusb_interface){&all->settings[i], 1};
    }
    all->config =
        (struct libusb_config_descriptor){.bLength = LIBUSB_DT_CONFIG_SIZE,
                                          .bDescriptorType = LIBUSB_DT_CONFIG,
                                          .bNumInterfaces = (uint8_t)device->about.interface_count,
                                          .bConfigurationValue = 1,
                                          .bmAttributes = 0x80,
                                          .MaxPower = 45,
                                          .interface = all->interfaces};
    *config = &all->config;
    return LIBUSB_SUCCESS;
}

int libusb_get_active_config_descriptor(libusb_device *device,
                                        struct libusb_config_descriptor **config)
{
    return libusb_get_config_descriptor(device, 0, config);
}

void libusb_free_config_descriptor(struct libusb_config_descriptor *config)
{
    free(config);
}

uint8_t libusb_get_device_address(libusb_device *device)
{
    return (uint8_t)(device->about.number + 1);
}

uint8_t libusb_get_port_number(libusb_device *device)
{
    return (uint8_t)device->about.number;
}

int libusb_get_port_numbers(libusb_device *device, uint8_t *numbers, int capacity)
{
    if (capacity < 1)
        return LIBUSB_ERROR_OVERFLOW;
    numbers[0] = libusb_get_port_number(device);
    return 1;
}

int libusb_open(libusb_device *device, libusb_device_handle **handle)
{
    standin_call call = {.request = {.kind = EMULATE_USB_OPEN, .number = device->about.number}};

    if (standin_ask(&call) < 0)
        return standin_usb_result(-1);
    *handle = malloc(sizeof **handle);
    if (!*handle) {
        close(call.descriptor);
        return LIBUSB_ERROR_NO_MEM;
    }
    **handle = (libusb_device_handle){device, call.descriptor, standin_file(call.descriptor)};
    return LIBUSB_SUCCESS;
}

libusb_device_handle *libusb_open_device_with_vid_pid(libusb_context *context, uint16_t vendor,
                                                      uint16_t product)
{
    libusb_device_handle *handle = NULL;
    libusb_device **list = NULL;
    ssize_t count = libusb_get_device_list(context, &list);

    for (ssize_t i = 0; list && i < count && !handle; i++) {
        if (vendor == FTDI_VENDOR && product == list[i]->about.product_id)
            libusb_open(list[i], &handle);
    }
    free(list);
    return handle;
}

void libusb_close(libusb_device_handle *handle)
{
    if (!handle)
        return;
    for (int i = 0; i < handle->device->about.interface_count; i++)
        libusb_release_interface(handle, i);
    close(handle->descriptor);
    free(handle);
}

int libusb_get_string_descriptor_ascii(libusb_device_handle *handle, uint8_t index,
                                       unsigned char *data, int length)
{
    const emulate_usb_device *about = &handle->device->about;
    const char *strings[] = {NULL, "FTDI", about->name, about->serial};

    if (index == 0 || index >= EPD_COUNT(strings) || length < 1)
        return LIBUSB_ERROR_INVALID_PARAM;
    snprintf((char *)data, (size_t)length, "%s", strings[index]);
    return (int)strlen((char *)data);
}

libusb_device *libusb_get_device(libusb_device_handle *handle)
{
    return handle->device;
}

int libusb_get_configuration(libusb_device_handle *handle, int *config)
{
    *config = 1;
    return LIBUSB_SUCCESS;
}

static int ask_interface(const libusb_device_handle *handle, emulate_kind kind, int number)
{
    standin_call call = {.request = {.kind = kind,
                                     .file = handle->file,
                                     .number = (uint32_t)number,
                                     .value = handle->auto_detach}};

    return standin_usb_result(standin_ask(&call));
}

int libusb_claim_interface(libusb_device_handle *handle, int number)
{
    return ask_interface(handle, EMULATE_USB_CLAIM, number);
}

int libusb_release_interface(libusb_device_handle *handle, int number)
{
    return ask_interface(handle, EMULATE_USB_RELEASE, number);
}

int libusb_kernel_driver_active(libusb_device_handle *handle, int number)
{
    return ask_interface(handle, EMULATE_USB_DRIVER, number);
}

int libusb_detach_kernel_driver(libusb_device_handle *handle, int number)
{
    return ask_interface(handle, EMULATE_USB_DETACH, number);
}

int libusb_attach_kernel_driver(libusb_device_handle *handle, int number)
{
    return ask_interface(handle, EMULATE_USB_ATTACH, number);
}

int libusb_set_auto_detach_kernel_driver(libusb_device_handle *handle, int enable)
{
    handle->auto_detach = enable != 0;
    return LIBUSB_SUCCESS;
}
