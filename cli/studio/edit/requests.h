/* The editor's requests. The server keeps nothing between them: each brings the waveform, as the
 * table of a .lut file. Beside each handler are the keys that it takes. */
#ifndef EPD_CLI_STUDIO_EDIT_REQUESTS_H
#define EPD_CLI_STUDIO_EDIT_REQUESTS_H

#include "studio/studio.h"

/* waves.c. The conditions are panel, film, temperature_c, updates and interval_s. */
studio_handler studio_catalogue;
studio_handler studio_families; /* chip */
studio_handler studio_new;      /* panel and starter; or family, parameters, and panel or chip */
studio_handler studio_edit;     /* waveform, muted, steps, and the conditions */
studio_handler studio_convert;  /* waveform, chip, panel or gates, trade_voltage */

/* pictures.c. All answer with bytes. */
studio_handler studio_picture; /* waveform, panel, name, dither; a picture file */
studio_handler studio_tiles;   /* waveform, panel; two pictures' inks */
studio_handler studio_moment;  /* waveform, time, and the conditions; tiles */

/* files.c. A source is a `name` in the folder, or with `dropped` the name of the file that follows;
 * and then chip, kind, colours, layout, arrays and defines. */
studio_handler studio_files;
studio_handler studio_version; /* name */
studio_handler studio_open;    /* a source; frame_hz, gates, registers */
studio_handler studio_save;    /* waveform, name, version, accept_loss */
studio_handler studio_export;  /* waveform; format and identifier, or a source; output, version */

#endif
