/* Waveforms, without hardware. docs/waveforms.md describes the model and its files. */
#ifndef EPDLAB_WAVE_H
#define EPDLAB_WAVE_H

#include "epdlab/chip_id.h"
#include "epdlab/console.h"
#include "epdlab/file.h"

EPD_BEGIN_DECLS

typedef struct epd_wave epd_wave;

typedef enum {
    EPD_KIND_UNKNOWN,
    EPD_KIND_ABSOLUTE,     /* the target alone picks a pixel's row */
    EPD_KIND_DIFFERENTIAL, /* the old and the new pixel pick it */
} epd_kind;

typedef enum {
    EPD_COLOURS_UNKNOWN,
    EPD_COLOURS_BW,
    EPD_COLOURS_BWR,
    EPD_COLOURS_GREY, /* four levels */
} epd_colours;

/* The names are "absolute" and "differential"; "bw", "bwr" and "grey". Any letter case. */
epd_status epd_kind_parse(const char *name, epd_kind *kind, epd_error *err);
const char *epd_kind_name(epd_kind kind);
epd_status epd_colours_parse(const char *name, epd_colours *colours, epd_error *err);
const char *epd_colours_name(epd_colours colours);

/* What a file may leave open. Zero is unspecified, and a NULL pointer specifies nothing. */
typedef struct {
    epd_chip_id chip;       /* the controller that the table was written for */
    epd_chip_id panel_chip; /* the attached panel's: a table for another is refused */
    epd_kind kind;
    epd_colours colours;
    const char *const *arrays; /* names or patterns that pick tables out of source code */
    size_t array_count;
    const char *const *defines; /* "NAME" or "NAME=VALUE", for what source code leaves open */
    size_t define_count;
    const char *layout; /* where a controller reads a table in two: "black-white", "three-colour" */
} epd_wave_options;

/* The most lines that a panel can be said to have; a controller may take fewer. */
#define EPD_WAVE_MAX_GATES 4096

#define EPD_REGISTER_MAX_BYTES 240
#define EPD_WAVE_MAX_REGISTERS 12

/* One command and its parameters. */
typedef struct {
    uint8_t opcode;
    size_t count;
    uint8_t bytes[EPD_REGISTER_MAX_BYTES];
} epd_register;

/* Reads a .lut file, a driver's source or a dump, and reports each assumption. */
epd_wave *epd_wave_load(const char *path, const epd_wave_options *options,
                        const epd_console *console, epd_error *err);

/* From the table that a .lut file holds, and back. */
epd_wave *epd_wave_from_json(const struct json_t *table, const epd_wave_options *options,
                             epd_error *err);
struct json_t *epd_wave_json(const epd_wave *wave);

/* From writes in the order that a driver makes them; the last write to a register counts. */
epd_wave *epd_wave_from_registers(const epd_register *registers, size_t count,
                                  const epd_wave_options *options, const epd_console *console,
                                  epd_error *err);

/* One absolute pulse that drives each pixel towards its target, black or white. The options are
 * `frames` or `ms`; `volts` (15, or the chip's most); `frame_hz` (about 50); and `gates`, the
 * panel's, from which the SSD1673 and SSD1675 make their frame rate. */
epd_wave *epd_wave_pulse(epd_chip_id chip, const struct json_t *options, epd_error *err);

epd_wave *epd_wave_copy(const epd_wave *wave, epd_error *err);
void epd_wave_free(epd_wave *wave);

/* Writes a .lut file. A name that promises another format, such as FILE.h, is refused: that is for
 * epd_wave_export(). */
epd_status epd_wave_save(const epd_wave *wave, const char *path, epd_file_mode mode,
                         epd_error *err);

epd_chip_id epd_wave_chip(const epd_wave *wave);
epd_kind epd_wave_kind(const epd_wave *wave);
epd_colours epd_wave_colours(const epd_wave *wave);

/* The stated name, else the file's, else "". */
const char *epd_wave_name(const epd_wave *wave);

/* Whether the waveform is marked as never having driven a real panel. */
bool epd_wave_is_untried(const epd_wave *wave);

/* The length of the longest row. */
unsigned long epd_wave_frames(const epd_wave *wave);

/* How long the refresh holds BUSY on a panel of `gates` lines; 0 means the file's own count.
 * NAN where that is not documented, and then `why_unknown`, which may be NULL, gets the reason.
 * With a result it gets NULL, or the assumption behind it: that of a waveform that states no
 * frame rate, which runs at the chip's reset value. */
double epd_wave_busy_ms(const epd_wave *wave, unsigned gates, const char **why_unknown);

/* The writes that load the waveform, in order: every table at the chip's full length, then the
 * frame rate, rails, VCOM and end option where it states them. Never the gate count or a mode. */
size_t epd_wave_registers(const epd_wave *wave, epd_register out[EPD_WAVE_MAX_REGISTERS]);

/* SHA-256 over those writes, each as its opcode, its length in one byte and its parameters. */
void epd_wave_sha256(const epd_wave *wave, char hex[EPD_HASH_SIZE]);

/* A pixel's code is 2 * its bit in the old (or red) plane + its bit in the new (or black/white)
 * plane, where 1 is white. An absolute waveform has black at code 0 and white at code 1.
 * These give the code for a grey waveform's level, from 0 (black) to 3 (white), and for red. */
unsigned epd_wave_grey_code(const epd_wave *wave, unsigned level);
unsigned epd_wave_red_code(const epd_wave *wave);

EPD_END_DECLS
#endif
