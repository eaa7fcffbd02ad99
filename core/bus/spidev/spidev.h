/* A panel on a Linux host's own SPI and GPIO, as on a Raspberry Pi. */
#ifndef EPD_BUS_SPIDEV_SPIDEV_H
#define EPD_BUS_SPIDEV_SPIDEV_H

#include "bus/spidev/board.h"

/* /dev/spidevBUS.SELECT */
typedef struct {
    unsigned bus, select;
} epd_spidev_address;

#define EPD_SPIDEV_NAME_SIZE 96

/* Whether a device's spec is meant as an SPI device, and not as an FTDI adapter. Takes NULL. */
bool epd_spidev_is_spec(const char *spec);

/* "spidev:0.0", "spidev0.0" or "/dev/spidev0.0". NULL and "spidev" mean that one too. */
epd_status epd_spidev_parse(const char *spec, epd_spidev_address *address, epd_error *err);

/* As "waveshare spidev:0.0": the `bench` column of a log. Under `emulate`, "sim" comes first. */
void epd_spidev_name(epd_spidev_address address, const epd_board *board,
                     char name[EPD_SPIDEV_NAME_SIZE]);

/* The host's SPI devices, with the keys of epd_adapter_list(). The console is told if this is a
 * Raspberry Pi whose SPI is off. */
json_t *epd_spidev_list(const epd_console *console, epd_error *err);

/* Is told what happens on the wires, with times by the host's monotonic clock. */
typedef struct {
    void (*line)(void *user, int64_t time_ns, epd_board_line line, bool high);
    void (*bytes)(void *user, int64_t start_ns, const uint8_t *bytes, size_t count, double hz);
    void *user;
} epd_spidev_monitor;

/* Takes the SPI bus and the lines, and switches the board on. */
epd_bus *epd_spidev_open(epd_spidev_address address, const epd_board *board,
                         const epd_console *console, epd_error *err);

/* For a bus that has just been opened. */
void epd_spidev_set_monitor(epd_bus *bus, const epd_spidev_monitor *monitor);

#endif
