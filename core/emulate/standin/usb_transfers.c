/* Transfers: blocking ones, and, for one thread, asynchronous ones. */
#include <stdlib.h>

#include "emulate/standin/usb.h"

#define MAX_PENDING 64

/* What a timeout of 0 gets. In virtual time an endless wait would only hang the program. */
#define FOR_EVER_MS 3600000

static struct {
    struct libusb_transfer *transfer;
    int64_t deadline;
    bool cancelled;
} pending[MAX_PENDING];

static int64_t ns_of(unsigned timeout_ms)
{
    return (timeout_ms ? timeout_ms : FOR_EVER_MS) * EPD_NS_PER_MS;
}

int libusb_control_transfer(libusb_device_handle *handle, uint8_t type, uint8_t request,
                            uint16_t value, uint16_t index, unsigned char *data, uint16_t length,
                            unsigned timeout)
{
    const emulate_usb_setup setup = {type, request, value, index, length};
    standin_call call = {.request = {.kind = EMULATE_USB_CONTROL, .file = handle->file}};

    return standin_usb_result(standin_exchange(&call, &setup, sizeof setup, data,
                                               type & LIBUSB_ENDPOINT_IN ? length : 0));
}

int libusb_bulk_transfer(libusb_device_handle *handle, unsigned char endpoint, unsigned char *data,
                         int length, int *actual_length, unsigned timeout)
{
    bool in = (endpoint & LIBUSB_ENDPOINT_IN) != 0;
    int done = 0, moved = 0, result = 0;

    if (length < 0)
        return LIBUSB_ERROR_INVALID_PARAM;
    do {
        uint32_t size = (uint32_t)EPD_MIN(length - done, EMULATE_MAX_BYTES);
        standin_call call = {.request = {.kind = EMULATE_USB_BULK,
                                         .file = handle->file,
                                         .number = endpoint,
                                         .value = size,
                                         .time = ns_of(timeout)}};

        result = in ? standin_exchange(&call, NULL, 0, data + done, size)
                    : standin_exchange(&call, data + done, size, NULL, 0);
        done += moved = call.reply.count;
    } while (result == 0 && moved == EMULATE_MAX_BYTES && done < length);
    if (actual_length)
        *actual_length = done;
    return standin_usb_result(result);
}

struct libusb_transfer *libusb_alloc_transfer(int iso_packets)
{
    return iso_packets ? NULL : calloc(1, sizeof(struct libusb_transfer));
}

void libusb_free_transfer(struct libusb_transfer *transfer)
{
    if (transfer && (transfer->flags & LIBUSB_TRANSFER_FREE_BUFFER))
        free(transfer->buffer);
    free(transfer);
}

static size_t place_of(const struct libusb_transfer *transfer)
{
    size_t place = 0;
    while (place < MAX_PENDING && pending[place].transfer != transfer)
        place++;
    return place;
}

int libusb_submit_transfer(struct libusb_transfer *transfer)
{
    size_t place = place_of(NULL);
    if (transfer->type != LIBUSB_TRANSFER_TYPE_BULK)
        return LIBUSB_ERROR_NOT_SUPPORTED;
    if (place == MAX_PENDING || place_of(transfer) < MAX_PENDING)
        return LIBUSB_ERROR_BUSY;
    transfer->actual_length = 0;
    pending[place].transfer = transfer;
    pending[place].deadline = standin_now() + ns_of(transfer->timeout);
    pending[place].cancelled = false;
    return LIBUSB_SUCCESS;
}

int libusb_cancel_transfer(struct libusb_transfer *transfer)
{
    size_t place = place_of(transfer);
    if (place == MAX_PENDING)
        return LIBUSB_ERROR_NOT_FOUND;
    pending[place].cancelled = true;
    return LIBUSB_SUCCESS;
}

/* Gives a transfer a millisecond, so that the two directions overlap. True once it is over. */
static bool take_turn(size_t place)
{
    struct libusb_transfer *transfer = pending[place].transfer;
    int count = 0;

    transfer->status = LIBUSB_TRANSFER_CANCELLED;
    if (pending[place].cancelled)
        return true;
    int result = libusb_bulk_transfer(transfer->dev_handle, transfer->endpoint,
                                      transfer->buffer + transfer->actual_length,
                                      transfer->length - transfer->actual_length, &count, 1);
    transfer->actual_length += count;
    if (result != LIBUSB_ERROR_TIMEOUT) {
        transfer->status = result ? LIBUSB_TRANSFER_NO_DEVICE : LIBUSB_TRANSFER_COMPLETED;
        if (result == LIBUSB_ERROR_IO)
            transfer->status = LIBUSB_TRANSFER_ERROR;
        return true;
    }
    transfer->status = LIBUSB_TRANSFER_TIMED_OUT;
    return standin_now() >= pending[place].deadline;
}

int libusb_handle_events(libusb_context *context)
{
    for (size_t place = 0; place < MAX_PENDING; place++) {
        struct libusb_transfer *transfer = pending[place].transfer;
        if (!transfer || !take_turn(place))
            continue;
        bool is_ours = (transfer->flags & LIBUSB_TRANSFER_FREE_TRANSFER) != 0;
        pending[place].transfer = NULL;
        if (transfer->callback)
            transfer->callback(transfer);
        if (is_ours)
            libusb_free_transfer(transfer);
    }
    return LIBUSB_SUCCESS;
}

/* cppcheck-suppress constParameter */
int libusb_handle_events_completed(libusb_context *context, int *completed)
{
    return completed && *completed ? LIBUSB_SUCCESS : libusb_handle_events(context);
}

int libusb_handle_events_timeout(libusb_context *context, struct timeval *timeout)
{
    return libusb_handle_events(context);
}

int libusb_handle_events_timeout_completed(libusb_context *context, struct timeval *timeout,
                                           int *completed)
{
    return libusb_handle_events_completed(context, completed);
}
