#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/common.h"
#include "base/file/file.h"
#include "base/text/text.h"
#include "epdlab/file.h"

static epd_status fail_too_large(const char *path, size_t limit, epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "%s is larger than the limit of %.3g MiB: check that it is the right file",
                    path, (double)limit / (1 << 20));
}

static epd_status read_all(int file, const char *path, size_t limit, epd_buffer *content,
                           epd_error *err)
{
    struct stat info;
    uint8_t block[1 << 16];
    ssize_t count;

    if (fstat(file, &info) == 0 && S_ISREG(info.st_mode) && (uintmax_t)info.st_size > limit)
        return fail_too_large(path, limit, err);
    while ((count = read(file, block, sizeof block)) > 0) {
        if ((size_t)count > limit - content->size)
            return fail_too_large(path, limit, err);
        epd_buffer_add(content, block, (size_t)count);
        EPD_TRY(epd_buffer_check(content, err));
    }
    return count < 0 ? epd_fail_errno(err, errno, "read", path) : EPD_OK;
}

uint8_t *epd_file_read(const char *path, size_t limit, size_t *size, epd_error *err)
{
    epd_buffer content = {0};
    int file = open(path, O_RDONLY | O_CLOEXEC);

    if (file < 0) {
        epd_fail_errno(err, errno, "open", path);
        return NULL;
    }
    epd_status status = read_all(file, path, limit, &content, err);
    close(file);
    if (status != EPD_OK) {
        epd_buffer_free(&content);
        return NULL;
    }
    *size = content.size;
    return (uint8_t *)epd_buffer_take(&content, err);
}

char *epd_text_load(const char *path, size_t limit, bool *is_code_page, epd_error *err)
{
    size_t size, mark_size;
    uint8_t *bytes = epd_file_read(path, limit, &size, err);

    if (!bytes)
        return NULL;
    const char *encoding = epd_text_encoding(bytes, size, &mark_size);
    *is_code_page = encoding && strcmp(encoding, EPD_CODE_PAGE) == 0;

    char *text = epd_text_decode(bytes, size, err);
    free(bytes);
    if (!text)
        epd_error_prefix(err, "%s", path);
    return text;
}

char *epd_file_read_text(const char *path, size_t limit, epd_error *err)
{
    bool is_code_page;

    return epd_text_load(path, limit, &is_code_page, err);
}

bool epd_file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

epd_status epd_file_write(const char *path, const void *bytes, size_t size, epd_file_mode mode,
                          epd_error *err)
{
    epd_file_writer writer;

    EPD_TRY(epd_file_writer_open(&writer, path, mode, err));
    epd_file_writer_add(&writer, bytes, size);
    return epd_file_writer_finish(&writer, err);
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

json_t *epd_folder_names(const char *path, bool required, epd_error *err)
{
    struct dirent **entries;
    int count = scandir(path, &entries, is_visible, versionsort);

    if (count < 0 && !required && (errno == ENOENT || errno == ENOTDIR))
        return json_null();
    if (count < 0) {
        epd_fail_errno(err, errno, "list", path);
        return NULL;
    }

    json_t *names = json_array();
    for (int i = 0; i < count; i++) {
        if (json_array_append_new(names, json_string_nocheck(entries[i]->d_name)) != 0) {
            json_decref(names);
            names = NULL;
        }
        free(entries[i]);
    }
    free((void *)entries);
    if (!names)
        epd_fail_memory(err);
    return names;
}

epd_status epd_buffer_save(epd_buffer *buffer, const char *path, epd_file_mode mode, epd_error *err)
{
    epd_status status = epd_buffer_check(buffer, err);

    if (status == EPD_OK)
        status = epd_file_write(path, buffer->bytes, buffer->size, mode, err);
    epd_buffer_free(buffer);
    return status;
}
