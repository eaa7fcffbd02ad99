#include "base/file/file.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/buffer.h"
#include "base/common.h"
#include "epdlab/text.h"

static size_t stem_length(const char *name, const char *extension)
{
    const char *dot = strrchr(name, '.');

    return dot && strcasecmp(dot, extension) == 0 ? (size_t)(dot - name) : 0;
}

json_t *epd_shipped_names(const epd_shipped_kind *kind, epd_error *err)
{
    char folder[EPD_PATH_SIZE];

    if (epd_path_shipped(folder, kind->folder, err) != EPD_OK)
        return NULL;
    json_t *files = epd_folder_names(folder, true, err);
    if (!files)
        return NULL;

    json_t *names = json_array();
    for (size_t i = 0; i < json_array_size(files); i++) {
        const char *file = json_string_value(json_array_get(files, i));
        size_t length = stem_length(file, kind->extension);
        if (length > 0)
            json_array_append_new(names, json_stringn(file, length));
    }
    json_decref(files);
    if (!names)
        epd_fail_memory(err);
    return names;
}

static bool starts_with(const char *name, const char *prefix)
{
    return strncasecmp(name, prefix, strlen(prefix)) == 0;
}

static void explain(const epd_shipped_kind *kind, const json_t *names, const char *wanted,
                    bool ambiguous, epd_error *err)
{
    epd_nearest nearest = {.wanted = wanted};
    epd_buffer choices = {0};

    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        epd_nearest_offer(&nearest, name);
        if (!ambiguous || starts_with(name, wanted))
            epd_buffer_printf(&choices, "%s%s", choices.size ? ", " : "", name);
    }
    if (ambiguous)
        epd_error_set(err, EPD_ERR_INPUT, "'%s' is ambiguous as a %s: use one of %s", wanted,
                      kind->noun, epd_buffer_text(&choices));
    else
        epd_error_set(err, EPD_ERR_INPUT, "unknown %s '%.100s'%s%s%s: use a %s file, or one of %s",
                      kind->noun, wanted, nearest.best ? " (did you mean " : "",
                      nearest.best ? nearest.best : "", nearest.best ? "?)" : "", kind->extension,
                      epd_buffer_text(&choices));
    epd_buffer_free(&choices);
}

static const char *choose(const epd_shipped_kind *kind, const json_t *names, const char *wanted,
                          epd_error *err)
{
    const char *chosen = NULL;
    size_t matches = 0;

    for (size_t i = 0; wanted[0] && i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        if (strcasecmp(name, wanted) == 0)
            return name;
        if (starts_with(name, wanted)) {
            chosen = name;
            matches++;
        }
    }
    if (matches == 1)
        return chosen;
    explain(kind, names, wanted, matches > 1, err);
    return NULL;
}

bool epd_shipped_is_users(const epd_shipped_kind *kind, const char *name)
{
    struct stat info;

    /* A folder of results can have the same name as a shipped file. */
    return strchr(name, '/') || stem_length(name, kind->extension) > 0 ||
           (stat(name, &info) == 0 && !S_ISDIR(info.st_mode));
}

epd_status epd_shipped_find(const epd_shipped_kind *kind, const char *name,
                            char path[EPD_PATH_SIZE], epd_error *err)
{
    char relative[EPD_PATH_SIZE];

    if (epd_shipped_is_users(kind, name))
        return epd_path_join(path, "", name, err);

    json_t *names = epd_shipped_names(kind, err);
    const char *chosen = names ? choose(kind, names, name, err) : NULL;
    if (chosen)
        epd_format(relative, sizeof relative, "%s/%s%s", kind->folder, chosen, kind->extension);
    json_decref(names);
    return chosen ? epd_path_shipped(path, relative, err) : err->status;
}
