/* The virtual bench: an FTDI engine, a controller, a film and a meter behind an epd_link.
 *
 * It runs in virtual time, which passes only in calls on its links and its meter, and it is
 * deterministic for a seed. docs/virtual-bench.md describes what it models. */
#ifndef EPDLAB_SIM_H
#define EPDLAB_SIM_H

#include "epdlab/film.h"
#include "epdlab/link.h"
#include "epdlab/profile.h"

EPD_BEGIN_DECLS

typedef struct epd_sim epd_sim;

/* Pins 0 to 7 are D0 to D7, and 8 to 15 are C0 to C7. D0 is always SCK, and D1 and D2 are SDA. */
typedef struct {
    int cs, dc, busy, reset, vpp; /* -1 for a wire that is not fitted */
    bool vpp_active_low;
} epd_sim_wiring;

typedef struct {
    /* May be NULL if there is a `chip` setting: the glass is then black and white, and of that
     * chip's usual size. */
    const epd_profile *profile;
    const char *const *settings; /* each "KEY=VALUE" */
    size_t setting_count;
    const char *state_path;       /* keeps OTP and ink between runs; made if missing; or NULL */
    const epd_sim_wiring *wiring; /* NULL for CS on D3, D/C D4, BUSY D5, RST D6 and VPP D7 */
    bool three_wire;              /* the panel's BS pin */
    const char *film_path; /* a .film file, for which the factory's OTP is then tuned; or NULL */
} epd_sim_config;

/* Keeps no pointer into the config. */
epd_sim *epd_sim_new(const epd_sim_config *config, epd_error *err);

/* Does not save. */
void epd_sim_free(epd_sim *sim);

/* Belongs to the bench, so its close does nothing. Its name is "sim". */
epd_link *epd_sim_link(epd_sim *sim);

/* Changes a setting during a run. One that says how the bench is built, such as `chip`, is
 * refused. After an error the bench is as it was. */
epd_status epd_sim_set(epd_sim *sim, const char *key, const char *value, epd_error *err);

/* If there is a state file: lets queued commands run out, as they do when a host exits, and writes
 * the file whole or not at all. */
epd_status epd_sim_save(epd_sim *sim, epd_error *err);

/* The ink as a PNG, one pixel per pixel, written whole or not at all. Replaces the file. */
epd_status epd_sim_save_picture(epd_sim *sim, const char *path, epd_error *err);

/* A noisy reading of a spot at the centre: CIE XYZ under D50, Y in per cent. Takes virtual time. */
void epd_sim_read_meter(epd_sim *sim, double xyz[3]);

/* The film in use, with what its file, the profile and the settings made of it. The caller frees
 * it. */
epd_film_model *epd_sim_film(const epd_sim *sim, epd_error *err);

/* The `temperature` setting. */
double epd_sim_temperature_c(const epd_sim *sim);

/* Whether the controller has its high voltage on now, and whether VPP reaches it. */
bool epd_sim_high_voltage(epd_sim *sim);
bool epd_sim_vpp_on(epd_sim *sim);

typedef struct {
    long transfers;   /* over USB, as glitch_at and unplug_at count them */
    long vpp_windows; /* how often the enable pin has closed the VPP switch */
    double vpp_ms;    /* and for how long in all */
} epd_sim_history;

epd_sim_history epd_sim_history_of(epd_sim *sim);

/* How often the film has been driven in this run. */
unsigned long epd_sim_refreshes(epd_sim *sim);

/* What a real bench would have suffered in silence: an array of {kind, count, message}, where
 * `kind` is "violation" (a datasheet's rule was broken) or "undocumented" (the model chose). */
struct json_t *epd_sim_remarks_json(epd_sim *sim);

/* How often a rule was broken. */
unsigned long epd_sim_violations(epd_sim *sim);

typedef struct {
    const char *key;
    const char *values;  /* such as "-40..100" or "factory|blank" */
    const char *summary; /* one line, with the default */
    bool live;           /* epd_sim_set() takes it */
} epd_sim_setting;

/* The settings in turn, for help texts; NULL past the last. */
const epd_sim_setting *epd_sim_setting_at(size_t index);

/* A setting that chooses the answer to a question that no datasheet settles. */
typedef struct {
    const char *key;
    const char *const *answers; /* the default first; NULL after the last */
    const char *summary;        /* one line */
    bool live;                  /* epd_sim_set() takes it */
} epd_sim_unknown;

/* These settings in turn; NULL past the last. epd_sim_setting_at() does not list them. */
const epd_sim_unknown *epd_sim_unknown_at(size_t index);

/* Whether one of those changes anything on this controller. */
bool epd_sim_unknown_applies(const epd_sim_unknown *unknown, epd_chip_id chip);

EPD_END_DECLS
#endif
