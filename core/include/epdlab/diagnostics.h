/* Temperature, VCOM and health. docs/controllers/ says what each controller can do.
 *
 * A function that the controller lacks is EPD_ERR_UNSUPPORTED. A data line that is open or stuck,
 * or an external sensor that is absent, is EPD_ERR_DEVICE and never a reading. */
#ifndef EPDLAB_DIAGNOSTICS_H
#define EPDLAB_DIAGNOSTICS_H

#include "epdlab/check.h"
#include "epdlab/panel.h"

EPD_BEGIN_DECLS

/* Chooses the sensor, and the offset in whole degrees that the controller adds to it, for readings
 * and for the choice of an OTP waveform. Resets the controller, and outlasts later resets. */
epd_status epd_panel_set_sensor(epd_panel *panel, bool external, int offset_c, epd_error *err);

typedef struct {
    double celsius;
    epd_temperature_source source;
    int offset_c;   /* included in `celsius` */
    bool read_back; /* `celsius` came from the controller; false for a forced one that cannot */
    epd_evidence_level evidence;
} epd_temperature;

/* The temperature that picks the OTP waveform: the forced one, or else the sensor's. */
epd_status epd_panel_working_temperature(epd_panel *panel, epd_temperature *temperature,
                                         epd_error *err);
struct json_t *epd_temperature_json(const epd_temperature *temperature);

typedef struct {
    double volts;
    uint8_t code;
    int seconds;    /* of sensing; 0 for a value that was set */
    bool read_back; /* `code` came from the controller */
    epd_evidence_level evidence;
} epd_vcom;

struct json_t *epd_vcom_json(const epd_vcom *vcom);

/* Zero gives the controller's own duration, at the rails of the profile's set-up. */
typedef struct {
    int seconds;              /* UltraChip: 3, 5, 8 or 10; Solomon: 1 to 16 */
    const epd_wave *waveform; /* for its rails and frame rate, on which the result depends */
} epd_sense_options;

/* Has the controller measure the glass's VCOM. It is reset before and after, so the high voltage
 * is off and the result is not in use until it is set. `options` may be NULL. */
epd_status epd_panel_sense_vcom(epd_panel *panel, const epd_sense_options *options, epd_vcom *vcom,
                                epd_error *err);

/* Overrides the VCOM of the profile, of waveforms and, where the controller allows, of OTP, until
 * the panel is closed. NAN ends that, by a reset. `read_back` checks the register, if the
 * controller can read it. `vcom` may be NULL. */
epd_status epd_panel_set_vcom(epd_panel *panel, double volts, bool read_back, epd_vcom *vcom,
                              epd_error *err);

typedef enum {
    EPD_CHECK_DATA_LINE,
    EPD_CHECK_STATUS,
    EPD_CHECK_PANEL_BREAK,
    EPD_CHECK_HV_READY,
    EPD_CHECK_LOW_SUPPLY,
    EPD_CHECK_RAM,
    EPD_CHECK_END,
} epd_check_id;

typedef struct {
    epd_check checks[EPD_CHECK_END];
    bool passed; /* every check had its turn, and none failed */
} epd_health;

/* Runs every check. A failed one is EPD_ERR_FAILED, or EPD_ERR_DEVICE if it is the data line, and
 * `health` is filled whatever the status. The controller is reset, the high voltage is off
 * afterwards, and the picture on the glass stays. */
epd_status epd_panel_check(epd_panel *panel, epd_health *health, epd_error *err);
struct json_t *epd_health_json(const epd_health *health);

/* Probes an open panel, and gives the verdict: EPD_OK only if the controller is the profile's, in
 * that very revision. It turns the high voltage off; the panel's next use initialises it again. */
epd_status epd_panel_confirm_chip(epd_panel *panel, epd_error *err);

EPD_END_DECLS
#endif
