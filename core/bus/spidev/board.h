/* How a panel is wired to a Linux host's GPIO lines: a board file, or the same keys in a station
 * file. SCK and SDA are those of the SPI device. */
#ifndef EPD_BUS_SPIDEV_BOARD_H
#define EPD_BUS_SPIDEV_BOARD_H

#include "base/data/data.h"
#include "epdlab/bus.h"

/* In the order in which the lines are driven: the supply comes first. */
typedef enum {
    EPD_LINE_POWER, /* optional; high switches the panel's supply on */
    EPD_LINE_RESET,
    EPD_LINE_DC,
    EPD_LINE_CS, /* optional; without it, the SPI device's own */
    EPD_LINE_BUSY,
    EPD_LINE_COUNT,
} epd_board_line;

typedef struct {
    char name[48];             /* empty for a station's own pins */
    char gpio_chip[32];        /* its label; empty for a Raspberry Pi's header */
    int lines[EPD_LINE_COUNT]; /* offsets on that chip, which are BCM numbers; or EPD_PIN_NONE */
    double reset_ms;           /* how long RST is held low */
    double max_clock_hz;       /* or 0 */
} epd_board;

/* No pins, and the shortest reset. */
epd_board epd_board_default(void);

/* `name` is a file, or a shipped board. */
epd_status epd_board_load(epd_board *board, const char *name, epd_error *err);

/* Lets `pins`, `gpio_chip`, `reset_ms` and `max_clock_hz` replace what the board has, and checks
 * the result. */
void epd_board_read(const epd_fields *top, epd_board *board);

/* Its key in `pins`. */
const char *epd_board_line_name(epd_board_line line);

#endif
