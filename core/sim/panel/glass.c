#include "sim/panel/module.h"

#include <math.h>
#include <string.h>

#define CONTRAST_MARGIN 1.25
#define LOW_CONTRAST 4.0

/* A factory waveform must fit this many full swings into the update time. */
#define SWINGS_PER_UPDATE 6

static double or_else(double value, double fallback)
{
    return isnan(value) ? fallback : value;
}

/* The typical figure, or else one well inside the only limit that is given, or else NAN. */
static double typical(epd_limit limit)
{
    double between = (limit.min + limit.max) / 2;
    return or_else(limit.typical, or_else(between, or_else(limit.min * 1.1, limit.max * 0.85)));
}

static double reflectance_of(double l_star)
{
    return l_star <= 8 ? l_star / 9.033 : 100 * pow((l_star + 16) / 116, 3);
}

static void take_optics(sim_glass *glass, const epd_profile *profile)
{
    double white = or_else(typical(profile->white_reflectance_pct),
                           reflectance_of(typical(profile->white_l_star)));
    glass->film.white_pct = fmin(or_else(white, glass->film.white_pct), 100);

    double contrast = or_else(profile->contrast.typical, profile->contrast.min);
    double black = fmin(glass->film.white_pct / (CONTRAST_MARGIN * contrast),
                        reflectance_of(typical(profile->black_l_star)));
    glass->film.black_pct = or_else(black, glass->film.white_pct / EPD_FILM_USUAL_CONTRAST);
}

static void take_geometry(sim_glass *glass, const epd_profile *profile, const sim_twin *twin)
{
    glass->film.red = profile->red && twin->red;
    if (profile->first_source + profile->width > twin->sources || profile->height > twin->gates)
        return;
    glass->film.width = profile->width;
    glass->film.height = profile->height;
    glass->first_source = profile->first_source;
    glass->film.mirror_x = profile->mirror_x;
    glass->film.mirror_y = profile->mirror_y;
    for (size_t i = 0; twin->family->bond && twin->id == profile->chip && i < profile->setup_count;
         i++)
        twin->family->bond(twin, glass, profile->setup[i].opcode, profile->setup[i].bytes,
                           profile->setup[i].count);
}

static void take_hidden_waveforms(sim_glass *glass, const epd_profile *profile)
{
    for (size_t i = 0; i < profile->hidden_count && i < SIM_MAX_HIDDEN; i++) {
        const epd_hidden_waveform *from = &profile->hidden[i];
        sim_hidden_waveform *to = &glass->hidden[i];

        *to = (sim_hidden_waveform){SIM_HIDDEN_FAST, from->temperature_c, !from->red};
        if (from->grey)
            to->kind = SIM_HIDDEN_GREY;
        else if (from->differential)
            to->kind = SIM_HIDDEN_PARTIAL;
        else if (strcmp(from->name, "full") == 0)
            to->kind = SIM_HIDDEN_FULL;
        memcpy(to->grey_codes, from->grey_codes, sizeof to->grey_codes);
    }
}

static void take_module_defaults(sim_glass *glass, const epd_profile *profile, const sim_twin *twin)
{
    static const epd_profile silent = {0};

    if (!profile || !epd_profile_ships_with(profile, twin->id))
        profile = &silent;
    if (twin->otp_has_size || profile->default_width || profile->default_height) {
        glass->default_width =
            profile->default_width ? profile->default_width : (glass->film.width + 7) / 8 * 8;
        glass->default_height =
            profile->default_height ? profile->default_height : glass->film.height;
    }
    glass->default_first_source = profile->default_first_source;
    if (profile->ping_pong == EPD_PING_PONG_UNKNOWN)
        glass->ping_pong = twin->otp_has_ping_pong && !glass->film.red;
    else
        glass->ping_pong = profile->ping_pong == EPD_PING_PONG_ON;
}

sim_glass sim_glass_nominal(const epd_profile *profile, const sim_twin *twin)
{
    sim_glass glass = {.film.width = twin->usual_width,
                       .film.height = twin->usual_height,
                       .film.white_pct = EPD_FILM_USUAL_WHITE_PCT,
                       .film.black_pct = EPD_FILM_USUAL_WHITE_PCT / EPD_FILM_USUAL_CONTRAST,
                       .film.vcom_v = -1.2,
                       .factory_update_ms = 2000};
    if (profile) {
        take_geometry(&glass, profile, twin);
        take_optics(&glass, profile);
        take_hidden_waveforms(&glass, profile);
        glass.lacks_break_loop = profile->break_loop == EPD_BREAK_LOOP_ABSENT;
        glass.film.vcom_v = or_else(profile->vcom_v, glass.film.vcom_v);
        glass.factory_update_ms =
            or_else(typical(profile->update_ms), glass.film.red ? 15000 : glass.factory_update_ms);
    }
    take_module_defaults(&glass, profile, twin);
    glass.film.swing_ms =
        fmin(EPD_FILM_USUAL_SWING_MS, glass.factory_update_ms / SWINGS_PER_UPDATE);
    glass.factory_swing_ms = glass.film.swing_ms;
    glass.factory_vcom_v = glass.film.vcom_v;
    return glass;
}

void sim_glass_take_film(sim_glass *glass, const epd_film_model *film)
{
    glass->film.white_pct = or_else(film->white_pct, glass->film.white_pct);
    glass->film.black_pct = or_else(film->black_pct, glass->film.black_pct);
    glass->film.swing_ms = or_else(film->swing_ms, glass->film.swing_ms);

    /* The factories count in swings of the default ink. */
    double swing_ms = glass->film.swing_ms;
    glass->factory_swing_ms = swing_ms * (epd_film_settling_ms(&film->ink, swing_ms) /
                                          epd_film_settling_ms(&epd_film_defaults, swing_ms));
    glass->factory_update_ms =
        fmax(glass->factory_update_ms, floor(SWINGS_PER_UPDATE * glass->factory_swing_ms));
}

epd_status sim_glass_sample(sim_glass *glass, const sim_glass *nominal,
                            const sim_settings *settings, epd_error *err)
{
    *glass = *nominal;
    glass->film.vcom_v = or_else(settings->vcom_v, nominal->film.vcom_v);
    glass->film.swing_ms = or_else(settings->swing_ms, nominal->film.swing_ms);
    glass->film.white_pct = or_else(settings->white_pct, nominal->film.white_pct);
    glass->film.black_pct = or_else(settings->black_pct, nominal->film.black_pct);
    if (settings->faults & SIM_FAULT_LOW_CONTRAST)
        glass->film.black_pct = fmax(glass->film.black_pct, glass->film.white_pct / LOW_CONTRAST);
    if (glass->film.black_pct >= glass->film.white_pct)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "the virtual film's black would be no darker than its white: set "
                        "black_pct below white_pct");
    return EPD_OK;
}
