/* The MPSSE engine: first the shifter that moves the pins, then the commands. */
#include "sim/adapter/engine.h"
#include "base/common.h"

static int64_t half_period_ticks(const sim_shifter *shifter)
{
    return ((int64_t)shifter->divisor + 1) * (shifter->undivided ? 1 : 5);
}

static int64_t bit_ticks(const sim_shifter *shifter)
{
    return half_period_ticks(shifter) * (shifter->three_phase ? 3 : 2);
}

/* Puts `levels`, `outputs` and `open_drain` on the pins. */
static void drive_pins(sim_shifter *shifter)
{
    uint16_t driven = shifter->outputs & (uint16_t) ~(shifter->open_drain & shifter->levels);
    shifter->pins->ops->drive(shifter->pins, sim_ticks_to_ns(shifter->ticks), shifter->levels,
                              driven);
}

uint16_t sim_shifter_sense(sim_shifter *shifter)
{
    return shifter->pins->ops->sense(shifter->pins, sim_ticks_to_ns(shifter->ticks));
}

static void set_level(sim_shifter *shifter, unsigned pin, bool high)
{
    shifter->levels = (uint16_t)(high ? shifter->levels | pin : shifter->levels & ~pin);
}

static bool sample(sim_shifter *shifter)
{
    if (shifter->loopback)
        return (shifter->levels & SIM_PIN_DO) != 0;
    return shifter->pins->ops->sample(shifter->pins, sim_ticks_to_ns(shifter->ticks));
}

/* Data that is to change on a clock's second edge is put out as the clock before it ends. */
static bool clock_bit(sim_shifter *shifter, unsigned flags, bool out)
{
    unsigned pin = flags & SIM_SHIFT_TMS ? SIM_PIN_TMS : flags & SIM_SHIFT_WRITE ? SIM_PIN_DO : 0;
    bool first_edge_falls = (shifter->levels & SIM_PIN_SCK) != 0;
    bool out_on_first = ((flags & SIM_SHIFT_OUT_FALLING) != 0) == first_edge_falls;
    bool in_on_first = ((flags & SIM_SHIFT_IN_FALLING) != 0) == first_edge_falls;
    bool in = false;

    if (!out_on_first || shifter->three_phase) {
        set_level(shifter, pin, out);
        drive_pins(shifter);
    }
    set_level(shifter, pin, out);
    for (int edge = 0; edge < 2; edge++) {
        shifter->ticks += half_period_ticks(shifter);
        shifter->levels ^= SIM_PIN_SCK;
        drive_pins(shifter);
        if ((flags & SIM_SHIFT_READ) && in_on_first == (edge == 0))
            in = sample(shifter);
    }
    if (shifter->three_phase)
        shifter->ticks += half_period_ticks(shifter);
    return in;
}

static bool is_plain_mode_0(const sim_shifter *shifter, unsigned flags)
{
    if (shifter->three_phase || shifter->loopback || shifter->open_drain)
        return false;
    if ((shifter->levels & SIM_PIN_SCK) || !(shifter->outputs & SIM_PIN_SCK))
        return false;
    if (flags & (SIM_SHIFT_TMS | SIM_SHIFT_LSB_FIRST))
        return false;
    if ((flags & SIM_SHIFT_READ) && (flags & SIM_SHIFT_IN_FALLING))
        return false;
    return !(flags & SIM_SHIFT_WRITE) || (flags & SIM_SHIFT_OUT_FALLING);
}

static uint8_t shift_burst(sim_shifter *shifter, unsigned flags, uint8_t byte, unsigned count)
{
    if (!(flags & SIM_SHIFT_WRITE))
        byte = shifter->levels & SIM_PIN_DO ? 0xFF : 0x00;
    int64_t period = bit_ticks(shifter);
    shifter->ticks += period * count;
    sim_burst burst = {.end_ns = sim_ticks_to_ns(shifter->ticks),
                       .period_ns = sim_ticks_to_ns(period),
                       .count = count,
                       .out = (uint8_t)(byte >> (8 - count))};
    shifter->pins->ops->burst(shifter->pins, &burst);
    set_level(shifter, SIM_PIN_DO, burst.out & 1);
    return burst.in;
}

/* Gives 1 to 8 clocks as a shift opcode with these flags does, and returns its reply byte. */
static uint8_t shift(sim_shifter *shifter, unsigned flags, uint8_t byte, unsigned count)
{
    /* FTDI does not say what the other bits of a partial read hold. These catch a missing mask. */
    unsigned reply = 0xA5;

    if (shifter->pins->ops->burst && is_plain_mode_0(shifter, flags))
        return (uint8_t)(reply << count | shift_burst(shifter, flags, byte, count));
    if (flags & SIM_SHIFT_TMS)
        set_level(shifter, SIM_PIN_DO, byte >> 7);
    for (unsigned i = 0; i < count; i++) {
        if (flags & SIM_SHIFT_LSB_FIRST)
            reply = reply >> 1 | (clock_bit(shifter, flags, byte >> i & 1) ? 0x80U : 0U);
        else
            reply = reply << 1 | (clock_bit(shifter, flags, byte >> (7 - i) & 1) ? 1U : 0U);
    }
    return (uint8_t)reply;
}

/* Reports of the time that setting the pins takes start at 0.2 us. Every command costs that. */
#define COMMAND_TICKS 12

enum {
    SET_LOW = 0x80,
    GET_LOW = 0x81,
    SET_HIGH = 0x82,
    GET_HIGH = 0x83,
    LOOPBACK_ON = 0x84,
    LOOPBACK_OFF = 0x85,
    SET_DIVISOR = 0x86,
    SEND_NOW = 0x87,
    HALT_UNTIL_HIGH = 0x88,
    HALT_UNTIL_LOW = 0x89,
    DIVIDE_BY_5_OFF = 0x8A,
    DIVIDE_BY_5_ON = 0x8B,
    THREE_PHASE_ON = 0x8C,
    THREE_PHASE_OFF = 0x8D,
    CLOCK_BITS = 0x8E,
    CLOCK_BYTES = 0x8F,
    CLOCK_UNTIL_HIGH = 0x94,
    CLOCK_UNTIL_LOW = 0x95,
    ADAPTIVE_ON = 0x96,
    ADAPTIVE_OFF = 0x97,
    CLOCK_BYTES_OR_HIGH = 0x9C,
    CLOCK_BYTES_OR_LOW = 0x9D,
    SET_OPEN_DRAIN = 0x9E,
    BAD_COMMAND = 0xFA,
};

typedef enum {
    STEP_DONE,
    STEP_LATE,    /* it would end after the limit */
    STEP_BLOCKED, /* nothing can happen before the limit unless the host acts */
} step_result;

void sim_engine_init(sim_engine *engine, const sim_adapter *adapter, sim_pins *pins)
{
    *engine = (sim_engine){.adapter = adapter,
                           .shifter = {.pins = pins},
                           .commands = {.capacity = adapter->fifo_bytes},
                           .replies = {.capacity = adapter->fifo_bytes}};
}

void sim_engine_reset(sim_engine *engine, int64_t now)
{
    sim_engine_init(engine, engine->adapter, engine->shifter.pins);
    engine->shifter.ticks = sim_ns_to_ticks(now);
    drive_pins(&engine->shifter);
}

int64_t sim_engine_now(const sim_engine *engine)
{
    return sim_ticks_to_ns(engine->shifter.ticks);
}

static bool is_shift(unsigned opcode)
{
    const unsigned tms = SIM_SHIFT_TMS | SIM_SHIFT_LSB_FIRST | SIM_SHIFT_BITS;
    if (opcode >= SET_LOW)
        return false;
    if (opcode & SIM_SHIFT_TMS)
        return (opcode & (tms | SIM_SHIFT_WRITE)) == tms;
    return (opcode & (SIM_SHIFT_WRITE | SIM_SHIFT_READ)) != 0;
}

/* Not counting the data of a shift. */
static size_t operand_count(const sim_engine *engine, unsigned opcode)
{
    switch (opcode) {
    case SET_LOW:
    case SET_HIGH:
    case SET_DIVISOR:
    case CLOCK_BYTES:
    case CLOCK_BYTES_OR_HIGH:
    case CLOCK_BYTES_OR_LOW:
        return 2;
    case CLOCK_BITS:
        return 1;
    case SET_OPEN_DRAIN:
        return engine->adapter->has_open_drain ? 2 : 0;
    default:
        if (!is_shift(opcode))
            return 0;
        return opcode & SIM_SHIFT_BITS ? 1 : 2;
    }
}

/* The command's job, if it is one that takes time. */
static sim_job job_of(unsigned opcode, unsigned operand)
{
    unsigned bits = (operand & 7) + 1;
    int64_t bytes = (int64_t)operand + 1;
    bool high = !(opcode & 1);

    switch (opcode) {
    case HALT_UNTIL_HIGH:
    case HALT_UNTIL_LOW:
        return (sim_job){SIM_JOB_HALT, .left = INT64_MAX, .watches = true, .level = high};
    case CLOCK_UNTIL_HIGH:
    case CLOCK_UNTIL_LOW:
        return (sim_job){SIM_JOB_CLOCKS, .left = INT64_MAX, .watches = true, .level = high};
    case CLOCK_BYTES_OR_HIGH:
    case CLOCK_BYTES_OR_LOW:
        return (sim_job){SIM_JOB_CLOCKS, .left = 8 * bytes, .watches = true, .level = high};
    case CLOCK_BITS:
        return (sim_job){SIM_JOB_CLOCKS, .left = bits};
    case CLOCK_BYTES:
        return (sim_job){SIM_JOB_CLOCKS, .left = 8 * bytes};
    default:
        if (!is_shift(opcode))
            return (sim_job){SIM_JOB_NONE};
        if (opcode & SIM_SHIFT_BITS)
            return (sim_job){SIM_JOB_SHIFT, .flags = opcode, .bits = bits, .left = 1};
        return (sim_job){SIM_JOB_SHIFT, .flags = opcode, .bits = 8, .left = bytes};
    }
}

static void set_pins(sim_shifter *shifter, unsigned first, unsigned operand)
{
    unsigned others = ~(0xFFU << first);
    shifter->levels = (uint16_t)((shifter->levels & others) | (operand & 0xFF) << first);
    shifter->outputs = (uint16_t)((shifter->outputs & others) | (operand >> 8) << first);
    drive_pins(shifter);
}

/* False if this engine has no such command. */
static bool do_at_once(sim_engine *engine, unsigned opcode, unsigned operand)
{
    sim_shifter *shifter = &engine->shifter;

    switch (opcode) {
    case SET_LOW:
        set_pins(shifter, 0, operand);
        return true;
    case SET_HIGH:
        set_pins(shifter, 8, engine->adapter->has_high_pins ? operand : 0);
        return true;
    case GET_LOW:
    case GET_HIGH:
        sim_fifo_put(&engine->replies,
                     (uint8_t)(sim_shifter_sense(shifter) >> (opcode == GET_HIGH ? 8 : 0)));
        return true;
    case LOOPBACK_ON:
    case LOOPBACK_OFF:
        shifter->loopback = opcode == LOOPBACK_ON;
        return true;
    case SET_DIVISOR:
        shifter->divisor = operand;
        return true;
    case SEND_NOW:
        engine->send_now = true;
        return true;
    case DIVIDE_BY_5_OFF:
    case DIVIDE_BY_5_ON:
        shifter->undivided = opcode == DIVIDE_BY_5_OFF;
        return true;
    case THREE_PHASE_ON:
    case THREE_PHASE_OFF:
        shifter->three_phase = opcode == THREE_PHASE_ON;
        return true;
    case SET_OPEN_DRAIN:
        shifter->open_drain = (uint16_t)operand;
        drive_pins(shifter);
        return engine->adapter->has_open_drain;
    default:
        return opcode == ADAPTIVE_ON || opcode == ADAPTIVE_OFF;
    }
}

static step_result step_command(sim_engine *engine, int64_t limit)
{
    /* A command makes at most two replies at once. The engine stops unless they would fit. */
    if (engine->commands.count == 0 || sim_fifo_room(&engine->replies) < 2)
        return STEP_BLOCKED;
    size_t operands = operand_count(engine, sim_fifo_peek(&engine->commands));
    if (engine->commands.count <= operands)
        return STEP_BLOCKED;
    if (engine->shifter.ticks + COMMAND_TICKS > limit)
        return STEP_LATE;

    engine->shifter.ticks += COMMAND_TICKS;
    uint8_t opcode = sim_fifo_take(&engine->commands);
    unsigned operand = 0;
    for (size_t i = 0; i < operands; i++)
        operand |= (unsigned)sim_fifo_take(&engine->commands) << (8 * i);
    engine->job = job_of(opcode, operand);
    if (engine->job.kind == SIM_JOB_NONE && !do_at_once(engine, opcode, operand)) {
        sim_fifo_put(&engine->replies, BAD_COMMAND);
        sim_fifo_put(&engine->replies, opcode);
    }
    return STEP_DONE;
}

static step_result count_off(sim_job *job, int64_t count)
{
    job->left -= count;
    if (job->left == 0)
        job->kind = SIM_JOB_NONE;
    return STEP_DONE;
}

static step_result step_shift(sim_engine *engine, int64_t limit)
{
    sim_job *job = &engine->job;
    bool writes = (job->flags & (SIM_SHIFT_WRITE | SIM_SHIFT_TMS)) != 0;
    bool reads = (job->flags & SIM_SHIFT_READ) != 0;

    if ((writes && engine->commands.count == 0) || (reads && sim_fifo_room(&engine->replies) == 0))
        return STEP_BLOCKED;
    if (engine->shifter.ticks + job->bits * bit_ticks(&engine->shifter) > limit)
        return STEP_LATE;
    uint8_t out = writes ? sim_fifo_take(&engine->commands) : 0;
    uint8_t in = shift(&engine->shifter, job->flags, out, job->bits);
    if (reads)
        sim_fifo_put(&engine->replies, in);
    return count_off(job, 1);
}

/* Passes in one stride all the clocks in which nothing can happen. */
static step_result step_wait(sim_engine *engine, int64_t limit)
{
    sim_job *job = &engine->job;
    sim_shifter *shifter = &engine->shifter;
    sim_pins *pins = shifter->pins;
    bool clocked = job->kind == SIM_JOB_CLOCKS;
    int64_t period = clocked ? bit_ticks(shifter) : 1;
    int64_t count = EPD_MIN(job->left, (limit - shifter->ticks) / period);

    if (job->watches && ((sim_shifter_sense(shifter) & SIM_PIN_WAIT) != 0) == job->level)
        return count_off(job, job->left);
    if (count <= 0)
        return STEP_LATE;
    if (clocked && !pins->ops->ignores_clock(pins)) {
        shift(shifter, 0, 0, 1);
        return count_off(job, 1);
    }
    int64_t change = job->watches ? pins->ops->next_change(pins) : INT64_MAX;
    if (change < sim_ticks_to_ns(limit)) {
        int64_t ahead = EPD_MAX(sim_ns_to_ticks(change) - shifter->ticks, 0);
        count = EPD_MIN(count, ahead / period + 1);
    }
    shifter->ticks += count * period;
    return count_off(job, count);
}

static step_result step(sim_engine *engine, int64_t limit)
{
    switch (engine->job.kind) {
    case SIM_JOB_NONE:
        return step_command(engine, limit);
    case SIM_JOB_SHIFT:
        return step_shift(engine, limit);
    default:
        return step_wait(engine, limit);
    }
}

static bool is_met(const sim_engine *engine, sim_goal goal)
{
    if (goal.room)
        return sim_fifo_room(&engine->commands) >= goal.room;
    if (goal.replies)
        return engine->replies.count >= (engine->send_now ? 1 : goal.replies);
    return goal.idle && engine->commands.count == 0 && engine->job.kind == SIM_JOB_NONE;
}

bool sim_engine_run(sim_engine *engine, int64_t until, sim_goal goal)
{
    int64_t limit = sim_ns_to_ticks(until);

    while (!is_met(engine, goal)) {
        step_result result = step(engine, limit);
        if (engine->replies.count == 0)
            engine->send_now = false;
        engine->blocked = result == STEP_BLOCKED;
        if (engine->blocked)
            engine->shifter.ticks = EPD_MAX(engine->shifter.ticks, limit);
        if (result != STEP_DONE)
            return false;
    }
    return true;
}
