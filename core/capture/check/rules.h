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
    RULE_SECOND_CHIP,
    RULE_WRITE_WRAPS,
    RULE_END,
} epd_rule;

/* In these states, a step with the number 0 is none. A stored step's bytes are no longer valid. */

typedef struct {
    bool seen, level, active_high;
    bool polarity_known;
    bool was_idle;          /* ever */
    bool dropped;           /* it went idle after `suspect`, and nothing has been sent since */
    bool reported;          /* a command since BUSY last became active */
    epd_capture_step cause; /* the last command, other than polls, that was sent while idle */
    /* The first command at the active level, while the polarity is not known. */
    epd_capture_step suspect;
    size_t suspect_count;
    bool powering_off; /* that is all that `cause` does */
    /* Sent during a power-off: harmless, unless a refresh follows. */
    epd_capture_step lost, lost_cause;
} epd_busy_state;

/* Since the last reset. */
typedef struct {
    epd_capture_step upload; /* the last, until a refresh plays it */
    size_t surplus;          /* of that upload's bytes, if they are more than padding */
    bool in_run;             /* nothing but waveform registers has followed it */
    size_t run_start;        /* where the present run of waveform registers began */
    size_t upload_run_start;
    epd_capture_step replaced_by;
    epd_capture_step rate_lost; /* the write that overwrote the frame rate */
    size_t rate_lost_from;
    size_t last_refresh;
    epd_temperature_state temperature;
    epd_capture_step load_at_reset; /* the last load from OTP, if no temperature was set */
    epd_capture_step powered_by, refreshed_by;
    size_t powered_refreshes; /* since the high voltage came on */
    bool ever_selected;       /* the host's tables */
    bool lut_read;            /* the next two describe the tables that are in the registers */
    bool lut_differential, lut_black_white;
} epd_refresh_state;

/* RAM and the glass outlast a reset. */
typedef struct {
    epd_ram_byte *shown;    /* laid out as a plane; 1 is white */
    epd_ram_byte *last_old; /* the old plane, as the last refresh of each byte read it */
    bool exchanges_planes;  /* the host was seen to */
    bool old_plane_filled;  /* ever */
    bool old_plane_fresh;   /* written since the last refresh */
    size_t lost_by;         /* the number of the last sleep that lost RAM */
    bool assumed_ping_pong, noted_ping_pong;
    /* For a window's rows and its columns: one more than the worst severity reported, or 0. */
    uint8_t window_reported[2];
} epd_planes_state;

struct epd_checker {
    epd_checker_options options;
    epd_findings *findings;
    epd_error failure;                       /* the first one */
    uint8_t reported[RULE_END][EPD_OPCODES]; /* one more than the worst severity, or 0 */

    epd_shadow shadow;
    epd_capture_step step;
    epd_buffer bytes;
    bool step_open, step_acted;
    bool has_reset_pin, saw_reset;
    bool in_reset;
    bool host_powers_off; /* it has done so after a refresh, with a command of its own */
    int64_t reset_since_ns, last_event_ns, quiet_until_ns;

    epd_busy_state busy;
    epd_refresh_state refresh;
    epd_planes_state planes;
    epd_capture_step wake; /* the sleep command that says "awake", while it is the last command */
    bool data_line_works;
    epd_capture_step blank_read;
    uint8_t blank_value;
};

/* Once for each rule and opcode, and again if it is more severe. The message follows the name of
 * the step, unless that is none. */
void epd_rules_report(epd_checker *checker, epd_rule rule, epd_severity severity,
                      const epd_capture_step *step, const char *format, ...) EPD_PRINTF(5, 6);

/* `cut` says that the capture may have ended inside the command. */
void epd_rules_bytes(epd_checker *checker, const epd_capture_step *step, bool cut);

bool epd_rules_is_busy(const epd_checker *checker);
void epd_rules_busy_level(epd_checker *checker, bool level);
void epd_rules_busy_command(epd_checker *checker, const epd_capture_step *step);
/* At a refresh, a reset or the end. A command lost during a power-off harms only a refresh that is
 * seen to follow with no reset. */
void epd_rules_report_lost_command(epd_checker *checker, bool refreshed);

/* The first runs before the shadow takes the step, and the second after. */
void epd_rules_frame_rate(epd_checker *checker, const epd_capture_step *step);
void epd_rules_outcome(epd_checker *checker, const epd_capture_step *step,
                       const epd_outcome *outcome);

/* ram_rules.c */
void epd_rules_ram(epd_checker *checker, const epd_capture_step *step, const epd_outcome *outcome);

/* `next` is the next command or reset, or NULL at the end. */
void epd_rules_sleep_next(epd_checker *checker, const epd_event *next);
void epd_rules_power(epd_checker *checker, const epd_capture_step *step,
                     const epd_outcome *outcome);
void epd_rules_power_pause(epd_checker *checker, int64_t now_ns);

void epd_rules_at_end(epd_checker *checker);

#endif
