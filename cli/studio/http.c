#include "http.h"

#include <dlfcn.h>
#include <string.h>

studio_http mhd;

static bool find(void *library, const char *symbol, void *member)
{
    void *address = dlsym(library, symbol);

    memcpy(member, &address, sizeof address);
    return address;
}

epd_status studio_http_load(epd_error *err)
{
    void *library = dlopen("libmicrohttpd.so.12", RTLD_LAZY);

#define AND_FIND(name) &&find(library, "MHD_" #name, &mhd.name)
    if (library STUDIO_HTTP_FUNCTIONS(AND_FIND))
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_SYSTEM,
                    "cannot serve the studio: %s: install libmicrohttpd (libmicrohttpd12)",
                    dlerror());
}
