/* Intel HEX, for memories of less than 64 KiB. */
#ifndef EPD_OTP_INTEL_HEX_H
#define EPD_OTP_INTEL_HEX_H

#include "base/buffer.h"

/* Gets each data byte. An error that it returns gains the file and the line. */
typedef epd_status epd_intel_hex_sink(void *user, uint64_t address, uint8_t byte, epd_error *err);

/* Whether the text starts as Intel HEX does. */
bool epd_intel_hex_detect(const char *text);

epd_status epd_intel_hex_read(const char *text, const char *path, epd_intel_hex_sink *sink,
                              void *user, epd_error *err);

/* Data records for the bytes that are `known`, or for all if that is NULL. */
void epd_intel_hex_add(epd_buffer *out, size_t address, const uint8_t *bytes, const bool *known,
                       size_t count);
void epd_intel_hex_end(epd_buffer *out);

#endif
