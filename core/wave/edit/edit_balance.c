/* Cancelling a draft's net charge. */
#include <stdlib.h>

#include "base/common.h"
#include "wave/edit/edit.h"

unsigned long epd_edit_compensate(const epd_wave *wave, epd_draft *draft, const epd_ledger *excess,
                                  const epd_console *console)
{
    epd_meaning rows[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, rows);
    long frames[EPD_SLOTS] = {0}, longest = 0;

    for (size_t i = 0; i < count; i++) {
        int sum = epd_ledger_sum_of(wave, rows, i);
        long needed = sum < 0 ? 0 : epd_charge_frames_against(wave, excess->sums[sum].frames);

        /* Of two changing rows, the one whose pixels already stand at that end does not show it. */
        if (!needed || (wave->kind == EPD_KIND_DIFFERENTIAL && i == (needed > 0 ? 1U : 0U)))
            continue;
        frames[rows[i].slot] = needed;
        longest = EPD_MAX(longest, labs(needed));
        epd_console_notice(console, "to balance, %s first gets %ld frame%s towards %s",
                           rows[i].name, labs(needed), labs(needed) == 1 ? "" : "s",
                           needed > 0 ? "black" : "white");
    }
    for (unsigned slot = 0; slot < EPD_SLOTS && longest; slot++) {
        epd_draft_group group = epd_draft_stairs(frames, slot, epd_charge_rate(wave));

        if (draft->rows[slot].count || frames[slot])
            epd_draft_insert(&draft->rows[slot], 0, &group);
    }
    return (unsigned long)longest;
}

epd_wave *epd_wave_rebalance(const epd_wave *wave, const epd_console *console, epd_error *err)
{
    epd_wave edited = *wave;
    epd_draft draft;
    epd_error refusal;

    epd_draft_read(&draft, wave);
    epd_ledger ledger = epd_ledger_of(wave, &draft);
    const char *doubt = epd_ledger_doubt(wave, &ledger);

    if (doubt) {
        epd_error_set(err, EPD_ERR_INPUT, "cannot rebalance, because %s: change that first", doubt);
        return NULL;
    }
    if (!epd_edit_compensate(wave, &draft, &ledger, console)) {
        epd_console_notice(console, "it is already balanced as %s, to half a frame",
                           epd_kind_name(wave->kind));
    } else if (epd_edit_write(&draft, true, &edited, console, &refusal) != EPD_OK) {
        epd_error_set(err, refusal.status, "cannot rebalance: %s; drop a group first",
                      refusal.message);
        return NULL;
    }
    return epd_edit_finish(wave, &edited, err);
}
