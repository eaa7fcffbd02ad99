/* What every public header needs, and the rules that hold in all of them.
 *
 * Arguments. The object comes first, then inputs and options, then outputs, the console and the
 * error. No pointer may be NULL unless its header says so, but a console always may. The library
 * keeps no pointer to an argument unless the header says that it must outlive something.
 *
 * Ownership. An object from a function that makes, loads, opens, reads or edits one is the
 * caller's, and ends with its *_free() or *_close(), which take NULL. The parts of a bench stay the
 * bench's. A const pointer lives as long as the object that gave it, and the name of an
 * enumeration's value for ever. Text and bytes that the caller frees go to free().
 *
 * Growth. Later versions add members at the end of structs, and values to enumerations. So start a
 * struct from {0}, designated initialisers or its *_default() function, never from members in
 * order, and give a switch a default. Zero in a new member will mean what happens today.
 *
 * Threads. There is no global state. An object, with all that it owns, serves one thread at a time.
 */
#ifndef EPDLAB_API_H
#define EPDLAB_API_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The shared library exports what stands between these two, and nothing else. */
#ifdef __cplusplus
#define EPD_BEGIN_DECLS                                                                            \
    extern "C" {                                                                                   \
    _Pragma("GCC visibility push(default)")
#define EPD_END_DECLS                                                                              \
    _Pragma("GCC visibility pop")                                                                  \
    }
#else
#define EPD_BEGIN_DECLS _Pragma("GCC visibility push(default)")
#define EPD_END_DECLS _Pragma("GCC visibility pop")
#endif

#define EPD_PRINTF(format_at, arguments_at) __attribute__((format(printf, format_at, arguments_at)))

/* A SHA-256 digest in hex, and its closing NUL. */
#define EPD_HASH_SIZE 65

/* Jansson's value. One that the library gives out is a new reference, for json_decref(), and is
 * NULL without memory. One that it is given stays the caller's. The keys are those that the command
 * line and Lua show, later versions add more, and a value that is unknown is null. */
struct json_t;

EPD_BEGIN_DECLS

/* The library's version, such as "0.1.0". */
const char *epd_version(void);

EPD_END_DECLS
#endif
