#include "emulate/adapter.h"

#include <errno.h>
#include <linux/usb/ch9.h>
#include <string.h>

#include "base/common.h"

/* FTDI's own control requests. */
enum {
    RESET = 0x00,
    SET_MODEM_LINES = 0x01,
    SET_FLOW_CONTROL = 0x02,
    SET_BAUD_RATE = 0x03,
    SET_LINE_FORMAT = 0x04,
    GET_MODEM_STATUS = 0x05,
    SET_EVENT_CHARACTER = 0x06,
    SET_ERROR_CHARACTER = 0x07,
    SET_LATENCY = 0x09,
    GET_LATENCY = 0x0A,
    SET_BIT_MODE = 0x0B,
    GET_PINS = 0x0C,
};
enum {
    RESET_PORT,
    FLUSH_COMMANDS,
    FLUSH_REPLIES
};
enum {
    MODE_MPSSE = 2
};

static void drive_nothing(sim_pins *pins, int64_t now, uint16_t levels, uint16_t outputs)
{
    (void)now;
    ((emulate_bare_pins *)pins)->levels = levels | (uint16_t)~outputs;
}

static uint16_t sense_bare(sim_pins *pins, int64_t now)
{
    (void)now;
    return ((emulate_bare_pins *)pins)->levels;
}

static bool sample_bare(sim_pins *pins, int64_t now)
{
    return (sense_bare(pins, now) & SIM_PIN_DI) != 0;
}

static int64_t never(sim_pins *pins)
{
    (void)pins;
    return INT64_MAX;
}

static bool always(sim_pins *pins)
{
    (void)pins;
    return true;
}

void emulate_adapter_init(emulate_adapter *adapter, epd_sim *sim, unsigned number)
{
    static const sim_pins_ops ops = {drive_nothing, sense_bare, sample_bare, never, always};
    const sim_adapter *chip = sim->settings.adapter;

    *adapter = (emulate_adapter){
        .sim = sim,
        .about = {(uint16_t)number, chip->product_id, chip->release, (uint16_t)chip->channels},
        .interfaces = {{&sim->channel}, {&sim->sensor_channel}}};
    epd_format(adapter->about.name, sizeof adapter->about.name, "%s", chip->name);
    epd_format(adapter->about.serial, sizeof adapter->about.serial, "SIM%05u", number);
    sim_channel_init(&sim->channel, &sim->host, &sim->wires.pins);
    sim_channel_init(&sim->sensor_channel, &sim->host, &sim->i2c.pins);
    for (unsigned i = 0; i + 2 < chip->channels; i++) {
        adapter->unwired[i].pins = (emulate_bare_pins){{&ops}, UINT16_MAX};
        adapter->interfaces[i + 2].channel = &adapter->unwired[i].channel;
        sim_channel_init(&adapter->unwired[i].channel, &sim->host, &adapter->unwired[i].pins.pins);
    }
}

static int result_of(sim_usb_result result)
{
    static const int errors[] = {[SIM_USB_OK] = 0,
                                 [SIM_USB_TIMEOUT] = ETIMEDOUT,
                                 [SIM_USB_GLITCH] = EIO,
                                 [SIM_USB_UNPLUGGED] = ENODEV};

    return -errors[result];
}

static int answer(uint8_t *data, size_t capacity, const uint8_t *bytes, size_t count)
{
    count = EPD_MIN(count, capacity);
    for (size_t i = 0; i < count; i++)
        data[i] = bytes[i];
    return (int)count;
}

static int answer_byte(uint8_t *data, size_t capacity, unsigned value)
{
    uint8_t byte = (uint8_t)value;
    return answer(data, capacity, &byte, 1);
}

static int get_string(const emulate_adapter *adapter, unsigned index, uint8_t *data,
                      size_t capacity)
{
    static const uint8_t languages[] = {4, USB_DT_STRING, 0x09, 0x04};
    uint8_t utf16[64] = {2, USB_DT_STRING};
    const char *strings[] = {NULL, "FTDI", adapter->about.name, adapter->about.serial};
    const char *text = index < EPD_COUNT(strings) ? strings[index] : NULL;

    if (!text)
        return index ? -EPIPE : answer(data, capacity, languages, sizeof languages);
    for (; *text; text++, utf16[0] += 2)
        utf16[utf16[0]] = (uint8_t)*text;
    return answer(data, capacity, utf16, utf16[0]);
}

static int vendor_request(sim_channel *channel, uint8_t request, uint16_t value, uint8_t *data,
                          size_t capacity)
{
    sim_engine *engine = &channel->engine;

    sim_channel_catch_up(channel);
    switch (request) {
    case RESET:
        if (value != FLUSH_REPLIES)
            engine->commands.count = 0;
        if (value != FLUSH_COMMANDS)
            engine->replies.count = 0;
        return 0;
    case SET_LATENCY:
        channel->latency_ms = EPD_MAX(value & 0xFFU, 1);
        return 0;
    case SET_BIT_MODE:
        sim_channel_set_mode(channel, value >> 8 == MODE_MPSSE);
        return 0;
    case GET_LATENCY:
        return answer_byte(data, capacity, channel->latency_ms);
    case GET_PINS:
        return answer_byte(data, capacity, sim_shifter_sense(&engine->shifter));
    case GET_MODEM_STATUS:
        return answer(data, capacity, (const uint8_t *)SIM_STATUS, SIM_STATUS_BYTES);
    case SET_MODEM_LINES:
    case SET_FLOW_CONTROL:
    case SET_BAUD_RATE:
    case SET_LINE_FORMAT:
    case SET_EVENT_CHARACTER:
    case SET_ERROR_CHARACTER:
        return 0;
    default:
        return -EPIPE;
    }
}

static int control(emulate_adapter *adapter, emulate_call *call)
{
    const emulate_usb_setup *setup = (const void *)call->data;
    int channel = EPD_MAX(setup->index & 0xFF, 1) - 1;
    int result = result_of(sim_host_begin_transfer(&adapter->sim->host));

    adapter->controls++;
    if (result != 0)
        return result;
    if ((setup->type & USB_TYPE_MASK) == USB_TYPE_VENDOR &&
        channel < adapter->about.interface_count)
        result = vendor_request(adapter->interfaces[channel].channel, setup->request, setup->value,
                                call->answer, setup->length);
    else if (setup->request == USB_REQ_GET_DESCRIPTOR && setup->value >> 8 == USB_DT_STRING)
        result = get_string(adapter, setup->value & 0xFFU, call->answer, setup->length);
    else
        result = -EPIPE;
    call->answer_size = (size_t)EPD_MAX(result, 0);
    return result;
}

static int bulk(emulate_adapter *adapter, emulate_call *call)
{
    bool in = call->request.number & USB_DIR_IN;
    int number = (int)(call->request.number & USB_ENDPOINT_NUMBER_MASK) - 1;
    int64_t timeout = EPD_MIN(EPD_MAX(call->request.time, 0), SIM_END_OF_TIME);
    sim_usb_result result;
    size_t count = 0;

    if (number < 0 || number / 2 >= adapter->about.interface_count || number % 2 == in)
        return -ENOENT;
    sim_channel *channel = adapter->interfaces[number / 2].channel;
    if (in) {
        result = sim_channel_read(channel, call->answer,
                                  EPD_MIN(call->request.value, EMULATE_MAX_BYTES), timeout, &count);
        call->answer_size = count;
        adapter->reads++;
        adapter->empty_reads += count <= SIM_STATUS_BYTES;
        adapter->bytes_in += (long)count;
    } else {
        sim_channel_catch_up(channel);
        if (adapter->sim->panel.vpp_windows == 0)
            adapter->first_vpp_transfer = adapter->sim->host.transfers + 1;
        result = sim_channel_write(channel, call->data, call->size, timeout, &count);
        adapter->writes++;
        adapter->bytes_out += (long)count;
    }
    call->reply.count = (int32_t)count;
    return result_of(result);
}

static int claim(const emulate_adapter *adapter, emulate_interface *interface,
                 const emulate_call *call)
{
    if (adapter->claimed || (interface->claimed_by && interface->claimed_by != call->file) ||
        (!interface->driver_detached && !call->request.value))
        return -EBUSY;
    interface->driver_detached = true;
    interface->claimed_by = call->file;
    return 0;
}

static int release(emulate_adapter *adapter, emulate_interface *interface, const emulate_call *call)
{
    if (interface->claimed_by != call->file)
        return -ENOENT;
    interface->claimed_by = NULL;
    interface->driver_detached = !call->request.value;
    if (interface == adapter->interfaces && adapter->released.call)
        adapter->released.call(adapter->released.user);
    return 0;
}

static int set_detached(emulate_interface *interface, bool detached)
{
    if (interface->driver_detached == detached || interface->claimed_by)
        return detached ? -ENOENT : -EBUSY;
    interface->driver_detached = detached;
    return 0;
}

int emulate_adapter_call(emulate_adapter *adapter, emulate_call *call)
{
    emulate_kind kind = (emulate_kind)call->request.kind;

    if (kind == EMULATE_USB_CONTROL)
        return control(adapter, call);
    if (kind == EMULATE_USB_BULK)
        return bulk(adapter, call);
    if (call->request.number >= adapter->about.interface_count)
        return -ENOENT;

    emulate_interface *interface = &adapter->interfaces[call->request.number];
    switch (kind) {
    case EMULATE_USB_CLAIM:
        return claim(adapter, interface, call);
    case EMULATE_USB_RELEASE:
        return release(adapter, interface, call);
    case EMULATE_USB_DRIVER:
        return !interface->driver_detached;
    default:
        return set_detached(interface, kind == EMULATE_USB_DETACH);
    }
}

void emulate_adapter_close(emulate_adapter *adapter, const emulate_file *file)
{
    for (size_t i = 0; i < EMULATE_MAX_INTERFACES; i++) {
        if (adapter->interfaces[i].claimed_by == file)
            adapter->interfaces[i].claimed_by = NULL;
    }
}
