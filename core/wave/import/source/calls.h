/* What a driver's code sends, as far as its calls show without running them. */
#ifndef EPD_WAVE_SOURCE_CALLS_H
#define EPD_WAVE_SOURCE_CALLS_H

#include "wave/import/source/commands.h"

/* A call that sends a command, with the calls that send its data. */
struct epd_call_write {
    const epd_call *call;
    const epd_scope *function;
    const epd_token *owner; /* its class, or NULL */
    const epd_token *end;   /* of the last call */
    uint8_t opcode;
    const uint8_t *bytes;
    const epd_origin *origins;
    size_t count;
    uint32_t doubt_line; /* from where its bytes are not known, or 0 */
    bool counted;        /* `count` is right, even if a byte is not known */
    epd_table *array;    /* the one array that is sent, or NULL */
    bool names_array;
    bool conditional; /* after an `if` or the like that has no braces */
    struct epd_call_write *next;
};

#endif
