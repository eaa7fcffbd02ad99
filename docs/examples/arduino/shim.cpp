// Runs a sketch against a virtual panel: PROGRAM PANEL [FOLDER [PICTURE]]
#include <stdio.h>

#include <epdlab/monitor.h>
#include <epdlab/profile_file.h>
#include <epdlab/sim_panel.h>

#include "SPI.h"

#ifndef LOOPS
#define LOOPS 1 // calls of loop()
#endif
#ifndef MOST_SECONDS
#define MOST_SECONDS 3600 // of virtual time, so that a wait for the wrong level of BUSY ends
#endif

HostSerial Serial;
SPIClass SPI;

static epd_profile *profile;
static epd_sim *sim;
static epd_monitor *monitor;
static epd_sim_panel *panel;
static epd_error err;

[[noreturn]] static void leave(bool passed)
{
    if (!passed)
        fprintf(stderr, "%s\n", err.message);
    epd_monitor_free(monitor);
    epd_sim_free(sim);
    epd_profile_free(profile);
    exit(!passed);
}

[[noreturn]] static void finish(epd_driver_end end)
{
    if (epd_monitor_finish(monitor, end, &err) != EPD_OK)
        leave(false);
    fputs(epd_monitor_summary(monitor), stdout);
    fflush(stdout);
    leave(epd_monitor_verdict(monitor, &err) == EPD_OK);
}

[[noreturn]] static void fail(const char *reason)
{
    fprintf(stderr, "%s\n", reason);
    finish(EPD_DRIVER_FAILED);
}

// Time. Every call takes a little, so that a loop that only polls comes to its end.

static int64_t spend(int64_t ns)
{
    int64_t now = epd_sim_panel_now_ns(panel) + ns;

    epd_sim_panel_wait_until(panel, now);
    if (now / 1000000000 > MOST_SECONDS)
        fail("the sketch's time is up: check what it waits for, or raise MOST_SECONDS");
    return now;
}

void delay(unsigned long ms) { spend(int64_t(ms) * 1000000); }
void delayMicroseconds(unsigned long us) { spend(int64_t(us) * 1000); }
unsigned long millis() { return spend(10000) / 1000000; }
unsigned long micros() { return spend(1000) / 1000; }
void yield() { spend(1000); }

// Pins

static void drive(int pin, epd_sim_level level)
{
    spend(250);
    if (pin == EPD_CS)
        epd_sim_panel_drive(panel, EPD_SIM_PIN_CS, level);
    else if (pin == EPD_DC)
        epd_sim_panel_drive(panel, EPD_SIM_PIN_DC, level);
    else if (pin == EPD_RST)
        epd_sim_panel_drive(panel, EPD_SIM_PIN_RESET, level);
    else if (pin == SCK)
        epd_sim_panel_drive(panel, EPD_SIM_PIN_SCK, level);
    else if (pin == MOSI)
        epd_sim_panel_drive(panel, EPD_SIM_PIN_SDA, level);
}

void digitalWrite(int pin, int level) { drive(pin, level ? EPD_SIM_HIGH : EPD_SIM_LOW); }

void pinMode(int pin, int mode)
{
    if (mode != OUTPUT)
        drive(pin, EPD_SIM_UNDRIVEN);
}

int digitalRead(int pin)
{
    spend(pin == EPD_BUSY ? 50000 : 250);
    if (pin == MOSI || pin == MISO)
        return epd_sim_panel_answer_pin(panel);
    return pin == EPD_BUSY && epd_sim_panel_busy_pin(panel);
}

// SPI

void SPIClass::beginTransaction(SPISettings settings)
{
    if (settings.order != MSBFIRST || settings.mode != SPI_MODE0)
        fail("these controllers take SPI_MODE0 and MSBFIRST");
    if (epd_sim_panel_set_clock(panel, settings.hz, &err) != EPD_OK)
        fail(err.message);
}

void SPIClass::transfer(void *bytes, size_t count)
{
    epd_sim_panel_transfer(panel, (const uint8_t *)bytes, (uint8_t *)bytes, count);
    spend(0);
}

uint8_t SPIClass::transfer(uint8_t byte)
{
    transfer(&byte, 1);
    return byte;
}

int main(int argc, char **argv)
{
    epd_sim_config config = {};
    epd_monitor_options options = {};

    if (argc < 2 || argc > 4) {
        fprintf(stderr, "usage: %s PANEL [FOLDER [PICTURE]]\n", argv[0]);
        return 2;
    }
    options.title = argv[0];
    options.out = argc > 2 ? argv[2] : nullptr;
    options.expect = argc > 3 ? argv[3] : nullptr;
    config.profile = profile = epd_profile_load(argv[1], &err);
    sim = profile ? epd_sim_new(&config, &err) : nullptr;
    monitor = sim ? epd_monitor_new(sim, profile, &options, nullptr, &err) : nullptr;
    if (!monitor)
        leave(false);
    panel = epd_sim_panel_of(sim);

    setup();
    for (int i = 0; i < LOOPS; i++)
        loop();
    finish(EPD_DRIVER_ENDED);
}
