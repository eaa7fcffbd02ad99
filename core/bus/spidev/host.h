/* The host's device files: finding and taking them, and the cause and cure when that fails. */
#ifndef EPD_BUS_SPIDEV_HOST_H
#define EPD_BUS_SPIDEV_HOST_H

#include "bus/spidev/spidev.h"

/* spidev counts each transfer against its buffer in steps of the DMA alignment, which is this on
 * arm64 and no more elsewhere. */
#define EPD_SPIDEV_ALIGNMENT 128

typedef struct {
    int spi;      /* the device, locked */
    int bus_lock; /* the bus's first device, if that is another; or -1 */
    /* One request for all lines. The outputs start high, and BUSY reports both edges. */
    int lines;
    uint64_t masks[EPD_LINE_COUNT]; /* each line's bit in it; 0 if it is not ours to drive */
    size_t message_bytes;           /* the most in one message: a multiple of the alignment */
} epd_spidev_files;

/* Close them whether or not this succeeds. */
epd_status epd_spidev_files_open(epd_spidev_files *files, epd_spidev_address address,
                                 const epd_board *board, epd_error *err);
void epd_spidev_files_close(epd_spidev_files *files);

/* For a call that the kernel refused, with errno set. */
epd_status epd_spidev_fail_call(epd_error *err, const char *action, const char *name);

#endif
