/* What the controller measures and reports. */
#include <math.h>
#include <string.h>

#include "sim/ultrachip/ultrachip.h"

/* No datasheet gives these two. */
#define SENSE_TIME UC_MS
#define LONG_SENSE_TIME (100 * UC_MS)
#define GLASS_CHECK_TIME (20 * UC_US)

enum {
    AMV_START = 0x01,
    AMV_ANALOGUE = 0x02,
    AMV_SOURCES_AT_VDHR = 0x04
};

enum {
    FLAG_IDLE = 0x01,
    FLAG_OFF = 0x02,
    FLAG_ON = 0x04,
    FLAG_DATA = 0x08,
    FLAG_I2C_IDLE = 0x10,
    FLAG_I2C_ERROR = 0x20,
    FLAG_PARTIAL = 0x40,
    FLAG_PUMP_OK = 0x80,
};

static int signed_byte(uint8_t byte)
{
    return byte < 0x80 ? byte : byte - 0x100;
}

static bool temperature_is_forced(const sim_uc *chip)
{
    return chip->registers[UC_CCSET][0] & 0x02;
}

static bool has_i2c(const sim_uc *chip)
{
    return sim_uc_command_find(chip, UC_TSR) != NULL;
}

static bool sensor_is_external(const sim_uc *chip)
{
    return has_i2c(chip) && (chip->registers[UC_TSE][0] & 0x80);
}

/* With nothing to answer it, an I2C read gives all ones. */
static void lm75_fetch(sim_uc *chip, unsigned pointer, uint8_t bytes[2])
{
    const sim_surroundings *around = chip->parts.surroundings;
    unsigned eighths = (unsigned)lround(fmin(fmax(around->temperature_c, -55), 125) * 8);

    chip->lm75.registers[0][0] = (uint8_t)(eighths >> 3);
    chip->lm75.registers[0][1] = (uint8_t)(eighths << 5);
    chip->lm75.failed = !around->has_external_sensor;
    if (chip->lm75.failed)
        memset(bytes, 0xFF, 2);
    else
        memcpy(bytes, chip->lm75.registers[pointer], 2);
}

void sim_uc_lm75_read(sim_uc *chip)
{
    uint8_t bytes[2];

    lm75_fetch(chip, chip->lm75.pointer, bytes);
    sim_uc_reply_with(chip, bytes, 2, 0);
}

void sim_uc_lm75_write(sim_uc *chip)
{
    const uint8_t *bytes = chip->registers[UC_TSW];
    size_t after_address = bytes[0] >> 6;

    /* The bench's sensor has its address pins low. */
    chip->lm75.failed = !chip->parts.surroundings->has_external_sensor || (bytes[0] & 0x38);
    if (chip->lm75.failed || after_address == 0)
        return;
    chip->lm75.pointer = bytes[0] & 3;
    memcpy(chip->lm75.registers[chip->lm75.pointer], bytes + 1, after_address - 1);
}

/* Returns the fraction, as the second byte of TSC has it. */
static uint8_t sense(sim_uc *chip)
{
    if (sensor_is_external(chip)) {
        uint8_t bytes[2];
        chip->lm75.pointer = 0;
        lm75_fetch(chip, 0, bytes);
        chip->sensed_c = signed_byte(bytes[0]);
        return bytes[1] & 0xE0;
    }
    double celsius = chip->parts.surroundings->temperature_c;
    int offset = ((chip->registers[UC_TSE][0] & 0x0F) ^ 8) - 8;
    if (celsius < -25 || celsius > 50)
        UC_UNDOCUMENTED(chip,
                        "the temperature sensor is rated from -25 to 50 C: it reads true beyond");
    chip->sensed_c = (int)lround(fmin(fmax(celsius + offset, INT8_MIN), INT8_MAX));
    return 0;
}

void sim_uc_sense_temperature(sim_uc *chip)
{
    (void)sense(chip);
}

int sim_uc_temperature_c(const sim_uc *chip)
{
    return temperature_is_forced(chip) ? signed_byte(chip->registers[UC_TSSET][0]) : chip->sensed_c;
}

/* Lowers BUSY for a measurement, and returns for how long. */
static int64_t start_measuring(sim_uc *chip, uint8_t opcode)
{
    if (sim_uc_plays(chip, SIM_SENSE_BUSY, "none"))
        return 0;
    int64_t time = sim_uc_plays(chip, SIM_SENSE_BUSY, "long") ? LONG_SENSE_TIME : SENSE_TIME;
    if (opcode == UC_TSC && chip->model->temperature_ms)
        time = chip->model->temperature_ms * UC_MS;
    sim_uc_go_busy(chip, opcode, time, NULL);
    return time;
}

/* The result is there at once, because some drivers read it without waiting for BUSY. */
void sim_uc_read_temperature(sim_uc *chip)
{
    uint8_t fraction = sense(chip);
    int celsius = chip->sensed_c;

    if (temperature_is_forced(chip) && sim_uc_plays(chip, SIM_FORCED_READ, "forced")) {
        UC_UNDOCUMENTED(chip, "TSC (0x40) gives the forced temperature while TSFIX is set");
        celsius = sim_uc_temperature_c(chip);
        fraction = 0;
    } else if (!chip->powered && !sensor_is_external(chip) &&
               sim_uc_plays(chip, SIM_SENSOR_POWER, "on")) {
        celsius = 0;
    }
    const uint8_t bytes[] = {(uint8_t)celsius, fraction};
    sim_uc_reply_with(chip, bytes, has_i2c(chip) ? 2 : 1, 0);
    (void)start_measuring(chip, UC_TSC);
}

void sim_uc_check_glass(sim_uc *chip)
{
    uint8_t intact = !chip->parts.surroundings->broken;

    sim_uc_reply_with(chip, &intact, 1, GLASS_CHECK_TIME);
}

void sim_uc_check_supply(sim_uc *chip)
{
    static const double thresholds_v[] = {2.2, 2.3, 2.4, 2.5};
    unsigned level = sim_uc_command_find(chip, UC_LVSEL) ? chip->registers[UC_LVSEL][0] & 3U : 3;
    uint8_t normal = chip->parts.surroundings->vci_v >= thresholds_v[level];

    if (!chip->reference_on && !chip->powered &&
        sim_uc_plays(chip, SIM_SUPPLY_CHECK, "needs-reference"))
        normal = 0;
    sim_uc_reply_with(chip, &normal, 1, start_measuring(chip, UC_LPD));
}

void sim_uc_read_revision(sim_uc *chip)
{
    const uint8_t *bank = sim_uc_otp_bank(chip);
    sim_uc_place version = chip->model->otp.version;
    bool revision_first = sim_uc_has(chip, UC_REVISION_FIRST);
    uint8_t bytes[sizeof chip->reply.bytes] = {0xFF, chip->model->revision};
    size_t size = revision_first ? 2 : 0;

    memcpy(bytes + size, (bank ? bank : chip->otp) + version.at, version.size);
    size += version.size;
    if (chip->model->revision && !revision_first)
        bytes[size++] = chip->model->revision;
    sim_uc_reply_with(chip, bytes, size, 0);
}

uint8_t sim_uc_flags(const sim_uc *chip)
{
    bool started = chip->powered && !(chip->busy && chip->busy_with == UC_PON);
    bool rails_up =
        started && (sim_uc_high_voltage(chip) || sim_uc_plays(chip, SIM_POWER_ON, "blind"));
    bool says_busy =
        chip->busy || (!chip->was_busy && sim_uc_plays(chip, SIM_RESET_STATUS, "busy"));
    uint8_t flags = says_busy ? 0 : FLAG_IDLE;

    if (sim_uc_has(chip, UC_PUMP_FLAG)) {
        flags |= started ? FLAG_ON : FLAG_OFF;
        flags |= rails_up == sim_uc_plays(chip, SIM_CPOK, "high") ? FLAG_PUMP_OK : 0;
    } else {
        flags |= rails_up ? FLAG_ON : FLAG_OFF;
        flags |= chip->lm75.failed ? FLAG_I2C_IDLE | FLAG_I2C_ERROR : FLAG_I2C_IDLE;
    }
    flags |= chip->planes[0].complete && chip->planes[1].complete ? FLAG_DATA : 0;
    flags |= chip->partial ? FLAG_PARTIAL : 0;
    return flags;
}

void sim_uc_read_flags(sim_uc *chip)
{
    uint8_t flags = sim_uc_flags(chip);

    if (chip->powered && !chip->busy && !(flags & FLAG_ON))
        UC_UNDOCUMENTED(chip, "FLG (0x71) shows the power as off when the booster has not come up");
    sim_uc_reply_with(chip, &flags, 1, 0);
}

void sim_uc_read_crc(sim_uc *chip)
{
    for (size_t i = 0; i < chip->model->otp.crc_size; i++)
        chip->crc = sim_crc_add(sim_uc_answers(chip), chip->crc, chip->otp[i]);
    uint16_t crc = sim_crc_result(sim_uc_answers(chip), chip->crc);

    UC_UNDOCUMENTED(chip, "CRC (0x72) has the bit order and final XOR that crc_form chooses");
    sim_uc_reply_with(chip, (const uint8_t[]){(uint8_t)(crc >> 8), (uint8_t)crc}, 2, 0);
    chip->crc = 0xFFFF;
}

static void finish_vcom(sim_uc *chip)
{
    double volts = chip->parts.glass->film.vcom_v;

    if (sim_uc_otp_bank(chip))
        volts += sim_vcom_shift_v(sim_uc_answers(chip));
    if (!(chip->registers[UC_AMV][0] & AMV_ANALOGUE))
        chip->registers[UC_VV][0] =
            sim_uc_vcom_code(chip->model, sim_uc_high_voltage(chip) ? volts : 0);
}

void sim_uc_measure_vcom(sim_uc *chip)
{
    static const int64_t times_ms[] = {3000, 5000, 8000, 10000};
    uint8_t setting = chip->registers[UC_AMV][0];

    if (!(setting & AMV_START))
        return;
    if (!chip->powered)
        UC_UNDOCUMENTED(chip,
                        "AMV (0x80) came with the power off: no gate moves, so it finds code 0");
    if (setting & AMV_SOURCES_AT_VDHR)
        UC_UNDOCUMENTED(chip, "AMV (0x80) finds the same VCOM with the sources at VDHR");
    sim_uc_go_busy(chip, UC_AMV, times_ms[setting >> 4 & 3] * UC_MS, finish_vcom);
}

void sim_uc_read_vcom(sim_uc *chip)
{
    uint8_t source = sim_uc_plays(chip, SIM_VCOM_VALUE, "register") ? UC_VDCS : UC_VV;

    sim_uc_reply_with(chip, chip->registers[source], 1, 0);
}
