/* What the stand-in, inside a program, and the server say to each other.
 *
 * Each thread has a SOCK_SEQPACKET connection. A packet is a request or a reply, and then its data.
 * Each open device is another socket, so dup(), fork() and poll() work on it unchanged, and the
 * server sees its last close. */
#ifndef EPD_EMULATE_PROTOCOL_H
#define EPD_EMULATE_PROTOCOL_H

#include <stdatomic.h>
#include <stdint.h>

/* In the server's folder. The stand-in finds that folder from its own path. */
#define EMULATE_LIBRARY "standin.so"
#define EMULATE_SOCKET "socket"
#define EMULATE_SHARED "shared"
#define EMULATE_TREE "root" /* the files of /dev, /sys and /proc that the program sees */

#define EMULATE_MAX_FILES 256
#define EMULATE_MAX_BYTES 65536                      /* of one transfer */
#define EMULATE_MAX_DATA (EMULATE_MAX_BYTES + 16384) /* with the largest argument of an ioctl */
#define EMULATE_MAX_ADAPTERS 16
#define EMULATE_MAX_INTERFACES 4

/* In the tree, a device is an empty file whose size is its number. */
#define EMULATE_SPI_MAJOR 153
#define EMULATE_GPIO_MAJOR 254
#define EMULATE_DEVICE(major, minor) ((major) << 8 | (minor))

typedef enum {
    EMULATE_HELLO,   /* also brings the server up to the shared clock */
    EMULATE_REFUSED, /* data: the path */
    /* The reply comes when the clock reaches `time`. */
    EMULATE_SLEEP,
    EMULATE_WAIT,      /* something else may end it sooner */
    EMULATE_WAIT_BUSY, /* likewise, and the thread is slow to see the reply, so it always cancels */
    EMULATE_CANCEL,    /* no reply */
    /* System calls. */
    EMULATE_OPEN,  /* `number`: the device */
    EMULATE_IOCTL, /* `number`: the request. Data: its argument, then the bytes that SPI sends */
    EMULATE_READ,  /* `number`: the size */
    EMULATE_WRITE,
    EMULATE_POLL,
    EMULATE_LOCK, /* `number`: the operation of flock() */
    /* libusb. */
    EMULATE_USB_LIST,    /* gives an emulate_usb_device for each adapter */
    EMULATE_USB_OPEN,    /* `number`: the adapter's */
    EMULATE_USB_CLAIM,   /* `number`: the interface, in these five. `value`: detach automatically */
    EMULATE_USB_RELEASE, /* `value`: attach automatically */
    EMULATE_USB_DRIVER,
    EMULATE_USB_DETACH,
    EMULATE_USB_ATTACH,
    EMULATE_USB_CONTROL, /* data: an emulate_usb_setup */
    EMULATE_USB_BULK,    /* `number`: the endpoint. `value`: the size. `time`: the timeout */
    EMULATE_USB_EXIT,    /* a process that used libusb is about to end */
} emulate_kind;

typedef struct {
    int32_t kind, serial;
    int32_t file; /* the index in emulate_shared */
    int32_t thread;
    uint32_t number, value;
    int64_t time;
} emulate_request;

#define EMULATE_MAX_POSTS 2048

typedef struct {
    emulate_request request;
    uint32_t size;
    uint8_t data[92];
} emulate_post;

/* Mapped by the server and by every process. Times are in nanoseconds. */
typedef struct {
    _Atomic int64_t now;
    _Atomic int64_t next_event;           /* whoever moves `now` this far tells the server */
    int64_t monotonic_origin, utc_origin; /* those clocks when `now` was 0 */
    int64_t real_time;                    /* nonzero: the program keeps the real clocks */
    int64_t counts_cpu;                   /* nonzero: the stand-in adds up its time in calls, */
    _Atomic int64_t cpu_ns;               /* so that a benchmark can leave it out */
    _Atomic int64_t sleeps;
    struct {
        _Atomic uint64_t inode; /* of the program's socket, or 0 */
        uint64_t device;
    } files[EMULATE_MAX_FILES];

    /* Calls whose results are known need no reply. They wait here, ahead of all later packets. */
    _Atomic uint32_t generation; /* a known result holds while this stays the same */
    _Atomic uint32_t forbids_posting, posting, posted, taken; /* `posting` is a lock */
    emulate_post posts[EMULATE_MAX_POSTS];
} emulate_shared;

typedef struct {
    int32_t serial;
    int32_t result;    /* a negative errno, if it failed */
    int32_t count;     /* the bytes that a bulk transfer moved; where in the data a new file goes */
    int32_t signal;    /* for the process to send itself */
    int32_t unready;   /* the file has no more events: read the byte that made it readable */
    uint32_t holds_in; /* the generation in which such a call gives the same; or 0 */
    int64_t until;     /* in real time, when the call would have returned */
} emulate_reply;

typedef struct {
    uint16_t number, product_id, release, interface_count;
    char name[24], serial[16];
} emulate_usb_device;

typedef struct {
    uint8_t type, request;
    uint16_t value, index, length;
} emulate_usb_setup;

#endif
