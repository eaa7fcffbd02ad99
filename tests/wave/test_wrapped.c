/* Random waveforms of every controller, in every form of source, among decoys of the same lengths.
 * Each comes back exactly or is refused, and --into turns its text into that of another. */
#include <strings.h>

#include "epdlab/wave_export.h"

#include "wave/wrappers.h"

#define ROUNDS 4

typedef struct {
    const char *name;
    const syntax *syntax;
    wrapper *wrap;
} form;

static const form forms[] = {
    {"C arrays", &c_array, as_arrays},
    {"C++ members", &c_sized, as_arrays},
    {"C designators", &c_indexed, as_arrays},
    {"C field", &c_field, as_arrays},
    {"Python lists", &python_list, as_arrays},
    {"Python bytes", &python_bytes, as_arrays},
    {"Python hex", &python_hex, as_arrays},
    {"Rust arrays", &rust, as_arrays},
    {"Go arrays", &go, as_arrays},
    {"devicetree", &devicetree, as_arrays},
    {"short rows", &c_sized, as_short_rows},
    {"tables end to end", &c_array, as_block},
    {"opcode and table", &c_array, after_opcode},
    {"C trailer", &c_sized, with_trailer},
    {"Python trailer", &python_list, with_trailer},
    {"structs with a count", &c_array, as_structs},
    {"list, opcode first", &c_array, opcode_first},
    {"list, length first", &c_array, length_first},
    {"list with a delay flag", &python_bytes, delay_flag},
    {"list with long lengths", &c_array, two_byte_length},
    {"list with a count", &c_array, counted},
    {"list of structs", &c_array, struct_list},
    {"inline calls", &c_sized, inline_calls},
    {"Python calls", &python_list, python_calls},
    {"C calls", &c_array, c_calls},
    {"macro list", &c_array, macro_list},
    {"listing", &hex, listing},
    {"bare bytes", &hex, as_block},
    {"bare bytes, trailer", &hex, with_trailer},
};

/* What a user may have to add, step by step. */
typedef enum {
    NO_HELP,
    CHIP_IN_COMMENT,
    ARRAY_GIVEN,
    CHIP_GIVEN,
    HELP_END
} help;

typedef struct {
    unsigned tried, back, written;
} tally;

static unsigned below(uint64_t *seed, unsigned limit)
{
    return test_random(seed) % limit;
}

/* Phases come in pairs that cancel, unless `wild`. Rows share their timing, as vendors' do. */
static void random_group(epd_wave *wave, size_t g, bool wild, uint64_t *seed)
{
    const epd_codec *codec = wave->codec;
    epd_group group = wave->rows[0].groups[g];

    group.times = (uint16_t)(1 + below(seed, wild ? 8 : 3) % codec->max_times);
    for (size_t pair = 0; codec->max_pair_times > 1 && pair < 2; pair++)
        group.pair_times[pair] = (uint16_t)(1 + below(seed, 2));
    if (codec->clock == EPD_CLOCK_PER_GROUP && wild)
        wave->group_rates[g] = (uint8_t)(1 + below(seed, 4));
    for (size_t phase = 0; phase < codec->phases; phase++)
        group.frames[phase] = phase % 2 && !wild
                                  ? group.frames[phase - 1]
                                  : (uint8_t)(!phase + below(seed, 20) % codec->max_frames);
    for (size_t slot = 0; slot < EPD_SLOTS; slot++) {
        for (size_t phase = 0; phase < codec->phases; phase++)
            group.levels[phase] =
                (uint8_t)(slot == EPD_SLOT_VCOM ? EPD_LEVEL_REST
                          : wild                ? below(seed, 3 + codec->red)
                          : phase % 2 ? EPD_LEVEL_HIGH + EPD_LEVEL_LOW - group.levels[phase - 1]
                                      : EPD_LEVEL_HIGH + below(seed, 2));
        if (codec->groups[slot])
            wave->rows[slot].groups[g] = group;
    }
}

static epd_wave random_wave(const epd_codec *codec, uint64_t *seed)
{
    bool wild = below(seed, 3) == 0;
    epd_wave wave;

    epd_wave_init(&wave, codec);
    wave.kind = EPD_KIND_ABSOLUTE;
    wave.colours = EPD_COLOURS_BW;
    for (size_t g = 1 + below(seed, MOST_GROUPS); g-- > 0;)
        random_group(&wave, g, wild, seed);
    for (const epd_layout *at = codec->registers; at < codec->registers + codec->register_count;
         at++) {
        for (size_t i = 0; at->role == EPD_ROLE_SETTINGS && i < at->size; i++) {
            const epd_scale *scale = &codec->scales[at->settings[i]];
            uint8_t code = (uint8_t)(scale->reset + below(seed, 9) - 4);

            epd_wave_state(&wave, at->settings[i],
                           code && !isnan(scale->value(code)) ? code : scale->reset);
        }
    }
    return wave;
}

/* Noise, a bitmap with much blank in it, a ramp, or the table of another waveform. */
static void add_decoy(wrapping *w, const char *name, uint64_t *seed)
{
    size_t lengths[] = {w->writes->count, w->writes->count + w->codec->trailer_size,
                        epd_codec_table_size(w->codec)};
    size_t count = lengths[below(seed, EPD_COUNT(lengths))];
    unsigned kind = below(seed, 4);
    uint8_t bytes[4 * EPD_REGISTER_MAX_BYTES] = {0};
    epd_wave other = random_wave(w->codec, seed);

    if (w->syntax == &hex)
        return;
    epd_wave_block(&other, true, bytes);
    for (size_t i = 0; kind < 3 && i < count; i++)
        bytes[i] = (uint8_t)(kind == 2 ? i : kind && below(seed, 3) ? 0 : test_random(seed));
    const syntax *own = w->syntax;

    w->syntax = own == &c_field ? &c_array : own;
    add_array(w, name, bytes, count);
    w->syntax = own;
}

/* The same seed gives the same decoys. */
static bool wrap(wrapping *w, const form *form, const epd_wave *wave, help help, uint64_t seed)
{
    *w = (wrapping){form->syntax, wave->codec};
    w->count = epd_wave_registers(wave, w->writes);
    for (size_t i = 0; i < w->count; i++)
        w->table_count += epd_codec_layout(w->codec, w->writes[i].opcode)->role == EPD_ROLE_TABLE;
    if (help == CHIP_IN_COMMENT)
        epd_buffer_printf(&w->text, "%s For the %s.\n",
                          strcmp(form->syntax->extension, "py") ? "//" : "#",
                          epd_chip_name(w->codec->chip));
    epd_buffer_add_text(&w->text, form->syntax == &devicetree ? "/ { full {\n" : "");
    if (below(&seed, 2))
        add_decoy(w, "logo", &seed);
    bool suits = form->wrap(w);

    add_decoy(w, "gamma", &seed);
    epd_buffer_add_text(&w->text, form->syntax == &devicetree ? "}; };\n" : "");
    return suits;
}

/* Controllers that lay a table out alike cannot be told apart unless one is named. */
static bool is_same(const epd_wave *read, const epd_wave *wave, const wrapping *w, help help)
{
    bool same = read->codec == wave->codec || help == NO_HELP || help == ARRAY_GIVEN;

    for (int setting = 0; setting < EPD_SETTINGS; setting++) {
        bool carried = w->carried[setting] && wave->stated[setting];

        if (setting != EPD_SETTING_FRAME_RATE || !epd_codec_has_rate_in_table(wave->codec))
            same = same && read->stated[setting] == carried &&
                   (!carried || read->codes[setting] == wave->codes[setting]);
    }
    for (size_t slot = 0; slot < EPD_SLOTS; slot++) {
        size_t used = epd_row_used_groups(&wave->rows[slot], wave->codec);

        same = same && epd_row_used_groups(&read->rows[slot], read->codec) == used &&
               memcmp(&read->rows[slot], &wave->rows[slot], used * sizeof(epd_group)) == 0;
    }
    return same && (wave->codec->clock != EPD_CLOCK_PER_GROUP ||
                    memcmp(read->group_rates, wave->group_rates, sizeof(wave->group_rates)) == 0);
}

/* test_write() waits for the disk, which is too slow for thousands of files. */
static const char *save(const char *name, const epd_buffer *text)
{
    const char *path = test_path(name);

    (void)remove(path);
    FILE *file = fopen(path, "w");

    if (!file || fputs(epd_buffer_text(text), file) < 0 || fclose(file) != 0)
        test_fail("cannot write %s", path);
    return path;
}

static unsigned faults;

static void report(const char *what, const form *form, const wrapping *w, help help)
{
    print_error("%s: %s, %s, help %d\n%s\n", what, form->name, epd_chip_name(w->codec->chip), help,
                epd_buffer_text(&w->text));
    faults++;
}

static void try_case(const form *form, const epd_codec *codec, help help, uint64_t *seed,
                     tally *tally)
{
    epd_wave wave = random_wave(codec, seed), other = random_wave(codec, seed);
    wrapping w, wanted;
    char name[32];
    epd_error err;
    size_t size;
    bool suits = wrap(&w, form, &wave, help, *seed);
    epd_wave_options options = {.chip = help == CHIP_GIVEN ? codec->chip : EPD_CHIP_UNKNOWN,
                                .arrays = &w.array,
                                .array_count = help != NO_HELP};

    wrap(&wanted, form, &other, help, *seed);
    epd_format(name, sizeof(name), "driver.%s", form->syntax->extension);
    const char *path = save(name, &w.text);
    epd_wave *read = suits ? epd_wave_load(path, &options, NULL, &err) : NULL;
    char *copy = read ? epd_wave_export_into(&other, path, &options, &size, NULL, &err) : NULL;

    if (read && !is_same(read, &wave, &w, help))
        report("another waveform came back", form, &w, help);
    else if (copy && strcasecmp(copy, epd_buffer_text(&wanted.text)) != 0)
        report("--into wrote another text", form, &w, help);
    tally->tried += suits;
    tally->back += read != NULL;
    tally->written += copy != NULL;
    free(copy);
    epd_wave_free(read);
    epd_buffer_free(&w.text);
    epd_buffer_free(&wanted.text);
}

static void each_comes_back_or_is_refused(void **state)
{
    (void)state;
    for (const form *form = forms; form < forms + EPD_COUNT(forms); form++) {
        uint64_t seed = 1 + (uint64_t)(form - forms);
        tally tallies[HELP_END] = {0};

        for (int chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++)
            for (unsigned i = 0; epd_codec_of((epd_chip_id)chip) && i < ROUNDS * HELP_END; i++)
                try_case(form, epd_codec_of((epd_chip_id)chip), (help)(i % HELP_END), &seed,
                         &tallies[i % HELP_END]);
        const tally *helped = &tallies[CHIP_GIVEN];

        print_message("%-24s of %3u: %3u alone, %3u by comment, %3u by --array, %3u by --chip, %3u "
                      "written\n",
                      form->name, helped->tried, tallies[NO_HELP].back,
                      tallies[CHIP_IN_COMMENT].back, tallies[ARRAY_GIVEN].back, helped->back,
                      helped->written);
        unsigned whole_way = form->syntax == &hex ? helped->back : helped->written;

        /* Without this, refusing everything would pass. */
        if (!whole_way || 5 * whole_way < 4 * helped->tried ||
            2 * tallies[CHIP_IN_COMMENT].back < helped->tried) {
            print_error("too few come back: %s\n", form->name);
            faults++;
        }
    }
    assert_int_equal(faults, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_comes_back_or_is_refused)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
