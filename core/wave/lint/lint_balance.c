/* How much an imbalance matters. */
#include <math.h>

#include "wave/lint/lint.h"
#include "wave/model/charge.h"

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

/* `updates` is how many refreshes the charge takes to build up. */
static void judge(epd_lint *lint, const char *place, epd_charge net, unsigned updates)
{
    double volt_seconds = epd_charge_volt_seconds(lint->wave, lint->options.gates, net);
    /* A charge that is exactly at a limit must not slip under it by rounding. */
    double size =
        1e-6 + fmax(fabs(net.frames), fabs(volt_seconds) / REFERENCE_FRAME_VOLT_SECONDS) / updates;
    bool colour = lint->wave->colours == EPD_COLOURS_BWR && net.uses_red;
    const char *other_way = net.frames > 0 ? "white" : "black";
    char amount[192];

    if (!epd_charge_frames_against(lint->wave, net.frames))
        return;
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

static bool is_a_copy(const epd_wave *wave, const epd_meaning *row)
{
    return row->omitted == EPD_OMITTED_COPIES &&
           epd_row_equal(&wave->rows[row->slot], &wave->rows[row->original]);
}

void epd_lint_balance(epd_lint *lint)
{
    const epd_wave *wave = lint->wave;
    epd_ledger ledger = epd_ledger_of(wave, NULL);

    for (size_t i = 0; i < lint->row_count; i++) {
        int sum = epd_ledger_sum_of(wave, lint->rows, i);
        /* The two changes come first, and a pixel can only take them in turn. */
        bool changes = wave->kind == EPD_KIND_DIFFERENTIAL && i < 2;

        if (changes && i == 0)
            judge(lint, "black_to_white + white_to_black", ledger.sums[sum], 2);
        else if (!changes && sum >= 0 && !is_a_copy(wave, &lint->rows[i]))
            judge(lint, lint->rows[i].name, ledger.sums[sum], 1);
    }
}
