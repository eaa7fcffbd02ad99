#include "base/library.h"

#include <dlfcn.h>
#include <string.h>

const char *epd_library_load(const char *soname, const epd_library_function *functions,
                             void *pointers)
{
    void *library = dlopen(soname, RTLD_LAZY);

    if (!library)
        return dlerror();
    for (; functions->symbol; functions++) {
        void *address = dlsym(library, functions->symbol);

        if (!address)
            return dlerror();
        memcpy((char *)pointers + functions->offset, &address, sizeof address);
    }
    return NULL;
}
