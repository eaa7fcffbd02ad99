/* Taking a waveform out: to a driver's source, or to another controller. See docs/lut-import.md. */
#ifndef EPDLAB_WAVE_EXPORT_H
#define EPDLAB_WAVE_EXPORT_H

#include "epdlab/wave_import.h"

EPD_BEGIN_DECLS

typedef enum {
    EPD_EXPORT_UNKNOWN,
    EPD_EXPORT_C,
    EPD_EXPORT_PYTHON,
    EPD_EXPORT_RUST,
    EPD_EXPORT_DEVICETREE, /* a profile of Zephyr's ssd16xx or uc81xx driver */
    EPD_EXPORT_HEX,        /* the register listing */
    EPD_EXPORT_BIN,        /* the tables end to end: the one format that leaves things out */
    EPD_EXPORT_LUT,
} epd_export_format;

/* The names are "c", "python", "rust", "devicetree", "hex", "bin" and "lut". Any letter case. */
epd_status epd_export_format_parse(const char *name, epd_export_format *format, epd_error *err);
const char *epd_export_format_name(epd_export_format format);

/* From the extension; EPD_EXPORT_UNKNOWN if that says nothing. */
epd_export_format epd_export_format_of_path(const char *path);

/* The file's bytes and a closing NUL that `size` does not count, for the caller to free.
 * `identifier` names the arrays or the devicetree node, and may be NULL. What the format has to
 * leave out is a notice. */
char *epd_wave_export(const epd_wave *wave, epd_export_format format, const char *identifier,
                      size_t *size, const epd_console *console, epd_error *err);

/* A copy of the driver's source at `path`, in which the waveform replaces the table that `options`
 * pick, in that table's form and length. Returned as by epd_wave_export(). A setting that the table
 * has no place for is a notice; a byte that cannot be written is EPD_ERR_FAILED. */
char *epd_wave_export_into(const epd_wave *wave, const char *path, const epd_wave_options *options,
                           size_t *size, const epd_console *console, epd_error *err);

/* Likewise for a driver that is in memory. */
char *epd_wave_export_into_file(const epd_wave *wave, const epd_wave_file *file,
                                const epd_wave_options *options, size_t *size,
                                const epd_console *console, epd_error *err);

/* Zero is unspecified, and a NULL pointer specifies nothing. */
typedef struct {
    unsigned gates;     /* the panel's lines, which time the SSD1673 and SSD1675 */
    bool trade_voltage; /* if the rails are out of reach, keep volts x time instead */
} epd_convert_options;

/* The same volts against time on another controller, marked as untried. What cannot fit is
 * EPD_ERR_FAILED. Whatever was rounded, assumed or dropped is a notice, and is also in `changes`
 * of the report. `report` may be NULL; on success the caller owns what it gets. */
epd_wave *epd_wave_convert(const epd_wave *wave, epd_chip_id chip,
                           const epd_convert_options *options, struct json_t **report,
                           const epd_console *console, epd_error *err);

EPD_END_DECLS
#endif
