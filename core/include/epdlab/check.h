/* The answer to one of a controller's self-tests. epd_panel_check() runs them. */
#ifndef EPDLAB_CHECK_H
#define EPDLAB_CHECK_H

#include "epdlab/evidence.h"

EPD_BEGIN_DECLS

typedef enum {
    EPD_VERDICT_INCONCLUSIVE, /* it could not run, or the answer's meaning is not documented */
    EPD_VERDICT_PASS,
    EPD_VERDICT_FAIL,
    EPD_VERDICT_UNSUPPORTED,
} epd_verdict;

typedef struct {
    epd_verdict verdict;
    epd_evidence_level evidence;
    char detail[200];
} epd_check;

EPD_END_DECLS
#endif
