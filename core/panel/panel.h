/* The state of a panel in use. */
#ifndef EPD_PANEL_PANEL_H
#define EPD_PANEL_PANEL_H

#include "base/buffer.h"
#include "base/data/data.h"
#include "chip/driver.h"
#include "chip/probe.h"
#include "epdlab/panel.h"

struct epd_panel {
    epd_chip chip;
    bool awake; /* initialised since the last reset or sleep */
    /* Whose values are in the registers: a waveform's hash, "otp", the name of a hidden waveform,
     * or nothing since the reset. */
    char registers[EPD_HASH_SIZE];
    epd_image *shown;      /* what the glass shows, if that is known */
    bool shown_is_partial; /* only windows of it are known, and grey stands for the rest */
    bool shown_is_clean;   /* a full refresh from OTP drew it */
    bool shown_is_in_ram;  /* as the old plane of a controller that keeps it */

    /* The frame that waits for its refresh, if `loaded` is set. */
    epd_image *loaded;
    bool loaded_is_partial, loaded_is_clean, from_otp, redraws_outside;
    double forced_temperature_c;
    const char *hidden;
    epd_evidence_level evidence;
    bool keep_power;
    double predicted_ms, timeout_ms;
    epd_usb_traffic traffic_before;

    epd_busy_observer *observer; /* of the refresh itself, or NULL */

    bool ignore_lint;
    epd_buffer admitted; /* the identities of the waveforms that need no second check */

    bool keep_interval;
    bool has_refreshed;
    int64_t last_refresh_ns;
    unsigned long commands_after_update; /* the bus's count */
    bool warned_of_interval, warned_of_previous, warned_of_vcom, warned_of_redraw;
    bool checked_vcom_is_set;
};

epd_status epd_panel_probe(epd_panel *panel, epd_probe *probe, epd_error *err);

/* As epd_panel_confirm_chip(), but also passes if the probe leaves several controllers, the
 * profile's among them, and each agrees with that one. */
typedef bool epd_chips_agree(epd_chip_id a, epd_chip_id b);
epd_status epd_panel_confirm_among(epd_panel *panel, epd_chips_agree *agree, epd_error *err);

/* Resets and initialises the controller, unless it is awake. */
epd_status epd_panel_wake(epd_panel *panel, epd_error *err);

/* Every operation that reaches the controller passes its outcome through this. After a failure
 * the controller's state is unknown, and it may ignore commands, so this turns the high voltage
 * off by a hardware reset. */
epd_status epd_panel_conclude(epd_panel *panel, epd_status status, epd_error *err);

/* Fails if the waveform has lint errors, unless the panel ignores them. Touches no hardware. */
epd_status epd_panel_admit(epd_panel *panel, const epd_wave *waveform, epd_error *err);

/* epd_panel_power_on() or _off(), with the whole measurement. */
epd_status epd_panel_set_power(epd_panel *panel, bool on, epd_busy_time *time, epd_error *err);

/* Resets the controller, senses VCOM and powers off. The result stays in the controller until its
 * next reset, even on one that cannot be read. `waveform` may be NULL. */
epd_status epd_panel_sense_into_register(epd_panel *panel, const epd_wave *waveform, int seconds,
                                         epd_error *err);

/* After a load: a notice, once, if nothing has given the controller a VCOM for that frame. */
epd_status epd_panel_check_vcom_is_set(epd_panel *panel, const epd_wave *waveform, epd_error *err);

/* The override in volts, if it is known to apply to such a refresh; else NAN, with a notice if
 * there is one. */
double epd_panel_vcom_in_force(epd_panel *panel, bool from_otp);

/* A profile's `hidden_waveforms`. Adding them to its JSON returns 0, or -1 without memory. */
void epd_profile_read_hidden(const epd_fields *top, epd_profile *profile);
int epd_profile_add_hidden(json_t *result, const epd_profile *profile);
json_t *epd_hidden_waveform_json(const epd_hidden_waveform *hidden);

#endif
