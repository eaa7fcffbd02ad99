#include "sim/adapter/wires.h"

#include "base/common.h"

enum {
    SCK_PIN,
    DO_PIN,
    DI_PIN,
    FIRST_FREE_PIN
};

static epd_sim_level driven(const sim_wires *wires, int pin)
{
    if (pin < 0 || !(wires->outputs >> pin & 1))
        return EPD_SIM_UNDRIVEN;
    return wires->levels >> pin & 1 ? EPD_SIM_HIGH : EPD_SIM_LOW;
}

/* D1 reaches SDA through a resistor, so D2 wins if it is made an output too. */
static int sda_driver(const sim_wires *wires)
{
    bool direct = driven(wires, DI_PIN) != EPD_SIM_UNDRIVEN;

    return direct && epd_sim_panel_answers_on_sda(wires->panel) ? DI_PIN : DO_PIN;
}

/* D2 is an output, and nothing overpowers it. */
static bool reads_own_level(const sim_wires *wires)
{
    return driven(wires, DI_PIN) != EPD_SIM_UNDRIVEN &&
           !(wires->settings->faults & SIM_FAULT_SDA_STUCK_LOW);
}

static bool level_at_di(const sim_wires *wires)
{
    return reads_own_level(wires) ? driven(wires, DI_PIN) == EPD_SIM_HIGH
                                  : epd_sim_panel_answer_pin(wires->panel);
}

/* SDA comes last, so that a rising clock takes its old level. */
static void wires_drive(sim_pins *pins, int64_t now, uint16_t levels, uint16_t outputs)
{
    sim_wires *wires = (sim_wires *)pins;
    const epd_sim_wiring *wiring = &wires->wiring;
    epd_sim_panel *panel = wires->panel;

    wires->levels = levels;
    wires->outputs = outputs;
    bool vpp = driven(wires, wiring->vpp) == (wiring->vpp_active_low ? EPD_SIM_LOW : EPD_SIM_HIGH);
    epd_sim_panel_wait_until(panel, now);
    epd_sim_panel_drive(panel, EPD_SIM_PIN_CS,
                        wiring->cs < 0 ? EPD_SIM_LOW : driven(wires, wiring->cs));
    epd_sim_panel_drive(panel, EPD_SIM_PIN_DC, driven(wires, wiring->dc));
    epd_sim_panel_drive(panel, EPD_SIM_PIN_RESET, driven(wires, wiring->reset));
    epd_sim_panel_drive(panel, EPD_SIM_PIN_VPP, vpp ? EPD_SIM_HIGH : EPD_SIM_LOW);
    epd_sim_panel_drive(panel, EPD_SIM_PIN_SCK, driven(wires, SCK_PIN));
    epd_sim_panel_drive(panel, EPD_SIM_PIN_SDA, driven(wires, sda_driver(wires)));
}

static uint16_t wires_sense(sim_pins *pins, int64_t now)
{
    sim_wires *wires = (sim_wires *)pins;
    const epd_sim_wiring *wiring = &wires->wiring;
    unsigned low = 0;

    epd_sim_panel_wait_until(wires->panel, now);
    if (!level_at_di(wires))
        low |= SIM_PIN_DI;
    if (wiring->busy >= 0 && !epd_sim_panel_busy_pin(wires->panel))
        low |= 1U << wiring->busy;
    if (wiring->vpp >= 0 && !wiring->vpp_active_low)
        low |= 1U << wiring->vpp;
    return (uint16_t)((wires->levels & wires->outputs) | (~low & ~(unsigned)wires->outputs));
}

static bool wires_sample(sim_pins *pins, int64_t now)
{
    sim_wires *wires = (sim_wires *)pins;

    epd_sim_panel_wait_until(wires->panel, now);
    sim_panel_check_sampling(wires->panel);
    return level_at_di(wires);
}

static int64_t wires_next_change(sim_pins *pins)
{
    const sim_wires *wires = (sim_wires *)pins;

    return wires->wiring.busy < 0 ? INT64_MAX : epd_sim_panel_busy_holds_until(wires->panel);
}

static bool wires_ignore_clock(sim_pins *pins)
{
    return !((sim_wires *)pins)->panel->port.selected;
}

static void wires_burst(sim_pins *pins, sim_burst *burst)
{
    sim_wires *wires = (sim_wires *)pins;
    unsigned all = (1U << burst->count) - 1;
    int pin = sda_driver(wires);
    int out = pin == DO_PIN ? burst->out : driven(wires, pin) == EPD_SIM_HIGH ? 0xFF : 0;

    epd_sim_panel_wait_until(wires->panel, burst->end_ns + burst->period_ns / 2 -
                                               burst->period_ns * burst->count);
    unsigned answer =
        epd_sim_panel_shift(wires->panel, driven(wires, pin) == EPD_SIM_UNDRIVEN ? -1 : out,
                            burst->count, burst->period_ns);
    wires->levels = (uint16_t)((wires->levels & ~SIM_PIN_DO) | (burst->out & 1 ? SIM_PIN_DO : 0));
    burst->in = (uint8_t)(reads_own_level(wires) ? (driven(wires, DI_PIN) == EPD_SIM_HIGH ? all : 0)
                                                 : answer);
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
                          const sim_settings *settings, epd_sim_panel *panel, epd_error *err)
{
    static const epd_sim_wiring usual = {.cs = 3, .dc = 4, .busy = 5, .reset = 6, .vpp = 7};

    *wires = (sim_wires){.pins = {&wires_ops},
                         .wiring = config->wiring ? *config->wiring : usual,
                         .settings = settings,
                         .panel = panel};
    return check_wiring(&wires->wiring, settings->adapter, err);
}
