/* The factory waveforms of a panel, as files. */
#include "base/common.h"
#include "epdlab/diagnostics.h"
#include "otp/read/read.h"
#include "panel/panel.h"

static epd_status check_query(const epd_chip *chip, const epd_otp_query *query, epd_error *err)
{
    const char *name = epd_chip_name(chip->profile->chip);

    if (query->all && query->has_temperature)
        return EPD_FAIL(err, EPD_ERR_INPUT, "ask for one temperature or for all, not both");
    if (epd_otp_read_method_of(chip->controller) != EPD_OTP_READ_RAW)
        return EPD_OK;
    if (!epd_chip_has(chip, EPD_OP_READ_WAVEFORM))
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "this controller has no documented layout for the waveforms in its OTP "
                        "(%s), so they cannot be decoded: import one from a driver instead",
                        name);
    if (query->differential)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "this controller has no differential waveform in its OTP (%s): read the "
                        "full one",
                        name);
    return EPD_OK;
}

static epd_status check_plausible(const epd_otp_content *content, epd_error *err)
{
    const char *name = epd_chip_name(content->layout->chip);
    const epd_finding *finding;

    if (epd_otp_content_is_blank(content))
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "the %s answers, but its OTP is blank: it holds no waveform for any "
                        "temperature, so drive this panel with --lut",
                        name);
    for (size_t i = 0; (finding = epd_findings_at(content->findings, i)); i++) {
        if (finding->severity == EPD_SEVERITY_ERROR)
            return EPD_FAIL(err, EPD_ERR_FAILED,
                            "the OTP is implausible in the %s's %slayout, so no waveform is taken "
                            "from it (at %s, %s): check the controller with `epdlab probe`",
                            name,
                            content->layout->evidence == EPD_EVIDENCE_ASSUMED ? "assumed " : "",
                            finding->place, finding->message);
    }
    return EPD_OK;
}

static epd_status keep_one(epd_panel *panel, const epd_otp_query *query, epd_otp_content *content,
                           epd_error *err)
{
    epd_temperature temperature = {.celsius = query->temperature_c,
                                   .source = EPD_TEMPERATURE_FORCED};
    const epd_otp_bank *bank = &content->banks[content->active];

    if (!query->has_temperature)
        EPD_TRY(epd_panel_working_temperature(panel, &temperature, err));
    content->temperature_c = temperature.celsius;
    content->temperature_source = temperature.source;

    const epd_otp_range *found =
        epd_otp_content_find(content, temperature.celsius, query->differential);
    if (!found)
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "no range of the OTP matches %g C for a %s update: --all reads the ones "
                        "that it has",
                        temperature.celsius, query->differential ? "differential" : "full");

    size_t index = (size_t)(found - bank->ranges);
    for (size_t i = bank->range_count; i-- > 0;) {
        if (i != index)
            epd_otp_content_remove(content, i);
    }
    return EPD_OK;
}

static epd_status keep_differential(epd_otp_content *content, epd_error *err)
{
    const epd_otp_bank *bank = &content->banks[content->active];

    for (size_t i = bank->range_count; i-- > 0;) {
        if (!bank->ranges[i].differential)
            epd_otp_content_remove(content, i);
    }
    if (bank->range_count > 0)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_FAILED,
                    "the OTP has no waveform of its own for display mode 2: read the full one");
}

static const char *method_of(const epd_otp_content *content)
{
    if (content->origin == EPD_OTP_RECOVERED)
        return "by loading it and reading the LUT register";
    return content->layout->evidence == EPD_EVIDENCE_ASSUMED ? "in a layout that is assumed"
                                                             : "in its datasheet's layout";
}

static epd_status pick(epd_panel *panel, const epd_otp_query *query, epd_otp_content *content,
                       epd_error *err)
{
    const epd_otp_range *range;

    EPD_TRY(check_plausible(content, err));
    epd_chip_cite(&panel->chip, EPD_OP_READ_WAVEFORM);
    if (!query->all)
        EPD_TRY(keep_one(panel, query, content, err));
    else if (query->differential)
        EPD_TRY(keep_differential(content, err));
    for (size_t i = 0; (range = epd_otp_content_range(content, i)); i++)
        epd_format(range->waveform->notes, sizeof range->waveform->notes,
                   "Read from the OTP of a %s (bench: %s), %s.", panel->chip.profile->name,
                   panel->chip.bus->name, method_of(content));
    return EPD_OK;
}

epd_otp_content *epd_panel_read_waveforms(epd_panel *panel, const epd_otp_query *query,
                                          epd_error *err)
{
    epd_otp_query asked = query ? *query : (epd_otp_query){0};

    if (check_query(&panel->chip, &asked, err) != EPD_OK)
        return NULL;

    epd_otp_content *content = epd_panel_read_otp_content(panel, err);
    if (!content || pick(panel, &asked, content, err) == EPD_OK)
        return content;
    epd_otp_content_free(content);
    return NULL;
}

static epd_status path_of(const epd_otp_range *range, const char *folder, char path[EPD_PATH_SIZE],
                          epd_error *err)
{
    char name[sizeof range->name + sizeof ".lut"];

    epd_format(name, sizeof name, "%s.lut", range->name);
    return epd_path_join(path, folder, name, err);
}

epd_status epd_otp_content_save_waveforms(const epd_otp_content *content, const char *folder,
                                          epd_file_mode mode, epd_error *err)
{
    const epd_otp_range *range;
    char path[EPD_PATH_SIZE];
    bool plausible = epd_findings_count(content->findings, EPD_SEVERITY_ERROR) == 0;

    if (!plausible || !epd_otp_content_range(content, 0))
        return EPD_FAIL(err, EPD_ERR_FAILED, "the image holds no waveform%s, so none was written",
                        plausible ? "" : " that can be trusted");
    for (size_t i = 0; (range = epd_otp_content_range(content, i)); i++) {
        if (!range->waveform)
            return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                            "the layout of the %s's waveform records is unknown, so there is "
                            "nothing to save but the image",
                            epd_chip_name(content->layout->chip));
        EPD_TRY(path_of(range, folder, path, err));
        if (mode == EPD_FILE_KEEP && epd_file_exists(path))
            return EPD_FAIL(err, EPD_ERR_INPUT,
                            "%s exists, so nothing was written: use another folder, or pass "
                            "--force to replace it",
                            path);
    }
    EPD_TRY(epd_folder_make(folder, err));
    for (size_t i = 0; (range = epd_otp_content_range(content, i)); i++) {
        EPD_TRY(path_of(range, folder, path, err));
        EPD_TRY(epd_wave_save(range->waveform, path, mode, err));
    }
    return EPD_OK;
}
