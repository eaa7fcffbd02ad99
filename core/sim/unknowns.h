/* The questions that no datasheet settles, and the answers that the virtual controllers can play.
 */
#ifndef EPD_SIM_UNKNOWNS_H
#define EPD_SIM_UNKNOWNS_H

#include "epdlab/api.h"

/* In the order of epd_sim_unknown_at(). */
typedef enum {
    SIM_UNDEFINED_READ,
    SIM_OVER_READ,
    SIM_STRAY_CLOCK,
    SIM_BREAK_LOOP,
    SIM_SENSED_VCOM,
    SIM_BURN_TIME,
    SIM_BLANK_CELLS,
    SIM_CRC_FORM,
    SIM_RESET_STATUS,
    SIM_CPOK,
    SIM_POWER_ON,
    SIM_SENSE_BUSY,
    SIM_SENSOR_POWER,
    SIM_FORCED_READ,
    SIM_SUPPLY_CHECK,
    SIM_ZERO_REPEAT,
    SIM_OLD_IMAGE,
    SIM_ONE_PLANE,
    SIM_OTP_VCOM,
    SIM_OTP_LAYOUT,
    SIM_OTP_READ,
    SIM_PROGRAM_RAM,
    SIM_PROGRAM_CRC,
    SIM_SHORT_IMAGE,
    SIM_SPARE_BANK,
    SIM_SLEEP_RAM,
    SIM_VPP_ENABLE,
    SIM_REFRESH_DELAY,
    SIM_VCOM_VALUE,
    SIM_RESET_PIN,
    SIM_VPP_ORDER,
    SIM_INTERNAL_VPP,
    SIM_SECOND_BURN,
    SIM_BURN_ROWS,
    SIM_VCOM_BURN,
    SIM_USER_ID_BURN,
    SIM_BANK_SELECT,
    SIM_BARE_LOAD,
    SIM_NO_RANGE,
    SIM_OTP_LOAD,
    SIM_LUT_READ,
    SIM_UNLISTED_LUT_READ,
    SIM_INTERNAL_SENSOR,
    SIM_MISSING_SENSOR,
    SIM_SOFT_RESET,
    SIM_UNKNOWNS
} sim_unknown;

_Static_assert(SIM_UNKNOWNS <= 64, "a twin has 64 bits for its unknowns");

/* The place of each one's answer in its list. All zeros are the defaults. */
typedef struct {
    uint8_t places[SIM_UNKNOWNS];
} sim_answers;

/* Whether this is the answer, as the list spells it. */
bool sim_answer_is(const sim_answers *answers, sim_unknown unknown, const char *answer);

/* A CRC with the polynomial 0x1021, in the form that `crc_form` chooses. It starts at 0xFFFF. */
uint16_t sim_crc_add(const sim_answers *answers, uint16_t crc, uint8_t byte);
uint16_t sim_crc_result(const sim_answers *answers, uint16_t crc);

/* What `burn_time` multiplies a burn's time by. */
double sim_burn_slowness(const sim_answers *answers);

/* What `sensed_vcom` adds once the OTP holds a VCOM. */
double sim_vcom_shift_v(const sim_answers *answers);

/* What `over_read` gives, for a controller with this status. */
uint8_t sim_over_read_byte(const sim_answers *answers, uint8_t status);

#endif
