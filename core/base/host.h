/* The computer that this runs on. */
#ifndef EPD_BASE_HOST_H
#define EPD_BASE_HOST_H

#include <sys/utsname.h>

/* Its names; each is "unknown" if the system will not say. */
struct utsname epd_host_names(void);

/* The width of the terminal on standard output, or 0. */
unsigned epd_host_columns(void);

#endif
