#include <dlfcn.h>
#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/common.h"
#include "base/file/file.h"

/* From PREFIX/lib/x86_64-linux-gnu/libepdlab.so up to PREFIX. */
#define LEVELS_TO_PREFIX 3

static bool is_folder(const char *path)
{
    struct stat info;

    return stat(path, &info) == 0 && S_ISDIR(info.st_mode);
}

epd_status epd_path_join(char path[EPD_PATH_SIZE], const char *folder, const char *name,
                         epd_error *err)
{
    char joined[EPD_PATH_SIZE];
    size_t length = name[0] == '/' ? 0 : strlen(folder);
    const char *slash = length > 0 && folder[length - 1] != '/' ? "/" : "";

    if (length + strlen(name) + 2 > EPD_PATH_SIZE)
        return EPD_FAIL(err, EPD_ERR_INPUT, "the path of %.80s is over %d bytes: shorten it", name,
                        EPD_PATH_SIZE - 2);
    epd_format(joined, sizeof joined, "%.*s%s%s", (int)length, folder, slash, name);
    memcpy(path, joined, strlen(joined) + 1);
    return EPD_OK;
}

epd_status epd_folder_make(const char *path, epd_error *err)
{
    char partial[EPD_PATH_SIZE];

    EPD_TRY(epd_path_join(partial, "", path, err));
    for (char *slash = strchr(partial, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        /* If a parent cannot be made, the last mkdir() fails and is reported. */
        mkdir(partial, 0777);
        *slash = '/';
    }
    if (mkdir(path, 0777) == 0)
        return EPD_OK;
    int fault = errno == EEXIST ? ENOTDIR : errno;
    return is_folder(path) ? EPD_OK : epd_fail_errno(err, fault, "make the folder", path);
}

epd_status epd_folder_make_for(const char *path, epd_error *err)
{
    char copy[EPD_PATH_SIZE];

    EPD_TRY(epd_path_join(copy, "", path, err));
    return epd_folder_make(dirname(copy), err);
}

epd_status epd_file_check_writable(const char *path, epd_file_mode mode, epd_error *err)
{
    char copy[EPD_PATH_SIZE];

    if (mode == EPD_FILE_KEEP && epd_file_exists(path))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s exists: use another name, or pass --force to replace it", path);
    if (epd_file_exists(path))
        return is_folder(path) ? epd_fail_errno(err, EISDIR, "write", path) : EPD_OK;
    EPD_TRY(epd_path_join(copy, "", path, err));

    char *folder = dirname(copy);
    while (!epd_file_exists(folder) && strcmp(folder, ".") != 0)
        folder = dirname(folder);
    if (!is_folder(folder))
        return epd_fail_errno(err, ENOTDIR, "write", path);
    return access(folder, W_OK | X_OK) == 0 ? EPD_OK : epd_fail_errno(err, errno, "write", path);
}

static bool find_data_above(const char *file, char folder[EPD_PATH_SIZE])
{
    char place[EPD_PATH_SIZE];

    if (!realpath(file, place))
        return false;
    for (int level = 0; level < LEVELS_TO_PREFIX; level++) {
        char *slash = strrchr(place, '/');
        if (!slash)
            break;
        *slash = '\0';
        epd_format(folder, EPD_PATH_SIZE, "%s/share/epdlab", place);
        if (is_folder(folder))
            return true;
    }
    return false;
}

epd_status epd_path_shipped(char path[EPD_PATH_SIZE], const char *name, epd_error *err)
{
    static const char in_this_library = 0;
    const char *chosen = getenv("EPDLAB_DATA_DIR");
    char folder[EPD_PATH_SIZE];
    Dl_info library;

    if (chosen && chosen[0])
        return epd_path_join(path, chosen, name, err);
    if ((dladdr(&in_this_library, &library) && find_data_above(library.dli_fname, folder)) ||
        find_data_above("/proc/self/exe", folder))
        return epd_path_join(path, folder, name, err);
    return EPD_FAIL(err, EPD_ERR_SYSTEM,
                    "cannot find share/epdlab beside the library: install it again with "
                    "cmake --install, or set EPDLAB_DATA_DIR to that folder");
}

epd_status epd_path_state(char path[EPD_PATH_SIZE], const char *name, epd_error *err)
{
    const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    char folder[EPD_PATH_SIZE];

    /* The XDG specification has a relative path ignored. */
    if (state && state[0] == '/')
        EPD_TRY(epd_path_join(folder, state, "epdlab", err));
    else if (home && home[0])
        EPD_TRY(epd_path_join(folder, home, ".local/state/epdlab", err));
    else
        return EPD_FAIL(err, EPD_ERR_INPUT, "set HOME or XDG_STATE_HOME");
    return epd_path_join(path, folder, name, err);
}
