/* The computer that this runs on. */
#ifndef EPD_BASE_HOST_H
#define EPD_BASE_HOST_H

#include <sys/ioctl.h>
#include <sys/utsname.h>

/* Its names; each is "unknown" if the system will not say. */
struct utsname epd_host_names(void);

/* The size of the terminal on standard output, or zeros. */
struct winsize epd_host_window(void);

#endif
