/* Which controller a capture was meant for: the one whose command table fits it best, unless it
 * has commands that no known controller explains. */
#include "capture/follow/infer.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/common.h"
#include "chip/driver.h"
#include "controllers/otp.h"
#include "wave/model/codec.h"

/* How well each controller fits */

#define LEAST_OPCODES 3
#define HEAD_BYTES 9
#define LONGEST_TRAILER 7
#define SHORTEST_TABLE 12
/* An image to burn goes through the RAM command, and can be larger than RAM. A write up to this
 * size, or that of the OTP, may be one. */
#define USUAL_OTP 4096
/* No panel needs more in one write: beyond it, D/C is stuck or the host repeats itself. */
#define LARGEST_PLANE 1000000

/* What counts against a controller. The one with the lowest sum fits best. */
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

typedef struct {
    bool seen, has_content;   /* a byte that is neither 0x00 nor 0xFF */
    size_t longest, shortest; /* the shortest that has any bytes */
} opcode_use;

typedef struct {
    const epd_controller *controller;
    epd_pixel_size reach; /* of the windows, as this controller reads them */
    size_t cost;
} candidate;

typedef struct {
    opcode_use uses[EPD_OPCODES];
    size_t opcodes;
    size_t sent_at_level[2];                  /* of BUSY, without polls */
    candidate candidates[EPD_MAX_CANDIDATES]; /* the oldest first, then by rank */
    size_t count;
    size_t known; /* how many of them take part in judging what is foreign */
} survey;

_Static_assert(EPD_CHIP_END <= EPD_MAX_CANDIDATES, "every controller is a candidate");

static const epd_follower *follower_of(const epd_controller *chip)
{
    return chip->family->follower;
}

static bool comes_before(const epd_controller *a, const epd_controller *b)
{
    return a->since != b->since ? a->since < b->since : a->capture.rank < b->capture.rank;
}

static void list_candidates(survey *found, const epd_controller *(*list)(size_t index))
{
    const epd_controller *each;

    for (size_t i = 0; i < EPD_MAX_CANDIDATES && (each = list(i)); i++) {
        if (!epd_can_follow(each))
            continue;

        size_t at = found->count++;
        for (; at > 0 && comes_before(each, found->candidates[at - 1].controller); at--)
            found->candidates[at] = found->candidates[at - 1];
        found->candidates[at] = (candidate){each};
    }
}

/* Adds the controllers up to that release to the known ones. */
static void know_up_to(survey *found, int since)
{
    while (found->known < found->count &&
           found->candidates[found->known].controller->since <= since)
        found->known++;
}

static bool is_poll(const survey *found, unsigned opcode)
{
    for (size_t i = 0; i < found->count; i++)
        if (follower_of(found->candidates[i].controller)->status_opcode == opcode)
            return true;
    return false;
}

static void end_command(survey *found, unsigned opcode, const uint8_t *bytes, size_t count)
{
    opcode_use *use = &found->uses[opcode];

    use->longest = EPD_MAX(use->longest, count);
    if (count && (!use->shortest || count < use->shortest))
        use->shortest = count;
    for (size_t i = 0; i < found->count && count > 1; i++) {
        candidate *each = &found->candidates[i];
        epd_pixel_size size =
            follower_of(each->controller)->reach(each->controller, opcode, bytes, count);

        each->reach.width = EPD_MAX(each->reach.width, size.width);
        each->reach.height = EPD_MAX(each->reach.height, size.height);
    }
}

/* Whether the command, at its shortest, fills this controller's whole RAM exactly. */
static bool fills_exactly(const survey *found, const epd_controller *chip, unsigned opcode)
{
    const epd_command *command = epd_controller_command(chip, opcode);

    return command && command->sent.stream == EPD_STREAM_RAM && !follower_of(chip)->fixed_ram &&
           found->uses[opcode].shortest == (size_t)chip->sources / 8 * chip->gates;
}

/* A host that sets a newer controller's full size, and fills it, overruns it in any longer write.
 */
static void forgive_overruns(survey *found)
{
    for (const candidate *each = found->candidates; each < found->candidates + found->count;
         each++) {
        const epd_controller *chip = each->controller;

        if (!chip->since || each->reach.width != chip->sources || each->reach.height != chip->gates)
            continue;
        for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++)
            if (fills_exactly(found, chip, opcode))
                found->uses[opcode].longest = found->uses[opcode].shortest;
    }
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
            if (level >= 0 && !is_poll(found, event.value))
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
    forgive_overruns(found);
}

/* Drivers give a count for an end, so one byte or row too many is no other controller. */
static bool is_too_small(const candidate *each)
{
    return each->reach.width > (each->controller->sources + 7) / 8 * 8 + 8 ||
           each->reach.height > each->controller->gates + each->controller->capture.spare_rows + 1;
}

static bool overfills(const epd_command *command, size_t count, const epd_controller *chip)
{
    return command->sent.stream == EPD_STREAM_RAM &&
           count > (size_t)((chip->sources + 7) / 8 + 1) * (chip->gates + 1) && count > USUAL_OTP &&
           (!chip->otp || count > chip->otp->layout.size) && count <= LARGEST_PLANE;
}

/* The size of a write that overfills its RAM, or 0. */
static size_t oversized_plane(const survey *found, const epd_controller *chip)
{
    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++) {
        const epd_command *command = epd_controller_command(chip, opcode);

        if (command && overfills(command, found->uses[opcode].longest, chip))
            return found->uses[opcode].longest;
    }
    return 0;
}

static bool has_room(const survey *found, const candidate *each)
{
    return !is_too_small(each) && !oversized_plane(found, each->controller);
}

/* The command of the known controller at that index, if that is of the same family. */
static const epd_command *sibling_command(const survey *found, size_t index,
                                          const epd_controller *chip, unsigned opcode)
{
    const epd_controller *sibling = found->candidates[index].controller;

    return sibling->family == chip->family ? epd_controller_command(sibling, opcode) : NULL;
}

/* A single table may be followed by its trailer of settings, or lack its last byte. */
static bool lut_fits(const epd_command *command, size_t count)
{
    return count + 1 >= command->sent.most && count <= command->sent.most + (size_t)LONGEST_TRAILER;
}

static bool lut_fits_family(const survey *found, const epd_controller *chip, unsigned opcode,
                            size_t count)
{
    for (size_t i = 0; i < found->known; i++) {
        const epd_command *command = sibling_command(found, i, chip, opcode);

        if (command && lut_fits(command, count))
            return true;
    }
    return false;
}

static size_t cost_of_command(const survey *found, const epd_controller *chip, unsigned opcode)
{
    size_t count = found->uses[opcode].longest;
    const epd_command *command = epd_controller_command(chip, opcode);

    if (!command)
        return COST_MISFIT;

    const epd_extent *sent = &command->sent;
    if (epd_command_reads(command))
        return command->reply.stream || count <= command->reply.most + 1U ? 0 : COST_UNUSUAL;
    if (sent->stream == EPD_STREAM_LUT && follower_of(chip)->one_table && !lut_fits(command, count))
        return lut_fits_family(found, chip, opcode, count) ? COST_OTHERS_LUT : COST_ODD_LUT;
    if (sent->stream == EPD_STREAM_LUT)
        return count > sent->most ? COST_UNUSUAL : 0;
    if (sent->stream)
        return count > 1 && !overfills(command, count, chip) ? 0 : COST_MISFIT;
    if (count < sent->least || count > EPD_MAX(sent->most, sent->tolerated))
        return COST_MISFIT;
    if (count <= sent->most)
        return 0;
    return follower_of(chip)->hosts_pad_parameters ? COST_UNUSUAL : COST_SURPLUS;
}

static bool skips_setup(const survey *found, const epd_controller *chip)
{
    const epd_follower *follower = follower_of(chip);

    return follower->setup_opcode && epd_controller_command(chip, follower->setup_opcode) &&
           found->uses[follower->reset_opcode].seen && !found->uses[follower->setup_opcode].seen;
}

static size_t cost_of_chip(const survey *found, const candidate *each)
{
    const epd_controller *chip = each->controller;
    bool busy_high = chip->family->driver->busy_high;
    size_t cost = is_too_small(each) ? COST_MISFIT : 0;

    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++)
        if (found->uses[opcode].seen)
            cost += cost_of_command(found, chip, opcode);
    if (found->sent_at_level[busy_high] > found->sent_at_level[!busy_high])
        cost += COST_POLARITY;
    if (skips_setup(found, chip))
        cost += COST_UNUSUAL;
    if (chip->codec && each->reach.width &&
        EPD_MAX(each->reach.width, each->reach.height) < chip->codec->traits.shortest_side)
        cost += COST_SURPLUS;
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
        epd_format_item(all->text, sizeof all->text, "; ", "%s", sign);
    else if (!strstr(all->text, "and more"))
        epd_format(all->text + used, sizeof all->text - used, "; and more");
}

/* The opcode's entry that takes the most parameters, among the chips of one family. */
static const epd_command *widest_in_family(const survey *found, const epd_controller *chip,
                                           unsigned opcode)
{
    const epd_command *widest = NULL;

    for (size_t i = 0; i < found->known; i++) {
        const epd_command *command = sibling_command(found, i, chip, opcode);

        if (command && (!widest || command->sent.most > widest->sent.most))
            widest = command;
    }
    return widest;
}

/* Hosts tell controllers apart by the reads that go unanswered. */
static bool is_probe(const survey *found, unsigned opcode)
{
    for (size_t i = 0; i < found->known && !found->uses[opcode].has_content; i++) {
        const epd_command *command =
            epd_controller_command(found->candidates[i].controller, opcode);

        if (command && epd_command_reads(command))
            return true;
    }
    return false;
}

/* Drivers cut a row of a LUT short or pad it, but by whole groups, or by VCOM's trailer. */
static bool has_whole_groups(const epd_controller *chip, size_t count)
{
    const epd_codec *codec = epd_codec_of(chip->id);
    const epd_layout *row = codec->registers;

    while (row->role != EPD_ROLE_TABLE)
        row++;

    size_t group = row->size / codec->groups[row->slot], rest = count % group;
    return rest == 0 || (rest == 2 && count <= group * 7 + 2);
}

static void weigh_opcodes(const survey *found, const epd_controller *chip, signs *all)
{
    char list[40] = "";
    unsigned weight = 0, count = 0;

    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++) {
        const opcode_use *use = &found->uses[opcode];

        if (!use->seen || widest_in_family(found, chip, opcode) || is_probe(found, opcode))
            continue;
        weight += use->longest >= SHORTEST_TABLE ? SIGN_FOREIGN
                  : use->longest                 ? SIGN_STRONG
                                                 : SIGN_WEAK;
        if (++count <= 5)
            epd_format_item(list, sizeof list, ", ", "0x%02X", opcode);
    }
    if (count)
        add_sign(all, weight, "the opcode%s %s%s", count > 1 ? "s" : "", list,
                 count > 5 ? " and others" : "");
}

/* A length that is wrong only now and then is a glitch, so the shortest counts. */
static void weigh_lengths(const survey *found, const epd_controller *chip, signs *all)
{
    const epd_follower *follower = follower_of(chip);
    size_t odd_rows = 0, odd_length = 0;

    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++) {
        const epd_command *command = widest_in_family(found, chip, opcode);
        size_t count = found->uses[opcode].shortest;

        if (!count || !command || epd_command_reads(command))
            continue;

        bool is_lut = command->sent.stream == EPD_STREAM_LUT;
        if (is_lut && follower->one_table && !lut_fits_family(found, chip, opcode, count)) {
            add_sign(all, SIGN_STRONG, "a LUT of %zu bytes", count);
        } else if (is_lut && !follower->one_table && !has_whole_groups(chip, count)) {
            odd_rows++;
            odd_length = count;
        } else if (!command->sent.stream &&
                   count > EPD_MAX(command->sent.most, command->sent.tolerated)) {
            add_sign(all,
                     epd_opcodes_have(&follower->x_addresses, opcode) ? SIGN_FOREIGN : SIGN_STRONG,
                     "0x%02X with %zu parameter%s", opcode, count, count == 1 ? "" : "s");
        }
    }
    if (odd_rows)
        add_sign(all, (unsigned)odd_rows * SIGN_WEAK, "LUT rows of %zu bytes", odd_length);
}

static void weigh_size(const survey *found, const candidate *each, signs *all)
{
    size_t plane = oversized_plane(found, each->controller);

    if (is_too_small(each))
        add_sign(all, SIGN_FOREIGN, "a picture that reaches %u x %u pixels", each->reach.width,
                 each->reach.height);
    else if (plane)
        add_sign(all, SIGN_FOREIGN, "a plane of %zu bytes", plane);
}

/* Adds the signs in the commands to those so far. */
static bool is_foreign(const survey *found, const epd_controller *chip, signs *all,
                       char text[EPD_FOREIGN_TEXT_SIZE])
{
    weigh_lengths(found, chip, all);
    weigh_opcodes(found, chip, all);
    epd_format(text, EPD_FOREIGN_TEXT_SIZE, "%s", all->weight >= SIGN_FOREIGN ? all->text : "");
    return all->weight >= SIGN_FOREIGN;
}

bool epd_event_log_is_foreign(const epd_event_log *log, const epd_controller *controller,
                              char text[EPD_FOREIGN_TEXT_SIZE])
{
    survey found = {0};

    list_candidates(&found, epd_controller_at);
    know_up_to(&found, controller->since);
    take_survey(log, &found);
    return epd_can_follow(controller) && is_foreign(&found, controller, &(signs){0}, text);
}

/* The choice */

/* Noise from a wrong channel has no long writes where this family has them. */
static bool has_streams(const survey *found, const epd_controller *chip)
{
    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++) {
        const epd_command *command = epd_controller_command(chip, opcode);

        if (command && command->sent.stream && found->uses[opcode].longest >= SHORTEST_TABLE)
            return found->opcodes < EPD_OPCODES / 4;
    }
    return false;
}

static void print_assumption(const epd_chip_fit *fit, const epd_console *console)
{
    char others[128] = "";

    for (size_t i = 0; i < fit->other_count; i++)
        epd_format_item(others, sizeof others, ", ", "%s%s",
                        i ? "" : " (as good a fit: ", fit->others[i]->names[0]);
    epd_console_notice(console,
                       "assuming the %s%s%s, from the opcodes, their lengths and BUSY; --chip or "
                       "--panel overrides that",
                       fit->best->names[0], others, *others ? ")" : "");
}

typedef struct {
    enum {
        VERDICT_FITS,
        VERDICT_FOREIGN,
        VERDICT_NOISE,
        VERDICT_UNCLEAR
    } kind;
    const candidate *best;
    char signs[EPD_FOREIGN_TEXT_SIZE];
} verdict;

/* Whether an older controller of its family has the opcode, and takes that many parameters. */
static bool older_sibling_takes(const survey *found, const epd_controller *chip, unsigned opcode)
{
    for (size_t i = 0; i < found->known; i++) {
        const epd_command *command = sibling_command(found, i, chip, opcode);

        if (command && found->candidates[i].controller->since < chip->since &&
            (command->sent.stream || epd_command_reads(command) ||
             found->uses[opcode].longest <= EPD_MAX(command->sent.most, command->sent.tolerated)))
            return true;
    }
    return false;
}

/* Whether the opcode writes a whole row of a LUT, in groups that no older sibling has. */
static bool writes_own_row(const survey *found, const epd_controller *chip, unsigned opcode)
{
    const epd_layout *row = epd_codec_layout(epd_codec_of(chip->id), opcode);
    bool own = row && row->role == EPD_ROLE_TABLE && found->uses[opcode].longest == row->size;

    for (size_t i = 0; own && i < found->known; i++) {
        const epd_controller *other = found->candidates[i].controller;

        own = other->family != chip->family || other->since >= chip->since ||
              !has_whole_groups(other, row->size);
    }
    return own;
}

/* A large picture alone could be for any of a family's larger controllers, known or not. What
 * points to this one is a table of its length, its set-up command, a command new with it, or a
 * window that is just its RAM. */
static bool has_sign_of(const survey *found, const candidate *each)
{
    const epd_controller *chip = each->controller;
    const epd_follower *follower = follower_of(chip);

    if (follower->fixed_ram && each->reach.width == chip->sources &&
        each->reach.height == chip->gates && !skips_setup(found, chip))
        return true;
    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++) {
        if (!found->uses[opcode].seen || cost_of_command(found, chip, opcode))
            continue;
        if ((follower->one_table &&
             epd_controller_command(chip, opcode)->sent.stream == EPD_STREAM_LUT) ||
            (!follower->one_table && writes_own_row(found, chip, opcode)) ||
            (follower->setup_opcode && opcode == follower->setup_opcode) ||
            fills_exactly(found, chip, opcode) || !older_sibling_takes(found, chip, opcode))
            return true;
    }
    return false;
}

/* Whether a command has all of this controller's parameters, and more than any older one describes.
 * Drivers send such bytes to the older ones too, so it counts only where those lack the RAM. */
static bool fills_longer_command(const survey *found, const epd_controller *chip)
{
    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++) {
        const epd_command *command = epd_controller_command(chip, opcode);
        bool longer = command && !command->sent.stream && command->sent.most &&
                      found->uses[opcode].longest == command->sent.most;

        for (size_t i = 0; longer && i < found->known; i++) {
            const epd_command *older = sibling_command(found, i, chip, opcode);

            longer = !older || found->candidates[i].controller->since >= chip->since ||
                     older->sent.most < command->sent.most;
        }
        if (longer)
            return true;
    }
    return false;
}

/* A newer controller needs a sign, so one that has it takes the place of a close rival without. */
static const candidate *prefer_signed(const survey *found, size_t first, const candidate *best)
{
    for (size_t i = first; first > 0 && i < found->known && !has_sign_of(found, best); i++) {
        const candidate *each = &found->candidates[i];

        if (each->cost < best->cost + COST_SURPLUS && has_sign_of(found, each))
            return each;
    }
    return best;
}

/* Judges the controllers of the next release, which become known. */
static verdict judge_release(survey *found)
{
    candidate *all = found->candidates;
    size_t first = found->known;
    verdict result = {.best = &all[first]};
    bool families_tie = false;
    signs seen = {0};

    know_up_to(found, all[first].controller->since);
    for (size_t i = first; i < found->known; i++) {
        all[i].cost = cost_of_chip(found, &all[i]);
        if (all[i].cost < result.best->cost)
            result.best = &all[i];
    }
    result.best = prefer_signed(found, first, result.best);

    const epd_controller *chip = result.best->controller;
    for (size_t i = 0; i < found->known; i++)
        families_tie |=
            all[i].controller->family != chip->family && all[i].cost == result.best->cost;

    bool enough = found->opcodes >= LEAST_OPCODES;
    bool poor = 2 * result.best->cost > COST_MISFIT * found->opcodes;
    weigh_size(found, result.best, &seen);
    if (is_foreign(found, chip, &seen, result.signs))
        result.kind =
            enough && (!poor || has_streams(found, chip)) ? VERDICT_FOREIGN : VERDICT_NOISE;
    else
        result.kind = enough && !poor && !families_tie ? VERDICT_FITS : VERDICT_UNCLEAR;
    return result;
}

static bool takes_the_lut(const survey *found, const epd_controller *chip)
{
    for (unsigned opcode = 0; opcode < EPD_OPCODES; opcode++)
        if (found->uses[opcode].seen && cost_of_command(found, chip, opcode) >= COST_ODD_LUT)
            return false;
    return true;
}

/* A capture that an older release could name keeps that name. Otherwise a newer controller that it
 * points to wins if it fits better, or if it has the RAM that its older sibling lacks. */
static bool replaces(const survey *found, const verdict *newer, const verdict *older)
{
    if (newer->kind == VERDICT_FITS && older->kind != VERDICT_FITS &&
        !has_room(found, older->best) &&
        newer->best->controller->family == older->best->controller->family &&
        fills_longer_command(found, newer->best->controller))
        return true;
    if (older->kind == VERDICT_FITS || !takes_the_lut(found, newer->best->controller) ||
        !has_sign_of(found, newer->best))
        return false;
    return newer->best->cost < older->best->cost ||
           (newer->kind == VERDICT_FITS && !has_room(found, older->best) &&
            newer->best->controller->family == older->best->controller->family);
}

static void list_others(const survey *found, const candidate *best, epd_chip_fit *fit)
{
    for (const candidate *each = found->candidates; each < found->candidates + found->count;
         each++) {
        const epd_controller *chip = each->controller;

        if (each != best && chip->family == fit->best->family &&
            each->cost < best->cost + COST_SURPLUS &&
            (chip->since == fit->best->since || has_room(found, each)) &&
            (chip->since <= fit->best->since || has_sign_of(found, each)))
            fit->others[fit->other_count++] = chip;
    }
}

epd_status epd_event_log_infer_chip(const epd_event_log *log,
                                    const epd_controller *(*list)(size_t index),
                                    const epd_console *console, epd_chip_fit *fit, epd_error *err)
{
    survey found = {0};
    verdict result = {VERDICT_UNCLEAR};

    list_candidates(&found, list);
    take_survey(log, &found);
    while (found.known < found.count) {
        verdict newer = judge_release(&found);

        if (!result.best || replaces(&found, &newer, &result))
            result = newer;
    }
    if (result.kind == VERDICT_NOISE)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "its %zu different opcodes are foreign to every known controller: check "
                        "--channels and --spi, or pass --chip or --panel",
                        found.opcodes);
    if (result.kind == VERDICT_UNCLEAR)
        return EPD_FAIL(err, EPD_ERR_INPUT,
                        "its %zu different opcodes do not tell which controller this is: pass "
                        "--chip or --panel",
                        found.opcodes);
    *fit = (epd_chip_fit){result.best->controller};
    memcpy(fit->signs, result.signs, sizeof fit->signs);
    if (result.kind == VERDICT_FITS) {
        list_others(&found, result.best, fit);
        print_assumption(fit, console);
    }
    return EPD_OK;
}
