/* Questions about the OTP part of a descriptor. */
#include "controllers/otp.h"

#include <string.h>

#include "base/common.h"

static bool has_layout(const epd_controller *controller)
{
    return controller->otp && controller->otp->layout.size && controller->otp->layout.range_rule &&
           controller->family->otp;
}

const epd_otp_layout *epd_otp_layout_of(epd_chip_id chip)
{
    const epd_controller *controller = epd_controller_of(chip);

    return has_layout(controller) ? &controller->otp->layout : NULL;
}

epd_otp_read_method epd_otp_read_method_of(const epd_controller *controller)
{
    const epd_controller_otp *otp = controller->otp;

    if (!has_layout(controller) || !controller->family->otp->verify[otp->read.method])
        return EPD_OTP_READ_NONE;
    if (otp->read.method == EPD_OTP_READ_RAW &&
        (!otp->read.dummy || (otp->read.in_program_mode && !otp->program_mode.opcode)))
        return EPD_OTP_READ_NONE;
    if (otp->read.method == EPD_OTP_READ_TIMING && !otp->read.marker_size)
        return EPD_OTP_READ_NONE;
    return otp->read.method;
}

epd_status epd_otp_require_layout(const epd_controller *controller, epd_error *err)
{
    if (has_layout(controller))
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                    "the layout of the %s's OTP is not known, so it cannot be read, built or "
                    "burned: drive this panel with --lut",
                    controller->names[0]);
}

/* NULL if nothing is missing. */
static const char *missing_for_burn(const epd_controller *controller)
{
    if (!has_layout(controller))
        return "OTP layout";

    const epd_otp_operations *operations = controller->family->otp;
    const char *missing =
        operations->program ? operations->missing_for_burn(controller->otp) : "burn sequence";
    if (missing)
        return missing;
    if (!(controller->otp->burn.vpp_v > 0))
        return "programming voltage (VPP)";
    return epd_otp_read_method_of(controller) ? NULL : "sequence to read the OTP";
}

epd_status epd_otp_require_burn(const epd_controller *controller, epd_error *err)
{
    const char *missing = missing_for_burn(controller);

    if (!missing)
        return EPD_OK;
    if (controller->otp && controller->otp->burn.refusal)
        return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                        "the %s cannot be burned, because %s: drive this panel with --lut, or have "
                        "its maker burn it",
                        controller->names[0], controller->otp->burn.refusal);
    return EPD_FAIL(err, EPD_ERR_UNSUPPORTED,
                    "the %s cannot be burned, because its %s is not known: drive this panel with "
                    "--lut, or have its maker burn it",
                    controller->names[0], missing);
}

static bool same_span(epd_otp_span a, epd_otp_span b)
{
    return a.at == b.at && a.size == b.size;
}

static bool same_defaults(const epd_otp_default *a, const epd_otp_default *b)
{
    for (; a && b && a->opcode == b->opcode && a->size == b->size; a++, b++) {
        if (a->size == 0)
            return true;
    }
    return !a && !b;
}

#define SAME(member) (a->member == b->member)
#define SAME_SPAN(member) same_span(a->member, b->member)

static bool same_options(const epd_otp_layout *a, const epd_otp_layout *b)
{
    return SAME(options.size) && SAME(options.user_id_size) && SAME(options.initial_code_size) &&
           SAME_SPAN(options.vcom) && SAME_SPAN(options.display) && SAME_SPAN(options.version) &&
           SAME(options.display_has_modes) && SAME(options.ping_pong_bit) &&
           SAME(options.spare_vcom_bit) && SAME(options.spare_bank_bit) &&
           SAME(options.version_bits);
}

static bool same_layout(const epd_otp_layout *a, const epd_otp_layout *b)
{
    return SAME(size) && SAME(blank) && memcmp(a->keep_out, b->keep_out, sizeof a->keep_out) == 0 &&
           SAME(banks) && SAME(bank_stride) && SAME(bank_rule) && SAME_SPAN(check_code) &&
           SAME_SPAN(version) && SAME_SPAN(user_id) && SAME_SPAN(defaults) &&
           same_defaults(a->default_registers, b->default_registers) && SAME(range_rule) &&
           SAME_SPAN(ranges) && SAME(short_entries) && SAME(falls_back) && SAME(records) &&
           SAME(records_at) && SAME(record_stride) && SAME(header_size) && SAME(header_fields) &&
           SAME(red_header_extra) && SAME_SPAN(border) &&
           (!a->header || memcmp(a->header, b->header, a->header_size * sizeof *a->header) == 0) &&
           same_options(a, b);
}

/* The read counts too: a burn is planned from it. */
static bool same_sequences(const epd_controller_otp *a, const epd_controller_otp *b)
{
    return SAME(program_mode.opcode) && SAME(program_mode.size) && SAME(program_mode.parameter) &&
           SAME(read.method) && SAME(read.dummy) && SAME(read.in_program_mode) &&
           SAME(read.marker_size) && SAME(read.marker_frames_at) && SAME(burn.vpp_v) &&
           SAME(burn.row_bytes) && SAME(burn.rows);
}

bool epd_otp_descriptors_agree(const epd_controller *a, const epd_controller *b)
{
    return !missing_for_burn(a) && !missing_for_burn(b) && SAME(family->otp) &&
           same_layout(&a->otp->layout, &b->otp->layout) && same_sequences(a->otp, b->otp);
}

bool epd_otp_burns_agree(epd_chip_id a, epd_chip_id b)
{
    return epd_otp_descriptors_agree(epd_controller_of(a), epd_controller_of(b));
}

size_t epd_otp_entry_size(const epd_otp_layout *layout)
{
    return layout->short_entries ? EPD_OTP_SHORT_ENTRY_SIZE : EPD_OTP_ENTRY_SIZE;
}

bool epd_otp_is_kept_out(const epd_otp_layout *layout, size_t address)
{
    for (size_t i = 0; i < EPD_OTP_MAX_KEEP_OUT; i++) {
        const epd_otp_span *span = &layout->keep_out[i];

        if (address >= span->at && address - span->at < span->size)
            return true;
    }
    return false;
}

size_t epd_otp_display_size(const epd_otp_layout *layout)
{
    if (layout->options.version_bits)
        return 1;
    /* The reply to 0x2D is this register with the VCOM after its first byte. */
    return layout->options.size ? layout->options.size - 1U : 0;
}

size_t epd_otp_user_id_size(const epd_otp_layout *layout)
{
    return EPD_MAX(layout->user_id.size, layout->options.user_id_size);
}
