#include "emulate/kernel.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"

/* Assumed: the time of a system call on a device. */
#define CALL_NS (2 * EPD_NS_PER_US)

void emulate_kernel_start(emulate_kernel *kernel, emulate_shared *shared)
{
    kernel->shared = shared;
    shared->next_event = INT64_MAX;
    shared->generation = 1;
    for (size_t i = 0; i < kernel->adapter_count; i++) {
        epd_sim *sim = kernel->adapters[i].sim;

        /* A bench that slept would hold up the others. The program waits instead. */
        shared->real_time |= sim->settings.realtime;
        sim->settings.realtime = false;
        shared->now = EPD_MAX(shared->now, sim->host.now);
    }
    shared->monotonic_origin = epd_clock_now_ns() - shared->now;
    shared->utc_origin = epd_clock_utc_ns() - shared->now;
    if (kernel->host) {
        kernel->host->shared = shared;
        kernel->host->panel = &kernel->adapters[0].sim->panel;
    }
}

static void reach(emulate_shared *shared, int64_t time)
{
    for (int64_t seen = shared->now; seen < time;) {
        if (atomic_compare_exchange_weak(&shared->now, &seen, time))
            return;
    }
}

int64_t emulate_kernel_now(emulate_kernel *kernel)
{
    if (kernel->shared->real_time)
        reach(kernel->shared, epd_clock_now_ns() - kernel->shared->monotonic_origin);
    return kernel->shared->now;
}

static bool uses_header(const emulate_kernel *kernel)
{
    return kernel->host && kernel->host->in_use;
}

void emulate_kernel_advance(emulate_kernel *kernel, int64_t time)
{
    reach(kernel->shared, time);
    if (!uses_header(kernel))
        return;
    int64_t now = emulate_kernel_now(kernel);
    if (kernel->used_usb) {
        sim_host_skip_to(&kernel->adapters[0].sim->host, now);
        sim_channel_catch_up(&kernel->adapters[0].sim->channel);
    }
    emulate_header_advance(kernel->host, now);
}

int64_t emulate_kernel_next_change(emulate_kernel *kernel)
{
    return uses_header(kernel) ? emulate_header_next_change(kernel->host) : INT64_MAX;
}

int64_t emulate_kernel_next_edge(emulate_kernel *kernel)
{
    return uses_header(kernel) && emulate_header_watches_busy(kernel->host)
               ? emulate_header_next_change(kernel->host)
               : INT64_MAX;
}

/* In real time it is the program that waits. */
static void end_call_at(emulate_kernel *kernel, emulate_call *call, int64_t time)
{
    call->reply.until = time;
    if (!kernel->shared->real_time)
        reach(kernel->shared, time);
}

static int open_device(const emulate_host *host, emulate_call *call)
{
    unsigned major = call->request.number >> 8, minor = call->request.number & 0xFF;

    if (major == EMULATE_SPI_MAJOR ? minor >= EPD_COUNT(host->spi) : major != EMULATE_GPIO_MAJOR)
        return -ENXIO;
    if (host->settings.denied)
        return -EACCES;
    if (!call->opened)
        return -EMFILE;
    *call->opened = (emulate_file){
        .kind = major == EMULATE_SPI_MAJOR ? EMULATE_FILE_SPI : EMULATE_FILE_CHIP, .minor = minor};
    return 0;
}

static bool is_same_device(const emulate_file *one, const emulate_file *other)
{
    return one != other && one->kind == other->kind && one->minor == other->minor;
}

static int lock(const emulate_kernel *kernel, emulate_file *file, int operation)
{
    if (operation != LOCK_SH && operation != LOCK_EX && operation != LOCK_UN)
        return -EINVAL;
    file->lock = 0;
    for (int i = 0; operation != LOCK_UN && i < kernel->file_limit; i++) {
        const emulate_file *other = &kernel->files[i];

        if (is_same_device(file, other) && other->lock && ((other->lock | operation) & LOCK_EX))
            return -EWOULDBLOCK;
    }
    file->lock = operation == LOCK_UN ? 0 : operation;
    return 0;
}

static int call_driver(emulate_kernel *kernel, emulate_call *call)
{
    if (call->request.kind == EMULATE_OPEN)
        return open_device(kernel->host, call);
    if (!call->file || call->file->kind == EMULATE_FILE_USB)
        return -EBADF;
    if (call->request.kind == EMULATE_LOCK)
        return lock(kernel, call->file, (int)call->request.number);
    if (call->request.kind == EMULATE_POLL) {
        call->only_looked = true;
        return 0;
    }
    return call->file->kind == EMULATE_FILE_SPI ? emulate_spi_call(kernel->host, call)
                                                : emulate_gpio_call(kernel->host, call);
}

static int call_host(emulate_kernel *kernel, emulate_call *call)
{
    if (!kernel->host)
        return -ENODEV;
    const emulate_settings *settings = &kernel->host->settings;
    long number = ++kernel->device_calls;

    kernel->calls[call->request.kind]++;
    kernel->host->in_use = true;
    emulate_kernel_advance(kernel, emulate_kernel_now(kernel) + CALL_NS);
    if (number == settings->interrupt_at)
        call->reply.signal = SIGINT;
    if (number == settings->fail_at || (settings->fail_from && number >= settings->fail_from))
        return -EIO;
    int result = call_driver(kernel, call);
    end_call_at(kernel, call, kernel->host->panel->now);
    kernel->shared->generation += call->reconfigured || (call->opened && call->opened->kind);
    if (call->is_predictable && !kernel->shared->real_time && !settings->fail_at &&
        !settings->fail_from && !settings->interrupt_at)
        call->reply.holds_in = kernel->shared->generation;
    return result;
}

static int list_adapters(const emulate_kernel *kernel, emulate_call *call)
{
    emulate_usb_device *list = (void *)call->answer;
    int count = 0;

    for (size_t i = 0; i < kernel->adapter_count; i++) {
        if (!kernel->adapters[i].sim->host.unplugged)
            list[count++] = kernel->adapters[i].about;
    }
    call->answer_size = (size_t)count * sizeof *list;
    return count;
}

static int open_adapter(emulate_kernel *kernel, emulate_call *call)
{
    unsigned index = call->request.number - 1;

    if (index >= kernel->adapter_count)
        return -ENODEV;
    if (kernel->adapters[index].denied)
        return -EACCES;
    if (!call->opened)
        return -EMFILE;
    *call->opened = (emulate_file){.kind = EMULATE_FILE_USB, .minor = index};
    kernel->used_usb = true;
    return 0;
}

static int end_usb_program(emulate_kernel *kernel)
{
    for (size_t i = 0; i < kernel->adapter_count; i++) {
        emulate_adapter *adapter = &kernel->adapters[i];

        sim_host_skip_to(&adapter->sim->host, emulate_kernel_now(kernel));
        if (adapter->released.call)
            adapter->released.call(adapter->released.user);
    }
    return 0;
}

static int call_adapter(emulate_kernel *kernel, emulate_call *call)
{
    if (!call->file || call->file->kind != EMULATE_FILE_USB)
        return -ENODEV;
    emulate_adapter *adapter = &kernel->adapters[call->file->minor];

    sim_host_skip_to(&adapter->sim->host, emulate_kernel_now(kernel));
    int result = emulate_adapter_call(adapter, call);
    end_call_at(kernel, call, adapter->sim->host.now);
    call->reply.signal = adapter->signal;
    adapter->signal = 0;
    return result;
}

static int note_refusal(emulate_kernel *kernel, const emulate_call *call)
{
    char path[sizeof kernel->refused[0]];
    size_t i = 0;

    epd_format(path, sizeof path, "%.*s", (int)call->size, (const char *)call->data);
    while (i < kernel->refused_count && strcmp(kernel->refused[i], path) != 0)
        i++;
    if (i == kernel->refused_count && i < EMULATE_MAX_REFUSED)
        memcpy(kernel->refused[kernel->refused_count++], path, strlen(path) + 1);
    return 0;
}

static int dispatch(emulate_kernel *kernel, emulate_call *call)
{
    int kind = call->request.kind;

    if (kind >= EMULATE_OPEN && kind <= EMULATE_LOCK)
        return call_host(kernel, call);
    if (kind >= EMULATE_USB_CLAIM && kind <= EMULATE_USB_BULK)
        return call_adapter(kernel, call);
    switch (kind) {
    case EMULATE_HELLO:
        emulate_kernel_advance(kernel, 0);
        return 0;
    case EMULATE_REFUSED:
        return note_refusal(kernel, call);
    case EMULATE_USB_LIST:
        return list_adapters(kernel, call);
    case EMULATE_USB_OPEN:
        return open_adapter(kernel, call);
    case EMULATE_USB_EXIT:
        return end_usb_program(kernel);
    default:
        return -ENOSYS;
    }
}

static void forget(emulate_kernel *kernel, emulate_file *file)
{
    if (file->lines)
        emulate_gpio_close(kernel->host, file);
    if (file->socket >= 0)
        close(file->socket);
    kernel->shared->files[file - kernel->files].inode = 0;
    *file = (emulate_file){0};
}

void emulate_kernel_close(emulate_kernel *kernel, emulate_file *file)
{
    bool is_last = true;

    if (file->kind == EMULATE_FILE_USB) {
        emulate_adapter_close(&kernel->adapters[file->minor], file);
        forget(kernel, file);
        return;
    }
    for (int i = 0; i < kernel->file_limit; i++)
        is_last &= !is_same_device(file, &kernel->files[i]);
    if (is_last && file->kind == EMULATE_FILE_SPI)
        emulate_spi_last_close(kernel->host, file->minor);
    kernel->closes++;
    kernel->shared->generation++;
    emulate_kernel_advance(kernel, emulate_kernel_now(kernel) + CALL_NS);
    forget(kernel, file);
    emulate_header_update(kernel->host);
}

static int hand_over(emulate_kernel *kernel, emulate_call *call)
{
    emulate_file *file = call->opened;
    int index = (int)(file - kernel->files), ends[2] = {-1, -1};
    struct stat status = {0};

    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0)
        fstat(ends[1], &status);
    file->socket = ends[0];
    if (ends[0] < 0) {
        forget(kernel, file);
        call->reply.result = -ENFILE;
        return -1;
    }
    /* A read that the stand-in does not see must not wait for ever. */
    if (file->kind == EMULATE_FILE_SPI)
        shutdown(file->socket, SHUT_WR);
    kernel->shared->files[index].device = EMULATE_DEVICE(
        file->kind == EMULATE_FILE_SPI ? EMULATE_SPI_MAJOR + 0U : EMULATE_GPIO_MAJOR, file->minor);
    kernel->shared->files[index].inode = status.st_ino;
    kernel->file_limit = EPD_MAX(kernel->file_limit, index + 1);
    return ends[1];
}

int emulate_kernel_call(emulate_kernel *kernel, emulate_call *call)
{
    int index = call->request.file;

    if (index >= 0 && index < kernel->file_limit && kernel->files[index].kind)
        call->file = &kernel->files[index];
    for (int i = 0; !call->opened && i < EMULATE_MAX_FILES; i++) {
        if (!kernel->files[i].kind)
            call->opened = &kernel->files[i];
    }
    call->reply.serial = call->request.serial;
    call->reply.result = dispatch(kernel, call);
    return call->opened && call->opened->kind ? hand_over(kernel, call) : -1;
}

void emulate_kernel_stop(emulate_kernel *kernel)
{
    kernel->calls[EMULATE_SLEEP] = (long)kernel->shared->sleeps;
    emulate_kernel_advance(kernel, 0);
    for (size_t i = 0; i < kernel->adapter_count; i++)
        sim_host_skip_to(&kernel->adapters[i].sim->host, emulate_kernel_now(kernel));
    for (int i = 0; i < kernel->file_limit; i++) {
        if (kernel->files[i].kind)
            forget(kernel, &kernel->files[i]);
    }
}
