/* A panel's wires: SPI, reset and BUSY, over an MPSSE link. Commands are batched, and leave with
 * the next read, wait or flush. A bus on Linux spidev comes from epd_bench_bus(). */
#ifndef EPDLAB_BUS_H
#define EPDLAB_BUS_H

#include "epdlab/console.h"
#include "epdlab/link.h"

EPD_BEGIN_DECLS

#define EPD_PIN_NONE (-1)

/* Pins 0 to 7 are D0 to D7, and 8 to 15 are C0 to C7. The engine fixes SCK to D0 and SDA to D1
 * and D2. */
typedef struct {
    int cs, dc, busy, reset;
    int vpp; /* or EPD_PIN_NONE, if the operator switches it */
    bool vpp_active_low;
    bool three_wire;     /* 9-bit words, with D/C held low or EPD_PIN_NONE */
    double max_clock_hz; /* what the cable can carry, or 0 */
} epd_wiring;

/* D3 CS, D4 D/C, D5 BUSY, D6 RST and D7 VPP enable, active high; 4-wire. */
epd_wiring epd_wiring_default(void);
epd_status epd_wiring_check(const epd_wiring *wiring, epd_error *err);

typedef struct {
    unsigned long writes, reads, bytes_out;
} epd_usb_count;

typedef struct {
    epd_usb_count commands;    /* everything but the next */
    epd_usb_count busy_timing; /* the samples of BUSY, which grow with its length */
} epd_usb_traffic;

/* `writes`, `reads` and `bytes_out` of the commands, and the same again under `busy_timing`. */
struct json_t *epd_usb_traffic_json(const epd_usb_traffic *traffic);

/* How long BUSY was active. */
typedef struct {
    double ms;      /* by the engine's clock, within half a sample of 1 ms */
    double host_ms; /* by the host's, which USB latency makes longer */
    bool stalled;   /* the host let the engine run dry: `ms` is then an upper bound */
} epd_busy_time;

typedef struct epd_bus epd_bus;

/* Drives VPP enable off, then syncs the engine. The link must outlive the bus. */
epd_bus *epd_bus_open(epd_link *link, const epd_wiring *wiring, const epd_console *console,
                      epd_error *err);
void epd_bus_close(epd_bus *bus);

/* Until this allows them, every command that burns OTP or raises the internal VPP is refused with
 * EPD_ERR_FAILED, whoever sends it. */
void epd_bus_allow_otp(epd_bus *bus, bool allow);

/* Since the bus was opened. */
epd_usb_traffic epd_bus_traffic(const epd_bus *bus);

/* The link's clock, which is virtual on the virtual bench. The console can end the sleep. */
int64_t epd_bus_now_ns(const epd_bus *bus);
epd_status epd_bus_sleep(epd_bus *bus, double seconds, epd_error *err);

EPD_END_DECLS
#endif
