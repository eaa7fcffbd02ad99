/* From the planes to the picture that a refresh aims for. */
#include <string.h>

#include "base/common.h"
#include "capture/extract_ram.h"
#include "chip/solomon.h"
#include "chip/ultrachip.h"
#include "epdlab/image.h"

enum {
    UPDATE_OPTIONS = 0x21,
    INTERVAL_ONE_IS_WHITE = 0x10,
    INTERVAL_ZERO_IS_RED = 0x20,
    PANEL_GATES_UP = 0x08,
    PANEL_SOURCES_RIGHT = 0x04,
    GATES_DOWN = 0x01,
    UNSEEN = -1,
};

/* Blue, which no panel shows, where the capture does not say; then by epd_ink. */
static const uint8_t shades[][3] = {
    {128, 160, 255}, {0, 0, 0}, {85, 85, 85}, {170, 170, 170}, {255, 255, 255}, {255, 0, 0},
};

/* How a plane's bits are read: 1 is white, or red. */
typedef struct {
    const epd_plane *plane;
    bool forced; /* to 0, before any inversion */
    bool inverted;
} plane_view;

typedef struct {
    plane_view first, second; /* black and white or new; red or old */
    epd_colours colours;
    const epd_wave *wave;
    bool flip_x, flip_y;
} ram_view;

static int bit_at(const plane_view *view, unsigned x, unsigned y)
{
    if (view->forced)
        return view->inverted;
    if (!view->plane->known[y][x / 8])
        return UNSEEN;
    return (view->plane->bytes[y][x / 8] >> (7 - x % 8) & 1) != view->inverted;
}

static int ink_at(const ram_view *view, unsigned x, unsigned y)
{
    int first = bit_at(&view->first, x, y), second = bit_at(&view->second, x, y);

    if (view->colours == EPD_COLOURS_BWR && second == 1)
        return EPD_INK_RED;
    if (first == UNSEEN)
        return UNSEEN;
    if (view->colours == EPD_COLOURS_GREY && second != UNSEEN) {
        for (unsigned level = EPD_INK_BLACK; level <= EPD_INK_WHITE; level++)
            if (epd_wave_grey_code(view->wave, level) == (unsigned)(2 * second + first))
                return (int)level;
    }
    return first ? EPD_INK_WHITE : EPD_INK_BLACK;
}

/* Drivers for black and white write nothing to the second plane, or zeros, or the picture. */
static bool looks_like_red(const epd_ram *ram)
{
    bool any = false, differs = false;

    for (unsigned y = 0; y < EPD_RAM_ROWS; y++) {
        for (unsigned x = 0; x < EPD_RAM_COLUMNS; x++) {
            any |= ram->planes[1].bytes[y][x] != 0;
            differs |= ram->planes[1].bytes[y][x] != ram->planes[0].bytes[y][x];
        }
    }
    return any && differs;
}

static void solomon_view(const epd_ram *ram, const epd_shadow *shadow, ram_view *view)
{
    unsigned options = epd_shadow_byte(shadow, UPDATE_OPTIONS, 0, 0);
    bool ssd1673 = shadow->chip == EPD_CHIP_SSD1673;

    if (ssd1673)
        view->first =
            (plane_view){&ram->planes[0], options & 0x40, options & (options & 0x40 ? 0x10 : 0x04)};
    else
        view->first = (plane_view){&ram->planes[0], options & 0x04, options & 0x08};
    view->second =
        (plane_view){&ram->planes[1], !ssd1673 && options & 0x40, !ssd1673 && options & 0x80};
    view->flip_y = epd_shadow_byte(shadow, SSD_GATES, ssd1673 ? 1 : 2, 0) & GATES_DOWN;
}

static void ultrachip_view(const epd_ram *ram, const epd_shadow *shadow, ram_view *view)
{
    unsigned interval = epd_shadow_byte(shadow, UC_DATA_INTERVAL, 0, INTERVAL_ONE_IS_WHITE);
    unsigned panel =
        epd_shadow_byte(shadow, UC_PANEL_SETTING, 0, PANEL_GATES_UP | PANEL_SOURCES_RIGHT);
    bool red = epd_shadow_red_mode(shadow), inverted = !(interval & INTERVAL_ONE_IS_WHITE);

    view->first = (plane_view){&ram->planes[!red], false, inverted};
    view->second =
        (plane_view){&ram->planes[red], false, red ? interval & INTERVAL_ZERO_IS_RED : inverted};
    view->flip_x = !(panel & PANEL_SOURCES_RIGHT);
    view->flip_y = !(panel & PANEL_GATES_UP);
    if (red || view->colours == EPD_COLOURS_BWR)
        view->colours = red ? EPD_COLOURS_BWR : EPD_COLOURS_BW;
}

static void move_ink(epd_ram *ram, const ram_view *view, const epd_area *area)
{
    for (unsigned y = area->top; y <= area->bottom && y < EPD_RAM_ROWS; y++)
        for (unsigned x = area->left * 8; x / 8 <= area->right && x / 8 < EPD_RAM_COLUMNS; x++)
            ram->inks[y][x] = (uint8_t)(ink_at(view, x, y) + 1);
}

/* A panel's profile says which part of RAM has glass, and which way up that is. */
static void draw(const epd_ram *ram, const ram_view *view, const epd_profile *profile,
                 const epd_area *screen, epd_ram_picture *picture)
{
    unsigned left = profile ? profile->first_source : screen->left * 8;
    unsigned top = profile ? 0 : screen->top;
    unsigned width = profile ? profile->width : (screen->right + 1) * 8 - left;
    unsigned height = profile ? profile->height : screen->bottom + 1 - top;
    bool flip_x = view->flip_x != (profile && profile->mirror_x);
    bool flip_y = view->flip_y != (profile && profile->mirror_y);

    picture->width = width = EPD_MIN(width, EPD_RAM_COLUMNS * 8 - left);
    picture->height = height = EPD_MIN(height, EPD_RAM_ROWS - top);
    picture->colours = view->colours;
    picture->unseen_pixels = 0;
    for (size_t y = 0; y < height; y++) {
        for (size_t x = 0; x < width; x++) {
            uint8_t ink =
                ram->inks[top + (flip_y ? height - 1 - y : y)][left + (flip_x ? width - 1 - x : x)];
            memcpy(&picture->rgb[(y * width + x) * 3], shades[ink], 3);
            picture->unseen_pixels += ink == 0;
        }
    }
}

bool epd_ram_refresh(epd_ram *ram, const epd_shadow *shadow, const epd_profile *profile,
                     const epd_wave *wave, bool mode_2, epd_ram_picture *picture)
{
    ram_view view = {.wave = wave, .colours = wave ? epd_wave_colours(wave) : EPD_COLOURS_BW};
    epd_area screen = ram->written, driven = ram->written, area;

    if (!ram->any_written)
        return false;
    picture->red_assumed = shadow->solomon && !wave && !mode_2 && !profile && looks_like_red(ram);
    if (shadow->solomon) {
        if (picture->red_assumed || (!wave && !mode_2 && profile && profile->red))
            view.colours = EPD_COLOURS_BWR;
        solomon_view(ram, shadow, &view);
    } else {
        ultrachip_view(ram, shadow, &view);
        if (epd_ram_ultrachip_area(shadow, profile, false, &area))
            screen = area;
        if (epd_ram_ultrachip_area(shadow, profile, true, &area))
            driven = area;
    }
    move_ink(ram, &view, &driven);
    draw(ram, &view, profile, &screen, picture);
    return true;
}
