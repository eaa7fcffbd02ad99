#include "emulate/folder.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

/* It is installed in epdlab/ beside this library. A program that has the library's code in itself
 * is a test, whose tree is the build's. */
static epd_status find_library(char path[EPD_PATH_SIZE], epd_error *err)
{
    static const char in_this_library = 0;
    char place[EPD_PATH_SIZE], name[EPD_PATH_SIZE];
    Dl_info library;

    if (dladdr(&in_this_library, &library) && realpath(library.dli_fname, place)) {
        epd_format(name, sizeof name, "%s/epdlab/" EMULATE_LIBRARY, dirname(place));
        if (realpath(name, path))
            return EPD_OK;
    }
    if (epd_path_shipped(name, "../../lib/epdlab/" EMULATE_LIBRARY, err) == EPD_OK &&
        realpath(name, path))
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_SYSTEM,
                    "cannot find epdlab/" EMULATE_LIBRARY " beside the library: install it again");
}

static epd_status make_empty(emulate_folder *folder, epd_error *err)
{
    static const char name[] = "/epdlab-XXXXXX";
    const char *temporary = getenv("TMPDIR");
    char parent[EPD_PATH_SIZE];

    /* LD_PRELOAD cannot hold a space or a colon. */
    if (!temporary || !realpath(temporary, parent) || strpbrk(parent, " :$") ||
        strlen(parent) + sizeof name > sizeof folder->path) {
        if (!realpath("/tmp", parent))
            return epd_fail_errno(err, errno, "write", "/tmp");
    }
    epd_format(folder->path, sizeof folder->path, "%s%s", parent, name);
    if (mkdtemp(folder->path))
        return EPD_OK;
    folder->path[0] = '\0';
    return epd_fail_errno(err, errno, "write", parent);
}

static epd_status share_page(emulate_folder *folder, epd_error *err)
{
    char path[sizeof folder->library];
    void *page = MAP_FAILED;

    epd_format(path, sizeof path, "%s/" EMULATE_SHARED, folder->path);
    int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0)
        return epd_fail_errno(err, errno, "write", path);
    int fault = posix_fallocate(file, 0, sizeof *folder->shared);
    if (!fault)
        page = mmap(NULL, sizeof *folder->shared, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    fault = fault ? fault : errno;
    close(file);
    if (page == MAP_FAILED)
        return epd_fail_errno(err, fault, "write", path);
    folder->shared = page;
    return EPD_OK;
}

static epd_status listen_in(emulate_folder *folder, epd_error *err)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    epd_format(address.sun_path, sizeof address.sun_path, "%s/" EMULATE_SOCKET, folder->path);
    folder->listener = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (folder->listener < 0 ||
        bind(folder->listener, (struct sockaddr *)&address, sizeof address) != 0 ||
        listen(folder->listener, SOMAXCONN) != 0)
        return epd_fail_errno(err, errno, "listen at", address.sun_path);
    return EPD_OK;
}

epd_status emulate_folder_make(emulate_folder *folder, const emulate_host *host, epd_error *err)
{
    char path[EPD_PATH_SIZE];

    *folder = (emulate_folder){.listener = -1};
    EPD_TRY(find_library(path, err));
    EPD_TRY(make_empty(folder, err));
    epd_format(folder->library, sizeof folder->library, "%s/" EMULATE_LIBRARY, folder->path);
    if (symlink(path, folder->library) != 0)
        return epd_fail_errno(err, errno, "write", folder->library);
    EPD_TRY(share_page(folder, err));
    EPD_TRY(listen_in(folder, err));
    epd_format(path, sizeof path, "%s/" EMULATE_TREE, folder->path);
    return host ? emulate_tree_make(host, path, err) : EPD_OK;
}

static int remove_one(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status;
    (void)type;
    (void)place;
    remove(path);
    return 0;
}

void emulate_folder_remove(emulate_folder *folder)
{
    if (folder->listener >= 0)
        close(folder->listener);
    if (folder->shared)
        munmap(folder->shared, sizeof *folder->shared);
    /* FTW_PHYS: the links to real devices are not followed. */
    if (folder->path[0])
        nftw(folder->path, remove_one, 8, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}
