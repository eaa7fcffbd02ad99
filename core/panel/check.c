/* The health checks, in an order that keeps the high voltage on as briefly as it can be. */

#include "base/common.h"
#include "base/json.h"
#include "chip/diagnostics.h"
#include "epdlab/diagnostics.h"
#include "panel/panel.h"

static const struct {
    epd_operation operation;
    const char *function;
} kinds[EPD_CHECK_END] = {
    [EPD_CHECK_DATA_LINE] = {EPD_OP_DATA_LINE, "data output"},
    [EPD_CHECK_STATUS] = {EPD_OP_STATUS, "status register"},
    [EPD_CHECK_PANEL_BREAK] = {EPD_OP_PANEL_BREAK, "documented panel break check"},
    [EPD_CHECK_HV_READY] = {EPD_OP_HV_READY, "high-voltage detector"},
    [EPD_CHECK_LOW_SUPPLY] = {EPD_OP_LOW_SUPPLY, "supply detector"},
    [EPD_CHECK_RAM] = {EPD_OP_RAM, "RAM read-back or CRC"},
};

static bool lacks_loop(const epd_chip *chip, size_t id)
{
    return id == EPD_CHECK_PANEL_BREAK && chip->profile->break_loop == EPD_BREAK_LOOP_ABSENT;
}

static void prepare(const epd_chip *chip, epd_health *health)
{
    health->passed = false;
    for (size_t i = 0; i < EPD_CHECK_END; i++) {
        epd_check *check = &health->checks[i];

        check->evidence = epd_evidence_of(chip->profile->chip, kinds[i].operation)->level;
        if (chip->controller->read_hz == 0)
            epd_check_report(check, EPD_VERDICT_UNSUPPORTED,
                             "this controller cannot be read over SPI");
        else if (check->evidence == EPD_EVIDENCE_NONE)
            epd_check_report(check, EPD_VERDICT_UNSUPPORTED, "this controller has no %s",
                             kinds[i].function);
        else if (lacks_loop(chip, i))
            epd_check_report(check, EPD_VERDICT_UNSUPPORTED,
                             "the profile says that this glass has no loop");
        else
            epd_check_report(check, EPD_VERDICT_INCONCLUSIVE, "not run");
    }
}

static epd_status run(epd_chip *chip, epd_health *health, epd_check_id id, epd_check_step *step,
                      epd_error *err)
{
    epd_check *check = &health->checks[id];

    if (lacks_loop(chip, id) || epd_chip_cite(chip, kinds[id].operation) == EPD_EVIDENCE_NONE)
        return EPD_OK;
    EPD_TRY(epd_bus_check_interrupt(chip->bus, err));
    EPD_TRY(step(chip, check, err));
    /* A stray clock edge spoils one long transfer; a fault of the panel shows again. */
    if (id == EPD_CHECK_RAM && check->verdict == EPD_VERDICT_FAIL) {
        EPD_TRY(step(chip, check, err));
        if (check->verdict != EPD_VERDICT_FAIL)
            epd_console_notice(chip->bus->console,
                               "the RAM check passed only at the second try: "
                               "shorten the wires, or lower the station's max_clock_hz");
    }
    if (check->verdict != EPD_VERDICT_FAIL || !epd_chip_waives(chip, kinds[id].operation))
        return EPD_OK;

    epd_check failed = *check;
    return epd_check_report(check, EPD_VERDICT_INCONCLUSIVE, "waived: %s", failed.detail);
}

static epd_status check_data_line(epd_chip *chip, epd_check *check, epd_error *err)
{
    uint8_t status;

    EPD_TRY(chip->driver->read_status(chip, &status, err));
    if (epd_chip_judge_data_line(chip, status, err) == EPD_OK)
        return epd_check_report(check, EPD_VERDICT_PASS, "it carries both levels");
    epd_check_report(check, EPD_VERDICT_FAIL, "it is %s", status ? "open" : "stuck low");
    return EPD_ERR_DEVICE;
}

/* A controller that answered a moment ago, and is still busy powering on, waits for its booster.
 * Any other failure is the bench's. */
static epd_status power_on(epd_chip *chip, epd_check *hv_ready, epd_error *err)
{
    bool busy_high = chip->driver->busy_high, high;
    epd_busy_time time;
    epd_error ignored;

    chip->powered = true;
    epd_status status = chip->driver->power_on(chip, &time, err);
    if (status != EPD_ERR_DEVICE ||
        epd_busy_resting_level(chip->bus, busy_high, &high, &ignored) != EPD_OK ||
        high != busy_high)
        return status;
    return epd_check_report(hv_ready, EPD_VERDICT_FAIL,
                            "power-on never finished: check the booster's parts and the supply");
}

static epd_status run_powered(epd_panel *panel, epd_health *health, epd_error *err)
{
    epd_chip *chip = &panel->chip;
    const epd_diagnostics *steps = chip->driver->diagnostics;
    epd_check *hv_ready = &health->checks[EPD_CHECK_HV_READY];

    EPD_TRY(power_on(chip, hv_ready, err));
    if (hv_ready->verdict == EPD_VERDICT_FAIL) {
        /* A busy controller would ignore power-off. */
        epd_error timeout = *err;
        epd_panel_conclude(panel, EPD_ERR_DEVICE, &timeout);
        return chip->powered ? EPD_ERR_DEVICE : EPD_OK;
    }
    EPD_TRY(run(chip, health, EPD_CHECK_HV_READY, steps->hv_ready, err));
    if (steps->low_supply_needs_power)
        EPD_TRY(run(chip, health, EPD_CHECK_LOW_SUPPLY, steps->low_supply, err));
    return EPD_OK;
}

static epd_status run_all(epd_panel *panel, epd_health *health, epd_error *err)
{
    epd_chip *chip = &panel->chip;
    const epd_diagnostics *steps = chip->driver->diagnostics;

    EPD_TRY(run(chip, health, EPD_CHECK_DATA_LINE, check_data_line, err));
    EPD_TRY(run(chip, health, EPD_CHECK_STATUS, steps->status, err));
    EPD_TRY(run(chip, health, EPD_CHECK_PANEL_BREAK, steps->panel_break, err));
    EPD_TRY(run(chip, health, EPD_CHECK_RAM, steps->ram, err));
    if (!steps->low_supply_needs_power)
        EPD_TRY(run(chip, health, EPD_CHECK_LOW_SUPPLY, steps->low_supply, err));
    return run_powered(panel, health, err);
}

static epd_status judge(const epd_chip *chip, epd_health *health, epd_error *err)
{
    char failed[128] = "", waiver[EPD_WAIVER_HINT_SIZE] = "";

    for (size_t i = 0; i < EPD_CHECK_END; i++) {

        if (health->checks[i].verdict != EPD_VERDICT_FAIL)
            continue;
        epd_format_item(failed, sizeof failed, ", ", "%s", epd_operation_name(kinds[i].operation));
        if (!waiver[0] && !epd_chip_waives(chip, kinds[i].operation))
            epd_waiver_hint(waiver, chip->profile, kinds[i].operation);
    }
    health->passed = !failed[0];
    if (health->passed)
        return EPD_OK;
    return EPD_FAIL(err, EPD_ERR_FAILED, "the %s failed: %s%s", chip->profile->name, failed,
                    waiver);
}

epd_status epd_panel_check(epd_panel *panel, epd_health *health, epd_error *err)
{
    prepare(&panel->chip, health);
    EPD_TRY(epd_panel_reset(panel, err));
    EPD_TRY(epd_panel_conclude(panel, run_all(panel, health, err), err));
    EPD_TRY(epd_panel_reset(panel, err));
    return judge(&panel->chip, health, err);
}

json_t *epd_health_json(const epd_health *health)
{
    static const char *const verdicts[] = {"inconclusive", "pass", "fail", "unsupported"};
    json_t *list = json_array();

    for (size_t i = 0; i < EPD_CHECK_END; i++) {
        const epd_check *check = &health->checks[i];
        json_t *row = json_pack("{ss ss ss ss}", "name", epd_operation_name(kinds[i].operation),
                                "verdict", verdicts[check->verdict], "evidence",
                                epd_evidence_name(check->evidence), "detail", check->detail);
        list = epd_json_append(list, row);
    }
    return json_pack("{sb so}", "passed", health->passed, "checks", list);
}
