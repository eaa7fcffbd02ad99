/* What the controller measures: temperature, VCOM, its supplies and the glass. */
#include <math.h>

#include "sim/solomon/solomon.h"

/* No datasheet gives this time. */
#define DETECT_MS 1

#define INTERNAL_SENSOR 0x80
#define EXTERNAL_SENSOR 0x48
#define HOTTEST 0x7FF
#define LM75_CONFIGURATION 1

enum {
    GLASS_BROKEN = 0x08,
    VCI_LOW = 0x10,
    HV_NOT_READY = 0x20
};

/* In sixteenths of a degree, to the nearest `step` of them. */
static long measure(const sim_ssd *chip, long step)
{
    double celsius = fmin(fmax(chip->parts.surroundings->temperature_c, -128), 127.875);

    return step * lround(celsius * 16 / (double)step);
}

static long read_missing_sensor(const sim_ssd *chip)
{
    if (sim_ssd_plays(chip, SIM_MISSING_SENSOR, "hottest"))
        return HOTTEST;
    return sim_ssd_plays(chip, SIM_MISSING_SENSOR, "ones") ? -1 : 0;
}

static long read_external_sensor(sim_ssd *chip)
{
    if (!chip->parts.surroundings->has_external_sensor) {
        SSD_UNDOCUMENTED(chip, "no external temperature sensor answers: taken as %.1f C (%s)",
                         (double)read_missing_sensor(chip) / 16,
                         sim_ssd_lists(chip, SSD_SENSOR) ? "0x18 = 0x80 selects the internal one"
                                                         : "there is no internal one");
        return read_missing_sensor(chip);
    }
    if (!chip->sensor_shut_down)
        chip->sensor_reading = measure(chip, 2);
    return chip->sensor_reading;
}

void sim_ssd_load_temperature(sim_ssd *chip)
{
    uint8_t sensor = chip->registers[SSD_SENSOR][0];

    if (sim_ssd_lists(chip, SSD_SENSOR) && sensor != INTERNAL_SENSOR && sensor != EXTERNAL_SENSOR)
        SSD_UNDOCUMENTED(chip, "sensor 0x%02X (0x18) is not listed: bit 7 decides", sensor);
    bool internal =
        (sensor & INTERNAL_SENSOR) && sim_ssd_plays(chip, SIM_INTERNAL_SENSOR, "present");
    long reading = internal ? measure(chip, 1) : read_external_sensor(chip);
    if (sim_ssd_has(chip, SSD_WHOLE_DEGREES))
        reading = 16 * lround(floor((double)reading / 16));
    chip->registers[SSD_TEMPERATURE][0] = (uint8_t)((unsigned long)reading >> 4);
    chip->registers[SSD_TEMPERATURE][1] = (uint8_t)((unsigned long)reading << 4);
}

void sim_ssd_command_sensor(sim_ssd *chip)
{
    const uint8_t *bytes = chip->registers[SSD_SENSOR_COMMAND];
    unsigned length_code = bytes[0] >> 6U;
    bool has_value = length_code == 1 || length_code == 2;

    if (!chip->parts.surroundings->has_external_sensor) {
        SSD_UNDOCUMENTED(chip, "no external temperature sensor takes command 0x1C");
    } else if (has_value && (bytes[0] & 0x3F) == LM75_CONFIGURATION) {
        read_external_sensor(chip);
        chip->sensor_shut_down = bytes[1] & 1;
    }
    sim_ssd_busy(chip, DETECT_MS, NULL);
}

static void store_vcom(sim_ssd *chip)
{
    /* Without the gates' swing there is no kick-back to measure. */
    bool scanned = sim_ssd_high_voltage(chip);
    double volts = chip->parts.glass->film.vcom_v;

    if (chip->cells[SSD_CELL_VCOM])
        volts += sim_vcom_shift_v(sim_ssd_answers(chip));
    chip->sensed_vcom = scanned ? sim_ssd_vcom_code(chip->model, volts) : 0;
    chip->registers[SSD_VCOM][0] = chip->sensed_vcom;
}

void sim_ssd_sense_vcom(sim_ssd *chip)
{
    unsigned duration = chip->registers[SSD_SENSE_DURATION][0];
    bool reserved_mode = !sim_ssd_has(chip, SSD_NO_SENSE_MODE) && !(duration & 0x40);

    if (reserved_mode)
        SSD_VIOLATION(chip, "VCOM sensing needs bit 6 of register 0x29: nothing was sensed");
    if (chip->parts.surroundings->vpp_v > 0 && sim_ssd_has(chip, SSD_SENSE_NEEDS_VPP_OFF))
        SSD_VIOLATION(chip, "VPP must be off while VCOM is sensed");
    sim_ssd_busy(chip, 1e3 * ((duration & 0x0F) + 1), reserved_mode ? NULL : store_vcom);
}

static void set_flag(sim_ssd *chip, unsigned flag, bool raised)
{
    uint8_t *status = chip->registers[SSD_STATUS];

    *status = (uint8_t)(raised ? *status | flag : *status & ~flag);
}

static void store_hv(sim_ssd *chip)
{
    set_flag(chip, HV_NOT_READY, !sim_ssd_high_voltage(chip));
}

void sim_ssd_detect_hv(sim_ssd *chip)
{
    unsigned setting = chip->registers[SSD_DETECT_HV][0];
    unsigned cool_down_ms = 10 * ((setting >> 4 & 7) + 1), loops = setting & 7;

    if (loops > 1 && sim_ssd_high_voltage(chip))
        loops = 1;
    sim_ssd_busy(chip, loops ? cool_down_ms * loops : DETECT_MS, store_hv);
}

static void store_vci(sim_ssd *chip)
{
    unsigned code = chip->registers[SSD_DETECT_VCI][0] & 7U;
    double level_v = (19 + code) / 10.0;

    if (level_v < chip->model->min_vci_v)
        SSD_UNDOCUMENTED(chip, "VCI level %u (0x15) is not listed: taken as %.1f V", code, level_v);
    set_flag(chip, VCI_LOW, chip->parts.surroundings->vci_v < level_v);
}

void sim_ssd_detect_vci(sim_ssd *chip)
{
    sim_ssd_busy(chip, DETECT_MS, store_vci);
}

static void store_break(sim_ssd *chip)
{
    set_flag(chip, GLASS_BROKEN, chip->parts.surroundings->broken);
}

void sim_ssd_detect_break(sim_ssd *chip)
{
    sim_ssd_busy(chip, DETECT_MS, store_break);
}
