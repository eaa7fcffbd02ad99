#include "base/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>

#include "base/common.h"

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

json_t *epd_folder_names(const char *path, bool required, epd_error *err)
{
    struct dirent **entries;
    int count = scandir(path, &entries, is_visible, versionsort);

    if (count < 0 && !required && (errno == ENOENT || errno == ENOTDIR))
        return json_null();
    if (count < 0) {
        epd_fail_errno(err, errno, "list", path);
        return NULL;
    }

    json_t *names = json_array();
    for (int i = 0; i < count; i++) {
        if (json_array_append_new(names, json_string_nocheck(entries[i]->d_name)) != 0) {
            json_decref(names);
            names = NULL;
        }
        free(entries[i]);
    }
    free((void *)entries);
    if (!names)
        epd_fail_memory(err);
    return names;
}
