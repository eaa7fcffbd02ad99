#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "otp/image/image.h"
#include "wave/model/timeline.h"

/* White to white, which red mode does not play. */
#define SLOT_UNUSED_WITH_RED 3

const char *epd_otp_origin_name(epd_otp_origin origin)
{
    if (origin == EPD_OTP_RAW)
        return "raw";
    return origin == EPD_OTP_RECOVERED ? "recovered" : "given";
}

epd_otp_image *epd_otp_image_new(epd_chip_id chip, const uint8_t *bytes, size_t count,
                                 epd_error *err)
{
    const epd_otp_layout *layout = epd_otp_layout_of(chip);

    if (epd_controller_of(chip)->id == EPD_CHIP_UNKNOWN) {
        epd_error_set(err, EPD_ERR_INPUT, "an OTP image does not name its controller: pass --chip");
        return NULL;
    }
    if (epd_otp_require_layout(epd_controller_of(chip), err) != EPD_OK)
        return NULL;
    if (count > layout->size) {
        epd_error_set(err, EPD_ERR_INPUT,
                      "the image has %zu bytes and the %s's OTP %u: check the controller, and that "
                      "the image has no dummy byte",
                      count, epd_chip_name(chip), layout->size);
        return NULL;
    }

    epd_otp_image *image = epd_alloc(1, sizeof *image, err);
    if (!image)
        return NULL;
    image->layout = layout;
    memset(image->bytes, layout->blank, layout->size);
    epd_otp_image_put(image, 0, bytes, count);
    return image;
}

void epd_otp_image_free(epd_otp_image *image)
{
    free(image);
}

epd_chip_id epd_otp_image_chip(const epd_otp_image *image)
{
    return image->layout->chip;
}

epd_otp_origin epd_otp_image_origin(const epd_otp_image *image)
{
    return image->origin;
}

epd_status epd_otp_image_check_chip(const epd_otp_image *image, epd_chip_id chip, epd_error *err)
{
    if (image->layout->chip == chip)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_FAILED,
                    "the image is for the %s, and this panel has the %s: build it again",
                    epd_chip_name(image->layout->chip), epd_chip_name(chip));
}

const uint8_t *epd_otp_image_bytes(const epd_otp_image *image, size_t *size)
{
    *size = image->layout->size;
    return image->bytes;
}

bool epd_otp_image_knows(const epd_otp_image *image, size_t address, size_t count)
{
    if (address > image->layout->size || count > image->layout->size - address)
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!image->known[address + i])
            return false;
    }
    return true;
}

void epd_otp_image_put(epd_otp_image *image, size_t address, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        image->bytes[address + i] = bytes[i];
        image->known[address + i] = true;
    }
}

bool epd_otp_image_is_blank(const epd_otp_image *image, size_t address, size_t count)
{
    const epd_otp_layout *layout = image->layout;

    for (size_t i = address; i < EPD_MIN(address + count, layout->size); i++) {
        if (image->bytes[i] != layout->blank && !epd_otp_is_kept_out(layout, i))
            return false;
    }
    return true;
}

static void forget_if_blank(epd_otp_image *image, size_t address, size_t count)
{
    if (epd_otp_image_is_blank(image, address, count))
        memset(image->known + address, 0, EPD_MIN(count, image->layout->size - address));
}

void epd_otp_image_forget_filler(epd_otp_image *image)
{
    const epd_otp_layout *layout = image->layout;

    for (size_t i = 0; i < layout->size; i++) {
        if (epd_otp_is_kept_out(layout, i) && image->bytes[i] == layout->blank)
            image->known[i] = false;
    }
    if (epd_otp_image_is_blank(image, 0, layout->size))
        return;
    for (size_t bank = 0; bank < layout->banks; bank++) {
        size_t base = bank * layout->bank_stride;

        forget_if_blank(image, base + layout->user_id.at, layout->user_id.size);
        forget_if_blank(image, base, layout->bank_stride);
    }
}

void epd_otp_image_fill_vcom(epd_otp_image *image, uint8_t code)
{
    const epd_otp_layout *layout = image->layout;
    size_t offset;

    if (!epd_otp_record_holds(layout, EPD_SETTING_VCOM, &offset))
        return;
    for (size_t i = 0; i < (size_t)layout->banks * layout->records; i++) {
        size_t at = epd_otp_record_address(layout, i / layout->records, i % layout->records);

        if (!epd_otp_image_is_blank(image, at, epd_otp_record_size(layout)) &&
            image->bytes[at + offset] == layout->blank)
            epd_otp_image_put(image, at + offset, &code, 1);
    }
}

bool epd_otp_image_lacks_vcom(const epd_otp_image *image)
{
    epd_otp_image filled = *image;

    epd_otp_image_fill_vcom(&filled, (uint8_t)~image->layout->blank);
    return image->extras.vcom != EPD_OTP_VCOM_SENSE &&
           memcmp(filled.bytes, image->bytes, image->layout->size) != 0;
}

epd_otp_field epd_otp_field_of(const uint8_t *bytes, epd_otp_span span)
{
    epd_otp_field field = {.size = (uint8_t)span.size};

    memcpy(field.bytes, bytes + span.at, span.size);
    return field;
}

size_t epd_otp_record_address(const epd_otp_layout *layout, size_t bank, size_t record)
{
    return bank * layout->bank_stride + layout->records_at + record * layout->record_stride;
}

/* The bytes of a register that a record holds. */
static size_t stored_size(const epd_codec *codec, const epd_layout *table, bool red)
{
    if (table->role != EPD_ROLE_TABLE || table->slot == EPD_SLOT_BORDER)
        return 0;
    if (!codec->groups_without_red)
        return table->size;
    if (red)
        return table->slot == SLOT_UNUSED_WITH_RED ? 0 : table->size;
    return (size_t)codec->groups_without_red * codec->group_bytes;
}

static size_t tables_size(const epd_codec *codec, bool red)
{
    size_t size = 0;

    for (size_t i = 0; i < codec->register_count; i++)
        size += stored_size(codec, &codec->registers[i], red);
    return size;
}

size_t epd_otp_record_size(const epd_otp_layout *layout)
{
    const epd_codec *codec = epd_codec_of(layout->chip);

    return layout->header_size + layout->red_header_extra + tables_size(codec, true) +
           codec->trailer_size;
}

bool epd_otp_record_holds(const epd_otp_layout *layout, epd_setting setting, size_t *offset)
{
    const epd_codec *codec = epd_codec_of(layout->chip);

    for (const epd_otp_header_field *field = layout->header_fields; field && field->mask; field++) {
        *offset = field->byte;
        if (field->setting == setting)
            return true;
    }
    for (size_t i = 0; !layout->header_fields && i < layout->header_size + codec->trailer_size;
         i++) {
        bool leads = i < layout->header_size;

        *offset = leads ? i : i + tables_size(codec, true);
        if (setting == (leads ? layout->header[i] : codec->trailer[i - layout->header_size]))
            return true;
    }
    return false;
}

static void unpack_tables(const uint8_t *bytes, bool red, epd_wave *wave)
{
    const epd_codec *codec = wave->codec;

    for (size_t i = 0; i < codec->register_count; i++) {
        const epd_layout *table = &codec->registers[i];
        uint8_t whole[EPD_REGISTER_MAX_BYTES] = {0};
        size_t size = stored_size(codec, table, red);

        memcpy(whole, bytes, size);
        if (table->role == EPD_ROLE_TABLE)
            epd_wave_take_register(wave, table, whole, table->size);
        bytes += size;
    }
    if (codec->groups_without_red)
        wave->colours = red ? EPD_COLOURS_BWR : EPD_COLOURS_BW;
}

/* The rows that, read in this form, are empty or do not last as long as VCOM's. */
static unsigned uneven_rows(const epd_codec *codec, const uint8_t *bytes, bool red)
{
    unsigned count = 0;
    epd_wave wave;

    epd_wave_init(&wave, codec);
    unpack_tables(bytes, red, &wave);
    for (unsigned slot = 0; slot < (red ? SLOT_UNUSED_WITH_RED : EPD_SOURCE_SLOTS); slot++)
        count += !epd_wave_live_groups(&wave, slot) ||
                 epd_wave_row_totals(&wave, slot, 0).frames !=
                     epd_wave_row_totals(&wave, EPD_SLOT_VCOM, 0).frames;
    return count;
}

/* Nothing in a record says which form it has, and a red panel's bank can hold both. */
static bool has_red_form(const epd_otp_layout *layout, const uint8_t *bytes)
{
    const epd_codec *codec = epd_codec_of(layout->chip);
    size_t at = tables_size(codec, false),
           end = layout->red_header_extra + tables_size(codec, true);

    while (at < end && bytes[at] == layout->blank)
        at++;
    return at < end && uneven_rows(codec, bytes + layout->red_header_extra, true) <
                           uneven_rows(codec, bytes, false);
}

static size_t header_size(const epd_otp_layout *layout, bool red)
{
    return layout->header_size + (red ? layout->red_header_extra : 0U);
}

static void unpack_header(const epd_otp_layout *layout, const uint8_t *bytes, size_t size,
                          epd_wave *wave)
{
    for (size_t at = 0; layout->header && at < size; at++)
        epd_wave_state(wave, layout->header[at], bytes[at]);
    for (const epd_otp_header_field *field = layout->header_fields; field && field->mask; field++)
        /* A VCOM that is still to be sensed is blank. */
        if (field->byte < size &&
            (field->setting != EPD_SETTING_VCOM || bytes[field->byte] != layout->blank))
            epd_wave_state(wave, field->setting,
                           (uint8_t)((wave->codes[field->setting] & ~field->mask) |
                                     (bytes[field->byte] >> field->shift & field->mask)));
}

static void pack_header(const epd_otp_layout *layout, const epd_wave *wave, uint8_t *bytes,
                        size_t size)
{
    for (size_t at = 0; at < size; at++)
        bytes[at] = layout->header ? wave->codes[layout->header[at]] : 0;
    for (const epd_otp_header_field *field = layout->header_fields; field && field->mask; field++)
        if (field->byte < size)
            bytes[field->byte] |=
                (uint8_t)((wave->codes[field->setting] & field->mask) << field->shift);
}

void epd_otp_record_unpack(const epd_otp_layout *layout, bool mode_2, const uint8_t *bytes,
                           size_t count, epd_wave *wave)
{
    const epd_codec *codec = epd_codec_in_mode(epd_codec_of(layout->chip), mode_2);
    bool red = has_red_form(layout, bytes + layout->header_size);
    size_t at = header_size(layout, red);

    epd_wave_init(wave, codec);
    unpack_header(layout, bytes, at, wave);
    unpack_tables(bytes + at, red, wave);
    at += tables_size(codec, true);
    for (size_t i = 0; i < codec->trailer_size && at < count; i++)
        epd_wave_state(wave, codec->trailer[i], bytes[at++]);
}

size_t epd_otp_record_pack(const epd_otp_layout *layout, const epd_wave *wave,
                           uint8_t bytes[EPD_BLOCK_MAX_BYTES])
{
    const epd_codec *codec = wave->codec;
    size_t size = epd_otp_record_size(layout), from = 0;
    size_t at = header_size(layout, wave->colours == EPD_COLOURS_BWR);
    uint8_t block[EPD_BLOCK_MAX_BYTES];

    epd_wave_block(wave, true, block);
    memset(bytes, layout->blank, size);
    pack_header(layout, wave, bytes, at);
    for (size_t i = 0; i < codec->register_count; i++) {
        const epd_layout *table = &codec->registers[i];
        size_t stored = stored_size(codec, table, wave->colours == EPD_COLOURS_BWR);

        memcpy(bytes + at, block + from, stored);
        at += stored;
        from += table->role == EPD_ROLE_TABLE ? table->size : 0;
    }
    memcpy(bytes + size - codec->trailer_size, block + from, codec->trailer_size);
    return size;
}

static double celsius_of(int code)
{
    return (code <= EPD_OTP_HOTTEST ? code : code - 0x1000) / 16.0;
}

void epd_otp_entry_unpack(const epd_otp_layout *layout, const uint8_t *bytes, double *min_c,
                          double *max_c)
{
    if (layout->short_entries) {
        *min_c = celsius_of(bytes[0] << 4);
        *max_c = celsius_of(bytes[1] << 4);
        return;
    }
    *min_c = celsius_of(bytes[0] | (bytes[1] & 0x0F) << 8);
    *max_c = celsius_of(bytes[1] >> 4 | bytes[2] << 4);
}

void epd_otp_entry_pack(const epd_otp_layout *layout, double min_c, double max_c,
                        uint8_t bytes[EPD_OTP_ENTRY_SIZE])
{
    unsigned long low = (unsigned long)lround(min_c * 16), high = (unsigned long)lround(max_c * 16);

    if (layout->short_entries) {
        bytes[0] = (uint8_t)(low >> 4);
        bytes[1] = (uint8_t)(high >> 4);
        return;
    }
    bytes[0] = (uint8_t)low;
    bytes[1] = (uint8_t)(high << 4 | (low >> 8 & 0x0F));
    bytes[2] = (uint8_t)(high >> 4);
}
