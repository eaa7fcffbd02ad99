#include "base/draw/cairo.h"

#include "base/library.h"

#define FUNCTION(name) {"cairo_" #name, offsetof(epd_cairo, name)},

epd_status epd_cairo_load(epd_cairo *cairo, epd_error *err)
{
    static const epd_library_function functions[] = {EPD_CAIRO_FUNCTIONS(FUNCTION){0}};

    *cairo = (epd_cairo){0};
    const char *why = epd_library_load("libcairo.so.2", functions, cairo);
    if (!why)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_SYSTEM,
                    "cannot draw without cairo: %s: install cairo 1.16 or later (libcairo2)", why);
}
