/* The files of /dev, /sys and /proc that tell a program which host it is on. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file/file.h"
#include "emulate/host.h"

/* The first failure is kept, and later steps do nothing. */
typedef struct {
    const char *root;
    char path[EPD_PATH_SIZE];
    epd_status status;
    epd_error *err;
} tree;

static void check(tree *made, bool succeeded)
{
    if (!succeeded && made->status == EPD_OK)
        made->status = epd_fail_errno(made->err, errno, "write", made->path);
}

/* Chooses the next file, and makes its folder. */
EPD_PRINTF(2, 3) static tree *at(tree *made, const char *format, ...)
{
    char name[300];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    epd_format(made->path, sizeof made->path, "%s/%s", made->root, name);
    if (made->status == EPD_OK)
        made->status = epd_folder_make_for(made->path, made->err);
    return made;
}

/* Not epd_file_write(), which waits for the disk. Without bytes, the file is a hole. */
static void put(tree *made, const void *bytes, size_t size)
{
    int file = open(made->path, O_WRONLY | O_CREAT | O_CLOEXEC, bytes ? 0444 : 0666);

    check(made, file >= 0 && (bytes ? write(file, bytes, size) == (ssize_t)size
                                    : ftruncate(file, (off_t)size) == 0));
    if (file >= 0)
        close(file);
}

EPD_PRINTF(2, 3) static void put_text(tree *made, const char *format, ...)
{
    char text[200];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    put(made, text, strlen(text));
}

static void link_to(tree *made, const char *target)
{
    check(made, symlink(target, made->path) == 0);
}

/* These links only fill the listing of /dev: their own paths are not redirected. */
static void add_real_devices(tree *made)
{
    static const char *const hidden[] = {".", "spidev", "gpio", "i2c", "bus"};
    DIR *folder = opendir("/dev");

    /* cppcheck-suppress readdirCalled */
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        bool shown = strcmp(entry->d_name, "mem") != 0;
        char real[300];

        for (size_t i = 0; i < EPD_COUNT(hidden); i++)
            shown &= strncmp(entry->d_name, hidden[i], strlen(hidden[i])) != 0;
        epd_format(real, sizeof real, "/dev/%s", entry->d_name);
        if (shown)
            link_to(at(made, "dev/%s", entry->d_name), real);
    }
    if (folder)
        closedir(folder);
}

static void add_chip(tree *made, unsigned number)
{
    put(at(made, "dev/gpiochip%u", number), NULL, EMULATE_DEVICE(EMULATE_GPIO_MAJOR, number));
    put_text(at(made, "sys/bus/gpio/devices/gpiochip%u/dev", number), "%d:%u\n", EMULATE_GPIO_MAJOR,
             number);
    link_to(at(made, "sys/dev/char/%d:%u/subsystem", EMULATE_GPIO_MAJOR, number),
            "../../../bus/gpio");
}

static void add_spi(tree *made, const emulate_settings *settings)
{
    for (unsigned minor = 0; minor < (settings->gpio_cs ? 1 : 2); minor++) {
        put(at(made, "dev/spidev0.%u", minor), NULL, EMULATE_DEVICE(EMULATE_SPI_MAJOR, minor));
        put_text(at(made, "sys/class/spidev/spidev0.%u/dev", minor), "%d:%u\n", EMULATE_SPI_MAJOR,
                 minor);
    }
    put_text(at(made, "sys/module/spidev/parameters/bufsiz"), "%d\n", settings->bufsiz);
}

static void add_device_tree(tree *made, const emulate_pi *pi)
{
    const uint8_t revision[] = {0, (uint8_t)(pi->revision >> 16), (uint8_t)(pi->revision >> 8),
                                (uint8_t)pi->revision};
    char names[100];
    int length = snprintf(names, sizeof names, "%s%c%s", pi->compatible[0], 0, pi->compatible[1]);

    put(at(made, "sys/firmware/devicetree/base/model"), pi->model, strlen(pi->model) + 1);
    put(at(made, "sys/firmware/devicetree/base/compatible"), names, (size_t)length + 1);
    put(at(made, "sys/firmware/devicetree/base/system/linux,revision"), revision, sizeof revision);
    /* So that epdlab's own logs say what they were made on. */
    put_text(at(made, "sys/firmware/devicetree/base/epdlab,simulated"), "1");
    link_to(at(made, "proc/device-tree"), "../sys/firmware/devicetree/base");
}

/* The processors stay the real ones, since libraries choose their instructions by them. */
static void add_cpuinfo(tree *made, const emulate_pi *pi)
{
    static const char *const replaced[] = {"Hardware", "Revision", "Serial", "Model"};
    FILE *ours = fopen(at(made, "proc/cpuinfo")->path, "we");
    FILE *real = ours ? fopen("/proc/cpuinfo", "re") : NULL;
    char *line = NULL;

    for (size_t capacity = 0; real && getline(&line, &capacity, real) > 0;) {
        bool kept = true;

        for (size_t i = 0; i < EPD_COUNT(replaced); i++)
            kept &= strncmp(line, replaced[i], strlen(replaced[i])) != 0;
        if (kept)
            fputs(line, ours);
    }
    free(line);
    if (real)
        fclose(real);
    if (ours)
        fprintf(ours, "Revision\t: %x\nSerial\t\t: 0000000000000001\nModel\t\t: %s\n", pi->revision,
                pi->model);
    check(made, ours && fclose(ours) == 0);
}

epd_status emulate_tree_make(const emulate_host *host, const char *root, epd_error *err)
{
    tree made = {.root = root, .err = err};

    add_real_devices(&made);
    add_chip(&made, (unsigned)host->settings.chip);
    add_chip(&made, emulate_other_chip(host));
    if (host->pi->alias && host->settings.chip == 0)
        link_to(at(&made, "dev/gpiochip%u", host->pi->alias), "gpiochip0");
    if (!host->settings.spi_off)
        add_spi(&made, &host->settings);
    add_device_tree(&made, host->pi);
    add_cpuinfo(&made, host->pi);
    return made.status;
}
