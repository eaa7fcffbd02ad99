#include "bus/spidev/host.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/common.h"
#include "base/file/file.h"
#include "base/json.h"

#define BUFSIZ_PATH "/sys/module/spidev/parameters/bufsiz"
#define DEFAULT_BUFSIZ 4096
/* The most that a Pi 4's SPI controller takes in one transfer is 65532. */
#define LARGEST_MESSAGE 32768
#define QUEUED_EDGES 64
#define NODE_SIZE 48
#define SWITCH_SPI_ON                                                                              \
    "run `sudo raspi-config nonint do_spi 0`, or put dtparam=spi=on in config.txt, and restart"

/* The lines of a Raspberry Pi's SPI0. */
enum {
    PI_CS_0 = 8, /* and the second is 7 */
    PI_MISO = 9,
    PI_SCLK = 11,
};

typedef struct {
    const char *label, *title;
    unsigned boot_bus; /* the SPI bus of its boot flash, or 0 */
} pi_model;

static const pi_model pi_models[] = {
    {"pinctrl-bcm2835", "Raspberry Pi 0 to 3"},
    {"pinctrl-bcm2711", "Raspberry Pi 4"},
    {"pinctrl-rp1", "Raspberry Pi 5", 10},
};

typedef struct {
    int file; /* or -1 */
    struct gpiochip_info info;
    const pi_model *pi; /* if it is a Raspberry Pi's header */
} gpio_chip;

/* Names */

static const char *after_prefix(const char *spec)
{
    spec += strncasecmp(spec, "/dev/", 5) == 0 ? 5 : 0;
    return strncasecmp(spec, "spidev", 6) == 0 ? spec + 6 : NULL;
}

bool epd_spidev_is_spec(const char *spec)
{
    return spec && after_prefix(spec);
}

/* Returns what follows the number, or NULL. */
static const char *take_number(const char *text, unsigned *number)
{
    char *end;
    unsigned long value = strtoul(text, &end, 10);

    *number = (unsigned)value;
    return isdigit((unsigned char)*text) && value <= UINT16_MAX ? end : NULL;
}

/* Two numbers with `between` them, and nothing more. */
static bool parse_address(const char *text, const char *between, epd_spidev_address *address)
{
    text = take_number(text, &address->bus);
    if (!text || strncmp(text, between, strlen(between)) != 0)
        return false;
    text = take_number(text + strlen(between), &address->select);
    return text && !*text;
}

epd_status epd_spidev_parse(const char *spec, epd_spidev_address *address, epd_error *err)
{
    const char *rest = spec ? after_prefix(spec) : "";

    *address = (epd_spidev_address){0};
    if (rest && (!*rest || parse_address(rest + (*rest == ':'), ".", address)))
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "'%.100s' names no SPI device: write spidev:0.0, or see `epdlab devices`",
                    spec);
}

void epd_spidev_name(epd_spidev_address address, const epd_board *board,
                     char name[EPD_SPIDEV_NAME_SIZE])
{
    bool is_emulated = board && access("/proc/device-tree/epdlab,simulated", F_OK) == 0;

    epd_format(name, EPD_SPIDEV_NAME_SIZE, "%s", is_emulated ? "sim" : "");
    if (board && board->name[0])
        epd_format_item(name, EPD_SPIDEV_NAME_SIZE, " ", "%s", board->name);
    epd_format_item(name, EPD_SPIDEV_NAME_SIZE, " ", "spidev:%u.%u", address.bus, address.select);
}

static const char *node_of(epd_spidev_address address, char path[NODE_SIZE])
{
    epd_format(path, NODE_SIZE, "/dev/spidev%u.%u", address.bus, address.select);
    return path;
}

/* Errors */

epd_status epd_spidev_fail_call(epd_error *err, const char *action, const char *name)
{
    char reason[128];

    return EPD_FAIL(err, EPD_ERR_SYSTEM,
                    "cannot %s %s (%s): `dmesg` may show why the kernel refused", action, name,
                    strerror_r(errno, reason, sizeof reason));
}

static bool is_forbidden(void)
{
    return errno == EACCES || errno == EPERM;
}

static epd_status fail_open(epd_error *err, const char *path, const char *group)
{
    if (!is_forbidden())
        return epd_spidev_fail_call(err, "open", path);
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "no permission to open %s: run `sudo usermod -aG %s \"$USER\"`, and log in "
                    "again",
                    path, group);
}

static void close_file(int *file)
{
    if (*file >= 0)
        close(*file);
    *file = -1;
}

/* The GPIO chip. Its number changes with the kernel, and its label does not. */

static epd_status open_chip(gpio_chip *chip, const char *name, epd_error *err)
{
    char path[NODE_SIZE];

    epd_format(path, sizeof path, "/dev/%s", name);
    *chip = (gpio_chip){.file = open(path, O_RDWR | O_CLOEXEC)};
    if (chip->file < 0)
        return fail_open(err, path, "gpio");
    if (ioctl(chip->file, GPIO_GET_CHIPINFO_IOCTL, &chip->info) != 0)
        return epd_spidev_fail_call(err, "ask for the label of", path);
    for (size_t i = 0; i < EPD_COUNT(pi_models); i++) {
        if (strcmp(chip->info.label, pi_models[i].label) == 0)
            chip->pi = &pi_models[i];
    }
    return EPD_OK;
}

/* An empty label means a Raspberry Pi's header. `nodes` are the names in /dev. */
static epd_status find_chip(gpio_chip *chip, const json_t *nodes, const char *label, epd_error *err)
{
    char others[256] = "";
    epd_error forbidden = {0};

    *chip = (gpio_chip){.file = -1};
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        const char *name = json_string_value(json_array_get(nodes, i));
        if (strncmp(name, "gpiochip", 8) != 0)
            continue;

        epd_status status = open_chip(chip, name, err);
        if (status == EPD_OK && (*label ? strcasecmp(label, chip->info.label) == 0 : !!chip->pi))
            return EPD_OK;
        close_file(&chip->file);
        chip->pi = NULL;
        if (status == EPD_OK)
            epd_format_item(others, sizeof others, ", ", "%s", chip->info.label);
        else if (status != EPD_ERR_DEVICE)
            return status;
        else if (forbidden.status == EPD_OK)
            forbidden = *err;
    }
    if (forbidden.status != EPD_OK)
        return EPD_FAIL(err, forbidden.status, "%s", forbidden.message);
    if (!*others)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "this computer has no GPIO chip (/dev/gpiochip*): run this on the "
                        "Raspberry Pi, or try it here under `epdlab emulate`");
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "no GPIO chip is %s%s: set gpio_chip in the board or station file to one of %s",
                    *label ? "labelled " : "a Raspberry Pi's header", label, others);
}

/* The SPI device */

static bool is_boot_flash(const gpio_chip *chip, epd_spidev_address address)
{
    return chip->pi && chip->pi->boot_bus && chip->pi->boot_bus == address.bus;
}

/* The kernel lets any number of programs open the device, so this stops only those that lock it. */
static epd_status take_device(int *file, epd_spidev_address address, bool may_lack, epd_error *err)
{
    char path[NODE_SIZE];

    *file = open(node_of(address, path), O_RDWR | O_CLOEXEC);
    if (*file < 0 && may_lack && (errno == ENOENT || is_forbidden()))
        return EPD_OK;
    if (*file < 0 && errno == ENOENT)
        return EPD_FAIL(err, EPD_ERR_DEVICE, "there is no %s%s", path,
                        address.bus == 0 && address.select == 0
                            ? ", so SPI is switched off or another driver has it: " SWITCH_SPI_ON
                            : ": `epdlab devices` lists the SPI devices that are switched on");
    if (*file < 0)
        return fail_open(err, path, "spi");
    if (flock(*file, LOCK_EX | LOCK_NB) == 0)
        return EPD_OK;
    if (errno != EWOULDBLOCK)
        return epd_spidev_fail_call(err, "lock", path);
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "SPI bus %u is in use by another program: stop it; `sudo fuser -v %s` names it",
                    address.bus, path);
}

/* CS stays low between some messages, so no two panels can share a bus. */
static epd_status take_bus(epd_spidev_files *files, epd_spidev_address address, epd_error *err)
{
    EPD_TRY(take_device(&files->spi, address, false, err));
    if (address.select == 0)
        return EPD_OK;
    return take_device(&files->bus_lock, (epd_spidev_address){address.bus, 0}, true, err);
}

static epd_status read_bufsiz(size_t *message_bytes, epd_error *err)
{
    char text[24] = "";
    int file = open(BUFSIZ_PATH, O_RDONLY | O_CLOEXEC);

    *message_bytes = DEFAULT_BUFSIZ;
    /* A container may hide it. */
    if (file < 0 && (errno == ENOENT || is_forbidden()))
        return EPD_OK;

    bool is_read = file >= 0 && read(file, text, sizeof text - 1) > 0;
    epd_status status = is_read ? EPD_OK : epd_spidev_fail_call(err, "read", BUFSIZ_PATH);
    close_file(&file);
    EPD_TRY(status);

    unsigned long size = strtoul(text, NULL, 10);
    *message_bytes = EPD_MIN(size - size % EPD_SPIDEV_ALIGNMENT, LARGEST_MESSAGE);
    if (*message_bytes > 0)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "spidev's buffer has only %lu bytes: take spidev.bufsiz out of cmdline.txt, "
                    "and restart",
                    size);
}

/* The lines */

static epd_status describe_line(const gpio_chip *chip, int line, struct gpio_v2_line_info *info,
                                epd_error *err)
{
    *info = (struct gpio_v2_line_info){.offset = (unsigned)line};
    if (ioctl(chip->file, GPIO_V2_GET_LINEINFO_IOCTL, info) == 0)
        return EPD_OK;
    if (errno != EINVAL && errno != ENOTTY)
        return epd_spidev_fail_call(err, "ask about a line of", chip->info.label);
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "the kernel lacks the second GPIO interface: use Linux 5.10 or later");
}

static epd_status check_lines(const gpio_chip *chip, epd_spidev_address address,
                              const int lines[EPD_LINE_COUNT], epd_error *err)
{
    for (epd_board_line i = 0; i < EPD_LINE_COUNT; i++) {
        if (lines[i] >= (int)chip->info.lines)
            return EPD_FAIL(err, EPD_ERR_INPUT, "%s cannot be on line %d: %s has only %u lines",
                            epd_board_line_name(i), lines[i], chip->info.label, chip->info.lines);
        /* The kernel may hand them over, and then leave them as plain lines. */
        if (chip->pi && address.bus == 0 && lines[i] >= PI_MISO && lines[i] <= PI_SCLK)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "%s cannot be on GPIO %d, as SPI has GPIO %d to %d: move it",
                            epd_board_line_name(i), lines[i], PI_MISO, PI_SCLK);
    }
    return EPD_OK;
}

/* Leaves `line` set if it is ours to drive. The overlay spi0-0cs, which Inky's set-up asks for,
 * takes it from the kernel. */
static epd_status settle_chip_select(const gpio_chip *chip, epd_spidev_address address, int *line,
                                     epd_error *err)
{
    struct gpio_v2_line_info info;
    epd_spidev_address owner;

    if (*line == EPD_PIN_NONE)
        return EPD_OK;
    EPD_TRY(describe_line(chip, *line, &info, err));

    bool is_spis = strncmp(info.consumer, "spi", 3) == 0;
    if (is_spis && parse_address(info.consumer + 3, " CS", &owner) &&
        (owner.bus != address.bus || owner.select != address.select))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "cs is on GPIO %d, which is the chip select of another SPI device: pass "
                        "--device spidev:%u.%u",
                        *line, owner.bus, owner.select);
    /* A line without a name is in use by its pin's own function. */
    if (info.flags & GPIO_V2_LINE_FLAG_USED &&
        (is_spis || !info.consumer[0] || strcmp(info.consumer, "cs") == 0))
        *line = EPD_PIN_NONE;
    return EPD_OK;
}

/* Before the request: one that fails has already driven the lines before the one in use, and a
 * Raspberry Pi leaves them so. */
static epd_status check_unused(const gpio_chip *chip, const int lines[EPD_LINE_COUNT],
                               epd_error *err)
{
    struct gpio_v2_line_info info;

    for (epd_board_line i = 0; i < EPD_LINE_COUNT; i++) {
        if (lines[i] == EPD_PIN_NONE)
            continue;
        EPD_TRY(describe_line(chip, lines[i], &info, err));
        if (info.flags & GPIO_V2_LINE_FLAG_USED)
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "GPIO %d, for %s, is in use by %s: stop that program, or take its "
                            "overlay out of config.txt; `gpioinfo` shows who has each line",
                            lines[i], epd_board_line_name(i),
                            info.consumer[0] ? info.consumer : "the kernel");
    }
    return EPD_OK;
}

/* An output that started low would reset the panel, or cut its supply. BUSY is pulled up, as on an
 * FTDI adapter, since the checks for an open wire rely on that. */
static epd_status request_lines(epd_spidev_files *files, const gpio_chip *chip,
                                const int lines[EPD_LINE_COUNT], epd_error *err)
{
    struct gpio_v2_line_request request = {
        .consumer = "epdlab",
        .config = {.flags = GPIO_V2_LINE_FLAG_OUTPUT, .num_attrs = 2},
        .event_buffer_size = QUEUED_EDGES};

    for (size_t i = 0; i < EPD_LINE_COUNT; i++) {
        if (lines[i] == EPD_PIN_NONE)
            continue;
        files->masks[i] = UINT64_C(1) << request.num_lines;
        request.offsets[request.num_lines++] = (unsigned)lines[i];
    }

    uint64_t busy = files->masks[EPD_LINE_BUSY], outputs = busy - 1;
    request.config.attrs[0] = (struct gpio_v2_line_config_attribute){
        {.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = outputs}, outputs};
    request.config.attrs[1] = (struct gpio_v2_line_config_attribute){
        {.id = GPIO_V2_LINE_ATTR_ID_FLAGS,
         .flags = GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_BIAS_PULL_UP |
                  GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING},
        busy};
    if (ioctl(chip->file, GPIO_V2_GET_LINE_IOCTL, &request) == 0) {
        files->lines = request.fd;
        return EPD_OK;
    }
    if (errno != EBUSY)
        return epd_spidev_fail_call(err, "take the lines of", chip->info.label);
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "another program has just taken a GPIO line of the board: stop it");
}

static epd_status take_all(epd_spidev_files *files, const gpio_chip *chip,
                           epd_spidev_address address, const epd_board *board, epd_error *err)
{
    int lines[EPD_LINE_COUNT];

    /* A panel's commands would erase it. */
    if (is_boot_flash(chip, address))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "SPI bus %u holds the %s's boot flash, not a panel: use spidev:0.0",
                        address.bus, chip->pi->title);
    memcpy(lines, board->lines, sizeof lines);
    if (lines[EPD_LINE_CS] == EPD_PIN_NONE && chip->pi && address.bus == 0 && address.select < 2)
        lines[EPD_LINE_CS] = PI_CS_0 - (int)address.select;
    EPD_TRY(check_lines(chip, address, lines, err));
    EPD_TRY(take_bus(files, address, err));
    EPD_TRY(read_bufsiz(&files->message_bytes, err));
    EPD_TRY(settle_chip_select(chip, address, &lines[EPD_LINE_CS], err));
    EPD_TRY(check_unused(chip, lines, err));
    return request_lines(files, chip, lines, err);
}

epd_status epd_spidev_files_open(epd_spidev_files *files, epd_spidev_address address,
                                 const epd_board *board, epd_error *err)
{
    json_t *nodes = epd_folder_names("/dev", true, err);
    gpio_chip chip = {.file = -1};

    *files = (epd_spidev_files){.spi = -1, .bus_lock = -1, .lines = -1};
    epd_status status = nodes ? find_chip(&chip, nodes, board->gpio_chip, err) : err->status;
    if (status == EPD_OK)
        status = take_all(files, &chip, address, board, err);
    close_file(&chip.file);
    json_decref(nodes);
    return status;
}

void epd_spidev_files_close(epd_spidev_files *files)
{
    close_file(&files->lines);
    close_file(&files->spi);
    close_file(&files->bus_lock);
}

/* The list */

static json_t *device_json(epd_spidev_address address, const gpio_chip *chip,
                           const epd_error *no_chip)
{
    epd_spidev_files files = {.spi = -1, .bus_lock = -1, .lines = -1};
    char name[EPD_SPIDEV_NAME_SIZE], path[NODE_SIZE], channel[16];
    epd_error problem;

    if (take_bus(&files, address, &problem) == EPD_OK)
        problem = *no_chip;
    epd_spidev_files_close(&files);
    epd_spidev_name(address, NULL, name);
    epd_format(channel, sizeof channel, "CS%u", address.select);
    return json_pack("{ss ss ss sn ss so}", "device", name, "adapter",
                     chip->pi ? chip->pi->title : "Linux SPI", "channel", channel, "serial",
                     "description", node_of(address, path), "problem",
                     epd_json_string(problem.status == EPD_OK ? NULL : problem.message));
}

json_t *epd_spidev_list(const epd_console *console, epd_error *err)
{
    json_t *nodes = epd_folder_names("/dev", false, err);
    epd_spidev_address address;
    epd_error no_chip;
    gpio_chip chip;

    if (!nodes)
        return NULL;
    if (find_chip(&chip, nodes, "", &no_chip) == EPD_OK)
        no_chip.status = EPD_OK;
    close_file(&chip.file);

    json_t *list = json_array();
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        const char *rest = after_prefix(json_string_value(json_array_get(nodes, i)));

        if (rest && parse_address(rest, ".", &address) && !is_boot_flash(&chip, address))
            list = epd_json_append(list, device_json(address, &chip, &no_chip));
    }
    json_decref(nodes);
    if (!list)
        epd_fail_memory(err);
    else if (chip.pi && json_array_size(list) == 0)
        epd_console_notice(console, "SPI is switched off on this %s: " SWITCH_SPI_ON,
                           chip.pi->title);
    return list;
}
