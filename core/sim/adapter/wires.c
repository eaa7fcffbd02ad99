#include "sim/adapter/wires.h"

#include "base/common.h"

enum {
    SCK_PIN,
    DO_PIN,
    DI_PIN,
    FIRST_FREE_PIN
};

static sim_level driven(const sim_wires *wires, int pin)
{
    if (pin < 0 || !(wires->outputs >> pin & 1))
        return SIM_UNDRIVEN;
    return wires->levels >> pin & 1 ? SIM_HIGH : SIM_LOW;
}

/* D1 reaches SDA through a resistor, so D2 wins if it is made an output too. */
static sim_level host_sda(const sim_wires *wires)
{
    sim_level direct = driven(wires, DI_PIN);
    if (direct != SIM_UNDRIVEN && !wires->module->chip->twin->answers_on_tout)
        return direct;
    return driven(wires, DO_PIN);
}

/* Whether a panel can overpower D1's resistor is not known, so here it cannot. */
static bool level_at_di(sim_wires *wires, int64_t now)
{
    sim_level level = driven(wires, DI_PIN);

    if (wires->settings->faults & SIM_FAULT_SDA_STUCK_LOW)
        return false;
    if (wires->settings->faults & SIM_FAULT_SDA_OPEN)
        return level != SIM_LOW;
    if (level == SIM_UNDRIVEN && !wires->module->chip->twin->answers_on_tout)
        level = driven(wires, DO_PIN);
    if (level == SIM_UNDRIVEN)
        level = sim_port_output(&wires->port, now);
    return level != SIM_LOW;
}

static bool level_at_busy(sim_wires *wires, int64_t now)
{
    if (wires->settings->faults & SIM_FAULT_BUSY_OPEN)
        return true;
    if (wires->settings->faults & SIM_FAULT_BUSY_STUCK)
        return wires->module->twin->family->busy_level;
    return sim_module_busy_pin(wires->module, now);
}

static void switch_vpp(sim_wires *wires, int64_t now, bool on)
{
    sim_module_surround(wires->module, now, wires->settings, on);
    wires->vpp_switched_on = on;
    wires->vpp_windows += on;
    if (on)
        wires->vpp_since = now;
    else
        wires->vpp_total_ns += now - wires->vpp_since;
}

static void follow_control_pins(sim_wires *wires, int64_t now)
{
    const epd_sim_wiring *wiring = &wires->wiring;
    bool in_reset = driven(wires, wiring->reset) == SIM_LOW;
    bool vpp = driven(wires, wiring->vpp) == (wiring->vpp_active_low ? SIM_LOW : SIM_HIGH);

    sim_port_select(&wires->port, wiring->cs < 0 || driven(wires, wiring->cs) == SIM_LOW);
    sim_port_set_dc(&wires->port, driven(wires, wiring->dc));
    if (in_reset != wires->in_reset)
        sim_module_set_reset_pin(wires->module, now, !in_reset);
    if (vpp != wires->vpp_switched_on)
        switch_vpp(wires, now, vpp);
    wires->in_reset = in_reset;
}

static void wires_drive(sim_pins *pins, int64_t now, uint16_t levels, uint16_t outputs)
{
    sim_wires *wires = (sim_wires *)pins;
    bool was_high = driven(wires, SCK_PIN) != SIM_LOW;
    sim_level old_sda = host_sda(wires);

    wires->levels = levels;
    wires->outputs = outputs;
    follow_control_pins(wires, now);

    bool is_high = driven(wires, SCK_PIN) != SIM_LOW;
    if (is_high && !was_high) {
        sim_port_rise(&wires->port, now, old_sda, now - wires->rose_at);
        wires->rose_at = now;
    } else if (was_high && !is_high) {
        sim_port_fall(&wires->port);
        wires->fell_at = now;
    }
    if (wires->port.selected && now == wires->rose_at && host_sda(wires) != old_sda)
        sim_record_add(&wires->module->record, SIM_VIOLATION,
                       "SDA changed on the rising edge of SCK, where the controller samples it");
}

static uint16_t wires_sense(sim_pins *pins, int64_t now)
{
    sim_wires *wires = (sim_wires *)pins;
    const epd_sim_wiring *wiring = &wires->wiring;
    unsigned low = 0;

    if (!level_at_di(wires, now))
        low |= SIM_PIN_DI;
    if (wiring->busy >= 0 && !level_at_busy(wires, now))
        low |= 1U << wiring->busy;
    if (wiring->vpp >= 0 && !wiring->vpp_active_low)
        low |= 1U << wiring->vpp;
    return (uint16_t)((wires->levels & wires->outputs) | (~low & ~(unsigned)wires->outputs));
}

static bool wires_sample(sim_pins *pins, int64_t now)
{
    sim_wires *wires = (sim_wires *)pins;

    if (now == wires->fell_at && wires->port.answering)
        sim_record_add(&wires->module->record, SIM_VIOLATION,
                       "the host sampled on the falling edge of SCK, where the answer changes");
    return level_at_di(wires, now);
}

static int64_t wires_next_change(sim_pins *pins)
{
    const sim_wires *wires = (sim_wires *)pins;

    if (wires->wiring.busy < 0 ||
        (wires->settings->faults & (SIM_FAULT_BUSY_OPEN | SIM_FAULT_BUSY_STUCK)))
        return INT64_MAX;
    return wires->module->busy_holds_until;
}

static bool wires_ignore_clock(sim_pins *pins)
{
    return !((sim_wires *)pins)->port.selected;
}

static void wires_burst(sim_pins *pins, sim_burst *burst)
{
    sim_wires *wires = (sim_wires *)pins;
    int64_t rise = burst->end_ns + burst->period_ns / 2 - burst->period_ns * burst->count;

    for (unsigned bit = burst->count; bit-- > 0; rise += burst->period_ns) {
        wires->levels &= (uint16_t)~SIM_PIN_DO;
        wires->levels |= burst->out >> bit & 1 ? SIM_PIN_DO : 0;
        /* Pauses only lengthen a period, and a burst's own is exact where its times are not. */
        int64_t period = EPD_MAX(burst->period_ns, rise - wires->rose_at);
        sim_port_rise(&wires->port, rise, host_sda(wires), period);
        wires->rose_at = rise;
        burst->in = (uint8_t)(burst->in << 1 | level_at_di(wires, rise));
        sim_port_fall(&wires->port);
    }
}

static const sim_pins_ops wires_ops = {
    .drive = wires_drive,
    .sense = wires_sense,
    .sample = wires_sample,
    .next_change = wires_next_change,
    .ignores_clock = wires_ignore_clock,
    .burst = wires_burst,
};

static epd_status check_wiring(const epd_sim_wiring *wiring, const sim_adapter *adapter,
                               epd_error *err)
{
    static const char *const names[] = {"cs", "dc", "busy", "reset", "vpp"};
    const int numbers[] = {wiring->cs, wiring->dc, wiring->busy, wiring->reset, wiring->vpp};
    int last = adapter->has_high_pins ? 15 : 7;

    for (size_t i = 0; i < EPD_COUNT(numbers); i++) {
        if (numbers[i] == -1)
            continue;
        if (numbers[i] < FIRST_FREE_PIN || numbers[i] > last)
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "cannot wire %s to pin %d of the virtual %s: use D3 to %s", names[i],
                            numbers[i], adapter->name, adapter->has_high_pins ? "C7" : "D7");
        for (size_t other = 0; other < i; other++) {
            if (numbers[other] == numbers[i])
                return EPD_FAIL(err, EPD_ERR_INPUT,
                                "%s and %s are both wired to pin %d: give each its own",
                                names[other], names[i], numbers[i]);
        }
    }
    return EPD_OK;
}

epd_status sim_wires_init(sim_wires *wires, const epd_sim_config *config,
                          const sim_settings *settings, sim_module *module, epd_error *err)
{
    static const epd_sim_wiring usual = {.cs = 3, .dc = 4, .busy = 5, .reset = 6, .vpp = 7};

    *wires = (sim_wires){.pins = {&wires_ops},
                         .wiring = config->wiring ? *config->wiring : usual,
                         .settings = settings,
                         .module = module};
    sim_port_init(&wires->port, module, config->three_wire);
    return check_wiring(&wires->wiring, settings->adapter, err);
}
