#include "base/common.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/text/text.h"

const char *epd_version(void)
{
    return EPD_VERSION;
}

void *epd_alloc(size_t count, size_t size, epd_error *err)
{
    void *memory = calloc(count ? count : 1, size ? size : 1);

    if (!memory)
        epd_fail_memory(err);
    return memory;
}

void epd_format(char *text, size_t capacity, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    epd_locale_vsnprintf(text, capacity, format, arguments);
    va_end(arguments);
}

void epd_format_item(char *text, size_t capacity, const char *separator, const char *format, ...)
{
    size_t used = strlen(text);
    va_list arguments;

    epd_format(text + used, capacity - used, "%s", used ? separator : "");
    used = strlen(text);
    va_start(arguments, format);
    epd_locale_vsnprintf(text + used, capacity - used, format, arguments);
    va_end(arguments);
}
