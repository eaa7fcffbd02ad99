/* Solomon's sequences: sections 9.2 and 9.3 of the IL3895 and IL3897 datasheets. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/common.h"
#include "chip/diagnostics.h"
#include "controllers/solomon/otp.h"
#include "otp/burn/program.h"
#include "wave/model/setting.h"

typedef struct {
    epd_chip *chip;
    epd_vpp *vpp;
    epd_error *err;
    /* What the last reset loaded from OTP; zero where that cannot be read. */
    epd_otp_field options, user_id;
    uint8_t vcom_code;
} burner;

static const epd_otp_layout *layout_of(const burner *b)
{
    return &b->chip->controller->otp->layout;
}

static bool is_readable(const burner *b)
{
    return layout_of(b)->options.size > 0;
}

static epd_status read_registers(burner *b)
{
    const epd_otp_layout *layout = layout_of(b);
    epd_otp_field reply = {0};

    b->options = (epd_otp_field){.size = 1};
    if (!is_readable(b))
        return EPD_OK;
    EPD_TRY(
        epd_solomon_read_field(b->chip, SSD_READ_OPTIONS, layout->options.size, &reply, b->err));
    EPD_TRY(epd_solomon_read_field(b->chip, SSD_READ_USER_ID, layout->options.user_id_size,
                                   &b->user_id, b->err));
    b->options = epd_solomon_options_of(&reply);
    b->vcom_code = reply.bytes[1];
    return EPD_OK;
}

/* Resets the controller with VPP off, and notes what it holds. */
static epd_status reset_and_read(burner *b)
{
    EPD_TRY(epd_chip_restart(b->chip, b->err));
    EPD_TRY(read_registers(b));
    /* An open line reads as all ones, which would then be burned. */
    return is_readable(b) ? epd_chip_check_data_line(b->chip, b->err) : EPD_OK;
}

/* The start of each flow chart: VPP on, a reset, and the clock on. `name` is for messages. */
static epd_status begin(burner *b, const char *name)
{
    EPD_TRY(epd_vpp_raise(b->chip, b->vpp, name, b->err));
    EPD_TRY(epd_chip_restart(b->chip, b->err));
    return epd_solomon_run_stages(b->chip, SSD_STAGE_CLOCK_ON, "starting the clock (0x20)", b->err);
}

/* One burn command, after which VPP is off unless `more_follows`. */
static epd_status burn(burner *b, uint8_t opcode, const char *name, bool more_follows)
{
    if (b->vpp->source != EPD_VPP_INTERNAL)
        return epd_vpp_burn(b->chip, b->vpp, opcode, name, more_follows, b->err);

    b->chip->powered = true;
    EPD_TRY(epd_solomon_run_stages(b->chip, SSD_STAGE_ANALOG_ON, "power on (0x20)", b->err));
    EPD_TRY(epd_vpp_burn(b->chip, b->vpp, opcode, name, false, b->err));
    EPD_TRY(epd_solomon_run_stages(b->chip, SSD_STAGE_ANALOG_OFF, "power off (0x20)", b->err));
    b->chip->powered = false;
    return EPD_OK;
}

static epd_status add_bits(const burner *b, const char *what, const epd_otp_field *bits,
                           epd_otp_field *field)
{
    if (bits->size > field->size)
        return EPD_FAIL(b->err, EPD_ERR_INPUT, "the %s takes %u bytes of %s, not %u",
                        epd_chip_name(b->chip->profile->chip), field->size, what, bits->size);
    for (size_t i = 0; i < bits->size; i++)
        field->bytes[i] |= bits->bytes[i];
    return EPD_OK;
}

static bool is_either(const epd_otp_field *read, const epd_otp_field *a, const epd_otp_field *b)
{
    return memcmp(read->bytes, a->bytes, read->size) == 0 ||
           memcmp(read->bytes, b->bytes, read->size) == 0;
}

/* The reads are named as reads of OTP, so they may show the old values or the written ones. */
static epd_status check_options(const burner *written, const burner *old)
{
    burner read = *old;

    EPD_TRY(read_registers(&read));
    if (is_either(&read.options, &written->options, &old->options) &&
        is_either(&read.user_id, &written->user_id, &old->user_id))
        return EPD_OK;
    return EPD_FAIL(old->err, EPD_ERR_DEVICE,
                    "the options (0x37, 0x38) do not read back as they were written, so they were "
                    "not burned: shorten the wires, or lower the station's max_clock_hz");
}

/* The flow charts lack 0x38, so it is sent only for a user ID that is asked for. */
static epd_status burn_options(burner *b, const epd_otp_field *options,
                               const epd_otp_field *user_id, bool more_follows)
{
    const burner old = *b;
    epd_bus *bus = b->chip->bus;

    EPD_TRY(add_bits(b, "display options", options, &b->options));
    EPD_TRY(add_bits(b, "user ID", user_id, &b->user_id));
    EPD_TRY(epd_spi_write(bus, SSD_WRITE_OPTIONS, b->options.bytes, b->options.size, b->err));
    if (user_id->size > 0)
        EPD_TRY(epd_spi_write(bus, SSD_WRITE_USER_ID, b->user_id.bytes, b->user_id.size, b->err));
    if (is_readable(b))
        EPD_TRY(check_options(b, &old));
    return burn(b, SSD_PROGRAM_OPTIONS, "burning the options", more_follows);
}

/* Burns what the OTP holds, with these bits added to the first parameter of 0x37. */
static epd_status burn_selection(burner *b, uint8_t bits, bool more_follows)
{
    return burn_options(b, &(epd_otp_field){1, {bits}}, &(epd_otp_field){0}, more_follows);
}

/* `ram` has room for a plane, and then for its echo. After a reset, 0x27 reads the plane that 0x24
 * writes. */
static epd_status stage(const burner *b, uint8_t *ram, size_t size)
{
    uint8_t *echo = ram + size;
    size_t at = 0;

    for (int i = 0; i < EPD_OTP_STAGINGS; i++) {
        EPD_TRY(epd_spi_write(b->chip->bus, SSD_WRITE_NEW_PLANE, ram, size, b->err));
        EPD_TRY(epd_solomon_rewind(b->chip, b->err));
        if (!epd_chip_has(b->chip, EPD_OP_RAM))
            return EPD_OK;
        EPD_TRY(epd_spi_read(b->chip->bus, SSD_READ_PLANE, echo, 1 + size, b->err));
        EPD_TRY(epd_solomon_rewind(b->chip, b->err));
        for (at = 0; at < size && echo[1 + at] == ram[at];)
            at++;
        if (at == size)
            return EPD_OK;
    }
    return EPD_FAIL(b->err, EPD_ERR_DEVICE,
                    "byte 0x%03zX of the staged image reads back from RAM as 0x%02X, not 0x%02X, "
                    "so it was not burned: shorten the wires, or lower the station's max_clock_hz",
                    at, echo[1 + at], ram[at]);
}

static epd_status stage_and_burn(burner *b, bool spare, uint8_t *ram, size_t size)
{
    static const char name[] = "burning the waveforms";

    EPD_TRY(begin(b, name));
    EPD_TRY(epd_solomon_address_panel(b->chip, b->err));
    EPD_TRY(epd_solomon_rewind(b->chip, b->err));
    if (layout_of(b)->banks > 1)
        EPD_TRY(burn_selection(b, spare ? layout_of(b)->options.spare_bank_bit : 0, true));
    EPD_TRY(stage(b, ram, size));
    return burn(b, SSD_PROGRAM_WAVEFORMS, name, false);
}

/* The window is the descriptor's, whatever the size of the glass. All of it is written, so that
 * nothing left there is burned if the controller takes more than the image. */
static epd_status burn_waveforms(burner *b, const epd_otp_step *step)
{
    const epd_otp_layout *layout = layout_of(b);
    const epd_profile *glass = b->chip->profile;
    size_t base = step->spare ? layout->bank_stride : 0;
    size_t bank_size = (size_t)layout->ranges.at + layout->ranges.size;
    epd_profile whole = *glass;

    if (epd_otp_image_is_blank(step->image, base, bank_size))
        return EPD_FAIL(b->err, EPD_ERR_INPUT, "the image has nothing in its %s bank to burn",
                        step->spare ? "spare" : "first");
    whole.first_source = 0;
    whole.width = 8U * b->chip->controller->otp->burn.row_bytes;
    whole.height = b->chip->controller->otp->burn.rows;

    size_t size = epd_profile_stride(&whole) * whole.height;
    uint8_t *ram = epd_alloc(2 * size + 1, 1, b->err);
    if (!ram)
        return b->err->status;
    for (size_t i = 0; i < size; i++)
        ram[i] = i < bank_size && step->image->known[base + i] ? step->image->bytes[base + i]
                                                               : layout->blank;
    b->chip->profile = &whole;
    epd_status status = stage_and_burn(b, step->spare, ram, size);
    b->chip->profile = glass;
    free(ram);
    return status;
}

static epd_status burn_initial_code(burner *b, const epd_otp_field *code)
{
    epd_otp_field echo;

    if (code->size != layout_of(b)->options.initial_code_size)
        return EPD_FAIL(b->err, EPD_ERR_INPUT, "an initial code has %d bytes, not %u",
                        layout_of(b)->options.initial_code_size, code->size);
    EPD_TRY(begin(b, "burning the initial code"));
    EPD_TRY(epd_spi_write(b->chip->bus, SSD_WRITE_INITIAL_CODE, code->bytes, code->size, b->err));
    EPD_TRY(epd_solomon_read_field(b->chip, SSD_READ_INITIAL_CODE, code->size, &echo, b->err));
    if (memcmp(echo.bytes, code->bytes, code->size) != 0)
        return EPD_FAIL(
            b->err, EPD_ERR_DEVICE,
            "the initial code does not read back (0x0A) as it was written (0x09), so it "
            "was not burned: run `epdlab probe`");
    return burn(b, SSD_PROGRAM_INITIAL_CODE, "burning the initial code", false);
}

/* The VCOM sequence: the selection, sensing with VPP off, and the burn. */

static bool uses_spare_vcom(const burner *b)
{
    return b->options.bytes[0] & layout_of(b)->options.spare_vcom_bit;
}

static epd_status select_cell(burner *b, bool spare)
{
    EPD_TRY(begin(b, "selecting the VCOM cell"));
    return burn_selection(b, spare ? layout_of(b)->options.spare_vcom_bit : 0, false);
}

/* If the spare had not taken, the burn would land on the VCOM that is in use. */
static epd_status switch_to_spare(burner *b)
{
    EPD_TRY(select_cell(b, true));
    EPD_TRY(reset_and_read(b));
    if (uses_spare_vcom(b))
        return EPD_OK;
    return EPD_FAIL(b->err, EPD_ERR_FAILED,
                    "the selection of the spare VCOM did not take, so no VCOM was burned: check "
                    "that VPP reaches the panel");
}

/* The flow chart wants sensing to run with the settings of the application. */
static epd_status write_production_values(const burner *b, const epd_wave *waveform)
{
    const epd_profile *production = b->chip->profile;

    EPD_TRY(b->chip->driver->set_size(b->chip, b->err));
    for (size_t i = 0; i < production->setup_count; i++) {
        const epd_setup_command *command = &production->setup[i];

        if (command->opcode != SSD_WRITE_OPTIONS)
            EPD_TRY(epd_spi_write(b->chip->bus, command->opcode, command->bytes, command->count,
                                  b->err));
    }
    return epd_chip_write_waveform(b->chip, waveform, b->err);
}

static epd_status sense(const burner *b, int seconds)
{
    epd_chip *chip = b->chip;

    chip->powered = true;
    EPD_TRY(epd_solomon_run_stages(chip, SSD_STAGE_ANALOG_ON, "power on (0x20)", b->err));
    EPD_TRY(chip->driver->diagnostics->sense_vcom(chip, seconds, b->err));
    EPD_TRY(epd_solomon_run_stages(chip, SSD_STAGE_ANALOG_OFF, "power off (0x20)", b->err));
    chip->powered = false;
    return EPD_OK;
}

static epd_status check_bits(const burner *b, uint8_t code)
{
    if (!(b->vcom_code & ~code))
        return EPD_OK;
    return EPD_FAIL(
        b->err, EPD_ERR_FAILED,
        "VCOM code 0x%02X cannot be burned over 0x%02X, because no bit can be cleared: %s", code,
        b->vcom_code, uses_spare_vcom(b) ? "the spare is used up too" : "burn the spare VCOM");
}

/* The register holds what will be burned. */
static epd_status check_register(const burner *b, const epd_otp_step *step, uint8_t *code)
{
    epd_chip_id id = b->chip->profile->chip;

    EPD_TRY(b->chip->driver->diagnostics->read_vcom(b->chip, code, b->err));
    EPD_TRY(epd_chip_check_data_line(b->chip, b->err));
    if (!step->sense && *code != step->vcom_code)
        return EPD_FAIL(
            b->err, EPD_ERR_DEVICE,
            "VCOM code 0x%02X reads back as 0x%02X, so it was not burned: run `epdlab check`",
            step->vcom_code, *code);
    if (step->sense && (isnan(epd_vcom_decode(id, *code)) || *code == epd_vcom_nearest(id, 0) ||
                        *code == epd_vcom_nearest(id, -10)))
        return EPD_FAIL(
            b->err, EPD_ERR_FAILED,
            "the sensed VCOM code 0x%02X is at or beyond the end of the scale, so it was not "
            "burned: check that the glass is connected, and sense for longer",
            *code);
    return check_bits(b, *code);
}

static epd_status run_vcom(burner *b, const epd_otp_step *step, int *burned)
{
    bool readable = is_readable(b);
    uint8_t code = step->vcom_code;

    if (readable && step->spare && !uses_spare_vcom(b))
        EPD_TRY(switch_to_spare(b));
    if (!step->sense)
        EPD_TRY(check_bits(b, code));
    EPD_TRY(select_cell(b, step->spare));
    if (step->sense) {
        EPD_TRY(write_production_values(b, step->waveform));
        EPD_TRY(sense(b, step->seconds));
    } else {
        EPD_TRY(EPD_SPI_WRITE(b->chip->bus, b->err, SSD_VCOM, code));
    }
    if (readable)
        EPD_TRY(check_register(b, step, &code));
    *burned = readable || !step->sense ? code : -1;
    return burn(b, SSD_PROGRAM_VCOM, "burning VCOM", false);
}

static epd_status burn_vcom(burner *b, const epd_otp_step *step, int *code)
{
    const epd_profile *production = b->chip->profile;
    const epd_wave_options for_panel = {.panel_chip = production->chip};
    epd_otp_step whole = *step;
    epd_wave *starter = NULL;

    if (!step->sense)
        return run_vcom(b, step, code);
    if (step->seconds == 0)
        whole.seconds = b->chip->driver->diagnostics->sense_seconds;
    EPD_TRY(epd_chip_check_sense_seconds(b->chip, whole.seconds, b->err));
    if (step->waveform) {
        EPD_TRY(epd_wave_check_chip(epd_wave_chip(step->waveform), &for_panel, b->err));
    } else {
        /* The datasheets require a whole LUT for sensing. */
        starter = epd_profile_load_wave(production, "full", NULL, b->chip->bus->console, b->err);
        if (!starter)
            return b->err->status;
        whole.waveform = starter;
    }

    epd_status status = run_vcom(b, &whole, code);
    epd_wave_free(starter);
    return status;
}

static epd_status program(epd_chip *chip, const epd_otp_step *step, epd_vpp *vpp, int *vcom_code,
                          epd_error *err)
{
    burner b = {chip, vpp, err};

    EPD_TRY(reset_and_read(&b));
    if (step->kind == EPD_STEP_WAVEFORMS) {
        EPD_TRY(burn_waveforms(&b, step));
    } else if (step->kind == EPD_STEP_VCOM) {
        EPD_TRY(burn_vcom(&b, step, vcom_code));
    } else if (step->kind == EPD_STEP_INITIAL_CODE) {
        EPD_TRY(burn_initial_code(&b, &step->initial_code));
    } else if (step->kind == EPD_STEP_SPARE_BANK) {
        EPD_TRY(begin(&b, "selecting the spare bank"));
        EPD_TRY(burn_selection(&b, layout_of(&b)->options.spare_bank_bit, false));
    } else {
        EPD_TRY(begin(&b, "burning the options"));
        EPD_TRY(burn_options(&b, &step->options, &step->user_id, false));
    }
    return epd_solomon_run_stages(chip, SSD_STAGE_CLOCK_OFF, "stopping the clock (0x20)", err);
}

static const char *missing_for_burn(const epd_controller_otp *otp)
{
    const epd_otp_layout *layout = &otp->layout;

    if ((size_t)otp->burn.row_bytes * otp->burn.rows <
        (size_t)layout->ranges.at + layout->ranges.size)
        return "burn sequence (the RAM window for the image)";
    if (!layout->options.spare_vcom_bit || (layout->banks > 1 && !layout->options.spare_bank_bit))
        return "burn sequence (the bits that select a spare)";
    return NULL;
}

static const epd_vpp_command internal_vpp = {.opcode = 0x39, .on = 0x03, .off = 0x00};

const epd_otp_operations epd_solomon_otp = {
    .recover = epd_solomon_recover,
    .read_initial_code = epd_solomon_read_initial_code,
    .time_refresh = epd_solomon_time_refresh,
    .verify = {[EPD_OTP_READ_TABLES] = epd_solomon_verify_tables,
               [EPD_OTP_READ_TIMING] = epd_solomon_verify_timing},
    .internal_vpp = &internal_vpp,
    .missing_for_burn = missing_for_burn,
    .program = program,
};
