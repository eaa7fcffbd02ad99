#include <math.h>

#include "cli.h"

static epd_status list_panels(cli_call *call, epd_error *err)
{
    static const char *const columns[] = {"name", "chip",        "width", "height",
                                          "red",  "description", NULL};
    json_t *list = epd_profile_list(err);

    if (!list)
        return err->status;
    EPD_TRY(cli_set_result(call, list, err));
    return cli_table_print_list(list, columns, err);
}

static void add_limit(cli_table *table, const char *name, const json_t *limit)
{
    const double figures[] = {cli_json_number(limit, "min"), cli_json_number(limit, "typical"),
                              cli_json_number(limit, "max")};

    if (isnan(figures[0]) && isnan(figures[1]) && isnan(figures[2]))
        return;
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
    cli_print("SPI up to %g MHz writing and %g MHz reading\n", profile->write_hz / 1e6,
              profile->read_hz / 1e6);
    if (!isnan(profile->vcom_v))
        cli_print("VCOM %g V for waveforms that state none\n", profile->vcom_v);
    if (profile->update_interval_s > 0)
        cli_print("At least %g s between updates (--keep-interval)\n", profile->update_interval_s);
    cli_print("\n");
    cli_table_heading(&table, "LIMIT\tMIN\tTYPICAL\tMAX");
    json_object_foreach(result, name, member) {
        if (json_is_object(member))
            add_limit(&table, name, member);
    }
    return cli_table_print(&table, err);
}

static epd_status panels(cli_call *call, epd_error *err)
{
    if (call->argument_count == 0)
        return list_panels(call, err);

    epd_profile *profile = epd_profile_load(call->arguments[0], err);
    if (!profile)
        return err->status;
    epd_status status = cli_set_result(call, epd_profile_json(profile), err);
    if (status == EPD_OK)
        status = print_profile(profile, call->result, err);
    epd_profile_free(profile);
    return status;
}

const cli_verb cli_verb_panels = {
    .name = "panels",
    .arguments = "[NAME]",
    .max_arguments = 1,
    .summary = "List the shipped panel profiles, or show one",
    .description = "Lists the shipped panel profiles. With a name, a unique prefix of one or a "
                   "profile file, shows that panel and the limits from its sheet.",
    .example = "epdlab panels\nepdlab panels gdew0213",
    .run = panels,
};
