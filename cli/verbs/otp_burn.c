/* otp plan, otp burn and otp status. */
#include "epdlab/otp_burn.h"

#include <stdlib.h>
#include <strings.h>

#include "epdlab/otp_file.h"

#include "cli.h"

typedef epd_status action(cli_call *call, const epd_otp_image *image,
                          const epd_otp_burn_options *options, epd_error *err);

static epd_status read_options(const cli_call *call, epd_otp_burn_options *options, epd_error *err)
{
    const char *vcom = cli_value(call, "vcom");
    bool sense = vcom && strcasecmp(vcom, "sense") == 0;

    *options = (epd_otp_burn_options){
        .has_vcom = vcom && !sense,
        .sense_vcom = sense,
        .user_id = cli_value(call, "user-id"),
        .display_register = cli_value(call, "display-register"),
        .initial_code = cli_value(call, "initial-code"),
        .has_bank = cli_flag(call, "bank"),
        .spare_vcom = cli_flag(call, "spare-vcom"),
        .internal_vpp = cli_flag(call, "internal-vpp"),
        .new_panel = cli_flag(call, "new-panel"),
        .accept_unverified = cli_flag(call, "accept-unverified"),
        .yes = cli_flag(call, "yes"),
        .show_plan = !cli_flag(call, "json"),
        .folder = cli_value(call, "out"),
        .label = cli_value(call, "label"),
    };
    if (options->has_vcom)
        EPD_TRY(cli_number(call, "vcom", -10, 10, &options->vcom_v, err));
    return cli_integer(call, "bank", 0, 1, &options->bank, err);
}

static epd_status with_image(cli_call *call, action *act, epd_error *err)
{
    const epd_bench *bench = cli_bench(call, err);
    const epd_profile *profile = bench ? epd_bench_profile(bench, err) : NULL;
    epd_otp_burn_options options;

    if (!profile)
        return err->status;
    EPD_TRY(read_options(call, &options, err));
    if (call->argument_count == 0)
        return act(call, NULL, &options, err);

    epd_otp_image *image = epd_otp_image_load(
        call->arguments[0], &(epd_otp_options){.profile = profile, .chip = profile->chip},
        call->console, err);
    epd_status status = image ? act(call, image, &options, err) : err->status;
    epd_otp_image_free(image);
    return status;
}

/* The operation's own error comes first. */
static epd_status conclude(cli_call *call, json_t *result, epd_status status, epd_error *err)
{
    epd_error later;

    if (status == EPD_OK)
        return cli_set_result(call, result, err);
    if (result)
        cli_set_result(call, result, &later);
    return status;
}

static epd_status plan(cli_call *call, const epd_otp_image *image,
                       const epd_otp_burn_options *options, epd_error *err)
{
    json_t *result;
    epd_status status = epd_bench_plan_otp(call->bench, image, options, &result, err);
    char *text = result ? epd_otp_plan_text(result, err) : NULL;

    if (text)
        cli_print("%s", text);
    else if (result)
        status = err->status;
    free(text);
    return conclude(call, result, status, err);
}

static void print_burn(const cli_call *call, const json_t *result)
{
    const json_t *verification = json_object_get(result, "verification");
    const json_t *unchecked = json_object_get(verification, "not_checked");
    bool burned = json_is_true(json_object_get(result, "vpp_raised"));

    if (json_is_true(json_object_get(result, "passed")))
        cli_print("\n%s %sverified by %s%s.\n", burned ? "Burned, and" : "Nothing to burn;",
                  json_is_true(json_object_get(verification, "complete")) ? "" : "only partly ",
                  cli_json_text(verification, "method"), cli_simulated(call));
    for (size_t i = 0; i < json_array_size(unchecked); i++) {
        char text[CLI_VALUE_SIZE];

        cli_print("Not verified: %s\n", cli_json_value(json_array_get(unchecked, i), "", text));
    }
    if (burned && cli_json_text(result, "journal_path")[0])
        cli_print("Image, with the options: %s\nJournal: %s\n", cli_json_text(result, "image"),
                  cli_json_text(result, "journal_path"));
}

static epd_status burn(cli_call *call, const epd_otp_image *image,
                       const epd_otp_burn_options *options, epd_error *err)
{
    epd_bus *bus = epd_bench_bus(call->bench, err);
    json_t *result;

    if (!bus || !cli_panel(call, err))
        return err->status;
    epd_bus_allow_otp(bus, true);

    epd_status status = epd_bench_burn_otp(call->bench, image, options, &result, err);
    epd_bus_allow_otp(bus, false);
    print_burn(call, result);
    return conclude(call, result, status, err);
}

static epd_status otp_plan(cli_call *call, epd_error *err)
{
    return with_image(call, plan, err);
}

static epd_status otp_burn(cli_call *call, epd_error *err)
{
    return with_image(call, burn, err);
}

static epd_status otp_status(cli_call *call, epd_error *err)
{
    epd_bench *bench = cli_bench(call, err);
    json_t *result;

    if (!bench)
        return err->status;
    EPD_TRY(epd_bench_otp_status(bench, cli_value(call, "out"), &result, err));

    const json_t *last = json_object_get(result, "last");
    const char *outcome = cli_json_text(json_object_get(last, "result"), "outcome");
    if (json_is_true(json_object_get(result, "unfinished")))
        cli_print("State: %s%s\n", cli_json_text(result, "state"), cli_simulated(call));
    else
        cli_print("No unfinished burn%s\n", cli_simulated(call));
    if (json_is_object(last))
        cli_print("Last burn: %s, %s\nImage SHA-256 %s\nJournal: %s\n", cli_json_text(last, "time"),
                  outcome[0] ? outcome : "with no result", cli_json_text(last, "image_sha256"),
                  cli_json_text(result, "journal_path"));
    return cli_set_result(call, result, err);
}

static const cli_option content_options[] = {
    {"vcom", "VOLTS|sense", "burn this VCOM, or the one that the controller senses"},
    {"user-id", "HEX", "burn this user ID, as hex bytes"},
    {"display-register", "HEX",
     "Solomon: burn all of register 0x37: 00, the display options, the version (SSD1673: the "
     "version alone)"},
    {"initial-code", "HEX", "SSD1680: burn these 4 bytes of register 0x09"},
    {"bank", "0|1", "the bank for the waveforms; 1 is the spare, and the last chance"},
    {"spare-vcom", NULL, "Solomon: select the spare VCOM for good, and burn that"},
    {"internal-vpp", NULL, "have the controller make VPP, which is unverified"},
    {"accept-unverified", NULL, "burn although a step rests on an assumption"},
    {"label", "TEXT", "the panel's serial number or name, for the journal"},
    {"new-panel", NULL, "this is not the panel of the journal's unfinished burn"},
    {0},
};
static const cli_option journal[] = {
    {"out", "DIR", "the journal and the backups ($XDG_STATE_HOME/epdlab/otp)", 'o'},
    {0},
};
static const cli_option burn_options[] = {
    {"yes", NULL, "do not ask for the typed confirmation"},
    {0},
};

static const cli_option_group content_group = {"What to burn", content_options};
const cli_option_group cli_journal_options = {"Journal", journal};

const cli_verb cli_verb_otp_plan = {
    .name = "otp plan",
    .arguments = "[FILE|starter]",
    .max_arguments = 1,
    .summary = "Say what a burn would change, and whether it can",
    .description = "Checks the panel, reads its OTP and compares that with an image or a recipe, "
                   "field by field. It never raises VPP. Exit status 1 if the burn is impossible.",
    .example = "epdlab otp plan starter --sim --panel GDEW0102I --sim-set otp=blank",
    .groups = {&content_group, &cli_journal_options, &cli_bench_options, &cli_waveform_options},
    .run = otp_plan,
};

const cli_verb cli_verb_otp_burn = {
    .name = "otp burn",
    .arguments = "[FILE|starter]",
    .max_arguments = 1,
    .summary = "Burn the OTP, which cannot be undone",
    .description = "Checks the controller, the wiring and the supply, saves a backup, plans, asks "
                   "for a typed confirmation, journals, burns and verifies. Exit status 0 only if "
                   "the verification passed. Rehearse with --sim first.",
    .example = "epdlab otp burn starter --sim --panel GDEW0102I --sim-set otp=blank --yes",
    .options = burn_options,
    .groups = {&content_group, &cli_journal_options, &cli_bench_options, &cli_waveform_options},
    .run = otp_burn,
};

const cli_verb cli_verb_otp_status = {
    .name = "otp status",
    .summary = "Say what an unfinished burn left",
    .description = "Finds this bench's last burn in the journal. If that is unfinished, reads the "
                   "panel and says whether it is untouched, partial, complete or unknown.",
    .example = "epdlab otp status --sim --panel GDEW0102I",
    .groups = {&cli_journal_options, &cli_bench_options, &cli_waveform_options},
    .run = otp_status,
};
