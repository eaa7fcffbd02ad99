/* Where each written byte lands. */
#include "capture/follow/ram.h"

#include <string.h>

#include "base/common.h"
#include "controllers/solomon/solomon.h"
#include "controllers/ultrachip/ultrachip.h"

enum {
    ENTRY_X_UP = 0x01,
    ENTRY_Y_UP = 0x02,
    ENTRY_Y_FIRST = 0x04,
    FILL_OLD_PLANE = 0x46,
    FILL_NEW_PLANE = 0x47,
    X_MASK = 0x3F,
    Y_MASK = 0x1FF,
    UPDATE_OPTIONS = 0x21,
    NARROW_SOURCES = 0x80,
    NARROW_FIRST_SOURCE = 8,
    INTERVAL_ONE_IS_WHITE = 0x10,
    INTERVAL_ZERO_IS_RED = 0x20,
};

static void grow(epd_area *area, bool *any, unsigned x, unsigned y)
{
    if (!*any)
        *area = (epd_area){x, x, y, y};
    *any = true;
    *area = (epd_area){EPD_MIN(area->left, x), EPD_MAX(area->right, x), EPD_MIN(area->top, y),
                       EPD_MAX(area->bottom, y)};
}

static bool knows_place(const epd_shadow *shadow, const epd_step *step)
{
    const size_t *written = shadow->written;

    return !shadow->solomon || shadow->from_reset || !step->command->sent.stream ||
           (written[SSD_DATA_ENTRY] && written[SSD_X_WINDOW] && written[SSD_Y_WINDOW] &&
            written[SSD_X_ADDRESS] && written[SSD_Y_ADDRESS]);
}

static void store(epd_ram *ram, const epd_shadow *shadow, const epd_step *step, unsigned x,
                  unsigned y, uint8_t byte)
{
    unsigned opcode = step->opcode;
    bool is_old = shadow->solomon ? opcode == SSD_WRITE_OLD_PLANE || opcode == FILL_OLD_PLANE
                                  : opcode == UC_WRITE_PLANE_1;
    epd_plane *plane = &ram->planes[is_old == shadow->solomon];

    ram->far_x = EPD_MAX(ram->far_x, x);
    ram->far_y = EPD_MAX(ram->far_y, y);
    if (x >= EPD_RAM_COLUMNS || y >= EPD_RAM_ROWS)
        return;
    plane->bytes[y][x] = byte;
    plane->states[y][x] = knows_place(shadow, step) ? EPD_BYTE_KNOWN : EPD_BYTE_GUESSED;
    if (is_old) {
        ram->old.bytes[y][x] = byte;
        ram->old.states[y][x] = plane->states[y][x];
    }
    grow(&ram->written, &ram->any_written, x, y);
    if (step->command->sent.stream)
        grow(&ram->sent, &ram->any_sent, x, y);
}

/* The low byte comes first. */
static unsigned solomon_gate(const epd_shadow *shadow, unsigned opcode, size_t index,
                             unsigned fallback)
{
    if (epd_chip_traits_of(shadow->chip)->short_gates)
        return epd_shadow_byte(shadow, opcode, index, fallback);
    return (epd_shadow_byte(shadow, opcode, 2 * index, fallback & 0xFF) |
            epd_shadow_byte(shadow, opcode, 2 * index + 1, fallback >> 8) << 8) &
           Y_MASK;
}

epd_area epd_ram_solomon_window(const epd_shadow *shadow)
{
    const epd_controller *model = epd_controller_of(shadow->chip);

    return (epd_area){
        epd_shadow_byte(shadow, SSD_X_WINDOW, 0, 0) & X_MASK,
        epd_shadow_byte(shadow, SSD_X_WINDOW, 1, (model->sources - 1) / 8) & X_MASK,
        solomon_gate(shadow, SSD_Y_WINDOW, 0, 0),
        solomon_gate(shadow, SSD_Y_WINDOW, 1, model->gates - 1),
    };
}

unsigned epd_ram_first_source(const epd_shadow *shadow)
{
    const epd_command *options = epd_command_at(shadow->chip, UPDATE_OPTIONS);

    if (!shadow->solomon || options->sent.most < 2)
        return 0;
    if (shadow->written[UPDATE_OPTIONS] && shadow->registers[UPDATE_OPTIONS].count >= 2)
        return shadow->registers[UPDATE_OPTIONS].bytes[1] & NARROW_SOURCES ? NARROW_FIRST_SOURCE
                                                                           : 0;
    return shadow->profile ? shadow->profile->default_first_source : 0;
}

static uint8_t reversed(uint8_t byte)
{
    unsigned result = 0;

    for (unsigned bit = 0; bit < 8; bit++)
        result = result << 1 | ((unsigned)byte >> bit & 1);
    return (uint8_t)result;
}

/* True when the counter wraps. */
static bool count_on(unsigned *counter, unsigned start, unsigned end, bool up, unsigned mask)
{
    bool wraps = *counter == end;

    *counter = wraps ? start : (*counter + (up ? 1 : mask)) & mask;
    return wraps;
}

static void solomon_write(epd_ram *ram, const epd_shadow *shadow, const epd_step *step)
{
    unsigned entry = epd_shadow_byte(shadow, SSD_DATA_ENTRY, 0, ENTRY_X_UP | ENTRY_Y_UP);
    epd_area window = epd_ram_solomon_window(shadow);

    for (size_t i = 0; i < step->count; i++) {
        /* When X counts down, so do the pixels of a byte. */
        store(ram, shadow, step, ram->x, ram->y,
              entry & ENTRY_X_UP ? step->bytes[i] : reversed(step->bytes[i]));
        if (entry & ENTRY_Y_FIRST) {
            if (count_on(&ram->y, window.top, window.bottom, entry & ENTRY_Y_UP, Y_MASK))
                count_on(&ram->x, window.left, window.right, entry & ENTRY_X_UP, X_MASK);
        } else if (count_on(&ram->x, window.left, window.right, entry & ENTRY_X_UP, X_MASK)) {
            count_on(&ram->y, window.top, window.bottom, entry & ENTRY_Y_UP, Y_MASK);
        }
    }
}

/* A chequerboard: bit 7 is its first value, and bits 6:4 and 2:0 double its steps from 8 pixels. */
static void solomon_fill(epd_ram *ram, const epd_shadow *shadow, const epd_step *step)
{
    const epd_controller *model = epd_controller_of(shadow->chip);
    unsigned code = step->bytes[0];

    for (unsigned y = 0; y < model->gates; y++) {
        for (unsigned x = 0; x < model->sources / 8; x++) {
            unsigned bit = (code >> 7) ^ (y / 8 >> (code >> 4 & 7)) ^ (x >> (code & 7));
            store(ram, shadow, step, x, y, bit & 1 ? 0xFF : 0x00);
        }
    }
}

static void solomon_take(epd_ram *ram, const epd_shadow *shadow, const epd_step *step)
{
    if (step->opcode == SSD_X_ADDRESS)
        ram->x = step->bytes[0] & X_MASK;
    else if (step->opcode == SSD_Y_ADDRESS)
        ram->y = solomon_gate(shadow, SSD_Y_ADDRESS, 0, 0);
    else if (step->opcode == SSD_WRITE_NEW_PLANE || step->opcode == SSD_WRITE_OLD_PLANE)
        solomon_write(ram, shadow, step);
    else if (step->opcode == FILL_OLD_PLANE || step->opcode == FILL_NEW_PLANE)
        solomon_fill(ram, shadow, step);
}

/* The high byte comes first. */
static unsigned ultrachip_gate(const epd_shadow *shadow, unsigned opcode, size_t at, size_t index)
{
    if (epd_chip_traits_of(shadow->chip)->short_gates)
        return epd_shadow_byte(shadow, opcode, at + index, 0);
    return (epd_shadow_byte(shadow, opcode, at + 2 * index, 0) << 8 |
            epd_shadow_byte(shadow, opcode, at + 2 * index + 1, 0)) &
           Y_MASK;
}

/* Without 0x61 the size comes from the module's OTP, or else from the panel setting. The wires do
 * not show which, so without a profile a size counts only if the data fills it exactly. */
static void default_size(const epd_ram *ram, const epd_shadow *shadow, unsigned *width,
                         unsigned *height)
{
    const epd_profile *profile = shadow->profile;
    const epd_chip_traits *traits = epd_chip_traits_of(shadow->chip);
    unsigned chosen = epd_shadow_byte(shadow, UC_PANEL_SETTING, 0, 0) >> 6;

    if (profile) {
        *width = profile->default_width ? profile->default_width : profile->width + 7;
        *height = profile->default_height ? profile->default_height : profile->height;
        return;
    }
    *width = *height = 0;
    for (size_t i = 0; i < EPD_COUNT(traits->sizes) && !*width; i++) {
        const unsigned *size = traits->sizes[(chosen + i) % EPD_COUNT(traits->sizes)];

        if (ram->plane_size == (size_t)size[0] / 8 * size[1]) {
            *width = size[0];
            *height = size[1];
        }
    }
}

bool epd_ram_ultrachip_area(const epd_ram *ram, const epd_shadow *shadow, bool window,
                            epd_area *area)
{
    unsigned width, height;

    if (window && shadow->partial && shadow->written[UC_WINDOW]) {
        *area = (epd_area){epd_shadow_byte(shadow, UC_WINDOW, 0, 0) / 8,
                           epd_shadow_byte(shadow, UC_WINDOW, 1, 0) / 8,
                           ultrachip_gate(shadow, UC_WINDOW, 2, 0),
                           ultrachip_gate(shadow, UC_WINDOW, 2, 1)};
        return area->left <= area->right && area->top <= area->bottom;
    }
    if (shadow->written[UC_RESOLUTION]) {
        width = epd_shadow_byte(shadow, UC_RESOLUTION, 0, 0);
        height = ultrachip_gate(shadow, UC_RESOLUTION, 1, 0);
    } else {
        default_size(ram, shadow, &width, &height);
    }
    *area = (epd_area){0, width / 8 - 1, 0, height - 1};
    return width >= 8 && height > 0;
}

bool epd_ram_forget(epd_ram *ram, const epd_shadow *shadow, unsigned opcode)
{
    bool is_old = opcode == (shadow->solomon ? SSD_WRITE_OLD_PLANE : UC_WRITE_PLANE_1);

    memset(ram->planes[is_old == shadow->solomon].states, EPD_BYTE_UNSEEN, sizeof ram->old.states);
    if (is_old)
        memset(ram->old.states, EPD_BYTE_UNSEEN, sizeof ram->old.states);
    return is_old;
}

static void ultrachip_take(epd_ram *ram, const epd_shadow *shadow, const epd_step *step)
{
    epd_area area;

    if (step->opcode != UC_WRITE_PLANE_1 && step->opcode != UC_WRITE_PLANE_2)
        return;
    if (!shadow->partial)
        ram->plane_size = step->count;
    if (!epd_ram_ultrachip_area(ram, shadow, true, &area)) {
        /* These bytes went somewhere, so nothing that the plane held is certain. */
        epd_ram_forget(ram, shadow, step->opcode);
        return;
    }

    size_t at = 0;
    for (unsigned y = area.top; y <= area.bottom && at < step->count; y++)
        for (unsigned x = area.left; x <= area.right && at < step->count; x++)
            store(ram, shadow, step, x, y, step->bytes[at++]);
}

void epd_ram_take(epd_ram *ram, const epd_shadow *shadow, const epd_step *step,
                  const epd_outcome *outcome)
{
    ram->far_x = ram->far_y = 0;
    if (outcome->reset) {
        ram->x = ram->y = 0;
    } else if (outcome->lost_ram) {
        memset(ram->planes[0].states, EPD_BYTE_LOST, sizeof ram->old.states);
        memset(ram->planes[1].states, EPD_BYTE_LOST, sizeof ram->old.states);
        memset(ram->old.states, EPD_BYTE_LOST, sizeof ram->old.states);
    } else if (step->count && shadow->solomon) {
        solomon_take(ram, shadow, step);
    } else if (step->count) {
        ultrachip_take(ram, shadow, step);
    }
}

static epd_plane_view solomon_view(const epd_plane *plane, epd_plane_bits bits, unsigned options)
{
    bool forced = options & bits.bypass, inverted = options & bits.invert;

    return (epd_plane_view){plane, forced, inverted != (forced && (options & bits.bypass_value))};
}

void epd_ram_views(const epd_ram *ram, const epd_shadow *shadow, epd_plane_view *first,
                   epd_plane_view *second)
{
    if (shadow->solomon) {
        const epd_chip_traits *traits = epd_chip_traits_of(shadow->chip);
        unsigned options = epd_shadow_byte(shadow, UPDATE_OPTIONS, 0, 0);

        *first = solomon_view(&ram->planes[0], traits->new_plane, options);
        *second = solomon_view(&ram->planes[1], traits->old_plane, options);
        return;
    }

    unsigned interval = epd_shadow_byte(shadow, UC_DATA_INTERVAL, 0, INTERVAL_ONE_IS_WHITE);
    bool red = epd_shadow_red_mode(shadow), inverted = !(interval & INTERVAL_ONE_IS_WHITE);

    *first = (epd_plane_view){&ram->planes[!red], false, inverted};
    *second = (epd_plane_view){&ram->planes[red], false,
                               red ? interval & INTERVAL_ZERO_IS_RED : inverted};
}

epd_byte_state epd_plane_read(const epd_plane_view *view, unsigned column, unsigned row,
                              uint8_t *byte)
{
    *byte = (view->forced ? 0 : view->plane->bytes[row][column]) ^ (view->inverted ? 0xFF : 0);
    return view->forced ? EPD_BYTE_KNOWN : view->plane->states[row][column];
}
