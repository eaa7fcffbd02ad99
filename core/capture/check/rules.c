/* The rules about commands. Those about RAM are in ram_rules.c. */
#include "capture/check/rules.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "base/common.h"
#include "chip/driver.h"
#include "epdlab/text.h"
#include "wave/model/codec.h"

static const char *const rule_names[RULE_END] = {
    [RULE_PARAMETER_MISSING] = "parameter-missing",
    [RULE_PARAMETER_EXTRA] = "parameter-extra",
    [RULE_SLEEP_CHECK_CODE] = "sleep-without-check-code",
    [RULE_LUT_NOT_SELECTED] = "lut-not-selected",
    [RULE_LUT_REPLACED] = "lut-replaced",
    [RULE_NO_LUT] = "no-lut",
    [RULE_TEMPERATURE_UNSET] = "temperature-unset",
    [RULE_FRAME_RATE_OVERWRITTEN] = "frame-rate-overwritten",
    [RULE_OLD_PLANE_UNWRITTEN] = "old-plane-unwritten",
    [RULE_REFRESH_UNPOWERED] = "refresh-without-power",
    [RULE_HIGH_VOLTAGE_LEFT_ON] = "high-voltage-left-on",
    [RULE_WHILE_BUSY] = "command-while-busy",
    [RULE_WHILE_ASLEEP] = "command-while-asleep",
    [RULE_BUSY_POLARITY] = "busy-polarity",
    [RULE_BLANK_READ] = "blank-read",
    [RULE_UNKNOWN_OPCODE] = "unknown-opcode",
    [RULE_OTP_BURN] = "otp-burn",
    [RULE_OLD_PLANE_STALE] = "old-plane-stale",
    [RULE_RAM_LOST] = "ram-lost-in-sleep",
    [RULE_WINDOW_BEYOND] = "window-beyond-panel",
    [RULE_SLEEP_IGNORED] = "sleep-ignored",
    [RULE_SECOND_CHIP] = "second-chip",
    [RULE_WRITE_WRAPS] = "write-wraps",
};

void epd_rules_report(epd_checker *checker, epd_rule rule, epd_severity severity,
                      const epd_capture_step *step, const char *format, ...)
{
    char text[400], message[512], place[96], ms[EPD_NUMBER_SIZE];
    epd_finding finding = {rule_names[rule], severity, text};
    va_list arguments;

    if (checker->failure.status != EPD_OK || checker->reported[rule][step->opcode] > severity)
        return;
    checker->reported[rule][step->opcode] = (uint8_t)(severity + 1);
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    if (step->number) {
        epd_format(message, sizeof message, "%s (0x%02X) %s",
                   step->command ? step->command->name : "this opcode", step->opcode, text);
        if (step->time_ns == EPD_TIME_UNKNOWN)
            epd_format(place, sizeof place, "command %zu", step->number);
        else
            epd_format(place, sizeof place, "command %zu at %s ms", step->number,
                       epd_number_format(ms, (double)step->time_ns / 1e6, 3));
        finding.message = message;
        finding.place = place;
    }
    epd_findings_add(checker->findings, &finding, &checker->failure);
}

/* BUSY. A command at its active level is either early or a sign of the wrong polarity. Which one
 * is known only once a command has gone out at the idle level. */

/* Fewer could be a capture that starts just before the end of a refresh. */
#define LEAST_SUSPECTS 3

bool epd_rules_is_busy(const epd_checker *checker)
{
    return checker->busy.seen && checker->busy.level == checker->busy.active_high;
}

/* The controller takes these at any time, or has nothing to lose in them. */
static bool allowed_while_busy(const epd_checker *checker, const epd_capture_step *step)
{
    const epd_follower *follower = checker->shadow.follower;

    return !step->command || step->opcode == follower->status_opcode ||
           epd_opcodes_have(&follower->while_busy, step->opcode);
}

static bool is_sleep(const epd_capture_step *step)
{
    return step->command && (step->command->effects & EPD_EFFECT_SLEEP);
}

static void report_polarity(epd_checker *checker)
{
    bool high = checker->shadow.controller->family->driver->busy_high;
    const epd_controller_family *other;

    for (size_t i = 0; (other = epd_controller_family_at(i)); i++)
        if (other->driver->busy_high != high)
            break;
    epd_rules_report(checker, RULE_BUSY_POLARITY, EPD_SEVERITY_ERROR, &(epd_capture_step){0},
                     "BUSY rests %s, as on %s %s controller, but the %s idles %s: check which "
                     "controller the panel has, and that the wire is not inverted or stuck",
                     high ? "high" : "low", other ? other->article : "no",
                     other ? other->title : "known", checker->shadow.controller->names[0],
                     high ? "low" : "high");
    checker->busy.active_high = !high;
    checker->busy.polarity_known = true;
}

static void report_lost(epd_checker *checker, const epd_capture_step *step,
                        const epd_capture_step *cause, epd_severity severity)
{
    char after[96] = "";

    if (cause->number && cause->command)
        epd_format(after, sizeof after, " after %s (command %zu)", cause->command->name,
                   cause->number);
    epd_rules_report(checker, RULE_WHILE_BUSY, severity, step,
                     "was sent while BUSY was active%s, and may be lost: wait until BUSY is %s; a "
                     "driver for the other family waits for the opposite level",
                     after, checker->busy.active_high ? "low" : "high");
}

/* False if the commands after this step still need a verdict of their own. */
static bool report_early(epd_checker *checker, const epd_capture_step *step)
{
    epd_busy_state *busy = &checker->busy;
    const uint8_t *usual = checker->shadow.controller->capture.sent_while_busy;
    bool repeats_cause = busy->cause.number && step->opcode == busy->cause.opcode && !step->count;

    if (busy->powering_off && is_sleep(step)) {
        epd_rules_report(checker, RULE_SLEEP_IGNORED, EPD_SEVERITY_WARNING, step,
                         "was sent during the power-off of command %zu, so the controller may stay "
                         "awake and draw current: wait for BUSY first",
                         busy->cause.number);
        return false;
    }
    if (epd_command_reads(step->command) || repeats_cause ||
        (step->opcode && (step->opcode == usual[0] || step->opcode == usual[1]))) {
        report_lost(checker, step, &busy->cause, EPD_SEVERITY_WARNING);
        return false;
    }
    if (checker->shadow.controller->capture.sent_during_reset && busy->cause.number &&
        busy->cause.opcode == checker->shadow.follower->reset_opcode) {
        report_lost(checker, step, &busy->cause, EPD_SEVERITY_WARNING);
        return true;
    }
    if (!busy->powering_off) {
        report_lost(checker, step, &busy->cause, EPD_SEVERITY_ERROR);
        return true;
    }
    if (!busy->lost.number) {
        busy->lost = *step;
        busy->lost_cause = busy->cause;
    }
    return false;
}

void epd_rules_report_lost_command(epd_checker *checker, bool refreshed)
{
    epd_busy_state *busy = &checker->busy;

    if (busy->lost.number)
        report_lost(checker, &busy->lost, &busy->lost_cause,
                    refreshed && checker->has_reset_pin ? EPD_SEVERITY_ERROR
                                                        : EPD_SEVERITY_WARNING);
    busy->lost = (epd_capture_step){0};
}

void epd_rules_busy_level(epd_checker *checker, bool level)
{
    epd_busy_state *busy = &checker->busy;

    busy->seen = true;
    busy->level = level;
    if (!epd_rules_is_busy(checker)) {
        busy->was_idle = true;
        busy->reported = false;
        busy->dropped = busy->suspect.number != 0;
    } else if (busy->dropped && !busy->polarity_known) {
        /* It left this level for a while after a command, and came back with no command. */
        report_polarity(checker);
    }
}

void epd_rules_busy_command(epd_checker *checker, const epd_capture_step *step)
{
    epd_busy_state *busy = &checker->busy;

    if (checker->shadow.asleep) {
        if (is_sleep(step))
            return;
        if (!busy->reported)
            epd_rules_report(checker, RULE_WHILE_ASLEEP, EPD_SEVERITY_WARNING, step,
                             "was sent in deep sleep, and is ignored: pulse RST first");
        busy->reported = true;
    } else if (allowed_while_busy(checker, step)) {
        return;
    } else if (!epd_rules_is_busy(checker)) {
        if (!busy->polarity_known && busy->suspect.number)
            report_early(checker, &busy->suspect);
        busy->polarity_known = busy->seen;
        busy->reported = false;
        busy->cause = *step;
        busy->powering_off = false;
    } else if (!busy->polarity_known) {
        if (busy->suspect_count++ == 0)
            busy->suspect = *step;
    } else if (!busy->reported) {
        busy->reported = report_early(checker, step);
    }
}

static void check_busy_at_end(epd_checker *checker)
{
    const epd_busy_state *busy = &checker->busy;
    bool never_idle = checker->saw_reset && !busy->was_idle;

    epd_rules_report_lost_command(checker, false);
    if (busy->polarity_known)
        return;
    if (epd_rules_is_busy(checker) && (never_idle || busy->suspect_count >= LEAST_SUSPECTS))
        report_polarity(checker);
    else if (busy->suspect.number)
        report_early(checker, &busy->suspect);
}

/* The high voltage and deep sleep */

/* Drivers keep it on between the partial refreshes of a clock that shows minutes. */
#define LONGEST_PAUSE_S 90
/* Longer than drivers wait between the commands of a set-up. */
#define SLEEP_PAUSE_S 1
/* Longer than demonstrations leave a picture up before their next command. */
#define ENDED_AFTER_S 10

void epd_rules_power(epd_checker *checker, const epd_capture_step *step, const epd_outcome *outcome)
{
    epd_refresh_state *state = &checker->refresh;

    if (outcome->unpowered)
        epd_rules_report(checker, RULE_REFRESH_UNPOWERED, EPD_SEVERITY_ERROR, step,
                         "refreshes with the high voltage off, so no ink moves: %s",
                         checker->shadow.follower->advice.power_on);
    if (checker->shadow.power != EPD_POWER_ON) {
        checker->host_powers_off |= state->powered_refreshes && !outcome->reset;
        state->powered_by = state->refreshed_by = (epd_capture_step){0};
        state->powered_refreshes = 0;
        return;
    }
    if (!state->powered_by.number)
        state->powered_by = *step;
    if (outcome->refreshed) {
        state->refreshed_by = *step;
        state->powered_refreshes++;
    }
}

/* Since the last event, or 0 without times. */
static double pause_until(const epd_checker *checker, int64_t now_ns)
{
    if (now_ns == EPD_TIME_UNKNOWN || checker->last_event_ns == EPD_TIME_UNKNOWN)
        return 0;
    return ((double)now_ns - (double)checker->last_event_ns) / (double)EPD_NS_PER_S;
}

void epd_rules_power_pause(epd_checker *checker, int64_t now_ns)
{
    if (checker->shadow.power != EPD_POWER_ON || epd_rules_is_busy(checker))
        return;

    double pause_s = pause_until(checker, now_ns);
    if (pause_s > LONGEST_PAUSE_S)
        epd_rules_report(checker, RULE_HIGH_VOLTAGE_LEFT_ON, EPD_SEVERITY_WARNING, &checker->step,
                         "is followed by %.0f s of idling with the high voltage on, which harms "
                         "the panel: %s before a pause",
                         pause_s, checker->shadow.follower->advice.power_off);
}

static void check_power_at_end(epd_checker *checker)
{
    const epd_refresh_state *state = &checker->refresh;
    const epd_capture_step *step =
        state->refreshed_by.number ? &state->refreshed_by : &state->powered_by;
    bool whole_run = checker->options.whole_run;

    if (checker->shadow.power != EPD_POWER_ON || (!whole_run && epd_rules_is_busy(checker)))
        return;

    /* An analyser stops anywhere. Only a long silence looks like the end of the run, and not if
     * this host keeps the high voltage on between refreshes, or has powered off before. */
    bool certain = whole_run || (pause_until(checker, checker->quiet_until_ns) >= ENDED_AFTER_S &&
                                 checker->saw_reset && checker->busy.seen &&
                                 state->powered_refreshes == 1 && !checker->host_powers_off);
    checker->reported[RULE_HIGH_VOLTAGE_LEFT_ON][step->opcode] = 0;
    epd_rules_report(checker, RULE_HIGH_VOLTAGE_LEFT_ON,
                     certain ? EPD_SEVERITY_ERROR : EPD_SEVERITY_WARNING, step,
                     "leaves the high voltage on to the end%s, which can destroy the panel: %s",
                     certain ? "" : " (unless the capture stops early)",
                     checker->shadow.follower->advice.power_off);
}

static void report_awake(epd_checker *checker, const epd_capture_step *step, const char *fault)
{
    epd_rules_report(checker, RULE_SLEEP_IGNORED, EPD_SEVERITY_WARNING, step,
                     "%s, so the controller stays awake and draws current: send 0x%02X after it",
                     fault, checker->shadow.follower->sleep_mode_bit);
}

/* True for a sleep command that does not sleep. */
static bool check_sleep(epd_checker *checker, const epd_capture_step *step, bool cut)
{
    const epd_command *command = step->command;

    if (!(command->effects & EPD_EFFECT_SLEEP) || checker->shadow.asleep ||
        (epd_shadow_effects(&checker->shadow, step) & EPD_EFFECT_SLEEP))
        return false;
    if (checker->shadow.follower->sleep_check_code)
        epd_rules_report(
            checker, RULE_SLEEP_CHECK_CODE, EPD_SEVERITY_WARNING, step,
            "lacks its check code, so the controller stays awake: send 0x%02X after it",
            checker->shadow.follower->sleep_check_code);
    else if (!step->count)
        report_awake(checker, step, cut ? "has no mode in the capture" : "has no mode");
    else if (step->bytes[0])
        report_awake(checker, step, "has a mode that no datasheet lists as a sleep");
    else
        checker->wake = *step;
    return true;
}

/* Set-up code sends mode 0 to make sure that the controller is awake. It was meant as a sleep if
 * the host then stops, or starts again. */
void epd_rules_sleep_next(epd_checker *checker, const epd_event *next)
{
    const epd_capture_step wake = checker->wake;

    checker->wake = (epd_capture_step){0};
    if (!wake.number)
        return;

    bool restarts = next && (next->kind == EPD_EVENT_RESET ||
                             next->value == checker->shadow.follower->reset_opcode);
    if (!next || pause_until(checker, next->time_ns) > SLEEP_PAUSE_S ||
        (restarts && checker->refresh.last_refresh))
        report_awake(checker, &wake, "has mode 0, which is normal operation");
}

/* A command's bytes: how many were sent, and what came back */

/* A register keeps the bytes that were not sent, which is harmless unless that splits the numbers
 * that place the picture. */
static bool misplaces_picture(const epd_capture_step *step)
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
            field->kind != EPD_FIELD_FIXED &&
            !epd_field_code(field, step->bytes, step->count, &code))
            return true;
    }
    return false;
}

static void check_count(epd_checker *checker, const epd_capture_step *step, bool cut)
{
    const epd_extent *sent = &step->command->sent;
    const char *chip = checker->shadow.controller->names[0];
    size_t count = epd_parameter_count(step);

    if (checker->shadow.follower->is_trial && checker->shadow.follower->is_trial(step))
        return;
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

static void report_blank(epd_checker *checker, const epd_capture_step *step, uint8_t value,
                         epd_severity severity, const char *reason)
{
    epd_rules_report(checker, RULE_BLANK_READ, severity, step,
                     "read nothing but 0x%02X, %s: check that the data line is wired for reading "
                     "and that the host releases it, before taking replies as values",
                     value, reason);
}

static void check_reply(epd_checker *checker, const epd_capture_step *step)
{
    size_t start = epd_reply_start(step);

    if (start == step->count)
        return;
    if (!is_blank(step->bytes + start, step->count - start)) {
        checker->data_line_works = true;
        return;
    }

    /* In some families all flags are clear while the controller is busy. */
    uint8_t value = step->bytes[start];
    if (step->opcode == checker->shadow.follower->status_opcode &&
        (!checker->shadow.follower->status_can_be_zero || value == 0xFF)) {
        report_blank(checker, step, value, EPD_SEVERITY_WARNING, "which is no possible status");
    } else if (!checker->blank_read.number) {
        checker->blank_read = *step;
        checker->blank_value = value;
    }
}

/* Any other register may really be blank, so only a capture with no better reply is reported. */
static void check_reads_at_end(epd_checker *checker)
{
    const epd_capture_step *step = &checker->blank_read;
    unsigned sensor = checker->shadow.follower->temperature_opcode;

    if (!step->number || checker->data_line_works)
        return;
    if (step->opcode == sensor && checker->blank_value == 0x00)
        report_blank(checker, step, 0x00, EPD_SEVERITY_NOTE, "which is 0 C or a dead data line");
    else
        report_blank(checker, step, checker->blank_value, EPD_SEVERITY_WARNING,
                     "and no other read shows that the controller can be heard");
}

/* Hosts tell controllers apart by the reads that go unanswered. */
static bool is_unanswered_probe(const epd_capture_step *step)
{
    for (int chip = EPD_CHIP_UNKNOWN + 1; step->count && chip < EPD_CHIP_END; chip++) {
        const epd_command *command = epd_command_at((epd_chip_id)chip, step->opcode);

        if (command && epd_command_reads(command))
            return is_blank(step->bytes, step->count);
    }
    return false;
}

void epd_rules_bytes(epd_checker *checker, const epd_capture_step *step, bool cut)
{
    if (!step->command) {
        if (!is_unanswered_probe(step))
            epd_rules_report(checker, RULE_UNKNOWN_OPCODE, EPD_SEVERITY_NOTE, step,
                             "is not one that the %s is known to have",
                             checker->shadow.controller->names[0]);
        return;
    }

    if (step->command->for_second_chip)
        epd_rules_report(checker, RULE_SECOND_CHIP, EPD_SEVERITY_WARNING, step,
                         "goes to the second chip of a cascade, which is not supported: the checks "
                         "and pictures cover the first chip's part of the panel alone");

    unsigned effects = epd_command_effects(step->command, step->bytes, step->count);
    if (effects & EPD_EFFECT_BURN)
        epd_rules_report(checker, RULE_OTP_BURN, EPD_SEVERITY_NOTE, step,
                         "programs OTP, which cannot be undone, if the programming voltage is on");
    if (!check_sleep(checker, step, cut) && !step->command->sent.stream)
        check_count(checker, step, cut);
    if (step->command->sent.stream == EPD_STREAM_LUT && !epd_command_reads(step->command) &&
        !step->count && !cut)
        epd_rules_report(checker, RULE_PARAMETER_MISSING, EPD_SEVERITY_WARNING, step,
                         "has no bytes, so it uploads no table");
    if (!checker->shadow.asleep)
        check_reply(checker, step);
}

/* The waveform. It is judged at the refresh, since a table that never plays does no harm. */

/* The last bytes of a single table are reserved, options or the end of a group that is hardly ever
 * used, and shipping drivers leave them out. */
#define MOST_BYTES_OMITTED 3

static const epd_layout *layout_of(const epd_checker *checker, const epd_capture_step *step)
{
    return epd_codec_layout(epd_codec_of(checker->shadow.controller->id), step->opcode);
}

static bool sets_frame_rate(const epd_layout *layout)
{
    epd_setting setting = layout->settings[0];

    return layout->role == EPD_ROLE_SETTINGS &&
           (setting == EPD_SETTING_FRAME_RATE || setting == EPD_SETTING_DUMMY_LINES ||
            setting == EPD_SETTING_LINE_TIME);
}

/* Drivers often set a general rate early on, and the table's own along with the table. */
void epd_rules_frame_rate(epd_checker *checker, const epd_capture_step *step)
{
    epd_refresh_state *state = &checker->refresh;
    const epd_layout *layout = layout_of(checker, step);
    size_t earlier = checker->shadow.written[step->opcode];

    if (!layout || layout->role == EPD_ROLE_GATES) {
        state->in_run = false;
        state->run_start = step->number;
        return;
    }
    if (!sets_frame_rate(layout) || !step->count || !state->upload.number ||
        earlier <= state->last_refresh ||
        epd_shadow_byte(&checker->shadow, step->opcode, 0, 0) == step->bytes[0])
        return;
    if (!state->in_run || earlier > state->upload_run_start) {
        state->rate_lost = *step;
        state->rate_lost_from = earlier;
    }
}

static void note_upload(epd_checker *checker, const epd_capture_step *step)
{
    epd_refresh_state *state = &checker->refresh;
    const epd_codec *codec = epd_codec_of(checker->shadow.controller->id);
    size_t size = epd_codec_table_size(codec);

    state->upload = *step;
    state->upload_run_start = state->run_start;
    state->in_run = true;
    state->lut_read = false;
    state->replaced_by = state->rate_lost = state->load_at_reset = (epd_capture_step){0};
    state->surplus = 0;
    for (size_t i = size + codec->trailer_size; i < step->count; i++)
        if (step->bytes[i])
            state->surplus = step->count - size;
}

static void note_temperature(epd_checker *checker, const epd_capture_step *step,
                             const epd_outcome *outcome)
{
    epd_refresh_state *state = &checker->refresh;

    if (outcome->temperature != EPD_TEMPERATURE_UNTOUCHED)
        state->temperature = outcome->temperature;
    if (!outcome->loaded_otp)
        return;

    bool unset = state->temperature == EPD_TEMPERATURE_AT_RESET ||
                 (state->temperature == EPD_TEMPERATURE_UNTOUCHED && checker->shadow.from_reset);
    state->load_at_reset = unset ? *step : (epd_capture_step){0};
    if (state->upload.number)
        state->replaced_by = *step;
}

static void check_table_size(epd_checker *checker)
{
    const epd_capture_step *upload = &checker->refresh.upload;
    size_t size = epd_codec_table_size(epd_codec_of(checker->shadow.controller->id));
    bool is_short = upload->count < size;

    if (upload->number && checker->shadow.follower->one_table &&
        (is_short || checker->refresh.surplus))
        epd_rules_report(checker, is_short ? RULE_PARAMETER_MISSING : RULE_PARAMETER_EXTRA,
                         upload->count + MOST_BYTES_OMITTED < size ? EPD_SEVERITY_ERROR
                                                                   : EPD_SEVERITY_WARNING,
                         upload,
                         "has %zu bytes where the %s takes %zu: check that the table is for this "
                         "controller and revision",
                         upload->count, checker->shadow.controller->names[0], size);
}

static void check_host_lut(epd_checker *checker)
{
    const epd_refresh_state *state = &checker->refresh;

    check_table_size(checker);
    if (state->rate_lost.number)
        epd_rules_report(checker, RULE_FRAME_RATE_OVERWRITTEN, EPD_SEVERITY_WARNING,
                         &state->rate_lost,
                         "replaces the frame rate of command %zu after the LUT was uploaded and "
                         "before it played, which changes every pulse's length: set the rate once",
                         state->rate_lost_from);
}

static void check_otp_lut(epd_checker *checker, const epd_capture_step *step)
{
    const epd_refresh_state *state = &checker->refresh;
    const epd_follower *follower = checker->shadow.follower;

    if (state->replaced_by.number)
        epd_rules_report(checker, RULE_LUT_REPLACED, EPD_SEVERITY_WARNING, &state->replaced_by,
                         "loads the waveform in OTP over the LUT of command %zu, which never "
                         "plays: %s",
                         state->upload.number, follower->advice.keep_host_lut);
    else if (state->upload.number)
        epd_rules_report(checker, RULE_LUT_NOT_SELECTED,
                         state->ever_selected ? EPD_SEVERITY_NOTE : EPD_SEVERITY_WARNING, step,
                         "plays the stored waveform, not the LUT of command %zu, which %s: %s",
                         state->upload.number,
                         state->ever_selected ? "is not selected" : "was never selected",
                         follower->advice.select_host_lut);
    if (state->load_at_reset.number)
        epd_rules_report(checker, RULE_TEMPERATURE_UNSET, EPD_SEVERITY_WARNING,
                         &state->load_at_reset,
                         "picks the waveform in OTP with the temperature at its reset value of "
                         "127.9 C: %s%s",
                         follower->advice.set_temperature,
                         checker->shadow.controller->capture.no_sensor_stage
                             ? ""
                             : follower->advice.sense_temperature);
}

static void check_refresh(epd_checker *checker, const epd_capture_step *step)
{
    epd_refresh_state *state = &checker->refresh;
    epd_lut_source source = checker->shadow.follower->selected_lut(&checker->shadow);

    if (source == EPD_LUT_HOST)
        check_host_lut(checker);
    else if (source == EPD_LUT_OTP)
        check_otp_lut(checker, step);
    else if (source == EPD_LUT_NONE)
        epd_rules_report(checker, RULE_NO_LUT, EPD_SEVERITY_ERROR, step,
                         "refreshes with no waveform loaded since the reset: upload one, or %s",
                         checker->shadow.follower->advice.use_otp_lut);
    state->last_refresh = step->number;
    state->upload = state->replaced_by = state->rate_lost = (epd_capture_step){0};
}

void epd_rules_outcome(epd_checker *checker, const epd_capture_step *step,
                       const epd_outcome *outcome)
{
    if (outcome->uploaded)
        note_upload(checker, step);
    checker->refresh.ever_selected |=
        checker->shadow.follower->selected_lut(&checker->shadow) == EPD_LUT_HOST;
    note_temperature(checker, step, outcome);
    if (outcome->refreshed)
        check_refresh(checker, step);
}

void epd_rules_at_end(epd_checker *checker)
{
    epd_rules_sleep_next(checker, NULL);
    check_busy_at_end(checker);
    check_reads_at_end(checker);
    check_power_at_end(checker);
}
