#include "sim/unknowns.h"

#include <string.h>

#include "epdlab/sim.h"
#include "sim/twin.h"

#define ANSWERS(...) ((const char *const[]){__VA_ARGS__, NULL})

static const epd_sim_unknown unknowns[SIM_UNKNOWNS] = {
    [SIM_UNDEFINED_READ] = {"undefined_read", ANSWERS("silence", "status", "zeros"),
                            "what a read gives after a command that the controller lacks", true},
    [SIM_OVER_READ] = {"over_read", ANSWERS("zeros", "status", "ones"),
                       "what a read gives past its last byte", true},
    [SIM_STRAY_CLOCK] = {"stray_clock", ANSWERS("none", "fast", "first", "second", "read"),
                         "an extra clock edge falls in each long write above 2 MHz, in the first "
                         "or second long write, or in the first long read",
                         true},
    [SIM_BREAK_LOOP] =
        {"break_loop", ANSWERS("profile", "present", "absent"),
         "whether the glass has a loop for the break check; without one it reads as broken", true},
    [SIM_SENSED_VCOM] = {"sensed_vcom", ANSWERS("steady", "deeper", "shallower"),
                         "whether the sensed VCOM moves by 0.1 V once the OTP holds a VCOM", true},
    [SIM_BURN_TIME] = {"burn_time", ANSWERS("usual", "short", "long"),
                       "a burn takes 0.1 ms a byte, a twentieth of that, or twenty times that",
                       true},
    [SIM_BLANK_CELLS] =
        {"blank_cells", ANSWERS("usual", "inverted"),
         "blank waveform cells read FF on UltraChip and 00 on Solomon, or the reverse", false},
    [SIM_CRC_FORM] = {"crc_form",
                      ANSWERS("msb-first", "lsb-first", "msb-first-inverted", "lsb-first-inverted"),
                      "the CRC's bit order, and whether its result is inverted", true},
    [SIM_RESET_STATUS] = {"reset_status", ANSWERS("idle", "busy"),
                          "what the busy bit of 0x71 says from a reset until BUSY first falls",
                          true},
    [SIM_CPOK] = {"cpok", ANSWERS("high", "low"),
                  "the level of the flag CPOK when the rails are good", true},
    [SIM_POWER_ON] = {"power_on", ANSWERS("flagged", "waits", "blind"),
                      "when the booster fails, 0x71 shows it, BUSY stays low, or nothing shows it",
                      true},
    [SIM_SENSE_BUSY] = {"sense_busy", ANSWERS("short", "none", "long"),
                        "0x40 and 0x51 lower BUSY for 1 ms, not at all, or for 100 ms", true},
    [SIM_SENSOR_POWER] = {"sensor_power", ANSWERS("any", "on"),
                          "whether 0x40 needs the power on, and reads 0 C without it", true},
    [SIM_FORCED_READ] = {"forced_read", ANSWERS("forced", "sensor"),
                         "which temperature 0x40 gives while one is forced", true},
    [SIM_SUPPLY_CHECK] = {"supply_check", ANSWERS("alone", "needs-reference"),
                          "whether 0x51 needs 0x05 or 0x04 first, and reads low without it", true},
    [SIM_ZERO_REPEAT] = {"zero_repeat", ANSWERS("skips", "ends"),
                         "whether a pair of phases with no repeats is skipped, or ends its table",
                         true},
    [SIM_OLD_IMAGE] = {"old_image", ANSWERS("kept", "replaced"),
                       "whether a refresh copies the new image over the old one", true},
    [SIM_ONE_PLANE] = {"one_plane", ANSWERS("alternates", "ignores-old"),
                       "in black and white with DDX1, or with the host's tables and no old image, "
                       "tables 0x22 and 0x23 change places at each "
                       "refresh, or with DDX1 the new image alone chooses between them",
                       true},
    [SIM_OTP_VCOM] = {"otp_vcom", ANSWERS("reloaded", "kept"),
                      "whether a refresh from OTP replaces a VCOM that the host wrote", true},
    [SIM_OTP_LAYOUT] =
        {"otp_layout", ANSWERS("assumed", "shifted"),
         "whether the waveform records start where they are assumed to, or 16 bytes later", false},
    [SIM_OTP_READ] = {"otp_read", ANSWERS("default-range", "whole", "needs-program-mode"),
                      "what 0xA2 gives when no 0xA0 came first", true},
    [SIM_PROGRAM_RAM] =
        {"program_ram", ANSWERS("whole", "resolution"),
         "whether program mode takes a whole image, or only as many bytes as the resolution has",
         true},
    [SIM_PROGRAM_CRC] = {"program_crc", ANSWERS("counted", "skipped"),
                         "whether the CRC covers bytes that are sent in program mode", true},
    [SIM_SHORT_IMAGE] = {"short_image", ANSWERS("leaves", "noise"),
                         "what a burn does to the cells after the last byte that was sent", true},
    [SIM_SPARE_BANK] = {"spare_bank", ANSWERS("cleared", "last", "never"),
                        "the second bank counts once the first's check code is cleared, whenever "
                        "it has its own, or never",
                        true},
    [SIM_SLEEP_RAM] = {"sleep_ram", ANSWERS("lost", "kept"), "whether the RAM outlives deep sleep",
                       true},
    [SIM_VPP_ENABLE] = {"vpp_enable", ANSWERS("works", "ignored"),
                        "whether bit 7 of the second byte of 0x01 takes VPP from VDHR", true},
    [SIM_REFRESH_DELAY] = {"refresh_delay", ANSWERS("usual", "short", "long"),
                           "BUSY outlasts the frames of a refresh by 115, 84 or 149 ms", true},
    [SIM_VCOM_VALUE] = {"vcom_value", ANSWERS("sensed", "register"),
                        "whether 0x81 gives the sensed VCOM, or only what 0x82 holds", true},
    [SIM_RESET_PIN] = {"reset_pin", ANSWERS("keeps", "clears"),
                       "whether a hardware reset without 0x12 keeps the registers", true},
    [SIM_VPP_ORDER] = {"vpp_order", ANSWERS("any", "before-reset"),
                       "whether a burn needs VPP to have been on at the last hardware reset", true},
    [SIM_INTERNAL_VPP] = {"internal_vpp", ANSWERS("works", "needs-analog", "nothing"),
                          "what a burn with 0x39 = 3 needs or does", true},
    [SIM_SECOND_BURN] = {"second_burn", ANSWERS("adds", "ignored"),
                         "whether a byte that is already programmed takes more bits", true},
    [SIM_BURN_ROWS] = {"burn_rows", ANSWERS("whole", "narrow"),
                       "whether 0x30 takes 22 bytes from each RAM row, or 20 as on the SSD1675",
                       true},
    [SIM_VCOM_BURN] = {"vcom_burn", ANSWERS("register", "sensed"),
                       "whether 0x2A burns a written VCOM, or only a sensed one", true},
    [SIM_USER_ID_BURN] = {"user_id_burn", ANSWERS("works", "nothing"),
                          "whether 0x36 burns the user ID", true},
    [SIM_BANK_SELECT] = {"bank_select", ANSWERS("burned", "register"),
                         "whether the burned copy of 0x37 or the register chooses the spare banks",
                         true},
    [SIM_BARE_LOAD] =
        {"bare_load", ANSWERS("works", "nothing"),
         "whether a LUT load with no display after it, such as 0x22 = 0x91, loads anything", true},
    [SIM_NO_RANGE] = {"no_range", ANSWERS("kept", "first", "zeros"),
                      "what a load at a temperature in no range leaves in the LUT", true},
    [SIM_OTP_LOAD] = {"otp_load", ANSWERS("ram", "unreadable"),
                      "whether 0x31 loads the OTP into RAM 0x24, or where no command reads it",
                      true},
    [SIM_LUT_READ] =
        {"lut_read", ANSWERS("trailer", "table", "absent"),
         "0x33 gives the table and the settings after it, gives the table alone, or does not exist",
         true},
    [SIM_UNLISTED_LUT_READ] = {"unlisted_lut_read", ANSWERS("absent", "present"),
                               "whether it has 0x33, as the later controllers do", true},
    [SIM_INTERNAL_SENSOR] = {"internal_sensor", ANSWERS("present", "absent"),
                             "whether this revision has a temperature sensor", true},
    [SIM_MISSING_SENSOR] = {"missing_sensor", ANSWERS("hottest", "zeros", "ones"),
                            "the temperature that is read when no sensor answers", true},
    [SIM_SOFT_RESET] = {"soft_reset", ANSWERS("listens", "deaf"),
                        "whether commands are taken while 0x12 holds BUSY high", true},
};

const epd_sim_unknown *epd_sim_unknown_at(size_t index)
{
    return index < SIM_UNKNOWNS ? &unknowns[index] : NULL;
}

bool epd_sim_unknown_applies(const epd_sim_unknown *unknown, epd_chip_id chip)
{
    const sim_twin *twin = sim_twin_of(chip);

    return twin && sim_twin_has_unknown(twin, (sim_unknown)(unknown - unknowns));
}

bool sim_answer_is(const sim_answers *answers, sim_unknown unknown, const char *answer)
{
    return strcmp(unknowns[unknown].answers[answers->places[unknown]], answer) == 0;
}

uint16_t sim_crc_add(const sim_answers *answers, uint16_t crc, uint8_t byte)
{
    bool lsb_first = sim_answer_is(answers, SIM_CRC_FORM, "lsb-first") ||
                     sim_answer_is(answers, SIM_CRC_FORM, "lsb-first-inverted");
    unsigned value = crc ^ (unsigned)byte << (lsb_first ? 0 : 8);

    for (int bit = 0; bit < 8; bit++) {
        if (lsb_first)
            value = value & 1 ? value >> 1 ^ 0x8408 : value >> 1;
        else
            value = value & 0x8000 ? value << 1 ^ 0x1021 : value << 1;
    }
    return (uint16_t)value;
}

uint16_t sim_crc_result(const sim_answers *answers, uint16_t crc)
{
    bool inverted = sim_answer_is(answers, SIM_CRC_FORM, "msb-first-inverted") ||
                    sim_answer_is(answers, SIM_CRC_FORM, "lsb-first-inverted");

    return inverted ? crc ^ 0xFFFF : crc;
}

double sim_burn_slowness(const sim_answers *answers)
{
    if (sim_answer_is(answers, SIM_BURN_TIME, "short"))
        return 0.05;
    return sim_answer_is(answers, SIM_BURN_TIME, "long") ? 20 : 1;
}

double sim_vcom_shift_v(const sim_answers *answers)
{
    if (sim_answer_is(answers, SIM_SENSED_VCOM, "deeper"))
        return -0.1;
    return sim_answer_is(answers, SIM_SENSED_VCOM, "shallower") ? 0.1 : 0;
}

uint8_t sim_over_read_byte(const sim_answers *answers, uint8_t status)
{
    if (sim_answer_is(answers, SIM_OVER_READ, "status"))
        return status;
    return sim_answer_is(answers, SIM_OVER_READ, "ones") ? 0xFF : 0;
}
