/* All of a recipe but its ranges: bank, VCOM, version, user ID, options and defaults. */
#include <string.h>

#include "base/common.h"
#include "otp/file/recipe.h"
#include "otp/image/image.h"
#include "wave/model/lut.h"
#include "wave/model/setting.h"

/* Whether VCOM, the version and the user ID are burned from registers, and have no address. */
static bool has_options(const epd_recipe *recipe)
{
    return epd_otp_display_size(recipe->layout) > 0;
}

static void read_vcom(epd_recipe *recipe)
{
    const json_t *value = epd_fields_get(recipe->top, "vcom_v");
    epd_error refusal;

    if (json_is_string(value)) {
        epd_fields_choice(recipe->top, "vcom_v", "sense", 0);
        recipe->vcom = EPD_OTP_VCOM_SENSE;
    } else if (value) {
        double volts = epd_fields_number(recipe->top, "vcom_v", -10, 10, 0);

        if (epd_vcom_encode(recipe->layout->chip, volts, &recipe->vcom_code, &refusal) != EPD_OK)
            epd_lut_fail_key(recipe->top, "vcom_v", &refusal);
        recipe->vcom = EPD_OTP_VCOM_GIVEN;
    }
}

void epd_recipe_read_choices(epd_recipe *recipe)
{
    epd_otp_extras *extras = &recipe->image->extras;
    long bank = (long)epd_fields_integer(recipe->top, "bank", 0, EPD_OTP_MAX_BANKS - 1, -1);

    if (bank >= recipe->layout->banks) {
        epd_fields_fail(recipe->top, "bank", "is %ld, and the %s has no spare bank", bank,
                        epd_chip_name(recipe->layout->chip));
        return;
    }
    extras->has_bank = bank >= 0 && recipe->layout->banks > 1;
    extras->bank = bank > 0;
    recipe->base = (size_t)extras->bank * recipe->layout->bank_stride;
    read_vcom(recipe);
    if (has_options(recipe) || recipe->vcom == EPD_OTP_VCOM_SENSE) {
        extras->vcom = recipe->vcom;
        extras->vcom_code = recipe->vcom_code;
    }
}

/* Whether the recipe has the key. One that the chip has no place for is an error. */
static bool has_key(const epd_recipe *recipe, const char *key, size_t room)
{
    if (!epd_fields_get(recipe->top, key))
        return false;
    if (room == 0)
        epd_fields_fail(recipe->top, key, "has no known place in the %s's OTP: remove it",
                        epd_chip_name(recipe->layout->chip));
    return room > 0;
}

static void read_list(const epd_fields *list, size_t first, uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        epd_fields item = epd_fields_item(list, first + i);

        bytes[i] = (uint8_t)epd_fields_integer(&item, NULL, 0, UINT8_MAX, 0);
    }
}

static bool is_ascii(const char *text)
{
    while (*text && !(*text & 0x80))
        text++;
    return !*text;
}

/* Text or a list of bytes, padded with blanks, or a number with its high byte first. */
static epd_otp_field read_field(const epd_recipe *recipe, const char *key, size_t size)
{
    const json_t *value = epd_fields_get(recipe->top, key);
    epd_fields list = epd_fields_child(recipe->top, key);
    epd_otp_field field = {(uint8_t)size};

    if (!has_key(recipe, key, size))
        return (epd_otp_field){0};
    memset(field.bytes, recipe->layout->blank, size);
    if (json_is_string(value) && recipe->top->is_code_page && !is_ascii(json_string_value(value))) {
        epd_fields_fail(recipe->top, key,
                        "goes beyond ASCII, and the file is not Unicode, so the bytes to burn are "
                        "unknown: save it as UTF-8");
    } else if (json_is_string(value) && json_string_length(value) > size) {
        epd_fields_fail(recipe->top, key, "has %zu bytes, and the %s has room for %zu",
                        json_string_length(value), epd_chip_name(recipe->layout->chip), size);
    } else if (json_is_string(value)) {
        memcpy(field.bytes, json_string_value(value), json_string_length(value));
    } else if (json_is_number(value) && size <= sizeof(uint32_t)) {
        int64_t most = (INT64_C(1) << 8 * size) - 1;
        uint32_t number = (uint32_t)epd_fields_integer(recipe->top, key, 0, most, 0);

        for (size_t i = size; i-- > 0; number >>= 8)
            field.bytes[i] = (uint8_t)number;
    } else {
        read_list(&list, 0, field.bytes, epd_fields_length(&list, size));
    }
    return field;
}

static void put_field(const epd_recipe *recipe, const char *key, epd_otp_span span)
{
    epd_otp_field field = read_field(recipe, key, span.size);

    epd_otp_image_put(recipe->image, recipe->base + span.at, field.bytes, field.size);
}

static void add_modes(const epd_recipe *recipe, epd_otp_field *options)
{
    for (size_t i = 0; i < recipe->layout->records && recipe->range_count > 0; i++) {
        uint8_t bit = (uint8_t)(1U << i % 8);

        if (recipe->image->mode_2 >> i & 1) {
            options->size = (uint8_t)recipe->layout->options.display.size;
            options->bytes[i / 8] |= bit;
        } else if (options->bytes[i / 8] & bit) {
            epd_fields_fail(recipe->top, "display_options",
                            "gives record %zu to display mode 2, but the ranges do not", i);
        }
    }
}

/* Register 0x37: a byte for the spare VCOM, the display options, and the version. */
static void encode_display(const epd_recipe *recipe)
{
    const epd_otp_layout *layout = recipe->layout;
    size_t size = layout->options.display.size;
    epd_otp_field *display = &recipe->image->extras.display;
    epd_otp_field options = read_field(recipe, "display_options", size);

    if (has_key(recipe, "ping_pong", layout->options.ping_pong_bit != 0) &&
        epd_fields_boolean(recipe->top, "ping_pong", false)) {
        options.size = (uint8_t)size;
        options.bytes[size - 1] |= layout->options.ping_pong_bit;
    }
    if (layout->options.display_has_modes)
        add_modes(recipe, &options);
    if (!has_options(recipe) || (!options.size && !epd_fields_get(recipe->top, "version")))
        return;
    display->size = (uint8_t)epd_otp_display_size(layout);
    if (layout->options.version_bits) {
        display->bytes[0] =
            (uint8_t)epd_fields_integer(recipe->top, "version", 0, layout->options.version_bits, 0);
        return;
    }

    epd_otp_field version = read_field(recipe, "version", layout->options.version.size);
    memcpy(display->bytes + 1, options.bytes, size);
    memcpy(display->bytes + 1 + size, version.bytes, version.size);
}

/* False unless the list has this register, as { opcode, bytes... }. */
static bool read_default(const epd_fields *list, const epd_otp_default *wanted, uint8_t *bytes)
{
    for (size_t i = 0; i < epd_fields_length(list, EPD_OTP_FIELD_BYTES); i++) {
        epd_fields item = epd_fields_item(list, i);
        uint8_t opcode;

        read_list(&item, 0, &opcode, 1);
        if (opcode == wanted->opcode &&
            epd_fields_length(&item, EPD_OTP_FIELD_BYTES) == wanted->size + 1U) {
            read_list(&item, 1, bytes, wanted->size);
            return true;
        }
    }
    return false;
}

static void encode_defaults(epd_recipe *recipe)
{
    const epd_otp_layout *layout = recipe->layout;
    epd_fields list = epd_fields_child(recipe->top, "defaults");
    uint8_t bytes[EPD_OTP_FIELD_BYTES] = {EPD_OTP_CHECK_CODE};
    size_t size = 1, count = 0;

    if (!has_key(recipe, "defaults", layout->defaults.size))
        return;
    for (const epd_otp_default *each = layout->default_registers; each->size; each++, count++) {
        if (!read_default(&list, each, bytes + size))
            epd_fields_fail(recipe->top, "defaults",
                            "lacks register 0x%02X with %u byte%s: one key loads them all",
                            each->opcode, each->size, each->size == 1 ? "" : "s");
        size += each->size;
    }
    if (epd_fields_length(&list, EPD_OTP_FIELD_BYTES) > count)
        epd_fields_fail(recipe->top, "defaults", "has a register twice, or one that OTP lacks");
    if (size < layout->defaults.size)
        epd_recipe_report(recipe, EPD_SEVERITY_WARNING, "assumed-layout", "defaults",
                          "the key also loads %zu bytes of unknown meaning, which stay blank",
                          layout->defaults.size - size);
    epd_otp_image_put(recipe->image, recipe->base + layout->defaults.at, bytes, size);
}

void epd_recipe_encode_fields(epd_recipe *recipe)
{
    const epd_otp_layout *layout = recipe->layout;
    epd_otp_extras *extras = &recipe->image->extras;

    if (has_options(recipe)) {
        extras->user_id = read_field(recipe, "user_id", layout->options.user_id_size);
    } else {
        put_field(recipe, "version", layout->version);
        put_field(recipe, "user_id", layout->user_id);
        if (recipe->vcom && recipe->range_count == 0)
            epd_fields_fail(recipe->top, "vcom_v", "needs ranges: the %s keeps it in each waveform",
                            epd_chip_name(layout->chip));
    }
    extras->initial_code = read_field(recipe, "initial_code", layout->options.initial_code_size);
    encode_display(recipe);
    encode_defaults(recipe);
}
