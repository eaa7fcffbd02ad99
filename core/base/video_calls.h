/* The system calls under a V4L2 camera: the only place where a real and a virtual one differ. */
#ifndef EPD_BASE_VIDEO_CALLS_H
#define EPD_BASE_VIDEO_CALLS_H

#include <stddef.h>
#include <stdint.h>

/* Each fails as the system call does, with -1 or NULL and errno. */
typedef struct {
    void *user;
    int (*open)(void *user, const char *path); /* to read and write, without blocking */
    void (*close)(void *user, int fd);
    int (*ioctl)(void *user, int fd, unsigned long request, void *argument);
    void *(*mmap)(void *user, int fd, size_t length, uint32_t offset); /* shared */
    void (*munmap)(void *user, void *start, size_t length);
    int (*poll)(void *user, int fd, int wait_ms); /* for POLLIN; gives revents, or 0 in time */
    int64_t (*now_ns)(void *user);
    void (*sleep_ns)(void *user, int64_t duration_ns); /* a signal ends it early */
} epd_video_calls;

#endif
