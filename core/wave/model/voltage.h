/* Voltage codes. The same code means different volts on different controllers. */
#ifndef EPD_WAVE_VOLTAGE_H
#define EPD_WAVE_VOLTAGE_H

#include "epdlab/chip_id.h"

/* Refuses a voltage that the chip cannot make, and names the nearest that it can. */
epd_status epd_vcom_encode(epd_chip_id chip, double volts, uint8_t *code, epd_error *err);

/* The nearest code, for a measured voltage. */
uint8_t epd_vcom_nearest(epd_chip_id chip, double volts);

/* Interpolates between the codes that the datasheet lists; NAN beyond its ends. */
double epd_vcom_decode(epd_chip_id chip, uint8_t code);

#endif
