/* Panel profiles from files. docs/panels.md describes them. */
#ifndef EPDLAB_PROFILE_FILE_H
#define EPDLAB_PROFILE_FILE_H

#include "epdlab/console.h"
#include "epdlab/profile.h"

EPD_BEGIN_DECLS

/* `name` is a file, or a shipped profile in any letter case, or a unique prefix of one. */
epd_profile *epd_profile_load(const char *name, epd_error *err);
void epd_profile_free(epd_profile *profile);

/* Says which revision of its controller this panel has; EPD_CHIP_UNKNOWN changes nothing. Any other
 * controller is EPD_ERR_INPUT. The console is told if the set-up bytes may no longer fit. */
epd_status epd_profile_set_chip(epd_profile *profile, epd_chip_id chip, const epd_console *console,
                                epd_error *err);

struct json_t *epd_profile_json(const epd_profile *profile);

/* Every shipped profile, as an array of epd_profile_json() in order of name. */
struct json_t *epd_profile_list(epd_error *err);

EPD_END_DECLS
#endif
