/* What scripts and test plans say of themselves, in the comment that they start with. */
#include "lua/state.h"

#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "epdlab/script.h"

const epd_shipped_kind epd_shipped_scripts = {"scripts", ".lua", "script"};
const epd_shipped_kind epd_shipped_plans = {"scripts/plans", ".lua", "test plan"};

static const char *next_line(const char *line)
{
    line += strcspn(line, "\n");
    return line + (*line != '\0');
}

static bool is_prose(const char *line)
{
    return strncmp(line, "--", 2) == 0 && strncmp(line, "--[[", 4) != 0 &&
           strncmp(line, "---@", 4) != 0;
}

/* In place. */
static void keep_first_comment(char *text)
{
    const char *line = text[0] == '#' ? next_line(text) : text;
    char *end = text;

    while (is_prose(line)) {
        const char *next = next_line(line);

        line += strspn(line, "-");
        line += *line == ' ';
        end = (char *)memmove(end, line, (size_t)(next - line)) + (next - line);
        line = next;
    }
    end -= end > text && end[-1] == '\n';
    *end = '\0';
}

static char *read_help(const char *path, epd_error *err)
{
    char *text = epd_file_read_text(path, EPD_LUA_MAX_SCRIPT_BYTES, err);

    if (text)
        keep_first_comment(text);
    return text;
}

static char *find_help(const epd_shipped_kind *kind, const char *name, epd_error *err)
{
    char path[EPD_PATH_SIZE];

    return epd_shipped_find(kind, name, path, err) == EPD_OK ? read_help(path, err) : NULL;
}

/* Replaces a name in the list by its entry. */
static epd_status describe(const epd_shipped_kind *kind, json_t *list, size_t index, epd_error *err)
{
    const char *name = json_string_value(json_array_get(list, index));
    char relative[EPD_PATH_SIZE], path[EPD_PATH_SIZE];

    epd_format(relative, sizeof relative, "%s/%s%s", kind->folder, name, kind->extension);
    EPD_TRY(epd_path_shipped(path, relative, err));
    char *text = read_help(path, err);
    if (!text)
        return err->status;
    json_t *entry = json_pack("{s:s, s:s%}", "name", name, "summary", text, strcspn(text, "\n"));
    free(text);
    return json_array_set_new(list, index, entry) == 0 ? EPD_OK : epd_fail_memory(err);
}

static json_t *list_shipped(const epd_shipped_kind *kind, epd_error *err)
{
    json_t *list = epd_shipped_names(kind, err);

    for (size_t i = 0; i < json_array_size(list); i++) {
        if (describe(kind, list, i, err) != EPD_OK) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

json_t *epd_script_list(epd_error *err)
{
    return list_shipped(&epd_shipped_scripts, err);
}

char *epd_script_help(const char *script, epd_error *err)
{
    return find_help(&epd_shipped_scripts, script, err);
}

json_t *epd_test_plan_list(epd_error *err)
{
    return list_shipped(&epd_shipped_plans, err);
}

char *epd_test_plan_help(const char *plan, epd_error *err)
{
    return find_help(&epd_shipped_plans, plan, err);
}
