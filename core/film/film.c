/* The film: its classes of pixels, and how they move in time. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/common.h"
#include "film/ink.h"

/* The same for inks whose members all round to the same grains. */
static uint64_t likeness(const epd_film *film, const epd_ink *ink)
{
    uint64_t key = 0;
    for (size_t i = 0; i < EPD_INK_MEMBERS; i++) {
        const epd_ink_member *member = &film->members[i];
        uint64_t grains = (uint64_t)((member->max - member->min) / member->grain) + 2;
        key = key * grains +
              (uint64_t)lround((epd_ink_get(ink, member) - member->min) / member->grain);
    }
    return key;
}

/* Names, for each class, the first class that is like it. */
static bool find_leaders(const epd_film *film, uint32_t *leaders)
{
    size_t capacity = 2 * film->class_count + 1;
    struct {
        uint64_t key;
        uint32_t leader;
        bool taken;
    } *slots = calloc(capacity, sizeof(*slots));
    if (!slots)
        return false;
    for (uint32_t i = 0; i < film->class_count; i++) {
        uint64_t key = likeness(film, &film->inks[i]);
        size_t at = (size_t)(key * UINT64_C(0x9E3779B97F4A7C15) >> 32) % capacity;
        while (slots[at].taken && slots[at].key != key)
            at = (at + 1) % capacity;
        if (!slots[at].taken) {
            slots[at].key = key;
            slots[at].leader = i;
            slots[at].taken = true;
        }
        leaders[i] = slots[at].leader;
    }
    free(slots);
    return true;
}

static bool are_alike(const epd_film_step *a, const epd_film_step *b)
{
    return a->volts == b->volts && a->floating == b->floating;
}

static bool drive_alike(const epd_ink_track *a, const epd_ink_track *b)
{
    const epd_film_step *one = a->step, *other = b->step;
    while (one != a->end_step && other != b->end_step && are_alike(one, other) &&
           one->seconds == other->seconds) {
        one++;
        other++;
    }
    return one == a->end_step && other == b->end_step;
}

/* Gives each pixel a mark that differs from its neighbour's if their drives differ, or if one is
 * light and the other dark. */
static void mark_pixels(epd_film *film, const uint8_t *pixel_rows,
                        const epd_ink_track tracks[EPD_FILM_TRACKS])
{
    uint8_t drives[EPD_FILM_TRACKS];
    for (size_t track = 0; track < EPD_FILM_TRACKS; track++)
        for (drives[track] = 0; !drive_alike(&tracks[drives[track]], &tracks[track]);)
            drives[track]++;
    for (size_t pixel = 0; pixel < film->pixel_count; pixel++)
        film->marks[pixel] = (uint8_t)(2 * drives[EPD_MIN(pixel_rows[pixel], EPD_FILM_ROWS)] +
                                       (film->inks[film->classes[pixel]].position > 0.5));
}

/* Each track has two groups of classes: those in flat areas, and then those at edges. */
#define GROUPS (2 * (size_t)EPD_FILM_TRACKS)

/* Replaces each pixel's class with its place in a table that has an entry for each pair of a group
 * and an old class, and sets that entry. The scratch words hold the classes' leaders. */
static void pair_pixels(epd_film *film, const uint8_t *pixel_rows, uint32_t *pairs)
{
    const size_t width = film->conditions.sheet->width, count = film->pixel_count;
    for (size_t start = 0; start < count; start += width) {
        const uint8_t *row = film->marks + start, *above = start ? row - width : row;
        const uint8_t *below = start + width < count ? row + width : row;
        for (size_t x = 0; x < width; x++) {
            bool at_edge = ((row[x] ^ above[x]) | (row[x] ^ below[x]) |
                            (row[x] ^ row[x - (x > 0)]) | (row[x] ^ row[x + (x + 1 < width)])) != 0;
            size_t group = 2 * (size_t)EPD_MIN(pixel_rows[start + x], EPD_FILM_ROWS) + at_edge;
            size_t pair = group * film->class_count + film->scratch[film->classes[start + x]];
            film->classes[start + x] = (uint32_t)pair;
            pairs[pair] = 1;
        }
    }
}

/* Gives each pair that is in use a new class, and puts its number in the pair's entry. */
static void number_pairs(const epd_film *film, uint32_t *pairs, epd_ink *inks, size_t ends[GROUPS])
{
    uint32_t count = 0;
    for (size_t group = 0; group < GROUPS; group++) {
        for (size_t old = 0; old < film->class_count; old++, pairs++) {
            if (*pairs) {
                inks[count] = film->inks[old];
                *pairs = count++;
            }
        }
        ends[group] = count;
    }
}

/* Merges classes that have converged, then splits them by row and by edge, and starts the tracks
 * with them. False, with nothing changed, if there is no memory. */
static bool regroup(epd_film *film, const uint8_t *pixel_rows,
                    const epd_ink_track tracks[EPD_FILM_TRACKS])
{
    size_t pair_count = GROUPS * film->class_count;
    uint32_t *pairs = calloc(pair_count, sizeof(*pairs));
    epd_ink *inks = calloc(EPD_MIN(pair_count, film->pixel_count), sizeof(*inks));
    if (!pairs || !inks || !find_leaders(film, film->scratch)) {
        free(pairs);
        free(inks);
        return false;
    }
    size_t ends[GROUPS];
    mark_pixels(film, pixel_rows, tracks);
    pair_pixels(film, pixel_rows, pairs);
    number_pairs(film, pairs, inks, ends);
    for (size_t pixel = 0; pixel < film->pixel_count; pixel++)
        film->classes[pixel] = pairs[film->classes[pixel]];
    free(pairs);

    epd_film_adopt(film, inks, ends[GROUPS - 1]);
    for (size_t track = 0; track < EPD_FILM_TRACKS; track++) {
        film->tracks[track] = tracks[track];
        film->tracks[track].first_class = track ? ends[2 * track - 1] : 0;
        film->tracks[track].first_edge = ends[2 * track];
        film->tracks[track].end_class = ends[2 * track + 1];
    }
    return true;
}

void epd_film_adopt(epd_film *film, epd_ink *inks, size_t count)
{
    free(film->inks);
    film->inks = inks;
    film->class_count = count;
    film->origin = film->now;
    memset(film->tracks, 0, sizeof(film->tracks));
    film->tracks[EPD_FILM_ROWS].end_class = count;
}

epd_film *epd_film_new(const epd_film_sheet *sheet, const epd_film_parameters *parameters,
                       epd_error *err)
{
    epd_film *film = epd_alloc(1, sizeof(*film), err);
    if (!film)
        return NULL;
    film->conditions =
        (epd_ink_conditions){.sheet = sheet, .parameters = *parameters, .slowness = 1};
    epd_ink_describe(film->members);
    film->temperature_c = 25;
    film->pixel_count = (size_t)sheet->width * sheet->height;
    film->classes = epd_alloc(film->pixel_count, sizeof(*film->classes), err);
    film->scratch = epd_alloc(film->pixel_count, sizeof(*film->scratch), err);
    film->marks = epd_alloc(film->pixel_count, sizeof(*film->marks), err);
    epd_film_adopt(film, epd_alloc(1, sizeof(epd_ink), err), 1);
    if (!film->classes || !film->scratch || !film->marks || !film->inks) {
        epd_film_free(film);
        return NULL;
    }
    film->inks[0].position = 1;
    return film;
}

void epd_film_free(epd_film *film)
{
    if (!film)
        return;
    free(film->steps);
    free(film->classes);
    free(film->inks);
    free(film->scratch);
    free(film->marks);
    free(film);
}

const epd_film_parameters *epd_film_parameters_of(const epd_film *film)
{
    return &film->conditions.parameters;
}

static double present_s(const epd_film *film)
{
    return (double)(film->now - film->origin) / (double)EPD_NS_PER_S;
}

static bool is_driven(const epd_ink_track *track)
{
    return track->step != track->end_step;
}

/* The part of a step, or of rest, between a track's ink and the present. */
static epd_film_step part_step(const epd_film *film, const epd_ink_track *track)
{
    epd_film_step part = is_driven(track) ? *track->step : (epd_film_step){.floating = true};
    part.seconds = EPD_MAX(present_s(film) - track->reached_s, 0);
    return part;
}

static void take_step(epd_film *film, epd_ink_track *track, const epd_film_step *step)
{
    track->reached_s += step->seconds;
    if (step->seconds <= 0 || track->first_class == track->end_class)
        return;
    epd_ink_effect effect = epd_ink_effect_of(step, &film->conditions, &track->travel);
    for (size_t i = track->first_class; i < track->end_class; i++)
        epd_ink_apply(&film->inks[i], &effect, i >= track->first_edge);
}

/* Brings every ink right up to the present, because the conditions are about to change. */
static void catch_up(epd_film *film)
{
    for (epd_ink_track *track = film->tracks; track < film->tracks + EPD_FILM_TRACKS; track++) {
        epd_film_step part = part_step(film, track);
        take_step(film, track, &part);
        if (is_driven(track))
            track->step->seconds -= part.seconds;
    }
}

void epd_film_advance(epd_film *film, int64_t now, double temperature_c)
{
    if (now <= film->now)
        return;
    if (temperature_c != film->temperature_c) {
        catch_up(film);
        film->temperature_c = temperature_c;
        film->conditions.slowness = epd_film_slowness(&film->conditions.parameters, temperature_c);
    }
    film->now = now;
    double now_s = present_s(film);
    for (epd_ink_track *track = film->tracks; track < film->tracks + EPD_FILM_TRACKS; track++)
        while (is_driven(track) && track->reached_s + track->step->seconds <= now_s)
            take_step(film, track, track->step++);
}

/* Joins neighbours that are alike, so that it does not matter how a pulse is cut into phases.
 * Returns the end of the copy. */
static epd_film_step *copy_steps(epd_film_step *copy, const epd_film_step *steps, size_t count)
{
    epd_film_step *end = copy;
    for (size_t i = 0; i < count; i++) {
        if (steps[i].seconds <= 0)
            continue;
        if (end > copy && are_alike(&end[-1], &steps[i]))
            end[-1].seconds += steps[i].seconds;
        else
            *end++ = steps[i];
    }
    return end;
}

bool epd_film_start(epd_film *film, const epd_film_drive *drive)
{
    size_t total = 1;
    for (size_t row = 0; row < EPD_FILM_ROWS; row++)
        total += drive->step_count[row];
    epd_film_stop(film);
    free(film->steps);
    film->steps = calloc(total, sizeof(*film->steps));
    if (!film->steps)
        return false;

    epd_ink_track tracks[EPD_FILM_TRACKS] = {0};
    epd_film_step *next = film->steps;
    for (size_t row = 0; row < EPD_FILM_ROWS; row++) {
        tracks[row].step = next;
        next = copy_steps(next, drive->steps[row], drive->step_count[row]);
        tracks[row].end_step = next;
    }
    if (!regroup(film, drive->pixel_rows, tracks))
        return false;
    film->conditions.vcom_error_v = film->conditions.sheet->vcom_v - drive->vcom_dc_v;
    return true;
}

void epd_film_stop(epd_film *film)
{
    catch_up(film);
    for (size_t row = 0; row < EPD_FILM_ROWS; row++)
        film->tracks[row].step = film->tracks[row].end_step = NULL;
}

void epd_film_visit(const epd_film *film, epd_ink_visitor *visit, void *user)
{
    for (const epd_ink_track *track = film->tracks; track < film->tracks + EPD_FILM_TRACKS;
         track++) {
        epd_film_step part = part_step(film, track);
        epd_ink_travel travel = track->travel;
        epd_ink_effect effect = epd_ink_effect_of(&part, &film->conditions, &travel);
        for (size_t i = track->first_class; i < track->end_class; i++) {
            epd_ink ink = film->inks[i];
            if (part.seconds > 0)
                epd_ink_apply(&ink, &effect, i >= track->first_edge);
            visit(film, i, &ink, user);
        }
    }
}
