/* Reading a panel's OTP: what comes before and after the family's operation. */
#include "otp/read/read.h"

#include "otp/image/image.h"
#include "panel/panel.h"

epd_status epd_otp_fail_reads_differ(const char *what, epd_error *err)
{
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "two reads of %s disagree: shorten the wires, check the ground and the supply, "
                    "or lower the station's max_clock_hz",
                    what);
}

/* Another revision is refused, because its layout differs. A controller that the probe cannot
 * identify is read anyway, because a read does no harm. */
static epd_status check_controller(epd_panel *panel, epd_error *err)
{
    epd_chip_id chip = panel->chip.profile->chip;
    epd_otp_read_method method = epd_otp_read_method_of(panel->chip.controller);
    epd_probe probe;

    EPD_TRY(epd_chip_require_reads(&panel->chip,
                                   "neither can its OTP or its waveform: `epdlab show "
                                   "--temperature C` times the refresh that it holds",
                                   err));
    if (method != EPD_OTP_READ_RAW && method != EPD_OTP_READ_TABLES)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "this controller has no documented way to read its OTP or its waveform "
                        "(%s): `epdlab show --temperature C` times the refresh that it holds",
                        epd_chip_name(chip));
    EPD_TRY(epd_panel_probe(panel, &probe, err));

    epd_status verdict = epd_probe_status(&probe, err);
    if (verdict != EPD_ERR_FAILED || epd_probe_chip(&probe) != EPD_CHIP_UNKNOWN)
        return verdict;
    epd_console_notice(panel->chip.bus->console,
                       "the probe cannot tell which controller this is; reading it as the %s",
                       epd_chip_name(chip));
    return EPD_OK;
}

/* Reads into whichever is not NULL, with no set-up or VCOM of the user's to hide OTP's values. */
static epd_status read_bare(epd_panel *panel, epd_otp_image *image, epd_otp_content *content,
                            epd_error *err)
{
    const epd_otp_operations *family = panel->chip.controller->family->otp;
    epd_profile profile = *panel->chip.profile;

    EPD_TRY(check_controller(panel, err));
    profile.setup_count = 0;

    epd_chip chip = epd_chip_attach(panel->chip.bus, &profile);
    bool was_careful = chip.bus->careful;
    chip.bus->careful = true;
    epd_status status =
        image ? family->read_raw(&chip, image, err) : family->recover(&chip, content, err);
    chip.bus->careful = was_careful;
    EPD_TRY(epd_panel_conclude(panel, status, err));
    return epd_panel_reset(panel, err);
}

epd_status epd_otp_read_initial_code(epd_panel *panel, epd_otp_field *code, epd_error *err)
{
    const epd_otp_operations *family = panel->chip.controller->family->otp;

    EPD_TRY(epd_panel_power_off(panel, NULL, err));
    EPD_TRY(epd_panel_conclude(panel, family->read_initial_code(&panel->chip, code, err), err));
    return epd_panel_reset(panel, err);
}

/* Gives the ranges a record each, in order. The chip's own order cannot be seen. */
static epd_status lay_out(const epd_otp_content *content, epd_otp_image *image, epd_error *err)
{
    const epd_otp_layout *layout = image->layout;
    const epd_otp_bank *bank = &content->banks[0];
    const epd_codec *codec = epd_codec_of(layout->chip);

    if (bank->range_count > layout->records)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "overlaps split the OTP into %zu ranges, and an image holds %u: read its "
                        "waveforms with `epdlab lut read --all`",
                        bank->range_count, layout->records);
    image->origin = EPD_OTP_RECOVERED;
    image->options = content->options;
    image->user_id = bank->user_id;
    for (size_t i = 0; i < layout->records; i++) {
        uint8_t entry[EPD_OTP_ENTRY_SIZE] = {0}, record[EPD_BLOCK_MAX_BYTES];

        if (i < bank->range_count) {
            const epd_otp_range *range = &bank->ranges[i];
            size_t size = epd_otp_record_pack(layout, range->waveform, record);

            if (!range->waveform->stated[codec->trailer[0]])
                size -= codec->trailer_size;
            epd_otp_image_put(image, epd_otp_record_address(layout, 0, i), record, size);
            epd_otp_entry_pack(layout, range->min_c, range->max_c, entry);
            image->mode_2 |= (uint64_t)range->differential << i;
        }
        epd_otp_image_put(image, layout->ranges.at + i * epd_otp_entry_size(layout), entry,
                          epd_otp_entry_size(layout));
    }
    return EPD_OK;
}

static epd_colours colours_of(const epd_panel *panel)
{
    return panel->chip.profile->red ? EPD_COLOURS_BWR : EPD_COLOURS_BW;
}

static epd_otp_content *recover(epd_panel *panel, epd_error *err)
{
    epd_otp_content *content = epd_otp_content_new(epd_otp_layout_of(panel->chip.profile->chip),
                                                   EPD_OTP_RECOVERED, colours_of(panel), err);

    if (!content || read_bare(panel, NULL, content, err) != EPD_OK) {
        epd_otp_content_free(content);
        return NULL;
    }
    epd_otp_content_label(content);
    return content;
}

static epd_status fill_image(epd_panel *panel, epd_otp_image *image, epd_error *err)
{
    if (epd_otp_read_method_of(panel->chip.controller) == EPD_OTP_READ_RAW)
        return read_bare(panel, image, NULL, err);

    epd_otp_content *content = recover(panel, err);
    epd_status status = content ? lay_out(content, image, err) : err->status;
    epd_otp_content_free(content);
    return status;
}

epd_otp_image *epd_panel_read_otp(epd_panel *panel, epd_error *err)
{
    epd_otp_image *image = epd_otp_image_new(panel->chip.profile->chip, NULL, 0, err);

    if (!image || fill_image(panel, image, err) == EPD_OK)
        return image;
    epd_otp_image_free(image);
    return NULL;
}

epd_otp_content *epd_panel_read_otp_content(epd_panel *panel, epd_error *err)
{
    if (epd_otp_require_layout(panel->chip.controller, err) != EPD_OK)
        return NULL;
    if (epd_otp_read_method_of(panel->chip.controller) != EPD_OTP_READ_RAW)
        return recover(panel, err);

    epd_otp_image *image = epd_panel_read_otp(panel, err);
    epd_otp_content *content = image ? epd_otp_decode(image, colours_of(panel), err) : NULL;
    epd_otp_image_free(image);
    return content;
}
