/* The rules about DC balance: how much an imbalance matters, and where it may come from. */
#include <math.h>

#include "wave/lint/lint.h"
#include "wave/model/charge.h"
#include "wave/model/setting.h"

/* Frames at the high rail. Shipped tables that work are up to about 10 off; 58 made images stick.
 */
#define WARNING_FRAMES 5
#define ERROR_FRAMES 40

/* The limits hold as charge too, for a frame of 15 V at 50 Hz. */
#define REFERENCE_FRAME_VOLT_SECONDS (15 / 50.0)

static void describe(const epd_lint *lint, epd_charge net, double volt_seconds, char *text,
                     size_t capacity)
{
    bool nominal =
        net.nominal_level || isnan(epd_wave_setting(lint->wave, EPD_SETTING_SOURCE_HIGH));
    const char *sign = net.frames > 0 ? "+" : "";
    char in_time[64] = "frame time unknown";

    if (!isnan(volt_seconds))
        epd_format(in_time, sizeof(in_time), "%s%s V s", sign, EPD_LINT_NUMBER(volt_seconds, 2));
    epd_format(text, capacity, "%s%s frame%s at %s V (%s%s)", sign, EPD_LINT_NUMBER(net.frames, 1),
               fabs(fabs(net.frames) - 1) < 0.05 ? "" : "s",
               EPD_LINT_NUMBER(epd_charge_rail_v(lint->wave), 1), in_time,
               nominal ? "; undocumented levels taken as nominal" : "");
}

/* A round trip that leaves less of the excess than this is not marked. */
#define LEAST_SHARE 0.1

/* What a group adds to a sum, as shares of the excess. */
typedef struct {
    double net, most;
    size_t largest;  /* the phase that adds the most */
    bool round_trip; /* it drives both ways */
} group_share;

static group_share share_of(const epd_wave *wave, unsigned slot, const epd_draft_group *group,
                            int sum, double excess)
{
    group_share found = {0};

    for (size_t phase = 0; phase < EPD_MAX_PHASES; phase++) {
        epd_balance own = {0};

        epd_balance_add(&own, wave, slot, group, phase, group->frames[phase]);
        double share = own.sums[sum].frames / excess;

        found.net += share;
        found.largest = share > found.most ? phase : found.largest;
        found.most = fmax(found.most, share);
        found.round_trip |= share < 0;
    }
    return found;
}

/* No phase is at fault by itself. The likely ones are the longest drive in the group whose own net
 * is nearest to the excess, and in each round trip that does not cancel. */
static void mark_excess(epd_lint *lint, int sum, double excess)
{
    double nearest = INFINITY;
    size_t best_group = 0, best_phase = 0;
    unsigned best_slot = 0;
    epd_draft draft;

    epd_draft_read(&draft, lint->wave);
    for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
        for (size_t g = 0; g < draft.rows[slot].count; g++) {
            group_share own = share_of(lint->wave, slot, &draft.rows[slot].groups[g], sum, excess);

            if (own.net > LEAST_SHARE && own.round_trip)
                epd_lint_mark(lint, slot, g, own.largest);
            if (own.net > 1e-9 && fabs(own.net - 1) <= nearest) {
                nearest = fabs(own.net - 1);
                best_slot = slot;
                best_group = g;
                best_phase = own.largest;
            }
        }
    }
    if (isfinite(nearest))
        epd_lint_mark(lint, best_slot, best_group, best_phase);
}

/* `updates` is how many refreshes the charge takes to build up. */
static void judge(epd_lint *lint, const char *place, const epd_balance *balance, int sum,
                  unsigned updates)
{
    epd_charge net = balance->sums[sum];
    double volt_seconds = epd_charge_volt_seconds(lint->wave, lint->options.gates, net);
    /* A charge that is exactly at a limit must not slip under it by rounding. */
    double size =
        1e-6 + fmax(fabs(net.frames), fabs(volt_seconds) / REFERENCE_FRAME_VOLT_SECONDS) / updates;
    bool colour = lint->wave->colours == EPD_COLOURS_BWR && net.uses_red;
    const char *other_way = net.frames > 0 ? "white" : "black";
    char amount[192];

    if (!epd_charge_frames_against(lint->wave, net.frames))
        return;
    mark_excess(lint, sum, net.frames);
    describe(lint, net, volt_seconds, amount, sizeof(amount));
    if (colour) {
        epd_lint_report(lint, EPD_LINT_RED_BALANCE,
                        size >= ERROR_FRAMES ? EPD_SEVERITY_WARNING : EPD_SEVERITY_NOTE, place,
                        "nets %s; no source says how much a colour film tolerates", amount);
        return;
    }
    epd_severity severity = size >= WARNING_FRAMES ? EPD_SEVERITY_WARNING : EPD_SEVERITY_NOTE;

    epd_lint_report(lint, EPD_LINT_DC_BALANCE, size >= ERROR_FRAMES ? EPD_SEVERITY_ERROR : severity,
                    place, "nets %s: add as much drive towards %s", amount, other_way);
}

void epd_lint_check_balance(epd_lint *lint)
{
    const epd_wave *wave = lint->wave;
    epd_balance balance = epd_balance_of(wave, NULL);

    for (size_t i = 0; i < lint->row_count; i++) {
        int sum = epd_balance_sum_of(wave, lint->rows, i);
        /* The two changes come first, and a pixel can only take them in turn. */
        bool changes = wave->kind == EPD_KIND_DIFFERENTIAL && i < 2;

        if (changes && i == 0)
            judge(lint, "black_to_white + white_to_black", &balance, sum, 2);
        else if (!changes && sum >= 0 && !epd_wave_row_is_copy(wave, &lint->rows[i]))
            judge(lint, lint->rows[i].name, &balance, sum, 1);
    }
}
