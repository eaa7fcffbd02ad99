/* Which controller a capture was meant for: the one whose command table it offends least, unless
 * it has things that no known controller explains. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/common.h"
#include "capture/follow/event_log.h"
#include "controllers/solomon/solomon.h"
#include "controllers/ultrachip/ultrachip.h"
#include "wave/model/codec.h"

#define LEAST_OPCODES 3
#define HEAD_BYTES 7
#define LONGEST_TRAILER 7
#define SHORTEST_TABLE 12
/* An image to burn goes through the RAM command, and can be larger than RAM. */
#define LARGEST_OTP 4096
/* No panel needs more in one write: beyond it, D/C is stuck or the host repeats itself. */
#define LARGEST_PLANE 1000000

/* What counts against a chip. */
enum {
    COST_UNUSUAL = 1,
    COST_SURPLUS = 3,
    COST_MISFIT = 4,
    COST_POLARITY = 6,
    COST_ODD_LUT = 8,
    COST_OTHERS_LUT = 16, /* drivers borrow set-up code from siblings, but a table must fit */
};

/* What counts against a whole family. Shipping drivers have one or two weak signs, from typing
 * mistakes and borrowed code. */
enum {
    SIGN_WEAK = 1,
    SIGN_STRONG = 2,
    SIGN_FOREIGN = 4,
};

/* Of chips that fit alike, the commonest is assumed. */
static const epd_chip_id candidates[] = {
    EPD_CHIP_SSD1680, EPD_CHIP_SSD1675, EPD_CHIP_SSD1675B, EPD_CHIP_SSD1673,
    EPD_CHIP_UC8151,  EPD_CHIP_UC8151D, EPD_CHIP_UC8175,
};
_Static_assert(EPD_COUNT(candidates) == EPD_CHIP_END - 1, "every controller is a candidate");

typedef struct {
    unsigned width, height;
} pixels;

typedef struct {
    bool seen, has_content;   /* a byte that is neither 0x00 nor 0xFF */
    size_t longest, shortest; /* the shortest that has any bytes */
} opcode_use;

typedef struct {
    opcode_use uses[EPD_OPCODES];
    size_t opcodes;
    size_t sent_at_level[2];   /* of BUSY, without polls */
    pixels solomon, ultrachip; /* how far the windows reach, read as each family's */
} survey;

static bool is_solomon(epd_chip_id chip)
{
    return epd_chip_family(chip) == EPD_FAMILY_SOLOMON;
}

static void reach(pixels *size, unsigned width, unsigned height)
{
    *size = (pixels){EPD_MAX(size->width, width), EPD_MAX(size->height, height)};
}

/* The number of parameters tells how long a gate's number is. */
static void end_command(survey *found, unsigned opcode, const uint8_t *bytes, size_t count)
{
    opcode_use *use = &found->uses[opcode];

    use->longest = EPD_MAX(use->longest, count);
    if (count && (!use->shortest || count < use->shortest))
        use->shortest = count;
    if (opcode == SSD_X_WINDOW && count == 2)
        reach(&found->solomon, 8U * (EPD_MAX(bytes[0] & 0x3FU, bytes[1] & 0x3FU) + 1), 0);
    else if (opcode == SSD_Y_WINDOW && count == 4)
        reach(&found->solomon, 0,
              EPD_MAX(bytes[0] + (bytes[1] & 1U) * 256, bytes[2] + (bytes[3] & 1U) * 256) + 1);
    else if (opcode == UC_RESOLUTION && (count == 2 || count == 3))
        reach(&found->ultrachip, bytes[0],
              count == 2 ? bytes[1] : (bytes[1] & 1U) * 256 + bytes[2]);
    else if (opcode == UC_WINDOW && count == 7)
        reach(&found->ultrachip, bytes[1] + 1U, (bytes[4] & 1U) * 256 + bytes[5] + 1);
}

static void take_survey(const epd_event_log *log, survey *found)
{
    int opcode = -1, level = -1;
    uint8_t head[HEAD_BYTES] = {0};
    size_t count = 0;
    epd_event event;

    for (size_t i = 0; epd_event_log_at(log, i, &event); i++) {
        if (event.kind == EPD_EVENT_BUSY) {
            level = event.value != 0;
        } else if (event.kind == EPD_EVENT_COMMAND) {
            if (opcode >= 0)
                end_command(found, (unsigned)opcode, head, count);
            opcode = event.value;
            count = 0;
            found->opcodes += !found->uses[opcode].seen;
            found->uses[opcode].seen = true;
            if (level >= 0 && event.value != UC_READ_STATUS && event.value != SSD_READ_STATUS)
                found->sent_at_level[level]++;
        } else if (event.kind == EPD_EVENT_GAP && opcode >= 0) {
            /* A command of unknown length is no evidence. */
            found->uses[opcode].seen = found->uses[opcode].longest > 0;
            found->opcodes -= !found->uses[opcode].seen;
            opcode = -1;
        } else if (event.kind == EPD_EVENT_DATA && opcode >= 0) {
            if (count < HEAD_BYTES)
                head[count] = event.value;
            count++;
            found->uses[opcode].has_content |= event.value != 0x00 && event.value != 0xFF;
        }
    }
    if (opcode >= 0)
        end_command(found, (unsigned)opcode, head, count);
}

/* Drivers give a count for an end, so one byte or row too many is no other controller. */
static bool outgrows(const survey *found, epd_chip_id chip)
{
    const epd_controller *model = epd_controller_of(chip);
    const pixels *size = is_solomon(chip) ? &found->solomon : &found->ultrachip;

    return size->width > (model->sources + 7) / 8 * 8 + 8 || size->height > model->gates + 1;
}

static bool overfills(const epd_command *command, size_t count, epd_chip_id chip)
{
    const epd_controller *model = epd_controller_of(chip);

    return command->sent.stream == EPD_STREAM_RAM &&
           count > (size_t)((model->sources + 7) / 8 + 1) * (model->gates + 1) &&
           count > LARGEST_OTP && count <= LARGEST_PLANE;
}

/* A Solomon table may be followed by its trailer of settings, or lack its last byte. */
static bool lut_fits(const epd_command *command, size_t count)
{
    return count + 1 >= command->sent.most && count <= command->sent.most + (size_t)LONGEST_TRAILER;
}

static bool is_a_solomon_lut(size_t count)
{
    for (size_t i = 0; i < EPD_COUNT(candidates); i++)
        if (is_solomon(candidates[i]) &&
            lut_fits(epd_command_at(candidates[i], SSD_WRITE_LUT), count))
            return true;
    return false;
}

static size_t cost_of_command(epd_chip_id chip, unsigned opcode, size_t count)
{
    const epd_command *command = epd_command_at(chip, opcode);

    if (!command)
        return COST_MISFIT;

    const epd_extent *sent = &command->sent;
    if (epd_command_reads(command))
        return command->reply.stream || count <= command->reply.most + 1U ? 0 : COST_UNUSUAL;
    if (sent->stream == EPD_STREAM_LUT && is_solomon(chip) && !lut_fits(command, count))
        return is_a_solomon_lut(count) ? COST_OTHERS_LUT : COST_ODD_LUT;
    if (sent->stream == EPD_STREAM_LUT)
        return count > sent->most ? COST_UNUSUAL : 0;
    if (sent->stream)
        return count > 1 && !overfills(command, count, chip) ? 0 : COST_MISFIT;
    if (count < sent->least || count > EPD_MAX(sent->most, sent->tolerated))
        return COST_MISFIT;
    if (count <= sent->most)
        return 0;
    return is_solomon(chip) ? COST_SURPLUS : COST_UNUSUAL;
}

static size_t cost_of_chip(const survey *found, epd_chip_id chip)
{
    bool solomon = is_solomon(chip);
    size_t cost = outgrows(found, chip) ? COST_MISFIT : 0;

    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++)
        if (found->uses[opcode].seen)
            cost += cost_of_command(chip, opcode, found->uses[opcode].longest);
    if (found->sent_at_level[solomon] > found->sent_at_level[!solomon])
        cost += COST_POLARITY;
    /* A chip that has this command begins its set-up with it, after each soft reset. */
    if (solomon && epd_command_at(chip, SSD_ANALOG_BLOCK) && found->uses[SSD_SOFT_RESET].seen &&
        !found->uses[SSD_ANALOG_BLOCK].seen)
        cost += COST_UNUSUAL;
    return cost;
}

/* Signs of a controller that is not known */

typedef struct {
    unsigned weight;
    char text[EPD_FOREIGN_TEXT_SIZE];
} signs;

static void add_sign(signs *all, unsigned weight, const char *format, ...) EPD_PRINTF(3, 4);

static void add_sign(signs *all, unsigned weight, const char *format, ...)
{
    char sign[80];
    size_t used = strlen(all->text);
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(sign, sizeof sign, format, arguments);
    va_end(arguments);
    all->weight += weight;
    if (used + strlen(sign) + sizeof "; ; and more" <= sizeof all->text)
        epd_format(all->text + used, sizeof all->text - used, "%s%s", used ? "; " : "", sign);
    else if (!strstr(all->text, "and more"))
        epd_format(all->text + used, sizeof all->text - used, "; and more");
}

/* The opcode's entry that takes the most parameters, among the chips of one family. */
static const epd_command *widest_in_family(epd_chip_id chip, unsigned opcode)
{
    const epd_command *widest = NULL;

    for (size_t i = 0; i < EPD_COUNT(candidates); i++) {
        const epd_command *command = epd_command_at(candidates[i], opcode);

        if (command && epd_chip_family(candidates[i]) == epd_chip_family(chip) &&
            (!widest || command->sent.most > widest->sent.most))
            widest = command;
    }
    return widest;
}

/* Hosts tell controllers apart by the reads that go unanswered. */
static bool is_probe(unsigned opcode, const opcode_use *use)
{
    for (size_t i = 0; i < EPD_COUNT(candidates) && !use->has_content; i++) {
        const epd_command *command = epd_command_at(candidates[i], opcode);

        if (command && epd_command_reads(command))
            return true;
    }
    return false;
}

static bool sets_address(epd_chip_id chip, unsigned opcode)
{
    if (is_solomon(chip))
        return opcode == SSD_X_WINDOW || opcode == SSD_X_ADDRESS;
    return opcode == UC_RESOLUTION || opcode == UC_WINDOW;
}

/* Drivers cut an UltraChip row short or pad it, but by whole groups, or by VCOM's trailer. */
static bool has_whole_groups(epd_chip_id chip, size_t count)
{
    const epd_codec *codec = epd_codec_of(chip);
    size_t group = codec->phases + 2U, rest = count % group;

    return rest == 0 || (rest == 2 && count <= group * 7 + 2);
}

static void weigh_opcodes(const survey *found, epd_chip_id chip, signs *all)
{
    char list[40] = "";
    unsigned weight = 0, count = 0;

    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++) {
        const opcode_use *use = &found->uses[opcode];

        if (!use->seen || widest_in_family(chip, opcode) || is_probe(opcode, use))
            continue;
        weight += use->longest >= SHORTEST_TABLE ? SIGN_FOREIGN
                  : use->longest                 ? SIGN_STRONG
                                                 : SIGN_WEAK;
        if (++count <= 5)
            epd_format(list + strlen(list), sizeof list - strlen(list), "%s0x%02X",
                       count > 1 ? ", " : "", opcode);
    }
    if (count)
        add_sign(all, weight, "the opcode%s %s%s", count > 1 ? "s" : "", list,
                 count > 5 ? " and others" : "");
}

/* A length that is wrong only now and then is a glitch, so the shortest counts. */
static void weigh_lengths(const survey *found, epd_chip_id chip, signs *all)
{
    size_t odd_rows = 0, odd_length = 0;

    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++) {
        const epd_command *command = widest_in_family(chip, opcode);
        size_t count = found->uses[opcode].shortest;

        if (!count || !command || epd_command_reads(command))
            continue;

        bool is_lut = command->sent.stream == EPD_STREAM_LUT;
        if (is_lut && is_solomon(chip) && !is_a_solomon_lut(count)) {
            add_sign(all, SIGN_STRONG, "a LUT of %zu bytes", count);
        } else if (is_lut && !is_solomon(chip) && !has_whole_groups(chip, count)) {
            odd_rows++;
            odd_length = count;
        } else if (!command->sent.stream &&
                   count > EPD_MAX(command->sent.most, command->sent.tolerated)) {
            add_sign(all, sets_address(chip, opcode) ? SIGN_FOREIGN : SIGN_STRONG,
                     "0x%02X with %zu parameter%s", opcode, count, count == 1 ? "" : "s");
        }
    }
    if (odd_rows)
        add_sign(all, (unsigned)odd_rows * SIGN_WEAK, "LUT rows of %zu bytes", odd_length);
}

static void weigh_size(const survey *found, epd_chip_id chip, signs *all)
{
    const pixels *size = is_solomon(chip) ? &found->solomon : &found->ultrachip;

    if (outgrows(found, chip)) {
        add_sign(all, SIGN_FOREIGN, "a picture that reaches %u x %u pixels", size->width,
                 size->height);
        return;
    }
    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++) {
        const epd_command *command = epd_command_at(chip, opcode);

        if (command && overfills(command, found->uses[opcode].longest, chip)) {
            add_sign(all, SIGN_FOREIGN, "a plane of %zu bytes", found->uses[opcode].longest);
            return;
        }
    }
}

static bool is_foreign(const survey *found, epd_chip_id chip, bool by_size,
                       char text[EPD_FOREIGN_TEXT_SIZE])
{
    signs all = {0};

    if (by_size)
        weigh_size(found, chip, &all);
    weigh_lengths(found, chip, &all);
    weigh_opcodes(found, chip, &all);
    epd_format(text, EPD_FOREIGN_TEXT_SIZE, "%s", all.weight >= SIGN_FOREIGN ? all.text : "");
    return all.weight >= SIGN_FOREIGN;
}

bool epd_event_log_is_foreign(const epd_event_log *log, epd_chip_id chip,
                              char text[EPD_FOREIGN_TEXT_SIZE])
{
    survey found = {0};

    take_survey(log, &found);
    return is_foreign(&found, chip, false, text);
}

/* Noise from a wrong channel has no long writes where this family has them. */
static bool has_streams(const survey *found, epd_chip_id chip)
{
    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++) {
        const epd_command *command = epd_command_at(chip, opcode);

        if (command && command->sent.stream && found->uses[opcode].longest >= SHORTEST_TABLE)
            return found->opcodes < EPD_OPCODES / 4;
    }
    return false;
}

static void tell_assumption(const epd_chip_fit *fit, const epd_console *console)
{
    char others[128] = "";

    for (size_t i = 0; i < fit->other_count; i++)
        epd_format(others + strlen(others), sizeof others - strlen(others), "%s%s",
                   i ? ", " : " (as good a fit: ", epd_chip_name(fit->others[i]));
    epd_console_notice(console,
                       "assuming the %s%s%s, from the opcodes, their lengths and BUSY; --chip or "
                       "--panel overrides that",
                       epd_chip_name(fit->chip), others, *others ? ")" : "");
}

epd_status epd_event_log_infer_chip(const epd_event_log *log, const epd_console *console,
                                    epd_chip_fit *fit, epd_error *err)
{
    size_t costs[EPD_COUNT(candidates)], best = 0;
    survey found = {0};
    bool families_tie = false;

    take_survey(log, &found);
    for (size_t i = 0; i < EPD_COUNT(candidates); i++) {
        costs[i] = cost_of_chip(&found, candidates[i]);
        best = costs[i] < costs[best] ? i : best;
    }
    *fit = (epd_chip_fit){candidates[best]};
    for (size_t i = 0; i < EPD_COUNT(candidates); i++) {
        if (epd_chip_family(candidates[i]) != epd_chip_family(fit->chip))
            families_tie |= costs[i] == costs[best];
        else if (i != best && costs[i] < costs[best] + COST_SURPLUS)
            fit->others[fit->other_count++] = candidates[i];
    }

    bool poor = 2 * costs[best] > COST_MISFIT * found.opcodes;
    bool foreign = is_foreign(&found, fit->chip, true, fit->signs);
    if (foreign && found.opcodes >= LEAST_OPCODES && (!poor || has_streams(&found, fit->chip))) {
        fit->other_count = 0;
        return EPD_OK;
    }
    if (foreign)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "its %zu different opcodes are foreign to every known controller: check "
                        "--channels and --spi, or pass --chip or --panel",
                        found.opcodes);
    if (families_tie || found.opcodes < LEAST_OPCODES || poor)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "its %zu different opcodes do not tell which controller this is: pass "
                        "--chip or --panel",
                        found.opcodes);
    tell_assumption(fit, console);
    return EPD_OK;
}
