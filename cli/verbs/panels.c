#include <math.h>

#include "cli.h"

static epd_status list_panels(cli_call *call, epd_error *err)
{
    static const char *const columns[] = {"name", "chip",        "width", "height",
                                          "red",  "description", NULL};
    const char *chip = cli_value(call, "chip"), *match = cli_value(call, "match");
    epd_profile_filter filter = {.text = call->argument_count ? call->arguments[0] : match,
                                 .size = cli_value(call, "size"),
                                 .colours = cli_value(call, "colours")};

    if (match && call->argument_count)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "'%.40s' stands beside --match: put all the words in one pair of quotes",
                        call->arguments[0]);
    if (chip && epd_chip_parse(chip, &filter.chip, err) != EPD_OK)
        return epd_error_prefix(err, "--chip");
    json_t *list = epd_profile_search(&filter, err);
    if (!list)
        return err->status;
    EPD_TRY(cli_set_result(call, list, err));
    if (json_array_size(list) == 0) {
        epd_console_notice(call->console, "no shipped profile fits: try fewer words or filters");
        return EPD_OK;
    }
    return cli_table_print_list(list, columns, err);
}

static void add_limit(cli_table *table, const char *name, const json_t *limit)
{
    const double figures[] = {cli_json_number(limit, "min"), cli_json_number(limit, "typical"),
                              cli_json_number(limit, "max")};

    if (isnan(figures[0]) && isnan(figures[1]) && isnan(figures[2]))
        return;
    if (!table->rows)
        cli_table_heading(table, "LIMIT\tMIN\tTYPICAL\tMAX");
    cli_table_cell(table, "%s", name);
    for (size_t i = 0; i < sizeof figures / sizeof figures[0]; i++) {
        if (isnan(figures[i]))
            cli_table_cell(table, "-");
        else
            cli_table_cell(table, "%g", figures[i]);
    }
    cli_table_end_row(table);
}

static epd_status print_profile(const epd_profile *profile, json_t *result, epd_error *err)
{
    cli_table table = {.right_aligned = 0xE};
    const char *name;
    json_t *member;

    cli_print("%s: %s\n", profile->name, profile->description);
    cli_print("%s, %u x %u pixels, %s\n", epd_chip_name(profile->chip), profile->width,
              profile->height, profile->red ? "black, white and red" : "black and white");
    if (profile->read_hz > 0)
        cli_print("SPI up to %g MHz writing and %g MHz reading\n", profile->write_hz / 1e6,
                  profile->read_hz / 1e6);
    else
        cli_print("SPI up to %g MHz writing; it cannot be read over SPI\n",
                  profile->write_hz / 1e6);
    if (!isnan(profile->vcom_v))
        cli_print("VCOM %g V for waveforms that state none\n", profile->vcom_v);
    if (profile->update_interval_s > 0)
        cli_print("At least %g s between updates (--keep-interval)\n", profile->update_interval_s);
    for (size_t i = 0; i < profile->sold_as_count; i++)
        cli_print("Sold as: %s\n", profile->sold_as[i]);
    if (profile->source[0])
        cli_print("Source: %s\n", profile->source);
    cli_print("\n");
    json_object_foreach(result, name, member) {
        if (json_is_object(member))
            add_limit(&table, name, member);
    }
    if (table.rows || table.out_of_memory)
        return cli_table_print(&table, err);
    cli_print(
        "It states no limits. To judge a panel, copy its profile and add those of its sheet.\n");
    return EPD_OK;
}

static epd_status panels(cli_call *call, epd_error *err)
{
    if (call->argument_count == 0 || cli_value(call, "match") || cli_value(call, "chip") ||
        cli_value(call, "size") || cli_value(call, "colours"))
        return list_panels(call, err);

    epd_profile *profile = epd_profile_open(call->arguments[0], call->console, err);
    if (!profile)
        return err->status;
    epd_status status = cli_set_result(call, epd_profile_json(profile), err);
    if (status == EPD_OK)
        status = print_profile(profile, call->result, err);
    epd_profile_free(profile);
    return status;
}

static const cli_option options[] = {
    {"match", "TEXT", "list only those with these words in their names or description", .since = 2},
    {"chip", "CHIP", "only those with this controller", .since = 2},
    {"size", "INCHES|WxH", "only those of this diagonal, or these pixels", .since = 2},
    {"colours", "bw|bwr", "only those without red, or with it", .since = 2},
    {0},
};

const cli_verb cli_verb_panels = {
    .name = "panels",
    .arguments = "[NAME]",
    .max_arguments = 1,
    .summary = "List the shipped panel profiles, or show one",
    .description =
        "Lists the shipped panel profiles. With a name, a unique prefix of one, the "
        "name on a box or a profile file, shows that panel and the limits from its sheet.",
    .example = "epdlab panels --match waveshare --size 2.13\nepdlab panels GDEW0213Z16",
    .options = options,
    .run = panels,
};
