/* Carries a system call on a device to the server, with all that its pointers lead to. */
#include <errno.h>
#include <fcntl.h>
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

/* A message that is too long goes without its bytes, for the server to refuse. */
static int send_message(standin_call *call, struct spi_ioc_transfer *transfers, size_t size)
{
    struct iovec out[MAX_TRANSFERS + 2] = {{0}, {transfers, size}}, in[MAX_TRANSFERS + 1];
    size_t out_count = 2, in_count = 1;
    uint64_t sent = 0;

    if (size && !transfers)
        return standin_fail(EFAULT);
    for (size_t i = 0; i < size / sizeof *transfers; i++) {
        const struct spi_ioc_transfer *transfer = &transfers[i];

        if (transfer->tx_buf && (sent += transfer->len) <= EMULATE_MAX_BYTES)
            out[out_count++] = (struct iovec){(void *)(uintptr_t)transfer->tx_buf, transfer->len};
        if (transfer->rx_buf)
            in[in_count++] = (struct iovec){(void *)(uintptr_t)transfer->rx_buf,
                                            EPD_MIN(transfer->len, EMULATE_MAX_BYTES)};
    }
    standin_call whole = {call->request, {0}, out, in, out_count, in_count};
    return standin_ask(&whole);
}

int standin_ioctl(int file, unsigned request, void *argument)
{
    standin_call call = call_on(file, EMULATE_IOCTL, request);
    size_t size = _IOC_SIZE(request);

    if (_IOC_TYPE(request) == SPI_IOC_MAGIC && _IOC_NR(request) == 0)
        return send_message(&call, argument, size);
    if (size && !argument)
        return standin_fail(EFAULT);
    int result = standin_exchange(&call, argument, _IOC_DIR(request) & _IOC_WRITE ? size : 0,
                                  argument, _IOC_DIR(request) & _IOC_READ ? size : 0);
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
    standin_call call = call_on(file, EMULATE_WRITE, 0);

    return standin_exchange(&call, bytes, EPD_MIN(size, EMULATE_MAX_BYTES + 1), NULL, 0);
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
