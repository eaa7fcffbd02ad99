/* A file that is written bit by bit, and appears whole or not at all. Until then it has no name, so
 * a kill leaves nothing; where that cannot be, it is .epdlab-*.tmp and its writer holds its lock.
 */
#ifndef EPD_BASE_DRAFT_H
#define EPD_BASE_DRAFT_H

#include "epdlab/file.h"

typedef struct {
    const char *path;
    char target[EPD_PATH_SIZE];
    char temporary[EPD_PATH_SIZE + 32]; /* empty for a pipe or a device */
    bool is_unnamed;
    epd_file_mode mode;
    int file;
    int fault; /* the first errno value */
} epd_draft;

/* `path` must outlive the draft. After success, epd_draft_finish() must follow. */
epd_status epd_draft_open(epd_draft *draft, const char *path, epd_file_mode mode, epd_error *err);

/* A failure is remembered for epd_draft_finish(). */
void epd_draft_add(epd_draft *draft, const void *bytes, size_t size);

/* On success the bytes are on disk; on failure the path is as it was. */
epd_status epd_draft_finish(epd_draft *draft, epd_error *err);

/* Removes from the folder what drafts have left whose writers died. It does what it can. */
void epd_draft_sweep(const char *folder);

#endif
