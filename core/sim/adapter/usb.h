/* USB between the host and an engine. */
#ifndef EPD_SIM_ADAPTER_USB_H
#define EPD_SIM_ADAPTER_USB_H

#include "epdlab/link.h"
#include "sim/settings.h"

/* The computer on the virtual bench: its clock, and what goes wrong with its transfers. */

typedef enum {
    SIM_USB_OK,
    SIM_USB_TIMEOUT,
    SIM_USB_GLITCH,
    SIM_USB_UNPLUGGED
} sim_usb_result;

/* Called as a transfer begins, once it has been counted and before it carries anything. */
typedef struct {
    void (*call)(void *user);
    void *user;
} sim_watcher;

typedef struct {
    sim_settings *settings;
    int64_t now;
    int64_t real_origin; /* the real clock when the virtual one was at 0 */
    uint64_t chance;
    bool unplugged; /* as the last transfer found it */
    long transfers;
    sim_watcher bench, test;
    /* If set, takes the place of sim_engine_run(), to bring along all that shares the clock. */
    bool (*run_together)(void *together_user, sim_engine *leader, int64_t until, sim_goal goal);
    void *together_user;
} sim_host;

void sim_host_init(sim_host *host, sim_settings *settings, int64_t now);

int64_t sim_host_now(sim_host *host);

/* In real time this really waits. A time that is past changes nothing. */
void sim_host_wait_until(sim_host *host, int64_t time);

/* Moves the clock on without waiting, even in real time. */
void sim_host_skip_to(sim_host *host, int64_t time);

/* In real time a signal ends this early. */
void sim_host_sleep(sim_host *host, int64_t duration_ns);

/* Spends the time that it takes to start a transfer, and says whether it can go ahead. */
sim_usb_result sim_host_begin_transfer(sim_host *host);

/* One channel of an FTDI chip as USB sees it: bulk transfers to and from an engine. */

#define SIM_PACKET_BYTES 512
#define SIM_STATUS "\x32\x60" /* the modem and line status of an idle chip */
#define SIM_STATUS_BYTES 2

typedef struct {
    sim_host *host;
    sim_engine engine;
    bool mpsse; /* else it is a UART, and what is written goes nowhere */
    unsigned latency_ms;
    int64_t last_packet_at;
} sim_channel;

/* Starts as the chip does: a UART with a latency of 16 ms. */
void sim_channel_init(sim_channel *channel, sim_host *host, sim_pins *pins);

/* Brings the engine up to the host's time, and returns that. */
int64_t sim_channel_catch_up(sim_channel *channel);

/* Lets the queued commands run out, for a virtual minute at most. Takes no real time. */
void sim_channel_drain(sim_channel *channel);

/* Resets the engine, which releases every pin. */
void sim_channel_set_mode(sim_channel *channel, bool mpsse);

sim_usb_result sim_channel_write(sim_channel *channel, const uint8_t *bytes, size_t size,
                                 int64_t timeout_ns, size_t *count);

/* Packets, each led by the status bytes, up to the first that is not full. */
sim_usb_result sim_channel_read(sim_channel *channel, uint8_t *bytes, size_t capacity,
                                int64_t timeout_ns, size_t *count);

/* An epd_link to a virtual channel, which makes the transfers that libftdi would. */

typedef struct {
    epd_link base;
    sim_channel *channel;
    sim_fifo received; /* came over USB, but has not been asked for */
} sim_link;

/* Puts the channel in MPSSE mode, as opening an adapter does. */
void sim_link_init(sim_link *link, sim_channel *channel);

#endif
