/* An editor's steps, and the layout that it draws. */
#include "wave/support.h"

#include <jansson.h>

#include "epdlab/wave_edit.h"
#include "epdlab/wave_generate.h"
#include "epdlab/wave_layout.h"

#define GATES 200

/* Single quotes stand for double ones. */
static json_t *parse(const char *format, va_list arguments)
{
    char text[1024];

    (void)vsnprintf(text, sizeof(text), format, arguments);
    for (char *at = text; (at = strchr(at, '\''));)
        *at = '"';
    json_t *value = json_loads(text, JSON_DECODE_ANY, NULL);

    assert_non_null(value);
    return value;
}

typedef struct {
    epd_wave *wave;
    unsigned muted;
    test_console console;
    epd_error err;
} editor;

static void open_table(editor *e, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    json_t *table = parse(format, arguments);

    va_end(arguments);
    *e = (editor){epd_wave_from_json(table, NULL, &e->err)};
    json_decref(table);
    assert_non_null(e->wave);
}

static void open_generated(editor *e, epd_chip_id chip, const char *family)
{
    *e = (editor){0};
    e->wave = epd_wave_generate(family, &(epd_generate_target){chip, GATES}, NULL, NULL, &e->err);
    assert_made(e->wave, e->err);
}

/* False if it is refused. */
static bool step(editor *e, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    json_t *steps = parse(format, arguments);

    va_end(arguments);
    epd_wave *edited =
        epd_wave_edit(e->wave, steps, 0, &e->muted, test_console_init(&e->console), &e->err);

    json_decref(steps);
    if (!edited) {
        assert_int_equal(e->err.status, EPD_ERR_INPUT);
        return false;
    }
    epd_wave_free(e->wave);
    e->wave = edited;
    return true;
}

#define DO(e, ...) assert_made(step((e), __VA_ARGS__), (e)->err)
#define REFUSED(e, why, ...)                                                                       \
    do {                                                                                           \
        assert_false(step((e), __VA_ARGS__));                                                      \
        assert_contains((e)->err.message, (why));                                                  \
    } while (0)

static json_t *layout_of(editor *e)
{
    json_t *layout = epd_wave_layout_json(e->wave, e->muted, NULL, &e->err);

    assert_made(layout, e->err);
    return layout;
}

/* A path such as "rows.0.name". */
static json_t *at(json_t *value, const char *format, ...)
{
    char path[128], *rest = path;
    va_list arguments;

    va_start(arguments, format);
    (void)vsnprintf(path, sizeof(path), format, arguments);
    va_end(arguments);
    for (const char *key; (key = strsep(&rest, "."));)
        value = json_is_array(value) ? json_array_get(value, strtoul(key, NULL, 10))
                                     : json_object_get(value, key);
    return value;
}

#define NUMBER(...) json_number_value(at(__VA_ARGS__))

static void assert_json(const json_t *value, const char *expected)
{
    char *text = json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY);

    assert_non_null(text);
    for (char *quote = text; (quote = strchr(quote, '"'));)
        *quote = '\'';
    assert_string_equal(text, expected);
    free(text);
}

static void assert_key(const epd_wave *wave, const char *path, const char *expected)
{
    json_t *table = epd_wave_json(wave);

    assert_json(at(table, "%s", path), expected);
    json_decref(table);
}

static const char three_groups[] =
    "{'chip':'%s','frame_hz':50,'groups':[{'frames':[20],'black':'-','white':'+'},"
    "{'frames':[10,10],'times':2,'black':'+-','white':'-+'},{'frames':[20,2],'black':'+0','white':'"
    "-0'}]}";

static void numbers_snap_and_say_why(void **state)
{
    editor e;

    open_table(&e, three_groups, "ssd1680");
    DO(&e, "{'op':'length','row':'white','group':1,'phase':1,'ms':129}");
    assert_key(e.wave, "groups.0.frames", "[6]");
    assert_true(epd_wave_is_untried(e.wave));
    DO(&e, "{'op':'length','row':'white','group':1,'phase':1,'frames':300}");
    assert_key(e.wave, "groups.0.frames", "[255]");
    assert_contains(e.console.notices, "at most 255 frames");
    DO(&e, "{'op':'length','row':'white','group':1,'phase':1,'frames':0}");
    assert_contains(e.console.notices, "remove group 1");
    DO(&e, "{'op':'length','row':'black','group':2,'phase':1,'frames':13,'keep_total':true}");
    assert_key(e.wave, "groups.1.frames", "[13,7]");
    DO(&e, "{'op':'repeat','row':'black','group':2,'times':1000}");
    assert_key(e.wave, "groups.1.times", "256");
    /* The datasheet's VSL runs from -5 V to -17 V in half volts, and its rates are multiples of 25.
     */
    DO(&e, "{'op':'setting','key':'source_low_v','value':-12.2}");
    assert_contains(e.console.notices, "the nearest is -12 V");
    DO(&e, "{'op':'setting','key':'source_low_v','steps':-3}");
    assert_key(e.wave, "source_low_v", "-13.5");
    DO(&e, "{'op':'setting','key':'source_low_v','steps':-30}");
    assert_key(e.wave, "source_low_v", "-17");
    assert_contains(e.console.notices, "no lower source_low_v");
    DO(&e, "{'op':'setting','key':'source_low_v','value':null}");
    assert_int_equal(epd_wave_registers(e.wave, (epd_register[EPD_WAVE_MAX_REGISTERS]){0}), 1);
    DO(&e, "{'op':'setting','key':'frame_hz','group':2,'value':95}");
    assert_key(e.wave, "groups.1.frame_hz", "100");
    DO(&e, "{'op':'move_group','group':2,'to':1}");
    assert_key(e.wave, "groups.0.frame_hz", "100");
    assert_key(e.wave, "frame_hz", "50");
    epd_wave_free(e.wave);
}

static void what_has_no_nearest_is_refused(void **state)
{
    editor e;

    open_generated(&e, EPD_CHIP_SSD1608, "fast");
    REFUSED(&e, "cannot repeat a group", "{'op':'repeat','row':'black','group':1,'times':2}");
    REFUSED(&e, "no level \"r\"", "{'op':'level','row':'black','group':1,'phase':1,'level':'r'}");
    REFUSED(&e, "one timing for all rows",
            "{'op':'length','row':'black','group':1,'phase':1,'frames':2,'alone':true}");
    REFUSED(&e, "one frame_hz for all", "{'op':'setting','key':'frame_hz','group':1,'value':60}");
    REFUSED(&e, "gives no code", "{'op':'setting','key':'vcom_v','value':-1}");
    REFUSED(&e, "is no setting", "{'op':'setting','key':'source_red_v','value':4}");
    REFUSED(&e, "row", "{'op':'split','row':'blue','group':1,'phase':1}");
    REFUSED(&e, "op", "{'op':'burn'}");
    REFUSED(&e, "edit", "7");
    while (step(&e, "{'op':'add_group'}"))
        continue;
    assert_contains(e.err.message, "at most 10 groups");
    epd_wave_free(e.wave);

    open_table(&e, "{'chip':'uc8175','groups':[{'frames':[1,1,1,1],'black':'zzz+'}]}");
    REFUSED(&e, "end the row", "{'op':'level','row':'black','group':1,'phase':4,'level':'z'}");
    REFUSED(&e, "no free phase",
            "[{'op':'length','row':'black','group':1,'phase':1,'frames':8},"
            "{'op':'split','row':'black','group':1,'phase':1}]");
    assert_int_equal(epd_wave_frames(e.wave), 4);
    REFUSED(&e, "nothing would be left", "{'op':'remove_group','group':1}");
    epd_wave_free(e.wave);
}

static void rows_follow_or_part(void **state)
{
    editor e;

    open_table(&e, three_groups, "uc8151");
    DO(&e, "[{'op':'level','row':'black','group':3,'phase':2,'level':'-'},"
           "{'op':'split','row':'black','group':3,'phase':1}]");
    assert_key(e.wave, "groups.2", "{'frames':[10,10,2],'black':'++-','white':'--0'}");
    DO(&e, "{'op':'length','row':'white','group':1,'phase':1,'frames':25,'alone':true}");
    assert_key(e.wave, "rows.white.0.frames", "[25]");
    assert_key(e.wave, "rows.black.0.frames", "[20]");
    assert_true(epd_wave_row_totals(e.wave, 3, 0).frames == 87);
    epd_wave_free(e.wave);
}

static void muted_groups_stay_in_the_waveform(void **state)
{
    editor e;

    open_table(&e, three_groups, "uc8151");
    DO(&e, "[{'op':'mute','group':2},{'op':'add_group','group':1,'frames':3},{'op':'move_group','"
           "group':3,'to':2}]");
    assert_int_equal(e.muted, 2);
    assert_int_equal(epd_wave_frames(e.wave), 85);
    epd_wave *played = epd_wave_mute(e.wave, e.muted, &e.err);
    json_t *layout = layout_of(&e);

    assert_int_equal(epd_wave_frames(played), 45);
    assert_near(NUMBER(layout, "length"), 900, 1e-6);
    assert_near(NUMBER(layout, "rows.0.groups.2.start"), 60, 1e-6);
    json_decref(layout);
    DO(&e, "{'op':'solo','group':4}");
    assert_int_equal(e.muted, 7);
    layout = layout_of(&e);
    assert_json(at(layout, "findings.0.phases"), "[{'row':'black','group':4,'phase':1}]");
    json_decref(layout);
    DO(&e, "[{'op':'solo','group':4},{'op':'mute','group':2},{'op':'remove_muted'}]");
    assert_memory_equal(e.wave->rows, played->rows, sizeof(played->rows));
    epd_wave_free(played);
    epd_wave_free(e.wave);

    /* The empty group ends the row, and muting it must not wake the one behind it. */
    open_table(
        &e,
        "{'chip':'uc8151','groups':[{'frames':[5],'black':'+'},{},{'frames':[9],'black':'-'}]}");
    played = epd_wave_mute(e.wave, 2, &e.err);
    assert_int_equal(epd_wave_frames(played), 5);
    epd_wave_free(played);
    epd_wave_free(e.wave);
}

static void lint_marks_the_phase_that_was_stretched(void **state)
{
    static const int places[][2] = {{1, 1}, {2, 1}, {2, 2}, {3, 1}};

    for (size_t i = 0; i < EPD_COUNT(places); i++) {
        char expected[80];
        editor e;

        open_table(&e, three_groups, "ssd1680");
        DO(&e, "{'op':'length','row':'black','group':%d,'phase':%d,'frames':70}", places[i][0],
           places[i][1]);
        json_t *layout = layout_of(&e);

        epd_format(expected, sizeof(expected), "[{'row':'black','group':%d,'phase':%d}]",
                   places[i][0], places[i][1]);
        assert_json(at(layout, "findings.0.severity"), "'error'");
        assert_json(at(layout, "findings.0.phases"), expected);
        assert_json(at(layout, "findings.0.fix"), "{'op':'rebalance'}");
        json_decref(layout);
        DO(&e, "{'op':'rebalance'}");
        layout = layout_of(&e);
        assert_json(at(layout, "findings"), "[]");
        json_decref(layout);
        epd_wave_free(e.wave);
    }
}

/* The SSD1680's datasheet has 12 level bytes for each row, then 7 bytes of time for each group. */
static void the_layout_follows_the_datasheet(void **state)
{
    editor e;

    open_table(&e, three_groups, "ssd1680");
    json_t *layout = layout_of(&e);

    assert_json(at(layout, "rows.1.groups.1.phases.1.level_bits"), "[[50,13,48]]");
    assert_json(at(layout, "rows.1.groups.1.phases.1.frames_bits"), "[[50,68,255]]");
    assert_json(at(layout, "rows.1.groups.1.bits"),
                "[[50,69,255],[50,72,255],[50,73,255],[50,144,15]]");
    assert_near(NUMBER(layout, "rows.1.groups.1.phases.1.start"), 600, 1e-6);
    assert_near(NUMBER(layout, "rows.1.groups.2.start"), 1200, 1e-6);
    /* 400 ms at -15 V. */
    assert_json(at(layout, "rows.0.charge.1"), "[400,-6]");
    assert_json(at(layout, "rows.2.copy_of"), "'black'");
    json_decref(layout);
    epd_wave_free(e.wave);
}

/* Whether every bit in which the registers differ is listed, and any does. */
static bool differ_only_in(const epd_wave *a, const epd_wave *b, const json_t *const *lists,
                           size_t list_count)
{
    epd_register before[EPD_WAVE_MAX_REGISTERS], after[EPD_WAVE_MAX_REGISTERS];
    size_t count = epd_wave_registers(a, before);
    bool any = false;

    assert_int_equal(epd_wave_registers(b, after), count);
    for (size_t r = 0; r < count; r++) {
        for (size_t i = 0; i < before[r].count; i++) {
            int changed = before[r].bytes[i] ^ after[r].bytes[i];

            any |= changed != 0;
            for (size_t list = 0; list < list_count; list++)
                for (size_t n = 0; n < json_array_size(lists[list]); n++) {
                    json_t *bits = json_array_get(lists[list], n);

                    if (NUMBER(bits, "0") == before[r].opcode && NUMBER(bits, "1") == (double)i)
                        changed &= ~(int)NUMBER(bits, "2");
                }
            if (changed)
                return false;
        }
    }
    return any;
}

static void an_edit_changes_only_its_bits(void **state)
{
    for (epd_chip_id chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        for (int frames = 0; frames < 2; frames++) {
            const json_t *lists[EPD_SLOTS] = {0};
            editor e;

            open_generated(&e, chip, "full");
            epd_wave before = *e.wave;
            json_t *layout = layout_of(&e);

            if (frames)
                DO(&e, "{'op':'length','row':'white','group':2,'phase':1,'frames':3}");
            else
                DO(&e, "{'op':'level','row':'white','group':2,'phase':1,'level':'0'}");
            for (int row = 0; row < EPD_SLOTS; row++)
                if (frames || row % 2)
                    lists[row] = at(layout, "rows.%d.groups.1.phases.0.%s_bits", row,
                                    frames ? "frames" : "level");
            assert_true(differ_only_in(&before, e.wave, lists, EPD_SLOTS));
            json_decref(layout);
            epd_wave_free(e.wave);
        }
    }
}

static void random_step(editor *e, uint64_t *seed)
{
    static const char *const forms[] = {
        "{'op':'level','row':'%s','group':%u,'phase':%u,'level':'%c'}",
        "{'op':'length','row':'%s','group':%u,'phase':%u,'frames':%u}",
        "{'op':'length','row':'%s','group':%u,'phase':%u,'frames':%u,'alone':true}",
        "{'op':'length','row':'%s','group':%u,'phase':%u,'frames':%u,'keep_total':true}",
        "{'op':'repeat','row':'%s','group':%u,'times':%u}",
        "{'op':'repeat','row':'%s','group':%u,'pair':%u,'times':2}",
        "{'op':'add_group','row':'%s','group':%u,'frames':%u}",
        "{'op':'add_group','row':'%s','group':%u,'copy':true}",
        "{'op':'move_group','row':'%s','group':%u,'to':%u}",
        "{'op':'remove_group','row':'%s','group':%u}",
        "{'op':'split','row':'%s','group':%u,'phase':%u}",
    };
    size_t form = test_random(seed) % EPD_COUNT(forms);
    const char *row = test_random(seed) % 2 ? "black" : "white";
    unsigned group = 1 + test_random(seed) % 5, phase = 1 + test_random(seed) % 4;
    unsigned last = form ? test_random(seed) % 70 : (unsigned)"0+-rz"[test_random(seed) % 5];
    double before = row_volt_ms(e->wave, 0, 0);
    unsigned long frames = epd_wave_frames(e->wave);
    bool keeps_drive = form == 8 || form == 10;

    if (step(e, forms[form], row, group, phase, last) && keeps_drive) {
        assert_near(row_volt_ms(e->wave, 0, 0), before, 1e-3);
        assert_int_equal(epd_wave_frames(e->wave), frames);
    }
}

/* Whatever the steps leave, the controller's bytes and a .lut file hold it whole. */
static void any_steps_leave_what_the_controller_holds(void **state)
{
    uint64_t seed = 18;

    for (epd_chip_id chip = EPD_CHIP_UNKNOWN + 1; chip < EPD_CHIP_END; chip++) {
        editor e;

        open_generated(&e, chip, "full");
        for (int n = 0; n < 150; n++) {
            epd_register registers[EPD_WAVE_MAX_REGISTERS];
            epd_wave unpacked;

            random_step(&e, &seed);
            json_t *table = epd_wave_json(e.wave);
            epd_wave *again = epd_wave_from_json(table, NULL, &e.err);

            assert_made(again, e.err);
            assert_memory_equal(again->rows, e.wave->rows, sizeof(again->rows));
            epd_wave_init(&unpacked, e.wave->codec);
            for (size_t r = epd_wave_registers(e.wave, registers); r-- > 0;)
                epd_wave_take_register(&unpacked,
                                       epd_codec_layout(unpacked.codec, registers[r].opcode),
                                       registers[r].bytes, registers[r].count);
            for (unsigned slot = 0; slot < EPD_SLOTS; slot++) {
                assert_near(row_volt_ms(&unpacked, slot, GATES), row_volt_ms(e.wave, slot, GATES),
                            1e-3);
                assert_true(epd_wave_live_groups(e.wave, slot) >=
                            epd_wave_written_groups(e.wave, slot));
            }
            json_decref(table);
            epd_wave_free(again);
        }
        double ms = epd_wave_busy_ms(e.wave, 0, NULL);

        DO(&e, "{'op':'setting','key':'frame_hz','steps':1}");
        assert_true(epd_wave_busy_ms(e.wave, 0, NULL) < ms);
        epd_wave_free(e.wave);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_snap_and_say_why),
        cmocka_unit_test(what_has_no_nearest_is_refused),
        cmocka_unit_test(rows_follow_or_part),
        cmocka_unit_test(muted_groups_stay_in_the_waveform),
        cmocka_unit_test(lint_marks_the_phase_that_was_stretched),
        cmocka_unit_test(the_layout_follows_the_datasheet),
        cmocka_unit_test(an_edit_changes_only_its_bits),
        cmocka_unit_test(any_steps_leave_what_the_controller_holds),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
