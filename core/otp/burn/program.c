/* One step of a burn: its evidence, and the resets around the family's sequence. */
#include "otp/burn/program.h"

#include "panel/panel.h"

const char *epd_otp_step_name(epd_otp_step_kind kind)
{
    static const char *const names[] = {"waveforms", "options", "vcom", "initial_code",
                                        "spare_bank"};

    return names[kind];
}

static bool uses_spare_bank(const epd_otp_step *step)
{
    const epd_otp_image *image = step->image;

    if (step->spare || !image || !image->layout->check_code.size || image->layout->banks < 2)
        return step->spare;
    return !epd_otp_image_is_blank(image, image->layout->bank_stride, image->layout->bank_stride);
}

const epd_evidence *epd_otp_step_evidence(epd_chip_id chip, const epd_otp_step *step)
{
    switch (step->kind) {
    case EPD_STEP_WAVEFORMS:
        return epd_evidence_of(chip, uses_spare_bank(step) ? EPD_OP_BURN_SPARE_BANK
                                                           : EPD_OP_BURN_WAVEFORMS);
    case EPD_STEP_SPARE_BANK:
        return epd_evidence_of(chip, EPD_OP_BURN_SPARE_BANK);
    case EPD_STEP_OPTIONS:
        return epd_evidence_of(chip, EPD_OP_BURN_OPTIONS);
    case EPD_STEP_VCOM:
        return epd_evidence_of(chip, step->sense ? EPD_OP_BURN_SENSED_VCOM : EPD_OP_BURN_VCOM);
    default:
        return epd_evidence_of(chip, EPD_OP_BURN_INITIAL_CODE);
    }
}

static epd_status check_step(epd_chip_id chip, const epd_otp_step *step, epd_error *err)
{
    if (epd_otp_step_evidence(chip, step)->level == EPD_EVIDENCE_NONE)
        return EPD_FAIL(err, EPD_ERR_FAILED, "the %s has no way to burn %s%s", epd_chip_name(chip),
                        step->spare ? "spare " : "", epd_otp_step_name(step->kind));
    return step->kind == EPD_STEP_WAVEFORMS ? epd_otp_image_check_chip(step->image, chip, err)
                                            : EPD_OK;
}

epd_status epd_otp_program(epd_panel *panel, const epd_otp_step *step, epd_vpp *vpp, int *vcom_code,
                           epd_error *err)
{
    const epd_profile *profile = panel->chip.profile;
    int ignored = -1, *code = vcom_code ? vcom_code : &ignored;

    *code = -1;
    EPD_TRY(epd_otp_require_burn(panel->chip.controller, err));
    EPD_TRY(check_step(profile->chip, step, err));
    EPD_TRY(epd_panel_power_off(panel, NULL, err));

    /* The user's VCOM must not reach a register that is burned. */
    epd_chip chip = epd_chip_attach(panel->chip.bus, profile);
    bool was_careful = chip.bus->careful;
    chip.waived = panel->chip.waived;
    chip.bus->careful = true;
    epd_status status = chip.controller->family->otp->program(&chip, step, vpp, code, err);
    status = epd_vpp_finish(&chip, vpp, status, err);
    chip.bus->careful = was_careful;
    panel->chip.powered = chip.powered;
    EPD_TRY(epd_panel_conclude(panel, status, err));
    return epd_panel_reset(panel, err);
}
