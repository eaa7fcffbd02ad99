/* The one seam between the driver and a bench: MPSSE bytes out, reply bytes in, and the time.
 * Nothing above a link knows whether libftdi or the virtual bench is behind it. */
#ifndef EPDLAB_LINK_H
#define EPDLAB_LINK_H

#include "epdlab/error.h"

EPD_BEGIN_DECLS

typedef struct epd_link epd_link;

/* Every member is required, and any that a later version adds will be optional. */
typedef struct {
    /* Queues every byte. Blocks while the engine's FIFO is full, for a few seconds at most. */
    epd_status (*write)(epd_link *link, const uint8_t *bytes, size_t count, epd_error *err);
    /* Takes up to `capacity` reply bytes. A short or empty read is normal, and takes some time. */
    epd_status (*read)(epd_link *link, uint8_t *bytes, size_t capacity, size_t *count,
                       epd_error *err);
    /* Drops queued commands and replies and restarts the engine, which releases every pin. */
    epd_status (*restart)(epd_link *link, epd_error *err);
    /* The host's monotonic clock. */
    int64_t (*now_ns)(epd_link *link);
    void (*sleep_ns)(epd_link *link, int64_t duration_ns);
    void (*close)(epd_link *link);
} epd_link_ops;

/* An implementation has this as its first member. */
struct epd_link {
    const epd_link_ops *ops;
    char name[96];     /* "sim", or the adapter and its serial: the `bench` column of a log */
    size_t fifo_bytes; /* of each of the engine's two FIFOs */
    bool has_high_pins;
    bool has_open_drain; /* the engine knows opcode 0x9E */
};

/* Closes and frees the link. */
static inline void epd_link_close(epd_link *link)
{
    if (link)
        link->ops->close(link);
}

EPD_END_DECLS
#endif
