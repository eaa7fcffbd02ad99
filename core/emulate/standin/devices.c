/* Carries a system call on a device to the server, with all that its pointers lead to. */
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/spi/spidev.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>

#include "emulate/standin/standin.h"

#define MAX_TRANSFERS (_IOC_SIZEMASK / sizeof(struct spi_ioc_transfer))

static standin_call call_on(int file, emulate_kind kind, size_t number)
{
    return (standin_call){.request = {.kind = kind, .file = file, .number = (uint32_t)number}};
}

static int post_or_ask(standin_call *call, uint64_t key, size_t zeroed_count)
{
    int result;

    key = standin_hash(key + 1, &call->request, sizeof call->request);
    if (!standin_post(key, call, &result)) {
        result = standin_ask(call);
        standin_remember(key, call);
        return result;
    }
    for (size_t i = 1; i < zeroed_count; i++)
        memset(call->in[i].iov_base, 0, call->in[i].iov_len);
    return result;
}

/* A message that is too long goes without its bytes, for the server to refuse. */
static int send_message(standin_call *call, struct spi_ioc_transfer *transfers, size_t size)
{
    struct iovec out[MAX_TRANSFERS + 2] = {{0}, {transfers, size}}, in[MAX_TRANSFERS + 1];
    size_t out_count = 2, in_count = 1;
    uint64_t sent = 0, key = 0;

    if (size && !transfers)
        return standin_fail(EFAULT);
    for (size_t i = 0; i < size / sizeof *transfers; i++) {
        const struct spi_ioc_transfer *transfer = &transfers[i];
        struct spi_ioc_transfer shape = *transfer;

        shape.tx_buf = shape.tx_buf != 0;
        shape.rx_buf = shape.rx_buf != 0;
        key = standin_hash(key + 1, &shape, sizeof shape);
        if (transfer->tx_buf && (sent += transfer->len) <= EMULATE_MAX_BYTES)
            out[out_count++] = (struct iovec){(void *)(uintptr_t)transfer->tx_buf, transfer->len};
        if (transfer->rx_buf)
            in[in_count++] = (struct iovec){(void *)(uintptr_t)transfer->rx_buf,
                                            EPD_MIN(transfer->len, EMULATE_MAX_BYTES)};
    }
    standin_call whole = {call->request, {0}, out, in, out_count, in_count};
    return post_or_ask(&whole, key, in_count);
}

int standin_ioctl(int file, unsigned request, void *argument)
{
    standin_call call = call_on(file, EMULATE_IOCTL, request);
    size_t size = _IOC_SIZE(request);

    if (_IOC_TYPE(request) == SPI_IOC_MAGIC && _IOC_NR(request) == 0)
        return send_message(&call, argument, size);
    if (size && !argument)
        return standin_fail(EFAULT);
    call.out = (struct iovec[]){{0}, {argument, _IOC_DIR(request) & _IOC_WRITE ? size : 0}};
    call.in = (struct iovec[]){{0}, {argument, _IOC_DIR(request) & _IOC_READ ? size : 0}};
    call.out_count = call.in_count = 2;
    /* In uAPI v1 no value is wrong, and the unused ones may be anything. */
    int result = post_or_ask(&call,
                             request == GPIOHANDLE_SET_LINE_VALUES_IOCTL
                                 ? 0
                                 : standin_hash(1, argument, call.out[1].iov_len),
                             0);
    if (result < 0 || call.reply.count == 0)
        return result;
    if (call.descriptor < 0)
        return standin_fail(EMFILE);
    memcpy((char *)argument + call.reply.count, &call.descriptor, sizeof(int));
    return result;
}

int standin_read(int file, int descriptor, void *bytes, size_t size)
{
    size = EPD_MIN(size, EMULATE_MAX_BYTES + 1);
    for (;;) {
        standin_call call = call_on(file, EMULATE_READ, size);
        int result = standin_exchange(&call, NULL, 0, bytes, size);
        char mark;

        if (call.reply.unready)
            recv(descriptor, &mark, 1, MSG_DONTWAIT);
        if (result >= 0 || errno != EAGAIN || (fcntl(descriptor, F_GETFL) & O_NONBLOCK))
            return result;
        /* Unlike poll(), this starts again after a handler with SA_RESTART, as read() does. */
        if (recv(descriptor, &mark, 1, MSG_PEEK) < 0)
            return -1;
    }
}

int standin_write(int file, const void *bytes, size_t size)
{
    size = EPD_MIN(size, EMULATE_MAX_BYTES + 1);
    standin_call call = call_on(file, EMULATE_WRITE, size);

    call.out = (struct iovec[]){{0}, {(void *)(uintptr_t)bytes, size}};
    call.out_count = 2;
    return post_or_ask(&call, 0, 0);
}

int standin_lock(int file, int operation)
{
    for (;;) {
        standin_call call = call_on(file, EMULATE_LOCK, (size_t)(operation & ~LOCK_NB));
        int result = standin_ask(&call);

        if (result == 0 || errno != EWOULDBLOCK || (operation & LOCK_NB))
            return result;
        if (standin_sleep_until(standin_now() + 10 * EPD_NS_PER_MS) != 0)
            return standin_fail(EINTR);
    }
}
