#include "sim/panel/panel.h"

#include "base/clock.h"

#define LONG_TRANSFER 160 /* bytes: more than any LUT */
#define FAST_PERIOD_NS 499

static void violate(sim_port *port, const char *message)
{
    sim_record_add(&port->module->record, SIM_VIOLATION, "%s", message);
}

static void drop_word(sim_port *port)
{
    port->clocks = 0;
    port->answering = port->too_fast = port->floated = false;
}

void sim_port_init(sim_port *port, sim_module *module, bool three_wire)
{
    *port = (sim_port){.module = module,
                       .three_wire = three_wire,
                       .dc = EPD_SIM_UNDRIVEN,
                       .output = EPD_SIM_UNDRIVEN};
}

void sim_port_select(sim_port *port, int64_t now, bool selected)
{
    const sim_listener *listener = &port->module->listener;

    if (selected == port->selected)
        return;
    if (listener->select) {
        sim_module_chip_at(port->module, now);
        listener->select(listener->user, port->module->now, selected);
    }
    if (port->clocks > 0 && !port->slipped)
        sim_record_add(&port->module->record, SIM_VIOLATION,
                       "CS rose after %u of a word's %d clocks, so the word was lost", port->clocks,
                       port->three_wire ? 9 : 8);
    drop_word(port);
    port->selected = selected;
    port->has_answered = port->slipped = false;
    port->output = EPD_SIM_UNDRIVEN;
}

void sim_port_set_dc(sim_port *port, epd_sim_level level)
{
    if (!port->three_wire && port->clocks > 0 && !port->slipped &&
        (level == EPD_SIM_LOW) != (port->dc == EPD_SIM_LOW))
        violate(port, "D/C changed in the middle of a byte");
    port->dc = level;
}

static bool has_answer(sim_port *port, int64_t now)
{
    sim_controller *chip = sim_module_chip_at(port->module, now);
    return chip->ops->peek(chip, &port->answer);
}

static epd_sim_level answer_bit(const sim_port *port, unsigned bit)
{
    return port->answer >> bit & 1 ? EPD_SIM_HIGH : EPD_SIM_LOW;
}

static void check_cs_between_answers(sim_port *port)
{
    const sim_twin *twin = port->module->twin;
    if (port->has_answered &&
        !(port->three_wire ? twin->long_reads_on_3_wires : twin->long_reads_on_4_wires))
        sim_record_add(&port->module->record, SIM_UNDOCUMENTED,
                       "CS stayed low between two bytes of a read; the model went on answering");
    port->has_answered = true;
}

static void begin_word(sim_port *port, int64_t now, epd_sim_level sda)
{
    port->began_at = now;
    port->is_data = (port->three_wire ? sda : port->dc) != EPD_SIM_LOW;
    port->answering = port->is_data && has_answer(port, now);
    if (port->three_wire && port->dc == EPD_SIM_HIGH)
        violate(port, "D/C was driven high in 3-wire mode, where it must be low");
    if (port->three_wire && sda == EPD_SIM_UNDRIVEN && !port->slipped)
        violate(port, "nothing drove SDA for the D/C bit of a 3-wire word");
    if (port->answering && !port->slipped)
        check_cs_between_answers(port);
    if (port->answering && !port->three_wire)
        port->output = answer_bit(port, 7);
}

/* Times are rounded to the nanosecond. */
static bool within_limit(int64_t period_ns, double limit_hz)
{
    return (double)(period_ns + 1) * limit_hz > (double)EPD_NS_PER_S;
}

/* Waveshare's C examples write at this rate to every controller, also to those with a lower limit.
 */
#define SHIPPING_WRITE_HZ 10e6

static void check_rate(sim_port *port, int64_t period_ns)
{
    const sim_controller *chip = port->module->chip;
    double limit_hz = port->answering ? chip->twin->read_hz : chip->twin->write_hz;

    if (port->too_fast || within_limit(period_ns, limit_hz))
        return;
    port->too_fast = port->answering || !within_limit(period_ns, SHIPPING_WRITE_HZ);
    if (!port->too_fast && port->clocks > 1) /* one remark for a word */
        return;
    sim_record_add(&port->module->record, SIM_VIOLATION, "SCK was above the %ld kHz limit for %s",
                   (long)(limit_hz / 1000),
                   port->answering  ? "reads, so bits came late"
                   : port->too_fast ? "writes, so words were lost"
                                    : "writes; they were taken, as shipping drivers assume");
}

static void count_repeats(sim_port *port, bool is_data)
{
    if (!is_data) {
        port->repeats = port->received == port->opcode ? port->repeats + 1 : 0;
        port->opcode = port->received;
    } else if (!port->answering || port->data_bytes > 1) {
        port->repeats = 0;
    }
}

static void end_word(sim_port *port, int64_t now)
{
    sim_controller *chip = sim_module_chip_at(port->module, now);
    bool is_data = port->three_wire ? port->is_data : port->dc != EPD_SIM_LOW;

    if (port->floated && is_data)
        sim_record_add(&port->module->record, SIM_UNDOCUMENTED,
                       "neither side drove SDA during a data byte; the pull-up made its bits 1");
    else if (port->floated)
        violate(port, "nothing drove SDA during a command; the pull-up made its bits 1");

    port->data_bytes = is_data ? port->data_bytes + 1 : 0;
    port->counted &= is_data;
    count_repeats(port, is_data);
    if (port->answering)
        chip->ops->consume(chip);
    else if (!port->too_fast)
        (is_data ? chip->ops->data : chip->ops->command)(chip, port->received);
    sim_module_tell_word(port->module,
                         &(sim_word){port->began_at, port->module->now, is_data,
                                     port->answering ? port->answer : port->received});
    drop_word(port);
}

static inline void take_bit(sim_port *port, int64_t now, epd_sim_level sda, int64_t period_ns)
{
    if (port->shortest_period_ns == 0 || period_ns < port->shortest_period_ns)
        port->shortest_period_ns = period_ns;
    if (port->clocks == 0)
        begin_word(port, now, sda);
    const sim_controller *chip = port->module->chip;
    bool host_writes = sda != EPD_SIM_UNDRIVEN && (port->clocks > 0 || !port->three_wire);
    if (host_writes && chip->answers_unasked && !chip->twin->answers_on_tout) {
        port->answering = false;
        port->output = EPD_SIM_UNDRIVEN;
    }
    if (port->clocks > 0)
        check_rate(port, period_ns);

    /* The resistor is there for the moment of turning round, so only a clocked bit is a fight. */
    if (port->output != EPD_SIM_UNDRIVEN && sda != EPD_SIM_UNDRIVEN && !chip->twin->answers_on_tout)
        violate(port, "the host kept driving SDA while the controller answered");
    port->floated |= sda == EPD_SIM_UNDRIVEN && !port->answering;
    port->received = (uint8_t)(port->received << 1 | (sda != EPD_SIM_LOW));
    if (++port->clocks == (port->three_wire ? 9 : 8))
        end_word(port, now);
}

/* Crosstalk: in a long transfer, a change of SDA within a byte can pass for a clock edge. */
static bool edge_strays(sim_port *port, epd_sim_level sda, int64_t period_ns)
{
    if (port->data_bytes < LONG_TRANSFER || port->counted || !port->is_data || port->clocks < 2 ||
        port->clocks > 6)
        return false;
    unsigned bit = (port->three_wire ? 8 : 7) - port->clocks;
    bool changes = port->answering ? answer_bit(port, bit) != answer_bit(port, bit - 1)
                                   : (sda != EPD_SIM_LOW) != (port->received & 1);
    if (!changes)
        return false;

    const sim_answers *answers = &port->module->surroundings.answers;
    port->counted = true;
    if (port->answering)
        return ++port->long_reads == 1 && sim_answer_is(answers, SIM_STRAY_CLOCK, "read");
    port->long_writes++;
    if (sim_answer_is(answers, SIM_STRAY_CLOCK, "fast"))
        return period_ns < FAST_PERIOD_NS;
    return port->long_writes <= 2 &&
           sim_answer_is(answers, SIM_STRAY_CLOCK, port->long_writes == 1 ? "first" : "second");
}

void sim_port_rise(sim_port *port, int64_t now, epd_sim_level sda, int64_t period_ns)
{
    if (!port->selected)
        return;
    if (edge_strays(port, sda, period_ns)) {
        epd_sim_level before = port->received & 1 ? EPD_SIM_HIGH : EPD_SIM_LOW;
        sim_record_add(&port->module->record, SIM_UNDOCUMENTED,
                       "a stray clock edge shifted the bits of a long transfer until CS rose");
        take_bit(port, now, port->answering ? sda : before, period_ns);
        sim_port_fall(port);
        port->slipped = true;
    }
    take_bit(port, now, sda, period_ns);
}

bool sim_port_take_data(sim_port *port, int64_t now, uint8_t byte, int64_t period_ns)
{
    bool may_stray = port->data_bytes >= LONG_TRANSFER && !port->counted && byte && byte != 0xFF;

    if (!port->selected || port->three_wire || port->clocks > 0 || port->dc == EPD_SIM_LOW ||
        port->output != EPD_SIM_UNDRIVEN || may_stray ||
        !within_limit(period_ns, port->module->twin->write_hz) || has_answer(port, now))
        return false;
    if (port->shortest_period_ns == 0 || period_ns < port->shortest_period_ns)
        port->shortest_period_ns = period_ns;
    port->began_at = now;
    port->is_data = true;
    port->received = byte;
    end_word(port, now + 7 * period_ns);
    return true;
}

void sim_port_fall(sim_port *port)
{
    if (!port->answering) {
        port->output = EPD_SIM_UNDRIVEN;
        return;
    }
    unsigned bit = (port->three_wire ? 8 : 7) - port->clocks;
    port->output = answer_bit(port, port->too_fast ? bit + 1 : bit);
}

epd_sim_level sim_port_output(sim_port *port, int64_t now)
{
    /* On 4 wires an answer's first bit is there before its first clock. */
    bool between_bytes = port->selected && port->clocks == 0 && port->output == EPD_SIM_UNDRIVEN;
    if (between_bytes && !port->three_wire && port->dc != EPD_SIM_LOW && has_answer(port, now))
        return answer_bit(port, 7);
    return port->output;
}
