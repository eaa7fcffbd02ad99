/* Sensing VCOM, and overriding it. */
#include <math.h>

#include "base/json.h"
#include "chip/diagnostics.h"
#include "epdlab/diagnostics.h"
#include "panel/panel.h"
#include "wave/model/model.h"
#include "wave/model/setting.h"

/* Results are rounded to millivolts. */
#define SAME_VOLTS 0.00051

/* Without its rails a controller senses something all the same. */
static epd_status require_high_voltage(epd_chip *chip, epd_error *err)
{
    epd_check check;
    char waiver[EPD_WAIVER_HINT_SIZE];

    if (epd_chip_waives(chip, EPD_OP_HV_READY) ||
        epd_chip_cite(chip, EPD_OP_HV_READY) == EPD_EVIDENCE_NONE)
        return EPD_OK;
    EPD_TRY(chip->driver->diagnostics->hv_ready(chip, &check, err));
    if (check.verdict == EPD_VERDICT_FAIL)
        return EPD_FAIL(err, EPD_ERR_DEVICE, "VCOM cannot be sensed: %s%s", check.detail,
                        epd_waiver_hint(waiver, chip->profile, EPD_OP_HV_READY));
    return EPD_OK;
}

static epd_status sense(epd_panel *panel, const epd_wave *waveform, int seconds, epd_error *err)
{
    epd_chip *chip = &panel->chip;

    if (epd_chip_has(chip, EPD_OP_READ_VCOM))
        EPD_TRY(epd_chip_check_data_line(chip, err));
    if (waveform) {
        epd_wave_sha256(waveform, panel->registers);
        EPD_TRY(epd_chip_write_waveform(chip, waveform, err));
    }
    EPD_TRY(epd_panel_power_on(panel, NULL, err));
    EPD_TRY(require_high_voltage(chip, err));
    return chip->driver->diagnostics->sense_vcom(chip, seconds, err);
}

epd_status epd_panel_sense_into_register(epd_panel *panel, const epd_wave *waveform, int seconds,
                                         epd_error *err)
{
    const epd_wave_options for_panel = {.panel_chip = panel->chip.profile->chip};

    EPD_TRY(epd_chip_check_sense_seconds(&panel->chip, seconds, err));
    if (waveform)
        EPD_TRY(epd_wave_check_chip(epd_wave_chip(waveform), &for_panel, err));
    EPD_TRY(epd_panel_reset(panel, err));
    EPD_TRY(epd_panel_conclude(panel, sense(panel, waveform, seconds, err), err));
    return epd_panel_power_off(panel, NULL, err);
}

static epd_status decode_sensed(const epd_chip *chip, epd_vcom *vcom, epd_error *err)
{
    epd_chip_id id = chip->profile->chip;

    vcom->volts = epd_vcom_decode(id, vcom->code);
    if (isnan(vcom->volts))
        return EPD_FAIL(err, EPD_ERR_FAILED,
                        "the sensed VCOM code 0x%02X is beyond the %s's scale: check that the "
                        "glass is connected, and sense for longer",
                        vcom->code, epd_chip_name(id));
    if (vcom->code == epd_vcom_nearest(id, 0) || vcom->code == epd_vcom_nearest(id, -10))
        epd_console_notice(chip->bus->console,
                           "%g V is the end of the %s's scale, so the glass's VCOM may lie beyond",
                           vcom->volts, epd_chip_name(id));
    return EPD_OK;
}

epd_status epd_panel_sense_vcom(epd_panel *panel, const epd_sense_options *options, epd_vcom *vcom,
                                epd_error *err)
{
    epd_chip *chip = &panel->chip;
    const epd_diagnostics *steps = chip->driver->diagnostics;
    int seconds = options && options->seconds ? options->seconds : steps->sense_seconds;

    *vcom = (epd_vcom){.volts = (double)NAN, .seconds = seconds};
    EPD_TRY(epd_chip_require_reads(
        chip, "a sensed VCOM cannot be seen: take it from the panel's maker", err));
    if (!epd_chip_has(chip, EPD_OP_READ_VCOM))
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "this controller has no command to read VCOM (%s), so the sensed value "
                        "cannot be read back: take it from the panel's label or its maker",
                        epd_chip_name(chip->profile->chip));
    EPD_TRY(epd_panel_sense_into_register(panel, options ? options->waveform : NULL, seconds, err));
    EPD_TRY(epd_panel_conclude(panel, steps->read_vcom(chip, &vcom->code, err), err));
    /* A wire that came off meanwhile would give a code too. */
    EPD_TRY(epd_panel_conclude(panel, epd_chip_check_data_line(chip, err), err));
    EPD_TRY(epd_panel_reset(panel, err));
    vcom->read_back = true;
    vcom->evidence = epd_chip_cite(chip, EPD_OP_SENSE_VCOM);
    return decode_sensed(chip, vcom, err);
}

/* Solomon's sensing may give codes between those that its tables list, and they can be set again.
 */
static epd_status encode(const epd_chip *chip, double volts, epd_vcom *vcom, epd_error *err)
{
    epd_chip_id id = chip->profile->chip;
    epd_status status = epd_vcom_encode(id, volts, &vcom->code, err);

    for (unsigned code = 0; status != EPD_OK && code <= UINT8_MAX; code++) {
        if (!(fabs(epd_vcom_decode(id, (uint8_t)code) - volts) < SAME_VOLTS))
            continue;
        epd_console_notice(chip->bus->console,
                           "the %s's datasheet lists no VCOM of %g V; code 0x%02X is assumed to "
                           "give it, between its neighbours",
                           epd_chip_name(id), volts, code);
        vcom->code = (uint8_t)code;
        vcom->evidence = EPD_EVIDENCE_ASSUMED;
        status = EPD_OK;
    }
    vcom->volts = epd_vcom_decode(id, vcom->code);
    return status;
}

static epd_status write_override(epd_panel *panel, const epd_vcom *vcom, epd_error *err)
{
    epd_chip *chip = &panel->chip;
    uint8_t code;

    EPD_TRY(epd_panel_wake(panel, err));
    EPD_TRY(epd_chip_override_vcom(chip, err));
    if (!vcom->read_back)
        return epd_bus_finish(chip->bus, err);
    EPD_TRY(epd_chip_check_data_line(chip, err));
    EPD_TRY(chip->driver->diagnostics->read_vcom(chip, &code, err));
    if (code == vcom->code)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "VCOM was set to code 0x%02X and reads back as 0x%02X: run `epdlab check`",
                    vcom->code, code);
}

epd_status epd_panel_set_vcom(epd_panel *panel, double volts, bool read_back, epd_vcom *vcom,
                              epd_error *err)
{
    epd_chip *chip = &panel->chip;
    epd_vcom set = {.volts = (double)NAN, .evidence = epd_chip_cite(chip, EPD_OP_SET_VCOM)};
    bool was_overridden = chip->overrides_vcom;

    if (!isnan(volts))
        EPD_TRY(encode(chip, volts, &set, err));
    chip->overrides_vcom = !isnan(volts);
    chip->vcom_code = set.code;
    if (chip->overrides_vcom) {
        set.read_back = read_back && chip->bus->can_read &&
                        chip->driver->diagnostics->reads_vcom_register &&
                        epd_chip_has(chip, EPD_OP_READ_VCOM);
        EPD_TRY(epd_panel_conclude(panel, write_override(panel, &set, err), err));
    } else if (was_overridden) {
        EPD_TRY(epd_panel_reset(panel, err));
    }
    if (vcom)
        *vcom = set;
    return EPD_OK;
}

static bool host_sets_vcom(const epd_chip *chip, const epd_wave *waveform)
{
    const epd_profile *profile = chip->profile;

    for (size_t i = 0; i < profile->setup_count; i++) {
        if (profile->setup[i].opcode == chip->driver->vcom_opcode)
            return true;
    }
    return chip->overrides_vcom ||
           (waveform && (waveform->stated[EPD_SETTING_VCOM] || !isnan(profile->vcom_v)));
}

epd_status epd_panel_check_vcom_is_set(epd_panel *panel, const epd_wave *waveform, epd_error *err)
{
    epd_chip *chip = &panel->chip;
    const epd_diagnostics *steps = chip->driver->diagnostics;
    bool can_read =
        chip->bus->can_read && steps->reads_vcom_register && epd_chip_has(chip, EPD_OP_READ_VCOM);
    uint8_t code = 0, status = 0;
    epd_error unwired;

    if (panel->checked_vcom_is_set || host_sets_vcom(chip, waveform) ||
        (!waveform && !chip->controller->otp_waveforms_lack_vcom))
        return EPD_OK;
    panel->checked_vcom_is_set = true;
    if (can_read)
        EPD_TRY(steps->read_vcom(chip, &code, err));
    if (code != 0)
        return EPD_OK;
    if (!epd_chip_has(chip, EPD_OP_SET_VCOM)) {
        epd_console_notice(chip->bus->console,
                           "neither the waveform nor the profile states a VCOM, so the panel has "
                           "the one in its OTP, if any: put its maker's code in the profile's "
                           "setup, as { 0x%02X, CODE }",
                           chip->driver->vcom_opcode);
        return EPD_OK;
    }
    if (can_read)
        EPD_TRY(chip->driver->read_status(chip, &status, err));
    can_read = can_read && epd_chip_judge_data_line(chip, status, &unwired) == EPD_OK;
    epd_console_notice(chip->bus->console,
                       "neither the waveform nor the profile states a VCOM%s, which gives weak "
                       "contrast and ghosts: pass --vcom VOLTS, from the panel's label%s",
                       can_read ? ", and the OTP has none. The panel is driven without one"
                                : ". Unless the OTP holds one, the panel is driven without it",
                       epd_chip_has(chip, EPD_OP_READ_VCOM) ? " or `epdlab vcom`" : "");
    return EPD_OK;
}

double epd_panel_vcom_in_force(epd_panel *panel, bool from_otp)
{
    epd_chip *chip = &panel->chip;

    if (!chip->overrides_vcom)
        return (double)NAN;

    epd_evidence_level evidence =
        epd_chip_cite(chip, from_otp ? EPD_OP_SET_VCOM_OVER_OTP : EPD_OP_SET_VCOM);
    if (evidence == EPD_EVIDENCE_NONE && !panel->warned_of_vcom) {
        panel->warned_of_vcom = true;
        epd_console_notice(chip->bus->console,
                           "the VCOM that was set does not apply: the %s takes VCOM from OTP with "
                           "the waveform; give a waveform, as --lut full",
                           epd_chip_name(chip->profile->chip));
    }
    if (evidence == EPD_EVIDENCE_NONE || evidence == EPD_EVIDENCE_ASSUMED)
        return (double)NAN;
    return epd_vcom_decode(chip->profile->chip, chip->vcom_code);
}

json_t *epd_vcom_json(const epd_vcom *vcom)
{
    return json_pack("{so so so sb ss}", "volts", epd_json_number(vcom->volts, 3), "code",
                     isnan(vcom->volts) ? json_null() : json_integer(vcom->code), "seconds",
                     vcom->seconds ? json_integer(vcom->seconds) : json_null(), "read_back",
                     vcom->read_back, "evidence", epd_evidence_name(vcom->evidence));
}
