/* Rules about one command's bytes: how many were sent, and what came back. */
#include <string.h>

#include "base/common.h"
#include "capture/check/rules.h"
#include "controllers/solomon/solomon.h"
#include "controllers/ultrachip/ultrachip.h"

/* A register keeps the bytes that were not sent, which is harmless unless that splits the numbers
 * that place the picture. */
static bool misplaces_picture(const epd_step *step)
{
    static const char *const placing[] = {"gates",    "resolution", "partial_window",
                                          "x_window", "y_window",   "y_address"};
    const epd_command *command = step->command;
    bool places = false;
    uint32_t code;

    for (size_t i = 0; i < EPD_COUNT(placing); i++)
        places |= strcmp(command->name, placing[i]) == 0;
    for (size_t i = 0; places && step->count && i < command->field_count; i++) {
        const epd_command_field *field = &command->fields[i];

        if (field->kind != EPD_FIELD_FLAG && field->kind != EPD_FIELD_CHOICE &&
            !epd_field_code(field, step->bytes, step->count, &code))
            return true;
    }
    return false;
}

static void check_count(epd_checker *checker, const epd_step *step, bool cut)
{
    const epd_extent *sent = &step->command->sent;
    const char *chip = epd_chip_name(checker->options.chip);
    size_t count = epd_step_sent(step);

    if (count < sent->least)
        epd_rules_report(checker, RULE_PARAMETER_MISSING,
                         !cut && misplaces_picture(step) ? EPD_SEVERITY_ERROR
                                                         : EPD_SEVERITY_WARNING,
                         step, "has %zu of the %u parameter bytes that the %s needs%s", count,
                         sent->least, chip, cut ? ", unless the capture ends inside it" : "");
    else if (count > EPD_MAX(sent->most, sent->tolerated))
        epd_rules_report(checker, RULE_PARAMETER_EXTRA, EPD_SEVERITY_WARNING, step,
                         "has %zu parameter byte%s where the %s takes %u: check that the driver "
                         "is for this controller, and that D/C falls for each command",
                         count, count == 1 ? "" : "s", chip, sent->most);
}

static bool is_blank(const uint8_t *bytes, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (bytes[i] != bytes[0])
            return false;
    return bytes[0] == 0x00 || bytes[0] == 0xFF;
}

static void report_blank(epd_checker *checker, const epd_step *step, uint8_t value,
                         epd_severity severity, const char *reason)
{
    epd_rules_report(checker, RULE_BLANK_READ, severity, step,
                     "read nothing but 0x%02X, %s: check that the data line is wired for reading "
                     "and that the host releases it, before taking replies as values",
                     value, reason);
}

static void check_reply(epd_checker *checker, const epd_step *step)
{
    size_t start = epd_step_reply_start(step);

    if (start == step->count)
        return;
    if (!is_blank(step->bytes + start, step->count - start)) {
        checker->data_line_works = true;
        return;
    }

    /* An UltraChip's flags can all be clear, but only while it is busy. */
    uint8_t value = step->bytes[start];
    if (epd_opcode_polls(checker->options.chip, step->opcode) &&
        (checker->shadow.solomon || value == 0xFF)) {
        report_blank(checker, step, value, EPD_SEVERITY_WARNING, "which is no possible status");
    } else if (!checker->blank_read.number) {
        checker->blank_read = *step;
        checker->blank_value = value;
    }
}

/* Any other register may really be blank, so only a capture with no better reply is doubted. */
void epd_rules_reads_at_end(epd_checker *checker)
{
    const epd_step *step = &checker->blank_read;
    unsigned sensor = checker->shadow.solomon ? SSD_READ_TEMPERATURE : UC_READ_TEMPERATURE;

    if (!step->number || checker->data_line_works)
        return;
    if (step->opcode == sensor && checker->blank_value == 0x00)
        report_blank(checker, step, 0x00, EPD_SEVERITY_NOTE, "which is 0 C or a dead data line");
    else
        report_blank(checker, step, checker->blank_value, EPD_SEVERITY_WARNING,
                     "and no other read shows that the controller can be heard");
}

/* Hosts tell controllers apart by the reads that go unanswered. */
static bool is_unanswered_probe(const epd_step *step)
{
    for (int chip = EPD_CHIP_UNKNOWN + 1; step->count && chip < EPD_CHIP_END; chip++) {
        const epd_command *command = epd_command_at((epd_chip_id)chip, step->opcode);

        if (command && epd_command_reads(command))
            return is_blank(step->bytes, step->count);
    }
    return false;
}

void epd_rules_bytes(epd_checker *checker, const epd_step *step, bool cut)
{
    if (!step->command) {
        if (!is_unanswered_probe(step))
            epd_rules_report(checker, RULE_UNKNOWN_OPCODE, EPD_SEVERITY_NOTE, step,
                             "is not one that the %s is known to have",
                             epd_chip_name(checker->options.chip));
        return;
    }

    unsigned effects = epd_command_effects(step->command, step->bytes, step->count);
    if (effects & EPD_EFFECT_BURN)
        epd_rules_report(checker, RULE_OTP_BURN, EPD_SEVERITY_NOTE, step,
                         "programs OTP, which cannot be undone, if the programming voltage is on");
    if (!epd_rules_sleep(checker, step, cut) && !step->command->sent.stream)
        check_count(checker, step, cut);
    if (!checker->shadow.asleep)
        check_reply(checker, step);
}
