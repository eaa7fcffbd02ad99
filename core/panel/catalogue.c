/* The shipped profiles: finds one by a name that people type, and lists those that fit a filter. */
#include "epdlab/profile_file.h"

#include <string.h>
#include <strings.h>

#include "base/buffer.h"
#include "base/common.h"
#include "base/data/data.h"
#include "base/file/file.h"
#include "epdlab/text.h"
#include "panel/profile.h"
#include "panel/words.h"

#define UNSUPPORTED_FILE "fixtures/panels/unsupported.list"
#define MAX_LISTED 12

static const epd_shipped_kind profiles = {"fixtures/panels", ".panel", "panel"};

/* Release 0.1.0 had only these, so a prefix that fits just one of them still means it. */
static const char *const first_profiles[] = {"GDEH0213D30LT", "GDEW0102I4FC", "GDEW0213Z16",
                                             "SW0213E-SV01", "WAA0213A2BNA6NXXX000"};

/* An entry is a profile's JSON, or an item of the unsupported list, which has a `reason`. */
static const char *text_of(const json_t *entry, const char *key)
{
    const char *text = json_string_value(json_object_get(entry, key));

    return text ? text : "";
}

static bool starts_with(const char *name, const char *prefix)
{
    return *prefix && strncasecmp(name, prefix, strlen(prefix)) == 0;
}

static epd_profile *load_shipped(const char *name, epd_error *err)
{
    char relative[EPD_PATH_SIZE], path[EPD_PATH_SIZE];

    epd_format(relative, sizeof relative, "%s/%s%s", profiles.folder, name, profiles.extension);
    return epd_path_shipped(path, relative, err) == EPD_OK ? epd_profile_read(path, err) : NULL;
}

json_t *epd_profile_list(epd_error *err)
{
    json_t *names = epd_shipped_names(&profiles, err), *list = names ? json_array() : NULL;

    for (size_t i = 0; list && i < json_array_size(names); i++) {
        epd_profile *profile = load_shipped(json_string_value(json_array_get(names, i)), err);

        if (!profile || json_array_append_new(list, epd_profile_json(profile)) != 0) {
            if (profile)
                epd_fail_memory(err);
            json_decref(list);
            list = NULL;
        }
        epd_profile_free(profile);
    }
    json_decref(names);
    return list;
}

static epd_status add_unsupported(json_t *entries, epd_error *err)
{
    char path[EPD_PATH_SIZE];
    epd_data data;

    EPD_TRY(epd_path_shipped(path, UNSUPPORTED_FILE, err));
    /* A user's own folder of data may lack it. */
    if (!epd_file_exists(path))
        return EPD_OK;
    EPD_TRY(epd_data_load(&data, path, err));
    int fault = json_array_extend(entries, json_object_get(data.root, "panels"));
    epd_data_free(&data);
    return fault ? EPD_FAIL(err, EPD_ERR_INPUT, "%s has no list `panels`: install again", path)
                 : EPD_OK;
}

/* Finding one */

typedef enum {
    FIT_NONE,
    FIT_PART, /* some words of a name that it is sold as */
    FIT_PREFIX,
    FIT_WHOLE,
} fit;

static bool same_but_for_spaces(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, " ");
        b += strspn(b, " ");
        if (*a != *b || !*a)
            return *a == *b;
    }
}

/* A user may add the colours to a name that does not give them. Those of an unsupported panel are
 * not listed, so it may be meant by either. */
static fit fit_of_box(const json_t *entry, const char *box, const epd_words *wanted)
{
    const json_t *red = json_object_get(entry, "red");
    epd_words words = {0};

    epd_words_add(&words, box);
    if (same_but_for_spaces(words.text, wanted->text))
        return FIT_WHOLE;
    bool is_whole = epd_words_cover(wanted, &words, false);
    epd_words_add(&words, !red ? "red mono" : json_is_true(red) ? "red" : "mono");
    return !epd_words_cover(&words, wanted, false) ? FIT_NONE : is_whole ? FIT_WHOLE : FIT_PART;
}

static fit fit_of(const json_t *entry, const char *typed, const epd_words *wanted)
{
    const json_t *boxes = json_object_get(entry, "sold_as");
    fit best = starts_with(text_of(entry, "name"), typed) ? FIT_PREFIX : FIT_NONE;
    epd_words name = {0};

    if (epd_words_are_none(wanted))
        return best;
    epd_words_add(&name, text_of(entry, "name"));
    if (same_but_for_spaces(name.text, wanted->text))
        return FIT_WHOLE;
    for (size_t i = 0; i < json_array_size(boxes); i++) {
        const char *box = json_string_value(json_array_get(boxes, i));
        fit each = box ? fit_of_box(entry, box, wanted) : FIT_NONE;

        best = EPD_MAX(best, each);
    }
    return best;
}

/* Adds the next of `count` names to a list for a message. */
static void list_name(epd_buffer *list, size_t index, size_t count, const char *name,
                      const char *remark)
{
    if (index < MAX_LISTED || count == MAX_LISTED + 1)
        epd_buffer_printf(list, "%s%s%s", index ? ", " : "", name, remark);
    else if (index == MAX_LISTED)
        epd_buffer_printf(list, " and %zu more", count - MAX_LISTED);
}

static void explain_ambiguity(const json_t *matches, const char *typed, epd_error *err)
{
    epd_buffer list = {0};
    size_t listed = 0;

    /* Those that can be used come first. */
    for (int unsupported = 0; unsupported < 2; unsupported++) {
        for (size_t i = 0; i < json_array_size(matches); i++) {
            const json_t *entry = json_array_get(matches, i);

            if ((*text_of(entry, "reason") != '\0') == unsupported)
                list_name(&list, listed++, json_array_size(matches), text_of(entry, "name"),
                          unsupported ? " (unsupported)" : "");
        }
    }
    epd_error_set(err, EPD_ERR_INPUT,
                  "'%.60s' is ambiguous as a panel: use one of %s; `epdlab panels --match` tells "
                  "them apart",
                  typed, epd_buffer_text(&list));
    epd_buffer_free(&list);
}

static void explain_absence(const json_t *entries, const char *typed, epd_error *err)
{
    epd_nearest nearest = {.wanted = typed};

    for (size_t i = 0; i < json_array_size(entries); i++) {
        const json_t *entry = json_array_get(entries, i);
        const json_t *boxes = json_object_get(entry, "sold_as");

        if (*text_of(entry, "reason"))
            continue;
        epd_nearest_offer(&nearest, text_of(entry, "name"));
        for (size_t j = 0; j < json_array_size(boxes); j++)
            epd_nearest_offer(&nearest, json_string_value(json_array_get(boxes, j)));
    }
    epd_error_set(err, EPD_ERR_INPUT,
                  "unknown panel '%.100s'%s%s%s: use a .panel file, or a name from `epdlab panels`",
                  typed, nearest.best ? " (did you mean " : "", nearest.best ? nearest.best : "",
                  nearest.best ? "?)" : "");
}

static epd_profile *load_best(const json_t *entries, const char *typed, const epd_console *console,
                              epd_error *err)
{
    json_t *matches = json_array();
    epd_profile *profile = NULL;
    epd_words wanted = {0};
    fit best = FIT_PART;
    int fault = 0;

    epd_words_add(&wanted, typed);
    for (size_t i = 0; i < json_array_size(entries); i++) {
        fit each = fit_of(json_array_get(entries, i), typed, &wanted);

        if (each > best)
            json_array_clear(matches);
        if (each >= best) {
            best = each;
            fault |= json_array_append(matches, json_array_get(entries, i));
        }
    }

    const json_t *entry = json_array_get(matches, 0);
    if (fault)
        epd_fail_memory(err);
    else if (!entry)
        explain_absence(entries, typed, err);
    else if (json_array_size(matches) > 1)
        explain_ambiguity(matches, typed, err);
    else if (*text_of(entry, "reason"))
        epd_error_set(err, EPD_ERR_INPUT,
                      "epdlab cannot drive the %s, which has %s: `epdlab panels` lists those that "
                      "it can",
                      text_of(entry, "name"), text_of(entry, "reason"));
    else
        profile = load_shipped(text_of(entry, "name"), err);
    if (profile && best == FIT_PART)
        epd_console_notice(console, "'%s' is taken as %s: %s", typed, profile->name,
                           profile->description);
    json_decref(matches);
    return profile;
}

bool epd_profile_is_of_first_release(const char *name)
{
    for (size_t i = 0; i < EPD_COUNT(first_profiles); i++) {
        if (strcmp(name, first_profiles[i]) == 0)
            return true;
    }
    return false;
}

static void note_other_matches(const json_t *names, const char *typed, const char *chosen,
                               size_t count, const epd_console *console)
{
    epd_buffer list = {0};

    for (size_t i = 0, listed = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));

        if (name != chosen && starts_with(name, typed))
            list_name(&list, listed++, count, name, "");
    }
    epd_console_notice(console, "'%s' means the %s, but also starts %s: give a whole name", typed,
                       chosen, epd_buffer_text(&list));
    epd_buffer_free(&list);
}

/* What the names of the files settle alone, or NULL. It saves reading them all. */
static const char *choose_by_file(const json_t *names, const char *typed,
                                  const epd_console *console)
{
    const char *chosen = NULL;
    size_t matches = 0, first_matches = 0;

    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));

        if (strcasecmp(name, typed) == 0)
            return name;
        if (!starts_with(name, typed))
            continue;
        matches++;
        if (epd_profile_is_of_first_release(name)) {
            chosen = name;
            first_matches++;
        }
    }
    if (first_matches != 1)
        return NULL;
    if (matches > 1)
        note_other_matches(names, typed, chosen, matches - 1, console);
    return chosen;
}

static bool is_users(const char *name)
{
    /* The slash of "b/w" is not a folder's. */
    if (strstr(name, " b/w") || strstr(name, " B/W"))
        return epd_file_exists(name);
    return epd_shipped_is_users(&profiles, name);
}

bool epd_profile_names_file(const char *name, const char *path)
{
    /* The point of "2.13" is not an extension's. */
    return strpbrk(name, "./") && (epd_file_exists(path) || is_users(name));
}

epd_profile *epd_profile_open(const char *name, const epd_console *console, epd_error *err)
{
    if (is_users(name))
        return epd_profile_read(name, err);

    json_t *names = epd_shipped_names(&profiles, err);
    const char *chosen = choose_by_file(names, name, console);
    json_t *entries = names && !chosen ? epd_profile_list(err) : NULL;
    epd_profile *profile = NULL;

    if (chosen)
        profile = load_shipped(chosen, err);
    else if (entries && add_unsupported(entries, err) == EPD_OK)
        profile = load_best(entries, name, console, err);
    json_decref(entries);
    json_decref(names);
    return profile;
}

epd_profile *epd_profile_load(const char *name, epd_error *err)
{
    return epd_profile_open(name, NULL, err);
}

/* Filtering */

static bool has_text(const json_t *entry, const char *text)
{
    const json_t *boxes = json_object_get(entry, "sold_as");
    const char *name = text_of(entry, "name");
    epd_words words = {0}, wanted = {0};

    for (const char *at = name; *at; at++) {
        if (starts_with(at, text))
            return true;
    }
    epd_words_add(&wanted, text);
    epd_words_add(&words, name);
    epd_words_add(&words, text_of(entry, "chip"));
    epd_words_add(&words, text_of(entry, "description"));
    for (size_t i = 0; i < json_array_size(boxes); i++)
        epd_words_add(&words, json_string_value(json_array_get(boxes, i)));
    return epd_words_cover(&words, &wanted, true);
}

/* `size` has the words of a diagonal, which the description gives, or of two sides. */
static bool has_size(const json_t *entry, const epd_words *size)
{
    int width = (int)json_integer_value(json_object_get(entry, "width"));
    int height = (int)json_integer_value(json_object_get(entry, "height"));
    char upright[32], turned[32];
    epd_words description = {0};

    epd_format(upright, sizeof upright, " %d x %d ", width, height);
    epd_format(turned, sizeof turned, " %d x %d ", height, width);
    if (strchr(size->text, 'x'))
        return strcmp(size->text, upright) == 0 || strcmp(size->text, turned) == 0;
    epd_words_add(&description, text_of(entry, "description"));
    return epd_words_cover(&description, size, false);
}

static epd_status read_size(const char *text, epd_words *size, epd_error *err)
{
    static const char digits[] = "0123456789.";

    epd_words_add(size, text);
    const char *first = size->text + 1, *rest = first + strspn(first, digits);
    const char *second = strncmp(rest, " x ", 3) == 0 ? rest + 3 : rest + (*rest != '\0');
    size_t length = strspn(second, digits);

    if (rest == first || (*second && (!length || second[length + 1])))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "'%.40s' is not a size: give inches, as 2.13, or pixels, as 122x250", text);
    /* Any sign may stand between the sides. */
    if (length) {
        epd_words sides = {0};

        epd_format(sides.text, sizeof sides.text, " %.*s x %s", (int)(rest - first), first, second);
        *size = sides;
    }
    return EPD_OK;
}

json_t *epd_profile_search(const epd_profile_filter *filter, epd_error *err)
{
    epd_words size = {0}, colours = {0};

    if (filter->size && read_size(filter->size, &size, err) != EPD_OK)
        return NULL;
    epd_words_add(&colours, filter->colours ? filter->colours : "");
    bool wants_red = strcmp(colours.text, " red ") == 0;
    if (filter->colours && !wants_red && strcmp(colours.text, " mono ") != 0) {
        epd_error_set(err, EPD_ERR_INPUT, "'%.40s' are not a panel's colours: use bw or bwr",
                      filter->colours);
        return NULL;
    }

    json_t *list = epd_profile_list(err);
    for (size_t i = json_array_size(list); i-- > 0;) {
        const json_t *entry = json_array_get(list, i);

        if ((filter->chip && strcmp(text_of(entry, "chip"), epd_chip_name(filter->chip)) != 0) ||
            (filter->colours && json_is_true(json_object_get(entry, "red")) != wants_red) ||
            (filter->size && !has_size(entry, &size)) ||
            (filter->text && !has_text(entry, filter->text)))
            json_array_remove(list, i);
    }
    return list;
}
