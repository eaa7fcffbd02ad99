/* A Raspberry Pi with the virtual panel on its header: Linux's SPI and GPIO drivers, written from
 * what Linux does and not from our own transport. Calls return what the kernel's would, with
 * a negative errno for a failure. */
#ifndef EPD_EMULATE_HOST_H
#define EPD_EMULATE_HOST_H

#include <linux/gpio.h>

#include "base/common.h"
#include "bus/spidev/board.h"
#include "emulate/call.h"
#include "epdlab/emulate.h"
#include "sim/bench.h"

#define EMULATE_MAX_LINES 58

/* The device tree's limit, which a program gets if it sets no speed. */
#define EMULATE_DEFAULT_SPEED_HZ 125000000

/* SPI0 on the header. */
enum {
    EMULATE_CE1 = 7,
    EMULATE_CE0,
    EMULATE_MISO,
    EMULATE_MOSI,
    EMULATE_SCLK
};

typedef struct {
    const char *name, *model, *compatible[2];
    uint32_t revision;
    const char *label, *other_label; /* of the header's GPIO chip, and of one that is not it */
    unsigned line_count, other_chip;
    unsigned alias;      /* the number of a link to the header's chip, or 0 */
    uint32_t spi_modes;  /* the bits that it accepts */
    uint32_t word_sizes; /* bit n - 1 for n bits */
    int64_t core_hz;     /* SCK is this over an even number */
} emulate_pi;

typedef enum {
    EMULATE_SDA_MOSI,  /* MOSI, both ways */
    EMULATE_SDA_MISO,  /* MISO, and MOSI through a resistor */
    EMULATE_SDA_WRITE, /* MOSI through a buffer */
} emulate_sda;

/* What KEY=VALUE can change. Each is a number, or the place of a word among its choices. */
typedef struct {
    int sda, gpio_cs, spi_off, denied, releases_outputs;
    int bufsiz, chip, taken; /* `taken` is -1 for no line */
    int fail_at, fail_from, interrupt_at;
} emulate_settings;

typedef struct {
    emulate_file *owner;
    const char *kernel_user; /* or NULL */
    uint64_t flags;          /* of uAPI v2, as last requested */
    uint32_t debounce_us, edge_count;
    bool output, high; /* `high` is for an output */
    bool seen_high;    /* by the edge detector */
} emulate_line;

typedef struct {
    uint32_t mode, speed_hz;
    uint8_t bits;
} emulate_spi;

typedef struct {
    const emulate_pi *pi;
    emulate_settings settings;
    epd_board board;
    const emulate_shared *shared;
    epd_sim_panel *panel;
    emulate_line lines[EMULATE_MAX_LINES];
    emulate_spi spi[2];
    int selected; /* the SPI device that holds its chip select, or -1 */
    bool clock_idles_high, was_powered;
    bool in_use; /* until then the panel is left to the adapter */
    /* Transfers that reached nothing, or that might not on another board. */
    unsigned long sent_unpowered, sent_power_undriven, sent_unselected, sent_dc_undriven;
    bool read_old_edge; /* of BUSY, which had changed again by then */
    unsigned long sent_after_old_edge;
    bool clocked_without_cs; /* the program raised SCK as a GPIO, while the kernel kept CS high */
} emulate_host;

/* host.c. `board` may be NULL, as may `pi`. */
epd_status emulate_host_init(emulate_host *host, const char *pi, const char *board,
                             const char *const *settings, size_t count, epd_error *err);

/* The number of the GPIO chip that is not the header's. */
unsigned emulate_other_chip(const emulate_host *host);

/* tree.c: makes the host's files of /dev, /sys and /proc under `root`. */
epd_status emulate_tree_make(const emulate_host *host, const char *root, epd_error *err);

/* header.c: the wires. */

/* Moves the panel's time on, and stamps each edge on the way. */
void emulate_header_advance(emulate_host *host, int64_t time);

/* Gives the panel the levels of the lines, and stamps the edges that follow. */
void emulate_header_update(emulate_host *host);

bool emulate_header_level(emulate_host *host, unsigned line);

/* When BUSY may next change; INT64_MAX for never. */
int64_t emulate_header_next_change(emulate_host *host);
bool emulate_header_watches_busy(const emulate_host *host);

/* Clocks up to 8 bits, highest first, and returns what the host reads. `out` is negative where the
 * host has turned MOSI round. */
unsigned emulate_header_shift(emulate_host *host, int out, unsigned count, int64_t period_ns,
                              uint32_t mode, bool reading);

/* Whether the pin that SPI reads in this mode is wired to the panel. */
bool emulate_header_can_read(const emulate_host *host, uint32_t mode);

/* Counts a transfer if the wires are not ready for it. */
void emulate_header_check(emulate_host *host);

/* spi.c */
int emulate_spi_call(emulate_host *host, emulate_call *call);
void emulate_spi_last_close(emulate_host *host, unsigned minor);

/* gpio.c */
int emulate_gpio_call(emulate_host *host, emulate_call *call);
void emulate_gpio_close(emulate_host *host, emulate_file *file);
void emulate_gpio_edge(emulate_host *host, unsigned number, bool high);

#endif
