/* Pictures in a panel's own colours, from files and patterns. See docs/panels.md. */
#ifndef EPDLAB_IMAGE_H
#define EPDLAB_IMAGE_H

#include "epdlab/console.h"
#include "epdlab/file.h"

EPD_BEGIN_DECLS

/* The first four are the grey levels 0 to 3. */
typedef enum {
    EPD_INK_BLACK,
    EPD_INK_DARK_GREY,
    EPD_INK_LIGHT_GREY,
    EPD_INK_WHITE,
    EPD_INK_RED,
} epd_ink;

#define EPD_IMAGE_MAX_SIDE 4096

typedef struct epd_image epd_image;

/* Each side is from 1 to EPD_IMAGE_MAX_SIDE. */
epd_image *epd_image_new(unsigned width, unsigned height, epd_ink ink, epd_error *err);
epd_image *epd_image_copy(const epd_image *image, epd_error *err);
void epd_image_free(epd_image *image);

unsigned epd_image_width(const epd_image *image);
unsigned epd_image_height(const epd_image *image);

/* One epd_ink a byte, by rows from the top left. Lives as long as the image. */
const uint8_t *epd_image_pixels(const epd_image *image);

/* What lies outside the image reads as white, and drawing is clipped to the image. A value that is
 * no epd_ink draws nothing. */
epd_ink epd_image_get(const epd_image *image, int x, int y);
void epd_image_set(epd_image *image, int x, int y, epd_ink ink);
void epd_image_fill(epd_image *image, int x, int y, unsigned width, unsigned height, epd_ink ink);

/* Draws UTF-8 text in the system's bold sans-serif font, `size` pixels to the em, from the top left
 * corner (x, y). A line end starts a new line. */
epd_status epd_image_text(epd_image *image, int x, int y, const char *text, double size,
                          epd_ink ink, epd_error *err);

/* Opening the file for a target with the same inks gives the same image back. */
epd_status epd_image_save(const epd_image *image, const char *path, epd_file_mode mode,
                          epd_error *err);

/* A rectangle of a picture, from 0,0 at its top left. */
typedef struct {
    unsigned x, y, width, height;
} epd_window;

/* What a panel and its waveform can show, besides black and white. */
typedef struct {
    unsigned width, height;
    bool red, grey;
} epd_image_target;

/* Clockwise. */
typedef enum {
    EPD_ROTATE_AUTO, /* by 90 degrees if one of picture and panel is wide and the other tall */
    EPD_ROTATE_0,
    EPD_ROTATE_90,
    EPD_ROTATE_180,
    EPD_ROTATE_270,
} epd_rotation;

/* What to do with a picture of another size. It is centred, and margins count as white. */
typedef enum {
    EPD_FIT_NONE,    /* refuse it */
    EPD_FIT_CONTAIN, /* scale it until all of it just shows */
    EPD_FIT_COVER,   /* scale it until it fills the panel, and crop the rest */
    EPD_FIT_STRETCH, /* scale each side to the panel's */
    EPD_FIT_CENTRE,  /* keep its pixels as they are, and crop or pad */
} epd_fit;

/* All zero is the default. */
typedef struct {
    bool dither;
    double threshold; /* the grey, from 0 to 1, at which black turns to white; 0 means 0.5 */
    epd_rotation rotate;
    epd_fit fit;
    bool invert; /* swaps black with white and the greys with each other; red stays */
} epd_image_options;

/* Reads the keys that are named as the members are. `table` may be NULL. It may hold other keys
 * too, so refusing unknown ones is up to the caller. `rotate` is "auto" or degrees; `fit` is
 * "none", "contain", "cover", "stretch" or "centre". */
epd_status epd_image_options_from_json(const struct json_t *table, epd_image_options *options,
                                       epd_error *err);

/* An image of the target's size and inks. `name` is a pattern, in any letter case, or else a PNG,
 * BMP, JPEG or PNM file. `options` may be NULL. */
epd_image *epd_image_load(const char *name, const epd_image_target *target,
                          const epd_image_options *options, const epd_console *console,
                          epd_error *err);

/* Likewise from a picture file's bytes, which a NUL must follow. `name` is for messages. */
epd_image *epd_image_decode(const char *name, const uint8_t *bytes, size_t size,
                            const epd_image_target *target, const epd_image_options *options,
                            const epd_console *console, epd_error *err);

/* Every pattern, as an array of objects with `name` and `description`. */
struct json_t *epd_image_patterns_json(void);

EPD_END_DECLS
#endif
