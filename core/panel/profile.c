#include "panel/profile.h"

#include <math.h>
#include <stdlib.h>

#include "base/common.h"
#include "base/data/data.h"
#include "base/json.h"
#include "panel/panel.h"
#include "wave/model/setting.h"

#define FORMAT 1
#define UNKNOWN ((double)NAN)

static const struct {
    const char *key;
    size_t offset;
    double lowest, highest;
} limits[] = {
    {"temperature_c", offsetof(epd_profile, temperature_c), -128, 127},
    {"supply_v", offsetof(epd_profile, supply_v), 0, 10},
    {"white_reflectance_pct", offsetof(epd_profile, white_reflectance_pct), 1, 100},
    {"contrast", offsetof(epd_profile, contrast), 1, 1000},
    {"update_ms", offsetof(epd_profile, update_ms), 1, 600000},
    {"white_l_star", offsetof(epd_profile, white_l_star), 0, 100},
    {"black_l_star", offsetof(epd_profile, black_l_star), 0, 100},
    {"red_l_star", offsetof(epd_profile, red_l_star), 0, 100},
    {"red_a_star", offsetof(epd_profile, red_a_star), -128, 128},
    {"drift_l_star", offsetof(epd_profile, drift_l_star), 0, 100},
    {"ghosting_l_star", offsetof(epd_profile, ghosting_l_star), 0, 100},
};

static void read_limits(const epd_fields *top, epd_profile *profile)
{
    for (size_t i = 0; i < EPD_COUNT(limits); i++) {
        epd_fields table = epd_fields_child(top, limits[i].key);
        epd_limit *limit = (epd_limit *)((char *)profile + limits[i].offset);
        double lowest = limits[i].lowest, highest = limits[i].highest;

        epd_fields_allow(&table, "min typical max");
        limit->min = epd_fields_number(&table, "min", lowest, highest, UNKNOWN);
        lowest = fmax(lowest, limit->min);
        limit->typical = epd_fields_number(&table, "typical", lowest, highest, UNKNOWN);
        limit->max =
            epd_fields_number(&table, "max", fmax(lowest, limit->typical), highest, UNKNOWN);
    }
}

static void read_setup(const epd_fields *top, epd_profile *profile)
{
    epd_fields setup = epd_fields_child(top, "setup");

    profile->setup_count = epd_fields_length(&setup, EPD_PROFILE_MAX_SETUP);
    for (size_t i = 0; i < profile->setup_count; i++) {
        epd_setup_command *command = &profile->setup[i];
        epd_fields list = epd_fields_item(&setup, i);
        size_t length = epd_fields_length(&list, 1 + EPD_SETUP_MAX_BYTES);

        /* What acts by itself, such as power on, a refresh or a burn, takes no parameter. */
        if (length < 2)
            epd_fields_fail(&list, NULL, "must set a register: write { opcode, parameter, ... }");
        for (size_t j = 0; j < length; j++) {
            epd_fields item = epd_fields_item(&list, j);
            uint8_t byte = (uint8_t)epd_fields_integer(&item, NULL, 0, 0xFF, 0);
            if (j == 0)
                command->opcode = byte;
            else
                command->bytes[command->count++] = byte;
        }
    }
}

static void require_feature(const epd_fields *top, const epd_profile *profile, const char *key,
                            unsigned feature)
{
    const epd_controller_family *family = epd_controller_of(profile->chip)->family;

    /* Without a driver, the key `chip` has already failed. */
    if (!family->driver || family->driver->features & feature)
        return;
    for (size_t i = 0; (family = epd_controller_family_at(i)); i++) {
        if (family->driver->features & feature)
            epd_fields_fail(top, key, "is for %s controllers: remove it", family->title);
    }
}

static void read_geometry(const epd_fields *top, epd_profile *profile)
{
    const epd_controller *controller = epd_controller_of(profile->chip);

    profile->width = (unsigned)epd_fields_integer(top, "width", 1, controller->sources, 1);
    profile->height = (unsigned)epd_fields_integer(top, "height", 1, controller->gates, 1);
    profile->first_source = (unsigned)epd_fields_integer(top, "first_source", 0,
                                                         controller->sources - profile->width, 0);
    if (profile->first_source % 8 != 0)
        epd_fields_fail(top, "first_source", "must be a multiple of 8");
    if (profile->first_source != 0)
        require_feature(top, profile, "first_source", EPD_FEATURE_FIRST_SOURCE);
    profile->mirror_x = epd_fields_boolean(top, "mirror_x", false);
    profile->mirror_y = epd_fields_boolean(top, "mirror_y", false);
    profile->red = epd_fields_boolean(top, "red", false);
    if (profile->red && !controller->has_red)
        epd_fields_fail(top, "red", "is beyond the %s: remove it", epd_chip_name(profile->chip));
}

static void read_module(const epd_fields *top, epd_profile *profile)
{
    const epd_controller *controller = epd_controller_of(profile->chip);

    if (epd_fields_get(top, "break_loop"))
        profile->break_loop = epd_fields_boolean(top, "break_loop", false) ? EPD_BREAK_LOOP_PRESENT
                                                                           : EPD_BREAK_LOOP_ABSENT;
    if (epd_fields_get(top, "ping_pong"))
        profile->ping_pong =
            epd_fields_boolean(top, "ping_pong", false) ? EPD_PING_PONG_ON : EPD_PING_PONG_OFF;
    if (profile->ping_pong == EPD_PING_PONG_ON)
        require_feature(top, profile, "ping_pong", EPD_FEATURE_PING_PONG);

    profile->default_width =
        (unsigned)epd_fields_integer(top, "default_width", 8, controller->sources, 0);
    profile->default_height =
        (unsigned)epd_fields_integer(top, "default_height", 1, controller->gates, 0);
    if (profile->default_width % 8 != 0)
        epd_fields_fail(top, "default_width", "must be a multiple of 8");
    if (profile->default_width || profile->default_height)
        require_feature(top, profile, profile->default_width ? "default_width" : "default_height",
                        EPD_FEATURE_DEFAULT_SIZE);

    profile->default_first_source =
        (unsigned)epd_fields_integer(top, "default_first_source", 0, 8, 0);
    if (profile->default_first_source % 8 != 0 ||
        profile->default_first_source > profile->first_source)
        epd_fields_fail(top, "default_first_source",
                        "must be 0 or 8, and no more than first_source");
}

static void read_electrical(const epd_fields *top, epd_profile *profile)
{
    const epd_controller *controller = epd_controller_of(profile->chip);
    epd_error why;
    uint8_t code;

    profile->write_hz = epd_fields_number(top, "write_hz", 1e4, 1e8, controller->write_hz);
    profile->read_hz = epd_fields_number(top, "read_hz", 1e4, 1e8, controller->read_hz);
    profile->update_interval_s = epd_fields_number(top, "update_interval_s", 0, 86400, 0);
    profile->vcom_v = epd_fields_number(top, "vcom_v", -10, 10, UNKNOWN);
    if (!isnan(profile->vcom_v) &&
        epd_vcom_encode(profile->chip, profile->vcom_v, &code, &why) != EPD_OK)
        epd_fields_fail(top, "vcom_v", "is wrong: %s", why.message);
}

static void read_names(const epd_fields *top, epd_profile *profile)
{
    epd_fields names = epd_fields_child(top, "sold_as");

    epd_fields_copy(top, "name", profile->name, sizeof profile->name);
    epd_fields_copy(top, "description", profile->description, sizeof profile->description);
    epd_fields_copy(top, "source", profile->source, sizeof profile->source);
    profile->sold_as_count = epd_fields_length(&names, EPD_COUNT(profile->sold_as));
    for (size_t i = 0; i < profile->sold_as_count; i++) {
        epd_fields item = epd_fields_item(&names, i);
        epd_fields_copy(&item, NULL, profile->sold_as[i], sizeof profile->sold_as[i]);
    }
}

static epd_status read_profile(const epd_data *data, epd_profile *profile, epd_error *err)
{
    epd_fields top = epd_fields_of_file(data, err);
    epd_error why;

    epd_fields_format(&top, FORMAT);
    epd_fields_allow(&top, "format name description chip width height red first_source mirror_x "
                           "mirror_y write_hz read_hz vcom_v update_interval_s temperature_c "
                           "supply_v white_reflectance_pct contrast update_ms white_l_star "
                           "black_l_star red_l_star red_a_star drift_l_star ghosting_l_star setup "
                           "break_loop ping_pong default_width default_height default_first_source "
                           "hidden_waveforms sold_as source");
    epd_fields_require(&top, "name chip width height");
    read_names(&top, profile);
    if (epd_chip_parse(epd_fields_string(&top, "chip", ""), &profile->chip, &why) != EPD_OK)
        epd_fields_fail(&top, "chip", "names an %s", why.message);
    EPD_TRY(epd_fields_status(&top));

    read_geometry(&top, profile);
    read_module(&top, profile);
    read_electrical(&top, profile);
    read_limits(&top, profile);
    read_setup(&top, profile);
    epd_profile_read_hidden(&top, profile);
    return epd_fields_status(&top);
}

epd_profile *epd_profile_read(const char *path, epd_error *err)
{
    epd_data data;

    if (epd_data_load(&data, path, err) != EPD_OK)
        return NULL;
    epd_profile *profile = epd_alloc(1, sizeof *profile, err);
    if (profile && read_profile(&data, profile, err) != EPD_OK) {
        free(profile);
        profile = NULL;
    }
    epd_data_free(&data);
    return profile;
}

void epd_profile_free(epd_profile *profile)
{
    free(profile);
}

epd_status epd_profile_set_chip(epd_profile *profile, epd_chip_id chip, const epd_console *console,
                                epd_error *err)
{
    const char *own = epd_chip_name(profile->chip);

    if (chip == EPD_CHIP_UNKNOWN || chip == profile->chip)
        return EPD_OK;
    if (!epd_profile_ships_with(profile, chip))
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the %s has the %s, not the %s: leave --chip out, or name another panel",
                        profile->name, own, epd_chip_name(chip));
    if (profile->setup_count > 0)
        epd_console_notice(console,
                           "the %s's set-up bytes were written for the %s, and the same codes can "
                           "mean other voltages on the %s: use waveforms that state their rails",
                           profile->name, own, epd_chip_name(chip));
    profile->chip = chip;
    return EPD_OK;
}

/* Only those that the profile states. Returns 0, or -1 if there is no memory. */
static int add_module_keys(json_t *result, const epd_profile *profile)
{
    bool has_loop = profile->break_loop == EPD_BREAK_LOOP_PRESENT;
    bool swaps = profile->ping_pong == EPD_PING_PONG_ON;

    if (epd_profile_add_hidden(result, profile) != 0)
        return -1;
    return json_object_update_new(
        result,
        json_pack(
            "{so* so* so* so* so*}", "break_loop",
            profile->break_loop ? json_boolean(has_loop) : NULL, "ping_pong",
            profile->ping_pong ? json_boolean(swaps) : NULL, "default_width",
            profile->default_width ? json_integer(profile->default_width) : NULL, "default_height",
            profile->default_height ? json_integer(profile->default_height) : NULL,
            "default_first_source",
            profile->default_first_source ? json_integer(profile->default_first_source) : NULL));
}

/* Likewise. */
static int add_origin_keys(json_t *result, const epd_profile *profile)
{
    int fault = 0;

    if (profile->source[0])
        fault = json_object_set_new(result, "source", json_string(profile->source));
    if (profile->sold_as_count)
        fault |= json_object_set_new(result, "sold_as", json_array());
    for (size_t i = 0; i < profile->sold_as_count; i++)
        fault |= json_array_append_new(json_object_get(result, "sold_as"),
                                       json_string(profile->sold_as[i]));
    return fault;
}

json_t *epd_profile_json(const epd_profile *profile)
{
    json_t *result = json_pack(
        "{ss ss ss si si sb si sb sb so so so so}", "name", profile->name, "description",
        profile->description, "chip", epd_chip_name(profile->chip), "width", (int)profile->width,
        "height", (int)profile->height, "red", profile->red, "first_source",
        (int)profile->first_source, "mirror_x", profile->mirror_x, "mirror_y", profile->mirror_y,
        "write_hz", epd_json_number(profile->write_hz, 0), "read_hz",
        epd_json_number(profile->read_hz, 0), "vcom_v", epd_json_number(profile->vcom_v, -1),
        "update_interval_s", epd_json_number(profile->update_interval_s, -1));

    if (result &&
        (add_module_keys(result, profile) != 0 || add_origin_keys(result, profile) != 0)) {
        json_decref(result);
        return NULL;
    }
    for (size_t i = 0; result && i < EPD_COUNT(limits); i++) {
        const epd_limit *limit = (const epd_limit *)((const char *)profile + limits[i].offset);
        json_t *figures =
            json_pack("{so so so}", "min", epd_json_number(limit->min, -1), "typical",
                      epd_json_number(limit->typical, -1), "max", epd_json_number(limit->max, -1));
        if (json_object_set_new(result, limits[i].key, figures) != 0) {
            json_decref(result);
            return NULL;
        }
    }
    return result;
}
