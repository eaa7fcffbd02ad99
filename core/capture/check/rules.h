/* What the checker's rules share. docs/decode.md explains each rule. */
#ifndef EPD_CAPTURE_CHECK_RULES_H
#define EPD_CAPTURE_CHECK_RULES_H

#include "base/buffer.h"
#include "capture/check/check.h"

typedef enum {
    RULE_PARAMETER_MISSING,
    RULE_PARAMETER_EXTRA,
    RULE_SLEEP_CHECK_CODE,
    RULE_LUT_NOT_SELECTED,
    RULE_LUT_REPLACED,
    RULE_NO_LUT,
    RULE_TEMPERATURE_UNSET,
    RULE_FRAME_RATE_OVERWRITTEN,
    RULE_OLD_PLANE_UNWRITTEN,
    RULE_REFRESH_UNPOWERED,
    RULE_HIGH_VOLTAGE_LEFT_ON,
    RULE_WHILE_BUSY,
    RULE_WHILE_ASLEEP,
    RULE_BUSY_POLARITY,
    RULE_BLANK_READ,
    RULE_UNKNOWN_OPCODE,
    RULE_OTP_BURN,
    RULE_OLD_PLANE_STALE,
    RULE_RAM_LOST,
    RULE_WINDOW_BEYOND,
    RULE_SLEEP_IGNORED,
    RULE_END,
} epd_rule;

/* The steps that these keep have a number of 0 when there is none, and their bytes are stale. */

typedef struct {
    bool seen, level, active_high;
    bool trusted;     /* the polarity is settled */
    bool was_idle;    /* ever */
    bool dropped;     /* it went idle after `doubted`, and nothing has been sent since */
    bool reported;    /* a command during this spell */
    epd_step cause;   /* the last command, other than polls, that was sent while idle */
    epd_step doubted; /* the first command at the active level, while the polarity is open */
    size_t doubted_count;
    bool powering_off;         /* that is all that `cause` does */
    epd_step lost, lost_cause; /* sent during a power-off: harmless, unless a refresh follows */
} epd_busy_watch;

/* Since the last reset. */
typedef struct {
    epd_step upload;  /* the last, until a refresh plays it */
    size_t surplus;   /* of that upload's bytes, if they are more than padding */
    bool in_run;      /* nothing but waveform registers has followed it */
    size_t run_start; /* where the present run of waveform registers began */
    size_t upload_run_start;
    epd_step replaced_by;
    epd_step rate_lost; /* the write that overwrote the frame rate */
    size_t rate_lost_from;
    size_t last_refresh;
    enum {
        TEMPERATURE_UNTOUCHED,
        TEMPERATURE_SET,
        TEMPERATURE_AT_RESET
    } temperature;
    epd_step hot_load; /* the load from OTP that is in force, if it had no temperature */
    epd_step powered_by, refreshed_by;
    size_t powered_refreshes; /* since the high voltage came on */
    bool ever_selected;       /* the host's tables */
    bool lut_read;            /* the next two describe the tables that are in the registers */
    bool lut_differential, lut_black_white;
} epd_refresh_watch;

/* RAM and the glass outlast a reset. */
typedef struct {
    epd_plane shown;       /* 1 is white */
    bool old_plane_filled; /* ever */
    bool old_plane_fresh;  /* written since the last refresh */
    size_t lost_by;        /* the number of the last sleep that lost RAM */
    bool assumed_ping_pong, told_ping_pong;
    /* The worst that is reported of a window's rows and of its columns: one more than a severity.
     */
    uint8_t window_reported[2];
} epd_ram_watch;

struct epd_checker {
    epd_checker_options options;
    epd_findings *findings;
    epd_error failure;                       /* the first sticks */
    uint8_t reported[RULE_END][EPD_OPCODES]; /* one more than the worst severity, or 0 */

    epd_shadow shadow;
    epd_ram ram;
    epd_step step;
    epd_buffer bytes;
    bool step_open, step_acted;
    bool has_reset_pin, saw_reset;
    bool in_reset;
    bool host_powers_off; /* it has done so after a refresh, with a command of its own */
    int64_t reset_since_ns, last_event_ns;

    epd_busy_watch busy;
    epd_refresh_watch refresh;
    epd_ram_watch planes;
    epd_step wake; /* the sleep command that says "awake", while it is the last command */
    bool data_line_works;
    epd_step blank_read;
    uint8_t blank_value;
};

/* Once for each rule and opcode, and again if it is more severe. The message follows the name of
 * the step, unless that is none. */
void epd_rules_report(epd_checker *checker, epd_rule rule, epd_severity severity,
                      const epd_step *step, const char *format, ...) EPD_PRINTF(5, 6);

/* check_bytes.c. `cut` says that the capture may have ended inside the command. */
void epd_rules_bytes(epd_checker *checker, const epd_step *step, bool cut);
void epd_rules_reads_at_end(epd_checker *checker);

/* check_busy.c */
bool epd_rules_is_busy(const epd_checker *checker);
void epd_rules_busy_level(epd_checker *checker, bool level);
void epd_rules_busy_command(epd_checker *checker, const epd_step *step);
/* At a refresh, a reset or the end. A command lost during a power-off harms only a refresh that is
 * seen to follow with no reset. */
void epd_rules_busy_settle(epd_checker *checker, bool refreshed);
void epd_rules_busy_at_end(epd_checker *checker);

/* check_refresh.c: the first before the shadow takes the step, and the second after. */
void epd_rules_frame_rate(epd_checker *checker, const epd_step *step);
void epd_rules_outcome(epd_checker *checker, const epd_step *step, const epd_outcome *outcome);

/* check_ram.c */
void epd_rules_ram(epd_checker *checker, const epd_step *step, const epd_outcome *outcome);

/* check_power.c. The first says whether the step is a sleep command that does not sleep. */
bool epd_rules_sleep(epd_checker *checker, const epd_step *step, bool cut);
void epd_rules_sleep_next(epd_checker *checker, const epd_event *next);
void epd_rules_power_outcome(epd_checker *checker, const epd_step *step,
                             const epd_outcome *outcome);
void epd_rules_power_pause(epd_checker *checker, int64_t now_ns);
void epd_rules_power_at_end(epd_checker *checker);

#endif
