#include "sim/panel/panel.h"

#include <math.h>

#include "base/clock.h"
#include "base/common.h"
#include "sim/panel/defects.h"

/* 2 MHz is within every controller's limit for reads. */
#define USUAL_PERIOD_NS 500

void sim_panel_init(epd_sim_panel *panel, sim_module *module, const sim_settings *settings,
                    bool three_wire)
{
    *panel = (epd_sim_panel){.module = module,
                             .settings = settings,
                             .period_ns = USUAL_PERIOD_NS,
                             .sda = EPD_SIM_UNDRIVEN,
                             .sck_high = true};
    sim_port_init(&panel->port, module, three_wire);
}

int64_t epd_sim_panel_now_ns(const epd_sim_panel *panel)
{
    return panel->now;
}

void epd_sim_panel_wait_until(epd_sim_panel *panel, int64_t time_ns)
{
    panel->now = EPD_MAX(panel->now, EPD_MIN(time_ns, SIM_END_OF_TIME));
}

static void switch_vpp(epd_sim_panel *panel, bool on)
{
    if (on == panel->vpp_switched_on)
        return;
    sim_module_surround(panel->module, panel->now, panel->settings, on);
    panel->vpp_switched_on = on;
    panel->vpp_windows += on;
    if (on)
        panel->vpp_since = panel->now;
    else
        panel->vpp_total_ns += panel->now - panel->vpp_since;
}

static void drive_sck(epd_sim_panel *panel, bool high)
{
    if (high && !panel->sck_high) {
        sim_port_rise(&panel->port, panel->now, panel->sda, panel->now - panel->rose_at);
        panel->rose_at = panel->now;
    } else if (!high && panel->sck_high) {
        sim_port_fall(&panel->port);
        panel->fell_at = panel->now;
    }
    panel->sck_high = high;
}

void epd_sim_panel_drive(epd_sim_panel *panel, epd_sim_pin pin, epd_sim_level level)
{
    bool low = level == EPD_SIM_LOW;

    if ((unsigned)level > EPD_SIM_UNDRIVEN)
        return;
    switch (pin) {
    case EPD_SIM_PIN_CS:
        sim_port_select(&panel->port, panel->now, low);
        break;
    case EPD_SIM_PIN_DC:
        sim_port_set_dc(&panel->port, level);
        break;
    case EPD_SIM_PIN_RESET:
        if (low != panel->in_reset)
            sim_module_set_reset_pin(panel->module, panel->now, !low);
        panel->in_reset = low;
        break;
    case EPD_SIM_PIN_SCK:
        drive_sck(panel, !low);
        break;
    case EPD_SIM_PIN_SDA:
        if (panel->port.selected && panel->now == panel->rose_at && level != panel->sda)
            sim_record_add(
                &panel->module->record, SIM_VIOLATION,
                "SDA changed on the rising edge of SCK, where the controller samples it");
        panel->sda = level;
        break;
    case EPD_SIM_PIN_VPP:
        switch_vpp(panel, level == EPD_SIM_HIGH);
        break;
    }
}

bool sim_panel_busy_wire(const epd_sim_panel *panel, bool high)
{
    if (panel->settings->faults & SIM_FAULT_BUSY_OPEN)
        return true;
    if (panel->settings->faults & SIM_FAULT_BUSY_STUCK)
        return panel->module->twin->family->busy_level;
    return high;
}

bool epd_sim_panel_busy_pin(epd_sim_panel *panel)
{
    return sim_panel_busy_wire(panel, sim_module_busy_pin(panel->module, panel->now));
}

int64_t epd_sim_panel_busy_holds_until(epd_sim_panel *panel)
{
    if (panel->settings->faults & (SIM_FAULT_BUSY_OPEN | SIM_FAULT_BUSY_STUCK))
        return INT64_MAX;
    sim_module_busy_pin(panel->module, panel->now);
    return panel->module->busy_holds_until;
}

bool epd_sim_panel_answers_on_sda(const epd_sim_panel *panel)
{
    return !panel->module->chip->twin->answers_on_tout;
}

/* Whether a panel can overpower the host's resistor is not known, so here it cannot. */
static inline bool answer_level(epd_sim_panel *panel)
{
    if (panel->settings->faults & (SIM_FAULT_SDA_STUCK_LOW | SIM_FAULT_SDA_OPEN))
        return !(panel->settings->faults & SIM_FAULT_SDA_STUCK_LOW);
    if (panel->sda != EPD_SIM_UNDRIVEN && !panel->module->chip->twin->answers_on_tout)
        return panel->sda == EPD_SIM_HIGH;
    return sim_port_output(&panel->port, panel->now) != EPD_SIM_LOW;
}

bool epd_sim_panel_answer_pin(epd_sim_panel *panel)
{
    return answer_level(panel);
}

void sim_panel_check_sampling(epd_sim_panel *panel)
{
    if (panel->now == panel->fell_at && panel->port.answering)
        sim_record_add(&panel->module->record, SIM_VIOLATION,
                       "the host sampled on the falling edge of SCK, where the answer changes");
}

unsigned epd_sim_panel_shift(epd_sim_panel *panel, int out, unsigned count, int64_t period_ns)
{
    int64_t period = EPD_MAX(EPD_MIN(period_ns, SIM_END_OF_TIME), 0);
    unsigned answer = 0;

    drive_sck(panel, false);
    if (out >= 0 && count == 8 && period < (SIM_END_OF_TIME - panel->now) / 8 &&
        !panel->settings->faults && epd_sim_panel_answers_on_sda(panel) &&
        sim_port_take_data(&panel->port, panel->now, (uint8_t)out, period)) {
        panel->rose_at = panel->now += 7 * period;
        panel->sda = (epd_sim_level)(out & 1);
        return (uint8_t)out;
    }
    for (unsigned bit = EPD_MIN(count, 8); bit-- > 0;) {
        panel->sda = out < 0 ? EPD_SIM_UNDRIVEN : (epd_sim_level)(out >> bit & 1);
        /* A pause can only lengthen a period, which is exact where the times are rounded. */
        sim_port_rise(&panel->port, panel->now, panel->sda,
                      EPD_MAX(period, panel->now - panel->rose_at));
        panel->rose_at = panel->now;
        answer = answer << 1 | answer_level(panel);
        sim_port_fall(&panel->port);
        if (bit > 0)
            panel->now = EPD_MIN(panel->now + period, SIM_END_OF_TIME);
    }
    return answer;
}

epd_status epd_sim_panel_set_clock(epd_sim_panel *panel, double hz, epd_error *err)
{
    if (!(hz >= 1 && hz <= 1e9))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the virtual panel's clock cannot be %g Hz: give 1 Hz to 1 GHz", hz);
    panel->period_ns = llround((double)EPD_NS_PER_S / hz);
    return EPD_OK;
}

/* SCK rises half-way through each period. */
static unsigned clock_bits(epd_sim_panel *panel, int out, unsigned count)
{
    int64_t end = panel->now + panel->period_ns * count;

    epd_sim_panel_wait_until(panel, panel->now + panel->period_ns / 2);
    unsigned answer = epd_sim_panel_shift(panel, out, count, panel->period_ns);
    epd_sim_panel_wait_until(panel, end);
    return answer;
}

void epd_sim_panel_transfer(epd_sim_panel *panel, const uint8_t *out, uint8_t *in, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        unsigned answer = clock_bits(panel, out ? out[i] : -1, 8);
        if (in)
            in[i] = (uint8_t)answer;
    }
}

/* CS rises after each word, which every controller allows. */
static void exchange_word(epd_sim_panel *panel, bool is_data, const uint8_t *out, uint8_t *in)
{
    epd_sim_level dc = is_data ? EPD_SIM_HIGH : EPD_SIM_LOW;

    sim_port_select(&panel->port, panel->now, true);
    sim_port_set_dc(&panel->port, panel->port.three_wire ? EPD_SIM_LOW : dc);
    if (panel->port.three_wire)
        clock_bits(panel, is_data, 1);
    epd_sim_panel_transfer(panel, out, in, 1);
    sim_port_select(&panel->port, panel->now, false);
}

void epd_sim_panel_write(epd_sim_panel *panel, bool is_data, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        exchange_word(panel, is_data, &bytes[i], NULL);
}

void epd_sim_panel_read(epd_sim_panel *panel, uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        exchange_word(panel, true, NULL, &bytes[i]);
}

void epd_sim_panel_size(const epd_sim_panel *panel, unsigned *width, unsigned *height)
{
    *width = panel->module->glass.film.width;
    *height = panel->module->glass.film.height;
}

epd_status epd_sim_panel_picture(epd_sim_panel *panel, uint8_t *rgb, size_t capacity,
                                 epd_error *err)
{
    const epd_film_sheet *sheet = &panel->module->glass.film;
    size_t size = (size_t)3 * sheet->width * sheet->height;

    if (capacity < size)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the picture of this %ux%u panel does not fit in %zu bytes: give it %zu",
                        sheet->width, sheet->height, capacity, size);
    epd_film_picture(sim_module_film_at(panel->module, panel->now), rgb);
    sim_defects defects = sim_defects_draw(panel->settings, sheet);
    sim_defects_mark_picture(&defects, rgb);
    return EPD_OK;
}
