/* Files: read within a limit, written whole or not at all. */
#ifndef EPDLAB_FILE_H
#define EPDLAB_FILE_H

#include "epdlab/error.h"

EPD_BEGIN_DECLS

#define EPD_PATH_SIZE 4096

/* The file's bytes and a closing NUL that `size` does not count. The caller frees them. */
uint8_t *epd_file_read(const char *path, size_t limit, size_t *size, epd_error *err);

/* A text file as UTF-8 with \n line ends and no byte-order mark. Takes UTF-8, UTF-16 and UTF-32,
 * and reads anything else as Windows-1252. The caller frees it. */
char *epd_file_read_text(const char *path, size_t limit, epd_error *err);

typedef enum {
    EPD_FILE_KEEP,    /* refuse to touch a file that exists */
    EPD_FILE_REPLACE, /* the user asked for this file to be overwritten */
} epd_file_mode;

/* On success the bytes are on disk; on failure or a crash the path is as it was. */
epd_status epd_file_write(const char *path, const void *bytes, size_t size, epd_file_mode mode,
                          epd_error *err);

bool epd_file_exists(const char *path);

/* Refuses now what is plainly in the way of writing the file after slow work. Makes nothing. */
epd_status epd_file_check_writable(const char *path, epd_file_mode mode, epd_error *err);

/* Makes the folder and any missing parents. */
epd_status epd_folder_make(const char *path, epd_error *err);

/* `folder`/`name`, or `name` alone if it is absolute. */
epd_status epd_path_join(char path[EPD_PATH_SIZE], const char *folder, const char *name,
                         epd_error *err);

/* Where a shipped file or folder such as "fixtures/panels" is: under $EPDLAB_DATA_DIR if that is
 * set, and else in the share/epdlab that was installed with the library. */
epd_status epd_path_shipped(char path[EPD_PATH_SIZE], const char *name, epd_error *err);

/* `name` in the user's state folder: $XDG_STATE_HOME/epdlab, or ~/.local/state/epdlab. */
epd_status epd_path_state(char path[EPD_PATH_SIZE], const char *name, epd_error *err);

EPD_END_DECLS
#endif
