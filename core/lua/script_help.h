/* Where the shipped scripts and test plans are, and how large any Lua file may be. */
#ifndef EPD_LUA_SCRIPT_HELP_H
#define EPD_LUA_SCRIPT_HELP_H

#include "base/file/file.h"

#define EPD_LUA_MAX_SCRIPT_BYTES ((size_t)64 << 20)

extern const epd_shipped_kind epd_shipped_scripts, epd_shipped_plans;

#endif
