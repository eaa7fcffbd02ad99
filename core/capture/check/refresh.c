/* Rules about what a refresh plays. They are judged at the refresh, since a table that is never
 * played, such as a probe's pattern, does no harm. */
#include "base/common.h"
#include "capture/check/rules.h"
#include "controllers/solomon/solomon.h"
#include "wave/model/codec.h"

/* The last bytes of a Solomon table are reserved, options or the end of a group that is hardly ever
 * used, and shipping drivers leave them out. */
#define MOST_BYTES_SPARED 3

static const epd_layout *layout_of(const epd_checker *checker, const epd_step *step)
{
    return epd_codec_layout(epd_codec_of(checker->options.chip), step->opcode);
}

static bool sets_frame_rate(const epd_layout *layout)
{
    epd_setting setting = layout->settings[0];

    return layout->role == EPD_ROLE_SETTINGS &&
           (setting == EPD_SETTING_FRAME_RATE || setting == EPD_SETTING_DUMMY_LINES ||
            setting == EPD_SETTING_LINE_TIME);
}

/* Drivers often set a general rate early on, and the table's own along with the table. */
void epd_rules_frame_rate(epd_checker *checker, const epd_step *step)
{
    epd_refresh_watch *watch = &checker->refresh;
    const epd_layout *layout = layout_of(checker, step);
    size_t earlier = checker->shadow.written[step->opcode];

    if (!layout || layout->role == EPD_ROLE_GATES) {
        watch->in_run = false;
        watch->run_start = step->number;
        return;
    }
    if (!sets_frame_rate(layout) || !step->count || !watch->upload.number ||
        earlier <= watch->last_refresh ||
        epd_shadow_byte(&checker->shadow, step->opcode, 0, 0) == step->bytes[0])
        return;
    if (!watch->in_run || earlier > watch->upload_run_start) {
        watch->rate_lost = *step;
        watch->rate_lost_from = earlier;
    }
}

static void note_upload(epd_checker *checker, const epd_step *step)
{
    epd_refresh_watch *watch = &checker->refresh;
    const epd_codec *codec = epd_codec_of(checker->options.chip);
    size_t size = epd_codec_table_size(codec);

    watch->upload = *step;
    watch->upload_run_start = watch->run_start;
    watch->in_run = true;
    watch->lut_read = false;
    watch->replaced_by = watch->rate_lost = watch->hot_load = (epd_step){0};
    watch->surplus = 0;
    for (size_t i = size + codec->trailer_size; i < step->count; i++)
        if (step->bytes[i])
            watch->surplus = step->count - size;
}

static void note_temperature(epd_checker *checker, const epd_step *step, const epd_outcome *outcome)
{
    epd_refresh_watch *watch = &checker->refresh;
    bool has_value = step->opcode == SSD_WRITE_TEMPERATURE || step->opcode == SSD_READ_TEMPERATURE;
    bool is_reset_value = step->count >= 2 && step->bytes[0] == 0x7F && step->bytes[1] >= 0xF0;

    if (has_value && (is_reset_value || (step->count && step->opcode == SSD_WRITE_TEMPERATURE)))
        watch->temperature = is_reset_value ? TEMPERATURE_AT_RESET : TEMPERATURE_SET;
    if (outcome->sensed_temperature)
        watch->temperature = TEMPERATURE_SET;
    if (!outcome->loaded_otp)
        return;

    bool unset = watch->temperature == TEMPERATURE_AT_RESET ||
                 (watch->temperature == TEMPERATURE_UNTOUCHED && checker->shadow.from_reset);
    watch->hot_load = unset ? *step : (epd_step){0};
    if (watch->upload.number)
        watch->replaced_by = *step;
}

/* UltraChip drivers cut their tables short, and pad them, at will. */
static void check_table_size(epd_checker *checker)
{
    const epd_step *upload = &checker->refresh.upload;
    size_t size = epd_codec_table_size(epd_codec_of(checker->options.chip));
    bool is_short = upload->count < size;

    if (upload->number && checker->shadow.solomon && (is_short || checker->refresh.surplus))
        epd_rules_report(checker, is_short ? RULE_PARAMETER_MISSING : RULE_PARAMETER_EXTRA,
                         upload->count + MOST_BYTES_SPARED < size ? EPD_SEVERITY_ERROR
                                                                  : EPD_SEVERITY_WARNING,
                         upload,
                         "has %zu bytes where the %s takes %zu: check that the table is for this "
                         "controller and revision",
                         upload->count, epd_chip_name(checker->options.chip), size);
}

static void check_host_lut(epd_checker *checker)
{
    const epd_refresh_watch *watch = &checker->refresh;

    check_table_size(checker);
    if (watch->rate_lost.number)
        epd_rules_report(checker, RULE_FRAME_RATE_OVERWRITTEN, EPD_SEVERITY_WARNING,
                         &watch->rate_lost,
                         "replaces the frame rate of command %zu after the LUT was uploaded and "
                         "before it played, which changes every pulse's length: set the rate once",
                         watch->rate_lost_from);
}

static void check_otp_lut(epd_checker *checker, const epd_step *step)
{
    const epd_refresh_watch *watch = &checker->refresh;

    if (watch->replaced_by.number)
        epd_rules_report(checker, RULE_LUT_REPLACED, EPD_SEVERITY_WARNING, &watch->replaced_by,
                         "loads the waveform in OTP over the LUT of command %zu, which never "
                         "plays: clear bit 4 of 0x22, as in 0xC7",
                         watch->upload.number);
    else if (watch->upload.number)
        epd_rules_report(checker, RULE_LUT_NOT_SELECTED,
                         watch->ever_selected ? EPD_SEVERITY_NOTE : EPD_SEVERITY_WARNING, step,
                         "plays the stored waveform, not the LUT of command %zu, which %s: bit 5 "
                         "of 0x00 selects it",
                         watch->upload.number,
                         watch->ever_selected ? "is not selected" : "was never selected");
    if (watch->hot_load.number)
        epd_rules_report(checker, RULE_TEMPERATURE_UNSET, EPD_SEVERITY_WARNING, &watch->hot_load,
                         "picks the waveform in OTP with the temperature at its reset value of "
                         "127.9 C: first write 0x1A%s",
                         epd_chip_traits_of(checker->options.chip)->no_sensor_stage
                             ? ""
                             : ", or read the sensor with bit 5 of 0x22");
}

static void check_refresh(epd_checker *checker, const epd_step *step)
{
    epd_refresh_watch *watch = &checker->refresh;
    epd_lut_source source = epd_shadow_selected_lut(&checker->shadow);

    if (source == EPD_LUT_HOST)
        check_host_lut(checker);
    else if (source == EPD_LUT_OTP)
        check_otp_lut(checker, step);
    else if (source == EPD_LUT_NONE)
        epd_rules_report(checker, RULE_NO_LUT, EPD_SEVERITY_ERROR, step,
                         "refreshes with no waveform loaded since the reset: upload one, or %s",
                         checker->shadow.solomon ? "set bit 4 of 0x22 for the one in OTP"
                                                 : "clear bit 5 of 0x00 for the stored one");
    watch->last_refresh = step->number;
    watch->upload = watch->replaced_by = watch->rate_lost = (epd_step){0};
}

void epd_rules_outcome(epd_checker *checker, const epd_step *step, const epd_outcome *outcome)
{
    if (outcome->uploaded)
        note_upload(checker, step);
    checker->refresh.ever_selected |= epd_shadow_selected_lut(&checker->shadow) == EPD_LUT_HOST;
    if (checker->shadow.solomon)
        note_temperature(checker, step, outcome);
    if (outcome->refreshed)
        check_refresh(checker, step);
}
