/* Takes the reading that clearly wins, or says why none does. */
#include <string.h>

#include "base/common.h"
#include "wave/import/reading.h"

/* Points from the bytes. --chip cannot force a reading that is this bad, or this far behind. */
#define NONSENSE (-8)
#define FAR_BEHIND 4

/* Points from the rest of the file, at which it contradicts a reading. */
#define CONTRADICTED (-4)

/* Points from the bytes, at which an array needs more than its length to be taken. */
#define DOUBTFUL (-3)

#define MOST_LISTED 3

/* Whether both controllers are supported, and the first one came in a later release. */
static bool is_newer(const epd_codec *codec, const epd_codec *than)
{
    return codec && than &&
           epd_controller_of(codec->chip)->since > epd_controller_of(than->chip)->since;
}

/* Where layouts are the same, the more common controller leads until something names the other. */
static int total(const epd_reading *reading)
{
    return reading->bytes.points + reading->context.points -
           (reading->format.traits.like ? EPD_CLEAR_LEAD : 0);
}

/* The best of those in `formats` that `skip`, a bit for each reading, does not have. */
static const epd_reading *best_of(const epd_readings *readings, uint32_t formats, uint32_t skip)
{
    const epd_reading *best = NULL;

    for (size_t i = 0; i < readings->count; i++) {
        const epd_reading *at = &readings->list[i];

        if (at->format.bit & formats && !(skip >> i & 1) && (!best || total(at) > total(best)))
            best = at;
    }
    return best;
}

static const epd_reading *runner_up(const epd_readings *readings, uint32_t formats,
                                    const epd_reading *best)
{
    return best_of(readings, formats, 1U << (best - readings->list));
}

static uint32_t formats_with_codecs(void)
{
    uint32_t formats = 0;

    for (epd_table_format each = {0}; epd_table_format_next(&each);)
        formats |= each.codec ? each.bit : 0;
    return formats;
}

static const char *objection(const epd_reading *reading)
{
    return reading->context.worst > reading->bytes.worst ? reading->context.objection
                                                         : reading->bytes.objection;
}

static bool is_nonsense(const epd_readings *readings, const epd_reading *reading)
{
    const epd_reading *rival = epd_readings_most_credible(readings);

    return (reading->bytes.points <= NONSENSE && readings->import->from_source) ||
           (rival->bytes.points - reading->bytes.points >= FAR_BEHIND && rival->bytes.points >= -1);
}

/* A reading that is clearly behind is not recommended, though --chip can still pick it. */
static void describe(const epd_readings *readings, const epd_reading *reading, bool behind,
                     char *text, size_t capacity)
{
    const char *name = reading->format.name, *why = objection(reading);

    if (!reading->format.codec)
        epd_format(text, capacity, "the %s is not supported", name);
    else if (is_nonsense(readings, reading))
        epd_format(text, capacity, "the %s is ruled out", name);
    else if (behind)
        epd_format(text, capacity, "the %s is unlikely, but --chip %s picks it", name, name);
    else
        epd_format(text, capacity, "pass --chip %s", name);
    epd_format(text + strlen(text), capacity - strlen(text), "%s%s%s%s%s",
               reading->framing ? ", dropping " : "", reading->framing ? reading->framing : "",
               *why ? " (" : "", why, *why ? ")" : "");
}

/* Ends the message with the best readings, and the option that picks each. */
static const epd_reading *fail_listing(const epd_readings *readings, uint32_t formats,
                                       const char *why)
{
    const epd_reading *first = best_of(readings, formats, 0), *at = first;
    const epd_reading *ours = best_of(readings, formats & formats_with_codecs(), 0);
    char list[800] = "", text[320];
    uint32_t listed = 0;

    for (int n = 0; at; at = best_of(readings, formats, listed)) {
        bool behind = total(first) - total(at) >= EPD_CLEAR_LEAD;

        listed |= 1U << (at - readings->list);
        if (at != ours && (n >= MOST_LISTED || (behind && (n > 1 || first != ours))))
            continue;
        describe(readings, at, behind, text, sizeof(text));
        epd_format(list + strlen(list), sizeof(list) - strlen(list), "%s%s", n++ ? "; " : "", text);
    }
    epd_error_set(readings->import->err, EPD_ERR_INPUT, "%s. Its readings: %s", why, list);
    return NULL;
}

static const epd_reading *fail_misfit(const epd_readings *readings, const epd_codec *codec)
{
    const epd_reading *likely = best_of(readings, UINT32_MAX, 0);
    size_t size = epd_codec_table_size(codec);
    char tables[96];
    char advice[96] = "check that it is complete, and made for that controller";

    if (codec->trailer_size)
        epd_format(tables, sizeof(tables), "%zu bytes in register 0x32, or %zu with the trailer",
                   size, size + codec->trailer_size);
    else
        epd_format(tables, sizeof(tables), "%zu bytes in registers 0x%02X to 0x24", size,
                   codec->registers[0].opcode);
    if (likely)
        epd_format(advice, sizeof(advice), "it looks like one for the %s", likely->format.name);
    epd_error_set(readings->import->err, EPD_ERR_INPUT,
                  "a table of %s does not fit the %s, which takes %s: %s", readings->shape,
                  epd_chip_name(codec->chip), tables, advice);
    return NULL;
}

/* The best reading for one controller, unless it is nonsense or that controller has two. */
static const epd_reading *narrow(const epd_readings *readings, const epd_codec *codec)
{
    const epd_import *import = readings->import;
    uint32_t bit = epd_table_format_named(epd_chip_name(codec->chip)).bit;
    const epd_reading *best = best_of(readings, bit, 0);

    if (!best)
        return fail_misfit(readings, codec);
    if (import->as_stated)
        return best;
    const epd_reading *second = runner_up(readings, bit, best);
    const epd_reading *rival = epd_readings_most_credible(readings);

    if (is_nonsense(readings, best)) {
        epd_error_set(import->err, EPD_ERR_INPUT, "it is no waveform for the %s, since %s: %s%s%s",
                      best->format.name, best->bytes.objection,
                      epd_reading_is_credible(rival) ? "it looks like one for the "
                                                     : "check that it is the right table",
                      epd_reading_is_credible(rival) ? rival->format.name : "",
                      epd_reading_is_credible(rival) && !rival->format.codec
                          ? ", which is not supported"
                          : "");
        return NULL;
    }
    if (second && total(best) - total(second) < EPD_CLEAR_LEAD)
        return fail_listing(readings, bit, "it can be read in two ways: give the table alone");
    return best;
}

static void tell_doubt(const epd_import *import, const epd_reading *reading)
{
    if (!import->as_stated &&
        (!epd_reading_is_credible(reading) || reading->context.worst >= -CONTRADICTED))
        epd_import_notice(import, "it may not be for the %s: %s", reading->format.name,
                          objection(reading));
}

static const char *reason_for(const epd_clues *clues, uint32_t bit)
{
    return clues->in_file_name & bit ? "the file's name"
           : clues->in_text & bit    ? "its name in the source"
           : clues->in_folder & bit  ? "the folder's name"
                                     : NULL;
}

/* The one controller with a codec that the file's name has, or NULL. */
static const epd_codec *named_by_file(const epd_clues *clues)
{
    for (epd_table_format each = {0}; epd_table_format_next(&each);)
        if (clues->in_file_name == each.bit)
            return each.codec;
    return NULL;
}

static const epd_reading *fail_foreign(const epd_readings *readings, const epd_reading *best)
{
    char why[128];

    epd_format(why, sizeof(why), "a table of %s looks like one for the %s", readings->shape,
               best->format.name);
    return fail_listing(readings, UINT32_MAX, why);
}

static const epd_reading *deduce(const epd_readings *readings)
{
    const epd_import *import = readings->import;
    const epd_codec *named = named_by_file(&import->clues);
    const epd_reading *best = best_of(readings, UINT32_MAX, 0);
    char why[160];

    /* A newer controller's name does not refuse a table that an older release read. */
    if (named && !(best && is_newer(named, best->format.codec)) && !narrow(readings, named)) {
        epd_error_prefix(import->err, "going by its name (or pass --chip)");
        return NULL;
    }
    if (!best) {
        const epd_controller_family *family = epd_family_with_rows(true);

        epd_format(why, sizeof(why),
                   "; for a row of %s %s controller, name its register, as in --array 23=NAME",
                   family->article, family->title);
        epd_error_set(import->err, EPD_ERR_INPUT,
                      "no known controller takes a table of %s: check that it is complete, and "
                      "pass --chip to see what yours takes%s",
                      readings->shape, import->from_source ? why : "");
        return NULL;
    }
    const epd_reading *second = runner_up(readings, UINT32_MAX, best);
    const char *reason = reason_for(&import->clues, best->format.bit);
    bool clear = !second || total(best) - total(second) >= EPD_CLEAR_LEAD;

    if (!best->format.codec && (clear || !second->format.codec))
        return fail_foreign(readings, best);
    epd_format(why, sizeof(why), "a table of %s means different things to different controllers",
               readings->shape);
    if (!clear || (best->needs_name && !reason))
        return fail_listing(readings, UINT32_MAX, why);
    if (is_nonsense(readings, best) || best->context.points <= CONTRADICTED ||
        (import->from_source && !epd_reading_is_credible(best)))
        return fail_listing(readings, UINT32_MAX, "it does not look like a waveform that is known");
    epd_import_notice(import, "assuming the %s, from %s; --chip overrides that", best->format.name,
                      reason ? reason : "the table's shape");
    if (second && best->format.row_opcodes && second->format.codec &&
        epd_chip_other_revision(best->format.codec->chip) == second->format.codec->chip)
        second = runner_up(readings, ~second->format.bit, best);
    if (second && (!second->format.codec || is_newer(second->format.codec, best->format.codec)) &&
        second->format.traits.like && total(best) - total(second) == EPD_CLEAR_LEAD)
        epd_import_notice(import, "nothing tells it from a table for the %s", second->format.name);
    tell_doubt(import, best);
    return best;
}

/* Whether the same bytes are another waveform to each. */
static bool reads_otherwise(const epd_codec *codec, const epd_codec *other)
{
    return epd_codec_has_one_table(codec) && codec->unpack != other->unpack;
}

static const epd_reading *choose(const epd_readings *readings)
{
    const epd_import *import = readings->import;
    const epd_wave_options *options = &import->options;
    const epd_clues *clues = &import->clues;
    const epd_codec *codec = epd_codec_of(options->chip ? options->chip : options->panel_chip);

    if (!options->chip && *clues->other_chip &&
        !((clues->in_text | clues->in_file_name) & formats_with_codecs())) {
        const epd_reading *ours = best_of(readings, formats_with_codecs(), 0);
        bool open = ours && !is_nonsense(readings, ours);

        epd_error_set(import->err, EPD_ERR_INPUT,
                      "the source names the %s, which is not supported%s%s%s", clues->other_chip,
                      open ? ": pass --chip " : "", open ? ours->format.name : "",
                      open ? " only if the table is meant for that one" : "");
        return NULL;
    }
    if (!codec)
        return deduce(readings);
    if (epd_wave_check_chip(codec->chip, options, import->err) != EPD_OK)
        return NULL;
    const epd_reading *chosen = narrow(readings, codec), *best = best_of(readings, UINT32_MAX, 0);
    const epd_codec *named = options->chip ? NULL : named_by_file(clues);

    if (!chosen)
        return NULL;
    /* A panel says where the table is to go, and not what it was written for. */
    if (!options->chip && (!best->format.codec || reads_otherwise(best->format.codec, codec)) &&
        total(best) - total(chosen) >= EPD_CLEAR_LEAD)
        return fail_foreign(readings, best);
    if (named && named != codec)
        epd_import_notice(import, "named after the %s, but read for the panel's %s, which it fits",
                          epd_chip_name(named->chip), epd_chip_name(codec->chip));
    tell_doubt(import, chosen);
    return chosen;
}

const epd_reading *epd_readings_choose(const epd_readings *readings)
{
    const epd_reading *best = epd_readings_most_credible(readings);
    bool by_length_only = readings->import->by_length_only && !readings->import->as_stated;

    if (!by_length_only || !best || best->bytes.points > DOUBTFUL) {
        best = choose(readings);
        if (!by_length_only || !best || best->bytes.points > DOUBTFUL)
            return best;
    }
    epd_error_set(readings->import->err, EPD_ERR_INPUT,
                  "only its length suggests a waveform, and for the %s %s: pass --array with its "
                  "name if it is one",
                  best->format.name, best->bytes.objection);
    return NULL;
}
