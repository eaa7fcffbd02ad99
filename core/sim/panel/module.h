/* A virtual display module: a controller bonded to a glass, in its surroundings. */
#ifndef EPD_SIM_PANEL_MODULE_H
#define EPD_SIM_PANEL_MODULE_H

#include "epdlab/profile.h"
#include "film/model.h"
#include "sim/settings.h"
#include "sim/twin.h"

/* Its parts point into it, so it must not move. */
typedef struct {
    const sim_twin *twin;
    sim_glass nominal, glass;
    sim_surroundings surroundings;
    sim_record record;
    epd_film *film;
    sim_controller *chip;
    int64_t now;
    bool busy_pin;
    int64_t busy_holds_until; /* so that sampling BUSY need not disturb the controller */
    sim_listener listener;
    bool told_busy_pin; /* the level that the listener last heard of */
} sim_module;

/* The module must be zeroed. Release it even if this fails. */
epd_status sim_module_init(sim_module *module, const epd_profile *profile,
                           const epd_film_model *film, const sim_settings *settings,
                           epd_error *err);
void sim_module_release(sim_module *module);

/* The controller or the film, brought up to `now`. A time that is past counts as the present. */
sim_controller *sim_module_chip_at(sim_module *module, int64_t now);
epd_film *sim_module_film_at(sim_module *module, int64_t now);

/* From `now` on, starting with the level of BUSY. NULL ends the listening. */
void sim_module_listen(sim_module *module, int64_t now, const sim_listener *listener);

/* Tells the listener of a word that the controller has just taken, and of what it did to BUSY. */
void sim_module_tell_word(sim_module *module, const sim_word *word);

bool sim_module_busy_pin(sim_module *module, int64_t now);
void sim_module_set_reset_pin(sim_module *module, int64_t now, bool high);

/* Takes the surroundings from the settings, and from whether the VPP switch is closed. */
void sim_module_surround(sim_module *module, int64_t now, const sim_settings *settings,
                         bool vpp_switched_on);

/* The glass that meets a profile's specification. Without a profile, or with one that the chip is
 * too small for, it has the chip's usual size. */
sim_glass sim_glass_nominal(const epd_profile *profile, const sim_twin *twin);

/* Gives it the optics and the speed that a film states, and tunes its factory for them. */
void sim_glass_take_film(sim_glass *glass, const epd_film_model *film);

/* This one sample of it, as the settings make it differ. */
epd_status sim_glass_sample(sim_glass *glass, const sim_glass *nominal,
                            const sim_settings *settings, epd_error *err);

/* The file that keeps a module's OTP and ink between runs. */
epd_status sim_state_write(sim_module *module, int64_t now, const char *path, epd_error *err);

/* For a module that is still at time 0. A reset must follow. */
epd_status sim_state_read(sim_module *module, const char *path, epd_error *err);

#endif
