/* What each operation of each controller rests on. None has been tried on hardware. */
#ifndef EPDLAB_EVIDENCE_H
#define EPDLAB_EVIDENCE_H

#include "epdlab/chip_id.h"

EPD_BEGIN_DECLS

typedef enum {
    EPD_EVIDENCE_DATASHEET,
    EPD_EVIDENCE_DRIVERS,
    EPD_EVIDENCE_ASSUMED,
    EPD_EVIDENCE_NONE, /* the controller has no such function */
} epd_evidence_level;

/* "datasheet", "public drivers", "assumed" or "none". */
const char *epd_evidence_name(epd_evidence_level evidence);

/* A list of `chip`, `operation`, `evidence`, `unknown` (what no source says), `if_wrong` (what
 * follows from a wrong guess) and `waivable`. EPD_CHIP_UNKNOWN lists every controller. */
struct json_t *epd_chip_evidence_json(epd_chip_id chip);

EPD_END_DECLS
#endif
