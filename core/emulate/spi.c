/* /dev/spidev0.0 and 0.1. */
#include <errno.h>
#include <linux/spi/spidev.h>
#include <string.h>

#include "base/clock.h"
#include "emulate/host.h"

/* Assumed: what the kernel adds before a message, and how long a pulse of CS lasts. */
#define MESSAGE_NS (10 * EPD_NS_PER_US)
#define CS_PULSE_NS (10 * EPD_NS_PER_US)

/* On arm64, spidev rounds each transfer of an ioctl up to this, and counts that against bufsiz. */
#define DMA_ALIGNMENT 128

#define MAX_DIVIDER 65534

static size_t word_bytes(unsigned bits)
{
    return bits <= 8 ? 1 : bits <= 16 ? 2 : 4;
}

static bool has_word_size(const emulate_host *host, unsigned bits)
{
    return bits <= 32 && (host->pi->word_sizes >> (bits - 1) & 1);
}

static int64_t period_ns(const emulate_host *host, uint32_t speed_hz)
{
    int64_t core = host->pi->core_hz, divider = (core + speed_hz - 1) / speed_hz;

    return EPD_MIN(divider + divider % 2, MAX_DIVIDER) * (EPD_NS_PER_S / core);
}

static void wait_ns(emulate_host *host, int64_t duration)
{
    emulate_header_advance(host, host->panel->now + duration);
}

/* Chip selects that are GPIOs, as the Pi's are, go on working under SPI_NO_CS. Their polarity is
 * the device tree's. */
static void select_device(emulate_host *host, int minor)
{
    host->selected = minor;
    for (int i = 0; i < 2 && !host->settings.gpio_cs; i++)
        host->lines[EMULATE_CE0 - i].high = i != minor;
    emulate_header_update(host);
}

static unsigned bits_of(const emulate_spi *device, const struct spi_ioc_transfer *transfer)
{
    return transfer->bits_per_word ? transfer->bits_per_word : device->bits;
}

static int check_message(const emulate_host *host, const emulate_call *call,
                         const struct spi_ioc_transfer *transfers, size_t count, size_t given)
{
    const emulate_spi *device = &host->spi[call->file->minor];
    uint64_t step = call->request.kind == EMULATE_IOCTL ? DMA_ALIGNMENT : 1;
    uint64_t sent = 0, received = 0, total = 0, bytes_out = 0;
    uint64_t limit = (uint64_t)host->settings.bufsiz;

    for (const struct spi_ioc_transfer *one = transfers; one < transfers + count; one++) {
        uint64_t aligned = (one->len + step - 1) / step * step;

        sent += one->tx_buf ? aligned : 0;
        received += one->rx_buf ? aligned : 0;
        bytes_out += one->tx_buf ? one->len : 0;
        total += one->len;
    }
    if (sent > limit || received > limit || total > 16 * EMULATE_MAX_BYTES)
        return -EMSGSIZE;
    for (const struct spi_ioc_transfer *one = transfers; one < transfers + count; one++) {
        unsigned bits = bits_of(device, one);

        if (!has_word_size(host, bits) || one->len % word_bytes(bits) != 0 || one->tx_nbits > 1 ||
            one->rx_nbits > 1 || ((device->mode & SPI_3WIRE) && one->tx_buf && one->rx_buf))
            return -EINVAL;
    }
    return bytes_out == given ? (int)total : -EFAULT;
}

/* Without bytes to send, the controller sends zeros, or on one wire lets go of it. */
static void run_transfer(emulate_host *host, const emulate_spi *device,
                         const struct spi_ioc_transfer *transfer, const uint8_t *out, uint8_t *in)
{
    unsigned bits = bits_of(device, transfer);
    int64_t period = period_ns(host, transfer->speed_hz ? transfer->speed_hz : device->speed_hz);
    bool lets_go = in && (device->mode & SPI_3WIRE);
    size_t size = word_bytes(bits);

    if (transfer->len > 0 && device == &host->spi[host->board.lines[EPD_LINE_CS] == EMULATE_CE1])
        emulate_header_check(host);
    for (size_t at = 0; at < transfer->len; at += size) {
        /* A word is in the host's order, which is lowest byte first. */
        for (size_t byte = size; byte-- > 0;) {
            unsigned count = bits > 8 * byte ? EPD_MIN(bits - 8 * (unsigned)byte, 8) : 0;
            int value = lets_go ? -1 : out ? out[at + byte] : 0;
            unsigned answer =
                count ? emulate_header_shift(host, value, count, period, device->mode, in) : 0;

            if (in)
                in[at + byte] = (uint8_t)answer;
        }
    }
    emulate_header_update(host);
    wait_ns(host, transfer->delay_usecs * EPD_NS_PER_US);
}

static int run_message(emulate_host *host, emulate_call *call,
                       const struct spi_ioc_transfer *transfers, size_t count, const uint8_t *out,
                       size_t out_size)
{
    int minor = (int)call->file->minor;
    const emulate_spi *device = &host->spi[minor];
    int total = check_message(host, call, transfers, count, out_size);

    if (total < 0 || count == 0)
        return total;
    call->is_predictable = true;
    host->clock_idles_high = device->mode & SPI_CPOL;
    select_device(host, host->selected == minor ? minor : -1);
    wait_ns(host, MESSAGE_NS);
    for (const struct spi_ioc_transfer *one = transfers; one < transfers + count; one++) {
        bool is_last = one == transfers + count - 1;

        select_device(host, minor);
        run_transfer(host, device, one, one->tx_buf ? out : NULL,
                     one->rx_buf ? call->answer + call->answer_size : NULL);
        call->is_predictable &= !one->rx_buf || !emulate_header_can_read(host, device->mode);
        out += one->tx_buf ? one->len : 0;
        call->answer_size += one->rx_buf ? one->len : 0;
        /* cs_change means a pulse within a message, and at its end that CS stays low. */
        if (is_last == !one->cs_change)
            select_device(host, -1);
        if (!is_last && one->cs_change)
            wait_ns(host, CS_PULSE_NS);
    }
    return total;
}

static int set_mode(emulate_host *host, emulate_spi *device, uint32_t mode)
{
    /* The kernel drops these with a warning. */
    mode &= ~(uint32_t)(SPI_TX_DUAL | SPI_TX_QUAD | SPI_RX_DUAL | SPI_RX_QUAD);
    if (mode & ~host->pi->spi_modes)
        return -EINVAL;
    /* For a chip select that is a GPIO, spidev neither obeys this bit nor gives it back. */
    device->mode = host->settings.gpio_cs ? mode : mode & ~(uint32_t)SPI_CS_HIGH;
    return 0;
}

/* Changing a setting lets go of CS. */
static int change_setting(emulate_host *host, emulate_spi *device, unsigned request, uint32_t value)
{
    int result = 0;

    switch (request) {
    case SPI_IOC_WR_MODE:
    case SPI_IOC_WR_MODE32:
        result = set_mode(host, device, value);
        break;
    case SPI_IOC_WR_LSB_FIRST:
        result = set_mode(host, device, device->mode | (value ? SPI_LSB_FIRST : 0));
        break;
    case SPI_IOC_WR_BITS_PER_WORD:
        if (value && !has_word_size(host, value))
            return -EINVAL;
        device->bits = value ? (uint8_t)value : 8;
        break;
    case SPI_IOC_WR_MAX_SPEED_HZ:
        if (value == 0)
            return -EINVAL;
        device->speed_hz = value;
        break;
    default:
        return -ENOTTY;
    }
    if (result == 0)
        select_device(host, -1);
    return result;
}

static int give(emulate_call *call, uint32_t value)
{
    call->answer_size = _IOC_SIZE(call->request.number);
    if (call->answer_size == 1)
        call->answer[0] = (uint8_t)value;
    else
        memcpy(call->answer, &value, sizeof value);
    return 0;
}

static int control(emulate_host *host, emulate_call *call)
{
    emulate_spi *device = &host->spi[call->file->minor];
    unsigned request = call->request.number;
    size_t size = _IOC_SIZE(request);
    uint32_t value = call->data[0];

    switch (request) {
    case SPI_IOC_RD_MODE:
    case SPI_IOC_RD_MODE32:
        return give(call, device->mode);
    case SPI_IOC_RD_LSB_FIRST:
        return give(call, 0);
    case SPI_IOC_RD_BITS_PER_WORD:
        return give(call, device->bits);
    case SPI_IOC_RD_MAX_SPEED_HZ:
        return give(call, device->speed_hz);
    default:
        break;
    }
    if (_IOC_TYPE(request) != SPI_IOC_MAGIC || _IOC_DIR(request) != _IOC_WRITE || call->size < size)
        return -ENOTTY;
    if (_IOC_NR(request) != 0) {
        if (size == sizeof value)
            memcpy(&value, call->data, size);
        call->reconfigured = true;
        return change_setting(host, device, request, value);
    }
    if (size % sizeof(struct spi_ioc_transfer) != 0)
        return -EINVAL;
    return run_message(host, call, (const void *)call->data, size / sizeof(struct spi_ioc_transfer),
                       call->data + size, call->size - size);
}

int emulate_spi_call(emulate_host *host, emulate_call *call)
{
    switch (call->request.kind) {
    case EMULATE_IOCTL:
        return control(host, call);
    case EMULATE_READ:
        return run_message(host, call,
                           &(struct spi_ioc_transfer){.rx_buf = 1, .len = call->request.number}, 1,
                           call->data, 0);
    default:
        return run_message(host, call,
                           &(struct spi_ioc_transfer){.tx_buf = 1, .len = (uint32_t)call->size}, 1,
                           call->data, call->size);
    }
}

/* The mode and the word size stay with the device. */
void emulate_spi_last_close(emulate_host *host, unsigned minor)
{
    host->spi[minor].speed_hz = EMULATE_DEFAULT_SPEED_HZ;
}
