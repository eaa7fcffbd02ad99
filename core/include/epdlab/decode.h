/* Captures of a panel's wires: the commands in them, their mistakes, and the waveforms and
 * pictures that they carry. See docs/decode.md. */
#ifndef EPDLAB_DECODE_H
#define EPDLAB_DECODE_H

#include "epdlab/console.h"
#include "epdlab/file.h"
#include "epdlab/finding.h"
#include "epdlab/profile.h"

EPD_BEGIN_DECLS

/* Zero and NULL leave a choice to the capture. */
typedef struct {
    epd_chip_id chip;
    const char *panel;    /* see epd_profile_load(); gives the chip, and the shape of pictures */
    const char *channels; /* "sck=D0,sda=D1,cs=D2,dc=D3,busy=D4,rst=D5" */
    int spi;              /* 3 or 4 wires */
    const char *out;      /* a folder to extract waveforms and pictures to; made if missing */
    epd_file_mode out_mode;
} epd_decode_options;

typedef struct epd_decoding epd_decoding;

/* Reads a VCD or CSV capture, a .sr or .dsl session, or a driver's text log. Mistakes in the
 * commands are findings, not failures. `options` may be NULL. */
epd_decoding *epd_decode(const char *path, const epd_decode_options *options,
                         const epd_console *console, epd_error *err);
void epd_decoding_free(epd_decoding *decoding);

/* They live as long as the decoding. */
const epd_findings *epd_decoding_findings(const epd_decoding *decoding);

/* `chip`, `commands`, `resets`, `findings`, `luts`, `images` and how the file was read. */
struct json_t *epd_decoding_json(const epd_decoding *decoding);

EPD_END_DECLS
#endif
