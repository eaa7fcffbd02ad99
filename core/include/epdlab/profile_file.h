/* Panel profiles from files. docs/panels.md describes them. */
#ifndef EPDLAB_PROFILE_FILE_H
#define EPDLAB_PROFILE_FILE_H

#include "epdlab/console.h"
#include "epdlab/profile.h"

EPD_BEGIN_DECLS

/* `name` is a file, or a shipped profile: its name in any letter case, a unique prefix, or a name
 * that it is sold as. The console is told if the name could mean another. */
epd_profile *epd_profile_open(const char *name, const epd_console *console, epd_error *err);

/* The same without a console. */
epd_profile *epd_profile_load(const char *name, epd_error *err);
void epd_profile_free(epd_profile *profile);

/* Says which revision of its controller this panel has; EPD_CHIP_UNKNOWN changes nothing. Any other
 * controller is EPD_ERR_INPUT. The console is told if the set-up bytes may no longer fit. */
epd_status epd_profile_set_chip(epd_profile *profile, epd_chip_id chip, const epd_console *console,
                                epd_error *err);

struct json_t *epd_profile_json(const epd_profile *profile);

/* Every shipped profile, as an array of epd_profile_json() in order of name. */
struct json_t *epd_profile_list(epd_error *err);

/* A member that is NULL or 0 lets every profile through. */
typedef struct {
    const char *text; /* words of its names and description, in any order */
    epd_chip_id chip;
    const char *size;    /* "2.13" in inches, or "122x250" in pixels either way round */
    const char *colours; /* "bw" or "bwr" */
} epd_profile_filter;

/* Those of epd_profile_list() that fit. */
struct json_t *epd_profile_search(const epd_profile_filter *filter, epd_error *err);

EPD_END_DECLS
#endif
