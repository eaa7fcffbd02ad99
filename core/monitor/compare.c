/* The glass against an expected picture. Both are sorted into shades first, since simulated ink is
 * never quite black or white. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "base/json.h"
#include "monitor/monitor.h"

#define LEVELS 256
#define MOST_SHADES 4
#define RED MOST_SHADES
#define RED_LEAD 50   /* of red over green and blue */
#define LEAST_STEP 12 /* levels that are closer are one shade */
/* The same on the glass, where the model puts the dark grey of some shipping waveforms this near
 * to black. */
#define LEAST_INK_STEP 3

/* Shade n has the levels up to tops[n]; the last has the rest. */
typedef struct {
    unsigned count;
    unsigned tops[MOST_SHADES - 1];
} shade_scale;

typedef struct {
    epd_picture shown, expected;
    shade_scale scale;   /* of the expected picture */
    unsigned film_black; /* the level of the darkest ink */
    bool inverted;
    int right, down;         /* the expected picture is moved by this */
    unsigned skip_x, skip_y; /* pixels at each edge that are not compared */
} comparing;

typedef struct {
    size_t pixels;
    unsigned left, top, right, bottom;
} difference;

static bool is_red(const uint8_t *rgb)
{
    return rgb[0] - EPD_MAX(rgb[1], rgb[2]) > RED_LEAD;
}

static unsigned level_of(const uint8_t *rgb)
{
    return (299U * rgb[0] + 587U * rgb[1] + 114U * rgb[2]) / 1000;
}

static unsigned shade_of(const shade_scale *scale, const uint8_t *rgb)
{
    unsigned level = level_of(rgb), shade = 0;

    if (is_red(rgb))
        return RED;
    while (shade + 1 < scale->count && level > scale->tops[shade])
        shade++;
    return shade;
}

/* A picture with three or four distinct shades has greys, whichever levels its maker chose for
 * them. Any other is black and white. */
static shade_scale expected_scale(const epd_picture *picture)
{
    static const shade_scale plain = {2, {LEVELS / 2 - 1}};
    bool is_used[LEVELS] = {0};
    shade_scale scale = {0};
    unsigned first = 0, last = 0;

    for (size_t i = 0; i < (size_t)picture->width * picture->height; i++)
        is_used[level_of(picture->bytes + 3 * i)] |= !is_red(picture->bytes + 3 * i);
    for (unsigned level = 0; level < LEVELS; level++) {
        if (!is_used[level])
            continue;
        if (!scale.count || level - last >= LEAST_STEP) {
            if (scale.count == MOST_SHADES)
                return plain;
            if (scale.count)
                scale.tops[scale.count - 1] = last;
            scale.count++;
            first = level;
        }
        if (level - first > 3 * LEAST_STEP)
            return plain;
        last = level;
    }
    return scale.count > 2 ? scale : plain;
}

static unsigned wanted_at(const comparing *c, unsigned x, unsigned y)
{
    unsigned shade = shade_of(&c->scale, epd_picture_at(&c->expected, (unsigned)((int)x - c->right),
                                                        (unsigned)((int)y - c->down)));

    return c->inverted && shade != RED ? c->scale.count - 1 - shade : shade;
}

static unsigned median(const size_t counts[LEVELS])
{
    size_t total = 0, below = 0;
    unsigned level = 0;

    for (unsigned i = 0; i < LEVELS; i++)
        total += counts[i];
    while (2 * (below += counts[level]) < total)
        level++;
    return level;
}

/* The usual level on the glass of each expected shade. */
static void shown_levels(const comparing *c, unsigned levels[MOST_SHADES])
{
    size_t counts[MOST_SHADES + 1][LEVELS] = {{0}};

    for (unsigned y = c->skip_y; y + c->skip_y < c->shown.height; y++)
        for (unsigned x = c->skip_x; x + c->skip_x < c->shown.width; x++)
            counts[wanted_at(c, x, y)][level_of(epd_picture_at(&c->shown, x, y))]++;
    for (unsigned i = 0; i < MOST_SHADES; i++)
        levels[i] = median(counts[i]);
}

/* Waveforms differ in the greys that they reach. So greys count as right if they are distinct and
 * in order, and the borders then lie half-way between them. */
static shade_scale shown_scale(const comparing *c)
{
    unsigned levels[MOST_SHADES];
    shade_scale even = {c->scale.count}, fitted = even;
    unsigned steps = even.count - 1;

    for (unsigned i = 0; i < steps; i++)
        even.tops[i] = c->film_black + (LEVELS - 1 - c->film_black) * (2 * i + 1) / (2 * steps);
    if (steps == 1)
        return even;
    shown_levels(c, levels);
    for (unsigned i = 0; i < steps; i++) {
        unsigned darker = levels[i], lighter = levels[i + 1];

        if (lighter < darker + LEAST_INK_STEP)
            return even;
        fitted.tops[i] = (darker + lighter) / 2;
    }
    return fitted;
}

/* Right pixels are pale. Wrong ones are blue if too dark, orange if too light, and magenta if only
 * one of the two is red. */
static void draw_pixel(uint8_t *rgb, unsigned shown, unsigned wanted)
{
    static const uint8_t dark[] = {0, 80, 220}, light[] = {240, 130, 0}, red[] = {220, 0, 200};

    if (shown == wanted)
        memset(rgb, (int)(192 + level_of(rgb) / 4), 3);
    else
        memcpy(rgb, shown == RED || wanted == RED ? red : shown < wanted ? dark : light, 3);
}

/* With `draws`, the difference replaces the shown picture; without, the search ends at the first.
 */
static difference find_difference(const comparing *c, bool draws)
{
    const shade_scale scale = shown_scale(c);
    difference found = {.left = c->shown.width, .top = c->shown.height};

    for (unsigned y = c->skip_y; y + c->skip_y < c->shown.height && (draws || !found.pixels); y++) {
        for (unsigned x = c->skip_x; x + c->skip_x < c->shown.width; x++) {
            uint8_t *rgb = epd_picture_at(&c->shown, x, y);
            unsigned shown = shade_of(&scale, rgb), wanted = wanted_at(c, x, y);

            if (shown != wanted)
                found = (difference){found.pixels + 1, EPD_MIN(found.left, x),
                                     EPD_MIN(found.top, y), EPD_MAX(found.right, x), y};
            if (draws)
                draw_pixel(rgb, shown, wanted);
        }
    }
    return found;
}

/* As by an address that is off by a row or two, or by a byte. What comes in at the edge is unknown.
 */
static void find_shift(const comparing *given, char *hint, size_t capacity)
{
    static const struct {
        int right, down;
        const char *words;
    } shifts[] = {{0, -1, "1 row up"},   {0, 1, "1 row down"},      {0, -2, "2 rows up"},
                  {0, 2, "2 rows down"}, {-8, 0, "8 columns left"}, {8, 0, "8 columns right"}};

    for (size_t i = 0; i < EPD_COUNT(shifts); i++) {
        comparing c = *given;

        c.skip_x = (unsigned)abs(shifts[i].right);
        c.skip_y = (unsigned)abs(shifts[i].down);
        if (!find_difference(&c, false).pixels)
            continue;
        c.right = shifts[i].right;
        c.down = shifts[i].down;
        if (!find_difference(&c, false).pixels) {
            epd_format(hint, capacity, "shifted %s", shifts[i].words);
            return;
        }
    }
}

/* The greys are in order, but two of them are alike. */
static bool has_merged_greys(const comparing *c)
{
    unsigned levels[MOST_SHADES], alike = 0;

    shown_levels(c, levels);
    for (unsigned i = 1; i < c->scale.count; i++) {
        if (levels[i] < levels[i - 1])
            return false;
        alike += levels[i] < levels[i - 1] + LEAST_INK_STEP;
    }
    return c->scale.count > 2 && alike == 1;
}

/* Leaves `hint` empty if the pictures are the same, or differ in more than these ways. */
static void find_hint(const comparing *given, char *hint, size_t capacity)
{
    static const struct {
        bool mirrored;
        unsigned quarters;
        const char *words;
    } ways[] = {
        {false, 0, ""},
        {false, 2, "rotated by 180 degrees"},
        {true, 0, "mirrored left to right"},
        {true, 2, "mirrored top to bottom"},
        {false, 1, "rotated by 90 degrees clockwise"},
        {false, 3, "rotated by 90 degrees anticlockwise"},
        {true, 1, "mirrored along a diagonal"},
        {true, 3, "mirrored along a diagonal"},
    };

    for (size_t i = 0; i < 2 * EPD_COUNT(ways); i++) {
        comparing c = *given;

        c.inverted = i % 2;
        if (ways[i / 2].mirrored)
            epd_picture_mirror(&c.expected);
        epd_picture_turn(&c.expected, ways[i / 2].quarters);
        if (c.expected.width != c.shown.width || find_difference(&c, false).pixels)
            continue;
        epd_format(hint, capacity, "%s", ways[i / 2].words);
        if (c.inverted)
            epd_format_item(hint, capacity, " and ", "inverted");
        return;
    }
    find_shift(given, hint, capacity);
}

epd_status epd_expected_compare(epd_monitor *monitor, json_t *comparison, epd_error *err)
{
    const epd_film_sheet *sheet = &monitor->sim->module.glass.film;
    const comparing c = {epd_picture_of(monitor->rgb, monitor->width, monitor->height),
                         monitor->expected, expected_scale(&monitor->expected),
                         (unsigned)(255 * pow(sheet->black_pct / sheet->white_pct, 1 / 2.2))};
    const char *name = json_string_value(json_object_get(comparison, "expected"));
    char hint[80] = "", message[sizeof err->message];

    find_hint(&c, hint, sizeof hint);
    const char *advice = !*hint && has_merged_greys(&c)
                             ? ": two of its shades look alike; if the waveform is for slower ink, "
                               "try --sim-set swing_ms=300"
                             : "";
    const difference found = find_difference(&c, true);
    unsigned width = found.right + 1 - found.left, height = found.bottom + 1 - found.top;
    json_t *box = found.pixels
                      ? json_pack("{si si si si}", "x", (int)found.left, "y", (int)found.top,
                                  "width", (int)width, "height", (int)height)
                      : json_null();

    if (found.pixels)
        epd_format(
            message, sizeof message,
            "the picture differs from %.600s in %zu of %u pixels, within %ux%u at %u,%u%s%s%s",
            name, found.pixels, monitor->width * monitor->height, width, height, found.left,
            found.top, *hint ? ": it is only " : "", hint, advice);
    else
        epd_format(message, sizeof message, "the picture is the same as %.600s", name);

    json_t *more = json_pack(
        "{sb sI so si so so so}", "same", !found.pixels, "differing_pixels",
        (json_int_t)found.pixels, "box", box, "shades", (int)c.scale.count, "hint",
        epd_json_string(*hint ? hint : NULL), "message", epd_json_string(message), "picture",
        found.pixels ? epd_monitor_save_picture(monitor, "difference.png") : json_null());
    return json_object_update_new(comparison, more) == 0 ? EPD_OK : epd_fail_memory(err);
}

static epd_status load_pattern(epd_monitor *monitor, const char *name, epd_rotation rotate,
                               epd_error *err)
{
    const epd_image_target target = {monitor->width, monitor->height,
                                     monitor->sim->module.glass.film.red};
    epd_image *image = epd_image_load(name, &target, &(epd_image_options){.rotate = rotate},
                                      monitor->console, err);
    epd_status status = image ? epd_picture_of_image(&monitor->expected, image, err) : err->status;

    epd_image_free(image);
    return status;
}

epd_status epd_expected_load(epd_monitor *monitor, const char *name, epd_rotation rotate,
                             epd_error *err)
{
    epd_picture *picture = &monitor->expected;
    unsigned width = monitor->width, height = monitor->height;

    if (epd_pattern_find(name))
        return load_pattern(monitor, name, rotate, err);
    if ((unsigned)rotate > EPD_ROTATE_270)
        return EPD_FAIL(err, EPD_ERR_INPUT, "rotate is out of range: use an epd_rotation");
    EPD_TRY(epd_picture_read(picture, name, err));

    const epd_picture as_read = *picture;
    bool turns_unasked = rotate == EPD_ROTATE_AUTO && picture->width != width;
    epd_picture_turn(picture,
                     rotate == EPD_ROTATE_AUTO ? turns_unasked : (unsigned)(rotate - EPD_ROTATE_0));
    if (picture->width != width || picture->height != height)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "%s is %ux%u, but the panel is %ux%u (%ux%u on its side): expect a picture "
                        "of the panel's size%s",
                        name, as_read.width, as_read.height, width, height, height, width,
                        rotate == EPD_ROTATE_AUTO ? "" : ", and check --rotate");
    if (turns_unasked)
        epd_console_notice(monitor->console,
                           "%s is turned 90 degrees clockwise to suit the panel; --rotate 270 "
                           "turns it the other way",
                           name);
    return EPD_OK;
}
