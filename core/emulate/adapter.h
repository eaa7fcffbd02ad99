/* A virtual bench's FTDI chip as a USB device. Calls return a negative errno for a failure. */
#ifndef EPD_EMULATE_ADAPTER_H
#define EPD_EMULATE_ADAPTER_H

#include "emulate/call.h"
#include "sim/bench.h"

typedef struct {
    sim_pins pins;
    uint16_t levels;
} emulate_bare_pins;

typedef struct {
    sim_channel *channel;
    const emulate_file *claimed_by;
    bool driver_detached;
} emulate_interface;

/* Its parts point into it, so it must not move. */
typedef struct {
    epd_sim *sim;
    emulate_usb_device about;
    emulate_interface interfaces[EMULATE_MAX_INTERFACES];
    struct {
        sim_channel channel;
        emulate_bare_pins pins;
    } unwired[EMULATE_MAX_INTERFACES - 2]; /* after the panel's and the sensor's */
    bool denied, claimed;                  /* no permission; another program has it */
    long writes, reads, empty_reads, controls, bytes_out, bytes_in;
    long first_vpp_transfer;
    int signal;           /* for the program, once the present call returns */
    sim_watcher released; /* the program has let go of the panel's interface, or is ending */
} emulate_adapter;

/* `number` counts from 1. The chip starts as a UART. */
void emulate_adapter_init(emulate_adapter *adapter, epd_sim *sim, unsigned number);

int emulate_adapter_call(emulate_adapter *adapter, emulate_call *call);
void emulate_adapter_close(emulate_adapter *adapter, const emulate_file *file);

#endif
