/* Loads an image from a raw file, Intel HEX or a recipe, and saves it as raw or Intel HEX. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/file/file.h"
#include "base/text/text.h"
#include "otp/file/intel_hex.h"
#include "otp/file/recipe.h"

/* A recovered image's binary file is the block, the bytes, and for each byte 1 if it is known. */
#define RECOVERED_SIZE(layout) (EPD_OTP_BLOCK_SIZE + (size_t)2 * (layout)->size)

static epd_otp_format format_named(const char *name)
{
    static const struct {
        const char *name;
        epd_otp_format format;
    } names[] = {{"bin", EPD_OTP_FORMAT_BIN},
                 {"raw", EPD_OTP_FORMAT_BIN},
                 {"hex", EPD_OTP_FORMAT_HEX},
                 {"ihex", EPD_OTP_FORMAT_HEX},
                 {"ihx", EPD_OTP_FORMAT_HEX}};

    for (size_t i = 0; i < EPD_COUNT(names); i++) {
        if (strcasecmp(name, names[i].name) == 0)
            return names[i].format;
    }
    return EPD_OTP_FORMAT_UNKNOWN;
}

epd_status epd_otp_format_parse(const char *name, epd_otp_format *format, epd_error *err)
{
    *format = format_named(name);
    if (*format)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_INPUT, "'%s' is not a format of OTP image: use bin or hex", name);
}

static const char *extension_of(const char *path)
{
    const char *dot = strrchr(path, '.');

    return dot ? dot + 1 : "";
}

static bool path_is_recipe(const char *path)
{
    return strcasecmp(extension_of(path), "otp") == 0;
}

typedef struct {
    const char *path;
    const epd_otp_options *options;
    const epd_console *console;
    epd_error *err;
} source;

static epd_otp_image *image_of_block(const source *from, const uint8_t *block)
{
    epd_chip_id chip = epd_otp_block_chip(block, EPD_OTP_BLOCK_SIZE);
    epd_otp_image *image = NULL;

    if (!chip)
        epd_error_set(from->err, EPD_ERR_INPUT,
                      "its data at 0x%X is beyond the OTP, and is not a whole block of extras",
                      EPD_OTP_BLOCK_ADDRESS);
    else if (epd_otp_options_check_chip(from->options, chip, from->err) == EPD_OK)
        image = epd_otp_image_new(chip, NULL, 0, from->err);
    if (image && epd_otp_block_unpack(block, image, from->err) == EPD_OK)
        return image;
    epd_otp_image_free(image);
    return NULL;
}

typedef struct {
    epd_otp_image *image; /* NULL on the first pass, which finds the block and so the chip */
    uint8_t block[EPD_OTP_BLOCK_SIZE];
    bool block_known[EPD_OTP_BLOCK_SIZE];
    size_t block_count;
} hex_content;

static epd_status store(uint8_t *place, bool *known, uint64_t address, uint8_t byte, epd_error *err)
{
    if (*known)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the record overlaps an earlier one at 0x%03llX: give each address once",
                        (unsigned long long)address);
    *place = byte;
    *known = true;
    return EPD_OK;
}

static epd_status take_byte(void *user, uint64_t address, uint8_t byte, epd_error *err)
{
    hex_content *content = user;
    epd_otp_image *image = content->image;
    uint64_t at = address - EPD_OTP_BLOCK_ADDRESS;
    bool in_block = address >= EPD_OTP_BLOCK_ADDRESS && at < EPD_OTP_BLOCK_SIZE;

    if (!image && in_block) {
        content->block_count++;
        return store(&content->block[at], &content->block_known[at], address, byte, err);
    }
    if (!image || (in_block && content->block_count == EPD_OTP_BLOCK_SIZE))
        return EPD_OK;
    if (address < image->layout->size)
        return store(&image->bytes[address], &image->known[address], address, byte, err);
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "address 0x%03llX is beyond the %s's OTP, which ends at 0x%03X: check the "
                    "controller",
                    (unsigned long long)address, epd_chip_name(image->layout->chip),
                    image->layout->size - 1U);
}

static epd_otp_image *prefix_error(const source *from, epd_otp_image *image)
{
    if (!image)
        epd_error_prefix(from->err, "%s", from->path);
    return image;
}

static epd_otp_image *read_hex(const source *from, const char *text)
{
    hex_content content = {0};

    if (epd_intel_hex_read(text, from->path, take_byte, &content, from->err) != EPD_OK)
        return NULL;
    content.image = prefix_error(
        from, content.block_count == EPD_OTP_BLOCK_SIZE
                  ? image_of_block(from, content.block)
                  : epd_otp_image_new(epd_otp_options_chip(from->options), NULL, 0, from->err));
    if (!content.image)
        return NULL;
    if (epd_intel_hex_read(text, from->path, take_byte, &content, from->err) == EPD_OK) {
        if (content.block_count || memchr(content.image->known, 1, content.image->layout->size))
            return content.image;
        epd_error_set(from->err, EPD_ERR_INPUT, "%s has no data records: get it again", from->path);
    }
    epd_otp_image_free(content.image);
    return NULL;
}

static epd_otp_image *refuse_size(const source *from, epd_otp_image *image, size_t size,
                                  size_t whole)
{
    epd_error_set(from->err, EPD_ERR_INPUT,
                  "it has %zu bytes and the %s's has %zu, so it is %sfor another controller: get "
                  "it again, or use Intel HEX for a part of the OTP",
                  size, epd_chip_name(image->layout->chip), whole,
                  size < whole ? "truncated or " : "");
    epd_otp_image_free(image);
    return NULL;
}

static epd_otp_image *read_recovered(const source *from, const uint8_t *bytes, size_t size)
{
    epd_otp_image *image = image_of_block(from, bytes);

    if (!image)
        return NULL;
    if (size != RECOVERED_SIZE(image->layout))
        return refuse_size(from, image, size, RECOVERED_SIZE(image->layout));
    bytes += EPD_OTP_BLOCK_SIZE;
    for (size_t i = 0; i < image->layout->size; i++) {
        if (bytes[image->layout->size + i])
            epd_otp_image_put(image, i, bytes + i, 1);
    }
    return image;
}

static epd_otp_image *read_binary(const source *from, const uint8_t *bytes, size_t size)
{
    if (epd_otp_block_chip(bytes, size))
        return read_recovered(from, bytes, size);

    epd_otp_image *image =
        epd_otp_image_new(epd_otp_options_chip(from->options), bytes, size, from->err);
    if (!image || size == image->layout->size)
        return image;
    if (!from->options->dump || size == 0)
        return refuse_size(from, image, size, image->layout->size);
    epd_console_notice(from->console, "%s has %zu of the %s's %u bytes; the rest are unknown",
                       from->path, size, epd_chip_name(image->layout->chip), image->layout->size);
    return image;
}

static epd_otp_image *read_recipe(const source *from)
{
    epd_data data = {0};

    if (epd_data_load(&data, from->path, from->err) != EPD_OK)
        return NULL;

    epd_fields top = epd_fields_of_file(&data, from->err);
    epd_otp_image *image = epd_otp_recipe_build(&top, from->path, from->options, from->console);
    epd_data_free(&data);
    return image;
}

/* The content overrides the extension: no raw OTP starts with a colon and hex digits. */
static epd_otp_image *read_content(const source *from, const uint8_t *bytes, size_t size)
{
    epd_otp_format asked = from->options->format, named = format_named(extension_of(from->path));
    bool hex = (asked ? asked : named) == EPD_OTP_FORMAT_HEX;
    char *text = asked == EPD_OTP_FORMAT_BIN ? NULL : epd_text_decode(bytes, size, from->err);
    epd_otp_image *image;

    if (text)
        epd_text_unify_blanks(text);
    if (!text && (hex || (!asked && from->err->status == EPD_ERR_SYSTEM)))
        image = prefix_error(from, NULL);
    else if (text && (hex || epd_intel_hex_detect(text)))
        image = read_hex(from, text);
    else if (!asked && (path_is_recipe(from->path) || (text && !named && strchr(text, '{'))))
        image = read_recipe(from);
    else
        image = prefix_error(from, read_binary(from, bytes, size));
    free(text);
    return image;
}

static epd_status find_starter(const epd_profile *profile, char path[EPD_PATH_SIZE], epd_error *err)
{
    char relative[EPD_PATH_SIZE];

    if (!profile)
        return EPD_FAIL(err, EPD_ERR_INPUT, "each panel has its own starter recipe: pass --panel");
    epd_format(relative, sizeof relative, "lut/%s/recipe.otp", profile->name);
    EPD_TRY(epd_path_shipped(path, relative, err));
    if (!strchr(profile->name, '/') && epd_file_exists(path))
        return EPD_OK;
    EPD_TRY(epd_otp_require_burn(epd_controller_of(profile->chip), err));
    return EPD_FAIL(err, EPD_ERR_INPUT, "no starter recipe ships for the %s: give a recipe file",
                    profile->name);
}

/* A raw file keeps the blank that was left for a sensed VCOM, but not the request to sense it. */
static void warn_of_blank_vcom(const source *from, const epd_otp_image *image)
{
    if (image->origin == EPD_OTP_GIVEN && epd_otp_image_lacks_vcom(image))
        epd_console_notice(from->console,
                           "%s has waveforms whose VCOM is blank: if it was to be sensed, use the "
                           "recipe or a .hex image instead",
                           from->path);
}

epd_otp_image *epd_otp_image_load(const char *name, const epd_otp_options *options,
                                  const epd_console *console, epd_error *err)
{
    const epd_otp_options none = {0};
    source from = {name, options ? options : &none, console, err};
    char starter[EPD_PATH_SIZE];
    size_t size;

    if (strcasecmp(name, "starter") == 0) {
        if (find_starter(from.options->profile, starter, err) != EPD_OK)
            return NULL;
        from.path = starter;
    }

    uint8_t *bytes = epd_file_read(from.path, EPD_DATA_MAX_BYTES, &size, err);
    err->status = bytes ? EPD_OK : err->status;
    epd_otp_image *image = bytes ? read_content(&from, bytes, size) : NULL;
    free(bytes);
    if (image && epd_otp_image_is_for_spare_bank(image)) {
        image->extras.has_bank = true;
        image->extras.bank = 1;
    }
    if (image && !from.options->dump) {
        epd_otp_image_forget_filler(image);
        warn_of_blank_vcom(&from, image);
    }
    return image;
}

/* Whether its only unknown bytes are filler, which a load of the whole image drops again. */
static bool is_whole(const epd_otp_image *image)
{
    epd_otp_image filled = *image;

    epd_otp_image_put(&filled, 0, image->bytes, image->layout->size);
    epd_otp_image_forget_filler(&filled);
    for (size_t i = 0; i < image->layout->size; i++) {
        if (filled.known[i] && !image->known[i])
            return false;
    }
    return true;
}

static void add_hex(epd_buffer *out, const epd_otp_image *image, const uint8_t *block)
{
    epd_intel_hex_add(out, 0, image->bytes, is_whole(image) ? NULL : image->known,
                      image->layout->size);
    if (epd_otp_block_is_needed(image))
        epd_intel_hex_add(out, EPD_OTP_BLOCK_ADDRESS, block, NULL, EPD_OTP_BLOCK_SIZE);
    epd_intel_hex_end(out);
}

static void add_binary(epd_buffer *out, const epd_otp_image *image, const uint8_t *block)
{
    bool recovered = image->origin == EPD_OTP_RECOVERED;

    if (recovered)
        epd_buffer_add(out, block, EPD_OTP_BLOCK_SIZE);
    epd_buffer_add(out, image->bytes, image->layout->size);
    for (size_t i = 0; recovered && i < image->layout->size; i++)
        epd_buffer_add_byte(out, image->known[i]);
}

static void warn_of_losses(const epd_otp_image *image, const char *path, const epd_console *console)
{
    const epd_otp_extras *extras = &image->extras;
    const struct {
        bool lost;
        const char *what;
    } parts[] = {
        {extras->vcom == EPD_OTP_VCOM_GIVEN, "the VCOM that is kept apart from the waveforms"},
        {extras->vcom == EPD_OTP_VCOM_SENSE, "the request to sense VCOM"},
        {extras->display.size > 0, "the version and display options"},
        {image->mode_2 != 0, "which waveforms are differential"},
        {extras->user_id.size > 0, "the user ID"},
        {extras->initial_code.size > 0, "the initial code"},
        {extras->has_bank && !epd_otp_image_is_for_spare_bank(image), "the choice of bank"},
        {!is_whole(image), "which bytes are to be left alone"},
    };
    char list[512] = "";

    for (size_t i = 0; i < EPD_COUNT(parts); i++) {

        if (parts[i].lost)
            epd_format_item(list, sizeof list, "; ", "%s", parts[i].what);
    }
    if (*list)
        epd_console_notice(console,
                           "%s is raw, so it leaves out: %s. To burn that too, give `otp burn` "
                           "the recipe itself, or an image saved as .hex",
                           path, list);
}

epd_status epd_otp_image_save(const epd_otp_image *image, const char *path, epd_otp_format format,
                              epd_file_mode mode, const epd_console *console, epd_error *err)
{
    bool hex = (format ? format : format_named(extension_of(path))) == EPD_OTP_FORMAT_HEX;
    uint8_t block[EPD_OTP_BLOCK_SIZE];
    epd_buffer out = {0};

    if (path_is_recipe(path))
        return EPD_FAIL(err, EPD_ERR_INPUT, "%s is a recipe's name: call an image .bin or .hex",
                        path);
    epd_otp_block_pack(image, block);
    if (hex)
        add_hex(&out, image, block);
    else
        add_binary(&out, image, block);

    epd_status status = epd_buffer_save(&out, path, mode, err);
    if (status == EPD_OK && !hex && image->origin != EPD_OTP_RECOVERED)
        warn_of_losses(image, path, console);
    return status;
}
