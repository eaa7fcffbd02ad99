/* Which controller a capture was meant for: the one whose command table it offends least. */
#include <string.h>

#include "base/common.h"
#include "capture/decode_log.h"
#include "chip/solomon.h"

#define LEAST_OPCODES 3

/* What counts against a chip. */
enum {
    COST_UNUSUAL = 1,
    COST_MISFIT = 4,
    COST_POLARITY = 6,
    COST_ODD_LUT = 8,
    COST_OTHERS_LUT = 16, /* drivers borrow set-up code from siblings, but a table must fit */
};

/* Of chips that fit alike, the commonest is assumed. */
static const epd_chip_id candidates[] = {
    EPD_CHIP_SSD1680, EPD_CHIP_SSD1675, EPD_CHIP_SSD1675B, EPD_CHIP_SSD1673,
    EPD_CHIP_UC8151,  EPD_CHIP_UC8151D, EPD_CHIP_UC8175,
};

typedef struct {
    bool seen[EPD_OPCODES];
    size_t longest[EPD_OPCODES];
    size_t opcodes;
    size_t sent_at_level[2]; /* of BUSY, without polls */
} survey;

static void take_survey(const epd_event_log *log, survey *found)
{
    int opcode = -1, level = -1;
    size_t count = 0;
    epd_event event;

    for (size_t i = 0; epd_event_log_at(log, i, &event); i++) {
        if (event.kind == EPD_EVENT_BUSY) {
            level = event.value != 0;
        } else if (event.kind == EPD_EVENT_COMMAND) {
            opcode = event.value;
            count = 0;
            found->opcodes += !found->seen[opcode];
            found->seen[opcode] = true;
            if (level >= 0 && !epd_opcode_polls(EPD_CHIP_UC8151, event.value) &&
                !epd_opcode_polls(EPD_CHIP_SSD1680, event.value))
                found->sent_at_level[level]++;
        } else if (event.kind == EPD_EVENT_DATA && opcode >= 0) {
            count++;
            found->longest[opcode] = EPD_MAX(found->longest[opcode], count);
        }
    }
}

/* A Solomon table may be followed by its trailer of settings. */
static bool lut_fits(const epd_command *command, size_t count)
{
    return count >= command->sent.most && count <= command->sent.most + 7U;
}

static size_t cost_of_solomon_lut(const epd_command *command, size_t count)
{
    if (lut_fits(command, count))
        return count > command->sent.most ? COST_UNUSUAL : 0;
    for (size_t i = 0; i < EPD_COUNT(candidates); i++)
        if (epd_chip_family(candidates[i]) == EPD_FAMILY_SOLOMON &&
            lut_fits(epd_command_at(candidates[i], SSD_WRITE_LUT), count))
            return COST_OTHERS_LUT;
    return COST_ODD_LUT;
}

static size_t cost_of_command(const epd_command *command, size_t count, bool solomon)
{
    if (!command)
        return COST_MISFIT;

    const epd_extent *sent = &command->sent;
    if (epd_command_reads(command))
        return command->reply.stream || count <= command->reply.most + 1U ? 0 : COST_UNUSUAL;
    if (sent->stream == EPD_STREAM_LUT && solomon)
        return cost_of_solomon_lut(command, count);
    if (sent->stream == EPD_STREAM_LUT)
        return count > sent->most ? COST_UNUSUAL : 0;
    if (sent->stream)
        return count > 1 ? 0 : COST_MISFIT;
    if (count < sent->least || count > EPD_MAX(sent->most, sent->tolerated))
        return COST_MISFIT;
    return count > sent->most ? COST_UNUSUAL : 0;
}

static size_t cost_of_chip(const survey *found, epd_chip_id chip)
{
    bool solomon = epd_chip_family(chip) == EPD_FAMILY_SOLOMON;
    size_t cost = 0;

    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++)
        if (found->seen[opcode])
            cost += cost_of_command(epd_command_at(chip, opcode), found->longest[opcode], solomon);
    if (found->sent_at_level[solomon] > found->sent_at_level[!solomon])
        cost += COST_POLARITY;
    /* The SSD1675's set-up begins with this after each soft reset. */
    if ((chip == EPD_CHIP_SSD1675 || chip == EPD_CHIP_SSD1675B) && found->seen[SSD_SOFT_RESET] &&
        !found->seen[SSD_ANALOG_BLOCK])
        cost += COST_UNUSUAL;
    return cost;
}

epd_status epd_event_log_infer_chip(const epd_event_log *log, const epd_console *console,
                                    epd_chip_id *chip, epd_error *err)
{
    size_t costs[EPD_COUNT(candidates)], best = 0;
    survey found = {0};
    char others[128] = "";
    bool families_tie = false;

    take_survey(log, &found);
    for (size_t i = 0; i < EPD_COUNT(candidates); i++) {
        costs[i] = cost_of_chip(&found, candidates[i]);
        best = costs[i] < costs[best] ? i : best;
    }
    for (size_t i = best + 1; i < EPD_COUNT(candidates); i++) {
        if (costs[i] != costs[best])
            continue;
        families_tie |= epd_chip_family(candidates[i]) != epd_chip_family(candidates[best]);
        epd_format(others + strlen(others), sizeof others - strlen(others), "%s%s",
                   *others ? ", " : " (as good a fit: ", epd_chip_name(candidates[i]));
    }
    if (families_tie || found.opcodes < LEAST_OPCODES ||
        2 * costs[best] > COST_MISFIT * found.opcodes)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "its %zu different opcodes do not tell which controller this is: pass "
                        "--chip or --panel",
                        found.opcodes);
    *chip = candidates[best];
    epd_console_notice(console,
                       "assuming the %s%s%s, from the opcodes, their lengths and BUSY; --chip or "
                       "--panel overrides that",
                       epd_chip_name(*chip), others, *others ? ")" : "");
    return EPD_OK;
}
