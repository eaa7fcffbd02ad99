#include "emulate/program.h"

#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <linux/filter.h>
#include <linux/i2c-dev.h>
#include <linux/seccomp.h>
#include <linux/spi/spidev.h>
#include <linux/usbdevice_fs.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/common.h"

#define GPIO_MAGIC 0xB4

static bool can_run(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

static epd_status search(char path[EPD_PATH_SIZE], const char *name, epd_error *err)
{
    const char *folders = getenv("PATH") ? getenv("PATH") : "/usr/bin:/bin";

    for (const char *folder = folders; !strchr(name, '/'); folder++) {
        int length = (int)strcspn(folder, ":");

        epd_format(path, EPD_PATH_SIZE, "%.*s/%s", length ? length : 1, length ? folder : ".",
                   name);
        if (can_run(path))
            return EPD_OK;
        if (!*(folder += length))
            break;
    }
    epd_format(path, EPD_PATH_SIZE, "%s", name);
    if (strchr(name, '/') && can_run(name))
        return EPD_OK;
    if (!epd_file_exists(name))
        return EPD_FAIL(err, EPD_ERR_INPUT, "there is no program '%.200s': check its name%s", name,
                        strchr(name, ' ') ? ", and leave its arguments outside the quotes" : "");
    if (can_run(name))
        return EPD_FAIL(err, EPD_ERR_INPUT, "%.200s is not on PATH: write ./%.200s", name, name);
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "%.200s is not executable: put its interpreter before it, such as python3",
                    name);
}

static bool read_at(int file, void *bytes, size_t size, uint64_t offset)
{
    return offset < INT32_MAX && pread(file, bytes, size, (off_t)offset) == (ssize_t)size;
}

static bool has_loader(int file, const ElfW(Ehdr) * header)
{
    ElfW(Phdr) segment;

    for (size_t i = 0; i < header->e_phnum; i++) {
        if (read_at(file, &segment, sizeof segment, header->e_phoff + i * sizeof segment) &&
            segment.p_type == PT_INTERP)
            return true;
    }
    return false;
}

static bool is_for_this_machine(const ElfW(Ehdr) * header)
{
    int self = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
    ElfW(Ehdr) own = *header;

    if (self >= 0) {
        read_at(self, &own, sizeof own, 0);
        close(self);
    }
    return own.e_machine == header->e_machine && own.e_ident[EI_CLASS] == header->e_ident[EI_CLASS];
}

/* Why the loader would not preload the stand-in, or NULL. A script is not looked into. */
static const char *obstacle(int file)
{
    ElfW(Ehdr) header;
    struct stat status;

    if (!read_at(file, &header, sizeof header, 0) || memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
        return NULL;
    if (!is_for_this_machine(&header))
        return "is built for another kind of processor: build it for this computer";
    if (!has_loader(file, &header))
        return "is statically linked, so its calls cannot be caught: link it dynamically";
    if (fstat(file, &status) == 0 && (status.st_mode & S_ISUID))
        return "would run as another user, out of reach: leave it out, since the virtual devices "
               "need no rights";
    return NULL;
}

epd_status emulate_program_find(char path[EPD_PATH_SIZE], const char *name, epd_error *err)
{
    EPD_TRY(search(path, name, err));
    int file = open(path, O_RDONLY | O_CLOEXEC);
    const char *reason = file < 0 ? NULL : obstacle(file);

    if (file >= 0)
        close(file);
    return reason ? EPD_FAIL(err, EPD_ERR_UNSUPPORTED, "%.200s %s", name, reason) : EPD_OK;
}

#define LOAD(member) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, member))
#define ALLOW BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)
#define REFUSE_IF(value)                                                                           \
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, (uint32_t)(value), 0, 1),                                  \
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM)

/* The stand-in never passes these requests on. So one that reaches the kernel is from a process
 * that is without it, such as a script's static helper, and must not drive real hardware. A kernel
 * without seccomp goes without this second guard. */
static void refuse_real_buses(void)
{
    struct sock_filter steps[] = {
        LOAD(nr),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_ioctl, 1, 0),
        ALLOW,
        LOAD(args[1]),
        REFUSE_IF(USBDEVFS_SUBMITURB),
        REFUSE_IF(USBDEVFS_CONTROL),
        REFUSE_IF(USBDEVFS_BULK),
        REFUSE_IF(USBDEVFS_IOCTL),
        REFUSE_IF(USBDEVFS_DISCONNECT_CLAIM),
        BPF_STMT(BPF_ALU | BPF_AND | BPF_K, 0xFF00),
        REFUSE_IF(SPI_IOC_MAGIC << 8),
        REFUSE_IF(GPIO_MAGIC << 8),
        REFUSE_IF(I2C_SLAVE & 0xFF00),
        ALLOW,
    };

    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0)
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){EPD_COUNT(steps), steps});
}

static bool preload(const char *library)
{
    const char *old = getenv("LD_PRELOAD");
    char *text;

    if (asprintf(&text, "%s%s%s", library, old && old[0] ? ":" : "", old ? old : "") < 0)
        return false;
    bool set = setenv("LD_PRELOAD", text, 1) == 0;
    free(text);
    return set;
}

epd_status emulate_program_become(const char *path, const char *const *arguments,
                                  const char *library, epd_error *err)
{
    if (!preload(library))
        return epd_fail_memory(err);
    refuse_real_buses();
    execvp(path, (char *const *)(uintptr_t)arguments);
    if (errno == ENOENT)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "cannot run %.200s: its interpreter is missing: check its first line",
                        path);
    return epd_fail_errno(err, errno, "run", path);
}

epd_status emulate_program_start(pid_t *child, const char *path, const char *const *arguments,
                                 const char *library, bool quiet, epd_error *err)
{
    int ends[2];
    ssize_t size = 0;

    if (pipe2(ends, O_CLOEXEC) != 0)
        return epd_fail_errno(err, errno, "run", path);
    *child = fork();
    if (*child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        if (quiet)
            dup2(STDERR_FILENO, STDOUT_FILENO);
        emulate_program_become(path, arguments, library, err);
        _exit(write(ends[1], err, sizeof *err) < 0 ? 126 : 127);
    }
    int fault = errno;
    close(ends[1]);
    while (*child > 0 && (size = read(ends[0], err, sizeof *err)) < 0 && errno == EINTR)
        continue;
    close(ends[0]);
    if (*child < 0)
        return epd_fail_errno(err, fault, "run", path);
    if (size <= 0)
        return EPD_OK;
    waitpid(*child, NULL, 0);
    return err->status;
}
