#include <stdlib.h>

#include "chip/command.h"
#include "chip/diagnostics.h"
#include "controllers/ultrachip/ultrachip.h"
#include "wave/model/codec.h"

enum {
    SENSE_START = 0x01,
    SENSE_TIME_SHIFT = 4,
    GLASS_WHOLE = 0x01,
    SUPPLY_NORMAL = 0x01,
    SUPPLY_STEP_2_5_V = 3, /* the highest, the reset value, and the UC8151's only one */
    CRC_POLYNOMIAL = 0x1021,
};

/* The datasheets ask for over 20 us between the glass check and its read. */
#define GLASS_CHECK_NS 50000

static epd_status sense_vcom(epd_chip *chip, int seconds, epd_error *err)
{
    int time_code = (seconds > 3) + (seconds > 5) + (seconds > 8);
    epd_busy_time time;

    /* An echo then gives the end of the scale, which is never burned, and not a likely value. */
    if (chip->controller->ultrachip.may_echo_vcom)
        EPD_TRY(EPD_SPI_WRITE(chip->bus, err, UC_VCOM, 0));
    EPD_TRY(EPD_SPI_WRITE(chip->bus, err, UC_SENSE_VCOM,
                          (uint8_t)(time_code << SENSE_TIME_SHIFT | SENSE_START)));
    return epd_busy_measure(chip->bus, "VCOM sensing (0x80)",
                            EPD_COMMAND_TIMEOUT_MS + 1000.0 * seconds, &time, err);
}

static epd_status read_vcom(epd_chip *chip, uint8_t *code, epd_error *err)
{
    EPD_TRY(epd_spi_read(chip->bus, UC_READ_VCOM, code, 1, err));
    *code &= (uint8_t)((1U << chip->controller->codec->field_bits[EPD_SETTING_VCOM]) - 1);
    return chip->controller->ultrachip.may_echo_vcom ? epd_chip_override_vcom(chip, err) : EPD_OK;
}

static epd_status check_status(epd_chip *chip, epd_check *check, epd_error *err)
{
    uint8_t flags;

    EPD_TRY(chip->driver->read_status(chip, &flags, err));
    if (flags & (UC_FLAG_POWER_ON | UC_FLAG_PARTIAL) || !(flags & UC_FLAG_POWER_OFF))
        return epd_check_report(check, EPD_VERDICT_FAIL,
                                "0x%02X: a reset should leave power and partial mode off", flags);
    if (!(flags & UC_FLAG_IDLE))
        return epd_check_report(check, EPD_VERDICT_INCONCLUSIVE,
                                "0x%02X: busy by the flag and idle by the pin, as in some "
                                "datasheets' reset value",
                                flags);
    return epd_check_report(check, EPD_VERDICT_PASS, "0x%02X: idle, power off", flags);
}

static epd_status check_panel_break(epd_chip *chip, epd_check *check, epd_error *err)
{
    uint8_t answer;

    EPD_TRY(epd_spi_write(chip->bus, UC_CHECK_GLASS, NULL, 0, err));
    epd_bus_hold_ns(chip->bus, GLASS_CHECK_NS);
    EPD_TRY(epd_spi_read_reply(chip->bus, &answer, 1, err));
    return epd_check_report_break(check, !(answer & GLASS_WHOLE));
}

static epd_status check_hv_ready(epd_chip *chip, epd_check *check, epd_error *err)
{
    bool has_pump_flag = chip->controller->ultrachip.has_pump_flag;
    unsigned wanted = UC_FLAG_POWER_ON | (has_pump_flag ? UC_FLAG_PUMP_GOOD : 0);
    uint8_t flags;

    EPD_TRY(chip->driver->read_status(chip, &flags, err));
    bool ready = (flags & wanted) == wanted;
    return epd_check_report(check, ready ? EPD_VERDICT_PASS : EPD_VERDICT_FAIL,
                            "0x%02X after power-on: %s%s", flags,
                            has_pump_flag ? "the charge pump is " : "power is ",
                            ready ? "up" : "not up; check the booster's parts and the supply");
}

static epd_status check_low_supply(epd_chip *chip, epd_check *check, epd_error *err)
{
    int step = SUPPLY_STEP_2_5_V;
    uint8_t answer;

    if (epd_command_at(chip->profile->chip, UC_SUPPLY_LEVEL)) {
        step = epd_supply_step(chip, SUPPLY_STEP_2_5_V, SUPPLY_STEP_2_5_V);
        EPD_TRY(EPD_SPI_WRITE(chip->bus, err, UC_SUPPLY_LEVEL, (uint8_t)step));
    }
    EPD_TRY(epd_spi_write(chip->bus, UC_CHECK_SUPPLY, NULL, 0, err));
    EPD_TRY(epd_busy_wait(chip->bus, "the supply check (0x51)", EPD_COMMAND_TIMEOUT_MS, err));
    EPD_TRY(epd_spi_read_reply(chip->bus, &answer, 1, err));
    return epd_check_report_supply(check, !(answer & SUPPLY_NORMAL), step);
}

static unsigned reversed(unsigned value, unsigned bits)
{
    unsigned result = 0;

    for (unsigned i = 0; i < bits; i++)
        result = result << 1 | (value >> i & 1);
    return result;
}

static unsigned crc_of(const uint8_t *plane, size_t size, size_t times, bool low_bit_first)
{
    unsigned crc = 0xFFFF;

    for (size_t i = 0; i < times * size; i++) {
        crc ^= (low_bit_first ? reversed(plane[i % size], 8) : plane[i % size]) << 8;
        for (int bit = 0; bit < 8; bit++)
            crc = (crc << 1 ^ (crc & 0x8000 ? CRC_POLYNOMIAL : 0)) & 0xFFFF;
    }
    return low_bit_first ? reversed(crc, 16) : crc;
}

/* The datasheet gives the polynomial and the start value, but no bit order or final XOR. */
bool epd_ultrachip_is_crc_of(unsigned crc, const uint8_t *plane, size_t size, size_t times)
{
    unsigned high_first = crc ^ crc_of(plane, size, times, false);
    unsigned low_first = crc ^ crc_of(plane, size, times, true);

    return high_first == 0 || high_first == 0xFFFF || low_first == 0 || low_first == 0xFFFF;
}

epd_status epd_ultrachip_read_crc(epd_chip *chip, unsigned *crc, epd_error *err)
{
    uint8_t bytes[2];

    EPD_TRY(epd_spi_read(chip->bus, UC_READ_CRC, bytes, sizeof bytes, err));
    *crc = (unsigned)(bytes[0] << 8 | bytes[1]);
    return EPD_OK;
}

static epd_status send_for_crc(epd_chip *chip, const uint8_t *plane, size_t size, unsigned *crc,
                               epd_error *err)
{
    EPD_TRY(epd_ultrachip_read_crc(chip, crc, err));
    EPD_TRY(epd_spi_write(chip->bus, UC_WRITE_PLANE_1, plane, size, err));
    EPD_TRY(epd_spi_write(chip->bus, UC_WRITE_PLANE_2, plane, size, err));
    return epd_ultrachip_read_crc(chip, crc, err);
}

static epd_status compare_crcs(epd_chip *chip, const uint8_t *plane, size_t size, epd_check *check,
                               epd_error *err)
{
    unsigned first, second;

    EPD_TRY(send_for_crc(chip, plane, size, &first, err));
    EPD_TRY(send_for_crc(chip, plane, size, &second, err));
    if (first != second)
        return epd_check_report(
            check, EPD_VERDICT_FAIL,
            "the same data gave the CRCs 0x%04X and 0x%04X: lower the station's max_clock_hz",
            first, second);
    if (!epd_ultrachip_is_crc_of(first, plane, size, 2))
        return epd_check_report(check, EPD_VERDICT_INCONCLUSIVE,
                                "the CRC 0x%04X repeats, but is no usual form of the datasheet's",
                                first);
    return epd_check_report(check, EPD_VERDICT_PASS,
                            "%zu bytes arrived with the right CRC; the cells cannot be read",
                            2 * size);
}

static epd_status check_ram(epd_chip *chip, epd_check *check, epd_error *err)
{
    size_t size;
    uint8_t *plane = epd_test_plane(chip, &size, err);

    if (!plane)
        return EPD_ERR_SYSTEM;
    epd_status status = compare_crcs(chip, plane, size, check, err);
    free(plane);
    return status;
}

const epd_diagnostics epd_ultrachip_diagnostics = {
    .sense_seconds = 5,
    .sense_durations = 1 << 3 | 1 << 5 | 1 << 8 | 1 << 10,
    .sense_durations_text = "3, 5, 8 or 10",
    .sense_vcom = sense_vcom,
    .read_vcom = read_vcom,
    .status = check_status,
    .panel_break = check_panel_break,
    .hv_ready = check_hv_ready,
    .sensor_may_need_power = true,
    .low_supply = check_low_supply,
    .ram = check_ram,
};
