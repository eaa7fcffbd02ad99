/* From the planes to the picture that a refresh aims for. */
#include <string.h>

#include "base/common.h"
#include "capture/decode/extract.h"
#include "controllers/solomon/solomon.h"
#include "controllers/ultrachip/ultrachip.h"
#include "epdlab/image.h"

enum {
    PANEL_GATES_UP = 0x08,
    PANEL_SOURCES_RIGHT = 0x04,
    GATES_DOWN = 0x01,
    UNSEEN = -1,
};

/* Blue, which no panel shows, where the capture does not say; then by epd_ink. */
static const uint8_t shades[][3] = {
    {128, 160, 255}, {0, 0, 0}, {85, 85, 85}, {170, 170, 170}, {255, 255, 255}, {255, 0, 0},
};

typedef struct {
    epd_plane_view first, second; /* black and white or new; red or old */
    epd_colours colours;
    const epd_wave *wave;
    bool flip_x, flip_y;
} ram_view;

static bool is_seen(epd_byte_state state)
{
    return state == EPD_BYTE_KNOWN || state == EPD_BYTE_GUESSED;
}

static int bit_at(const epd_plane_view *view, unsigned x, unsigned y)
{
    uint8_t byte;

    if (!is_seen(epd_plane_read(view, x / 8, y, &byte)))
        return UNSEEN;
    return byte >> (7 - x % 8) & 1;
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
static bool looks_like_red(const ram_view *view)
{
    const epd_plane *first = view->first.plane, *second = view->second.plane;
    bool any = false, differs = false;
    uint8_t red;

    for (unsigned y = 0; y < EPD_RAM_ROWS && !view->second.forced; y++) {
        for (unsigned x = 0; x < EPD_RAM_COLUMNS; x++) {
            if (!is_seen(epd_plane_read(&view->second, x, y, &red)))
                continue;
            any |= red != 0;
            differs |= second->bytes[y][x] != first->bytes[y][x];
        }
    }
    return any && differs;
}

static void ultrachip_view(const epd_shadow *shadow, ram_view *view)
{
    unsigned panel =
        epd_shadow_byte(shadow, UC_PANEL_SETTING, 0, PANEL_GATES_UP | PANEL_SOURCES_RIGHT);
    bool red = epd_shadow_red_mode(shadow);

    view->flip_x = !(panel & PANEL_SOURCES_RIGHT);
    view->flip_y = !(panel & PANEL_GATES_UP);
    if (red || view->colours == EPD_COLOURS_BWR)
        view->colours = red ? EPD_COLOURS_BWR : EPD_COLOURS_BW;
}

static void move_ink(epd_ram_picture *picture, const ram_view *view, const epd_area *area)
{
    for (unsigned y = area->top; y <= area->bottom && y < EPD_RAM_ROWS; y++)
        for (unsigned x = area->left * 8; x / 8 <= area->right && x / 8 < EPD_RAM_COLUMNS; x++)
            picture->inks[y][x] = (uint8_t)(ink_at(view, x, y) + 1);
}

/* A panel's profile says which sources have glass, and which way up that is. */
static void draw(const epd_shadow *shadow, const ram_view *view, const epd_area *screen,
                 epd_ram_picture *picture)
{
    const epd_profile *profile = shadow->profile;
    unsigned shift = profile ? epd_ram_first_source(shadow) : 0;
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
        const uint8_t *row = picture->inks[top + (flip_y ? height - 1 - y : y)];

        for (size_t x = 0; x < width; x++) {
            size_t source = left + (flip_x ? width - 1 - x : x);
            uint8_t ink = source < shift ? 0 : row[source - shift];

            memcpy(&picture->rgb[(y * width + x) * 3], shades[ink], 3);
            picture->unseen_pixels += ink == 0;
        }
    }
}

bool epd_ram_refresh(const epd_ram *ram, const epd_shadow *shadow, const epd_wave *wave,
                     bool mode_2, epd_ram_picture *picture)
{
    const epd_profile *profile = shadow->profile;
    ram_view view = {.wave = wave, .colours = wave ? epd_wave_colours(wave) : EPD_COLOURS_BW};
    epd_area screen = ram->written, driven = ram->written, area;

    if (!ram->any_written)
        return false;
    epd_ram_views(ram, shadow, &view.first, &view.second);
    picture->red_assumed = shadow->solomon && !wave && !mode_2 && !profile && looks_like_red(&view);
    if (shadow->solomon) {
        size_t order_at = epd_chip_traits_of(shadow->chip)->short_gates ? 1 : 2;

        if (picture->red_assumed || (!wave && !mode_2 && profile && profile->red))
            view.colours = EPD_COLOURS_BWR;
        view.flip_y = epd_shadow_byte(shadow, SSD_GATES, order_at, 0) & GATES_DOWN;
    } else {
        ultrachip_view(shadow, &view);
        if (epd_ram_ultrachip_area(ram, shadow, false, &area))
            screen = area;
        if (epd_ram_ultrachip_area(ram, shadow, true, &area))
            driven = area;
    }
    move_ink(picture, &view, &driven);
    draw(shadow, &view, &screen, picture);
    return true;
}
