/* The devices that a program can open, its open files, and the clock. See README.md. */
#ifndef EPD_EMULATE_KERNEL_H
#define EPD_EMULATE_KERNEL_H

#include "emulate/adapter.h"
#include "emulate/host.h"

#define EMULATE_MAX_REFUSED 8

typedef struct {
    emulate_shared *shared;
    emulate_host *host;        /* wired to the first adapter's panel; or NULL */
    emulate_adapter *adapters; /* there may be none */
    size_t adapter_count;
    emulate_file files[EMULATE_MAX_FILES];
    int file_limit; /* all from here on are free */
    bool used_usb;
    long calls[EMULATE_LOCK + 1], closes;
    long device_calls; /* from EMULATE_OPEN to EMULATE_LOCK, as fail_at counts them */
    char refused[EMULATE_MAX_REFUSED][128];
    size_t refused_count;
} emulate_kernel;

/* Sets the clock to the benches' time. From now on they follow it, in real time too. */
void emulate_kernel_start(emulate_kernel *kernel, emulate_shared *shared);

int64_t emulate_kernel_now(emulate_kernel *kernel);

/* Moves the clock on, if it is not there yet, and the panel with it. */
void emulate_kernel_advance(emulate_kernel *kernel, int64_t time);

/* When BUSY may next change, if the program uses the header; else INT64_MAX. */
int64_t emulate_kernel_next_change(emulate_kernel *kernel);

/* The same, but only while a program waits for its edges. */
int64_t emulate_kernel_next_edge(emulate_kernel *kernel);

/* Fills in the reply. Returns the program's end of a file that it opened, or -1. */
int emulate_kernel_call(emulate_kernel *kernel, emulate_call *call);

void emulate_kernel_close(emulate_kernel *kernel, emulate_file *file);

/* Brings the benches up to the clock, and frees the files, without moving any pin. */
void emulate_kernel_stop(emulate_kernel *kernel);

#endif
