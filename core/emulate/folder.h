/* The server's temporary folder, with all that the stand-in looks for there. */
#ifndef EPD_EMULATE_FOLDER_H
#define EPD_EMULATE_FOLDER_H

#include "emulate/host.h"

typedef struct {
    char path[96], library[128]; /* short, for the socket's address */
    int listener;
    emulate_shared *shared;
} emulate_folder;

/* Without a host, the program finds no SPI or GPIO. Remove the folder even if this fails. */
epd_status emulate_folder_make(emulate_folder *folder, const emulate_host *host, epd_error *err);
void emulate_folder_remove(emulate_folder *folder);

#endif
