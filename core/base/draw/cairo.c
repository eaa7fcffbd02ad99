#include "base/draw/cairo.h"

#include <dlfcn.h>
#include <stddef.h>
#include <string.h>

#include "base/common.h"

#define SONAME "libcairo.so.2"
#define FUNCTION(name) {"cairo_" #name, offsetof(epd_cairo, name)},

static const struct {
    const char *symbol;
    size_t offset;
} functions[] = {EPD_CAIRO_FUNCTIONS(FUNCTION)};

static bool find_functions(epd_cairo *cairo, void *library)
{
    for (size_t i = 0; i < EPD_COUNT(functions); i++) {
        void *address = dlsym(library, functions[i].symbol);

        if (!address)
            return false;
        memcpy((char *)cairo + functions[i].offset, &address, sizeof(address));
    }
    return true;
}

epd_status epd_cairo_load(epd_cairo *cairo, epd_error *err)
{
    void *library = dlopen(SONAME, RTLD_LAZY | RTLD_NODELETE);
    epd_status status = EPD_OK;

    *cairo = (epd_cairo){0};
    if (!library || !find_functions(cairo, library))
        status = EPD_FAIL(err, EPD_ERR_SYSTEM,
                          "cannot draw without cairo: %s: install cairo 1.16 or later (libcairo2)",
                          dlerror());
    if (library)
        dlclose(library);
    return status;
}
