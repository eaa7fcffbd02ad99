/* The one folder that the studio may touch. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "studio.h"

/* As realpath(), but the last part need not exist. False, with errno, for a link to nothing. */
static bool resolve(const char *path, char real[EPD_PATH_SIZE])
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    char parent[EPD_PATH_SIZE], real_parent[EPD_PATH_SIZE];
    struct stat link;
    epd_error ignored;

    if (realpath(path, real))
        return true;
    if (errno != ENOENT || lstat(path, &link) == 0 || !name[0])
        return false;
    snprintf(parent, sizeof parent, "%.*s.", (int)(name - path), path);
    if (!realpath(parent, real_parent))
        return false;
    errno = ENAMETOOLONG;
    return epd_path_join(real, real_parent, name, &ignored) == EPD_OK;
}

/* Hidden files hold keys and settings, and the folder may be someone's home. This covers "..". */
static bool has_hidden_part(const char *name)
{
    return name[0] == '.' || strstr(name, "/.");
}

/* The rest of `path` after the folder and its slash, or NULL if it is not below that folder. */
static const char *below(const char *folder, const char *path)
{
    size_t length = folder[1] ? strlen(folder) : 0;

    return strncmp(path, folder, length) == 0 && path[length] == '/' ? path + length + 1 : NULL;
}

epd_status studio_path(const studio_state *studio, const char *name, char path[EPD_PATH_SIZE],
                       epd_error *err)
{
    char joined[EPD_PATH_SIZE];
    struct stat file;

    if (!name || !name[0])
        return EPD_FAIL(err, EPD_ERR_INPUT, "the file has no name: give one");
    if (name[0] == '/' || has_hidden_part(name))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "'%.200s' is hidden, or outside the studio's folder: name a file in %s",
                        name, studio->folder);
    EPD_TRY(epd_path_join(joined, studio->folder, name, err));
    if (!resolve(joined, path))
        return EPD_FAIL(err, EPD_ERR_INPUT, "cannot reach '%.200s' (%s): name a file in %s", name,
                        strerror(errno), studio->folder);

    const char *inside = below(studio->folder, path);
    if (!inside || has_hidden_part(inside))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "'%.200s' is a link to a file that is hidden, or outside the studio's "
                        "folder: copy that file into %s",
                        name, studio->folder);
    if (stat(path, &file) == 0 && !S_ISREG(file.st_mode))
        return EPD_FAIL(err, EPD_ERR_INPUT, "'%.200s' is not a regular file: name another", name);
    return EPD_OK;
}

epd_status studio_choose_folder(studio_state *studio, const char *argument,
                                char storage[EPD_PATH_SIZE], epd_error *err)
{
    const char *given = argument ? argument : ".";
    char path[EPD_PATH_SIZE];
    struct stat file;

    if (!resolve(given, storage))
        return EPD_FAIL(err, EPD_ERR_INPUT, "cannot reach %s (%s): check the name of its folder",
                        given, strerror(errno));
    if (stat(storage, &file) == 0 && S_ISDIR(file.st_mode)) {
        snprintf(studio->folder, sizeof studio->folder, "%s", storage);
        return EPD_OK;
    }

    const char *slash = strrchr(storage, '/');
    snprintf(studio->folder, sizeof studio->folder, "%.*s",
             slash == storage ? 1 : (int)(slash - storage), storage);
    studio->file = slash + 1;
    return studio_path(studio, studio->file, path, err);
}
