/* Between the model and the bytes of its registers. */
#ifndef EPD_WAVE_REGISTERS_H
#define EPD_WAVE_REGISTERS_H

#include "wave/model/codec.h"

/* Takes one write into the model, and whatever the model lacks into the waveform's `raw`. */
void epd_wave_take_register(epd_wave *wave, const epd_layout *layout, const uint8_t *bytes,
                            size_t count);

/* The bits of a register that the model accounts for. */
void epd_layout_mask(const epd_codec *codec, const epd_layout *layout,
                     uint8_t mask[EPD_REGISTER_MAX_BYTES]);

/* The registers as their source had them: at its lengths, and with the gate count. */
size_t epd_wave_listing(const epd_wave *wave, epd_register out[EPD_WAVE_MAX_REGISTERS]);

/* Holds four rows of 60 bytes and two of 42. */
#define EPD_BLOCK_MAX_BYTES 324

/* The tables end to end, as a driver's array holds them, with or without the trailer. */
size_t epd_wave_block(const epd_wave *wave, bool trailer, uint8_t out[EPD_BLOCK_MAX_BYTES]);

#endif
