/* What every virtual controller (twin) has in common. */
#ifndef EPD_SIM_TWIN_H
#define EPD_SIM_TWIN_H

#include "epdlab/chip_id.h"
#include "film/film.h"
#include "sim/unknowns.h"

/* A remark is something that the virtual bench noticed, and a real one would not report. */
typedef enum {
    SIM_VIOLATION,    /* the host broke a rule that a datasheet states, and something is lost */
    SIM_UNDOCUMENTED, /* no datasheet says what happens here, so the model had to choose */
} sim_remark_kind;

#define SIM_RECORD_CAPACITY 64

typedef struct {
    sim_remark_kind kind;
    unsigned long count;
    char message[200];
} sim_remark;

typedef struct {
    sim_remark remarks[SIM_RECORD_CAPACITY];
    size_t size;
    unsigned long violations; /* all of them, even when `remarks` is full */
    unsigned long refreshes;  /* that drove the film */
} sim_record;

/* A message that is there already is counted, not added. */
void sim_record_add(sim_record *record, sim_remark_kind kind, const char *format, ...)
    EPD_PRINTF(3, 4);

/* A waveform that a maker keeps in OTP at a temperature that no panel has. */
typedef struct {
    enum {
        SIM_HIDDEN_NONE,
        SIM_HIDDEN_FULL,
        SIM_HIDDEN_FAST,
        SIM_HIDDEN_PARTIAL,
        SIM_HIDDEN_GREY
    } kind;
    int celsius;
    bool lacks_red;        /* even on red glass */
    uint8_t grey_codes[4]; /* the LUT row of each grey, from black to white */
} sim_hidden_waveform;

#define SIM_MAX_HIDDEN 4

/* One panel's glass, and how it is bonded to its controller. */
typedef struct {
    epd_film_sheet film;
    unsigned first_source; /* the controller's source under column 0, or the last if mirrored */
    bool split_gates; /* its lines are bonded to the even gates first, and then to the odd ones */
    bool lacks_break_loop;
    /* What the factory tuned its OTP for. Settings that change the film do not change these. */
    double factory_swing_ms, factory_vcom_v;
    double factory_update_ms;                   /* at 25 C */
    sim_hidden_waveform hidden[SIM_MAX_HIDDEN]; /* if none, those of the usual modules */
    /* What the module does after a reset. A size of 0 leaves the controller's own. */
    unsigned default_width, default_height, default_first_source;
    bool ping_pong;
} sim_glass;

/* How many times longer than at 25 C a factory's waveform is: 2.5 from 40 C to 0 C, as in two real
 * OTPs. The ink slows more than that, so its drives take a larger share in the cold. */
double sim_factory_stretch(double temperature_c);

/* The panel's surroundings. The bench owns them, and may change them between any two calls. */
typedef struct {
    double temperature_c;
    double vci_v;
    double vpp_v;             /* at the VPP pin; 0 when it is open */
    bool has_external_sensor; /* an LM75 on the controller's I2C pins */
    bool broken;              /* the loop around the glass is cut, or there is none */
    bool no_high_voltage;     /* the booster never comes up */
    long weak_bit;            /* 8 x address + bit of an OTP cell that will not burn, or -1 */
    bool weak_first_bit;      /* the first cell that each burn should change will not */
    double burn_cut_at;       /* the supply fails after this fraction of a burn; 1 for never */
    sim_answers answers;
} sim_surroundings;

/* A word as the serial port took or answered it. The times are of its first and last clock. */
typedef struct {
    int64_t first_ns, last_ns;
    bool is_data;
    uint8_t byte;
} sim_word;

/* Hears what happens at the panel, in order of time. It may look at the film, and must change
 * nothing. Its functions are all set, or all NULL. */
typedef struct {
    void (*word)(void *user, const sim_word *word);
    void (*select)(void *user, int64_t now, bool selected);
    void (*reset)(void *user, int64_t now, bool high);
    void (*busy)(void *user, int64_t now, bool high); /* the controller's side of the wire */
    void (*drive)(void *user, const epd_film_drive *drive);
    void *user;
} sim_listener;

typedef struct sim_twin sim_twin;

typedef struct {
    const sim_twin *twin;
    const sim_glass *glass;
    const sim_surroundings *surroundings;
    epd_film *film;
    sim_record *record;
    bool blank_otp;               /* else the factory's waveforms for this glass */
    const sim_listener *listener; /* may be NULL */
} sim_controller_parts;

/* Starts to drive the film at `now`. False if there is no memory. */
bool sim_start_drive(const sim_controller_parts *parts, int64_t now, const epd_film_drive *drive);

typedef struct sim_controller sim_controller;

/* A virtual controller, as its serial port and its pins see it. Times are nanoseconds on the
 * bench's virtual clock, and never go back. */
typedef struct {
    /* Finishes whatever is due by `now`. The bench calls it before each of the others, and before
     * it changes the surroundings or looks at the film. */
    void (*advance)(sim_controller *chip, int64_t now);
    void (*set_reset_pin)(sim_controller *chip, bool high);
    void (*command)(sim_controller *chip, uint8_t opcode);
    void (*data)(sim_controller *chip, uint8_t byte);
    /* True if the controller drives the next data byte; `byte` is then what it will send. */
    bool (*peek)(sim_controller *chip, uint8_t *byte);
    /* The host has clocked that byte out. */
    void (*consume)(sim_controller *chip);
    bool (*busy_pin)(const sim_controller *chip);
    /* When BUSY or the high voltage next changes by itself, or INT64_MAX. */
    int64_t (*next_change)(const sim_controller *chip);
    bool (*high_voltage)(const sim_controller *chip);
    void (*destroy)(sim_controller *chip);
} sim_controller_ops;

/* An implementation has this as its first member. It starts at time 0, powered and idle. */
struct sim_controller {
    const sim_controller_ops *ops;
    const sim_twin *twin;
    bool answers_unasked; /* it lacks the last command, so the host may be writing, not reading */
    /* Every one-time cell, for the state file. A reset must follow a change from outside. */
    uint8_t *otp;
    size_t otp_size;
};

typedef struct {
    sim_controller *(*create)(const sim_controller_parts *parts, epd_error *err);
    /* Takes from a register that a profile sets how its glass is bonded. May be NULL. */
    void (*bond)(const sim_twin *twin, sim_glass *glass, uint8_t opcode, const uint8_t *bytes,
                 size_t count);
    bool busy_level; /* of the BUSY pin while the controller is busy */
} sim_family;

#define SIM_BIT(number) (UINT64_C(1) << (number))

/* What the bench needs to know of a controller. It is the first member of the family's model, which
 * is in FAMILY/CHIP.c and says the rest. */
struct sim_twin {
    epd_chip_id id;
    const char *name;
    const sim_family *family;
    unsigned sources, gates;
    bool red;
    /* The glass that it has when no profile fits, and what the OTP of its usual modules sets. */
    unsigned usual_width, usual_height;
    bool otp_has_size, otp_has_ping_pong;
    double vpp_v;             /* nominal */
    double write_hz, read_hz; /* the fastest serial clocks that its datasheet allows */
    bool answers_on_tout;     /* read data comes on a pin of its own, not on SDA */
    /* Its datasheet lets CS stay low between the bytes of a read. */
    bool long_reads_on_4_wires, long_reads_on_3_wires;
    uint64_t unknowns; /* SIM_BIT() of each sim_unknown that applies to it */
};

/* NULL if this controller has none. */
const sim_twin *sim_twin_of(epd_chip_id id);

static inline bool sim_twin_has_unknown(const sim_twin *twin, sim_unknown unknown)
{
    return (twin->unknowns & SIM_BIT(unknown)) != 0;
}

#endif
