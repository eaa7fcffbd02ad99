/* What the virtual bench noticed that a real one would suffer in silence. */
#ifndef EPD_SIM_RECORD_H
#define EPD_SIM_RECORD_H

#include "epdlab/api.h"

typedef enum {
    SIM_VIOLATION,    /* the host broke a rule that a datasheet states, and something is lost */
    SIM_UNDOCUMENTED, /* no datasheet says what happens here, so the model had to choose */
} sim_remark_kind;

#define SIM_RECORD_CAPACITY 64

typedef struct {
    sim_remark_kind kind;
    unsigned long count;
    char message[200];
} sim_remark;

typedef struct {
    sim_remark remarks[SIM_RECORD_CAPACITY];
    size_t size;
    unsigned long violations; /* all of them, even when `remarks` is full */
} sim_record;

/* A message that is there already is counted, not added. */
void sim_record_add(sim_record *record, sim_remark_kind kind, const char *format, ...)
    EPD_PRINTF(3, 4);

#endif
