#include "capture/follow/shadow.h"

#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "wave/model/codec.h"

/* Drivers for small controllers write a little past their RAM, and the pictures show that. */
#define LEAST_COLUMNS 22U
#define LEAST_ROWS 296U

size_t epd_parameter_count(const epd_capture_step *step)
{
    if (!step->command || !epd_command_reads(step->command))
        return step->count;
    return EPD_MIN(step->count, step->command->sent.most);
}

size_t epd_reply_start(const epd_capture_step *step)
{
    size_t start = epd_parameter_count(step) + (step->command && step->command->dummy_byte);

    return EPD_MIN(start, step->count);
}

bool epd_opcodes_have(const epd_opcodes *list, unsigned opcode)
{
    return memchr(list->opcodes, (int)opcode, list->count) != NULL;
}

/* RAM */

static void grow(epd_area *area, bool *any, unsigned x, unsigned y)
{
    if (!*any)
        *area = (epd_area){x, x, y, y};
    *any = true;
    *area = (epd_area){EPD_MIN(area->left, x), EPD_MAX(area->right, x), EPD_MIN(area->top, y),
                       EPD_MAX(area->bottom, y)};
}

void epd_ram_store(epd_ram *ram, const epd_ram_write *write, unsigned x, unsigned y, uint8_t value)
{
    const epd_ram_byte byte = {value, (uint8_t)write->state};
    size_t at = (size_t)y * ram->columns + x;

    ram->far_x = EPD_MAX(ram->far_x, x);
    ram->far_y = EPD_MAX(ram->far_y, y);
    /* The controller has no RAM there either. The checker reports the window. */
    if (x >= ram->columns || y >= ram->rows)
        return;
    if (write->to_old_plane)
        ram->old_plane[at] = ram->aged_plane[at] = byte;
    else
        ram->new_plane[at] = byte;
    grow(&ram->written, &ram->any_written, x, y);
    if (!write->is_fill)
        grow(&ram->sent, &ram->any_sent, x, y);
}

static void set_state(epd_ram *ram, bool old_plane, epd_byte_state state)
{
    for (size_t at = 0; at < (size_t)ram->columns * ram->rows; at++) {
        if (old_plane)
            ram->old_plane[at].state = ram->aged_plane[at].state = (uint8_t)state;
        else
            ram->new_plane[at].state = (uint8_t)state;
    }
}

void epd_ram_forget(epd_ram *ram, bool old_plane)
{
    set_state(ram, old_plane, EPD_BYTE_UNSEEN);
}

unsigned epd_address_mask(unsigned largest)
{
    unsigned mask = 0x1FF;

    while (mask < largest)
        mask = mask << 1 | 1;
    return mask;
}

epd_ram_byte epd_plane_read(const epd_plane_view *view, size_t at)
{
    epd_ram_byte byte = view->forced ? (epd_ram_byte){0, EPD_BYTE_KNOWN} : view->plane[at];

    byte.value ^= view->inverted ? 0xFF : 0;
    return byte;
}

/* Registers */

bool epd_can_follow(const epd_controller *controller)
{
    return controller->family->follower && controller->capture.rank &&
           controller->x_address_bytes && controller->y_address_bytes;
}

epd_status epd_shadow_init(epd_shadow *shadow, const epd_controller *controller,
                           const epd_profile *profile, epd_error *err)
{
    epd_ram *ram = &shadow->ram;

    *shadow = (epd_shadow){controller, controller->family->follower, profile};
    if (!epd_can_follow(controller))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "traffic for the %s cannot be checked: its descriptor does not say how",
                        controller->names[0]);
    ram->columns = EPD_MAX((controller->sources + 7) / 8, LEAST_COLUMNS);
    ram->rows = EPD_MAX(controller->gates + controller->capture.spare_rows, LEAST_ROWS);

    size_t size = (size_t)ram->columns * ram->rows;
    ram->new_plane = epd_alloc(3 * size, sizeof *ram->new_plane, err);
    if (!ram->new_plane)
        return err->status;
    ram->old_plane = ram->new_plane + size;
    ram->aged_plane = ram->old_plane + size;
    epd_shadow_restart(shadow, false);
    return EPD_OK;
}

void epd_shadow_free(epd_shadow *shadow)
{
    free(shadow->ram.new_plane);
}

void epd_shadow_restart(epd_shadow *shadow, bool from_reset)
{
    /* Only now, since one command can refresh from the RAM and then sleep. */
    if (shadow->is_losing_ram) {
        set_state(&shadow->ram, false, EPD_BYTE_LOST);
        set_state(&shadow->ram, true, EPD_BYTE_LOST);
    }
    shadow->is_losing_ram = false;
    memset(shadow->written, 0, sizeof shadow->written);
    shadow->from_reset = from_reset;
    shadow->lut = from_reset ? EPD_LUT_NONE : EPD_LUT_UNSEEN;
    shadow->power = from_reset ? EPD_POWER_OFF : EPD_POWER_UNSEEN;
    shadow->asleep = shadow->partial = false;
    shadow->ram.x = shadow->ram.y = 0;
}

unsigned epd_shadow_byte(const epd_shadow *shadow, unsigned opcode, size_t at, unsigned fallback)
{
    const epd_register *write = &shadow->registers[opcode];

    return shadow->written[opcode] && at < write->count ? write->bytes[at] : fallback;
}

unsigned epd_shadow_effects(const epd_shadow *shadow, const epd_capture_step *step)
{
    unsigned effects = epd_command_effects(step->command, step->bytes, step->count);
    unsigned bit = shadow->follower->sleep_mode_bit;

    /* The command table also counts the modes that no datasheet lists as a sleep. */
    return (effects & EPD_EFFECT_SLEEP) && bit && !(step->bytes[0] & bit) ? 0 : effects;
}

static void store_register(epd_shadow *shadow, const epd_capture_step *step)
{
    epd_register *write = &shadow->registers[step->opcode];

    shadow->written[step->opcode] = step->number;
    write->opcode = step->opcode;
    write->count = EPD_MIN(step->count, sizeof write->bytes);
    memcpy(write->bytes, step->bytes, write->count);
}

/* A waveform in OTP brings its own rails and frame rate. */
static void load_otp(epd_shadow *shadow)
{
    const epd_codec *codec = epd_codec_of(shadow->controller->id);

    shadow->lut = EPD_LUT_OTP;
    for (size_t i = 0; i < codec->register_count; i++) {
        const epd_layout *layout = &codec->registers[i];
        bool replaced = layout->role == EPD_ROLE_TABLE;

        for (size_t j = 0; layout->role == EPD_ROLE_SETTINGS && j < codec->trailer_size; j++)
            replaced |= codec->trailer[j] == layout->settings[0];
        if (replaced)
            shadow->written[layout->opcode] = 0;
    }
}

epd_outcome epd_shadow_apply(epd_shadow *shadow, const epd_capture_step *step)
{
    bool writes = !epd_command_reads(step->command);
    unsigned effects = writes ? epd_shadow_effects(shadow, step) : 0;
    epd_outcome outcome = {.reset = effects & EPD_EFFECT_RESET};

    shadow->ram.far_x = shadow->ram.far_y = 0;
    if (outcome.reset) {
        epd_shadow_restart(shadow, true);
        return outcome;
    }
    if (writes && step->count)
        store_register(shadow, step);
    outcome.uploaded = step->count && step->command->sent.stream == EPD_STREAM_LUT;
    if (outcome.uploaded)
        shadow->lut = EPD_LUT_HOST;
    effects = shadow->follower->apply(shadow, step, effects, &outcome);
    if (outcome.loaded_otp)
        load_otp(shadow);
    shadow->is_losing_ram |= outcome.lost_ram;

    if (effects & EPD_EFFECT_POWER_ON)
        shadow->power = EPD_POWER_ON;
    outcome.refreshed = effects & EPD_EFFECT_REFRESH;
    if (outcome.refreshed)
        outcome.refresh = shadow->follower->refresh_setup(shadow);
    outcome.unpowered = outcome.refreshed && shadow->power == EPD_POWER_OFF;
    if (effects & (EPD_EFFECT_POWER_OFF | EPD_EFFECT_SLEEP))
        shadow->power = EPD_POWER_OFF;
    outcome.powered_off = (effects & EPD_EFFECT_POWER_OFF) && !outcome.refreshed;
    shadow->asleep = effects & EPD_EFFECT_SLEEP;
    return outcome;
}

static epd_register *add_write(const epd_shadow *shadow, unsigned opcode, epd_lut_writes *writes)
{
    if (!shadow->written[opcode])
        return NULL;
    writes->registers[writes->count] = shadow->registers[opcode];
    return &writes->registers[writes->count++];
}

void epd_shadow_lut_writes(const epd_shadow *shadow, epd_lut_writes *writes)
{
    const epd_codec *codec = epd_codec_of(shadow->controller->id);
    const epd_follower *follower = shadow->follower;

    writes->chip = shadow->controller->id;
    writes->count = 0;
    for (size_t i = 0; i < codec->register_count; i++) {
        const epd_layout *layout = &codec->registers[i];
        epd_register *write = add_write(shadow, layout->opcode, writes);

        if (!write)
            continue;
        write->count = EPD_MIN(write->count, layout->size);
        while (follower->one_table && layout->role == EPD_ROLE_TABLE && write->count < layout->size)
            write->bytes[write->count++] = 0;
    }
    for (size_t i = 0; i < follower->lut_modes.count; i++)
        add_write(shadow, follower->lut_modes.opcodes[i], writes);
}

epd_wave *epd_lut_writes_wave(const epd_lut_writes *writes, epd_error *err)
{
    const epd_wave_options options = {.chip = writes->chip};

    return epd_wave_from_registers(writes->registers, writes->count, &options, NULL, err);
}
