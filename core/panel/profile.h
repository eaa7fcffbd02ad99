/* What the reader of profiles and the catalogue of shipped ones share. */
#ifndef EPD_PANEL_PROFILE_H
#define EPD_PANEL_PROFILE_H

#include "epdlab/profile_file.h"

/* Reads this file, and looks nothing up. */
epd_profile *epd_profile_read(const char *path, epd_error *err);

/* Whether a panel's `name` in a data file means the file at `path`, beside that data file. */
bool epd_profile_names_file(const char *name, const char *path);

/* Whether release 0.1.0 shipped it. In files of that time, any other name is a user's own. */
bool epd_profile_is_of_first_release(const char *name);

#endif
