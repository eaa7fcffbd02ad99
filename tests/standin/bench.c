/* Builds the benches that the environment asks for. They outlive libusb_exit(), as real ones do. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "epdlab/profile_file.h"
#include "epdlab/text.h"
#include "standin.h"

#define MAX_SETTINGS 64

standin_bus standin;

static pthread_mutex_t lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pid_t owner; /* the process that built the benches, if one has */

static const char *variable_or(const char *name, const char *fallback)
{
    const char *value = getenv(name);
    return value && value[0] ? value : fallback;
}

const char *standin_path(char path[EPD_PATH_SIZE], const char *variable, unsigned number)
{
    const char *given = variable_or(variable, NULL);
    if (!given || number == 1)
        return given;
    const char *dot = strrchr(given, '.');
    if (!dot || strchr(dot, '/'))
        dot = given + strlen(given);
    epd_format(path, EPD_PATH_SIZE, "%.*s-%u%s", (int)(dot - given), given, number, dot);
    return path;
}

typedef struct {
    sim_pins pins;
    uint16_t levels;
} bare_pins;

static void drive_nothing(sim_pins *pins, int64_t now, uint16_t levels, uint16_t outputs)
{
    ((bare_pins *)pins)->levels = levels | (uint16_t)~outputs;
}

static uint16_t sense_bare(sim_pins *pins, int64_t now)
{
    return ((bare_pins *)pins)->levels;
}

static bool sample_bare(sim_pins *pins, int64_t now)
{
    return (sense_bare(pins, now) & SIM_PIN_DI) != 0;
}

static int64_t never(sim_pins *pins)
{
    return INT64_MAX;
}

static bool always(sim_pins *pins)
{
    return true;
}

static void add_channels(libusb_device *device)
{
    static const sim_pins_ops ops = {drive_nothing, sense_bare, sample_bare, never, always};
    static bare_pins bare[STANDIN_MAX_ADAPTERS][STANDIN_MAX_INTERFACES];
    epd_sim *sim = device->sim;

    device->interface_count = (int)sim->settings.adapter->channels;
    device->interfaces[0].channel = &sim->channel;
    sim_channel_init(&sim->channel, &sim->host, &sim->wires.pins);
    device->interfaces[1].channel = &sim->sensor_channel;
    sim_channel_init(&sim->sensor_channel, &sim->host, &sim->i2c.pins);
    for (int i = 2; i < device->interface_count; i++) {
        bare_pins *pins = &bare[device->number - 1][i];
        *pins = (bare_pins){{&ops}, UINT16_MAX};
        device->interfaces[i].channel = &device->unwired[i - 2];
        sim_channel_init(&device->unwired[i - 2], &sim->host, &pins->pins);
    }
}

static const char *variable_of(const char *name, unsigned number)
{
    char numbered[64];
    epd_format(numbered, sizeof numbered, "%s_%u", name, number);
    return variable_or(numbered, NULL);
}

static epd_status build(libusb_device *device, const epd_profile *profile, epd_error *err)
{
    const char *own = variable_of("EPDLAB_STANDIN_SET", device->number);
    const char *settings[MAX_SETTINGS];
    char text[4096], path[EPD_PATH_SIZE], *rest = NULL;
    epd_sim_config config = {
        .profile = profile,
        .settings = settings,
        .state_path = standin_path(path, "EPDLAB_STANDIN_STATE", device->number),
        .three_wire = strcmp(variable_or("EPDLAB_STANDIN_SPI", "4"), "3") == 0};

    /* An adapter that cannot be opened needs no particular panel. */
    epd_format(text, sizeof text, "%s %s %s %s",
               !profile && (standin.denied || standin.claimed) ? "chip=ssd1680" : "",
               variable_or("EPDLAB_STANDIN_SET", ""), own ? own : "",
               standin_clock_is_interposed() ? "" : "realtime=1");
    for (char *word = strtok_r(text, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        if (config.setting_count == MAX_SETTINGS)
            return EPD_FAIL(err, EPD_ERR_INPUT, "give at most %d settings", MAX_SETTINGS);
        settings[config.setting_count++] = word;
    }
    device->sim = epd_sim_new(&config, err);
    if (!device->sim)
        return err->status;
    add_channels(device);
    return EPD_OK;
}

static epd_status plug_in(libusb_device *device, unsigned number, epd_error *err)
{
    const char *panel = variable_of("EPDLAB_STANDIN_PANEL", number);
    if (!panel)
        panel = variable_or("EPDLAB_STANDIN_PANEL", NULL);
    epd_profile *profile = panel ? epd_profile_load(panel, err) : NULL;
    if (panel && !profile)
        return err->status;

    device->number = number;
    epd_format(device->serial, sizeof device->serial, "SIM%05u", number);
    epd_status status = build(device, profile, err);
    if (profile)
        epd_profile_free(profile);
    return status;
}

static epd_status set_up(epd_error *err)
{
    const char *usb = variable_or("EPDLAB_STANDIN_USB", "present");
    double count = 0;

    if (strcmp(usb, "absent") == 0)
        return EPD_OK;
    standin.denied = strcmp(usb, "denied") == 0;
    standin.claimed = strcmp(usb, "claimed") == 0;
    if (!standin.denied && !standin.claimed && strcmp(usb, "present") != 0)
        return EPD_FAIL(err, EPD_ERR_INPUT, "EPDLAB_STANDIN_USB must be absent, denied or claimed");
    if (!epd_number_parse(variable_or("EPDLAB_STANDIN_COUNT", "1"), &count) || count < 1 ||
        count > STANDIN_MAX_ADAPTERS)
        return EPD_FAIL(err, EPD_ERR_INPUT, "EPDLAB_STANDIN_COUNT must be 1 to %d",
                        STANDIN_MAX_ADAPTERS);
    for (; standin.count < (unsigned)count; standin.count++)
        EPD_TRY(plug_in(&standin.devices[standin.count], standin.count + 1, err));

    const epd_sim *first = standin.devices[0].sim;
    if (!first->settings.realtime)
        standin_clock_start(first->host.now);
    return standin_arm_signal(&standin.devices[0], err);
}

int libusb_init(libusb_context **context)
{
    epd_error err;

    pthread_mutex_lock(&lock);
    standin.cpu_ns -= standin_clock_cpu_ns();
    if (!owner && set_up(&err) == EPD_OK)
        owner = getpid();
    standin.cpu_ns += standin_clock_cpu_ns();
    pthread_mutex_unlock(&lock);
    if (!owner) {
        fprintf(stderr, "stand-in libusb: %s (see tests/standin/README.md)\n", err.message);
        return LIBUSB_ERROR_OTHER;
    }
    if (context)
        *context = (libusb_context *)&standin;
    return LIBUSB_SUCCESS;
}

__attribute__((destructor)) static void finish(void)
{
    for (unsigned i = 0; owner == getpid() && i < standin.count; i++)
        standin_write_results(&standin.devices[i]);
}

void standin_enter(libusb_device *device)
{
    pthread_mutex_lock(&lock);
    standin.cpu_ns -= standin_clock_cpu_ns();
    sim_host_wait_until(&device->sim->host, standin_clock_now());
}

void standin_leave(libusb_device *device)
{
    standin_clock_reach(device->sim->host.now);
    standin.cpu_ns += standin_clock_cpu_ns();
    pthread_mutex_unlock(&lock);
}
