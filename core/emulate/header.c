/* The wires between the host's header and the panel's pins. */
#include <linux/spi/spidev.h>

#include "emulate/host.h"

#define EDGES (GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING)

/* From reset, the lines up to this one are pulled up, and the others down. */
#define LAST_PULLED_UP 8

static epd_sim_level driven(const emulate_host *host, int number)
{
    const emulate_line *line = number < 0 ? NULL : &host->lines[number];

    if (!line || !line->output ||
        (line->flags & (line->high ? GPIO_V2_LINE_FLAG_OPEN_DRAIN : GPIO_V2_LINE_FLAG_OPEN_SOURCE)))
        return EPD_SIM_UNDRIVEN;
    return line->high ? EPD_SIM_HIGH : EPD_SIM_LOW;
}

static epd_sim_level wire(const emulate_host *host, epd_board_line role)
{
    return driven(host, host->board.lines[role]);
}

/* Many boards of a make have no power switch, so only a low level cuts the supply. */
static bool is_powered(const emulate_host *host)
{
    return wire(host, EPD_LINE_POWER) != EPD_SIM_LOW;
}

/* A line that a program holds as a GPIO is lost to the SPI controller. */
static bool belongs_to_spi(const emulate_host *host, int number)
{
    return !host->settings.spi_off && !host->lines[number].owner;
}

static bool answers_on(const emulate_host *host, int number)
{
    if (number == EMULATE_MISO)
        return host->settings.sda == EMULATE_SDA_MISO;
    return number == EMULATE_MOSI && host->settings.sda != EMULATE_SDA_WRITE &&
           epd_sim_panel_answers_on_sda(host->panel);
}

bool emulate_header_can_read(const emulate_host *host, uint32_t mode)
{
    return answers_on(host, mode & SPI_3WIRE ? EMULATE_MOSI : EMULATE_MISO);
}

bool emulate_header_level(emulate_host *host, unsigned line)
{
    uint64_t flags = host->lines[line].flags;
    int number = (int)line;

    if (driven(host, number) != EPD_SIM_UNDRIVEN)
        return host->lines[line].high;
    if (number == host->board.lines[EPD_LINE_BUSY])
        return is_powered(host) && epd_sim_panel_busy_pin(host->panel);
    if (answers_on(host, number))
        return epd_sim_panel_answer_pin(host->panel);
    if (flags & (GPIO_V2_LINE_FLAG_BIAS_PULL_UP | GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN))
        return flags & GPIO_V2_LINE_FLAG_BIAS_PULL_UP;
    return number <= LAST_PULLED_UP;
}

static void detect_edges(emulate_host *host)
{
    for (unsigned number = 0; number < host->pi->line_count; number++) {
        emulate_line *line = &host->lines[number];

        if (!(line->flags & EDGES) || emulate_header_level(host, number) == line->seen_high)
            continue;
        line->seen_high = !line->seen_high;
        emulate_gpio_edge(host, number, line->seen_high);
    }
}

bool emulate_header_watches_busy(const emulate_host *host)
{
    return host->lines[host->board.lines[EPD_LINE_BUSY]].flags & EDGES;
}

int64_t emulate_header_next_change(emulate_host *host)
{
    int64_t next = epd_sim_panel_busy_holds_until(host->panel);

    return next >= SIM_END_OF_TIME ? INT64_MAX : EPD_MAX(next, host->panel->now + 1);
}

void emulate_header_advance(emulate_host *host, int64_t time)
{
    time = EPD_MIN(time, SIM_END_OF_TIME);
    while (emulate_header_watches_busy(host) && emulate_header_next_change(host) <= time) {
        epd_sim_panel_wait_until(host->panel, emulate_header_next_change(host));
        detect_edges(host);
    }
    epd_sim_panel_wait_until(host->panel, time);
}

static bool panel_drives_sda(emulate_host *host)
{
    return epd_sim_panel_answers_on_sda(host->panel) &&
           sim_port_output(&host->panel->port, host->panel->now) != EPD_SIM_UNDRIVEN;
}

/* Through the resistor, the panel wins. One that answers unasked does so only in a read. */
static bool loses_to_panel(emulate_host *host, bool reading)
{
    return host->settings.sda == EMULATE_SDA_MISO &&
           (reading || !host->panel->module->chip->answers_unasked) && panel_drives_sda(host);
}

void emulate_header_update(emulate_host *host)
{
    epd_sim_panel *panel = host->panel;
    bool powered = is_powered(host);
    epd_sim_level idle = host->clock_idles_high ? EPD_SIM_HIGH : EPD_SIM_LOW;
    epd_sim_level clock = belongs_to_spi(host, EMULATE_SCLK) ? idle : driven(host, EMULATE_SCLK);
    epd_sim_level select = powered ? wire(host, EPD_LINE_CS) : EPD_SIM_HIGH;

    host->clocked_without_cs |= driven(host, EMULATE_SCLK) == EPD_SIM_HIGH &&
                                !host->settings.gpio_cs && wire(host, EPD_LINE_CS) != EPD_SIM_LOW;
    /* To the controller, a cut in the supply is a reset. */
    host->was_powered |= wire(host, EPD_LINE_POWER) == EPD_SIM_HIGH || panel->port.selected;
    epd_sim_panel_drive(panel, EPD_SIM_PIN_RESET,
                        !powered && host->was_powered ? EPD_SIM_LOW : wire(host, EPD_LINE_RESET));
    epd_sim_panel_drive(panel, EPD_SIM_PIN_DC, wire(host, EPD_LINE_DC));
    epd_sim_panel_drive(panel, EPD_SIM_PIN_SCK, clock == EPD_SIM_HIGH ? clock : EPD_SIM_LOW);
    epd_sim_panel_drive(panel, EPD_SIM_PIN_CS, select);
    if (!belongs_to_spi(host, EMULATE_MOSI))
        epd_sim_panel_drive(panel, EPD_SIM_PIN_SDA,
                            loses_to_panel(host, false) ? EPD_SIM_UNDRIVEN
                                                        : driven(host, EMULATE_MOSI));
    detect_edges(host);
}

void emulate_header_check(emulate_host *host)
{
    host->sent_after_old_edge +=
        host->read_old_edge && emulate_header_next_change(host) != INT64_MAX;
    host->read_old_edge = false;
    if (!is_powered(host))
        host->sent_unpowered++;
    else if (wire(host, EPD_LINE_CS) != EPD_SIM_LOW)
        host->sent_unselected++;
    else if (!host->panel->port.three_wire && wire(host, EPD_LINE_DC) == EPD_SIM_UNDRIVEN)
        host->sent_dc_undriven++;
    else if (host->board.lines[EPD_LINE_POWER] >= 0 &&
             wire(host, EPD_LINE_POWER) == EPD_SIM_UNDRIVEN)
        host->sent_power_undriven++;
}

/* One period, edge by edge, so that the panel sees what a wrong mode does. */
static bool shift_bit(emulate_host *host, epd_sim_level out, int64_t period_ns, uint32_t mode,
                      bool reading)
{
    epd_sim_panel *panel = host->panel;
    epd_sim_level idle = mode & SPI_CPOL ? EPD_SIM_HIGH : EPD_SIM_LOW;
    epd_sim_level active = mode & SPI_CPOL ? EPD_SIM_LOW : EPD_SIM_HIGH;
    int64_t start = panel->now;

    epd_sim_panel_drive(panel, EPD_SIM_PIN_SCK, mode & SPI_CPHA ? active : idle);
    epd_sim_panel_drive(panel, EPD_SIM_PIN_SDA,
                        loses_to_panel(host, reading) ? EPD_SIM_UNDRIVEN : out);
    epd_sim_panel_wait_until(panel, start + period_ns / 2);
    epd_sim_panel_drive(panel, EPD_SIM_PIN_SCK, mode & SPI_CPHA ? idle : active);
    if (reading)
        sim_panel_check_sampling(panel);
    bool answer = epd_sim_panel_answer_pin(panel);
    epd_sim_panel_wait_until(panel, start + period_ns);
    epd_sim_panel_drive(panel, EPD_SIM_PIN_SCK, idle);
    return answer;
}

unsigned emulate_header_shift(emulate_host *host, int out, unsigned count, int64_t period_ns,
                              uint32_t mode, bool reading)
{
    epd_sim_panel *panel = host->panel;
    int64_t end = panel->now + period_ns * count;
    unsigned answer = 0;

    if (!belongs_to_spi(host, EMULATE_MOSI))
        out = panel->sda == EPD_SIM_UNDRIVEN ? -1 : panel->sda == EPD_SIM_HIGH ? 0xFF : 0;
    if (!belongs_to_spi(host, EMULATE_SCLK)) {
        answer = 0;
    } else if (!(mode & (SPI_CPOL | SPI_CPHA)) && !loses_to_panel(host, reading) &&
               !(panel->port.three_wire && host->settings.sda == EMULATE_SDA_MISO)) {
        epd_sim_panel_wait_until(panel, panel->now + period_ns / 2);
        answer = epd_sim_panel_shift(panel, out, count, period_ns);
    } else {
        while (count-- > 0) {
            epd_sim_level bit = out < 0 ? EPD_SIM_UNDRIVEN : (epd_sim_level)(out >> count & 1);
            answer = answer << 1 | shift_bit(host, bit, period_ns, mode, reading);
        }
    }
    epd_sim_panel_wait_until(panel, end);
    return reading && emulate_header_can_read(host, mode) ? answer : 0;
}
