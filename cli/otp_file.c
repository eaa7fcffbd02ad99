#include "otp_file.h"

#include <string.h>

static const cli_option target_options[] = {
    {"panel", "NAME", "the panel that it is for, which gives the chip, the colours and the limits"},
    {"chip", "CHIP", "the controller, where the file or the panel leaves that open"},
    {0},
};

const cli_option_group cli_otp_target_options = {"Panel", target_options};

epd_status cli_with_otp_target(cli_call *call, cli_otp_action *act, epd_error *err)
{
    const char *panel = cli_value(call, "panel");
    epd_wave_options named;

    EPD_TRY(cli_wave_options(call, &named, err));

    epd_profile *profile = panel ? epd_profile_open(panel, call->console, err) : NULL;
    if (panel && !profile)
        return err->status;
    epd_status status = profile ? epd_profile_set_chip(profile, named.chip, NULL, err) : EPD_OK;
    if (status == EPD_OK)
        status = act(call, (epd_otp_options){.profile = profile, .chip = named.chip}, err);
    epd_profile_free(profile);
    return status;
}

epd_status cli_otp_format(const cli_call *call, epd_otp_format *format, epd_error *err)
{
    const char *name = cli_value(call, "format");

    *format = EPD_OTP_FORMAT_UNKNOWN;
    return name ? epd_otp_format_parse(name, format, err) : EPD_OK;
}

static void print_members(const json_t *object, const char *lead, const char *const *keys)
{
    for (; *keys; keys++) {
        char text[CLI_VALUE_SIZE];
        const char *value = cli_json_value(json_object_get(object, *keys), NULL, text);

        if (value)
            cli_print("%s%s: %s\n", lead, *keys, value);
    }
}

static void print_heading(const cli_call *call, const json_t *result)
{
    const json_t *layout = json_object_get(result, "layout"), *each;
    size_t i;

    cli_print("%s%s: %g bytes; layout: %s\n", cli_json_text(result, "chip"), cli_simulated(call),
              cli_json_number(result, "size"), cli_json_text(layout, "evidence"));
    if (*cli_json_text(layout, "unknown"))
        cli_print("not documented: %s\n", cli_json_text(layout, "unknown"));
    if (strcmp(cli_json_text(result, "origin"), "recovered") == 0)
        cli_print("recovered by loading each temperature's waveform; not a raw image\n");
    cli_print("sha256: %s\n", cli_json_text(result, "sha256"));
    json_array_foreach(json_object_get(result, "banks"), i, each)
        cli_print("bank %zu: %s%s\n", i,
                  strcmp(cli_json_text(each, "state"), "unknown") == 0
                      ? "not in the image"
                      : cli_json_text(each, "state"),
                  cli_json_number(result, "bank") == (double)i ? ", in use" : "");
    json_array_foreach(json_object_get(result, "defaults"), i, each)
        cli_print("default of register 0x%02X: %s\n", (unsigned)cli_json_number(each, "opcode"),
                  cli_json_text(each, "bytes"));
}

static void print_unequal_tables(const json_t *ranges)
{
    for (size_t i = 0; i < json_array_size(ranges); i++) {
        const json_t *range = json_array_get(ranges, i);

        if (cli_json_number(range, "longest_frames") > cli_json_number(range, "frames"))
            cli_print("%s: its VCOM table has %g frames, and its longest %g\n",
                      cli_json_text(range, "name"), cli_json_number(range, "frames"),
                      cli_json_number(range, "longest_frames"));
    }
}

void cli_otp_print_hidden(const json_t *ranges)
{
    bool any = false;

    for (size_t i = 0; i < json_array_size(ranges); i++) {
        const json_t *range = json_array_get(ranges, i), *hidden = json_object_get(range, "hidden");
        const json_t *codes = json_object_get(hidden, "grey_codes");

        if (!hidden)
            continue;
        if (!any)
            cli_print(
                "hidden waveforms, with inferred labels, for a profile's hidden_waveforms:\n");
        any = true;
        cli_print("  %s = { temperature_c = %g, ", cli_json_text(hidden, "label"),
                  cli_json_number(hidden, "temperature_c"));
        for (size_t k = 0; k < json_array_size(codes); k++)
            cli_print("%s%g", k ? ", " : "grey_codes = { ",
                      json_number_value(json_array_get(codes, k)));
        if (codes)
            cli_print(" }");
        else
            cli_print("kind = \"%s\", colours = \"%s\"", cli_json_text(hidden, "kind"),
                      cli_json_text(hidden, "colours"));
        cli_print(" }, -- %s\n", cli_json_text(range, "name"));
    }
}

epd_status cli_otp_report(cli_call *call, const epd_otp_image *image,
                          const epd_otp_content *content, epd_error *err)
{
    static const char *const held[] = {"version", "user_id", "display_options", "vcom_v", NULL};
    static const char *const wanted[] = {"vcom_v", "display_register", "initial_code", "bank",
                                         NULL};
    static const char *const columns[] = {
        "name",          "min_c",        "max_c",        "frames", "busy_ms",
        "source_high_v", "source_low_v", "source_red_v", "vcom_v", NULL};
    json_t *result = epd_otp_content_json(content);

    EPD_TRY(cli_set_result(call, result, err));
    if (json_object_update_new(result, epd_otp_image_json(image)) != 0)
        return epd_fail_memory(err);
    print_heading(call, result);
    print_members(result, "", held);
    print_members(json_object_get(result, "extras"), "to be burned, ", wanted);
    if (!epd_otp_content_range(content, 0))
        return EPD_OK;
    EPD_TRY(cli_table_print_list(json_object_get(result, "ranges"), columns, err));
    print_unequal_tables(json_object_get(result, "ranges"));
    cli_otp_print_hidden(json_object_get(result, "ranges"));
    return EPD_OK;
}
