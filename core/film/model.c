/* A film's parameters by name, and the .film file. */
#include "film/model.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/common.h"
#include "base/file/file.h"
#include "base/json.h"
#include "epdlab/text.h"

#define FORMAT 1
#define FIT_KEYS "panel simulated rms_l_star undetermined"

#define SHEET(member) #member, offsetof(epd_film_model, member)
#define INK(member) #member, offsetof(epd_film_model, ink.member)

/* The ranges keep the voltages in the order that the ink needs. */
const epd_film_key epd_film_keys[] = {
    {SHEET(white_pct), 1, 100, 1, "reflectance of full white"},
    {SHEET(black_pct), 0.1, 99, 1.5, "reflectance of full black"},
    {SHEET(swing_ms), 1, 10000, 2, "black to white at full speed, 15 V and 25 C"},
    {INK(threshold_v), 0, 10, 0.4, "below it, pigment does not move"},
    {INK(darkening_ratio), 0.1, 10, 0.5, "the time of a swing to black, over that of one to white"},
    {INK(white_tail), 0.01, 1, 0.8, "the last share of a swing to white, which is exponential"},
    {INK(black_tail), 0.01, 1, 0.8, "the last share of a swing to black, which is exponential"},
    {INK(start_ms), 0, 1000, 1, "the time that rested ink loses at the start of a drive"},
    {INK(stiffen_ms), 1, 10000, 0.7, "a pause this long brings back 63% of the slow start"},
    {INK(slowing_below_0_c), 1, 10, 0.4, "times slower for each 10 C colder, below 0 C"},
    {INK(slowing_0_to_10_c), 1, 10, 0.4, "times slower at 0 C than at 10 C"},
    {INK(slowing_10_to_25_c), 1, 10, 0.4, "times slower for each 10 C colder, from 25 C to 10 C"},
    {INK(slowing_above_25_c), 1, 10, 0.4, "times faster for each 10 C warmer, above 25 C"},
    {INK(fast_gain), 0, 1, 0.3, "the fast remnant voltage tends to this times the drive"},
    {INK(fast_s), 0.01, 10, 0.5, "the time constant of the fast remnant voltage"},
    {INK(fast_felt), 0, 1, 0.8, "the share of the fast remnant voltage that opposes the drive"},
    {INK(slow_gain), 0, 50, 0.7, "the slow remnant voltage tends to this times the drive"},
    {INK(slow_s), 10, 10000, 0.3, "the time constant of the slow remnant voltage"},
    {INK(remnant_limit_v), 0.1, 8, 0.3, "the most of each remnant voltage"},
    {INK(stuck_per_update), 0, 0.2, 0.8, "the share of a swing that an update leaves stuck"},
    {INK(stuck_limit), 0.001, 0.3, 0.5, "the most that is stuck"},
    {INK(edge_ratio), 1, 20, 0, "times more is stuck at the edges in a picture"},
    {INK(freed_after_swings), 0, 10, 0.4, "an update frees stuck pigment after this much travel"},
    {INK(freed_in_swings), 0.05, 10, 0.5, "further travel that frees 63% of the stuck pigment"},
    {INK(vcom_loss_per_v), 0, 0.5, 0, "the share of a swing that a VCOM error costs"},
    {INK(vcom_creep_per_v), 0, 0.1, 0, "the share of full speed that a VCOM error gives held ink"},
    {INK(drift), 0, 0.5, 0, "the share of its distance from mid-grey that resting ink loses"},
    {INK(drift_s), 1, 1e8, 0, "the time constant of the drift"},
    {INK(red_from_v), 0, 3.5, 0.3, "red pigment moves above this"},
    {INK(red_best_v), 4, 7.5, 0.2, "red is fastest here, where black pigment starts to move"},
    {INK(red_until_v), 8, 14, 0.2, "red pigment does not rise above this"},
    {INK(red_s), 0.01, 60, 0.8, "red's time constant at 4 V"},
    {INK(red_hidden_dose), 0, 1, 0.5, "time constants of each pulse before any red shows"},
    {INK(red_removed_in_swings), 0.05, 10, 0.4, "one pulse this long removes 63% of the red"},
    {INK(red_shaken_in_swings), 0.5, 1000, 0.5,
     "this much travel in short pulses removes 63% of the red"},
};

const size_t epd_film_key_count = EPD_COUNT(epd_film_keys);
_Static_assert(EPD_COUNT(epd_film_keys) <= 64, "`undetermined` has a bit for each key");

epd_film_model epd_film_model_default(void)
{
    return (epd_film_model){epd_film_defaults, NAN, NAN, NAN, .rms_l_star = NAN};
}

epd_film_model epd_film_model_filled(const epd_film_model *model)
{
    epd_film_model filled = *model;

    if (isnan(filled.white_pct))
        filled.white_pct = EPD_FILM_USUAL_WHITE_PCT;
    if (isnan(filled.black_pct))
        filled.black_pct = filled.white_pct / EPD_FILM_USUAL_CONTRAST;
    if (isnan(filled.swing_ms))
        filled.swing_ms = EPD_FILM_USUAL_SWING_MS;
    return filled;
}

epd_film_model *epd_film_model_copy(const epd_film_model *model, epd_error *err)
{
    epd_film_model *copy = epd_alloc(1, sizeof *copy, err);

    if (copy)
        *copy = *model;
    return copy;
}

void epd_film_model_free(epd_film_model *model)
{
    free(model);
}

double epd_film_model_get(const epd_film_model *model, const epd_film_key *key)
{
    double value;

    memcpy(&value, (const char *)model + key->offset, sizeof value);
    return value;
}

void epd_film_model_put(epd_film_model *model, const epd_film_key *key, double value)
{
    memcpy((char *)model + key->offset, &value, sizeof value);
}

static void read_undetermined(const epd_fields *top, const char *names, epd_film_model *model)
{
    epd_fields list = epd_fields_child(top, "undetermined");
    size_t count = epd_fields_length(&list, epd_film_key_count);

    for (size_t i = 0; i < count; i++) {
        epd_fields item = epd_fields_item(&list, i);

        model->undetermined |= UINT64_C(1) << epd_fields_choice(&item, NULL, names, 0);
    }
}

static epd_film_model *read_model(const epd_fields *top, bool needs_format)
{
    epd_film_model model = epd_film_model_default();
    char keys[1024] = "format " FIT_KEYS;
    const char *names = keys + strlen(keys) + 1;

    for (size_t i = 0; i < epd_film_key_count; i++)
        epd_format(keys + strlen(keys), sizeof keys - strlen(keys), " %s", epd_film_keys[i].name);
    /* First, so that a later format's keys are not called mistakes. */
    if (epd_fields_get(top, "format"))
        epd_fields_format(top, FORMAT);
    epd_fields_allow(top, keys);
    if (needs_format)
        epd_fields_format(top, FORMAT);
    for (const epd_film_key *key = epd_film_keys; key < epd_film_keys + epd_film_key_count; key++)
        epd_film_model_put(
            &model, key,
            epd_fields_number(top, key->name, key->min, key->max, epd_film_model_get(&model, key)));
    if (model.black_pct >= model.white_pct)
        epd_fields_fail(top, "black_pct", "must be below white_pct");
    epd_fields_copy(top, "panel", model.panel, sizeof model.panel);
    model.simulated = epd_fields_boolean(top, "simulated", false);
    model.rms_l_star = epd_fields_number(top, "rms_l_star", 0, 1000, NAN);
    read_undetermined(top, names, &model);
    return epd_fields_status(top) == EPD_OK ? epd_film_model_copy(&model, top->err) : NULL;
}

epd_film_model *epd_film_model_from_json(const json_t *table, epd_error *err)
{
    epd_fields top = epd_fields_of(table, "film", err);

    return read_model(&top, false);
}

epd_film_model *epd_film_model_load(const char *path, epd_error *err)
{
    epd_data data;

    if (!path)
        return epd_film_model_from_json(NULL, err);
    if (epd_data_load(&data, path, err) != EPD_OK)
        return NULL;

    epd_fields top = epd_fields_of_file(&data, err);
    epd_film_model *model = read_model(&top, true);

    epd_data_free(&data);
    return model;
}

static bool is_undetermined(const epd_film_model *model, size_t key)
{
    return (model->undetermined >> key & 1) != 0;
}

json_t *epd_film_model_json(const epd_film_model *model)
{
    json_t *undetermined = json_array();

    for (size_t i = 0; i < epd_film_key_count; i++)
        if (is_undetermined(model, i))
            undetermined = epd_json_append(undetermined, json_string(epd_film_keys[i].name));

    json_t *table = json_pack("{s:i, s:o*, s:b, s:o*, s:o}", "format", FORMAT, "panel",
                              model->panel[0] ? epd_json_string(model->panel) : NULL, "simulated",
                              model->simulated, "rms_l_star", json_real(model->rms_l_star),
                              "undetermined", undetermined);

    for (size_t i = 0; table && i < epd_film_key_count; i++) {
        double value = epd_film_model_get(model, &epd_film_keys[i]);

        if (!isnan(value) && json_object_set_new(table, epd_film_keys[i].name, json_real(value))) {
            json_decref(table);
            return NULL;
        }
    }
    return table;
}

static void write_values(const epd_film_model *model, bool undetermined, epd_buffer *out)
{
    for (size_t i = 0; i < epd_film_key_count; i++) {
        const epd_film_key *key = &epd_film_keys[i];
        double value = epd_film_model_get(model, key);
        char number[EPD_NUMBER_SIZE];

        if (!isnan(value) && is_undetermined(model, i) == undetermined)
            epd_buffer_printf(out, "  %s = %s, -- %s\n", key->name,
                              epd_number_format(number, value, -1), key->meaning);
    }
}

static void write_undetermined(const epd_film_model *model, epd_buffer *out)
{
    epd_buffer_add_text(out, "\n  -- The data did not determine these: they are the defaults.\n");
    write_values(model, true, out);
    epd_buffer_add_text(out, "  undetermined = {");
    for (size_t i = 0, listed = 0; i < epd_film_key_count; i++)
        if (is_undetermined(model, i))
            epd_buffer_printf(out, "%s\"%s\",", listed++ % 4 ? " " : "\n    ",
                              epd_film_keys[i].name);
    epd_buffer_add_text(out, "\n  },\n");
}

static void write_origin(const epd_film_model *model, epd_buffer *out)
{
    if (model->panel[0]) {
        epd_buffer_add_text(out, "  panel = \"");
        for (const unsigned char *c = (const unsigned char *)model->panel; *c; c++)
            epd_buffer_printf(out, *c < ' ' || *c == '"' || *c == '\\' ? "\\%03d" : "%c", *c);
        epd_buffer_add_text(out, "\",\n");
    }
    if (model->simulated)
        epd_buffer_add_text(out, "  simulated = true, -- fitted to logs of the virtual bench\n");
    if (!isnan(model->rms_l_star))
        epd_buffer_printf(out, "  rms_l_star = %.3f, -- on readings left out of the fit\n",
                          model->rms_l_star);
}

epd_status epd_film_model_save(const epd_film_model *model, const char *path, epd_file_mode mode,
                               epd_error *err)
{
    epd_buffer out = {0};

    epd_buffer_printf(&out,
                      "-- A film for --sim-film. A swing is the way from black to white.\n"
                      "return {\n  format = %d,\n",
                      FORMAT);
    write_origin(model, &out);
    epd_buffer_add_byte(&out, '\n');
    write_values(model, false, &out);
    if (model->undetermined)
        write_undetermined(model, &out);
    epd_buffer_add_text(&out, "}\n");

    return epd_buffer_save(&out, path, mode, err);
}
