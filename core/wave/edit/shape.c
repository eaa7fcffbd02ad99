/* The steps of epd_wave_edit() that change phases and groups. They work on the groups as the
 * controller holds them, so every other group keeps its number and its bytes. */
#include <math.h>
#include <string.h>

#include "epdlab/text.h"
#include "wave/edit/edit.h"
#include "wave/model/rows.h"
#include "wave/model/timeline.h"

#define NEW_GROUP_FRAMES 10
#define ANY_COUNT 1e9 /* it is snapped afterwards */

#define FOR_SLOTS(slot, slots)                                                                     \
    for (unsigned(slot) = 0; (slot) < EPD_SLOTS; (slot)++)                                         \
        if ((slots) >> (slot)&1)

#define REFUSE(edit, ...) EPD_FAIL((edit)->fields.err, EPD_ERR_INPUT, __VA_ARGS__)

static const char *chip_name(const epd_edit *edit)
{
    return epd_chip_name(edit->wave->codec->chip);
}

static epd_group *group_at(const epd_edit *edit, unsigned slot, size_t group)
{
    return &edit->wave->rows[slot].groups[group];
}

/* Which rows a step is for. */

static unsigned read_row(const epd_edit *edit)
{
    epd_meaning rows[EPD_SLOTS];
    size_t count = epd_wave_meanings(edit->wave, rows);
    char names[128] = "";

    for (size_t i = 0; i < count; i++)
        epd_format_item(names, sizeof(names), " ", "%s", rows[i].name);
    return rows[epd_fields_choice(&edit->fields, "row", names, 0)].slot;
}

size_t epd_edit_read_group(const epd_edit *edit, const char *key, unsigned slot)
{
    long count = (long)epd_wave_written_groups(edit->wave, slot);

    epd_fields_require(&edit->fields, key);
    if (!count)
        epd_fields_fail(&edit->fields, key, "does not exist: add a group first");
    return (size_t)epd_fields_integer(&edit->fields, key, 1, EPD_MAX(count, 1), 1) - 1;
}

static size_t read_phase(const epd_edit *edit)
{
    epd_fields_require(&edit->fields, "row phase");
    return (size_t)epd_fields_integer(&edit->fields, "phase", 1, edit->wave->codec->phases, 1) - 1;
}

/* Here and below, a set of rows has a bit for each slot. */
static unsigned with_copies(const epd_wave *wave, unsigned slot)
{
    epd_meaning rows[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, rows);
    unsigned slots = 1U << slot;

    for (size_t i = 0; i < count; i++)
        if (epd_wave_row_is_copy(wave, &rows[i]) && rows[i].original == slot)
            slots |= 1U << rows[i].slot;
    return slots;
}

static unsigned rows_in_use(const epd_wave *wave)
{
    epd_meaning rows[EPD_SLOTS];
    size_t count = epd_wave_meanings(wave, rows);
    unsigned slots = 0;

    for (size_t i = 0; i < count; i++)
        if (rows[i].omitted != EPD_OMITTED_EMPTY || wave->codec->shared_timing)
            slots |= 1U << rows[i].slot;
    return slots;
}

static bool is_alone(const epd_edit *edit)
{
    bool alone = epd_fields_boolean(&edit->fields, "alone", false);

    if (alone && edit->wave->codec->shared_timing && epd_fields_status(&edit->fields) == EPD_OK)
        epd_error_set(edit->fields.err, EPD_ERR_INPUT,
                      "the %s has one timing for all rows: split the phase, and paint its parts",
                      chip_name(edit));
    return alone;
}

/* The rows that line up with this one to the end of `group`. */
static unsigned timed_rows(const epd_edit *edit, unsigned slot, size_t group)
{
    const epd_wave *wave = edit->wave;
    epd_row timing = epd_row_at_rest(&wave->rows[slot]);
    unsigned slots = with_copies(wave, slot);

    if (is_alone(edit))
        return slots;
    FOR_SLOTS(other, rows_in_use(wave)) {
        epd_row own = epd_row_at_rest(&wave->rows[other]);

        if (memcmp(&own, &timing, (group + 1) * sizeof(epd_group)) == 0)
            slots |= 1U << other;
    }
    return slots;
}

static unsigned grouped_rows(const epd_edit *edit)
{
    return is_alone(edit) ? with_copies(edit->wave, read_row(edit)) : rows_in_use(edit->wave);
}

/* Phases. */

static unsigned snap_count(const epd_edit *edit, double wanted, unsigned most, const char *what)
{
    if (round(wanted) > most)
        epd_console_notice(edit->console, "the %s holds at most %u %s", chip_name(edit), most,
                           what);
    return (unsigned)fmax(0, fmin(round(wanted), most));
}

static epd_status check_floating(const epd_edit *edit, const epd_group *group)
{
    if (edit->wave->codec->all_floating_ends_row && epd_levels_pack(group) == UINT8_MAX)
        return REFUSE(edit, "four floating phases end the row on the %s: keep one at another level",
                      chip_name(edit));
    return EPD_OK;
}

epd_status epd_edit_level(epd_edit *edit)
{
    unsigned row = read_row(edit);
    size_t g = epd_edit_read_group(edit, "group", row), phase = read_phase(edit);
    const char *wanted = epd_fields_string(&edit->fields, "level", "");
    char symbols[EPD_LEVELS + 1];

    EPD_TRY(epd_fields_status(&edit->fields));
    epd_level_symbols(edit->wave->codec, row, symbols);
    symbols[strcspn(symbols, "?")] = '\0';
    const char *found = strlen(wanted) == 1 ? strchr(symbols, *wanted) : NULL;
    unsigned slots = with_copies(edit->wave, row);

    if (!found)
        return REFUSE(edit, "this row of the %s has no level \"%.8s\": use one of %s",
                      chip_name(edit), wanted, symbols);
    FOR_SLOTS(slot, slots)
        group_at(edit, slot, g)->levels[phase] = (uint8_t)(found - symbols);
    return check_floating(edit, group_at(edit, row, g));
}

static double read_frames(const epd_edit *edit, size_t group)
{
    const epd_fields *fields = &edit->fields;
    double ms = epd_fields_number(fields, "ms", -ANY_COUNT, ANY_COUNT, NAN);
    double frame_ms = epd_wave_frame_ms(edit->wave, group, edit->gates);

    if (isnan(ms) == !epd_fields_get(fields, "frames"))
        epd_fields_fail(fields, "frames", "or ms must give the length, and only one of them");
    else if (!isnan(ms) && isnan(frame_ms))
        epd_fields_fail(fields, "ms", "needs a frame rate, which is not known: give frames");
    return isnan(ms) ? epd_fields_number(fields, "frames", -ANY_COUNT, ANY_COUNT, 0)
                     : ms / frame_ms;
}

/* A count of 0 would skip the phase. */
static void give_frames(epd_group *group, size_t phase, unsigned frames)
{
    if (frames && !group->frames[phase]) {
        group->times = EPD_MAX(group->times, 1);
        group->pair_times[phase / 2] = EPD_MAX(group->pair_times[phase / 2], 1);
    }
    group->frames[phase] = (uint8_t)frames;
}

static size_t next_phase(const epd_group *group, size_t phase)
{
    do
        phase++;
    while (phase < EPD_MAX_PHASES && !group->frames[phase]);
    return phase;
}

epd_status epd_edit_length(epd_edit *edit)
{
    unsigned row = read_row(edit), most = edit->wave->codec->max_frames;
    size_t g = epd_edit_read_group(edit, "group", row), phase = read_phase(edit);
    unsigned slots = timed_rows(edit, row, g);
    double wanted = read_frames(edit, g);
    bool keep_total = epd_fields_boolean(&edit->fields, "keep_total", false);
    const epd_group old = *group_at(edit, row, g);
    size_t next = next_phase(&old, phase);

    EPD_TRY(epd_fields_status(&edit->fields));
    if (keep_total &&
        (next == EPD_MAX_PHASES || old.pair_times[next / 2] != old.pair_times[phase / 2]))
        return REFUSE(edit,
                      "no later phase of group %zu plays as often, so none can make up the "
                      "time: change the length alone",
                      g + 1);
    unsigned frames = snap_count(edit, wanted, most, "frames in a phase: split it, or repeat it");
    unsigned total = keep_total ? (unsigned)old.frames[phase] + old.frames[next] : 0;
    epd_group emptied = old;

    emptied.frames[phase] = 0;
    if (keep_total) {
        frames = EPD_MAX(EPD_MIN(frames, total), total - EPD_MIN(total, most));
    } else if (!frames && old.frames[phase] && !epd_group_frames(&emptied)) {
        epd_console_notice(edit->console, "a group needs a frame: remove group %zu instead", g + 1);
        frames = 1;
    }
    FOR_SLOTS(slot, slots) {
        give_frames(group_at(edit, slot, g), phase, frames);
        if (keep_total)
            give_frames(group_at(edit, slot, g), next, total - frames);
    }
    return EPD_OK;
}

/* Moves the phases from `phase` to `spare` one place towards it, which leaves that phase twice. */
static void double_phase(epd_group *group, size_t phase, size_t spare)
{
    while (spare != phase) {
        size_t from = spare > phase ? spare - 1 : spare + 1;

        group->frames[spare] = group->frames[from];
        group->levels[spare] = group->levels[from];
        spare = from;
    }
}

/* The nearest phase without frames that `phase` can reach without a change of repeats, or
 * `phase`. A pair without frames can take the other's count if that is 1. */
static size_t spare_phase(const epd_group *group, size_t phase, size_t phases)
{
    size_t pair = phase / 2, other = 2 * (1 - pair), best = phase;
    bool crosses =
        group->pair_times[pair] == 1 &&
        (group->pair_times[1 - pair] == 1 || (!group->frames[other] && !group->frames[other + 1]));

    for (size_t each = phases; each-- > 0;)
        if (!group->frames[each] && (each / 2 == pair || crosses) &&
            (each > phase || best == phase))
            best = each;
    return best;
}

epd_status epd_edit_split(epd_edit *edit)
{
    const epd_codec *codec = edit->wave->codec;
    unsigned row = read_row(edit);
    size_t g = epd_edit_read_group(edit, "group", row), phase = read_phase(edit);
    unsigned slots = timed_rows(edit, row, g), frames = group_at(edit, row, g)->frames[phase];
    size_t spare = spare_phase(group_at(edit, row, g), phase, codec->phases);

    EPD_TRY(epd_fields_status(&edit->fields));
    if (frames < 2)
        return REFUSE(edit, "a phase takes whole frames, so it needs two to be split");
    if (spare == phase)
        return REFUSE(edit,
                      "group %zu has no free phase that plays as often, and the %s has %u "
                      "in a group: add a group",
                      g + 1, chip_name(edit), codec->phases);
    size_t first = spare > phase ? phase : phase - 1;

    FOR_SLOTS(slot, slots) {
        epd_group *group = group_at(edit, slot, g);

        double_phase(group, phase, spare);
        group->pair_times[spare / 2] = group->pair_times[phase / 2];
        group->frames[first] = (uint8_t)(frames - frames / 2);
        group->frames[first + 1] = (uint8_t)(frames / 2);
        EPD_TRY(check_floating(edit, group));
    }
    return EPD_OK;
}

epd_status epd_edit_repeat(epd_edit *edit)
{
    const epd_codec *codec = edit->wave->codec;
    unsigned row = read_row(edit);
    size_t g = epd_edit_read_group(edit, "group", row);
    unsigned slots = timed_rows(edit, row, g);
    long pair = (long)epd_fields_integer(&edit->fields, "pair", 1, 2, 0);
    double wanted = epd_fields_number(&edit->fields, "times", -ANY_COUNT, ANY_COUNT, 1);
    unsigned most = pair ? codec->max_pair_times : codec->max_times;

    epd_fields_require(&edit->fields, "times");
    EPD_TRY(epd_fields_status(&edit->fields));
    if (most == 1 && round(wanted) > 1)
        return REFUSE(edit, "the %s cannot repeat a %s", chip_name(edit),
                      pair ? "pair of phases: repeat the group" : "group: add a copy of it");
    if (round(wanted) < 1)
        epd_console_notice(edit->console, "it plays at least once: mute or remove it instead");
    uint16_t times = (uint16_t)snap_count(edit, fmax(wanted, 1), most, "repeats");

    FOR_SLOTS(slot, slots) {
        epd_group *group = group_at(edit, slot, g);

        *(pair ? &group->pair_times[pair - 1] : &group->times) = times;
    }
    return EPD_OK;
}

/* Groups. */

/* Moves an item of an array to another place, and closes the gap. */
static void move_item(void *items, size_t size, size_t from, size_t to)
{
    uint8_t *bytes = items, moved[sizeof(epd_group)];

    memcpy(moved, bytes + from * size, size);
    if (from < to)
        memmove(bytes + from * size, bytes + (from + 1) * size, (to - from) * size);
    else
        memmove(bytes + (to + 1) * size, bytes + to * size, (from - to) * size);
    memcpy(bytes + to * size, moved, size);
}

/* What belongs to a group's number, and not to a row, moves only with all the rows. */
static void move_number(epd_edit *edit, unsigned slots, size_t from, size_t to)
{
    bool muted[EPD_MAX_GROUPS];

    if (from != to)
        epd_edit_clear_table_bits(edit->wave, edit->console);
    if (slots != rows_in_use(edit->wave))
        return;
    move_item(edit->wave->group_rates, 1, from, to);
    for (size_t g = 0; g < EPD_MAX_GROUPS; g++)
        muted[g] = edit->muted >> g & 1;
    move_item(muted, sizeof(*muted), from, to);
    edit->muted = 0;
    for (size_t g = 0; g < EPD_MAX_GROUPS; g++)
        edit->muted |= (unsigned)muted[g] << g;
}

static void blank_from(epd_wave *wave, unsigned slot, size_t first)
{
    epd_row blank;

    epd_row_clear(&blank, wave->codec);
    memcpy(&wave->rows[slot].groups[first], blank.groups,
           (EPD_MAX_GROUPS - first) * sizeof(epd_group));
}

epd_status epd_edit_add_group(epd_edit *edit)
{
    epd_wave *wave = edit->wave;
    unsigned slots = grouped_rows(edit);
    size_t count = epd_wave_written_groups(wave, EPD_SLOTS);
    bool copy = epd_fields_boolean(&edit->fields, "copy", false);
    size_t at = (size_t)epd_fields_integer(&edit->fields, "group", copy ? 2 : 1, (long)count + 1,
                                           (long)count + 1) -
                1;
    double frames = epd_fields_number(&edit->fields, "frames", 1, ANY_COUNT, NEW_GROUP_FRAMES);
    epd_group rest = {1, {1, 1}, {(uint8_t)fmin(round(frames), wave->codec->max_frames)}};
    uint8_t rate = wave->group_rates[at ? at - 1 : 0];

    if (copy && !at)
        epd_fields_fail(&edit->fields, "copy", "needs a group before it");
    EPD_TRY(epd_fields_status(&edit->fields));
    FOR_SLOTS(slot, slots) {
        size_t own = epd_wave_written_groups(wave, slot), place = EPD_MIN(at, own);

        if (copy && at > own)
            continue;
        if (own >= epd_wave_group_limit(wave, slot))
            return REFUSE(edit, "the %s plays at most %zu groups here: remove one first",
                          chip_name(edit), epd_wave_group_limit(wave, slot));
        *group_at(edit, slot, own) = copy ? *group_at(edit, slot, at - 1) : rest;
        move_item(wave->rows[slot].groups, sizeof(epd_group), own, place);
    }
    if (count < EPD_MAX_GROUPS && slots == rows_in_use(wave)) {
        wave->group_rates[count] = rate;
        edit->muted &= ~(1U << count);
        move_number(edit, slots, count, at);
    }
    return EPD_OK;
}

epd_status epd_edit_move_group(epd_edit *edit)
{
    unsigned slots = grouped_rows(edit);
    size_t from = epd_edit_read_group(edit, "group", EPD_SLOTS);
    size_t to = epd_edit_read_group(edit, "to", EPD_SLOTS);

    EPD_TRY(epd_fields_status(&edit->fields));
    FOR_SLOTS(slot, slots) {
        size_t own = epd_wave_written_groups(edit->wave, slot);

        if (from < own)
            move_item(edit->wave->rows[slot].groups, sizeof(epd_group), from, EPD_MIN(to, own - 1));
    }
    move_number(edit, slots, from, to);
    return EPD_OK;
}

static void remove_group(epd_edit *edit, unsigned slots, size_t group)
{
    epd_wave *wave = edit->wave;
    size_t last = EPD_MAX(epd_wave_written_groups(wave, EPD_SLOTS), group + 1) - 1;

    FOR_SLOTS(slot, slots) {
        move_item(wave->rows[slot].groups, sizeof(epd_group), group, EPD_MAX_GROUPS - 1);
        blank_from(wave, slot, EPD_MAX_GROUPS - 1);
    }
    move_number(edit, slots, group, last);
    if (slots == rows_in_use(wave)) {
        edit->muted &= ~(1U << last);
        wave->group_rates[last] = wave->group_rates[EPD_MIN(last + 1, EPD_MAX_GROUPS - 1U)];
    }
}

static epd_status check_left(const epd_edit *edit)
{
    if (!epd_wave_written_groups(edit->wave, EPD_SLOTS))
        return REFUSE(edit, "nothing would be left: add another group first");
    return EPD_OK;
}

epd_status epd_edit_remove_group(epd_edit *edit)
{
    unsigned slots = grouped_rows(edit);
    size_t group = epd_edit_read_group(edit, "group", EPD_SLOTS);

    EPD_TRY(epd_fields_status(&edit->fields));
    remove_group(edit, slots, group);
    return check_left(edit);
}

/* Muting. */

epd_status epd_edit_mute(epd_edit *edit)
{
    edit->muted ^= 1U << epd_edit_read_group(edit, "group", EPD_SLOTS);
    return epd_fields_status(&edit->fields);
}

epd_status epd_edit_solo(epd_edit *edit)
{
    unsigned all = (1U << epd_wave_written_groups(edit->wave, EPD_SLOTS)) - 1;
    unsigned others = all & ~(1U << epd_edit_read_group(edit, "group", EPD_SLOTS));

    edit->muted = edit->muted == others ? 0 : others;
    return epd_fields_status(&edit->fields);
}

epd_status epd_edit_unmute(epd_edit *edit)
{
    edit->muted = 0;
    return EPD_OK;
}

/* A group that never played must not start to, when one before it goes. */
static void leave_out_muted(epd_edit *edit)
{
    unsigned slots = rows_in_use(edit->wave), muted = edit->muted;

    FOR_SLOTS(slot, muted ? slots : 0)
        blank_from(edit->wave, slot, epd_wave_live_groups(edit->wave, slot));
    for (size_t g = EPD_MAX_GROUPS; g-- > 0;)
        if (muted >> g & 1)
            remove_group(edit, slots, g);
    edit->muted = 0;
}

epd_status epd_edit_remove_muted(epd_edit *edit)
{
    leave_out_muted(edit);
    return check_left(edit);
}

epd_wave *epd_wave_mute(const epd_wave *wave, unsigned muted, epd_error *err)
{
    epd_wave played = *wave;

    leave_out_muted(&(epd_edit){.wave = &played, .muted = muted});
    return epd_edit_finish(wave, &played, err);
}
