/* Settings in physical units: their names, and the codes that make them. */
#ifndef EPD_WAVE_SETTING_H
#define EPD_WAVE_SETTING_H

#include "epdlab/chip_id.h"
#include "wave/model/codec.h"

typedef struct {
    const char *key;  /* in a .lut file */
    const char *unit; /* NULL for a byte of option bits */
    int decimals;
    double tolerance; /* between what is asked for and what the chip makes */
} epd_setting_info;

const epd_setting_info *epd_setting_describe(epd_setting setting);

/* The chip must have the setting. */
uint8_t epd_setting_nearest(const epd_codec *codec, epd_setting setting, double value);

/* Refuses a value that the chip cannot make, and names the nearest that it can. */
epd_status epd_setting_encode(const epd_codec *codec, epd_setting setting, double value,
                              uint8_t *code, epd_error *err);

/* Sets the frame rate of the whole waveform, through the line timing where the chip counts lines;
 * that takes the waveform's gate count. */
epd_status epd_wave_set_frame_hz(epd_wave *wave, double frame_hz, epd_error *err);

/* Likewise for a chip that counts lines, but it takes the nearest rate however far that is. */
epd_status epd_wave_set_nearest_line_rate(epd_wave *wave, double frame_hz, epd_error *err);

/* Voltage codes. The same code means different volts on different controllers. */

/* Refuses a voltage that the chip cannot make, and names the nearest that it can. */
epd_status epd_vcom_encode(epd_chip_id chip, double volts, uint8_t *code, epd_error *err);

/* The nearest code, for a measured voltage. */
uint8_t epd_vcom_nearest(epd_chip_id chip, double volts);

/* Interpolates between the codes that the datasheet lists; NAN beyond its ends. */
double epd_vcom_decode(epd_chip_id chip, uint8_t code);

/* False if the controller lacks the setting, or its datasheet explains none of its codes. */
bool epd_setting_has_values(const epd_codec *codec, epd_setting setting);

#endif
