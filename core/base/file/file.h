/* Files and folders, beyond epdlab/file.h. */
#ifndef EPD_BASE_FILE_FILE_H
#define EPD_BASE_FILE_FILE_H

#include <jansson.h>

#include "base/buffer.h"
#include "epdlab/error.h"
#include "epdlab/file.h"

/* Writes a file in pieces; it appears whole or not at all. Until then it has no name, so a kill
 * leaves nothing. If the file system needs a name, that is .epdlab-*.tmp, and the writer locks it.
 */
typedef struct {
    const char *path;
    char target[EPD_PATH_SIZE];
    char temporary[EPD_PATH_SIZE + 32]; /* empty for a pipe or a device */
    bool is_unnamed;
    epd_file_mode mode;
    int file;
    int fault; /* the first errno value */
} epd_file_writer;

/* `path` must outlive the writer. After success, epd_file_writer_finish() must follow. */
epd_status epd_file_writer_open(epd_file_writer *writer, const char *path, epd_file_mode mode,
                                epd_error *err);

/* A failure is remembered for epd_file_writer_finish(). */
void epd_file_writer_add(epd_file_writer *writer, const void *bytes, size_t size);

/* On success the bytes are on disk; on failure the path is as it was. */
epd_status epd_file_writer_finish(epd_file_writer *writer, epd_error *err);

/* Removes the temporary files of writers that were killed. Failures are ignored. */
void epd_file_writer_sweep(const char *folder);

/* As epd_file_write(), unless the buffer ran out of memory. Frees the buffer either way. */
epd_status epd_buffer_save(epd_buffer *buffer, const char *path, epd_file_mode mode,
                           epd_error *err);

/* Makes the folder in which this file is to be. */
epd_status epd_folder_make_for(const char *path, epd_error *err);

/* Appends whole or not at all, in a time that does not grow with the file. A kill can cut a write()
 * short, so the bytes go to `twin`, a second copy, and the two then swap names. A twin whose time
 * differs from the file's is copied anew. File times are coarse, so remove the twin after writing
 * `path` in another way. Only one process may append at a time. */
epd_status epd_file_append(const char *path, const char *twin, const void *bytes, size_t size,
                           epd_error *err);

/* A file that one process holds at a time, on a local disk or NFS, until it closes it or dies. */
typedef struct epd_lock epd_lock;

/* Makes the file if need be. It is not held yet. */
epd_lock *epd_lock_open(const char *path, epd_error *err);

/* Never waits: `held` is false if another has it. */
epd_status epd_lock_try(epd_lock *lock, bool *held, epd_error *err);

/* Reserves exactly `size` bytes of the disk for the file. On failure it keeps what it had. */
epd_status epd_lock_allocate(epd_lock *lock, size_t size, epd_error *err);

/* Writes the bytes into the reserved space, and renames the file to `path`, whole or not at all. If
 * `path` exists, it fails and sets `is_taken`. Only closing may follow. */
epd_status epd_lock_publish(epd_lock *lock, const char *path, const void *bytes, size_t size,
                            bool *is_taken, epd_error *err);

/* Takes NULL. */
void epd_lock_close(epd_lock *lock);

/* A folder's names that do not start with a point, as an array in natural order. They are bytes,
 * which need not be UTF-8. What is missing or no folder gives JSON null, unless it is `required`.
 */
json_t *epd_folder_names(const char *path, bool required, epd_error *err);

/* The files that ship with the library, by name. */
typedef struct {
    const char *folder;    /* as "fixtures/panels" */
    const char *extension; /* as ".panel" */
    const char *noun;      /* for messages */
} epd_shipped_kind;

/* Their names without the extension, as a sorted array. */
json_t *epd_shipped_names(const epd_shipped_kind *kind, epd_error *err);

/* Whether `name` means a file of the user's: it has a slash or the extension, or it exists. */
bool epd_shipped_is_users(const epd_shipped_kind *kind, const char *name);

/* `name` is a file of the user's, or a shipped name in any letter case, or a unique prefix. */
epd_status epd_shipped_find(const epd_shipped_kind *kind, const char *name,
                            char path[EPD_PATH_SIZE], epd_error *err);

/* JSON for people to read: indented, without binary rounding in its numbers or a line end. The
 * caller frees it. */
char *epd_json_text(const json_t *value, epd_error *err);

/* That text and a line end, written as by epd_file_write(). */
epd_status epd_json_save(const json_t *value, const char *path, epd_file_mode mode, epd_error *err);

/* A file of up to 16 MiB, in any encoding. `advice` ends the message if it is not JSON. */
json_t *epd_json_load(const char *path, const char *advice, epd_error *err);

#endif
