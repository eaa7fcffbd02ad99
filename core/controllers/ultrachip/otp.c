/* OTP on UltraChip's controllers: the read, the burn and the verification, all byte for byte. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "controllers/ultrachip/ultrachip.h"
#include "otp/burn/program.h"
#include "otp/read/read.h"

#define REREADS 2

static epd_status enter_program_mode(epd_chip *chip, epd_error *err)
{
    const epd_controller_otp *otp = chip->controller->otp;

    return epd_spi_write(chip->bus, otp->program_mode.opcode, &otp->program_mode.parameter,
                         otp->program_mode.size, err);
}

static epd_status read_once(epd_chip *chip, uint8_t *reply, size_t size, epd_error *err)
{
    EPD_TRY(epd_chip_restart(chip, err));
    EPD_TRY(epd_chip_check_data_line(chip, err));
    if (chip->controller->otp->read.in_program_mode)
        EPD_TRY(enter_program_mode(chip, err));
    return epd_spi_read(chip->bus, UC_READ_OTP, reply, size, err);
}

static epd_status read_raw(epd_chip *chip, epd_otp_image *image, epd_error *err)
{
    uint8_t first[1 + EPD_OTP_MAX_SIZE], second[sizeof first];
    size_t dummy = chip->controller->otp->read.dummy == EPD_OTP_DUMMY_BYTE;
    size_t size = image->layout->size;

    EPD_TRY(read_once(chip, first, dummy + size, err));
    EPD_TRY(read_once(chip, second, dummy + size, err));
    /* A stray clock edge spoils one read. Two in a row must still agree. */
    for (int i = 0; i < REREADS && memcmp(first + dummy, second + dummy, size) != 0; i++) {
        memcpy(first, second, dummy + size);
        EPD_TRY(read_once(chip, second, dummy + size, err));
    }
    /* An open line reads as a blank chip does, so it is checked on both sides of the reads. */
    EPD_TRY(epd_chip_restart(chip, err));
    EPD_TRY(epd_chip_check_data_line(chip, err));
    for (size_t i = 0; i < size; i++) {
        char what[32];

        if (first[dummy + i] == second[dummy + i])
            continue;
        epd_format(what, sizeof what, "OTP address 0x%03zX", i);
        return epd_otp_fail_reads_differ(what, err);
    }
    image->origin = EPD_OTP_RAW;
    epd_otp_image_put(image, 0, first + dummy, size);
    return EPD_OK;
}

/* The burn follows the flow chart (UC8151C page 25, UC8151D and UC8175 page 27): program mode, the
 * image, the burn command, a read-back, and round again if cells are missing. */

/* The flow chart sets no limit. */
#define ATTEMPTS 2

/* While one bank works, the check codes change last, once the other bank is complete. */
typedef enum {
    PASS_CONTENT,
    PASS_CHECK_CODE,
    PASS_DISABLE_BANK,
    PASSES,
} pass;

typedef struct {
    epd_chip *chip;
    epd_vpp *vpp;
    const epd_otp_image *wanted;
    epd_otp_image held;
    bool has_working_bank;
    uint8_t staged[EPD_OTP_MAX_SIZE];
} burner;

static bool is_check_code(const epd_otp_layout *layout, size_t address)
{
    return layout->banks > 1 && address % layout->bank_stride == layout->check_code.at;
}

static pass pass_of(const burner *b, size_t address)
{
    if (!b->has_working_bank || !is_check_code(b->held.layout, address))
        return PASS_CONTENT;
    return b->wanted->bytes[address] == EPD_OTP_CHECK_CODE ? PASS_CHECK_CODE : PASS_DISABLE_BANK;
}

static void stage(burner *b, pass which)
{
    const epd_otp_layout *layout = b->held.layout;

    for (size_t i = 0; i < layout->size; i++) {
        bool sent =
            b->wanted->known[i] && !epd_otp_is_kept_out(layout, i) && pass_of(b, i) == which;

        b->staged[i] = sent ? b->wanted->bytes[i] : layout->blank;
    }
}

static size_t bytes_missing(const burner *b)
{
    size_t count = 0;

    for (size_t i = 0; i < b->held.layout->size; i++)
        count += (b->held.bytes[i] & ~b->staged[i]) != 0;
    return count;
}

static epd_status send_image(burner *b, epd_error *err)
{
    EPD_TRY(epd_chip_restart(b->chip, err));
    EPD_TRY(enter_program_mode(b->chip, err));
    return epd_spi_write(b->chip->bus, UC_WRITE_PLANE_1, b->staged, b->held.layout->size, err);
}

/* Where the CRC's form is waived, the same CRC twice still rules out a fault by chance. */
static epd_status send_checked_image(burner *b, epd_error *err)
{
    char waiver[EPD_WAIVER_HINT_SIZE] = "";
    unsigned crc = 0;

    for (int i = 0; i < EPD_OTP_STAGINGS; i++) {
        unsigned before = crc;

        EPD_TRY(send_image(b, err));
        if (!epd_chip_has(b->chip, EPD_OP_RAM))
            return EPD_OK;
        EPD_TRY(epd_ultrachip_read_crc(b->chip, &crc, err));
        if (epd_ultrachip_is_crc_of(crc, b->staged, b->held.layout->size, 1))
            return EPD_OK;
        if (i == 0 || crc != before)
            continue;
        if (epd_chip_waives(b->chip, EPD_OP_RAM))
            return EPD_OK;
        epd_waiver_hint(waiver, b->chip->profile, EPD_OP_RAM);
    }
    return EPD_FAIL(err, EPD_ERR_DEVICE,
                    "the controller's CRC (0x%04X) is not that of the staged image, so it was not "
                    "burned: shorten the wires, or lower the station's max_clock_hz%s",
                    crc, waiver);
}

static epd_status attempt(burner *b, epd_error *err)
{
    EPD_TRY(send_checked_image(b, err));
    EPD_TRY(epd_vpp_burn(b->chip, b->vpp, UC_PROGRAM, "burning the image", false, err));
    return read_raw(b->chip, &b->held, err);
}

/* If no cell took, VPP is missing and another attempt is of no use. */
static epd_status run_pass(burner *b, epd_error *err)
{
    size_t before = SIZE_MAX, missing = bytes_missing(b);

    for (int i = 0; i < ATTEMPTS && missing > 0 && missing < before; i++) {
        EPD_TRY(attempt(b, err));
        before = missing;
        missing = bytes_missing(b);
    }
    return EPD_OK;
}

static epd_status run_passes(burner *b, epd_error *err)
{
    const epd_otp_layout *layout = b->held.layout;

    EPD_TRY(read_raw(b->chip, &b->held, err));
    for (size_t i = 0; i < layout->size; i++)
        b->has_working_bank |= is_check_code(layout, i) && b->held.bytes[i] == EPD_OTP_CHECK_CODE;
    for (pass which = PASS_CONTENT; which < PASSES; which++) {
        stage(b, which);
        EPD_TRY(run_pass(b, err));
        if (bytes_missing(b) == 0)
            continue;
        if (b->has_working_bank && which == PASS_CONTENT)
            epd_console_notice(b->chip->bus->console,
                               "not every cell took, so no check code was changed: the controller "
                               "keeps to the bank that it used");
        break;
    }
    return EPD_OK;
}

static epd_status program(epd_chip *chip, const epd_otp_step *step, epd_vpp *vpp, int *vcom_code,
                          epd_error *err)
{
    *vcom_code = -1;
    if (step->kind != EPD_STEP_WAVEFORMS)
        return EPD_FAIL(err, EPD_ERR_FAILED, "the %s has no way to burn %s",
                        chip->controller->names[0], epd_otp_step_name(step->kind));

    burner *b = epd_alloc(1, sizeof *b, err);
    if (!b)
        return err->status;
    b->chip = chip;
    b->vpp = vpp;
    b->wanted = step->image;
    b->held.layout = step->image->layout;

    epd_status status = run_passes(b, err);
    free(b);
    return status;
}

static const char *missing_for_burn(const epd_controller_otp *otp)
{
    /* A blank value that was left out is 0, which would burn every cell that an image skips. */
    if (otp->layout.blank != 0xFF || !otp->layout.check_code.size)
        return "OTP layout (the blank value or the check code)";
    return otp->program_mode.opcode ? NULL : "burn sequence (the program-mode command)";
}

static size_t bank_size(const epd_otp_layout *layout)
{
    return layout->banks > 1 ? layout->bank_stride : layout->size;
}

/* -1 if it has none to use. */
static int bank_in_use(const epd_otp_image *image)
{
    const epd_otp_layout *layout = image->layout;
    int found = -1;

    for (int bank = 0; bank < layout->banks; bank++) {
        if (image->bytes[(size_t)bank * layout->bank_stride + layout->check_code.at] ==
                EPD_OTP_CHECK_CODE &&
            (found < 0 || layout->bank_rule == EPD_BANK_LAST_VALID))
            found = bank;
    }
    return found;
}

static void compare_bank(epd_otp_verification *v, const epd_otp_image *held, size_t bank)
{
    const epd_otp_image *wanted = &v->wanted;
    size_t base = bank * wanted->layout->bank_stride, size = bank_size(wanted->layout),
           compared = 0;

    /* An image that has no more of a bank than a spoiled check code says nothing of the rest. */
    if (epd_otp_image_is_blank(wanted, base + 1, size - 1)) {
        epd_verify_note(v, v->not_checked, "bank %zu, which the image does not fill", bank);
        if (epd_otp_image_is_blank(wanted, base, 1))
            return;
        size = 1;
    }
    for (size_t at = base; at < base + size; at++) {
        if (!wanted->known[at] || epd_otp_is_kept_out(wanted->layout, at))
            continue;
        epd_verify_byte(v, "the byte", (long)at, wanted->bytes[at], held->bytes[at]);
        compared++;
    }
    if (compared > 0)
        epd_verify_note(v, v->checked, "%zu of the %zu bytes of bank %zu", compared,
                        bank_size(wanted->layout), bank);
    if (compared < size)
        epd_verify_note(v, v->not_checked,
                        "%zu bytes of bank %zu that are the maker's, or not in the image",
                        size - compared, bank);
}

static epd_status verify(epd_panel *panel, epd_otp_verification *v, epd_error *err)
{
    const epd_otp_layout *layout = v->wanted.layout;
    epd_otp_image *held = epd_panel_read_otp(panel, err);

    if (!held)
        return err->status;
    if (epd_otp_image_is_blank(held, 0, layout->size))
        epd_verify_differ(v, "the OTP is blank");

    int wanted = bank_in_use(&v->wanted), used = bank_in_use(held);
    if (wanted >= 0 && used >= 0 && wanted != used)
        epd_verify_differ(v, "the controller uses bank %d, and the image is for bank %d", used,
                          wanted);
    for (size_t bank = 0; bank < layout->banks; bank++)
        compare_bank(v, held, bank);
    epd_otp_image_free(held);
    return EPD_OK;
}

static epd_status check_record(epd_otp_content *content, const epd_wave *wave, epd_severity worst,
                               const char *place, epd_error *err)
{
    if (isnan(epd_wave_setting(wave, EPD_SETTING_FRAME_RATE)))
        EPD_TRY(epd_otp_content_report(content, worst, "unlisted-frame-rate", place,
                                       "the frame rate's code is not in the datasheet", err));
    if (wave->codes[EPD_SETTING_SOURCE_HIGH] == wave->codes[EPD_SETTING_SOURCE_LOW])
        return EPD_OK;
    return epd_otp_content_report(content, EPD_SEVERITY_WARNING, "unequal-rails", place,
                                  "VDH and VDL differ, as in no known factory waveform", err);
}

const epd_otp_operations epd_ultrachip_otp = {
    .read_raw = read_raw,
    .verify = {[EPD_OTP_READ_RAW] = verify},
    .check_record = check_record,
    .missing_for_burn = missing_for_burn,
    .program = program,
};
