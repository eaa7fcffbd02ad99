/* /dev/gpiochipN. The calls of uAPI v1 are put in the terms of v2. */
#include <errno.h>
#include <linux/ioctl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "emulate/host.h"

#define FLAG(name) ((uint64_t)GPIO_V2_LINE_FLAG_##name)
#define DIRECTIONS (FLAG(INPUT) | FLAG(OUTPUT))
#define EDGES (FLAG(EDGE_RISING) | FLAG(EDGE_FALLING))
#define DRIVES (FLAG(OPEN_DRAIN) | FLAG(OPEN_SOURCE))
#define BIASES (FLAG(BIAS_PULL_UP) | FLAG(BIAS_PULL_DOWN) | FLAG(BIAS_DISABLED))
#define KNOWN_FLAGS                                                                                \
    (FLAG(ACTIVE_LOW) | DIRECTIONS | EDGES | DRIVES | BIASES | FLAG(EVENT_CLOCK_REALTIME))

#define EVENTS_PER_LINE 16
#define MAX_EVENTS (GPIO_V2_LINES_MAX * EVENTS_PER_LINE)
#define OTHER_CHIP_LINES 8

typedef struct emulate_request_lines {
    uint32_t offsets[GPIO_V2_LINES_MAX], count;
    char consumer[GPIO_MAX_NAME_SIZE];
    uint32_t capacity; /* a power of two */
    uint32_t first, queued, edge_count;
    struct gpio_v2_line_event events[];
} request_lines;

static const struct {
    uint32_t request, info; /* of v1 */
    uint64_t flag;
} old_flags[] = {
    {GPIOHANDLE_REQUEST_INPUT, 0, FLAG(INPUT)},
    {GPIOHANDLE_REQUEST_OUTPUT, GPIOLINE_FLAG_IS_OUT, FLAG(OUTPUT)},
    {GPIOHANDLE_REQUEST_ACTIVE_LOW, GPIOLINE_FLAG_ACTIVE_LOW, FLAG(ACTIVE_LOW)},
    {GPIOHANDLE_REQUEST_OPEN_DRAIN, GPIOLINE_FLAG_OPEN_DRAIN, FLAG(OPEN_DRAIN)},
    {GPIOHANDLE_REQUEST_OPEN_SOURCE, GPIOLINE_FLAG_OPEN_SOURCE, FLAG(OPEN_SOURCE)},
    {GPIOHANDLE_REQUEST_BIAS_PULL_UP, GPIOLINE_FLAG_BIAS_PULL_UP, FLAG(BIAS_PULL_UP)},
    {GPIOHANDLE_REQUEST_BIAS_PULL_DOWN, GPIOLINE_FLAG_BIAS_PULL_DOWN, FLAG(BIAS_PULL_DOWN)},
    {GPIOHANDLE_REQUEST_BIAS_DISABLE, GPIOLINE_FLAG_BIAS_DISABLE, FLAG(BIAS_DISABLED)},
    {0, GPIOLINE_FLAG_KERNEL, FLAG(USED)},
};

static bool is_zero(const void *bytes, size_t size)
{
    for (const uint8_t *byte = bytes; size > 0; size--) {
        if (*byte++)
            return false;
    }
    return true;
}

static bool is_header(const emulate_host *host, const emulate_call *call)
{
    return call->file->minor == (unsigned)host->settings.chip;
}

static unsigned line_count(const emulate_host *host, const emulate_call *call)
{
    return is_header(host, call) ? host->pi->line_count : OTHER_CHIP_LINES;
}

/* The first attribute of that kind for the line at this place in the request, or NULL. */
static const struct gpio_v2_line_attribute *attribute(const struct gpio_v2_line_config *config,
                                                      unsigned place, uint32_t id)
{
    for (uint32_t i = 0; i < config->num_attrs; i++) {
        if (config->attrs[i].attr.id == id && (config->attrs[i].mask >> place & 1))
            return &config->attrs[i].attr;
    }
    return NULL;
}

static uint64_t flags_of(const struct gpio_v2_line_config *config, unsigned place)
{
    const struct gpio_v2_line_attribute *own = attribute(config, place, GPIO_V2_LINE_ATTR_ID_FLAGS);

    return own ? own->flags : config->flags;
}

static bool several(uint64_t bits)
{
    return bits & (bits - 1);
}

static bool is_valid(const struct gpio_v2_line_config *config, unsigned count)
{
    if (config->num_attrs > GPIO_V2_LINE_NUM_ATTRS_MAX ||
        !is_zero(config->padding, sizeof config->padding))
        return false;
    for (unsigned place = 0; place < count; place++) {
        uint64_t flags = flags_of(config, place);
        bool needs_input =
            (flags & EDGES) || attribute(config, place, GPIO_V2_LINE_ATTR_ID_DEBOUNCE);

        if ((flags & ~KNOWN_FLAGS) || several(flags & DIRECTIONS) || several(flags & DRIVES) ||
            several(flags & BIASES) || (needs_input && !(flags & FLAG(INPUT))) ||
            ((flags & DRIVES) && !(flags & FLAG(OUTPUT))) ||
            ((flags & BIASES) && !(flags & DIRECTIONS)))
            return false;
    }
    return true;
}

static bool is_active_low(const emulate_line *line)
{
    return line->flags & FLAG(ACTIVE_LOW);
}

/* An output without a value starts inactive. */
static void configure(emulate_host *host, const request_lines *lines,
                      const struct gpio_v2_line_config *config, bool is_new)
{
    for (unsigned place = 0; place < lines->count; place++) {
        emulate_line *line = &host->lines[lines->offsets[place]];
        const struct gpio_v2_line_attribute *values, *debounce;
        uint64_t flags = flags_of(config, place);

        if (!is_new && !(flags & DIRECTIONS))
            continue;
        values = attribute(config, place, GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES);
        debounce = attribute(config, place, GPIO_V2_LINE_ATTR_ID_DEBOUNCE);
        line->flags = flags & ~EDGES;
        line->debounce_us = debounce ? debounce->debounce_period_us : 0;
        if (flags & DIRECTIONS)
            line->output = flags & FLAG(OUTPUT);
        if (flags & FLAG(OUTPUT))
            line->high = (values && (values->values >> place & 1)) != is_active_low(line);
        emulate_header_update(host);
        line->seen_high = emulate_header_level(host, lines->offsets[place]);
        line->flags = flags;
    }
}

void emulate_gpio_close(emulate_host *host, emulate_file *file)
{
    for (uint32_t i = 0; i < file->lines->count; i++) {
        emulate_line *line = &host->lines[file->lines->offsets[i]];

        *line = (emulate_line){.output = line->output && !host->settings.releases_outputs,
                               .high = line->high};
    }
    free(file->lines);
    file->lines = NULL;
}

/* Gives how many lines come before the first that is refused. */
static int check_offsets(const emulate_host *host, const emulate_call *call,
                         const struct gpio_v2_line_request *request, uint32_t *count)
{
    uint64_t asked = 0;

    for (*count = 0; *count < request->num_lines; ++*count) {
        uint32_t offset = request->offsets[*count];

        if (offset >= line_count(host, call))
            return -EINVAL;
        if (!is_header(host, call) || host->lines[offset].owner ||
            host->lines[offset].kernel_user || (asked >> offset & 1))
            return -EBUSY;
        asked |= UINT64_C(1) << offset;
    }
    return 0;
}

/* Linux takes and sets the lines one by one. If it refuses one, those before it have been driven.
 */
static int request_lines_as(emulate_host *host, emulate_call *call,
                            const struct gpio_v2_line_request *request, emulate_file_kind kind,
                            size_t descriptor_at)
{
    uint32_t count = request->num_lines, capacity = 2;

    if (count == 0 || count > GPIO_V2_LINES_MAX || !is_valid(&request->config, count) ||
        !is_zero(request->padding, sizeof request->padding))
        return -EINVAL;
    int refusal = check_offsets(host, call, request, &count);
    if (count == 0) {
        /* Waveshare's drivers ask for the kernel's CS twice for each byte. */
        call->is_predictable = refusal == -EBUSY && is_header(host, call) &&
                               host->lines[request->offsets[0]].kernel_user;
        return refusal;
    }
    uint32_t wanted =
        request->event_buffer_size ? request->event_buffer_size : count * EVENTS_PER_LINE;
    while (capacity < EPD_MIN(wanted, MAX_EVENTS))
        capacity *= 2;
    if (!call->opened)
        return -EMFILE;
    request_lines *lines = calloc(1, sizeof *lines + capacity * sizeof lines->events[0]);
    if (!lines)
        return -ENOMEM;

    lines->count = count;
    lines->capacity = capacity;
    memcpy(lines->offsets, request->offsets, sizeof lines->offsets);
    memcpy(lines->consumer, request->consumer, sizeof lines->consumer - 1);
    for (uint32_t i = 0; i < count; i++)
        host->lines[lines->offsets[i]].owner = call->opened;
    *call->opened = (emulate_file){.kind = kind, .minor = call->file->minor, .lines = lines};
    call->reply.count = (int32_t)descriptor_at;
    configure(host, lines, &request->config, true);
    if (refusal) {
        emulate_gpio_close(host, call->opened);
        *call->opened = (emulate_file){0};
        call->reconfigured = true;
        emulate_header_update(host);
    }
    return refusal;
}

static struct gpio_v2_line_config config_from_v1(uint32_t flags,
                                                 const uint8_t values[GPIOHANDLES_MAX])
{
    struct gpio_v2_line_config config = {
        .num_attrs = 1,
        .attrs[0] = {.attr.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .mask = UINT64_MAX}};

    for (size_t i = 0; i < EPD_COUNT(old_flags); i++) {
        config.flags |= flags & old_flags[i].request ? old_flags[i].flag : 0;
        flags &= ~old_flags[i].request;
    }
    if (flags)
        config.flags |= ~KNOWN_FLAGS;
    for (unsigned i = 0; values && i < GPIOHANDLES_MAX; i++)
        config.attrs[0].attr.values |= (uint64_t)(values[i] != 0) << i;
    return config;
}

static int request_handle(emulate_host *host, emulate_call *call)
{
    const struct gpiohandle_request *old = (const void *)call->data;
    struct gpio_v2_line_request request = {
        .config = config_from_v1(old->flags, old->default_values), .num_lines = old->lines};

    memcpy(request.offsets, old->lineoffsets, sizeof request.offsets);
    memcpy(request.consumer, old->consumer_label, sizeof request.consumer);
    return request_lines_as(host, call, &request, EMULATE_FILE_HANDLE,
                            offsetof(struct gpiohandle_request, fd));
}

static int request_event(emulate_host *host, emulate_call *call)
{
    const struct gpioevent_request *old = (const void *)call->data;
    struct gpio_v2_line_request request = {
        .offsets = {old->lineoffset},
        .config = config_from_v1(old->handleflags | GPIOHANDLE_REQUEST_INPUT, NULL),
        .num_lines = 1};

    if (old->eventflags & ~GPIOEVENT_REQUEST_BOTH_EDGES)
        return -EINVAL;
    if (old->eventflags & GPIOEVENT_REQUEST_RISING_EDGE)
        request.config.flags |= FLAG(EDGE_RISING);
    if (old->eventflags & GPIOEVENT_REQUEST_FALLING_EDGE)
        request.config.flags |= FLAG(EDGE_FALLING);
    memcpy(request.consumer, old->consumer_label, sizeof request.consumer);
    return request_lines_as(host, call, &request, EMULATE_FILE_EVENT,
                            offsetof(struct gpioevent_request, fd));
}

static int describe_line(const emulate_host *host, const emulate_call *call,
                         struct gpio_v2_line_info *info)
{
    static const emulate_line firmware = {.kernel_user = "firmware"};
    static const char *const first_names[] = {"ID_SDA", "ID_SCL"};
    uint32_t offset = info->offset;

    if (offset >= line_count(host, call) || !is_zero(info->padding, sizeof info->padding))
        return -EINVAL;
    const emulate_line *line = is_header(host, call) ? &host->lines[offset] : &firmware;
    const char *user = line->owner ? line->owner->lines->consumer : line->kernel_user;

    *info = (struct gpio_v2_line_info){.offset = offset,
                                       .flags = (line->flags & ~DIRECTIONS) |
                                                (line->output ? FLAG(OUTPUT) : FLAG(INPUT)) |
                                                (user ? FLAG(USED) : 0)};
    if (is_header(host, call) && offset < EPD_COUNT(first_names))
        epd_format(info->name, sizeof info->name, "%s", first_names[offset]);
    else if (is_header(host, call))
        epd_format(info->name, sizeof info->name, "GPIO%u", offset);
    if (user)
        epd_format(info->consumer, sizeof info->consumer, "%s", user[0] ? user : "?");
    if (line->debounce_us)
        info->attrs[info->num_attrs++] = (struct gpio_v2_line_attribute){
            .id = GPIO_V2_LINE_ATTR_ID_DEBOUNCE, .debounce_period_us = line->debounce_us};
    return 0;
}

static int describe_line_v1(const emulate_host *host, emulate_call *call)
{
    struct gpioline_info *old = (void *)call->data;
    struct gpio_v2_line_info info = {.offset = old->line_offset};
    int result = describe_line(host, call, &info);

    /* libgpiod 1.6 asks this each time that a program names a line. */
    call->is_predictable = true;
    old->flags = 0;
    for (size_t i = 0; i < EPD_COUNT(old_flags); i++)
        old->flags |= info.flags & old_flags[i].flag ? old_flags[i].info : 0;
    memcpy(old->name, info.name, sizeof old->name);
    memcpy(old->consumer, info.consumer, sizeof old->consumer);
    return result;
}

static int control_chip(emulate_host *host, emulate_call *call)
{
    struct gpiochip_info *chip = (void *)call->data;

    switch (call->request.number) {
    case GPIO_GET_CHIPINFO_IOCTL:
        *chip = (struct gpiochip_info){.lines = line_count(host, call)};
        epd_format(chip->name, sizeof chip->name, "gpiochip%u", call->file->minor);
        epd_format(chip->label, sizeof chip->label, "%s",
                   is_header(host, call) ? host->pi->label : host->pi->other_label);
        return 0;
    case GPIO_V2_GET_LINEINFO_IOCTL:
    case GPIO_V2_GET_LINEINFO_WATCH_IOCTL:
        return describe_line(host, call, (void *)call->data);
    case GPIO_GET_LINEINFO_IOCTL:
    case GPIO_GET_LINEINFO_WATCH_IOCTL:
        return describe_line_v1(host, call);
    case GPIO_GET_LINEINFO_UNWATCH_IOCTL:
        return 0;
    case GPIO_V2_GET_LINE_IOCTL:
        return request_lines_as(host, call, (void *)call->data, EMULATE_FILE_LINES,
                                offsetof(struct gpio_v2_line_request, fd));
    case GPIO_GET_LINEHANDLE_IOCTL:
        return request_handle(host, call);
    case GPIO_GET_LINEEVENT_IOCTL:
        return request_event(host, call);
    default:
        return -EINVAL;
    }
}

static uint64_t all_of(const request_lines *lines)
{
    return lines->count < GPIO_V2_LINES_MAX ? (UINT64_C(1) << lines->count) - 1 : UINT64_MAX;
}

static int get_values(emulate_host *host, emulate_call *call, struct gpio_v2_line_values *values)
{
    const request_lines *lines = call->file->lines;

    values->bits = 0;
    for (unsigned place = 0; place < lines->count; place++) {
        uint32_t offset = lines->offsets[place];
        bool active = emulate_header_level(host, offset) != is_active_low(&host->lines[offset]);

        values->bits |= (uint64_t)active << place & values->mask;
    }
    call->only_looked = true;
    return values->mask & all_of(lines) ? 0 : -EINVAL;
}

static int set_values(emulate_host *host, const request_lines *lines,
                      const struct gpio_v2_line_values *values)
{
    if (!(values->mask & all_of(lines)))
        return -EINVAL;
    for (unsigned place = 0; place < lines->count; place++) {
        if ((values->mask >> place & 1) && !host->lines[lines->offsets[place]].output)
            return -EPERM;
    }
    for (unsigned place = 0; place < lines->count; place++) {
        emulate_line *line = &host->lines[lines->offsets[place]];

        if (values->mask >> place & 1)
            line->high = (values->bits >> place & 1) != is_active_low(line);
    }
    emulate_header_update(host);
    return 0;
}

static int reconfigure(emulate_host *host, const request_lines *lines,
                       const struct gpio_v2_line_config *config)
{
    if (!is_valid(config, lines->count))
        return -EINVAL;
    configure(host, lines, config, false);
    return 0;
}

static int control_lines(emulate_host *host, emulate_call *call)
{
    switch (call->request.number) {
    case GPIO_V2_LINE_GET_VALUES_IOCTL:
        return get_values(host, call, (void *)call->data);
    case GPIO_V2_LINE_SET_VALUES_IOCTL:
        return set_values(host, call->file->lines, (void *)call->data);
    case GPIO_V2_LINE_SET_CONFIG_IOCTL:
        return reconfigure(host, call->file->lines, (void *)call->data);
    default:
        return -EINVAL;
    }
}

static int control_lines_v1(emulate_host *host, emulate_call *call)
{
    struct gpio_v2_line_values values = {.mask = UINT64_MAX};
    const struct gpiohandle_config *old = (const void *)call->data;
    struct gpio_v2_line_config config;

    if (call->request.number == GPIOHANDLE_GET_LINE_VALUES_IOCTL) {
        get_values(host, call, &values);
        for (unsigned i = 0; i < GPIOHANDLES_MAX; i++)
            call->data[i] = values.bits >> i & 1;
        return 0;
    }
    if (call->file->kind == EMULATE_FILE_EVENT)
        return -EINVAL;
    if (call->request.number == GPIOHANDLE_SET_LINE_VALUES_IOCTL) {
        values.bits = config_from_v1(0, call->data).attrs[0].attr.values;
        return set_values(host, call->file->lines, &values);
    }
    if (call->request.number != GPIOHANDLE_SET_CONFIG_IOCTL)
        return -EINVAL;
    config = config_from_v1(old->flags, old->default_values);
    return reconfigure(host, call->file->lines, &config);
}

static void drop_event(request_lines *lines)
{
    lines->first = (lines->first + 1) & (lines->capacity - 1);
    lines->queued--;
}

/* A full queue loses its oldest event in v2, and the new one in v1. */
void emulate_gpio_edge(emulate_host *host, unsigned number, bool high)
{
    emulate_line *line = &host->lines[number];
    request_lines *lines = line->owner->lines;
    bool rising = high != is_active_low(line);
    int64_t origin = line->flags & FLAG(EVENT_CLOCK_REALTIME) ? host->shared->utc_origin
                                                              : host->shared->monotonic_origin;

    if (!(line->flags & (rising ? FLAG(EDGE_RISING) : FLAG(EDGE_FALLING))) ||
        (lines->queued == lines->capacity && line->owner->kind == EMULATE_FILE_EVENT))
        return;
    /* One byte in the socket makes it readable for as long as there are events. */
    if (lines->queued == 0)
        send(line->owner->socket, "", 1, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (lines->queued == lines->capacity)
        drop_event(lines);
    lines->events[(lines->first + lines->queued++) & (lines->capacity - 1)] =
        (struct gpio_v2_line_event){.timestamp_ns = (uint64_t)(origin + host->panel->now),
                                    .id = rising ? GPIO_V2_LINE_EVENT_RISING_EDGE
                                                 : GPIO_V2_LINE_EVENT_FALLING_EDGE,
                                    .offset = number,
                                    .seqno = ++lines->edge_count,
                                    .line_seqno = ++line->edge_count};
}

static bool is_undone(const emulate_host *host, const struct gpio_v2_line_event *event)
{
    const emulate_line *line = &host->lines[event->offset];

    return (event->id == GPIO_V2_LINE_EVENT_RISING_EDGE) !=
           (line->seen_high != is_active_low(line));
}

static int read_events(emulate_host *host, emulate_call *call)
{
    request_lines *lines = call->file->lines;
    bool is_old = call->file->kind == EMULATE_FILE_EVENT;
    size_t size = is_old ? sizeof(struct gpioevent_data) : sizeof(struct gpio_v2_line_event);

    if (call->request.number < size || call->file->kind == EMULATE_FILE_HANDLE)
        return -EINVAL;
    call->only_looked = !lines || lines->queued == 0;
    if (call->only_looked)
        return -EAGAIN;
    for (; lines->queued > 0 && call->answer_size + size <= call->request.number;
         call->answer_size += size) {
        const struct gpio_v2_line_event *event = &lines->events[lines->first];
        const struct gpioevent_data old = {event->timestamp_ns, event->id};

        memcpy(call->answer + call->answer_size, is_old ? (const void *)&old : event, size);
        if ((int)event->offset == host->board.lines[EPD_LINE_BUSY])
            host->read_old_edge = is_undone(host, event);
        drop_event(lines);
    }
    call->reply.unready = lines->queued == 0;
    return (int)call->answer_size;
}

int emulate_gpio_call(emulate_host *host, emulate_call *call)
{
    unsigned request = call->request.number;

    if (call->request.kind != EMULATE_IOCTL)
        return call->request.kind == EMULATE_READ ? read_events(host, call) : -EINVAL;
    if ((_IOC_DIR(request) & _IOC_WRITE) && call->size != _IOC_SIZE(request))
        return -EFAULT;
    int result = call->file->kind == EMULATE_FILE_CHIP    ? control_chip(host, call)
                 : call->file->kind == EMULATE_FILE_LINES ? control_lines(host, call)
                                                          : control_lines_v1(host, call);
    call->reconfigured |=
        request == GPIO_V2_LINE_SET_CONFIG_IOCTL || request == GPIOHANDLE_SET_CONFIG_IOCTL;
    call->is_predictable |=
        request == GPIO_V2_LINE_SET_VALUES_IOCTL || request == GPIOHANDLE_SET_LINE_VALUES_IOCTL;
    if (result == 0 && (_IOC_DIR(request) & _IOC_READ)) {
        call->answer_size = _IOC_SIZE(request);
        memcpy(call->answer, call->data, call->answer_size);
    }
    return result;
}
