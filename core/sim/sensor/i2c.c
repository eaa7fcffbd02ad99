#include "sim/sensor/sensor.h"

#include "base/clock.h"

#define SDA_PINS (SIM_PIN_DO | SIM_PIN_DI)
#define GENERAL_CALL_RESET 0x06

/* Fast mode. */
#define PERIOD_NS 2500
#define LOW_NS 1300 /* also the rest between a STOP and a START */
#define HIGH_NS 600 /* also the set-up and hold of a START or a STOP */
#define SETUP_NS 100
#define HOLD_NS 20
#define TIMEOUT_NS (28 * EPD_NS_PER_MS)

static bool scl(const sim_i2c *bus)
{
    return !(bus->low & SIM_PIN_SCK);
}

/* A pin that is driven high overpowers the sensor. */
static bool sda(const sim_i2c *bus)
{
    return !(bus->low & SDA_PINS) && (!bus->pulling || (bus->high & SDA_PINS));
}

static void let_go(sim_i2c *bus)
{
    bus->phase = SIM_I2C_IDLE;
    bus->pulling = false;
}

static void object(sim_i2c *bus, const char *mistake)
{
    sim_record_add(bus->sensor->record, SIM_VIOLATION, "I2C: %s", mistake);
}

/* If the time is too short, the sensor loses the transfer. */
static bool too_soon(sim_i2c *bus, int64_t elapsed_ns, int64_t least_ns, const char *mistake)
{
    if (elapsed_ns >= least_ns)
        return false;
    object(bus, mistake);
    let_go(bus);
    return true;
}

static void time_out(sim_i2c *bus, int64_t now)
{
    if (bus->phase != SIM_I2C_IDLE && !scl(bus) && now - bus->fell_at >= TIMEOUT_NS) {
        object(bus, "SCL stayed low for 28 ms, so the sensor gave up the transfer");
        let_go(bus);
    }
}

/* The phase that follows a byte from the host: idle if it is not acknowledged. */
static sim_i2c_phase take_byte(sim_i2c *bus, int64_t now)
{
    if (bus->settings->faults & SIM_FAULT_NO_SENSOR)
        return SIM_I2C_IDLE;
    if (bus->phase == SIM_I2C_RECEIVING) {
        sim_opt4048_write(bus->sensor, now, bus->byte);
        return SIM_I2C_RECEIVING;
    }
    if (bus->phase == SIM_I2C_GENERAL_CALL) {
        if (bus->byte != GENERAL_CALL_RESET)
            return SIM_I2C_IDLE;
        sim_opt4048_init(bus->sensor, bus->sensor->record);
        return SIM_I2C_GENERAL_CALL;
    }
    if (bus->byte >> 1 != SIM_OPT4048_ADDRESS)
        return bus->byte == 0 ? SIM_I2C_GENERAL_CALL : SIM_I2C_IDLE;
    sim_opt4048_begin(bus->sensor);
    return bus->byte & 1 ? SIM_I2C_SENDING : SIM_I2C_RECEIVING;
}

static void rise(sim_i2c *bus, int64_t now)
{
    if (too_soon(bus, now - bus->rose_at, PERIOD_NS, "SCL is above 400 kHz") ||
        too_soon(bus, now - bus->fell_at, LOW_NS, "SCL was low for less than 1.3 us") ||
        too_soon(bus, now - bus->sda_at, SETUP_NS, "SDA changed as SCL rose"))
        return;
    if (bus->pulling && (bus->high & SDA_PINS))
        object(bus, "the host drove SDA high while the sensor pulled it low: release D1, or make "
                    "it open-drain");
    bus->clocks++;
    if (bus->phase != SIM_I2C_SENDING && bus->clocks <= 8)
        bus->byte = (uint8_t)(bus->byte << 1 | sda(bus));
    if (bus->phase == SIM_I2C_SENDING && bus->clocks == 9 && sda(bus))
        let_go(bus);
}

static void fall(sim_i2c *bus, int64_t now)
{
    if (too_soon(bus, now - bus->rose_at, HIGH_NS, "SCL was high for less than 0.6 us") ||
        too_soon(bus, now - bus->sda_at, HIGH_NS, "a START was held for less than 0.6 us"))
        return;
    if (bus->clocks == 9) {
        bus->clocks = 0;
        bus->phase = bus->next_phase;
        if (bus->phase == SIM_I2C_SENDING)
            bus->byte = sim_opt4048_read(bus->sensor);
    }
    bus->pulling = false;
    if (bus->phase == SIM_I2C_SENDING) {
        bus->pulling = bus->clocks < 8 && !(bus->byte << bus->clocks & 0x80);
    } else if (bus->clocks == 8) {
        bus->next_phase = take_byte(bus, now);
        bus->pulling = bus->next_phase != SIM_I2C_IDLE;
    }
}

/* SDA has changed while SCL is high. The clock that leads up to this counts as a byte's first. */
static void start_or_stop(sim_i2c *bus, int64_t now)
{
    bool active = bus->phase != SIM_I2C_IDLE;

    if (active && bus->clocks > 1)
        object(bus, "SDA changed within a byte while SCL was high, which is a START or a STOP");
    if (active && too_soon(bus, now - bus->rose_at, HIGH_NS,
                           "a START or a STOP came less than 0.6 us after SCL rose"))
        return;
    let_go(bus);
    if (sda(bus)) {
        bus->stopped_at = now;
        sim_opt4048_stop(bus->sensor);
    } else if (!too_soon(bus, now - bus->stopped_at, LOW_NS,
                         "a START came less than 1.3 us after a STOP")) {
        bus->phase = SIM_I2C_ADDRESS;
        bus->clocks = 0;
    }
}

static void i2c_drive(sim_pins *pins, int64_t now, uint16_t levels, uint16_t outputs)
{
    sim_i2c *bus = (sim_i2c *)pins;

    time_out(bus, now);
    bool old_scl = scl(bus);
    bool old_sda = sda(bus);
    bus->high = outputs & levels;
    bus->low = outputs & (uint16_t)~levels;
    if ((bus->high & SDA_PINS) && (bus->low & SDA_PINS))
        object(bus, "D1 and D2 are joined, and were driven against each other");

    bool sda_changed = sda(bus) != old_sda;
    if (old_scl && !scl(bus)) {
        if (bus->phase != SIM_I2C_IDLE)
            fall(bus, now);
        bus->fell_at = now;
    }
    if (sda_changed) {
        bus->sda_at = now;
        if (old_scl && scl(bus))
            start_or_stop(bus, now);
        else if (bus->phase != SIM_I2C_IDLE)
            too_soon(bus, now - bus->fell_at, HOLD_NS,
                     "SDA changed as SCL fell: use three-phase clocking");
    }
    if (!old_scl && scl(bus)) {
        if (bus->phase != SIM_I2C_IDLE)
            rise(bus, now);
        bus->rose_at = now;
    }
}

static uint16_t i2c_sense(sim_pins *pins, int64_t now)
{
    sim_i2c *bus = (sim_i2c *)pins;

    time_out(bus, now);
    return (uint16_t) ~(bus->low | (sda(bus) ? 0 : SDA_PINS));
}

static bool i2c_sample(sim_pins *pins, int64_t now)
{
    return (i2c_sense(pins, now) & SIM_PIN_DI) != 0;
}

/* Nothing is wired to the pin that the engine can wait for. */
static int64_t i2c_next_change(sim_pins *pins)
{
    (void)pins;
    return INT64_MAX;
}

static bool i2c_ignores_clock(sim_pins *pins)
{
    const sim_i2c *bus = (sim_i2c *)pins;
    return bus->phase == SIM_I2C_IDLE;
}

void sim_i2c_init(sim_i2c *bus, const sim_settings *settings, sim_opt4048 *sensor)
{
    static const sim_pins_ops ops = {.drive = i2c_drive,
                                     .sense = i2c_sense,
                                     .sample = i2c_sample,
                                     .next_change = i2c_next_change,
                                     .ignores_clock = i2c_ignores_clock};

    *bus = (sim_i2c){.pins = {&ops}, .settings = settings, .sensor = sensor};
}
