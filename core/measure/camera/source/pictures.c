/* Pictures that another program takes, for scanners and phones: from a command, or from a file. */
#include <dirent.h>
#include <errno.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/common.h"
#include "base/json.h"
#include "epdlab/file.h"
#include "image/picture.h"
#include "measure/camera/source/kinds.h"
#include "measure/process/process.h"

#define LOOK_NS (50 * EPD_NS_PER_MS)

/* A file that cannot be read and has not grown for this long is not still being written. */
#define WRITING_PAUSE_S 10.0

typedef struct {
    epd_source base;
    const epd_console *console;
    double timeout_s;
    epd_command_line command; /* has no words for a file */
    char path[EPD_PATH_SIZE];

    /* Of the first picture. A phone that faces down cannot tell which way is up, and may note
     * another orientation for each picture of the same view. */
    unsigned width, height, orientation;
    uint64_t last_hash;
} pictures;

static uint64_t hash_of(const epd_camera_frame *frame)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325); /* FNV-1a */

    for (size_t i = 0; i < (size_t)3 * frame->width * frame->height; i++)
        hash = (hash ^ frame->rgb[i]) * UINT64_C(0x100000001B3);
    return hash;
}

static epd_status decode(epd_camera_frame *frame, const uint8_t *bytes, size_t size,
                         unsigned *orientation, epd_error *err)
{
    epd_deep_picture photo = {.orientation = *orientation};

    EPD_TRY(epd_deep_picture_decode(&photo, bytes, size, err));
    epd_frame_free(frame);
    *frame = (epd_camera_frame){photo.rgb, photo.width, photo.height};
    *orientation = photo.orientation;
    return EPD_OK;
}

static epd_status load(epd_camera_frame *frame, const char *path, unsigned *orientation,
                       epd_error *err)
{
    size_t size = 0;
    uint8_t *bytes = epd_file_read(path, EPD_PICTURE_MAX_FILE_SIZE, &size, err);

    if (!bytes)
        return err->status;
    epd_status status = decode(frame, bytes, size, orientation, err);
    free(bytes);
    return status == EPD_OK ? EPD_OK : epd_error_prefix(err, "%s", path);
}

epd_status epd_frame_load(epd_camera_frame *frame, const char *path, epd_error *err)
{
    unsigned orientation = 0;
    return load(frame, path, &orientation, err);
}

/* Noise makes every real picture differ from the last. */
static epd_status check_against_earlier(pictures *p, const epd_camera_frame *frame, epd_error *err)
{
    uint64_t hash = hash_of(frame);

    if (p->width && (frame->width != p->width || frame->height != p->height))
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "the picture from %s is %ux%u, but the first was %ux%u: keep the "
                        "resolution, the crop and the way up the same",
                        p->base.name, frame->width, frame->height, p->width, p->height);
    if (p->width && hash == p->last_hash)
        return EPD_FAIL(err, EPD_ERR_DEVICE,
                        "the picture from %s is an exact copy of the last one: a new one must be "
                        "taken each time",
                        p->base.name);
    p->width = frame->width;
    p->height = frame->height;
    p->last_hash = hash;
    return EPD_OK;
}

/* A command. */

/* Scanners hang now and then, so a command that takes too long gets one more try. */
static epd_status run(const pictures *p, const char *path, epd_buffer *output, epd_error *err)
{
    int64_t deadline_ns = epd_clock_now_ns() + (int64_t)(p->timeout_s * (double)EPD_NS_PER_S);
    epd_status status =
        epd_command_line_run(&p->command, path, p->timeout_s, p->console, output, err);

    if (status != EPD_ERR_DEVICE || epd_clock_now_ns() < deadline_ns)
        return status;
    epd_console_notice(p->console, "%s gave no picture within %g s: trying once more",
                       p->command.words[0], p->timeout_s);
    epd_buffer_free(output);
    if (path)
        unlink(path);
    return epd_command_line_run(&p->command, path, p->timeout_s, p->console, output, err);
}

/* With a NULL path, the picture is the command's output. */
static epd_status take_picture(pictures *p, const char *path, epd_camera_frame *frame,
                               epd_error *err)
{
    epd_buffer output = {0};
    epd_status status = run(p, path, &output, err);

    if (status == EPD_OK && (path ? !epd_file_exists(path) : output.size == 0))
        status = EPD_FAIL(err, EPD_ERR_DEVICE,
                          "%s wrote no picture: make it write one to its output, or to the file "
                          "that takes the place of a word {}",
                          p->command.words[0]);
    else if (status == EPD_OK && (path ? load(frame, path, &p->orientation, err)
                                       : decode(frame, (const uint8_t *)epd_buffer_text(&output),
                                                output.size, &p->orientation, err)) != EPD_OK)
        status = epd_error_prefix(err, "the picture from %s", p->command.words[0]);
    epd_buffer_free(&output);
    return status;
}

/* The folder is new each time, so an old picture cannot be taken for the new one. Programs that
 * choose a format by the file's name then lose nothing to compression. */
static epd_status take_through_file(pictures *p, epd_camera_frame *frame, epd_error *err)
{
    const char *parent = getenv("TMPDIR");
    char folder[EPD_PATH_SIZE], path[EPD_PATH_SIZE];

    EPD_TRY(epd_path_join(folder, parent && *parent ? parent : "/tmp", "epdlab-XXXXXX", err));
    if (!mkdtemp(folder))
        return epd_fail_errno(err, errno, "make", folder);
    epd_status status = epd_path_join(path, folder, "frame.png", err);
    if (status == EPD_OK) {
        status = take_picture(p, path, frame, err);
        unlink(path);
    }
    rmdir(folder);
    return status;
}

static epd_status grab_from_command(epd_source *source, epd_camera_frame *frame, epd_error *err)
{
    pictures *p = (pictures *)source;
    bool names_file = false;

    for (size_t i = 1; i < p->command.count; i++)
        names_file = names_file || strcmp(p->command.words[i], "{}") == 0;
    EPD_TRY(names_file ? take_through_file(p, frame, err) : take_picture(p, NULL, frame, err));
    return check_against_earlier(p, frame, err);
}

/* A file, or the newest file in a folder. */

typedef struct {
    char path[EPD_PATH_SIZE]; /* empty if there is none */
    int64_t size, modified_ns;
} version;

static void consider(version *newest, const char *path)
{
    struct stat about;

    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode))
        return;
    int64_t modified_ns = (int64_t)about.st_mtim.tv_sec * EPD_NS_PER_S + about.st_mtim.tv_nsec;
    if (newest->path[0] && modified_ns < newest->modified_ns)
        return;
    epd_format(newest->path, sizeof newest->path, "%s", path);
    newest->size = about.st_size;
    newest->modified_ns = modified_ns;
}

/* Cameras and the programs that copy from them also leave raw files, notes and parts in a folder.
 * TIFF and HEIC count, so that they are refused and not waited for. */
static bool is_picture(const char *name)
{
    static const char *const endings[] = {".png", ".jpg", ".jpeg", ".mjpg", ".bmp", ".pnm",
                                          ".pgm", ".ppm", ".tif",  ".tiff", ".heic"};
    const char *ending = strrchr(name, '.');

    for (size_t i = 0; ending && name[0] != '.' && i < EPD_COUNT(endings); i++)
        if (strcasecmp(ending, endings[i]) == 0)
            return true;
    return !ending;
}

static version look(const char *path)
{
    version newest = {0};
    struct dirent **entries = NULL;
    int count = scandir(path, &entries, NULL, alphasort);
    char inside[EPD_PATH_SIZE];
    epd_error err;

    consider(&newest, path);
    for (int i = 0; i < count; i++) {
        if (is_picture(entries[i]->d_name) &&
            epd_path_join(inside, path, entries[i]->d_name, &err) == EPD_OK)
            consider(&newest, inside);
        free(entries[i]);
    }
    free(entries);
    return newest;
}

static bool is_same(const version *a, const version *b)
{
    return a->size == b->size && a->modified_ns == b->modified_ns && strcmp(a->path, b->path) == 0;
}

/* In a folder, an older picture comes to the top when the newest is deleted. */
static bool is_new(const version *now, const version *old)
{
    return now->path[0] && !is_same(now, old) &&
           (now->modified_ns >= old->modified_ns || strcmp(now->path, old->path) == 0);
}

static epd_status grab_from_file(epd_source *source, epd_camera_frame *frame, epd_error *err)
{
    pictures *p = (pictures *)source;
    version old = look(p->path), last = old;
    int64_t changed_at_ns = epd_clock_now_ns();
    bool is_unreadable = false;

    epd_console_notice(p->console, "waiting for a new picture in %s", p->path);
    for (;;) {
        epd_clock_sleep_ns(LOOK_NS);
        EPD_TRY(epd_console_check(p->console, err));
        version now = look(p->path);
        double still_s = (double)(epd_clock_now_ns() - changed_at_ns) / (double)EPD_NS_PER_S;

        if (!is_same(&now, &last)) {
            last = now;
            changed_at_ns = epd_clock_now_ns();
            is_unreadable = false;
            still_s = 0;
        }
        if (is_new(&now, &old) && !is_unreadable) {
            if (load(frame, now.path, &p->orientation, err) == EPD_OK)
                return check_against_earlier(p, frame, err);
            is_unreadable = true;
        }
        if (is_unreadable && still_s >= fmin(WRITING_PAUSE_S, p->timeout_s))
            return err->status;
        if (still_s >= p->timeout_s)
            return EPD_FAIL(err, EPD_ERR_DEVICE,
                            "no new picture came to %s within %g s: take one each time that it is "
                            "asked for, since an older one shows an older state of the panel",
                            p->path, p->timeout_s);
    }
}

/* Both. */

static json_t *describe(epd_source *source, epd_error *err)
{
    const pictures *p = (const pictures *)source;
    json_t *about = json_pack(
        "{s:s, s:o, s:o?, s:o?, s:b}", "source", p->command.count ? "command" : "file", "device",
        epd_json_string(p->path), "width", p->width ? json_integer(p->width) : NULL, "height",
        p->width ? json_integer(p->height) : NULL, "locked", false);

    if (!about)
        epd_fail_memory(err);
    return about;
}

static void close_pictures(epd_source *source)
{
    free(source);
}

static pictures *new_pictures(const epd_source_ops *ops, const char *name, double timeout_s,
                              const epd_console *console, epd_error *err)
{
    pictures *p = epd_alloc(1, sizeof *p, err);

    if (!p)
        return NULL;
    p->base = (epd_source){.ops = ops,
                           .exposure_ms = NAN,
                           .min_exposure_ms = NAN,
                           .max_exposure_ms = NAN,
                           .is_slow = true};
    epd_format(p->base.name, sizeof p->base.name, "%s", name);
    epd_format(p->path, sizeof p->path, "%s", name);
    p->timeout_s = timeout_s;
    p->console = console;
    return p;
}

epd_source *epd_source_open_command(const char *line, double timeout_s, const epd_console *console,
                                    epd_error *err)
{
    static const epd_source_ops ops = {grab_from_command, NULL, describe, close_pictures};
    pictures *p = new_pictures(&ops, line, timeout_s, console, err);

    if (!p || epd_command_line_parse(&p->command, line, err) != EPD_OK) {
        free(p);
        return NULL;
    }
    p->command.max_output = EPD_PICTURE_MAX_FILE_SIZE;
    return &p->base;
}

/* A misspelt folder would otherwise show only as a long wait. */
static epd_status check_place(const char *path, epd_error *err)
{
    char folder[EPD_PATH_SIZE];
    const char *slash = strrchr(path, '/');

    if (!*path || strlen(path) >= sizeof folder)
        return EPD_FAIL(
            err, EPD_ERR_INPUT,
            "give the path of a picture, or of a folder that gets new ones: camera:file:PATH");
    epd_format(folder, sizeof folder, "%.*s", slash ? (int)(slash - path + 1) : 1,
               slash ? path : ".");
    return access(folder, X_OK) == 0 ? EPD_OK
                                     : epd_fail_errno(err, errno, "look for pictures in", folder);
}

epd_source *epd_source_open_file(const char *path, double timeout_s, const epd_console *console,
                                 epd_error *err)
{
    static const epd_source_ops ops = {grab_from_file, NULL, describe, close_pictures};

    if (check_place(path, err) != EPD_OK)
        return NULL;
    return (epd_source *)new_pictures(&ops, path, timeout_s, console, err);
}
