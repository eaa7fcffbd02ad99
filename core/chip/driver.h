/* A controller on a bus, and what each family's driver does with it. */
#ifndef EPD_CHIP_DRIVER_H
#define EPD_CHIP_DRIVER_H

#include "bus/bus.h"
#include "chip/evidence.h"
#include "controllers/controller.h"
#include "epdlab/chip.h"
#include "epdlab/image.h"
#include "epdlab/profile.h"
#include "epdlab/wave.h"

/* For commands that the datasheets give tens or hundreds of milliseconds. */
#define EPD_COMMAND_TIMEOUT_MS 3000

/* What a controller is told if it has no sensor and no temperature is forced. */
#define EPD_ASSUMED_TEMPERATURE_C 25

typedef struct epd_chip epd_chip;
typedef struct epd_diagnostics epd_diagnostics;

/* The bytes in one row of a plane. */
static inline size_t epd_profile_stride(const epd_profile *profile)
{
    return (profile->width + 7) / 8;
}

/* One refresh. The planes have a row of whole bytes per gate, in the controller's order, and
 * together give each pixel the code that epd_wave_grey_code() describes. */
typedef struct {
    const epd_wave *waveform;          /* NULL for OTP's */
    const epd_hidden_waveform *hidden; /* which of OTP's, or NULL to go by the temperature */
    bool red;                          /* `old_plane` is the red one */
    bool differential;
    uint8_t *old_plane, *new_plane; /* a driver may change them */
    size_t plane_size;
    /* The old plane matters, and the last refresh has not left it in the controller. */
    bool needs_old_plane;
    /* Nothing has been sent since the last update, so its window and modes still stand. */
    bool follows_update;
    epd_window window; /* in sources and gates, as the controller can take it; zero for none */
} epd_frame;

/* What commands from outside the driver have left since the last hardware reset. */
typedef struct {
    bool used;
    bool program_mode;
    bool clock_on;     /* Solomon, apart from the high voltage */
    bool stages_known; /* Solomon: 0x22 no longer has its reset value, but `stages` */
    uint8_t stages;
} epd_raw_state;

enum {
    EPD_FEATURE_FIRST_SOURCE = 1 << 0, /* a panel may start at another source than 0 */
    EPD_FEATURE_PING_PONG = 1 << 1,
    EPD_FEATURE_DEFAULT_SIZE = 1 << 2, /* OTP can hold the panel's size */
};

typedef struct epd_driver {
    bool busy_high;
    bool select_each_read_byte;
    unsigned features;
    uint8_t vcom_opcode;
    const epd_diagnostics *diagnostics;
    /* Fails unless a controller of this family is there; NULL if BUSY's idle level shows that. */
    epd_status (*confirm)(epd_chip *chip, epd_error *err);
    /* What the datasheet's flow charts send after a hardware reset; NULL if nothing. */
    epd_status (*start)(epd_chip *chip, epd_error *err);
    epd_status (*set_size)(epd_chip *chip, epd_error *err);
    /* The smallest window around this one that it can refresh; NULL if it can take any. */
    epd_window (*widen_window)(const epd_profile *profile, epd_window window);
    epd_status (*load)(epd_chip *chip, const epd_frame *frame, epd_error *err);
    epd_status (*power_on)(epd_chip *chip, epd_busy_time *time, epd_error *err);
    epd_status (*refresh)(epd_chip *chip, double timeout_ms, epd_busy_time *time, epd_error *err);
    epd_status (*power_off)(epd_chip *chip, epd_busy_time *time, epd_error *err);
    epd_status (*sleep)(epd_chip *chip, epd_error *err);
    epd_status (*read_status)(epd_chip *chip, uint8_t *status, epd_error *err);
    epd_status (*read_temperature)(epd_chip *chip, double *celsius, epd_error *err);
    /* The effects of a command with EPD_EFFECT_RUN_STAGES; NULL if there is none. */
    unsigned (*follow_stages)(epd_raw_state *raw);
} epd_driver;

struct epd_chip {
    epd_bus *bus;
    const epd_profile *profile;
    const epd_controller *controller;
    const epd_driver *driver;
    double forced_temperature_c;          /* or NAN */
    bool powered;                         /* the high voltage is on, or may be */
    bool mode_2;                          /* Solomon: the loaded frame's display mode */
    bool windowed;                        /* UltraChip: in partial mode */
    uint8_t panel_setting, data_interval; /* UltraChip: those of the loaded frame */
    bool loads_at_refresh;                /* Solomon: the loaded frame's waveform is still in OTP */
    epd_temperature_source temperature_source; /* of the loaded frame */
    const epd_hidden_waveform *hidden;         /* likewise */
    bool warned_of_temperature;
    epd_raw_state raw;
    uint64_t cited; /* a bit for each epd_operation that has had its notice */

    /* The user's choices, which outlast a reset. */
    bool sensor_chosen, external_sensor;
    int sensor_offset_c;
    bool overrides_vcom;
    uint8_t vcom_code;
    uint64_t waived; /* a bit for each epd_operation whose check must not refuse the panel */
};

/* What the controller is to be told for the loaded frame, or NAN. */
static inline double epd_chip_forced_c(const epd_chip *chip)
{
    return chip->hidden ? chip->hidden->temperature_c : chip->forced_temperature_c;
}

/* The first family whose BUSY idles at this level. */
const epd_controller_family *epd_family_idling(bool high);

/* Sets the bus up for the profile's controller, and sends nothing. */
epd_chip epd_chip_attach(epd_bus *bus, const epd_profile *profile);

/* A hardware reset, the check that the controller is of the profile's family, and the driver's
 * `start`. The datasheets' OTP sequences begin so. */
epd_status epd_chip_restart(epd_chip *chip, epd_error *err);

/* A restart, then the panel's size, the profile's set-up and the user's VCOM. */
epd_status epd_chip_reset(epd_chip *chip, epd_error *err);

/* Fails if a status read comes back all 0 or all 1, as from a wire that is open or stuck. */
epd_status epd_chip_check_data_line(epd_chip *chip, epd_error *err);

/* The same for a status that has been read. */
epd_status epd_chip_judge_data_line(const epd_chip *chip, uint8_t status, epd_error *err);

/* Fails if the controller cannot be read over SPI. `loss` says what follows, and what to do. */
epd_status epd_chip_require_reads(const epd_chip *chip, const char *loss, epd_error *err);

bool epd_chip_has(const epd_chip *chip, epd_operation operation);

bool epd_chip_waives(const epd_chip *chip, epd_operation operation);

/* The operation's evidence, with a notice the first time if it is assumed. */
epd_evidence_level epd_chip_cite(epd_chip *chip, epd_operation operation);

/* The chosen sensor, as a source. */
epd_temperature_source epd_chip_sensor(const epd_chip *chip);

/* Writes the user's VCOM, if there is one. */
epd_status epd_chip_override_vcom(epd_chip *chip, epd_error *err);

/* The profile's VCOM, the waveform's registers, then the user's VCOM: the last one counts. */
epd_status epd_chip_write_waveform(epd_chip *chip, const epd_wave *waveform, epd_error *err);

#endif
