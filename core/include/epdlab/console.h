/* The person at the bench. The library never prints or reads a terminal: it calls these. */
#ifndef EPDLAB_CONSOLE_H
#define EPDLAB_CONSOLE_H

#include "epdlab/error.h"

EPD_BEGIN_DECLS

typedef enum {
    EPD_STYLE_STRONG,
    EPD_STYLE_GOOD,
    EPD_STYLE_BAD,
    EPD_STYLE_DOUBTFUL,
    EPD_STYLE_FAULT,
} epd_style;

/* The console, and any member of it, may be NULL. It must outlive the objects that are given it. */
typedef struct {
    void *user;
    /* A result, as it is: a script's print(). */
    void (*print)(void *user, const char *text, size_t length);
    /* An assumption or a warning: one line, without its line end. */
    void (*notice)(void *user, const char *message);
    /* `done` of `total` steps are over; done == total ends the display. Work within a step, such
     * as a soak, may report too, with a total of its own. A total of 0 ends both. */
    void (*progress)(void *user, const char *label, size_t done, size_t total);
    /* Asks, and stores one line without its line end. False if there is nobody to answer. */
    bool (*ask)(void *user, const char *question, char *answer, size_t capacity);
    /* True once the work should stop. Every wait polls it. */
    bool (*interrupted)(void *user);
    /* How long the steps of `progress` will still take, from work that knows; until they end. */
    void (*time_left)(void *user, double seconds);
    /* As `print`, for text that should stand out. Without it, `print` gets the text. */
    void (*print_styled)(void *user, epd_style style, const char *text, size_t length);
} epd_console;

void epd_console_notice(const epd_console *console, const char *format, ...) EPD_PRINTF(2, 3);
bool epd_console_ask(const epd_console *console, const char *question, char *answer,
                     size_t capacity);

/* EPD_ERR_INTERRUPTED once the console asks to stop. */
epd_status epd_console_check(const epd_console *console, epd_error *err);

EPD_END_DECLS
#endif
