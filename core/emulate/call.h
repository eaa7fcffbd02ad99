/* A program's call, and its open devices, as the server hands them to a driver. */
#ifndef EPD_EMULATE_CALL_H
#define EPD_EMULATE_CALL_H

#include <stdbool.h>
#include <stddef.h>

#include "emulate/protocol.h"

typedef enum {
    EMULATE_FILE_FREE,
    EMULATE_FILE_SPI,
    EMULATE_FILE_CHIP,
    EMULATE_FILE_LINES,  /* a request of uAPI v2 */
    EMULATE_FILE_HANDLE, /* and the two of v1 */
    EMULATE_FILE_EVENT,
    EMULATE_FILE_USB,
} emulate_file_kind;

typedef struct {
    emulate_file_kind kind;
    int socket;     /* the server's end */
    unsigned minor; /* the chip select, the GPIO chip or the adapter */
    int lock;       /* LOCK_SH, LOCK_EX or 0 */
    struct emulate_request_lines *lines;
} emulate_file;

typedef struct {
    emulate_request request;
    emulate_file *file; /* that it is made on */
    uint8_t *data;      /* aligned, with room for any ioctl's argument */
    size_t size;
    emulate_reply reply;
    uint8_t *answer; /* room for EMULATE_MAX_DATA */
    size_t answer_size;
    emulate_file *opened; /* a free file or NULL. If a driver sets its kind, the program gets it */
    bool only_looked;     /* it changed nothing, so it may be a loop that waits for BUSY */
    bool is_predictable;  /* made again, with any bytes for SPI, it would give the same */
    bool reconfigured;    /* so other calls may now have other results */
} emulate_call;

#endif
