#include "epdlab/console.h"

#include <stdarg.h>

#include "base/text/text.h"

void epd_console_notice(const epd_console *console, const char *format, ...)
{
    char message[1024];
    va_list arguments;

    if (!console || !console->notice)
        return;
    va_start(arguments, format);
    epd_locale_vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    console->notice(console->user, message);
}

bool epd_console_ask(const epd_console *console, const char *question, char *answer,
                     size_t capacity)
{
    return console && console->ask && console->ask(console->user, question, answer, capacity);
}

epd_status epd_console_check(const epd_console *console, epd_error *err)
{
    if (console && console->interrupted && console->interrupted(console->user))
        return EPD_FAIL(err, EPD_ERR_INTERRUPTED, "interrupted");
    return EPD_OK;
}
