/* The virtual FTDI chip's engine, with its queues and its shifter. */
#ifndef EPD_SIM_ADAPTER_ENGINE_H
#define EPD_SIM_ADAPTER_ENGINE_H

#include "epdlab/api.h"
#include "sim/adapter/pins.h"

/* One of the adapter's byte queues. Callers check for bytes and for room first. */

#define SIM_FIFO_MAX 4096

typedef struct {
    uint8_t bytes[SIM_FIFO_MAX];
    size_t first, count, capacity;
} sim_fifo;

static inline size_t sim_fifo_room(const sim_fifo *fifo)
{
    return fifo->capacity - fifo->count;
}

static inline void sim_fifo_put(sim_fifo *fifo, uint8_t byte)
{
    fifo->bytes[(fifo->first + fifo->count++) % SIM_FIFO_MAX] = byte;
}

static inline uint8_t sim_fifo_peek(const sim_fifo *fifo)
{
    return fifo->bytes[fifo->first];
}

static inline uint8_t sim_fifo_take(sim_fifo *fifo)
{
    uint8_t byte = sim_fifo_peek(fifo);
    fifo->first = (fifo->first + 1) % SIM_FIFO_MAX;
    fifo->count--;
    return byte;
}

/* The half of an MPSSE engine that moves pins: the clock generator and the shift register. */

/* The bits of a shift opcode. */
enum {
    SIM_SHIFT_OUT_FALLING = 0x01,
    SIM_SHIFT_BITS = 0x02,
    SIM_SHIFT_IN_FALLING = 0x04,
    SIM_SHIFT_LSB_FIRST = 0x08,
    SIM_SHIFT_WRITE = 0x10,
    SIM_SHIFT_READ = 0x20,
    SIM_SHIFT_TMS = 0x40,
};

typedef struct {
    sim_pins *pins;
    int64_t ticks; /* the engine's time, in cycles of its 60 MHz clock */
    uint16_t levels, outputs, open_drain;
    unsigned divisor;
    bool undivided; /* the divide-by-5 stage is off */
    bool three_phase, loopback;
} sim_shifter;

static inline int64_t sim_ticks_to_ns(int64_t ticks)
{
    return (ticks * 50 + 2) / 3;
}

static inline int64_t sim_ns_to_ticks(int64_t ns)
{
    return ns * 3 / 50;
}

uint16_t sim_shifter_sense(sim_shifter *shifter);

/* An MPSSE engine, after FTDI's AN_108: commands in one FIFO, replies in another, and pins.
 * It keeps a time of its own, and runs only as far as it is told to. */

typedef struct {
    const char *name;
    uint16_t product_id, release; /* as USB reports them */
    unsigned channels;
    size_t fifo_bytes;
    bool has_high_pins, has_open_drain;
} sim_adapter;

/* The command in progress. */
typedef struct {
    enum {
        SIM_JOB_NONE,
        SIM_JOB_SHIFT,
        SIM_JOB_CLOCKS,
        SIM_JOB_HALT
    } kind;
    unsigned flags, bits; /* of each byte of a shift */
    int64_t left;         /* bytes of a shift, or clocks */
    bool watches, level;  /* ends once the wait pin is at that level */
} sim_job;

typedef struct {
    const sim_adapter *adapter;
    sim_shifter shifter;
    sim_job job;
    sim_fifo commands, replies;
    bool send_now; /* the replies are not to wait for the latency timer */
    bool blocked;  /* its last run ended with nothing to do until the host acts */
} sim_engine;

/* What the host is waiting for. A member that is 0 does not count. */
typedef struct {
    size_t room;    /* this much space for commands */
    size_t replies; /* this many replies, or fewer that are to be sent now */
    bool idle;      /* no command left */
} sim_goal;

void sim_engine_init(sim_engine *engine, const sim_adapter *adapter, sim_pins *pins);

/* Back to the power-on state, with empty FIFOs and every pin released. */
void sim_engine_reset(sim_engine *engine, int64_t now);

/* Runs until the goal is met, and returns true, or else up to `until`. */
bool sim_engine_run(sim_engine *engine, int64_t until, sim_goal goal);

int64_t sim_engine_now(const sim_engine *engine);

#endif
