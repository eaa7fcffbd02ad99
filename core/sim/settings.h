/* What KEY=VALUE can change on the virtual bench. */
#ifndef EPD_SIM_SETTINGS_H
#define EPD_SIM_SETTINGS_H

#include "epdlab/chip_id.h"
#include "sim/adapter/engine.h"
#include "sim/camera/settings.h"
#include "sim/unknowns.h"

/* Virtual time stops after four years, which keeps every sum of times within 64 bits. */
#define SIM_END_OF_TIME (INT64_C(1) << 57)

typedef enum {
    SIM_FAULT_BROKEN = 1 << 0,
    SIM_FAULT_NO_HV = 1 << 1,
    SIM_FAULT_BUSY_STUCK = 1 << 2,
    SIM_FAULT_BUSY_OPEN = 1 << 3,
    SIM_FAULT_SDA_OPEN = 1 << 4,
    SIM_FAULT_SDA_STUCK_LOW = 1 << 5,
    SIM_FAULT_NO_VPP = 1 << 6,
    SIM_FAULT_WEAK_BIT = 1 << 7,
    SIM_FAULT_LOW_CONTRAST = 1 << 8,
    SIM_FAULT_NO_SENSOR = 1 << 9,
    SIM_FAULT_DEAD_LINE = 1 << 10,
    SIM_FAULT_DEAD_PIXELS = 1 << 11,
    SIM_FAULT_BLOTCH = 1 << 12,
} sim_fault;

typedef enum {
    SIM_TARGET_PANEL,
    SIM_TARGET_WHITE_TILE,
    SIM_TARGET_DARK
} sim_target;

/* A number that is NAN was not set, and comes from the profile, the chip or the seed. */
typedef struct {
    epd_chip_id chip;
    const sim_adapter *adapter;
    unsigned faults;
    double temperature_c, vci_v, vpp_v;
    double vcom_v, swing_ms, white_pct, black_pct;
    sim_target target;
    double tile_pct, lamp, noise, seed;
    double cluster_px, blotch_px, blotch_l_star;
    sim_camera_settings camera;
    double weak_bit, burn_cut_at;
    double stall_ms, stall_pct;
    double glitch_at; /* counts down with each transfer, to 0 */
    double unplug_at; /* counts down with each transfer, and stays at 1 */
    bool blank_otp, external_sensor, vpp_by_hand, short_reads, realtime;
    sim_answers answers;
} sim_settings;

sim_settings sim_settings_default(void);

/* With `running`, refuses the settings that say how the bench is built. */
epd_status sim_settings_set(sim_settings *settings, const char *key, const char *value,
                            bool running, epd_error *err);

/* Takes "KEY=VALUE". */
epd_status sim_settings_parse(sim_settings *settings, const char *text, epd_error *err);

#endif
