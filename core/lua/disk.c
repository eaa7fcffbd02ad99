/* internal.disk: files that outlast a crash, in a folder that several processes share. */
#include <errno.h>
#include <limits.h>
#include <pwd.h>
#include <sha2.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/file/file.h"
#include "lua/bind.h"
#include "measure/csv/csv.h"

#define LOCK_POLL_MS 2

static void release_lock(void *lock)
{
    epd_lock_close(lock);
}

static const epd_lua_class lock_class = {"epdlab.lock", release_lock};

static int disk_json(lua_State *L)
{
    const json_t *value = epd_lua_to_result(L, 1);
    epd_error err;

    return epd_lua_push_text(L, epd_json_text(value, &err), &err);
}

static int disk_csv(lua_State *L)
{
    const json_t *columns = epd_lua_to_json(L, 1), *rows = epd_lua_to_json(L, 2);
    epd_error err;

    return epd_lua_push_text(L, epd_csv_text(columns, rows, &err), &err);
}

static int disk_sha256(lua_State *L)
{
    char hex[SHA256_DIGEST_STRING_LENGTH];
    size_t size;
    const char *bytes = luaL_checklstring(L, 1, &size);

    lua_pushstring(L, SHA256Data((const uint8_t *)bytes, size, hex));
    return 1;
}

static int disk_file_sha256(lua_State *L)
{
    const char *path = epd_lua_text(L, 1);
    char hash[SHA256_DIGEST_STRING_LENGTH];
    epd_error err;

    if (!SHA256File(path, hash))
        epd_lua_try(L, epd_fail_errno(&err, errno, "read", path), &err);
    lua_pushstring(L, hash);
    return 1;
}

static int disk_host(lua_State *L)
{
    struct utsname host;

    lua_pushstring(L, uname(&host) == 0 ? host.nodename : "unknown");
    return 1;
}

static int disk_user(lua_State *L)
{
    struct passwd entry, *found = NULL;
    char texts[4096];

    if (getpwuid_r(getuid(), &entry, texts, sizeof texts, &found) != 0 || !found)
        return 0;
    lua_pushstring(L, found->pw_name);
    return 1;
}

static int disk_make_folder(lua_State *L)
{
    epd_error err;

    epd_lua_try(L, epd_folder_make(epd_lua_text(L, 1), &err), &err);
    return 0;
}

static int disk_replace(lua_State *L)
{
    size_t size;
    const char *bytes = luaL_checklstring(L, 2, &size);
    epd_error err;

    epd_lua_try(L, epd_file_write(epd_lua_text(L, 1), bytes, size, EPD_FILE_REPLACE, &err), &err);
    return 0;
}

static int disk_append(lua_State *L)
{
    size_t size;
    const char *path = epd_lua_text(L, 1), *twin = epd_lua_text(L, 2);
    const char *bytes = luaL_checklstring(L, 3, &size);
    epd_error err;

    epd_lua_try(L, epd_file_append(path, twin, bytes, size, &err), &err);
    return 0;
}

static int disk_sweep(lua_State *L)
{
    epd_file_writer_sweep(epd_lua_text(L, 1));
    return 0;
}

static int disk_lock(lua_State *L)
{
    const char *path = epd_lua_text(L, 1);
    double wait_ms = lua_isnil(L, 2) ? 0 : epd_lua_number(L, 2, 0, 3600) * 1000;
    epd_error err;
    epd_lock *lock = epd_lua_adopt(L, &lock_class, epd_lock_open(path, &err), &err);
    bool held;

    for (int waited_ms = 0;; waited_ms += LOCK_POLL_MS) {
        epd_lua_try(L, epd_lock_try(lock, &held, &err), &err);
        if (held || waited_ms >= wait_ms)
            return held;
        epd_clock_sleep_ns(LOCK_POLL_MS * EPD_NS_PER_MS);
        epd_lua_check_stop(L);
    }
}

static int lock_allocate(lua_State *L)
{
    epd_lock *lock = epd_lua_object(L, 1, &lock_class);
    size_t size = (size_t)epd_lua_integer(L, 2, 0, INT_MAX);
    epd_error err;

    epd_lua_try(L, epd_lock_allocate(lock, size, &err), &err);
    return 0;
}

static int lock_publish(lua_State *L)
{
    epd_lock *lock = epd_lua_object(L, 1, &lock_class);
    size_t size;
    const char *path = epd_lua_text(L, 2), *bytes = luaL_checklstring(L, 3, &size);
    epd_error err;
    bool is_taken;
    epd_status status = epd_lock_publish(lock, path, bytes, size, &is_taken, &err);

    epd_lua_close_object(L);
    if (is_taken)
        epd_lua_raise_with(L, &err, "code", "exists");
    epd_lua_try(L, status, &err);
    return 0;
}

void epd_lua_open_disk(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"json", disk_json},
        {"csv", disk_csv},
        {"sha256", disk_sha256},
        {"file_sha256", disk_file_sha256},
        {"host", disk_host},
        {"user", disk_user},
        {"replace", disk_replace},
        {"append", disk_append},
        {"sweep", disk_sweep},
        {"lock", disk_lock},
        {"make_folder", disk_make_folder},
        {NULL, NULL},
    };
    static const luaL_Reg methods[] = {{"allocate", lock_allocate},
                                       {"publish", lock_publish},
                                       {"close", epd_lua_close_object},
                                       {NULL, NULL}};

    epd_lua_add_module(L, "disk", functions);
    epd_lua_add_methods(L, &lock_class, methods);
}
