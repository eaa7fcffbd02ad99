/* A panel in use. */
#ifndef EPDLAB_PANEL_H
#define EPDLAB_PANEL_H

#include "epdlab/bus.h"
#include "epdlab/chip.h"
#include "epdlab/evidence.h"
#include "epdlab/image.h"
#include "epdlab/profile_file.h"
#include "epdlab/wave.h"

EPD_BEGIN_DECLS

typedef struct epd_panel epd_panel;

/* Resets the panel, checks that its controller is of the profile's family, and initialises it.
 * The bus and the profile must outlive it. Notices go to the bus's console. */
epd_panel *epd_panel_open(epd_bus *bus, const epd_profile *profile, epd_error *err);

/* Turns the high voltage off, whatever state an error or an interrupt left, puts the controller to
 * sleep and frees the panel. It is freed even on failure, and then the message says whether the
 * high voltage may still be on. */
epd_status epd_panel_close(epd_panel *panel, epd_error *err);

const epd_profile *epd_panel_profile(const epd_panel *panel);

/* Whether to wait out the profile's update_interval_s before each refresh. If not, the first
 * refresh that comes too soon gives a notice. */
void epd_panel_keep_interval(epd_panel *panel, bool keep);

/* A waveform with lint errors is refused with EPD_ERR_FAILED before anything is sent. With `ignore`
 * it is driven, and the errors are a notice, once for each waveform. */
void epd_panel_ignore_lint(epd_panel *panel, bool ignore);

/* `name` is a file in any readable form, or "full" or "fast" for the panel's starter waveforms,
 * which are generated if none ship for it. `options` may be NULL. */
epd_wave *epd_profile_load_wave(const epd_profile *profile, const char *name,
                                const epd_wave_options *options, const epd_console *console,
                                epd_error *err);

/* The hidden waveform that the profile has under this name, in any letter case, or NULL. */
const epd_hidden_waveform *epd_profile_hidden_waveform(const epd_profile *profile,
                                                       const char *name);

/* The size and inks for epd_image_load() that this waveform (NULL for OTP's) can show. */
epd_image_target epd_profile_image_target(const epd_profile *profile, const epd_wave *waveform);

/* Fails unless the window has an area and lies on the panel. */
epd_status epd_profile_check_window(const epd_profile *profile, const epd_window *window,
                                    epd_error *err);

/* Zero gives a full refresh from OTP. */
typedef struct {
    const epd_wave *waveform; /* for the LUT registers; its kind picks full or differential */
    bool differential; /* without a waveform: OTP's differential update, where there is one */
    /* What the glass shows now, if not the last picture that this object showed. A differential
     * refresh that knows neither drives every pixel, and says so. */
    const epd_image *previous;
    bool keep_power; /* leave the high voltage on for the next refresh */
    /* Show only this part of the image, which is still of the panel's size. Where the waveform
     * drives pixels outside it anyway they are redrawn as they are, which must then be known. */
    epd_window window;
    bool ignore_lint; /* do not check this waveform */
    /* Without a waveform: one of the profile's own, in place of OTP's for the temperature. */
    const epd_hidden_waveform *hidden;
} epd_show_options;

/* As epd_profile_image_target(), for the waveform that these options play. */
epd_image_target epd_show_image_target(const epd_profile *profile, const epd_show_options *options);

/* A time is NAN if that step was not part of this refresh. */
typedef struct {
    double busy_ms; /* the refresh alone */
    double power_on_ms, power_off_ms;
    double host_ms;      /* busy_ms by the host's clock */
    double predicted_ms; /* busy_ms by the waveform; NAN for OTP's or an undocumented frame rate */
    bool stalled;        /* the host stalled, so the times are upper bounds */
    epd_usb_traffic usb; /* from the start of the load */
    epd_temperature_source temperature_source;
    double forced_temperature_c; /* what the controller was told, if forced or assumed; else NAN */
    double vcom_v;               /* the override, if one is known to have applied; else NAN */
    bool redrew_outside;         /* pixels outside the window were driven too */
    epd_evidence_level evidence; /* the weakest of this refresh's operations */
    const char *hidden;          /* the name of the hidden waveform that played, or NULL */
} epd_refresh;

struct json_t *epd_refresh_json(const epd_refresh *refresh);

/* epd_panel_load(), then epd_panel_refresh(). `options` and `refresh` may be NULL. */
epd_status epd_panel_show(epd_panel *panel, const epd_image *image, const epd_show_options *options,
                          epd_refresh *refresh, epd_error *err);

/* Sets the mode and writes the waveform and the image planes. A change of waveform resets the
 * controller first, so that nothing of the last one stays in its registers. */
epd_status epd_panel_load(epd_panel *panel, const epd_image *image, const epd_show_options *options,
                          epd_error *err);

/* Powers on, shows what was loaded and powers off, timing each. Any failure leaves the high
 * voltage off. */
epd_status epd_panel_refresh(epd_panel *panel, epd_refresh *refresh, epd_error *err);

/* `ms` may be NULL, and is NAN if there was nothing to do. */
epd_status epd_panel_power_on(epd_panel *panel, double *ms, epd_error *err);
epd_status epd_panel_power_off(epd_panel *panel, double *ms, epd_error *err);

/* Deep sleep. The next call that needs the controller wakes it. */
epd_status epd_panel_sleep(epd_panel *panel, epd_error *err);

/* A hardware reset, and the initialisation that follows it. */
epd_status epd_panel_reset(epd_panel *panel, epd_error *err);

/* The sensor, even while a temperature is forced. EPD_ERR_UNSUPPORTED if it has none; a data line
 * that is open or stuck is EPD_ERR_DEVICE, never a reading. */
epd_status epd_panel_read_temperature(epd_panel *panel, double *celsius, epd_error *err);

/* Makes the controller choose its OTP waveform for this temperature; NAN returns to its sensor. A
 * controller without a sensor otherwise assumes 25 C, and says so. */
epd_status epd_panel_force_temperature(epd_panel *panel, double celsius, epd_error *err);

EPD_END_DECLS
#endif
