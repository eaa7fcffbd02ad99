#include "chip/evidence.h"

#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/json.h"
#include "controllers/controller.h"

static const char *const operation_names[EPD_OP_END] = {
    [EPD_OP_RESET] = "reset",
    [EPD_OP_REFRESH_OTP] = "refresh_otp",
    [EPD_OP_REFRESH_REGISTERS] = "refresh_registers",
    [EPD_OP_DIFFERENTIAL] = "differential",
    [EPD_OP_WINDOW] = "window",
    [EPD_OP_INTERNAL_SENSOR] = "internal_sensor",
    [EPD_OP_EXTERNAL_SENSOR] = "external_sensor",
    [EPD_OP_SENSOR_OFFSET] = "sensor_offset",
    [EPD_OP_FORCE_TEMPERATURE] = "force_temperature",
    [EPD_OP_SENSE_VCOM] = "sense_vcom",
    [EPD_OP_READ_VCOM] = "read_vcom",
    [EPD_OP_SET_VCOM] = "set_vcom",
    [EPD_OP_SET_VCOM_OVER_OTP] = "set_vcom_over_otp",
    [EPD_OP_DATA_LINE] = "data_line",
    [EPD_OP_STATUS] = "status",
    [EPD_OP_PANEL_BREAK] = "panel_break",
    [EPD_OP_HV_READY] = "hv_ready",
    [EPD_OP_LOW_SUPPLY] = "low_supply",
    [EPD_OP_RAM] = "ram",
    [EPD_OP_READ_OTP] = "read_otp",
    [EPD_OP_READ_WAVEFORM] = "read_waveform",
    [EPD_OP_BURN_WAVEFORMS] = "burn_waveforms",
    [EPD_OP_BURN_SPARE_BANK] = "burn_spare_bank",
    [EPD_OP_BURN_OPTIONS] = "burn_options",
    [EPD_OP_BURN_VCOM] = "burn_vcom",
    [EPD_OP_BURN_SENSED_VCOM] = "burn_sensed_vcom",
    [EPD_OP_BURN_INITIAL_CODE] = "burn_initial_code",
    [EPD_OP_INTERNAL_VPP] = "internal_vpp",
    [EPD_OP_VPP_LATE] = "vpp_late",
    [EPD_OP_BLANK_CHECK] = "blank_check",
    [EPD_OP_CONTROLLER] = "controller",
};

const char *epd_operation_name(epd_operation operation)
{
    return operation_names[operation];
}

const char *epd_evidence_name(epd_evidence_level evidence)
{
    static const char *const names[] = {"datasheet", "public drivers", "assumed", "none"};

    return names[(size_t)evidence < EPD_COUNT(names) ? evidence : EPD_EVIDENCE_NONE];
}

const epd_evidence *epd_evidence_of(epd_chip_id chip, epd_operation operation)
{
    static const epd_evidence lacking = {EPD_OP_END, EPD_EVIDENCE_NONE};
    const epd_controller *controller = epd_controller_of(chip);

    for (size_t i = 0; i < EPD_COUNT(controller->evidence); i++) {
        for (const epd_evidence *row = controller->evidence[i]; row && row->operation != EPD_OP_END;
             row++) {
            if (row->operation == operation)
                return row;
        }
    }
    return &lacking;
}

static json_t *row_json(epd_chip_id chip, epd_operation operation)
{
    const epd_evidence *evidence = epd_evidence_of(chip, operation);

    return json_pack("{ss ss ss ss? ss? sb}", "chip", epd_chip_name(chip), "operation",
                     operation_names[operation], "evidence", epd_evidence_name(evidence->level),
                     "unknown", evidence->unknown, "if_wrong", evidence->if_wrong, "waivable",
                     evidence->waivable);
}

json_t *epd_chip_evidence_json(epd_chip_id chip)
{
    json_t *list = json_array();

    for (epd_chip_id each = EPD_CHIP_UNKNOWN + 1; each < EPD_CHIP_END; each++) {
        if (chip != EPD_CHIP_UNKNOWN && chip != each)
            continue;
        for (epd_operation operation = 0; operation < EPD_OP_END; operation++)
            list = epd_json_append(list, row_json(each, operation));
    }
    return list;
}

static bool can_waive(const epd_profile *profile, epd_operation operation)
{
    return epd_evidence_of(profile->chip, operation)->waivable &&
           !(operation == EPD_OP_PANEL_BREAK && profile->break_loop == EPD_BREAK_LOOP_PRESENT);
}

static epd_status parse_waiver(const epd_profile *profile, const char *name, size_t length,
                               uint64_t *waived, epd_error *err)
{
    char known[160] = "";

    for (epd_operation operation = 0; operation < EPD_OP_END; operation++) {
        const char *each = operation_names[operation];

        if (!can_waive(profile, operation))
            continue;
        if (strlen(each) == length && strncasecmp(each, name, length) == 0) {
            *waived |= UINT64_C(1) << operation;
            return EPD_OK;
        }
        epd_format_item(known, sizeof known, ", ", "%s", each);
    }
    return EPD_FAIL(err, EPD_ERR_INPUT,
                    "'%.*s' cannot be waived: only a check that rests on an assumption can, and on "
                    "the %s those are %s",
                    (int)EPD_MIN(length, 40), name, profile->name, known);
}

epd_status epd_waivers_parse(const epd_profile *profile, const char *const *lists, size_t count,
                             uint64_t *waived, epd_error *err)
{
    static const char separators[] = ", ";

    for (size_t i = 0; i < count; i++) {
        for (const char *at = lists[i]; *(at += strspn(at, separators));) {
            size_t length = strcspn(at, separators);

            EPD_TRY(parse_waiver(profile, at, length, waived, err));
            at += length;
        }
    }
    return EPD_OK;
}

json_t *epd_waivers_json(uint64_t waived)
{
    json_t *list = json_array();

    for (epd_operation operation = 0; operation < EPD_OP_END; operation++) {
        if (waived >> operation & 1)
            list = epd_json_append(list, json_string(operation_names[operation]));
    }
    return list;
}

const char *epd_waiver_hint(char text[EPD_WAIVER_HINT_SIZE], const epd_profile *profile,
                            epd_operation operation)
{
    text[0] = '\0';
    if (can_waive(profile, operation))
        epd_format(text, EPD_WAIVER_HINT_SIZE,
                   "; this check rests on an assumption, so if good panels fail it too, %spass "
                   "--waive %s",
                   operation == EPD_OP_PANEL_BREAK ? "put break_loop = false in the profile or "
                                                   : "",
                   operation_names[operation]);
    return text;
}
