/* The virtual panel at its pins, for code that brings its own SPI and GPIO: firmware that is
 * compiled on a host, or a stand-in for another transport.
 *
 * Make a bench with epd_sim_new(), and take its panel. The functions of sim.h then give its
 * remarks, its meter and its state file. Drive one bench either here or through its link, whose
 * engine calls these same functions. What a real panel would mishear is a remark, not an error.
 * epdlab/monitor.h checks the commands, and keeps the pictures and waveforms. */
#ifndef EPDLAB_SIM_PANEL_H
#define EPDLAB_SIM_PANEL_H

#include "epdlab/sim.h"

EPD_BEGIN_DECLS

typedef struct epd_sim_panel epd_sim_panel;

/* The numbers are fixed, for callers in other languages. */
typedef enum {
    EPD_SIM_PIN_CS = 0,    /* low selects the panel */
    EPD_SIM_PIN_DC = 1,    /* low for a command */
    EPD_SIM_PIN_RESET = 2, /* low resets the controller */
    EPD_SIM_PIN_SCK = 3,   /* the controller samples SDA as it rises */
    EPD_SIM_PIN_SDA = 4,
    EPD_SIM_PIN_VPP = 5, /* high connects the programming supply */
} epd_sim_pin;

typedef enum {
    EPD_SIM_LOW = 0,
    EPD_SIM_HIGH = 1,
    EPD_SIM_UNDRIVEN = 2, /* counts as high, except on VPP */
} epd_sim_level;

/* Belongs to the bench. It has had power for a second, and no pin is driven. */
epd_sim_panel *epd_sim_panel_of(epd_sim *sim);

/* Virtual time. It passes only here, in transfers, and in readings of the meter. A time that is
 * past changes nothing, and time stops after four years. */
int64_t epd_sim_panel_now_ns(const epd_sim_panel *panel);
void epd_sim_panel_wait_until(epd_sim_panel *panel, int64_t time_ns);

/* Takes no time, so wait between the edges of SCK and of a reset. Ignores a pin or a level that is
 * not listed above. */
void epd_sim_panel_drive(epd_sim_panel *panel, epd_sim_pin pin, epd_sim_level level);

/* The level of BUSY. UltraChip controllers are busy while it is low, Solomon's while it is high. */
bool epd_sim_panel_busy_pin(epd_sim_panel *panel);

/* BUSY keeps its level until this time at least, unless the host acts; INT64_MAX for ever. */
int64_t epd_sim_panel_busy_holds_until(epd_sim_panel *panel);

/* The level of the line on which the controller answers. That is SDA, where the host wins while
 * it drives, unless the controller has a pin of its own for it. */
bool epd_sim_panel_answer_pin(epd_sim_panel *panel);
bool epd_sim_panel_answers_on_sda(const epd_sim_panel *panel);

/* For a host with its own timing: up to 8 pulses of SCK, which rise now and then once a period.
 * SDA has the low `count` bits of `out`, highest first, or is not driven if `out` is negative.
 * Returns the answer pin at each rise, in the same order. The time is then that of the last. */
unsigned epd_sim_panel_shift(epd_sim_panel *panel, int out, unsigned count, int64_t period_ns);

/* The clock of the three transfers below: 1 Hz to 1 GHz, and 2 MHz at first. */
epd_status epd_sim_panel_set_clock(epd_sim_panel *panel, double hz, epd_error *err);

/* Eight clocks a byte in SPI mode 0, highest bit first, with CS and D/C as they are. If `out` is
 * NULL, the host lets go of SDA. `in` may be NULL, or the same as `out`. */
void epd_sim_panel_transfer(epd_sim_panel *panel, const uint8_t *out, uint8_t *in, size_t count);

/* Send command or data bytes, and read the answer to the last command. They drive CS and D/C
 * themselves, send D/C as a ninth bit on 3 wires, and leave CS high. */
void epd_sim_panel_write(epd_sim_panel *panel, bool is_data, const uint8_t *bytes, size_t count);
void epd_sim_panel_read(epd_sim_panel *panel, uint8_t *bytes, size_t count);

void epd_sim_panel_size(const epd_sim_panel *panel, unsigned *width, unsigned *height);

/* The ink now, in rows from the top left, with three sRGB bytes a pixel and full white at 255.
 * Fails if `capacity` is less than 3 x width x height. */
epd_status epd_sim_panel_picture(epd_sim_panel *panel, uint8_t *rgb, size_t capacity,
                                 epd_error *err);

EPD_END_DECLS
#endif
